//! Makes the ledger of a document: each item that no case took, and why.
//!
//! No dialect has to report what it passes over, since all of that ends up here. An item that
//! plainly makes a claim is an error, one that probably does is a warning, and any other is only listed.

use std::collections::{BTreeSet, HashMap, HashSet};

use conform_grammar::Notation;

use super::{Vocabulary, is_slip_for, sphinx};
use crate::model::ledger::{Kind, Unread};
use crate::problem::{Level, Problem};
use crate::read::dialect::Dialect;
use crate::read::dialect::example::follower::FollowerKind;
use crate::read::dialect::lint::signs::{self, Sign};
use crate::read::dialect::lint::tags::nearly_hides_blocks;
use crate::read::dialect::readers::rows;
use crate::read::dialect::syntax::annotation;
use crate::read::dialect::syntax::tags::{comment_words, is_kin, is_plain, is_short_for};
use crate::read::dialect::syntax::words::{self, WordError, Words};
use crate::read::document::{Block, Document, Hiding, Item, Stray};
use crate::read::grammar;

/// Formats that documents on any subject show, whatever their tags resemble.
const DATA_TAGS: [&str; 6] = ["json", "json5", "jsonc", "jsonl", "toml", "shell-session"];

/// MyST's directives that stand for another file's text.
const INCLUDING_DIRECTIVES: [&str; 2] = ["include", "literalinclude"];

const NEVER_CLOSED: &str =
    "this fence is in a comment that is never closed, so it is not run; end the comment with `-->`";

/// What a run did with one document.
pub struct Usage<'a> {
    pub path: &'a str,
    /// The first line of each item that is a case of the run, or part of one.
    pub taken: &'a HashSet<u32>,
    /// The first line of each item that a rule leaves out.
    pub dismissed: &'a HashSet<u32>,
    /// The languages that run in it.
    pub languages: &'a [&'a str],
    /// The language of its tables, where no block shows one.
    pub table_language: Option<&'a str>,
    /// Whether the user left a language out on purpose.
    pub is_left_out: &'a dyn Fn(&str) -> bool,
    /// Whether a tag is a language of the project's in its own right.
    pub is_known: &'a dyn Fn(&str) -> bool,
    /// The dialects that read it.
    pub dialects: &'a [&'a Dialect],
    pub signs: &'a [Sign],
}

/// Why something was not read, and how much that matters.
struct Reason {
    why: String,
    level: Option<Level>,
}

/// The ledger of a document. `problems` holds what its readers have said, and gains the rest.
pub fn ledger(document: &Document, usage: &Usage<'_>, problems: &mut Vec<Problem>) -> Vec<Unread> {
    let own = problems.iter().filter(|it| it.path.is_none());
    let placed = own.filter_map(|it| Some((it.line?, it.message.clone())));
    let all_said: BTreeSet<(u32, String)> = placed.clone().collect();
    // The last thing that was said of a line is the reason for the item there.
    let said: HashMap<u32, String> = placed.collect();
    let mut left: Vec<(u32, Kind, Reason)> = Vec::new();
    for section in &document.sections {
        add_section(document, &section.items, usage, &mut left);
    }
    left.extend(
        document.strays().into_iter().map(|(line, stray)| (line, Kind::Marker, explain(stray))),
    );
    for (line, why) in sphinx::not_run(document, usage) {
        left.retain(|(other, ..)| *other != line);
        left.push((line, Kind::Block, warned(why)));
    }
    let in_other_languages = sphinx::code_blocks(document, usage).into_iter();
    left.extend(in_other_languages.map(|(line, why)| (line, Kind::Block, counted(why))));
    let transcript = signs::in_prose(usage.signs, document, usage.languages);
    left.extend(transcript.map(|(line, why)| (line, Kind::Marker, warned(why))));
    let claims: HashSet<u32> =
        left.iter().filter(|it| it.1 == Kind::Block).map(|it| it.0).collect();
    let dismissed = usage.dismissed.difference(usage.taken).filter(|line| !claims.contains(line));
    left.extend(
        dismissed.map(|line| (*line, Kind::Block, counted("a rule of its dialect leaves it out"))),
    );
    // What a reader warned of within a case is not read either.
    let listed: HashSet<u32> = left.iter().map(|(line, ..)| *line).collect();
    let within =
        all_said.into_iter().filter(|(line, why)| !listed.contains(line) || said[line] != *why);
    let mut ledger =
        Vec::from_iter(within.map(|(line, why)| Unread::at(Kind::Marker, usage.path, line, why)));
    left.sort_by_key(|(line, ..)| *line);

    // The same warning is given once for a document, but the ledger has each place.
    let mut reported = HashSet::new();
    for (line, kind, Reason { why, level }) in left {
        let why = match (said.get(&line), level) {
            (Some(message), _) => message.clone(),
            (None, Some(level)) if kind == Kind::Marker || reported.insert(why.clone()) => {
                problems.push(Problem { level, ..Problem::error(why.clone()).at(line) });
                why
            }
            (None, _) => why,
        };
        ledger.push(Unread::at(kind, usage.path, line, why));
    }
    ledger.sort_by_key(|entry| entry.line);
    ledger
}

