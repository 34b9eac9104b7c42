//! The native case syntax.

use crate::fakes::{block, listed, puppet};

#[test]
fn words_settle_the_phase_and_the_outcome() {
    let document = [
        block("", ":"),
        block("check,fail", ":"),
        block("error=E1", ":"),
        block("exit=2", ":"),
        block("", ": //~ error"),
        block("check", ":") + "```output\n```\n",
        block("fail", ":") + "```output\n```\n",
        "<!-- conform: eval fail -->\n\n".to_owned() + &block("", ":"),
        block("title=\"a fail b\" {1,3} linenums eval", ":"),
        "``` {.toy .check}\n:\n```\n".to_owned(),
    ];
    let run = listed(document.concat()).exits(0);
    assert_eq!(run.stderr, "");
    assert_eq!(
        run.each("/phase").join(" "),
        "parse check check eval check eval eval eval eval check"
    );
    assert_eq!(
        run.each("/expectation/outcome").join(" "),
        "accept reject reject-statically accept reject-statically accept reject reject accept accept"
    );
}

#[test]
fn slips_are_errors_with_a_line_and_a_remedy() {
    let case = block("", ":");
    let slips = [
        (block("evl", ":"), "a.md:1: unknown word `evl`; did you mean `eval`?"),
        (block("fial", ":"), "did you mean `fail`?"),
        (block("Check", ":"), "did you mean `check`?"),
        (block("eror=E1", ":"), "did you mean `error`?"),
        (block("error", ":"), "`error` needs a value"),
        (block("eval=false", ":"), "takes no value"),
        (block("phase=check", ":"), "`phase` is not a case word"),
        (block("exitcode=3", ":"), "did you mean `exit`?"),
        (block("", ": //~| error"), "points at its own line"),
        (block("parse check", ":"), "more than one phase"),
        (block("exit=256", ":"), "0 to 255"),
        (block("exit=1 fail", ":"), "cannot both"),
        (block("timeout=soon", ":"), "not a time-out"),
        (block("name=\"a b\"", ":"), "no spaces"),
        (block("ignore=\"why", ":"), "not closed"),
        (block("setup fail", ":"), "not a case"),
        (block("continue", ":"), "no earlier case"),
        (block("name=x", ":").repeat(2), "a.md:4: the case at line 1"),
        (case.clone() + &block("name=1", ":"), "a.md:4: the case at line 1"),
        (block("file=../x", ":") + &case, "leave the case's folder"),
        (block("file=/etc/x", ":") + &case, "leave the case's folder"),
        (block("file=x", ":") + &block("file=x/y", ":") + &case, "rename one"),
        (case.clone() + &block("file=x", ":"), "a.md:4: no case follows"),
        (case.clone() + "# Next\n```output\n```\n", "a.md:5: this `output` fence has no case"),
        (case.clone() + &"```output\n```\n".repeat(2), "a.md:6: the case at line 1 already has"),
        (case.clone() + "```ouput\n```\n", "did you mean `output`?"),
        (case.clone() + "```output patern\n```\n", "did you mean `pattern`?"),
        (block("check fail", ":") + "```output\n```\n", "never runs"),
        (
            "<!-- conform: fail -->\nProse.\n".to_owned() + &case,
            "a.md:1: this `conform:` comment has no fence",
        ),
        ("<!-- confrom: fail -->\n".to_owned() + &case, "did you mean `conform:`?"),
        (case.clone() + "```tyo eval\n```\n", "did you mean `toy`?"),
        (block("", ":\n: #~ eror E1"), "a.md:3: unknown annotation"),
        (block("", ": #~ error E1 loose words"), "in quotes"),
        (block("", "#~^ error"), "points above"),
    ];
    // In these, a sound case stands before the slip.
    let after_a_case = [
        "a.md:4: the case at line 1",
        "a.md:4: no case follows",
        "a.md:5: this `output` fence has no case",
        "did you mean `toy`?",
    ];
    for (document, message) in slips {
        let lines = listed(&document).exits(2).says(message).each("/line");
        assert_eq!(
            lines,
            Vec::from_iter(after_a_case.contains(&message).then_some("1")),
            "{document}"
        );
    }
}

