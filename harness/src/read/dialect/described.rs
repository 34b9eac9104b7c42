//! Reads a document in a dialect that is given as data: `commonmark`, `maxon`, or the user's own.
//!
//! Such a spec is often not the user's to edit, so a case that cannot be read as written is skipped
//! with a warning, and does not cost the whole document.

use std::collections::HashSet;

use conform_protocol::Severity;

use super::description::{Bare, Description, Follower, Meaning, WordUse};
use super::example::{self, Example};
use super::words::{self, Role, Words};
use super::{Reading, annotation};
use crate::model::case::{ExpectedDiagnostic, ExpectedText, Matching, Place, SideFile, Source};
use crate::model::replacement;
use crate::problem::Problem;
use crate::read::document::{Block, Item};
use crate::system::yaml::Pattern;

/// An example whose followers may still come.
struct Open {
    example: Example,
    seen: Vec<Meaning>,
}

/// The cases of a document.
pub fn examples(
    description: &Description,
    reading: Reading<'_>,
    problems: &mut Vec<Problem>,
) -> Vec<Example> {
    let language = reading.languages.first().map_or("", String::as_str);
    // `--lang` may put another tag in the place of the dialect's.
    let is_case = |tag: &str| {
        if description.has_tag(language) { description.has_tag(tag) } else { tag == language }
    };
    example::check_fences(
        reading,
        |tag| is_case(tag) || description.follower(tag).is_some(),
        problems,
    );
    let mut found: Vec<Open> = Vec::new();
    // A naming comment may stand above the heading of its case.
    let mut naming: Option<Words> = None;
    for (index, section) in reading.document.sections.iter().enumerate() {
        let mut names = HashSet::new();
        for item in &section.items {
            match item {
                Item::Comment { text, .. } => naming = read_naming(description, text).or(naming),
                Item::Block(block) if is_case(&block.info.tag) => {
                    let mut words = naming.take().unwrap_or_default();
                    if let Some(name) = &mut words.name {
                        let stem = name.clone();
                        for number in 1.. {
                            if names.insert(name.clone()) {
                                break;
                            }
                            *name = format!("{stem}-{number}");
                        }
                    }
                    found.push(open(
                        description,
                        Example::new(block, index, language, words),
                        block,
                        problems,
                    ));
                }
                Item::Block(block) => {
                    let tag = block.info.tag.as_str();
                    let Some(follower) = description.follower(tag) else {
                        let open = found.last_mut().filter(|open| open.example.section == index);
                        if let Some((open, known)) = open.zip(description.misspelt_follower(tag)) {
                            skip(
                                &mut open.example,
                                &format!("this `{tag}` fence looks like a slip for `{known}`"),
                                block.line,
                                problems,
                            );
                        }
                        continue;
                    };
                    match found
                        .last_mut()
                        .filter(|open| naming.is_none() && open.example.section == index)
                    {
                        Some(open) => {
                            open.example.parts.push(block.line);
                            if let Err(fault) = follow(description, open, follower, block) {
                                skip(&mut open.example, &fault, block.line, problems);
                            }
                        }
                        None => {
                            let message = format!(
                                "this `{}` fence has no case before it in its section, and is passed over",
                                block.info.tag
                            );
                            problems.push(Problem::warning(message).at(block.line));
                        }
                    }
                }
                Item::Indented(_) | Item::Prose { .. } | Item::UnseenFence { .. } => {}
            }
        }
    }
    found.into_iter().map(|open| close(description, open, problems)).collect()
}

fn read_naming(description: &Description, comment: &str) -> Option<Words> {
    let after = |marker: &Option<String>| comment.strip_prefix(marker.as_deref()?);
    let skipped = after(&description.skip_comment);
    let name = skipped
        .or(after(&description.name_comment))?
        .split_whitespace()
        .collect::<Vec<_>>()
        .join("-");
    Some(Words {
        name: words::case_name(&name.replace("::", "-")).ok().filter(|name| !name.is_empty()),
        ignore: skipped.map(|_| "the spec disables it".to_owned()),
        ..Words::default()
    })
}

