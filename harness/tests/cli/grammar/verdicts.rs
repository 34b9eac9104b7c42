//! The verdict that each kind of case gets from a grammar, and how a rejection is shown.

use super::{CONFIG, PRODUCTIONS, ebnf, project};
use crate::fakes::{PUPPET, block};
use crate::support::Project;

#[test]
fn only_the_claim_about_syntax_is_judged() {
    // Each row has the verdict of a text that parses, and then that of one that does not.
    let rows = [
        ("", "", "pass fail"),
        ("check", "", "pass fail"),
        ("exit=3", "", "pass fail"),
        ("", "```stdin\nin\n```\n```output\nout\n```\n", "pass fail"),
        ("check error=E1", "", "pass fail"),
        ("eval fail", "", "pass fail"),
        ("parse fail", "", "fail pass"),
        ("parse error=E1", "```stderr\nother words\n```\n", "fail pass"),
        ("fail", "", "skip pass"),
        ("message=oops", "", "skip pass"),
        ("feature=threads", "", "pass fail"),
        ("ignore", "", "skip skip"),
    ];
    let pair = |(words, follower, _): (&str, &str, &str)| {
        ["a (b)", "a )"].map(|source| block(words, source) + follower).concat()
    };
    let run = project(rows.map(pair).concat()).report("--deny-warnings").exits(1);
    let verdicts = run.each("/results/0/verdict");
    for (row, verdicts) in rows.iter().zip(verdicts.chunks(2)) {
        assert_eq!(verdicts.join(" "), row.2, "{row:?}");
    }
    assert_eq!(verdicts.len(), 2 * rows.len());
}

#[test]
fn a_negative_case_does_not_pass_for_its_context() {
    let module = |text: &str| block("file=m.toy", text);
    let sections = [
        ("broken setup", block("setup", ")") + &block("parse fail", "a"), "fail"),
        ("open setup", block("setup", "(") + &block("parse fail", "a"), "fail"),
        ("unstated phase", block("setup", ")") + &block("fail", "a"), "fail"),
        ("sound setup", block("setup", "a") + &block("parse fail", ")"), "pass"),
        ("broken module", module(")") + &block("parse fail", "a"), "fail"),
        ("positive with it", module(")") + &block("", "a"), "fail"),
        ("sound module", module("b") + &block("parse fail", ")"), "pass"),
        ("data", "```text file=d.txt\n)\n```\n".to_owned() + &block("", "a"), "pass"),
    ];
    let document = String::from_iter(sections.iter().map(|it| format!("# {}\n{}", it.0, it.1)));
    let run = project(document).report("").exits(1);
    assert_eq!(run.each("/results/0/verdict"), sections.map(|it| it.2));
    let how = run.each("/results/0/how/0");
    assert_eq!([&how[0], &how[1], &how[2], &how[4]], ["broken-context"; 4]);
}

#[test]
fn start_makes_a_case_a_fragment_without_its_context() {
    let cases =
        block("setup", "a a") + &block("start=item", "(a b)") + &block("start=item", "a\nb");
    let run = project(cases).report("").exits(1);
    assert_eq!(run.verdicts(), "pass fail");
    assert_eq!(run.each("/start"), ["item", "item"]);
    assert_eq!(run.each("/results/0/evidence/diagnostics/0/line")[1], "9");
}

#[test]
fn an_unknown_start_is_an_error_and_no_rejection() {
    let project = project(block("", "a") + &block("parse fail start=iten", "a"));
    let run = project.report("").exits(2).says("spec/a.md:4: ").says("`item`");
    assert_eq!(run.verdicts(), "pass skip");
    super::project(block("strat=item", "a")).run("").exits(2).says("did you mean `start`?");
}

#[test]
fn a_number_after_start_is_a_documentation_tools() {
    let cases = block("setup start=1", "a") + &block("start=2", "b");
    assert_eq!(project(cases).report("--deny-warnings").exits(0).each("/start"), ["null"]);
}

#[test]
fn a_file_reaches_the_grammar_as_it_is() {
    let config = "suites: [{paths: [t], lang: toy, dialect: files, impl: 'grammar:g.ebnf'}]
dialects: {files: {read: files, words: ignore}}";
    let project = Project::new()
        .file("conform.yaml", config)
        .file("g.ebnf", "word = 'a' ;")
        .file("t/bare.toy", "a")
        .file("t/ended.toy", "a\n")
        .file("t/latin.toy", b"a\xe9")
        .file("t/marked.toy", "\u{feff}a")
        .file("a.md", block("", "a"));
    assert_eq!(project.report("").exits(1).says("not UTF-8").verdicts(), "pass fail fail fail");
    project.run("a.md --impl grammar:g.ebnf --dialect native").exits(0);
}

