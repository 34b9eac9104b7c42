//! Finds the `$` prompts of a shell transcript, and how far each command goes on.

use super::shell_syntax::Command;
use super::{Page, PageLine};
use crate::model::transcript::{Malformed, Prompt, is_remark};

/// The prompts of a page. All the lines between one command and the next are the first one's.
pub fn prompts(page: &Page<'_>) -> Vec<Prompt> {
    let next_prompt = |lines: &[PageLine<'_>]| {
        lines.iter().position(|line| after_sign(line.text, '$').is_some()).unwrap_or(lines.len())
    };
    let (lead, mut rest) = page.lines.split_at(next_prompt(&page.lines));
    let mut prompts = Vec::new();
    if let Some(at) = lead.iter().position(|line| !is_remark(line.text)) {
        let text = page.prompt(&lead[at..], String::new(), String::new(), "");
        prompts.push(Prompt { malformed: Some(Malformed::NoCommand), ..text });
    }
    while !rest.is_empty() {
        let found = command(rest, true).or_else(|| command(rest, false));
        let malformed = found.is_none().then_some(Malformed::Incomplete);
        let (length, mut source) = found.unwrap_or((rest.len(), String::new()));
        if is_remark(source.trim_start()) {
            source.clear();
        }
        let (written, after) = rest.split_at(length);
        let (output, later) = after.split_at(next_prompt(after));
        let output = output.iter().flat_map(|line| [line.text, "\n"]).collect();
        prompts.push(Prompt { malformed, ..page.prompt(written, source, output, "") });
        rest = later;
    }
    prompts
}

/// How many of the lines are the first command, and its code. `None` if it is never complete.
///
/// A page that was copied from a terminal `shows_prompts`: each further line starts with `> `. Other
/// pages leave that out, and a `>` is then the command's own, as in a here-document.
fn command(lines: &[PageLine<'_>], shows_prompts: bool) -> Option<(usize, String)> {
    let (mut command, mut source) = (Command::default(), String::new());
    for (index, line) in lines.iter().enumerate() {
        let code = match after_sign(line.text, '>') {
            _ if index == 0 => after_sign(line.text, '$')?,
            Some(code) if shows_prompts => code,
            None if shows_prompts && !source.ends_with("\\\n") => return None,
            _ => line.text,
        };
        source.extend([code, "\n"]);
        command.read_line(code);
        if command.is_complete() {
            return Some((index + 1, source));
        }
    }
    None
}

/// What follows a prompt's sign and its space, if the line starts with them.
fn after_sign(line: &str, sign: char) -> Option<&str> {
    let rest = line.strip_prefix(sign)?;
    rest.strip_prefix(' ').or(rest.is_empty().then_some(rest))
}
