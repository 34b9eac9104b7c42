//! What an implementation is asked: the protocol's request, and what only a command can be given.

use std::fs;
use std::io;
use std::path::{Component, Path};
use std::sync::Arc;
use std::time::Duration;

use conform_protocol::Request;

use super::Abort;
use crate::limits::FILE_SIZE;
use crate::model::case::{InPlace, Neighbour, Streams};
use crate::model::reason::Skip;
use crate::model::rejects::CommandDefaults;
use crate::problem::Problem;
use crate::system::discovery::slashed;

/// All that an implementation is given for one run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub request: Request,
    /// The name of the source's file, which may hold folders.
    pub filename: Option<String>,
    /// Files on disk that lie beside the source, unless the request has a file in their place.
    pub neighbours: Option<Arc<[Neighbour]>>,
    /// Where it runs, if that is not a scratch folder.
    pub in_place: Option<Arc<InPlace>>,
    /// The notes that a `diagnostics` regex finds are wanted too.
    pub wants_notes: bool,
    /// The source and the input, where those are not UTF-8. The request's are then only for show.
    pub raw_source: Option<Vec<u8>>,
    pub raw_stdin: Option<Arc<[u8]>>,
    /// Output that is not UTF-8 is wanted.
    pub wants_raw: bool,
    pub streams: Streams,
    /// How a command's answer is read, where its own config does not say.
    pub defaults: Option<Arc<CommandDefaults>>,
    /// Present when the source is a transcript's driver, which is kept out of the case's folder.
    pub pacing: Option<Pacing>,
    /// For a grammar: the production that the source is, if not the grammar's own start.
    pub start: Option<String>,
    /// For a grammar: the source is a fenced block, whose last line end need not be its own.
    pub is_fenced: bool,
}

/// The time-outs of a program that runs several blocks in turn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pacing {
    /// The program writes this text on its standard output as each block starts.
    pub mark: String,
    /// One for each block. The first also covers the start of the program.
    pub timeouts: Vec<Duration>,
}

impl Query {
    pub fn source(&self) -> &[u8] {
        self.raw_source.as_deref().unwrap_or(self.request.source.as_bytes())
    }

    pub fn stdin(&self) -> &[u8] {
        self.raw_stdin.as_deref().unwrap_or(self.request.stdin.as_bytes())
    }

    /// The file of the project that a case which runs in place is, if the source is just that file.
    pub fn original(&self) -> Option<&Path> {
        let document = &*self.in_place.as_ref()?.document;
        let source = self.source();
        let has_size = fs::metadata(document).is_ok_and(|it| it.len() == source.len() as u64);
        (has_size && fs::read(document).is_ok_and(|bytes| bytes == source)).then_some(document)
    }

    /// The names of the request's own files, and of its source if that has one.
    pub fn own_names(&self) -> impl Iterator<Item = &str> {
        self.request.files.keys().chain(&self.filename).map(|name| name.trim_start_matches("./"))
    }

    pub fn leaves_room_for(&self, neighbour: &str) -> bool {
        !self.own_names().any(|own| clash(own, neighbour))
    }

    /// The neighbours for which the request's own files and its source leave room.
    pub fn neighbours(&self) -> impl Iterator<Item = &Neighbour> {
        let all = self.neighbours.iter().flat_map(|all| all.iter());
        all.filter(|it| self.leaves_room_for(&it.name))
    }

    /// Why its neighbours cannot be laid out in one folder.
    pub fn misfit_of_neighbours(&self) -> Option<Skip> {
        self.neighbours().find_map(|it| outside(&it.name))
    }

    /// Why its own files cannot be laid out in one folder.
    pub fn misfit(&self) -> Option<Skip> {
        let filename = self.filename.as_ref()?;
        if let Some(why) = outside(filename) {
            return Some(why);
        }
        let other = self.request.files.keys().find(|name| clash(name, filename))?;
        Some(Skip::FileInTheWay { name: other.clone() })
    }

    /// The request for an implementation that has no folder, or why it cannot be put as one.
    pub fn into_request(mut self) -> Result<Result<Request, Skip>, Abort> {
        let beyond_protocol = [
            (self.raw_source.is_some(), Skip::SourceIsBytes),
            (self.raw_stdin.is_some(), Skip::InputIsBytes),
            (self.wants_raw, Skip::OutputIsBytes),
            (self.streams == Streams::Merged, Skip::MergedStreams),
            (self.in_place.is_some(), Skip::RunsInPlace),
        ];
        if let Some((_, why)) = beyond_protocol.into_iter().find(|(holds, _)| *holds) {
            return Ok(Err(why));
        }
        let mut texts = Vec::new();
        for neighbour in self.neighbours() {
            let (name, size) = (&neighbour.name, size_of(neighbour)?);
            if size > FILE_SIZE {
                return Ok(Err(Skip::FileTooLarge { name: name.clone() }));
            }
            let bytes = fs::read(&neighbour.path).map_err(|error| unreadable(neighbour, &error))?;
            let Ok(text) = String::from_utf8(bytes) else {
                return Ok(Err(Skip::FileIsBytes { name: name.clone() }));
            };
            texts.push((name.clone(), text));
        }
        self.request.files.extend(texts);
        self.request.variables.extend(self.filename.map(|name| ("filename".to_owned(), name)));
        Ok(Ok(self.request))
    }

    /// Makes sure that each neighbour is still a file that can be read.
    pub fn check_neighbours(&self) -> Result<(), Abort> {
        self.neighbours().try_for_each(|it| size_of(it).map(drop))
    }
}

impl From<Request> for Query {
    fn from(request: Request) -> Self {
        Self {
            request,
            filename: None,
            neighbours: None,
            in_place: None,
            wants_notes: false,
            raw_source: None,
            raw_stdin: None,
            wants_raw: false,
            streams: Streams::Apart,
            pacing: None,
            start: None,
            is_fenced: false,
            defaults: None,
        }
    }
}

/// The reason to skip a case whose file has a name that leaves its folder, as by `..`.
fn outside(name: &str) -> Option<Skip> {
    let mut parts = Path::new(name).components().filter(|it| *it != Component::CurDir);
    let is_inside =
        parts.clone().next().is_some() && parts.all(|it| matches!(it, Component::Normal(_)));
    (!is_inside).then(|| Skip::FileOutside { name: name.to_owned() })
}

/// Whether two relative paths are the same, or one is a folder above the other.
pub fn clash(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|name| Path::new(name.trim_start_matches("./")));
    one.starts_with(other) || other.starts_with(one)
}

/// Opening a pipe would wait for ever, so the kind of file is looked at first.
fn size_of(neighbour: &Neighbour) -> Result<u64, Abort> {
    let size = fs::metadata(&neighbour.path).and_then(|found| match found.is_file() {
        true => fs::File::open(&neighbour.path).map(|_| found.len()),
        false => Err(io::Error::other("it is no regular file")),
    });
    size.map_err(|error| unreadable(neighbour, &error))
}

fn unreadable(neighbour: &Neighbour, error: &io::Error) -> Abort {
    let message = format!("cannot read this file for a case: {error}; mend it, or narrow `data`");
    Abort::Unusable(Problem::error(message).in_file(&slashed(&neighbour.path)))
}
