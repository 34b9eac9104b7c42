//! Drafts a dialect for pages on which a label or a tag shows that a block holds the result of the one
//! before it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use regex::Regex;

use super::{Draft, literal, quoted};
use crate::cli::survey::knowledge::{CONVENTIONS, ROLES, Words};
use crate::cli::survey::pages::Page;
use crate::cli::survey::sighting::{counted, listed};
use crate::read::dialect::is_plain_tag;
use crate::read::document::{Block, Item};

/// The tags that the native dialect reads after a case.
const NATIVE_TAGS: [&str; 3] = ["output", "stderr", "stdin"];
/// Results are rare if at most one block in this many has one.
const RARITY: usize = 5;

/// What a block is to the case before it. Where a label has the words of two, the later one holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Stdin,
    Output,
    Error,
}

/// Where the word must stand in a label.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Wording {
    /// Anywhere in its last clause.
    Sentence,
    /// At the end of a few words. Nothing else tells a result from a case where both have one tag.
    Caption,
}

/// What was seen of the blocks that have one role.
#[derive(Default)]
struct Seen {
    words: BTreeSet<String>,
    tags: BTreeSet<String>,
}

#[derive(Default)]
struct Pairs {
    labelled: BTreeMap<(Role, Wording), Seen>,
    tagged: BTreeMap<String, Role>,
    results: usize,
    is_indented: bool,
}

/// For each role and wording, the regex of all the words that the survey knows.
static LABELS: LazyLock<Vec<(Role, Wording, Regex)>> = LazyLock::new(|| {
    let roles = [Role::Error, Role::Output, Role::Stdin].into_iter();
    let all = roles.flat_map(|role| [Wording::Sentence, Wording::Caption].map(|it| (role, it)));
    let regex =
        |role: Role, it: Wording| Regex::new(&it.regex(&role.labels().0)).expect("a valid regex");
    all.map(|(role, wording)| (role, wording, regex(role, wording))).collect()
});

