//! Reads given bytes as if a command had written them, for a fuzz target.

use conform_protocol::Request;

use super::CommandSessions;
use super::finished::Finished;
use crate::implementation::output::answer;
use crate::implementation::process::wait::Ending;
use crate::implementation::{Kind, Recipe};
use crate::limits::DEFAULT_TIMEOUT;
use crate::model::observation::Observation;
use crate::system::os::Exit;

/// What is observed if the last step for the request's phase ends in this way.
pub fn replay(
    recipe: &Recipe,
    request: Request,
    status: i32,
    [stdout, stderr, said]: [&[u8]; 3],
) -> Option<Observation> {
    let Kind::Command(commands) = &recipe.kind else { return None };
    let phase = request.phase;
    let stage = commands.stages.iter().find(|stage| phase <= stage.last)?;
    let step = stage.steps.last()?;
    let (commands, surroundings) = (commands.clone(), recipe.surroundings.clone());
    let finished = Finished {
        shared: &CommandSessions { commands, surroundings, why_cold: Default::default() },
        query: &request.into(),
        step,
        rejects: step.rejects.as_ref(),
        phases: stage.first..=stage.last,
        phase,
        source_name: "case.toy",
        stdout: stdout.to_vec().into(),
        stderr: stderr.to_vec().into(),
        said: answer::parse(said, phase),
    };
    finished.observe(Ending::Exit(Exit::Status(status)), DEFAULT_TIMEOUT).ok()
}
