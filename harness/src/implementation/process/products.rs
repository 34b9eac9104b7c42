//! Tells the files that a step builds in the scratch folder from the project's files of those names.
//!
//! The commands settle most: what follows `-o` is a product. The rest is settled for each case, by
//! what the earlier steps have left in its folder.

use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf, is_separator};
use std::sync::LazyLock;
use std::time::SystemTime;

use regex::Regex;

use super::program;
use super::step::Step;
use crate::implementation::scratch::{SOURCE_STEM, Scratch};
use crate::problem::Problem;
use crate::system::os;

/// The options whose value is an output.
static OUTPUT_OPTION: LazyLock<Regex> = LazyLock::new(|| {
    let options = "^--?(o|of|femit-bin|(?i-u:out(put)?([-_]?(file|dir|directory|path|name))?))$";
    Regex::new(options).expect("a valid regex")
});
/// An option that names the folder for outputs in some tools, and other things in others.
const FOLDER_OPTION: &str = "-d";
/// What compilers call a program that is given no name, unless they call it after its source.
const DEFAULT_OUTPUTS: [&str; 2] = ["a.out", "a.exe"];

/// What a step has to do with the files that are built.
#[derive(Clone, Debug, Default)]
pub struct Products {
    /// Another step of its phase comes before it.
    pub follows: bool,
    /// What it says that it writes.
    outputs: Vec<PathBuf>,
    /// What it or an earlier step writes. These are never looked for in the project.
    known: Vec<PathBuf>,
    /// What it names and a later step names too: its output, or an input of both.
    shared: Vec<PathBuf>,
    /// The words that name a file of the project, unless an earlier step builds one of that name.
    ambiguous: Vec<AmbiguousPath>,
}

/// A word such as `./vm`, which may name a file of the project or a product.
#[derive(Clone, Debug)]
struct AmbiguousPath {
    /// The index of the argument; `None` for the program.
    argument: Option<usize>,
    path: PathBuf,
    /// The word as it is passed if the product exists.
    word: String,
}

/// An argument, as the path that it may be.
struct Operand<'a> {
    /// The option in front of the path, in the same word or the one before.
    option: Option<&'a str>,
    /// Where the path starts in the word.
    start: usize,
    path: Option<PathBuf>,
}

impl Products {
    /// Whether a path among the step's arguments means something in the case's folder.
    pub fn is_product(&self, path: &Path) -> bool {
        local(&path.to_string_lossy())
            .is_some_and(|path| self.known.contains(&path) || (self.follows && is_here(&path)))
    }

    /// Whether the step says that it writes a file, as `-o FILE` does.
    pub fn names_output(&self) -> bool {
        !self.outputs.is_empty()
    }

    /// Whether a file that the step names may be one that is built for each case.
    pub fn may_take_any(&self) -> bool {
        self.follows || !self.known.is_empty() || !self.shared.is_empty()
    }
}

/// Works out the products of one phase's steps. `known` has those of the phases that run before
/// it, and gains its own.
pub fn trace(steps: &mut [Step], known: &mut Vec<PathBuf>) {
    for index in 0..steps.len() {
        let (earlier, step, later) = (&steps[..index], &steps[index], &steps[index + 1..]);
        let mut products = Products { follows: index > 0, ..Products::default() };
        let is_new = |path: &PathBuf| !earlier.iter().any(|earlier| names(earlier, path));
        if products.follows {
            let paths =
                operands(step).filter_map(|operand| operand.path).chain(local(&step.program));
            known.extend(paths.filter(|path| is_default_output(path) && is_new(path)));
        }
        // A step does not run its own output.
        let runs_product = local(&step.program).is_some_and(|program| known.contains(&program));
        for (position, operand) in operands(step).enumerate() {
            let Some(path) = &operand.path else { continue };
            let mut takers = later.iter().filter(|later| takes(later, step, position, &operand));
            let is_output = match operand.option {
                Some(option) if OUTPUT_OPTION.is_match(option) => true,
                Some(FOLDER_OPTION) => takers.clone().count() > 0,
                _ => takers.clone().any(|later| program_path(later).as_ref() == Some(path)),
            };
            if is_output {
                products.outputs.push(path.clone());
            } else if takers.next().is_some() {
                products.shared.push(path.clone());
            }
        }
        known.extend(products.outputs.iter().cloned());
        products.known.clone_from(known);
        if runs_product && !step.program.contains("{dir}") {
            steps[index].program = in_scratch(&step.program);
        }
        steps[index].products = products;
    }
}

