//! `conform bless` on output that stands in comments, transcripts and side files.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::Project;

const COMMENTS: &str = r"lines: [{regex: '#> ?(?<text>.*)', is: output}]";
const GOLDEN: &str = "t --dialect golden --lang sh --impl 'sh {file}'";

/// A project whose one suite reads `t` in a dialect with these keys.
fn suite(keys: &str) -> Project {
    let config = format!(
        "suites: [{{paths: [t], lang: sh, dialect: mine, impl: 'sh {{file}}'}}]\n\
         dialects: {{mine: {{phase: eval, {keys}}}}}\n"
    );
    Project::new().file("conform.yaml", config)
}

fn markdown(keys: &str, document: impl AsRef<[u8]>) -> Project {
    suite(&format!("tags: [sh], {keys}")).file("t/a.md", document)
}

fn files(keys: &str) -> Project {
    suite(&format!("read: files, {keys}"))
}

fn fence(text: &str) -> String {
    format!("```sh\n{text}\n```\n")
}

/// Requires that a dry run leaves the file alone, and that blessing gives `new`, which passes.
#[track_caller]
fn becomes(project: &Project, arguments: &str, name: &str, new: impl AsRef<[u8]>) {
    let read = || fs::read(project.path(name)).ok();
    let old = read();
    project.run(&format!("bless --dry-run {arguments}")).exits(0).says(&format!("+++ b/{name}"));
    assert_eq!(read(), old);
    project.run(&format!("bless {arguments}")).exits(0);
    assert_eq!(read().unwrap().escape_ascii().to_string(), new.as_ref().escape_ascii().to_string());
    project.run(arguments).exits(0);
}

#[test]
fn comments_are_rewritten_added_and_removed() {
    for (old, new) in [
        ("echo 1 #> 0\necho 2 #> 2", "echo 1 #> 1\necho 2 #> 2"),
        ("seq 3\n  #> 2", "seq 3\n  #> 1\n  #> 2\n  #> 3"),
        ("echo 1\n#> 1\n#> 9\necho 2\n#> 2", "echo 1\n#> 1\necho 2\n#> 2"),
        ("seq 2\n#> x\necho z #> z", "seq 2\n#> 1\n#> 2\necho z #> z"),
        ("#> 1\nseq 2", "#> 1\n#> 2\nseq 2"),
        ("echo 1\n#>", "echo 1\n#> 1"),
    ] {
        becomes(&markdown(COMMENTS, fence(old)), "", "t/a.md", fence(new));
        becomes(&files(COMMENTS).file("t/a.sh", old), "", "t/a.sh", new);
    }
}

#[test]
fn a_file_keeps_its_line_ends_and_its_other_bytes() {
    let project = files(COMMENTS).file("t/a.sh", b"# \xff\r x\r\nseq 2 #\r\n#> 0\r\n");
    becomes(&project, "", "t/a.sh", b"# \xff\r x\r\nseq 2 #\r\n#> 1\r\n#> 2\r\n");
    let wide = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let old = "\u{feff}> ```sh\r\n> echo é; echo 2\r\n> #> 0\r\n> ```";
    becomes(&markdown(COMMENTS, wide(old)), "", "t/a.md", wide(&old.replace("0", "é\r\n> #> 2")));
}

#[test]
fn values_separators_and_followers_are_rewritten_where_they_stand() {
    let values = r"lines: [{regex: '^(?<code>.+)  # (?<text>.+)', is: output, source: 'echo $(({{ code }}))'}]";
    let follower = "indented: true, rules: [{match: {label: Prints}, is: output}]";
    let pieces = "separator: '.', split: '^===$'";
    let echoed = r#"lines: [{regex: '(?s)\A(?<text>.*)', is: output, source: 'echo {{ text.split()[0] }}; seq 2'}]"#;
    for (keys, old, new) in [
        (values, "```sh\n1 + 1  # 3\n```\n", "```sh\n1 + 1  # 2\n```\n"),
        (follower, "\tseq 2\n\nPrints\n\n\t0", "\tseq 2\n\nPrints\n\n\t1\n\t2"),
        (
            pieces,
            "```sh\nseq 2\n.\n===\necho a\n.\nb\n```\n",
            "```sh\nseq 2\n.\n1\n2\n===\necho a\n.\na\n```\n",
        ),
        (echoed, "```sh\nask\nold\n```\n", "```sh\nask\n1\n2\n```\n"),
    ] {
        becomes(&markdown(keys, old), "", "t/a.md", new);
    }
    let project =
        suite(&format!("read: records, {pieces}")).file("t/a.sh", "seq 2\n.\n0\n===\n:\n.\n");
    becomes(&project, "", "t/a.sh", "seq 2\n.\n1\n2\n===\n:\n.\n");
}

