//! An SVG badge.

use std::io::{self, Write};

use super::Report;

pub fn write(_: &Report, _: &mut dyn Write) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
