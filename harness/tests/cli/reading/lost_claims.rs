//! Claims that a dialect does not read, and values that give way to others, draw warnings.

use crate::dialect::conventions::{SH, adopted};
use crate::support::Project;

/// The warnings of `conform list`, one on each line.
#[track_caller]
pub fn warnings(project: &Project, arguments: &str) -> String {
    let run = project.run(&format!("list {arguments}")).exits(0);
    Vec::from_iter(run.stderr.lines().filter(|it| it.starts_with("warning"))).join("\n")
}

#[track_caller]
fn check(found: &str, wanted: &str, input: &str) {
    assert!(found.contains(wanted) && found.is_empty() == wanted.is_empty(), "{input}\n{found}");
}

/// Each row has a dialect, the name and the text of a file, and the warning, or none.
#[track_caller]
fn check_users(rows: &[(&str, &str, &str, &str)]) {
    for (dialect, name, text, wanted) in rows {
        let path = format!("t/{name}");
        check(&warnings(&adopted(dialect, SH).file(&path, text), &path), wanted, text);
    }
}

#[test]
fn a_native_claim_under_a_built_in_dialect_is_reported() {
    for (dialect, name, text, wanted) in [
        (
            "commonmark",
            "a.md",
            "```example fail\na\n.\na\n```\n",
            "a.md:1: this dialect reads no case words here, so `fail`",
        ),
        ("commonmark", "a.md", "```example table\na\n.\na\n```\n", ""),
        ("console", "a.md", "```sh exit=1\n$ true\n```\n", "`exit=1` is not checked"),
        (
            "console",
            "a.md",
            "```sh\n$ true\n```\n```bash fail\nfalse\n```\n",
            "a.md:4: this `bash` fence makes a claim",
        ),
        (
            "pycon",
            "a.md",
            "```pycon\n>>> 1\n1\n```\n```py\n1\n```\n```output\n2\n```\n",
            "a.md:8: this `output` fence",
        ),
        (
            "pycon",
            "a.md",
            "```pycon\n>>> x = 1 #~ error E1\n```\n",
            "a.md:2: this dialect reads no `~` annotation",
        ),
        (
            "maxon",
            "a.md",
            "```maxon error=E1\na\n```\n```exitcode\n0\n```\n",
            "`error=E1` is not checked",
        ),
        ("rustdoc", "a.md", "```rust fail\n1;\n```\n", "`fail` is not checked"),
        ("rustdoc", "a.md", "```rust,compile_fail,E0308\n1\n```\n", ""),
        (
            "rustdoc",
            "a.md",
            "```rust\n1; //~ warning \"a\"\n```\n",
            "a.md:2: this dialect reads no `~` annotation",
        ),
        (
            "golden --lang sh",
            "a.sh",
            ":\n# conform: exit=3\n",
            "a.sh:2: this dialect reads no `conform:` comment",
        ),
        (
            "native-files --lang sh",
            "a.sh",
            "# conform fail\n",
            "a.sh:1: this comment is not checked",
        ),
        ("native-files --lang sh", "a.sh", "# conform to the check list\n", ""),
        ("lox", "a.lox", "1; //~ error\n", "a.lox:1: this dialect reads no `~` annotation"),
        ("native-files --lang sh", "a.sh", "# conform: check\n: #~ error\n", ""),
        (
            "native --lang sh",
            "a.md",
            "```sh\n# conform: fail\n```\n",
            "a.md:2: a `conform:` comment in the code",
        ),
    ] {
        let project = Project::new().file(name, text);
        check(&warnings(&project, &format!("{name} --dialect {dialect}")), wanted, text);
    }
}

#[test]
fn a_native_claim_that_a_users_dialect_gives_a_meaning_is_quiet() {
    let plain = "tags: [sh]\nwords: ignore";
    check_users(&[
        (
            "tags: [sh]\nrules: [{is: nothing}, {when: tag == 'sh', is: case}]",
            "a.md",
            "```sh\n:\n```\n```lua fail\n```\n",
            "a.md:4: this `lua` fence makes a claim",
        ),
        (plain, "a.md", "```sh setup\n:\n```\n", "`setup` is not checked"),
        (
            &format!("{plain}\nrules: {{match: {{info: check}}, words: eval}}"),
            "a.md",
            "```sh check\n:\n```\n",
            "",
        ),
        (
            &format!("{plain}\nlines: {{regex: '#~ error', is: diagnostic}}"),
            "a.md",
            "```sh\n: #~ error\n```\n",
            "",
        ),
        (
            "read: records\nlang: sh\nrules: {source: '{{ run }}'}",
            "a.yaml",
            "- run: ': # conform: fail'\n",
            "a.yaml:1: this dialect reads no `conform:`",
        ),
    ]);
}

