//! The directives of Sphinx's doctest extension, with the verdicts that Sphinx gives. Needs `python3`.

use std::fs;
use std::path::Path;

use super::ON_PYTHON;
use crate::CorpusTest;
use crate::support::Project;

pub const TESTS: &[CorpusTest] = &[
    ("pycon::directives_fare_as_under_sphinx", directives_fare_as_under_sphinx),
    ("pycon::bless_rewrites_a_testoutput", bless_rewrites_a_testoutput),
];

/// Each directive is its name and any argument, its options, and its body, parted by `|`.
const PAGES: &[(&[&str], &str)] = &[
    (&["testcode||2 + 2\nprint(1)\n\nprint()\nprint(2)", "testoutput|:hide:|1\n\n2"], "pass"),
    (&["testcode||print(1)", "testcode||1"], "fail pass"),
    (&["testcode||print(True)", "testoutput||1", "doctest||>>> True\n1"], "fail fail"),
    (&["testcode||print(1, 2, 3)", "testoutput||1 ... 3"], "pass"),
    (&["testcode||print(1, 2, 3)", "testoutput|:options: -ELLIPSIS|1 ... 3"], "fail"),
    (&["doctest|:options: +NORMALIZE_WHITESPACE|>>> print(1, 2)\n1   2"], "pass"),
    (&["testcode||{}[0]", "testoutput||Traceback (most recent call last):\nKeyError: 1"], "pass"),
    (&["testcode a||n = 1", "testcode b||n", "doctest a||>>> n\n1"], "pass fail pass"),
    (
        &["testcode a||print(n)", "testcode||n", "testoutput a||1", "testsetup *||n = 1"],
        "pass pass",
    ),
    (&["testsetup||print(1)", "testcode||1", "testcode||2"], "fail fail"),
    (&["testcleanup||assert n == 2", "testcode||n = 1", "testcode||n += 2"], "pass fail"),
    (&["testcode|:skipif: 2 > 1|1 / 0", "testcode|:skipif: 1 > 2|1 / 0"], "skip fail"),
    (&["testcode|:skipif: unknown|1"], "fail"),
    (&["doctest|:pyversion: < 3.2|>>> 1\n2", "doctest|:pyversion: ~=3.2|>>> 1\n2"], "skip fail"),
    (&["testcode||print(1)", "testoutput|:skipif: 1 > 2|1", "testoutput|:skipif: 2 > 1|2"], "pass"),
];

/// The page in reStructuredText and in MyST, each after the name of its file.
fn pages(directives: &[&str]) -> [(&'static str, String); 2] {
    let (mut rst, mut myst) = (String::new(), String::new());
    for directive in directives {
        let [head, options, body] = Vec::from_iter(directive.splitn(3, '|'))[..] else {
            panic!("`{directive}` lacks a part");
        };
        let (name, argument) = head.split_once(' ').unwrap_or((head, ""));
        let content = String::from_iter(options.lines().map(|it| format!("{it}\n"))) + "\n" + body;
        let indent = |line: &str| format!("   {line}").trim_end().to_owned() + "\n";
        let indented = String::from_iter(content.lines().map(indent));
        rst += &format!(".. {name}:: {argument}\n{indented}\n");
        myst += &format!("```{{{name}}} {argument}\n{content}\n```\n\n");
    }
    [("a.rst", rst), ("a.md", myst)]
}

fn directives_fare_as_under_sphinx(_: &Path) {
    for (directives, verdicts) in PAGES {
        for (name, page) in pages(directives) {
            let run = Project::new().file(name, &page).report(&format!("{name} {ON_PYTHON}"));
            assert_eq!(run.verdicts(), *verdicts, "{page}");
            assert!(!run.stderr.contains("warning:"), "{page}{}", run.stderr);
        }
    }
}

fn bless_rewrites_a_testoutput(_: &Path) {
    let with = |output: &str| {
        pages(&["testcode||print('>>> a\\n\\n  b')", &format!("testoutput|:hide:|{output}")])
    };
    for ((name, old), (_, new)) in with(">>> a\nd").into_iter().zip(with(">>> a\n\n  b")) {
        let project = Project::new().file(name, old);
        project.run(&format!("bless {name} {ON_PYTHON}")).exits(0);
        assert_eq!(fs::read_to_string(project.path(name)).unwrap(), new);
    }
}
