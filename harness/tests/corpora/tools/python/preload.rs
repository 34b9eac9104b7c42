//! `preload` on a Python script or module: each case is forked, and fares as it would alone.

use crate::ToolTest;
use crate::needs::PYTHON;
use crate::support::Project;

pub const TESTS: &[ToolTest] = &[
    ("preload::a_fork_sees_what_a_process_would", &[PYTHON], a_fork_sees_what_a_process_would),
    (
        "preload::output_that_is_due_at_exit_is_not_lost",
        &[PYTHON],
        output_that_is_due_at_exit_is_not_lost,
    ),
    ("preload::the_start_runs_once", &[PYTHON], the_start_runs_once),
    ("preload::a_start_that_looks_at_a_case_stays_cold", &[PYTHON], a_start_that_looks_stays_cold),
    ("preload::the_program_chooses_its_modules", &[PYTHON], the_program_chooses_its_modules),
    (
        "preload::what_cannot_be_preloaded_is_refused",
        &[PYTHON],
        what_cannot_be_preloaded_is_refused,
    ),
];

/// An implementation whose language is Python, so that a case can look at its process.
const TOOL: &str = "#!/usr/bin/env python3\n'A tool.'\nfrom __future__ import annotations\n\
    import os, sys\nfrom sys import argv\nimport shelf\nx: undefined = 1\n\
    if __name__ == '__main__':\n    exec(compile(open(argv[-1]).read(), 'source', 'exec'))\n";

const COMMANDS: [&str; 5] = [
    "python3 -X utf8 bin/tool.py run {file}",
    "bin/tool.py {file}",
    "python3 -m tool {file}",
    "python3 -um pack {file}",
    "python3 {file}",
];

/// The command as the implementations `cold`, and `warm` with `preload`.
fn project(command: &str, preload: &str, sources: &[&str]) -> Project {
    let keys =
        format!("command: '{command}', env: {{PYTHONPATH: bin, PYTHONDONTWRITEBYTECODE: '1'}}");
    let config =
        format!("implementations:\n  cold: {{{keys}}}\n  warm: {{{keys}, preload: {preload}}}\n");
    let blocks =
        sources.iter().map(|it| format!("```py eval\n{it}\n```\n```output\nunlike\n```\n"));
    Project::new()
        .file("conform.yaml", config)
        .file("a.md", String::from_iter(blocks))
        .file("bin/tool.py", TOOL)
        .file("bin/pack/__init__.py", "")
        .file("bin/pack/__main__.py", TOOL)
        .file("bin/shelf.py", "items = []")
}

/// Checks that both give the same verdicts and evidence, and gives the warnings of the warm one.
#[track_caller]
fn compare(project: &Project) -> String {
    let [cold, warm] =
        ["cold", "warm"].map(|it| project.report(&format!("a.md --impl {it} -j1 --timeout 2m")));
    for part in ["verdict", "evidence/stdout", "evidence/stderr"] {
        let pointer = format!("/results/0/{part}");
        assert_eq!(warm.each(&pointer), cold.each(&pointer), "{}", project.read("conform.yaml"));
    }
    assert!(
        cold.each("/results/0/evidence/stdout").iter().any(|it| !it.is_empty()),
        "{}",
        cold.stderr
    );
    warm.stderr.lines().filter(|line| line.starts_with("warning")).collect()
}

fn a_fork_sees_what_a_process_would() {
    let sources = [
        "import sys; print(sys.argv, sys.path[:4], sys.flags, getattr(sys, 'orig_argv', [0])[-2:])",
        "print(sorted(globals()), __doc__, __file__, __package__, __spec__ and __spec__.name)",
        "import os; print(sorted(set(os.environ) - {'CONFORM_RUN'}), os.listdir('/dev/fd'), os.listdir())",
        "def f(n):\n    try: return f(n + 1)\n    except RecursionError: return n\nprint(f(0))",
        "import shelf; shelf.items.append(1); print(shelf.items); open('left', 'w')",
        "import shelf, os; print(shelf.items, os.path.exists('left'))",
        "print('before'); 1 / 0",
        "import atexit, sys; atexit.register(print, 'last'); sys.exit('no')",
        "print(1); raise KeyboardInterrupt",
        "import pickle, sys; print(pickle.loads(pickle.dumps(sys.argv)))",
        "x = = 1",
    ];
    for command in COMMANDS {
        assert_eq!(compare(&project(command, "[shelf]", &sources)), "");
    }
    assert_eq!(compare(&project(COMMANDS[3], "[pack]", &sources)), "");
}

