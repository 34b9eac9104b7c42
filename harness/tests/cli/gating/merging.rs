//! Shards, `conform report` and `conform diff`.

use crate::fakes::{block, project};
use crate::support::{Project, Run};

fn suite() -> Project {
    let cases = [block("", ":"), block("", "exit 1"), block("ignore", ":")].concat();
    project(cases.repeat(4)).file("b.md", cases.repeat(3)).file("yes", "#!/bin/sh\n")
}

#[test]
fn shards_merge_to_exactly_the_whole_run() {
    let project = suite();
    let whole = project.report(". --impl ./puppet").exits(1).stdout;
    for count in [3, 30] {
        let mut files = String::new();
        for index in (1..=count).rev() {
            let run = project.run(&format!(
                ". --impl ./puppet --shard {index}/{count} --report json={index}.json"
            ));
            assert_eq!(run.status, Some(i32::from(run.stdout.contains("FAIL"))), "{}", run.stderr);
            files += &format!(" {index}.json");
        }
        assert_eq!(project.report(&format!("report{files}")).exits(0).stdout, whole);
    }
}

#[test]
fn a_cases_shard_never_changes() {
    // Worked out apart from the harness, from the definition of FNV-1a.
    let run = project(block("", ":").repeat(12)).run("list a.md --lang toy --json --shard 2/3");
    assert_eq!(run.each("/id"), [10].map(|ordinal| format!("a::_top::{ordinal}")));
}

#[test]
fn a_missing_or_repeated_shard_is_an_error() {
    let project = suite();
    (1..=3).for_each(|index| {
        drop(
            project.run(&format!(". --impl ./puppet --shard {index}/3 --report json={index}.json")),
        )
    });
    project
        .run("report 1.json 3.json --report html=out.html")
        .exits(2)
        .says("shard 2/3 of `./puppet` is missing");
    project
        .run("report 1.json 2.json 3.json 2.json")
        .exits(2)
        .says("shard 2/3 of `./puppet` is given twice");
    project.run("report 1.json 2.json 3.json 1.json 2.json 3.json").exits(2).says("given twice");
    assert!(!project.path("out.html").exists());
    project.run(". --shard 0/3").exits(2).says("from 1 to N");
    project.run(". --impl ./puppet --shard 1/3 --filter nothing").exits(2).says("no case ran");
}

#[test]
fn runs_of_different_implementations_merge_to_one_run_of_both() {
    let project = suite();
    project.run(". --impl ./puppet --report json=1.json");
    project.run(". --impl ./yes --report json=2.json");
    assert_eq!(
        project.report("report 1.json 2.json").exits(0).stdout,
        project.report(". --impl ./puppet --impl ./yes").stdout
    );
    let project = project.file("a.md", block("", "changed"));
    project.run(". --impl ./yes --report json=2.json");
    project.run("report 1.json 2.json").exits(2).says("one revision");
}

#[test]
fn bazel_shards_by_its_variables() {
    let project = suite();
    let variables = [
        ("TEST_TOTAL_SHARDS", "3"),
        ("TEST_SHARD_INDEX", "0"),
        ("TEST_SHARD_STATUS_FILE", "status"),
        ("XML_OUTPUT_FILE", "test.xml"),
    ];
    let run = Run::of(
        project.command().args([".", "--impl", "./puppet", "--report", "json=-"]).envs(variables),
    );
    assert_eq!(run.stdout, project.report(". --impl ./puppet --shard 1/3").stdout);
    assert!(project.path("status").exists() && project.read("test.xml").contains("<testsuite"));
    Run::of(project.command().arg(".").envs(variables).env("TEST_SHARD_INDEX", "3"))
        .exits(2)
        .says("name no shard");
}

#[test]
fn bazel_filters_and_gives_the_temporary_folder() {
    let project = Project::new()
        .file("temp/keep", "")
        .file("a.md", "# One\n```sh\n```\n# Two\n```sh\ntest -e ../keep\n```\n");
    let run = |filter: &str| {
        let variables = [("TESTBRIDGE_TEST_ONLY", filter), ("TEST_TMPDIR", "temp")];
        let arguments = ["a.md", "--phase", "eval", "--impl", "sh {file}", "--report", "json=-"];
        Run::of(project.command().args(arguments).envs(variables))
    };
    assert_eq!(run("two").exits(0).each("/id"), ["a::two::1"]);
    run("three").exits(2).says("the filters match none");
}

