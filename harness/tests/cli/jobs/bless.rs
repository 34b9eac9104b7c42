//! `conform bless`.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::fakes::{block, project};

const BLESS: &str = "bless a.md --impl ./puppet --lang toy";

/// The document after a bless that exits with `status`.
fn blessed(document: &str, status: i32) -> String {
    let project = project(document);
    project.run(BLESS).exits(status);
    project.read("a.md")
}

#[test]
fn text_is_replaced_and_a_missing_output_block_is_added() {
    let (both, prints) = (block("", "echo 1; echo oh >&2"), block("eval", "echo 2"));
    let quiet = block("eval", ":") + &block("check", "echo 3");
    assert_eq!(
        blessed(&format!("{both}```output\n0\n```\n```stderr\n```\n{prints}Prose.\n{quiet}"), 0),
        format!(
            "{both}```output\n1\n```\n```stderr\noh\n```\n{prints}```output\n2\n```\nProse.\n{quiet}"
        )
    );
}

#[test]
fn prefixes_are_kept_and_fences_lengthened() {
    let case = "> 1. ```toy eval\n>    printf 'a\\n\\n````\\n'\n>    ```";
    assert_eq!(
        blessed(case, 0),
        format!("{case}\n>    `````output\n>    a\n>\n>    ````\n>    `````")
    );
    let case = block("", "echo '~~~'");
    assert_eq!(
        blessed(&format!("{case}- ~~~output  \n  ~~~~~\n"), 0),
        format!("{case}- ~~~~output  \n  ~~~\n  ~~~~~\n")
    );
}

#[test]
fn only_text_is_ever_blessed() {
    let in_eval = |words: &str, script: &str| {
        block(words, &format!("[ $1 = eval ] || exit 0; echo new; {script}"))
            + "```output\nold\n```\n"
    };
    let unblessable = [
        in_eval("", "kill -SEGV $$"),
        in_eval("", "exit 1"),
        in_eval("exit=3", "exit 0"),
        in_eval("fail", "exit 0"),
        in_eval("timeout=100ms", "sleep 600"),
        in_eval("", "yes"),
        in_eval("", r"printf '\377'"),
        in_eval("", r"printf '\0'"),
        block("eval", "echo new; exit 1"),
        block("check", "echo bad >&2; exit 1") + "```stderr\n```\n",
    ];
    assert_eq!(blessed(&unblessable.concat(), 1), unblessable.concat());
}

#[test]
fn wildcards_stay_where_they_still_hold_and_swallow_no_change() {
    let case = block("", r"printf 'id 7\na\nb\nsum 5\nc\nend\n'");
    let document = |pattern: &str| format!("{case}```output pattern\n{pattern}\n```\n");
    assert_eq!(
        blessed(&document("id [..]\n...\nsum [..]\nd\nend"), 0),
        document("id [..]\n...\nsum [..]\nc\nend")
    );
    assert_eq!(blessed(&document("...\nsum 4\n...\nend"), 0), document("...\nsum 5\n...\nend"));
}

