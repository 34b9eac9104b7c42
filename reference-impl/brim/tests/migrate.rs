//! `brimc migrate`, and the replacements that the proposal's diagnostics suggest.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

const OLD: &str = "\u{feff}-- |{ and P + Q\r\nMood\t:=  |{ Calm }\r\nCell[T :P+Q[i32]  +\tR] := #{T}\r\n\
    Hub :^ h {} : P + Q -- +\r\n\"|{ é\" ++ f('+', 1 + { 2 }, Mood|{Calm})\r\nm => (+a) => |{ Calm }";
const NEW: &str = "\u{feff}-- |{ and P + Q\r\nMood\t:=  +{ Calm }\r\nCell[T :P&Q[i32]  &\tR] := #{T}\r\n\
    Hub :^ h {} : P & Q -- +\r\n\"|{ é\" ++ f('+', 1 + { 2 }, Mood+{Calm})\r\nm => (+a) => +{ Calm }";

/// A folder that holds `a.brim`, which is also standard input.
struct Folder(TempDir);

impl Folder {
    fn with(source: impl AsRef<[u8]>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.file(), source).unwrap();
        folder
    }

    fn file(&self) -> PathBuf {
        self.0.path().join("a.brim")
    }

    fn text(&self) -> String {
        fs::read_to_string(self.file()).unwrap()
    }

    /// Standard output and standard error of a command that must exit with `status`.
    #[track_caller]
    fn run(&self, features: &str, arguments: &str, status: i32) -> (String, String) {
        let output = Command::new(env!("CARGO_BIN_EXE_brimc"))
            .current_dir(self.0.path())
            .env("CONFORM_FEATURES", features)
            .env_remove("CLICOLOR_FORCE")
            .args(arguments.split(' '))
            .stdin(fs::File::open(self.file()).unwrap())
            .output()
            .unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{stderr}");
        (String::from_utf8(output.stdout).unwrap(), stderr)
    }
}

#[test]
fn old_new_and_mixed_sources_give_one_result_whatever_the_features() {
    for source in [OLD, NEW, &OLD.replace("Mood|{", "Mood+{").replace("P+Q", "P&Q")] {
        let folder = Folder::with(source);
        for features in ["", "core.union-plus-and-amp", "legacy-union", "unheard-of"] {
            assert_eq!(folder.run(features, "migrate a.brim", 0), (NEW.into(), String::new()));
        }
        assert_eq!(folder.run("", "migrate -", 0).0, NEW);
        assert_eq!(folder.text(), source);
    }
}

#[test]
fn a_plus_before_the_sigil_does_not_fuse_with_it() {
    let folder = Folder::with("a +|{ B }\na ++|{ B }");
    assert_eq!(folder.run("", "migrate -", 0).0, "a + +{ B }\na +++{ B }");
}

#[test]
fn check_fails_until_the_file_is_written() {
    let folder = Folder::with(OLD);
    let (stdout, stderr) = folder.run("", "migrate --check a.brim", 1);
    assert_eq!((stdout.as_str(), folder.text().as_str()), ("", OLD));
    assert!(stderr.contains("a.brim would change"), "{stderr}");
    assert_eq!(folder.run("", "migrate --write a.brim", 0), Default::default());
    assert_eq!(folder.text(), NEW);
    assert_eq!(folder.run("", "migrate --check a.brim", 0), Default::default());
}

#[test]
fn a_source_that_does_not_parse_is_left_untouched() {
    for (source, code) in [(&b"U := |{ A }\nb = (1"[..], "ESYN002"), (b"|{ A } --\xff", "ELEX007")]
    {
        let folder = Folder::with(source);
        for arguments in ["migrate a.brim", "migrate --write a.brim", "migrate --check a.brim"] {
            let (stdout, stderr) = folder.run("", arguments, 1);
            assert!(stdout.is_empty() && stderr.contains(code), "{stdout}{stderr}");
            assert_eq!(fs::read(folder.file()).unwrap(), source);
        }
    }
}

#[test]
fn write_needs_a_file_and_excludes_check() {
    let folder = Folder::with(OLD);
    for arguments in ["--write -", "--write .", "--write absent", "--write --check a.brim"] {
        folder.run("", &format!("migrate {arguments}"), 2);
    }
    assert_eq!(folder.text(), OLD);
}

#[cfg(unix)]
#[test]
fn write_follows_a_link_keeps_the_mode_and_replaces_only_when_it_must() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    let folder = Folder::with(OLD);
    let link = folder.0.path().join("link");
    symlink("a.brim", &link).unwrap();
    fs::set_permissions(folder.file(), fs::Permissions::from_mode(0o754)).unwrap();
    let stat = || fs::metadata(folder.file()).unwrap();
    let original = stat().ino();

    folder.run("", "migrate --write link", 0);
    assert!(link.is_symlink());
    assert_eq!((folder.text().as_str(), stat().mode() & 0o777), (NEW, 0o754));
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 2);
    let replaced = stat().ino();
    assert_ne!(replaced, original);

    folder.run("", "migrate --write link", 0);
    assert_eq!(stat().ino(), replaced);
}

#[test]
fn each_diagnostic_of_the_proposal_suggests_its_replacement() {
    for (source, status, help) in [
        ("U := |{ A }", 1, "replace `|{` with `+{`"),
        ("U := + { A }", 1, "replace `+ {` with `+{`"),
        ("U := +{ A }\nU +  { A }", 1, "replace `+  {` with `+{`"),
        ("S :^ s {} : P + Q", 0, "replace `+` with `&`"),
    ] {
        let (_, stderr) = Folder::with(source).run("core.union-plus-and-amp", "parse -", status);
        assert!(stderr.contains(help), "{stderr}");
    }
}
