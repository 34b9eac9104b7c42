//! Makes programs that are one edit away from one that all accept, and ranks them by how often a
//! parser differs from its grammar in that way. Each edit is made once at each place of the grammar.

use std::collections::BTreeSet;
use std::ops::Range;

use conform_grammar::{Derivation, PartKind};
use fastrand::Rng;

use super::idioms::{Class, Construct, IDIOMS, class_of, lexemes};
use super::language::{Language, Production, choice_of, outwards, phrase_at};
use super::schedule::{Program, Purpose, Queue, Rank};
use super::sites::{Site, Sites};
use super::traits::tokens;

/// How many of a list's first entries are likely.
const FIRST_FEW: usize = 6;
/// The most code spans of the prose that are tried.
const MOST_SPANS: usize = 400;
/// How many texts of `skip` are drawn.
const SPACINGS: u64 = 16;

pub struct NearMisses {
    pub sites: Sites,
    bases: Vec<Derivation>,
    /// For each place of the grammar, its smallest use: the index of a base, and of a part in it.
    places: Vec<(usize, usize)>,
    /// The smallest text of each terminal and each choice.
    phrases: Vec<String>,
}

/// Puts programs into a queue.
struct Editor<'a> {
    language: &'a Language,
    queue: &'a mut Queue,
}

impl NearMisses {
    /// `bases` are programs that all accept, with the smallest first.
    pub fn new(language: &Language, bases: Vec<Derivation>) -> Self {
        let (mut places, mut phrases) = (Vec::new(), language.literals.clone());
        let (mut seen_places, mut seen_choices) = (BTreeSet::new(), BTreeSet::new());
        for (number, base) in bases.iter().enumerate() {
            for (index, part) in base.parts.iter().enumerate() {
                let Some(outer) = part.parent.and_then(|it| choice_of(&base.parts[it])) else {
                    continue;
                };
                let opens_list = base.text[..part.span.start].trim_end().ends_with(['(', '[', '{']);
                let is_first = choice_of(part).is_some() || opens_list;
                if seen_places.insert((outer, part.position, part.span.is_empty(), is_first)) {
                    places.push((number, index));
                }
                if choice_of(part).is_some_and(|it| seen_choices.insert(it)) {
                    phrases.insert(phrase_at(&base.text, &part.span));
                }
            }
        }
        Self {
            sites: Sites::find(language, &bases),
            bases,
            places,
            phrases: phrases.into_iter().collect(),
        }
    }

    /// Fills the queue. `spans` are the code spans of the spec's prose.
    pub fn list(&self, language: &Language, spans: &[&str], queue: &mut Queue) {
        let mut editor = Editor { language, queue };
        for &(base, part) in &self.places {
            editor.edit_place(&self.bases[base], part, &self.sites);
        }
        editor.vary_tokens(&self.bases, &self.sites.operand);
        editor.vary_spacing(&self.sites.operand);
        let sites = &self.sites;
        editor.constructs(sites, &IDIOMS.statements, &sites.statements);
        editor.constructs(sites, &IDIOMS.operands, std::slice::from_ref(&sites.operand));
        for word in language.literals.iter().filter(|it| class_of(it) == Class::Word) {
            editor.put(Rank::Possible, &sites.operand, word);
        }
        for (number, span) in spans.iter().take(MOST_SPANS).enumerate() {
            let rank = if number < 4 * FIRST_FEW { Rank::Possible } else { Rank::Unlikely };
            let span = span.replace("...", "x").replace('…', "x");
            let shapes: &[&str] = match lexemes(&span)[..] {
                [only] if class_of(only.as_str()) == Class::Sign => &["x WORD x", "WORD x"],
                [only] if class_of(only.as_str()) == Class::Word => &["WORD x", "x WORD x"],
                _ => &["WORD"],
            };
            for shape in shapes {
                editor.shape(rank, sites, std::slice::from_ref(&sites.operand), (shape, &span));
                editor.shape(rank, sites, &sites.statements, (shape, &span));
                editor.shape(rank, sites, &sites.statements, (&format!("{shape} ;"), &span));
            }
        }
    }

