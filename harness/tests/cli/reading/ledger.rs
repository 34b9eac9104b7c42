//! Nothing is passed over in silence.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::fakes::{block, listed, project};
use crate::support::{Project, Run};

const BRIM: &str = "```brim\n1\n```\n";

fn places(run: &Run) -> Vec<String> {
    let place = |it: &serde_json::Value| format!("{}:{}", it["path"].as_str().unwrap(), it["line"]);
    run.json()["unread"].as_array().unwrap().iter().map(place).collect()
}

#[test]
fn what_is_no_case_is_listed_counted_and_quiet() {
    let project = Project::new()
        .file("spec/a.md", format!("{BRIM}```json\n1\n```\n\n    indented\n\n<!--\n{BRIM}-->\n"))
        .file("spec/prose.md", "Words.\n")
        .file("spec/logo.svg", "")
        .file("spec/.cache/b.md", BRIM)
        .file("spec/target/CACHEDIR.TAG", "")
        .file("spec/target/c.md", BRIM)
        .file("spec/arch/target/d.md", BRIM);
    let run = project.report("--deny-warnings --report html=page.html").exits(0);
    assert_eq!(run.each("/path"), ["spec/a.md", "spec/arch/target/d.md"]);
    let expected = ".cache:null a.md:4 a.md:8 a.md:11 logo.svg:null prose.md:null target:null";
    assert_eq!(places(&run).join(" ").replace("spec/", ""), expected);
    run.says("Not read: 3 blocks, 1 document with no case, 3 other paths.");
    let entry = "spec/a.md:4: `json` is not a language of this run";
    project.run("list --unread").exits(0).says(entry);
    assert!(project.read("page.html").contains(entry));
}

#[test]
fn a_plain_claim_that_nothing_takes_is_an_error() {
    let claims = [
        "```python eval\n```\n",
        "```br check\n```\n",
        "```text eval\n```\n",
        "<!-- conform: eval -->\n```\n```\n",
        "<!-- conform: eval -->\n```python\n```\n",
        "<!-- conform: eval -->\n",
        "```output\n```\n",
        "```python\n1 #~ error\n```\n",
    ];
    for claim in claims {
        let project = project(claim).file("b.md", BRIM);
        project.run(".").exits(2).says("error: a.md:1: ").says("1 passed");
    }
}

#[test]
fn a_language_that_was_left_out_on_purpose_is_only_counted() {
    let project =
        project(format!("{BRIM}<!-- conform: fail -->\n```python eval\n```\n```output\n```\n"));
    assert_eq!(
        places(&project.report("a.md --lang brim").exits(0)),
        ["a.md:4", "a.md:5", "a.md:7"]
    );
    let config =
        "suites: [{paths: a.md, lang: brim}, {paths: b.md, lang: python, impl: 'true {file}'}]";
    let project = project.file("conform.yaml", config).file("b.md", "```python\n```\n");
    project.run("--deny-warnings").exits(0);
}

#[test]
fn a_likely_claim_draws_a_warning_at_its_line() {
    let misses = [
        (block("", ": #~ E1"), "2: this looks like an annotation"),
        (block("", ": //~ \"text\""), "2: this looks like an annotation"),
        (block("", ": (*~ error E1 *)"), "2: this looks like an annotation"),
        (block("", ": -- error E1 \"text\""), "2: this looks like an annotation"),
        (block("", ":\n#~^ note here"), "3: this looks like an annotation"),
        (block("", ": #[old]~ error"), "2: this looks like an annotation"),
        (block("", ": #～ error"), "2: this looks like an annotation"),
        (block("setup", ": #~ error") + &block("", ":"), "2: no case checks this annotation"),
        ("% conform: fail\n".to_owned(), "1: this `conform:` is read as prose"),
        ("[//]: # (conform: fail)\n".to_owned(), "1: this `conform:` is read as prose"),
        ("+++\n[conform]\n+++\n".to_owned(), "2: this `conform:` is read as prose"),
        ("```{literalinclude} a.toy\n```\n".to_owned(), "1: this include is not expanded"),
        (block("expect=3", ":"), "1: `expect` is not a case word"),
        (block("rule=a,2", ":"), "1: `2` is not a case word"),
        (format!("<!-- conform: mode=x -->\n{}", block("", ":")), "1: `mode` is not a case word"),
        (block("", ":") + "```output fuzzy\n```\n", "4: `fuzzy` is not a case word"),
        (block("", ">>> 1"), "1: this case has a `>>>` prompt"),
        (block("", "a\n.\nb"), "1: this case has a line of `.`"),
        ("```example\na\n.\nb\n```\n".to_owned(), "1: this block has a line of `.`"),
        (format!("# A\n{}", block("setup", ":")), "2: this `setup` block reaches no case"),
        (block("rule=nowhere", ":"), "1: `rule=nowhere` names no rule"),
        ("<!-- Rule: a -->\n".to_owned(), "1: this looks like a rule marker"),
        ("<!-- rule a.b -->\n".to_owned(), "1: this looks like a rule marker"),
        ("<!-- rule: a b -->\n".to_owned(), "1: this looks like a rule marker"),
        ("r[a] Text.\n".to_owned(), "1: this looks like a rule marker"),
        ("{{#include b.md}}\n".to_owned(), "1: this include is not expanded"),
        (
            "Text.\n    ```toy\n    a\n    ```\n".to_owned(),
            "2: this fence is part of the paragraph",
        ),
        ("---\nfeature: [a]\n---\n".to_owned(), "1: `feature` in the front matter"),
    ];
    for (miss, message) in misses {
        let project = project(format!("{miss}\n# Next\n{}", block("", ":")));
        project.run("list a.md --lang toy").exits(0).says(&format!("warning: a.md:{message}"));
        project.run("list a.md --lang toy --deny-warnings").exits(2);
    }
}

