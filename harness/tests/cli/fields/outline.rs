//! A block's number in its section, and the other blocks of its document.

use super::{document, fence, sources};
use crate::dialect::conventions::{SH, adopted};

#[test]
fn the_number_is_that_of_the_id() {
    let sh = |info: &str| fence(&format!("sh {info}"), ":");
    let hidden = format!("<!-- conform:\n{}-->\n\n", sh(""));
    let text = [
        "# One\n",
        &hidden,
        &sh("setup"),
        &sh("file=x"),
        &sh(""),
        &sh("skip"),
        &sh("name=n"),
        &sh(""),
        "# One\n",
        &sh(""),
    ];
    let rules = "[{when: \"'skip' in words\", is: nothing}, {variables: {at: '{{ anchor }}::{{ number }}'}}]";
    let run = document(rules, &text.concat()).run("list --json --deny-warnings").exits(0);
    assert_eq!(run.each("/id").join(" "), "a::one::4 a::one::1 a::one::n a::one::3 a::one-1::1");
    assert_eq!(run.each("/variables/at").join(" "), "one::4 one::1 one::2 one::3 one-1::1");
}

#[test]
fn pieces_and_indented_blocks_are_numbered_too() {
    let dialect = "tags: [sh]\nindented: true\nsplit: '^==$'\nrules: {source: '{{ number }}'}";
    let text = fence("sh", "a\n==\nb") + "\n    c\n    ==\n    d\n\n" + &fence("sh", "==\ne");
    assert_eq!(sources(&adopted(dialect, SH).file("t/a.md", text)), ["1", "2", "3", "4", "5"]);
}

#[test]
fn each_case_is_compared_with_its_own_snapshot() {
    let rules = "{output: {file: 'shots/{{ stem }}-{{ anchor }}-{{ number }}.txt'}}";
    let text = ["# A b\n", &fence("sh", "echo 1"), &fence("sh", "echo 2")].concat();
    let project = document(rules, &text).file("t/shots/a-a-b-1.txt", "1\n");
    project
        .run("list")
        .exits(2)
        .says("t/a.md:5: its side file `t/shots/a-a-b-2.txt` does not exist");
    let project = project.file("t/shots/a-a-b-2.txt", "3\n").file("t/shots/a-a-b-0.txt", "");
    assert_eq!(project.report("").verdicts(), "pass fail");
    let unread = project.run("list --unread").stdout;
    assert_eq!(unread, "t/shots/a-a-b-0.txt: it is not Markdown (1 place)\n");
}

#[test]
fn the_number_cannot_decide_what_is_a_case() {
    let run = document("{when: number == 1, words: setup}", &fence("sh", ":")).run("list");
    run.exits(2).says("conform.yaml:8: ").says("cannot decide what is a case");
}

#[test]
fn a_group_keeps_its_meaning_under_the_name_of_a_field() {
    let rules = r"{match: {text: '(?<number>\d)(?<anchor>\w+)(?<blocks>.*)'}, when: anchor == 'parts',
        is: case, source: '{{ number }}{{ blocks }}'}";
    assert_eq!(sources(&document(rules, &format!("# Part\n{}", fence("sh", "7parts!")))), ["7!"]);
}

#[test]
fn a_case_imports_earlier_and_later_blocks() {
    let text = [
        fence("sh title=\"early.sh\"", "a=1"),
        fence("sh", ". ./early.sh; . ./late.sh; test $a$b$(cat data.txt) = 123"),
        "# Later\n".to_owned(),
        fence("sh name=late", "b=2"),
        fence("text title=\"data.txt\"", "3"),
    ];
    for files in [
        "[early.sh, late.sh, data.txt]",
        "['*', '*.sh']",
        "\"{{ blocks | join('\\n') }}\\nlate.sh\"",
    ] {
        let project = document(&format!("{{files: {files}}}"), &text.concat());
        assert_eq!(
            project.report("--deny-warnings").exits(0).verdicts(),
            "pass pass pass",
            "{files}"
        );
        assert_eq!(project.run("list --unread").stdout, "");
    }
}

