//! Writes models as MPS and LP, in styles drawn at random, for the readers to read back.

use augmint::{Model, Row, Sense, Variable};
use fastrand::Rng;

fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

fn number(random: &mut Rng, value: f64) -> String {
    match value {
        f64::INFINITY => pick(random, &["1e30", "inf", "+Infinity"]).into(),
        f64::NEG_INFINITY => pick(random, &["-1e30", "-inf", "-Infinity"]).into(),
        _ if random.bool() => format!("{value:E}"),
        _ => value.to_string(),
    }
}

/// With `is_fixed`, names must fit 8 columns and numbers 12.
pub fn mps(model: &Model, is_fixed: bool, random: &mut Rng) -> String {
    let (rows, gap, is_lower) = (model.rows().collect::<Vec<_>>(), pick(random, &[" ", "\t", "   "]), random.bool());
    let word = |text: &str| if is_lower { text.to_lowercase() } else { text.into() };
    let line = |kind: &str, set: &str, name: &str, value: &str| match is_fixed {
        true => format!(" {:2} {set:8}  {name:8}  {value:>12}\n", word(kind)),
        false => format!("{gap}{}\n", [&word(kind), set, name, value].join(gap)),
    };
    let mut text = format!("* a comment\n{} {}\n", word("NAME"), model.name());
    if model.sense() == Sense::Maximize {
        text +=
            pick(random, &["OBJSENSE\n    MAX\n", "OBJSENSE MAXIMIZE\n", "*SENSE:Maximize\n", "objsense\nmaximise\n"]);
    }
    let (mut rhs, mut ranges) = (line("", "RHS", "cost", &number(random, -model.constant())), String::new());
    text += &(word("ROWS\n") + &line("N", "cost", "", ""));
    for row in &rows {
        let (lower, upper, width) = (row.lower(), row.upper(), row.upper() - row.lower());
        let (kind, side, range) = match (lower.is_finite(), upper.is_finite()) {
            (false, false) => ("N", 0.0, None),
            (false, true) => ("L", upper, None),
            (true, false) => ("G", lower, None),
            _ if width == 0.0 => ("E", lower, None),
            _ => [
                ("L", upper, Some(width)),
                ("G", lower, Some(-width)),
                ("E", lower, Some(width)),
                ("E", upper, Some(-width)),
            ][random.usize(..4)],
        };
        text += &line(kind, row.name(), "", "");
        rhs += &line("", "RHS", row.name(), &number(random, side));
        ranges.extend(range.map(|range| line("", "RANGE", row.name(), &number(random, range))));
    }
    text += &word("COLUMNS\n");
    let mut bounds = String::new();
    for (j, variable) in model.variables().enumerate() {
        let (name, lower, upper, is_marked) =
            (variable.name(), variable.lower(), variable.upper(), variable.is_integer() && random.bool());
        let marker = |kind| if is_marked { line("", "M", "'MARKER'", kind) } else { String::new() };
        text += &(marker("'INTORG'") + &line("", name, "cost", &number(random, variable.cost())));
        for row in &rows {
            text.extend(
                row.terms()
                    .iter()
                    .filter(|term| term.0 == j)
                    .map(|term| line("", name, row.name(), &number(random, term.1))),
            );
        }
        text += &marker("'INTEND'");
        let kinds = match variable.is_integer() && !is_marked {
            true if (lower, upper) == (0.0, 1.0) => vec![("BV", None)],
            true => vec![("LI", Some(lower)), ("UI", Some(upper))],
            false if lower == upper => vec![("FX", Some(lower))],
            false if lower.is_infinite() && upper.is_infinite() => vec![("FR", None)],
            false if lower.is_infinite() => vec![("UP", Some(upper)), ("MI", None)],
            false if upper.is_infinite() => vec![("LO", Some(lower)), ("PL", None)],
            false => vec![("UP", Some(upper)), ("LO", Some(lower))],
        };
        bounds.extend(
            kinds.into_iter().map(|(kind, value)| {
                line(kind, "B", name, &value.map(|value| number(random, value)).unwrap_or_default())
            }),
        );
    }
    [text, word("RHS\n"), rhs, word("RANGES\n"), ranges, word("BOUNDS\n"), bounds, word("ENDATA\n")].concat()
}

