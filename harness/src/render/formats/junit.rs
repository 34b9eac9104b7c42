//! JUnit XML: a suite for each implementation, and one for what went wrong with the job itself.
//! It holds a failure or an error exactly when the run is red.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite, XmlString};

use crate::judge::Verdict;
use crate::problem::{Level, Problem};
use crate::render::{inert, terminal};
use crate::report::Partial;
use crate::report::{CaseRecord, CaseResult, ImplementationRecord, Report, Standing};
use std::time::Duration;

/// The name of the report, and of the suite that holds its problems.
const NAME: &str = "conform";
/// The most characters of a `message` attribute.
const MESSAGE_WIDTH: usize = 1000;
/// Some readers need a time on every element. A constant keeps the file the same from run to run.
const TIME: Duration = Duration::ZERO;
/// How many cases are in memory as XML at once.
const BATCH: usize = 500;
const CASE_START: &str = "        <testcase ";
const SUITE_END: &str = "    </testsuite>";
/// How many failures of a suite show their source and evidence. Later ones show only the command
/// that runs them again.
const FULL_FAILURES: usize = 1000;

/// Writes the XML without holding it all in memory, which `quick_junit` alone would do.
///
/// The library first writes the suites with no cases. Then it writes the cases in batches, which
/// are spliced in before each suite's end tag. All text is escaped, so no tag can come from a case.
pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut suites: BTreeMap<&str, TestSuite> =
        report.implementations.iter().map(|it| (it.name.as_str(), suite(report, it))).collect();
    for (record, result) in report.results() {
        let name = result.implementation.as_str();
        let suite = suites.entry(name).or_insert_with(|| empty_suite(name));
        // Adding a case updates the suite's counts. The case itself is written later.
        suite.add_test_case(test_case(record, result, None)).test_cases.clear();
    }
    let job = job_suite(report);
    let names = Vec::from_iter(job.iter().map(|_| None).chain(suites.keys().copied().map(Some)));
    let frame = xml(job.into_iter().chain(suites.into_values()))?;
    let mut rest = frame.as_str();
    for name in names {
        let (start, end) = rest.split_once(SUITE_END).unwrap_or((rest, ""));
        out.write_all(start.as_bytes())?;
        name.map_or(Ok(()), |name| write_cases(report, name, out))?;
        out.write_all(SUITE_END.as_bytes())?;
        rest = end;
    }
    out.write_all(rest.as_bytes())
}

fn write_cases(report: &Report, implementation: &str, out: &mut dyn Write) -> io::Result<()> {
    let results = report.results().filter(|(_, result)| result.implementation == implementation);
    let mut failures = 0;
    for batch in Vec::from_iter(results).chunks(BATCH) {
        let mut suite = TestSuite::new(NAME);
        for &(record, result) in batch {
            failures += usize::from(result.is_unexpected());
            let description = result.is_unexpected().then(|| match failures {
                ..=FULL_FAILURES => inert::transcript(terminal::failure(record, result)),
                _ => result.evidence.iter().map(|it| inert::line(&it.rerun)).collect(),
            });
            suite.add_test_case(test_case(record, result, description));
        }
        let text = xml([suite])?;
        let span = text.find(CASE_START).zip(text.rfind(SUITE_END));
        let (start, end) = span.ok_or_else(|| io::Error::other("the XML has no test case"))?;
        out.write_all(&text.as_bytes()[start..end])?;
    }
    Ok(())
}

/// Serialises to a string, and not to the output, because the library would hide the kind of an I/O
/// error such as a closed pipe.
fn xml(suites: impl IntoIterator<Item = TestSuite>) -> io::Result<String> {
    let mut junit = quick_junit::Report::new(NAME);
    junit.set_time(TIME).add_test_suites(suites);
    junit.to_string().map_err(io::Error::other)
}

fn empty_suite(name: &str) -> TestSuite {
    let mut suite = TestSuite::new(line(name));
    suite.set_time(TIME);
    suite
}

