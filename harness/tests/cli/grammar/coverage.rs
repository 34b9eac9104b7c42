//! `conform coverage --by grammar`.

use serde_json::json;

use super::{CONFIG, draft, ebnf, project};
use crate::fakes::block;

#[test]
fn only_accepted_examples_use_an_alternative() {
    let idle = ["ignore", "parse fail", "fail"].map(|words| block(words, "b")).concat();
    let project = project(block("check fail", "a") + &idle + &block("", "b )"));
    let coverage = project.run("coverage --by grammar --json").exits(0).json();
    let item =
        |text: &str| coverage["items"].as_array().unwrap().iter().find(|it| it["text"] == text);
    let used = json!({
        "path": "spec/syntax.md", "line": 3, "production": "item", "text": "\"a\"",
        "cases": ["a::_top::1"],
    });
    assert_eq!(item("\"a\""), Some(&used));
    let unused = item("\"b\"").unwrap();
    assert_eq!(unused["cases"], json!([]));
    assert_eq!(unused["example"].as_str().unwrap().trim(), "b");
    project
        .run("coverage --by grammar --fail-under 51")
        .exits(1)
        .says("NO CASE  item = \"b\"  spec/syntax.md:3")
        .says("50% covered: 2 of 4 alternatives")
        .says("leaves out 1 example");
    project.run("coverage --by grammar --fail-under 50").exits(0);
}

#[test]
fn a_drafts_alternatives_are_items_too() {
    let body = ebnf("item = \"c\" | \"d\" ;\n") + &block("", "c");
    let project = project(block("", "a (b)")).file("spec/b.md", draft("cee", &body));
    let run = project.run("coverage --by grammar").exits(0);
    run.says("item = \"d\"  spec/b.md:6").says("│ d").says("5 of 6 alternatives");
}

#[test]
fn no_other_implementation_is_needed() {
    let config = CONFIG.replace("impl: grammar", "impl: ./not-built");
    let project = project(block("", "a (b)")).file("conform.yaml", config);
    project.run("coverage --by grammar --fail-under 100").exits(0);
}

#[test]
fn a_trace_that_gives_up_is_said() {
    let project = project(block("", &("(".repeat(100_000) + &")".repeat(100_000))));
    let run = project.run("coverage --by grammar --memory-limit 1MiB").exits(0);
    run.says("spec/a.md:1: `grammar` gave up tracing this case").says("0 of 4");
}