#[test]
fn built_in_transcripts_and_comments_are_blessed() {
    let run = |dialect: &str| format!("t --dialect {dialect} --impl 'sh {{file}}'");
    let old = "- ```console\n  $ seq 2\n  $ :\n  gone\n  $ echo a\n  b\n  $ echo '```'\n  ```\n";
    let new = "- ````console\n  $ seq 2\n  1\n  2\n  $ :\n  $ echo a\n  a\n  $ echo '```'\n  ```\n  ````\n";
    becomes(&Project::new().file("t/a.md", old), &run("console"), "t/a.md", new);
    let old = "    | seq 2\n    = 0\n\n    | echo a\n    = b\n    = c\n";
    let new = "    | seq 2\n    = 1\n    = 2\n\n    | echo a\n    = a\n";
    becomes(&Project::new().file("t/a.md", old), &run("falderal"), "t/a.md", new);
    let project = Project::new().file("t/a.lox", "echo 1 # // expect: 2\n");
    becomes(&project, &run("lox"), "t/a.lox", "echo 1 # // expect: 1\n");
}

#[test]
fn a_case_that_cannot_be_blessed_is_named_and_the_others_are_blessed() {
    let with = |rule: &str| format!("{COMMENTS}, rules: [{{when: ordinal == 2, {rule}}}]");
    let templated = r"lines: [{regex: '#> (?<text>.*)', is: output}, {regex: '#! (?<text>.*)', is: output, text: '<{{ text }}>'}]";
    let prompts = r"lines: [{regex: '^(?<text>echo .*)', is: source}, {regex: '^(#> )?(?<text>.*)', is: output}]";
    for (keys, text, why) in [
        (COMMENTS, "seq 2 #> 1", "which code they belong to"),
        (COMMENTS, ": #> 1", "which code they belong to"),
        (COMMENTS, "echo 1\n#> 1\nseq 2 3\n#> 3", "which code they belong to"),
        (COMMENTS, "printf '\\377'\n#> 1", "UTF-8"),
        (templated, "echo 1\n#! 1", "`text` template"),
        (prompts, "echo echo 1\n0", "would not read back"),
        (&with("matching: json"), "echo '{'\n#> 1", "prints no JSON"),
        (&with("matching: contains"), ":\n#> 1", "no text for `contains`"),
        (&with("matching: bytes"), "printf 1\n#> 1", "end in a line feed"),
        (&with("output: x"), "echo 1", "rule 1"),
    ] {
        let around = |value: &str| {
            let other = fence(&format!("echo 1\n#> {value}"));
            format!("{other}{}{other}", fence(text))
        };
        let project = markdown(keys, around("0"));
        project.run("bless").exits(1).says("t/a.md:5").says(why).says("2 cases blessed");
        assert_eq!(project.read("t/a.md"), around("1"), "{text}");
    }
    let records = "read: records, rules: [{source: '{{ code }}', output: '{{ out }}'}]";
    let project = suite(records).file("t/a.yaml", "- {code: echo 1, out: '0'}\n");
    project.run("bless").exits(1).says("is in its record");
    let records = format!("read: records, {COMMENTS}, rules: [{{source: '{{{{ code }}}}'}}]");
    let project = suite(&records).file("t/a.yaml", "- code: |\n    echo 1\n    #> 0\n");
    project.run("bless").exits(1).says("a record's value");
}

#[test]
fn a_loose_comparison_is_rewritten_only_where_it_fails() {
    for (matching, passing) in [("json", "[1,2]"), ("contains", "2]")] {
        let case = |stated: &str| fence(&format!("echo '[1, 2]'\n#> {stated}"));
        let keys = format!("{COMMENTS}, rules: [{{matching: {matching}}}]");
        let project = markdown(&keys, case(passing) + &case("3"));
        becomes(&project, "", "t/a.md", case(passing) + &case("[1, 2]"));
    }
}

