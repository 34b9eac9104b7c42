//! What an mdBook's `book.toml` says of its chapters.

use std::path::Path;

use super::inventory::spelt;
use crate::system::text_file;

/// The dialect of a book's examples.
pub const DIALECT: &str = "rustdoc";
/// The implementation that runs a book's examples as `mdbook test` does.
pub const NAME: &str = "rustc";

pub struct Book {
    /// The folder of its chapters.
    pub chapters: String,
    /// The edition of Rust that its examples are written in.
    pub edition: String,
}

impl Book {
    /// The book of which the document is a chapter.
    pub fn around(document: &Path) -> Option<Self> {
        let mut folders = document.ancestors().skip(1);
        let folder = folders.find(|folder| folder.join("book.toml").is_file())?;
        let text = text_file::read(&folder.join("book.toml")).ok()?.text;
        let value = |key: &str| {
            text.lines().find_map(|line| {
                let (_, value) = line.split_once('=').filter(|(name, _)| name.trim() == key)?;
                value.split(['"', '\'']).nth(1)
            })
        };
        let chapters = folder.join(value("src").unwrap_or("src"));
        let edition = value("edition").filter(|year| year.parse::<u16>().is_ok());
        document.starts_with(&chapters).then(|| Self {
            chapters: spelt(chapters.components().as_path()),
            edition: edition.unwrap_or("2015").to_owned(),
        })
    }
}

/// The config's entry for `rustc`.
pub fn implementation(edition: &str) -> String {
    format!(
        "\nimplementations:\n  {NAME}:\n    preset: rustc\n    variables: {{edition: \"{edition}\"}}\n"
    )
}
