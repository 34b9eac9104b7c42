//! Keeps `reports/schema.json` equal to what the report's types generate.

use super::FORMAT;
use super::file::File;
use crate::system::text_file::assert_generated;

/// The schema of what a reader accepts, so that the reports of earlier releases fit it too.
fn generate() -> String {
    let mut schema = schemars::schema_for!(File<'_>).to_value();
    schema["title"] = "conform report".into();
    schema["properties"]["format"]["const"] = FORMAT.into();
    format!("{schema:#}\n")
}

#[test]
fn the_committed_schema_is_current() {
    assert_generated("../reports/schema.json", &generate());
}
