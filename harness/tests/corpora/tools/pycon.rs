//! The `pycon` dialect beside Python's own doctest. Needs `python3`.

use std::path::Path;
use std::process::Command;

use crate::CorpusTest;
use crate::support::{Project, Run};

pub const TESTS: &[CorpusTest] = &[
    ("pycon::a_transcript_fares_as_under_doctest", a_transcript_fares_as_under_doctest),
    ("pycon::blocks_share_state_and_fail_alone", blocks_share_state_and_fail_alone),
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
    ">>> unknown  # doctest: +SKIP\n1",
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

fn run(project: &Project) -> Run {
    project.report("a.md --dialect pycon --impl preset:python")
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
