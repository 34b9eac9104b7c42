//! Files as people save them give the same ids and verdicts as clean ones.

use std::os::unix::fs::symlink;

use crate::fakes::{PUPPET, block, listed, project};
use crate::support::{Project, Run};

const DOCUMENT: &str = "---\nid: menu\nstatus: accepted\nversion: 1.10\n---\n# Café\n\n\
                        ```toy\necho 'thé €'\n```\n```output\nthé €\n```\n\n\
                        ```toy\necho crème\n```\n\n```toy\n[ $1 = parse ]\n```\n\n\
                        ```toy\nexit 1\n```\n";
const CONFIG: &str = "suites:\n  - paths: [carte d'été]\n    lang: toy\n    impl: ./puppet\n";
const OVERLAY: &str = "version: 1\ncases:\n  \"menu::café::2\":\n    output: |\n      crème\n  \
                       \"*::3\": check fail\n";
const FILES: [(&str, &str); 3] =
    [("carte d'été/le menu.md", DOCUMENT), ("conform.yaml", CONFIG), ("overlay.yaml", OVERLAY)];

/// Runs the three files, with `content` in the one called `name`, and asserts the clean results.
#[track_caller]
fn assert_read_as_clean(name: &str, content: &[u8], form: &str) -> Run {
    let clean = FILES.iter().fold(Project::new(), |project, (name, text)| project.file(name, text));
    let project = clean.file("puppet", PUPPET).file(name, content);
    let run = project.report("--overlay overlay.yaml --where version=1.10").exits(1);
    assert_eq!(run.each("/id"), [1, 2, 3, 4].map(|n| format!("menu::café::{n}")), "{name} {form}");
    assert_eq!(run.each("/phase"), ["eval", "eval", "check", "parse"], "{name} {form}");
    assert_eq!(run.verdicts(), "pass pass pass fail", "{name} {form}");
    run
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn marks_line_ends_and_utf16_change_nothing() {
    for (name, text) in FILES {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for (form, content) in [
            ("clean", text.into()),
            ("with a mark", format!("\u{feff}{text}").into()),
            ("with CRLF", text.replace('\n', "\r\n").into()),
            ("with CR", text.replace('\n', "\r").into()),
            ("with mixed line ends", text.replacen('\n', "\r\n", 3).into()),
            ("with no last line end", text.trim_end().into()),
            ("in UTF-16LE", utf16(&windows, u16::to_le_bytes)),
            ("in UTF-16BE", utf16(&windows, u16::to_be_bytes)),
            ("in unmarked UTF-16", utf16(text, u16::to_le_bytes)),
        ] {
            let run = assert_read_as_clean(name, &content, form);
            assert_eq!(run.each("/line"), ["8", "15", "19", "23"], "{name} {form}");
            assert!(!run.stderr.contains("warning:"), "{name} {form}: {}", run.stderr);
        }
    }
}

#[test]
fn windows_1252_is_read_with_a_warning() {
    for ((name, text), line) in FILES.into_iter().zip([6, 2, 3]) {
        let byte = |c: char| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() };
        let content: Vec<u8> = text.chars().map(byte).collect();
        assert_read_as_clean(name, &content, "in Windows-1252")
            .says(&format!("{name}:{line}: this file is not UTF-8"));
    }
}

#[test]
fn blank_lines_may_come_first() {
    for (name, text) in FILES {
        assert_read_as_clean(name, format!("\n \n{text}").as_bytes(), "after blank lines");
    }
}

#[test]
fn fences_tags_and_statuses_have_many_spellings() {
    let (head, body) = DOCUMENT.split_once("\n\n").unwrap();
    let nested = |opening: &str, prefix: &str| {
        let lines: Vec<String> = body.lines().map(|line| format!("{prefix}{line}\n")).collect();
        format!("{head}\n\n{opening}{}", lines.concat())
    };
    for document in [
        DOCUMENT.replace("```", "~~~"),
        DOCUMENT.replace("```", "`````"),
        DOCUMENT.replace("```toy", "```Toy").replace("```output", "```Output"),
        DOCUMENT.replace("```toy", "```{.toy}"),
        DOCUMENT.replace("```toy", "``` toy "),
        DOCUMENT.replace("accepted", "Accepted"),
        nested("1. Dishes:\n\n", "   "),
        nested("", "> "),
        nested("> - Dishes:\n", ">   "),
    ] {
        assert_read_as_clean(FILES[0].0, document.as_bytes(), &document);
    }
    let draft = listed(DOCUMENT.replace("accepted", "Draft"));
    assert_eq!(draft.each("/informative"), ["true"; 4]);
}

#[test]
fn a_loop_of_links_finds_each_document_once() {
    let project = Project::new().file("spec/part/a.md", block("", ":"));
    for (target, link) in
        [("..", "part/up"), (".", "here"), ("two", "one"), ("one", "two"), ("part", "alias")]
    {
        symlink(target, project.path("spec").join(link)).unwrap();
    }
    let run = project.run("list spec --lang toy --json").exits(0);
    assert_eq!((run.each("/id"), run.stderr.as_str()), (vec!["part/a::_top::1".to_owned()], ""));
}

#[test]
fn hidden_and_generated_folders_are_searched_only_by_name() {
    let case = block("", ":");
    let names =
        [".drafts/b.md", "target/b.md", "target/CACHEDIR.TAG", "web/node_modules/b.md", "._a.md"];
    let project = names.iter().fold(project(&case), |project, name| project.file(name, &case));
    let paths = |root| project.run(&format!("list {root} --lang toy --json")).each("/path");
    assert_eq!(paths("."), ["a.md"]);
    assert_eq!(paths(".drafts"), [".drafts/b.md"]);
    assert_eq!(paths("target"), ["target/b.md"]);
}
