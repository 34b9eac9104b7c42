//! The presets on their real tools. Needs `node`, `gcc`, `clang`, `tcc`, `rustc` and a JDK.

use std::path::Path;

use crate::needs::JAVAC;
use crate::needs::Need::{Probe, Program};
use crate::support::{Project, Run};
use crate::{CorpusTest, ToolTest};

pub const TESTS: &[CorpusTest] = &[
    ("presets::node_tells_phases_and_lines", node_tells_phases_and_lines),
    ("presets::node_gives_the_world_of_node_file", node_gives_the_world_of_node_file),
    ("presets::gcc_serves_three_compilers", gcc_serves_three_compilers),
    ("presets::a_warning_has_its_option_as_code", a_warning_has_its_option_as_code),
    ("presets::rustc_runs_native_blocks", rustc_runs_native_blocks),
    ("presets::java_names_files_and_finds_main", java_names_files_and_finds_main),
    ("presets::each_works_in_the_sandbox", each_works_in_the_sandbox),
    ("presets::a_bare_tool_is_offered_its_preset", a_bare_tool_is_offered_its_preset),
];

pub const TOOL_TESTS: &[ToolTest] = &[
    (
        "presets::bash_blocks_run_on_bash",
        &[Program("bash"), Program("dash")],
        bash_blocks_run_on_bash,
    ),
    (
        "presets::java_runs_the_class_that_declares_main",
        &[JAVAC],
        java_runs_the_class_that_declares_main,
    ),
    (
        "presets::java_runs_a_compact_source",
        &[Probe("javac --release 25 -version")],
        java_runs_a_compact_source,
    ),
];

/// The verdict, the fence's words, the source, and the output if that is compared.
type Row<'a> = (&'a str, &'a str, &'a str, &'a str);

#[track_caller]
pub fn check(implementation: &str, rows: &[Row<'_>]) -> Run {
    let block = |(_, words, source, output): &Row<'_>| match *output {
        "" => format!("```{words}\n{source}\n```\n"),
        _ => format!("```{words}\n{source}\n```\n```output\n{output}\n```\n"),
    };
    let run = Project::new()
        .file("conform.yaml", format!("implementations: {{it: {{{implementation}}}}}"))
        .file("a.md", rows.iter().map(block).collect::<String>())
        .report("a.md --impl it --timeout 2m");
    let cases = Vec::from_iter(rows.iter().filter(|row| !row.1.contains("file=")));
    let verdicts = run.each("/results/0/verdict");
    assert_eq!(verdicts.len(), cases.len(), "{}", run.stderr);
    let wrong = Vec::from_iter(cases.iter().zip(verdicts).filter(|(row, it)| row.0 != it));
    assert!(wrong.is_empty(), "{implementation}: {wrong:#?}\n{}", run.stderr);
    let version = run.json()["implementations"][0]["version"].to_string();
    assert!(version.contains(|c: char| c.is_ascii_digit()), "{version}");
    run
}

