//! Drafts a dialect for programs whose expected results are files of their own: beside each program,
//! in its folder, or in a folder next to that.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::{Draft, literal, quoted};
use crate::cli::survey::candidate::{Candidate, Convention, Paths};
use crate::cli::survey::files;
use crate::cli::survey::inventory::{File, Inventory, common_folder};
use crate::cli::survey::knowledge::{ROLES, Words};
use crate::cli::survey::pages::UNNAMED_LANGUAGE;
use crate::cli::survey::sighting::{counted, kind_of, listed};

/// A folder with more files than this is not that of one case.
const LARGEST_CASE_FOLDER: usize = 12;

pub struct Drafted<'i> {
    pub candidate: Candidate<'i>,
    pub unread: Unread,
}

/// What the draft leaves unread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unread {
    Nothing,
    /// Some cases have a file that may state a result. The draft skips those.
    SideFiles,
}

/// How the name of a side file follows from that of its program.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Naming {
    /// A text before and after the program's stem, as in `../expected/NAME.out`.
    AroundStem(String, String),
    /// A text after its whole name, as in `NAME.toy.out`.
    AfterName(String),
    /// Each program has a folder of its own, in which the file has this name.
    Fixed(String),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Stdin,
    Output,
    Error,
    Exit,
    /// It may be the output, as the `.html` beside a `.md` is.
    Product,
    Unknown,
}

/// The programs of a suite, and how many of them have each side file.
struct Suite<'i> {
    programs: Vec<&'i File>,
    glob: String,
    side_files: BTreeMap<Naming, usize>,
}

pub fn candidate<'i>(
    inventory: &Inventory,
    group: &[&'i File],
    wanted: Option<&str>,
) -> Option<Drafted<'i>> {
    let suite =
        Suite::of_folders(inventory, group).or_else(|| Suite::of_siblings(inventory, group))?;
    let extension = suite.programs[0].extension().to_lowercase();
    let is_language = !extension.is_empty() && !ROLES.stdin.has(&extension) && extension != "txt";
    let language =
        wanted.or(is_language.then_some(&extension)).unwrap_or(UNNAMED_LANGUAGE).to_owned();
    let (draft, unread) = suite.draft(&language);
    let paths = Paths::Known(files::paths(&suite.programs, &suite.glob));
    let candidate = Candidate {
        convention: Convention::Drafted(draft),
        language,
        files: suite.programs,
        paths,
    };
    Some(Drafted { candidate, unread })
}

