//! Selection, baselines, shards, `diff`, `impact` and coverage, on files and records.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{Project, Run};

const CONFIG: &str = r"
suites:
  - {paths: [spec], lang: sh, impl: 'sh {file}'}
  - {paths: [files], lang: sh, dialect: twice, impl: 'sh {file}'}
  - {paths: [rows], lang: sh, dialect: rows, impl: 'sh {file}'}
dialects:
  twice:
    read: files
    phase: eval
    front: ['---', '---']
    variants: [lax, strict]
    rules:
      - {prelude: lib, before: 'mode={{ variant }}'}
      - {when: front.rule, words: 'rule={{ front.rule }}'}
  rows: {read: records, phase: eval, rules: [{name: '{{ name }}', source: '{{ code }}'}]}
";
const ROWS: &str = "- {name: good, code: 'true'}\n- {name: bad, code: 'false'}\n";
const IDS: [&str; 7] = [
    "s::_top::1",
    "a::_top::lax",
    "a::_top::strict",
    "sub/b::_top::lax",
    "sub/b::_top::strict",
    "r::_top::good",
    "r::_top::bad",
];

fn project() -> Project {
    Project::new()
        .file("conform.yaml", CONFIG)
        .file("lib", "x=1\n")
        .file("spec/s.md", "<!-- rule: one -->\n```sh\n:\n```\n<!-- rule: two -->\n")
        .file("files/a.sh", "# ---\n# area: core\n# tags: [p, q]\n# rule: two\n# ---\n:\n")
        .file("files/sub/b.sh", "test $mode = lax\n")
        .file("rows/r.yaml", ROWS)
}

#[test]
fn they_are_selected_by_id_and_front_matter() {
    let ids = |arguments: &str| project().report(arguments).each("/id");
    assert_eq!(ids(""), IDS);
    assert_eq!(ids("--filter strict"), [IDS[2], IDS[4]]);
    assert_eq!(ids("files/sub"), IDS[3..5]);
    assert_eq!(ids("--where area=core"), IDS[1..3]);
    assert_eq!(ids("--where tags=q --skip lax"), [IDS[2]]);
}

#[test]
fn the_command_that_a_failure_prints_runs_just_that_case() {
    let bare = Project::new().file("t/x/a b.sh", "echo 1").file("t/c.sh", ":");
    for (project, arguments, count) in
        [(project(), "", 2), (bare, "t --dialect golden --lang sh --impl 'sh {file}'", 1)]
    {
        let run = project.report(arguments);
        let reruns = run.each("/id").into_iter().zip(run.each("/results/0/evidence/rerun"));
        let reruns = Vec::from_iter(reruns.filter(|(_, command)| command != "null"));
        assert_eq!(reruns.len(), count);
        for (id, command) in reruns {
            let again = project.report(command.strip_prefix("conform ").unwrap()).exits(1);
            assert_eq!(again.each("/id"), [id]);
        }
    }
}

#[test]
fn a_baseline_lists_one_variant_and_not_the_other() {
    let project = project();
    project.run("--baseline known.yaml --update-baseline");
    let known = |project: &Project, status| {
        let run = project.report("--baseline known.yaml").exits(status);
        let marks = run.each("/id").into_iter().zip(run.each("/results/0/known"));
        Vec::from_iter(marks.filter(|(_, known)| known == "true").map(|(id, _)| id))
    };
    assert_eq!(known(&project, 0), [IDS[4], IDS[6]]);
    let (here, there) = (project.path("files/sub/b.sh"), project.path("files/c.sh"));
    fs::rename(&here, &there).unwrap();
    assert_eq!(known(&project, 0), ["c::_top::strict", IDS[6]]);
    fs::rename(there, here).unwrap();
    let project = project.file("files/sub/b.sh", "false\n");
    assert!(!known(&project, 1).contains(&IDS[3].to_owned()));
}

#[test]
fn shards_merge_into_the_whole_run() {
    let project = project();
    for index in 1..=3 {
        project.run(&format!("--shard {index}/3 --report json={index}.json"));
    }
    let merged = project.report("report 1.json 2.json 3.json").exits(0);
    let by_id = |run: Run| BTreeMap::from_iter(run.each("/id").into_iter().zip(run.each("")));
    assert_eq!(merged.each("/id").len(), IDS.len());
    assert_eq!(by_id(merged), by_id(project.report("")));
}

#[test]
fn diff_tells_variants_apart_and_follows_a_renamed_file() {
    let project = project();
    project.run("--report json=old.json");
    fs::rename(project.path("files/sub/b.sh"), project.path("files/sub/c.sh")).unwrap();
    project.run("--report json=new.json");
    project.run("diff old.json new.json").exits(0);
    let project = project.file("lib", "test $mode = lax || exit 1\n");
    project.run("--report json=worse.json");
    let run = project.run("diff new.json worse.json").exits(1).says(IDS[2]);
    assert!(!run.stdout.contains(IDS[1]), "{}", run.stdout);
}

#[test]
fn a_file_covers_a_rule_of_the_spec() {
    let coverage = project().run("coverage --json --fail-under 100").exits(0).json();
    assert_eq!(coverage["rules"][1]["cases"], serde_json::json!(IDS[1..3]));
}

#[test]
fn impact_migrates_a_file_and_leaves_a_record() {
    let old = "test -z \"$CONFORM_FEATURES\"";
    let project = project()
        .file("files/a.sh", format!("{old} #\r\n#\r\n"))
        .file("rows/r.yaml", format!("- {{name: it, code: '{old}'}}\n"));
    let run = project.run("impact f --migrate 'sed s/-z/-n/ {file}' --write").exits(1);
    run.says(IDS[1]).says("r::_top::it").says("does not stand in the document");
    assert_eq!(project.read("files/a.sh"), format!("{} #\r\n#\r\n", old.replace("-z", "-n")));
    assert!(project.read("rows/r.yaml").contains(old));
}
