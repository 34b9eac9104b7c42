//! Reads the cases of a dialect with `transcript:` as lists of prompts.
//!
//! Such a case comes here with its page as its source. It leaves with the code of its prompts as
//! its source, and with a [`Transcript`] in place of its expected output.

mod python;
mod shell;
mod shell_syntax;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use conform_protocol::Phase;

pub use python::add_loose_blocks;

use crate::model::case::{
    Case, ExpectedOutcome, ExpectedText, Matching, Piece, Place, Source, Stream, TextSource,
};
use crate::model::check::{Check, Transcript};
use crate::model::comparison::doctest::Flags;
use crate::model::reason::Skip;
use crate::model::transcript::{Driver, Input, Prompt, Script, ScriptBlock};

/// The text of a transcript.
struct Page<'t> {
    lines: Vec<PageLine<'t>>,
    /// How its output is compared. Its line stands in for the lines that no file holds.
    model: &'t ExpectedText,
}

struct PageLine<'t> {
    place: Option<Place>,
    text: &'t str,
}

/// The cases of one group, which one interpreter runs.
#[derive(Default)]
struct Group {
    /// Its prelude, with code in place of pages.
    pieces: Arc<[Arc<Piece>]>,
    blocks: Vec<Arc<ScriptBlock>>,
    /// The index of the case of each block.
    members: Vec<usize>,
    /// Set-up that a rule gives to every case runs once, so that it undoes nothing.
    set_up: HashSet<String>,
}

/// Makes transcripts of the cases of one document.
pub fn convert(driver: Driver, cases: &mut [Case]) {
    let mut groups: HashMap<*const Arc<Piece>, Group> = HashMap::new();
    // A group is known by the address of its prelude, which these keep from being used again.
    let preludes = Vec::from_iter(cases.iter().map(|case| case.extras.prelude.clone()));
    for ((index, case), prelude) in cases.iter_mut().enumerate().zip(&preludes) {
        let mut alone = Group::default();
        let group = match prelude.as_ref().filter(|_| case.extras.group.is_some()) {
            Some(prelude) => groups.entry(prelude.pieces.as_ptr()).or_default(),
            None => &mut alone,
        };
        let Some(block) = group.read(driver, case) else { continue };
        // A case that must fail would end the interpreter for the later ones.
        if case.extras.group.is_none() || case.expectation.is_negative() {
            let blocks = Vec::from_iter(group.blocks.iter().cloned().chain([block]));
            let position = blocks.len() - 1;
            set_script(case, Arc::new(Script { driver, blocks }), position);
        } else {
            group.blocks.push(block);
            group.members.push(index);
        }
    }
    for Group { blocks, members, .. } in groups.into_values() {
        let script = Arc::new(Script { driver, blocks });
        for (position, index) in members.into_iter().enumerate() {
            set_script(&mut cases[index], Arc::clone(&script), position);
        }
    }
}

impl Group {
    /// Makes a transcript of the case, and gives its part of the script unless it is skipped.
    fn read(&mut self, driver: Driver, case: &mut Case) -> Option<Arc<ScriptBlock>> {
        let [before, own, after] = parts(case);
        let transcript = take_transcript(driver, case, &own);
        let [before, after] = [before, after].map(|part| code_of(driver, &part));
        let mut set_up = Source::default();
        if let Some(mut prelude) = case.extras.prelude.clone() {
            if self.pieces.is_empty() {
                let as_code = |piece: &Arc<Piece>| {
                    Arc::new(Piece {
                        name: piece.name.clone(),
                        source: code_of(driver, &piece.source),
                    })
                };
                self.pieces = prelude.pieces.iter().map(as_code).collect();
            }
            prelude.pieces = Arc::clone(&self.pieces);
            let shared = prelude.count - case.extras.group.map_or(0, |group| group.earlier);
            prelude.pieces[..shared].iter().for_each(|piece| set_up.append(&piece.source));
            case.extras.prelude = Some(prelude);
        }
        set_source(case, [&before, &code_of_prompts(&transcript.prompts), &after]);
        let runs = |prompt: &Prompt| !prompt.source.is_empty();
        if !transcript.prompts.iter().any(|prompt| runs(prompt) || prompt.malformed.is_some()) {
            case.skip.get_or_insert(Box::new(Skip::NoPromptRuns));
        }
        let block = case.skip.is_none().then(|| {
            let hidden = |code: &Source| Input { code: code.text().to_owned(), prompt: None };
            let is_new = |code: &&Source| self.set_up.insert(code.text().to_owned());
            let mut inputs =
                Vec::from_iter([&set_up, &before].into_iter().filter(is_new).map(hidden));
            for (index, prompt) in transcript.prompts.iter().enumerate() {
                let (code, place) = (prompt.source.clone(), prompt.place.clone());
                inputs.push(Input { code, prompt: Some((index, place)) });
            }
            inputs.push(hidden(&after));
            inputs.retain(|input| !input.code.trim().is_empty());
            // The driver announces a block with its first input. So an empty block needs one, and a
            // script starts with one that is sure to parse.
            if inputs.is_empty() || self.blocks.is_empty() {
                inputs.insert(0, hidden(&Source::default()));
            }
            Arc::new(ScriptBlock { id: case.id.clone(), timeout: case.timeout, inputs })
        });
        case.expectation.checks.insert(0, Check::Transcript(Box::new(transcript)));
        block
    }
}

