//! Each notation is read, and printed again in one plain notation.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{begins_with_production, core_rules, fragment_of, read};
use crate::syntax::Expression;
use crate::{Braces, Brackets, Notation};

fn shown(expression: &Expression) -> String {
    let each =
        |items: &[Expression], glue: &str| Vec::from_iter(items.iter().map(shown)).join(glue);
    match expression {
        Expression::Literal { text, is_caseless } => {
            format!("{}{text:?}", if *is_caseless { "i" } else { "" })
        }
        Expression::Class(ranges) => {
            let range = |it: &std::ops::RangeInclusive<char>| match it.start() == it.end() {
                true => it.start().escape_default().to_string(),
                false => format!("{}-{}", it.start().escape_default(), it.end().escape_default()),
            };
            format!("[{}]", String::from_iter(ranges.iter().map(range)))
        }
        Expression::Name { name, arguments, .. } if arguments.is_empty() => name.replace(' ', "_"),
        Expression::Name { name, arguments, .. } => format!("{name}<{}>", each(arguments, ", ")),
        Expression::Sequence(items) if items.len() == 1 => shown(&items[0]),
        Expression::Sequence(items) => format!("({})", each(items, " ")),
        Expression::Choice(items) => format!("({})", each(items, " | ")),
        Expression::Repeat { item, min, max } => match (min, max) {
            (0, Some(1)) => format!("{}?", shown(item)),
            (0, None) => format!("{}*", shown(item)),
            (1, None) => format!("{}+", shown(item)),
            _ => format!("{}{{{min},{max:?}}}", shown(item)),
        },
        Expression::Except { item, except } => format!("({} - {})", shown(item), shown(except)),
        Expression::Prose { text, .. } => format!("PROSE«{text}»"),
        Expression::Unreadable { text, .. } => format!("BAD«{text}»"),
    }
}

fn reading(text: &str, notation: &Notation) -> Vec<String> {
    let reading = read(&[fragment_of(text, "a.md", false)], notation, &[]).remove(0);
    let productions = reading.productions.iter().map(|it| {
        let branches = Vec::from_iter(it.branches.iter().map(|it| shown(&it.expression)));
        let sign = if it.is_increment { "+=" } else { "=" };
        format!("{} {} {sign} {}", it.location.line, it.name, branches.join(" | "))
    });
    productions.chain(reading.strays.iter().map(|it| format!("{} stray", it.line))).collect()
}

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    assert_eq!(reading(text, &Notation::default()), expected);
    assert_eq!(reading(&text.replace('\n', "\r\n"), &Notation::default()), expected);
}

