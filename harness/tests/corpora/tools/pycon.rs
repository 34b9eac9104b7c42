//! The `pycon` dialect beside Python's own doctest. Needs `python3`.

pub mod settings;
pub mod sphinx;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::CorpusTest;
use crate::support::{Project, Run};

pub const TESTS: &[CorpusTest] = &[
    ("pycon::a_transcript_fares_as_under_doctest", a_transcript_fares_as_under_doctest),
    ("pycon::blocks_share_state_and_fail_alone", blocks_share_state_and_fail_alone),
    ("pycon::generated_pages_fail_where_doctest_fails", generated_pages_fail_where_doctest_fails),
    ("pycon::a_block_costs_only_itself", a_block_costs_only_itself),
    ("pycon::an_unexpected_exception_shows_its_frames", an_unexpected_exception_shows_its_frames),
    ("pycon::each_block_has_its_own_time_out", each_block_has_its_own_time_out),
    ("pycon::bless_rewrites_only_output", bless_rewrites_only_output),
    (
        "pycon::a_pasted_copy_works_and_has_the_same_hashes",
        a_pasted_copy_works_and_has_the_same_hashes,
    ),
];

/// In these, `RAISES` stands for the first line of a traceback.
const RIGHT: &[&str] = &[
    ">>> 3 + 4\n7\n>>> _\n7\n>>> __name__\n'__main__'",
    ">>> for n in 'ab':\n...     print(n)\n...\na\nb\n>>>",
    "  >>> # Nothing.\n  >>> print('<é\\'😃', end='')\n  <é'😃\n\nProse.\n\n>>> True\n1",
    ">>> print('a'); {}[0]\nRAISES\n  ...\nKeyError: 0\n>>> 2\n2",
    ">>> 1 +\nRAISES\nSyntaxError: invalid syntax",
    ">>> int('x')  # doctest: +IGNORE_EXCEPTION_DETAIL\nRAISES\nValueError: other",
    ">>> print('a\\n\\nb')\na\n<BLANKLINE>\nb",
    ">>> list(range(9))  # doctest: +ELLIPSIS\n[0, ..., 8]",
    ">>> unknown  # doctest: +SKIP\n1\n>>> 2\n2",
    ">>> import sys; kept = sys.stdout\n>>> print(1, file=kept)\n1",
    ">>> import os, sys; print(1, file=sys.stderr); status = os.system('echo child')",
];

const WRONG: &[&str] = &[
    ">>> 3 + 4\n8",
    ">>> 3 + 4",
    ">>> x = 7\n7\n>>> x",
    ">>> {}[0]",
    ">>> {}[0]\nRAISES\nKeyError: 1",
    ">>> 0\nRAISES\nKeyError: 0",
    ">>> raise SystemExit(0)\n>>> 1\n1",
    ">>> print('a\\n\\nb')\na\n\nb",
    ">>> list(range(9))\n[0, ..., 8]",
    ">>> print('a ')\na",
    ">>> print('a\\r')\na",
    ">>> print('a\\tb')\na\tb",
    ">>> import sys; kept = sys.stdout\n>>> print(1, file=kept)",
    ">>>1\n1",
];

/// The empty line keeps doctest from expecting the closing fence as output.
fn block(transcript: &str) -> String {
    format!("```pycon\n{transcript}\n\n```\n")
        .replace("RAISES", "Traceback (most recent call last):")
}

const ON_PYTHON: &str = "--dialect pycon --impl preset:python";

fn run(project: &Project) -> Run {
    project.report(&format!("a.md {ON_PYTHON}"))
}

fn a_transcript_fares_as_under_doctest(_: &Path) {
    for (transcripts, verdict) in [(RIGHT, "pass"), (WRONG, "fail")] {
        for transcript in transcripts {
            let project = Project::new().file("a.md", block(transcript));
            let mut doctest = Command::new("python3");
            let theirs = Run::of(doctest.args(["-m", "doctest"]).arg(project.path("a.md")));
            assert_eq!(theirs.status == Some(0), verdict == "pass", "{transcript}");
            assert_eq!(run(&project).verdicts(), verdict, "{transcript}");
        }
    }
}

