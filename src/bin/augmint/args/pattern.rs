//! Patterns for names: `*` is any text and `?` any one character. In `--count`, braces mark what a group shares.

use augmint::{Group, Model};
use std::collections::HashMap;
use wildmatch::WildMatch;

/// The indices of the names that match.
pub fn matching<S: AsRef<str>>(pattern: &str, names: impl Iterator<Item = S>) -> Vec<usize> {
    let wild = WildMatch::new(pattern);
    names.enumerate().filter(|(_, name)| wild.matches(name.as_ref())).map(|(at, _)| at).collect()
}

/// `PATTERN=NUMBER` as its two parts, or else all of it as a pattern.
fn with_number(text: &str) -> (&str, Option<f64>) {
    let parts = text.rsplit_once('=').and_then(|(pattern, number)| Some((pattern, Some(number.trim().parse().ok()?))));
    parts.unwrap_or((text, None))
}

/// The value of `--soft`.
pub fn priced(text: &str) -> Result<(String, f64), &'static str> {
    let (pattern, price) = with_number(text);
    let price = Some(price.unwrap_or(1.0)).filter(|price| *price > 0.0 && price.is_finite());
    Ok((pattern.into(), price.ok_or("the price must be a finite number above 0")?))
}

/// The value of `--count`.
#[derive(Clone)]
pub struct Count {
    text: String,
    /// The pattern cut at its braces, so that every second part was inside them.
    parts: Vec<String>,
    weight: u32,
}

pub fn count(text: &str) -> Result<Count, &'static str> {
    let (pattern, weight) = with_number(text);
    let weight =
        Some(weight.unwrap_or(1.0)).filter(|weight| weight.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(weight));
    let braces: String = pattern.chars().filter(|symbol| "{}".contains(*symbol)).collect();
    if braces != "{}".repeat(braces.len() / 2) {
        return Err("braces must come in pairs, and none inside another; write ? for a brace in a name");
    }
    let weight = weight.ok_or("the weight must be a whole number from 0 up")? as u32;
    Ok(Count { text: pattern.into(), parts: pattern.split(['{', '}']).map(String::from).collect(), weight })
}

impl Count {
    /// Each group's name and variables. Without braces, each variable is a group.
    fn groups(&self, model: &Model) -> Vec<(String, Vec<usize>)> {
        // Each part, with all that follows it.
        let matcher = |at: usize| (WildMatch::new(&self.parts[at]), WildMatch::new(&self.parts[at + 1..].concat()));
        let matchers: Vec<_> = (0..self.parts.len()).map(matcher).collect();
        let (names, mut places) = (model.variable_names().collect::<Vec<_>>(), HashMap::new());
        let mut groups = Vec::<(String, Vec<usize>)>::new();
        for j in matching(&self.parts.concat(), names.iter()) {
            let (mut rest, mut pieces) = (names[j], Vec::new());
            for (at, (part, later)) in matchers.iter().enumerate() {
                // A part takes as little as it can, so `work_{*}_*` takes one word.
                let mut ends = rest.char_indices().map(|(end, _)| end).chain([rest.len()]);
                let end = ends.find(|&end| part.matches(&rest[..end]) && later.matches(&rest[end..])).unwrap_or(0);
                pieces.push(if at % 2 == 1 || matchers.len() == 1 { &rest[..end] } else { &self.parts[at] });
                rest = &rest[end..];
            }
            let place = *places.entry(pieces.clone()).or_insert(groups.len());
            groups.extend((place == groups.len()).then(|| (pieces.concat(), Vec::new())));
            groups[place].1.push(j);
        }
        groups
    }
}

/// The groups of all patterns. Where two give a group of the same variables, the later one's weight counts.
pub fn groups(counts: &[Count], model: &Model) -> Result<Vec<Group>, String> {
    let (mut all, mut places) = (Vec::new(), HashMap::new());
    for count in counts {
        let groups = count.groups(model);
        if groups.is_empty() {
            return Err(format!("--count {} matches no variable", count.text));
        }
        for (name, variables) in groups {
            let group = Group::new(name, variables.iter().copied()).with_weight(count.weight);
            match *places.entry(variables).or_insert(all.len()) {
                place if place < all.len() => all[place] = group,
                _ => all.push(group),
            }
        }
    }
    Ok(all)
}
