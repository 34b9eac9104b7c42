//! A misbehaving server costs one case, and one that cannot work costs one message.

use crate::fakes::block;
use crate::implementations::processes::{Watched, interruptions};
use crate::support::{Project, Run, conform_in, repository, workspace_binary};

const HELLO: &str = r#"echo '{"protocol":1,"name":"fake","version":"3.1"}'"#;

/// Runs `greeting`, then `action` for a source that says `misbehave`. It accepts any other.
fn server(greeting: &str, action: &str) -> String {
    format!(
        r#"#!/bin/sh
echo $$ >> $PIDS
answer() {{ printf '{{"id":%s,%s}}\n' "$id" "$1"; }}
accept() {{ answer '"status":"accepted"'; }}
{greeting}
while read -r request; do
  id=${{request#*'"id":'}}; id=${{id%%,*}}
  case $request in
    *misbehave*) {action} ;;
    *) accept ;;
  esac
done
"#
    )
}

/// Three cases, of which the second has `words` and makes the server run `action`.
fn watched(greeting: &str, words: &str, action: &str) -> Watched {
    let document = [block("", "fine"), block(words, "misbehave"), block("", "fine")].concat();
    Watched::new(Project::new().file("a.md", document).file("fake", server(greeting, action)))
}

/// Asserts the verdict on the second case, and that its neighbours pass.
#[track_caller]
fn judged(words: &str, action: &str, verdict: &str) -> Run {
    let run = watched(HELLO, words, action).run("server:./fake");
    assert_eq!(run.verdicts(), format!("pass {verdict} pass"), "{action}\n{}", run.stdout);
    run.exits(matches!(verdict, "fail" | "crash" | "timeout").into())
}

