//! Near misses are derived from what a dialect looks for, so a user's dialect has them too.

use super::conventions::{SH, adopted};
use crate::support::Project;

/// The lines of standard error that are warnings.
fn warnings(project: &Project, arguments: &str) -> Vec<String> {
    let run = project.run(&format!("list {arguments}")).exits(0);
    run.stderr.lines().filter(|it| it.starts_with("warning")).map(str::to_owned).collect()
}

/// With `sound` in place of the `@` in `text` the dialect is quiet, and with each slip it warns.
fn check(dialect: &str, (name, text): (&str, &str), sound: &[&str], slips: &[(&str, &str)]) {
    // The file is named, since a run of the whole suite would warn of the rules that it does not use.
    let with =
        |part: &str| warnings(&adopted(dialect, SH).file(name, text.replace('@', part)), name);
    for part in sound {
        assert_eq!(with(part), [""; 0], "{part}");
    }
    for (part, warning) in slips {
        let found = with(part);
        assert!(found.iter().any(|it| it.contains(warning)), "{part}: {found:?}");
    }
}

#[test]
fn a_mistyped_marker_of_a_line_is_reported_at_its_line() {
    check(
        "tags: [sh]\nlines: {regex: '# (?:prints|shows): (?<text>.+)', is: output}",
        ("t/a.md", "```sh\necho a # prints: a\necho b @\n```\n"),
        &["# prints: b", "# it prints b", "# paints b"],
        &[
            ("#prints: b", "a.md:3: `#prints:` is not checked; write `# prints:`"),
            ("# show: b", "a.md:3: `# show:` is not checked; write `# shows:`"),
            ("# Prints: b", "a.md:3: `# Prints:` is not checked"),
            ("# pritns: b", "a.md:3: `# pritns:` is not checked"),
            ("# prints:b", "a.md:3: this `# prints:` is not checked; make its line match"),
        ],
    );
}

#[test]
fn a_mistyped_label_word_or_attribute_is_reported() {
    let dialect = "tags: [sh]\nwords: ignore\nrules:\n\
        - {match: {label: '^Prints:'}, is: output}\n\
        - {when: \"'broken' in words or attrs.status\", words: fail}";
    let page = "```sh\n:\n```\n\nPrints:\n\n```\n```\n\n@\n:\n```\n";
    check(
        dialect,
        ("t/a.md", page),
        &["```sh broken", "```sh wrap title=a", "It prints:\n```"],
        &[
            ("```sh borken", "a.md:10: `borken` in `words` means nothing to this dialect"),
            ("```sh staus=1", "did you mean `status`?"),
            ("**Prints:**\n```", "a.md:11: `**Prints:**` is not checked; write `Prints:`"),
            ("Print:\n```", "a.md:11: `Print:` is not checked; write `Prints:`"),
        ],
    );
}

#[test]
fn a_mistyped_naming_comment_is_reported() {
    check(
        "tags: [sh]\nskip-comment: 'disabled:'",
        ("t/a.md", "<!-- @ -->\n```sh\n:\n```\n"),
        &["disabled: a", "note: a"],
        &[("disbaled: a", "a.md:1: `disbaled:` is not checked; write `disabled:`")],
    );
}

#[test]
fn a_mistyped_key_or_value_of_front_matter_is_reported() {
    check(
        "read: files\nlang: sh\nwords: ignore\nfront: ['<<', '>>']\n\
         rules: {when: \"front.negative or 'crashes' in front.flags\", words: fail}",
        ("t/a.sh", "<<\n@\n>>\n"),
        &["negative: true", "flags: [crashes, slow]", "author: me"],
        &[
            (
                "negativ: true",
                "`negativ` in the front matter is not checked; did you mean `negative`?",
            ),
            ("flags: [carshes]", "did you mean `crashes`?"),
        ],
    );
}

#[test]
fn an_expectation_under_another_tag_is_reported() {
    check(
        "tags: [sh]\nseparator: '=='\nlines: {regex: '# exits: (?<text>.+)', is: exit}",
        ("t/a.md", "```sh\n: # exits: 0\n```\n```lua\n@\n```\n"),
        &["a == b"],
        &[
            ("a\n==\nb", "a.md:4: this `lua` fence has a line of `==`, but is not run"),
            ("a # exits: 1", "a.md:4: this `lua` fence has a line with `# exits:`"),
        ],
    );
}

#[test]
fn a_native_claim_that_a_rule_leaves_out_is_reported() {
    check(
        "tags: [sh]\nwords: ignore\nrules: [{is: nothing}, {when: \"'run' in words\", is: case}]",
        ("t/a.md", "```sh run\n:\n```\n@\n```\n"),
        &["```sh\n:", "```sh eval ignore\n:", "```lua\n```\n```output\na"],
        &[
            ("```sh eval fail\n:", "a.md:4: this `sh` fence makes a claim"),
            ("```sh\n:\n```\n```output\na", "a.md:7: this `output` fence makes a claim"),
        ],
    );
}

#[test]
fn an_expected_value_that_counts_as_false_is_reported() {
    check(
        "read: records\nlang: sh\nrules: [{source: '{{ code }}'}, {when: sum, output: '{{ sum }}'}]",
        ("t/a.yaml", "- {code: a, sum: 1}\n- {code: b@}\n"),
        &["", ", sum: 2"],
        &[(", sum: 0", "a.yaml:2: `sum` counts as false here")],
    );
}

#[test]
fn a_rule_that_expects_a_text_and_never_applies_is_reported() {
    let dialect =
        "tags: [sh]\nrules:\n- {match: {text: 'gives (?<want>.*)'}, output: '{{ want }}'}";
    let with = |verb: &str| {
        warnings(&adopted(dialect, SH).file("t/a.md", format!("```sh\n: {verb} a\n```\n")), "")
    };
    assert_eq!(with("gives"), [""; 0]);
    assert!(with("yields")[0].contains("conform.yaml:8: this rule applies to no case"));
}

#[test]
fn a_namesake_of_a_side_file_is_reported_unless_the_case_names_it() {
    let golden = "t --dialect golden --lang sh";
    let suite =
        || Project::new().file("t/a.sh", "cat a.csv").file("t/a.out", "").file("t/a.csv", "");
    assert_eq!(warnings(&suite().file("t/a.md", ""), golden), [""; 0]);
    for name in ["t/a.err", "t/a.expected.txt", "t/a.exitcode"] {
        let found = warnings(&suite().file(name, "1"), golden);
        assert!(found[0].contains(&format!("{name}: no case reads this file")), "{found:?}");
    }
}

#[test]
fn a_typo_in_message_is_an_error_like_that_in_any_case_word() {
    let project = Project::new().file("a.md", "```brim fail mesage=\"a\"\n)\n```\n");
    project.run("a.md").exits(2).says("a.md:1: unknown word `mesage`; did you mean `message`?");
}

#[test]
fn a_separator_does_not_replace_a_side_file() {
    let project = adopted("tags: [sh]\nseparator: .\nrules: {output: {file: a.out}}", SH)
        .file("t/a.md", "```sh\necho a\n.\na\n```\n")
        .file("t/a.out", "b\n");
    assert_eq!(project.report("").says("so the case is skipped").verdicts(), "skip");
}
