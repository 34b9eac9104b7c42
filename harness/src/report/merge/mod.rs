//! Merges the reports of shards or implementations into what one run would have given.

mod mergeable;

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{CaseRecord, Loaded, Report};
use crate::model::ledger::Unread;
use crate::model::shard::Shard;
use crate::problem::Problem;
use crate::read::statement;

/// Merges reports into one. Documents and implementations keep the order in which they first
/// appear.
pub fn merge(mut parts: Vec<Loaded>) -> Result<Report, Problem> {
    check_shards(&parts)?;
    let unlike = mergeable::check_parts(&parts);
    let mut whole =
        Report { left_out: left_out(&parts), digest: digest(&parts), ..Report::default() };
    let mut case_indices: HashMap<String, usize> = HashMap::new();
    let mut ranks: HashMap<String, usize> = HashMap::new();
    let (mut problems, mut unread) = (HashSet::new(), HashSet::new());
    // A part's review, such as "no case ran", may not hold of the whole. A stored report does not say
    // which of its problems came from the review, so the review is made again to find them.
    let reviews_of_parts: HashSet<Problem> =
        parts.iter().flat_map(|part| part.report.review()).collect();
    for Loaded { path, report } in parts.drain(..) {
        let refuse = |message: String| Err(Problem::error(message).in_file(&path));
        whole.complete &= report.complete;
        whole.statements.extend(report.statements);
        whole.inferred_language = whole.inferred_language.or(report.inferred_language);
        // If two runs read one document, a block stays unread only if both left it unread.
        let (listed, read) = (
            HashSet::<&Unread>::from_iter(&report.unread),
            HashSet::<&str>::from_iter(report.documents.iter().map(|it| it.path.as_str())),
        );
        whole.unread.retain(|entry| listed.contains(entry) || !read.contains(entry.path.as_str()));
        let mut is_new =
            |entry: &Unread| !ranks.contains_key(&entry.path) && unread.insert(entry.clone());
        whole.unread.extend(report.unread.into_iter().filter(|entry| is_new(entry)));
        report.settings.into_iter().for_each(|settings| settings.add_to(&mut whole.settings));
        for record in report.implementations {
            match whole.implementations.iter().find(|known| known.name == record.name) {
                None => whole.implementations.push(record),
                Some(known) if *known == record => {}
                Some(_) => {
                    return refuse(format!(
                        "`{}` has another version or set-up here; merge runs of one build",
                        record.name
                    ));
                }
            }
        }
        for document in report.documents {
            match ranks.get(&document.path).map(|&rank| &whole.documents[rank]) {
                Some(known) if known.markdown == document.markdown && known.id != document.id => {
                    return refuse(format!(
                        "{} has other case ids here; give each run the same PATHs",
                        document.path
                    ));
                }
                Some(known) if known.markdown == document.markdown => {}
                Some(_) => {
                    return refuse(format!(
                        "{} has another text here; merge runs of one revision",
                        document.path
                    ));
                }
                None => {
                    ranks.insert(document.path.clone(), whole.documents.len());
                    whole.documents.push(document);
                }
            }
        }
        for record in report.cases {
            let Some(known) =
                case_indices.get(&record.case.id).map(|&index| &mut whole.cases[index])
            else {
                case_indices.insert(record.case.id.clone(), whole.cases.len());
                whole.cases.push(record);
                continue;
            };
            if let Err(error) = join(known, record) {
                return unlike.and_then(|()| refuse(error.to_string()));
            }
        }
        let kept =
            report.problems.into_iter().filter(|problem| !reviews_of_parts.contains(problem));
        whole.problems.extend(kept.filter(|problem| problems.insert(problem.clone())));
    }
    // Differing settings are reported only now, because a differing text, found above, is the more
    // useful error.
    unlike?;
    whole.settings.sort();
    statement::settle(&mut whole.statements);
    whole.cases.sort_by_cached_key(|CaseRecord { path, case, .. }| {
        (ranks.get(&**path).copied(), case.line, case.extras.place_on_line)
    });
    let names: Vec<String> =
        whole.implementations.iter().map(|record| record.name.clone()).collect();
    for record in &mut whole.cases {
        if record.case.extras.place_on_line > 0 {
            record.case.extras.place_on_line = 0;
        }
        record
            .results
            .sort_by_key(|result| names.iter().position(|name| *name == result.implementation));
    }
    whole.problems.extend(whole.review());
    Ok(whole)
}

