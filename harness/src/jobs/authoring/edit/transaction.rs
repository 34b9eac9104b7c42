//! Writes all the revisions of a job, or none.

use std::collections::HashSet;
use std::{fs, io};

use super::Revision;
use crate::jobs::authoring::interrupted;
use crate::problem::Problem;
use crate::system::os;
use crate::system::text_file::{self, Draft};

/// Replaces each revision's file, once every new file is whole on the disk and no old one has
/// changed since the run read it.
pub fn commit(revisions: &[Revision]) -> Result<(), Problem> {
    let mut drafts = Vec::with_capacity(revisions.len());
    let mut targets = HashSet::new();
    for revision in revisions {
        drafts.push(draft(revision).map_err(|error| unwritable(revision, &error))?);
        if !targets.insert(text_file::real_path(&revision.file)) {
            let message = "this document is read under two names; leave one out";
            return Err(Problem::error(message).in_file(&revision.path));
        }
    }
    let originals: Vec<Option<Vec<u8>>> =
        revisions.iter().map(Revision::read_original).collect::<Result<_, _>>()?;
    if os::interruption().is_some() {
        return Err(interrupted());
    }
    for (done, draft) in drafts.into_iter().enumerate() {
        let Err(failure) = draft.commit() else { continue };
        let mut problem = unwritable(&revisions[done], &failure);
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

/// A revision is never written to a stream, which could not be put back.
fn draft(revision: &Revision) -> io::Result<Draft> {
    if fs::metadata(&revision.file).is_ok_and(|it| !it.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    text_file::draft(&revision.file, |out| out.write_all(&revision.bytes))
}

fn unwritable(revision: &Revision, error: &io::Error) -> Problem {
    Problem::error(format!(
        "cannot write this document: {error}; check its folder's permissions, and the disk"
    ))
    .in_file(&revision.path)
}
