//! The file in which a command may say in which phase it stopped, and why.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use conform_protocol::{Diagnostic, Phase};
use serde::Deserialize;

use crate::limits::CAPTURED_OUTPUT;
use crate::model::reason::Crash;

/// The variable that names the file.
pub const VARIABLE: &str = "CONFORM_ANSWER";

/// What a command said: a phase's word alone, or this as JSON.
#[derive(Debug, Deserialize)]
pub struct Answer {
    pub phase: Phase,
    #[serde(default)]
    pub diagnostics: Vec<Diagnostic>,
    /// The words with which the program ended, beside those of its errors.
    #[serde(default)]
    pub complaint: Option<String>,
    /// The program ended itself, so it had survived any exception that it printed.
    #[serde(default)]
    pub exited: bool,
}

/// The file lies beside the case's folder, so that the case does not see it.
pub fn path_for(folder: &Path) -> PathBuf {
    folder.with_added_extension("answer")
}

/// Makes the file, which a command in a sandbox may write but not make.
pub fn prepare(path: &Path) -> bool {
    File::create_new(path).is_ok()
}

/// Reads and removes the file.
pub fn take(path: &Path, asked: Phase) -> Result<Option<Answer>, Crash> {
    let Ok(found) = fs::symlink_metadata(path) else { return Ok(None) };
    let mut bytes = Vec::new();
    if found.is_file() {
        let _ =
            File::open(path).and_then(|it| it.take(CAPTURED_OUTPUT as u64).read_to_end(&mut bytes));
    }
    let _ = fs::remove_file(path);
    parse(&bytes, asked)
}

/// Reads what the file held.
pub fn parse(bytes: &[u8], asked: Phase) -> Result<Option<Answer>, Crash> {
    let text = String::from_utf8_lossy(bytes);
    if text.is_empty() {
        return Ok(None);
    }
    let answer = match Phase::from_word(text.trim()) {
        Some(phase) => Answer { phase, diagnostics: Vec::new(), complaint: None, exited: false },
        None => serde_json::from_str(&text).map_err(|error| Crash::UnreadableAnswer {
            variable: VARIABLE,
            error: error.to_string(),
        })?,
    };
    match answer.phase <= asked {
        true => Ok(Some(answer)),
        false => Err(Crash::WentTooFar { stopped: answer.phase, asked }),
    }
}
