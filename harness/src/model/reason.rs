//! Why a case is skipped, and how an implementation crashed. Each reason carries its evidence, and
//! is worded here and nowhere else.

use std::time::Duration;

use conform_protocol::{PROTOCOL_VERSION, Phase};
use serde::{Deserialize, Serialize};
use thiserror::Error;

use crate::limits::PROTOCOL_LINE;
use crate::system::os::Exit;
use crate::system::user_regex::BacktrackLimit;

/// Why a case is not run.
#[derive(Clone, Debug, PartialEq, Eq, Error, Serialize, Deserialize)]
pub enum Skip {
    /// The words are a document's own, as in `ignore="needs threads"`, or those of a stored report.
    #[error("{0}")]
    Stated(String),
    /// An overlay that gives the block an expectation lifts this skip.
    #[error("the block has no expectation")]
    NoExpectation,
    #[error("marked `{word}`")]
    Marked { word: String },
    #[error("the spec disables it")]
    Disabled,
    #[error("the document is deprecated")]
    Deprecated,
    #[error("it continues the ignored block at line {line}")]
    ContinuesIgnored { line: u32 },
    #[error("it holds an include that is not expanded")]
    UnexpandedInclude,
    #[error("none of its prompts runs anything")]
    NoPromptRuns,
    #[error("its `:skipif:` or its `:pyversion:` leaves it out")]
    ByCondition,

    #[error("it implements {}, not `{language}`; choose another with `--impl`", known.join(", "))]
    OtherLanguage { language: String, known: Vec<String> },
    #[error("it has no `{0}` phase")]
    NoPhase(Phase),
    #[error("the feature `{0}` is not supported")]
    NoFeature(String),
    /// The implementation said so itself, and did not name the feature.
    #[error("a required feature is not supported")]
    Declined,
    #[error("a feature is not supported (exit status {status})")]
    DeclinedByStatus { status: i32 },
    #[error(
        "it parses, and does not say which phase rejects it; write `parse fail` or `check fail`"
    )]
    PhaseUnstated,
    #[error("it does not say whether it parses")]
    NoSyntaxClaim,

    #[error("it takes the source on standard input, so the case can have no `stdin`")]
    InputIsTaken,
    #[error("it takes no source that is not UTF-8")]
    BytesDeclined,
    #[error("its source is not UTF-8, which only a command can be given")]
    SourceIsBytes,
    #[error("its input is not UTF-8, which only a command can be given")]
    InputIsBytes,
    #[error("it expects output that is not UTF-8, which only a command can write")]
    OutputIsBytes,
    #[error("its file `{name}` is not UTF-8, which only a command can be given")]
    FileIsBytes { name: String },
    #[error("its streams are merged, and only a command's have an order")]
    MergedStreams,
    #[error("its `runs-in` names a folder, and only a command can be started in one")]
    RunsInPlace,
    #[error("its file `{name}` is too large for a request")]
    FileTooLarge { name: String },
    #[error("`{name}` names no file inside the case's folder")]
    FileOutside { name: String },
    #[error("its `filename` leaves no room for its file `{name}`; rename one")]
    FileInTheWay { name: String },
    #[error(
        "`{program}` is a batch file, and `cmd.exe` could act on `{text}`; name the program that it starts"
    )]
    BatchFile { program: String, text: String },
}

impl Skip {
    /// Whether the case stays skipped whatever is added to it. One that only lacks an expectation
    /// may still be given one.
    pub fn is_final(&self) -> bool {
        *self != Self::NoExpectation
    }
}