#[test]
fn the_mode_and_a_link_are_kept() {
    let project = project("").file("real/b.txt", block("eval", "echo 1"));
    fs::set_permissions(project.path("real/b.txt"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real/b.txt", project.path("link.md")).unwrap();
    project.run("bless link.md --impl ./puppet").exits(0).says("1 case blessed");
    assert!(
        project.path("link.md").is_symlink() && project.read("real/b.txt").contains("```output")
    );
    assert_eq!(fs::metadata(project.path("link.md")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(project.path("real")).unwrap().count(), 1);
}

#[test]
fn a_legacy_encoding_is_kept_and_what_it_cannot_hold_is_refused() {
    let document = |first: &[u8]| {
        [
            b"# Caf\xe9\n```toy\nprintf '\\303\\251'\n```\n```output\n",
            first,
            b"```\n```toy\nprintf '\\316\\261'\n```\n```output\n```\n",
        ]
        .concat()
    };
    let project = project(document(b""));
    project.run(BLESS).exits(1).says("a.md:7: this case is not blessed");
    assert_eq!(fs::read(project.path("a.md")).unwrap(), document(b"\xe9\n"));
}

#[test]
fn a_file_that_changed_during_the_run_is_refused() {
    let project = project("");
    let document =
        block("eval", &format!("echo 1; echo Edited. >> '{}'", project.path("a.md").display()));
    let project = project.file("a.md", &document);
    project.run(BLESS).exits(2).says("changed during the run");
    assert_eq!(project.read("a.md"), document + "Edited.\n");
}

#[test]
fn a_dry_run_shows_the_diff_and_a_plain_run_never_writes() {
    let document = block("", "echo 1") + "```output\n0\n```\n";
    let project = project(&document);
    project
        .run(&format!("{BLESS} --dry-run"))
        .exits(0)
        .says("--- a/a.md\n+++ b/a.md\n")
        .says("\n-0\n+1\n");
    project.run("a.md --impl ./puppet").exits(1);
    project.run(&format!("{BLESS} --impl 'sh {{file}}'")).exits(2).says("takes one implementation");
    assert_eq!(project.read("a.md"), document);
}

#[test]
fn another_dialects_expectation_is_blessed_in_its_own_form() {
    let project = project("```example\nnew\n.\nold\n```\n");
    project.run("bless a.md --dialect commonmark --impl stdin:cat").exits(0);
    assert_eq!(project.read("a.md"), "```example\nnew\n.\nnew\n```\n");
}

/// A case that prints `output`, inside the lists and quotes that `prefixes` open and continue.
fn printing(output: &str, stale: Option<&str>, (opening, continuing): (&str, &str)) -> String {
    let octal: String = output.bytes().map(|byte| format!("\\{byte:03o}")).collect();
    let text = block("eval", &format!("printf '{octal}'"))
        + &stale.map(|text| format!("```output\n{text}```\n")).unwrap_or_default();
    let prefixes = [opening].into_iter().chain(std::iter::repeat(continuing));
    prefixes.zip(text.lines()).map(|(prefix, line)| format!("{prefix}{line}\n")).collect::<String>()
        + "\nProse.\n\n"
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn after_a_bless_the_run_passes_and_a_second_changes_nothing(
        cases in prop::collection::vec((
            "((| |\t|    )(|a|é|```|````toy|~~~|---|> b|- c|# d|<!--|\\.\\.\\.)(| |\t)(\n|\n|\r\n|)){0,5}",
            prop::option::of("(stale\n|\n){0,2}"),
            prop::sample::select(vec![("", ""), ("  ", "  "), ("> ", "> "), (">", ">"), ("- ", "  "), ("10. > ", "    > "), ("-\t", "\t")]),
        ), 1..5),
        line_end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
        encoding in 0..3,
    ) {
        let text: String = cases.iter().map(|(output, stale, prefixes)| printing(output, stale.as_deref(), *prefixes)).collect();
        let encode = |text: &str| -> Vec<u8> {
            let text = text.replace('\n', line_end);
            if encoding == 2 { text.encode_utf16().flat_map(u16::to_be_bytes).collect() } else { text.into_bytes() }
        };
        let (head, tail) = (encode(if encoding == 0 { "# É\n\n" } else { "\u{feff}# É\n\n" }), encode("\nProse.\n\n"));
        let project = project([head.clone(), encode(&text)].concat());
        project.run(BLESS).exits(0);
        let once = fs::read(project.path("a.md")).unwrap();
        prop_assert!(once.starts_with(&head) && once.ends_with(&tail));
        project.run("a.md --impl ./puppet --lang toy").exits(0).says(&format!("{} passed", cases.len()));
        project.run(BLESS).exits(0).says("0 cases blessed");
        prop_assert_eq!(fs::read(project.path("a.md")).unwrap(), once);
    }
}

#[test]
fn a_known_failure_is_not_blessed() {
    let document = block("", "echo wrong") + "```output\nright\n```\n";
    let project =
        project(&document).file("known.yaml", "failures: {'a::_top::1': {verdict: fail}}");
    project.run(&format!("{BLESS} --baseline known.yaml")).exits(0).says("0 cases blessed");
    assert_eq!(project.read("a.md"), document);
}

#[test]
fn what_a_block_cannot_say_exactly_is_refused() {
    for (script, words, expected, why) in [
        (r"printf 'a\rb\n'", "", "a\nb", "lone carriage return"),
        ("echo 'a [..]'", "pattern", "b", "would match more than itself"),
        ("echo ...", "pattern", "b", "would match more than itself"),
        ("seq 3", "pattern", "...\nx\n...", "would hide the line that changed"),
        ("echo $$", "", "0", "a second run differs"),
        ("printf %05000000d 1", "", "0", "over 4 MiB"),
    ] {
        let refused = block("", script) + &format!("```output {words}\n{expected}\n```\n");
        let sound = block("eval", "echo ...");
        let project = project(format!("{refused}{sound}"));
        project.run(BLESS).exits(1).says("a.md:1: this case is not blessed").says(why);
        assert_eq!(project.read("a.md"), format!("{refused}{sound}```output\n...\n```\n"));
    }
}

#[test]
fn a_proposal_is_blessed_only_by_an_implementation_that_has_it() {
    let document = |head: &str, script: &str, output: &str| {
        format!("---\n{head}\n---\n{}```output\n{output}\n```\n", block("", script))
    };
    let proposal = "id: next\nstatus: proposal";
    let lacks = "[ -z \"$CONFORM_FEATURES\" ] || exit 77; echo now";
    let heeds = "[ -z \"$CONFORM_FEATURES\" ] || echo now";
    for (head, script, options, refusal) in [
        (proposal, "echo now", "--impl bare", Some("lacks its feature `next`")),
        (proposal, lacks, "--impl ./puppet", Some("lacks its feature `next`")),
        (proposal, "echo now", "--impl ./puppet", Some("add `--feature next`")),
        (proposal, "echo now; echo $$ >&2", "--impl ./puppet", Some("add `--feature next`")),
        ("status: proposal", "echo now", "--impl ./puppet", Some("give it an `id`")),
        (proposal, "echo now", "--impl able", None),
        (proposal, heeds, "--impl ./puppet", None),
        (proposal, "echo now", "--impl ./puppet --feature next", None),
        ("status: draft", "echo now", "--impl ./puppet", None),
    ] {
        let config = "implementations:\n  bare: {command: 'sh {file}', features: []}\n  \
                      able: {command: 'sh {file}', features: [next]}";
        let project = project(document(head, script, "meant")).file("conform.yaml", config);
        let run = project.run(&format!("bless a.md --lang toy {options}")).exits(0);
        run.says(refusal.unwrap_or("1 case blessed"));
        let output = if refusal.is_some() { "meant" } else { "now" };
        assert_eq!(project.read("a.md"), document(head, script, output));
    }
}