fn blocks_share_state_and_fail_alone(_: &Path) {
    let blocks = [">>> n = 5", ">>> n += 1\n>>> n\n5", ">>> n / 0", ">>> n\n6"].map(block);
    let document = format!("{}\n# Later\n\n    >>> n * 2\n    12\n", blocks.concat());
    let run = run(&Project::new().file("a.md", document));
    assert_eq!(run.exits(1).says("ZeroDivisionError").verdicts(), "pass fail fail pass pass");
}

/// Code, and what it prints. A `|` ends a line.
const EXAMPLES: &[(&str, &str)] = &[
    ("n = 3", ""),
    ("n + 1", "4|"),
    ("1 < 2", "True|"),
    ("list(range(5))", "[0, 1, 2, 3, 4]|"),
    ("print('a  b'); print('c')", "a  b|c|"),
    ("print('a\\n\\nb')", "a|<BLANKLINE>|b|"),
    ("print('a\\n  \\nb')", "a|<BLANKLINE>|b|"),
    ("print('<BLANKLINE>')", "<BLANKLINE>|"),
    ("print('\\u00e9 \\u4e16', end='')", "é 世|"),
    ("print('\\\\xe9')", "é|"),
    ("print('  # a\\n- b')", "  # a|- b|"),
    ("print('a\\tb')", "a\tb|"),
    ("print('a\\r')", "a|"),
    ("for c in 'ab':|    print(c)|", "a|b|"),
    ("def f():|\treturn 1", ""),
    ("if True: 5", "5|"),
    ("(1 +|2)", "3|"),
    ("# A comment.", ""),
    ("", ""),
    ("# A comment.|", ""),
    ("1; 2", "1|2|"),
    ("x = 1|y = 2", ""),
    ("{}['k']", "RAISES|  ...|KeyError: 'k'|"),
    ("print('a'); 1 / 0", "RAISES|ZeroDivisionError: division by zero|"),
    ("raise ValueError('a\\n\\nb')", "RAISES|...|ValueError: a|<BLANKLINE>|b|"),
    ("import json; json.loads('')", "RAISES|JSONDecodeError: other|"),
    ("1 +", "RAISES|  File \"x\", line 1|SyntaxError: invalid syntax|"),
    ("raise SystemExit(2)", "RAISES|SystemExit: 2|"),
];

const DIRECTIVES: &[&str] = &[
    "+ELLIPSIS",
    "+NORMALIZE_WHITESPACE",
    "+ELLIPSIS, +NORMALIZE_WHITESPACE",
    "+ELLIPSIS -ELLIPSIS",
    "+IGNORE_EXCEPTION_DETAIL",
    "+DONT_ACCEPT_TRUE_FOR_1",
    "+DONT_ACCEPT_BLANKLINE",
    "+REPORT_NDIFF",
    "+SKIP",
];

/// What a page may write in place of a part of the output.
const CHANGES: &[(&str, &str)] = &[
    ("True", "1"),
    ("1, 2, 3", "..."),
    (" ", "  "),
    ("  ", " "),
    ("|", " |"),
    ("|c", " c"),
    ("b|", "...|"),
    ("|<BLANKLINE>", "..."),
    ("Error: ", "Error: ..."),
    ("Error: ", "Error: not "),
    ("Key", "Index"),
    ("RAISES|", ""),
    ("|", "|more|"),
];

/// What stands before a transcript, its indentation, and what stands after it.
const SETTINGS: &[(&str, &str, &str)] = &[
    ("```python\n", "", "\n```\n"),
    ("", "    ", ""),
    ("", "", ""),
    ("Right under prose:\n", "    ", ""),
    ("- In a list item:\n\n", "    ", ""),
    ("1. In a list item:\n", "   ", ""),
    ("Title\n~~~~~\n\n.. doctest::\n\n", "   ", ""),
    ("For example::\n\n", "\t", ""),
    ("<!--\n", "", "\n-->\n"),
];