/// How an implementation crashed. The words go on from "the implementation".
#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum Crash {
    #[error("{exit} in {phase}")]
    Ended { exit: Exit, phase: Phase },
    /// The status may have been the program's own, but the case does not expect it.
    #[error("exited with status {status} in eval; expected: {expected}")]
    UnexpectedStatus { status: i32, expected: String },
    #[error("exited with status {status} in eval, on a source that {rejecter} rejects")]
    RanWhatItRejects { status: i32, rejecter: Phase },
    /// `what` names a sign of a crash, such as a sanitizer's report.
    #[error("printed {what} in {phase}")]
    Printed { what: String, phase: Phase },
    #[error("printed a match of the `crashes` pattern /{regex}/ in {phase}")]
    PrintedMatch { regex: String, phase: Phase },
    #[error("was stopped in {phase} by {obstacle}")]
    Obstructed { obstacle: Obstacle, phase: Phase },
    /// An implementation in this process panicked, with this message if one was seen.
    #[error("{}", .0.as_deref().unwrap_or("panicked"))]
    Panicked(Option<String>),
    /// A grammar reached one of its limits, which these words name.
    #[error("gave up: {0}")]
    GaveUp(String),
    /// A regex of its config could not be searched for, so what it did is not known.
    #[error("cannot be judged, since {0}")]
    Unsearchable(#[from] BacktrackLimit),
    #[error("left no `{program}` to run: {error}")]
    BuiltNothing { program: String, error: String },
    #[error("wrote neither a phase nor JSON with a `phase` to `{variable}` ({error})")]
    UnreadableAnswer { variable: &'static str, error: String },
    #[error("said that it stopped in {stopped}, but was asked for {asked}")]
    WentTooFar { stopped: Phase, asked: Phase },
    #[error("{0}")]
    Server(ServerFailure),
    #[error("{0}, on being started again")]
    Restart(ServerFailure),
}

/// What the machine put in a process's way. The words go on from "stopped by".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Obstacle {
    #[error("a full disk; make room, or set TMPDIR to a folder that has some")]
    FullDisk,
    #[error("a disk quota; make room, or set TMPDIR to a folder that has some")]
    Quota,
    #[error("the limit on a file's size; raise it with `ulimit -f`")]
    FileSizeLimit,
    #[error("the limit on open files; raise it with `ulimit -n`")]
    OpenFiles,
    #[error("the sandbox; list what it must write under `writable`, or leave out `--sandbox`")]
    Sandbox,
}

/// What a server did in place of keeping to the protocol. The words go on from "the server".
#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum ServerFailure {
    #[error("cannot be started: {0}")]
    Unstartable(String),
    #[error("cannot be read: {0}")]
    Unreadable(String),
    #[error("speaks protocol {0}, not {PROTOCOL_VERSION}")]
    OtherProtocol(u32),
    #[error("wrote no line within {}", humantime::format_duration(*.0))]
    Silent(Duration),
    #[error("was interrupted")]
    Interrupted,
    #[error("{0} before it answered")]
    Ended(Exit),
    #[error("wrote a line that the protocol does not allow ({error}): {start}")]
    BadLine { error: String, start: String },
    #[error("wrote a line over the limit of {} MiB", PROTOCOL_LINE >> 20)]
    LongLine,
    #[error("wrote more than one line for one request")]
    SurplusLine,
    #[error("answered with the id {given}, not {asked}")]
    OtherId { given: u64, asked: u64 },
}

/// How a helper command, such as a comparator, ended without doing its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
pub enum Breakdown {
    #[error("{0}")]
    Ended(Exit),
    #[error("timed out")]
    TimedOut,
    #[error("wrote more than the output limit")]
    Flooded,
}

/// Whose crash it is.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum Culprit {
    #[error("the implementation {0}")]
    Implementation(Crash),
    /// `said` is what it printed.
    #[error("{}", format!("the comparator `{name}` {how}; it must exit with 0 or 1\n{said}").trim_end())]
    Comparator { name: String, how: Breakdown, said: String },
}

impl Crash {
    /// The exit status that made it a crash, where `rejects` could have made that a rejection.
    pub fn unlisted_status(&self) -> Option<i32> {
        match *self {
            Self::Ended { exit: Exit::Status(status), .. }
            | Self::UnexpectedStatus { status, .. }
            | Self::RanWhatItRejects { status, .. } => Some(status),
            _ => None,
        }
    }
}
