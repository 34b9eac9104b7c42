//! An observation as bytes: a line of JSON, and then its two streams as they are.

use conform_protocol::{Diagnostic, Phase};
use serde::{Deserialize, Serialize};

use crate::model::observation::{Complaint, Observation, Outcome, Rejecter};
use crate::model::reason::Skip;

#[derive(Serialize, Deserialize)]
struct Head {
    ending: Ending,
    diagnostics: Vec<Diagnostic>,
    inherited: usize,
    complaint: Option<Box<Complaint>>,
    cause: Option<Box<str>>,
    stdout_length: usize,
    /// The project's folder, if the answer names it. No other checkout may then reuse it.
    home: Option<String>,
}

/// The outcomes that are kept.
#[derive(Serialize, Deserialize)]
enum Ending {
    Accepted(i32),
    /// The first and the last phase that may have rejected, and the program's status.
    Rejected(Option<(Phase, Phase)>, Option<i32>),
    Exited(i32),
    Unsupported(Skip),
}

/// `None` for a crash, a time-out or a flood, which a busy machine may have caused, and for an
/// answer that tells of a full disk or the like.
pub fn encode(answer: &Observation, home: &str) -> Option<Vec<u8>> {
    let Observation {
        outcome,
        diagnostics,
        inherited,
        stdout,
        stderr,
        replies: _,
        complaint,
        is_obstructed,
        cause,
    } = answer;
    if *is_obstructed {
        return None;
    }
    let ending = match outcome {
        Outcome::Accepted { exit } => Ending::Accepted(*exit),
        Outcome::Rejected { by, exit } => {
            let phases = match *by {
                Rejecter::Phase(phase) => Some((phase, phase)),
                Rejecter::Among { first, last } => Some((first, last)),
                Rejecter::Unstated => None,
            };
            Ending::Rejected(phases, *exit)
        }
        Outcome::Exited { status } => Ending::Exited(*status),
        Outcome::Unsupported(why) => Ending::Unsupported(why.clone()),
        Outcome::Crashed(_) | Outcome::TimedOut(_) | Outcome::Flooded => return None,
    };
    let said =
        diagnostics.iter().flat_map(|it| it.file.iter().chain([&it.message]).chain(&it.hint));
    let names_home = said.chain([&stdout.text, &stderr.text]).any(|text| text.contains(home));
    let head = Head {
        ending,
        diagnostics: diagnostics.clone(),
        inherited: *inherited,
        complaint: complaint.clone(),
        cause: cause.clone(),
        stdout_length: stdout.bytes().len(),
        home: names_home.then(|| home.to_owned()),
    };
    Some([&serde_json::to_vec(&head).ok()?, &b"\n"[..], stdout.bytes(), stderr.bytes()].concat())
}

pub fn decode(bytes: &[u8], home: &str) -> Option<Observation> {
    let end = bytes.iter().position(|byte| *byte == b'\n')?;
    let head: Head = serde_json::from_slice(&bytes[..end]).ok()?;
    let (stdout, stderr) = bytes[end + 1..].split_at_checked(head.stdout_length)?;
    let outcome = match head.ending {
        Ending::Accepted(exit) => Outcome::Accepted { exit },
        Ending::Rejected(phases, exit) => {
            let by =
                phases.map_or(Rejecter::Unstated, |(first, last)| Rejecter::among(first, last));
            Outcome::Rejected { by, exit }
        }
        Ending::Exited(status) => Outcome::Exited { status },
        Ending::Unsupported(why) => Outcome::Unsupported(why),
    };
    head.home.is_none_or(|named| named == home).then(|| Observation {
        outcome,
        diagnostics: head.diagnostics,
        inherited: head.inherited,
        complaint: head.complaint,
        cause: head.cause,
        is_obstructed: false,
        stdout: stdout.to_vec().into(),
        stderr: stderr.to_vec().into(),
        replies: Vec::new(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_comes_back_whole() {
        let rejected = |by| Outcome::Rejected { by, exit: Some(3) };
        for outcome in [
            Outcome::Accepted { exit: 4 },
            Outcome::Exited { status: 5 },
            Outcome::Unsupported(Skip::NoFeature("a\nb".to_owned())),
            rejected(Rejecter::Unstated),
            rejected(Rejecter::Phase(Phase::Check)),
            rejected(Rejecter::among(Phase::Parse, Phase::Eval)),
        ] {
            let answer = Observation {
                outcome,
                diagnostics: vec![Diagnostic::error("one\ntwo")],
                inherited: 1,
                complaint: Some(Box::default()),
                cause: Some("found `{`".into()),
                is_obstructed: false,
                stdout: b"\n\xff".to_vec().into(),
                stderr: b"\xfe\n".to_vec().into(),
                replies: Vec::new(),
            };
            assert_eq!(decode(&encode(&answer, "/a").unwrap(), "/b"), Some(answer));
        }
    }
}
