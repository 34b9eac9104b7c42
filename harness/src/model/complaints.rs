//! How a command shows that it rejects a source, as an implementation or a dialect states it.

use std::collections::BTreeMap;
use std::fmt;

use conform_protocol::Phase;
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::system::yaml::{OneOrMany, Pattern};

/// The exit status of a rejection, where nothing says otherwise.
pub const REJECTION: u8 = 1;

const DIAGNOSTIC_GROUPS: [&str; 6] = ["severity", "code", "message", "file", "line", "column"];

/// What a dialect assumes of the commands that do not speak for themselves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Complaints {
    pub rejects: Option<Rejects>,
    pub diagnostics: Option<Forms>,
}

/// A value of `rejects`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejects {
    /// In whichever phase the command stands for.
    Statuses(Vec<u8>),
    ByPhase(BTreeMap<Phase, Vec<Sign>>),
}

/// What shows that one phase rejected the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sign {
    Status(u8),
    /// A match in standard error.
    Text(Pattern),
}

/// A value of `diagnostics`: regexes, of which the earlier take their text first.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "OneOrMany<Pattern>")]
pub struct Forms(pub Vec<Pattern>);

impl Rejects {
    /// The phases, in order, that a command which ended so may have rejected in.
    ///
    /// A text says more than a status. It counts only beside a status that means a rejection, so
    /// that a command which complains and then dies has still crashed.
    pub fn phases(&self, status: i32, stderr: &str) -> Vec<Phase> {
        let Ok(status) = u8::try_from(status) else { return Vec::new() };
        let by_phase = match self {
            Self::Statuses(all) if all.contains(&status) => return Phase::ALL.to_vec(),
            Self::Statuses(_) => return Vec::new(),
            Self::ByPhase(by_phase) => by_phase,
        };
        let having = |shows: &dyn Fn(&Sign) -> bool| {
            let found = by_phase.iter().filter(|(_, signs)| signs.iter().any(shows));
            Vec::from_iter(found.map(|(phase, _)| *phase))
        };
        let by_status = having(&|sign| *sign == Sign::Status(status));
        if by_status.is_empty() && status != REJECTION {
            return by_status;
        }
        let by_text = having(&|sign| matches!(sign, Sign::Text(it) if it.0.is_match(stderr)));
        if by_text.is_empty() { by_status } else { by_text }
    }

    /// Whether no other phase rejects in the same way as this one.
    pub fn sets_apart(&self, phase: Phase) -> bool {
        let Self::ByPhase(by_phase) = self else { return false };
        let own = by_phase.get(&phase).map_or(&[][..], Vec::as_slice);
        let mut others = by_phase.iter().filter(|it| *it.0 != phase).flat_map(|it| it.1);
        !others.any(|sign| own.contains(sign))
    }
}

impl Forms {
    /// What is wrong with them, as a sentence without its subject.
    pub fn fault(&self) -> Option<String> {
        let mut groups = self.0.iter().flat_map(|pattern| pattern.0.capture_names().flatten());
        let unknown = groups.find(|group| !DIAGNOSTIC_GROUPS.contains(group))?;
        let known = DIAGNOSTIC_GROUPS.join(", ");
        Some(format!("has a `diagnostics` group `{unknown}`; name the groups {known}"))
    }
}

impl From<OneOrMany<Pattern>> for Forms {
    fn from(patterns: OneOrMany<Pattern>) -> Self {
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
                let written: BTreeMap<Phase, OneOrMany<Sign>> =
                    BTreeMap::deserialize(MapAccessDeserializer::new(map))?;
                Ok(Rejects::ByPhase(written.into_iter().map(|(phase, it)| (phase, it.0)).collect()))
            }
        }

        deserializer.deserialize_any(AnyForm)
    }
}

impl<'de> Deserialize<'de> for Sign {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct StatusOrText;

        impl Visitor<'_> for StatusOrText {
            type Value = Sign;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an exit status from 1 to 255, or a regex")
            }

            fn visit_u64<E: de::Error>(self, number: u64) -> Result<Sign, E> {
                let status = u8::try_from(number).ok().filter(|it| *it != 0).map(Sign::Status);
                status.ok_or_else(|| E::invalid_value(de::Unexpected::Unsigned(number), &self))
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Sign, E> {
                let pattern = Pattern::deserialize(StrDeserializer::new(text))?;
                if text.parse::<u8>().is_ok() {
                    return Err(E::custom("in quotes this is a regex; take them off a status"));
                }
                if pattern.0.is_match("") {
                    return Err(E::custom(
                        "this regex matches empty output; give it words that only this phase prints",
                    ));
                }
                Ok(Sign::Text(pattern))
            }
        }

        deserializer.deserialize_any(StatusOrText)
    }
}
