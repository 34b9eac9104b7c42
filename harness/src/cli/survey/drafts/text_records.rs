//! Drafts a dialect for text files that hold many cases each, in one of the known layouts.

use std::sync::LazyLock;

use regex::Regex;

use super::{Draft, quoted};
use crate::cli::survey::candidate::{Candidate, Convention, MOST_FILES, Paths};
use crate::cli::survey::inventory::{File, Inventory};
use crate::cli::survey::knowledge::{CONVENTIONS, LAYOUTS};
use crate::cli::survey::pages::UNNAMED_LANGUAGE;
use crate::cli::survey::sighting::kind_of;
use crate::system::discovery::is_markdown;

/// A text with one match may be prose with an underlined title.
const FEWEST_RECORDS: usize = 2;

/// The `record` and the `needs` of each layout.
static REGEXES: LazyLock<Vec<(Regex, Option<Regex>)>> = LazyLock::new(|| {
    let compile = |text: &str| Regex::new(&format!("(?m){text}")).expect("a valid regex");
    LAYOUTS.iter().map(|it| (compile(&it.record), it.needs.as_deref().map(compile))).collect()
});

pub fn candidate<'i>(
    inventory: &Inventory,
    group: &[&'i File],
    wanted: Option<&str>,
) -> Option<Candidate<'i>> {
    let first = group.first()?;
    let extension = first.extension();
    let others = [&CONVENTIONS.prose_extensions, &CONVENTIONS.data_extensions];
    if is_markdown(&first.path) || extension.is_empty() || others.iter().any(|it| it.has(extension))
    {
        return None;
    }
    let sample = inventory.sample(group, MOST_FILES).into_iter().filter(|it| it.is_among_tests());
    let texts = Vec::from_iter(sample.filter_map(|it| Some((it, it.text()?))));
    let (layout, files) = LAYOUTS
        .iter()
        .zip(&*REGEXES)
        .find_map(|(it, regexes)| Some((it, covered(regexes, &texts)?)))?;
    let (language, glob) =
        (wanted.unwrap_or(UNNAMED_LANGUAGE), format!("*.{}", globset::escape(extension)));
    let what = format!("{} of records, each {}", kind_of(&files), layout.what);
    let mut draft = Draft::of_files("records", what, "records", (language, &glob));
    draft.guess(&format!("a record is {}.", layout.what)).key("record", &quoted(&layout.record));
    let name = layout.record.contains("(?<title>").then_some(("name", "{{ title }}"));
    let entries =
        Vec::from_iter(name.into_iter().chain([("output", "{{ result }}"), ("matching", "lines")]));
    draft.guess_rule("the result is what the source prints.", "", &entries);
    let unfit = texts
        .iter()
        .map(|(file, _)| *file)
        .filter(|it| files.iter().all(|own| own.path != it.path));
    let paths = Paths::Known(super::data_records::paths(&files, &Vec::from_iter(unfit), &glob));
    Some(Candidate {
        convention: Convention::Drafted(draft),
        language: language.to_owned(),
        files,
        paths,
    })
}

/// The files of which the layout reads most, if it does so of any.
fn covered<'i>(
    (record, needs): &(Regex, Option<Regex>),
    texts: &[(&'i File, String)],
) -> Option<Vec<&'i File>> {
    let lines = |text: &str| {
        text.lines().filter(|it| !it.trim().is_empty() && !it.starts_with('#')).count()
    };
    let mut records = 0;
    let mut is_covered = |text: &str| {
        let found = Vec::from_iter(record.find_iter(text).map(|it| lines(it.as_str())));
        let is_covered = !found.is_empty()
            && found.iter().sum::<usize>() * 3 >= lines(text) * 2
            && needs.as_ref().is_none_or(|it| it.is_match(text));
        records += if is_covered { found.len() } else { 0 };
        is_covered
    };
    let files = Vec::from_iter(texts.iter().filter(|(_, text)| is_covered(text)).map(|it| it.0));
    (records >= FEWEST_RECORDS && files.len() * 2 >= texts.len()).then_some(files)
}