#[test]
fn an_unknown_word_draws_a_warning() {
    listed(block("should_fail", ":")).exits(0).says("a.md:1: `should_fail` is not a case word");
}

#[test]
fn only_comments_are_annotations() {
    let run = listed(block("", "x = \"--~ error E1\"\n# ~ 5 ms\ny = a ~ error")).exits(0);
    assert_eq!(run.each("/expectation/outcome"), ["accept"]);
}

#[test]
fn setup_reaches_its_section_and_subsections() {
    let document = [
        "# A\n",
        &block("", "a1"),
        &block("setup", "s"),
        &block("", "a2"),
        "## B\n",
        &block("setup", "t"),
        &block("continue", "b1"),
        &block("continue", "b2"),
        "## C\n",
        &block("", "c"),
        "# D\n",
        &block("", "d"),
    ];
    let run = listed(document.concat());
    assert_eq!(
        run.each("/source"),
        ["a1\n", "s\na2\n", "s\na2\nt\nb1\n", "s\na2\nt\nb1\nb2\n", "s\nc\n", "d\n"]
    );
    assert_eq!(run.each("/id")[..3], ["a::a::1", "a::a::2", "a::b::1"]);
}

#[test]
fn diagnostics_in_borrowed_text_are_at_their_markdown_lines() {
    let report = "for n in 1 2 3 4; do echo \"$2:$n: error: at $n\" >&2; done; exit 1";
    let document = [
        block("setup", ":"),
        "\n".to_owned(),
        block("", ":"),
        "\n".to_owned(),
        block("continue", report),
    ];
    let run = puppet(&document.concat()).exits(1);
    run.says("a.md:2: error: at 1")
        .says("a.md:6: error: at 2")
        .says("a.md:10: error: at 3")
        .says("a.md:11: error: at 4");
}

#[test]
fn further_files_lie_beside_the_next_case_only() {
    let document = [
        "```json file=data/x.json\n42\n```\n",
        &block("", "cat data/x.json"),
        "```output\n42\n```\n",
        &block("", "[ ! -e data ]"),
    ];
    assert_eq!(puppet(&document.concat()).verdicts(), "pass pass");
}

#[test]
fn the_output_of_another_language_is_not_ours() {
    let run = listed(block("", ":") + "```sh\nls\n```\n```output\nx\n```\n")
        .exits(0)
        .says("a.md:7: this `output` follows a `sh` block");
    assert_eq!(run.each("/expectation/output"), ["null"]);
}

#[test]
fn a_case_covers_the_rule_it_follows_and_those_it_names() {
    let document = [
        "<!-- rule: a.b -->\nText.\n",
        &block("rule=c", ":"),
        "\nr[c]\nText.\n",
        &block("", ":"),
        "# Next\n",
        &block("", ":"),
    ];
    assert_eq!(listed(document.concat()).each("/rules"), [r#"["a.b","c"]"#, r#"["c"]"#, "null"]);
}

#[test]
fn an_ignored_case_is_skipped_with_its_reason() {
    let run = puppet(&(block("ignore=\"not yet, sorry\"", "exit 1") + &block("", ":"))).exits(0);
    assert_eq!(
        (run.verdicts(), run.each("/results/0/reason").remove(0)),
        ("skip pass".into(), "not yet, sorry".into())
    );
}

#[test]
fn a_block_that_looks_meant_to_run_draws_a_warning() {
    listed(block("", ":") + "```toy3\n```\n").exits(0).says("a.md:4: this `toy3` block is not run");
    listed(block("", ":") + "```eval fail\n```\n")
        .exits(0)
        .says("a.md:4: this block has no language");
    listed("---\nphase: check\n---\n".to_owned() + &block("", ":"))
        .says("write `conform: {phase: check}`");
}

#[test]
fn other_forms_of_comment_count_too() {
    let document = [
        "<!--- conform: fail --->\n",
        &block("", ":"),
        "{/* conform: fail */}\n\n",
        &block("", ":"),
        &block("", ": /*~ error E1 */"),
    ];
    assert_eq!(listed(document.concat()).each("/expectation/outcome"), ["reject-statically"; 3]);
}
