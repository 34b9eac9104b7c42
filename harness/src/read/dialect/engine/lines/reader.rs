//! Takes the source of one item apart, line by line.

use std::borrow::Cow;
use std::ops::Range;

use conform_protocol::{Phase, Severity};

use super::{Extent, LineKind, LineRule, Target};
use crate::model::case::{
    ExpectedDiagnostic, ExpectedText, Place, Resizing, SideFile, Source, StatingLines, TextSource,
    severity_of,
};
use crate::read::dialect::engine::error::{ApplyError, ItemError};
use crate::read::dialect::engine::groups::Group;
use crate::read::dialect::example::follower::{
    Follower, FollowerKind, FollowerText, is_written_down,
};
use crate::read::dialect::example::{Example, Flaw, Form};
use crate::read::dialect::syntax::words::{self, Words};
use crate::read::dialect::template::{self, ConfigError, Fields, Template};
use crate::system::text_file::count_lines;
use crate::system::user_regex::{Budget, Captures, Match};

/// The lines of one item while they are read.
struct Reader<'a> {
    text: &'a str,
    /// The place of each line, and its bytes without the line end.
    lines: Vec<(Option<Place>, Range<usize>)>,
    fields: &'a Fields,
    /// What the entries' regexes may still spend on the text.
    budget: Budget,
    /// The statement that announces a prompt.
    mark: Option<&'a str>,
    example: &'a mut Example,
    /// The index of the further file that source lines now go to.
    file: Option<usize>,
    /// The latest line of code, and the annotations that wait for the next one.
    last_code: Option<Place>,
    waiting: Vec<usize>,
    /// The index after the latest line of an error's text.
    error_end: Option<usize>,
}

/// A match of an entry.
struct LineMatch<'a> {
    entry: &'a LineRule,
    found: Captures<'a>,
    /// Where the text that was searched starts.
    offset: usize,
    /// The indices of the lines that it takes.
    lines: Range<usize>,
    fields: Cow<'a, Fields>,
}

/// Takes the example's source apart. The entries that match are added to those that applied to it.
pub fn read(
    entries: &[LineRule],
    example: &mut Example,
    fields: &Fields,
    mark: Option<&str>,
) -> Result<(), ApplyError> {
    if entries.is_empty() {
        return Ok(());
    }
    let whole = std::mem::take(&mut example.source);
    let mut start = 0;
    let lines = whole.placed_lines().map(|(place, text)| {
        start += text.len() + 1;
        (place, start - text.len() - 1..start - 1)
    });
    let mut reader = Reader {
        text: whole.text(),
        lines: lines.collect(),
        fields,
        budget: Budget::for_text(whole.text()),
        mark,
        example,
        file: None,
        last_code: None,
        waiting: Vec::new(),
        error_end: None,
    };
    // Where the next match of each entry can start, so that none searches the same text twice.
    let mut ahead = vec![0; entries.len()];
    let (mut index, mut used) = (0, Vec::new());
    while index < reader.lines.len() {
        let mut hits =
            entries.iter().zip(&mut ahead).map(|(entry, ahead)| reader.hit(entry, index, ahead));
        let Some((number, hit)) =
            (0..).zip(&mut hits).find_map(|(n, hit)| Some((n, hit.transpose()?)))
        else {
            reader.keep(index..index + 1, true);
            index += 1;
            continue;
        };
        let hit = hit?;
        hit.entry.note_use();
        used.push(number);
        index = hit.lines.end;
        reader.take(&hit)?;
    }
    if !reader.waiting.is_empty() {
        return Err(ItemError::NoCodeAfter.into());
    }
    if reader.example.form != Form::Block
        && reader.example.source.text().strip_suffix('\n') == Some(whole.text())
    {
        example.source = whole;
    }
    used.sort_unstable();
    used.dedup();
    example
        .applied
        .extend(used.into_iter().filter_map(|index: usize| entries[index].label.clone()));
    Ok(())
}