    /// Tries a word that a parser does not take for a name in every shape, its usual ones first.
    pub fn list_for_keyword(&self, language: &Language, word: &str, queue: &mut Queue) {
        let (mut editor, sites) = (Editor { language, queue }, &self.sites);
        let operand = std::slice::from_ref(&sites.operand);
        for (constructs, places) in
            [(&IDIOMS.statements, &sites.statements[..]), (&IDIOMS.operands, operand)]
        {
            for Construct { words, shapes } in constructs {
                for (number, shape) in shapes.iter().enumerate() {
                    let rank = match words.iter().any(|it| it == word) {
                        true => Rank::Urgent,
                        false if number == 0 => Rank::Likely,
                        false => Rank::Possible,
                    };
                    editor.shape(rank, sites, places, (shape, word));
                }
            }
        }
        for statement in sites.borrowed(language, word) {
            sites.statements.iter().for_each(|site| editor.put(Rank::Likely, site, &statement));
        }
    }

    /// Any terminal or phrase of the grammar, put before a place or in its stead.
    pub fn random(&self, language: &Language, rng: &mut Rng) -> Option<Program> {
        let &(base, part) = rng.choice(&self.places)?;
        let mut site = Site::at(language, &self.bases[base], part);
        if rng.bool() {
            site.span.end = site.span.start;
        }
        let text = site.with(language, rng.choice(&self.phrases)?);
        Some(Program { text, purpose: Purpose::NearMiss(site.production) })
    }
}

