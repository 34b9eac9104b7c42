//! Every expectation against every outcome, and how verdicts are worded and ranked.

use std::time::Duration;

use conform_protocol::Phase::{Check, Eval, Parse};

use super::{ACCEPTED, case, reasons, rejected};
use crate::judge::{Judgement, Verdict, judge};
use crate::model::case::ExpectedOutcome::{Accept, AcceptAnyExit, Reject, RejectStatically};
use crate::model::observation::{Observation, Outcome, Rejecter};
use crate::model::reason::{Crash, Skip};

const FRONT_END: Outcome =
    Outcome::Rejected { by: Rejecter::Among { first: Parse, last: Check }, exit: None };
const UNSTATED: Outcome = Outcome::Rejected { by: Rejecter::Unstated, exit: None };

fn trapped(status: i32) -> Outcome {
    Outcome::Rejected { by: Rejecter::Phase(Eval), exit: Some(status) }
}

#[test]
fn each_expectation_passes_on_its_own_outcomes_only() {
    let expectations = [
        (Parse, Accept, None),
        (Check, Accept, None),
        (Eval, Accept, None),
        (Eval, Accept, Some(0)),
        (Eval, Accept, Some(3)),
        (Eval, AcceptAnyExit, None),
        (Parse, Reject, None),
        (Check, Reject, None),
        (Eval, Reject, None),
        (Check, RejectStatically, None),
    ];
    // A letter for each expectation, in order: `P` passes, `-` fails, `C` is a crash.
    let table = [
        (ACCEPTED, "PPPP-P----"),
        (Outcome::Accepted { exit: 3 }, "----PP----"),
        (Outcome::Accepted { exit: 4 }, "-----P----"),
        (Outcome::Exited { status: 3 }, "CCCCPPCCCC"),
        (Outcome::Exited { status: 4 }, "CCCCCPCCCC"),
        (rejected(Parse), "------P--P"),
        (rejected(Check), "-------P-P"),
        (rejected(Eval), "--------P-"),
        (trapped(0), "-----P--P-"),
        (trapped(3), "----PP--P-"),
        (trapped(4), "-----P--P-"),
        (FRONT_END, "------PP-P"),
        (UNSTATED, "---------P"),
        (Outcome::Flooded, "----------"),
        (Crash::Panicked(None).into(), "CCCCCCCCCC"),
        (Outcome::TimedOut(Duration::from_secs(1)), "TTTTTTTTTT"),
        (Outcome::Unsupported(Skip::Declined), "SSSSSSSSSS"),
    ];
    for (outcome, row) in table {
        let observation = Observation::bare(outcome);
        let letters = expectations.map(|(phase, expected, exit)| {
            let mut case = case(phase, expected);
            case.expectation.exit = exit;
            match judge(&case, &observation) {
                Judgement::Pass => 'P',
                Judgement::Fail(_) => '-',
                Judgement::Crash(_) => 'C',
                Judgement::Timeout(_) => 'T',
                Judgement::Skip(_) => 'S',
            }
        });
        assert_eq!(String::from_iter(letters), row, "{:?}", observation.outcome);
    }
}

#[test]
fn a_wrong_outcome_is_named_beside_the_expected_one() {
    let table = [
        (Check, Reject, ACCEPTED, "rejected by check; but it was accepted"),
        (Eval, Reject, ACCEPTED, "traps in eval; but it ran, and exited with 0"),
        (Eval, Accept, rejected(Eval), "runs, and exits with 0; but it trapped in eval"),
        (Check, Reject, rejected(Parse), "rejected by check; but it was rejected by parse"),
        (Check, Accept, FRONT_END, "accepted by check; but it was rejected"),
        (Check, Reject, UNSTATED, "rejected by check; but it was rejected, with no phase stated"),
    ];
    for (phase, expected, outcome, words) in table {
        let found = reasons(&case(phase, expected), &Observation::bare(outcome));
        assert_eq!(found, [format!("expected: {words}")]);
    }
}

#[test]
fn a_run_without_an_answer_says_why() {
    let case = case(Eval, Accept);
    let judged = |outcome| judge(&case, &Observation::bare(outcome));
    let no_eval = Skip::NoPhase(Eval);
    assert_eq!(judged(Outcome::Unsupported(no_eval.clone())), Judgement::Skip(no_eval));
    let crash = |outcome: Outcome| match judged(outcome) {
        Judgement::Crash(culprit) => culprit.to_string(),
        other => panic!("no crash: {other:?}"),
    };
    assert_eq!(crash(Crash::Panicked(None).into()), "the implementation panicked");
    assert_eq!(
        crash(Outcome::Exited { status: 9 }),
        "the implementation exited with status 9 in eval; expected: runs, and exits with 0"
    );
    let time = Duration::from_millis(1500);
    assert_eq!(judged(Outcome::TimedOut(time)), Judgement::Timeout(time));
    assert_eq!(
        reasons(&case, &Observation::bare(Outcome::Flooded)),
        ["it wrote more than the output limit of 16 MiB, and was stopped"]
    );
}

#[test]
fn verdicts_have_a_name_and_a_rank() {
    use Verdict::{Crash, Fail, Pass, Skip, Timeout};
    let table: [(Verdict, &str, bool, &[Verdict]); 5] = [
        (Pass, "pass", false, &[]),
        (Skip, "skip", false, &[Pass]),
        (Fail, "fail", true, &[Pass]),
        (Crash, "crash", true, &[Pass, Skip, Fail, Timeout]),
        (Timeout, "timeout", true, &[Pass, Skip, Fail, Crash]),
    ];
    for (verdict, name, is_failure, better) in table {
        assert_eq!(verdict.as_str(), name);
        assert_eq!(verdict.is_failure(), is_failure, "{name}");
        for (earlier, ..) in table {
            let is_worse = better.contains(&earlier);
            assert_eq!(verdict.is_worse_than(earlier), is_worse, "{name} after {earlier:?}");
        }
    }
}