impl<'a> LineMatch<'a> {
    fn group(&self, group: Group) -> Option<&'a str> {
        self.found.name(group.name()).map(|it| it.as_str())
    }

    /// The part of the match that is its text.
    fn body(&self) -> Option<Match<'a>> {
        let has_group = |name: &str| template::groups_of(self.entry.regex()).any(|it| it == name);
        match [Group::Text, Group::Message]
            .map(Group::name)
            .into_iter()
            .find(|name| has_group(name))
        {
            Some(name) => self.found.name(name),
            // A marker's own letters are no part of a message.
            None if matches!(
                self.entry.is,
                LineKind::Diagnostic | LineKind::Error | LineKind::Trap
            ) =>
            {
                None
            }
            None => Some(self.found.get_match()),
        }
    }

    fn text(&self) -> Result<String, ConfigError> {
        match &self.entry.text {
            Some(template) => template.render(&self.fields),
            None => Ok(self.body().map_or("", |it| it.as_str()).to_owned()),
        }
    }

    /// A template's value, else the group's; `None` if that is empty.
    fn value(
        &self,
        template: Option<&Template>,
        group: Group,
    ) -> Result<Option<String>, ConfigError> {
        let rendered = template.map(|it| it.render(&self.fields)).transpose()?;
        let value = rendered.as_deref().or(self.group(group)).map(str::trim);
        Ok(value.filter(|it| !it.is_empty()).map(str::to_owned))
    }
}

