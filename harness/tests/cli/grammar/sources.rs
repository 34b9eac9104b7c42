//! Where the productions come from, and what the ledger says of them.

use super::{CONFIG, PRODUCTIONS, draft, ebnf, project};
use crate::fakes::block;
use crate::support::Project;

/// A project that runs two cases, `a` and `c`, on a grammar with these keys.
fn with_keys(keys: &str) -> Project {
    let config = format!(
        "suites: [{{paths: [a.md], lang: toy, impl: g}}]\nimplementations:\n  g:\n    grammar: {keys}\n"
    );
    Project::new().file("conform.yaml", config).file("a.md", block("", "a") + &block("", "c"))
}

#[test]
fn a_document_alone_needs_no_config() {
    let grammar = ebnf("word = letter ;\n") + &ebnf("letter = 'a' ;\n");
    let project = Project::new().file("a.md", grammar + &block("", "a"));
    let run = project.report("a.md --impl grammar --deny-warnings").exits(0);
    assert_eq!(run.each("/language"), ["toy"]);
    assert_eq!(run.json()["unread"].as_array().map_or(0, Vec::len), 0);
    run.says("1 passed on grammar (guessed start: word)");
    project.run("a.md --impl grammar:a.md#letter").exits(0).says("(start: letter)");
    project.run("list a.md --lang toy --unread").exits(0).says("`--impl grammar`");
}

#[test]
fn from_takes_files_folders_globs_and_sections() {
    let sections = format!(
        "# Old\n{}# New\n{}## Letters\n{}# After\n{}",
        ebnf("word = 'c' ;\n"),
        ebnf("word = letter ;\n"),
        ebnf("letter = 'a' ;\n"),
        ebnf("letter = 'c' ;\n")
    );
    let utf16 = "\u{feff}word = 'a' ;\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let utf16 = Vec::from_iter(utf16);
    for from in ["g/one.ebnf", "g", "'g/*.ebnf'", "{from: [g/*]}", "s.md#new", "upper.abnf"] {
        let project = with_keys(from)
            .file("g/one.ebnf", &utf16)
            .file("g/notes.txt", "word = 'c' ;")
            .file("upper.abnf", "word = \"A\"\r\n")
            .file("s.md", &sections);
        assert_eq!(project.report("--deny-warnings").exits(1).verdicts(), "pass fail", "{from}");
    }
}

#[test]
fn tags_choose_the_blocks() {
    let [untagged, own] = ["```\nword = 'a' | 'b' ;\n```\n", "```rules\nword = 'c' ;\n```\n"];
    let verdicts =
        |keys: &str, page: &str| with_keys(keys).file("g.md", page).report("").verdicts();
    assert_eq!(verdicts("g.md", &format!("```\nsome words\n```\n{untagged}{own}")), "pass fail");
    assert_eq!(verdicts("g.md", &(ebnf("word = 'c' ;\n") + untagged)), "fail pass");
    assert_eq!(verdicts("{from: g.md, tags: rules}", &format!("{own}{untagged}")), "fail pass");
}

#[test]
fn an_untagged_block_that_could_be_code_counts_if_the_grammar_needs_it() {
    let blocks = ["word = first | 'b' ;", "letter = 'a' ;", "first = letter ;", "word = 'c'"];
    let page = String::from_iter(blocks.map(|text| format!("```\n{text}\n```\n")));
    let run = with_keys("g.md").file("g.md", page).report("--deny-warnings");
    assert_eq!(run.exits(1).verdicts(), "pass fail");
}

#[test]
fn a_token_that_misses_its_production_by_a_slip_draws_a_warning() {
    let project = with_keys("{from: g.md, tokens: {lettre: 'b', SPARE: 'c'}}");
    let run = project.file("g.md", ebnf("word = letter ;\nletter = 'a' ;\n")).run("");
    assert_eq!(run.stderr.matches("warning").count(), 1, "{}", run.stderr);
    run.says("no production has the token `lettre`; did you mean `letter`?");
}

#[test]
fn an_include_is_read_at_its_own_lines() {
    let project = with_keys("g.md")
        .file("g.md", ebnf("{{#include rules.txt}}\n"))
        .file("rules.txt", "\nword = 'a' | gone ;\n");
    assert_eq!(project.report("").exits(1).says("rules.txt:2: ").verdicts(), "pass fail");
}

