//! Asks an external program: fresh processes for each question, in a scratch folder.

use std::collections::BTreeMap;
use std::time::Duration;

use conform_protocol::{Diagnostic, Phase, Request, Severity};
use regex::Regex;

use super::scratch::Scratch;
use super::step::{Ending, Step};
use super::{Halt, Opener, Profile, Session, diagnostics};
use crate::observation::{Captured, Observation, Outcome, Rejecter};
use crate::os::Exit;
use crate::problem::Problem;

const UNSUPPORTED: i32 = 77;

/// The commands of an implementation, and how their answers are read.
#[derive(Clone, Debug, Default)]
pub struct Commands {
    /// In the order of their phases, which they cover from `parse` on with no gap.
    stages: Vec<Stage>,
    /// The extension of the source's file, where it is not the language's tag.
    pub extension: Option<String>,
    /// Reads diagnostics in place of rustc's and gcc's forms.
    pub diagnostics: Option<Regex>,
    /// Values for placeholders that the case does not fill.
    pub variables: BTreeMap<String, String>,
    /// What the user wrote, where the phase and the file were added to it.
    bare: Option<String>,
}

/// The steps that stand for the phases from `first` to `last`.
#[derive(Clone, Debug)]
struct Stage {
    first: Phase,
    last: Phase,
    /// Never empty. All but the final step of `eval` build the program, and so belong to `check`.
    steps: Vec<Step>,
}

impl Commands {
    /// One command line: a template, a `stdin:` command, or a program that gets a phase and a file.
    pub fn single(mut step: Step) -> Self {
        let is_bare = !step.reads_source && !step.takes_file();
        let bare =
            is_bare.then(|| shell_words::join([&step.program].into_iter().chain(&step.arguments)));
        if is_bare {
            step.arguments.extend((!step.mentions("phase")).then(|| "{phase}".to_owned()));
            step.arguments.push("{file}".to_owned());
        }
        let phases: &[Phase] = if step.mentions("phase") { &Phase::ALL } else { &[Phase::Eval] };
        Self {
            bare,
            ..Self::by_phase(phases.iter().map(|phase| (*phase, vec![step.clone()])).collect())
        }
    }

    /// A phase with no steps of its own is covered by the next that has some. Where `eval` builds
    /// and then runs, its building steps stand for a missing `check`.
    pub fn by_phase(mut steps: BTreeMap<Phase, Vec<Step>>) -> Self {
        steps.retain(|_, steps| !steps.is_empty());
        if let Some([building @ .., _]) =
            steps.get(&Phase::Eval).map(Vec::as_slice).filter(|all| all.len() > 1)
        {
            let building = building.to_vec();
            steps.entry(Phase::Check).or_insert(building);
        }
        let mut stages: Vec<Stage> = Vec::new();
        for (last, steps) in steps {
            let is_uncovered =
                |phase: &Phase| stages.last().is_none_or(|stage| stage.last < *phase);
            let first = Phase::ALL.into_iter().find(is_uncovered).unwrap_or(last);
            stages.push(Stage { first, last, steps });
        }
        Self { stages, ..Self::default() }
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.stages.iter().flat_map(|stage| &stage.steps)
    }

    pub fn steps_mut(&mut self) -> impl Iterator<Item = &mut Step> {
        self.stages.iter_mut().flat_map(|stage| &mut stage.steps)
    }

    pub fn profile(&self) -> Profile {
        Profile {
            phases: Phase::ALL
                .into_iter()
                .filter(|phase| self.stage_of(*phase).is_some())
                .collect(),
            merges_phases: self.stages.iter().any(|stage| stage.first != stage.last),
            ..Profile::default()
        }
    }

    /// The same commands, with their programs found.
    pub fn resolve(&self) -> Result<Self, Problem> {
        let mut resolved = self.clone();
        for step in resolved.steps_mut() {
            *step = step.resolve()?;
        }
        Ok(resolved)
    }

    fn stage_of(&self, phase: Phase) -> Option<&Stage> {
        self.stages.iter().find(|stage| phase <= stage.last)
    }
}

impl Opener for Commands {
    fn open(&self) -> Box<dyn Session> {
        Box::new(CommandSession { commands: self.clone(), spare: None })
    }
}

struct CommandSession {
    commands: Commands,
    /// The last case's folder, if it is still empty. Making one costs a good part of starting a process.
    spare: Option<Scratch>,
}

impl Session for CommandSession {
    fn ask(&mut self, request: Request, timeout: Duration) -> Result<Observation, Halt> {
        let unsupported = |why: String| Ok(Observation::bare(Outcome::Unsupported(why)));
        let Some(stage) = self.commands.stage_of(request.phase) else {
            return unsupported(format!("it has no `{}` phase", request.phase));
        };
        if !request.stdin.is_empty() && stage.steps.last().is_some_and(|step| step.reads_source) {
            return unsupported(
                "it takes the source on standard input, so the case can have no `stdin`".to_owned(),
            );
        }
        let question = Question::new(&self.commands, &request, timeout, self.spare.take())?;
        let observation = question.answer(stage);
        self.spare = Some(question.scratch).filter(Scratch::is_untouched);
        observation
    }
}

