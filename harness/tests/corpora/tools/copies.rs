//! A preset that is pasted into a config works: as `conform show` prints it, and as it was released.
//! The released ones are in `tests/formats/presets`, and never change.

use std::fs;

use crate::ToolTest;
use crate::needs::{GCC, JAVAC, NODE, PYTHON, RUSTC};
use crate::support::{Project, repository};

pub const TESTS: &[ToolTest] = &[
    ("copies::python", &[PYTHON], || check("python", "py", "print(42)")),
    ("copies::node", &[NODE], || check("node", "js", "console.log(42)")),
    ("copies::gcc", &[GCC], || {
        check("gcc", "c", "#include <stdio.h>\nint main(void) { puts(\"42\"); }")
    }),
    ("copies::rustc", &[RUSTC], || check("rustc", "rust", "fn main() { println!(\"42\") }")),
    ("copies::java", &[JAVAC], || {
        check(
            "java",
            "java",
            "class A { public static void main(String[] a) { System.out.println(42); } }",
        );
    }),
    ("copies::sh", &[], || check("sh", "sh", "echo 42")),
];

/// `source` prints 42.
fn check(preset: &str, tag: &str, source: &str) {
    let path = repository().join(format!("harness/tests/formats/presets/{preset}.yaml"));
    let body = fs::read_to_string(path).unwrap().replace('\n', "\n    ");
    let released = format!("implementations:\n  {preset}:\n    {body}");
    let shown = Project::new().run(&format!("show preset:{preset}")).exits(0).stdout;
    let document = format!(
        "```{tag}\n{source}\n```\n```output\n42\n```\n\
         ```{tag} parse fail\n(\n```\n```{tag} eval fail\n(\n```\n"
    );
    for config in [released, shown] {
        let project = Project::new().file("conform.yaml", config).file("a.md", &document);
        let run = project.report(&format!("a.md --impl {preset} --timeout 2m"));
        assert_eq!(run.verdicts(), "pass pass fail", "{}", run.stderr);
    }
}
