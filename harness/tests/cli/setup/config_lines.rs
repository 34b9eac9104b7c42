//! A problem with a value of a config or an overlay names that value's line, and no other line
//! that holds the same text.

use crate::support::Project;

/// The line that ends in `#!` is the one to blame.
fn check(config: &str, overlay: &str) {
    let (name, text) =
        if overlay.contains("#!") { ("more.yaml", overlay) } else { ("conform.yaml", config) };
    let line = text.lines().position(|it| it.ends_with("#!")).unwrap() + 1;
    let project = Project::new().file("conform.yaml", config).file("more.yaml", overlay);
    project.file("docs/a.md", "```sh\n:\n```\n").run("list").says(&format!("{name}:{line}: "));
}

#[test]
fn values_of_suites_implementations_and_comparators() {
    for config in [
        "suites:\n- paths: [docs]\n  dialect: doc #!\n",
        "suites:\n- paths:\n  - docs\n  - doc #!\n  lang: sh\n",
        "suites:\n- paths: docs\n  normative: [draft,\n    docs] #!\n",
        "suites: [\n{paths: docs, lang: sh},\n{paths: docs, dialect: sh}, #!\n]\n",
        "dialects:\n  it: {tags: [sh]}\nimplementations:\n  it: {lang: sh} #!\n",
        "implementations:\n  it:\n    check: cc {file}\n    eval: cc {flie} #!\n",
        "implementations:\n  it:\n    command: cc\n    features: [a, '!b'] #!\n",
        "implementations:\n  json: cat\ncomparators:\n  json: cmp #!\n",
    ] {
        check(config, "");
    }
}

#[test]
fn values_of_a_dialect() {
    for keys in [
        "  rules:\n  - {name: 'wrods'}\n  - {when: wrods} #!",
        "  rules:\n  - match: {tag: '(?<it>.)'}\n    name: '{{ it }}'\n  - name: '{{ it }}' #!",
        "  rules:\n  - {when: 'false', name: '{{ attrs.a }}'}\n  - {name: '{{ attrs.a }}'} #!",
        "  rules:\n  - {name: 'lable:'}\n  - match: {lable: a} #!",
        "  rules:\n  - {name: close, output: a}\n  - {matching: close} #!",
        "  lines:\n  - {regex: '(?<a>.)', is: output, text: '{{ a }}'}\n  - {regex: '(?<a>.)', is: output} #!",
        "  glob:\n  - '[a]'\n  - '[a' #!",
        "  phase: eval\n  manifest: it #!",
        "  phase: eval\n  name-comment: ' ' #!",
    ] {
        check(
            &format!(
                "suites: [{{paths: docs, dialect: it}}]\ndialects:\n it:\n  tags: [sh]\n{keys}\n"
            ),
            "",
        );
    }
}

#[test]
fn values_that_an_alias_or_a_merge_key_brings_in() {
    for config in [
        "suites:\n- paths: docs\n  lang: &name doc #!\n  dialect: *name\n",
        "suites:\n- &base {paths: docs, timeout: 1s}\n- <<: *base\n  timeout: s #!\n",
        "suites:\n- &base {paths: docs}\n- <<: *base\n  path_s: docs #!\n",
        "suites:\n- &base {paths: docs}\n- <<: *base\n  dialect: doc #!\n",
        "suites:\n- paths: docs\n  <<:\n    lang: sh\n    phase: sh #!\n",
    ] {
        check(config, "");
    }
}

#[test]
fn values_of_an_overlay() {
    for overlay in [
        "cases:\n  '*': ignore=\"a::b\"\n  ? a::b #!\n  : check\n",
        "cases: {\n  'a::*': {name: close, output: a},\n  '*': {matching: close}, #!\n}\n",
    ] {
        check(
            "suites: [{paths: docs, lang: sh, impl: 'sh {file}', overlay: more.yaml}]\n",
            overlay,
        );
    }
}
