//! The `console` dialect on bash, which has more state that a harness could disturb.

use crate::ToolTest;
use crate::needs::Need;
use crate::support::Project;

pub const TESTS: &[ToolTest] = &[(
    "console::bash_behaves_as_on_a_terminal",
    &[Need::Program("bash")],
    behaves_as_on_a_terminal,
)];

fn behaves_as_on_a_terminal() {
    for transcript in [
        "$ mkdir dock\n$ echo $_\ndock",
        "$ (exit 2) | true\n$ echo ${PIPESTATUS[*]}\n2 0",
        "$ set -x\n$ false\n+ false\n$ echo $?\n+ echo 1\n1",
        "$ set -E; trap 'echo failed' ERR\n$ false\nfailed\n$ echo a\na",
        "$ shopt -s extglob\n$ touch a b\n$ echo !(a)\nb",
        "$ alias greet='echo hi'\n$ greet\nhi",
        "$ no-such-command\nbash: no-such-command: command not found",
        "$ :\n$ fi\nbash: syntax error near unexpected token `fi'\nbash: `fi'",
    ] {
        let project = Project::new().file("a.md", format!("```console\n{transcript}\n```\n"));
        let mut conform = project.command();
        conform.args(["a.md", "--dialect", "console", "--impl", "bash {file}"]).env("LC_ALL", "C");
        crate::support::Run::of(&mut conform).exits(0).says("1 passed");
    }
}