/// What stands before the case's own text, that text, and what stands after it.
fn parts(case: &Case) -> [Source; 3] {
    let own = case.context.as_ref().map_or(0..case.source.text().len(), |it| it.own.clone());
    let mut parts: [Source; 3] = Default::default();
    let mut offset = 0;
    for (place, text) in case.source.placed_lines() {
        let part = usize::from(offset >= own.start) + usize::from(offset >= own.end);
        parts[part].push_at(place, &format!("{text}\n"));
        offset += text.len() + 1;
    }
    parts
}

fn set_source(case: &mut Case, [before, own, after]: [&Source; 3]) {
    case.source = before.clone();
    case.source.append(own);
    if let Some(context) = &mut case.context {
        context.own = before.text().len()..case.source.text().len();
    }
    case.source.append(after);
}

/// Reads the page, in place of the case's expected output. Output that an overlay gives is a
/// corrected copy of the page.
fn take_transcript(driver: Driver, case: &mut Case, own: &Source) -> Transcript {
    let blank = ExpectedText::fenced(String::new(), Matching::Exact, case.line);
    let stated = case.expectation.text(Stream::Output).cloned().unwrap_or(blank);
    case.expectation.checks.retain(|check| check.text(Stream::Output.into()).is_none());
    case.phase = Phase::Eval;
    // As on a terminal, a command's status shows only where the page prints it.
    let is_plain = case.expectation.outcome == ExpectedOutcome::Accept;
    if driver == Driver::Shell && is_plain && case.expectation.exit.is_none() {
        case.expectation.outcome = ExpectedOutcome::AcceptAnyExit;
    }
    let corrected = Source::placed(None, &stated.text);
    let page = if stated.text.is_empty() { own } else { &corrected };
    let prompts = Page::of(page, &stated).prompts(driver);
    let text = match driver {
        Driver::Python => page.text().to_owned(),
        Driver::Shell => (prompts.iter())
            .flat_map(|it| [if it.shown == "$\n" { "" } else { &it.shown }, &it.output.text])
            .collect(),
    };
    let page = ExpectedText { text, home: TextSource::Elsewhere, ..stated.clone() };
    Transcript { driver, page, prompts, script: None }
}

fn set_script(case: &mut Case, script: Arc<Script>, position: usize) {
    if let Some(Check::Transcript(transcript)) = case.expectation.checks.first_mut() {
        transcript.script = Some((script, position));
    }
}

/// Borrowed text as code. It may be a transcript too, as where a case continues another.
fn code_of(driver: Driver, borrowed: &Source) -> Source {
    let model = ExpectedText::fenced(String::new(), Matching::Exact, 0);
    let lines = Page::of(borrowed, &model).lines;
    let mut code = Source::default();
    let follows =
        |a: &PageLine<'_>, b: &PageLine<'_>| a.place.as_ref().map(|it| it.below(1)) == b.place;
    for run in lines.chunk_by(follows) {
        let copy = |line: &PageLine<'_>| (line.place.clone(), format!("{}\n", line.text));
        let mut text = Source::default();
        run.iter().map(copy).for_each(|(place, line)| text.push_at(place, &line));
        let prompts = Page::of(&text, &model).prompts(driver);
        let is_page = prompts.iter().any(|prompt| !prompt.source.is_empty() || prompt.flags.skip);
        code.append(&if is_page { code_of_prompts(&prompts) } else { text });
    }
    code
}

fn code_of_prompts(prompts: &[Prompt]) -> Source {
    let mut code = Source::default();
    prompts.iter().for_each(|prompt| code.push_at(Some(prompt.place.clone()), &prompt.source));
    code
}

impl<'t> Page<'t> {
    fn of(source: &'t Source, model: &'t ExpectedText) -> Self {
        let lines = source.placed_lines().map(|(place, text)| PageLine { place, text });
        Self { lines: lines.collect(), model }
    }

    fn prompts(&self, driver: Driver) -> Vec<Prompt> {
        match driver {
            Driver::Python => python::prompts(self),
            Driver::Shell => shell::prompts(self),
        }
    }

    /// The prompt that stands on the `written` lines, with `output` under it behind `margin`.
    fn prompt(
        &self,
        written: &[PageLine<'_>],
        source: String,
        output: String,
        margin: &str,
    ) -> Prompt {
        let place = written[0].place.clone().unwrap_or(Place::at(self.model.line));
        let last = written[written.len() - 1].place.as_ref().and_then(Place::in_document);
        let home = last.map_or(TextSource::Elsewhere, |after| TextSource::Prompt {
            after,
            margin: margin.into(),
        });
        let line = place.in_document().unwrap_or(self.model.line);
        Prompt {
            place,
            shown: written.iter().flat_map(|line| [line.text, "\n"]).collect(),
            source,
            output: ExpectedText { text: output, raw: None, line, home, ..self.model.clone() },
            flags: Flags::default(),
            malformed: None,
        }
    }
}
