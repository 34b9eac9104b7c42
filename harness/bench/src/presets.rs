//! The rows on not starting a process, and on not asking twice.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::measure::{Goal, Table};
use crate::{conform, repository, sibling};

const TEST262_SLICE: &str = "test/language/statements/async-function";

fn example(name: &str) -> String {
    repository().join(format!("examples/{name}/conform.yaml")).to_str().unwrap().to_owned()
}

/// The `python3` on the PATH may be a script that finds the interpreter, and takes longer than that.
fn interpreter() -> String {
    let said = Command::new("python3").args(["-c", "import sys; print(sys.executable)"]).output();
    shell_words::quote(String::from_utf8(said.unwrap().stdout).unwrap().trim()).into_owned()
}

pub fn python(table: &Table, folder: &Path) {
    if Command::new("python3").arg("--version").output().is_err() {
        return eprintln!("Install Python for the rows on its preset.");
    }
    let write = |name: &str, text: String| fs::write(folder.join(name), text).unwrap();
    let case = |n: u32| {
        format!("```python\nprint(sum(range({n})))\n```\n```output\n{}\n```\n", n * (n - 1) / 2)
    };
    write("small.md", (1..=300).map(case).collect());
    let direct = interpreter();
    write(
        "direct.yaml",
        format!("implementations: {{direct: {{preset: python, program: {direct:?}}}}}"),
    );
    let run = |arguments: &[&str]| {
        vec![(conform(folder, &[&["-j2", "--config=direct.yaml"], arguments].concat()), 0)]
    };
    let interpreter = || {
        let mut command = Command::new(shell_words::split(&direct).unwrap().remove(0));
        command.current_dir(folder);
        command
    };
    let title = "300 small Python cases: `preset:python` against a bare `fork` loop";
    table.row(title, Goal::AtMost(1.3), 15, || {
        let mut bare = interpreter();
        bare.arg(repository().join("harness/bench/peers/fork_loop.py"));
        for n in 1..=300 {
            write(&format!("{n}.py"), format!("print(sum(range({n})))\n"));
            bare.arg(format!("{n}.py"));
        }
        [run(&["small.md", "--impl=direct"]), vec![(bare, 0)]]
    });
    let title = "`bless` on 300 stale `pycon` blocks against a run of them";
    table.row(title, Goal::AtMost(3.0), 9, || {
        let block = |n: u32| format!("```pycon\n>>> x = {n}\n>>> x + 1\nstale\n```\n\n");
        write("stale.md", (0..300).map(block).collect());
        let options =
            ["stale.md", "-j2", "--config=direct.yaml", "--dialect=pycon", "--impl=direct"];
        let mut copy = Command::new("cp");
        copy.current_dir(folder).args(["stale.md", "blessed.md"]);
        let bless = conform(folder, &[&["bless", "blessed.md"], &options[1..]].concat());
        [vec![(copy, 0), (bless, 0)], vec![(conform(folder, &options), 1)]]
    });
    table.row(
        "`pycon`, 300 prompts in 100 blocks, against `python3 -m doctest`",
        Goal::AtMost(3.0),
        9,
        || {
            let block = |n: u32| {
                format!("```pycon\n>>> x = {n}\n>>> x + 1\n{}\n>>> [x]\n[{n}]\n\n```\n\n", n + 1)
            };
            write("prompts.md", (0..100).map(block).collect());
            let mut doctest = interpreter();
            doctest.args(["-m", "doctest", "prompts.md"]);
            [run(&["prompts.md", "--dialect=pycon", "--impl=direct"]), vec![(doctest, 0)]]
        },
    );
}

/// The implementation is `peers/calculator.py`.
pub fn preload(table: &Table, folder: &Path) {
    if Command::new("python3").arg("--version").output().is_err() {
        return eprintln!("Install Python for the rows on `preload`.");
    }
    let peers = repository().join("harness/bench/peers");
    let script = peers.join("calculator.py");
    let script = shell_words::quote(script.to_str().unwrap());
    for (kind, main) in [("script", &*script), ("`-m` module", "-m calculator")] {
        let title = format!("200 cases on a Python {kind}: a process for each against `preload`");
        table.row(&title, Goal::AtLeast(10.0), 7, || {
            let case = |n: u32| format!("```sum\n{n} + 1\n```\n```output\n{}\n```\n", n + 1);
            fs::write(folder.join("sums.md"), String::from_iter((0..200).map(case))).unwrap();
            let command = format!("{} -B {main} {{file}}", interpreter());
            let keys = format!("command: {command:?}, env: {{PYTHONPATH: {peers:?}}}");
            let config = format!(
                "implementations: {{cold: {{{keys}}}, warm: {{{keys}, preload: calculator}}}}"
            );
            fs::write(folder.join("sums.yaml"), config).unwrap();
            ["--impl=cold", "--impl=warm"].map(|it| {
                vec![(
                    conform(
                        folder,
                        &["sums.md", "-j2", "--config=sums.yaml", "--deny-warnings", it],
                    ),
                    0,
                )]
            })
        });
    }
}