/// One request, with its files in place.
struct Question<'a> {
    commands: &'a Commands,
    request: &'a Request,
    scratch: Scratch,
    timeout: Duration,
}

impl<'a> Question<'a> {
    fn new(
        commands: &'a Commands,
        request: &'a Request,
        timeout: Duration,
        spare: Option<Scratch>,
    ) -> Result<Self, Halt> {
        let extension = commands.extension.as_ref().unwrap_or(&request.language);
        let holds_source = commands
            .stages
            .iter()
            .flat_map(|stage| &stage.steps)
            .any(|step| !step.reads_source || step.takes_file());
        let spare = spare.filter(|_| !holds_source && request.files.is_empty());
        let scratch = spare.map_or_else(|| Scratch::new(request, extension, holds_source), Ok).map_err(|error| {
            Halt::Unusable(Problem::error(format!(
                "cannot write a case's files under {}: {error}; set TMPDIR to a folder with room",
                std::env::temp_dir().display()
            )))
        })?;
        Ok(Self { commands, request, scratch, timeout })
    }

    fn answer(&self, stage: &Stage) -> Result<Observation, Halt> {
        let last = self.run(stage, self.request.phase)?;
        if !matches!(last.outcome, Outcome::Rejected { .. } | Outcome::Exited { .. }) {
            return Ok(last);
        }
        // The status alone does not say where the trouble began.
        for earlier in self.commands.stages.iter().filter(|earlier| earlier.last < stage.first) {
            let phase = earlier.last;
            let earlier = self.run(earlier, phase)?;
            match (&earlier.outcome, &last.outcome) {
                (Outcome::Accepted { .. }, _) => {}
                (Outcome::Rejected { .. }, Outcome::Exited { status }) => {
                    let how = format!(
                        "exited with status {status} in eval, on a source that {phase} rejects"
                    );
                    return Ok(Observation { outcome: Outcome::Crashed(how), ..last });
                }
                _ => return Ok(earlier),
            }
        }
        Ok(last)
    }

    /// Runs a stage's steps up to the first that does not succeed, for a case of the phase `asked`.
    fn run(&self, stage: &Stage, asked: Phase) -> Result<Observation, Halt> {
        let mut observation = Observation::bare(Outcome::Accepted { exit: 0 });
        for (index, step) in stage.steps.iter().enumerate() {
            let is_final = index + 1 == stage.steps.len();
            let (first, last) = match stage.last {
                Phase::Eval if !is_final => (Phase::Check, Phase::Check),
                _ => (stage.first, stage.last),
            };
            let mut diagnostics = observation.diagnostics;
            observation = self.run_step(step, first, last, asked.min(last))?;
            diagnostics.append(&mut observation.diagnostics);
            observation.diagnostics = diagnostics;
            if !matches!(observation.outcome, Outcome::Accepted { .. }) {
                self.refuse_unusable(step, &observation, (first, last, asked.min(last)))?;
                break;
            }
        }
        Ok(observation)
    }

