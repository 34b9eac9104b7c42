//! `--memory-limit`. The tests of `--sandbox` need Landlock, and so are in `corpora`.

use crate::fakes::{block, project};

#[test]
fn too_much_memory_is_a_crash_and_no_trap() {
    let hog = "(x=0123456789; for i in $(seq 23); do x=$x$x; done; sleep 5); exit 1";
    let project = project([block("eval fail", hog), block("eval", "sleep 0.1")].concat());
    let run = project.report("a.md --impl 'sh {file}' --memory-limit 32MiB");
    assert_eq!(run.verdicts(), "crash pass");
    run.says("passed the memory limit of 32.0 MiB");
    project.run("a.md --memory-limit 512").exits(2).says("such as `512MiB`");
}
