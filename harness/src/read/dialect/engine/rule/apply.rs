//! What a rule does to an example, once its conditions hold.

use super::{ItemKind, Rule};
use crate::model::case::{self, AbsentText, ExpectedText, Matching};
use crate::model::reason::Skip;
use crate::read::dialect::engine::error::{ApplyError, ItemError};
use crate::read::dialect::engine::stream::text_of;
use crate::read::dialect::example::{Comparison, Example, Form, Frame};
use crate::read::dialect::syntax::words::{self, Words};
use crate::read::dialect::template::{ConfigError, Fields, Syntax, Template};
use crate::read::neighbours::Neighbours;

impl<S: Syntax> Rule<S> {
    /// The case words that its `words`, `name` and `error` come to.
    pub fn words(&self, fields: &Fields) -> Result<Words, ConfigError> {
        let mut said = match &self.words {
            Some(words) => words::strict(&words.render(fields)?).map_err(|why| words.error(why))?,
            None => Words::default(),
        };
        said.ignore = said.ignore.or_else(|| self.skip.clone());
        if let Some(name) = &self.name {
            said.name = words::as_name(&name.render(fields)?).or(said.name);
        }
        if let Some(text) = &self.error {
            said.expect_error(&text.render(fields)?);
        }
        Ok(said)
    }

    /// Adds what can be had of an example's role, name and group, once it is known to have an error.
    pub fn salvage(&self, example: &mut Example, fields: &Fields) {
        let render = |template: &Option<Template<S>>| template.as_ref()?.render(fields).ok();
        example.words.salvage(&render(&self.words).unwrap_or_default());
        let name = render(&self.name).and_then(|it| words::as_name(&it));
        example.words.name = name.or(example.words.name.take());
        if let Some(key) = render(&self.group) {
            example.wrapping.group = Some(key).filter(|key| !key.is_empty());
        }
    }

    /// Adds what it says to the example, over what was said before.
    pub fn amend(
        &self,
        example: &mut Example,
        fields: &Fields,
        around: &Neighbours,
    ) -> Result<(), ApplyError> {
        let render = |template: &Option<Template<S>>| {
            template.as_ref().map(|it| it.render(fields)).transpose()
        };
        let said = self.words(fields)?;
        if said.expects() || self.output.is_some() {
            example.words.ignore.take_if(|why| *why == Skip::NoExpectation);
        }
        // An overlay is there to correct what a document says.
        if !S::IS_PLAIN {
            example.note_overridden(&said);
        }
        example.words.amend(said);
        if let Some(text) = render(&self.source)? {
            example.source = example.placed(&text);
        }
        let frame = if S::IS_PLAIN {
            &mut example.wrapping.of_overlays
        } else {
            &mut example.wrapping.of_dialect
        };
        frame.amend(Frame { before: render(&self.before)?, after: render(&self.after)? });
        self.expect_texts(example, fields, around)?;
        if let Some(stream) = &self.stdin {
            let (text, raw) = text_of(stream.read(fields, around, true)?.0);
            (example.invocation.stdin, example.invocation.raw_stdin) = (Some(text), raw);
        }
        example.invocation.streams = self.streams.unwrap_or(example.invocation.streams);
        self.add_files(example, fields, around)?;
        for (name, value) in &self.variables {
            example.invocation.variables.insert(name.clone(), value.render(fields)?);
        }
        if let Some(key) = render(&self.group)? {
            example.wrapping.group = Some(key).filter(|key| !key.is_empty());
        }
        example.expected.is_exhaustive =
            self.exact_diagnostics.unwrap_or(example.expected.is_exhaustive);
        Ok(())
    }

    /// Gives the example its `output`, its `stderr` and its `matching`.
    fn expect_texts(
        &self,
        example: &mut Example,
        fields: &Fields,
        around: &Neighbours,
    ) -> Result<(), ApplyError> {
        let expected = &mut example.expected;
        let comparison = match &self.matching {
            Some(matching) => matching.value.clone(),
            // An overlay's text is compared as its own entry says.
            None if S::IS_PLAIN => Comparison::default(),
            None => expected.comparison.clone(),
        };
        // Absent text of its own stands beside the case's texts, and leaves them as they are.
        let has_text = self.output.is_some()
            || self.stderr.is_some()
            || matches!(self.is, Some(ItemKind::Follower(_)));
        let is_beside = has_text && self.matching.is_some() && comparison.is_absent();
        let is_bytes = example.form != Form::Block
            || comparison.of(String::new(), 0).matching == Matching::Bytes;
        for (stream, own, slot) in [
            (case::Stream::Output, &self.output, &mut expected.output),
            (case::Stream::Stderr, &self.stderr, &mut expected.stderr),
        ] {
            if let Some(own) = own {
                let (bytes, home) = own.read(fields, around, is_bytes)?;
                let (text, raw) = text_of(bytes);
                let text = ExpectedText { home, raw, ..comparison.of(text, example.position.line) };
                match is_beside {
                    true => expected.absent.push(AbsentText { stream, unwanted: text }),
                    false => *slot = Some(text),
                }
            } else if let Some(stated) =
                slot.as_mut().filter(|_| self.matching.is_some() && !is_beside)
            {
                comparison.apply_to(stated);
            }
        }
        if !is_beside {
            expected.comparison = comparison;
        }
        Ok(())
    }

    fn add_files(
        &self,
        example: &mut Example,
        fields: &Fields,
        around: &Neighbours,
    ) -> Result<(), ApplyError> {
        self.files.add_to(example, fields)?;
        for glob in &self.data.0 {
            let glob = glob.render(fields)?;
            example.folder.neighbours.push(around.matching(&glob)?);
        }
        for names in &self.prelude.0 {
            for name in names.render(fields)?.lines().map(str::trim).filter(|it| !it.is_empty()) {
                let outside = |_| ItemError::PreludeOutside(name.to_owned());
                example.wrapping.preludes.push(words::file_name(name).map_err(outside)?);
            }
        }
        example.folder.runs_in = self.runs_in.or(example.folder.runs_in);
        if let Some(name) = &self.filename {
            example.folder.filename = Some(words::file_name(&name.render(fields)?)?);
        }
        Ok(())
    }
}
