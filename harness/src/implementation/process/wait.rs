//! Waits for a process until its deadline. Warm processes and those started for a step share this.

use std::io;
use std::time::Duration;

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

/// Gives the process `input` as all its standard input, and waits until it ends.
pub fn to_end(mut process: Process, input: &[u8], time: Duration) -> io::Result<(Ending, Output)> {
    process.send(input);
    process.close_input();
    until(&mut process, time, |_| None)
}

/// Collects output until the process ends, or `announced` finds an ending in what it has written.
pub fn until<T: From<Ending>>(
    process: &mut Process,
    time: Duration,
    mut announced: impl FnMut(&mut Output) -> Option<T>,
) -> io::Result<(T, Output)> {
    let (deadline, mut output) = (Moment::now() + time, Output::default());
    loop {
        let event = process.wait(deadline, &mut output)?;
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
