//! Decides how to write to a path: an ordinary file is replaced, and a stream such as `/dev/stdout`
//! is appended to.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};

/// As many links as Linux follows. Beyond that they are taken for a loop.
const MOST_LINKS: usize = 40;

/// Where writing to a path leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// An ordinary file, which need not exist yet. Links in its path are resolved.
    File(PathBuf),
    /// One of this process's descriptors, whatever lies behind it.
    Descriptor(i32),
    /// A pipe, a device, or another process's descriptor.
    Stream(PathBuf),
}

impl Target {
    pub const STDOUT: Self = Self::Descriptor(1);

    pub fn of(path: &Path) -> Self {
        let mut path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        // Links are followed one at a time. Resolving them all at once would lead through
        // `/dev/fd/1` to the file behind it, and hide that it is a descriptor.
        for _ in 0..MOST_LINKS {
            let folder = real_folder(path.parent().unwrap_or(&path));
            let Some(name) = path.file_name() else { break };
            let number = name.to_str().and_then(|name| name.parse().ok());
            path = folder.join(name);
            if let Some(number) = number.filter(|_| holds_descriptors(&folder)) {
                return if is_own(&folder) { Self::Descriptor(number) } else { Self::Stream(path) };
            }
            match fs::read_link(&path) {
                Ok(next) => path = folder.join(next),
                Err(_) if fs::metadata(&path).is_ok_and(|it| !it.is_file()) => break,
                Err(_) => return Self::File(dunce::canonicalize(&path).unwrap_or(path)),
            }
        }
        Self::Stream(path)
    }

    /// Like [`Target::of`], but a file that standard output or error is redirected to counts as
    /// that descriptor.
    pub fn for_output(path: &Path) -> Self {
        let target = Self::of(path);
        let Self::File(file) = &target else { return target };
        let is_behind = |number: &i32| is_same_file(*number, file).unwrap_or(false);
        [1, 2].into_iter().find(is_behind).map_or(target, Self::Descriptor)
    }

    /// Opens it for appending.
    pub fn open(&self) -> io::Result<File> {
        match self {
            Self::Descriptor(number) => duplicate(*number),
            Self::File(path) | Self::Stream(path) => File::options().append(true).open(path),
        }
    }
}

/// Returns the canonical form of a path, which need not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| match Target::of(path) {
        Target::File(real) | Target::Stream(real) => real,
        Target::Descriptor(_) => path.to_owned(),
    })
}

/// Resolves as much of an absolute path as exists, and the rest as creating it would.
fn real_folder(folder: &Path) -> PathBuf {
    dunce::canonicalize(folder).unwrap_or_else(|_| {
        folder.components().fold(PathBuf::new(), |mut real, part| {
            match part {
                Component::ParentDir => drop(real.pop()),
                _ => real.push(part),
            }
            dunce::canonicalize(&real).unwrap_or(real)
        })
    })
}

fn holds_descriptors(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

fn is_own(descriptors: &Path) -> bool {
    descriptors.starts_with("/dev")
        || dunce::canonicalize("/proc/self").is_ok_and(|own| descriptors.starts_with(own))
}

/// Duplicates a descriptor. Opening its path anew would not share its offset, so whoever wrote to
/// it next would write over our text.
#[cfg(unix)]
fn duplicate(number: i32) -> io::Result<File> {
    filedescriptor::FileDescriptor::dup(&number)
        .and_then(|copy| copy.as_file())
        .map_err(|_| io::Error::other(format!("descriptor {number} is not open")))
}

#[cfg(unix)]
fn is_same_file(descriptor: i32, file: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;

    let (named, open) = (fs::metadata(file)?, duplicate(descriptor)?.metadata()?);
    Ok((named.dev(), named.ino()) == (open.dev(), open.ino()))
}

#[cfg(not(unix))]
fn duplicate(_: i32) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(unix))]
fn is_same_file(_: i32, _: &Path) -> io::Result<bool> {
    Ok(false)
}