fn add_section(
    document: &Document,
    items: &[Item],
    usage: &Usage<'_>,
    left: &mut Vec<(u32, Kind, Reason)>,
) {
    // The block that an `output` fence would belong to, if that block is not run.
    let mut owner: Option<&Block> = None;
    // Whether the last block that is no follower is in a language of the run.
    let mut follows_own_block = false;
    // Whether the last block, fenced or indented, is a case or a part of one.
    let mut is_last_taken = false;
    for (index, item) in items.iter().enumerate() {
        let line = item.line();
        let follows_case = match item {
            Item::Block(_) | Item::Indented(_) => {
                std::mem::replace(&mut is_last_taken, usage.taken.contains(&line))
            }
            _ => false,
        };
        if let Item::Block(block) = item {
            let is_own = usage.taken.contains(&line) || usage.is_in_language(block);
            let is_follower = FollowerKind::of_native_tag(&block.info.tag).is_some();
            if !is_follower && (is_own || !is_plain(&block.info.tag)) {
                follows_own_block = is_own;
            }
            let is_wanted =
                follows_own_block || !(is_follower || (usage.is_left_out)(&block.info.tag));
            if is_wanted && usage.dismissed.contains(&line) && !usage.taken.contains(&line) {
                left.extend(usage.dismissed_claim(block).map(|reason| (line, Kind::Block, reason)));
            }
        }
        if usage.taken.contains(&line) || usage.dismissed.contains(&line) {
            owner = None;
            continue;
        }
        let (kind, reason) = match item {
            Item::Block(block) | Item::Indented(block)
                if follows_case
                    && usage.vocabularies().any(|it| it.is_result_label(&block.label)) =>
            {
                let why = "this block has the label of a result, but is not compared; let the dialect \
                           read it, by its tag or with `indented: true`";
                (Kind::Block, warned(why))
            }
            Item::Block(block) if follows_case && usage.has_no_rule_for_follower(block) => {
                let tag = &block.info.tag;
                let why = format!(
                    "this dialect reads no `{tag}` fence, so it is not compared; give it \
                     `extends: native`, or a rule with `is: {tag}`"
                );
                (Kind::Block, warned(why))
            }
            Item::Block(block) if FollowerKind::of_native_tag(&block.info.tag).is_some() => {
                (Kind::Block, usage.follower(block, owner))
            }
            Item::Block(block) => {
                owner = Some(&**block).filter(|it| !is_plain(&it.info.tag)).or(owner);
                (Kind::Block, usage.block(block))
            }
            Item::Indented(block) => {
                let sign = signs::in_unread_block(usage.signs, block, usage.languages);
                (Kind::Block, sign.map_or_else(|| counted("indented code is not run"), warned))
            }
            Item::Comment { text, .. } if comment_words(text).is_some() => {
                let next = items[index..].iter().find(|it| !matches!(it, Item::Comment { .. }));
                match next.and_then(|it| document.table_of(it)) {
                    Some(_) => (Kind::Marker, usage.table(document, line)),
                    None => (Kind::Marker, usage.comment(next)),
                }
            }
            Item::Comment { text, .. } if nearly_hides_blocks(text) => {
                let why = "the blocks in this comment are not read; if they should be, start it \
                           with `conform:` alone on its line";
                (Kind::Marker, warned(why))
            }
            Item::HiddenText { .. } => {
                let why = "this text is in no block, so nobody reads it; put it in a block, \
                           or move it out of the `conform:` comment";
                (Kind::Marker, warned(why))
            }
            Item::UnseenFence { tag, inside, .. } if !tag.is_empty() => {
                (Kind::Block, usage.unseen(tag, *inside))
            }
            Item::Comment { .. } | Item::Prose { .. } | Item::UnseenFence { .. } => continue,
        };
        left.push((line, kind, reason));
    }
}

