//! The table of the regex groups that mean something in a dialect's `lines` and `followers`.

/// A named group of a regex.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Text,
    Severity,
    Code,
    Line,
    Column,
    Message,
}

/// What a regex finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finds {
    /// A line of any kind but the next.
    Text,
    /// A line that expects a diagnostic or a trap.
    Diagnostic,
    /// An error within an `errors` follower.
    Error,
}

const TABLE: [(Group, &str, &[Finds]); 6] = [
    (Group::Text, "text", &[Finds::Text, Finds::Diagnostic]),
    (Group::Severity, "severity", &[Finds::Diagnostic]),
    (Group::Code, "code", &[Finds::Diagnostic, Finds::Error]),
    (Group::Line, "line", &[Finds::Diagnostic, Finds::Error]),
    (Group::Column, "column", &[Finds::Diagnostic]),
    (Group::Message, "message", &[Finds::Text, Finds::Diagnostic, Finds::Error]),
];

impl Group {
    pub fn name(self) -> &'static str {
        TABLE.iter().find(|(group, ..)| *group == self).map_or("", |(_, name, _)| name)
    }
}

impl Finds {
    /// The names of the groups that are read of such a regex.
    pub fn groups(self) -> impl Iterator<Item = &'static str> + Clone {
        TABLE.iter().filter(move |(.., finds)| finds.contains(&self)).map(|(_, name, _)| *name)
    }
}

#[cfg(test)]
mod tests {
    use super::Finds;

    #[test]
    fn the_manual_lists_the_groups_of_the_table() {
        let path = |page| format!("{}/../docs/{page}.md", env!("CARGO_MANIFEST_DIR"));
        let pages = ["rules", "older-forms"].map(|it| std::fs::read_to_string(path(it)).unwrap());
        let manual = pages.concat();
        for (finds, subject) in [
            (Finds::Text, "Any line"),
            (Finds::Diagnostic, "A `diagnostic` or `trap` line"),
            (Finds::Error, "An `errors` follower"),
        ] {
            let row = format!("| {subject} | `{}` |", Vec::from_iter(finds.groups()).join("`, `"));
            assert!(manual.contains(&row), "{row}");
        }
    }
}