fn suite(report: &Report, implementation: &ImplementationRecord) -> TestSuite {
    let tally = Report::tally(&report.cases, &implementation.name);
    let partial = report.partial();
    let properties = [
        ("version", Some(implementation.version.clone()).filter(|it| !it.is_empty())),
        ("digest", report.digest.clone()),
        ("suite", report.describe_suite()),
        ("shard", report.shard.map(|shard| shard.to_string())),
        ("rerun", partial.filter(|it| it.is_rerun()).map(Partial::describe)),
        ("partial", partial.map(Partial::describe)),
        ("conformance", tally.conformance().map(|it| format!("{it} ({})", tally.describe()))),
    ];
    let caveats = report.caveats(implementation).into_iter().map(|caveat| ("caveat", Some(caveat)));
    let mut suite = empty_suite(&implementation.name);
    for (name, value) in properties.into_iter().chain(caveats) {
        suite.add_properties(value.map(|value| (XmlString::new(name), line(&value))));
    }
    suite
}

fn test_case(record: &CaseRecord, result: &CaseResult, description: Option<String>) -> TestCase {
    let standing = result.standing();
    let failure = || TestCaseStatus::non_success(NonSuccessKind::Failure);
    let (mut status, kind) = match (standing, result.verdict) {
        (Standing::Passed, _) => (TestCaseStatus::success(), "pass"),
        (Standing::Skipped, _) => (TestCaseStatus::skipped(), "skip"),
        (Standing::NotReached, _) => (TestCaseStatus::skipped(), "not reached"),
        (Standing::KnownFailure, _) => (TestCaseStatus::skipped(), "known failure"),
        _ if record.informative => (TestCaseStatus::skipped(), "informative"),
        (Standing::UnexpectedPass, _) => (failure(), "unexpected pass"),
        (Standing::Failed, verdict @ (Verdict::Crash | Verdict::Timeout)) => {
            (TestCaseStatus::non_success(NonSuccessKind::Error), verdict.as_str())
        }
        (Standing::Failed, _) => (failure(), "fail"),
    };
    status.set_type(kind).set_message(message(&result.explanation()));
    if let Some(description) = description {
        status.set_description(text(&description));
    }
    let mut test = TestCase::new(line(&record.case.id), status);
    // Some readers merge the tests that share a class and a name, whatever their suites.
    // Jenkins takes what stands before the last dot for a package, and the rest for a class.
    let document = Path::new(&*record.path).with_extension("").to_string_lossy().replace('.', "_");
    test.set_classname(line(&format!("{}.{document}", result.implementation)));
    placed(test, Some(&record.path), Some(record.case.line))
}

/// Makes a suite with one test for each problem of the job, if there are any.
fn job_suite(report: &Report) -> Option<TestSuite> {
    let incomplete = (!report.complete)
        .then(|| Problem::error("the run is incomplete: it stopped before every case had run"));
    let mut suite = empty_suite(NAME);
    for (number, problem) in (1..).zip(incomplete.iter().chain(&report.problems)) {
        let (mut status, kind) = match problem.level {
            Level::Error => (TestCaseStatus::non_success(NonSuccessKind::Error), "error"),
            Level::Failure => (TestCaseStatus::non_success(NonSuccessKind::Failure), "failure"),
            Level::Warning => (TestCaseStatus::skipped(), "warning"),
        };
        status.set_type(kind).set_message(message(&problem.message));
        status.set_description(text(&inert::transcript(terminal::problem(problem))));
        let mut test = TestCase::new(format!("problem {number}"), status);
        test.set_classname(NAME);
        suite.add_test_case(placed(test, problem.path.as_deref(), problem.line));
    }
    // With no implementation, no other suite can say that the run is partial.
    let partial = report.partial().filter(|_| report.implementations.is_empty());
    suite.add_properties(partial.map(|it| (XmlString::new("partial"), line(&it.describe()))));
    (suite.tests > 0 || partial.is_some()).then_some(suite)
}

fn placed(mut test: TestCase, path: Option<&str>, number: Option<u32>) -> TestCase {
    test.set_time(TIME);
    test.extra.extend(path.map(|path| ("file".into(), line(path))));
    test.extra.extend(number.map(|number| ("line".into(), number.to_string().into())));
    test
}

fn message(lines: &str) -> XmlString {
    text(&inert::short(&lines.replace('\n', "; "), MESSAGE_WIDTH))
}

fn line(raw: &str) -> XmlString {
    text(&inert::line(raw))
}

/// `XmlString` drops tabs, which may be the whole difference between two outputs.
fn text(inert: &str) -> XmlString {
    XmlString::new(inert.replace('\t', "→"))
}