#[test]
fn a_case_of_a_group_is_parsed_after_the_earlier_ones() {
    let config = CONFIG.replace("impl: grammar", "impl: grammar, dialect: joined")
        + "dialects: {joined: {tags: [toy], rules: [{group: all}]}}";
    let cases = block("", "a") + &block("parse fail", ")") + &block("", "(") + &block("", "b)");
    let run = project(cases).file("conform.yaml", config).report("").exits(1);
    assert_eq!(run.verdicts(), "pass pass fail pass");
}

#[test]
fn a_transcript_is_the_code_of_its_prompts() {
    let pages = [">>> a\n1\n>>> (b)", ">>> )", ">>> )\nSyntaxError: unmatched", ">>> b"];
    let document = pages.map(|page| format!("```pycon\n{page}\n```\n")).concat();
    let run = project(document).report("--impl grammar --dialect pycon").exits(1);
    assert_eq!(run.verdicts(), "pass fail skip pass");
}

#[test]
fn a_rejection_has_its_place_and_its_productions() {
    let project = project(block("", "a\n(b ?)"));
    project
        .run("")
        .exits(1)
        .says("spec/a.md:3:4: error: found `?`, but expected ")
        .says("in item (spec/syntax.md:3)");
    let run = project.report("").exits(1);
    let diagnostic = &run.json()["cases"][0]["results"][0]["evidence"]["diagnostics"][0];
    assert_eq!([&diagnostic["line"], &diagnostic["column"]], [3, 4]);
    super::project("> - ```toy\n>   (b ?)\n>   ```\n").run("").exits(1).says("spec/a.md:2:8: ");
}

#[test]
fn many_rejections_are_grouped_by_what_was_found_where() {
    let names = (0..40).map(|number| block("", &format!("a x{number}")));
    let cases = String::from_iter(names) + &block("", "a ?").repeat(20);
    let run = project(cases).run("").exits(1);
    let causes = Vec::from_iter(run.stdout.lines().filter(|it| it.contains("cases on grammar:")));
    assert_eq!(causes.len(), 2, "{causes:?}");
    assert!(causes[0].starts_with("40 cases") && causes[0].contains("found a word"));
    assert!(causes[1].starts_with("20 cases") && causes[1].contains("found `?`"));
}

#[test]
fn work_past_a_limit_is_no_rejection() {
    let ambiguous = ebnf("list = list list | list list list | \"a\" ;\n");
    let project =
        project(block("parse fail", &"a ".repeat(3000))).file("spec/syntax.md", ambiguous);
    assert_eq!(project.report("--timeout 50ms").exits(1).verdicts(), "timeout");
    let deep = super::project(block("parse fail", &"(".repeat(200_000)));
    assert_eq!(deep.report("--memory-limit 1MiB").exits(1).says("gave up").verdicts(), "crash");
}

#[test]
fn every_format_says_that_only_syntax_was_compared() {
    let project = project(block("", "a").repeat(4));
    for shard in [1, 2] {
        project.run(&format!("--shard {shard}/2 --report json={shard}.json")).exits(0);
    }
    project.run("").exits(0).says("Only syntax was compared");
    for format in ["junit", "markdown", "html", "github", "badge", "lines"] {
        let run = project.run(&format!("report 1.json 2.json --report {format}=-")).exits(0);
        assert!(run.stdout.contains("Only syntax was compared"), "{format}");
    }
    assert_eq!(
        project.report("report 1.json 2.json").json()["implementations"][0]["syntax_only"],
        true
    );
}

#[test]
fn a_grammar_disagrees_only_about_syntax() {
    let config = CONFIG.replace("impl: grammar", "impl: [grammar, ./puppet]");
    let disagrees = |words: &str, puppet: &str| {
        let project = Project::new()
            .file("conform.yaml", &config)
            .file("puppet", PUPPET.replace(". \"$2\"", puppet))
            .file("spec/a.md", ebnf(PRODUCTIONS) + &block(words, "a"));
        project.run("--report html=-").stdout.contains("\"disagree\":true")
    };
    assert!(disagrees("check", "exit 1"));
    assert!(!disagrees("check", "test $1 = parse"));
    assert!(!disagrees("fail", "test $1 = parse"));
}
