//! Starts a child under Landlock, so that it writes only where it is told and uses no TCP.

use std::io;
use std::path::Path;
use std::process::{Child, Command};

use landlock::{
    ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, Ruleset, RulesetAttr,
    RulesetCreated, RulesetCreatedAttr, RulesetError, RulesetStatus, Scope, path_beneath_rules,
};

/// The first version that governs TCP.
const NEEDED: ABI = ABI::V4;
/// Writing to these changes nothing.
const SINKS: [&str; 3] = ["/dev/null", "/dev/zero", "/dev/full"];

pub fn obstacle() -> Option<String> {
    let why = "that takes Linux 6.7 or later with Landlock turned on";
    rules([].into_iter()).err().map(|_| why.to_owned())
}

/// Landlock binds a thread and what that starts, so the child is started from a thread of its own.
pub fn spawn<'p>(
    command: &mut Command,
    writable: impl Iterator<Item = &'p Path>,
) -> io::Result<Child> {
    let rules = rules(writable).map_err(io::Error::other)?;
    let start = || match rules.restrict_self().map_err(io::Error::other)?.ruleset {
        RulesetStatus::NotEnforced => Err(io::Error::other("Landlock did not take hold")),
        _ => command.spawn(),
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, start)?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn rules<'p>(writable: impl Iterator<Item = &'p Path>) -> Result<RulesetCreated, RulesetError> {
    let writing = AccessFs::from_write(NEEDED);
    let devices = AccessFs::MakeBlock | AccessFs::MakeChar;
    Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .handle_access(writing)?
        .handle_access(AccessNet::from_all(NEEDED))?
        // Later kernels also keep signals and abstract sockets within the sandbox.
        .set_compatibility(CompatLevel::BestEffort)
        .scope(Scope::from_all(ABI::V6))?
        .create()?
        .add_rules(path_beneath_rules(writable, writing & !devices))?
        .add_rules(path_beneath_rules(SINKS, writing))
}
