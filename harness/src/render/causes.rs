//! Groups a large number of failures by cause, so that a reader sees each cause once.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::LazyLock;

use regex::Regex;

use crate::model::observation::headline;
use crate::report::{CaseRecord, CaseResult, Evidence, Standing};

/// Up to this many failures are each shown in full.
pub const FEW_FAILURES: usize = 50;
/// How many further cases of a cause are named beside its example.
const NAMED: usize = 3;
/// How many characters of a message are compared.
const COMPARED_WIDTH: usize = 160;

pub type Failure<'a> = (&'a CaseRecord, &'a CaseResult);

/// Failures on one implementation that differ only in names, numbers and quoted text.
pub struct Cause<'a> {
    pub words: String,
    /// The failures, in spec order. There is at least one.
    pub failures: Vec<Failure<'a>>,
}

/// Groups the failures, with normative causes before informative ones and the commonest first.
/// Returns `None` if there are few enough to show each.
pub fn of<'a>(failures: &[Failure<'a>]) -> Option<Vec<Cause<'a>>> {
    if failures.len() <= FEW_FAILURES {
        return None;
    }
    let key = |&(record, result): &Failure<'a>| {
        (record.informative, &result.implementation, describe(record, result))
    };
    let mut groups = commonest_first(failures.iter().copied(), key);
    groups.sort_by_key(|((informative, ..), _)| *informative);
    Some(groups.into_iter().map(|((.., words), failures)| Cause { words, failures }).collect())
}

/// Groups items by key, largest group first. Groups of one size keep the order in which they first
/// appear.
pub fn commonest_first<T, K: Eq + Hash>(
    items: impl Iterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut groups: HashMap<K, (usize, Vec<T>)> = HashMap::new();
    for (position, item) in items.enumerate() {
        groups.entry(key(&item)).or_insert((position, Vec::new())).1.push(item);
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, (first, items))| (Reverse(items.len()), *first));
    groups.into_iter().map(|(key, (_, items))| (key, items)).collect()
}

/// Words a failure's cause: its verdict and the implementation's error, with names, numbers and
/// quoted text replaced by `…`. If the implementation said nothing, the first line of the reason is
/// used, which a stored report holds only as text.
pub fn describe(record: &CaseRecord, result: &CaseResult) -> String {
    static PARTICULAR: LazyLock<Regex> = LazyLock::new(|| {
        let quoted = r#""[^"]*"|(?-u:\B)'[^']*'|`[^`]*`|‘[^’]*’|«[^»]*»"#;
        Regex::new(&format!(r"{quoted}|(?-u:\b)[0-9][0-9a-fx.]*")).expect("a valid regex")
    });
    if result.standing() == Standing::UnexpectedPass {
        return "unexpected pass".to_owned();
    }
    if let Some(cause) = result.evidence.as_ref().and_then(|it| it.cause.as_ref()) {
        return format!("{}: {cause}", result.ending());
    }
    let said = result.evidence.as_deref().and_then(complaint);
    let Some(said) = said.as_deref().or_else(|| result.reason.as_deref()?.lines().next()) else {
        return result.ending();
    };
    let mut said = said.trim().to_owned();
    let names = [Some(&*record.path), record.case.extras.filename.as_deref()];
    for name in names.into_iter().flatten().filter(|name| !name.is_empty()) {
        said = said.replace(name, "…");
    }
    let general: String = PARTICULAR.replace_all(&said, "…").chars().take(COMPARED_WIDTH).collect();
    format!("{}: {general}", result.ending())
}

/// Picks the line that names the error. A traceback, or an echo of the source, may come before it.
fn complaint(evidence: &Evidence) -> Option<String> {
    static NAMES_ERROR: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i-u)(error|exception|panic)[\w\[\]]*(:|$)").expect("a valid regex")
    });
    let lines = || evidence.stderr.lines().filter(|line| !line.trim().is_empty());
    evidence.diagnostics.first().map(headline).or_else(|| {
        lines().find(|line| NAMES_ERROR.is_match(line)).or_else(|| lines().next()).map(Into::into)
    })
}

impl<'a> Cause<'a> {
    pub fn example(&self) -> Failure<'a> {
        self.failures[0]
    }

    /// Names its cases other than the example, as in `b, c, d and 7 more`.
    pub fn others(&self) -> Option<String> {
        let named = self.failures[1..].iter().take(NAMED).map(|(it, _)| it.case.id.as_str());
        let named = Vec::from_iter(named).join(", ");
        match self.failures.len() - 1 {
            0 => None,
            1..=NAMED => Some(named),
            count => Some(format!("{named} and {} more", count - NAMED)),
        }
    }
}

/// How many failures these causes have.
pub fn failures_in(causes: &[Cause<'_>]) -> usize {
    causes.iter().map(|cause| cause.failures.len()).sum()
}