fn node_tells_phases_and_lines(_: &Path) {
    let rows = [
        ("pass", "js", "process.exit(3)", ""),
        ("pass", "javascript", "console.log(typeof require, 6 * 7)", "function 42"),
        ("pass", "js parse", "1;\nlet a = ; //~ error SyntaxError \"Unexpected\"\n2;", ""),
        ("fail", "js eval fail", "let a = ;", ""),
        ("fail", "js parse fail", "null.a", ""),
        ("fail", "js check fail", "null.a", ""),
        ("fail", "js parse fail", "eval('(')", ""),
        ("pass", "js eval", "1;\nJSON.parse('{') //~ error SyntaxError", ""),
        (
            "pass",
            "js eval",
            "class Ebb extends Error {}\nthrow new Ebb('low') //~ error Ebb \"low\"",
            "",
        ),
        ("pass", "js eval", "setTimeout(async () => {\n  null.a //~ error TypeError\n})", ""),
        (
            "pass",
            "js eval",
            "1;\nrequire('fs').readFileSync('none') //~ error Error \"ENOENT\"",
            "",
        ),
        ("pass", "js eval", "throw 'low' //~? error \"low\"", ""),
        ("pass", "js eval", "process.emitWarning('old') //~? warning Warning \"old\"", ""),
        ("pass", "js", "process.on('uncaughtException', e => console.log(e));\nthrow 7", "7"),
        ("pass", "js exit=1", "process.exitCode = 1", ""),
        ("crash", "js eval fail", "process.kill(process.pid, 'SIGKILL')", ""),
        ("", "js file=b.mjs", "export const b = 2", ""),
        (
            "pass",
            "js",
            "import { b } from './b.mjs';\nconsole.log(await b, typeof require)",
            "2 undefined",
        ),
        ("pass", "js parse", "export {};\nprocess.exit(3)", ""),
        ("pass", "js parse", "export {};\nlet a = ; //~ error SyntaxError", ""),
        ("fail", "js eval fail", "export {};\nlet a = ;", ""),
        ("pass", "js eval", "await 1;\nnull.a //~ error TypeError", ""),
        ("pass", "mjs eval", "import './none.mjs' //~? error \"from case.mjs\"", ""),
        ("pass", "mjs parse fail", "with ({}) {}", ""),
        ("pass", "cjs parse fail", "export {}", ""),
    ];
    check("preset: node", &rows);
    // As a Node that does not look for a module's syntax.
    let older = "preset: node, program: node --no-experimental-require-module --no-experimental-detect-module";
    check(older, &rows[16..]);
}

fn node_gives_the_world_of_node_file(_: &Path) {
    let look = "console.log(Object.getOwnPropertyNames(globalThis).sort().join(), process.execArgv);\n\
                console.log(process.argv.slice(1), this, typeof module == 'object' && require.main == module);\n\
                Promise.resolve().then(() => console.log('job'));\n\
                process.nextTick(() => console.log('tick'));\n";
    let blocks =
        ["", "export {};\n"].map(|head| format!("```js\n{head}{look}```\n```output\n```\n"));
    let project = Project::new().file("a.md", blocks.concat());
    project.run("bless a.md --impl 'node {file}'").exits(0);
    assert_eq!(project.report("a.md --impl preset:node").exits(0).verdicts(), "pass pass");
}

fn gcc_serves_three_compilers(_: &Path) {
    let rows = [
        ("pass", "c check", "int half(int n) { return n / 2; }", ""),
        (
            "pass",
            "c",
            "#include <math.h>\n#include <stdio.h>\nint main(int n, char **a) { printf(\"%g\\n\", sqrt(n * 4)); }",
            "2",
        ),
        ("pass", "c check", "int f(void) {\n  return unknown; //~ error \"unknown\"\n}", ""),
        ("fail", "c eval fail", "int main(void) { return 1 }", ""),
        ("fail", "c eval fail", "int absent(void);\nint main(void) { return absent(); }", ""),
        ("fail", "c parse fail", "int main(void) { return 1; }", ""),
        ("pass", "c eval fail", "int main(void) { return 1; }", ""),
        ("pass", "c exit=3", "int main(void) { return 3; }", ""),
        ("pass", "c parse fail", "int (", ""),
    ];
    for program in ["gcc", "clang", "tcc"] {
        check(&format!("preset: gcc, program: {program}"), &rows).says("told apart");
    }
    for program in ["gcc -march=nope", "clang -Werror -Wnope"] {
        check(&format!("preset: gcc, program: {program}"), &[("crash", "c fail", "int a;", "")]);
    }
    let header = [("", "h file=a.h", "int a = ;", ""), ("fail", "c fail", "#include \"a.h\"", "")];
    check("preset: gcc", &header).says("its file `a.h` fails");
    let crash = "#pragma clang __debug parser_crash";
    check("preset: gcc, program: clang -fno-crash-diagnostics", &[("crash", "c fail", crash, "")]);
}

