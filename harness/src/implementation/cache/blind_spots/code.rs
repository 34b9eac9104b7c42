//! Finds what a script, a transcript or a case reaches beyond its own text.

use std::collections::HashSet;
use std::env;
use std::path::Path;
use std::sync::Arc;

use super::knowledge::{Language, top_level};
use super::{View, shell};
use crate::implementation::process::program;
use crate::model::case::Case;
use crate::model::transcript::Driver;

/// What a piece of code is for, which decides how much in it counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A script or a transcript is there to run something else, so any way to do that counts.
    Driving,
    /// An example may be about the language's own ways to run code. Only what it names counts.
    Example,
}

/// Reads the code of one language.
pub struct Reader<'a> {
    view: &'a View<'a>,
    language: &'static Language,
    purpose: Purpose,
    /// The folder in which the code looks for modules first, unless that is a case's own.
    folder: Option<&'a Path>,
    /// The names that have been found to be no blind spot.
    cleared: HashSet<String>,
    /// The addresses of the preludes' pieces that have been read.
    pieces: HashSet<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(
        view: &'a View<'a>,
        language: &'static Language,
        purpose: Purpose,
        folder: Option<&'a Path>,
    ) -> Self {
        Self { view, language, purpose, folder, cleared: HashSet::new(), pieces: HashSet::new() }
    }

    pub fn for_transcripts(view: &'a View<'a>, driver: Driver) -> Self {
        Self::new(view, Language::of(driver), Purpose::Driving, Some(&view.project))
    }

    /// The first thing that a case uses, and that neither the cache sees nor the case brings along.
    pub fn in_case(&mut self, case: &Case) -> Option<String> {
        let neighbours = case.extras.neighbours.iter().flat_map(|all| all.iter());
        let names = case.files.iter().map(|it| &it.name).chain(neighbours.map(|it| &it.name));
        let is_own = |module: &str| {
            let module = top_level(module.trim_start_matches(['.', '/']));
            names.clone().any(|name| top_level(name.trim_start_matches("./")) == module)
        };
        let mut texts = Vec::new();
        if let Some((script, position)) =
            case.expectation.transcript().and_then(|it| it.script.as_ref())
        {
            // The blocks before it run too, whether or not they are selected.
            let blocks = script.blocks[..=*position].iter().rev();
            let new = blocks.take_while(|it| self.pieces.insert(Arc::as_ptr(it).addr()));
            texts.extend(new.flat_map(|it| &it.inputs).map(|it| it.code.as_str()));
            texts.reverse();
        } else {
            let pieces = case.extras.prelude.iter().flat_map(|it| it.pieces()).rev();
            let new = pieces.take_while(|it| self.pieces.insert(Arc::as_ptr(it).addr()));
            texts.extend(new.map(|it| it.source.text()).chain([case.source.text()]));
        }
        texts.into_iter().find_map(|text| self.in_text(text, &is_own))
    }

    /// The first module or program that the text uses and the cache does not see.
    pub fn in_text(&mut self, text: &str, is_own: &dyn Fn(&str) -> bool) -> Option<String> {
        let names = match &self.language.imports {
            None => shell::commands(text),
            Some(pattern) => {
                let found = pattern.0.captures_iter(text);
                let lists = found.filter_map(|it| it.iter().skip(1).flatten().next());
                let items = lists.flat_map(|list| list.as_str().split(','));
                items.filter_map(|it| it.split_whitespace().next()).map(str::to_owned).collect()
            }
        };
        for name in names {
            if !self.cleared.contains(&name) && !is_own(&name) {
                if self.is_unseen(&name) {
                    return Some(name);
                }
                self.cleared.insert(name);
            }
        }
        let loads = self.language.loads.as_ref().filter(|_| self.purpose == Purpose::Driving);
        Some(loads?.0.find(text)?.as_str().trim_end_matches('=').to_owned())
    }

    fn is_unseen(&self, name: &str) -> bool {
        if self.language.imports.is_some() {
            // An example's relative import stays in its own folder.
            let is_local = self.purpose == Purpose::Example && name.starts_with('.');
            return !is_local && !self.language.is_standard(name, self.folder);
        }
        let is_placed = name.contains('/');
        if name.starts_with(['$', '`', '~']) || (is_placed && Path::new(name).is_relative()) {
            // `"$1"` and `"$@"` are what the script was given, which is looked at apart.
            let is_given = name
                .trim_matches(['$', '{', '}'])
                .parse::<char>()
                .is_ok_and(|c| c.is_ascii_digit() || "@*".contains(c));
            return self.purpose == Purpose::Driving && !is_given;
        }
        let configured = self.view.recipe.surroundings.env.get("PATH").into_iter();
        let places = configured.flat_map(env::split_paths).map(|folder| folder.join(name));
        let mut places = places.chain([name.into()]);
        // What is nowhere to be found is a keyword, a built-in command or a function.
        let found = places.find_map(|it| program::find(it.to_str()?, &self.view.project).ok());
        found.is_some_and(|path| {
            let file = name.rsplit('/').next().unwrap_or(name);
            let is_standard =
                self.language.is_standard(file, self.folder) && !self.view.is_in_project(&path);
            !is_standard && !self.view.sees(&path)
        })
    }
}
