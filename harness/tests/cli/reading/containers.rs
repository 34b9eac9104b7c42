//! Fences in admonitions, tabs, directives and elements.

use crate::fakes::{block, listed, project};

fn indented(text: &str, by: &str) -> String {
    text.lines().map(|line| format!("{by}{line}\n")).collect()
}

#[test]
fn a_case_in_a_container_keeps_its_text_its_line_and_its_parts() {
    let case = "<!-- conform: exit=2 -->\n```toy\na\n\n    b\n```\n\nProse.\n\n```output\nc\n```\n";
    let (four, eight) = (indented(case, "    "), indented(case, "        "));
    let documents = [
        format!("!!! note\n{four}"),
        format!("???+ tip \"A title\"\n\n    Prose first.\n\n{four}"),
        format!("!!! note\n\n    === \"Tab\"\n        Prose.\n\n{eight}"),
        format!("- item\n\n    === \"Tab\"\n\n{eight}"),
        format!("!!! note\n\n{}", indented(case, "\t")),
        indented(&format!("!!! note\n\n{four}"), "> "),
        format!("````{{note}}\nProse.\n\n{case}````\n"),
        format!("`````{{tab-set}}\n````{{tab-item}} One\n:sync: one\n\n{case}````\n`````\n"),
        format!(":::{{note}}\n{case}:::\n"),
        format!("<Tabs>\n<TabItem value=\"a\">\n{case}</TabItem>\n</Tabs>\n"),
        format!(
            "<Tabs\n  items={{['a']}}>\n    <Tab>\n        Prose.\n{eight}    </Tab>\n</Tabs>\n"
        ),
        format!("!!! note\n\n    <Steps>\n{eight}    </Steps>\n"),
    ];
    for document in documents {
        let run = listed(&document).exits(0);
        let line = document.lines().position(|line| line.contains("```toy")).unwrap() + 1;
        let found = ["/source", "/line", "/expectation/exit", "/expectation/output/text"]
            .map(|it| run.each(it).concat());
        assert_eq!(found, ["a\n\n    b\n", &line.to_string(), "2", "c\n"], "{document}");
        assert_eq!(
            (run.stderr.as_str(), run.json()["unread"].to_string()),
            ("", "[]".into()),
            "{document}"
        );
    }
}

#[test]
fn containers_nest_to_any_depth() {
    let document = (0..100)
        .fold(block("", "a"), |inner, _| format!("!!! note\n\n{}", indented(&inner, "    ")));
    assert_eq!(listed(document).exits(0).each("/source"), ["a\n"]);
}

#[test]
fn a_code_directive_is_a_block_of_its_language() {
    let run =
        listed("```{code-block} toy check\n:caption: A\n\na\n```\n\n:::{code-cell} toy\nb\n:::\n");
    assert_eq!(run.each("/source"), ["\n\na\n", "b\n"]);
    assert_eq!(run.each("/phase"), ["check", "parse"]);
    // Braces are also a way to write a tag.
    assert_eq!(listed("````{toy}\n```toy\na\n```\n````\n").each("/source"), ["```toy\na\n```\n"]);
}

#[test]
fn a_nested_block_moves_no_id() {
    let nested = indented(&format!("## Inner\n\n{}", block("", "b")), "    ");
    let document = format!(
        "# A\n{}\n!!! note\n\n{nested}\n{}## Inner\n{}",
        block("", "a"),
        block("", "c"),
        block("", "d")
    );
    assert_eq!(listed(document).each("/id"), ["a::a::1", "a::a::3", "a::a::2", "a::inner::1"]);
}

#[test]
fn a_container_that_is_only_shown_is_not_opened() {
    let sample = format!("!!! note\n\n{}", indented(&block("", "a"), "    "));
    for shown in [
        format!("````text\n{sample}````\n"),
        format!("<!--\n{sample}-->\n"),
        format!("<pre>\n{sample}</pre>\n"),
    ] {
        assert_eq!(listed(shown + "\n" + &block("", "b")).exits(0).each("/source"), ["b\n"]);
    }
}

#[test]
fn a_fence_in_plain_html_runs_and_only_mdx_is_spared_the_warning() {
    let document = format!("<details>\n{}</details>\n", block("", "a"));
    let project = project(&document).file("b.mdx", &document);
    assert_eq!(project.run("list a.md --lang toy --json").says("a.md:2:").each("/source"), ["a\n"]);
    project.run("list b.mdx --lang toy --deny-warnings").exits(0);
}
