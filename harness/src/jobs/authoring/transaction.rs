//! Writes all the revisions of a job, or none.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{Revision, interrupted};
use crate::problem::Problem;
use crate::system::{os, text_file};

/// Replaces each revision's file, once every new file is whole on the disk and no old one has
/// changed since the run read it.
pub fn commit(revisions: &[Revision]) -> Result<(), Problem> {
    let mut drafts = Vec::with_capacity(revisions.len());
    let mut targets = HashSet::new();
    for revision in revisions {
        let (draft, target) = draft(revision).map_err(|error| unwritable(revision, &error))?;
        if !targets.insert(target.clone()) {
            let message = "this document is read under two names; leave one out";
            return Err(Problem::error(message).in_file(&revision.path));
        }
        drafts.push((draft, target));
    }
    let originals: Vec<Option<Vec<u8>>> =
        revisions.iter().map(Revision::read_original).collect::<Result<_, _>>()?;
    if os::interruption().is_some() {
        return Err(interrupted());
    }
    for (done, (draft, target)) in drafts.into_iter().enumerate() {
        let Err(failure) = draft.persist(target) else { continue };
        let mut problem = unwritable(&revisions[done], &failure.error);
        for (revision, bytes) in revisions[..done].iter().zip(&originals) {
            let restored = match bytes {
                Some(bytes) => text_file::replace(&revision.file, |out| out.write_all(bytes)),
                None => fs::remove_file(&revision.file),
            };
            if let Err(error) = restored {
                problem.message +=
                    &format!("\n{} is rewritten, and cannot be put back: {error}", revision.path);
            }
        }
        return Err(problem);
    }
    Ok(())
}

/// The new content in a file of the old one's mode, beside the file that any link leads to.
fn draft(revision: &Revision) -> io::Result<(TempPath, PathBuf)> {
    let target = text_file::real_path(&revision.file);
    let metadata = revision.fingerprint.map(|_| fs::metadata(&target)).transpose()?;
    if metadata.as_ref().is_some_and(|it| !it.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let folder = target.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new()
        .prefix(".conform-")
        .make_in(folder, |name| File::create_new(name))?;
    if let Some(metadata) = metadata {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.write_all(&revision.bytes)?;
    draft.as_file().sync_all()?;
    Ok((draft.into_temp_path(), target))
}

fn unwritable(revision: &Revision, error: &io::Error) -> Problem {
    Problem::error(format!(
        "cannot write this document: {error}; check its folder's permissions, and the disk"
    ))
    .in_file(&revision.path)
}