fn generated_page(random: &mut fastrand::Rng, is_markdown: bool) -> String {
    let mut page = String::from("Prose.\n\n");
    for _ in 0..random.usize(1..4) {
        let fits = |(before, ..): &&(&str, &str, &str)| !is_markdown || !before.contains('~');
        let settings = Vec::from_iter(SETTINGS.iter().filter(fits));
        let (before, margin, after) = random.choice(settings).unwrap();
        page += before;
        for _ in 0..random.usize(1..4) {
            let (code, output) = random.choice(EXAMPLES).unwrap();
            let mut code = code.replace('|', "\n... ");
            if random.u8(..3) == 0 && !code.is_empty() && !code.starts_with('#') {
                let directive = format!("  # doctest: {}", random.choice(DIRECTIVES).unwrap());
                code.insert_str(code.find('\n').unwrap_or(code.len()), &directive);
            }
            let changes = CHANGES.iter().filter(|(from, _)| output.contains(from));
            let change = random.choice(Vec::from_iter(changes)).filter(|_| random.bool());
            let output =
                change.map_or((*output).to_owned(), |(from, to)| output.replacen(from, to, 1));
            let text = format!(">>> {code}\n{}", output.replace('|', "\n"));
            page.extend(text.lines().flat_map(|line| [margin, line, "\n"]));
        }
        page += &format!("{after}\nMore prose.\n\n");
    }
    page.replace("RAISES", "Traceback (most recent call last):")
}

/// doctest names the file and line of each example that fails, and so do we.
fn generated_pages_fail_where_doctest_fails(_: &Path) {
    let mut random = fastrand::Rng::with_seed(23);
    let (mut project, mut theirs) = (Project::new(), BTreeMap::new());
    for number in 0..400 {
        let name = format!("pages/{number}.{}", if number % 2 == 0 { "md" } else { "rst" });
        project = project.file(&name, generated_page(&mut random, number % 2 == 0));
        theirs.insert(name, BTreeSet::new());
    }
    // One process for all the pages does what `python3 -m doctest PAGE` does for each.
    let each = r"
import doctest, sys
for page in sys.argv[1:]:
    sys.argv[1:] = [page]
    try:
        doctest._test()
    except ValueError:
        print('Refused', page)
";
    let mut doctest = Command::new("python3");
    let said =
        Run::of(doctest.args(["-c", each]).args(theirs.keys()).current_dir(project.path("")));
    assert_eq!(said.stderr, "");
    let mut ours = theirs.clone();
    for failure in said.stdout.lines().filter_map(|line| line.strip_prefix("File \"pages/")) {
        let (name, rest) = failure.split_once("\", line ").unwrap();
        let line: u64 = rest.split(',').next().unwrap().parse().unwrap();
        theirs.get_mut(&format!("pages/{name}")).unwrap().insert(line);
    }
    let report = project.report(&format!("pages {ON_PYTHON}")).exits(1).json();
    for case in report["cases"].as_array().unwrap() {
        let result = &case["results"][0];
        let prompts = result["evidence"]["prompts"].as_array().map_or(&[][..], Vec::as_slice);
        assert_eq!(prompts.is_empty(), matches!(result["verdict"].as_str(), Some("pass" | "skip")));
        let lines = prompts.iter().map(|prompt| prompt["line"].as_u64().unwrap());
        ours.get_mut(case["path"].as_str().unwrap()).unwrap().extend(lines);
    }
    // doctest runs nothing of a page that it cannot read, where we fail only the block at fault.
    for name in said.stdout.lines().filter_map(|line| line.strip_prefix("Refused ")) {
        assert!(!ours[name].is_empty(), "{name}");
        theirs.remove(name);
    }
    assert!(theirs.len() > 350, "doctest reads only {} pages", theirs.len());
    for (name, lines) in &theirs {
        assert_eq!(&ours[name], lines, "{}", fs::read_to_string(project.path(name)).unwrap());
    }
    let failing = theirs.values().filter(|lines| !lines.is_empty()).count();
    assert!((50..350).contains(&failing), "{failing} pages fail");
}

fn a_block_costs_only_itself(_: &Path) {
    let blocks = [
        ">>> n = 5  # doctest: +NO_SUCH_FLAG",
        ">>> n  # doctest: +SKIP\n0",
        ">>> # Only a comment.",
        " >>> n\n5",
        ">>> n\n5",
        ">>> import os; os._exit(0)",
        ">>> n\n5",
    ];
    let run = run(&Project::new().file("a.md", blocks.map(block).concat()));
    assert_eq!(run.verdicts(), "fail skip skip fail pass fail fail");
    run.says("line 2: doctest has no directive `+NO_SUCH_FLAG`").says("in `a::_top::6`");
}

