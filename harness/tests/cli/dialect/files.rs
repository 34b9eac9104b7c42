//! Files as cases: siblings, manifests, front matter, preludes and variants.

use std::os::unix::fs::symlink;

use crate::dialect::conventions::{SH, adopted};
use crate::support::Project;

const GOLDEN: &str = "t --dialect golden --lang sh --impl 'sh {file}'";
const FRONTED: &str = r#"
read: files
lang: sh
words: ignore
phase: eval
front: ["<<<", ">>>"]
root: lib
variants: "plain {{ front.also | default('') }}"
rules:
  - {prelude: lib/base, output: "{{ front.says[variant] }}"}
  - {when: front.uses, prelude: "lib/{{ front.uses }}"}
  - {when: variant == 'loud', before: mode=loud}"#;

fn fronted(front: &str) -> Project {
    let front: String = front.lines().flat_map(|line| ["# ", line, "\n"]).collect();
    adopted(FRONTED, SH)
        .file("lib/base", "word=${mode:-ebb}")
        .file("lib/twice", "word=$word$word")
        .file("t/deep/a.sh", format!("# Title\n# <<<\n{front}# >>>\necho $word"))
}

#[test]
fn golden_finds_each_spelling_and_expects_nothing_without_one() {
    let mut project = Project::new().file("t/none.sh", "echo surplus").file("t/quiet.sh", "true");
    for (stem, suffix) in
        ["a", "b", "c", "d"].into_iter().zip(["sh.expected", "golden", "sh.out", "out"])
    {
        project = project
            .file(&format!("t/{stem}.sh"), "echo $0")
            .file(&format!("t/{stem}.{suffix}"), format!("{stem}.sh\n"));
    }
    let project =
        project.file("t/empty.sh", "echo x").file("t/empty.expected", "").file("t/orphan.out", "x");
    assert_eq!(project.report(GOLDEN).exits(1).verdicts(), "pass pass pass pass fail fail pass");
    let unread = project.run(&format!("list --unread {GOLDEN}")).exits(0).stdout;
    assert!(unread.contains("t/orphan.out") && !unread.contains("golden"), "{unread}");
    project.run("t --dialect golden --impl 'sh {file}'").exits(2).says("`--lang`");
}

#[test]
fn a_file_keeps_its_bytes_and_the_lines_that_state_expectations() {
    let dialect = "read: files\nlang: sh\nlines: {regex: '^# out: (?<text>.*)$', is: output}";
    let text = "\u{feff}# out: a\r\n\r\n# out: b";
    let listed = adopted(dialect, SH).file("t/a.sh", text).run("list --json").exits(0);
    assert_eq!(listed.each("/source"), [text]);
    assert_eq!(listed.each("/expectation/output/text"), ["a\nb\n"]);
}

#[test]
fn a_file_that_is_not_utf8_is_never_rewritten() {
    let project =
        adopted("read: files\nlang: sh\nseparator: '---'", SH).file("t/a.sh", b"\xff\n---\nx\n");
    project.run("").exits(2).says("t/a.sh:1").says("not UTF-8");
}

#[test]
fn a_manifest_chooses_the_cases_and_may_not_name_what_is_missing() {
    let project = adopted("read: files\nlang: sh\nmanifest: list.txt", SH)
        .file("t/in/a.sh", "true")
        .file("t/in/b.sh", "true")
        .file("t/c.sh", "true");
    project.run("").exits(2).says("the manifest `list.txt`");
    let project = project.file("t/list.txt", "# For now\r\nin/a.sh\r\n\r\nc.sh\r\n");
    assert_eq!(project.report("").exits(0).each("/path"), ["t/c.sh", "t/in/a.sh"]);
    assert_eq!(project.report("t/in").exits(0).each("/id"), ["in/a::_top::1"]);
    project.run("list --unread").says("t/in/b.sh: the manifest `list.txt` does not list it");
    project.file("t/list.txt", "c.sh\nd.sh\n").run("").exits(2).says("t/list.txt:2");
}

#[test]
fn front_matter_chooses_preludes_and_variants() {
    let project = fronted("also: loud\nuses: twice\nsays: {plain: ebbebb, loud: loud}");
    let run = project.report("--where uses=twice").exits(1);
    assert_eq!(run.each("/id"), ["deep/a::_top::plain", "deep/a::_top::loud"]);
    assert_eq!(run.verdicts(), "pass fail");
    assert_eq!(fronted("uses: base\nsays: {plain: ebb}").report("").verdicts(), "pass");
}

#[test]
fn faulty_front_matter_is_an_error_at_its_line() {
    fronted("uses: twice\nsays: [open").run("").exits(2).says("t/deep/a.sh:5").says("front matter");
    fronted("")
        .file("t/deep/a.sh", "true\n# <<<\n")
        .run("")
        .exits(2)
        .says("t/deep/a.sh:2")
        .says("not closed");
}

#[test]
fn a_prelude_must_exist_within_the_suite() {
    let using = |name: &str| fronted(&format!("uses: {name}\nsays: {{plain: ebb}}"));
    using("absent").run("").exits(2).says("`lib/absent` is not in");
    using("../conform.yaml").run("").exits(2).says("leaves the suite");
    let (project, other) = (using("link"), Project::new().file("secret", "true"));
    symlink(other.path("secret"), project.path("lib/link")).unwrap();
    project.run("").exits(2).says("outside the project");
}

#[test]
fn data_above_a_case_keeps_its_place() {
    let dialect = "read: files\nlang: sh\nphase: eval\n\
                   rules: {filename: '{{ file }}', data: ['../lib', '*.txt'], output: ebb flow}";
    let project =
        adopted(dialect, SH).file("t/lib/first", "ebb").file("t/in/second.txt", "flow").file(
            "t/in/a.sh",
            "cd $(dirname $0); echo $(cat ../lib/first second.txt | sed 's/ebb/& /')",
        );
    assert_eq!(project.report("").verdicts(), "pass");
}

#[test]
fn a_native_file_has_words_annotations_and_front_matter() {
    let project = Project::new()
        .file("t/a.brim", "-- conform: parse fail\n1 +")
        .file("t/b.brim", "-- --------\n-- conform: parse fail\n1")
        .file("t/c.brim", "1 +  --~ error ELEX001\n$")
        .file("t/d.brim", "-- ---\n-- id: own\n-- conform:\n--   phase: check\n-- ---\nabsent")
        .file("t/e.brim", "1 + 1")
        .file("t/e.output", "3\n");
    let run = project.report("t --dialect native-files --lang brim");
    assert_eq!(run.verdicts(), "pass fail fail fail fail");
    assert_eq!(run.each("/id")[3], "own::_top::1");
    let project = project.file("t/a.brim", "-- conform: fial\n");
    project.run("t --dialect native-files --lang brim").exits(2).says("did you mean `fail`?");
}

#[test]
fn tidying_up_follows_no_link_that_a_case_has_left() {
    for (filename, swap) in
        [("in/a.sh", "rm -r in; ln -s KEPT in"), ("a.sh", "d=$PWD; cd /; rm -r $d; ln -s KEPT $d")]
    {
        let dialect =
            format!("read: files\nlang: sh\nphase: eval\nrules: {{filename: {filename}}}");
        let project = adopted(&dialect, SH).file("kept/a.sh", "as it was");
        let source = swap.replace("KEPT", project.path("kept").to_str().unwrap());
        let project = project.file("t/a.sh", source);
        project.run("").exits(0);
        assert_eq!(project.read("kept/a.sh"), "as it was");
    }
}
