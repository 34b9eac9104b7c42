//! `{NAME-file}`: the text of a variable as a file, for a program that takes a script only so.

use std::fs;
use std::io;

use super::Commands;
use crate::implementation::scratch::Scratch;

const SUFFIX: &str = "-file";

/// One worker's files. They lie in a folder of their own, so that no case sees them.
#[derive(Default)]
pub struct Scripts {
    folder: Option<Scratch>,
    names: Vec<String>,
}

impl Scripts {
    /// Writes the files that the commands name, unless they are there.
    pub fn write(&mut self, commands: &Commands) -> io::Result<()> {
        for (name, text) in &commands.variables {
            let placeholder = format!("{name}{SUFFIX}");
            if !self.names.contains(name) && commands.steps().any(|it| it.mentions(&placeholder)) {
                let folder = self.folder.take().map_or_else(Scratch::empty, Ok)?;
                fs::write(self.folder.insert(folder).folder().join(name), text)?;
                self.names.push(name.clone());
            }
        }
        Ok(())
    }

    /// The path that a placeholder stands for.
    pub fn path(&self, placeholder: &str) -> Option<String> {
        let name = placeholder.strip_suffix(SUFFIX)?;
        let folder = self.folder.as_ref().filter(|_| self.names.iter().any(|it| it == name))?;
        Some(folder.folder().join(name).to_string_lossy().into_owned())
    }
}
