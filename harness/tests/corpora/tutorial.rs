//! Follows the README's first example, the tutorial and two guides as a reader would.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use regex::Regex;

use crate::support::{Project, repository};

pub const PAGES: [&str; 4] =
    ["README.md", "docs/tutorial.md", "docs/grammar.md", "docs/strength.md"];

/// Saves each block that has a title, applies each diff, and runs each transcript.
pub fn follow(page: &str) {
    let text = fs::read_to_string(repository().join(page)).unwrap();
    let (mut project, mut events, mut transcripts) = (Project::new(), Parser::new(&text), 0);
    while let Some(event) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else { continue };
        let body = String::from_iter(events.by_ref().map_while(|event| match event {
            Event::Text(piece) => Some(piece.into_string()),
            _ => None,
        }));
        match (info.split(' ').next(), info.split('"').nth(1)) {
            (Some("console"), _) => {
                run(&project, &body);
                transcripts += 1;
            }
            (Some("diff"), Some(name)) => {
                let side = |sign| {
                    String::from_iter(
                        body.split_inclusive('\n').filter_map(|it| it.strip_prefix(sign)),
                    )
                };
                let old = fs::read_to_string(project.path(name)).unwrap();
                assert_eq!(old.matches(&side('-')).count(), 1, "{body}");
                project = project.file(name, old.replace(&side('-'), &side('+')));
            }
            (_, Some(name)) => project = project.file(name, body),
            _ => {}
        }
    }
    assert!(transcripts > 0);
}

/// The commands must print the other lines, of which `...` stands for any.
fn run(project: &Project, transcript: &str) {
    let script =
        String::from_iter(transcript.split_inclusive('\n').filter_map(|it| it.strip_prefix("$ ")));
    let folder = Path::new(env!("CARGO_BIN_EXE_conform")).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1\n{script}")]).current_dir(project.path(""));
    shell
        .env("PATH", format!("{}:{}", folder.display(), env::var("PATH").unwrap()))
        .env("NO_COLOR", "1");
    let printed = String::from_utf8(shell.output().unwrap().stdout).unwrap();
    let shown = transcript.split_inclusive('\n').filter(|it| !it.starts_with("$ "));
    let pattern = String::from_iter(
        shown.map(|it| if it == "...\n" { "(.*\n)*".to_owned() } else { regex::escape(it) }),
    );
    assert!(
        Regex::new(&format!("^{pattern}$")).unwrap().is_match(&printed),
        "{transcript}\nprinted:\n{printed}"
    );
}
