//! What the script needs to show any point of the plane, and to let the student play.

use super::plane::Plane;
use crate::explain::game::Rules;
use crate::explain::grid::Axis;
use crate::explain::record::Record;
use crate::form::{Column, Equation};
use crate::markup::text;
use crate::model::number::{Rational, exact};
use crate::model::{Model, Row, Variable};

/// With more rows, looking at every corner of the polygon would hold up a click.
const MOST_ROWS: usize = 40;

fn string(words: &str) -> String {
    let escaped = |symbol: char| {
        if symbol < ' ' || "\"\\".contains(symbol) { format!("\\u{:04x}", u32::from(symbol)) } else { symbol.into() }
    };
    format!("\"{}\"", words.chars().map(escaped).collect::<String>())
}

/// An exact number as a JSON string, or null.
fn number(value: Option<&Rational>) -> String {
    value.map_or("null".into(), |value| format!("\"{value}\""))
}

fn float(value: f64) -> String {
    number(exact(value).as_ref())
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(","))
}

fn object<const N: usize>(fields: [(&str, String); N]) -> String {
    format!("{{{}}}", fields.map(|(name, value)| format!("\"{name}\":{value}")).join(","))
}

fn column(column: &Column) -> String {
    object([
        ("name", string(column.name())),
        ("cost", number(Some(column.cost()))),
        ("upper", number(column.upper())),
        ("isInteger", column.is_integer().to_string()),
        ("shift", number(column.shift().map(|(shift, _)| shift))),
        ("isMirrored", column.shift().is_some_and(|(_, is_mirrored)| is_mirrored).to_string()),
    ])
}

fn equation(equation: &Equation) -> String {
    let zero = Rational::default();
    let coefficient =
        |j: usize| number(Some(equation.terms().iter().find(|term| term.0 == j).map_or(&zero, |term| &term.1)));
    object([
        ("terms", list([0, 1].map(coefficient))),
        ("rhs", number(Some(equation.rhs()))),
        ("slackSign", number(equation.slack_term().map(|(_, sign)| sign))),
    ])
}

fn row(row: Row) -> String {
    let coefficient = |j: usize| float(row.terms().iter().find(|term| term.0 == j).map_or(0.0, |term| term.1));
    object([
        ("name", string(row.name())),
        ("terms", list([0, 1].map(coefficient))),
        ("lower", float(row.lower())),
        ("upper", float(row.upper())),
    ])
}

/// Whether the script can decide that no direction is left: each integer's values are all on the picture, and nothing is open.
pub(super) fn can_be_played(plane: &Plane<'_>, record: &Record) -> bool {
    let fits = |(column, axis): (&Column, &Axis)| column.upper().is_some() && (axis.is_whole || !column.is_integer());
    record.form.variables().iter().zip(&plane.grid.axes).all(fits) && plane.frame.model.row_count() <= MOST_ROWS
}

/// The attribute that holds it all as JSON, in the shape that `game.js` declares.
pub(super) fn attribute(model: &Model, record: &Record, plane: &Plane<'_>, rules: Option<&Rules>) -> String {
    let variable = |(j, variable): (usize, Variable)| {
        let scale = plane.frame.scales[j];
        object([
            ("name", string(variable.name())),
            ("cost", float(variable.cost())),
            ("values", list(plane.grid.axes[j].values.iter().copied().map(float))),
            ("window", list(scale.values.map(|end| end.to_string()))),
            ("pixels", list(scale.pixels.map(|end| end.to_string()))),
        ])
    };
    let rules = rules.map(|rules| {
        object([
            ("columns", list(record.form.columns().iter().map(column))),
            ("equations", list(record.form.equations().iter().map(equation))),
            ("start", list(record.start.iter().map(|value| number(Some(value))))),
            ("firstMu", number(Some(&rules.first_mu))),
            ("endsByRule", rules.ends_by_rule.to_string()),
            ("method", string(rules.method.name())),
            ("calls", rules.calls.to_string()),
        ])
    });
    let data = object([
        ("variables", list(model.variables().enumerate().map(variable))),
        ("constant", float(model.constant())),
        ("rows", list(model.rows().take(MOST_ROWS).map(row))),
        ("rules", rules.unwrap_or("null".into())),
    ]);
    format!(r#" data-model="{}""#, text(&data))
}

/// The student's side of the stage.
pub(super) const PANEL: &str = r#"<div id="game" class="game"><h3 id="question"></h3><p id="task">Click on a point, or move to one with the arrow keys. Then take the step to it if its value is positive, or claim that no point's is.</p><div class="buttons"><button id="take">Take this step <kbd>Enter</kbd></button><button id="none">There is none <kbd>N</kbd></button><button id="undo">Undo <kbd>U</kbd></button></div><p id="feedback" class="why" aria-live="polite"></p><dl id="working"></dl></div>"#;
