//! Tells the lines that open a section from those that begin with a variable of the same name.

use crate::io::ReadError;
use crate::io::draft::sense;
use crate::model::Sense;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::io) enum Section {
    Objective(Sense),
    Rows,
    Bounds,
    Integers,
    Binaries,
    Semis,
    Sets,
    End,
    /// Harmless while it is empty. Holds what the section is for.
    Unsupported(&'static str),
}

pub(super) fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// The keywords of one word that a variable could also be called.
const WORDS: [(&[&str], Section); 9] = [
    (&["st", "s.t.", "st."], Section::Rows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general", "generals", "gen", "integer", "integers", "int"], Section::Integers),
    (&["binary", "binaries", "bin"], Section::Binaries),
    (&["semi-continuous", "semicontinuous", "semi-integer", "semiinteger", "semis", "semi"], Section::Semis),
    (&["sos", "sos1", "sos2"], Section::Sets),
    (&["pwlobj"], Section::Unsupported("piecewise-linear objectives")),
    (&["scenario"], Section::Unsupported("scenarios")),
    (&["end"], Section::End),
];

pub(in crate::io) fn keyword(word: &str) -> Option<Section> {
    let spells = |spellings: &[&str]| spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(word));
    WORDS.iter().find(|(spellings, _)| spells(spellings)).map(|&(_, section)| section)
}

/// The section that a line would open, with the rest of the line.
pub(super) fn section(line: &str) -> Option<(Section, &str)> {
    let (first, after_first) = first_word(line);
    let (second, after_second) = first_word(after_first);
    let is = |words: [&str; 2]| {
        first.eq_ignore_ascii_case(words[0]) && second.trim_end_matches(':').eq_ignore_ascii_case(words[1])
    };
    if is(["subject", "to"]) || is(["such", "that"]) {
        return Some((Section::Rows, after_second));
    }
    if is(["lazy", "constraints"]) || is(["user", "cuts"]) {
        // Gurobi adds how lazy they are.
        return Some((Section::Rows, if after_second.parse::<i8>().is_ok() { "" } else { after_second }));
    }
    if is(["general", "constraints"]) {
        return Some((Section::Unsupported("general constraints"), after_second));
    }
    // Then the word names a row or a variable.
    if after_first.starts_with([':', '<', '>', '=']) || second.eq_ignore_ascii_case("free") {
        return None;
    }
    match keyword(first).or_else(|| sense(first.trim_end_matches(':')).map(Section::Objective))? {
        Section::Objective(_) if second.to_ascii_lowercase().starts_with("multi-objective") => {
            Some((Section::Unsupported("multiple objectives"), after_first))
        }
        Section::End if !second.is_empty() => None,
        Section::Rows => Some((Section::Rows, after_first)),
        section @ Section::Objective(_) => Some((section, after_first)),
        _ if second.starts_with(['+', '-']) && second.len() == 1 => None,
        section => Some((section, after_first)),
    }
}

/// How the file has been laid out so far.
#[derive(Clone, Default)]
pub(super) struct Layout<'a> {
    pub open: Option<Section>,
    /// The indent of the last header, and whether it began with a capital.
    header: (usize, bool),
    /// Whether the latest line within a section stood further in than its header.
    is_indented: bool,
    /// The variables so far that are spelt like keywords.
    names: Vec<&'a str>,
}

/// What the line before has left open.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Expects {
    /// A sign or a star needs a number or a variable.
    Operand,
    /// An objective or a row could begin here.
    Sum,
    Anything,
}

impl<'a> Layout<'a> {
    pub fn note_variable(&mut self, name: &'a str) {
        if keyword(name).is_some() && !self.names.contains(&name) {
            self.names.push(name);
        }
    }

    /// The section that the line does open, if any, with the rest of the line.
    pub fn header(
        &mut self,
        line: &'a str,
        indent: usize,
        expects: Expects,
        is_last: bool,
    ) -> Result<Option<(Section, &'a str)>, ReadError> {
        let (word, style) = (first_word(line).0, (indent, line.starts_with(char::is_uppercase)));
        let is_deeper = indent > self.header.0;
        let is_header = |(section, rest): (Section, &str)| {
            Ok(match (self.open, section) {
                (None, _) => true,
                // Only the first section is the objective: later on, `max` is a variable.
                (_, Section::Objective(_)) => false,
                (_, Section::End) if is_last => true,
                _ if line[..line.len() - rest.len()].trim_end() != word => true,
                _ if expects == Expects::Operand => false,
                _ if !self.names.contains(&word) => !(is_deeper && expects == Expects::Sum),
                _ if is_deeper || self.is_indented => !is_deeper,
                (Some(Section::Integers | Section::Binaries | Section::Semis), _) if style.1 == self.header.1 => {
                    let cause = format!("{word} could be a section or the variable of that name; indent the variables");
                    return Err(ReadError::malformed(cause));
                }
                _ => style.1 == self.header.1,
            })
        };
        match section(line) {
            Some(found) if is_header(found)? => {
                (self.open, self.header) = (Some(found.0), style);
                Ok(Some(found))
            }
            _ => {
                self.is_indented = is_deeper;
                Ok(None)
            }
        }
    }
}