pub fn pydantic(table: &Table, corpora: &Path, folder: &Path) {
    if !Command::new("python3")
        .args(["-c", "import pydantic"])
        .output()
        .is_ok_and(|it| it.status.success())
    {
        return eprintln!("Install pydantic for its row.");
    }
    table.row(
        "The pydantic corpus: `python3 {file}` against the preset, preloaded",
        Goal::AtLeast(10.0),
        1,
        || {
            let warm = fs::read_to_string(example("pydantic")).unwrap();
            let lines = warm.lines().filter(|line| !line.contains("preload:"));
            let cold =
                Vec::from_iter(lines).join("\n").replace("preset: python", "eval: python3 {file}");
            let path = folder.join("cold.yaml");
            fs::write(&path, cold).unwrap();
            [path.to_str().unwrap(), &example("pydantic")].map(|config| {
                vec![(conform(&corpora.join("pydantic"), &["docs", "-j2", "--config", config]), 1)]
            })
        },
    );
}

pub fn test262(table: &Table, corpora: &Path, folder: &Path) {
    if Command::new("test262-harness").arg("--version").output().is_err() {
        return eprintln!("Install npm's test262-harness for the row on Node.");
    }
    table.row(
        "A test262 slice on Node: test262-harness against fresh realms",
        Goal::AtLeast(10.0),
        3,
        || {
            // test262-harness wants the suite's version, which the corpus lacks.
            let (suite, copy) = (corpora.join("test262"), folder.join("test262"));
            assert!(Command::new("cp").arg("-R").args([&suite, &copy]).status().unwrap().success());
            assert!(
                Command::new("chmod").args(["-R", "u+w"]).arg(&copy).status().unwrap().success()
            );
            fs::write(copy.join("package.json"), r#"{"version": "5.0.0"}"#).unwrap();
            let mut theirs = Command::new("test262-harness");
            theirs.current_dir(&copy).args(["--threads=2", &format!("{TEST262_SLICE}/*.js")]);
            let ours = conform(
                &copy,
                &[TEST262_SLICE, "-j2", "--impl=node", "--config", &example("test262")],
            );
            [vec![(theirs, 0)], vec![(ours, 0)]]
        },
    );
}

pub fn cache(table: &Table, corpora: &Path, folder: &Path) {
    table.row("The Rustonomicon: cached against not cached", Goal::AtMost(0.05), 1, || {
        let (book, cache) = (corpora.join("nomicon/src"), folder.join("cache"));
        let run = |more: &[&str]| {
            conform(&book, &[&[".", "-j2", "--config", &example("rustdoc")], more].concat())
        };
        let cached = || run(&["--cache", cache.to_str().unwrap()]);
        cached().output().unwrap();
        [vec![(cached(), 1)], vec![(run(&[]), 1)]]
    });
}

/// rustdoc compiles the examples of one file together, from edition 2024 on.
pub fn merged_examples(table: &Table, folder: &Path) {
    table.row("One file of 30 Rust examples against `rustdoc --test`", Goal::None, 3, || {
        let block = |n: u32| format!("```rust\nassert_eq!((1..={n}).count(), {n});\n```\n\n");
        fs::write(folder.join("thirty.md"), (1..=30).map(block).collect::<String>()).unwrap();
        let mut rustdoc = Command::new("rustdoc");
        rustdoc.current_dir(folder).args(["--test", "--edition", "2024", "thirty.md"]);
        [
            vec![(conform(folder, &["thirty.md", "-j2", "--config", &example("rustdoc")]), 0)],
            vec![(rustdoc, 0)],
        ]
    });
}

/// `xargs` starts `brimc` once for each case, on its program and with its phase, and judges nothing.
pub fn brim(table: &Table, folder: &Path) {
    table.row("Our Brim suite on `brimc` against `xargs -P2 brimc`", Goal::AtMost(1.15), 7, || {
        let listed = conform(&repository(), &["list", "--lang=brim", "--json"]).output().unwrap();
        let report: Value = serde_json::from_slice(&listed.stdout).unwrap();
        let mut words = String::new();
        for (index, case) in report["cases"].as_array().unwrap().iter().enumerate() {
            fs::write(folder.join(format!("{index}.brim")), case["source"].as_str().unwrap())
                .unwrap();
            words += &format!("{} {index}.brim\n", case["phase"].as_str().unwrap());
        }
        fs::write(folder.join("questions"), words).unwrap();
        let (mut xargs, brimc) = (Command::new("xargs"), sibling("brimc"));
        xargs.current_dir(folder).args(["-a", "questions", "-P2", "-n2"]).arg(&brimc);
        let ours = conform(
            &repository(),
            &["-j2", "--lang=brim", "--impl", &shell_words::quote(brimc.to_str().unwrap())],
        );
        [vec![(ours, 0)], vec![(xargs, 123)]]
    });
}
