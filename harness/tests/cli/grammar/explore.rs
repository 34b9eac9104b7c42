//! `conform explore` with a grammar. A second grammar, or a shell script, stands in for the parser.

use serde_json::Value;

use super::{draft, ebnf, project};
use crate::fakes::block;
use crate::support::{Project, Run};

const BRACES: &str = r#"program = { statement } ;
statement = "let" NAME "=" value ";" | value ";" | choice ;
choice = "if" value block [ "else" block ] ;
block = "{" { statement } "}" ;
value = operand { "+" operand } ;
operand = NAME | NUMBER | NAME "(" [ arguments ] ")" ;
arguments = value { "," value } ;
NAME = 'a'..'z' { 'a'..'z' } ;
NUMBER = '0'..'9' { '0'..'9' } ;
"#;

/// [`BRACES`] with a further statement, `else if`, a trailing comma and hexadecimal numbers.
fn richer() -> String {
    let edits = [
        ("| choice ;", "| choice | loop ;"),
        (r#""else" block"#, r#""else" ( block | choice )"#),
        (r#"{ "," value }"#, r#"{ "," value } [ "," ]"#),
        ("NUMBER = ", "NUMBER = '0x' { '0'..'9' | 'A'..'F' } | "),
    ];
    let edited = edits.iter().fold(BRACES.to_owned(), |all, (old, new)| all.replace(old, new));
    edited + "loop = \"while\" value block ;\n"
}

/// A spec with two examples, whose productions start on line 2 of `spec/syntax.md`.
fn pair(grammar: &str, parser: &str) -> Project {
    let config = "suites: [{paths: [spec], lang: toy, impl: [grammar, parser]}]
implementations:
  grammar: {grammar: {start: program, skip: '\\s+'}}
  parser: {grammar: {from: parser.ebnf, start: program, skip: '\\s+'}}
";
    project(block("parse", "let a = 1 + 2;") + &block("parse", "if a { f(a); }"))
        .file("conform.yaml", config)
        .file("spec/syntax.md", ebnf(grammar))
        .file("parser.ebnf", parser)
}

fn explore(project: &Project, arguments: &str) -> Run {
    project.run(&format!("explore --allow-unconfined --seed 1 {arguments}"))
}

/// For each finding: which side accepts it, and the production with its line.
fn drifts(run: &Run) -> Vec<String> {
    let describe = |finding: &Value| {
        let text = |key: &str| finding["drift"][key].as_str().unwrap();
        format!("{} {}:{}", text("accepted_by"), text("production"), finding["drift"]["line"])
    };
    let mut all = Vec::from_iter(run.json()["findings"].as_array().unwrap().iter().map(describe));
    all.sort();
    all
}

#[test]
fn nothing_is_found_where_the_two_agree() {
    explore(&pair(&richer(), &richer()), "--runs 600").exits(0).says("0 findings in 600 programs");
}

#[test]
fn each_thing_that_only_the_grammar_has_is_one_finding() {
    let run = explore(&pair(&richer(), BRACES), "--runs 500 --json").exits(1);
    let expected =
        ["grammar NUMBER:10", "grammar arguments:8", "grammar choice:4", "grammar loop:11"];
    assert_eq!(drifts(&run), expected, "{}", run.stdout);
}

#[test]
fn each_thing_that_only_the_parser_has_is_one_finding() {
    let run = explore(&pair(BRACES, &richer()), "--runs 500 --json").exits(1);
    let expected =
        ["parser NUMBER:10", "parser arguments:8", "parser choice:4", "parser statement:3"];
    assert_eq!(drifts(&run), expected, "{}", run.stdout);
}

#[test]
fn a_seed_gives_the_same_findings_on_any_number_of_threads() {
    let project = pair(BRACES, &richer());
    let [one, three] =
        ["-j1", "-j3"].map(|it| explore(&project, &format!("--runs 200 {it}")).exits(1));
    assert_eq!(one.stdout, three.stdout);
    one.says("`parser` accepts what the grammar does not: `)` after `,`")
        .says("See the production `arguments` at `spec/syntax.md:8`.");
}

#[test]
fn a_pasted_finding_is_not_found_again() {
    for project in [pair(BRACES, &richer()), pair(&richer(), BRACES)] {
        let found = explore(&project, "--runs 200").exits(1).says("4 findings");
        let project = project.file("spec/found.md", &found.stdout);
        project.run("--impl grammar").exits(0);
        explore(&project, "--runs 200").exits(0);
    }
}

#[test]
fn a_sound_choice_at_a_wrong_place_is_one_finding() {
    let any_target = BRACES.replace("\"let\" NAME", "\"let\" value");
    let no_empty_block = BRACES.replace("\"{\" {", "\"{\" statement {");
    let run = explore(&pair(&any_target, &no_empty_block), "--runs 300 --json");
    assert_eq!(drifts(&run), ["grammar block:5", "grammar statement:3"], "{}", run.stdout);
}

#[test]
fn a_parser_that_needs_no_semicolons_has_no_new_numbers() {
    let run = explore(&pair(BRACES, &BRACES.replace("\";\"", "[ \";\" ]")), "--runs 300 --json");
    assert_eq!(drifts(&run).len(), 1, "{}", run.stdout);
    run.says("leaving out `;`");
}

#[test]
fn a_draft_is_explored_only_if_the_parser_has_it() {
    let delta = "block = \"{\" { statement } \"}\" | \"do\" statement | \"then\" statement ;\n";
    let proposal = draft("short", &(ebnf(delta) + &block("parse", "if a do b;")));
    explore(&pair(BRACES, BRACES).file("spec/b.md", &proposal), "--runs 150").exits(0);
    let partly = BRACES.replace("\"}\" ;", "\"}\" | \"do\" statement ;");
    let run = explore(&pair(BRACES, &partly).file("spec/b.md", &proposal), "--runs 150");
    run.says("refuses: the alternative `\"then\" statement`").says("```toy parse feature=short");
}

#[test]
fn a_fragment_is_not_taken_for_a_program() {
    let project = pair(BRACES, BRACES).file("spec/a.md", block("parse start=value", "a + 1"));
    explore(&project, "--runs 100").exits(0).says("0 findings in 100 programs");
}

#[test]
fn a_later_error_of_a_command_for_all_phases_is_no_drift() {
    let script = "#!/bin/sh
case $(tr -d ' \\n' < $1) in
  a | ac) ;;
  b) echo 'error: undefined name' >&2; exit 1;;
  *) echo 'error: unexpected token' >&2; exit 1;;
esac
";
    let project = project(block("", "a"))
        .file("spec/syntax.md", ebnf("list = \"a\" | \"b\" | \"a\" \"c\" | \"b\" \"c\" ;\n"))
        .file("cc", script);
    let run = explore(&project, "--impl grammar --impl './cc {file}' --runs 12 --json");
    assert_eq!(drifts(&run), ["grammar list:2"], "{}", run.stdout);
    assert_eq!(run.json()["findings"][0]["source"], "b c\n");
    assert!(run.json()["notes"][0].as_str().unwrap().contains("does not say in which phase"));
}

#[test]
fn a_crash_of_the_parser_is_still_a_finding() {
    let script = "#!/bin/sh\n! grep -q b $2 || kill -SEGV $$\n";
    let project = project(block("", "a")).file("cc", script);
    explore(&project, "--impl grammar --impl ./cc --runs 3").exits(1).says("`./cc` crashes");
}

#[test]
fn a_grammar_alone_is_refused() {
    explore(&project(block("", "a")), "--runs 10")
        .exits(2)
        .says("a grammar alone has nothing to differ from");
}
