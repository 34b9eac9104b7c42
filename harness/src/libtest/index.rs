//! Remembers which file holds which document, for a runner that starts a process for each case.
//!
//! The index lies beside the test executable. It only says where to look first, and the language
//! in it is used only while no document has changed. So an index that is stale, missing or
//! unwritable costs time and nothing else.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use crate::model::case::document_id;
use crate::plan::{Hint, Options, Plan};

pub struct Index {
    path: Option<PathBuf>,
}

impl Index {
    /// The index of these options in this working directory.
    pub fn of(options: &Options) -> Self {
        let mut hasher = DefaultHasher::new();
        (std::env::current_dir().ok(), &options.paths, &options.language).hash(&mut hasher);
        let path = std::env::current_exe()
            .map(|test| test.with_extension(format!("{:x}.index", hasher.finish())));
        Self { path: path.ok() }
    }

    /// Writes the index. Its first line has a hash of what the language was inferred from, and that
    /// language. Each further line has a document's id, a tab and its file.
    pub fn write(&self, plan: &Plan) {
        let mut text = format!(
            "{} {}\n",
            plan.inputs_hash,
            plan.commonest_language.as_deref().unwrap_or_default()
        );
        text.extend(
            plan.documents
                .iter()
                .map(|document| format!("{}\t{}\n", document.record.id, document.file.display())),
        );
        let _ = self.path.as_ref().map(|path| fs::write(path, text));
    }

    pub fn hint(&self, case_id: &str) -> Option<Hint> {
        let text = fs::read_to_string(self.path.as_ref()?).ok()?;
        let (inputs_hash, language) = text.split_once('\n')?.0.split_once(' ')?;
        let (_, rest) = text.split_once(&format!("\n{}\t", document_id(case_id)))?;
        let (file, _) = rest.split_once('\n')?;
        Some(Hint {
            file: file.into(),
            inputs_hash: Some(inputs_hash.parse().ok()?),
            language: (!language.is_empty()).then(|| language.to_owned()),
        })
    }
}
