//! The targets for documents, and for the dialects that read them.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use super::{CUT, INCLUDED, PROJECT, overwrite};
use crate::problem::{Level, Problem};
use crate::read::dialect::{
    Description, Dialect, Reading, Sign, Usage, ledger, prepare_all, sign_in_case,
};
use crate::read::include::{self, FailedInclude, Rest};
use crate::read::neighbours::Neighbours;
use crate::system::yaml::{Located, YamlFile};

/// No built-in dialect reads records, so these stand for each way of cutting a file into them.
const RECORDS: &str = r#"
dialects:
  data:
    read: records
    rules:
      - {source: "{{ record | tojson }}"}
      - {when: name is defined, name: "{{ name }}"}
  nested:
    read: records
    each: ["*"]
    rules:
      - {source: "{{ template }}", stdin: "{{ data | tojson }}"}
      - {when: expected is defined, output: "{{ expected }}"}
  matches:
    read: records
    record: '^(?<title>(?:(?:[^.\n].*)?\n)*?)\.\n(?<text>(?:.*\n)*?)\.\n(?<html>(?:.*\n)*?)\.$\n?'
    rules:
      - {name: "{{ title }}", output: "{{ html }}"}
  pieces: {read: records, split: '^$', separator: "."}
"#;

static MARKDOWN: LazyLock<Vec<Dialect>> =
    LazyLock::new(|| built_in().filter(Dialect::reads_markdown).collect());

/// Each dialect that reads no Markdown, with the name of the file that it is given.
static READERS: LazyLock<Vec<(Dialect, &str)>> = LazyLock::new(|| {
    let files = built_in().filter(|it| !it.reads_markdown()).map(|it| (it, "files/case.txt"));
    let records = described(RECORDS).expect("valid dialects").into_iter().flat_map(|dialect| {
        // The extension chooses the parser of a list, and means nothing to a regex.
        let json = matches!(&dialect, Dialect::Described(it) if it.reads_data())
            .then(|| (dialect.clone(), "files/case.json"));
        json.into_iter().chain([(dialect, "files/case.yaml")])
    });
    files.chain(records).collect()
});

/// The part of `conform.yaml` that says how documents are read.
#[derive(Default, Deserialize)]
struct Config {
    dialects: BTreeMap<Located<String>, Description>,
}

/// Reads `text` as the words of a native fence, of a directive and of a Rust fence.
pub fn words(text: &str) {
    markdown(&format!("~~~brim {text}\nx\n~~~\n"), &[Dialect::Native]);
    markdown(&format!("<!-- conform: {text} -->\n~~~brim\nx\n~~~\n"), &[Dialect::Native]);
    markdown(&format!("~~~rust,{text}\nx\n~~~\n"), &[Dialect::Rustdoc]);
}

/// Reads `text` as the code of a block, with any annotations in it.
pub fn annotations(text: &str) {
    markdown(&format!("~~~~~~brim check\n{text}\n~~~~~~\n"), &[Dialect::Native]);
}

/// Reads `text` as a document in each built-in dialect of Markdown.
pub fn dialects(text: &str) {
    markdown(text, &MARKDOWN);
}

/// Reads `bytes` as a file that is one case, and as a file of records.
pub fn readers(bytes: &[u8]) {
    for (dialect, path) in READERS.iter() {
        read(bytes, dialect, path);
    }
}

/// Reads the first part of `text` as a config, and the rest as a document in each of its dialects.
pub fn rules(text: &str) {
    let (config, document) = text.split_once(CUT).unwrap_or((text, ""));
    for dialect in described(config).unwrap_or_default() {
        read(document.as_bytes(), &dialect, "files/case.yaml");
    }
}

/// Reads the first part of `text` as a document, and the others as the files that it may include.
pub fn includes(text: &str) {
    let mut parts = text.splitn(INCLUDED.len() + 1, CUT);
    let document: &str = parts.next().unwrap_or_default();
    // The substitutes of `SharedFiles` will not do: an include asks the file system for the real path.
    for name in INCLUDED {
        overwrite(name, parts.next().unwrap_or_default());
    }
    for dialect in [Dialect::Native, Dialect::Rustdoc] {
        read(document.as_bytes(), &dialect, "included/book.md");
    }
}

fn built_in() -> impl Iterator<Item = Dialect> {
    Dialect::BUILT_IN.into_iter().map(|name| Dialect::built_in(name).expect("a valid dialect"))
}

fn described(config: &str) -> Result<Vec<Dialect>, Problem> {
    let (mut config, file) = YamlFile::read::<Config>(&overwrite("conform.yaml", config))?;
    prepare_all(&mut config.dialects, &file)?;
    Ok(config.dialects.into_values().map(|it| Dialect::Described(Arc::new(it))).collect())
}

fn markdown(text: &str, dialects: &[Dialect]) {
    for dialect in dialects {
        read(text.as_bytes(), dialect, "files/case.md");
    }
}

/// Takes a document through the steps that a plan does: includes, cases, and the ledger.
fn read(bytes: &[u8], dialect: &Dialect, path: &str) {
    let Ok((mut document, _)) = dialect.document(bytes.to_vec()) else { return };
    let language: &str = dialect.language().unwrap_or("brim");
    let languages: [String; 1] = [language.to_owned()];
    let project: &Path = &PROJECT;
    // Shared files that lasted would make one input's coverage depend on those before it.
    let neighbours = Neighbours::new(&project.join(path), project, &Arc::default());
    let rest = if dialect.is_rustdoc() { Rest::Hidden } else { Rest::Plain };
    document.settle_directives(&languages);
    let mut failed_includes: Vec<FailedInclude> = include::expand(&mut document, &neighbours, rest);
    let reading = Reading {
        table_language: None,
        document: &document,
        document_id: "fuzz",
        languages: &languages,
        default_phase: dialect.default_phase(),
        path,
        neighbours: &neighbours,
        malformed: Level::Error,
        comparators: &[],
    };
    let mut problems: Vec<Problem> = Vec::new();
    let extracted = dialect.cases(reading, &[], &mut problems);
    for (case, parts) in extracted.cases.iter().zip(&extracted.parts) {
        problems.extend(
            failed_includes.extract_if(.., |it| it.concerns(case, parts)).map(|it| it.problem),
        );
        if dialect.reads_markdown() {
            problems.extend(sign_in_case(Sign::built_in(), case));
        }
    }
    if problems.iter().any(Problem::is_error) {
        return;
    }
    let usage = Usage {
        table_language: None,
        path,
        taken: &HashSet::from_iter(extracted.parts.into_iter().flatten()),
        dismissed: &HashSet::from_iter(extracted.dismissed),
        languages: &[language],
        is_left_out: &|_| false,
        is_known: &|tag| tag == language,
        dialects: &[dialect],
        signs: Sign::built_in(),
    };
    ledger(&document, &usage, &mut problems);
}
