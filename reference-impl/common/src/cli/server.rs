//! The `serve` subcommand: the language as a server that speaks JSON lines.

use std::io::ErrorKind;

use clap::{Arg, Command};
use conform_protocol::{Description, Implementation, Request, Response};

use super::{Failure, Streams};
use crate::{Features, Language, Reference};

pub const SUBCOMMAND: &str = "serve";

/// The reference under its binary's name, with features that hold for every request.
struct Server<L> {
    reference: Reference<L>,
    name: &'static str,
    features: Features,
}

impl<L: Language> Implementation for Server<L> {
    fn describe(&self) -> Description {
        let mut description = self.reference.describe();
        self.name.clone_into(&mut description.name);
        description
    }

    fn run(&self, request: &Request) -> Response {
        let mut request = request.clone();
        let standing = L::FEATURES.iter().filter(|name| self.features.has(name));
        request.features.extend(standing.map(|&name| name.to_owned()));
        self.reference.run(&request)
    }
}

pub fn command(feature: &Arg) -> Command {
    Command::new(SUBCOMMAND)
        .about("Answer conform's requests, one JSON line each, until standard input ends")
        .arg(feature)
}

pub fn run<L: Language>(
    name: &'static str,
    features: Features,
    streams: Streams<'_>,
) -> Result<u8, Failure> {
    let server = Server { reference: Reference::<L>::new(), name, features };
    match conform_protocol::serve(&server, streams.input, streams.output) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::cannot_run(format!("cannot serve: {error}")))
        }
        _ => Ok(0),
    }
}
