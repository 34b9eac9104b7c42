//! The examples of Argon's chapter, which has no fences: each is cut out by its line numbers.

use std::fs;
use std::ops::RangeInclusive;
use std::path::Path;

use crate::CorpusTest;
use crate::support::{Project, workspace_binary};

pub const TESTS: &[CorpusTest] = &[
    ("argon::the_chapters_tests_pass", the_chapters_tests_pass),
    ("argon::the_declarations_check", the_declarations_check),
    ("argon::the_functions_give_their_values", the_functions_give_their_values),
    ("argon::the_rules_derive_their_rows", the_rules_derive_their_rows),
    ("argon::only_mut_fields_are_updated", only_mut_fields_are_updated),
    ("argon::the_refused_programs_get_their_codes", the_refused_programs_get_their_codes),
    ("argon::the_examples_in_the_prose_hold", the_examples_in_the_prose_hold),
];

struct Chapter(String);

impl Chapter {
    fn read(corpora: &Path) -> Self {
        Self(fs::read_to_string(corpora.join("chapters/argon-struct-and-enum.txt")).unwrap())
    }

    /// These lines, counted from 1. They start a declaration, or the chapter's text has moved.
    fn program(&self, lines: RangeInclusive<usize>) -> String {
        let text = self.0.lines().collect::<Vec<_>>()[lines.start() - 1..*lines.end()].join("\n");
        assert!(text.starts_with("pub "), "no program at lines {lines:?}");
        text
    }

    /// The text of a line from the first `start` to the next `end`, both included.
    fn phrase(&self, line: usize, start: &str, end: &str) -> &str {
        let text = self.0.lines().nth(line - 1).unwrap();
        let text = &text[text.find(start).unwrap()..];
        &text[..text.find(end).unwrap() + end.len()]
    }

    /// The example of field modifiers, with the two types that it leaves undeclared.
    fn modifiers(&self) -> String {
        format!("type Company;\nenum Role {{ Clerk, Chief }}\n{}", self.program(113..=120))
    }
}

/// Asserts that a document's one case passes, both built in and through the binary.
#[track_caller]
fn passes(document: &str) {
    let project = Project::new().file("example.md", document);
    for implementation in ["reference".to_owned(), workspace_binary("argon-ref")] {
        let run = project.report(&format!("example.md --impl '{implementation}'"));
        assert_eq!(run.exits(0).verdicts(), "pass", "{document}");
    }
}

/// Asserts that the program holds exactly one test, which passes.
#[track_caller]
fn its_test_passes(source: &str) {
    let name = source.split_once("test \"").unwrap().1.split_once('"').unwrap().0;
    passes(&format!("```argon eval\n{source}\n```\n```output\nok {name}\n```\n"));
}

#[track_caller]
fn holds(declarations: &str, statements: &str) {
    its_test_passes(&format!("{declarations}\ntest \"claim\" {{ {statements} }}"));
}

/// Asserts that `phase` gives one error, `error`, on the last line that contains `culprit`.
#[track_caller]
fn is_refused(source: &str, phase: &str, culprit: &str, error: &str) {
    let mut lines: Vec<String> = source.lines().map(str::to_owned).collect();
    let line = lines.iter_mut().rfind(|line| line.contains(culprit)).unwrap();
    line.push_str(&format!(" //~ error {error}"));
    passes(&format!("```argon {phase}\n{}\n```\n", lines.join("\n")));
}

fn the_chapters_tests_pass(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    for lines in [46..=51, 55..=61, 96..=103] {
        its_test_passes(&chapter.program(lines));
    }
}

fn the_declarations_check(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    for source in [chapter.program(19..=29), chapter.modifiers()] {
        passes(&format!("```argon check\n{source}\n```\n"));
    }
}

fn the_functions_give_their_values(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    holds(
        &chapter.program(39..=42),
        "assert origin().y == 0; assert project_x(Point { ..origin(), x: 6 }) == 6;",
    );
    let comparison = chapter.phrase(77, "Msg::Text(\"hi\") ==", "== Msg::Text(\"hi\")");
    holds(
        &chapter.program(79..=83),
        &format!(
            "assert {comparison}; assert greeting() != blank(); assert blank().body == Msg::Empty;"
        ),
    );
}

