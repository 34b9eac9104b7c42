//! Properties of the checker on generated programs, which no hand-written case could state.

use conform_ref_common::{Code, Diagnostics, Ending, Features, Language, LineIndex};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::codes;
use crate::Brim;

const DECLARATIONS: &str = "Lamp := &u8{ lit, hot }
Signal := |{ Off, Glow :Lamp, Maybe :bool?, Train :list[bool] }
Both := #{Signal, Signal}
";

/// A pattern, with whether it matches each of its type's sample values.
#[derive(Clone, Debug)]
struct Model {
    text: String,
    matches: Vec<bool>,
}

fn model<T>(text: impl Into<String>, samples: &[T], test: impl Fn(&T) -> bool) -> Model {
    Model { text: text.into(), matches: samples.iter().map(test).collect() }
}

#[derive(Clone)]
enum Signal {
    Off,
    Glow([bool; 2]),
    Maybe(Option<bool>),
    Train(Vec<bool>),
}

/// A value of every class that the generated patterns tell apart, with its source.
fn signals() -> Vec<(Signal, String)> {
    let bits = |length: usize, n: usize| Vec::from_iter((0..length).map(|at| n >> at & 1 == 1));
    let mut all =
        vec![(Signal::Off, "Off".to_owned()), (Signal::Maybe(None), "Maybe = ?{}".into())];
    for (n, flags) in ["", "lit", "hot", "lit, hot"].into_iter().enumerate() {
        all.push((Signal::Glow([n & 1 == 1, n & 2 == 2]), format!("Glow = Lamp&{{{flags}}}")));
    }
    all.extend([true, false].map(|b| (Signal::Maybe(Some(b)), format!("Maybe = ?{{{b}}}"))));
    for (length, count) in [(0, 1), (1, 2), (2, 4), (3, 4)] {
        for items in (0..count).map(|n| bits(length, n)) {
            let text = Vec::from_iter(items.iter().map(bool::to_string)).join(", ");
            all.push((Signal::Train(items), format!("Train = list{{{text}}}")));
        }
    }
    all
}

fn signal_pattern() -> impl Strategy<Value = Model> {
    let text = |bit: Option<bool>| bit.map_or("_".to_owned(), |bit| bit.to_string());
    let allows = |wanted: &[Option<bool>], bits: &[bool]| {
        wanted.iter().zip(bits).all(|(wanted, bit)| wanted.is_none_or(|wanted| wanted == *bit))
    };
    (0..10, vec(any::<Option<bool>>(), 2), 0..=2_usize).prop_map(move |(form, bits, length)| {
        let samples = Vec::from_iter(signals().into_iter().map(|(value, _)| value));
        let named = || ["lit", "hot"].into_iter().zip(&bits);
        match form {
            0 => model("Off", &samples, |v| matches!(v, Signal::Off)),
            1 => model("Maybe(?())", &samples, |v| matches!(v, Signal::Maybe(None))),
            2 => model(
                format!("Maybe(?({}))", text(bits[0])),
                &samples,
                |v| matches!(v, Signal::Maybe(Some(bit)) if allows(&bits, &[*bit])),
            ),
            3 | 4 if form == 3 || bits == [None, None] => {
                let set = [0, 1].map(|at| bits[at] == Some(true));
                let names = named().filter(|(_, bit)| **bit == Some(true)).map(|(name, _)| name);
                let pattern = format!("Glow(({}))", Vec::from_iter(names).join(", "));
                model(pattern, &samples, |v| matches!(v, Signal::Glow(own) if *own == set))
            }
            4 => {
                let signed = named().filter_map(|(name, bit)| {
                    bit.map(|bit| format!("{}{name}", if bit { '+' } else { '-' }))
                });
                let pattern = format!("Glow(({}))", Vec::from_iter(signed).join(", "));
                model(pattern, &samples, |v| matches!(v, Signal::Glow(own) if allows(&bits, own)))
            }
            5 | 6 => {
                let (bits, has_rest) = (&bits[..length], form == 6);
                let items = bits.iter().copied().map(text).chain(has_rest.then(|| "..".into()));
                model(format!("Train(({}))", Vec::from_iter(items).join(", ")), &samples, |v| {
                    matches!(v, Signal::Train(own) if allows(bits, own)
                        && (own.len() == length || has_rest && own.len() > length))
                })
            }
            _ => model("_", &samples, |_| true),
        }
    })
}

