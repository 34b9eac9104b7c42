//! Finds the `setup` and `continue` blocks that go in front of each example.

use std::collections::{HashMap, HashSet};

use super::{add_files, is_continued, is_ignored};
use crate::limits::ASSEMBLED_SIZE;
use crate::model::case::{ExpectedDiagnostic, SideFile, Source};
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::example::{Example, Frame};
use crate::read::dialect::syntax::tags::{is_kin, is_short_for};
use crate::read::dialect::syntax::words::Role;

/// What a case borrows from the blocks before it.
#[derive(Default)]
pub struct Context {
    pub source: Source,
    pub annotations: Vec<ExpectedDiagnostic>,
    pub files: Vec<SideFile>,
    pub modules: Vec<String>,
    /// The lines of the `setup` blocks that no earlier case has used, and of their comments.
    pub parts: Vec<u32>,
    /// The indices of the case that it continues, and of the `setup` blocks that it adds to that one's.
    pub lenders: Vec<usize>,
    /// It says `continue`, but is the first case of its language.
    pub continues_nothing: bool,
    /// The line of a block that it would borrow, were that not ignored.
    pub ignored: Option<u32>,
    /// The warning that a `setup` block under a similar tag is not put in front of it.
    pub missed: Option<Problem>,
    /// The texts around the blocks that it borrows, which hold where it has none of its own.
    pub of_dialect: Frame,
    pub of_overlays: Frame,
}

/// The context of each example. Each language has its own `setup` blocks and its own last case.
pub fn contexts(reading: Reading<'_>, examples: &[Example]) -> Result<Vec<Context>, Problem> {
    let sections = &reading.document.sections;
    let mut setups: Vec<usize> = Vec::new();
    let mut section = 0;
    // For each language: the examples that make up its last case, that case included.
    let mut chains: HashMap<&str, Vec<usize>> = HashMap::new();
    let mut size = 0;
    // For each group: the `setup` blocks and the files that its cases so far have brought.
    let mut groups: HashMap<&str, (HashSet<usize>, Vec<SideFile>)> = HashMap::new();
    let mut is_used = vec![false; examples.len()];
    let mut contexts = Vec::with_capacity(examples.len());
    for (index, example) in examples.iter().enumerate() {
        for entered in &sections[section + 1..=example.position.section] {
            setups.retain(|&setup| {
                sections[examples[setup].position.section].heading.level < entered.heading.level
            });
        }
        section = example.position.section;
        let mut context = Context::default();
        if example.words.role == Role::Setup {
            setups.push(index);
            contexts.push(context);
            continue;
        }
        let has_similar_tag = |it: &&Example| {
            let (theirs, own) = (it.language.as_str(), example.language.as_str());
            theirs != own && (is_kin(theirs, own) || is_short_for(theirs, own))
        };
        context.missed = setups.iter().map(|at| &examples[*at]).find(has_similar_tag).map(|setup| {
            let (line, language) = (setup.position.line, &setup.language);
            Problem::warning(format!(
                "the `setup` block at line {line} is for `{language}`, so it is not put in front of \
                 this case; give both one tag"
            ))
        });
        let chain = chains.entry(&example.language).or_default();
        if !example.words.continues {
            chain.clear();
        }
        let inherited = chain.len();
        // The previous case already holds every `setup` block that stands before it.
        let previous = chain.last().copied();
        chain.extend(setups.iter().filter(|&&setup| {
            examples[setup].language == example.language && previous.is_none_or(|last| setup > last)
        }));
        context.continues_nothing = example.words.continues && previous.is_none();
        context.lenders = chain[inherited.saturating_sub(1)..].to_vec();
        let group = example.wrapping.group.as_deref().map(|key| groups.entry(key).or_default());
        context.files.extend(group.iter().flat_map(|(_, files)| files.iter().cloned()));
        for &at in
            chain.iter().filter(|at| group.as_ref().is_none_or(|(held, _)| !held.contains(at)))
        {
            let part = &examples[at];
            if part.words.role == Role::Setup && !std::mem::replace(&mut is_used[at], true) {
                context.parts.extend(part.position.parts.iter().chain([&part.position.line]));
            }
            if is_ignored(part) {
                context.ignored = Some(part.position.line);
            } else {
                context.source.append(&part.source);
                context.annotations.extend_from_slice(&part.expected.annotations);
            }
            context.modules.extend_from_slice(&part.folder.modules);
            add_files(&mut context.files, part.folder.files.iter().cloned());
            context.of_dialect.amend(part.wrapping.of_dialect.clone());
            context.of_overlays.amend(part.wrapping.of_overlays.clone());
            // An empty block counts for a few bytes, so that the limit also bounds a chain of them.
            size += 16 + part.source.text().len();
            size += part.folder.files.iter().map(|file| file.source.text().len()).sum::<usize>();
        }
        if size > ASSEMBLED_SIZE {
            let message = format!(
                "with `setup` and `continue` text, this document's programs pass the limit of {} MiB; \
                 shorten the chain",
                ASSEMBLED_SIZE >> 20
            );
            return Err(Problem::error(message).at(example.position.line));
        }
        if let Some((held, files)) = group.filter(|_| is_continued(example)) {
            held.extend(chain.iter().chain([&index]));
            add_files(files, example.folder.files.iter().cloned());
        }
        chain.push(index);
        contexts.push(context);
    }
    Ok(contexts)
}