impl<'a> Reader<'a> {
    fn line(&self, index: usize) -> &'a str {
        &self.text[self.lines[index].1.clone()]
    }

    fn index_at(&self, offset: usize) -> usize {
        self.lines.partition_point(|(_, bytes)| bytes.end < offset).min(self.lines.len() - 1)
    }

    fn hit(
        &self,
        entry: &'a LineRule,
        index: usize,
        ahead: &mut usize,
    ) -> Result<Option<LineMatch<'a>>, ConfigError> {
        let bytes = &self.lines[index].1;
        if !entry.spans_lines() {
            let found = entry.regex().captures_at(self.line(index), 0, &self.budget)?;
            return found
                .map_or(Ok(None), |it| self.admit(entry, it, bytes.start, index..index + 1));
        }
        if *ahead > bytes.end {
            return Ok(None);
        }
        let found = entry.regex().captures_at(self.text, bytes.start, &self.budget)?;
        *ahead = found.as_ref().map_or(usize::MAX, |it| it.get_match().start());
        let Some(found) = found.filter(|_| *ahead <= bytes.end) else { return Ok(None) };
        let last = self.index_at(found.get_match().end().saturating_sub(1)).max(index);
        self.admit(entry, found, 0, index..last + 1)
    }

    fn admit(
        &self,
        entry: &'a LineRule,
        found: Captures<'a>,
        offset: usize,
        lines: Range<usize>,
    ) -> Result<Option<LineMatch<'a>>, ConfigError> {
        let mut fields = Cow::Borrowed(self.fields);
        if !entry.guard().is_empty() || entry.templates().next().is_some() {
            let previous = lines.start.checked_sub(1).map_or("", |above| self.line(above));
            let own = fields.to_mut();
            own.insert("line".to_owned(), self.line(lines.start).into());
            own.insert("previous".to_owned(), previous.into());
            template::add_groups(own, entry.regex(), &found);
            let Some(admitted) = entry.guard().admit(own)? else { return Ok(None) };
            fields = Cow::Owned(admitted.into_owned());
        }
        Ok(Some(LineMatch { entry, found, offset, lines, fields }))
    }

    /// What stands before and after a part of a match, on its first and its last line.
    fn around(&self, hit: &LineMatch<'_>, part: Match<'_>) -> (&'a str, &'a str) {
        let (before, after) =
            (&self.text[..hit.offset + part.start()], &self.text[hit.offset + part.end()..]);
        let after = if part.as_str().ends_with('\n') {
            ""
        } else {
            after.split('\n').next().unwrap_or_default()
        };
        (before.rsplit('\n').next().unwrap_or_default(), after)
    }

    fn take(&mut self, hit: &LineMatch<'a>) -> Result<(), ApplyError> {
        let (entry, first) = (hit.entry, hit.lines.start);
        let text = hit.text()?;
        let (before, after) = self.around(hit, hit.found.get_match());
        let is_alone = before.trim().is_empty();
        match entry.is {
            LineKind::Source | LineKind::Nothing => {}
            LineKind::Prompt => self.prompt(hit),
            LineKind::Output | LineKind::Stderr => self.expect(hit, &text),
            LineKind::Stdin => {
                let invocation = &mut self.example.invocation;
                invocation.stdin.get_or_insert_default().push_str(&whole_lines(entry, &text));
                invocation.has_stdin_lines = true;
            }
            LineKind::Diagnostic => self.diagnostics(hit, is_alone)?,
            LineKind::Error | LineKind::Trap => self.error(hit, &text, is_alone)?,
            LineKind::Exit => {
                let exit = Some(words::any_exit_status(&text)?);
                self.state(Words { exit, ..Words::default() }, first);
            }
            LineKind::Words => self.state(words::strict(&text)?, first),
            LineKind::File => self.start_file(&text)?,
            LineKind::Separator => {
                self.separate(hit);
                return Ok(());
            }
        }
        let is_code = !is_alone || matches!(entry.is, LineKind::Source | LineKind::Prompt);
        match (&entry.source, entry.is) {
            (Some(template), _) => self.put(first, &template.render(&hit.fields)?, true),
            (None, LineKind::Source | LineKind::Prompt) => {
                self.put(first, &whole_lines(entry, &text), true)
            }
            (None, role)
                if role != LineKind::Diagnostic
                    && (self.example.form != Form::File
                        || matches!(role, LineKind::File | LineKind::Nothing))
                    && entry.at.is_none()
                    && is_alone
                    && after.trim().is_empty() => {}
            (None, _) => self.keep(hit.lines.clone(), is_code),
        }
        Ok(())
    }

    /// Adds the case words of the line with this index.
    fn state(&mut self, words: Words, index: usize) {
        let line = self.lines[index].0.as_ref().and_then(Place::in_document);
        self.example.state(words, line.unwrap_or(self.example.position.line));
    }

    fn keep(&mut self, lines: Range<usize>, is_code: bool) {
        lines.for_each(|index| self.put(index, &format!("{}\n", self.line(index)), is_code));
    }

    /// Adds text to the source or the current file, as standing at the line with this index.
    fn put(&mut self, index: usize, text: &str, is_code: bool) {
        let place = self.lines[index].0.clone();
        if is_code && !text.trim().is_empty() {
            for waiting in self.waiting.drain(..) {
                self.example.expected.annotations[waiting].place.clone_from(&place);
            }
            self.last_code.clone_from(&place);
        }
        let source: &mut Source = match self.file {
            Some(file) => &mut self.example.folder.files[file].source,
            None => &mut self.example.source,
        };
        text.split_inclusive('\n').for_each(|line| source.push_at(place.clone(), line));
    }

    fn start_file(&mut self, name: &str) -> Result<(), ApplyError> {
        let name = words::file_name(name.trim())?;
        if self.example.folder.files.iter().any(|file| file.clashes_with(&name)) {
            self.example.flaw = Some(Flaw::FileTwice(name));
            return Ok(());
        }
        self.file = Some(self.example.folder.files.len());
        self.example.folder.files.push(SideFile { name, source: Source::default() });
        Ok(())
    }

    fn separate(&mut self, hit: &LineMatch<'a>) {
        let line = self.lines[hit.lines.start].0.as_ref().and_then(Place::in_document);
        let written = FollowerText {
            text: hit.lines.clone().skip(1).flat_map(|index| [self.line(index), "\n"]).collect(),
            line: line.unwrap_or(self.example.position.line),
            home: line.map_or(TextSource::Elsewhere, |_| TextSource::Fence),
            noun: "separator".to_owned(),
            is_absent: false,
        };
        if let Err(error) = Follower::new(FollowerKind::Output).follow(self.example, written) {
            self.example.flaw = Some(error.into());
        }
    }

    /// A transcript claims all its output, and with a mark also which prompt gives which.
    fn prompt(&mut self, hit: &LineMatch<'a>) {
        let shown: String = hit.lines.clone().flat_map(|index| [self.line(index), "\n"]).collect();
        let Some(mark) = self.mark else {
            return self.add_text(LineKind::Output, "", (None, Resizing::Fixed), hit.lines.start);
        };
        self.put(hit.lines.start, mark, false);
        self.add_text(LineKind::Output, &shown, (None, Resizing::Fixed), hit.lines.start);
        self.example.expected.prompts.push(shown.trim_end_matches('\n').to_owned());
    }

    fn expect(&mut self, hit: &LineMatch<'a>, text: &str) {
        let body = hit.body().filter(|_| hit.entry.text.is_none());
        let index = body.map_or(hit.lines.start, |it| self.index_at(hit.offset + it.start()));
        let frame = body.map(|it| self.around(hit, it)).map(|(a, b)| (a.to_owned(), b.to_owned()));
        let (before, after) = self.around(hit, hit.found.get_match());
        let is_alone = before.trim().is_empty() && after.trim().is_empty();
        let room = match hit.entry.spans_lines() {
            true => Resizing::Stretches,
            false if is_alone && hit.entry.source.is_none() => Resizing::Repeats,
            false => Resizing::Fixed,
        };
        self.add_text(hit.entry.is, &whole_lines(hit.entry, text), (frame, room), index);
    }

    fn add_text(
        &mut self,
        stream: LineKind,
        text: &str,
        (frame, room): (Option<(String, String)>, Resizing),
        index: usize,
    ) {
        let example = &mut *self.example;
        let line = self.lines[index].0.as_ref().and_then(Place::in_document);
        let slot = if stream == LineKind::Stderr {
            &mut example.expected.stderr
        } else {
            &mut example.expected.output
        };
        // Lines take the place of a rule's default.
        if !slot.as_ref().is_some_and(|it| matches!(it.home, TextSource::Lines(_))) {
            if slot.as_ref().is_some_and(is_written_down) {
                example.flaw = Some(Flaw::TwoTexts);
            }
            let empty = example
                .expected
                .comparison
                .of(String::new(), line.unwrap_or(example.position.line));
            *slot = Some(ExpectedText { home: TextSource::Lines(Vec::new()), ..empty });
        }
        if let Some(ExpectedText { text: all, home: TextSource::Lines(spots), .. }) = slot
            && !text.is_empty()
        {
            all.push_str(text);
            let (count, frame) = (count_lines(text.as_bytes()), frame.filter(|_| line.is_some()));
            spots.push(StatingLines {
                line: line.unwrap_or(example.position.line),
                count,
                frame,
                room,
            });
        }
    }

    /// Neighbouring lines are one text.
    fn error(&mut self, hit: &LineMatch<'a>, text: &str, is_alone: bool) -> Result<(), ApplyError> {
        let mut said = Words {
            phase: (hit.entry.is == LineKind::Trap).then_some(Phase::Eval),
            ..Words::default()
        };
        let goes_on = self.error_end.replace(hit.lines.end) == Some(hit.lines.start);
        match self.example.words.messages.last_mut().filter(|_| goes_on) {
            Some(message) => message.extend(["\n", text]),
            None => said.expect_error(text),
        }
        self.state(said, hit.lines.start);
        hit.entry.at.map_or(Ok(()), |_| self.diagnostic(hit, is_alone))
    }

    fn diagnostics(&mut self, first: &LineMatch<'a>, is_alone: bool) -> Result<(), ApplyError> {
        self.diagnostic(first, is_alone)?;
        let entry = first.entry;
        if entry.spans_lines() {
            return Ok(());
        }
        for found in entry.regex().captures_iter(self.line(first.lines.start)).skip(1) {
            if let Some(hit) = self.admit(entry, found?, first.offset, first.lines.clone())? {
                self.diagnostic(&hit, is_alone)?;
            }
        }
        Ok(())
    }

    fn diagnostic(&mut self, hit: &LineMatch<'a>, is_alone: bool) -> Result<(), ApplyError> {
        let entry = hit.entry;
        let number = |group: Group| hit.group(group).and_then(|it| it.trim().parse::<u32>().ok());
        let own = self.lines[hit.lines.start].0.clone();
        let place = match (number(Group::Line), entry.at) {
            // A compiler puts the end of the input on the line after the last.
            (Some(line), _) => {
                self.lines[0].0.as_ref().map(|first| first.below(line.saturating_sub(1)))
            }
            (None, Some(Target::Anywhere)) => None,
            (None, Some(Target::Previous)) if is_alone => self.last_code.clone().or(own),
            (None, Some(Target::Next)) if is_alone => {
                self.waiting.push(self.example.expected.annotations.len());
                None
            }
            (None, _) => own,
        };
        let severity = match hit.value(entry.severity.as_ref(), Group::Severity)? {
            Some(word) if word == "any" => None,
            word => Some(word.map_or(Severity::Error, |word| severity_of(&word))),
        };
        self.example.expected.annotations.push(ExpectedDiagnostic {
            severity,
            place,
            column: number(Group::Column),
            code: hit.value(entry.code.as_ref(), Group::Code)?,
            text: Some(hit.text()?.trim().to_owned()).filter(|text| !text.is_empty()),
            is_whole: entry.matching == Some(Extent::Exact),
            hint: None,
            count: entry.count(&hit.fields)?,
        });
        Ok(())
    }
}

/// The text with an end to its last line. That of one line is a line even when it is empty.
fn whole_lines(entry: &LineRule, text: &str) -> String {
    let is_whole = text.ends_with('\n') || (text.is_empty() && entry.spans_lines());
    if is_whole { text.to_owned() } else { format!("{text}\n") }
}
