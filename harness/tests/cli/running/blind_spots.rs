//! The warning that `--cache` cannot see what is under test. The launchers here are fakes, since only
//! their names count.

use std::env;

use crate::fakes::block;
use crate::support::{Project, Run};

const TOOLS: [&str; 13] = [
    "python3", "node", "java", "javac", "go", "cargo", "npx", "make", "docker", "ruby", "gcc",
    "rustc", "gauge",
];

/// A project, and a folder outside it that is on the PATH.
struct Machine {
    project: Project,
    tools: Project,
}

impl Machine {
    fn new(document: &str) -> Self {
        // As a warm process, each says that it cannot serve.
        let fake = "#!/bin/sh\n[ -z \"$CONFORM_END\" ] || exit 77\n";
        let tools = TOOLS.iter().fold(Project::new(), |it, name| it.file(name, fake));
        let project = [
            ("a.md", document),
            ("lib/mine.py", ""),
            ("a.jar", ""),
            ("b.jar", ""),
            ("main.go", ""),
            ("alone.py", "import os.path, sys as s\nfrom json import dumps\n"),
            ("adapter.py", "import sys, mine\n"),
            ("adapter.js", "const fs = require('node:fs'), mine = require('./mine');\n"),
            ("whole", "#!/bin/sh\nhas() { grep -q \"$1\" \"$2\"; }\nhas make \"$1\"; sh \"$1\"\n"),
            ("by-name", "#!/bin/sh\nexec gauge \"$@\"\n"),
            ("by-path", "#!/usr/bin/env bash\nexec \"$(dirname \"$0\")/whole\" \"$@\"\n"),
            ("by-variable", "#!/bin/sh\n\"${MYCC:-true}\" \"$@\"\n"),
        ];
        let project =
            project.into_iter().fold(Project::new(), |it, (name, text)| it.file(name, text));
        Self { project, tools }
    }

    /// The warning of a cached run on the implementation of this definition.
    fn warning(
        &self,
        definition: &str,
        arguments: &str,
        variables: &[(&str, &str)],
    ) -> Option<String> {
        let config = format!("implementations:\n  it: {definition}\n");
        std::fs::write(self.project.path("conform.yaml"), config).unwrap();
        let inherited = env::var_os("PATH").unwrap();
        let folders = [self.project.path("bin"), self.tools.path("")];
        let path = env::join_paths(folders.into_iter().chain(env::split_paths(&inherited)));
        let mut command = self.project.command();
        command.env("PATH", path.unwrap()).envs(variables.iter().copied());
        command.args(["a.md", "--impl", "it", "--cache", "kept", "--report", "json=-"]);
        let run = Run::of(command.args(arguments.split_whitespace()));
        let problems = run.json()["problems"].as_array().cloned().unwrap_or_default();
        let mut messages = problems.iter().map(|it| it["message"].as_str().unwrap().to_owned());
        let warning = messages.find(|it| it.starts_with("`--cache` cannot see "))?;
        assert!(warning.contains("`inputs`"), "{warning}");
        Some(warning["`--cache` cannot see ".len()..].split(", so ").next().unwrap().to_owned())
    }
}

#[test]
fn a_launcher_that_is_given_no_file_is_named() {
    let machine = Machine::new(&block("eval", ":"));
    for (command, unseen) in [
        ("python3 -m mine {file}", "the module `mine`"),
        ("python3 -B -ummine.cli {file}", "the module `mine.cli`"),
        ("python3 ./lib {file}", "what is in `./lib`"),
        ("python3 -c 'import mine' {file}", "what its inline script runs"),
        ("python3 adapter.py {file}", "`mine`, which `adapter.py` uses"),
        ("node ./adapter.js {file}", "`./mine`, which `./adapter.js` uses"),
        ("node . {file}", "what is in `.`"),
        ("ruby -Ilib {file}", "what is in `lib`"),
        ("sh -ec 'gauge $0' {file}", "what its inline script runs"),
        ("cargo run -q -- {file}", "what `cargo` builds or runs"),
        ("npx mine {file}", "what `npx` builds or runs"),
        ("make run FILE={file}", "what `make` builds or runs"),
        ("java -cp lib Main {file}", "what is in `lib`"),
        ("java -cp a.jar:b.jar Main {file}", "what is in `a.jar`"),
        ("java -cp lib/* Main {file}", "what is in `lib/*`"),
        ("go run example.com/mine {file}", "the module `example.com/mine`"),
        ("docker run -i mine {file}", "what `docker` runs"),
        ("env A=1 gauge {file}", "the program `gauge`"),
        ("timeout 5 python3 -m mine {file}", "the module `mine`"),
        ("./by-name {file}", "`gauge`, which `./by-name` uses"),
        ("sh ./by-name {file}", "`gauge`, which `./by-name` uses"),
        ("./by-path {file}", "`$(dirname $0)/whole`, which `./by-path` uses"),
        ("./by-variable {file}", "`${MYCC:-true}`, which `./by-variable` uses"),
    ] {
        let definition = format!("{{command: \"{command}\"}}");
        assert_eq!(machine.warning(&definition, "", &[]).as_deref(), Some(unseen), "{command}");
        let definition = format!("{{command: \"{command}\", inputs: lib}}");
        assert_eq!(machine.warning(&definition, "", &[]), None, "{command}");
    }
}

