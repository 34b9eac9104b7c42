//! A condition or a template gets each field that it reads.

use crate::support::{Project, Run};

fn run(rule: &str) -> Run {
    let config = format!("dialects: {{mine: {{tags: [toy], rules: [{rule}]}}}}\n");
    let project = Project::new().file("conform.yaml", config).file("a.md", "```toy\ntrue\n```\n");
    project.report("a.md --dialect mine --impl 'sh {file}'")
}

#[test]
fn a_field_is_read_through_a_slice() {
    let conditions =
        ["text[:2] == 'tr'", "(text ~ tag) [1:] | length == 7", "'y' in [info.lower()[-1:]]"];
    for condition in conditions {
        let run = run(&format!("{{when: \"{condition}\", words: fail}}"));
        assert_eq!(run.verdicts(), "fail", "{condition}");
    }
    assert_eq!(run("{source: 'echo {{ text[1:3] }}', output: ru}").verdicts(), "pass");
    run("{when: 'txet[:2]', words: fail}").exits(2).says("there is no field `txet`");
}