#[test]
fn a_report_needs_only_the_required_fields_and_a_known_format() {
    let least = r#"{"format":1,"complete":true,"implementations":[{"name":"x","version":"1"}],"cases":[{"id":"d::s::1","path":"d.md",
        "line":8,"phase":"eval","informative":false,"results":[{"implementation":"x","verdict":"fail","known":false,"reason":null}]}]}"#;
    let project = Project::new()
        .file("1.json", format!("\u{feff}{least}"))
        .file("2.json", r#"{"format":2}"#)
        .file("3.json", "{\n\"format\":1,");
    project.run("report 1.json --report-dir out").exits(0).says("0 passed, 1 failed on x 1");
    assert_eq!(std::fs::read_dir(project.path("out")).unwrap().count(), 6);
    project.run("report 2.json").exits(2).says("upgrade conform");
    project.run("report 3.json").exits(2).says("3.json:2: this is not a JSON report");
}

#[test]
fn diff_tells_regressions_from_fixes_and_new_cases() {
    let diff = |old: &[(&str, &str)], new: &[(&str, &str)], options: &str| {
        let document = |cases: &[(&str, &str)]| {
            cases
                .iter()
                .map(|(name, script)| block(&format!("name={name}"), script))
                .collect::<String>()
        };
        let project = project(document(old));
        project.run("a.md --impl ./puppet --report json=old.json");
        let project = project.file("a.md", document(new));
        project.run(&format!("a.md --impl 'sh ./puppet' --report json=new.json {options}"));
        project.run("diff old.json new.json")
    };
    let old = [("a", ":"), ("b", "exit 1"), ("c", "exit 9"), ("d", ":")];
    let better =
        diff(&old, &[("a", ":"), ("b", ":"), ("c", "exit 1"), ("e", "exit 1")], "").exits(0);
    better
        .says("a::_top::b  fail -> pass")
        .says("regressions: 0, fixes: 1, other changes: 1, added: 1, removed: 1");
    let worse =
        diff(&old, &[("a", "exit 1"), ("b", "exit 9"), ("c", "exit 9"), ("d", "exit 77")], "")
            .exits(1);
    worse.says("a::_top::a  pass -> fail  a.md:1").says("regressions: 3,");
    diff(&old, &old, "--fail-fast -j1").exits(2).says("incomplete");
}

#[test]
fn a_shard_that_only_skips_is_idle_unless_every_shard_is() {
    let project = Project::new().file("a.md", "```brim\n1\n```\n```brim feature=absent\n2\n```\n");
    for index in 1..=5 {
        project.run(&format!("a.md --shard {index}/5")).exits(0);
        project.run(&format!("a.md --shard {index}/5 --feature absent")).exits(2);
    }
}

#[test]
fn shards_of_different_selections_do_not_merge_or_compare() {
    let project = suite();
    project.run(". --impl ./puppet --shard 1/2 --report json=1.json");
    project.run(". --impl ./puppet --shard 2/2 --report json=2.json --filter a::");
    project.run("report 1.json 2.json").exits(2).says("selected different cases");
    project.run("diff 1.json 2.json").exits(2).says("another shard");
}

#[test]
fn an_implementation_that_ran_nothing_is_named() {
    let project = suite().file("lacks", "#!/bin/sh\nexit 77\n");
    project.run(". --impl ./puppet --impl ./lacks").says("warning: no `toy` case ran on ./lacks");
}

#[test]
fn a_report_never_replaces_an_input() {
    let project = suite().file("known.yaml", "version: 1\n");
    let before = project.read("a.md");
    project
        .run("a.md --impl ./puppet --report markdown=./a.md")
        .exits(2)
        .says("an input of this run");
    project
        .run("a.md --impl ./puppet --baseline known.yaml --report json=known.yaml")
        .exits(2)
        .says("an input of this run");
    assert_eq!(
        (project.read("a.md"), project.read("known.yaml")),
        (before, "version: 1\n".to_owned())
    );
}

