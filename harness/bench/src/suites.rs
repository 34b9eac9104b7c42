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
