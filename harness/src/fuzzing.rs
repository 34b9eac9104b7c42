//! The ways in for the targets in `fuzz/`. Each reads any input, runs no command, and must return.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use crate::problem::{Level, Problem};
use crate::read::dialect::{
    Description, Dialect, Reading, Sign, Usage, ledger, prepare_all, sign_in_case,
};
use crate::read::include::{self, FailedInclude, Rest};
use crate::read::neighbours::Neighbours;
use crate::system::yaml::{Located, YamlFile};

/// The line between the parts of an input that stands for several files.
const CUT: &str = "\n%%%%\n";

/// The files that the later parts of an input to [`includes`] become.
const INCLUDED: [&str; 3] = ["included/a", "included/b", "included/sub/c"];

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

/// The project of every document, with the side files and preludes that built-in dialects look for.
/// It outlives the process, since libFuzzer exits without unwinding.
static PROJECT: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = tempfile::Builder::new().prefix("conform-fuzz-").tempdir().expect("a folder");
    let project = dunce::canonicalize(folder.keep()).expect("a real path");
    let fixed = ["files/case.expected", "files/case.stdin", "harness/assert.js", "harness/sta.js"];
    for name in fixed.into_iter().chain(["harness/doneprintHandle.js"]).chain(INCLUDED) {
        let path = project.join(name);
        fs::create_dir_all(path.with_file_name("")).expect("a writable folder");
        fs::write(path, "1\n").expect("a writable file");
    }
    project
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

/// Writes a file of the project in place, because some file systems flush one that is emptied first.
fn overwrite(name: &str, text: &str) -> PathBuf {
    let path: PathBuf = PROJECT.join(name);
    let opened = File::options().write(true).create(true).truncate(false).open(&path);
    let mut file: File = opened.expect("a writable file");
    file.write_all(text.as_bytes()).expect("room for the text");
    file.set_len(text.len() as u64).expect("room for the text");
    path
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
