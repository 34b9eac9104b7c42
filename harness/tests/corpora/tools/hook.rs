//! The pre-commit hook, started as pre-commit starts it: in a virtual environment of its own.

use std::fs;
use std::process::Command;

use crate::ToolTest;
use crate::needs::Need::PythonModule;
use crate::support::{Project, Run, repository};

pub const TESTS: &[ToolTest] = &[
    ("hook::cases_get_the_users_python", &[PythonModule("venv")], cases_get_the_users_python),
    ("hook::added_packages_are_kept", &[PythonModule("venv")], added_packages_are_kept),
];

/// Makes the environments `hook` and `user`, and runs the hook's entry on a case that fails unless
/// it is in the environment `expected`. The hook's environment has these `packages`.
fn run_hook(packages: &[&str], expected: &str) -> Run {
    let read = |name: &str| fs::read_to_string(repository().join(name)).unwrap();
    let hooks: serde_yaml::Value = serde_yaml::from_str(&read(".pre-commit-hooks.yaml")).unwrap();
    let case = format!(
        "```python eval\nimport os, sys\nassert sys.prefix.endswith('/{expected}')\n\
         assert os.environ['VIRTUAL_ENV'].endswith('/{expected}')\n```\n"
    );
    let script = format!(
        r#"python3 -m venv --without-pip hook && python3 -m venv --without-pip user
        site=$(echo hook/lib/*/site-packages)
        cp "$1"/harness/wheel/purelib/*.py "$site" && ln -s "$0" hook/bin/conform
        for name in {packages}; do
          mkdir "$site/$name-1.dist-info" && echo "Name: $name" > "$site/$name-1.dist-info/METADATA"
        done
        export VIRTUAL_ENV="$PWD/hook" PATH="$PWD/hook/bin:$PWD/user/bin:$PATH"
        {entry} a.md --impl preset:python"#,
        packages = packages.join(" "),
        entry = hooks[0]["entry"].as_str().unwrap(),
    );
    let project = Project::new().file("a.md", case);
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script, env!("CARGO_BIN_EXE_conform")]).arg(repository());
    Run::of(shell.current_dir(project.path("")))
}

fn cases_get_the_users_python() {
    run_hook(&["pip", "spec_conform"], "user").exits(0).says("1 passed");
    run_hook(&["pip", "spec_conform"], "hook").exits(1).says("1 failed");
}

fn added_packages_are_kept() {
    run_hook(&["pip", "spec_conform", "pydantic"], "hook").exits(0).says("1 passed");
}
