//! Recognises a case after its document was edited. An id such as `lists::syntax::2` changes when a
//! block is added above it, so cases are also known by hashes of their content.

mod follow;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use follow::{CaseSnapshot, Link, follow, id_order};

use crate::model::case::{Case, Driver, Place, Source};
use crate::model::check::Transcript;
use crate::report::stored;
use crate::system::yaml;

/// Three hashes of a case, which no line number, id or path affects.
///
/// They use only what a JSON report holds. Baselines store them, so they must never change: a new
/// field may enter a hash only for the cases that use that field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Content {
    /// The language, and the lines of the case's own block, with those that it includes.
    lines: u64,
    /// The case's expectation and its standard input.
    claim: u32,
    /// All else that decides its result: borrowed text, further files, phase and features.
    context: u32,
}

/// 64-bit FNV-1a over a sequence of texts.
#[derive(Clone, Copy)]
pub struct Digest(u64);

impl Content {
    /// Returns `None` for a case with no language and no source, as a report from another tool may
    /// have.
    pub fn of(case: &Case) -> Option<Self> {
        let is_told = !case.language.is_empty() || !case.source.text().is_empty();
        is_told.then(|| Self { lines: lines(case), claim: claim(case), context: context(case) })
    }

    /// Whether the two differ at most in their context.
    pub fn is_same_case(self, other: Self) -> bool {
        (self.lines, self.claim) == (other.lines, other.claim)
    }
}

fn lines(case: &Case) -> u64 {
    if let Some(transcript) = case.expectation.transcript() {
        return lines_of_transcript(&case.language, transcript);
    }
    let files = case.files.iter().map(|file| &file.source);
    let is_own = |place: Place| {
        place.in_document().is_none_or(|line| line >= case.line && line <= case.end_line)
    };
    let mut own = ([&case.source].into_iter().chain(files).flat_map(Source::placed_lines))
        .filter_map(|(line, text)| line.is_some_and(is_own).then_some(text))
        .peekable();
    let start = Digest::new().with(&case.language);
    let digest = match own.peek() {
        Some(_) => own.fold(start, Digest::with),
        None => start.with(case.source.text()),
    };
    digest.with_raw(case.extras.raw_source.as_deref()).0
}

/// Baselines of version 2 hash a transcript as the program that its dialect once made of it. The
/// same lines are hashed here, so that those baselines still know their cases.
fn lines_of_transcript(language: &str, transcript: &Transcript) -> u64 {
    const BEFORE_COMMAND: &str = "_status=$?; echo conform-mark-5d1c-prompt; (exit $_status) && :";
    let start = Digest::new().with(language);
    let digest = match transcript.driver {
        Driver::Python => {
            let page = serde_json::Value::from(transcript.page.text.as_str());
            start.with(&format!("_transcript({page})"))
        }
        Driver::Shell => {
            let commands = transcript.prompts.iter().filter(|prompt| prompt.shown != "$\n");
            let lines = commands.flat_map(|prompt| {
                let unrun = prompt.shown.strip_prefix("$ ").filter(|_| prompt.source.is_empty());
                [BEFORE_COMMAND].into_iter().chain(unrun.unwrap_or(&prompt.source).lines())
            });
            lines.fold(start, Digest::with)
        }
    };
    digest.0
}

fn claim(case: &Case) -> u32 {
    let expected = stored::Expectation::from(case.expectation.clone());
    let streams = [&expected.output, &expected.stderr];
    let texts = || streams.into_iter().flatten();
    let [output, stderr] = streams.map(|stream| stream.as_ref().map(|it| (&it.text, &it.matching)));
    let stated = (&expected.outcome, &expected.codes, expected.exit, output, stderr, &case.stdin);
    let comparators = Vec::from_iter(texts().map(|it| &it.comparator));
    let is_used = !expected.messages.is_empty()
        || expected.exhaustive
        || comparators.iter().any(|name| name.is_some());
    let added = (&expected.messages, expected.exhaustive, comparators);
    let raw = texts().map(|it| it.hex.as_ref().map(|hex| &*hex.0));
    let tolerances = Vec::from_iter(texts().map(|it| it.tolerance));
    let absent = Vec::from_iter(expected.absent.iter().map(|it| (it.stream, &it.text)));
    let digest = (Digest::new().with_json(&stated).with_json_if(is_used, &added))
        .with_json_if(tolerances.iter().any(Option::is_some), &tolerances)
        .with_json_if(!absent.is_empty(), &absent);
    raw.chain([case.extras.raw_stdin.as_deref()]).fold(digest, Digest::with_raw).short()
}

fn context(case: &Case) -> u32 {
    let files: Vec<_> = case.files.iter().map(|file| (&file.name, file.source.text())).collect();
    let diagnostics: Vec<_> =
        case.expectation.annotations().iter().map(|it| (it.severity, &it.code, &it.text)).collect();
    let rest =
        (case.phase, files, diagnostics, &case.features, &case.variables, case.skip.is_some());
    let details = Vec::from_iter(
        case.expectation
            .annotations()
            .iter()
            .map(|it| (it.place.is_none(), it.column, it.is_whole)),
    );
    let continues = case.extras.group.is_some_and(|group| group.earlier > 0);
    let is_used = continues
        || case.extras.filename.is_some()
        || details.iter().any(|it| *it != (false, None, false));
    let added = (continues, &case.extras.filename, details);
    let digest =
        Digest::new().with(case.source.text()).with_json(&rest).with_json_if(is_used, &added);
    let counts = Vec::from_iter(
        case.expectation.annotations().iter().map(|it| stored::Count::from(it.count)),
    );
    let digest =
        digest.with_json_if(counts.iter().any(|it| !matches!(it, stored::Count::One)), &counts);
    digest.with_json_if(case.extras.start.is_some(), &case.extras.start).short()
}

impl Digest {
    pub fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    /// Each text ends in a byte that UTF-8 never has, so that no two sequences run together.
    #[must_use]
    pub fn with(self, text: &str) -> Self {
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        Self(text.bytes().chain([0xff]).fold(self.0, step))
    }

    /// Hashes a value as the JSON report spells it, since that spelling is promised to stay.
    fn with_json(self, value: &impl Serialize) -> Self {
        self.with(&serde_json::to_string(value).unwrap_or_default())
    }

    fn with_json_if(self, is_used: bool, value: &impl Serialize) -> Self {
        if is_used { self.with_json(value) } else { self }
    }

    /// Hashes the raw bytes of a text that is not UTF-8, which its lossy form does not tell apart.
    fn with_raw(self, raw: Option<&[u8]>) -> Self {
        self.with_json_if(raw.is_some(), &raw)
    }

    fn short(self) -> u32 {
        (self.0 ^ (self.0 >> 32)) as u32
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}-{:08x}-{:08x}", self.lines, self.claim, self.context)
    }
}

/// The `content` of a baseline's entry is not three hexadecimal numbers.
#[derive(Debug, thiserror::Error)]
#[error("this is not a case's hash; remove `content`, and run with `--update-baseline`")]
pub struct MalformedHash;

impl FromStr for Content {
    type Err = MalformedHash;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = || match text.split('-').collect::<Vec<_>>()[..] {
            [lines, claim, context] => Some(Self {
                lines: u64::from_str_radix(lines, 16).ok()?,
                claim: u32::from_str_radix(claim, 16).ok()?,
                context: u32::from_str_radix(context, 16).ok()?,
            }),
            _ => None,
        };
        read().ok_or(MalformedHash)
    }
}

impl Serialize for Content {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Content {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        yaml::converted(deserializer, |text| Self::from_str(text).map_err(|it| it.to_string()))
    }
}
