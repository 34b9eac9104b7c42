//! Recognises a failure that is the machine's doing, such as a full disk. A compiler exits with 1
//! then, as if it had rejected the source.

use std::sync::{LazyLock, OnceLock};

use conform_protocol::Request;
use regex::{Regex, RegexBuilder};
use serde::Deserialize;

use super::crashes::ProcessKind;
use super::remarks;
use crate::model::reason::Obstacle;
use crate::system::yaml;

static SIGNS: LazyLock<Vec<Sign>> =
    LazyLock::new(|| yaml::parse(include_str!("obstacles.yaml")).expect("valid signs"));

/// How a compiler says that it could not write a file of its own.
static OWN_FILE: LazyLock<Regex> = LazyLock::new(|| {
    compile(
        r"(?i)error (while )?(closing|writing|opening)|(can't|cannot|could ?n[o']t|failed to|unable to) (write|create|close|open)|IO failure|final (link|close) failed",
    )
});

/// An annotation says what the case expects, and not what it does.
static ANNOTATION: LazyLock<Regex> = LazyLock::new(|| compile(r"~[\^?]* *error\b.*"));

/// The status with which a shell says that a file is not executable. No sandbox is behind that.
const NOT_EXECUTABLE: i32 = 126;

/// The process whose output is searched.
#[derive(Clone, Copy)]
pub struct Witness<'a> {
    pub request: &'a Request,
    pub kind: ProcessKind,
    pub is_sandboxed: bool,
    pub status: Option<i32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sign {
    obstacle: Obstacle,
    printed: String,
    meant: String,
    #[serde(skip)]
    compiled: [OnceLock<Regex>; 2],
}

impl Witness<'_> {
    /// The obstacle that one of these texts tells of, unless the case has put it there itself.
    pub fn obstacle(&self, texts: &[&str]) -> Option<Obstacle> {
        if texts.iter().all(|text| text.is_empty()) {
            return None;
        }
        let may_be_denied = self.is_sandboxed && self.status != Some(NOT_EXECUTABLE);
        let mut signs = SIGNS.iter().filter(|it| it.obstacle != Obstacle::Sandbox || may_be_denied);
        signs.find(|sign| texts.iter().any(|text| self.is_told(sign, text))).map(|it| it.obstacle)
    }

    fn is_told(&self, sign: &Sign, text: &str) -> bool {
        let printed = sign.compiled[0].get_or_init(|| compile(&sign.printed));
        if !printed.is_match(text) {
            return false;
        }
        let Request { source, stdin, files, .. } = self.request;
        let own = Vec::from_iter([source, stdin].into_iter().chain(files.values()).cloned());
        let mut own = own.join("\n");
        let mut lines = Vec::from_iter(text.lines().filter(|line| printed.is_match(line)));
        if sign.obstacle == Obstacle::Sandbox {
            own = ANNOTATION.replace_all(&own, "").into_owned();
            // A tool may warn on every run that it cannot write its cache.
            lines.retain(|line| !remarks::is_warning(line));
        }
        let meant = sign.compiled[1].get_or_init(|| compile(&sign.meant));
        if !printed.is_match(&own) && !meant.is_match(&own) {
            return !lines.is_empty();
        }
        // Where no program runs, the case's words can only be quoted.
        let is_about_own_file =
            |line: &&str| OWN_FILE.find(line).is_some_and(|words| !own.contains(words.as_str()));
        self.kind == ProcessKind::Checker && lines.iter().any(is_about_own_file)
    }
}

/// Without Unicode's classes, these compile in a fraction of the time.
fn compile(regex: &str) -> Regex {
    let regex = regex.replace(r"\b", r"(?-u:\b)").replace("(?i", "(?i-u");
    RegexBuilder::new(&regex).multi_line(true).crlf(true).build().expect("a valid regex")
}