fn open(
    description: &Description,
    mut example: Example,
    block: &Block,
    problems: &mut Vec<Problem>,
) -> Open {
    let replaced = |text: &str| replacement::apply_all(&description.replace.0, text.to_owned());
    // The main source, then each further file, then the output, as their markers come.
    let mut parts = vec![SideFile { name: String::new(), source: Source::default() }];
    for (text, line) in block.text.split_inclusive('\n').zip(block.line + 1..) {
        let file = description
            .file_marker
            .as_ref()
            .and_then(|marker| text.trim_start().strip_prefix(marker));
        if let Some(output) = &mut example.output {
            output.text.push_str(text);
        } else if description.separator.as_deref() == Some(text.trim_end()) {
            example.output = Some(ExpectedText::fenced(String::new(), Matching::Exact, line));
        } else if let Some(name) = file {
            match words::file_name(name.trim()) {
                Ok(name) if parts[1..].iter().any(|part| part.clashes_with(&name)) => {
                    skip(&mut example, &format!("the file `{name}` stands twice"), line, problems);
                }
                Ok(name) => parts.push(SideFile { name, source: Source::default() }),
                Err(message) => problems.push(Problem::error(message).at(line)),
            }
        } else if let Some(part) = parts.last_mut() {
            // A replacement may add lines; each still belongs to this line of the document.
            replaced(text)
                .split_inclusive('\n')
                .for_each(|piece| part.source.push(Some(line), piece));
        }
    }
    if parts.len() > 1 && parts[0].source.text().trim().is_empty() {
        parts.remove(0);
    }
    let is_main = |part: &SideFile| part.name.is_empty() || part.name.starts_with("main.");
    example.source = parts.remove(parts.iter().position(is_main).unwrap_or(parts.len() - 1)).source;
    example.files = parts;
    example.takes_any_exit = description.any_exit;
    if let Some(output) = &mut example.output {
        output.text = replaced(&output.text);
    }
    if description.words == WordUse::Read {
        example.words.read_at(block.line, &block.info.words, problems);
        example.annotations = annotation::read(&example.source, problems)
            .map_err(|problem| problems.push(problem))
            .unwrap_or_default();
    }
    let seen = Vec::from_iter(example.output.is_some().then_some(Meaning::Output));
    Open { example, seen }
}

fn follow(
    description: &Description,
    open: &mut Open,
    follower: &Follower,
    block: &Block,
) -> Result<(), String> {
    let Open { example, seen } = open;
    let conflicts = |earlier: &Meaning| match (*earlier, follower.is) {
        (Meaning::Errors, Meaning::Exit | Meaning::Output)
        | (Meaning::Exit | Meaning::Output, Meaning::Errors) => true,
        (earlier, later) => earlier == later,
    };
    if seen.iter().any(conflicts) {
        return Err(format!(
            "this `{}` fence repeats or contradicts an earlier expectation",
            block.info.tag
        ));
    }
    seen.push(follower.is);
    let text = replacement::apply_all(&description.replace.0, block.text.clone());
    let expected =
        |text| ExpectedText::fenced(text, follower.matching.unwrap_or(Matching::Exact), block.line);
    match follower.is {
        Meaning::Output => example.output = Some(expected(text)),
        Meaning::Stderr => example.stderr = Some(expected(text)),
        Meaning::Stdin => example.stdin = Some(text),
        Meaning::Exit => {
            let status: i64 = text
                .trim()
                .parse()
                .map_err(|_| format!("`{}` is not an exit status", text.trim()))?;
            // As a Unix process reports it.
            example.words.exit = i32::try_from(status.rem_euclid(256)).ok();
        }
        Meaning::Errors => {
            example.words.fail = true;
            let Some(Pattern(regex)) = &follower.regex else { return Ok(()) };
            if !regex.is_match(&text) {
                return Err(format!("no error can be read from this `{}` fence", block.info.tag));
            }
            for error in regex.captures_iter(&text) {
                let group = |name| Pattern::group(&error, name).map(str::to_owned);
                match group("line").and_then(|line| line.parse::<u32>().ok()) {
                    Some(line) => {
                        example.annotations.push(ExpectedDiagnostic {
                            code: group("code"),
                            text: group("message"),
                            ..ExpectedDiagnostic::at(
                                Severity::Error,
                                Place::at(example.line.saturating_add(
                                    line.saturating_add_signed(follower.line_offset),
                                )),
                            )
                        })
                    }
                    None => example.words.codes.extend(group("code")),
                }
            }
        }
    }
    Ok(())
}

fn close(
    description: &Description,
    Open { mut example, seen }: Open,
    problems: &mut Vec<Problem>,
) -> Example {
    if seen.iter().all(|meaning| *meaning == Meaning::Stdin) && example.words.role == Role::Case {
        match description.bare {
            Bare::Run => {}
            Bare::Skip => {
                example.words.ignore.get_or_insert_with(|| NO_EXPECTATION.to_owned());
            }
            Bare::Error => {
                let remedy = match &description.separator {
                    Some(separator) => {
                        format!("put a line of `{separator}` between its source and its output")
                    }
                    None => "put one of its dialect's fences after it".to_owned(),
                };
                problems
                    .push(Problem::error(format!("{NO_EXPECTATION}; {remedy}")).at(example.line));
            }
        }
    }
    example
}

/// Why a bare block is skipped. An overlay that gives it an expectation lifts this skip.
pub const NO_EXPECTATION: &str = "the block has no expectation";

fn skip(example: &mut Example, fault: &str, line: u32, problems: &mut Vec<Problem>) {
    problems.push(Problem::warning(format!("{fault}, so the case is skipped")).at(line));
    example.words.ignore = Some(fault.to_owned());
}
