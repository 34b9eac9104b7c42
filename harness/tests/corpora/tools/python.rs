//! Python as an implementation: by a template, and through the example server. Needs `python3`.

pub mod functions;
pub mod preload;

use std::path::Path;

use crate::CorpusTest;
use crate::support::{Project, Run, conform_in, repository};

pub const TESTS: &[CorpusTest] = &[
    ("python::a_template_needs_no_config", a_template_needs_no_config),
    ("python::a_bare_interpreter_is_one_message", a_bare_interpreter_is_one_message),
    ("python::the_example_server_passes_its_spec", the_example_server_passes_its_spec),
    ("python::the_example_server_fails_wrong_claims", the_example_server_fails_wrong_claims),
];

fn guide() -> Project {
    Project::new().file(
        "guide.md",
        "```python\nwidth = 4\n```\n```python\nprint(6 * 7)\n```\n```output\n42\n```\n\
         ```python\nprint(6 * 9)\n```\n```output\n42\n```\n```python\nwidth =\n```\n",
    )
}

fn a_template_needs_no_config(_: &Path) {
    let run = guide().report("guide.md --impl 'python3 {file}'");
    assert_eq!(run.exits(1).verdicts(), "pass pass fail fail");
}

fn a_bare_interpreter_is_one_message(_: &Path) {
    let run = guide().run("guide.md --impl python3").exits(2).says("python3 {file}");
    assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
    assert!(!run.stdout.contains("guide::"), "{}", run.stdout);
}

fn the_example_server_passes_its_spec(_: &Path) {
    let from_root = ["--config", "examples/server/conform.yaml"];
    for (folder, options) in [("examples/server", &[][..]), ("", &from_root)] {
        let mut command = conform_in(&repository().join(folder));
        let run = Run::of(command.args(options).args(["--report", "json=-"]));
        assert_eq!(run.exits(0).verdicts(), ["pass"; 7].join(" "));
    }
}

fn the_example_server_fails_wrong_claims(_: &Path) {
    let cases = [
        ("parse fail", "break", "fail"),
        ("check fail", "1 / 0", "fail"),
        ("eval", "x = 1  #~ error ZeroDivisionError\n1 / 0", "fail"),
        ("eval", "raise SystemExit('no')", "fail"),
        ("eval fail", "import os; os._exit(1)", "crash"),
        ("eval", "import os; os.write(1, b'rubbish\\n'); assert not os.read(0, 1)", "pass"),
        ("eval", "x = 1", "pass"),
        ("error=NameError eval", "x", "pass"),
    ];
    let document = cases.map(|(words, source, _)| format!("```python {words}\n{source}\n```\n"));
    let adapter = std::fs::read(repository().join("examples/server/adapter.py")).unwrap();
    let project = Project::new().file("a.md", document.concat()).file("adapter.py", adapter);
    let run = project.report("a.md --impl 'server:python3 adapter.py' -j1");
    assert_eq!(run.exits(1).verdicts(), cases.map(|(.., verdict)| verdict).join(" "));
}
