//! A preset's case sees what it would see under the plain command, whether it runs warm or cold.

use crate::ToolTest;
use crate::needs::{NODE, PYTHON};
use crate::support::Project;

pub const TESTS: &[ToolTest] = &[
    ("likeness::python_has_the_process_of_python_file", &[PYTHON], python_has_the_process),
    ("likeness::python_shows_what_an_import_does", &[PYTHON], python_shows_what_an_import_does),
    ("likeness::python_shares_no_random_numbers", &[PYTHON], python_shares_no_random_numbers),
    ("likeness::node_has_the_process_of_node_file", &[NODE], node_has_the_process),
];

/// Blesses the output of each source on the implementation `plain`, and expects it of the others.
#[track_caller]
fn check(project: Project, tag: &str, sources: &[&str], others: &[&str]) {
    let blocks = sources.iter().map(|source| format!("```{tag}\n{source}\n```\n```output\n```\n"));
    let project = project.file("a.md", String::from_iter(blocks));
    project.run("bless a.md --impl plain --timeout 2m").exits(0);
    for name in others {
        project.run(&format!("a.md --impl {name} -j1 --timeout 2m")).exits(0);
    }
}

fn pythons(preload: &str) -> Project {
    let env = "env: {PYTHONPATH: lib, PYTHONDONTWRITEBYTECODE: '1'}";
    let config = format!(
        "implementations:\n  plain: {{command: 'python3 {{file}}', {env}}}\n  \
         warm: {{preset: python, preload: [{preload}], {env}}}\n  \
         bare: {{preset: python, {env}}}\n  \
         cold: {{preset: python, preload: [{preload}], warm: false, {env}}}\n"
    );
    Project::new().file("conform.yaml", config)
}

fn python_has_the_process() {
    let depth = "def f(n):\n    try: return f(n + 1)\n    except RecursionError: return n\n\
                 import sys; print(f(0), sys.getrecursionlimit())\n\
                 sys.setrecursionlimit(50); print(f(0), sys.getrecursionlimit())";
    let sources = [
        depth,
        "import sys; print(sys.path[:2], sys.argv, getattr(sys, 'orig_argv', [0])[1:][-1:])",
        "print(sorted(globals()), __spec__, __package__)",
        "import os; print(sorted(set(os.environ) - {'CONFORM_RUN'}), os.listdir('/dev/fd'))",
        "import signal; print([signal.getsignal(n) for n in range(1, 20)])",
        "import atexit, sys; atexit.register(print, 'last'); print(sys.stdin.read(), sys.flags.optimize)",
        "def steps():\n    try: yield\n    finally: print('closed')\nheld = steps(); next(held)",
        "out = open(1, 'w', closefd=False)\ndef main(): out.write('buffered\\n')\nmain()",
        "import sys; sys.own = open(1, 'w', closefd=False); sys.own.write('held\\n')",
        "import os\nclass A:\n    def __del__(self, write=os.write): write(1, b'gone\\n')\nos.own = A()",
        "import threading, time\nclass A:\n    def __del__(self): print('gone')\na = A()\n\
         threading.Thread(target=lambda: time.sleep(60), daemon=True).start()",
        "import sys; print('a' * 70000); print('b' * 70000, file=sys.stderr); print('c' * 70000)",
    ];
    let project = pythons("json");
    check(project, "py", &sources, &["warm", "bare", "cold"]);

    let unflushable =
        "import sys\nclass Out:\n    def flush(self): raise OSError\nsys.stdout = Out()";
    let document = format!(
        "```py exit=255\nraise SystemExit(2 ** 70)\n```\n```py exit=120\n{unflushable}\n```\n\
         ```py file=lib/tides.py\n```\n```py eval\nimport tides\n```\n"
    );
    let project = pythons("json").file("a.md", document);
    for name in ["plain", "warm", "bare", "cold"] {
        project.run(&format!("a.md --impl {name}")).exits(0);
    }
}

fn python_shows_what_an_import_does() {
    let modules = [
        ("import random; random.seed(1)", "import random; print(random.random())"),
        ("import random; own = random.Random(1)", "print(tides.own.random())"),
        ("print('hello')", "print(1)"),
        ("import atexit; atexit.register(print, 'bye')", "print(1)"),
        ("import mmap; own = mmap.mmap(-1, 1)", "tides.own[0] += 1; print(tides.own[0])"),
        ("own = open(__file__, 'rb', 0)", "print(tides.own.read(3))"),
        (
            "import threading; own = threading.Thread(target=threading.Event().wait, daemon=True); own.start()",
            "print(tides.own.is_alive())",
        ),
        (
            "import os, signal, sys; os.environ['TIDE'] = 'low'; sys.path.append('x'); signal.signal(2, signal.SIG_IGN)",
            "import os; print(os.environ['TIDE'])",
        ),
    ];
    let bystander =
        "import os, signal, sys; print(os.getenv('TIDE'), 'x' in sys.path, signal.getsignal(2))";
    for (module, user) in modules {
        let sources = [format!("import tides\n{user}"), format!("import tides; {user}")];
        let project = pythons("tides").file("lib/tides.py", module);
        check(project, "py", &[&sources[0], &sources[1], bystander], &["warm", "cold"]);
    }
}

fn python_shares_no_random_numbers() {
    let case = |name| {
        format!(
            "```py\nimport os, tides; print(os.getppid(), tides.own.random())  # {name}\n```\n```output\n```\n"
        )
    };
    let project = pythons("tides")
        .file("lib/tides.py", "import random; own = random.Random()")
        .file("a.md", case("one") + &case("two"));
    let printed = project.report("a.md --impl warm -j1").each("/results/0/evidence/stdout");
    let [one, two] = [0, 1].map(|index| printed[index].split_once(' ').unwrap());
    assert_eq!(one.0, two.0, "they have one parent");
    assert_ne!(one.1, two.1);
}

fn node_has_the_process() {
    let sources = [
        "console.log(require('util').parseArgs({ allowPositionals: true }).positionals)",
        "console.log(Object.keys(require.cache), module.parent, module.children, Object.keys(require('vm')))",
        "console.log(new Error().stack.split('\\n').slice(1).join())",
        "const { Worker, isMainThread } = require('worker_threads');\n\
         if (isMainThread) new Worker(__filename); else console.log('worker')",
        "if (process.send) console.log(process.argv.slice(2)); else require('child_process').fork(__filename, ['a'])",
        "import { parseArgs } from 'util'; console.log(parseArgs().positionals, import.meta.main)",
    ];
    let config = "implementations: {plain: 'node {file}', it: {preset: node}}";
    check(Project::new().file("conform.yaml", config), "js", &sources, &["it"]);

    // Configs that give the adapter with `-e`, or have one of their own.
    let command = "command: 'node --experimental-vm-modules -e {adapter} {phase} {file}'";
    let adapter =
        "variables: {adapter: 'if (process.argv[1] == \"eval\") require(process.argv[2])'}";
    let config = format!(
        "implementations: {{plain: 'node {{file}}', a: {{preset: node, {command}}}, b: {{preset: node, {adapter}}}}}"
    );
    check(Project::new().file("conform.yaml", config), "js", &["console.log(42)"], &["a", "b"]);
}
