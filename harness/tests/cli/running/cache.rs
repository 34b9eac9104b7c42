//! `--cache`.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Stdio;
use std::time::SystemTime;

use crate::fakes::block;
use crate::support::{Project, Run};

/// Notes each start, and runs the case as a script.
const COUNTING: &str = "#!/bin/sh\necho >> \"$HERE/starts\"\n. \"$1\"\n";
const CONFIG: &str = "\
suites: [{paths: [a.md], dialect: ours, impl: mine}]
dialects:
  ours:
    tags: [toy]
    phase: eval
    rules: [{data: 'in/*', filename: one.toy, variables: {v: one}}]
    lines: [{regex: '#=> (?<text>.*)', is: output, source: ''}]
implementations:
  mine:
    command: ./counting {file} ./script --with=./option
    env: {A: one}
    variables: {w: one}
    version: sh -c 'cat $HERE/version'
    inputs: [lib, 'std/**/*.toy', single]
";

fn project(document: &str) -> Project {
    let files = ["script", "option", "version", "single", "lib/a/b", "std/a/b.toy", "in/a"];
    let project = files.into_iter().fold(Project::new(), |it, name| it.file(name, "one"));
    project.file("conform.yaml", CONFIG).file("counting", COUNTING).file("a.md", document)
}

fn run(project: &Project, arguments: &str) -> Run {
    let mut command = project.command();
    command.env("HERE", project.path("")).args(["--cache", "kept", "--report", "json=-"]);
    Run::of(command.args(shell_words::split(arguments).unwrap()))
}

fn cached(run: &Run) -> String {
    run.each("/results/0/cached").join(" ")
}

fn entries(project: &Project) -> Vec<PathBuf> {
    let all = fs::read_dir(project.path("kept/conform-answers")).unwrap();
    all.map(|entry| entry.unwrap().path()).collect()
}

fn printing(source: &str, output: &str) -> String {
    block("", &format!("{source}\n#=> {output}"))
}

#[test]
fn answers_are_reused_and_judged_anew() {
    let project = project(&(printing("echo a", "a") + &block("", "echo no >&2; exit 1")));
    let first = run(&project, "").exits(1).says("Reused 0 of 2 answers");
    let second = run(&project, "--report-dir out").exits(1);
    assert_eq!(second.stdout, first.stdout.replace("\"cached\":false", "\"cached\":true"));
    second.says("Reused 2 of 2 answers");
    for report in fs::read_dir(project.path("out")).unwrap().map(|it| it.unwrap().path()) {
        let says_so = fs::read_to_string(&report).unwrap().contains("Reused 2 of 2 answers");
        assert!(says_so || report.extension().is_some_and(|it| it == "json" || it == "svg"));
    }
    let project = project.file("a.md", printing("echo a", "b"));
    let third = run(&project, "").exits(1);
    assert_eq!((&*third.verdicts(), &*cached(&third)), ("fail", "true"));
    assert_eq!(project.read("starts"), "\n\n");
}

#[test]
fn whatever_can_change_an_answer_is_a_miss() {
    let mut project = project(&block("", ":"));
    let misses_once = |project: &Project, arguments: &str, what: &str| {
        let twice = [(); 2].map(|()| cached(&run(project, arguments).exits(0)));
        assert_eq!(twice, ["false", "true"], "{what}");
    };
    misses_once(&project, "", "the first run");
    for name in ["script", "option", "version", "single", "lib/a/b", "std/a/b.toy", "in/a"] {
        let time = fs::metadata(project.path(name)).unwrap().modified().unwrap();
        project = project.file(name, "two");
        File::open(project.path(name)).unwrap().set_modified(time).unwrap();
        misses_once(&project, "", name);
    }
    for name in ["lib/.new", "std/new.toy", "in/new"] {
        project = project.file(name, "");
        misses_once(&project, "", name);
    }
    for (from, to) in [
        ("A: one", "A: two"),
        ("v: one", "v: two"),
        ("w: one", "w: two"),
        ("one.toy", "two.toy"),
        ("{file}", "{file} more"),
        ("    env:", "    rejects: [2]\n    env:"),
        ("    env:", "    replace: {text: a, with: b}\n    env:"),
        ("    phase:", "    rejects: [2]\n    phase:"),
    ] {
        project = project.file("conform.yaml", CONFIG.replace(from, to));
        misses_once(&project, "", to);
    }
    for arguments in ["--feature x", "--timeout 1m", "--phase check"] {
        misses_once(&project, arguments, arguments);
    }
    if cfg!(target_os = "linux") {
        misses_once(&project, "--memory-limit 1GiB", "the confinement");
    }
    project = project.file("counting", format!("{COUNTING}\n"));
    misses_once(&project, "", "the program");
    project = project.file("a.md", block("", "true"));
    misses_once(&project, "", "the source");
}

#[test]
fn a_fresh_checkout_reuses_all_but_what_names_the_old_one() {
    let document = block("", ":") + &block("", "echo $0");
    let (old, new) = (project(&document), project(&document).file("std/notes.txt", ""));
    run(&old, "").exits(0);
    fs::rename(old.path("kept"), new.path("kept")).unwrap();
    assert_eq!(cached(&run(&new, "").exits(0)), "true false");
}

#[test]
fn crashes_time_outs_and_floods_are_asked_again() {
    let sources = ["kill -KILL $$", "exit 139", "yes"].map(|it| block("", it)).concat();
    let project = project(&(sources + &block("timeout=100ms", "sleep 60")));
    let plain = "a.md --dialect native --lang toy --phase eval --impl mine";
    assert_eq!(run(&project, plain).verdicts(), "crash crash fail timeout");
    assert_eq!(entries(&project), Vec::<PathBuf>::new());
    let project = project.file("a.md", block("exit=3", "exit 3"));
    run(&project, plain).exits(0);
    assert_eq!(cached(&run(&project, plain).exits(0)), "true");
}

