//! How the `rustdoc` dialect makes a program of a block. The corpus tests compare it with rustdoc.

use crate::fakes::project;
use crate::support::{Project, Run};

fn listed(blocks: &[(&str, &str)]) -> Run {
    let blocks = blocks.iter().map(|(info, code)| format!("```{info}\n{code}\n```\n"));
    project(blocks.collect::<String>()).run("list a.md --dialect rustdoc --json").exits(0)
}

fn programs(codes: &[&str]) -> Vec<String> {
    listed(&Vec::from_iter(codes.iter().map(|code| ("", *code)))).each("/source")
}

#[test]
fn main_is_found_after_any_item() {
    let items = [
        "/* /* } */ { */",
        r####"const A: &str = r###"{"##"###; static B: &CStr = cr#"(""#;"####,
        "fn f<'a>(x: &'a u8) -> (char, u8) { ('{', b'}') }",
        "impl<F: Fn() -> u8> T<{ 1 }, F> for S<{ 2 }> {}",
        "fn never() -> ! { loop {} } fn typed() -> m! {} {}",
        "pub(crate) struct A(u8); const B: A = A { 0: 1 }; use a::{b, c}; union U { a: u8 }",
        "unsafe extern \"C\" { fn f(); } pub const unsafe extern \"C\" fn g() {}",
        "macro_rules! m { () => {} } macro_rules! n ( () => {} ); ::std::m!(); m! {}",
    ];
    let codes = items.map(|item| format!("{item}\nfn main() {{}}"));
    for (code, program) in codes.iter().zip(programs(&codes.each_ref().map(String::as_str))) {
        assert_eq!(program, format!("#![allow(unused)]\n{code}\n"));
    }
}

#[test]
fn a_main_beside_a_statement_is_wrapped_with_a_warning() {
    for statement in ["f();", ";", "if !(a) {}", "m!().f();", "unsafe {}", "const {}", "m!()"] {
        let run = listed(&[("", &format!("\nfn main() {{}}\n{statement}"))]);
        assert!(run.each("/source")[0].starts_with("#![allow(unused)]\nfn main() {\n"));
        run.says("this `main` is never called");
    }
}

#[test]
fn crates_leave_main_and_only_a_last_token_makes_it_return() {
    let found = programs(&["f(); // a\nextern crate b; g();", "Ok(()) // done", "f() // (())"]);
    assert_eq!(found[0], "#![allow(unused)]\nextern crate b;\nfn main() {\nf(); // a\n g();\n}\n");
    assert!(found[1].contains("_inner") && !found[2].contains("_inner"));
}

#[test]
fn code_that_does_not_lex_is_handed_over_and_any_depth_is_read() {
    let deep = format!("{}{}", "(-".repeat(100_000), ")".repeat(100_000));
    let found = programs(&["} fn f() {", "\"open", &deep]);
    assert_eq!(found[..2], ["} fn f() {\n", "\"open\n"]);
    assert!(found[2].ends_with("))\n}\n"));
}

#[test]
fn ignore_matches_the_target_triple() {
    let whole = format!("ignore-{}", target_tuple::TARGET);
    let run = listed(&[(&whole, ""), ("ignore-no-such", ""), ("ignore,ignore-no-such", "")]);
    assert_eq!(run.each("/skip"), [&format!("marked `{whole}`"), "null", "null"]);
}

#[test]
fn a_fence_that_rustdoc_cannot_read_is_a_case_if_it_says_rust() {
    let infos =
        ["rust title=\"do not ignore\"", "rust (ignore", "{rust, ignore}", "{python}", "(a"];
    let run = listed(&infos.map(|info| (info, "")));
    assert_eq!(run.each("/skip"), ["null", "null", "marked `ignore`"]);
}

#[test]
fn an_included_file_outside_the_project_is_an_error_and_earns_no_pass() {
    let block = |info: &str| format!("```{info}\ninclude_str!(\"../secret.txt\");\n```\n");
    let project = Project::new().file("secret.txt", "").file("book/book.toml", "");
    let project = project.file("book/a.md", block("ignore") + &block("compile_fail"));
    let run = project.report("book/a.md --dialect rustdoc --impl 'false {file}'").exits(2);
    assert!(!run.says("book/a.md:4").says("is outside the project").stdout.contains("\"pass\","));
}