#[test]
fn a_second_value_is_reported() {
    let exits = "tags: [sh]\nfollowers: {status: exit, input: stdin}\nlines: [{regex: '# exit (?<text>.*)', is: exit}, {regex: '# in (?<text>.*)', is: stdin}]";
    let keys = "read: records\nlang: sh\nrules: [{source: ':'}, {when: out, output: '{{ out }}'}, {when: want, output: '{{ want }}'}]";
    let both = "both `exit=1` and `exit=2` are stated here";
    check_users(&[
        (exits, "a.md", "```sh\n: # exit 1\n: # exit 2\n```\n", &format!("a.md:3: {both}")),
        (exits, "a.md", "```sh\n: # exit 1\n: # exit 1\n```\n", ""),
        (exits, "a.md", "```sh exit=1\n: # exit 2\n```\n", both),
        (exits, "a.md", "```sh exit=1\n:\n```\n```status\n2\n```\n", both),
        (exits, "a.md", "```sh\n: # in a\n```\n```input\nb\n```\n", "give this case its `stdin`"),
        (
            "tags: [sh]\nrules: {merge: all}",
            "a.md",
            "```sh exit=1\n:\n```\n```sh exit=2\n:\n```\n",
            both,
        ),
        (
            "tags: [sh]\nrules: {words: parse}",
            "a.md",
            "```sh eval\n:\n```\n",
            "puts `parse` in the place of `eval`",
        ),
        (
            "tags: [sh]\nrules: {when: attrs.n, words: 'exit={{ attrs.n }}'}",
            "a.md",
            "```sh n=1 n=2\n:\n```\n",
            "both `n=1` and `n=2`",
        ),
        (
            "tags: [sh]\nname-comment: 'test:'",
            "a.md",
            "<!-- test: a -->\n<!-- test: b -->\n```sh\n:\n```\n",
            "a.md:2: this comment takes the place",
        ),
        (
            "tags: [sh]\nrules: {match: {text: 'out: (?<it>.*)'}, output: '{{ it }}'}",
            "a.md",
            "```sh\n: out: a\n: out: b\n```\n",
            "passes over `out: b`",
        ),
        (
            keys,
            "a.yaml",
            "- {out: a, want: b}\n",
            "both `out` and `want` give this case its `output`",
        ),
        (keys, "a.yaml", "- {out: a, want: a}\n- {out: a}\n- {want: a}\n", ""),
    ]);
    for (name, text, wanted) in [
        ("a.md", "```sh ignore=a ignore=b\n:\n```\n", "both `ignore=a` and `ignore=b`"),
        ("a.md", "```sh\n:\n```\n```output json pattern\n```\n", "both `json` and `pattern`"),
        ("a.md", "```sh\n:\n```\n```stdin json\n```\n", "input is not compared"),
        ("a.sh", "# conform: check\n# conform: eval\n", "a.sh:2: both `check` and `eval`"),
        (
            "a.sh",
            "# ---\n# output: a\n# ---\n:\n# ---\n# output: b\n# ---\n",
            "a.sh:5: this front matter is not read",
        ),
    ] {
        let dialect = if name == "a.md" { "native" } else { "native-files" };
        check(
            &warnings(
                &Project::new().file(name, text),
                &format!("{name} --lang sh --dialect {dialect}"),
            ),
            wanted,
            text,
        );
    }
}

