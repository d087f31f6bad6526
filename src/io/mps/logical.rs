//! The sections for special ordered sets and indicators.

use super::{Reader, malformed};
use crate::io::ReadError;
use crate::io::draft::{is_second_kind, switch_value};
use crate::io::text::number;

impl<'a> Reader<'a> {
    fn column_named(&self, name: &str) -> Result<usize, ReadError> {
        self.draft.find(name).map_or_else(|| malformed(format_args!("column {name} is not in the COLUMNS section")), Ok)
    }

    /// A set's kind with its name, or a member with its weight.
    pub(super) fn set_entry(&mut self, fields: &[&'a str]) -> Result<(), ReadError> {
        // A column, or a set whose name stands before each member, may be called S1 too.
        let is_member = self.draft.has_sets()
            && match *fields {
                [name, weight] | [_, name, weight] => self.draft.find(name).is_some() && number(weight).is_ok(),
                _ => false,
            };
        if let Some(kind) = is_second_kind(fields[0]).filter(|_| !is_member) {
            // CBC and Xpress write the word SOS before the name, and a priority after it.
            let name = match *fields {
                [_, "SOS", name, ..] | [_, name, ..] => name,
                _ => "",
            };
            self.draft.open_set(name, kind, self.line);
            return Ok(());
        }
        let (name, weight) = match *fields {
            [name, weight] | [_, name, weight] if number(weight).is_ok() => (name, Some(weight)),
            [name] | [_, name] if self.draft.find(name).is_some() => (name, None),
            [member] | [_, member] => {
                member.rsplit_once(':').map_or((member, None), |(name, weight)| (name, Some(weight)))
            }
            _ => return malformed("expected S1 or S2 with a name, or a column with its weight"),
        };
        self.draft.add_member(self.column_named(name)?, weight.map(number).transpose()?)
    }

    pub(super) fn indicator(&mut self, row: &str, column: &str, value: &str) -> Result<(), ReadError> {
        let condition = (self.column_named(column)?, switch_value(number(value)?)?);
        let row = self.row_named(row)?;
        if row.kind == b'N' || row.condition.replace(condition).is_some() {
            return malformed(format_args!("row {} is an N row, or has two indicators", row.name));
        }
        Ok(())
    }
}
