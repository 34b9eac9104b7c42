"""The pages that the browser tests open, each made by running `conform` on a small suite."""

import atexit
import functools
import json
import os
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent
CONFORM = Path(os.environ.get("CONFORM", HERE.parents[2] / "target/debug/conform")).resolve()
MANY = 10_000

# Each case is a shell script, which the two implementations run with their own name in $WHO.
SPEC = """# Tides

## Ebb

<!-- rule: ebb.falls -->
The water falls.

```toy eval name=agreed
echo low
```
```output
low
```

```toy eval name=split
echo $WHO
```
```output
north
```

## Flood

```toy check name=both-wrong
exit 1 # barnacle
```
"""
AGREED, SPLIT, BOTH_WRONG = "a::ebb::agreed", "a::ebb::split", "a::flood::both-wrong"
OLD, NEW, NEWER = (f"main::main::{name}" for name in ["old", "new", "newer"])

FALDERAL = """# Echoes

    -> Tests for functionality "Echo"

    | echo one
    = one

    | echo two
    = three

The end.
"""
GAPS = """# Words

```ebnf
word = 'a' | 'b'
```

<!-- rule: short -->
A word must be short.
```toy
a
```

<!-- rule: long -->
It is never \\<b>long\\</b>.
"""
ENGINE = """#!/bin/sh
line=$(grep -n wrong $2 | cut -d: -f1)
printf 'SyntaxError: parse error (line %s)\\n    at [anon] (case.js:%s) internal\\n' $line $line >&2
exit 1
"""

scratch = tempfile.TemporaryDirectory()
atexit.register(scratch.cleanup)
folder = Path(scratch.name)


def write(files: dict[str, str]) -> None:
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(content)
        (folder / path).chmod(0o755)


write({name: f'#!/bin/sh\nWHO={name}\n. "$2"\n' for name in ["north", "south", "west"]})