fn an_unexpected_exception_shows_its_frames(_: &Path) {
    let page = block(">>> import tides\n>>> 1\n1\n>>> tides.height()\n2");
    let project =
        Project::new().file("a.md", page).file("tides.py", "def height():\n    return 1 / 0\n");
    let run = project.run(&format!("a.md {ON_PYTHON}")).exits(1).says("--> a.md:5");
    let run =
        run.says("line 5: unexpected ZeroDivisionError").says("tides.py\", line 2, in height");
    let shown = run.says("File \"a.md\", line 5").stdout;
    assert!(!shown.contains("case.py") && !shown.contains("conformmark"), "{shown}");
}

fn each_block_has_its_own_time_out(_: &Path) {
    let blocks = [">>> import time", ">>> 1\n1\n>>> time.sleep(600)", ">>> 2\n2"].map(block);
    let overlay = "cases:\n  'a::_top::2': timeout=300ms\n";
    let project = Project::new().file("a.md", blocks.concat()).file("o.yaml", overlay);
    for implementation in ["preset:python", "'python3 {file}'"] {
        let arguments = format!("a.md --dialect pycon --impl {implementation} --overlay o.yaml");
        let run = project.report(&format!("{arguments} --timeout 10m"));
        assert_eq!(run.verdicts(), "pass timeout fail");
        assert_eq!(run.each("/results/0/evidence/prompts/0/line")[1], "8");
    }
}

fn bless_rewrites_only_output(_: &Path) {
    let table = [
        (">>> 1\n2\n>>> x = 0\n3\n>>> x", Some(">>> 1\n1\n>>> x = 0\n>>> x\n0")),
        (
            "  >>> print('a\\n\\nb')\n\nProse.",
            Some("  >>> print('a\\n\\nb')\n  a\n  <BLANKLINE>\n  b\n\nProse."),
        ),
        (
            ">>> print(object(), 2)  # doctest: +ELLIPSIS\n<object object at ...> 1",
            Some(">>> print(object(), 2)  # doctest: +ELLIPSIS\n<object object at ...> 2"),
        ),
        (">>> {}[1]\nRAISES\n  ...\nKeyError: 0", Some(">>> {}[1]\nRAISES\n  ...\nKeyError: 1")),
        (">>> import no_such_module\n>>> 1\n2", None),
        (">>> unknown\nRAISES\nKeyError: 0", None),
        (">>> 1\nRAISES\nKeyError: 0", None),
        (">>> import random; random.random()\n0", None),
        (">>> print('>>> 1')", None),
    ];
    for (old, new) in table {
        let project = Project::new().file("a.md", block(old));
        project.run(&format!("bless a.md {ON_PYTHON}")).exits(i32::from(new.is_none()));
        assert_eq!(fs::read_to_string(project.path("a.md")).unwrap(), block(new.unwrap_or(old)));
    }
    let page = |output: &str| {
        format!("Title\n~~~~~\n\n.. doctest::\n\n   >>> 6 * 7\n   {output}\n\nProse.\n")
    };
    let project = Project::new().file("a.rst", page("41"));
    project.run(&format!("bless a.rst {ON_PYTHON}")).exits(0);
    assert_eq!(fs::read_to_string(project.path("a.rst")).unwrap(), page("42"));
}

/// The copy is the dialect as it was released, when it made one program of a transcript.
fn a_pasted_copy_works_and_has_the_same_hashes(_: &Path) {
    let text = include_str!("../../formats/dialects/pycon.yaml");
    let config = format!(
        "dialects:\n  mine:\n{}",
        String::from_iter(text.lines().map(|it| format!("    {it}\n")))
    );
    let blocks = [">>> n = 'é<'", ">>> n\n'other'"].map(block).concat();
    let project = Project::new().file("a.md", &blocks).file("conform.yaml", config);
    let copy = "a.md --dialect mine --impl preset:python";
    assert_eq!(project.report(copy).verdicts(), "pass fail");
    project.run(&format!("{copy} --baseline known.yaml --update-baseline")).exits(0);
    // The baseline follows the case by its hash, since a block is put in front of it.
    let project = project.file("a.md", block(">>> 0\n0") + &blocks);
    let run = project.report(&format!("a.md {ON_PYTHON} --baseline known.yaml")).exits(0);
    assert_eq!(run.each("/results/0/known"), ["false", "false", "true"]);
}
