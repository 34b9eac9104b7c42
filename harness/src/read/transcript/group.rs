//! Makes one script of the transcripts that share an interpreter.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::sphinx::Tests;
use super::{code_of, code_of_prompts, parts, python, set_source, take_transcript};
use crate::model::case::{Case, Piece, Source, Stream};
use crate::model::check::Check;
use crate::model::comparison::doctest::FLAGS_VARIABLE;
use crate::model::reason::Skip;
use crate::model::transcript::{Driver, Input, InputKind, Prompt, Script, ScriptBlock};
use crate::problem::Problem;
use crate::read::document::sphinx::Kind;

/// The cases of one group, which one interpreter runs.
#[derive(Default)]
struct Group {
    /// Its prelude, with code in place of pages.
    pieces: Arc<[Arc<Piece>]>,
    blocks: Vec<Arc<ScriptBlock>>,
    /// The index of the case of each block.
    members: Vec<usize>,
    /// The line of the case of the last block.
    last_line: u32,
    /// Set-up that a rule gives to every case runs once, so that it undoes nothing.
    set_up: HashSet<String>,
}

/// Makes transcripts of the cases of one document, whose Sphinx directives are `tests`.
pub fn convert(driver: Driver, tests: &Tests<'_>, cases: &mut [Case], problems: &mut Vec<Problem>) {
    let mut groups: HashMap<*const Arc<Piece>, Group> = HashMap::new();
    // A group is known by the address of its prelude, which these keep from being used again.
    let preludes = Vec::from_iter(cases.iter().map(|case| case.extras.prelude.clone()));
    for ((index, case), prelude) in cases.iter_mut().enumerate().zip(&preludes) {
        let mut alone = Group::default();
        let group = match prelude.as_ref().filter(|_| case.extras.group.is_some()) {
            Some(prelude) => groups.entry(prelude.pieces.as_ptr()).or_default(),
            None => &mut alone,
        };
        let Some(block) = group.read(driver, tests, case, problems) else { continue };
        // A case that must fail would end the interpreter for the later ones.
        if case.extras.group.is_none() || case.expectation.is_negative() {
            let blocks = Vec::from_iter(group.blocks.iter().cloned().chain([block]));
            let position = blocks.len() - 1;
            set_script(case, script(driver, blocks, tests, case.line), position);
        } else {
            group.blocks.push(block);
            group.members.push(index);
            group.last_line = case.line;
        }
    }
    for Group { blocks, members, last_line, .. } in groups.into_values() {
        let script = script(driver, blocks, tests, last_line);
        for (position, index) in members.into_iter().enumerate() {
            set_script(&mut cases[index], Arc::clone(&script), position);
        }
    }
}

/// The script of these blocks, with the clean-up for the group of the case at `line`.
fn script(
    driver: Driver,
    mut blocks: Vec<Arc<ScriptBlock>>,
    tests: &Tests<'_>,
    line: u32,
) -> Arc<Script> {
    let clean_up = tests.fixtures(line, InputKind::CleanUp);
    if let Some(last) = blocks.last_mut().filter(|_| !clean_up.is_empty()) {
        Arc::make_mut(last).inputs.extend(clean_up);
    }
    Arc::new(Script { driver, blocks })
}

fn set_script(case: &mut Case, script: Arc<Script>, position: usize) {
    if let Some(Check::Transcript(transcript)) = case.expectation.checks.first_mut() {
        transcript.script = Some((script, position));
    }
}