#[test]
fn what_changes_during_a_run_is_not_cached() {
    for (change, named) in [
        ("printf two > script; printf one > script", "`script`"),
        ("touch lib/new", "`lib/new`"),
        ("printf two > in/a", "in/a`"),
        ("printf two > version", "its version"),
    ] {
        let project = project(&block("", &format!("cd \"$HERE\"; {change}")));
        run(&project, "").exits(0).says(&format!("{named} changed during the run"));
        assert_eq!(entries(&project), Vec::<PathBuf>::new(), "{change}");
    }
}

#[test]
fn a_damaged_entry_is_a_miss_and_is_mended() {
    let project = project(&(printing("echo a", "a") + &printing("echo b", "b")));
    run(&project, "").exits(0);
    let paths = entries(&project);
    let damages: [fn(&mut [Vec<u8>; 2]); 3] = [
        |both| both.swap(0, 1),
        |both| both.iter_mut().for_each(Vec::clear),
        |both| both.iter_mut().for_each(|bytes| *bytes.last_mut().unwrap() ^= 1),
    ];
    for damage in damages {
        let mut both = [0, 1].map(|index| fs::read(&paths[index]).unwrap());
        damage(&mut both);
        paths.iter().zip(both).for_each(|(path, bytes)| fs::write(path, bytes).unwrap());
        assert_eq!(cached(&run(&project, "").exits(0)), "false false");
    }
    assert_eq!(cached(&run(&project, "").exits(0)), "true true");
}

#[test]
fn pruning_takes_the_oldest_answers_and_nothing_else() {
    let project = project(&block("", ":"));
    let (answer, draft) = ("a".repeat(64), format!("{}.draft-x", "b".repeat(64)));
    let foreign = ["notes", &format!("{answer}.txt"), &format!("../{answer}")];
    let path = |name: &str| project.path("kept/conform-answers").join(name);
    fs::create_dir_all(path("")).unwrap();
    for name in foreign.into_iter().chain([&*answer, &*draft]) {
        let file = File::create(path(name)).unwrap();
        file.set_len(if name == answer { 512 << 20 } else { 1 }).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    run(&project, "").exits(0);
    assert!(!path(&answer).exists() && !path(&draft).exists());
    assert!(foreign.iter().all(|name| path(name).exists()));
    assert_eq!(cached(&run(&project, "")), "true");
}

#[test]
fn shards_fill_one_cache_at_once() {
    let project = project(&String::from_iter((0..12).map(|n| block("", &format!(": {}", n / 2)))));
    let shards = ["1/2", "2/2"].map(|shard| {
        let mut command = project.command();
        command.env("HERE", project.path("")).args(["--cache", "kept", "--shard", shard]);
        command.stdout(Stdio::null()).spawn().unwrap()
    });
    assert!(shards.map(|mut it| it.wait().unwrap().success()) == [true; 2]);
    run(&project, "").exits(0).says("Reused 12 of 12");
}

#[test]
fn the_cases_of_a_group_are_cached_together() {
    let config = CONFIG.replace("rules: [{", "mark: 'echo {{ mark }}'\n    rules: [{group: all, ");
    let project =
        project(&(block("", "x=1") + &printing("echo $x", "1"))).file("conform.yaml", config);
    assert_eq!(cached(&run(&project, "").exits(0)), "false false");
    assert_eq!(cached(&run(&project, "").exits(0)), "true true");
    assert_eq!(project.read("starts"), "\n");
}

#[test]
fn no_warm_process_starts_for_a_cached_run() {
    let warm = "    warm: ./counting ./serve\n    env:";
    let project = project(&block("", ":")).file("serve", "exit 77");
    let project = project.file("conform.yaml", CONFIG.replace("    env:", warm));
    run(&project, "").exits(0);
    assert_eq!(project.read("starts"), "\n\n");
    run(&project, "").exits(0);
    assert_eq!(project.read("starts"), "\n\n");
}

#[test]
fn servers_and_the_reference_are_cached_too() {
    let server = "#!/bin/sh\necho '{\"protocol\":1}'\nread -r request\n\
                  echo '{\"id\":1,\"status\":\"accepted\"}'\n";
    let project = Project::new().file("a.md", "```brim\n```\n").file("server", server);
    for implementation in ["server:./server", "reference"] {
        let arguments = format!(". --lang brim --impl {implementation}");
        let twice = [(); 2].map(|()| run(&project, &arguments).exits(0));
        assert_eq!(twice.each_ref().map(cached), ["false", "true"]);
        assert_eq!(twice[0].json()["unread"], twice[1].json()["unread"]);
    }
}

#[test]
fn inputs_may_hold_the_cache_but_must_match() {
    let with = |inputs: &str| {
        let config =
            format!("implementations: {{mine: {{command: 'sh {{file}}', inputs: {inputs}}}}}");
        Project::new().file("conform.yaml", config).file("a.md", block("", ":"))
    };
    let (project, arguments) = (with("."), "a.md --lang toy --impl mine");
    assert_eq!([(); 2].map(|()| cached(&run(&project, arguments))), ["false", "true"]);
    run(&with("[lbi]"), arguments).exits(2).says("its input `lbi` matches no file");
    run(&with("'a['"), arguments).exits(2).says("mend this glob");
    with(".").run("a.md --cache a.md").exits(2).says("cannot keep a cache here");
}