impl<'i> Suite<'i> {
    /// A suite in which each case is a folder, whose program has the same name in all.
    fn of_folders(inventory: &Inventory, group: &[&'i File]) -> Option<Self> {
        let mut by_name: BTreeMap<&str, Vec<&File>> = BTreeMap::new();
        for file in
            group.iter().filter(|it| inventory.names_in(it.folder()).len() <= LARGEST_CASE_FOLDER)
        {
            by_name.entry(file.name()).or_default().push(file);
        }
        by_name.retain(|name, files| {
            files.len() > 1 && !Role::of(name).is_result() && !ROLES.product.has(files[0].stem())
        });
        let rank = |name: &str| (Role::of(name) != Role::Stdin, name.starts_with("main"));
        let (name, programs) =
            by_name.into_iter().max_by_key(|(name, it)| (it.len(), rank(name)))?;
        let mut side_files: BTreeMap<Naming, usize> = BTreeMap::new();
        for other in
            programs.iter().flat_map(|it| inventory.names_in(it.folder())).filter(|it| *it != name)
        {
            *side_files.entry(Naming::Fixed(other.clone())).or_default() += 1;
        }
        // Where each folder has a program and an input, the input is not the case.
        let is_program = |(it, count): (&Naming, &usize)| {
            it.role() == Role::Unknown && *count >= programs.len() && !ROLES.remark.is_in(it.mark())
        };
        if Role::of(name) == Role::Stdin && side_files.iter().any(is_program) {
            return None;
        }
        // Among a project's own sources, a module may well be called `error` or `output`.
        if Role::of(name) != Role::Stdin && !programs[0].is_among_tests() {
            let extension = Path::new(name).extension();
            side_files.retain(|it, _| Path::new(it.mark()).extension() != extension);
        }
        // Any other file is copied with the program, which may import it.
        side_files.retain(|it, _| match it.role() {
            Role::Product => ROLES.product.has(it.mark().split('.').next().unwrap_or_default()),
            Role::Stdin => {
                ROLES.labels.stdin.is_in(it.mark()) || it.mark().split('.').any(|it| it == "in")
            }
            role => role != Role::Unknown,
        });
        let suite = Self { glob: globset::escape(name), programs, side_files };
        suite.states_results().then_some(suite)
    }

    fn of_siblings(inventory: &Inventory, group: &[&'i File]) -> Option<Self> {
        let extension = group.first()?.extension();
        if extension.is_empty() || Role::of(extension).is_result() {
            return None;
        }
        let found = Vec::from_iter(group.iter().map(|it| (*it, Naming::all_of(inventory, it))));
        let is_stated = |(file, namings): &&(&File, Vec<Naming>)| {
            let is_result = |it: &Naming| {
                it.role().is_result() || (it.role() == Role::Product && file.is_among_tests())
            };
            namings.iter().any(is_result) || folder_among(file, &ROLES.invalid_folders).is_some()
        };
        let stated = Vec::from_iter(found.iter().filter(is_stated).map(|(file, _)| *file));
        let valid = group.iter().copied().filter(|it| folder_among(it, &ROLES.valid).is_some());
        let top = common_folder(&Vec::from_iter(stated.iter().copied().chain(valid)));
        let mut suite = Self {
            programs: Vec::new(),
            glob: format!("*.{}", globset::escape(extension)),
            side_files: BTreeMap::new(),
        };
        for (file, namings) in found.iter().filter(|(it, _)| it.path.starts_with(&top)) {
            suite.programs.push(file);
            namings.iter().for_each(|it| *suite.side_files.entry(it.clone()).or_default() += 1);
        }
        // These files may themselves be the inputs or the products of others, as `a.in` is of `a.toy`.
        let is_program = |(it, count): (&Naming, &usize)| {
            it.role() == Role::Unknown && count * 2 > suite.programs.len()
        };
        let is_side_file =
            Role::of(extension) != Role::Unknown && suite.side_files.iter().any(is_program);
        let is_convincing = stated.len() > 1 || stated.iter().any(|it| it.is_among_tests());
        (is_convincing && !is_side_file).then_some(suite)
    }

    fn states_results(&self) -> bool {
        let counts = self.side_files.iter().filter(|(it, _)| it.role().is_result());
        counts.map(|(_, count)| count).sum::<usize>() * 2 >= self.programs.len()
    }

    fn draft(&self, language: &str) -> (Draft, Unread) {
        let mut side_files = Vec::from_iter(&self.side_files);
        side_files.sort_by_key(|(naming, count)| {
            (naming.role(), Reverse(**count), ROLES.output.rank_in(naming.mark()))
        });
        let has = |role| side_files.iter().any(|(it, _)| it.role() == role);
        let mut draft = Draft::of_files("files", self.describe(), "files", (language, &self.glob));
        let entries = [("filename", quoted("{{ file }}")), ("data", quoted("*"))];
        draft
            .rule("A case runs under its own name, among copies of the files beside it.", &entries);
        let mut unread = Unread::Nothing;
        let mut earlier: Vec<(Role, &Naming)> = Vec::new();
        for &(naming, _) in &side_files {
            let is_output =
                !has(Role::Output) && earlier.iter().all(|(role, _)| *role != Role::Output);
            let role = if naming.role() == Role::Product && is_output {
                Role::Output
            } else {
                naming.role()
            };
            let (shown, name) = (naming.shown(), naming.expression());
            let when = format!("{name} in siblings");
            let rule = |draft: &mut Draft, guess: &str, key, value: String| {
                let is_json = role == Role::Output && naming.mark().ends_with(".json");
                let entries = [("when", quoted(&when)), (key, value)].into_iter();
                let entries = entries.chain(is_json.then(|| ("matching", "json".to_owned())));
                draft.rule(&format!("Guess: `{shown}` {guess}."), &Vec::from_iter(entries));
            };
            let file = format!("{{file: {}}}", quoted(&naming.template()));
            let text = format!("{{{{ siblings[{name}] | trim }}}}");
            let is_second =
                earlier.iter().any(|(it, other)| *it == role && self.has_both(naming, other));
            match role {
                _ if is_second || matches!(role, Role::Product | Role::Unknown) => {
                    draft.skip_rule(&format!("`{shown}`"), &when);
                    unread = Unread::SideFiles;
                }
                Role::Stdin => rule(&mut draft, "is its standard input", "stdin", file),
                Role::Exit => rule(
                    &mut draft,
                    "holds its exit status",
                    "words",
                    quoted(&format!("exit={text}")),
                ),
                Role::Error if has(Role::Exit) => {
                    rule(&mut draft, "is its standard error", "stderr", file)
                }
                Role::Error => {
                    let guess = format!(
                        "it must be rejected, with the text of `{shown}` in the complaint."
                    );
                    draft.guess_rule(
                        &guess,
                        &format!("{when} and siblings[{name}] | trim"),
                        &[("error", &text)],
                    );
                }
                _ => rule(&mut draft, "is what it prints", "output", file),
            }
            earlier.push((role, naming));
        }
        self.add_folder_rules(&mut draft);
        (draft, unread)
    }

    /// Whether some program has both files.
    fn has_both(&self, one: &Naming, other: &Naming) -> bool {
        let has = |file: &File, it: &Naming| file.folder().join(it.name_for(file)).is_file();
        self.programs.iter().any(|it| has(it, one) && has(it, other))
    }

    /// Adds what the names of folders say, such as `valid` and `invalid`.
    fn add_folder_rules(&self, draft: &mut Draft) {
        let folders = |words| {
            BTreeSet::from_iter(self.programs.iter().filter_map(|it| folder_among(it, words)))
        };
        let negative = folders(&ROLES.invalid_folders);
        let is_sorted = |it: &&File| {
            folder_among(it, &ROLES.invalid_folders).or(folder_among(it, &ROLES.valid)).is_some()
        };
        // Where the folders alone state the results, the files of `valid` claim that they are accepted.
        if !self.side_files.is_empty() || !self.programs.iter().all(is_sorted) {
            draft.skip_bare();
        }
        if negative.is_empty() {
            return;
        }
        let names = Vec::from_iter(negative.iter().map(|it| regex::escape(it))).join("|");
        let mut entries =
            vec![("match", format!("{{path: {}}}", quoted(&format!("(^|/)({names})/"))))];
        let endings =
            self.side_files.keys().filter(|it| matches!(it.role(), Role::Error | Role::Exit));
        let unstated =
            Vec::from_iter(endings.map(|it| format!("{} not in siblings", it.expression())));
        entries.extend((!unstated.is_empty()).then(|| ("when", quoted(&unstated.join(" and ")))));
        entries.push(("words", quoted("eval fail")));
        draft.rule(&format!("Guess: a file in {} must be rejected.", listed(&negative)), &entries);
    }

    fn describe(&self) -> String {
        let names = listed(self.side_files.keys().map(Naming::shown));
        match self.side_files.keys().next() {
            Some(Naming::Fixed(_)) => {
                let folders = counted(self.programs.len(), "folder");
                format!(
                    "{folders}, each with `{}` and files such as {names}",
                    self.programs[0].name()
                )
            }
            Some(_) => format!("{}, with files such as {names}", kind_of(&self.programs)),
            None => format!("{}, sorted into folders by their results", kind_of(&self.programs)),
        }
    }
}

/// The folder above a test whose whole name is one of the words.
fn folder_among<'f>(file: &'f File, words: &Words) -> Option<&'f str> {
    let folders = file.folder().iter().filter_map(|it| it.to_str());
    folders.filter(|_| file.is_among_tests()).find(|it| words.has(it))
}