#[test]
fn near_misses_of_every_kind_of_pattern_are_reported() {
    let blocks = |keys: &str| format!("tags: [sh, session]\nwords: ignore\n{keys}");
    let expect = &*blocks(
        "lines: [{regex: '// expect: (?<text>.*)', is: output}, {regex: '# => (?<text>.*)', is: output}]",
    );
    let label = &*blocks("rules: {match: {label: '^Output$'}, is: output}");
    let front = "read: files\nlang: sh\nfront: ['/*---', '---*/']\nrules: {when: front.negative, words: fail}";
    let records = "read: records\nlang: sh\neach: tests\nrules: [{source: '{{ run }}'}, {when: out is defined, output: '{{ out }}'}]\nlines: {regex: '# exit: (?<text>.*)', is: exit}";
    check_users(&[
        (expect, "a.md", "```sh\n: // expect 3\n```\n", "`// expect` is not checked"),
        (expect, "a.md", "```sh\n: // expect; 3\n```\n", "`// expect;` is not checked"),
        (expect, "a.md", "```sh\n: # expect: 3\n```\n", "`# expect:` is not checked"),
        (expect, "a.md", "```sh\n: # -> 3\n```\n", "`# ->` is not checked"),
        (expect, "a.md", "```sh\n: // expect this to be slow\nf({expect: 3})\n```\n", ""),
        (expect, "a.md", "```sh\n:\n```\n```sesion\n:\n```\n", "tag it `session`"),
        (label, "a.md", "```sh\n:\n```\nOuptut\n```\n```\n", "`Ouptut` is not checked"),
        (label, "a.md", "```sh\n:\n```\nOutputs are text.\n```\n```\n", ""),
        (
            &blocks("rules: {match: {info: broken}, words: fail}"),
            "a.md",
            "```sh borken\n:\n```\n",
            "`borken` is not checked",
        ),
        (
            &blocks("rules: {when: \"'# WRONG' in text\", words: fail}"),
            "a.md",
            "```sh\n#WRONG\n```\n",
            "`#WRONG` is not checked",
        ),
        (
            &blocks("rules: {when: \"'run' not in words\", is: nothing}"),
            "a.md",
            "```sh run\n:\n```\n```sh rnu\n:\n```\n",
            "did you mean `run`?",
        ),
        (
            &blocks("separator: '---'"),
            "a.md",
            "```sh\n:\n----\na\n```\n",
            "a.md:3: `----` is read as part of the case",
        ),
        (&blocks("separator: '---'"), "a.md", "```sh\n:\n---\n----\n```\n", ""),
        (
            "read: records\nlang: sh\nsplit: '^===$'",
            "a.sh",
            ":\n==\n:\n",
            "a.sh:2: `==` is read as part of the case",
        ),
        (front, "a.sh", "/*--\nnegative: true\n---*/\n", "a.sh:1: this front matter is not read"),
        (records, "a.yaml", "tests: [{run: ': #exit: 1'}]\n", "`#exit:` is not checked"),
        (records, "a.yaml", "tests: [{run: a, out: a}, {run: a, otu: a}]\n", "did you mean `out`?"),
        (
            "read: records\nlang: sh\nrules: {source: a, output: '{{ want.out }}'}",
            "a.yaml",
            "- want: {out: a, stderr: b}\n",
            "no rule reads the key `want.stderr`",
        ),
        (
            &format!("{front}\nwords: ignore"),
            "a.sh",
            "/*---\nthrows: a\n---*/\n",
            "no rule reads `throws` in the front matter",
        ),
        (
            "tags: [sh]\nfollowers: {prints: output}",
            "a.md",
            "```sh\n:\n```\n```prints fail\n```\n",
            "a.md:4: this dialect reads no case words here",
        ),
        (records, "a.yaml", "otu: a\ntests: [{run: a}]\n", "did you mean `out`?"),
    ]);
}

#[test]
fn near_misses_of_the_built_in_dialects_are_reported() {
    for (dialect, name, text, wanted) in [
        ("lox", "a.lox", "1; // [line 3] error at\n", "a.lox:1: this `// [line` is not checked"),
        ("lox", "a.lox", "1; /* expect: 1 */\n", "`* expect:` is not checked"),
        ("maxon", "a.md", "```maxon\na\n```\n```exit\n1\n```\n", "tag it `exitcode`"),
        (
            "maxon",
            "a.md",
            "```maxon\na\n```\n<!-- test: a -->\n",
            "a.md:4: no case follows this comment",
        ),
        (
            "pycon",
            "a.md",
            "```pycon\n>>> 1\n1\n```\n```pycon\n>> 1\n2\n```\n",
            "a.md:5: this block is not run",
        ),
        (
            "console",
            "a.md",
            "```console\n$ true\n```\n```console\n$false\n```\n",
            "a.md:4: this block is not run",
        ),
        (
            "falderal",
            "a.md",
            "    | a\n    = a\n\nText.\n\n    |a\n    = b\n",
            "a.md:6: this is no test",
        ),
        (
            "native --lang sh",
            "a.md",
            "```json fiel=a\n```\n```sh\n:\n```\n",
            "did you mean `file`?",
        ),
    ] {
        check(
            &warnings(&Project::new().file(name, text), &format!("{name} --dialect {dialect}")),
            wanted,
            text,
        );
    }
}

