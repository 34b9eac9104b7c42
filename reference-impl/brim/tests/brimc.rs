//! The `brimc` binary as a person at a terminal meets it.

use std::io::Write;
use std::process::{Command, Stdio};

use conform_ref_common::limits::{CHAIN_LENGTH, NESTING_DEPTH};

struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Run {
    /// Each error as `CODE:LINE`.
    fn errors(&self) -> Vec<String> {
        let reports = self.stderr.split("error[").skip(1);
        reports
            .map(|report| {
                let (code, rest) = report.split_once(']').unwrap();
                let (_, place) = rest.split_once("<stdin>:").unwrap();
                format!("{code}:{}", place.split_once(':').unwrap().0)
            })
            .collect()
    }
}

fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_brimc"));
    command.env_remove("CONFORM_FEATURES").env_remove("CLICOLOR_FORCE");
    command
}

fn brimc(subcommand: &str, source: impl AsRef<[u8]>) -> Run {
    let mut child = command()
        .args([subcommand, "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(source.as_ref()).unwrap();
    let output = child.wait_with_output().unwrap();
    Run {
        status: output.status.code(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
fn each_subcommand_stops_after_its_phase() {
    let statuses = |source| ["parse", "check", "eval"].map(|phase| brimc(phase, source).status);
    assert_eq!(statuses("1 +"), [1, 1, 1].map(Some));
    assert_eq!(statuses("1 + true"), [0, 1, 1].map(Some));
    assert_eq!(statuses("zero = 0\n1 / zero"), [0, 0, 1].map(Some));
    assert_eq!(statuses("1 + 2"), [0, 0, 0].map(Some));
}

#[test]
fn only_eval_prints_values() {
    let printed = ["parse", "check", "eval"].map(|phase| brimc(phase, "1 + 2").stdout);
    assert_eq!(printed, ["", "", "3\n"]);
}

#[test]
fn trouble_outside_the_source_has_a_status_of_its_own() {
    for (arguments, status, culprit) in [
        (["check", "absent.brim"].as_slice(), 2, "absent.brim"),
        (&["polish", "-"], 2, "polish"),
        (&["check", "--feature", "telepathy", "-"], 77, "telepathy"),
    ] {
        let output = command().args(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(culprit), "{arguments:?}");
    }
}

#[test]
fn a_source_that_is_not_utf8_is_rejected_at_its_line() {
    let run = brimc("parse", b"a = 1\nb = \xff\n");
    assert_eq!((run.status, run.errors()), (Some(1), vec!["ELEX007:2".to_owned()]));
}

#[test]
fn a_diagnostic_shows_its_code_place_source_and_remedy() {
    let run = brimc("parse", "größe = 1\r\nall = list{größe,,}\r\n");
    for part in [
        "error[ESYN003]: extra comma",
        "--> <stdin>:2:18",
        "2 | all = list{größe,,}",
        "  |                  ^",
        "help: remove it",
    ] {
        assert!(run.stderr.contains(part), "{part:?} is not in:\n{}", run.stderr);
    }
}

#[test]
fn each_fault_is_reported_once_and_parsing_goes_on() {
    let source = "\
a = 1 +
b = f(1, 2
c = list{1 2 3, 4}
d = g(\"open)
e = a @ b =>
  1 => 2
  _ => 3
h = {
  a =>
    1 => * 2
    2 => 3
    3 -> 4
    _ => 5
}
i = {
Late := #{i32}
";
    let expected = [
        "ESYN001:1",
        "ESYN002:2",
        "ESYN001:3",
        "ELEX002:4",
        "ELEX001:5",
        "ESYN001:10",
        "ESYN001:12",
        "ESYN002:15",
    ];
    assert_eq!(brimc("parse", source).errors(), expected);
}

#[test]
fn check_warns_of_the_lists_that_a_match_misses() {
    let source = "\
lead :(crew :list[str]) str = {
  crew =>
    ()          => \"nobody\"
    (one)       => one
    (one, mate) => mate
}
";
    let run = brimc("check", source);
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    assert!(run.stderr.starts_with("warning["), "{}", run.stderr);
    assert!(run.stderr.contains("(_, _, _, ..)"), "{}", run.stderr);
}

#[test]
fn tokens_cover_trivia_and_take_the_longest_glyph() {
    let expected = r#"Identifier@0..2 "é"
BindModule@2..5 "::="
ErrOpen@5..8 "!!{"
Integer@8..11 "1u8"
Whitespace@11..12 " "
Comment@12..16 "-- c"
Newline@16..18 "\r\n"
"#;
    let run = brimc("tokens", "é::=!!{1u8 -- c\r\n");
    assert_eq!((run.status, run.stdout.as_str()), (Some(0), expected));
}

#[test]
fn the_tree_of_a_faulty_source_keeps_every_comma() {
    let expected = r#"Module@0..10
  ExprStatement@0..9
    ListExpr@0..9
      Identifier@0..4 "list"
      LeftBrace@4..5 "{"
      LiteralExpr@5..6
        Integer@5..6 "1"
      Comma@6..7 ","
      Error@7..8
        Comma@7..8 ","
      RightBrace@8..9 "}"
  Newline@9..10 "\n"
"#;
    let run = brimc("tree", "list{1,,}\n");
    assert_eq!((run.status, run.stdout.as_str()), (Some(1), expected));
}

/// `middle` with `depth` copies of `before` and `after` around it.
fn around(before: &str, middle: &str, after: &str, depth: usize) -> String {
    format!("{}{middle}{}", before.repeat(depth), after.repeat(depth))
}

#[test]
fn every_way_to_deepen_the_tree_meets_a_limit() {
    let depth = 4 * CHAIN_LENGTH;
    for source in [
        around("(", "1", ")", 200_000),
        around("", "1", "+1", 200_000),
        around("(", "", "", depth),
        around("{", "1", "}", depth),
        around("list{", "1", "}", depth),
        around("f :() i32 {", "1", "}", depth),
        around("(a) {", "1", "}", depth),
        around("() => ", "1", "", depth),
        around("a => _ => ", "1", "", depth),
        around("!", "a", "", depth),
        around("", "a", "?", depth),
        around("", "a", ".b()", depth),
        around("", "a", " :> i32", depth),
        around("(", "1", &format!("{})", "+1".repeat(CHAIN_LENGTH / 2)), 4),
        format!("T := {}", around("list[", "i32", "]", depth)),
        format!("T := {}", around("() ", "i32", "", depth)),
        format!("T := {}", around("", "i32", "?", depth)),
        format!("a => {} => 1", around("(", "b", ")", depth)),
    ] {
        let run = brimc("parse", &source);
        let outcome = (run.status, run.errors());
        assert_eq!(outcome, (Some(1), vec!["ESYN016:1".to_owned()]), "{source:.30}");
    }
}

#[test]
fn a_program_at_both_limits_runs() {
    let sum = around("", "0", " + 1", CHAIN_LENGTH);
    let run = brimc("eval", around("{", &sum, "}", NESTING_DEPTH - 1));
    assert_eq!(run.stdout, format!("{CHAIN_LENGTH}\n"), "{}", run.stderr);
}

#[test]
fn a_match_too_complex_to_analyse_is_refused() {
    let arms: String = (0..5000).map(|n| format!("  {n} => {n}\n")).collect();
    let run = brimc("check", format!("n = 1\nn =>\n{arms}"));
    assert_eq!((run.status, run.errors()), (Some(1), vec!["ELIM002:2".to_owned()]));
}

#[test]
fn a_match_that_takes_exponential_time_is_refused() {
    // Ten pigeons never fit in nine holes, so the arms cover every value; no short proof shows it.
    const HOLES: usize = 9;
    let cells = || (0..=HOLES).flat_map(|pigeon| (0..HOLES).map(move |hole| (pigeon, hole)));
    let arm = |value, is_tested: &dyn Fn((usize, usize)) -> bool| {
        let patterns = cells().map(|cell| if is_tested(cell) { value } else { "_" });
        format!("  ({}) => 1\n", Vec::from_iter(patterns).join(", "))
    };
    let mut arms = String::from_iter((0..=HOLES).map(|lost| arm("false", &|cell| cell.0 == lost)));
    for (pigeon, hole) in cells() {
        let shared = |other| arm("true", &|cell| cell == (pigeon, hole) || cell == (other, hole));
        arms.extend((0..pigeon).map(shared));
    }
    let types = Vec::from_iter(cells().map(|_| "bool")).join(", ");
    let source = format!("Loft := #{{{types}}}\nf :(loft :Loft) i32 = {{ loft =>\n{arms}}}\n");
    assert_eq!(brimc("check", source).errors(), ["ELIM002:2"]);
}

#[test]
fn a_deep_value_is_compared_printed_and_dropped() {
    let source = "\
Rope := |{ End, Knot :Rope }
tie :(rope :Rope, knots :i32) Rope = {
  knots =>
    0 => rope
    _ => tie(Rope|{ Knot = rope }, knots - 1)
}
long :() Rope = tie(tie(Rope|{ End }, 90000), 90000)
long() == long()
long()
";
    let run = brimc("eval", source);
    assert!(run.stdout.starts_with("true\n"), "{}", run.stderr);
    assert_eq!(run.stdout.matches("Knot").count(), 180_000);
}