impl Editor<'_> {
    fn push(&mut self, rank: Rank, text: String, production: Option<Production>) {
        self.queue.push(rank, Program { text, purpose: Purpose::NearMiss(production) });
    }

    fn put(&mut self, rank: Rank, site: &Site, phrase: &str) {
        self.push(rank, site.with(self.language, phrase), site.production.clone());
    }

    fn shape(&mut self, rank: Rank, sites: &Sites, places: &[Site], (shape, word): (&str, &str)) {
        let home = sites.home_of_infix(word).filter(|_| shape.starts_with("x WORD x"));
        for phrase in sites.phrases(self.language, shape, word) {
            for site in places {
                let production = home.clone().or_else(|| site.production.clone());
                self.push(rank, site.with(self.language, &phrase), production);
            }
        }
    }

    /// A word that the grammar lacks comes late, since it is first tried as a name. If a parser
    /// refuses that, [`NearMisses::list_for_keyword`] brings it forward.
    fn constructs(&mut self, sites: &Sites, constructs: &[Construct], places: &[Site]) {
        for Construct { words, shapes } in constructs {
            for (number, word) in words.iter().enumerate() {
                let is_foreign =
                    class_of(word) == Class::Word && !self.language.literals.contains(word);
                for (shape_number, shape) in shapes.iter().enumerate() {
                    let is_common = if is_foreign { number == 0 } else { number < 2 * FIRST_FEW };
                    let rank = match (shape_number == 0, is_common) {
                        (true, true) => Rank::Likely,
                        (true, false) => Rank::Possible,
                        (false, _) if self.language.literals.contains(word) => Rank::Possible,
                        (false, _) => Rank::Unlikely,
                    };
                    self.shape(rank, sites, places, (shape, word));
                }
            }
        }
    }

    fn edit_place(&mut self, base: &Derivation, index: usize, sites: &Sites) {
        let (language, part) = (self.language, &base.parts[index]);
        let site = Site::at(language, base, index);
        let own = phrase_at(&base.text, &part.span);
        let at = |span: Range<usize>| Site { span, ..site.clone() };
        if part.span.is_empty() {
            return;
        }
        self.put(if own == ";" { Rank::Likely } else { Rank::Possible }, &site, "");
        self.put(Rank::Unlikely, &at(part.span.start..part.span.start), &own);
        if choice_of(part).is_some() {
            self.put(Rank::Unlikely, &site, &format!("( {own} )"));
            if own.starts_with('{') {
                sites
                    .own_statements
                    .iter()
                    .take(1)
                    .for_each(|it| self.put(Rank::Possible, &site, it));
            }
            return;
        }
        let around = || outwards(base, index).skip(1);
        match class_of(&own) {
            // A separator may also end its list, or start it.
            Class::Sign if matches!(&*own, "," | ";" | "|") => {
                let rank = if own == "," { Rank::Likely } else { Rank::Possible };
                for outer in around().take(FIRST_FEW) {
                    let end = base.text[..outer.span.end].trim_end().len();
                    self.put(rank, &at(end..end), &own);
                    self.put(Rank::Unlikely, &at(outer.span.start..outer.span.start), &own);
                }
            }
            Class::Closer => {
                let is_empty = base.text[..part.span.start].trim_end().ends_with(['(', '[', '{']);
                self.put(
                    if is_empty { Rank::Possible } else { Rank::Likely },
                    &at(part.span.start..part.span.start),
                    ",",
                );
                let mut siblings = base.parts[..index].iter().filter(|it| it.parent == part.parent);
                if let Some(opener) =
                    siblings.rfind(|it| class_of(&base.text[it.span.clone()]) == Class::Opener)
                {
                    let inside = opener.span.end..part.span.start;
                    self.put(Rank::Likely, &at(inside.clone()), "");
                    self.put(
                        Rank::Possible,
                        &at(opener.span.start..part.span.end),
                        base.text[inside].trim(),
                    );
                }
            }
            // After a keyword such as `else`, the whole statement may stand again.
            Class::Word if part.kind == PartKind::Literal || language.literals.contains(&own) => {
                if let Some(outer) = around().find(|it| it.span.start < part.span.start) {
                    let rest = at(part.span.end..outer.span.end);
                    let statements = around().filter(|it| it.span.start < part.span.start).take(2);
                    for statement in statements.map(|it| phrase_at(&base.text, &it.span)) {
                        self.put(Rank::Likely, &rest, &statement);
                    }
                    sites
                        .own_statements
                        .iter()
                        .take(1)
                        .for_each(|it| self.put(Rank::Possible, &rest, it));
                }
            }
            _ => {}
        }
    }

    /// Gives each token the texts of its own that differ in shape, and the usual ones of its class.
    fn vary_tokens(&mut self, bases: &[Derivation], operand: &Site) {
        let language = self.language;
        let usual = || IDIOMS.forms.iter().flat_map(|form| form.texts.iter().enumerate());
        let rank_of = |number: usize| if number == 0 { Rank::Likely } else { Rank::Possible };
        let mut varied = BTreeSet::new();
        for (name, texts) in &language.tokens {
            let uses = bases.iter().flat_map(|base| tokens(base).map(move |it| (base, it)));
            let Some((base, (part, ..))) = uses.into_iter().find(|(_, it)| **it.1 == **name) else {
                continue;
            };
            let (site, class) = (Site::at(language, base, part), class_of(&texts[0]));
            let production = language.production_named(name).or_else(|| site.production.clone());
            let mut put = |rank: Rank, text: &str| {
                let purpose = Purpose::Token(production.clone());
                self.queue.push(rank, Program { text: site.with(language, text), purpose });
            };
            for (number, text) in texts.iter().enumerate() {
                put(if number < FIRST_FEW { Rank::Likely } else { Rank::Possible }, text);
            }
            let quote =
                texts[0].chars().next_back().filter(|_| class == Class::String).unwrap_or('"');
            let is_first = varied.insert(class);
            for (number, text) in
                usual().filter(|(_, it)| class_of(it.trim_start_matches(['-', '+'])) == class)
            {
                let rank = if is_first { rank_of(number) } else { Rank::Unlikely };
                put(rank, text);
                put(rank, &text.replace('"', &quote.to_string()));
            }
        }
        for (number, text) in usual() {
            self.put(
                if varied.contains(&class_of(text)) { Rank::Unlikely } else { rank_of(number) },
                operand,
                text,
            );
        }
    }

    /// Puts what `skip` takes between two terminals, and at the end.
    fn vary_spacing(&mut self, site: &Site) {
        let skipped = (1..=SPACINGS).filter_map(|seed| self.language.deriver.skipped_text(seed));
        for skipped in skipped.filter(|it| it.chars().all(|it| it == '\n' || !it.is_control())) {
            let (before, after) = site.text.split_at(site.span.start);
            let inside = (!before.is_empty()).then(|| format!("{before}{skipped}{after}"));
            for text in inside.into_iter().chain([format!("{} {skipped}", site.text.trim_end())]) {
                let purpose = Purpose::Spacing { is_comment: !skipped.trim().is_empty() };
                self.queue.push(Rank::Possible, Program { text, purpose });
            }
        }
    }
}
