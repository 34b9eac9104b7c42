//! An `output absent` or `stderr absent` block: lines that a stream must not carry.
//!
//! It may stand beside the text that the stream must carry. No output can say what is to be
//! absent, so it has no slot, and `bless` leaves it alone.

use super::{Channel, Claim, Detail, ExpectedText, Slot, Stream, TextSource};
use crate::model::case::{Case, Place};
use crate::model::comparison::Absent;
use crate::model::comparison::text::comparable;
use crate::model::mismatch::Mismatch;
use crate::model::observation::Observation;

/// The check that no line of a text is a part of a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AbsentText {
    pub stream: Stream,
    pub unwanted: ExpectedText,
}

impl Claim for AbsentText {
    fn judge(&self, _case: &Case, observation: &Observation) -> Vec<Mismatch> {
        let (stream, actual) = (self.stream, Slot::from(self.stream).of(observation));
        // In another encoding the text could be there, and not be found.
        if actual.is_lossy() {
            return vec![Mismatch::NotUtf8(stream)];
        }
        let present = |(index, text): (usize, &str)| Mismatch::Present {
            stream,
            text: text.to_owned(),
            place: Place::at(self.unwanted.line_of(index)),
        };
        Absent::found(&comparable(&self.unwanted.text), &actual.text).map(present).collect()
    }

    fn reads(&self, channel: Channel) -> bool {
        (channel == Channel::Output) == (self.stream == Stream::Output)
    }

    fn summary(&self) -> Vec<String> {
        vec![format!("{} compared (absent)", self.stream)]
    }

    fn detail(&self) -> Option<Detail> {
        let title = format!("absent from the {}", self.stream);
        Some(Detail { title, text: self.unwanted.text.clone() })
    }

    fn pins_error(&self) -> bool {
        false
    }

    fn is_met_by_context(&self, _case: &Case, _alone: &Observation) -> bool {
        false
    }

    fn forget_places(&mut self) {
        (self.unwanted.line, self.unwanted.home) = (0, TextSource::Elsewhere);
    }
}