fn output_that_is_due_at_exit_is_not_lost() {
    let shelf = "out = open(1, 'w', closefd=False); items = []";
    let sources = [
        "out = open(1, 'w', closefd=False)\ndef main(): out.write('in a cycle')\nmain()",
        "import shelf; shelf.out.write('held by a preloaded file')",
        "import shelf; shelf.items.append(open(1, 'w', closefd=False)); shelf.items[0].write('held')",
        "import os\nclass A:\n    def __del__(self, write=os.write): write(1, b'gone')\na = A()",
    ];
    for command in COMMANDS {
        assert_eq!(compare(&project(command, "[shelf]", &sources).file("bin/shelf.py", shelf)), "");
    }
}

fn the_start_runs_once() {
    for (command, preload, starts) in [
        (COMMANDS[0], "[]", 1),
        (COMMANDS[1], "[]", 1),
        (COMMANDS[2], "[tool]", 1),
        (COMMANDS[3], "[shelf]", 1),
        (COMMANDS[4], "shelf", 1),
        (COMMANDS[0], "[], warm: false", 3),
    ] {
        let project = project(command, preload, &["import shelf; print('unlike')"; 3]);
        let counting = format!("with open({:?}, 'a') as log: log.write('x')", project.path("log"));
        let project = project.file("bin/shelf.py", counting);
        project.run("a.md --impl warm -j1 --timeout 2m --deny-warnings").exits(0);
        assert_eq!(project.read("log").len(), starts, "{command}");
    }
}

fn a_start_that_looks_stays_cold() {
    for (start, why) in [
        ("import sys; items = sys.argv[1:]", "reads `sys.argv`"),
        ("import os; items = os.getenv('CONFORM_FEATURES')", "reads a variable"),
        ("import os; items = os.listdir(os.getcwd())", "fails when it has no case"),
        ("items = open('case.py').read()", "fails when it has no case"),
        ("import sys; items = sys.stdin.read()", "reads its input"),
        ("import os; items = 1; out = os.dup(1)", "keeps a file open"),
        ("import mmap; items = 1; memory = mmap.mmap(-1, 1)", "maps shared memory"),
        ("class A:\n    def __del__(self): pass\na = A(); items = 1", "at exit"),
        ("import weakref; weakref.finalize(int, lambda: print('bye')); items = 1", "at exit"),
        ("print('hello'); items = 1", "prints"),
        ("import os; os.chdir('/'); items = 1", "changes its folder"),
    ] {
        let sources = ["import shelf; print(shelf.items, os.getcwd())"; 2];
        let warning = compare(&project(COMMANDS[0], "[]", &sources).file("bin/shelf.py", start));
        assert!(warning.contains(why), "{start}: {warning}");
    }
}

/// A module of the same name lies on `PYTHONPATH`, and must not take the place of the program's own.
fn the_program_chooses_its_modules() {
    let choice = "sys.path.insert(0, os.path.dirname(__file__) + '/own')";
    for tool in [
        format!("import os, sys\n{choice}\nimport shelf\nprint(shelf.items)"),
        format!(
            "import os, sys\ndef main():\n    {choice}\n    import shelf\n    print(shelf.items)\nmain()"
        ),
    ] {
        let project = project(COMMANDS[0], "[shelf]", &[""]).file("bin/tool.py", tool);
        assert_eq!(compare(&project.file("bin/own/shelf.py", "items = 'own'")), "");
    }
    // Under `-m`, the case's folder comes first.
    let page = "```py file=shelf.py\nitems = 'of the case'\n```\n```py\nprint(shelf.items)\n```\n```output\nunlike\n```\n";
    assert_eq!(compare(&project(COMMANDS[2], "[]", &[]).file("a.md", page)), "");
}

fn what_cannot_be_preloaded_is_refused() {
    let refused = |command: &str| {
        project(command, "[absent]", &["1"]).run("a.md --impl warm --timeout 2m").exits(2)
    };
    refused(COMMANDS[0]).says("No module named 'absent'").says("PYTHONPATH");
    refused("cat {file}").says("conform.yaml:3").says("`python3 -m MODULE`");
}
