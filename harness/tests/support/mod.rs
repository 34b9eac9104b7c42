//! Runs the real `conform` binary in a folder of its own, and reads what it did.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A temporary working directory.
pub struct Project {
    folder: TempDir,
}

/// What one command did.
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The root of this repository.
pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

/// `conform`, with nothing of the caller's environment that changes its behaviour.
pub fn conform_in(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_conform"));
    command.current_dir(folder).stdin(Stdio::null());
    for name in [
        "NO_COLOR",
        "CLICOLOR_FORCE",
        "CI",
        "TEST_TOTAL_SHARDS",
        "TESTBRIDGE_TEST_ONLY",
        "XML_OUTPUT_FILE",
    ] {
        command.env_remove(name);
    }
    command
}

/// The path of another binary of this workspace, which is built if it is not there.
pub fn workspace_binary(name: &str) -> String {
    let path = Path::new(env!("CARGO_BIN_EXE_conform"))
        .with_file_name(format!("{name}{}", std::env::consts::EXE_SUFFIX));
    if !path.exists() {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(repository()).args(["build", "--bin", name]);
        assert!(
            cargo
                .args((!cfg!(debug_assertions)).then_some("--release"))
                .status()
                .unwrap()
                .success()
        );
    }
    path.to_str().unwrap().to_owned()
}

impl Project {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file. One that starts with `#!` is made executable.
    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        if content.as_ref().starts_with(b"#!") {
            // Written by a child: a descriptor of ours could leak into another test's fork, and
            // make the script too busy to run.
            let text = std::str::from_utf8(content.as_ref()).unwrap();
            let script = r#"printf %s "$1" > "$0" && chmod +x "$0""#;
            assert!(
                Command::new("sh")
                    .args(["-c", script])
                    .arg(path)
                    .arg(text)
                    .status()
                    .unwrap()
                    .success()
            );
        } else {
            fs::write(path, content).unwrap();
        }
        self
    }

    pub fn command(&self) -> Command {
        conform_in(self.folder.path())
    }

    /// Runs `conform` with arguments written as in a shell.
    pub fn run(&self, arguments: &str) -> Run {
        Run::of(self.command().args(shell_words::split(arguments).unwrap()))
    }

    /// Runs it with the JSON report on standard output.
    pub fn report(&self, arguments: &str) -> Run {
        self.run(&format!("{arguments} --report json=-"))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that the text is on one of the two streams.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let is_said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(is_said, "`{text}` is not in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}:\n{}\n{}", self.stdout, self.stderr))
    }

    /// The value at a JSON pointer in each case of the report, as text.
    #[track_caller]
    pub fn each(&self, pointer: &str) -> Vec<String> {
        let text = |case: &Value| match case.pointer(pointer).unwrap_or(&Value::Null) {
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        self.json()["cases"].as_array().unwrap().iter().map(text).collect()
    }

    /// Each case's verdict on the first implementation, separated by spaces.
    #[track_caller]
    pub fn verdicts(&self) -> String {
        self.each("/results/0/verdict").join(" ")
    }
}