#[test]
fn every_sign_and_ending_gives_the_same() {
    for sign in ["=", "::=", ":", ":=", "->", "→"] {
        for end in ["", " .", ".", " ;", ";"] {
            for comma in [" ", ", "] {
                let text = format!(
                    "s {sign} t{comma}[t]{comma}{{'b'}}\n  | \"c\"+{end}\nt\n {sign} 'a'?{end}\n"
                );
                check(&text, &[r#"1 s = (t t? "b"*) | "c"+"#, r#"3 t = "a"?"#]);
            }
        }
    }
    check("a = 'x'; b = a. c = b", &[r#"1 a = "x""#, "1 b = a", "1 c = b"]);
}

#[test]
fn ranges_and_classes() {
    for range in [
        "'a'..'z'",
        r#""a" ... "z""#,
        "'a' … 'z'",
        "[a-z]",
        "[#x61-#x7A]",
        "#x61..#x7a",
        "'a' - 'z'",
        "'a' | ... | 'z'",
        "(`a` | … | `z`)",
    ] {
        check(&format!("s = {range}"), &["1 s = [a-z]"]);
    }
    check(
        r#"s ::= [eE] [+-]? [0-9_] ["'] [ \t] [01]"#,
        &[r#"1 s = ([Ee] [+-]? [0-9_] [\"\'] [\t ] [0-1])"#],
    );
    check(
        r#"s ::= '"' [^"\\] '"' | ~'a'"#,
        &[r#"1 s = ("\"" [\u{0}-!#-[]-\u{10ffff}] "\"") | ([\u{0}-\u{10ffff}] - "a")"#],
    );
    check(
        "s = [else-part] [sufix] [ ']' ] [0-9]\nelse-part = 'e'",
        &[r#"1 s = (else-part? sufix? "]"? [0-9])"#, r#"2 else-part = "e""#],
    );
}

#[test]
fn quotes_with_escapes_and_without() {
    check(
        r#"s = '\n' '\'' '\' ''' "\\" '\x' '\u0041' `\n` "" “q”"#,
        &[r#"1 s = ("\n" "'" "\\" "'" "\\" "\\x" "A" "\\n" () "q")"#],
    );
}

#[test]
fn comments_and_prose() {
    let text = "(* one\n two *)\n# three\ns = a // it's four\n | b -- five\n | c ; six\n | /* empty */\n\
                a = /* a letter */ .\nb = <anything but '>'>\nc = ? a digit ? | /[0-9]/\n";
    check(
        text,
        &[
            "4 s = a | b | c | ()",
            "8 a = PROSE«/* a letter */»",
            "9 b = PROSE«<anything but '>'>»",
            "10 c = PROSE«? a digit ?» | PROSE«/[0-9]/»",
        ],
    );
    check(
        "s = 'a'\nNote: these are not ordered\n\nt = 'b'\n\nThat's all of it.\n",
        &[r#"1 s = "a""#, r#"4 t = "b""#, "2 stray", "6 stray"],
    );
}

#[test]
fn iso_with_names_of_several_words() {
    let text = "odd digit = '1' | '3';\nlong number = 3 * odd digit, {odd digit}-, digit - '0';\n";
    check(
        text,
        &[
            r#"1 odd digit = "1" | "3""#,
            r#"2 long number = (odd_digit{3,Some(3)} odd_digit+ (digit - "0"))"#,
        ],
    );
}

#[test]
fn w3c_with_numbers_and_constraints() {
    let text = "[1] tag ::= '<' (a-b)+ #x20 [WFC: Known]\n[2a] a ::= [a-z]{2,4}\n[3] b ::= [xyz]";
    check(text, &[r#"1 tag = ("<" (a - b)+ " ")"#, "2 a = [a-z]{2,Some(4)}", "3 b = [x-z]"]);
}

#[test]
fn bnf_with_quotes_and_without() {
    check(
        "<s> ::= \"if\" <long name> NUMBER | \"\"\n<long name> ::= <any letter> | <long nam>",
        &[r#"1 s = ("if" long_name NUMBER) | ()"#, "2 long name = PROSE«<any letter>» | long_nam"],
    );
    check(
        "<s> ::= digit + <s> | no\ndigit ::= 0 | 1",
        &[r#"1 s = (digit "+" s) | "no""#, r#"2 digit = "0" | "1""#],
    );
    let bare = "<print> ::= print <e> ; | <e> := <e> <= 1\n<e> ::= ( <e> ) | <e> (+ | -) <e>* | <empty>\n  | [ - ] <e> || <e>";
    check(
        bare,
        &[
            r#"1 print = ("print" e ";") | (e ":=" e "<=" "1")"#,
            r#"2 e = ("(" e ")") | (e ("+" | "-") e*) | () | ("-"? e "||" e)"#,
        ],
    );
}

#[test]
fn yacc_antlr_and_textbooks() {
    check(
        "list\n  : | list ITEM\n  ;\nfragment ITEM : '\\\\' . | .\n  ;\ntop:\n  | list\n  | ITEM",
        &[
            "1 list = () | (list ITEM)",
            r#"4 ITEM = ("\\" [\u{0}-\u{10ffff}]) | [\u{0}-\u{10ffff}]"#,
            "6 top = list | ITEM",
        ],
    );
    check("E → T E'\nE' → '+' T E' | ε", &["1 E = (T E')", r#"2 E' = ("+" T E') | ()"#]);
}

#[test]
fn parameters_and_a_stated_notation() {
    let notation = Notation {
        brackets: Some(Brackets::Group),
        braces: Some(Braces::Group),
        comment: Some("%".to_owned()),
    };
    let text = "s : List<['a' | s], ','> {s s} % note\nList<T, S> : T [S T]*";
    assert_eq!(
        reading(text, &notation),
        [r#"1 s = (List<("a" | s), ","> (s s))"#, "2 List = (T (S T)*)"]
    );
}

#[test]
fn what_is_not_understood_costs_only_its_alternative() {
    check(
        "s = !'a' t | 'b' ) 'c' | t $ | .*? | 'ok' | ('d'\nt =",
        &[
            r#"1 s = (BAD«!'a'» t) | BAD«'b' ) 'c'» | (t BAD«$») | BAD«.*?» | "ok" | BAD«('d'»"#,
            "2 t = BAD«t =»",
        ],
    );
    for deep in [
        "(".repeat(100_000),
        format!("'a'{}", "?".repeat(100_000)),
        "'a' - ".repeat(100_000),
        "~".repeat(100_000),
    ] {
        assert!(reading(&format!("s = {deep}"), &Notation::default())[0].starts_with("1 s = BAD«"));
    }
}

#[test]
fn abnf_is_recognised_without_its_tag() {
    let text = "  s = 1*2\"a\" *( %s\"B\" / %x30-39 ) ; note\n      [ %d13.10 ] 3t 0<none>\n  s =/ <a word> / %xD000-DFFF\n";
    check(
        text,
        &[
            r#"1 s = (i"a"{1,Some(2)} ("B" | [0-9])* "\r\n"? t{3,Some(3)} ())"#,
            r"3 s += PROSE«<a word>» | [\u{d000}-\u{d7ff}]",
        ],
    );
    assert_eq!(core_rules().len(), 16);
}

#[test]
fn taking_away_what_is_not_understood_accepts_nothing() {
    check(
        "s = t - <a keyword> | ~(t | $) | [^NL] | t { , t }\nt = 'a'\nNL = '\\n'",
        &[
            "1 s = BAD«t - <a keyword>» | BAD«~(t | $)» | BAD«[^NL]» | (t (BAD«,» t)*)",
            r#"2 t = "a""#,
            r#"3 NL = "\n""#,
        ],
    );
}

#[test]
fn a_dot_ends_productions_or_is_any_character() {
    check(
        "s <- e / 'a'\ne <- '!' .\nt <- s",
        &[r#"1 s = e | "a""#, r#"2 e = ("!" [\u{0}-\u{10ffff}])"#, "3 t = s"],
    );
    check(
        "s = n . n | 0 .\nn = .\nt = s . This is only a remark\nu = t .",
        &[r#"1 s = (n BAD«.» n) | "0""#, "2 n = ()", "3 t = s", "4 u = t", "3 stray"],
    );
}

#[test]
fn no_semicolon_hides_terms() {
    check("s = t ; t\nt = 'a'\n; u = t", &["1 s = (t BAD«;» t)", r#"2 t = "a""#]);
    check("<s> ::= \"a\" <s> ; <s> | \"b\"", &[r#"1 s = ("a" s ";" s) | "b""#]);
    check(
        "s = t; not read\nt = 'a'; (* a (* b *) c *)\nu = t;",
        &["1 s = t", r#"2 t = "a""#, "3 u = t", "1 stray"],
    );
}

#[test]
fn a_production_without_a_terminator_ends_where_its_terms_do() {
    check(
        "s ::= t |\n\nu\nThese are not ordered at all\nt ::= 'a' u ::= 'b'\n  ::= 'c'\n  ::= 'd'",
        &["1 s = t | u", r#"5 t = "a""#, r#"5 u = "b" | "c" | "d""#, "4 stray"],
    );
    check(
        "s: 'a' t\nNote: these are not ordered\nt: 'b'",
        &[r#"1 s = ("a" t)"#, r#"3 t = "b""#, "2 stray"],
    );
}

#[test]
fn a_first_bar_follows_an_empty_alternative_only_where_one_is_meant() {
    check("s:\n  | 'a'\n  ;", &[r#"1 s = () | "a""#]);
    check("s ::= | 'a'", &[r#"1 s = () | "a""#]);
    check("s: | 'a' | ','.s+", &[r#"1 s = "a" | (s ("," s)*)"#]);
    check("s ::= | 'a'\n  | 'b'", &[r#"1 s = "a" | "b""#]);
}

#[test]
fn the_marks_of_parser_generators_are_passed_and_their_code_is_not() {
    check(
        "e : l = e '+'\n    r+=e # Sum\n  | {p()}? W | W { $$ = $1; } | '-' e %prec NEG ;\nW : ' ' -> channel(HIDDEN) ;",
        &[r#"1 e = (e "+" e) | (BAD«{p()}?» W) | (W BAD«{ $$ = $1; }») | ("-" e)"#, r#"4 W = " ""#],
    );
    check(
        "?s: \"a\"i /b\\// s -> pair\n  | /c/i | /d/\n%import common.WS\n!t: s",
        &[r#"1 s = (i"a" PROSE«/b\//» s) | PROSE«/c/i» | PROSE«/d/»"#, "4 t = s", "3 stray"],
    );
    check("s = { \"a\" ~ s }", &[r#"1 s = BAD«{ "a" ~ s }»"#]);
}

#[test]
fn brackets_can_list_members() {
    check(
        "@root S -> [`b` `B`] [`a`-`f` T]{1..=2}[^note]\nT -> `x`{1..6}",
        &[r#"1 S = (("b" | "B") ([a-f] | T){1,Some(2)})"#, r#"2 T = ("x" BAD«{1..6}»)"#],
    );
    check("s = ['a'-'z' '_'] ['-']", &[r#"1 s = (([a-z] | "_") "-"?)"#]);
}

#[test]
fn terminals_without_quotes_beside_plain_names() {
    check(
        "stat ::= ‘;’ | do stat end | while Name `=´ exp",
        &[r#"1 stat = ";" | ("do" stat "end") | ("while" Name "=" exp)"#],
    );
    check(
        "E → E + T | T\nT → ( E ) | a",
        &[r#"1 E = (E "+" T) | T"#, r#"2 T = ("(" E ")") | "a""#],
    );
    check(
        "S:\n  if ( Op ) S\n  Op : [S]\nOp: one of\n  + += up\n",
        &[r#"1 S = ("if" "(" Op ")" S) | (Op ":" S?)"#, r#"4 Op = "+" | "+=" | "up""#],
    );
    check("<b> ::= { {<b>}* } | <b> [ <b> ]", &[r#"1 b = ("{" b** "}") | (b "[" b "]")"#]);
}

#[test]
fn abnf_with_bars_or_beside_a_tagged_fragment() {
    check("s = \"a\" *( s | \"b\" )", &[r#"1 s = (i"a" (s | i"b")*)"#]);
    let fragments =
        [fragment_of("s = t", "a.abnf", true), fragment_of("t = \"a\" DIGIT", "add", false)];
    assert!(read(&fragments, &Notation::default(), &[])[1].productions[0].is_abnf);
}

#[test]
fn a_slash_alone_does_not_make_abnf() {
    check(r#"s = "let" / "var""#, &[r#"1 s = "let" | "var""#]);
    check(r#"s = "a" /* x */ "b" // note"#, &[r#"1 s = ("a" "b")"#]);
    check(r#"s = "a" / DIGIT+"#, &[r#"1 s = "a" | DIGIT+"#]);
    check(r#"s = "a" / DIGIT"#, &[r#"1 s = i"a" | DIGIT"#]);
}

#[test]
fn letters_in_brackets_are_a_name_unless_they_are_plainly_a_list() {
    check(
        "s = [sign] [ws] [opt] [0-9]+ [abc] [fFdD] [bfnrt]?",
        &["1 s = (sign? ws? opt? [0-9]+ [a-c] [DFdf] [bfnrt]?)"],
    );
}

#[test]
fn a_comment_alone_in_brackets_is_prose_and_a_cut_is_not_read() {
    check("s = 'a' { /* any */ } ( /* one */ s )", &[r#"1 s = ("a" PROSE«/* any */»* s)"#]);
    check("s: 'x' ~ (s) | 'y'  ; | 'z'", &[r#"1 s = ("x" BAD«~» s) | "y" | "z""#]);
}

#[test]
fn a_block_of_code_or_settings_is_no_grammar() {
    let grammars = [
        "letter = 'a'..'z'",
        "(* top *)\nfile = { item }",
        "a = b | c",
        "stop: 'stop' label",
        "<a> ::= b",
        "name = 'n'\npair = name name",
        "item\n  = 'a' [ b ]",
        "n = 1*( DIGIT / %x5F )",
    ];
    let others = [
        "x = 1",
        "x = y",
        "name = 'Ann'",
        "key: value",
        "error: no such file",
        "x = f(a) | g(b)",
        "let x = a | 1",
        "$ ls\na = b | c",
        "x = [1, 2]",
        "total = a + b",
        "line = '-' * width",
        "x = a if b else 'c'",
        "error: expected ';' here",
        "KeyError: no key 'a'",
        "run: cat log | grep error",
        "script: |\n  make",
        "'+' '-'",
        "",
    ];
    for (texts, expected) in [(&grammars[..], true), (&others[..], false)] {
        for text in texts {
            assert_eq!(begins_with_production(text, &Notation::default()), expected, "{text}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_text_panics(text in r#"(a = |<a> ::= |a : )([-a1é\n =|;.,'"`‘’⟨⟩…<>()\[\]{}*+?~!^%\\/]|#x|\\u|\\p|%x|\(\*){0,24}"#) {
        begins_with_production(&text, &Notation::default());
        for is_abnf in [false, true] {
            let readings = read(&[fragment_of(&text, "a.md", is_abnf)], &Notation::default(), &[]);
            prop_assert!(readings[0].productions.len() + readings[0].strays.len() > 0);
        }
    }
}
