//! A misbehaving command costs one case, and leaves no process or scratch folder behind.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::fakes::{block, project};
use crate::support::{Project, Run};

/// A project with its own temporary folder. Its fakes add their process ids to the file `$PIDS`.
pub struct Watched(Project);

impl Watched {
    pub fn new(project: Project) -> Self {
        fs::create_dir(project.path("tmp")).unwrap();
        Self(project.file("pids", ""))
    }

    fn command(&self, implementation: &str) -> Command {
        let mut command = self.0.command();
        command.args(["a.md", "--lang", "toy", "-j1", "--timeout", "2m", "--report", "json=-"]);
        command.args(["--impl", implementation]);
        command.env("TMPDIR", self.0.path("tmp")).env("PIDS", self.0.path("pids"));
        command
    }

    /// Runs `a.md`, and asserts that nothing is left.
    pub fn run(&self, implementation: &str) -> Run {
        let run = Run::of(&mut self.command(implementation));
        self.assert_nothing_is_left();
        run
    }

    /// Runs three cases, of which the second hangs and creates `$PIDS.ready`, and sends a signal.
    pub fn assert_stops_in_order(&self, implementation: &str, signal: &str, status: i32) {
        let mut command = self.command(implementation);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        eventually("the second case starts", || self.0.path("pids.ready").exists());
        assert!(shell(&format!("kill -{signal} {}", child.id())));
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let (stdout, stderr) = (text(output.stdout), text(output.stderr));
        let run = Run { status: output.status.code(), stdout, stderr }.exits(status);
        assert_eq!(run.json()["complete"], false, "{signal}");
        assert_eq!(run.verdicts(), "pass skip skip", "{signal}");
        self.assert_nothing_is_left();
    }

    fn assert_nothing_is_left(&self) {
        let pids = fs::read_to_string(self.0.path("pids")).unwrap();
        assert!(!pids.is_empty(), "no fake has run");
        for pid in pids.split_whitespace() {
            eventually(&format!("process {pid} ends"), || !is_running(pid));
        }
        let left: Vec<_> = fs::read_dir(self.0.path("tmp")).unwrap().collect();
        assert!(left.is_empty(), "{left:?}");
    }
}

/// The signals that stop a run, with its exit status. Under `nohup`, HUP stops nothing.
pub fn interruptions() -> impl Iterator<Item = (&'static str, i32)> {
    let all = [("INT", 130), ("QUIT", 131), ("TERM", 143), ("HUP", 129)].into_iter();
    all.filter(|(signal, _)| *signal != "HUP" || !shell("kill -HUP $$"))
}

fn shell(script: &str) -> bool {
    Command::new("sh").args(["-c", script]).output().unwrap().status.success()
}

/// A zombie has ended: in a container, nothing may be there to reap it.
fn is_running(pid: &str) -> bool {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    !status.contains("(zombie)") && shell(&format!("kill -0 {pid}"))
}