#[test]
fn golden_files_get_the_exact_bytes_and_are_created() {
    let project = Project::new().file("t/a.sh", r"printf 'a\r\nb\0\377'").file("t/a.out", "old\n");
    becomes(&project, GOLDEN, "t/a.out", b"a\r\nb\0\xff");
    let project = project.file("t/a.sh", "printf old").file("t/a.out", "old\n");
    becomes(&project, GOLDEN, "t/a.out", "old");
    let project = project.file("t/b.sh", "echo b").file("t/quiet.sh", ":");
    project.run(&format!("bless --dry-run {GOLDEN}")).says("--- /dev/null\n");
    becomes(&project, GOLDEN, "t/b.sh.expected", "b\n");
    assert_eq!(fs::read_dir(project.path("t")).unwrap().count(), 5);
}

#[test]
fn a_side_file_of_a_document_keeps_its_encoding_and_gets_its_folder() {
    let keys = "rules: [{output: {file: 'out/{{ ordinal }}', default: ''}}]";
    let project = markdown(keys, fence("seq 2"));
    becomes(&project, "", "t/out/1", "1\n2\n");
    becomes(&project.file("t/out/1", "\u{feff}0\r\n"), "", "t/out/1", "\u{feff}1\r\n2\r\n");
}

#[test]
fn no_side_file_is_made_outside_the_project() {
    let outside = Project::new();
    let project = Project::new().file("t/a.sh", "echo a").file("t/b.sh", "echo b");
    symlink(outside.path("new"), project.path("t/a.sh.expected")).unwrap();
    project.run(&format!("bless {GOLDEN}")).exits(2).says("is a link to nothing");
    let project = files("rules: [{output: {file: out/a, default: ''}}]").file("t/a.sh", "echo a");
    symlink(outside.path(""), project.path("t/out")).unwrap();
    project.run("bless").exits(1).says("outside the project");
    assert_eq!(fs::read_dir(outside.path("")).unwrap().count(), 0);
}

#[test]
fn cases_that_share_a_place_must_want_the_same_text() {
    let variants = "variants: [x, y], rules: [{before: 'v={{ variant }}'}";
    let beside = format!("{variants}, {{output: {{file: a.out}}}}]");
    let within = format!("{variants}], {COMMENTS}");
    for (keys, name, comment) in [(&beside, "t/a.out", ""), (&within, "t/a.sh", "#> x\n")] {
        let project = |code: &str| {
            files(keys).file("t/a.sh", format!("{code}\n{comment}")).file("t/a.out", "x\n")
        };
        for (code, filter) in [("echo $v", ""), ("echo $v$v", ""), ("echo z", "--filter ::x")] {
            let project = project(code);
            let old = project.read(name);
            project.run(&format!("bless {filter}")).exits(1).says("in the same place");
            assert_eq!(project.read(name), old);
        }
        let project = project("echo z");
        becomes(&project, "", name, project.read(name).replace('x', "z"));
    }
    let project = files("rules: [{output: {file: '{{ file }}'}}]").file("t/a.sh", "echo a\n");
    project.run("bless").exits(1).says("a file that holds cases");
}

#[test]
fn the_members_of_a_group_get_their_own_output() {
    let keys = format!("{COMMENTS}, rules: [{{group: all}}]");
    let document = |a: &str, b: &str| {
        fence(&format!("x=5; echo 4 #> {a}")) + &fence(&format!("echo $x #> {b}"))
    };
    becomes(&markdown(&keys, document("0", "0")), "", "t/a.md", document("4", "5"));
}

#[test]
fn a_side_file_that_is_no_expected_text_is_left_alone() {
    let built = fs::read("/bin/sh").unwrap();
    for (name, old, kind) in [
        ("t/a.golden", &built[..], "not text"),
        ("t/a.out", b"#!/bin/sh\n", "a program"),
        ("t/a.out", b"PK\0", "not text"),
    ] {
        let project = Project::new().file("t/a.sh", "echo 1").file(name, old);
        project.run(&format!("bless {GOLDEN}")).says(&format!("side file `{name}` is {kind}"));
        assert_eq!(fs::read(project.path(name)).unwrap(), old);
    }
    let generator = Project::new().file("t/a.sh", "echo '#!new'").file("t/a.out", "#!old\n");
    becomes(&generator, GOLDEN, "t/a.out", "#!new\n");
}
