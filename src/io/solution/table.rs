//! A plan saved from a spreadsheet: names down a column or along a row, with their values beside or below.

use super::{Named, decimal};
use crate::io::ReadError;
use crate::io::changes::name_in;
use crate::model::Model;

/// The headings that mark the values among several columns, in order of preference.
const VALUE_HEADINGS: [&str; 6] = ["new value", "new", "value", "solution", "level", "activity"];
/// A row with one of these labels holds no variable, unless the model has one of that name.
const TOTALS: [&str; 4] = ["=obj=", "objective", "objective value", "total"];

/// A cell, with the line that it is on.
type Cell = (usize, String);

pub(super) struct Table<'a> {
    model: &'a Model,
    /// One for each variable, after any titles and headings. In a wide table, these are its columns.
    records: Vec<Vec<Cell>>,
    /// The place of the name in a record.
    names: usize,
    separator: u8,
}

fn rows(model: &Model, text: &str, separator: u8) -> Vec<Vec<Cell>> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut counted, mut line) = (0, 1);
    let cells = |record: csv::StringRecord| {
        // The reader's position is before any empty lines.
        let at = record.position().map_or(counted, |position| position.byte() as usize);
        let begin = at + text.as_bytes()[at..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += text.as_bytes()[std::mem::replace(&mut counted, begin)..begin]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        record.iter().map(|cell| (line, name_in(model, cell.trim()).into())).collect()
    };
    reader
        .into_records()
        .flatten()
        .map(cells)
        .filter(|row: &Vec<Cell>| row.iter().any(|cell| !cell.1.is_empty()))
        .collect()
}

/// The columns of the first row that names several variables and of the one row below it, if there is just one.
fn columns(model: &Model, rows: &[Vec<Cell>]) -> Option<Vec<Vec<Cell>>> {
    let names_several = |row: &Vec<Cell>| row.iter().filter(|cell| model.variable_index(&cell.1).is_some()).count() > 1;
    let [names, values] = &rows[rows.iter().position(names_several)?..] else { return None };
    let value = |at: usize| values.get(at).cloned().unwrap_or((values[0].0, String::new()));
    (values.len() <= names.len())
        .then(|| names.iter().enumerate().map(|(at, name)| vec![name.clone(), value(at)]).collect())
}

fn text(record: &[Cell], at: usize) -> &str {
    record.get(at).map_or("", |cell| &cell.1)
}

impl<'a> Table<'a> {
    /// The text under the separator and the layout that find most of the model's names.
    pub fn of(model: &'a Model, text: &str) -> Option<Self> {
        let layouts = [b',', b'\t', b';'].into_iter().filter(|separator| text.as_bytes().contains(separator)).flat_map(
            |separator| {
                let rows = rows(model, text, separator);
                columns(model, &rows).into_iter().chain([rows]).map(move |records| {
                    let mut counts = vec![0; records.iter().map(Vec::len).max().unwrap_or(0)];
                    for (at, cell) in
                        records.iter().filter(|record| record.len() > 1).flat_map(|record| record.iter().enumerate())
                    {
                        counts[at] += usize::from(model.variable_index(&cell.1).is_some());
                    }
                    let names = (0..counts.len()).rev().max_by_key(|&at| counts[at]).unwrap_or(0);
                    Self { model, records, names, separator }
                })
            },
        );
        layouts.max_by_key(Self::known)
    }

    fn is_known(&self, record: &[Cell]) -> bool {
        record.len() > 1 && self.model.variable_index(text(record, self.names)).is_some()
    }

    /// How many records name a variable.
    pub fn known(&self) -> usize {
        self.records.iter().filter(|record| self.is_known(record)).count()
    }

    /// The place of the values: the only one with numbers, or the one under a heading that says so.
    fn value_place(&self, headings: &[Vec<Cell>], data: &[Vec<Cell>]) -> Result<usize, ReadError> {
        let cells = data.iter().flat_map(|record| record.iter().enumerate());
        let mut places: Vec<_> =
            cells.filter(|&(at, cell)| at != self.names && decimal::is_number(&cell.1)).map(|(at, _)| at).collect();
        places.sort_unstable();
        places.dedup();
        let headed = |heading: &str| {
            headings.last()?.iter().position(|cell| cell.1.replace('_', " ").eq_ignore_ascii_case(heading))
        };
        let is_ragged = |record: &Vec<Cell>| {
            headings.last().is_some_and(|last| (last.len()..record.len()).any(|at| !text(record, at).is_empty()))
        };
        match (&places[..], VALUE_HEADINGS.into_iter().find_map(headed).filter(|&at| at != self.names)) {
            (_, Some(at)) if !data.iter().any(is_ragged) => Ok(at),
            ([], _) => Ok(self.names + 1),
            (&[at], _) => Ok(at),
            _ => Err(ReadError::malformed(
                "several columns hold numbers; head the right one \"value\", and separate with semicolons if there are decimal commas",
            ).at(data[0][0].0)),
        }
    }

    /// A variable with an empty cell is left out. With `drops_unknown`, names that the model lacks are returned too.
    pub fn values(&self, drops_unknown: bool) -> Result<Vec<Named>, ReadError> {
        let has_number = |record: &Vec<Cell>| record.iter().any(|cell| decimal::is_number(&cell.1));
        // A heading may be a variable's name too, but then it has text where the values are.
        let is_data = |record: &Vec<Cell>| {
            let others = record.iter().enumerate().filter(|&(at, cell)| at != self.names && !cell.1.is_empty());
            let is_heading = |cell: &Cell| VALUE_HEADINGS.iter().any(|heading| cell.1.eq_ignore_ascii_case(heading));
            self.is_known(record) && (has_number(record) || !others.map(|(_, cell)| cell).any(is_heading))
        };
        let (headings, data) = self.records.split_at(self.records.iter().position(is_data).unwrap_or(0));
        let place = self.value_place(headings, data)?;
        let mut cells = Vec::new();
        for (at, record) in self.records.iter().enumerate() {
            let (name, word) = (text(record, self.names), text(record, place));
            let is_total = TOTALS.iter().any(|total| name.eq_ignore_ascii_case(total)) && !self.is_known(record);
            if word.is_empty()
                || is_total
                || name.starts_with('#') && !self.is_known(record)
                || (at < headings.len() && !decimal::is_number(word))
            {
                continue;
            }
            let is_dropped = drops_unknown && decimal::is_number(word);
            if !self.is_known(record) && !is_dropped {
                return Err(ReadError::unknown(name).at(record[0].0));
            }
            cells.push((record[place].0, name, word));
        }
        decimal::read(&cells, if self.separator == b';' { ',' } else { '.' })
    }
}