impl Naming {
    /// The namings of the side files that a program has.
    fn all_of(inventory: &Inventory, program: &File) -> Vec<Self> {
        let start = format!("{}.", program.stem());
        let named_alike = |folder: &Path| {
            let names = inventory.names_in(folder).range(start.clone()..);
            Vec::from_iter(names.take_while(|it| it.starts_with(&start)))
        };
        let mut all = Vec::new();
        for name in named_alike(program.folder()) {
            let after_stem = name[program.stem().len()..].to_owned();
            all.extend(match name.strip_prefix(program.name()) {
                Some(rest) if rest.starts_with('.') => Some(Self::AfterName(rest.to_owned())),
                _ if name.ends_with(&format!(".{}", program.extension()))
                    && !Role::of(&after_stem).is_result() =>
                {
                    None
                }
                _ => Some(Self::AroundStem(String::new(), after_stem)),
            });
        }
        let beside = ROLES.output.0.iter().flat_map(|it| [(false, it), (true, it)]);
        for (is_above, name) in beside.filter(|(_, name)| !program.folder().ends_with(name)) {
            let Some(base) = program.folder().ancestors().nth(usize::from(is_above)) else {
                continue;
            };
            let before = format!("{}{}/", if is_above { "../" } else { "" }, name);
            let found = named_alike(&base.join(name)).into_iter();
            all.extend(
                found.map(|it| {
                    Self::AroundStem(before.clone(), it[program.stem().len()..].to_owned())
                }),
            );
        }
        let is_by_product =
            |it: &Self| ROLES.by_product.has(it.mark().rsplit('.').next().unwrap_or_default());
        all.retain(|it| !is_by_product(it));
        all
    }

