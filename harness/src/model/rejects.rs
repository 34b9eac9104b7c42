//! The keys `rejects` and `diagnostics`: how a command shows that it rejects a source, and why.

use std::collections::BTreeMap;
use std::fmt;

use conform_protocol::Phase;
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::system::user_regex::{BacktrackLimit, Captures, UserRegex};
use crate::system::yaml::OneOrMany;

/// The exit status of a rejection, where nothing says otherwise.
pub const REJECTION: u8 = 1;

/// A group that a `diagnostics` regex may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Severity,
    Code,
    Message,
    Hint,
    File,
    Line,
    Column,
}

/// The name of each group. Regexes are both checked and read by this table.
const GROUPS: [(Group, &str); 7] = [
    (Group::Severity, "severity"),
    (Group::Code, "code"),
    (Group::Message, "message"),
    (Group::Hint, "hint"),
    (Group::File, "file"),
    (Group::Line, "line"),
    (Group::Column, "column"),
];

/// A `diagnostics` regex has a group that nothing would read. The words go on from its owner's name.
#[derive(Debug, thiserror::Error)]
#[error("has a `diagnostics` group `{0}`; name the groups {known}", known = GROUPS.map(|it| it.1).join(", "))]
pub struct UnknownGroup(String);

/// A dialect's default `rejects` and `diagnostics`, for a command that has none of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CommandDefaults {
    pub rejects: Option<Rejects>,
    pub diagnostics: Option<DiagnosticPatterns>,
}

/// A value of `rejects`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejects {
    /// In whichever phase the command stands for.
    Statuses(Vec<u8>),
    ByPhase(BTreeMap<Phase, Vec<Indicator>>),
}

/// What shows that one phase rejected the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Indicator {
    Status(u8),
    /// A match in standard error.
    Text(UserRegex),
}

/// A value of `diagnostics`: regexes, of which the earlier take their text first.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(from = "OneOrMany<UserRegex>")]
pub struct DiagnosticPatterns(pub Vec<UserRegex>);

impl Rejects {
    /// The phases, in order, that a command which ended so may have rejected in.
    ///
    /// A text says more than a status. It counts only beside a status that means a rejection, so
    /// that a command which complains and then dies has still crashed.
    pub fn phases(&self, status: i32, stderr: &str) -> Result<Vec<Phase>, BacktrackLimit> {
        let Ok(status) = u8::try_from(status) else { return Ok(Vec::new()) };
        let by_phase = match self {
            Self::Statuses(all) if all.contains(&status) => return Ok(Phase::ALL.to_vec()),
            Self::Statuses(_) => return Ok(Vec::new()),
            Self::ByPhase(by_phase) => by_phase,
        };
        let having = |shows: &dyn Fn(&Indicator) -> bool| {
            let found = by_phase.iter().filter(|(_, indicators)| indicators.iter().any(shows));
            Vec::from_iter(found.map(|(phase, _)| *phase))
        };
        let by_status = having(&|indicator| *indicator == Indicator::Status(status));
        if by_status.is_empty() && status != REJECTION {
            return Ok(by_status);
        }
        let mut shown = Vec::new();
        for indicator in by_phase.values().flatten() {
            if matches!(indicator, Indicator::Text(regex) if regex.is_match(stderr)?) {
                shown.push(indicator);
            }
        }
        Ok(if shown.is_empty() { by_status } else { having(&|it| shown.contains(&it)) })
    }

    /// Whether no other phase rejects in the same way as this one.
    pub fn sets_apart(&self, phase: Phase) -> bool {
        let Self::ByPhase(by_phase) = self else { return false };
        let own = by_phase.get(&phase).map_or(&[][..], Vec::as_slice);
        let mut others = by_phase.iter().filter(|it| *it.0 != phase).flat_map(|it| it.1);
        !others.any(|indicator| own.contains(indicator))
    }
}

impl Group {
    /// The text of this group in a match, if it took part.
    pub fn text<'t>(self, captures: &Captures<'t>) -> Option<&'t str> {
        captures.trimmed(GROUPS.iter().find(|(group, _)| *group == self)?.1)
    }
}

impl DiagnosticPatterns {
    pub fn check(&self) -> Result<(), UnknownGroup> {
        let mut names = self.0.iter().flat_map(UserRegex::group_names);
        let unknown = names.find(|name| GROUPS.iter().all(|(_, known)| known != name));
        unknown.map_or(Ok(()), |name| Err(UnknownGroup(name.to_owned())))
    }
}

impl From<OneOrMany<UserRegex>> for DiagnosticPatterns {
    fn from(patterns: OneOrMany<UserRegex>) -> Self {
        Self(patterns.0)
    }
}

impl<'de> Deserialize<'de> for Rejects {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct AnyForm;

        impl<'de> Visitor<'de> for AnyForm {
            type Value = Rejects;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("exit statuses, or a mapping such as `{parse: 65, eval: 70}`")
            }

            fn visit_u64<E: de::Error>(self, number: u64) -> Result<Rejects, E> {
                let status = u8::deserialize(de::value::U64Deserializer::new(number))?;
                Ok(Rejects::Statuses(vec![status]))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Rejects, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list)).map(Rejects::Statuses)
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Rejects, A::Error> {
                let written: BTreeMap<Phase, OneOrMany<Indicator>> =
                    BTreeMap::deserialize(MapAccessDeserializer::new(map))?;
                Ok(Rejects::ByPhase(written.into_iter().map(|(phase, it)| (phase, it.0)).collect()))
            }
        }

        deserializer.deserialize_any(AnyForm)
    }
}

impl<'de> Deserialize<'de> for Indicator {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct StatusOrText;

        impl Visitor<'_> for StatusOrText {
            type Value = Indicator;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an exit status from 1 to 255, or a regex")
            }

            fn visit_u64<E: de::Error>(self, number: u64) -> Result<Indicator, E> {
                let status = u8::try_from(number).ok().filter(|it| *it != 0).map(Indicator::Status);
                status.ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(number), &self))
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Indicator, E> {
                let pattern = UserRegex::deserialize(StrDeserializer::new(text))?;
                if text.parse::<u8>().is_ok() {
                    return Err(E::custom("in quotes this is a regex; take them off a status"));
                }
                if pattern.is_match("").map_err(E::custom)? {
                    return Err(E::custom(
                        "this regex matches empty output; give it words that only this phase prints",
                    ));
                }
                Ok(Indicator::Text(pattern))
            }
        }

        deserializer.deserialize_any(StatusOrText)
    }
}

#[cfg(test)]
mod schema {
    use super::{BTreeMap, OneOrMany, Phase, Rejects};
    use crate::system::yaml::forms::{form, like};

    form!(for Rejects = |generator| {
        let signs = like::<OneOrMany<String>>(generator);
        let phases = BTreeMap::from_iter(Phase::ALL.map(|phase| (phase.as_str(), &signs)));
        schemars::json_schema!({"anyOf": [
            like::<OneOrMany<u8>>(generator),
            {"type": "object", "properties": phases, "additionalProperties": false},
        ]})
    });
}
