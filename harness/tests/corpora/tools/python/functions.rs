//! A function of Python or of JavaScript as a server.

use std::fs;

use crate::ToolTest;
use crate::needs::{NODE, PYTHON};
use crate::support::{Project, Run, conform_in, repository};

pub const TESTS: &[ToolTest] = &[
    ("functions::the_example_passes_its_spec", &[PYTHON, NODE], the_example_passes_its_spec),
    ("functions::python_fails_wrong_claims", &[PYTHON], || check("python3", "py", IN_PYTHON)),
    ("functions::node_fails_wrong_claims", &[NODE], || check("node", "cjs", IN_JAVASCRIPT)),
];

const IN_PYTHON: &str = "from sys import stdout
from conform_serve import serve
def parse(text):
    if '(' in text: raise ValueError('open')
def run(text):
    if '!' in text: raise ValueError('trap')
    if '?' in text: raise KeyError('bug')
    stdout.buffer.write('é\\n'.encode())
    return [len(text)] if '[' in text else text
serve(parse=parse, eval=run, rejects=[ValueError])
";

const IN_JAVASCRIPT: &str = "const { serve } = require('./conform_serve.cjs');
class ValueError extends Error {}
const parse = (text) => { if (text.includes('(')) throw new ValueError('open'); };
async function run(text) {
  if (text.includes('!')) throw new ValueError('trap');
  if (text.includes('?')) throw new TypeError('bug');
  console.log('é');
  return text.includes('[') ? [text.length] : text;
}
serve({ parse, eval: run, rejects: ValueError });
";

fn library(extension: &str) -> (String, String) {
    let name = format!("conform_serve.{extension}");
    let text = Project::new().run(&format!("show {name}")).exits(0).stdout;
    (name, text)
}

fn the_example_passes_its_spec() {
    let folder = repository().join("examples/server/function");
    for (name, text) in ["py", "cjs"].map(library) {
        assert_eq!(fs::read_to_string(folder.join(name)).unwrap(), text);
    }
    let run = Run::of(conform_in(&folder).args(["--deny-warnings", "--timeout=2m"])).exits(0);
    assert_eq!(run.stdout.matches("\n3 passed on").count(), 2, "{}", run.stdout);
}

fn check(program: &str, extension: &str, function: &str) {
    let cases = [
        ("\nü\n```\n```output\né\nü", "pass"),
        ("\na\n```\n```output\na", "fail"),
        ("\n[\n```\n```output\né\n[2]", "pass"),
        ("parse fail error=ValueError message=open\n(", "pass"),
        ("eval fail\n(", "fail"),
        ("parse fail\n!", "fail"),
        ("eval fail\n!", "pass"),
        ("eval fail\n?", "crash"),
        ("check\na", "skip"),
        ("file=other.toy\n```\n```toy eval fail\n!", "skip"),
    ];
    let (name, text) = library(extension);
    let project = Project::new()
        .file("a.md", cases.map(|(case, _)| format!("```toy {case}\n```\n")).concat())
        .file(&name, text)
        .file(&format!("own.{extension}"), function);
    let run =
        project.report(&format!("a.md --impl 'server:{program} own.{extension}' --timeout 2m"));
    let misspelt =
        function.replace("parse=parse", "parse=None").replace("{ parse,", "{ parse: undefined,");
    let project = project.file(&format!("own.{extension}"), misspelt);
    project
        .run(&format!("a.md --impl 'server:{program} own.{extension}'"))
        .exits(2)
        .says("a function for");
    assert_eq!(run.exits(1).verdicts(), cases.map(|(_, verdict)| verdict).join(" "));
}
