//! `--watch`, through a pipe.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crate::fakes::{PUPPET, block};
use crate::support::Project;

const DEADLINE: Duration = Duration::from_secs(60);
const CONFIG: &str = "suites: [{paths: [spec], lang: toy, impl: ./puppet}]\n";

struct Watch {
    child: Child,
    lines: Receiver<String>,
    project: Project,
}

impl Watch {
    fn start(project: Project, arguments: &str) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = project.command();
        command.arg("--watch").args(shell_words::split(arguments).unwrap());
        command.env("HERE", project.path("")).stdout(writer.try_clone().unwrap()).stderr(writer);
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(reader).lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Self { child: command.spawn().unwrap(), lines, project }
    }

    /// Reads the output of the next run, which must hold each text.
    #[track_caller]
    fn says(&self, texts: &[&str]) {
        let mut output = String::new();
        while !output.contains("Waiting for changes") {
            output += &(self.lines.recv_timeout(DEADLINE).expect(&output) + "\n");
        }
        assert!(texts.iter().all(|text| output.contains(text)), "{texts:?} in:\n{output}");
    }

    /// Saves as an editor does, by a rename.
    fn save(&self, name: &str, text: &str) {
        fs::write(self.project.path("draft"), text).unwrap();
        fs::rename(self.project.path("draft"), self.project.path(name)).unwrap();
    }

    fn verdicts(&self) -> String {
        let report: serde_json::Value = serde_json::from_str(&self.project.read("r.json")).unwrap();
        let cases = report["cases"].as_array().unwrap().iter();
        Vec::from_iter(cases.map(|case| case["results"][0]["verdict"].as_str().unwrap())).join(" ")
    }

    fn await_file(&self, name: &str) {
        let start = Instant::now();
        while !self.project.path(name).exists() {
            assert!(start.elapsed() < DEADLINE, "no {name}");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn signal(name: &str, pid: &str) -> bool {
    let kill = Command::new("sh").args(["-c", "kill -$0 $1", name, pid]).output();
    kill.unwrap().status.success()
}

fn suite(first: &str) -> Project {
    Project::new()
        .file("conform.yaml", CONFIG)
        .file("puppet", PUPPET)
        .file("spec/a.md", block("", first))
        .file("spec/b.md", block("", "true"))
}

#[test]
fn only_changed_documents_run_and_reports_stay_whole() {
    let watch = Watch::start(suite("echo a >> \"$HERE/log\""), "--report json=r.json");
    watch.says(&[]);
    watch.save("spec/b.md", &block("", "false"));
    watch.says(&["Changed: spec/b.md\n", "Ran 1 of 2"]);
    assert_eq!(watch.verdicts(), "pass fail");
    watch.save("spec/0.md", &block("", "true"));
    watch.says(&["Changed: spec/0.md\n", "Ran 1 of 3"]);
    assert_eq!(watch.verdicts(), "pass pass fail");
    fs::remove_file(watch.project.path("spec/b.md")).unwrap();
    watch.says(&["Changed: spec/b.md\n", "Ran 0 of 2"]);
    assert_eq!(watch.project.read("log"), "a\n");
    let whole = watch.project.report("").exits(0).stdout;
    assert_eq!(watch.project.read("r.json"), whole);
}

#[test]
fn it_recovers_from_a_broken_config_or_document() {
    let watch =
        Watch::start(suite("true").file("conform.yaml", "suits: 1"), "--report json=r.json");
    watch.says(&["conform.yaml:1"]);
    watch.save("conform.yaml", CONFIG);
    watch.says(&["Changed: conform.yaml\n"]);
    watch.save("spec/a.md", "```toy\nunclosed\n");
    watch.says(&["spec/a.md:1"]);
    watch.save("spec/a.md", &block("", "false"));
    watch.says(&["Ran 1 of 2"]);
    assert_eq!(watch.verdicts(), "fail pass");
}

#[test]
#[cfg(target_os = "linux")]
fn it_outlasts_a_rebuild() {
    let project = suite("true").file("next", "#!/bin/sh\nexit 1\n");
    let watch = Watch::start(project, "--report json=r.json");
    watch.says(&[]);
    fs::remove_file(watch.project.path("puppet")).unwrap();
    watch.says(&["Changed: puppet\n", "does not exist"]);
    let linker = fs::File::options().append(true).open(watch.project.path("next")).unwrap();
    fs::rename(watch.project.path("next"), watch.project.path("puppet")).unwrap();
    watch.says(&["busy"]);
    drop(linker);
    watch.says(&[]);
    assert_eq!(watch.verdicts(), "fail fail");
}

#[test]
fn scripts_overlays_and_baselines_are_watched() {
    let overlay = "cases:\n  a::top::1: check\n";
    let project = suite("true")
        .file("spec/a.md", format!("# Top\n{}", block("", "true")))
        .file("i.sh", "true")
        .file("o.yaml", overlay)
        .file("k.yaml", "");
    let arguments = "--impl 'sh i.sh' --overlay o.yaml --baseline k.yaml --report json=r.json";
    let watch = Watch::start(project, arguments);
    watch.says(&[]);
    for (name, text) in [("i.sh", "false"), ("o.yaml", overlay), ("k.yaml", "# none")] {
        watch.save(name, text);
        watch.says(&[&format!("Changed: {name}\n"), "\nWaiting"]);
        assert_eq!(watch.verdicts(), "fail fail");
    }
}

#[test]
fn its_own_files_are_no_change() {
    let arguments = "--report-dir spec --baseline k.yaml --update-baseline";
    let watch = Watch::start(suite("false"), arguments);
    watch.says(&["1 added"]);
    watch.save("spec/b.md", &block("", "false"));
    watch.says(&["Changed: spec/b.md\n", "1 added"]);
}

#[test]
fn a_change_during_a_run_is_not_lost() {
    let held = "cd \"$HERE\"; : > started; until [ -e go ]; do sleep 0.05; done";
    let watch = Watch::start(suite(held), "--report json=r.json");
    watch.await_file("started");
    watch.save("spec/b.md", &block("", "false"));
    watch.save("go", "");
    watch.says(&[]);
    watch.says(&["Changed: spec/b.md\n"]);
    assert_eq!(watch.verdicts(), "pass fail");
}

#[test]
fn an_interruption_ends_it_and_its_children() {
    let mut idle = Watch::start(suite("true"), "");
    idle.says(&[]);
    let hang = "cd \"$HERE\"; echo $$ > new; mv new pid; exec sleep 600";
    let mut running = Watch::start(suite(hang), "--timeout 5m");
    running.await_file("pid");
    for watch in [&mut idle, &mut running] {
        assert!(signal("INT", &watch.child.id().to_string()));
        assert_eq!(watch.child.wait().unwrap().code(), Some(130));
    }
    assert!(!signal("0", running.project.read("pid").trim()));
}

#[test]
fn an_included_file_is_watched_even_while_it_is_missing() {
    let watch = Watch::start(suite("{{#include ../part.sh}}"), "--report json=r.json");
    watch.says(&["there is no file `../part.sh`"]);
    watch.save("part.sh", "true\n");
    watch.says(&["part.sh\n"]);
    assert_eq!(watch.verdicts(), "pass pass");
    watch.save("part.sh", "false\n");
    watch.says(&["part.sh\n"]);
    assert_eq!(watch.verdicts(), "fail pass");
}

#[test]
fn a_new_data_file_is_seen() {
    let config = "suites: [{paths: [spec], dialect: ours, impl: ./puppet}]\n\
                  dialects: {ours: {tags: [toy], rules: [{data: '*.csv'}]}}\n";
    let watch = Watch::start(suite(":").file("conform.yaml", config).file("spec/a.csv", "1"), "");
    watch.says(&[]);
    watch.save("spec/b.csv", "2");
    watch.says(&["Changed: spec/b.csv\n"]);
}

#[test]
fn it_follows_case_files_and_all_that_they_draw_on() {
    let config = "suites: [{paths: [t], lang: sh, dialect: mine, impl: 'sh {file}'}]
dialects:
  mine:
    read: files
    phase: eval
    manifest: list
    rules: [{prelude: lib.inc, output: {file: '{{ stem }}.out', default: ''}}]
";
    let project = Project::new().file("conform.yaml", config).file("lib.inc", "x=1\n");
    let project =
        project.file("t/a.sh", "echo $x\n").file("t/b.sh", ":\n").file("t/list", "a.sh\nc\n");
    let watch = Watch::start(project.file("t/c/keep", ""), "--report json=r.json");
    watch.says(&[]);
    assert_eq!(watch.verdicts(), "fail");
    for (name, text, verdicts) in [
        ("t/a.out", "1\n", "pass"),
        ("t/c/new.sh", "false\n", "pass fail"),
        ("lib.inc", "x=2\n", "fail fail"),
        ("t/list", "a.sh\nb.sh\n", "fail pass"),
    ] {
        watch.save(name, text);
        watch.says(&[&format!("Changed: {name}\n")]);
        assert_eq!(watch.verdicts(), verdicts, "{name}");
    }
}

#[test]
fn it_follows_the_inputs_of_an_implementation() {
    let config = "suites: [{paths: [spec], lang: toy, impl: mine}]\n\
                  implementations: {mine: {command: ./puppet, inputs: [lib]}}\n";
    let project = suite(":").file("conform.yaml", config).file("lib/a", "1");
    let watch = Watch::start(project, "--cache kept");
    watch.says(&[]);
    watch.save("lib/b", "2");
    watch.says(&["Changed: lib/b\n", "Reused 0 of 2"]);
}

#[test]
fn an_edit_to_a_grammar_runs_the_other_documents_again() {
    let grammar = |letter: char| format!("```ebnf\nword = '{letter}' ;\n```\n");
    for (arguments, file) in
        [("spec --impl grammar", "spec/g.md"), ("spec --impl grammar:g.md", "g.md")]
    {
        let project = Project::new().file("spec/a.md", block("", "a")).file(file, grammar('a'));
        let watch = Watch::start(project, arguments);
        watch.says(&["1 passed"]);
        watch.save(file, &grammar('b'));
        watch.says(&["1 failed"]);
    }
}
