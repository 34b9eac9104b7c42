//! Writes a finding's case the way its document writes cases, so that it can be pasted there.
//!
//! A dialect only says how to read. So one of the document's own cases serves as a form: its source
//! and its output are replaced, and the result is used only if the dialect reads it back rightly.

use conform_protocol::Phase;

use crate::jobs::reduce::paste;
use crate::model::case::{Case, Matching, Stream};
use crate::plan::PlannedDocument;
use crate::problem::{Level, Problem};
use crate::read::dialect::Reading;
use crate::read::document::{Document, longest_run};
use crate::read::neighbours::Neighbours;

/// The most forms that are tried.
const FORMS: usize = 200;
/// The most lines between a source and its output, such as a separator or two fences.
const MOST_BETWEEN: usize = 4;

/// A case to paste, as Markdown, and the sentence that introduces it.
pub struct Suggestion {
    pub advice: String,
    pub case: String,
}

/// The text of a case, with a gap for its source and perhaps one for its output.
struct Form<'a> {
    phase: Phase,
    source: Gap<'a>,
    output: Option<Gap<'a>>,
    closing_fence: Option<&'a str>,
}

struct Gap<'a> {
    /// The lines that lead up to it.
    above: &'a [&'a str],
    /// What each of its lines starts with, such as Falderal's `    | `.
    prefix: &'a str,
}

impl Suggestion {
    /// Where the dialect of `document` cannot state the case, it is native, and the advice says so.
    pub fn of(advice: &str, case: &Case, document: &PlannedDocument) -> Self {
        let native = paste::faithful(case).unwrap_or_else(|| paste::plain(case));
        if document.is_native {
            return Self { advice: advice.to_owned(), case: native };
        }
        match in_dialect(case, &native, document) {
            Some(case) => Self { advice: advice.to_owned(), case },
            None => {
                let caution = "This is the native syntax, so it needs a document in that dialect.";
                Self { advice: format!("{caution} {advice}"), case: native }
            }
        }
    }
}

fn in_dialect(case: &Case, native: &str, document: &PlannedDocument) -> Option<String> {
    if !document.is_fenced() {
        return None;
    }
    let lines = Vec::from_iter(document.record.markdown.lines());
    let models = document.cases.iter().filter(|it| it.language == case.language);
    let forms = models.filter_map(|model| Form::of(model, &lines)).take(FORMS);
    forms
        .map(|form| (form.filled(case), form.phase))
        .chain([(native.to_owned(), document.dialect.default_phase())])
        .find(|(text, phase)| reads_back(text, *phase, case, document))
        .map(|(text, _)| text)
}

impl<'a> Form<'a> {
    /// Finds the source and the output of `model` among the `lines` of its document.
    fn of(model: &Case, lines: &'a [&'a str]) -> Option<Self> {
        let lines = lines.get((model.line as usize).checked_sub(1)?..)?;
        let (source, mut rest) = Gap::find(model.source.text(), lines)?;
        let mut output = None;
        if model.expectation.text(Stream::Output).is_some() {
            let (gap, after) = Gap::find(output_of(model), rest)?;
            (output, rest) = (Some(gap), after);
        }
        let is_open = source.above.iter().any(|line| is_fence(line));
        let closing_fence = rest.first().copied().filter(|line| is_open && is_fence(line));
        (is_open == closing_fence.is_some()).then_some(Self {
            phase: model.phase,
            source,
            output,
            closing_fence,
        })
    }

    fn filled(&self, case: &Case) -> String {
        let texts = [case.source.text(), output_of(case)];
        // A fence has to be longer than any that the texts hold.
        let longest = texts.iter().map(|it| longest_run(it, '`')).max();
        let fence = "`".repeat(longest.unwrap_or(0).max(2) + 1);
        let lengthened = |line: &&str| match line.contains(&fence) {
            true => (*line).to_owned(),
            false => line.replacen("```", &fence, 1),
        };
        let mut lines = Vec::new();
        for (gap, text) in [&self.source].into_iter().chain(&self.output).zip(texts) {
            lines.extend(gap.above.iter().map(lengthened));
            lines.extend(text.lines().map(|line| format!("{}{line}", gap.prefix)));
            // With no fence, only a line's mark shows that there is a text at all.
            if text.is_empty() && self.closing_fence.is_none() {
                lines.push(gap.prefix.to_owned());
            }
        }
        lines.extend(self.closing_fence.iter().map(lengthened));
        lines.join("\n") + "\n"
    }
}

impl<'a> Gap<'a> {
    /// Finds `text` near the top of `lines`, and returns its gap with the lines after it.
    fn find(text: &str, lines: &'a [&'a str]) -> Option<(Self, &'a [&'a str])> {
        let wanted = Vec::from_iter(text.lines());
        let first = wanted.first().filter(|line| !line.trim().is_empty())?;
        (0..=MOST_BETWEEN).find_map(|start| {
            let (above, rest) = lines.split_at_checked(start)?;
            let (own, after) = rest.split_at_checked(wanted.len())?;
            let prefix = own[0].strip_suffix(first).filter(|it| !is_fence(it))?;
            let is_text = own.iter().zip(&wanted).all(|(line, text)| line.ends_with(text));
            is_text.then_some((Self { above, prefix }, after))
        })
    }
}

fn is_fence(line: &str) -> bool {
    ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence))
}

fn output_of(case: &Case) -> &str {
    case.expectation.text(Stream::Output).map_or("", |it| &it.text)
}

/// Whether the dialect of `document` reads `text` as one case that claims what `case` does.
fn reads_back(text: &str, default_phase: Phase, case: &Case, document: &PlannedDocument) -> bool {
    let Ok(parsed) = Document::parse(text) else { return false };
    let reading = Reading {
        document: &parsed,
        document_id: "found",
        languages: std::slice::from_ref(&case.language),
        table_language: None,
        default_phase,
        path: &document.record.path,
        neighbours: &Neighbours::default(),
        malformed: Level::Error,
        comparators: &[],
    };
    let mut problems = Vec::new();
    let cases = document.dialect.cases(reading, &[], &mut problems).cases;
    let [read] = cases.as_slice() else { return false };
    // Dialects differ in whether a text's last line has an end.
    let same = |a: &str, b: &str| a.lines().eq(b.lines());
    // One that marks each line has only an empty line to stand for no text.
    let is_blank = |read: &str, meant: &str| read == "\n" && meant.is_empty();
    let is_loose =
        read.expectation.text(Stream::Output).is_some_and(|it| it.matching == Matching::Lines);
    let (stated, claimed) = (&read.expectation, &case.expectation);
    let is_named = document.cases.iter().any(|it| is_same_name(&it.id, &read.id));
    !problems.iter().any(Problem::is_error)
        && !is_named
        && read.skip.is_none()
        && (same(read.source.text(), case.source.text())
            || is_blank(read.source.text(), case.source.text()))
        && (same(output_of(read), output_of(case))
            || (is_loose && is_blank(output_of(read), output_of(case))))
        && (read.phase, &read.stdin, read.files.len())
            == (case.phase, &case.stdin, case.files.len())
        && (stated.outcome, stated.exit.unwrap_or(0))
            == (claimed.outcome, claimed.exit.unwrap_or(0))
        && stated.codes() == claimed.codes()
        && stated.annotations().is_empty()
}

/// Whether two ids end in one name, which a form then has copied. A number is no name.
fn is_same_name(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(|id| id.rsplit("::").next().unwrap_or(id));
    a == b && !a.starts_with(|c: char| c.is_ascii_digit())
}
