//! Reads a table that stands after a `conform:` comment.

use super::{Owner, Reader, Scope, lines_of, names_file};
use crate::problem::Problem;
use crate::read::dialect::engine::rule::ItemKind;
use crate::read::dialect::example::follower::is_written_down;
use crate::read::dialect::example::{Example, Flaw};
use crate::read::dialect::readers::extension::Offer;
use crate::read::dialect::readers::rows;
use crate::read::dialect::syntax::words::{Role, Words};
use crate::read::document::{Row, RowError, Table};

impl<'a> Reader<'a, '_> {
    /// Whether the words make a further file, in a document whose only cases are in tables.
    pub(super) fn takes_file_for_table(&self, texts: &[(u32, &str)]) -> bool {
        texts.iter().any(names_file) && rows::has_case_table(self.document)
    }

    /// Makes a case of each row, with the words of the waiting comments and all the waiting files.
    pub(super) fn table(&mut self, scope: &mut Scope<'a>, table: &Table, comment: &str) {
        let (texts, earlier_error) = (std::mem::take(&mut scope.comments), scope.error_line.take());
        (scope.case, scope.owner) = (None, Owner::Case);
        let is_language = |tag: &str| self.language_of(tag).is_some();
        let tag = rows::language_at(self.document, table.header.line, is_language);
        let language = tag.and_then(|tag| self.language_of(tag));
        // The ledger reports a table that has no language.
        let Some(language) = language.or(self.table_language) else { return };
        let (said, first_line) = (self.problems.len(), texts[0].0);
        let mut words = self.words(&texts, None);
        if let Err(error) = rows::check_table(table, &words) {
            self.problems.push(Problem::from_error(error).at(first_line));
            words.role = Role::Case;
        }
        let has_error = self.problems[said..].iter().any(Problem::is_error);
        let error_line = earlier_error.or(has_error.then_some(first_line));
        self.problems.extend(table.cut_off.map(|it| Problem::from_error(RowError::CutOff).at(it)));
        let files = std::mem::take(&mut self.files);
        for (row, number) in table.rows.iter().zip(1..) {
            let said = self.problems.len();
            let (block, kind) = (row.as_block(), Some(ItemKind::Case));
            let cells = Some((&table.header, row));
            let offer = Offer { block: &block, line: block.line, kind, comment, row: cells };
            let fields = self.extension.fields(&offer);
            let ruling = self.extension.rule(&offer, &fields, None, self.problems);
            if !matches!(ruling.kind, Some(ItemKind::Case)) {
                let parts = files.iter().flat_map(|file| file.parts.iter().copied());
                self.extension.dismiss(parts.chain(lines_of(&texts)).chain([row.line]));
                continue;
            }
            let name = words.name.as_ref().map(|name| format!("{name}-{number}"));
            let words = Words { name, ..words.clone() };
            let mut example = Example::new(&block, scope.section, language, words);
            example.position.parts = lines_of(&texts);
            self.extension.read(&ruling, &mut example, self.problems);
            self.complete(&mut example, files.clone());
            self.expect_cell(&mut example, row);
            if let Err(error) = rows::check_row(table, row) {
                self.problems.push(Problem::from_error(error).at(row.line));
            }
            let has_error = self.problems[said..].iter().any(Problem::is_error);
            example.error_line =
                example.error_line.or(error_line).or(has_error.then_some(row.line));
            self.examples.push(example);
        }
    }

    /// Expects the output cell of a row, in the place of any default that a rule gives.
    fn expect_cell(&mut self, example: &mut Example, row: &Row) {
        let of_rules = example.expected.output.take();
        rows::expect_output(example, row);
        self.extension.replace_in_output(example, self.problems);
        let is_stated = of_rules.as_ref().is_some_and(is_written_down);
        match &example.expected.output {
            Some(cell) if is_stated && !cell.text.is_empty() => example.flaw = Some(Flaw::TwoTexts),
            Some(_) if !is_stated => {}
            _ => example.expected.output = of_rules,
        }
    }
}