def page(name: str, arguments: str, status: int) -> str:
    """The URL of the page that `conform` writes with these arguments."""
    command = [str(CONFORM), *arguments.split(), "--report", f"html={name}.html"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return (folder / f"{name}.html").as_uri()


@functools.cache
def of_run(name: str, markdown: str) -> str:
    (folder / f"{name}.md").write_text(markdown)
    return page(name, f"{name}.md --lang toy --impl ./north --impl ./south", 1)


def of_many(
    name: str, markdown: str, line_of: Callable[[int], int], path_of: Callable[[int], str] = lambda n: "big.md"
) -> str:
    """A report with only the required fields, in which the last case is the one disagreement."""

    def case(n: int) -> dict[str, object]:
        verdicts = {"north": "pass", "south": "fail" if n == MANY - 1 else "pass"}
        results = [{"implementation": who, "verdict": verdict} for who, verdict in verdicts.items()]
        place = {"path": path_of(n), "line": line_of(n), "section": f"s{n}"}
        return {"id": f"big::s{n}::c", "phase": "check", "informative": False, "results": results, **place}

    document = {"id": "big", "path": "big.md", "title": "Big", "informative": False, "markdown": markdown}
    report = {
        "format": 1,
        "complete": True,
        "implementations": [{"name": "north"}, {"name": "south"}],
        "documents": [{**document, "front_matter": {}, "sections": [], "rules": []}],
        "cases": [case(n) for n in range(MANY)],
    }
    (folder / f"{name}.json").write_text(json.dumps(report))
    return page(name, f"report {name}.json", 0)


@functools.cache
def of_files() -> str:
    """A run of a suite of files, in which `strict` finds an error in the prelude of one file."""
    files = {f"test/{area}/{topic}/{n}.js": "" for area in ["sums", "texts"] for topic in "ab" for n in range(6)}
    files["test/sums/a/0.js"] = "features: [carry]\n---*/\n// abacus"
    files["test/sums/a/1.js"] = "features: [carry]\nnegative: parse\n---*/\n// refused"
    texts = {path: f"/*---\nesid: x\n{text or '---*/'}\n" for path, text in files.items()}
    refuse = "grep -q {} $2 && echo 'case.js:{}:1: error[E1]: no' >&2 && exit 1\n"
    texts["lax"] = "#!/bin/sh\n" + refuse.format("refused", "'$(wc -l < $2)'") + "exit 0\n"
    texts["strict"] = texts["lax"].replace("exit 0", refuse.format("abacus", 2) + "exit 0")
    texts |= {"harness/assert.js": "// keel\n// mast\n", "harness/sta.js": "// sail\n"}
    texts["variants.yaml"] = (HERE / "variants.yaml").read_text()
    write(texts)
    return page(
        "files",
        "test --config variants.yaml --dialect variants --impl ./lax --impl ./strict --report json=files.json",
        1,
    )


def of_many_files(count: int) -> str:
    """The run of `of_files`, with its failing file copied into folders of 100."""
    report = json.loads((folder / "files.json").read_text())
    patterns = [json.dumps(it) for it in [report["documents"][0], report["cases"][:2]]]
    report["documents"], report["cases"] = [], []
    for n in range(count):
        document, cases = (
            json.loads(
                it.replace("sums/a/0", f"area-{n // 2000}/topic-{n // 100}/{n}").replace(
                    "abacus", f"bead{n}{'.' * 540}"
                )
            )
            for it in patterns
        )
        report["documents"].append(document)
        report["cases"] += cases
    (folder / "many-files.json").write_text(json.dumps(report))
    return page("many-files", "report many-files.json", 0)


@functools.cache
def of_book() -> str:
    """A run of three implementations. The baseline knows one of the three failures of `south`."""
    deep = "book/listings/chapter-the-first/listing-the-second/source/main.sh"
    example = "```toy eval name={0}\necho $WHO | tr a-z A-Z\n```\n```output\nNORTH\n```\n\n"
    write(
        {
            deep: "true # kelp\n",
            "book/my notes.md": "# Notes\n\n" + "Words.\n\n" * 40 + "## Adding up {#custom}\n\n```toy check\n:\n```\n",
            "book/main.md": "# Main\n\n[spaced](my%20notes.md) [anchored](my%20notes.md#custom)\n\n"
            + example.format("old"),
        }
    )
    implementations = "--lang toy --impl ./north --impl ./south --impl ./west"
    implementations += "".join(f" --baseline {name}.yaml" for name in ["north", "south", "west"])
    page("book", f"book {implementations} --update-baseline", 0)
    with open(folder / "book/main.md", "a") as main:
        main.write(example.format("new") + example.format("newer") + "Words.\n\n" * 40)
        main.write(f"```toy check name=listed\n{{{{#include {deep.removeprefix('book/')}}}}}\n```\n\n")
        main.write('```json\n{"plankton": 1}\n```\n\n<div>\n```toy check\n: brine\n```\n</div>\n')
    return page("book", f"book {implementations}", 1)


@functools.cache
def of_falderal() -> str:
    write({"chapter.md": FALDERAL})
    return page("chapter", "chapter.md --dialect falderal --impl ./north", 1)


@functools.cache
def of_gaps() -> str:
    """A spec in which one rule, one requirement and one alternative have no case."""
    write({"gaps.md": GAPS})
    return page("gaps", "gaps.md --impl grammar", 0)


@functools.cache
def of_test262() -> str:
    """Two long files, in which the engine finds an error. It counts the lines of the harness too."""
    source = "/*---\nflags: [onlyStrict]\n---*/\n" + "var fine;\n" * 36 + "let wrong;\n" + "var fine;\n" * 3
    write(
        {
            "262/harness/assert.js": "//\n" * 200,
            "262/harness/sta.js": "//\n" * 5,
            "262/test/a.js": source,
            "262/test/b.js": source.replace("var fine;\n", "", 1),
            "engine": ENGINE,
        }
    )
    return page("262", "262/test --dialect test262 --impl ./engine", 1)


@functools.cache
def of_findings() -> str:
    """What `explore` finds where one implementation adds a space to the 25th line of some outputs."""
    count = "#!/bin/sh\nseq 24\ngrep -qx '[ab]' $2 && echo end || echo 'end{}'\n"
    lines = "".join(f"{n}\n" for n in range(1, 25))
    cases = "".join(f"```toy\n{source}\n```\n```output\n{lines}end\n```\n" for source in "ab")
    write({"tidy": count.format(" of it"), "loose": count.format(" of  it"), "counts.md": cases})
    return page("findings", "explore counts.md --allow-unconfined --seed 1 --runs 20 --impl ./tidy --impl ./loose", 1)
