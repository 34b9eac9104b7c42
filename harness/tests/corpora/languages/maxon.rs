//! Maxon's own tests, its language reference, and the examples of its chapter on composite types.
//! The chapter has no fences: each example is cut out by its line numbers.

use std::fs;
use std::ops::RangeInclusive;
use std::path::Path;

use crate::CorpusTest;
use crate::support::{Project, Run, conform_in, workspace_binary};

pub const TESTS: &[CorpusTest] = &[
    ("maxon::every_block_is_listed", every_block_is_listed),
    ("maxon::its_own_tests_pass", its_own_tests_pass),
    ("maxon::no_block_of_the_reference_crashes", no_block_of_the_reference_crashes),
    ("maxon::the_chapters_types_run", the_chapters_types_run),
    ("maxon::the_chapters_statics_run", the_chapters_statics_run),
    ("maxon::the_chapters_interfaces_run", the_chapters_interfaces_run),
    ("maxon::the_chapters_generics_run", the_chapters_generics_run),
    ("maxon::the_chapters_extensions_run", the_chapters_extensions_run),
    ("maxon::the_chapters_tuples_run", the_chapters_tuples_run),
];

/// Two aliases that the chapter often uses without declaring them.
const INTEGER: &str = "typealias Integer = int(i64.min to i64.max)";
const REAL: &str = "typealias Real = float(f64.min to f64.max)";

/// Two programs of the reference return these statuses, which would otherwise read as crashes.
const STATUSES: &str = "version: 1
cases:
  \"reference::parameter-passing::1\": exit=11
  \"reference::closures::2\": exit=25
";

struct Chapter(String);

impl Chapter {
    fn read(corpora: &Path) -> Self {
        Self(fs::read_to_string(corpora.join("chapters/maxon-composite-types.txt")).unwrap())
    }

    /// These lines, counted from 1. Blank lines surround them, or the chapter's text has moved.
    fn example(&self, lines: RangeInclusive<usize>) -> String {
        let all: Vec<&str> = self.0.lines().collect();
        let is_whole = all[lines.start() - 2].is_empty() && all[*lines.end()].is_empty();
        assert!(is_whole, "no example at lines {lines:?}");
        all[lines.start() - 1..*lines.end()].join("\n")
    }
}

fn implementations() -> [String; 2] {
    ["reference".to_owned(), workspace_binary("maxon-ref")]
}

/// Asserts that a document's one case passes, both built in and through the binary.
#[track_caller]
fn passes(document: &str) {
    let project = Project::new().file("example.md", document);
    for implementation in implementations() {
        let run = project.report(&format!("example.md --impl '{implementation}'"));
        assert_eq!(run.exits(0).verdicts(), "pass", "{document}");
    }
}

fn program(declarations: &[&str], statements: &str) -> String {
    let declarations = declarations.join("\n");
    format!("{declarations}\nfunction main() returns ExitCode\n{statements}\nreturn 0\nend 'main'")
}

/// Asserts what is printed by `statements` and then by the string whose content is `shown`.
#[track_caller]
fn prints(declarations: &[&str], statements: &str, shown: &str, output: &str) {
    let source = program(declarations, &format!("{statements}\nprint(\"{shown}\")"));
    passes(&format!("```maxon eval exit=0\n{source}\n```\n```output\n{output}\n```\n"));
}

#[track_caller]
fn is_refused(declarations: &[&str], statements: &str, code: &str) {
    passes(&format!("```maxon check error={code}\n{}\n```\n", program(declarations, statements)));
}

fn count(values: &[String], wanted: &str) -> usize {
    values.iter().filter(|value| *value == wanted).count()
}

fn every_block_is_listed(corpora: &Path) {
    let run = Run::of(conform_in(&corpora.join("maxon")).args([
        "list",
        "specs",
        "--dialect",
        "maxon",
        "--json",
    ]))
    .exits(0);
    let skips = run.each("/skip");
    assert_eq!((skips.len(), count(&skips, "null")), (234, 202));
    assert_eq!(run.stderr, "");
}

