//! The trait that a reference language implements.

use crate::{Code, Diagnostic, Diagnostics};

/// A language as three functions with no I/O.
///
/// A phase rejects the source by reporting an error, and later phases then do not run. A source
/// has no byte order mark and is at most [`SOURCE_BYTES`](crate::limits::SOURCE_BYTES) long.
pub trait Language {
    /// The implementation's name in reports, such as `brim-ref`.
    const NAME: &'static str;
    /// The implementation's version.
    const VERSION: &'static str;
    /// The language's fence tag, such as `brim`.
    const TAG: &'static str;
    /// The features that can be turned on.
    const FEATURES: &'static [&'static str];
    /// The code for a source that is too long or is not UTF-8.
    const UNREADABLE_SOURCE: Code;
    /// The rewrites that the binary offers as subcommands.
    const REWRITES: &'static [Rewrite] = &[];

    /// What parsing produces.
    type Syntax;
    /// What checking produces.
    type Program;

    /// Reads the syntax.
    fn parse(source: &str, features: &Features, diagnostics: &mut Diagnostics) -> Self::Syntax;

    /// Checks the names and types of a source that parsed without an error.
    fn check(
        source: &str,
        syntax: Self::Syntax,
        features: &Features,
        diagnostics: &mut Diagnostics,
    ) -> Self::Program;

    /// Runs a program that checked without an error.
    fn eval(program: Self::Program) -> Execution;
}

/// A change from one source to another, such as a migration.
#[derive(Clone, Copy, Debug)]
pub struct Rewrite {
    /// The subcommand.
    pub name: &'static str,
    /// Its line in the help.
    pub about: &'static str,
    /// Gives the new source, which is discarded if an error is reported.
    pub apply: fn(source: &str, &mut Diagnostics) -> String,
}

/// The features that are turned on, each one of [`Language::FEATURES`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Features(Vec<&'static str>);

impl Features {
    /// Turns on the named features of `L`.
    ///
    /// # Errors
    ///
    /// The first name that `L` does not know.
    pub fn resolve<'n, L: Language>(
        names: impl IntoIterator<Item = &'n str>,
    ) -> Result<Self, &'n str> {
        let known = |name| L::FEATURES.iter().copied().find(|&known| known == name).ok_or(name);
        names.into_iter().map(known).collect::<Result<_, _>>().map(Self)
    }

    /// Whether the feature is on.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains(&name)
    }
}

/// What a program did when it ran.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Execution {
    /// What it printed, up to its end or its trap.
    pub stdout: String,
    /// What it wrote to its standard error.
    pub stderr: String,
    /// How it ended.
    pub ending: Ending,
}

/// How a program ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It ran to its end, with this exit status.
    Exit(u8),
    /// It trapped. The binary shows the diagnostic and exits with 1.
    Trap(Diagnostic),
    /// It trapped in a way that the language defines: with this exit status, and with no report
    /// but what is in [`Execution::stderr`].
    Abort(u8),
}
