//! Sources, input and output as bytes, and both streams as one.

use crate::support::Project;

const ODD: [&[u8]; 6] =
    [b"no end", b"a\r\nb\r\n", b"\xef\xbb\xbfmark\n", b"n\0l\r", b"\xff\xfe\xe2\x82", b""];
const SERVER: &str = "#!/bin/sh\necho '{\"protocol\":1}'\nid=0\nwhile read -r request; do\n\
    id=$((id + 1)); echo '{\"id\":'$id',\"status\":\"accepted\"}'\ndone\n";

/// Each `.toy` file is a case, and what it prints is in its `.out`.
fn ruled(rule: &str, more: &str) -> Project {
    let dialect = "read: files, lang: toy, phase: eval";
    let output = "{matching: bytes, output: {file: '{{ stem }}.out', default: ''}}";
    let config = format!("dialects:\n  mine: {{{dialect}, rules: [{output}, {rule}]}}\n{more}");
    Project::new().file("conform.yaml", config)
}

fn on(implementation: &str) -> String {
    format!("t --dialect mine --impl '{implementation}'")
}

#[test]
fn a_source_and_its_input_arrive_as_they_are() {
    let mut project = ruled("{when: stem < 'j', stdin: {file: '{{ file }}'}}", "");
    for (index, bytes) in ODD.iter().enumerate() {
        for name in ["input", "source"] {
            let stem = format!("t/{name}{index}");
            project =
                project.file(&format!("{stem}.toy"), bytes).file(&format!("{stem}.out"), bytes);
        }
    }
    project.run(&on("cat {file}")).exits(0).says("12 passed");
    project.run(&(on("stdin:cat") + " --filter source")).exits(0).says("6 passed");
    project.run(&(on("sh -c cat {file}") + " --filter input")).exits(0).says("6 passed");
}

#[test]
fn text_around_a_source_that_is_not_utf8_leaves_its_bytes_alone() {
    let project =
        ruled("{before: top, prelude: lib.txt, after: bottom}", "").file("lib.txt", "lib\n");
    let project = project.file("t/a.toy", b"\xff\n").file("t/a.out", b"top\nlib\n\xff\nbottom\n");
    project.run(&on("cat {file}")).exits(0);
}

#[test]
fn the_diff_shows_a_difference_of_one_byte() {
    let pairs: [(&[u8], &[u8], &str, &str); 4] = [
        (b"a\n", b"a", "lacks the final newline", "-a\n+a\n\\ No newline at the end\n"),
        (b"a", b"a\n", "a final newline too many", "-a\n\\ No newline at the end\n+a\n"),
        (b"a\n", b"a\r\n", "only in its line ends", "-a\n+a\\r\n"),
        (b"\xfe\n", b"\xff\n", "only in bytes that are not UTF-8", "-\\xfe\n+\\xff\n"),
    ];
    for (expected, actual, remark, diff) in pairs {
        let project = ruled("", "").file("t/a.toy", actual).file("t/a.out", expected);
        let run = project.report(&on("cat {file}")).exits(1).says(remark);
        assert_eq!(
            run.each("/results/0/evidence/diffs/0/unified"),
            [format!("@@ -1 +1 @@\n{diff}")]
        );
        project.run(&on("cat {file}")).exits(1).says(remark);
    }
}

#[test]
fn an_expected_file_that_is_no_text_is_compared_as_bytes_under_any_comparison() {
    let project = ruled("{matching: trimmed}", "");
    let actual: [&[u8]; 3] = [b"\xff", b"\xfe", "\u{fffd}".as_bytes()];
    let project = (0..).zip(actual).fold(project, |project, (n, bytes)| {
        project.file(&format!("t/{n}.toy"), bytes).file(&format!("t/{n}.out"), b"\xff")
    });
    assert_eq!(project.report(&on("cat {file}")).verdicts(), "pass fail fail");
}

#[test]
fn replacements_and_hidden_paths_keep_the_other_bytes() {
    let config =
        "implementations:\n  sh: {command: 'sh {file}', replace: {text: old, with: new}}\n";
    let project = ruled("", config).file("t/a.toy", "printf '\\377 old %s' \"$0\"");
    project.file("t/a.out", b"\xff new case.toy").run(&on("sh")).exits(0);
}