/// Adds up what the parts' selections left out. The shards and implementations of one suite all
/// left out the same cases, which count once.
fn left_out(parts: &[Loaded]) -> Option<usize> {
    let mut suites = HashMap::new();
    for report in parts.iter().map(|part| &part.report).filter(|it| it.has_selection()) {
        let paths = Vec::from_iter(report.documents.iter().map(|it| &it.path));
        let languages = Vec::from_iter(report.settings.iter().map(|it| &it.lang));
        suites.insert((paths, languages), report.left_out?);
    }
    let is_counted = !suites.is_empty() || parts.iter().all(|it| it.report.left_out.is_some());
    is_counted.then(|| suites.into_values().fold(0, usize::saturating_add))
}

/// The digest of the one suite that all the parts had. Two copies of a document give the same
/// digest, and together are another suite, so the paths must agree too.
fn digest(parts: &[Loaded]) -> Option<String> {
    fn paths(report: &Report) -> HashSet<&str> {
        report.documents.iter().map(|it| it.path.as_str()).collect()
    }
    let (Loaded { report: first, .. }, others) = parts.split_first()?;
    let is_alike =
        |it: &Loaded| it.report.digest == first.digest && paths(&it.report) == paths(first);
    first.digest.clone().filter(|_| others.iter().all(is_alike))
}

/// Why two reports' records of one case cannot become one.
#[derive(Debug, thiserror::Error)]
enum JoinError {
    #[error("the result of `{id}` on `{implementation}` is given twice; name each report once")]
    ResultTwice { id: String, implementation: String },
    #[error("the case `{id}` is another one here; merge runs with one spec and one `--phase`")]
    OtherCase { id: String },
}

/// Adds the results of `other` to `known`, which has the same id.
fn join(known: &mut CaseRecord, other: CaseRecord) -> Result<(), JoinError> {
    let id = &known.case.id;
    if let Some(result) =
        other.results.iter().find(|result| known.result_of(&result.implementation).is_some())
    {
        return Err(JoinError::ResultTwice {
            id: id.clone(),
            implementation: result.implementation.clone(),
        });
    }
    let (one, two) = (&known.case, &other.case);
    // In a group, the prelude is earlier text of the document, which has already been compared.
    let is_prelude_alike = one.extras.group.is_some() || one.extras.prelude == two.extras.prelude;
    if (one.phase, &one.source, &one.stdin, &one.expectation)
        != (two.phase, &two.source, &two.stdin, &two.expectation)
        || (&one.extras.raw_source, &one.extras.raw_stdin)
            != (&two.extras.raw_source, &two.extras.raw_stdin)
        || !is_prelude_alike
    {
        return Err(JoinError::OtherCase { id: id.clone() });
    }
    known.results.extend(other.results);
    Ok(())
}

/// Checks that no shard is missing or repeated. Each implementation needs every shard equally
/// often: once for each suite that was sharded.
fn check_shards(parts: &[Loaded]) -> Result<(), Problem> {
    let mut seen: BTreeMap<(&str, u32), BTreeMap<u32, usize>> = BTreeMap::new();
    for Loaded { report, .. } in parts {
        let Some(Shard { index, count }) = report.shard else { continue };
        let names = report.implementations.iter().map(|record| record.name.as_str());
        for name in names.chain(report.implementations.is_empty().then_some("")) {
            *seen.entry((name, count.get())).or_default().entry(index.get()).or_default() += 1;
        }
    }
    for (&(name, count), times) in &seen {
        let fewest = times.values().min().copied().unwrap_or_default();
        if let Some((index, _)) = times.iter().find(|(_, times)| **times > fewest) {
            return Err(Problem::error(format!(
                "shard {index}/{count} of `{name}` is given twice; name each report once"
            )));
        }
        if let Some(index) = (1..=count).find(|index| !times.contains_key(index)) {
            return Err(Problem::error(format!(
                "shard {index}/{count} of `{name}` is missing; name the reports of all {count} shards"
            )));
        }
    }
    // Every shard records the number of cases in all shards. The shards' own cases add up to that
    // unless their options differed.
    for &(name, count) in seen.keys() {
        let is_member = |report: &&Report| {
            report.shard.is_some_and(|shard| shard.count.get() == count)
                && report.implementations.iter().any(|record| record.name == name)
        };
        let members = || parts.iter().map(|part| &part.report).filter(is_member);
        let held =
            members().map(|report| report.cases.len() as u128).sum::<u128>() * u128::from(count);
        if members()
            .map(|report| report.all_cases.map(|all| all as u128))
            .sum::<Option<u128>>()
            .is_some_and(|claimed| claimed != held)
        {
            return Err(Problem::error(format!(
                "the shards of `{name}` selected different cases; run each with the same PATHs and options"
            )));
        }
    }
    Ok(())
}
