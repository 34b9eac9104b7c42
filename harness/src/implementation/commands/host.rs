//! `preload` on a command that runs a Python script or module: the warm process for that command.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::implementation::presets;
use crate::implementation::process::program;
use crate::implementation::process::step::Step;

/// The most bytes of a `#!` line that Linux reads.
const LONGEST_FIRST_LINE: u64 = 256;

static INTERPRETER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^(python|pypy)[0-9.]*t?(\.exe)?$").expect("a valid regex"));

/// Options of the interpreter that a fork inherits. The last of a cluster may take a value.
static OPTIONS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^-(?<flags>[bBdEIOPqRsSu]*)(?:(?<option>[mWX])(?<value>.*))?$")
        .expect("a valid regex")
});

/// How a step starts a Python program.
#[derive(Debug, PartialEq, Eq)]
pub struct Launch {
    /// The interpreter and its options.
    interpreter: Vec<String>,
    main: Main,
    /// The words that the step starts with. The rest are the program's own arguments.
    pub start: Vec<String>,
}

/// What the interpreter runs.
#[derive(Debug, PartialEq, Eq)]
enum Main {
    Script(String),
    Module(String),
    /// A script whose path is a placeholder, as in `python3 {file}`.
    OfTheCase,
}

impl Launch {
    /// `None` if the step starts something else, or starts Python in a way that a fork cannot copy.
    pub fn of(step: &Step) -> Option<Self> {
        let launch = match is_python(&step.program) {
            true => Self::by_name(step)?,
            false => Self::by_first_line(step)?,
        };
        launch.start.iter().all(|word| !word.contains('{')).then_some(launch)
    }

    /// The command of a warm process that runs the program's start, and imports `modules`.
    pub fn warm_step(&self, modules: &[String], base: &Path) -> Step {
        let (kind, target) = match &self.main {
            Main::Script(path) => ("script", path.as_str()),
            Main::Module(name) => ("module", name.as_str()),
            Main::OfTheCase => ("any", ""),
        };
        let own = ["-c", &presets::python_host(), kind, target].map(str::to_owned);
        let arguments = [&self.interpreter[1..], &own, modules].concat();
        Step::new(self.interpreter[0].clone(), arguments, base)
    }

    fn by_name(step: &Step) -> Option<Self> {
        let mut interpreter = vec![step.program.clone()];
        let mut rest = step.arguments.iter();
        let main = loop {
            let word = rest.next().filter(|word| *word != "-")?;
            if !word.starts_with('-') {
                break if word.contains('{') {
                    Main::OfTheCase
                } else {
                    Main::Script(word.clone())
                };
            }
            let found = OPTIONS.captures(word)?;
            interpreter
                .extend((!found["flags"].is_empty()).then(|| format!("-{}", &found["flags"])));
            let Some(option) = found.name("option") else { continue };
            let value = if found["value"].is_empty() { rest.next()? } else { &found["value"] };
            match option.as_str() {
                "m" => break Main::Module(value.to_owned()),
                option => interpreter.push(format!("-{option}{value}")),
            }
        };
        let count = step.words().count() - rest.len() - usize::from(main == Main::OfTheCase);
        Some(Self { interpreter, main, start: step.words().take(count).map(Into::into).collect() })
    }

    /// As the system does, this takes all that follows the interpreter for one argument.
    fn by_first_line(step: &Step) -> Option<Self> {
        let path = program::find(&step.program, &step.base).ok()?;
        let mut head = Vec::new();
        File::open(&path).ok()?.take(LONGEST_FIRST_LINE).read_to_end(&mut head).ok()?;
        let head = String::from_utf8_lossy(&head);
        let line = head.strip_prefix("#!")?.split_once('\n')?.0.trim();
        let interpreter = line.splitn(2, [' ', '\t']).map(|word| word.trim().to_owned());
        let mut words =
            line.split_whitespace().filter(|it| !it.starts_with('-') && !it.ends_with("/env"));
        words.next().is_some_and(is_python).then(|| Self {
            interpreter: interpreter.collect(),
            main: Main::Script(path.to_string_lossy().into_owned()),
            start: vec![step.program.clone()],
        })
    }
}

fn is_python(program: &str) -> bool {
    Path::new(program).file_name().is_some_and(|name| INTERPRETER.is_match(&name.to_string_lossy()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_is_cut_after_its_script_or_module() {
        let (script, module) = (|| Main::Script("a.py".into()), || Main::Module("a.b".into()));
        for (command, wanted) in [
            ("python3 a.py -m {file}", Some(("python3", script(), 2))),
            ("/v/bin/pypy3.10 -X utf8 -uB a.py", Some(("/v/bin/pypy3.10 -Xutf8 -uB", script(), 5))),
            ("python -Om a.b run {file}", Some(("python -O", module(), 3))),
            ("python -ma.b", Some(("python", module(), 2))),
            ("python3 -I {file}", Some(("python3 -I", Main::OfTheCase, 2))),
            ("python3 -m {name}", None),
            ("python3 -c pass {file}", None),
            ("python3 -i a.py", None),
            ("python3 - a.py", None),
            ("stdin:python3", None),
            ("python-lint a.py", None),
        ] {
            let launch = Launch::of(&Step::parse(command, Path::new("")).unwrap());
            let found = launch.map(|it| (it.interpreter.join(" "), it.main, it.start.len()));
            assert_eq!(found, wanted.map(|(a, b, c)| (a.to_owned(), b, c)), "{command}");
        }
    }
}