#[test]
fn a_comparator_gets_the_exact_bytes() {
    let mut project = ruled("{matching: same}", "comparators: {same: 'cmp {expected} {actual}'}\n");
    let pairs: [(&[u8], &[u8]); 4] =
        [(b"\xff\r\n", b"\xff\r\n"), (b"\xff", b"\xfe"), (b"a", b"a\n"), (b"a\r\n", b"a\n")];
    for (n, (expected, actual)) in (0..).zip(pairs) {
        project = project.file(&format!("t/{n}.toy"), actual).file(&format!("t/{n}.out"), expected);
    }
    assert_eq!(project.report(&on("cat {file}")).verdicts(), "pass fail fail fail");
}

#[test]
fn a_server_skips_what_its_protocol_cannot_carry() {
    let rules = "{when: stem == 'b', stdin: {file: raw}}, {when: stem == 'd', streams: merged}";
    let project = ruled(rules, "").file("server", SERVER).file("t/raw", b"\xff");
    let project = project.file("t/a.toy", b"\xff").file("t/c.out", b"\xff");
    let project =
        ["b", "c", "d", "e"].iter().fold(project, |it, n| it.file(&format!("t/{n}.toy"), "x"));
    let run = project.report(&on("server:./server"));
    assert_eq!(run.verdicts(), "skip skip skip skip pass");
    for (reason, word) in
        run.each("/results/0/reason").iter().zip(["source", "input", "output", "merged"])
    {
        assert!(reason.contains(word), "{reason}");
    }
}

#[test]
#[cfg(feature = "reference")]
fn the_reference_gets_a_source_that_is_not_utf8() {
    let config = "dialects:\n  mine: {read: files, lang: brim, rules: [{words: parse fail}]}\n";
    let project = Project::new().file("conform.yaml", config).file("t/a.brim", b"-- \xff\n1\n");
    let project = project.file("t/b.brim", "-- \u{fffd}\n1\n");
    assert_eq!(project.report(&on("reference")).verdicts(), "pass fail");
}

#[test]
fn a_baseline_sees_a_change_in_bytes_that_are_not_utf8() {
    let project = ruled("{stdin: {file: a.in}}", "");
    let names = ["t/a.toy", "t/a.in", "t/a.out"];
    let mut project = names.iter().fold(project, |it, name| it.file(name, b"\xff"));
    let mut seen = std::collections::HashSet::new();
    for name in ["other"].into_iter().chain(names) {
        project = project.file(name, b"\xfe");
        project.run(&(on("false {file}") + " --baseline known.yaml --update-baseline")).exits(0);
        assert!(seen.insert(project.read("known.yaml")), "{name}");
    }
}

#[test]
fn merged_streams_keep_the_order_in_which_they_were_written() {
    let source = "echo 1; echo 2 >&2; echo 3; echo 4 >&2";
    let project = ruled("{when: stem != 'c', streams: merged}", "");
    let project = [("a", "1\n2\n3\n4\n"), ("b", "1\n3\n2\n4\n"), ("c", "1\n3\n")]
        .iter()
        .fold(project, |it, (n, out)| {
            it.file(&format!("t/{n}.toy"), source).file(&format!("t/{n}.out"), out)
        });
    assert_eq!(project.report(&on("sh {file}")).verdicts(), "pass fail pass");
}

#[test]
fn diagnostics_and_crashes_are_found_in_merged_streams() {
    let project = ruled(
        "{streams: merged, words: eval error=E1, output: error, matching: contains}",
        "",
    )
    .file("t/a.toy", "echo 'error[E1]: no' >&2; exit 1")
    .file("t/b.toy", "echo 'error[E2]: no' >&2; exit 1")
    .file(
        "t/c.toy",
        "echo 'error[E1]: no'; printf '==1==ERROR: %sSanitizer: SEGV\\n' Address >&2; exit 1",
    );
    assert_eq!(project.report(&on("sh {file}")).verdicts(), "pass fail crash");
}

#[test]
fn merged_streams_leave_no_stderr_to_expect() {
    let project = ruled("{streams: merged, stderr: ''}", "").file("t/a.toy", "echo no >&2");
    project.run(&on("sh {file}")).exits(2).says("has no `stderr`; keep one");
}
