//! Blesses an `output pattern` block without throwing away the wildcards that still hold.

use crate::case::Matching;
use crate::judge::text::{ANY_LINES, matches};

/// A pattern that matches `actual`, with as much of `pattern` in it as still fits.
///
/// A `...` next to a line that no longer matches is written out, since it would otherwise swallow
/// the very change that is being blessed.
pub fn refit(pattern: &str, actual: &str) -> String {
    let mut rest: &[&str] = &actual.split('\n').filter(|_| !actual.is_empty()).collect::<Vec<_>>();
    let mut fitted: Vec<&str> = Vec::new();
    let (mut has_wildcard, mut has_loss) = (false, false);
    for line in pattern.split('\n') {
        if line == ANY_LINES {
            has_wildcard = true;
            continue;
        }
        // A blank text has no lines, so each is compared with something in front.
        let fits = |candidate: &&str| {
            matches(&format!(">{line}"), &format!(">{candidate}"), Matching::Pattern)
        };
        let Some(at) = rest.iter().position(fits) else {
            has_loss = true;
            continue;
        };
        fitted.extend(if has_wildcard && !has_loss { &[ANY_LINES] } else { &rest[..at] });
        fitted.push(line);
        (rest, has_wildcard, has_loss) = (&rest[at + 1..], false, false);
    }
    fitted.extend(if has_wildcard && !has_loss { &[ANY_LINES] } else { rest });
    let fitted = fitted.join("\n");
    if matches(&fitted, actual, Matching::Pattern) { fitted } else { actual.to_owned() }
}
