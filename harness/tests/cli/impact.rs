//! `conform impact`.

use crate::fakes::{block, project};
use crate::support::Project;

const IMPACT: &str = "impact new . --impl ./puppet --lang toy";
/// Rejected under the feature, until `old` is spelt `new`.
const OLD: &str = r#"[ -z "$CONFORM_FEATURES" ] || [ old = new ] || { echo "$2:1: error[E9]: gone" >&2; exit 1; }"#;
const MIGRATE: &str = "--migrate 'sed s/old/new/ {file}'";

#[test]
fn only_normative_examples_that_change_are_listed() {
    let cases = [
        block("name=same", ":"),
        block("name=failing", "exit 1"),
        block("name=breaks", OLD),
        block("name=mends", "[ \"$CONFORM_FEATURES\" = new ]"),
        block("name=prints eval", "echo is $CONFORM_FEATURES"),
        block("name=has-it feature=new", OLD),
    ];
    let project = project(cases.concat())
        .file("draft.md", format!("---\nstatus: draft\n---\n{}", block("", OLD)));
    let run = project
        .run(IMPACT)
        .exits(1)
        .says("BREAKS a::_top::breaks  a.md:7")
        .says("a.md:8: error[E9]: gone");
    let run = run.says("MENDS a::_top::mends").says("CHANGES a::_top::prints").says("+is new");
    assert_eq!(run.stdout.matches("::_top::").count(), 3);
    run.says("Of 5 examples, `new` breaks 1, mends 1 and changes 1.");
}

#[test]
fn a_feature_that_is_not_supported_is_an_error() {
    Project::new()
        .file("a.md", "```brim\n1\n```\n")
        .run("impact typo a.md")
        .exits(2)
        .says("does not support the feature `typo`");
}

#[test]
fn a_migration_is_a_patch_until_it_is_written() {
    let stubborn = block("name=stubborn", ": old; [ -z \"$CONFORM_FEATURES\" ]");
    let document = |word: &str| {
        let shared = format!(
            "# Shared\n{}{}{}",
            block("setup", &OLD.replace("old", word)),
            block("", ":"),
            block("continue", &format!(": {word}"))
        );
        format!(
            "An old word.\n\n> ```toy\n> {}\n> ```\n{stubborn}{}{shared}",
            OLD.replace("old", word),
            block("", ": old")
        )
        .replace('\n', "\r\n")
    };
    let project = project(document("old"));
    let run = project
        .run(&format!("{IMPACT} {MIGRATE}"))
        .exits(1)
        .says("--- a/a.md\n")
        .says("\n+: new\r\n");
    let run = run.says("The migration repairs 3 of the 4 that break.");
    assert!(
        run.stdout
            .split("\n\n")
            .any(|part| part.contains("::stubborn") && part.contains("not mended"))
    );
    assert_eq!(project.read("a.md"), document("old"));
    project.run(&format!("{IMPACT} {MIGRATE} --write")).exits(1).says("wrote a.md");
    assert_eq!(project.read("a.md"), document("new"));
}

#[test]
fn a_migration_may_add_lines_or_work_in_place() {
    for command in ["'stdin:sed -e s/old/new/ -e 1i:'", "'sed -i -e s/old/new/ -e 1i:'"] {
        let project = project(block("", OLD));
        project.run(&format!("{IMPACT} --migrate {command} --write")).exits(0);
        assert_eq!(project.read("a.md"), block("", &format!(":\n{}", OLD.replace("old", "new"))));
    }
}

#[test]
fn a_migration_that_fails_or_gives_nothing_mends_nothing() {
    for (command, why) in [
        ("true", "gave no text"),
        ("false", "exited with status 1"),
        ("cat", "leaves it as it is"),
        ("'echo : done'", "printed a message"),
    ] {
        let project = project(block("", OLD));
        project.run(&format!("{IMPACT} --migrate {command} --write")).exits(1).says(why);
        assert_eq!(project.read("a.md"), block("", OLD));
    }
}

#[test]
fn an_example_that_only_prints_otherwise_is_migrated_and_left_to_bless() {
    let document = |word: &str| {
        block("", &format!("{}\necho {word}", OLD.replace("old", word))) + "```output\nold\n```\n"
    };
    let project = project(document("old"));
    project.run(&format!("{IMPACT} {MIGRATE} --write")).exits(1).says("not mended: it is migrated");
    assert_eq!(project.read("a.md"), document("new"));
}