fn pair_pattern() -> impl Strategy<Value = Model> {
    (signal_pattern(), signal_pattern()).prop_map(|(left, right)| Model {
        text: format!("({}, {})", left.text, right.text),
        matches: left
            .matches
            .iter()
            .flat_map(|&l| right.matches.iter().map(move |&r| l && r))
            .collect(),
    })
}

/// The code and line of each diagnostic, and the program.
fn check(source: &str) -> (Vec<(Code, u32)>, super::Program) {
    let (features, mut diagnostics) = (Features::default(), Diagnostics::default());
    let module = Brim::parse(source, &features, &mut diagnostics);
    let program = Brim::check(source, module, &features, &mut diagnostics);
    let lines = LineIndex::new(source);
    let found = diagnostics.kept().iter();
    (found.map(|each| (each.code, lines.position(each.primary.span.start).line)).collect(), program)
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn warnings_and_the_chosen_arm_agree_with_enumeration(
        arms in vec(pair_pattern(), 1..14),
        (left, right) in (0..signals().len(), 0..signals().len()),
    ) {
        let samples = signals();
        let mut source = format!(
            "{DECLARATIONS}Both#{{Signal|{{{}}}, Signal|{{{}}}}} =>\n",
            samples[left].1, samples[right].1
        );
        let chosen: Vec<Option<usize>> = (0..samples.len() * samples.len())
            .map(|value| arms.iter().position(|arm| arm.matches[value]))
            .collect();
        let mut expected = Vec::from_iter(chosen.contains(&None).then_some((codes::NOT_EXHAUSTIVE, 4)));
        for ((position, arm), line) in arms.iter().enumerate().zip(5..) {
            source += &format!("  {} => {position}\n", arm.text);
            if !chosen.contains(&Some(position)) {
                expected.push((codes::UNREACHABLE_ARM, line));
            }
        }
        let (found, program) = check(&source);
        prop_assert_eq!(found, expected, "{}", source);
        let execution = super::eval(program);
        match (chosen[left * samples.len() + right], execution.ending) {
            (Some(arm), Ending::Exit(0)) => prop_assert_eq!(execution.stdout, format!("{arm}\n")),
            (None, Ending::Trap(trap)) => prop_assert_eq!(trap.code, codes::NO_MATCHING_ARM),
            other => prop_assert!(false, "{:?} for {}", other, source),
        }
    }
}

fn codes_of(source: &str) -> Vec<Code> {
    check(source).0.into_iter().map(|(code, _)| code).collect()
}

#[test]
fn a_type_that_doubles_is_refused_once() {
    let repeat =
        |line: fn(usize, usize) -> String| String::from_iter((0..60).map(|n| line(n, n + 1)));
    let values = repeat(|n, next| format!("v{next} = Two#{{v{n}, v{n}}}\n"));
    let aliases = repeat(|n, next| format!("A{next} := Duo[A{n}]\n"));
    for program in [format!("v0 = 1\n{values}"), format!("A0 := i32\n{aliases}")] {
        let source = format!("Two[L, R] := #{{L, R}}\nDuo[T] := Two[T, T]\n{program}");
        assert_eq!(codes_of(&source), [codes::TYPE_TOO_LARGE], "{source}");
    }
}

#[test]
fn a_wide_pattern_does_not_deepen_the_stack() {
    let [types, patterns] = ["bool", "true"].map(|word| [word; 10_000].join(", "));
    let source = format!("Row := #{{{types}}}\nall :(row :Row) i32 = row => ({patterns}) => 1\n");
    assert_eq!(codes_of(&source), [codes::NOT_EXHAUSTIVE]);
}
