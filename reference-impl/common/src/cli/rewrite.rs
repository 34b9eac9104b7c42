//! Subcommands that rewrite a source: to standard output, in place, or as a check.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::{Failure, Input, REJECTED, Streams, write};
use crate::{Diagnostics, Language, Rewrite, phases, render};

/// The subcommand, which takes no features: a rewrite reads every form of its language.
pub(super) fn command(rewrite: &Rewrite, file: &Arg) -> Command {
    let switch = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
    Command::new(rewrite.name).about(rewrite.about).args([
        file.clone(),
        switch("write").help("Replace the file instead of printing the result"),
        switch("check").conflicts_with("write").help("Only exit with 1 if the file would change"),
    ])
}

pub(super) fn run<L: Language>(
    rewrite: &Rewrite,
    arguments: &ArgMatches,
    path: &Path,
    streams: Streams<'_>,
) -> Result<u8, Failure> {
    let in_place = arguments.get_flag("write");
    if in_place && (path == "-" || fs::metadata(path).is_ok_and(|found| !found.is_file())) {
        let message = format!(
            "--write needs a regular file, and `{}` is not one; leave it out",
            path.display()
        );
        return Err(Failure::cannot_run(message));
    }
    let Input { name, bytes } = Input::read(path, streams.input)?;
    let text = String::from_utf8_lossy(&bytes);
    let source = phases::without_bom(&text);

    let mut diagnostics = Diagnostics::default();
    let mut rewritten = text.strip_suffix(source).unwrap_or_default().to_owned();
    match phases::check_encoding::<L>(&bytes).and_then(|()| phases::check_length::<L>(source)) {
        Ok(()) => rewritten += &(rewrite.apply)(source, &mut diagnostics),
        Err(error) => diagnostics.push(*error),
    }
    write(streams.report, &render::diagnostics(&diagnostics, &name, source))?;
    if diagnostics.has_errors() {
        return Ok(REJECTED);
    }

    let changes = rewritten != text;
    if arguments.get_flag("check") {
        if changes {
            let (name, subcommand) = (render::one_line(&name), rewrite.name);
            write(streams.error, &format!("{name} would change; run `{subcommand} --write`\n"))?;
            return Ok(REJECTED);
        }
    } else if !in_place {
        write(streams.output, &rewritten)?;
    } else if changes {
        replace(path, &rewritten)
            .map_err(|error| Failure::cannot_run(format!("cannot write {name}: {error}")))?;
    }
    Ok(0)
}

/// Replaces the file that `path` leads to in one step, so that no failure leaves half of it.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let target = fs::canonicalize(path)?;
    let mut file = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    file.write_all(text.as_bytes())?;
    file.as_file().set_permissions(fs::metadata(&target)?.permissions())?;
    file.as_file().sync_all()?;
    file.persist(&target)?;
    Ok(())
}
