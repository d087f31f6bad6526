//! Splits an LP file into tokens.

use crate::Sense;
use crate::io::ReadError;
use crate::io::draft::sense;
use crate::io::text::number;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Rows,
    Bounds,
    Integers,
    Binaries,
    End,
    /// Harmless while it is empty. Holds what the section is for.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Section(Section),
    /// A name followed by a colon.
    Label,
    Name,
    Number(f64),
    Sign(f64),
    /// How the left side compares to the right: `Less` stands for ≤.
    Relation(Ordering),
    Times,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// The section that a line opens, with the rest of the line.
pub(super) fn section(line: &str) -> Option<(Section, &str)> {
    let (first, after_first) = first_word(line);
    let (second, after_second) = first_word(after_first);
    // Then the word names a row or a variable.
    if after_first.starts_with([':', '<', '>', '=']) || second.eq_ignore_ascii_case("free") {
        return None;
    }
    let second = second.to_ascii_lowercase();
    Some(match (first.to_ascii_lowercase().as_str(), second.trim_end_matches(':')) {
        ("subject", "to") | ("such", "that") | ("lazy", "constraints") | ("user", "cuts") => {
            (Section::Rows, after_second)
        }
        ("general", "constraints") => (Section::Unsupported("general constraints"), after_second),
        ("st" | "s.t." | "st.", _) => (Section::Rows, after_first),
        ("bounds" | "bound", _) => (Section::Bounds, after_first),
        ("general" | "generals" | "gen" | "integer" | "integers", _) if !second.starts_with(['+', '-']) => {
            (Section::Integers, after_first)
        }
        ("binary" | "binaries" | "bin", _) if !second.starts_with(['+', '-']) => (Section::Binaries, after_first),
        ("semi-continuous" | "semis" | "semi", _) => (Section::Unsupported("semi-continuous variables"), after_first),
        ("sos", _) => (Section::Unsupported("SOS constraints"), after_first),
        ("pwlobj", _) => (Section::Unsupported("piecewise-linear objectives"), after_first),
        ("end", "") => (Section::End, after_first),
        (word, _) => (Section::Objective(sense(word)?), after_first),
    })
}

/// The lines without their comments, each with its number.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bare = text.lines().map(|line| line.split('\\').next().unwrap_or_default().trim());
    (1..).zip(bare).filter(|(_, line)| !line.is_empty())
}

fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let mantissa = text.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if digits(unsigned) == 0 { mantissa } else { text.len() - unsigned.len() + digits(unsigned) }
}

/// Within brackets, as in `x[a-b]`, only a blank ends a name.
fn name_length(text: &str) -> usize {
    let mut depth = 0_usize;
    let ends = |symbol: char| {
        match symbol {
            '[' | '(' => depth += 1,
            ']' | ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        symbol.is_whitespace() || (depth == 0 && "+-*^<>=:\u{2212}\u{2013}≤≥".contains(symbol))
    };
    text.find(ends).unwrap_or(text.len())
}

/// The token at the start of `text`, its text, and what follows it.
fn token(text: &str) -> Result<(Kind, &str, &str), ReadError> {
    let (kind, length) = match text.as_bytes() {
        [b'-', b'>', ..] | [b'<', b'-', b'>', ..] => return Err(ReadError::unsupported("indicator constraints")),
        [b'[' | b'^', ..] => return Err(ReadError::unsupported("quadratic terms")),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Ordering::Less), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Ordering::Greater), 2),
        [b'=', b'=', ..] => (Kind::Relation(Ordering::Equal), 2),
        [b'<', ..] => (Kind::Relation(Ordering::Less), 1),
        [b'>', ..] => (Kind::Relation(Ordering::Greater), 1),
        [b'=', ..] => (Kind::Relation(Ordering::Equal), 1),
        [b'+', ..] => (Kind::Sign(1.0), 1),
        [b'-', ..] => (Kind::Sign(-1.0), 1),
        [b'*', ..] => (Kind::Times, 1),
        _ => {
            let (name, rest) = text.split_at(name_length(text));
            if name.is_empty() || name.starts_with([',', ';', '/', '(']) {
                return Err(ReadError::malformed(format_args!("{:?} cannot stand here", first_word(text).0)));
            }
            if let Some(rest) = rest.trim_start().strip_prefix(':') {
                return Ok((Kind::Label, name, rest));
            }
            let length = if text.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
                number_length(text)
            } else {
                0
            };
            match length {
                0 if ["inf", "infinity"].iter().any(|word| name.eq_ignore_ascii_case(word)) => {
                    (Kind::Number(f64::INFINITY), name.len())
                }
                0 => (Kind::Name, name.len()),
                length => (Kind::Number(number(&text[..length])?), length),
            }
        }
    };
    Ok((kind, &text[..length], &text[length..]))
}

/// All tokens up to and including `End`.
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>, ReadError> {
    let (mut tokens, mut open) = (Vec::new(), None);
    for (line, mut rest) in lines(text) {
        // Only the first section is the objective: later on, `max` is a variable.
        if let Some((section, after)) =
            section(rest).filter(|(section, _)| open.is_none() || !matches!(section, Section::Objective(_)))
        {
            tokens.push(Token {
                kind: Kind::Section(section),
                text: rest[..rest.len() - after.len()].trim_end(),
                line,
            });
            (open, rest) = (Some(section), after);
        }
        match open {
            Some(Section::End) => return Ok(tokens),
            Some(Section::Unsupported(feature)) if !rest.is_empty() => {
                return Err(ReadError::unsupported(feature).at(line));
            }
            None => {
                return Err(ReadError::malformed(format_args!(
                    "expected Minimize or Maximize, but found {:?}",
                    first_word(rest).0
                ))
                .at(line));
            }
            _ => {}
        }
        while !rest.is_empty() {
            let (kind, text, after) = token(rest).map_err(|error| error.at(line))?;
            tokens.push(Token { kind, text, line });
            rest = after.trim_start();
        }
    }
    Err(ReadError::malformed("the file ends before End, so it may be cut short"))
}
