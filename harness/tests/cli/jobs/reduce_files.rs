//! `conform reduce` on files and records.

use crate::support::Project;

const CONFIG: &str = r"
suites: [{paths: [t], lang: sh, dialect: mine}]
dialects:
  mine:
    read: files
    words: ignore
    phase: eval
    front: ['---', '---']
    rules:
      - {output: '', filename: '{{ file }}', data: '*.inc'}
      - {when: front.needs, prelude: '{{ front.needs }}'}
    lines: [{regex: '#> (?<text>.*)', is: output}]
";
const SH: &str = "--impl 'sh {file}'";
/// A shell that prints `b` as `B`.
const FAULTY: &str = "#!/bin/sh\nsh \"$1\" | tr b B\n";

fn project(text: impl AsRef<[u8]>) -> Project {
    let project = Project::new().file("conform.yaml", CONFIG).file("faulty", FAULTY);
    project.file("lib", "idle=1\nsay() { echo \"$1\"; }\n").file("t/a.sh", text)
}

#[test]
fn a_file_keeps_its_front_matter_prelude_name_and_neighbours() {
    let front = "# ---\n# needs: lib\n# area: x\n# ---\n";
    let project = project(format!("{front}echo 1 #> 1\n. ./die.inc\necho 2 #> 2\n"))
        .file("t/die.inc", "case $idle$0 in 1*a.sh) kill -9 $$; esac\n");
    let reduced = project.run(&format!("reduce a::_top::1 {SH}")).exits(0).stdout;
    assert!(reduced.contains("needs: lib") && reduced.contains("area: x"), "{reduced}");
    assert!(reduced.ends_with("---\n. ./die.inc\n"), "{reduced}");
    assert_eq!(project.file("t/a.sh", reduced).report(SH).verdicts(), "crash");
}

#[test]
fn lines_of_output_go_with_their_code_and_the_rest_stay_true() {
    let project = project("echo a #> a\nx=1\necho b #> b\necho c\n#> c\n");
    let both = format!("--impl './faulty {{file}}' {SH}");
    let reduced = project.run(&format!("reduce a::_top::1 {both}")).exits(0).stdout;
    assert_eq!(reduced, "echo b #> b\n");
    let run = project.file("t/a.sh", reduced).report(&both);
    assert_eq!(
        (run.verdicts(), run.each("/results/1/verdict")),
        ("fail".into(), vec!["pass".into()])
    );
}

#[test]
fn a_golden_file_is_left_to_bless() {
    let project = Project::new().file("faulty", FAULTY).file("t/a.sh", "echo a\necho b\n");
    let arguments = format!("t --dialect golden --lang sh --impl './faulty {{file}}' {SH}");
    let run = project.file("t/a.out", "a\nb\n").run(&format!("reduce a::_top::1 {arguments}"));
    assert_eq!(run.exits(0).says("`t/a.out` is for the whole file").stdout, "echo b\n");
}

#[test]
fn a_file_that_is_not_utf8_is_refused() {
    project(b"kill -9 $$ # \xff\n")
        .run(&format!("reduce a::_top::1 {SH}"))
        .exits(2)
        .says("not UTF-8");
}

#[test]
fn a_record_becomes_a_native_case_with_its_prelude_whole() {
    let config = "suites: [{paths: [t], lang: sh, dialect: mine}]\n\
                  dialects: {mine: {read: records, phase: eval, rules: [{source: '{{ code }}', prelude: lib}]}}";
    let lib = "idle=1\ndie() { kill -9 $$; }\n";
    let project = Project::new().file("conform.yaml", config).file("lib", lib);
    let project = project.file("t/a.json", r#"[{"code": "echo 1\ndie\necho 2"}]"#);
    let reduced = project.run(&format!("reduce a::_top::1 {SH}")).exits(0).stdout;
    assert_eq!(reduced, format!("```sh setup\n{lib}```\n\n```sh eval\ndie\n```\n"));
    let pasted = Project::new().file("small.md", reduced);
    assert_eq!(pasted.report(&format!("small.md {SH}")).verdicts(), "crash");
}
