//! The harness's limits, each well above real use. `docs/command-line.md` lists them for users.

use std::time::Duration;

/// Bytes of one document or YAML file.
pub const FILE_SIZE: u64 = 64 << 20;
/// Bytes of a stored report that is read. That of 100,000 cases which all fail has about 150 MB.
pub const REPORT_SIZE: u64 = 1 << 30;
/// Bytes of one document's front matter.
pub const FRONT_MATTER_SIZE: usize = 256 << 10;
/// Depth of YAML collections.
pub const YAML_DEPTH: usize = 64;
/// Depth of the arrays and objects of output that is compared as JSON.
pub const JSON_DEPTH: usize = 128;
/// Bytes that aliases may add to a YAML text.
pub const YAML_EXPANSION: usize = 8 << 20;
/// Bytes of all the programs of one document, with `setup` and `continue` text put in front.
pub const ASSEMBLED_SIZE: usize = 256 << 20;
/// Steps of one template or condition of a dialect, for one item. Each 64 bytes that it reads or
/// makes are a step too, so this lets the largest file through a filter.
pub const TEMPLATE_STEPS: u64 = 5_000_000;
/// Operators, calls and branches that are written in one template or condition.
pub const TEMPLATE_OPERATORS: usize = 500;
/// Items, and depth, of a value that a template builds.
pub const TEMPLATE_ITEMS: usize = 1_000_000;
pub const TEMPLATE_DEPTH: usize = 256;
/// Items of a list that a template makes by repeating another. `range` has the same limit.
pub const TEMPLATE_REPETITION: usize = 100_000;
/// Steps of a regex with look-around or a back-reference, for one text, and for each of its bytes.
pub const REGEX_STEPS: u64 = 2_000_000;
pub const REGEX_STEPS_PER_BYTE: u64 = 500;
/// The time that such a regex may take for one text, since one step can read all of that.
pub const REGEX_TIME: Duration = Duration::from_secs(5);
/// Backtracks of one search. Each position that is tried is one, so this is above [`FILE_SIZE`].
pub const REGEX_BACKTRACKS: usize = 100_000_000;
/// Bytes of the files that one document includes.
pub const INCLUDED_SIZE: usize = 64 << 20;
/// Depth of includes within includes. It is mdBook's.
pub const INCLUDE_DEPTH: usize = 10;
/// Bytes captured from each of a command's two output streams.
pub const CAPTURED_OUTPUT: usize = 16 << 20;
/// Bytes of one line from a server.
pub const PROTOCOL_LINE: usize = 64 << 20;
/// Bytes of one stream or diff that a report keeps as evidence.
pub const EVIDENCE_SIZE: usize = 32 << 10;
/// Diagnostics that a report keeps for one result.
pub const EVIDENCE_DIAGNOSTICS: usize = 50;
/// Bytes that `bless` writes into one block.
pub const BLESSED_BLOCK: usize = 4 << 20;
/// Bytes of memory for all the text that one `bless` writes.
pub const BLESSED_TOTAL: usize = 48 << 20;
/// Bytes of all the answers in a cache, and of one.
pub const CACHE_SIZE: u64 = 512 << 20;
pub const CACHE_ENTRY: usize = 4 << 20;
/// How many times `--repeat` can ask one case.
pub const MOST_REPEATS: i64 = 10_000;
/// The time-out of a case, where nothing sets another.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
/// The least time that a server gets for its first line, and a version command for its answer.
pub const STARTUP_TIME: Duration = Duration::from_secs(5);
/// The least time that a warm process gets to load what it preloads.
pub const WARM_UP_TIME: Duration = Duration::from_secs(60);
/// Bytes of memory for a program that `explore` has made, unless `--memory-limit` says otherwise.
pub const EXPLORING_MEMORY: u64 = 1 << 30;
/// Bytes of memory that a grammar may hold for one text, unless `--memory-limit` says otherwise.
pub const GRAMMAR_MEMORY: u64 = 256 << 20;
/// The longest time-out that can be set.
pub const LONGEST_TIMEOUT: Duration = Duration::from_secs(7 * 24 * 3600);
/// How the last line of evidence starts when that was cut.
pub const EVIDENCE_CUT: &str = "[truncated: ";
/// How long the cases that are under way get to end after an interruption.
pub const GRACE_TIME: Duration = Duration::from_secs(4);
/// How long a command's pipes are still read after it has exited, when a child holds them open.
pub const DRAIN_TIME: Duration = Duration::from_millis(250);

/// A text that is no time-out.
#[derive(Debug, thiserror::Error)]
#[error(
    "`{0}` is not a time-out; write one above zero and up to a week, such as `500ms`, `10s` or `2m`"
)]
pub struct TimeoutError(String);

/// Reads a time-out such as `500ms`, `10s` or `2m`. A bare number counts seconds.
pub fn parse_timeout(text: &str) -> Result<Duration, TimeoutError> {
    let seconds = text.parse::<f64>().ok().and_then(|n| Duration::try_from_secs_f64(n).ok());
    seconds
        .or_else(|| humantime::parse_duration(text).ok())
        .filter(|timeout| !timeout.is_zero() && *timeout <= LONGEST_TIMEOUT)
        .ok_or_else(|| TimeoutError(text.to_owned()))
}