#[test]
fn ordinary_text_resembles_nothing() {
    let code = "x = a % ~b; ~Name()\n# ~ 5 ms\n//~~~~~~\n# ~/.config\n// error handling\n# error: see above";
    let prose =
        "Write `r[ID]` or `<!-- rule: ID -->`.\n\n<!-- role: admin -->\n\n```sh\n$ make\nok\n```\n";
    let project = project(block("{1,3} [4-5] title=x", code) + prose);
    project.run("list a.md --lang toy --deny-warnings").exits(0);
}

#[test]
fn codes_may_be_joined_by_commas() {
    let run = listed(block("error=2322,E2345,check", ":")).exits(0);
    assert_eq!(run.each("/expectation/codes"), [r#"["2322","E2345"]"#]);
}

#[test]
fn what_the_user_named_in_vain_is_reported() {
    let project =
        project(BRIM).file("prose.md", "Words.\n").file("tests/a.lox", "").file("tests/b.lox", "");
    let warnings = [
        ("a.md prose.md", "warning: prose.md: this path gives no case"),
        ("a.md tests", "it holds no Markdown, but `.lox` (2)"),
        ("a.md --filter a:: --filter nope", "`--filter nope` matches no case"),
        ("a.md --skip nope", "`--skip nope` matches no case"),
    ];
    for (arguments, message) in warnings {
        project.run(arguments).exits(0).says(message);
    }
    project.run("tests").exits(2).says("`.lox` (2)");
    project.run("a.md --where layer=core").exits(2).says("`--where layer=core` matches no case");
    let project = project
        .file("conform.yaml", "suites:\n- {paths: a.md, normative: drafts}\n- {paths: prose.md}\n");
    project
        .run("")
        .exits(2)
        .says("conform.yaml:3: the suite at `prose.md` has no case")
        .says("`drafts` is no draft's");
}

#[test]
fn a_feature_that_is_nearly_one_of_the_implementations_is_reported() {
    let config = "implementations: {it: {command: ./puppet, features: [generics, es2015]}}";
    let document = block("feature=es2016", ":") + &block("feature=genrics", ":") + &block("", ":");
    let run = project(document).file("conform.yaml", config).run("a.md --impl it").exits(0);
    assert_eq!(run.says("a.md:4: it has no feature `genrics`").stderr.lines().count(), 1);
}

#[test]
fn blocks_with_claims_decide_the_language_which_is_named() {
    let data = "```json\n1\n```\n".repeat(3);
    for claim in [block("check", ":"), block("", ":") + "```output\n```\n"] {
        let run = project(data.clone() + &claim).report("a.md --impl ./puppet").exits(0);
        assert_eq!(run.says("The language `toy` was inferred").each("/language"), ["toy"]);
    }
}

#[test]
fn the_list_says_what_is_compared() {
    let document = block("eval", ":")
        + &block("fail", ":")
        + &block("", ": #~ warning")
        + "```output pattern\n```\n";
    let run = project(document).run("list a.md --lang toy");
    run.says("exits with 0; output not compared")
        .says("check; any error will do")
        .says("exactly 1 warning; output compared (pattern)");
}

#[test]
fn merge_keys_apply_in_every_yaml_file() {
    let front_matter = "---\na: &a {conform: {phase: check}, version: 1.10}\nb: &b {conform: {phase: eval}}\n<<: [*a, *b]\n---\n";
    let project = project(front_matter.to_owned() + &block("", ":"));
    assert_eq!(
        project.run("list a.md --lang toy --json --where version=1.10").each("/phase"),
        ["check"]
    );
    let config = |key: &str| {
        format!(
            "implementations:\n  a: &a {{command: 'false {{file}}', rejects: 1, lang: }}\n  b:\n    <<: *a\n    {key}: ./puppet\n"
        )
    };
    let project = project.file("conform.yaml", config("command"));
    project.run("a.md --impl b").exits(0);
    project.file("conform.yaml", config("comand")).run("a.md").exits(2).says("conform.yaml:5:");
}

#[test]
fn two_dialects_cannot_give_one_id_twice() {
    let config = "dialects: {a: {tags: a}, b: {tags: b}}\nsuites: [{paths: a.md, dialect: a}, {paths: a.md, dialect: b}]";
    let project = project("```a\n```\n```b\n```\n").file("conform.yaml", config);
    project.run("list").exits(2).says("a.md:3: the case at a.md:1 has the id `a::_top::1` too");
}

const SOUND: &str = "\
---
conform: {phase: check}
---
# One

<!-- rule: one.a -->
Text.

```toy setup
s
```

<!-- conform: eval fail -->
```toy
a
```

!!! note

    Text.

    ```toy exit=3
    b
    ```
    ```output
    c
    ```

r[one.b]

```toy continue
d --~ error E1
```

```toy
e
```
";

/// What is claimed, without the texts, in which a changed letter is just another text.
fn claims(report: &serde_json::Value, path: &str) -> String {
    let of_path = |list: &str| {
        report[list].as_array().unwrap().iter().filter(|it| it["path"] == path).collect::<Vec<_>>()
    };
    let count = |list: &serde_json::Value| list.as_array().map_or(0, Vec::len);
    let cases = of_path("cases").into_iter().map(|case| {
        let expected = &case["expectation"];
        let counts = [&expected["diagnostics"], &case["rules"], &case["origins"]].map(count);
        format!(
            "{} {} {} {} {counts:?}\n",
            case["phase"],
            expected["outcome"],
            expected["exit"].is_null(),
            expected["output"].is_null()
        )
    });
    cases.collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(12), failure_persistence: None, ..ProptestConfig::default()
    })]

    /// Each place is damaged once in each way, with a seeded choice of the letter.
    #[test]
    fn damage_in_one_place_loses_nothing_in_silence(
        letters in prop::collection::vec(prop::sample::select(&["x", " ", "`", "-", "\n", "    ", "~", "1"][..]), SOUND.len()),
    ) {
        let mut damaged = vec![SOUND.to_owned()];
        for (at, letter) in letters.iter().enumerate() {
            let (before, after) = SOUND.split_at(at);
            // A line break in place of a letter would be damage in two places.
            let other = if *letter == "\n" { "x" } else { letter };
            damaged.extend([format!("{before}{}", &after[1..]), format!("{before}{letter}{after}"), format!("{before}{other}{}", &after[1..])]);
        }
        let project = (damaged.iter().enumerate()).fold(Project::new(), |it, (n, text)| it.file(&format!("{n}.md"), text));
        let report = project.run("list . --lang toy --json").json();
        let reported = [&report["problems"], &report["unread"]].map(|list| list.as_array().unwrap());
        let is_reported = |path: &str| reported.iter().any(|list| list.iter().any(|it| it["path"] == path));
        let sound = claims(&report, "0.md");
        prop_assert!(sound.lines().count() == 4 && !is_reported("0.md"));
        let is_lost = |path: String| !is_reported(&path) && claims(&report, &path) != sound;
        let lost = damaged.iter().enumerate().filter(|(n, _)| is_lost(format!("{n}.md")));
        let changed_lines = |(_, text): (usize, &String)| text.lines().filter(|it| !SOUND.lines().any(|line| line == *it)).collect::<Vec<_>>().join("\n");
        prop_assert_eq!(lost.map(changed_lines).collect::<Vec<_>>(), Vec::<String>::new());
    }
}