fn the_rules_derive_their_rows(corpora: &Path) {
    let rules = Chapter::read(corpora).program(89..=92);
    holds(
        &format!("{rules}\nmutate learn(p: Person, n: Int) {{ update p set {{ age = n }}; }}"),
        "let p = insert Person { };
         assert HasNoAge(p) && !Adult(p, _);
         learn(p, 17);
         assert !HasNoAge(p) && !Adult(p, _);
         learn(p, 18);
         assert Adult(p, 18) && !Adult(p, 17);",
    );
}

fn only_mut_fields_are_updated(corpora: &Path) {
    let concept = Chapter::read(corpora).modifiers();
    let updating = |field: &str| {
        format!(
            "{concept}\nmutate copy(p: Person, q: Person) {{ update p set {{ {field} = q.{field} }}; }}"
        )
    };
    for field in ["name", "dob", "ssn"] {
        is_refused(&updating(field), "check", "mutate copy", &format!("AR2009 \"{field}\""));
    }
    for field in ["current_address", "current_employer", "current_role"] {
        let statements = format!(
            r#"let p = insert Person {{ ssn: "1", current_role: Clerk, current_address: "Quay" }};
               let q = insert Person {{ ssn: "2", current_role: Chief, current_address: "Hill",
                                        current_employer: insert Company {{ }} }};
               assert p.{field} != q.{field};
               copy(p, q);
               assert p.{field} == q.{field};"#
        );
        holds(&updating(field), &statements);
    }
    for (given, missing) in [("ssn: \"1\"", "current_role"), ("current_role: Clerk", "ssn")] {
        let source = format!("{concept}\nlet p = insert Person {{ {given} }};");
        is_refused(&source, "check", "let p", &format!("AR2010 \"{missing}\""));
    }
}

fn the_refused_programs_get_their_codes(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    is_refused(&chapter.program(65..=65), "check", "mut", "OE0253 \"`x`\"");
    is_refused(&chapter.program(69..=73), "check", "insert", "OE0252");

    is_refused(chapter.phrase(31, "enum Name", "| C"), "parse", "=", "OE0009");
    let cover = chapter.phrase(31, "pub kind", "Name");
    let pipes = chapter.phrase(31, "= A", "| B");
    is_refused(&format!("{cover} {pipes}"), "parse", "=", "OE0012");

    let generic = chapter.phrase(85, "enum Opt", ">");
    let applied = chapter.phrase(85, "Opt<Int", "Int>");
    let source = format!("{generic} {{ Full(T), Bare }}\nstruct Slot {{ held: {applied} }}");
    is_refused(&source, "check", "Slot", "OE0235");

    let statement = chapter.phrase(105, "match opt", "{} }");
    let source = format!("type T {{ n: Int }}\nmutate run(opt: Int?) {{ {statement} }}");
    is_refused(&source, "check", "match", "OE1319");

    let default = chapter.phrase(107, "field: Type", "= expr");
    is_refused(&format!("struct Slot {{ {default} }}"), "parse", "=", "OE0237");
}

fn the_examples_in_the_prose_hold(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    passes(&format!("```argon check\n{}\n```\n", chapter.phrase(31, "pub kind", "}")));

    let (one, other) = (chapter.phrase(44, "Row { a", "}"), chapter.phrase(44, "Row { b", "}"));
    holds(&chapter.program(46..=46), &format!("assert {one} == {other};"));

    let with_default = chapter.phrase(85, "let v", "};");
    let with_zero = chapter.phrase(94, "let r =", "};");
    for (option, claim) in [("Some(4)", "v == 4 && r == 4"), ("None", "v == 9 && r == 0")] {
        let bindings = format!("let d = 9; let opt: Int? = {option};");
        holds("", &format!("{bindings} {with_default} {with_zero} assert {claim};"));
    }
}
