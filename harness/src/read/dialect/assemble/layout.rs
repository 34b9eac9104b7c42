//! Lays out a case's folder, where that is in the project or some data lies above the document.

use std::sync::Arc;

use super::AssemblyError;
use crate::model::case::{InPlace, Neighbour, RunsIn, SideFile};
use crate::read::dialect::Reading;

const UP: &str = "../";

/// The folder of the project in which the case runs, unless it has a scratch folder.
pub fn in_place(
    reading: Reading<'_>,
    runs_in: RunsIn,
    files: &[SideFile],
) -> Result<Option<Arc<InPlace>>, AssemblyError> {
    let around = reading.neighbours;
    let folder = match runs_in {
        RunsIn::Scratch => return Ok(None),
        RunsIn::OwnFolder => around.real_folder(),
        RunsIn::Project => {
            around.project().map_or_else(|| around.real_folder(), |it| it.to_path_buf())
        }
    };
    if let Some(file) = files.first() {
        return Err(AssemblyError::FileInPlace(file.name.clone()));
    }
    Ok(Some(Arc::new(InPlace { runs_in, folder, document: around.document() })))
}

/// The neighbours by their names in the case's folder. That folder stands for the highest one that
/// a glob starts in, and the case's own files move down to where its document lies.
pub fn settle(
    reading: Reading<'_>,
    language: &str,
    mut globs: Vec<Arc<[Neighbour]>>,
    filename: &mut Option<String>,
    files: &mut [SideFile],
) -> Result<Option<Arc<[Neighbour]>>, AssemblyError> {
    globs.retain(|matched| !matched.is_empty());
    let height_of =
        |it: &Neighbour| (it.name.len() - it.name.trim_start_matches(UP).len()) / UP.len();
    let height = globs.iter().map(|matched| height_of(&matched[0])).max().unwrap_or(0);
    if height == 0 && globs.len() <= 1 {
        return Ok(globs.pop());
    }
    let real = reading.neighbours.real_folder();
    let names: Vec<String> =
        real.iter().skip(1).map(|it| format!("{}/", it.to_string_lossy())).collect();
    let top = names.len().checked_sub(height).ok_or(AssemblyError::DataOutsideProject)?;
    let down = |levels: usize| names[top..top + levels].concat();
    if height > 0 {
        let own = filename.take().unwrap_or_else(|| format!("case.{language}"));
        *filename = Some(down(height) + &own);
        files.iter_mut().for_each(|file| file.name.insert_str(0, &down(height)));
    }
    let moved = |it: &Neighbour| Neighbour {
        name: down(height - height_of(it)) + it.name.trim_start_matches(UP),
        path: it.path.clone(),
    };
    let key = (real.clone(), globs.iter().map(|it| Arc::as_ptr(it).addr()).collect());
    Ok(Some(reading.neighbours.shared().layouts.get(key, || {
        let mut all: Vec<Neighbour> = globs.iter().flat_map(|it| it.iter().map(moved)).collect();
        all.sort_by(|a, b| a.name.cmp(&b.name));
        all.dedup();
        all.into()
    })))
}
