//! A comparison by one of the config's `comparators`.

use super::Comparison;

/// The judge starts no process, so it finds every such text to differ. The run then asks the
/// comparator, which may overrule that.
pub struct Command;

impl Comparison for Command {
    fn matches(&self, _expected: &str, _actual: &str) -> bool {
        false
    }

    fn remark(&self, _expected: &str, _actual: &str) -> Option<String> {
        Some("no comparator has compared it".to_owned())
    }
}