#[test]
fn what_the_cache_does_see_draws_no_warning() {
    let machine = Machine::new(&block("eval", "echo make | sort"));
    for definition in [
        "'gauge -I lib {file}'",
        "'sh {file}'",
        "'python3 {file}'",
        "'python3 -m py_compile {file}'",
        "'python3 alone.py -c {file}'",
        "'go run {file}'",
        "'go run main.go {file}'",
        "'java -jar a.jar {file}'",
        "{eval: ['javac -d . {file}', 'java -cp . Main']}",
        "'timeout 5 ./whole {file}'",
        "'./whole {file}'",
        "{command: './by-name {file}', version: ./by-name --version}",
        "{command: 'env gauge {file}', version: gauge --version}",
        "{command: 'python3 {file}', env: {PYTHONPATH: .}}",
    ] {
        assert_eq!(machine.warning(definition, "", &[]), None, "{definition}");
    }
    for preset in ["python", "node", "gcc", "rustc", "java", "sh"] {
        let definition = format!("{{preset: {preset}, lang: toy, warm: false}}");
        assert_eq!(machine.warning(&definition, "", &[]), None, "{preset}");
    }
}

#[test]
fn the_version_of_an_interpreter_says_nothing_of_what_it_runs() {
    let machine = Machine::new(&block("eval", ":"));
    for command in ["python3 -m mine {file}", "python3 adapter.py {file}", "python3 -c {it} {file}"]
    {
        let rest = "version: python3 --version, variables: {it: import mine}";
        let definition = format!("{{command: '{command}', {rest}}}");
        assert!(machine.warning(&definition, "", &[]).is_some(), "{command}");
    }
}

#[test]
fn a_preload_and_a_search_path_into_the_project_are_named() {
    let machine = Machine::new(&block("eval", ":"));
    let python = "preset: python, lang: toy";
    let warning =
        |keys: &str, variables: &[_]| machine.warning(&format!("{{{keys}}}"), "", variables);
    let in_project = Some("the project's files in `PYTHONPATH`".to_owned());
    let preloaded = warning(&format!("{python}, preload: [json, mine]"), &[]);
    assert_eq!(preloaded.as_deref(), Some("`mine`, which is in `preload`"));
    assert_eq!(warning(&format!("{python}, preload: [json]"), &[]), None);
    let cold = format!("{python}, warm: false");
    assert_eq!(warning(&format!("{cold}, env: {{PYTHONPATH: lib}}"), &[]), in_project);
    assert_eq!(warning(&cold, &[("PYTHONPATH", "/absent:lib")]), in_project);
    assert_eq!(warning(&cold, &[("PYTHONPATH", "/")]), None);
    assert_eq!(warning("command: 'gauge {file}'", &[("PYTHONPATH", "lib")]), None);
}

#[test]
fn a_case_that_uses_more_than_its_language_is_named() {
    let (console, pycon) = ("--dialect console", "--dialect pycon");
    for (document, program, arguments, used) in [
        ("```console\n$ echo gauge | wc -l\n1\n```\n", "sh", console, None),
        ("```console\n$ echo $(gauge)\n```\n", "sh", console, Some("gauge")),
        ("```console\n$ $TOOL run\n```\n", "sh", console, Some("$TOOL")),
        ("```console\n$ tac\n```\n", "sh", console, Some("tac")),
        ("```pycon\n>>> import os.path\n```\n", "python3", pycon, None),
        ("```pycon\n>>> from mine.a import b\n```\n", "python3", pycon, Some("mine.a")),
        ("```pycon\n>>> import os, calendar\n```\n", "python3", pycon, Some("calendar")),
        ("```pycon\n>>> import subprocess\n```\n", "python3", pycon, Some("subprocess")),
        ("```sh eval\ngauge\n```\n", "sh", "", Some("gauge")),
        ("```py eval\nimport subprocess\n```\n", "python3", "", None),
        ("```py eval fail\nimport absent\n```\n", "python3", "", None),
        ("```py setup\nimport mine\n```\n```py eval\n1\n```\n", "python3", "", Some("mine")),
        ("```py file=mine.py\n```\n```py eval\nimport mine\n```\n", "python3", "", None),
    ] {
        let Machine { project, tools } = Machine::new(document);
        let project = project.file("calendar.py", "").file("bin/tac", "#!/bin/sh\n");
        let warning =
            Machine { project, tools }.warning(&format!("'{program} {{file}}'"), arguments, &[]);
        assert_eq!(warning, used.map(|it| format!("`{it}`, which this case uses")), "{document}");
    }
}
