//! Puts a script under its driver, which makes the program that the implementation is given.

use std::fmt::Write;
use std::sync::Arc;

use crate::model::transcript::{Driver, Input, InputKind, ScriptBlock};
use crate::system::text_file::count_lines;

const PYTHON: &str = include_str!("driver.py");
const SHELL: &str = include_str!("driver.sh");

/// A driver with the blocks that it is to run.
pub struct Program<'s> {
    pub driver: Driver,
    pub blocks: &'s [Arc<ScriptBlock>],
    pub text: String,
    /// What starts each of the driver's reports.
    pub mark: String,
    /// For a shell: the line of `text` on which each input starts.
    pub first_lines: Vec<u32>,
}

impl<'s> Program<'s> {
    /// Commands read nothing unless the case `has_input`, since a shell may be reading the program
    /// itself from its standard input.
    pub fn new(driver: Driver, blocks: &'s [Arc<ScriptBlock>], has_input: bool) -> Self {
        let (text, first_lines) = (String::new(), Vec::new());
        let mut program = Self { driver, blocks, text, mark: mark_for(blocks), first_lines };
        match driver {
            Driver::Python => program.write_python(),
            Driver::Shell => program.write_shell(has_input),
        }
        program
    }

    /// The inputs of all its blocks, in the order in which they run.
    pub fn inputs(&self) -> impl Iterator<Item = &'s Input> + use<'s> {
        self.blocks.iter().flat_map(|block| &block.inputs)
    }

    /// The start of the report with which each block begins.
    pub fn block_mark(&self) -> String {
        format!("{} block", self.mark)
    }

    fn write_python(&mut self) {
        // A JSON string is a Python string too.
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        let project = std::env::current_dir().unwrap_or_default();
        let (mark, project) = (quoted(&self.mark), quoted(&project.to_string_lossy()));
        self.text = format!("{PYTHON}\n\nrun({mark}, {project}, [\n");
        for block in self.blocks {
            self.text.push('[');
            for Input { code, kind, skip_if, .. } in &block.inputs {
                let kind = match kind {
                    InputKind::Prompt => "prompt",
                    InputKind::PromptWithoutLoop => "plain",
                    InputKind::Start => "start",
                    InputKind::Statements | InputKind::SetUp | InputKind::CleanUp => "statements",
                };
                let skip_if = quoted(skip_if.as_deref().unwrap_or_default());
                let _ = writeln!(self.text, "({}, '{kind}', {skip_if}),", quoted(code));
            }
            self.text.push_str("],\n");
        }
        self.text.push_str("])\n");
    }

    fn write_shell(&mut self, has_input: bool) {
        let mark = &self.mark;
        let reporting = |events: &[&str]| {
            let report =
                |event| format!("$({{ _conform_report {mark} {event}; }} >/dev/null 2>&1)");
            format!("7<\"/dev/null{}\"", String::from_iter(events.iter().map(report)))
        };
        let input = if has_input { "" } else { " </dev/null" };
        let mut line = count_lines(SHELL.as_bytes()) + 1;
        self.text.push_str(SHELL);
        for block in self.blocks {
            for (index, Input { code, prompt, .. }) in block.inputs.iter().enumerate() {
                let events: &[&str] = if index == 0 { &["block", "input"] } else { &["input"] };
                // Set-up may be only comments, and a group may not be empty.
                let opening = if prompt.is_some() { "{" } else { "{ :" };
                let group = format!("{opening}\n{code}}} {}{input}\n", reporting(events));
                self.first_lines.push(line + 1);
                line += count_lines(group.as_bytes());
                self.text.push_str(&group);
            }
        }
        let _ = writeln!(self.text, "{{ exit; }} {}", reporting(&["end"]));
    }
}

/// A mark that the script cannot print by chance, since it holds a hash of the script. It has only
/// letters, which an implementation's `replace` is unlikely to touch.
fn mark_for(blocks: &[Arc<ScriptBlock>]) -> String {
    let mut hasher = blake3::Hasher::new();
    for input in blocks.iter().flat_map(|block| &block.inputs) {
        hasher.update(input.code.as_bytes());
    }
    let hash = hasher.finalize();
    let letters = hash.as_bytes().iter().take(12).map(|byte| char::from(b'g' + byte % 20));
    format!("conformmark{}", String::from_iter(letters))
}
