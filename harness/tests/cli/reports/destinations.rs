//! A report harms no file that the job knows of, and one to a stream is written to that stream.

use std::os::unix::fs::symlink;
use std::process::Command;

use crate::fakes::{block, project};
use crate::support::{Project, Run};

const CONFIG: &str = "\
suites:
  - {paths: [spec], lang: toy, impl: mine, overlay: overlay.yaml}
implementations:
  mine: {command: 'sh wrapper.sh {phase} {file}', baseline: known.yaml, version: ./version}
  unused: {command: ./puppet, baseline: unused.yaml}
";

fn configured() -> Project {
    project(block("", ":"))
        .file("conform.yaml", CONFIG)
        .file("spec/cases.md", block("", ":"))
        .file("spec/summary.md", "# Conformance\n\nOnly **prose**.\n")
        .file("overlay.yaml", "cases: {'cases::_top::1': check}")
        .file("known.yaml", "version: 2\n")
        .file("unused.yaml", "version: 2\n")
        .file("wrapper.sh", "true")
        .file("version", "#!/bin/sh\necho 1\n")
}

/// Runs a script in which `$0` is `conform`.
fn shell(project: &Project, script: &str) -> Run {
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_conform")]).current_dir(project.path(""));
    Run::of(command.env_remove("XML_OUTPUT_FILE").env_remove("TEST_TOTAL_SHARDS"))
}

#[test]
fn no_way_to_name_a_report_replaces_a_file_of_the_project() {
    let project = configured();
    project.run("--report json=run.json").exits(0);
    std::fs::create_dir(project.path("out")).unwrap();
    for file in [
        "spec/cases.md",
        "spec/summary.md",
        "conform.yaml",
        "overlay.yaml",
        "known.yaml",
        "unused.yaml",
        "wrapper.sh",
        "version",
        "puppet",
    ] {
        let before = project.read(file);
        symlink(format!("../{file}"), project.path("out/junit.xml")).unwrap();
        for arguments in [
            format!("--report markdown={file}"),
            format!("a.md --report html=absent/../{file}"),
            format!("report run.json --report markdown={file}"),
            "--report-dir out".to_owned(),
            "report run.json --report-dir out".to_owned(),
        ] {
            project.run(&arguments).exits(2).says("an input of this run");
        }
        Run::of(project.command().env("XML_OUTPUT_FILE", file)).exits(2).says("an input");
        assert_eq!(project.read(file), before);
        std::fs::remove_file(project.path("out/junit.xml")).unwrap();
    }
    assert_eq!(std::fs::read_dir(project.path("out")).unwrap().count(), 0);
}

#[test]
fn what_only_the_command_line_names_is_spared_too() {
    let project = project(block("", ":")).file("b.md", block("", ":")).file("open.md", "```toy\n");
    let run = ". --impl ./puppet --filter a:: --baseline k.yaml --update-baseline";
    for file in ["b.md", "open.md", "puppet", "k.yaml"] {
        project.run(&format!("{run} --report json={file}")).exits(2).says("an input of this run");
    }
    project.run("a.md --impl ./puppet --baseline k.yaml --update-baseline --report json=a.json");
    project.run("b.md --impl ./puppet --report json=b.json");
    for file in ["a.md", "puppet", "k.yaml", "a.json"] {
        project
            .run(&format!("report a.json b.json --report json={file}"))
            .exits(2)
            .says("an input");
    }
    project.run("report a.json --report html=a.json").exits(2).says("an input");
}

#[test]
fn two_reports_never_share_a_file() {
    let project = project(block("", ":"));
    symlink("later", project.path("link")).unwrap();
    for reports in [
        "--report json=r --report html=./r",
        "--report json=later --report html=link",
        "--report json=out/index.html --report-dir out",
    ] {
        project.run(&format!("a.md --impl ./puppet {reports}")).exits(2).says("give each its own");
    }
    project.run("a.md --impl ./puppet --report json=out/report.json --report-dir out").exits(0);
    project.run("a.md --impl ./puppet --report json=/dev/null --report html=/dev/null").exits(0);
    project.run("a.md --impl ./puppet --report json=link").exits(0);
    assert!(project.path("link").is_symlink() && project.path("later").is_file());
}

#[test]
fn a_folder_of_reports_among_the_documents_is_written_again() {
    let project = project(block("", "exit 1"));
    for _ in 0..3 {
        project.run(". --impl ./puppet --report-dir out").exits(1).says("0 passed, 1 failed");
    }
    project.run("report out/report.json --report-dir out").exits(0);
    let adopted = project.read("out/summary.md") + "\n" + &block("", ":");
    let project = project.file("out/summary.md", adopted);
    project.run(". --impl ./puppet --report-dir out").exits(2).says("an input of this run");
}

#[test]
fn a_report_to_a_descriptor_takes_its_place_in_the_log() {
    let project = project(block("", ":"));
    symlink("/dev/stdout", project.path("link")).unwrap();
    let mut streams =
        vec![("/dev/stdout", 1), ("/dev/stderr", 2), ("/dev/fd/5", 5), ("link", 1), ("log", 1)];
    streams.extend(cfg!(target_os = "linux").then_some(("/proc/self/fd/5", 5)));
    for (path, number) in streams {
        for redirection in [">", ">>"] {
            let run = format!("\"$0\" a.md --impl ./puppet --report github={path}");
            let script = format!(
                "rm -f log; {{ echo first >&{number}; {run} && echo last >&{number}; }} \
                 {number}{redirection} log"
            );
            shell(&project, &script).exits(0);
            let log = project.read("log");
            let starts: Vec<_> = log.lines().filter_map(|line| line.split(' ').next()).collect();
            assert_eq!(starts, ["first", "::notice", "last"], "{script}");
        }
    }
    let run = "\"$0\" a.md --impl ./puppet --report json=/dev/fd/7";
    shell(&project, &format!("{run} 7>&-")).exits(2).says("descriptor 7 is not open");
    shell(&project, &format!("{run} 7< a.md")).exits(2);
    assert_eq!(project.read("a.md"), block("", ":"));
}

#[test]
fn a_report_to_a_pipe_reaches_its_reader() {
    let project = project(block("", ":"));
    let script = "mkfifo pipe && ln -s pipe link || exit; cat pipe & \
                  \"$0\" a.md --impl ./puppet --report json=link > /dev/null; wait; test -p pipe";
    assert_eq!(shell(&project, script).exits(0).verdicts(), "pass");
}

#[test]
fn neither_an_excluded_document_nor_one_named_as_a_baseline_is_written() {
    let project = project(block("", "exit 1"))
        .file("conform.yaml", "suites: [{paths: [., '!old.md'], lang: toy, impl: ./puppet}]")
        .file("old.md", "# Old\n")
        .file("new.md", "# New\n");
    project.run("--report junit=old.md").exits(2).says("an input of this run");
    project.run("--baseline new.md --update-baseline").exits(2).says("this is a document");
    assert_eq!(project.read("old.md") + &project.read("new.md"), "# Old\n# New\n");
}