#[track_caller]
fn eventually(what: &str, holds: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !holds() {
        assert!(Instant::now() < deadline, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// `case` between two that pass.
fn surrounded(case: &str) -> Watched {
    let sound = block("", "echo $$ >> $PIDS");
    Watched::new(project([&sound, case, &sound].concat()))
}

/// Asserts the verdict on a case that runs `script`, and that its neighbours pass.
#[track_caller]
fn judged(words: &str, script: &str, verdict: &str) -> Run {
    let run = surrounded(&block(words, &format!("echo $$ >> $PIDS\n{script}"))).run("./puppet");
    assert_eq!(run.verdicts(), format!("pass {verdict} pass"), "{script}\n{}", run.stderr);
    run.exits((verdict != "pass").into())
}

#[test]
fn every_kind_of_hang_is_a_time_out() {
    for script in [
        "exec sleep 600",
        "trap '' TERM INT HUP; exec sleep 600",
        "kill -STOP $$",
        "exec sleep 600 <&- >&- 2>&-",
        "while :; do echo more; sleep 0.01; done",
    ] {
        judged("fail timeout=300ms", script, "timeout");
    }
}

#[test]
fn a_time_out_ends_a_wrappers_children() {
    for then in ["wait", "kill -STOP $!; wait"] {
        let script = format!("trap '' TERM; sleep 600 & echo $! >> $PIDS; {then}");
        judged("timeout=300ms", &script, "timeout");
    }
}

#[test]
fn a_child_that_holds_the_pipe_does_not_hold_the_run() {
    let case = block("", "sleep 600 & echo $! >> $PIDS; echo done") + "```output\ndone\n```\n";
    assert_eq!(surrounded(&case).run("./puppet").exits(0).verdicts(), "pass pass pass");
}

#[test]
fn endless_output_fails_at_the_cap() {
    for script in ["exec yes", "exec yes >&2"] {
        let run = judged("fail", script, "fail").says("16 MiB");
        assert!(run.stdout.len() < 1 << 20, "the report has {} bytes", run.stdout.len());
    }
}

#[test]
fn output_that_is_not_utf8_matches_no_text() {
    judged("eval", r"printf '\377\000'; printf '\376' >&2", "pass");
    let case = block("", r"printf 'a\377\n'") + "```output\na\u{fffd}\n```\n";
    assert_eq!(surrounded(&case).run("./puppet").exits(1).verdicts(), "pass fail pass");
}

#[test]
fn a_large_input_need_not_be_read() {
    let input = format!("```stdin\n{}```\n", format!("{}\n", "x".repeat(1023)).repeat(1024));
    let cases = [
        ("eval", ":", "pass"),
        ("eval", "exec <&-; echo closed", "pass"),
        ("eval", "yes | head -n 200000; [ $(wc -c) = 1048576 ]", "pass"),
        ("eval timeout=300ms", "exec sleep 600", "timeout"),
    ];
    for (words, script, verdict) in cases {
        let run = surrounded(&(block(words, script) + &input)).run("./puppet");
        assert_eq!(run.verdicts(), format!("pass {verdict} pass"), "{script}");
    }
}

#[test]
fn a_case_cannot_read_the_runners_input() {
    let watched = surrounded(&block("eval", "! read -r line"));
    let input = fs::File::open(watched.0.path("a.md")).unwrap();
    let run = Run::of(watched.command("./puppet").stdin(input));
    assert_eq!(run.exits(0).verdicts(), "pass pass pass");
}

#[test]
fn a_locked_scratch_folder_is_removed() {
    judged("", "mkdir -p a/b && : > a/b/c && chmod 000 a/b a && chmod 500 .", "pass");
}

#[test]
fn an_interruption_leaves_a_partial_report_and_nothing_else() {
    let script =
        "trap '' INT QUIT TERM HUP; sleep 600 & echo $$ $! >> $PIDS; : > $PIDS.ready; wait";
    for (signal, status) in interruptions() {
        surrounded(&block("", script)).assert_stops_in_order("./puppet", signal, status);
    }
}

#[test]
fn nothing_outlives_a_killed_run() {
    let script = "env -i sleep 600 & echo $! >> $PIDS\nsleep 600 & echo $$ $! >> $PIDS\n: > $PIDS.ready; wait";
    let watched = surrounded(&block("", script));
    let mut child = watched.command("./puppet").spawn().unwrap();
    eventually("the second case starts", || watched.0.path("pids.ready").exists());
    child.kill().unwrap();
    child.wait().unwrap();
    let is_tidy = || fs::read_dir(watched.0.path("tmp")).unwrap().next().is_none();
    eventually("the scratch folder goes", is_tidy);
    watched.assert_nothing_is_left();
}

#[test]
#[cfg(target_os = "linux")]
fn a_suspended_run_holds_its_cases_and_its_clock() {
    let script = "trap '' TSTP; echo $$ > $PIDS.part; mv $PIDS.part $PIDS.ready\n\
                  until [ -e $PIDS.go ]; do :; done";
    let watched = surrounded(&block("timeout=3s", script));
    let child =
        watched.command("./puppet").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    eventually("the second case starts", || watched.0.path("pids.ready").exists());
    assert!(shell(&format!("kill -TSTP {}", child.id())));
    for pid in [child.id().to_string(), watched.0.read("pids.ready")] {
        let status = || fs::read_to_string(format!("/proc/{}/status", pid.trim())).unwrap();
        eventually("it stops", || status().contains("(stopped)"));
    }
    // Longer than the case's time-out.
    std::thread::sleep(Duration::from_millis(3100));
    fs::write(watched.0.path("pids.go"), "").unwrap();
    assert!(shell(&format!("kill -CONT {}", child.id())));
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
    watched.assert_nothing_is_left();
}