/// The step with its program found, and with the project's paths among its arguments made
/// absolute, since it runs in a scratch folder.
pub fn resolve(written: &Step) -> Result<Step, Problem> {
    let mut step = written.clone();
    let Products { follows, known, shared, ambiguous, .. } = &mut step.products;
    if !written.program.contains("{dir}") && !written.program.contains("{file}") {
        let found = program::find(&written.program, &written.base);
        let word = in_scratch(&written.program);
        step.program = match (found, program_path(written).filter(|_| *follows)) {
            (Err(_), Some(path)) if !written.base.join(&path).is_file() => word,
            (found, Some(path)) => {
                ambiguous.push(AmbiguousPath { argument: None, path, word });
                let unfit = |_| absolute(&written.base.join(&written.program));
                found.unwrap_or_else(unfit).to_string_lossy().into_owned()
            }
            (found, None) => found?.to_string_lossy().into_owned(),
        };
    }
    for (index, operand) in operands(written).enumerate() {
        let word = &written.arguments[index];
        let text = &word[operand.start..];
        let is_product = operand.option.is_some_and(|option| OUTPUT_OPTION.is_match(option))
            || operand.path.as_ref().is_some_and(|path| known.contains(path));
        let is_in_project = is_spelt_as_path(text)
            && Path::new(text).is_relative()
            && written.base.join(text).exists();
        if is_in_project && !is_product {
            let path = absolute(&written.base.join(text));
            step.arguments[index].replace_range(operand.start.., &path.to_string_lossy());
            if let Some(path) = operand.path.filter(|path| *follows || shared.contains(path)) {
                ambiguous.push(AmbiguousPath { argument: Some(index), path, word: word.clone() });
            }
        }
    }
    Ok(step)
}

/// A resolved step as it is run for one case.
pub struct PreparedStep {
    pub step: Step,
    /// Copies of project files that the step may be about to overwrite.
    lent: Vec<PathBuf>,
}

impl PreparedStep {
    /// Points the step at the products in `scratch`, and makes the folders for its outputs. A step
    /// that `starts_elsewhere` gets their whole paths.
    pub fn new(resolved: &Step, scratch: &Scratch, starts_elsewhere: bool) -> io::Result<Self> {
        let mut placed = Self { step: resolved.clone(), lent: Vec::new() };
        let Products { follows, outputs, shared, ambiguous, .. } = &resolved.products;
        for folder in outputs.iter().filter_map(|path| path.parent()).filter(|path| !is_here(path))
        {
            // If a file of the case is in the way, the step will say so.
            let _ = fs::create_dir_all(scratch.folder().join(folder));
        }
        let is_built = |path: &PathBuf| !is_here(path) && scratch.has_built(path);
        // `.` is the case's folder for a step that has no other way to the case, as in `-cp .`.
        let needs_folder = *follows
            && !resolved.reads_source
            && !resolved.takes_file()
            && !operands(resolved)
                .filter_map(|operand| operand.path)
                .any(|path| is_spelt_as_path(&path.to_string_lossy()) && is_built(&path))
            && !ambiguous.iter().any(|it| is_built(&it.path));
        for AmbiguousPath { argument, path, word } in ambiguous {
            let (original, copy) = (resolved.base.join(path), scratch.folder().join(path));
            if shared.contains(path) && original.is_file() && scratch.has_room_for(path) {
                copy.parent().map_or(Ok(()), fs::create_dir_all)?;
                fs::copy(original, &copy)?;
                os::open_to_touch(&copy)?.set_modified(SystemTime::UNIX_EPOCH)?;
                placed.lent.push(copy);
            }
            if is_built(path) || (is_here(path) && needs_folder) {
                let Step { program, arguments, .. } = &mut placed.step;
                argument.map_or(program, |index| &mut arguments[index]).clone_from(word);
            }
        }
        if starts_elsewhere && *follows {
            let is_product = |path: &PathBuf| is_built(path) || (is_here(path) && needs_folder);
            let products = operands(&placed.step).enumerate();
            let products = products.filter(|(_, it)| it.path.as_ref().is_some_and(is_product));
            for (index, start) in Vec::from_iter(products.map(|(index, it)| (index, it.start))) {
                let word = &mut placed.step.arguments[index];
                if !word.contains("{dir}") {
                    word.insert_str(start, "{dir}/");
                }
            }
        }
        Ok(placed)
    }
}

