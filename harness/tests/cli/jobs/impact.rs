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

#[test]
fn a_migration_may_not_drop_alter_or_move_an_annotation() {
    let complain = r#"[ -z "$CONFORM_FEATURES" ] || [ old = new ] || exit 0
line=$(grep -n '#[~]' "$2" | cut -d: -f1); echo "$2:$line:1: error[E1]: bad" >&2; exit 1"#;
    let document = block("", &format!(": first #~ error E1 \"bad\"\n: second\n{complain}"));
    let migrate = |edit: &str| {
        let project = project(&document).file("edit.sed", format!("s/old/new/\n{edit}\n"));
        let script = project.path("edit.sed");
        let run = project.run(&format!("{IMPACT} --write --migrate 'sed -f {}'", script.display()));
        (run, project.read("a.md"))
    };
    for (edit, why) in [
        ("1s/ #.*//", "drops or alters the annotation"),
        ("1s/ E1//", "drops or alters the annotation"),
        ("1s/ #.*//; 2s/$/ #~ error E1 \"bad\"/", "moves the annotation"),
    ] {
        let (run, written) = migrate(edit);
        run.exits(1).says(why);
        assert_eq!(written, document);
    }
    let (run, written) = migrate("1s/^/: header\\\n/");
    run.exits(0);
    assert!(written.contains(": header\n: first #~ error E1"));
}

#[test]
fn a_shared_block_is_not_migrated_at_the_cost_of_another_case() {
    let needs_new = block("name=needy", r#"[ -z "$CONFORM_FEATURES" ] || [ $word = "n"ew ]"#);
    let others = [
        (block("name=other", r#"[ $word != "n"ew ]"#), "rejected"),
        (block("name=other feature=new", r#"[ $word != "n"ew ]"#), "rejected"),
        (block("name=other", "echo $word") + "```output\nold\n```\n", "the output differs"),
        (
            block("name=other fail", r#"echo "$2:2: error[E$word]: no" >&2; exit 1"#),
            "another reason",
        ),
    ];
    for (other, why) in others {
        for filter in ["", "--filter needy"] {
            let document = block("setup", "word=old") + &needs_new + &other;
            let project = project(&document);
            let run = project.run(&format!("{IMPACT} {MIGRATE} --write {filter}")).exits(1);
            run.says("it shares a block with a::_top::other").says(why);
            assert_eq!(project.read("a.md"), document);
        }
    }
    let project = project(block("setup", "word=old") + &needs_new + &block("fail", "exit 1"));
    project.run(&format!("{IMPACT} {MIGRATE} --write")).exits(0).says("wrote a.md");
}

#[test]
fn a_feature_that_changes_nothing_and_that_nobody_names_draws_a_warning() {
    let draft = format!("---\nid: fat-arrow\nstatus: draft\n---\n{}", block("", ":"));
    let project = project(block("", ":")).file("draft.md", draft);
    let impact = |feature: &str| project.run(&format!("impact {feature} . --impl ./puppet"));
    impact("fat-arrow --deny-warnings").exits(0);
    impact("fat-arow").exits(0).says("did you mean `fat-arrow`?");
    impact("tuples --deny-warnings").exits(2).says("`tuples` changes nothing, and no draft");
}

#[test]
fn with_no_feature_the_examples_that_fail_today_are_migrated() {
    let document = |word: &str| {
        block("", &format!("[ {word} = new ]")) + &block("", ": old") + &block("", ": old; exit 1")
    };
    for paths in ["", "spec", "spec/a.md"] {
        let project = project("").file("spec/a.md", document("old"));
        let command = format!("impact {MIGRATE} {paths} --impl ./puppet --lang toy");
        project.run(&command).exits(1).says("Of 3 examples, 2 fail today.").says("+[ new = new ]");
        assert_eq!(project.read("spec/a.md"), document("old"));
        project.run(&format!("{command} --write")).exits(1).says("repairs 1 of the 2");
        assert_eq!(project.read("spec/a.md"), document("new"));
    }
    project("").run("impact").exits(2).says("FEATURE");
}

#[test]
fn a_feature_may_have_the_name_of_a_folder() {
    let project = project(block("", OLD) + &block("feature=new", ":")).file("new/notes.txt", "");
    project.run(&format!("{IMPACT} {MIGRATE}")).exits(0).says("`new` breaks 1");
}