#[test]
fn a_draft_holds_only_under_its_feature() {
    let delta = ebnf("item = \"c\" ;\n");
    let deprecated = format!("---\nstatus: deprecated\n---\n{}", ebnf("item = \"d\" ;\n"));
    let project = project(block("", "a") + &block("", "c") + &block("feature=cee", "c"))
        .file("spec/b.md", draft("cee", &(delta + &block("", "c"))))
        .file("spec/z.md", deprecated);
    assert_eq!(project.report("").verdicts(), "pass fail pass pass");
    let promoted = CONFIG.replace("impl: grammar", "impl: grammar, normative: [draft]");
    assert_eq!(project.file("conform.yaml", promoted).report("").verdicts(), "pass fail pass pass");
}

#[test]
fn a_spec_that_is_all_drafts_has_a_grammar() {
    let project = project(draft("uses", &block("", "a")))
        .file("spec/syntax.md", draft("syntax", &ebnf(PRODUCTIONS)));
    assert_eq!(project.report("").verdicts(), "pass");
}

#[test]
fn a_part_of_the_run_has_the_whole_grammar() {
    let cases = ebnf("item = \"a\" | more ;\n") + &block("parse fail", "b");
    let rest = ebnf("list = { item } ;\nmore = \"b\" ;\n");
    let with_suite = project(&cases).file("spec/syntax.md", &rest);
    let with_folders = Project::new().file("cases/a.md", &cases).file("spec/syntax.md", &rest);
    let with_paths = Project::new().file("a.md", &cases).file("syntax.md", &rest);
    for (project, arguments) in [
        (&with_suite, ""),
        (&with_suite, "spec/a.md"),
        (&with_folders, "--impl grammar"),
        (&with_paths, "a.md syntax.md --impl grammar"),
    ] {
        let rerun = project.report(arguments).exits(1).each("/results/0/evidence/rerun").remove(0);
        let again = project.report(rerun.strip_prefix("conform ").unwrap()).exits(1);
        assert_eq!(again.each("/results/0/how/0"), ["accepted"], "{rerun}");
    }
}

#[test]
fn the_grammars_of_two_languages_are_not_mixed() {
    let suites =
        "suites: [{paths: x, lang: toy, impl: grammar}, {paths: y, lang: other, impl: grammar}]";
    let project = Project::new()
        .file("conform.yaml", suites)
        .file("x/a.md", ebnf("word = 'a' ;\n") + &block("", "a"))
        .file("y/b.md", ebnf("word = 'b' ;\n") + "```other\nb\n```\n");
    project.run("").exits(2).says("define an implementation for each language");
    project.run("--lang toy --deny-warnings").exits(0);
    project.run("--impl grammar --lang other --deny-warnings").exits(0);
}

#[test]
fn a_warning_is_given_once_at_its_markdown_line() {
    let config = "suites: [{paths: spec, lang: toy, impl: [one, two]}]
implementations:
  one: {grammar: &base {from: spec, start: word}}
  two: {grammar: {<<: *base, start: [word, spare]}}";
    let page =
        "> - ```ebnf\n>   word = 'a' | gone ;\n>   spare = 'b' ;\n>   idle = 'c' ;\n>   ```\n";
    let project = project(block("", "a")).file("conform.yaml", config).file("spec/syntax.md", page);
    let run = project.run("").exits(0).says("warning: spec/syntax.md:2: ");
    assert_eq!(run.stderr.matches("`gone`").count(), 1, "{}", run.stderr);
    project.run("--deny-warnings").exits(2);
    let ledger = project.run("list --unread").stdout;
    assert!(ledger.starts_with("spec/syntax.md:4: ") && ledger.lines().count() == 1, "{ledger}");
}

#[test]
fn no_grammar_is_an_error_with_a_remedy() {
    let project = Project::new().file("a.md", block("", "a"));
    project.run("a.md --impl grammar").exits(2).says("tagged `ebnf`");
    project.run("a.md --impl grammar:a.md").exits(2).says("finds no production in `a.md`");
    project.run("a.md --impl grammar:gone.ebnf").exits(2).says("`gone.ebnf`");
    project.run("a.md --impl gramar").exits(2).says("did you mean `grammar`?");
}

#[test]
fn no_report_replaces_a_grammar() {
    let named = with_keys("g.ebnf").file("g.ebnf", "word = 'a' ;");
    named.run("--report json=g.ebnf").exits(2).says("(a grammar)");
    let project = project(block("", "a"));
    project.run("spec/a.md --report json=spec/syntax.md").exits(2).says("an input of this run");
}
