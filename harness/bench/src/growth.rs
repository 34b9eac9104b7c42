//! The rows on work that could grow with the square of its size.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::conform;
use crate::measure::{Goal, Table, Work};

/// `xargs` runs each program where it lies, and neither copies a file nor compares any output.
pub fn golden(table: &Table, folder: &Path) {
    let ours = |count: usize| {
        let run = ["t", "-j2", "--dialect=golden", "--lang=sh", "--impl=sh {file}"];
        vec![(conform(&golden_suite(folder, count), &run), 0)]
    };
    table.row("`golden`: 3,000 cases in one folder against 300", Goal::AtMost(12.0), 5, || {
        [ours(3000), ours(300)]
    });
    table.row("`golden`: the 3,000 against `xargs -P2 -n1 sh`", Goal::AtMost(1.5), 7, || {
        let mut xargs = Command::new("xargs");
        xargs.current_dir(golden_suite(folder, 3000)).args(["-a", "names", "-P2", "-n1", "sh"]);
        [ours(3000), vec![(xargs, 0)]]
    });
}

fn golden_suite(parent: &Path, count: usize) -> PathBuf {
    let folder = parent.join(format!("golden-{count}"));
    if !folder.exists() {
        fs::create_dir_all(folder.join("t")).unwrap();
        for n in 0..count {
            fs::write(folder.join(format!("t/{n}.sh")), format!("echo $(({n} + 1))\n")).unwrap();
            fs::write(folder.join(format!("t/{n}.out")), format!("{}\n", n + 1)).unwrap();
        }
        let names = String::from_iter((0..count).map(|n| format!("t/{n}.sh\n")));
        fs::write(folder.join("names"), names).unwrap();
    }
    folder
}

/// Each case fails, so that its diff is made too.
pub fn comparisons(table: &Table, folder: &Path) {
    let case = |name: String, words: &str, expected: String, printed: String| -> Work {
        let page = format!("```toy\n{printed}\n```\n```output {words}\n{expected}\n```\n");
        fs::write(folder.join(&name), page).unwrap();
        vec![(conform(folder, &[&name, "--lang=toy", "--impl=cat {file}"]), 1)]
    };
    table.row(
        "A `pattern` of 20,000 like lines against one of 2,000",
        Goal::AtMost(12.0),
        7,
        || {
            [20_000, 2000].map(|lines: usize| {
                let any = "[..]\n".repeat(lines / 6 * 2);
                let expected = format!("...\n{any}b\n{any}c\n{any}...");
                case(
                    format!("pattern-{lines}.md"),
                    "pattern",
                    expected,
                    "b\na\nc\na\n".repeat(lines * 5),
                )
            })
        },
    );
    table.row("Failing JSON, 120 deep: 6 MB against 600 kB", Goal::AtMost(12.0), 5, || {
        [3_000_000, 300_000].map(|items: usize| {
            let nested = |last: u8| {
                format!("{}{}{last}{}", "[".repeat(120), "1,".repeat(items), "]".repeat(120))
            };
            case(format!("json-{items}.md"), "json", nested(1), nested(2))
        })
    });
}