fn a_warning_has_its_option_as_code(_: &Path) {
    let warned = "void f(void) {\n  int idle; //~ warning Wunused-variable\n}";
    let program = "gcc -Wall -fdiagnostics-color=always -fdiagnostics-urls=always";
    check(&format!("preset: gcc, program: {program}"), &[("pass", "c", warned, "")]);
    let refused = "void f(void) {\n  int idle; //~ error Wunused-variable\n}";
    let format = |annotation: &str| {
        format!("#include <stdio.h>\nvoid f(void) {{ printf(\"%d\", \"\"); }} {annotation}")
    };
    for compiler in ["gcc", "clang"] {
        let rows = [("pass", "c", refused, ""), ("pass", "c error=Wformat", &format(""), "")];
        check(&format!("preset: gcc, program: {compiler} -Wall -Werror"), &rows);
        let rows = [("pass", "c", &*format("//~ warning Wformat"), "")];
        check(&format!("preset: gcc, program: {compiler} -Wall"), &rows);
    }
    // gcc's own spellings are codes too.
    check("preset: gcc, program: gcc -Wall", &[("pass", "c", &format("//~ warning Wformat="), "")]);
    let rows = [
        ("pass", "c", &*refused.replace("error W", "error Werror="), ""),
        ("pass", "c", &format("//~ error Werror=format="), ""),
        ("pass", "c error=Werror=format=", &format(""), ""),
    ];
    check("preset: gcc, program: gcc -Wall -Werror", &rows);
}

fn bash_blocks_run_on_bash() {
    let rows = [
        ("fail", "bash parse fail", "a=(1 2 3)", ""),
        ("pass", "bash exit=3", "if [[ 1 == 1 ]]; then exit 3; fi", ""),
        ("pass", "sh", "echo $0", "case.sh"),
    ];
    check("preset: sh", &rows);
    check("preset: sh, program: dash", &[("pass", "bash parse fail", "a=(1 2 3)", "")]);
}

fn java_runs_the_class_that_declares_main() {
    let demo =
        "class Demo { public static void main(String[] a) { System.out.println(1L << 40); } }";
    let others = [
        "class Again { void run() { Demo.main(new String[0]); } }",
        "class Again { double main = 1.5; void run(String[] a) { Runnable r = () -> {}; } }",
        "class Again { private static void main(String[] a) {} }",
        "interface Again { void main(String[] a); }",
    ];
    let sources = others.map(|other| format!("{other}\n{demo}"));
    check("preset: java", &sources.each_ref().map(|it| ("pass", "java", &**it, "1099511627776")));
}

fn java_runs_a_compact_source() {
    let rows = [
        ("pass", "java", "void main() { IO.println(42); }", "42"),
        (
            "pass",
            "java",
            "public record P(int a) {}\nvoid main() { IO.println(new P(1).a()); }",
            "1",
        ),
        ("pass", "java", "int a = 2; static void main(String[] a) { IO.println(3); }", "3"),
        ("pass", "java", "public class A {\nvoid main() { IO.println(4); }\n}", "4"),
        (
            "pass",
            "java eval",
            "void main() {\n  int a = 1 / 0; //~ error ArithmeticException\n}",
            "",
        ),
        ("fail", "java check fail", "void main() {}", ""),
    ];
    check("preset: java", &rows);
}

fn rustc_runs_native_blocks(_: &Path) {
    let rows = [
        ("pass", "rust", "fn f() -> u8 { unknown }", ""),
        ("pass", "rs", "fn main() { println!(\"{}\", 6 * 7) }", "42"),
        ("pass", "rust parse", "fn main() {\n  let a = ; //~ error \"expected\"\n}", ""),
        ("pass", "rust check", "fn main() {\n  let _: u8 = true; //~ error E0308\n}", ""),
        ("pass", "rust check", "pub fn f() {\n  let a = 1; //~ warning \"unused\"\n}", ""),
        ("fail", "rust check fail", "pub fn f() {}", ""),
        ("fail", "rust check fail", "fn main() { let a = ; }", ""),
        ("fail", "rust parse fail", "fn main() { unknown }", ""),
        ("fail", "rust eval fail", "fn main() { unknown }", ""),
        ("pass", "rust check error=E0554", "#![feature(never_type)]\nfn main() {}", ""),
        (
            "pass",
            "rust eval",
            "fn main() {\n  None::<u8>.expect(\"low\"); //~ error panic \"low\"\n}",
            "",
        ),
    ];
    check("preset: rustc", &rows);
    let broken = "preset: rustc, program: rustc -Ztreat-err-as-bug, env: {RUSTC_BOOTSTRAP: '1'}";
    check(broken, &[("crash", "rust check fail", "fn main() { unknown }", "")]);
}

