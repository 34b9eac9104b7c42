//! The preset for `sh`, and what all presets share. The others' tools are tried in `corpora`.

use crate::support::{Project, Run};

const COMPILED: [(&str, &str); 3] = [("gcc", "c"), ("rustc", "rust"), ("java", "java")];

fn document(blocks: &[(&str, &str)]) -> Project {
    let block = |(words, source): &(&str, &str)| format!("```{words}\n{source}\n```\n");
    Project::new().file("a.md", blocks.iter().map(block).collect::<String>())
}

#[test]
fn sh_tells_phases_apart_under_each_of_its_tags() {
    let project = document(&[
        ("sh check", "exit 3"),
        ("bash exit=3", "exit 3"),
        ("shell parse", ":\nfi #~ error\n:"),
        ("sh eval", ":\nno-such-command #~ error \"not found\""),
        ("sh eval fail", "fi"),
        ("sh parse fail", "false"),
        ("sh check fail", "false"),
        ("sh eval fail", "kill -KILL $$"),
    ]);
    let run = project.report("a.md --impl preset:sh").exits(1);
    assert_eq!(run.verdicts(), "pass pass pass pass fail fail fail crash");
    assert_ne!(run.json()["implementations"][0]["version"], "");
    assert!(!run.stderr.contains("told apart"), "{}", run.stderr);
}

#[test]
fn a_preset_is_proposed() {
    document(&[("sh", ":")]).run("a.md --impl sh").exits(2).says("`--impl preset:sh`");
    for (preset, tag) in [("node", "javascript"), ("python", "py")].into_iter().chain(COMPILED) {
        let project = document(&[(tag, "")]);
        project.run("init").exits(0).says("Next: run `conform`.");
        assert!(project.read("conform.yaml").contains(&format!("\n    impl: preset:{preset}\n")));
        assert_eq!(project.run("list --json").exits(0).each("/language"), [tag]);
    }
}

#[test]
fn a_missing_tool_is_one_message() {
    for (preset, tag, tool) in
        [("java", "java", "javac"), ("rustc", "rust", "rustc"), ("node", "js", "node")]
    {
        let project = document(&[(tag, "("); 2])
            .file("bin/java", "#!/bin/sh\n")
            .file("bin/sh", "#!/bin/sh\nexec /bin/sh \"$@\"\n");
        let mut command = project.command();
        command.args(["a.md", "--impl", &format!("preset:{preset}")]);
        let run = Run::of(command.env("PATH", project.path("bin")));
        let run = run.exits(2).says(&format!("`{tool}` was not found"));
        assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn a_compiler_that_breaks_satisfies_no_negative_case() {
    for (preset, tag) in COMPILED {
        for ending in ["kill -KILL $$", "exit 4", "echo 'internal compiler error: x' >&2; exit 1"] {
            let config = format!("implementations: {{it: {{preset: {preset}, program: ./cc}}}}");
            let project =
                document(&[(&format!("{tag} parse fail"), "("), (&format!("{tag} fail"), "(")])
                    .file("conform.yaml", config)
                    .file("cc", format!("#!/bin/sh\ncase $1 in *-version) exit; esac\n{ending}\n"));
            let run = project.report("a.md --impl it");
            assert_eq!(run.verdicts(), "crash crash", "{preset}: {ending}");
        }
    }
}

#[test]
fn a_source_can_name_its_file() {
    let config = |stem: &str| {
        format!(
            "implementations: {{it: {{command: 'echo {{file}}', lang: [a, b, c], extension: [x, b], stem: '{stem}'}}}}"
        )
    };
    let project = document(&[
        ("a", "# unit No\nunit Yes"),
        ("output", "Yes.x"),
        ("b", "unit ../up"),
        ("output", "___up.b"),
        ("c", "nothing"),
        ("output", "case.x"),
    ])
    .file("conform.yaml", config(r"#.*|unit (?<stem>\S+)"));
    assert_eq!(project.report("a.md --impl it").exits(0).verdicts(), "pass pass pass");
    project.file("conform.yaml", config("unit")).run("a.md --impl it").exits(2).says("(?<stem>");
}

#[test]
fn a_diagnostic_with_no_line_can_be_expected() {
    let source = |annotation: &str| format!("echo 'error[L1]: no entry' >&2; exit 1 {annotation}");
    let sources = ["#~? error L1 \"entry\"", "#~? error L2", "#~ error L1"].map(source);
    let project = document(&sources.each_ref().map(|it| ("sh", it.as_str())));
    let run = project.report("a.md --impl 'sh {file}' --deny-warnings").exits(1);
    assert_eq!(run.verdicts(), "pass fail fail");
}
