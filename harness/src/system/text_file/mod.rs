//! Reads text files however they were saved, and replaces files atomically.

mod target;

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::TempPath;

pub use target::{Target, real_path};

use super::os;
use crate::limits::FILE_SIZE;
use crate::problem::Problem;

/// A file's text, with no byte-order mark and with `\n` at the end of each line.
pub struct Decoded {
    pub text: String,
    /// Set when the encoding had to be guessed.
    pub warning: Option<Problem>,
}

/// The new text of a file, held in a temporary file beside it. Dropping the draft removes that
/// file.
pub struct Draft(Option<(TempPath, PathBuf)>);

/// Reads and decodes a file. The caller names the file in the problem.
pub fn read(path: &Path) -> Result<Decoded, Problem> {
    decode(&read_bytes(path)?)
}

/// Reads a file of at most [`FILE_SIZE`] bytes.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Problem> {
    let unreadable = |error: io::Error| {
        Problem::error(format!("cannot read this file: {error}; check its name and permissions"))
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len().min(FILE_SIZE));
    let mut bytes = Vec::with_capacity(usize::try_from(size + 1).unwrap_or(0));
    file.take(FILE_SIZE + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > FILE_SIZE {
        let limit = FILE_SIZE >> 20;
        return Err(Problem::error(format!(
            "this file is over the limit of {limit} MiB; split it"
        )));
    }
    Ok(bytes)
}

/// Hashes a file's bytes, to tell whether they have changed. The hash is valid only within one
/// process.
pub fn fingerprint(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

/// The encoding of a file, and the length of its byte-order mark.
pub fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    if let Some(marked) = Encoding::for_bom(bytes) {
        return marked;
    }
    // Unmarked UTF-16 shows in the zero half of each ASCII character.
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|b| **b == 0).count();
    let encoding = match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 4 && even <= odd / 8 => UTF_16LE,
        (even, odd) if even > head.len() / 4 && odd <= even / 8 => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    (encoding, 0)
}

/// Decodes UTF-8, UTF-16 or, failing those, Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Problem> {
    decode_with(bytes, unify_line_ends)
}

/// Like [`decode`], but in a file that has plain line feeds, a carriage return is data and stays.
pub fn decode_data(bytes: &[u8]) -> Result<Decoded, Problem> {
    decode_with(bytes, |text| {
        let has_plain_feeds = text.matches('\n').count() > text.matches("\r\n").count();
        if has_plain_feeds { text } else { unify_line_ends(text) }
    })
}

fn decode_with(bytes: &[u8], line_ends: fn(String) -> String) -> Result<Decoded, Problem> {
    let (encoding, mark) = encoding_of(bytes);
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = line_ends(text.into_owned());
    let line_of = |found: Option<usize>| line_at(&text, found.unwrap_or(0));
    if malformed {
        let message = format!("this file is not valid {}; save it as UTF-8", encoding.name());
        return Err(Problem::error(message).at(line_of(text.find('\u{fffd}'))));
    }
    let is_binary = text.starts_with('\0') || (encoding == WINDOWS_1252 && text.contains('\0'));
    if is_binary {
        let message = "this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8";
        return Err(Problem::error(message).at(line_of(text.find('\0'))));
    }
    let warning = (encoding == WINDOWS_1252).then(|| {
        Problem::warning("this file is not UTF-8, and was read as Windows-1252; save it as UTF-8")
            .at(line_of(text.find(|c: char| !c.is_ascii())))
    });
    Ok(Decoded { text, warning })
}

/// Turns CRLF and CR into LF, which keeps the number of lines.
pub fn unify_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// The line, counted from 1, that holds the byte at `offset`.
pub fn line_at(text: &str, offset: usize) -> u32 {
    count_lines(&text.as_bytes()[..offset.min(text.len())]).saturating_add(1)
}

/// The number of `\n` bytes.
pub fn count_lines(bytes: &[u8]) -> u32 {
    u32::try_from(bytes.iter().filter(|byte| **byte == b'\n').count()).unwrap_or(u32::MAX)
}

/// Replaces the file at `path` with what `fill` writes, or leaves it whole.
///
/// The file keeps its mode, and a symbolic link keeps pointing at it. A stream cannot be replaced,
/// and is written to.
pub fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    draft(path, fill)?.commit()
}

/// Does all of [`replace`] but its last step, so that several files can change together.
pub fn draft(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Draft> {
    let target = match Target::of(path) {
        Target::File(target) => target,
        stream => return write_to(&stream.open()?, fill).map(|()| Draft(None)),
    };
    let folder = target.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Created as any new file is, so that the user's umask decides its mode.
    let draft = tempfile::Builder::new()
        .prefix(".conform-")
        .make_in(folder, |name| File::create_new(name))?;
    if let Ok(metadata) = fs::metadata(&target) {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    write_to(draft.as_file(), fill)?;
    draft.as_file().sync_all()?;
    Ok(Draft(Some((draft.into_temp_path(), target))))
}

/// Writes what `fill` gives, through a buffer.
pub fn write_to(
    out: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(1 << 16, out);
    fill(&mut writer)?;
    writer.flush()
}

impl Draft {
    /// Puts the new text in the file's place.
    pub fn commit(self) -> io::Result<()> {
        let Some((mut draft, target)) = self.0 else { return Ok(()) };
        os::patiently(|| fs::rename(&draft, &target))?;
        // The temporary name is free now and may be another file's, so it must not be removed.
        draft.disable_cleanup(true);
        Ok(())
    }
}

/// Asserts that a committed file, by its path from the package, has the text that was `generated`.
/// With `CONFORM_UPDATE=1`, it is written first.
#[cfg(test)]
pub fn assert_generated(path: &str, generated: &str) {
    let whole = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("CONFORM_UPDATE").is_some_and(|value| value == "1") {
        replace(&whole, |out| out.write_all(generated.as_bytes())).unwrap();
    }
    assert!(
        fs::read_to_string(whole).is_ok_and(|committed| committed == generated),
        "{path} is stale; run `CONFORM_UPDATE=1 cargo test -p spec-conform --lib schema`"
    );
}
