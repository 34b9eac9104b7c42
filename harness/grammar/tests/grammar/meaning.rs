//! What productions, tokens and reserved words accept, and what a rejection says.

use conform_grammar::{Answer, Error, GaveUp, Grammar, Layer, Reserved, Settings, Text};

use crate::{NO_LIMITS, check, exactly, fragment, grammar, recogniser, rejection, spaced};

const NAME: (&str, &str) = ("NAME", "[a-z]+");

#[test]
fn the_order_of_alternatives_and_the_side_of_recursion_do_not_matter() {
    let it = recogniser("s = 'a' | 'a' 'b' | s '+' s | '-' s", Settings::default());
    check(&it, &["a", "ab", "-a+ab+--a"], &["", "b", "a+", "a b"]);
}

#[test]
fn a_line_end_can_be_both_skipped_and_a_token() {
    let it = recogniser("s = { NAME '=' NAME NL }", spaced(&[NAME, ("NL", r"\n")]));
    check(&it, &["a = b\n", "\n\na =\n b # why\n\n c = d\n"], &["a = b", "a = b c = d\n"]);
}

#[test]
fn a_token_takes_its_longest_match_and_skips_nothing() {
    let text = "s = PAIR | NUMBER NUMBER\nPAIR = NUMBER ':' digit\nNUMBER = digit { digit }\ndigit = '0'..'9'";
    check(&recogniser(text, spaced(&[])), &["1 2", "12:3"], &["12", "1 :2", "1:23"]);
}

#[test]
fn without_skip_a_name_in_capitals_is_no_token() {
    let text = "s = NUMBER NUMBER\nNUMBER = '0'..'9' { '0'..'9' }";
    check(&recogniser(text, Settings::default()), &["12"], &["1", "1 2"]);
    let lexical = Settings { lexical: Some("^NUMBER$".to_owned()), ..Settings::default() };
    check(&recogniser(text, lexical), &[], &["12"]);
}

#[test]
fn a_keyword_does_not_run_into_a_name() {
    let it = recogniser("s = 'let' NAME '=' 'not' NAME", spaced(&[NAME]));
    check(&it, &["let a=not b"], &["leta = not b", "let a = notb", "let é = not b"]);
}

#[test]
fn a_token_is_no_reserved_word_unless_it_spells_it_out() {
    let text = "s = 'if' NAME | 'on' | '?' FLAG | '!' SWITCH\nFLAG = 'on' | 'off'";
    let settings = spaced(&[NAME, ("SWITCH", r"\b(on|[a-z]+)")]);
    let it = recogniser(text, settings.clone());
    check(&it, &["if iffy", "if off", "? on", "! on"], &["if if", "if on", "! if"]);
    assert_eq!(rejection(&it, "if on").hint.unwrap(), "`on` is reserved, so it is no NAME");

    let listed = Settings { reserved: Reserved::Words(vec!["x".to_owned()]), ..settings.clone() };
    check(&recogniser(text, listed), &["if if"], &["if x"]);
    let named = Settings { reserved: Reserved::Production("FLAG".to_owned()), ..settings };
    check(&recogniser(text, named), &["if if", "? off"], &["if off"]);
}

#[test]
fn a_fragment_has_the_reserved_words_of_the_whole() {
    let grammar = grammar("s = 'if' value\nvalue = NAME", spaced(&[NAME]));
    check(&grammar.recogniser(&[], Some("value")).unwrap(), &["a"], &["if", "if a"]);
}

#[test]
fn a_difference_leaves_out_exactly_the_texts_of_its_right_side() {
    let text = "s = '<' (any* - (any* '--' any*)) '>' | (any - 'a') '!'\nany = 'a' | 'b' | '-'";
    check(&recogniser(text, Settings::default()), &["<>", "<a-b->", "b!"], &["<a--b>", "a!"]);
    let settings = Settings { reserved: Reserved::Words(Vec::new()), ..spaced(&[NAME]) };
    check(&recogniser("s = '.' (NAME - 'self')+", settings), &[". a selfish"], &[". a  self"]);
}

#[test]
fn a_difference_that_needs_itself_is_refused() {
    let it = recogniser("s = ('a' 'a') - s", Settings::default());
    assert_eq!(it.recognise(exactly("aa"), NO_LIMITS), Err(GaveUp::Depth));
}

#[test]
fn parameters_are_replaced_by_their_arguments() {
    let text =
        "s = List<'a', ','> | '(' List<List<'b', '.'>, ';'> ')'\nList<T, S> = T | T S List<T, S>";
    check(&recogniser(text, Settings::default()), &["a,a", "(b.b;b)"], &["a;a", "(a)", "(b,b)"]);
}

#[test]
fn empty_tokens_and_the_end_of_the_text_may_repeat() {
    let it = recogniser("s = { PAD } 'a' PAD end\nend = EOF end | EOF", spaced(&[("PAD", "_*")]));
    check(&it, &["a", "_ __ a _ "], &["a _ _", "a a"]);
}

#[test]
fn the_line_end_of_a_fence_need_not_be_matched() {
    let it = recogniser("s = 'a'", Settings::default());
    let is_accepted = |content: &str, is_fenced: bool| {
        it.recognise(Text { content, is_fenced }, NO_LIMITS) == Ok(Answer::Accepted)
    };
    assert!(is_accepted("a\n", true) && !is_accepted("a\n", false) && !is_accepted("a\n\n", true));
}