fn java_names_files_and_finds_main(_: &Path) {
    let rows = [
        ("pass", "java", "class A { Unknown a; }", ""),
        (
            "",
            "java file=sea/Depth.java",
            "package sea;\nclass Depth { static int of() { return 42; } }",
            "",
        ),
        (
            "pass",
            "java",
            "package sea;\n/*\npublic class Not */\nclass Other {\n  public class Inner {}\n}\n\
             public final class Tide {\n  public static void main(String[] a) { System.out.println(\"é\" + Depth.of()); }\n}",
            "é42",
        ),
        (
            "pass",
            "java check",
            "class A {\n  int a = \"\"; //~ error compiler.err.prob.found.req \"incompatible\"\n}",
            "",
        ),
        ("fail", "java check fail", "class A { int a = ; }", ""),
        (
            "pass",
            "java parse",
            "class A {\n  int a = ; //~ error compiler.err.illegal.start.of.expr\n}",
            "",
        ),
        (
            "pass",
            "java eval",
            "class A {}\nclass B { public static void main(String[] a) {\n  Integer.parseInt(\"x\\ny\"); //~ error NumberFormatException \"input\"\n} }",
            "",
        ),
        (
            "pass",
            "java eval",
            "class A { String a = \"main\"; }\nclass B { public static void main(String[] a) {} }",
            "",
        ),
        ("crash", "java eval fail", "class A { void main(int a) {} }", ""),
    ];
    check("preset: java", &rows);
}

fn each_works_in_the_sandbox(_: &Path) {
    let writers = [
        ("python", "py", "open(PATH, 'w')"),
        ("node", "js", "require('fs').writeFileSync(PATH, '')"),
        (
            "gcc",
            "c",
            "#include <stdio.h>\nint main(void) { if (fopen(PATH, \"w\")) return 0; perror(0); return 1; }",
        ),
        ("rustc", "rust", "fn main() { std::fs::write(PATH, []).unwrap() }"),
        (
            "java",
            "java",
            "class A { public static void main(String[] a) throws Exception { new java.io.FileWriter(PATH); } }",
        ),
        ("sh", "sh", "touch PATH"),
    ];
    for (preset, tag, source) in writers {
        let project = Project::new();
        let outside = project.path("outside");
        let case = |words: &str, path: &Path| {
            format!("```{tag} {words}\n{}\n```\n", source.replace("PATH", &format!("{path:?}")))
        };
        let project =
            project.file("a.md", case("eval", Path::new("own")) + &case("eval fail", &outside));
        let run = project.report(&format!(
            "a.md --impl preset:{preset} --sandbox --memory-limit 1GiB --timeout 2m"
        ));
        assert_eq!(run.says("by the sandbox").verdicts(), "pass crash", "{preset}");
        assert!(!outside.exists(), "{preset}");
    }
}

fn a_bare_tool_is_offered_its_preset(_: &Path) {
    let tools = [
        ("python3", "py", "python"),
        ("node", "js", "node"),
        ("gcc", "c", "gcc"),
        ("rustc", "rust", "rustc"),
        ("java", "java", "java"),
        ("javac", "java", "java"),
    ];
    for (tool, tag, preset) in tools {
        let project = Project::new().file("a.md", format!("```{tag} fail\n(\n```\n"));
        let run = project.run(&format!("a.md --timeout 2m --impl {tool}"));
        run.exits(2).says(&format!("`--impl preset:{preset}`"));
    }
}