fn sum<'a>(random: &mut Rng, terms: impl Iterator<Item = (f64, &'a str)>) -> String {
    let term = |(a, name): (f64, &str)| {
        let size = if a.abs() == 1.0 && !name.is_empty() { String::new() } else { number(random, a.abs()) };
        let (before, within) = (pick(random, &[" ", " ", "\n   ", " \\ a comment\n "]), pick(random, &[" ", "\t"]));
        format!("{before}{}{within}{size} {name}", if a < 0.0 { "-" } else { "+" })
    };
    terms.map(term).collect()
}

fn lp_row(row: &Row, names: &[&str], random: &mut Rng) -> String {
    let constant = if row.terms().is_empty() { 0.0 } else { f64::from(random.i8(-1..=1)) };
    let terms = row
        .terms()
        .iter()
        .map(|&(j, a)| (a, names[j]))
        .chain((constant != 0.0 || row.terms().is_empty()).then_some((constant, "")));
    let (body, lower, upper) =
        (sum(random, terms), number(random, row.lower() + constant), number(random, row.upper() + constant));
    let (below, above) = (pick(random, &["<=", "=<", "<"]), pick(random, &[">=", "=>", ">"]));
    match (row.lower().is_finite(), row.upper().is_finite()) {
        _ if row.lower() == row.upper() => format!(" {}:{body} = {upper}\n", row.name()),
        (false, _) => format!(" {}:{body} {below} {upper}\n", row.name()),
        (true, false) => format!(" {} :{body} {above} {lower}\n", row.name()),
        (true, true) => format!(" {}: {lower} {below}{} {below} {upper}\n", row.name(), body.trim_start_matches('\n')),
    }
}

fn lp_bounds(variable: &Variable, random: &mut Rng) -> String {
    let (name, lower, upper) = (variable.name(), number(random, variable.lower()), number(random, variable.upper()));
    match random.u8(..3) {
        0 if variable.lower() == variable.upper() => format!(" {name} = {upper}\n"),
        0 if variable.lower().is_infinite() && variable.upper().is_infinite() => format!(" {name} Free\n"),
        1 => format!(" {name} <= {upper}\n {name} >= {lower}\n"),
        _ => format!(" {lower} <= {name} <= {upper}\n"),
    }
}

/// Every variable stands in the objective, so that their order is kept.
pub fn lp(model: &Model, random: &mut Rng) -> String {
    let (names, variables): (Vec<_>, Vec<_>) = (model.variable_names().collect(), model.variables().collect());
    let senses = if model.sense() == Sense::Maximize {
        ["Maximize", "MAX", "Maximum:"]
    } else {
        ["Minimize", "MIN", "Minimise"]
    };
    let mut text = format!("\\ a comment\n{}{}", pick(random, &senses), pick(random, &["\n", "\n cost:", " cost: "]));
    text += &sum(
        random,
        variables.iter().map(|variable| (variable.cost(), variable.name())).chain([(model.constant(), "")]),
    );
    text += pick(random, &["\nSubject To\n", "\nST\n", "\nSuch that\n", "\nS.T.\n"]);
    text.extend(model.rows().map(|row| lp_row(&row, &names, random)));
    let is_binary = |variable: &Variable| variable.is_integer() && (variable.lower(), variable.upper()) == (0.0, 1.0);
    text += pick(random, &["Bounds\n", "BOUND\n"]);
    text.extend(variables.iter().filter(|variable| !is_binary(variable)).map(|variable| lp_bounds(variable, random)));
    for (headers, binary) in [(["Generals", "GEN", "Integers"], false), (["Binaries", "BIN", "Binary"], true)] {
        text += &format!("{}\n", pick(random, &headers));
        let listed = variables.iter().filter(|variable| variable.is_integer() && is_binary(variable) == binary);
        text.extend(listed.map(|variable| format!(" {}\n", variable.name())));
    }
    text + "End\n"
}