#[test]
fn abnf_has_core_rules_increments_and_no_letter_case() {
    let mut abnf =
        fragment("Pair = key \"=\" 1*2digit\nKEY = \"id\"\nkey =/ %s\"No\"", Layer::Spec);
    abnf.is_abnf = true;
    let it = Grammar::read(vec![abnf], Settings::default()).unwrap().recogniser(&[], None).unwrap();
    check(&it, &["iD=1", "No=12"], &["no=1", "id=123", "id="]);
}

#[test]
fn a_draft_replaces_productions_only_under_its_feature() {
    let fragments = vec![
        fragment("arrow = '=>'", Layer::Draft("fat".to_owned())),
        fragment("s = 'a' arrow\narrow = '>'", Layer::Spec),
        fragment("arrow = '->'", Layer::Added),
    ];
    let grammar = Grammar::read(fragments, Settings::default()).unwrap();
    check(&grammar.recogniser(&["other".to_owned()], None).unwrap(), &["a->"], &["a>", "a=>"]);
    check(&grammar.recogniser(&["fat".to_owned()], None).unwrap(), &["a=>"], &["a>", "a->"]);
    assert_eq!((grammar.features(), grammar.review(&[]).warnings), (vec!["fat"], vec![]));
}

#[test]
fn the_start_is_the_first_production_that_no_other_uses() {
    let start = |text: &str| recogniser(text, spaced(&[])).starts().to_vec();
    assert_eq!(start("REMARK = ';'\nitem = 'a'\nlist = item | list item\nspare = 'b'"), ["list"]);
    assert_eq!(start("sum = term '+' term\nterm = '1' | '(' sum ')'"), ["sum"]);
    assert_eq!(
        start("one = '1'\nsum = term '+' term\nterm = one | '(' sum ')'\nnote = '#'"),
        ["sum"]
    );
}

#[test]
fn a_wrong_setting_is_an_error_that_names_its_key() {
    let error = grammar("program = 'a'", Settings::default()).recogniser(&[], Some("progam"));
    assert_eq!(
        error.unwrap_err().to_string(),
        "`start` names `progam`, but the grammar has no such production; did you mean `program`?"
    );
    assert_eq!(Grammar::read(Vec::new(), spaced(&[("A", "(")])).unwrap_err().key(), Some("tokens"));
    let endless = grammar("s = Nest<'a'>\nNest<T> = T | Nest<(T T)>", Settings::default());
    assert_eq!(endless.recogniser(&[], None).unwrap_err(), Error::TooLarge("Nest".to_owned()));
}

#[test]
fn a_rejection_says_where_what_and_within_which_productions() {
    let text = "s = { binding }\nbinding = 'let' NAME '=' value\nvalue = NAME | list\nlist = '(' value { ',' value } ')'";
    let it = rejection(&recogniser(text, spaced(&[NAME])), "let a = b\nlet c = (d,\n  )");
    assert_eq!((it.line, it.column), (3, 3));
    assert_eq!(it.to_string(), "found `)`, but expected `(` or NAME");
    let within = Vec::from_iter(it.in_progress.iter().map(|(name, at)| format!("{name} {at}")));
    assert_eq!(within, ["list spec.md:4", "binding spec.md:2", "s spec.md:1"]);
}

#[test]
fn a_rejection_names_the_production_that_wants_more() {
    let text = "s = { line ';' }\nline = 'return' [ sum ]\nsum = sum '+' NAME | NAME";
    let it = recogniser(text, spaced(&[NAME]));
    let innermost = |text: &str| rejection(&it, text).in_progress.remove(0).0;
    assert_eq!(["return !", "return a + !", "return a + b !"].map(innermost), ["line", "sum", "s"]);
}

#[test]
fn a_rejection_at_a_space_says_that_nothing_is_skipped() {
    let it = rejection(&recogniser("s = 'a' 'b'", Settings::default()), "a b");
    assert_eq!(it.to_string(), "found a space, but expected `b`");
    assert!(it.hint.unwrap().contains("skip:"));
}

#[test]
fn a_rejection_says_why_a_terminal_that_nearly_matches_does_not() {
    let hint = |grammar: &str, text: &str| rejection(&recogniser(grammar, spaced(&[])), text).hint;
    let in_token = hint("s = LINE\nLINE = 'say' '1'", "say 1").unwrap();
    assert!(in_token.starts_with("LINE is a token") && in_token.contains("at a space after `say`"));
    assert!(
        hint("s = '0x' 'f'", "0xf").unwrap().starts_with("`0x` does not match before a letter")
    );
    assert_eq!(rejection(&recogniser("s = 'a' 'b'", Settings::default()), "a\n").hint, None);
}

#[test]
fn a_skip_that_can_match_nothing_still_has_all_its_alternatives() {
    let settings = Settings { skip: Some(r"\s*|#.*".to_owned()), ..Settings::default() };
    check(&recogniser("s = 'p' 'q'", settings), &["p #c\n q"], &["p #q"]);
}

#[test]
fn what_is_skipped_before_a_difference_is_a_part_of_its_text() {
    let it = recogniser("s = 'a' ('!' - (' ' '!'))", spaced(&[]));
    check(&it, &["a!", " a! "], &["a !"]);
}
