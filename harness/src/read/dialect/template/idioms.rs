//! What the code of a template says of fields beyond their names, which the library does not tell.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex::Regex;

use super::jinja::tags;

/// The names under which an item's fields hold the two calls that look back at earlier records. No
/// template can spell such a name, so a call never stands in for a key that a record lacks.
pub const PREVIOUS: &str = "previous()";
pub const INHERITED: &str = "inherited()";

/// A call such as `inherited('schema')`.
#[derive(Clone, Debug)]
pub struct LookBack {
    /// [`PREVIOUS`] or [`INHERITED`].
    pub call: &'static str,
    pub key: String,
}

static CALL: LazyLock<Regex> = LazyLock::new(|| {
    let call = r#"(?:^|[^\w.])(?<name>previous|inherited)\s*\(\s*['"](?<key>[^'"]*)['"]"#;
    Regex::new(call).expect("a valid regex")
});

/// Each way to allow for a field that is missing. The one group that takes part is the field's name.
static ALLOWANCE: LazyLock<Regex> = LazyLock::new(|| {
    let forms = r#"(?x)
        (?: (?: ^ | [^\w.] | \brecord\. ) (\w+)
          | \b (?: record \[ | previous \( | inherited \( ) \s* ['"] ([^'"]+) ['"] \s* [\])]
        ) \s* (?: \s is \s+ (?: not \s+ )? (?: un )? defined | \| \s* (?: default | d ) ) \b
        | ['"] ([^'"]+) ['"] \s+ (?: not \s+ )? in \s+ record \b
        | \b record \. get \( \s* ['"] ([^'"]+) ['"]"#;
    Regex::new(forms).expect("a valid regex")
});

impl LookBack {
    /// The calls in a template.
    pub fn all_in(template: &str) -> Vec<Self> {
        let may_call = |code: &&str| code.contains("previous") || code.contains("inherited");
        let found = tags(template).filter(may_call).flat_map(|code| CALL.captures_iter(code));
        let call = |name: &str| if PREVIOUS.starts_with(name) { PREVIOUS } else { INHERITED };
        found.map(|it| Self { call: call(&it["name"]), key: it["key"].to_owned() }).collect()
    }

    /// The name by which a template calls it.
    pub fn function(&self) -> &'static str {
        self.call.trim_end_matches("()")
    }
}

/// The fields that a template tests with `is defined` or gives a `default`.
pub fn optional_fields(template: &str) -> BTreeSet<String> {
    let found = tags(template).flat_map(|code| ALLOWANCE.captures_iter(code));
    found.filter_map(|it| Some(it.iter().skip(1).flatten().next()?.as_str().to_owned())).collect()
}