    /// The part of the name that says what the file is.
    fn mark(&self) -> &str {
        let (Self::AroundStem(_, mark) | Self::AfterName(mark) | Self::Fixed(mark)) = self;
        mark
    }

    fn role(&self) -> Role {
        match (self, Role::of(self.mark())) {
            (Self::AroundStem(folder, _), Role::Product | Role::Unknown) if !folder.is_empty() => {
                Role::Output
            }
            (_, role) => role,
        }
    }

    fn name_for(&self, program: &File) -> String {
        self.spelt(program.stem(), program.name(), str::to_owned).concat()
    }

    fn shown(&self) -> String {
        self.spelt("NAME", "FILE", str::to_owned).concat()
    }

    fn expression(&self) -> String {
        self.spelt("stem", "file", literal).join(" ~ ")
    }

    fn template(&self) -> String {
        let text = |it: &str| {
            if it.contains('{') { format!("{{{{ {} }}}}", literal(it)) } else { it.to_owned() }
        };
        self.spelt("{{ stem }}", "{{ file }}", text).concat()
    }

    /// The parts of the name, given how to spell the program's stem, its name, and fixed text.
    fn spelt(&self, stem: &str, name: &str, text: impl Fn(&str) -> String) -> Vec<String> {
        match self {
            Self::AroundStem(before, after) if before.is_empty() => {
                vec![stem.to_owned(), text(after)]
            }
            Self::AroundStem(before, after) => vec![text(before), stem.to_owned(), text(after)],
            Self::AfterName(after) => vec![name.to_owned(), text(after)],
            Self::Fixed(name) => vec![text(name)],
        }
    }
}

impl Role {
    fn of(name: &str) -> Self {
        let roles = [
            (&ROLES.exit, Self::Exit),
            (&ROLES.stderr, Self::Error),
            (&ROLES.error, Self::Error),
            (&ROLES.output, Self::Output),
            (&ROLES.stdin, Self::Stdin),
            (&ROLES.product, Self::Product),
        ];
        roles
            .into_iter()
            .find(|(words, _)| words.is_in(name))
            .map_or(Self::Unknown, |(_, role)| role)
    }

    fn is_result(self) -> bool {
        matches!(self, Self::Output | Self::Error | Self::Exit)
    }
}
