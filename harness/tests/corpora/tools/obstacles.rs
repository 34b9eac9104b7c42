//! Real tools that meet a full disk, a limit or the sandbox, by accident and on purpose.

use super::presets::check;
use crate::ToolTest;
use crate::needs::Need::{Landlock, Probe};
use crate::needs::{GCC, NODE, PYTHON};
use crate::support::Project;

const FULL: crate::needs::Need = Probe("test -w /dev/full");

pub const TESTS: &[ToolTest] = &[
    ("obstacles::python", &[PYTHON, FULL], python),
    ("obstacles::node", &[NODE, FULL], node),
    ("obstacles::gcc", &[GCC, FULL], gcc),
    ("obstacles::the_sandbox", &[PYTHON, Landlock], the_sandbox),
];

/// The variable `DISK` names a full disk, which the case's own text then does not.
const DISK: &str = "env: {DISK: /dev/full}";

fn python() {
    let exhausting = "import resource\nresource.setrlimit(resource.RLIMIT_NOFILE, (30, 30))\n\
                      kept = [open(__file__) for _ in range(40)]\n";
    let rows = [
        ("crash", "py eval fail", "import os; open(os.environ['DISK'], 'wb', 0).write(b'a')", ""),
        ("pass", "py eval error=OSError", "open('/dev/full', 'wb', 0).write(b'a')", ""),
        ("pass", "py eval error=OSError", "import os; raise OSError(28, os.strerror(28))", ""),
        ("pass", "py eval error=ValueError", "raise ValueError('Disk quota exceeded')", ""),
        ("pass", "py eval error=OSError", exhausting, ""),
    ];
    check(&format!("preset: python, {DISK}"), &rows);
}

fn node() {
    let rows = [
        ("crash", "js eval fail", "require('fs').writeFileSync(process.env.DISK, 'a')", ""),
        ("pass", "js eval message=ENOSPC", "require('fs').writeFileSync('/dev/full', 'a')", ""),
    ];
    check(&format!("preset: node, {DISK}"), &rows);
}

fn gcc() {
    let quoting = "#error No space left on device";
    check("preset: gcc", &[("pass", "c check fail", quoting, "")]);
    let full = "preset: gcc, check: 'gcc -S -o /dev/full {file}'";
    check(full, &[("crash", "c check fail", "int a;", "")]);
}

fn the_sandbox() {
    let project = Project::new();
    let outside = format!("open({:?}, 'w')", project.path("outside"));
    let rows = [
        ("crash", "fail", outside.clone()),
        ("crash", "error=PermissionError", outside.clone()),
        ("crash", "", format!("{outside}  #~ error PermissionError \"Permission denied\"")),
        ("pass", "error=PermissionError", "raise PermissionError('not yours')".to_owned()),
        ("pass", "error=PermissionError", "raise OSError(13, 'Permission denied')".to_owned()),
    ];
    let document = rows.each_ref().map(|(_, words, it)| format!("```py eval {words}\n{it}\n```\n"));
    let run = project.file("a.md", document.concat()).report("a.md --impl preset:python --sandbox");
    assert_eq!(run.says("by the sandbox").verdicts(), rows.map(|row| row.0).join(" "));
}
