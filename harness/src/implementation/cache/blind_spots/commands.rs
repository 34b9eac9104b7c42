//! Finds what an implementation's commands run beyond the files that they name.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use super::code::{Purpose, Reader};
use super::knowledge::{Language, Launcher, Runs};
use super::{BlindSpot, View};
use crate::implementation::Kind;
use crate::implementation::process::program;
use crate::implementation::process::step::{Step, fill};
use crate::implementation::process::surroundings::StartFolder;

/// A larger file is taken for a whole program, and not for a script that starts one.
const LARGEST_SCRIPT: u64 = 256 << 10;

impl View<'_> {
    /// Everything that the commands and their environment lead to, and the cache does not see.
    pub fn behind_commands(&self) -> Vec<BlindSpot> {
        let steps = self.recipe.kind.steps();
        let steps = steps.iter().filter(|step| !step.is_built_program);
        let behind_steps = steps.flat_map(|it| self.behind(it, &Vec::from_iter(it.words())));
        behind_steps.chain(self.preloaded()).chain(self.search_path()).collect()
    }

    /// The launchers among the words of the commands.
    fn launchers(&self) -> impl Iterator<Item = &'static Launcher> {
        self.recipe.kind.steps().into_iter().flat_map(Step::words).filter_map(Launcher::named)
    }

    /// The language of the interpreter that runs the cases as its scripts, if a known one does.
    pub fn language_of_cases(&self) -> Option<&'static Language> {
        let Kind::Command(commands) = &self.recipe.kind else { return None };
        let step = commands.steps().last()?;
        let language = Launcher::named(&step.program)?.language()?;
        // In `python3 ./mycc.py {file}` the cases are not Python, nor are they in `sh -c … javac`.
        let is_other = |word: &String| {
            self.sees(&step.base.join(word))
                || program::find(word, &step.base)
                    .is_ok_and(|it| self.sees(&it) && Launcher::named(word).is_none())
        };
        (!step.arguments.iter().any(is_other)).then_some(language)
    }

    /// Whether the `version` command may tell of more than a launcher, as `python3 --version` cannot.
    pub fn has_telling_version(&self) -> bool {
        self.recipe.common.version.as_ref().is_some_and(|step| {
            let is_about_itself = |it: &String| it.starts_with('-') || it == "version";
            Launcher::named(&step.program).is_none() || !step.arguments.iter().all(is_about_itself)
        })
    }

    /// What lies behind `words`, which are a step's command or the end of that.
    fn behind(&self, step: &Step, words: &[&str]) -> Vec<BlindSpot> {
        let Some((name, arguments)) = words.split_first() else { return Vec::new() };
        let found = program::find(name, &step.base).ok();
        let launcher = Launcher::named(name);
        // A launcher's own shim, such as pyenv's `python3`, is no wrapper of the user's.
        let script = found.filter(|it| launcher.is_none() || self.is_in_project(it));
        let mut spots = Vec::from_iter(script.and_then(|it| self.in_script(name, &it, None)));
        let Some(launcher) = launcher else { return spots };
        let name = (*name).to_owned();
        match launcher.runs {
            Runs::Project => spots.push(BlindSpot::Project(name)),
            Runs::Image => spots.push(BlindSpot::Image(name)),
            Runs::Command => spots.extend(self.behind_prefix(step, arguments)),
            Runs::Script => {
                spots.extend(self.in_place_of_script(step, launcher, arguments));
                spots.extend(arguments.iter().find_map(|word| self.unseen_path(step, word)));
            }
        }
        spots
    }

    /// What lies behind the arguments of a command such as `env` or `timeout`.
    fn behind_prefix(&self, step: &Step, words: &[&str]) -> Vec<BlindSpot> {
        let program =
            |(at, word): (usize, &&str)| Some((at, program::find(word, &step.base).ok()?));
        let Some((at, path)) = words.iter().enumerate().find_map(program) else {
            return Vec::new();
        };
        let mut spots = self.behind(step, &words[at..]);
        if !self.sees(&path) && !words[at..].iter().any(|it| self.sees(&step.base.join(it))) {
            spots.push(BlindSpot::Program(words[at].to_owned()));
        }
        let mut variables = words[..at].iter().filter_map(|word| word.split_once('='));
        let set = variables.find(|(name, value)| self.leads_into_project(name, value, &step.base));
        spots.extend(set.map(|(name, _)| BlindSpot::SearchPath(name.to_owned())));
        spots
    }

    /// The module or the inline script that an interpreter is given, or what its script uses.
    fn in_place_of_script(
        &self,
        step: &Step,
        launcher: &Launcher,
        words: &[&str],
    ) -> Option<BlindSpot> {
        let is_of_case = |word: &str| word.contains("{file}") || word.contains("{dir}");
        for (at, word) in words.iter().enumerate().take_while(|(_, it)| !is_of_case(it)) {
            let next = words[at + 1..].iter().copied().find(|it| !it.starts_with('-'));
            if launcher.takes_inline_script(word) {
                return (!self.is_adapter(step, launcher, next?)).then_some(BlindSpot::Inline);
            }
            // `{NAME-file}` is the text of the variable NAME as a file.
            if let Some(start) = word.strip_suffix("-file}") {
                let is_adapter = self.is_adapter(step, launcher, &format!("{start}}}"));
                return (!is_adapter).then_some(BlindSpot::Inline);
            }
            let module =
                launcher.takes_module(word).map(|it| if it.is_empty() { next } else { Some(it) });
            let name = self.filled(module.flatten().unwrap_or(word));
            let path = step.base.join(&name);
            if self.sees(&path) {
                let spot = self.in_script(&name, &path, launcher.language());
                // A script's further arguments are its own, and not the interpreter's.
                if spot.is_some() || module.is_none() {
                    return spot;
                }
            } else if module.is_some() && !name.contains('{') && !self.is_standard(launcher, &name)
            {
                return Some(BlindSpot::Module(name));
            }
        }
        None
    }

    /// Whether an inline script is like a preset's: it stands under `variables`, it imports nothing,
    /// and the `version` command asks one of the programs of the step.
    fn is_adapter(&self, step: &Step, launcher: &Launcher, word: &str) -> bool {
        let text = self.filled(word);
        let mut version = self.recipe.common.version.iter();
        let imports = |language: &'static Language| {
            let mut reader = Reader::new(self, language, Purpose::Example, None);
            language.imports.is_some() && reader.in_text(&text, &|_| false).is_some()
        };
        text != word
            && version.any(|it| step.words().any(|own| own == it.program))
            && !launcher.language().is_some_and(imports)
    }

    /// What a script uses. Its `#!` line says what language it is in, unless that is known.
    fn in_script(
        &self,
        name: &str,
        path: &Path,
        language: Option<&'static Language>,
    ) -> Option<BlindSpot> {
        let file = File::open(path).ok();
        let file = file.filter(|it| it.metadata().is_ok_and(|it| it.len() <= LARGEST_SCRIPT));
        let mut text = String::new();
        file?.read_to_string(&mut text).ok()?;
        let script = name.to_owned();
        if program::is_batch_file(path) {
            return Some(BlindSpot::BatchFile(script));
        }
        let language = language.or_else(|| {
            let interpreter = text.strip_prefix("#!")?.lines().next()?;
            interpreter.split_whitespace().find_map(|word| Launcher::named(word)?.language())
        })?;
        let mut reader = Reader::new(self, language, Purpose::Driving, path.parent());
        Some(BlindSpot::Script { script, used: reader.in_text(&text, &|_| false)? })
    }

    /// A folder that an argument names, or a file that it names among others, as in `-cp a.jar:lib/*`.
    fn unseen_path(&self, step: &Step, word: &str) -> Option<BlindSpot> {
        let word = self.filled(word);
        let value = match word.split_once('=') {
            Some((_, value)) => value,
            None if word.starts_with('-') => word.get(2..)?,
            None => &word,
        };
        let is_unseen = |entry: &Path| {
            let path = step.base.join(entry.to_string_lossy().trim_end_matches('*'));
            // To a step that has products, `.` and `out` are in the case's folder.
            let is_built = step.products.is_product(entry);
            !entry.as_os_str().is_empty() && path.exists() && !is_built && !self.sees(&path)
        };
        let entry = env::split_paths(value).find(|entry| is_unseen(entry))?;
        Some(BlindSpot::Path(entry.display().to_string()))
    }

    /// A module in `preload`. Those follow the word that tells an interpreter's adapter to serve.
    fn preloaded(&self) -> Option<BlindSpot> {
        let Kind::Command(commands) = &self.recipe.kind else { return None };
        let warm = commands.warm.as_ref()?;
        let launcher = Launcher::named(&warm.program)?;
        let is_shared = |word: &&String| commands.steps().any(|it| it.arguments.contains(word));
        let mut modules =
            warm.arguments.iter().filter(|it| !is_shared(it) && !it.starts_with('-')).skip(1);
        let is_unseen =
            |it: &&String| !self.is_standard(launcher, it) && !self.sees(&warm.base.join(it));
        Some(BlindSpot::Preload(modules.find(is_unseen)?.clone()))
    }

    /// A search path that leads into the project: any that the config sets, and those of the
    /// caller's that one of the launchers reads.
    fn search_path(&self) -> Option<BlindSpot> {
        let surroundings = &self.recipe.surroundings;
        let mut configured = surroundings.env.iter().chain(&surroundings.build_env);
        let set =
            configured.find(|(name, value)| self.leads_into_project(name, value, &self.project));
        let mut read = self
            .launchers()
            .flat_map(|it| &it.paths)
            .filter(|it| !surroundings.env.contains_key(*it));
        let is_in_project = |name: &&String| {
            let value = env::var_os(name).filter(|it| !it.is_empty());
            value.is_some_and(|it| {
                env::split_paths(&it).any(|it| self.is_in_project(&folder_of(&it)))
            })
        };
        let name = set.map(|it| it.0).or_else(|| read.find(is_in_project))?;
        Some(BlindSpot::SearchPath(name.clone()))
    }

    /// Whether a variable that the implementation sets is a search path with an entry in the project.
    fn leads_into_project(&self, name: &str, value: &str, base: &Path) -> bool {
        // `.` is the folder where the step starts.
        let starts_in_project = self.recipe.surroundings.starts_in == StartFolder::Project
            || matches!(self.recipe.kind, Kind::Server(..));
        let mut entries =
            env::split_paths(value).filter(|it| it.file_name().is_some() || starts_in_project);
        (name.ends_with("PATH") || Launcher::any_searches(name))
            && !value.is_empty()
            && entries.any(|entry| self.is_in_project(&base.join(folder_of(&entry))))
    }

    fn is_standard(&self, launcher: &Launcher, module: &str) -> bool {
        launcher.language().is_some_and(|it| it.is_standard(module, Some(&self.project)))
    }

    fn filled(&self, word: &str) -> String {
        fill(word, |name| self.recipe.kind.variable(name))
    }
}

/// The folder of a search path's entry that is a pattern, such as `lib/?.lua` or `lib/*`.
fn folder_of(entry: &Path) -> PathBuf {
    let is_plain = |part: &Component<'_>| !part.as_os_str().to_string_lossy().contains(['?', '*']);
    Path::new(".").join(PathBuf::from_iter(entry.components().take_while(is_plain)))
}
