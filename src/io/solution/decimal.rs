//! Numbers as spreadsheets show them: with a decimal point or comma, and perhaps grouped digits.

use super::{Named, not_a_number};
use crate::io::ReadError;

/// What may stand between groups of three digits, besides the other one of point and comma.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The value of `word` if `mark` is its decimal mark.
fn with_mark(word: &str, mark: char) -> Option<f64> {
    let word = word.replace('\u{2212}', "-");
    let (whole, fraction) = word.split_once(mark).unwrap_or((&word, ""));
    let (sign, digits) = whole.split_at(usize::from(whole.starts_with(['+', '-'])));
    let groups: Vec<_> = digits.split(|symbol| SPACERS.contains(&symbol) || ['.', ','].contains(&symbol)).collect();
    let is_grouped = |first: &str, rest: &[&str]| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && rest.iter().all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let point = if word.contains(mark) { "." } else { "" };
    (groups.len() == 1 || is_grouped(groups[0], &groups[1..]))
        .then(|| format!("{sign}{}{point}{fraction}", groups.concat()).parse().ok())?
        .filter(|value: &f64| value.is_finite())
}

pub(super) fn is_number(word: &str) -> bool {
    with_mark(word, '.').or(with_mark(word, ',')).is_some()
}

/// Reads all cells, each given with its line and name, by one decimal mark. Where both marks fit,
/// `usual` is taken, unless it would have to read the other one as grouping.
pub(super) fn read(cells: &[(usize, &str, &str)], usual: char) -> Result<Vec<Named>, ReadError> {
    let other = if usual == '.' { ',' } else { '.' };
    let by = |mark| {
        let named = |(at, &(line, name, word)): (usize, &(usize, &str, &str))| {
            Ok((line, name.into(), with_mark(word, mark).ok_or(at)?))
        };
        cells.iter().enumerate().map(named).collect::<Result<Vec<Named>, usize>>()
    };
    match (by(usual), by(other)) {
        (Ok(values), Ok(others)) => match cells.iter().zip(values.iter().zip(&others)).find(|(cell, (a, b))| a != b && cell.2.contains(other)) {
            Some((&(line, name, word), (a, b))) => Err(ReadError::malformed(format_args!(
                "the value of {name} is {word:?}, which could be {} or {}; save it with more decimals, or with no thousands separator",
                a.2, b.2
            )).at(line)),
            None => Ok(values),
        },
        (Ok(values), Err(_)) | (Err(_), Ok(values)) => Ok(values),
        (Err(first), Err(second)) => {
            let (line, name, word) = cells[first.max(second)];
            let mixed = || ReadError::malformed(format_args!("the value of {name} is {word:?}, but earlier values have the other decimal mark"));
            Err(if is_number(word) { mixed() } else { not_a_number(name, word) }.at(line))
        }
    }
}
