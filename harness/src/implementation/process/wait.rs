//! Waits for a process until its deadline. Warm processes and those started for a step share this.

use std::io;
use std::time::Duration;

use crate::implementation::Pacing;
use crate::limits::{CAPTURED_OUTPUT, DRAIN_TIME};
use crate::model::reason::Breakdown;
use crate::system::os::{Event, Exit, Moment, Output, Process};

/// Why a wait ended.
#[derive(Clone, Copy, Debug)]
pub enum Ending {
    Exit(Exit),
    TimedOut,
    /// The process wrote more than the output limit.
    Flooded,
    /// A signal asked `conform` to stop.
    Interrupted,
}

/// How long a process may take.
#[derive(Clone, Copy)]
pub enum Allowance<'a> {
    Whole(Duration),
    ByBlock(&'a Pacing),
}

/// The moment at which a wait ends. Under a [`Pacing`] it moves as each block starts.
struct Deadline<'a> {
    moment: Moment,
    pacing: Option<&'a Pacing>,
    /// How many marks have been seen, and how many bytes of output have been searched for them.
    marks: usize,
    searched: usize,
}

/// Gives the process `input` as all its standard input, and waits until it ends.
pub fn to_end(
    mut process: Process,
    input: &[u8],
    time: Allowance<'_>,
) -> io::Result<(Ending, Output)> {
    process.send(input);
    process.close_input();
    #[cfg(unix)]
    process.linger();
    until(&mut process, time, |_| None)
}

/// Collects output until the process ends, or `announced` finds an ending in what it has written.
pub fn until<T: From<Ending>>(
    process: &mut Process,
    time: Allowance<'_>,
    mut announced: impl FnMut(&mut Output) -> Option<T>,
) -> io::Result<(T, Output)> {
    let (mut deadline, mut output) = (Deadline::new(time), Output::default());
    loop {
        let event = process.wait(deadline.moment, &mut output)?;
        deadline.follow(&output.stdout);
        if let Some(ending) = announced(&mut output) {
            // Standard error was written before the announcement, but may not have been read.
            process.wait(Moment::now(), &mut output)?;
            return Ok((ending, output));
        }
        let ending = match event {
            Event::Interrupted => Ending::Interrupted,
            _ if output.stdout.len().max(output.stderr.len()) > CAPTURED_OUTPUT => Ending::Flooded,
            Event::Progress => continue,
            Event::TimedOut => Ending::TimedOut,
            Event::Ended(exit) => Ending::Exit(exit),
        };
        return Ok((ending.into(), output));
    }
}

/// Asks a long-lived process to end by closing its input, and gives it a moment to do so.
pub fn dismiss(process: &mut Process) {
    process.close_input();
    let deadline = Moment::now() + DRAIN_TIME;
    while matches!(process.wait(deadline, &mut Output::default()), Ok(Event::Progress)) {}
}

impl<'a> Deadline<'a> {
    fn new(time: Allowance<'a>) -> Self {
        let (first, pacing) = match time {
            Allowance::Whole(time) => (time, None),
            Allowance::ByBlock(it) => (it.timeouts.first().copied().unwrap_or_default(), Some(it)),
        };
        Self { moment: Moment::now() + first, pacing, marks: 0, searched: 0 }
    }

    /// Looks for marks in the new part of the output.
    fn follow(&mut self, stdout: &[u8]) {
        let Some(Pacing { mark, timeouts }) = self.pacing else { return };
        let unsearched = stdout[self.searched..].windows(mark.len());
        self.searched += unsearched.len();
        for _ in unsearched.filter(|text| *text == mark.as_bytes()) {
            if let Some(time) = timeouts.get(self.marks).filter(|_| self.marks > 0) {
                self.moment = Moment::now() + *time;
            }
            self.marks += 1;
        }
    }
}

impl From<Duration> for Allowance<'_> {
    fn from(time: Duration) -> Self {
        Self::Whole(time)
    }
}

impl Ending {
    /// This ending of a helper command, such as a comparator. `None` for an interruption.
    pub fn as_breakdown(self) -> Option<Breakdown> {
        match self {
            Self::Exit(exit) => Some(Breakdown::Ended(exit)),
            Self::TimedOut => Some(Breakdown::TimedOut),
            Self::Flooded => Some(Breakdown::Flooded),
            Self::Interrupted => None,
        }
    }
}
