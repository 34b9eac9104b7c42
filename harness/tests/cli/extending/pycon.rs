//! How `pycon` reads doctest's flags and Sphinx's directives. The corpus tests run them on Python.

use super::with_dialect;
use crate::support::{Project, Run};

fn listed(name: &str, page: &str, dialect: &str) -> Run {
    Project::new().file(name, page).run(&format!("list {name} --json --dialect {dialect}"))
}

#[test]
fn an_unknown_flag_is_an_error_with_its_line() {
    let refusals = [
        ("doctest_flags: ELIPSIS", "conform.yaml:7", "did you mean `ELLIPSIS`?"),
        ("doctest_flags: ELLIPSIS NUMBER", "conform.yaml:7", "no flag `NUMBER`; choose among"),
        ("doctest-flags: ELLIPSIS", "conform.yaml:7", "did you mean `doctest_flags`?"),
        ("doctest_flags: '{{ tag }}'", "a.md:1", "doctest has no flag `pycon`"),
    ];
    for (variable, place, message) in refusals {
        let keys = format!("extends: pycon\nrules:\n  - variables: {{{variable}}}");
        let project = with_dialect(&keys, "```pycon\n>>> 1\n1\n```\n");
        project.run("list").exits(2).says(place).says(message);
    }
}

#[test]
fn directives_are_counted_after_the_blocks_with_prompts() {
    let page = "\
.. testcode::

   '''
   >>> in_a_docstring
   '''

>>> first

.. note::

    >>> second

    .. testcode::

        third

    >>> fourth
";
    let run = listed("a.rst", page, "pycon").exits(0);
    assert_eq!(run.each("/line"), ["1", "7", "11", "13", "17"]);
    let ordinals = run.each("/id").into_iter().map(|id| id.replace("a::_top::", ""));
    assert_eq!(Vec::from_iter(ordinals), ["4", "3", "1", "5", "6"]);
    let page = "```{testcode}\n1\n```\n```{doctest}\n>>> 1\n```\n";
    assert_eq!(listed("a.md", page, "pycon").each("/id"), ["a::_top::2", "a::_top::1"]);
}

#[test]
fn a_directive_that_is_only_shown_is_neither_run_nor_warned_of() {
    let shown = "   .. testcode::\n\n      shown\n\n";
    let rst = ["Like so::\n\n", ".. code-block:: rst\n\n", ".. Out of date\n\n"]
        .map(|opening| format!("{opening}{shown}"))
        .concat();
    let markdown = format!("```rst\n{shown}```\n````md\n```{{testcode}}\n1\n```\n````\n");
    for (name, page) in [("a.rst", rst), ("a.md", markdown)] {
        let run = listed(name, &format!("{page}\n>>> 1\n1\n"), "pycon").exits(0);
        assert_eq!((run.each("/id").len(), run.stderr.as_str()), (1, ""));
    }
}

#[test]
fn no_directive_is_passed_over_in_silence() {
    let pages = [
        ("a.rst", ".. testoutput::\n\n   1\n", "follows no `testcode`"),
        ("a.rst", ".. testcode:\n\n   1\n", "it has one colon"),
        ("a.rst", ".. testcode::group\n\n   1\n", "no space follows its colons"),
        ("a.rst", ".. testcod::group\n\n   1\n", "did you mean `testcode`?"),
        ("a.rst", ".. testcode::\n   print(1)\n", "no empty line stands before its body"),
        ("a.rst", ".. testsetup:: other\n\n   a = 1\n", "no case is in the group"),
        ("a.rst", ".. testcode:: a, b\n\n   1\n", "checked only in the group `a`"),
        ("a.rst", ".. testcode::\n   :options: +SKIP\n\n   1\n", "`:options:` no meaning"),
        ("a.rst", ".. doctest::\n   :options: ELLIPSIS\n\n   >>> 1\n", "no option `ELLIPSIS`"),
        ("a.rst", ".. doctest::\n   :pyversion: new\n\n   >>> 1\n", "range of versions"),
        ("a.rst", ".. doctest::\n\n   print(1)\n", "has no `>>>` prompt"),
        ("a.md", ":::{testcode}\n1\n:::\n", "only a fence of backticks"),
        ("a.md", "```{eval-rst}\n.. testcode::\n\n   1\n```\n", "in a Markdown page"),
    ];
    for (name, page, message) in pages {
        listed(name, &format!(">>> 1\n1\n\n{page}"), "pycon").exits(0).says(message);
    }
    for (name, page) in [("a.md", "```{testcode}\n1\n```\n"), ("a.rst", ".. testcode::\n\n   1\n")]
    {
        for dialect in ["native --lang toy", "console", "rustdoc"] {
            listed(name, page, dialect).says(&format!("{name}:1")).says("Sphinx's `testcode`");
        }
    }
}

#[test]
fn a_misspelt_directive_and_a_block_in_another_language_are_listed() {
    let page = ".. testcode::\n\n   x = 1\n\n.. testouput::\n\n   2\n\n\
                .. code-block:: console\n\n   $ ls\n\n.. code-block:: pycon\n\n   >>> x\n   1\n";
    let run = listed("a.rst", page, "pycon").exits(0);
    let run = run.says("a.rst:5: this `testouput` is not read; did you mean `testoutput`?");
    let unread = run.json()["unread"].as_array().unwrap().clone();
    assert_eq!(Vec::from_iter(unread.iter().map(|it| it["line"].as_u64().unwrap())), [5, 9]);
}

#[test]
fn a_misspelt_directive_is_listed_in_a_list_and_in_a_quotation() {
    for (name, page) in [
        ("a.rst", "- .. testouput::\n\n     2\n\n>>> 1\n1\n"),
        ("a.md", "> ```{testouput}\n> 2\n> ```\n\n```pycon\n>>> 1\n1\n```\n"),
    ] {
        listed(name, page, "pycon").says(&format!("{name}:1: this `testouput` is not read"));
    }
}

#[test]
fn an_output_from_a_line_does_not_take_the_place_of_the_prompts() {
    let keys = "extends: pycon\nlines: [{regex: '# => (?<text>.*)', is: output}]";
    let project = with_dialect(keys, "```pycon\n>>> 1 + 1 # => 3\n>>> 5\n6\n```\n");
    project
        .run("list")
        .exits(2)
        .says("a.md:1: this transcript is given an output that has no prompt");
}