/// `tag` is that of the cases. It is empty for blocks that have none.
pub fn draft(pages: &[&Page<'_>], tag: &str, language: &str) -> Option<Draft> {
    let mut pairs = Pairs::default();
    for section in pages.iter().flat_map(|it| &it.document.sections) {
        pairs.look_at(&section.items, tag);
    }
    // Among many blocks of data or of commands, a few follow such a label by chance.
    let blocks = pages.iter().flat_map(|it| it.document.blocks()).filter(|it| it.info.tag == tag);
    let is_common = tag.is_empty() || CONVENTIONS.incidental_tags.has(tag);
    let is_rare = pairs.results * RARITY <= blocks.count();
    if pairs.results == 0
        || (is_common && is_rare)
        || Role::of_tag(tag).is_some_and(|it| it != Role::Stdin)
    {
        return None;
    }
    let blocks = if tag.is_empty() { "block".to_owned() } else { format!("`{tag}` block") };
    let what = format!("{} with a result in the next block", counted(pairs.results, &blocks));
    let mut draft = Draft::new("pairs", what);
    match tag {
        "" => draft.list("tags", [language, ""]),
        _ => draft.key("extends", "native"),
    };
    if pairs.is_indented {
        draft.key("indented", "true");
    }
    // Where most blocks have a result, one that seems to have none may have another label. Where few
    // do, the rest are only parsed, as in the native dialect.
    if !is_rare {
        draft.skip_bare();
    }
    for ((role, wording), Seen { words, tags }) in &pairs.labelled {
        let label = wording.regex(words);
        let tags = Vec::from_iter(tags.iter().map(|it| literal(it))).join(", ");
        draft.rule(
            &format!(
                "Guess: a block after a label with {} {}.",
                listed(words).replace(" and ", " or "),
                role.meaning()
            ),
            &[
                ("match", format!("{{label: {}}}", quoted(&label))),
                ("when", quoted(&format!("tag in [{tags}]"))),
                ("is", role.word().to_owned()),
            ],
        );
    }
    for (tag, role) in &pairs.tagged {
        let guess = format!("a block tagged `{tag}` {}.", role.meaning());
        draft.guess_rule(&guess, &format!("tag == {}", literal(tag)), &[("is", role.word())]);
    }
    Some(draft)
}

impl Pairs {
    fn look_at(&mut self, items: &[Item], tag: &str) {
        let mut case: Option<&Item> = None;
        for item in items {
            let (Item::Block(block) | Item::Indented(block)) = item else { continue };
            let own = block.info.tag.as_str();
            let is_native = !tag.is_empty() && NATIVE_TAGS.contains(&own);
            let role = case.filter(|_| !is_native).and_then(|_| self.role_of(block, tag));
            if role.is_some() {
                let is_indented = |it: &Item| matches!(it, Item::Indented(_));
                self.is_indented |= is_indented(item) || case.is_some_and(is_indented);
            }
            match role {
                Some(Role::Stdin) => {}
                Some(Role::Output | Role::Error) => {
                    self.results += 1;
                    case = None;
                }
                None => case = (own == tag).then_some(item),
            }
        }
    }

    /// The role of a block that follows a case with the tag `of_case`. What shows it is noted.
    fn role_of(&mut self, block: &Block, of_case: &str) -> Option<Role> {
        let tag = &block.info.tag;
        if let Some(role) = Role::of_tag(tag).filter(|_| tag != of_case) {
            self.tagged.insert(tag.clone(), role);
            return Some(role);
        }
        let is_data = is_plain_tag(tag) || CONVENTIONS.incidental_tags.has(tag);
        let wording = if is_data && tag != of_case { Wording::Sentence } else { Wording::Caption };
        // A block that starts with a prompt is a transcript, and not what the case prints.
        let labels = LABELS.iter().filter(|it| it.1 == wording && !block.text.starts_with("$ "));
        let (role, found) =
            labels.into_iter().find_map(|it| Some((it.0, it.2.captures(&block.label)?)))?;
        if role == Role::Stdin && tag == of_case {
            return None;
        }
        let seen = self.labelled.entry((role, wording)).or_default();
        seen.words.insert(found[1].to_lowercase());
        seen.tags.insert(tag.clone());
        Some(role)
    }
}

impl Role {
    fn of_tag(tag: &str) -> Option<Self> {
        let all = [
            (&ROLES.stderr, Self::Error),
            (&ROLES.error, Self::Error),
            (&ROLES.output, Self::Output),
        ];
        let is_input = ROLES.labels.stdin.has(tag).then_some(Self::Stdin);
        all.into_iter().find(|(words, _)| words.is_in(tag)).map(|(_, role)| role).or(is_input)
    }

    fn labels(self) -> &'static Words {
        match self {
            Self::Stdin => &ROLES.labels.stdin,
            Self::Output => &ROLES.labels.output,
            Self::Error => &ROLES.labels.error,
        }
    }

    /// Its value for a rule's `is`.
    fn word(self) -> &'static str {
        match self {
            Self::Stdin => "stdin",
            Self::Output => "output",
            Self::Error => "error",
        }
    }

    fn meaning(self) -> &'static str {
        match self {
            Self::Stdin => "is the input of the case before it",
            Self::Output => "is the output of the case before it",
            Self::Error => "is the error with which the case before it fails",
        }
    }
}

impl Wording {
    /// Finds one of the words in a label, as its first group.
    fn regex<'w>(self, words: impl IntoIterator<Item = &'w String>) -> String {
        let words = Vec::from_iter(words.into_iter().map(|it| regex::escape(it))).join("|");
        match self {
            Self::Sentence => format!(r"(?i)\b({words})\b[^.,;]*\W*\z"),
            Self::Caption => {
                let leads = ROLES.labels.leads.0.join("|");
                format!(r"(?i)\A\W*(?:(?:{leads}) ){{0,2}}({words})\W*\z")
            }
        }
    }
}