impl Usage<'_> {
    fn is_native(&self) -> bool {
        self.dialects.iter().any(|dialect| dialect.is_native())
    }

    /// Whether a block has a tag of the run's languages or dialects, or one that is nearly so.
    fn is_in_language(&self, block: &Block) -> bool {
        let tag = block.info.tag.as_str();
        self.languages.contains(&tag)
            || self.kin_of(tag, false).is_some()
            || (!is_plain(tag) && self.tags().any(|it| it == tag))
    }

    /// The tags of its dialects that are given as data.
    fn tags(&self) -> impl Iterator<Item = &str> {
        self.dialects
            .iter()
            .filter_map(|it| it.description())
            .flat_map(|it| &it.tags.0)
            .map(String::as_str)
    }

    fn vocabularies(&self) -> impl Iterator<Item = &Vocabulary> {
        self.dialects.iter().filter_map(|it| Some(&it.description()?.vocabulary))
    }

    /// Whether a block is one of the native dialect's followers, and no dialect of the run knows that.
    fn has_no_rule_for_follower(&self, block: &Block) -> bool {
        let tag = block.info.tag.as_str();
        FollowerKind::of_native_tag(tag).is_some()
            && !self.is_native()
            && !self.vocabularies().any(|it| it.quotes(tag) || it.is_follower(tag))
    }

    /// A block that a rule leaves out may make a native claim, which the rule's author has not
    /// thought of unless a condition quotes the word for it.
    fn dismissed_claim(&self, block: &Block) -> Option<Reason> {
        let (tag, said) = (block.info.tag.as_str(), block.info.words.as_str());
        let keys = words::split(said).unwrap_or_default().into_iter().map(|word| word.key);
        let is_follower = FollowerKind::of_native_tag(tag).is_some();
        let mut own_words = keys.chain(is_follower.then_some(tag));
        let is_foreseen = own_words.any(|word| self.vocabularies().any(|it| it.quotes(word)));
        let claims = is_follower || words::claims_something(said) || annotation::is_in(&block.text);
        // A rule that is added to the native dialect is written for blocks with native claims.
        (claims && !is_foreseen && !self.is_native() && !words::is_ignored(said)).then(|| {
            warned(format!(
                "this {} makes a claim, but a rule of its dialect leaves it out; \
                 state the claim as that dialect does, or move it to a native document",
                block.noun()
            ))
        })
    }

    fn block(&self, block: &Block) -> Reason {
        let (tag, said) = (block.info.tag.as_str(), block.info.words.as_str());
        let claims = words::claims_something(said);
        let is_annotated = || annotation::is_in(&block.text);
        if words::is_ignored(said) {
            return counted(format!("this `{tag}` block is marked `ignore`"));
        }
        if self.languages.contains(&tag) && words::is_setup(said) {
            return warned(
                "this `setup` block reaches no case; move it to their section, or to one around it",
            );
        }
        if INCLUDING_DIRECTIVES.contains(&tag) {
            return explain(Stray::Include);
        }
        if words::is_flag(tag) {
            return warned(format!(
                "this block has no language, so it is not run; put the tag before `{tag}`"
            ));
        }
        let sign = signs::in_unread_block(self.signs, block, self.languages);
        // A transcript needs its dialect, and another tag would not help.
        if let Some(language) = self.kin_of(tag, claims).filter(|_| claims || sign.is_none()) {
            let why =
                format!("this `{tag}` block is not run; if it should be, tag it `{language}`");
            return if claims { self.refused(why) } else { warned(why) };
        }
        if let Some(known) = self.tags().find(|it| is_slip_for(tag, it) && !(self.is_known)(tag)) {
            return warned(format!(
                "this `{tag}` block is not run; if it should be, tag it `{known}`"
            ));
        }
        let followers = self.vocabularies().flat_map(|it| &it.followers).map(|it| it.0.as_str());
        if let Some(known) = followers
            .filter(|it| tag.len() > 3 && !is_plain(tag) && *it != tag && is_kin(tag, it))
            .min()
        {
            return warned(format!(
                "this `{tag}` block is not compared; if it should be, tag it `{known}`"
            ));
        }
        if let Err(error @ WordError::Misspelt { known: "file", .. }) = Words::default().read(said)
            && said.contains('=')
            && self.is_native()
        {
            return warned(error.to_string());
        }
        if let Some(why) = sign {
            return warned(why);
        }
        let is_other =
            (self.is_known)(tag) || DATA_TAGS.contains(&tag) || ["yaml", "yml"].contains(&tag);
        let expectation =
            self.vocabularies().filter(|_| !is_other).find_map(|it| it.expectation_in(&block.text));
        if let Some((what, language)) = expectation.zip(self.languages.first()) {
            return warned(format!(
                "this {} has {what}, but is not run; if it should be, tag it `{language}`",
                block.noun()
            ));
        }
        let is_grammar = grammar::is_tagged(block, &grammar::TAGS)
            || grammar::is_untagged(block, &Notation::default());
        if is_grammar && !is_annotated() {
            return counted(
                "nothing reads the productions in this block; `--impl grammar` runs the examples \
                 on the spec's grammar",
            );
        }
        if is_plain(tag) {
            let why = "this block makes a claim, but has no language, so it is not run; tag it";
            return match () {
                () if claims && !self.languages.contains(&tag) => self.refused(why),
                () if self.is_native() && is_annotated() => warned(why),
                () => counted("a block with no language is not run"),
            };
        }
        if (self.is_left_out)(tag) || !(claims || is_annotated()) {
            return counted(format!("`{tag}` is not a language of this run"));
        }
        self.refused(format!(
            "this `{tag}` block makes a claim, but nothing runs `{tag}`; give that language a suite \
             in conform.yaml, or choose what to run with `--lang`"
        ))
    }

    fn follower(&self, block: &Block, owner: Option<&Block>) -> Reason {
        let tag = &block.info.tag;
        let Some(owner) = owner else {
            return self.refused(format!(
                "no case takes this `{tag}` fence, so it is not compared; put it under one"
            ));
        };
        let why =
            format!("this `{tag}` fence follows a `{}` block, which is not run", owner.info.tag);
        let is_excused =
            (self.is_left_out)(&owner.info.tag) && self.kin_of(&owner.info.tag, true).is_none();
        match is_excused
            || words::is_ignored(&owner.info.words)
            || self.block(owner).level.is_some()
        {
            true => counted(why),
            false => warned(format!(
                "{why}; give that block's language a suite, or tag this fence `text`"
            )),
        }
    }

    fn comment(&self, next: Option<&Item>) -> Reason {
        let tag = match next {
            Some(Item::Block(block)) => block.info.tag.as_str(),
            _ => {
                return self.refused(
                    "this `conform:` comment has no fence or table; put it just before one",
                );
            }
        };
        if !self.is_native() {
            return warned("this dialect reads no `conform:` comment; say it in an overlay");
        }
        if is_plain(tag) {
            return self.refused("the block after this `conform:` comment has no language; tag it");
        }
        let why = format!("the `{tag}` block after this `conform:` comment is not run");
        match self.kin_of(tag, true) {
            // It is a `setup` block that no case uses.
            _ if self.languages.contains(&tag) => warned(format!("{why}; move it to its cases")),
            Some(language) => self.refused(format!("{why}; tag it `{language}`")),
            None if (self.is_left_out)(tag) => counted(why),
            None => self.refused(format!("{why}; give `{tag}` a suite, or choose with `--lang`")),
        }
    }

    /// Why the table after the `conform:` comment at `line` has no case in the run.
    fn table(&self, document: &Document, line: u32) -> Reason {
        if !self.is_native() {
            return warned(
                "this dialect reads no `conform:` comment; give it `tables: true` and a rule for the rows",
            );
        }
        let Some(language) =
            rows::language_at(document, line, self.is_known).or(self.table_language)
        else {
            return self.refused(
                "the table after this `conform:` comment has no language, so it is not run; \
                 name one with `--lang`, or a suite's `lang`",
            );
        };
        let why =
            format!("the table after this `conform:` comment is in `{language}`, which is not run");
        match (self.is_left_out)(language) {
            true => counted(why),
            false => self.refused(format!("{why}; give that a suite, or choose with `--lang`")),
        }
    }

    fn unseen(&self, tag: &str, inside: Hiding) -> Reason {
        let why = match inside {
            Hiding::Comment => return counted("this fence is inside a comment"),
            Hiding::OpenComment { is_ours: true } => return self.refused(NEVER_CLOSED),
            Hiding::OpenComment { is_ours: false } => NEVER_CLOSED,
            Hiding::Html => {
                "this fence is part of the HTML above it, so it is not run; put a blank line before it"
            }
            Hiding::IndentedCode => {
                "this fence is indented so far that it is plain text, and is not run; \
                 indent it by less than four spaces"
            }
            Hiding::Paragraph => {
                "this fence is part of the paragraph above it, so it is not run; \
                 start it on a line of its own, indented by less than four spaces"
            }
        };
        let matters = self.languages.contains(&tag)
            || FollowerKind::of_native_tag(tag).is_some()
            || self.kin_of(tag, false).is_some();
        if matters { warned(why) } else { counted(why) }
    }

    /// The language of the run that `tag` is likely another name for.
    fn kin_of(&self, tag: &str, claims: bool) -> Option<&str> {
        let is_other = (self.is_known)(tag) || (!claims && DATA_TAGS.contains(&tag));
        let mut languages = self.languages.iter().copied().filter(|it| !is_other && *it != tag);
        languages.find(|language| is_kin(tag, language) || (claims && is_short_for(tag, language)))
    }

    /// A plain claim is an error. In another dialect native syntax may mean something else, so there
    /// it is a warning.
    fn refused(&self, why: impl Into<String>) -> Reason {
        let level = if self.is_native() { Level::Error } else { Level::Warning };
        Reason { why: why.into(), level: Some(level) }
    }
}

fn explain(stray: Stray) -> Reason {
    warned(match stray {
        Stray::Rule => {
            "this looks like a rule marker, but is not read; write `<!-- rule: ID -->`, \
             or `r[ID]` alone on its line, with no space in the id"
        }
        Stray::ConformComment => {
            "this `conform:` is read as prose; write `<!-- conform: WORDS -->` before a fence, \
             or put it in front matter between two lines of `---`"
        }
        Stray::Fence => {
            "this line is no fence, so what follows it is prose; start it with three backticks"
        }
        Stray::Include => {
            "this include is not expanded, so its examples do not run; name that file as a path"
        }
    })
}

fn warned(why: impl Into<String>) -> Reason {
    Reason { why: why.into(), level: Some(Level::Warning) }
}

fn counted(why: impl Into<String>) -> Reason {
    Reason { why: why.into(), level: None }
}