impl Drop for PreparedStep {
    /// A copy that was not written to is no product, so later steps get the project's file.
    fn drop(&mut self) {
        for copy in &self.lent {
            let modified = copy.metadata().and_then(|metadata| metadata.modified());
            if modified.is_ok_and(|time| time == SystemTime::UNIX_EPOCH) {
                let _ = fs::remove_file(copy);
            }
        }
    }
}

fn operands(step: &Step) -> impl Iterator<Item = Operand<'_>> {
    let previous = [&step.program].into_iter().chain(&step.arguments);
    step.arguments.iter().zip(previous).map(|(word, previous)| {
        let is_option = |word: &str| word.starts_with('-');
        let named = word
            .split_once('=')
            .or_else(|| word.split_once(':').filter(|(name, _)| OUTPUT_OPTION.is_match(name)));
        let (option, start) = match named {
            _ if !is_option(word) => {
                (Some(previous.as_str()).filter(|word| is_option(word) && !word.contains('=')), 0)
            }
            Some((name, _)) => (Some(name), name.len() + 1),
            None if word.starts_with("-o") && !OUTPUT_OPTION.is_match(word) => (Some("-o"), 2),
            None => (None, word.len()),
        };
        Operand { option, start, path: local(&word[start..]) }
    })
}

/// Whether `later` names an argument of `step` in a way that suggests that `step` wrote it: not as
/// the script of an interpreter, nor as the value of an option that both have.
fn takes(later: &Step, step: &Step, position: usize, operand: &Operand<'_>) -> bool {
    let before = &step.arguments[..position];
    let is_before_source = !step.reads_source && !before.iter().any(|word| word.contains("{file}"));
    let is_first_for_tool = !step.program.contains(is_separator)
        && before.iter().all(|word| word.starts_with('-'))
        && !step.arguments[position].starts_with('-');
    let starts_alike =
        later.program == step.program && later.arguments.starts_with(&step.arguments[..=position]);
    let is_script = is_before_source && (is_first_for_tool || starts_alike);
    if is_script && operand.option != Some(FOLDER_OPTION) {
        return false;
    }
    let is_same_option =
        |other: &Operand<'_>| other.option.is_some() && other.option == operand.option;
    let is_default_folder =
        operand.option == Some(FOLDER_OPTION) && operand.path.as_deref().is_some_and(is_here);
    let mut mentions = operands(later).filter(|other| other.path == operand.path).peekable();
    let is_unnamed = mentions.peek().is_none();
    program_path(later) == operand.path
        || (is_default_folder && is_unnamed)
        || mentions.any(|other| !is_same_option(&other))
}

fn names(step: &Step, path: &Path) -> bool {
    let mut paths = operands(step).filter_map(|operand| operand.path).chain(program_path(step));
    paths.any(|named| named == path)
}

/// The program as a local path, unless it is looked for on `PATH`.
fn program_path(step: &Step) -> Option<PathBuf> {
    local(&step.program).filter(|_| step.program.contains(is_separator))
}

fn is_default_output(path: &Path) -> bool {
    let name = path.to_string_lossy();
    DEFAULT_OUTPUTS.contains(&&*name) || name.split('.').next() == Some(SOURCE_STEM)
}

/// A path that stays inside the folder where it starts, in one spelling. `.` is the empty path.
fn local(text: &str) -> Option<PathBuf> {
    let text =
        text.strip_prefix("{dir}").and_then(|it| it.strip_prefix(is_separator)).unwrap_or(text);
    let parts = Path::new(text).components().filter(|part| *part != Component::CurDir);
    let is_local = parts.clone().all(|part| matches!(part, Component::Normal(_)));
    (is_local && !text.is_empty() && !text.contains('{')).then(|| parts.collect())
}

/// Whether a word has a `.` or a `/`. One with neither is more often a subcommand or a class.
fn is_spelt_as_path(word: &str) -> bool {
    word.contains(|c| c == '.' || is_separator(c))
}

fn is_here(path: &Path) -> bool {
    path.as_os_str().is_empty()
}

fn in_scratch(program: &str) -> String {
    format!("{{dir}}/{}", program.trim_start_matches("./"))
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}
