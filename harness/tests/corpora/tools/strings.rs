//! The string methods of templates give what those of Python give. Needs `python3`.

use std::process::Command;

use serde_json::{Value, json};

use crate::ToolTest;
use crate::needs::PYTHON;
use crate::support::{Project, Run};

pub const TESTS: &[ToolTest] = &[
    ("strings::each_method_agrees_with_python", &[PYTHON], each_method_agrees_with_python),
    ("strings::the_table_has_every_method", &[PYTHON], the_table_has_every_method),
];

const TEXTS: [&str; 30] = [
    "",
    " ",
    "a",
    "abcabc",
    "aaa",
    "  a b  c ",
    "a,b,,c,",
    "-42",
    "+é",
    "007",
    "a.py",
    "_x1",
    "1x",
    "they're Bill's",
    "Title Case",
    "UPPER 1",
    "a\tbc\td\n\te",
    "a\r\nb\rc\n\nd\x0ce\u{2028}",
    "\x1fa\u{a0}b\u{85}",
    "Straße ẞ",
    "ΟΔΟΣ ΣΑΣ",
    "ǆa ǅ ﬁn ᾲ",
    "İı",
    "²①",
    "٣",
    "½Ⅷ",
    "三",
    "éa😀a",
    "ſꭰ ა",
    "a\u{301}\u{200b}",
];

/// Each is written in the same way in both languages, and is called on each text.
const CALLS: &str = "
    capitalize() | casefold() | lower() | upper() | swapcase() | title()
    isalnum() | isalpha() | isascii() | isdecimal() | isdigit() | isidentifier() | islower()
    isnumeric() | isprintable() | isspace() | istitle() | isupper()
    center(6) | center(7, 'é') | center(-1) | ljust(5) | ljust(5, '.') | rjust(5, '0') | zfill(5)
    count('a') | count('') | count('aa') | count('a', 1) | count('', 9) | count('a', -3, -1)
    find('a') | find('c', 3) | find('', 1) | find('', 4, 2) | find('a', None, -1) | find('a', -99)
    rfind('a') | rfind('a', 0, 3) | rfind('') | index('') | rindex('', 0, 2)
    startswith('a') | startswith(('x', ' ')) | startswith('b', 1) | startswith('', 1)
    endswith('c') | endswith(('y', ',')) | endswith('b', 0, 2) | endswith('', 3, 2)
    expandtabs() | expandtabs(3) | expandtabs(tabsize=0) | expandtabs(-1)
    format(1) | format_map({'k': 1}) | join(['x', 'y']) | join('xyz')
    strip() | lstrip() | rstrip() | strip('ac') | lstrip('a ') | rstrip(',c') | strip(None) | strip('')
    partition('b') | partition(', ') | rpartition('b') | rpartition('aa')
    removeprefix('a') | removeprefix('') | removesuffix('.py') | removesuffix('c')
    replace('a', 'xy') | replace('a', '', 1) | replace('', '-') | replace('', '-', 2) | replace('a', 'b', -1)
    split() | split(',') | split(',', 1) | split(None, 1) | split(maxsplit=0) | split(sep='aa')
    rsplit() | rsplit(',') | rsplit(',', 2) | rsplit(None, 1) | rsplit(maxsplit=0) | rsplit('aa')
    splitlines() | splitlines(True) | splitlines(keepends=True)
    translate(''.maketrans('ab', 'xé', 'c')) | translate(''.maketrans({'a': 'AA', 98: None}))
    maketrans('a', 'b')[97]
";

fn calls() -> Vec<&'static str> {
    CALLS.split(['|', '\n']).map(str::trim).filter(|it| !it.is_empty()).collect()
}

fn python(program: &str, argument: &Value) -> Value {
    let program =
        format!("import json, sys\ngiven = json.loads(sys.argv[1])\nprint(json.dumps({program}))");
    Run::of(Command::new("python3").args(["-c", &program, &argument.to_string()])).exits(0).json()
}

fn each_method_agrees_with_python() {
    let records = json!(TEXTS.map(|text| json!({"s": text}))).to_string();
    // One template may hold only so many calls.
    for calls in calls().chunks(40) {
        let results = Vec::from_iter(calls.iter().map(|call| format!("s.{call}"))).join(", ");
        let source = format!("{{{{ [{results}] | tojson }}}}");
        let dialect = json!({"read": "records", "lang": "text", "rules": {"source": source}});
        let config = json!({"dialects": {"calls": dialect}}).to_string();
        let project = Project::new().file("conform.yaml", config).file("a.json", &records);
        let ours = project.run("list a.json --dialect calls --json").exits(0).each("/source");
        let theirs = python(&format!("[[{results}] for s in given]"), &json!(TEXTS));
        for (row, text) in TEXTS.iter().enumerate() {
            let ours: Value = serde_json::from_str(&ours[row]).unwrap();
            for (column, call) in calls.iter().enumerate() {
                assert_eq!(ours[column], theirs[row][column], "{text:?}.{call}");
            }
        }
    }
}

fn the_table_has_every_method() {
    let names = Vec::from_iter(calls().into_iter().filter_map(|it| it.split('(').next()));
    let others =
        python("[it for it in dir(str) if it[0] != '_' and it not in given]", &json!(names));
    assert_eq!(others, json!(["encode"]));
}