    /// Runs a step that stands for the phases from `first` to `last`, one of which is `phase`.
    fn run_step(
        &self,
        step: &Step,
        first: Phase,
        last: Phase,
        phase: Phase,
    ) -> Result<Observation, Halt> {
        let Self { commands, request, scratch, timeout } = self;
        let mut command = step.command(scratch.folder(), |name| match name {
            "phase" => Some(phase.to_string()),
            _ => scratch
                .placeholder(name)
                .or_else(|| request.variables.get(name).or(commands.variables.get(name)).cloned()),
        });
        command.env("CONFORM_FEATURES", request.features.join(","));
        let input = match (step.reads_source, last) {
            (true, _) => &request.source,
            (false, Phase::Eval) => &request.stdin,
            (false, _) => "",
        };
        let (ending, output) = match Step::run(&mut command, input, *timeout) {
            Ok(ran) => ran?,
            // What an earlier step should have built is missing for this case alone.
            Err(error) if step.program.contains('{') => {
                return Ok(Observation::bare(Outcome::Crashed(format!(
                    "left no `{}` to run: {error}",
                    step.program
                ))));
            }
            Err(error) => return Err(Halt::Unusable(step.explain(&error))),
        };
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| {
            let mut captured = Captured::from(bytes);
            scratch.hide_path(&mut captured.text);
            captured
        });
        let diagnostics = self.diagnostics(&stdout, &stderr, last);
        let outcome = match ending {
            Ending::TimedOut => Outcome::TimedOut(*timeout),
            Ending::Flooded => Outcome::Flooded,
            Ending::Exit(Exit::Status(0)) => Outcome::Accepted { exit: 0 },
            Ending::Exit(Exit::Status(status)) if step.rejects.contains(&status) => {
                // An error that points into the source is a trap, not the program's own `exit(1)`.
                let is_trap = |found: &Diagnostic| {
                    found.severity == Severity::Error
                        && found.line.is_some()
                        && found.file.is_none()
                };
                let by = if first == last {
                    Rejecter::Phase(last)
                } else {
                    Rejecter::Among { first, last }
                };
                let is_own_ending = phase == Phase::Eval && !diagnostics.iter().any(is_trap);
                Outcome::Rejected { by, exit: is_own_ending.then_some(status) }
            }
            Ending::Exit(Exit::Status(UNSUPPORTED))
                if phase != Phase::Eval || (first != last && !request.features.is_empty()) =>
            {
                Outcome::Unsupported(format!(
                    "a feature is not supported (exit status {UNSUPPORTED})"
                ))
            }
            Ending::Exit(Exit::Status(status)) if phase == Phase::Eval => {
                Outcome::Exited { status }
            }
            Ending::Exit(exit) => Outcome::Crashed(format!("{exit} in {phase}")),
        };
        Ok(Observation { outcome, diagnostics, stdout, stderr })
    }

    fn diagnostics(&self, stdout: &Captured, stderr: &Captured, last: Phase) -> Vec<Diagnostic> {
        let name = &self.scratch.source_name;
        let Some(pattern) = &self.commands.diagnostics else {
            return diagnostics::read(&stderr.text, name);
        };
        // Some compilers report on standard output, but in `eval` that is the program's.
        let streams =
            [Some(stderr), Some(stdout).filter(|_| last != Phase::Eval)].into_iter().flatten();
        streams.flat_map(|stream| diagnostics::read_with(pattern, &stream.text, name)).collect()
    }

    /// An interpreter that takes the phase for its script, or cannot find its script, fails every
    /// case alike, and with exit status 1 it would pass every negative one. Its complaint is taken
    /// at its word only if an empty source draws it too.
    fn refuse_unusable(
        &self,
        step: &Step,
        observation: &Observation,
        phases: (Phase, Phase, Phase),
    ) -> Result<(), Halt> {
        let (first, last, phase) = phases;
        let mut suspects: Vec<&str> = step
            .arguments
            .iter()
            .map(String::as_str)
            .filter(|word| !word.contains('{') && !word.starts_with('-'))
            .collect();
        suspects.extend(self.commands.bare.is_some().then_some(phase.as_str()));
        if missing_file(&observation.stderr.text, &suspects).is_none() {
            return Ok(());
        }
        let empty = Request::new(&self.request.language, phase, "");
        let again = Question::new(self.commands, &empty, self.timeout, None)?
            .run_step(step, first, last, phase)?;
        let Some((word, complaint)) = missing_file(&again.stderr.text, &suspects) else {
            return Ok(());
        };
        let message = match &self.commands.bare {
            Some(bare) if word == phase.as_str() => format!(
                "`{bare}` does not understand `{bare} {phase} FILE`; if it takes just a file, write \
                 `--impl '{bare} {{file}}'`, and if it reads standard input, `--impl 'stdin:{bare}'`"
            ),
            // A file that an earlier step builds is missing from the empty case's folder too.
            _ if self.commands.stages.iter().any(|stage| stage.steps.len() > 1) => return Ok(()),
            _ => format!(
                "the implementation cannot find `{word}`; correct that path, or write it as `./{word}`"
            ),
        };
        Err(Halt::Unusable(Problem::error(format!("{message}\n{complaint}"))))
    }
}

/// The suspect that `stderr` says is no file, and the line that says so.
fn missing_file<'t>(stderr: &'t str, suspects: &[&'t str]) -> Option<(&'t str, &'t str)> {
    const COMPLAINTS: [&str; 8] = [
        "o such file",
        "annot open",
        "an't open",
        "ould not open",
        "annot find module",
        "o module named",
        "nable to access jarfile",
        "multiple input filenames",
    ];
    let is_part_of_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
    let names = |line: &str, word: &str| {
        line.match_indices(word).any(|(at, _)| {
            !line[..at].ends_with(is_part_of_name)
                && !line[at + word.len()..].starts_with(is_part_of_name)
        })
    };
    let mut complaints =
        stderr.lines().take(100).filter(|line| COMPLAINTS.iter().any(|text| line.contains(text)));
    complaints.find_map(|line| {
        let name = |word: &&'t str| word.trim_start_matches("./");
        Some((
            suspects.iter().rev().map(name).find(|word| !word.is_empty() && names(line, word))?,
            line,
        ))
    })
}
