//! Flags and set-up for a whole suite, and `await` at a prompt. Needs `python3`.

use std::fs;
use std::path::Path;

use super::block;
use crate::CorpusTest;
use crate::support::Project;

pub const TESTS: &[CorpusTest] = &[
    ("pycon::a_suite_has_flags_and_set_up", a_suite_has_flags_and_set_up),
    ("pycon::bless_honours_the_flags_of_a_suite", bless_honours_the_flags_of_a_suite),
    ("pycon::a_prompt_may_await", a_prompt_may_await),
];

fn project(rule: &str, transcripts: &[&str]) -> Project {
    let config = format!(
        "suites: [{{paths: [a.md], dialect: docs, impl: 'preset:python'}}]\n\
         dialects: {{docs: {{extends: pycon, rules: [{rule}]}}}}\n"
    );
    let page = String::from_iter(transcripts.iter().map(|it| block(it)));
    Project::new().file("conform.yaml", config).file("a.md", page)
}

fn a_suite_has_flags_and_set_up(_: &Path) {
    let rule = "{before: 'seen = []', variables: {doctest_flags: ELLIPSIS NORMALIZE_WHITESPACE}}";
    let transcripts = [
        ">>> seen += range(5); seen\n[0,   ..., 4]",
        ">>> len(seen)\n5",
        ">>> seen  # doctest: -ELLIPSIS\n[0, ..., 4]",
    ];
    let run = project(rule, &transcripts).report("").exits(1);
    assert_eq!(
        (run.verdicts().as_str(), run.stderr.contains("warning")),
        ("pass pass fail", false)
    );
    let broken = project("{before: import no_such_module}", &[">>> 1\n1", ">>> 2\n2"]).report("");
    assert_eq!(broken.says("its set-up fails").verdicts(), "fail fail");
}

fn bless_honours_the_flags_of_a_suite(_: &Path) {
    let page =
        |last: &str| format!(">>> [1, 2]\n[1,  2]\n>>> print(object(), 2)\n<object ...> {last}");
    let rule = "{variables: {doctest_flags: 'ELLIPSIS, NORMALIZE_WHITESPACE'}}";
    let project = project(rule, &[&page("1")]);
    project.run("bless").exits(0);
    assert_eq!(fs::read_to_string(project.path("a.md")).unwrap(), block(&page("2")));
}

fn a_prompt_may_await(_: &Path) {
    let transcripts = [
        ">>> import asyncio\n>>> async def loop(): return asyncio.get_running_loop()\n\
         >>> first = await loop()\n>>> await asyncio.sleep(0, 'late')\n'late'",
        ">>> asyncio.run(loop()) is first\nFalse\n>>> await loop() is first\nTrue",
        ">>> async def count():\n...     yield 1\n>>> async with asyncio.Lock():\n\
         ...     async for n in count():\n...         n\n1",
        ">>> task = asyncio.create_task(asyncio.sleep(0, 7))\n>>> await task\n7",
        ">>> async def fail(): raise KeyError(1)\n>>> await fail()\nRAISES\nKeyError: 1",
        ">>> await fail()\nRAISES\nSyntaxError: 'await' outside function",
        ">>> await asyncio.sleep(0, 1)\n2",
        ">>> await fail()",
    ];
    let project = project("", &transcripts);
    for implementation in ["preset:python", "'python3 {file}'"] {
        let run = project.report(&format!("--impl {implementation}"));
        assert_eq!(run.verdicts(), "pass pass pass pass pass pass fail fail");
        assert!(!run.stderr.contains("base_events"), "{}", run.stderr);
    }
}