#[test]
fn a_rule_names_a_block_and_a_template_reads_it() {
    let rules = "[{when: attrs.module, name: '{{ attrs.module }}'}, {match: {text: '^use (?<it>.+)'}, \
                 files: {'{{ it }}.sh': '{{ blocks[it] }}'}, source: '. ./{{ it }}.sh', output: hi}]";
    let library = fence("sh module=lib", "echo hi");
    let project = document(rules, &(fence("sh", "use lib") + &library));
    assert_eq!(project.report("").exits(0).verdicts(), "pass pass");
    let project = document(rules, &(fence("sh", "use lob") + &library));
    project.run("list").exits(2).says("a value that the item lacks").says("t/a.md:1");
    let project = document(rules, &(fence("sh", "use lib") + &library.repeat(2)));
    project
        .run("list")
        .exits(2)
        .says("t/a.md:1: this needs the block `lib`, and those at lines 4 and 7");
}

#[test]
fn a_negative_case_does_not_pass_for_want_of_its_import() {
    let run = |others: &str| {
        let text = fence("sh eval fail", ". ./lib.sh; exit 1") + others;
        document("{when: \"'lib' in text\", files: lib.sh}", &text).report("")
    };
    let library = fence("sh title=lib.sh", ":");
    assert_eq!(run(&library).exits(0).verdicts(), "pass pass");
    let missing = run(&fence("sh title=lob.sh", ":")).exits(2);
    assert_eq!(missing.says("t/a.md:1: it needs the file `lib.sh`").verdicts(), "pass");
    let doubled = run(&library.repeat(2)).exits(2);
    assert_eq!(doubled.says("both have that name").verdicts(), "pass pass");
    let broken = fence("sh eval fail title=lib.sh", "echo broken >&2; exit 1");
    assert_eq!(run(&broken).exits(1).verdicts(), "fail pass");
}

#[test]
fn two_blocks_cannot_be_one_file() {
    let text = fence("sh", ":") + &fence("text name=a", "1") + &fence("text title=a.sh", "2");
    let run = document("{files: '*.sh'}", &text).run("list").exits(2);
    run.says("t/a.md:1: this needs the block `a.sh`, and those at lines 4 and 7");
}

#[test]
fn a_claim_of_an_imported_block_is_still_missed() {
    let text = fence("sh", ":") + &fence("bash eval fail title=a.sh", ":");
    document("{files: '*'}", &text).run("list").says("warning: t/a.md:4: ");
}

#[test]
fn a_dialect_that_extends_code_has_these_fields_too() {
    for (base, tag, library) in [("native", "sh", "a"), ("rustdoc", "rust", "# a")] {
        let dialect = format!(
            "extends: {base}\nrules: {{files: '*.x', variables: {{n: '{{{{ number }}}}'}}}}"
        );
        let text = fence(tag, "b") + &fence(&format!("{tag} title=\"lib\""), library);
        let run = adopted(&dialect, SH).file("t/a.md", text).run("list --json").exits(0);
        assert_eq!(run.each("/variables/n"), ["1", "2"]);
        assert_eq!(run.each("/files/0/name"), ["lib.x", "null"]);
        assert_eq!(run.each("/files/0/source")[0], "a\n");
    }
}

#[test]
fn a_doubled_name_is_an_error_however_it_is_read() {
    let text = fence("sh", ":") + &fence("text name=a", "1").repeat(2);
    for read in ["blocks.a | default(1)", "blocks.get('a')", "blocks", "blocks.values() | join"] {
        let run = document(&format!("{{stdin: \"{{{{ {read} }}}}\"}}"), &text).run("list");
        run.exits(2).says("t/a.md:1: this needs the block `a`");
    }
}
