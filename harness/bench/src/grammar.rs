//! The rows on running a spec's grammar.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{Goal, Table};
use crate::{conform, playing, repository};

/// A small language of statements. Lark reads the same text but for the signs of definition.
const STATEMENTS: &str = r#"start = statement*
statement = "let" NAME "=" sum ";" | "while" sum block | "if" sum block ("else" block)? | sum ";"
block = "{" statement* "}"
sum = sum ("+" | "-") product | product
product = product ("*" | "/") factor | factor
factor = NAME | NUMBER | "-" factor | "(" sum ")" | NAME "(" (sum ("," sum)*)? ")"
"#;
const LARK_TOKENS: &str = "NAME: /[a-z]\\w*/\nNUMBER: /[0-9]+/\n%ignore /\\s+/\n";
const TOKENS: &str = r"skip: '\s+', tokens: {NAME: '[a-z]\w*', NUMBER: '[0-9]+'}";

const RIGHT_LIST: &str = "list = item \",\" list | item\nitem = NAME | \"[\" list \"]\"\n";
const AMBIGUOUS: &str = "all = all all all | all all | NAME\n";

const RUN: [&str; 2] = ["-j1", "--timeout=10s"];

pub fn rows(table: &Table, corpora: Option<&Path>, scratch: &Path) {
    if let Some(corpora) = corpora.filter(|_| has_module("abnf")) {
        table.row(
            "A TOML file: pip's `abnf` against the same ABNF",
            Goal::AtLeast(50.0),
            3,
            || {
                let grammar = corpora.join("grammars/toml.abnf");
                let folder =
                    project(scratch, &fs::read_to_string(grammar).unwrap(), "", &toml(300));
                let peer = peer(&folder, "with_abnf.py", &["grammar", "toml", "cases/case.toy"]);
                [vec![(peer, 0)], vec![(conform(&folder, &RUN), 0)]]
            },
        );
    }
    if has_module("lark") {
        table.row(
            "A grammar of statements: Lark's Earley against ours",
            Goal::AtLeast(100.0),
            3,
            || {
                let folder = project(scratch, STATEMENTS, TOKENS, &statements(600));
                fs::write(folder.join("lark"), STATEMENTS.replace(" = ", ": ") + LARK_TOKENS)
                    .unwrap();
                let peer = peer(&folder, "with_lark.py", &["lark", "cases/case.toy"]);
                [vec![(peer, 0)], vec![(conform(&folder, &RUN), 0)]]
            },
        );
    }
    let list: fn(usize) -> String = |count| "a, [b, c], ".repeat(8 * count) + "d";
    let texts =
        [("a right-recursive list", RIGHT_LIST, list), ("statements", STATEMENTS, statements)];
    for (name, grammar, text) in texts {
        let folders =
            || [20_000, 2_000].map(|count| project(scratch, grammar, TOKENS, &text(count)));
        let title = format!("A grammar on {name}: ten times the text");
        table.row(&title, Goal::AtMost(12.0), 5, || {
            folders().map(|folder| vec![(conform(&folder, &RUN), 0)])
        });
        table.memory_ratio(&format!("{title}, peak memory"), Goal::AtMost(12.0), || {
            folders().map(|folder| playing("memory", &folder, &RUN))
        });
    }
    let nested = || format!("{}a{}", "[".repeat(1_000_000), "]".repeat(1_000_000));
    table.ending("A grammar on a million nested brackets", 0, || {
        playing("memory", &project(scratch, RIGHT_LIST, TOKENS, &nested()), &RUN)
    });
    table.ending("A wildly ambiguous grammar on 100,000 words, with a time-out of 10 s", 1, || {
        playing("memory", &project(scratch, AMBIGUOUS, TOKENS, &"a ".repeat(100_000)), &RUN)
    });
}

fn has_module(name: &str) -> bool {
    let import = Command::new("python3").args(["-c", &format!("import {name}")]).output();
    let is_there = import.is_ok_and(|output| output.status.success());
    if !is_there {
        eprintln!("Run `pip install {name}` for the row that compares a grammar with it.");
    }
    is_there
}

fn peer(folder: &Path, script: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new("python3");
    command.current_dir(folder).arg(repository().join("harness/bench/peers").join(script));
    command.args(arguments);
    command
}

/// A new folder whose config runs one text on a grammar with these settings.
fn project(scratch: &Path, grammar: &str, settings: &str, text: &str) -> PathBuf {
    let folder = tempfile::tempdir_in(scratch).unwrap().keep();
    let config = format!(
        "suites: [{{paths: cases, dialect: texts, impl: own}}]\n\
         dialects: {{texts: {{read: files, lang: toy, words: ignore}}}}\n\
         implementations: {{own: {{grammar: {{from: grammar, {settings}}}}}}}\n"
    );
    fs::create_dir(folder.join("cases")).unwrap();
    for (name, content) in
        [("conform.yaml", &*config), ("grammar", grammar), ("cases/case.toy", text)]
    {
        fs::write(folder.join(name), content).unwrap();
    }
    folder
}

fn toml(tables: usize) -> String {
    let table = |n: usize| {
        format!(
            "[harbour.berth-{n}] # surveyed\nname = \"Quay {n}\"\ndepth = {n}.5\nopened = 1987-06-05\n\
             cranes = [1, 2, {n}]\nowner = {{ kind = 'trust', active = true }}\n\n"
        )
    };
    (0..tables).map(table).collect()
}

fn statements(count: usize) -> String {
    let lines = |n: usize| {
        format!(
            "let tide{n} = level({n}, -drop) * 3;\nif tide{n} - 1 {{ ebb(); }} else {{ (a + b) / 2; }}\n"
        )
    };
    (0..count).map(lines).collect()
}
