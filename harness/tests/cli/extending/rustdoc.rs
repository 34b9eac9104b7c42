//! The rules, lines and keys that a dialect adds to `rustdoc`.

use crate::fakes::project;
use crate::support::Run;

fn listed(keys: &str, document: &str) -> Run {
    let config = format!(
        "suites: [{{paths: [a.md], dialect: mine, impl: ./puppet}}]\n\
         dialects: {{mine: {{extends: rustdoc, {keys}}}}}\n"
    );
    project(document).file("conform.yaml", config).run("list --json")
}

#[test]
fn text_around_an_example_goes_where_hidden_lines_would() {
    let keys = "rules: [{before: \"#![deny(warnings)]\\nuse a::b;\", after: 'c();'}]";
    assert_eq!(
        listed(keys, "```rust\n# d();\n```\n").exits(0).each("/source"),
        ["#![allow(unused)]\n#![deny(warnings)]\nfn main() {\nuse a::b;\nd();\nc();\n}\n"]
    );
}

#[test]
fn rules_and_lines_state_output_and_leave_blocks_out() {
    let keys = "tags: [rs], lines: [{regex: '// prints (?<text>.*)', is: output}], rules: [\
                {when: label == 'Prints:', is: output}, {when: \"'todo' in text\", is: nothing}]";
    let document = "```rust\na();\n```\nPrints:\n```\n1\n```\n```rust\ntodo!()\n```\nPrints:\n```\n2\n```\n\
                    ```rs\nb(); // prints 3\n```\n";
    let run = listed(keys, document).exits(0);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert_eq!(run.each("/expectation/output/text"), ["1\n", "3\n"]);
}

#[test]
fn examples_that_run_together_share_one_main() {
    let keys = "rules: [{when: label == 'Given:', words: setup}]";
    let document = "# A\nGiven:\n```rust\nlet a = 1;\n```\n```rust\nf(a);\n```\n\
                    # B\n```rust\nfn main() {}\n```\n";
    assert_eq!(
        listed(keys, document).exits(0).each("/source"),
        [
            "#![allow(unused)]\nfn main() {\nlet a = 1;\nf(a);\n}\n",
            "#![allow(unused)]\nfn main() {}\n"
        ]
    );
    listed("rules: [{group: all}]", document).exits(2).says("a.md:10").says("is a whole program");
}

#[test]
fn a_key_that_cannot_work_is_refused() {
    for keys in ["words: read", "transcript: python", "rules: [{prelude: a.rs}]"] {
        listed(keys, "").exits(2).says("cannot work in a dialect that starts as `rustdoc`");
    }
}