fn its_own_tests_pass(corpora: &Path) {
    let arguments = ["specs", "--dialect", "maxon", "--feature", "strict"];
    for implementation in implementations() {
        let mut command = conform_in(&corpora.join("maxon"));
        command.args(arguments).args(["--impl", &implementation, "--report", "json=-"]);
        let run = Run::of(&mut command).exits(0);
        assert_eq!(count(&run.each("/results/0/verdict"), "pass"), 202, "on {implementation}");
    }
}

/// Most of the blocks are fragments, so to reject one is as good an answer as to run it.
fn no_block_of_the_reference_crashes(corpora: &Path) {
    let reference = fs::read(corpora.join("maxon/LANGUAGE_REFERENCE.md")).unwrap();
    let project = Project::new().file("reference.md", reference).file("overlay.yaml", STATUSES);
    let arguments = "reference.md --lang maxon --phase eval --overlay overlay.yaml";
    for implementation in implementations() {
        let run = project.report(&format!("{arguments} --impl '{implementation}'")).exits(1);
        let verdicts = run.each("/results/0/verdict");
        assert_eq!(verdicts.len(), 328);
        for (id, verdict) in run.each("/id").iter().zip(&verdicts) {
            assert!(verdict == "pass" || verdict == "fail", "{id}: {verdict} on {implementation}");
        }
        assert_eq!(verdicts[0], "pass", "the first block is a whole program");
    }
}

fn the_chapters_types_run(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    let point = chapter.example(9..=12);
    prints(&[&point], &chapter.example(18..=19), "{p.y} {origin.x}", "20 0");
    prints(&[&point], &chapter.example(48..=50), "{xVal} {p.x}", "10 15");

    let counter = chapter.example(33..=40);
    prints(&[INTEGER, &counter], "let c = Counter.create(6)", "{c.value} {c.version}", "6 0");

    let (methods, calls) = (chapter.example(56..=65), chapter.example(80..=83));
    prints(&[REAL, &methods], &calls, "{p3.x} {p3.y} {mag:.2}", "15 30 22.36");

    let siblings = chapter.example(89..=97);
    prints(&[INTEGER, &siblings], "let c = Calculator{base: 3}", "{c.quadruple()}", "12");
}

fn the_chapters_statics_run(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    let (factories, calls) = (chapter.example(105..=117), chapter.example(121..=123));
    prints(&[REAL, &factories], &calls, "{p1.x} {p2.y} {mag:.2}", "0 20 22.36");
    prints(&[&chapter.example(145..=153)], &chapter.example(157..=160), " {c2.id}", "21000 2");

    let blank = "{WSCache.isWhitespace(' ')} {WSCache.isWhitespace('k')}";
    prints(&[&chapter.example(210..=215)], "", blank, "true false");
    prints(&[&chapter.example(219..=229)], "", "{Defaults.getOrigin().y}", "0");
    prints(&[&chapter.example(233..=239)], "", "{Lookup.get(1)} {Lookup.get(3)}", "20 -1");

    // These two declare their factories with a leading underscore, and call them without it.
    prints(&[&chapter.example(186..=196)], "", "{Config.instance().value}", "42");
    prints(&[&chapter.example(243..=254)], "", "{Cache.b.n} {Cache.a.n}", "20 10");
}

fn the_chapters_interfaces_run(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    let (interface, point) = (chapter.example(260..=262), chapter.example(266..=272));
    prints(&[&interface, &point], "let p = Point{x: 1, y: 2}", "{p.hash()}", "63");

    let conformer = |interface: &str, method: &str| {
        format!(
            "type Stub implements {interface}
             function {method}() returns Integer\nreturn 7\nend '{method}'\nend 'Stub'"
        )
    };
    let (render, stub) = (chapter.example(290..=295), conformer("Drawable", "draw"));
    prints(&[INTEGER, &render, &stub], "let stub = Stub{}", "{render(stub)}", "7");
    is_refused(&[INTEGER, &render], "print(render(true))", "E3005");

    prints(&[INTEGER, &chapter.example(303..=314)], "", "{makeProducer().produce()}", "42");

    let (holder, stub) = (chapter.example(320..=328), conformer("Tagged", "tag"));
    prints(&[INTEGER, &holder, &stub], "let h = Holder.create(Stub{})", "{h.t.tag()}", "7");
}