#[test]
fn a_file_whose_variants_are_all_left_out_by_different_rules_is_reported() {
    let dialect = "read: files\nlang: sh\nvariants: [a, b]\nrules:\n\
        - {when: \"variant == 'a' and 'X' in text\", is: nothing}\n\
        - {when: \"variant == 'b' and 'Y' in text\", is: nothing}";
    let project = adopted(dialect, SH).file("t/a.sh", "X").file("t/b.sh", "X Y");
    check(&warnings(&project, ""), "t/b.sh:1: each of its variants is left out", "");
}

#[test]
fn a_side_file_that_nothing_reads_is_reported_however_its_case_is_found() {
    let golden = Project::new().file("t/a.sh", "cat").file("t/a.out", "a").file("t/a.in", "a");
    for path in ["t", "t/a.sh"] {
        let run = golden.run(&format!("bless {path} --dialect golden --lang sh --impl {SH}"));
        run.says("t/a.in: no case reads this file");
    }
    let config = "suites: [{paths: [t, '!t/*.in'], dialect: golden, lang: sh}]";
    check(&warnings(&golden.file("conform.yaml", config), "t/a.sh"), "", config);
    let folders = "read: files\nlang: sh\nrules: {output: {file: expected, default: ''}, stdin: {file: input, default: ''}}";
    let named = "read: records\nlang: sh\nrules: {source: ':', output: {file: ['{{ id }}.want', '{{ id }}.ok'], default: ''}}";
    for (dialect, case, text, idle) in [
        (folders, "t/x/main.sh", ":", "t/x/expected.txt"),
        (folders, "t/x/main.sh", ":", "t/x/inptu"),
        (named, "t/a.yaml", "- id: one\n", "t/one.ok"),
        (named, "t/a.yaml", "- id: one\n", "t/two.want"),
    ] {
        let project = adopted(dialect, SH).file(case, text).file("t/one.want", "a");
        check(&warnings(&project, ""), "", idle);
        check(
            &warnings(&project.file(idle, "b"), ""),
            &format!("{idle}: no case reads this file"),
            idle,
        );
    }
}

#[test]
fn a_compiled_program_is_no_expected_output() {
    let program = b"\x7fELF\x02\x01\x01\0\0";
    let project = Project::new().file("t/a.sh", "echo a").file("t/a.out", program);
    project.run(&format!("bless t --dialect golden --lang sh --impl {SH}")).exits(0);
    assert_eq!(project.read("t/a.sh.expected"), "a\n");
    assert_eq!(std::fs::read(project.path("t/a.out")).unwrap(), program);
}

#[test]
fn a_language_that_the_config_states_is_not_called_inferred() {
    let config =
        |language: &str| format!("suites: [{{paths: t{language}}}]\nimplementations: {{a: {SH}}}");
    for (language, inferred) in [(", lang: sh", None), ("", Some("sh"))] {
        let project =
            Project::new().file("conform.yaml", config(language)).file("t/a.md", "```sh\n:\n```\n");
        assert_eq!(
            project.report("--impl a").exits(0).json()["inferred_language"].as_str(),
            inferred
        );
    }
}

#[test]
fn a_result_that_no_rule_takes_is_reported() {
    let labelled =
        "{extends: native, rules: [{match: {label: '^Output:'}, when: tag == '', is: output}]}";
    let commented = "{extends: native, lines: [{regex: '# => (?<text>.*)', is: output}]}";
    let case = "```toy\n:\n```\n";
    for (dialect, page, wanted) in [
        (
            labelled,
            format!("{case}\nOutput:\n\n    1\n"),
            "a.md:7: this block has the label of a result",
        ),
        (labelled, format!("{case}\nOutput:\n\n```json\n1\n```\n"), "the label of a result"),
        (labelled, format!("{case}\nOutput:\n\n```\n1\n```\n"), ""),
        (labelled, format!("{case}\nA picture:\n\n    1\n"), ""),
        ("{tags: [toy]}", format!("{case}```output\n1\n```\n"), "or a rule with `is: output`"),
        (
            commented,
            format!("```toy setup\n: # => 2\n```\n{case}"),
            "a.md:1: no case checks the output",
        ),
    ] {
        let config = format!("dialects: {{own: {dialect}}}");
        let project = Project::new().file("conform.yaml", config).file("a.md", &page);
        check(&warnings(&project, "a.md --dialect own --lang toy"), wanted, &page);
    }
}
