//! What is said of a faulty rule, line or template.

use crate::dialect::conventions::{SH, adopted};

#[test]
fn a_fault_is_an_error_at_its_line_in_the_config() {
    let faults = [
        ("rules:\n  - {when: \"tag ==\", words: fail}", "syntax error"),
        ("rules:\n  - {when: \"'x' in txet\", words: fail}", "did you mean `text`?"),
        ("rules:\n  - {when: \"{{ tag }}\", words: fail}", "take off the braces"),
        ("rules:\n  - {when: \"tag }} or text\", words: fail}", "closes nothing"),
        ("lines:\n  - {regex: '#', is: output, when: \"tag) (}} a\"}", "closes nothing"),
        ("rules:\n  - {match: {text: '(open'}}", "regex"),
        ("rules:\n  - {match: {lable: a}}", "did you mean `label`?"),
        ("rules:\n  - {words: fial}", "did you mean `fail`?"),
        ("rules:\n  - {outptu: a}", "did you mean `output`?"),
        ("rules:\n  - {matching: jsno}", "did you mean `json`?"),
        ("rules:\n  - {output: \"{{ attrs.absent }}\"}", "t/a.md:1"),
        ("rules:\n  - {output: \"{{ attrs.absent | tojson }}\"}", "t/a.md:1"),
        (
            "rules:\n  - {before: \"{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}\"}",
            "steps",
        ),
        ("rules:\n  - {when: \"ordinal is divisibleby(0)\", words: fail}", "% 0"),
        ("rules:\n  - {before: \"{{ text | indent(99999999999) }}\"}", "steps"),
        ("rules:\n  - {before: \"{{ '%.99999999999f' | format(1.0) }}\"}", "steps"),
        ("rules:\n  - {before: \"{{ [1] * 9999999999 }}\"}", "too large"),
        ("lines:\n  - {regex: '# (?<txet>.*)', is: output}", "nothing reads the group `txet`"),
        ("lines:\n  - {regex: '#', is: output, at: next}", "are for a `diagnostic`"),
        ("lines:\n  - {regex: '#', is: outptu}", "did you mean `output`?"),
    ];
    for (fault, wanted) in faults {
        let project =
            adopted(&format!("tags: [sh]\n{fault}"), SH).file("t/a.md", "```sh\ntrue\n```\n");
        project.run("").exits(2).says("conform.yaml:8").says(wanted);
    }
}

#[test]
fn a_long_chain_is_refused_before_it_overflows_the_stack() {
    let with = |rule: String| {
        adopted(&format!("tags: [sh]\nrules:\n  - {rule}"), SH).file("t/a.md", "```sh\ntrue\n```\n")
    };
    let branches =
        |n| format!("{{name: 'a{{% if 0 %}}{}{{% endif %}}'}}", "{% elif 0 %}".repeat(n));
    let chains = [" or tag", " | trim", ".strip()", " ~ tag", " if tag else tag"].into_iter();
    let rules = chains.map(|link| link.repeat(20_000)).flat_map(|chain| {
        [format!("{{when: 'tag{chain}', name: a}}"), format!("{{name: '{{{{ tag{chain} }}}}'}}")]
    });
    for rule in rules.chain([branches(500)]) {
        with(rule).run("").exits(2).says("conform.yaml:8").says("more than 500 operators");
    }
    with(branches(499)).run("").exits(0);
}

#[test]
fn slices_and_counts_are_as_in_python_at_the_edges() {
    let rule = "{output: \"{{ 'tides'[3:0:-1] }} {{ words[::-1] | length }}{{ label[::-1] }} {{ tag.count('') }}\"}";
    let project = adopted(&format!("tags: [sh]\nphase: eval\nrules: {rule}"), SH)
        .file("t/a.md", "```sh\necho edi 0 3\n```\n```sh\necho edit 0 3\n```\n");
    assert_eq!(project.report("").verdicts(), "pass fail");
}

#[test]
fn a_key_of_another_reader_is_refused() {
    for (keys, wanted) in [
        ("each: cases", "`each` is for a dialect with `read: records`"),
        ("variants: [a, b]", "`variants` is for a dialect with `read: files`"),
        ("read: files\nindented: true", "`indented` is for a dialect with `read: markdown`"),
        ("read: records\neach: cases\nsplit: '^$'", "keep one"),
    ] {
        adopted(&format!("lang: sh\n{keys}"), SH)
            .run("")
            .exits(2)
            .says(&format!("conform.yaml:{}:", 6 + keys.lines().count()))
            .says(wanted);
    }
}

#[test]
fn a_missing_side_file_is_no_expectation_of_nothing() {
    let project = adopted("tags: [sh]\nrules: {output: {file: a.out}}", SH)
        .file("t/a.md", "```sh\ntrue\n```\n");
    project.run("").exits(2).says("t/a.md:1").says("`t/a.out` does not exist");
}

#[test]
fn the_blocks_of_a_section_merge_into_one_case() {
    let dialect = "tags: [sh]\nphase: eval\nrules: {merge: section}\nlines: {regex: '# (?<text>.*)', is: output}";
    let section = |wanted: u32| {
        format!("# S\n```sh\nx=1; echo $x # 1\n```\n```sh\necho $((x + 1)) # {wanted}\n```\n")
    };
    let project = adopted(dialect, SH).file("t/a.md", section(2) + &section(3));
    assert_eq!(project.report("").verdicts(), "pass fail");
}