fn the_chapters_generics_run(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    prints(&[&chapter.example(348..=349)], "", "{StringMap.create().count()}", "0");

    let plain = "type Plain\nend 'Plain'";
    for (line, name, sound, unsound) in
        [(340, "Container", "String", "Plain"), (344, "Pair", "(String, Plain)", "(Plain, String)")]
    {
        let generic = format!("{}\nend '{name}'", chapter.example(line..=line));
        let alias = |arguments| format!("typealias Made = {name} with {arguments}");
        prints(&[plain, &generic, &alias(sound)], "", "built", "built");
        is_refused(&[plain, &generic, &alias(unsound)], "", "E3017");
    }

    // The chapter leaves out the bodies of the pool's methods.
    let pools = chapter.example(355..=366).replace("// ...", "return 5");
    let pools = pools.replace("returns T", "returns Integer");
    let start = "let a = PoolA{}\nlet b = PoolB{}\nlet aIdx = a.push(1)";
    let casts = format!("{start}\n{}\n{}", chapter.example(370..=370), chapter.example(374..=374));
    prints(&[&pools], &casts, "{b.get(bIdx)} {a.get(idx)} {b.get(3)}", "5 5 5");
    is_refused(&[&pools], &format!("{start}\nprint(b.get(aIdx))"), "E3005");
}

fn the_chapters_extensions_run(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    let range = "let span = 3 to 6";
    prints(&[&chapter.example(382..=390)], range, "{span.count()}", "4");
    let found = "{span.contains(6)} {span.contains(7)}";
    prints(&[&chapter.example(431..=440)], range, found, "true false");

    let tens = "type Tens implements Container with Integer
                function get(index int) returns Integer\nreturn index + 10\nend 'get'\nend 'Tens'";
    let first = chapter.example(403..=410);
    prints(&[INTEGER, &first, tens], "let tens = Tens{}", "{tens.first()}", "10");

    let methods = chapter.example(465..=483);
    let single = "interface Seq uses Element
                  function current() returns Element
                  function advance() throws IterationError
                  end 'Seq'
                  type One implements Seq with Integer
                  function current() returns Integer\nreturn 8\nend 'current'
                  function advance() throws IterationError
                  throw IterationError.exhausted
                  end 'advance'
                  end 'One'";
    let shown = "{one.countItems()} {one.includes(8)} {one.includes(9)}";
    prints(&[INTEGER, single, &methods], "let one = One{}", shown, "1 true false");
}

fn the_chapters_tuples_run(corpora: &Path) {
    let chapter = Chapter::read(corpora);
    let functions = chapter.example(544..=550);
    for (lines, shown, output) in [
        (517..=519, "{sum(t)} {mixed.1} {triple.2}", "30 hello 39"),
        (527..=529, "{t.0} {t.1}", "10 20"),
        (535..=538, "{t.0} {t.1}", "20 22"),
        (556..=557, "{x} {y} {a} {b}", "10 32 10 20"),
        (572..=574, "{x} {y}", "10 32"),
        (578..=581, "{x} {y} {a} {b} {z}", "3 32 10 32 4"),
        (599..=602, "done", "a: 1\nb: 2\ndone"),
    ] {
        prints(&[&functions], &chapter.example(lines), shown, output);
    }
    prints(&[&functions], &format!("var x = 0\n{}", chapter.example(585..=585)), "{x}", "42");
    let summing = format!("let m = [1: 4, 2: 5]\nvar sum = 0\n{}", chapter.example(606..=608));
    prints(&[], &summing, "{sum}", "9");

    let pair = |name| format!("function {name}() returns (int, int)\nreturn (1, 2)\nend '{name}'");
    let discards = chapter.example(561..=562);
    prints(&[&pair("compute"), &pair("fetch")], &discards, "{result} {status}", "1 2");
    is_refused(&[&pair("pureFunc")], &chapter.example(566..=566), "E3064");
}
