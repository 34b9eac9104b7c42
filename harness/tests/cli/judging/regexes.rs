//! Look-around and back-references in the regexes of a config, and the limit on backtracking.

use crate::support::Project;

/// It takes exponential time on [`BAIT`].
const RUNAWAY: &str = r"(a*)*\1b";
const BAIT: &str = "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa!b";
const LIMIT: &str = "reached the limit on backtracking";

/// The dialect's keys stand on line 2 of the config.
fn project(dialect: &str, implementation: &str) -> Project {
    let config = format!(
        "dialects:\n  own: {{{dialect}}}\n\
         implementations:\n  sh: {{eval: 'sh {{file}}', {implementation}}}\n\
         suites:\n  - {{paths: t, dialect: own, lang: sh, phase: eval, impl: sh}}\n"
    );
    Project::new().file("conform.yaml", config)
}

#[test]
fn a_dialect_reads_with_look_around_and_back_references() {
    let dialect = r#"tags: [sh], split: '^(.)\1\1$',
      replace: {regex: '(?<=echo )X(?<n>\d)', with: '${n}'},
      rules: [{match: {text: 'exit (?!0)(?<status>\d)'}, words: 'exit={{ status }}'}],
      lines: [{regex: '(?<=# out: )(?<q>["/])(?<text>.*)\k<q>', is: output, when: q}]"#;
    let page =
        "```sh\necho X1 # out: /1/\n===\necho 2 # out: \"3\"\n+++\nexit 3\n---\nexit 0\n```\n";
    let run = project(dialect, "").file("t/a.md", page).report("");
    assert_eq!(run.verdicts(), "pass fail pass pass");
}

#[test]
fn a_group_of_a_record_may_stand_before_its_match() {
    let dialect = r"read: records, glob: '*.t', record: '(?<=(?<want>\d)\n)(?<text>echo.*)|\d',
      rules: [{when: not want, is: nothing}, {when: want, output: '{{ want }}'}]";
    let run = project(dialect, "").file("t/a.t", "1\necho 1\n2\necho 3\n").report("");
    assert_eq!(run.verdicts(), "pass fail");
}

#[test]
fn a_near_miss_is_derived_from_a_look_behind() {
    let dialect = "tags: [sh], lines: [{regex: '(?<=# expect: )(?<text>.*)', is: output}]";
    let page = "```sh\necho 1 # expect: 1\necho 2 # expcet: 2\n```\n";
    project(dialect, "").file("t/a.md", page).run("").says("write `# expect:`");
}

#[test]
fn an_implementation_is_read_with_them() {
    let keys = r#"rejects: {eval: '(?<!no )fault'}, crashes: '(\w+) \1!',
      diagnostics: '(?<=fault )(?<code>E\d)', replace: {regex: '(?<=at )\d+', with: N},
      stem: '(?<=# name )(?<stem>\w+)'"#;
    let page = "```sh eval error=E1\necho fault E1 >&2; exit 1\n```\n\
                ```sh\necho boom boom! >&2\n```\n\
                ```sh\n# name x\necho at 12 of 12 ${0##*/}\n```\n```output\nat N of 12 x.sh\n```\n";
    let dialect = "tags: [sh], words: read, followers: {output: output}";
    assert_eq!(
        project(dialect, keys).file("t/a.md", page).report("").verdicts(),
        "pass crash pass"
    );
}

#[test]
fn the_limit_is_an_error_while_reading() {
    for key in [
        format!("split: '{RUNAWAY}'"),
        format!("replace: {{regex: '{RUNAWAY}', with: x}}"),
        format!("lines: [{{regex: '{RUNAWAY}', is: output}}]"),
        format!("rules: [{{match: {{text: '{RUNAWAY}'}}, words: fail}}]"),
    ] {
        let page = format!("```sh\n# {BAIT}\n```\n");
        let run = project(&format!("tags: [sh], {key}"), "").file("t/a.md", page).report("");
        let run = run.exits(2).says(LIMIT).says("conform.yaml:2").says("t/a.md:1");
        assert_eq!(run.verdicts(), "", "{key}");
    }
    let records = project(&format!("read: records, glob: '*.t', record: '{RUNAWAY}'"), "");
    records.file("t/a.t", BAIT).run("").exits(2).says(LIMIT).says("t/a.t:1");
}

#[test]
fn the_limit_is_no_pass_while_running() {
    for key in [
        format!("crashes: '{RUNAWAY}'"),
        format!("diagnostics: '{RUNAWAY}'"),
        format!("rejects: {{eval: [1, '{RUNAWAY}']}}"),
        format!("stem: '(?<stem>){RUNAWAY}'"),
        format!("replace: {{regex: '{RUNAWAY}', with: x}}"),
    ] {
        let page = format!("```sh eval fail\necho {BAIT} >&2; exit 1\n```\n");
        let run = project("tags: [sh], words: read", &key).file("t/a.md", page).report("");
        assert_eq!(run.says(LIMIT).verdicts(), "crash", "{key}");
    }
}
