//! Names that other solvers read back as they were written.

use crate::io::Format;
use crate::io::draft::sense;
use crate::io::lp::keyword::keyword;
use crate::io::text::warn_of;
use foldhash::{HashMap, HashSet};

/// Longer names are cut, which leaves room below the 255 bytes of CPLEX and Gurobi.
const LONGEST: usize = 240;
/// Words that some reader takes for a part of the format, or for the name of our sets, wherever they stand.
const LP_WORDS: [&str; 8] = ["free", "subject", "such", "lazy", "user", "s1", "s2", "s.t"];
const MPS_WORDS: [&str; 35] = [
    "name",
    "objsense",
    "objsens",
    "objname",
    "rows",
    "columns",
    "rhs",
    "ranges",
    "bounds",
    "endata",
    "sos",
    "sets",
    "indicators",
    "lazycons",
    "usercuts",
    "quadobj",
    "qmatrix",
    "qsection",
    "qcmatrix",
    "csection",
    "gencons",
    "pwlobj",
    "pwlnam",
    "pwlcon",
    "delayedrows",
    "modelcuts",
    "refrow",
    "branch",
    "marker",
    "bnd",
    "rng",
    "max",
    "min",
    "s1",
    "s2",
];

/// Such a name would take in the colon that follows it.
fn leaves_a_bracket_open(name: &str) -> bool {
    let deeper = |depth: usize, symbol| (depth + usize::from(symbol == '(')).saturating_sub(usize::from(symbol == ')'));
    name.chars().fold(0, deeper) > 0
}

/// CPLEX reserves an `e` that stands alone, or before a digit or another `e`, for exponents.
fn is_like_an_exponent(lower: &str) -> bool {
    lower
        .strip_prefix('e')
        .is_some_and(|rest| rest.chars().next().is_none_or(|next| next.is_ascii_digit() || next == 'e'))
}

fn legible(name: &str, format: Format) -> String {
    let symbol = |symbol: char| match (format, symbol) {
        (Format::Lp, '[') => '(',
        (Format::Lp, ']') => ')',
        (Format::Lp, _) if symbol.is_alphanumeric() || "_.,()#$%&?@{}|~!".contains(symbol) => symbol,
        (Format::Mps, _) if !symbol.is_whitespace() && !symbol.is_control() && !"'\"".contains(symbol) => symbol,
        _ => '_',
    };
    let kept = name.char_indices().take_while(|&(at, _)| at < LONGEST);
    let mut name: String = kept.map(|(_, each)| symbol(each)).collect();
    if format == Format::Lp && leaves_a_bracket_open(&name) {
        name = name.replace(['(', ')'], "_");
    }
    let lower = name.to_lowercase();
    let is_taken = match format {
        // C's strtod reads a number off the front of "inflow".
        Format::Lp => {
            !name.starts_with(|first: char| first.is_alphabetic() || first == '_')
                || ["inf", "nan"].iter().any(|word| lower.starts_with(word))
                || is_like_an_exponent(&lower)
                || LP_WORDS.contains(&&*lower)
                || keyword(&name).is_some()
                || sense(&name).is_some()
        }
        Format::Mps => name.starts_with(['$', '*']) || MPS_WORDS.contains(&&*lower),
    };
    if is_taken { format!("_{name}") } else { name }
}

/// Hands out names, each once.
pub(super) struct Names {
    format: Format,
    /// Those that are legible as they are, and wait for their owners.
    reserved: HashSet<String>,
    /// Those handed out, with how many more have been made from each.
    used: HashMap<String, usize>,
}

impl Names {
    pub fn new<'a>(format: Format, all: impl Iterator<Item = &'a str>) -> Self {
        let reserved = all.filter(|name| legible(name, format) == *name).map(String::from).collect();
        Self { format, reserved, used: HashMap::default() }
    }

    /// A name like `base` that nothing has or waits for.
    pub fn fresh(&mut self, base: &str) -> String {
        let mut name = base.to_owned();
        while self.used.contains_key(&name) || self.reserved.contains(&name) {
            let count = self.used.entry(format!("{base} ")).or_insert(1);
            *count += 1;
            name = format!("{base}_{count}");
        }
        self.used.insert(name.clone(), 0);
        name
    }

    pub fn one(&mut self, name: &str) -> String {
        self.reserved.remove(name);
        self.fresh(&legible(name, self.format))
    }

    /// The variables' names. A solution file needs the new ones, so a change gets a warning.
    pub fn all<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Vec<String> {
        let pairs: Vec<_> = names.map(|name| (name, self.one(name))).collect();
        let mut changed = pairs.iter().filter(|(old, new)| old != new).peekable();
        let fault = changed.peek().map(|(_, new)| format!("cannot stand in this format, and is written as {new}"));
        warn_of(changed.map(|(old, _)| *old), &fault.unwrap_or_default());
        pairs.into_iter().map(|(_, new)| new).collect()
    }
}