#[test]
fn a_sound_answer_is_judged() {
    let rejection = r#"answer '"status":"rejected","phase":"check","later":[],"diagnostics":[{"severity":"error","code":"E1","line":1}]'"#;
    let run = judged("check error=E1", rejection, "pass");
    assert_eq!(run.json()["implementations"][0]["version"], "3.1");
    judged("check error=E2", rejection, "fail");
    judged("eval fail", rejection, "fail");
    judged("exit=3", r#"answer '"status":"accepted","exit":3'"#, "pass");
    judged("eval", r#"answer '"status":"accepted","exit":3'"#, "fail");
    judged("", r#"printf '\n{"id":%s,' $id; printf '"status":"accepted"}\r\n\n'"#, "pass");
}

#[test]
fn a_death_is_a_crash_with_the_servers_last_words() {
    judged("fail", "echo out of cheese >&2; exit 1", "crash").says("out of cheese");
    judged("", "exit 0", "crash").says("status 0");
    judged("fail", "kill -KILL $$", "crash").says("SIGKILL");
    judged("fail", "sleep 600 & echo $! >> $PIDS; exit 1", "crash");
}

#[test]
fn a_stall_is_a_time_out() {
    for action in [
        "trap '' TERM; sleep 600 & echo $! >> $PIDS; wait",
        "kill -STOP $$",
        "printf '{\"id\":'",
        "yes ''",
        "yes >&2",
    ] {
        judged("fail timeout=300ms", action, "timeout");
    }
}

#[test]
fn rubbish_is_a_crash() {
    judged("", "echo debugging; accept", "crash").says("debugging");
    for action in [r"printf '\377\n'", "echo '{}'", r#"answer '"status":"fine"'"#, "yes", HELLO] {
        judged("", action, "crash");
    }
    judged("", "cat /dev/zero", "crash").says("64 MiB");
}

#[test]
fn long_words_of_a_server_are_not_cut_in_two() {
    judged("", "seq -s ' ' 100000 100099; accept", "crash").says("100026 100027…");
    let run = judged("", "yes 'a line of a log' | head -c 99999 >&2; exit 1", "crash");
    let logs = &run.json()["cases"][1]["results"][0]["evidence"]["stderr"];
    assert!(logs.as_str().unwrap().starts_with("a line of a log\n"), "{logs}");
}

#[test]
fn a_flood_of_logs_is_harmless() {
    judged("", "yes 'a line of a log' | head -n 2000000 >&2; accept", "pass");
}

#[test]
fn an_answer_must_be_single_and_carry_the_requests_id() {
    judged("", "id=99; accept", "crash").says("id 99");
    judged("", "id=$((id - 1)); accept", "crash");
    // One write, so that both lines arrive together.
    judged("", r#"{ accept; accept; } > twice; cat twice"#, "crash").says("more than one");
}

#[test]
fn a_rejection_with_no_phase_or_a_later_one_proves_nothing() {
    judged("check fail", r#"answer '"status":"rejected"'"#, "fail").says("no phase stated");
    judged("parse fail", r#"answer '"status":"rejected","phase":"eval"'"#, "fail");
}

#[test]
fn a_server_that_outstays_its_input_is_ended() {
    let greeting = format!("{HELLO}; trap 'exec sleep 600' EXIT");
    let run = watched(&greeting, "", "accept").run("server:./fake");
    assert_eq!(run.exits(0).verdicts(), "pass pass pass");
}

#[test]
fn a_bad_greeting_is_one_message() {
    for (greeting, message) in [
        (r#"echo '{"protocol":2}'"#, "speaks protocol 2, not 1"),
        ("echo Welcome", "Welcome"),
        ("echo no licence >&2; exit 3", "no licence"),
    ] {
        let run = watched(greeting, "", ":").run("server:./fake").exits(2).says(message);
        assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
        assert!(!run.stdout.contains("crash"), "{}", run.stdout);
    }
}

#[test]
fn silence_in_place_of_a_greeting_is_one_message() {
    let project = Project::new().file("a.md", block("", "")).file("mute", "#!/bin/sh\nread -r x\n");
    let run = project.run("a.md --impl server:./mute --timeout 100ms").exits(2).says("flush");
    assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("", 1));
}

#[test]
fn an_interruption_ends_the_server() {
    let action = "trap '' INT TERM HUP; sleep 600 & echo $! >> $PIDS; : > $PIDS.ready; wait";
    for (signal, status) in interruptions() {
        watched(HELLO, "", action).assert_stops_in_order("server:./fake", signal, status);
    }
}

#[test]
fn our_brim_suite_has_the_same_verdicts_on_the_server() {
    let server = format!("server:{} serve", shell_words::quote(&workspace_binary("brimc")));
    let mut command = conform_in(&repository());
    command.args(["--lang", "brim", "--impl", "reference", "--impl", &server]);
    let run = Run::of(command.args(["--timeout", "2m", "--report", "json=-"])).exits(0);
    // The protocol cannot carry a source that is not UTF-8.
    let can_be_sent = |path: &str| std::fs::read_to_string(repository().join(path)).is_ok();
    let cases = run.each("/path").into_iter().zip(run.each("/results/0/verdict"));
    let expected =
        cases.map(|(path, verdict)| if can_be_sent(&path) { verdict } else { "skip".to_owned() });
    assert_eq!(run.each("/results/1/verdict"), Vec::from_iter(expected));
}

#[test]
fn a_report_of_a_crash_outweighs_a_sound_answer() {
    let report = "lex.c:4:2: runtime error: load of null pointer";
    judged("", &format!("echo '{report}' >&2; accept"), "crash").says(report);
    judged("eval", &format!(r#"answer '"status":"accepted","stderr":"{report}"'"#), "crash");
    let internal = r#"answer '"status":"rejected","diagnostics":[{"severity":"error","message":"internal compiler error: no type"}]'"#;
    judged("fail", internal, "crash");
    let panic = r#"echo "thread 'main' panicked at a.rs:1:1:" >&2; accept"#;
    judged("check", panic, "crash");
    judged("eval", panic, "pass");
}

#[test]
fn its_complaint_is_matched_after_the_replacements() {
    let action = r#"answer '"status":"rejected","phase":"eval","stderr":"at 0x7f"'"#;
    let config = r"implementations: {mine: {command: 'server:./fake', replace: {regex: '0x\w+', with: ADDRESS}}}";
    let project = Project::new().file("fake", server(HELLO, action)).file("conform.yaml", config);
    let project = project.file("a.md", block("eval message=\"at ADDRESS\"", "misbehave"));
    assert_eq!(Watched::new(project).run("mine").verdicts(), "pass");
}