impl Group {
    /// Makes a transcript of the case, and gives its part of the script unless it is skipped.
    fn read(
        &mut self,
        driver: Driver,
        tests: &Tests<'_>,
        case: &mut Case,
        problems: &mut Vec<Problem>,
    ) -> Option<Arc<ScriptBlock>> {
        let [before, own, after] = parts(case);
        let written = case.variables.get(FLAGS_VARIABLE).filter(|_| driver == Driver::Python);
        let flags = tests.default_flags(case.line).with(written.map_or("", String::as_str));
        let flags = flags.unwrap_or_else(|error| {
            case.skip = Some(Box::new(Skip::Stated(error.to_string())));
            problems.push(Problem::from_error(error).at(case.line));
            Default::default()
        });
        let is_given_output =
            case.expectation.text(Stream::Output).is_some_and(|it| !it.text.is_empty());
        let (transcript, conditions) = take_transcript(driver, (case, &own), (tests, flags));
        if is_given_output && transcript.prompts.is_empty() && case.skip.is_none() {
            let message = "this transcript is given an output that has no prompt, so nothing is compared; \
                           write each output under its prompt, and keep other rules for output off it";
            problems.push(Problem::error(message).at(case.line));
        }
        let [mut before, after] = [before, after].map(|part| code_of(driver, &part));
        let start = self.start(driver, case);
        let runs = |prompt: &Prompt| !prompt.source.is_empty();
        if !transcript.prompts.iter().any(|prompt| runs(prompt) || prompt.malformed.is_some()) {
            case.skip.get_or_insert(Box::new(Skip::NoPromptRuns));
        }
        let of_sphinx = self.of_sphinx(tests, case);
        let block = case.skip.is_none().then(|| {
            // Outside a group, the text of a rule's `before` is a part of the case.
            let kind =
                if case.extras.group.is_none() { InputKind::Start } else { InputKind::Statements };
            let first = [(&start, InputKind::Start), (&before, kind)].into_iter();
            let first = first.filter(|(code, _)| self.set_up.insert(code.text().to_owned()));
            let mut inputs =
                Vec::from_iter(first.map(|(it, kind)| Input::hidden(it.text().into(), kind)));
            inputs.extend(of_sphinx.iter().cloned());
            for (index, (it, skip_if)) in transcript.prompts.iter().zip(conditions).enumerate() {
                let kind = match tests.is_testcode(case.line) {
                    true => InputKind::Statements,
                    false => python::kind_of(it),
                };
                let (code, prompt) = (it.source.clone(), Some((index, it.place.clone())));
                inputs.push(Input { code, prompt, kind, skip_if });
            }
            inputs.push(Input::hidden(after.text().into(), InputKind::Statements));
            inputs.retain(|input| !input.code.trim().is_empty());
            // The driver announces a block with its first input. So an empty block needs one, and a
            // script starts with one that is sure to parse.
            if inputs.is_empty() || self.blocks.is_empty() {
                inputs.insert(0, Input::hidden(String::new(), InputKind::Statements));
            }
            Arc::new(ScriptBlock { id: case.id.clone(), timeout: case.timeout, inputs })
        });
        of_sphinx.iter().for_each(|input| before.push(None, &input.code));
        set_source(case, [&before, &code_of_prompts(&transcript.prompts), &after]);
        case.expectation.checks.insert(0, Check::Transcript(Box::new(transcript)));
        block
    }

    /// Makes code of the pages in the case's prelude, and gives the part that no earlier case is.
    fn start(&mut self, driver: Driver, case: &mut Case) -> Source {
        let mut start = Source::default();
        let Some(mut prelude) = case.extras.prelude.clone() else { return start };
        if self.pieces.is_empty() {
            let as_code = |piece: &Arc<Piece>| {
                Arc::new(Piece { name: piece.name.clone(), source: code_of(driver, &piece.source) })
            };
            self.pieces = prelude.pieces.iter().map(as_code).collect();
        }
        prelude.pieces = Arc::clone(&self.pieces);
        let shared = prelude.count - case.extras.group.map_or(0, |group| group.earlier);
        prelude.pieces[..shared].iter().for_each(|piece| start.append(&piece.source));
        case.extras.prelude = Some(prelude);
        start
    }

    /// What Sphinx runs between the group's last block and the case, and is no case of the group.
    fn of_sphinx(&self, tests: &Tests<'_>, case: &Case) -> Vec<Input> {
        let mut inputs = Vec::new();
        if case.skip.is_some() {
            return inputs;
        }
        if self.blocks.is_empty() {
            inputs = tests.fixtures(case.line, InputKind::SetUp);
        }
        for test in
            tests.borrowed(self.last_line, case.line).filter(|_| case.extras.group.is_some())
        {
            let code = match test.kind {
                Kind::Doctest => code_of(Driver::Python, &Source::at(test.body_line, &test.body)),
                _ => Source::at(test.body_line, &test.body),
            };
            let skip_if = super::sphinx::skip_condition(test);
            inputs.push(Input {
                skip_if,
                ..Input::hidden(code.text().into(), InputKind::Statements)
            });
        }
        inputs
    }
}