#[test]
fn runs_with_other_settings_are_neither_compared_nor_merged() {
    let project = suite()
        .file("o.yaml", "cases: {'a::_top::1': timeout=9s}")
        .file("c.yaml", "suites: [{paths: [.], lang: toy, features: [x]}]")
        .file("b.md", format!("---\nlayer: core\n---\n{}```other\n:\n```\n", block("", "true")));
    project.run(". --impl ./puppet --report json=whole.json");
    project.run(". --impl ./puppet --shard 1/2 --report json=1.json");
    for options in [
        ". --phase check",
        ". --feature x",
        ". --overlay o.yaml",
        ". --config c.yaml",
        ". --filter a::",
        ". --skip ::2",
        ". --where layer=core",
        "a.md",
    ] {
        project.run(&format!("{options} --impl ./yes --report json=other.json"));
        project.run("diff whole.json other.json").exits(2).says("other settings");
        project.run("report whole.json other.json").exits(2).says("other settings");
        project.run(&format!("{options} --impl ./puppet --shard 2/2 --report json=2.json"));
        project.run("report 1.json 2.json").exits(2).says("same PATHs");
    }
    for options in ["--lang other", "--dialect commonmark"] {
        project.run(&format!(". {options} --impl ./puppet --report json=other.json"));
        project.run("diff whole.json other.json").exits(2);
    }
    let harmless = "--lang toy --phase parse --dialect native -j1 --timeout 1m";
    project.run(&format!("./a.md b.md {harmless} --impl ./yes --report json=other.json"));
    project.run("diff whole.json other.json").exits(0);
    project.run("report whole.json other.json").exits(0);
}

#[test]
fn suites_with_settings_of_their_own_merge_and_then_compare() {
    let project = suite();
    project.run("a.md --impl ./puppet --report json=a.json");
    project.run("b.md --impl ./puppet --phase check --report json=b.json");
    project.run("report a.json b.json --report json=both.json").exits(0);
    project.run("diff both.json both.json").exits(0);
    project.run("diff both.json a.json").exits(2).says("other settings");
}

#[test]
fn implementations_that_do_not_pair_up_are_refused() {
    let project = suite();
    project.run(". --impl ./puppet --impl ./yes --report json=two.json");
    project.run(". --impl ./puppet --report json=one.json");
    project.run(". --impl ./puppet --impl 'sh ./yes' --report json=renamed.json");
    project.run("diff two.json one.json").exits(2).says("`./yes` is only in the old run");
    project.run("diff one.json two.json").exits(2).says("`./yes` is only in the new run");
    project.run("diff two.json renamed.json").exits(2).says("under the same names");
}

#[test]
fn an_old_run_that_stopped_early_vouches_for_nothing() {
    let project = suite();
    project.run(". --impl ./puppet --fail-fast -j1 --report json=old.json");
    project.run(". --impl ./puppet --report json=new.json");
    project.run("diff old.json new.json").exits(2).says("The old run is incomplete");
}

#[test]
fn a_report_can_deny_the_warnings_of_its_runs() {
    let project = project(block("", ":") + &block("", "exit 77"));
    project.run("a.md --impl ./puppet --report json=run.json").exits(0);
    project.run("report run.json").exits(0);
    project.run("report run.json --deny-warnings").exits(2);
}

#[test]
fn a_report_that_is_too_large_or_endless_is_refused_unread() {
    let project = suite();
    std::fs::File::create(project.path("big.json")).unwrap().set_len(3 << 30).unwrap();
    for command in
        ["report big.json", "diff big.json big.json", ". --impl ./puppet --rerun big.json"]
    {
        project.run(command).exits(2).says("big.json: this report is over the limit of 1 GiB");
    }
    project.run("report /dev/zero").exits(2).says("this is not a JSON report");
}

#[test]
fn a_long_report_opens_wherever_its_first_part_ends() {
    let project = suite();
    let rest = project.report(". --impl ./puppet").exits(1).stdout.split_off(1);
    let token = r#""more":[-1.5e+3,true,"é\u00e9"],"#;
    let project = (0..token.len()).fold(project, |project, shift| {
        let padding = " ".repeat((1 << 16) - 1 - shift);
        project.file(&format!("{shift}.json"), format!("{{{padding}{token}{rest}"))
    });
    for shift in 0..token.len() {
        project.run(&format!("report {shift}.json")).exits(0);
    }
}
