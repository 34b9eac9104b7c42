//! Rust examples as rustdoc reads them: attributes, hidden lines, and a `main` around the code.
//!
//! Each case gets the variables `emit` and `crate` for rustc's command line, and `edition` if its
//! fence states one.

mod attributes;
mod files;
mod lexer;
mod outline;
mod program;
mod wrapping;

use conform_protocol::Phase;

use self::attributes::{Attributes, slip};
pub use self::wrapping::make_programs;
use crate::model::case::SideFile;
use crate::model::reason::Skip;
use crate::problem::Problem;
use crate::read::dialect::Reading;
use crate::read::dialect::engine::rule::ItemKind;
use crate::read::dialect::example::{self, Example};
use crate::read::dialect::lint::fences;
use crate::read::dialect::readers::extension::{Extension, Offer};
use crate::read::dialect::syntax::words::{Role, Words};
use crate::read::document::{Info, Item};

pub const LANGUAGE: &str = "rust";

/// Whether a block with this text after its backticks is a case.
pub fn is_rust(info: &Info) -> bool {
    Attributes::of(info).say_rust()
}

/// The cases of a document.
pub fn examples<'a>(
    reading: Reading<'a>,
    extension: Extension<'a>,
    problems: &mut Vec<Problem>,
) -> Vec<Example> {
    let language = reading.languages.first().map_or(LANGUAGE, String::as_str);
    fences::check(reading, |tag| tag == language || extension.has_tag(tag), problems);
    let mut reader =
        Reader { language, extension, examples: Vec::new(), files: Vec::new(), problems };
    for (index, section) in reading.document.sections.iter().enumerate() {
        reader.extension.enter(section);
        reader.section(index, &section.items);
    }
    let Reader { extension, mut examples, files, problems, .. } = reader;
    let stranded = files.iter().flat_map(|it| Some((it.folder.files.first()?, it.position.line)));
    problems.extend(stranded.map(|(file, line)| example::stranded(file, line)));
    extension.close(&mut examples, problems);
    examples.iter_mut().for_each(|it| it.source = program::revealed(&it.source));
    examples
}

struct Reader<'a, 'p> {
    language: &'a str,
    extension: Extension<'a>,
    examples: Vec<Example>,
    /// The blocks that a rule has made further files, which wait for the next case.
    files: Vec<Example>,
    problems: &'p mut Vec<Problem>,
}

/// What a follower would belong to.
#[derive(Clone, Copy)]
enum Leader {
    None,
    /// The example with this index.
    Case(usize),
    /// A Rust block that a rule leaves out.
    LeftOut,
}

impl Reader<'_, '_> {
    fn section(&mut self, section: usize, items: &[Item]) {
        let mut leader = Leader::None;
        for (index, item) in items.iter().enumerate() {
            if let Some(block) = self.extension.block_of(item) {
                leader = self.block(section, Offer::of(block, items, index), leader);
            }
        }
    }

    /// Reads a block, and gives back what a follower after it would belong to.
    fn block(&mut self, section: usize, mut offer: Offer<'_>, leader: Leader) -> Leader {
        let Self { language, extension, examples, files, problems } = self;
        let Offer { block, line, .. } = offer;
        let (tag, attributes) = (block.info.tag.as_str(), Attributes::of(&block.info));
        let is_rust = !attributes.has("custom")
            && (attributes.say_rust() || tag == *language || extension.description.has_tag(tag));
        offer.kind = is_rust.then_some(ItemKind::Case);
        let mut case = match leader {
            Leader::Case(index) => examples.get_mut(index),
            Leader::None | Leader::LeftOut => None,
        };
        let fields = extension.fields(&offer);
        let ruling = extension.rule(&offer, &fields, case.as_deref_mut(), problems);
        let checked = match ruling.kind {
            Some(ItemKind::Case) => usize::MAX,
            None if !attributes.has("custom") => 1,
            _ => 0,
        };
        let unquoted = |word: &&str| !extension.description.vocabulary.quotes(word);
        let words = attributes.words().take(checked).filter(unquoted);
        problems.extend(words.filter_map(slip).map(|it| it.at(line)));
        match (ruling.kind, leader) {
            (None, _) => leader,
            (Some(ItemKind::Nothing), _) | (Some(ItemKind::Follower(_)), Leader::LeftOut) => {
                extension.dismiss([line]);
                // An untagged block is as likely to be left out because it is no Rust at all.
                if is_rust && !tag.is_empty() { Leader::LeftOut } else { leader }
            }
            (Some(ItemKind::Follower(follower)), _) => {
                extension.follow((&ruling, follower), block, case, problems);
                leader
            }
            (Some(ItemKind::Case), _) => {
                let mut example = Example::new(block, section, language, Words::default());
                apply(&attributes, &mut example);
                extension.read(&ruling, &mut example, problems);
                match example.words.role.clone() {
                    Role::File(name) => {
                        let source = std::mem::take(&mut example.source);
                        example.folder.files.insert(0, SideFile { name, source });
                        files.push(example);
                        leader
                    }
                    Role::Setup => {
                        examples.push(example);
                        leader
                    }
                    Role::Case => {
                        files.drain(..).for_each(|file| example.take_files(file));
                        examples.push(example);
                        Leader::Case(examples.len() - 1)
                    }
                }
            }
        }
    }
}

/// Says how the example is built, and what is expected of it.
fn apply(attributes: &Attributes, example: &mut Example) {
    let has = |name: &str| attributes.has(name);
    let words = &mut example.words;
    let mut set = |name: &str, value: &str| {
        example.invocation.variables.insert(name.to_owned(), value.to_owned())
    };
    // A program that is never run need not link, but some errors only come with code generation.
    set("emit", if has("no_run") && !has("compile_fail") { "metadata" } else { "link" });
    set("crate", if has("test_harness") { "--test" } else { "--crate-type=bin" });
    if let Some(year) = attributes.edition() {
        set("edition", year);
    }
    words.ignore = attributes.ignoring().map(|word| Skip::Marked { word: word.to_owned() });
    if has("compile_fail") {
        words.fail = true;
        words.codes.extend(attributes.error_codes());
    } else if has("no_run") {
        words.phase = Some(Phase::Check);
    } else if has("should_panic") {
        (words.phase, words.fail) = (Some(Phase::Eval), true);
    }
}
