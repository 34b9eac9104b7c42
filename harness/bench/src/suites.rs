//! Generates Brim suites of a given size.

use std::fs;
use std::path::{Path, PathBuf};

/// Three programs that run and one that `check` rejects. `N` becomes the case's number.
const CASES: [&str; 4] = [
    "```brim\nSpan := #{i32, i32}\nSpan#{N, 0} => (a, b) => a + b\n```\n```output\nN\n```\n",
    "```brim\nlast :(xs :list[i32]) i32 = {\n  xs =>\n    (x) => x\n    (_, ..rest) => last(rest)\n    () => 0\n}\n\
     last(list{1, 2, N})\n```\n```output\nN\n```\n",
    "```brim\nBox := %{ label :str, size :i32 }\nBox%{ size = N, label = \"a\" }.size\n```\n```output\nN\n```\n",
    "```brim check\nready :bool = N    --~ error ETYP001\n```\n",
];

/// A project under `parent` whose `spec` folder has `files` documents, each with an id of its own.
pub fn write(parent: &Path, files: usize, cases_each: usize) -> PathBuf {
    let folder = parent.join(format!("{files}x{cases_each}"));
    if folder.exists() {
        return folder;
    }
    fs::create_dir_all(folder.join("spec")).unwrap();
    for file in 0..files {
        let mut text = format!("---\nid: part.{file}\n---\n");
        for case in 0..cases_each {
            if case % 10 == 0 {
                text += &format!("\n## Topic {case}\n");
            }
            text += "\nA sentence of prose stands before each example.\n\n";
            text +=
                &CASES[case % CASES.len()].replace('N', &(file * cases_each + case).to_string());
        }
        fs::write(folder.join(format!("spec/{file:04}.md")), text).unwrap();
    }
    folder
}

/// A shell script for an engine that refuses every program, with a message of its own for each.
pub const REFUSER: &str = r#"echo "ReferenceError: identifier 'v$$' undefined
    at global ($1:210)" >&2
exit 1
"#;

/// A project under `parent` in test262's form: `test` has `files` files of 600 bytes in folders of
/// 100, each with front matter, a feature, two variants and a prelude.
pub fn files(parent: &Path, files: usize) -> PathBuf {
    let folder = parent.join(format!("{files}-files"));
    if folder.exists() {
        return folder;
    }
    fs::create_dir_all(folder.join("harness")).unwrap();
    for name in ["assert", "sta"] {
        let line = |number| format!("function {name}{number}(value) {{ return value; }}\n");
        let text: String = (0..100).map(line).collect();
        fs::write(folder.join(format!("harness/{name}.js")), text).unwrap();
    }
    for file in 0..files {
        let mut text = format!(
            "/*---\nesid: sec-topic-{}\ndescription: The sum numbered {file} keeps its value\n\
             info: |\n  A sum is worked out from left to right.\nfeatures: [feature-{}]\n---*/\n",
            file / 100,
            file % 150
        );
        while text.len() < 560 {
            text += &format!("assert1({file} + {}, \"the sum\");\n", text.len());
        }
        text += &format!("{}\n", "/".repeat(599 - text.len()));
        let place = folder.join(format!("test/area-{}/topic-{}", file / 2000, file / 100));
        fs::create_dir_all(&place).unwrap();
        fs::write(place.join(format!("sum-keeps-value-{file}.js")), text).unwrap();
    }
    folder
}
