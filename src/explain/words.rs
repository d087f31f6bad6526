//! The sentences and tables that the terminal and the page share.

use super::Story;
use super::record::{Call, Question, Record, Reply, Stage, TABLE_ROWS};
use crate::driver::{Method, Source, Status};
use crate::markup::Table;
use crate::model::counted;
use crate::model::number::Rational;
use crate::oracle::{Direction, Move};
use num_traits::{One, Signed, Zero};

/// Longer listings of a model are cut to this many lines, each of this many characters.
const LISTING: (usize, usize) = (60, 300);
/// A fraction of more characters than this is no use by hand, and is rounded.
const LONGEST_FRACTION: usize = 40;

pub(super) fn fraction(value: &Rational) -> String {
    let exact = value.to_string();
    if exact.len() <= LONGEST_FRACTION {
        exact
    } else {
        format!("about {}", decimal(crate::model::number::float(value)))
    }
}

/// Six digits, or all of a whole number.
pub(super) fn decimal(value: f64) -> String {
    (if value.fract() == 0.0 { value } else { format!("{value:.5e}").parse().unwrap_or(value) } + 0.0).to_string()
}

pub(super) fn signed(value: &Rational) -> String {
    format!("{}{}", if value.is_positive() { "+" } else { "" }, fraction(value))
}

fn listed(mut items: Vec<String>) -> String {
    match (items.pop(), items.is_empty()) {
        (Some(last), false) => format!("{} and {last}", items.join(", ")),
        (last, _) => last.unwrap_or_default(),
    }
}

/// A model or a form, cut if it is long.
pub(super) fn listing(whole: &impl ToString) -> String {
    let whole = whole.to_string();
    let cut =
        |line: &str| line.char_indices().nth(LISTING.1).map_or(line.into(), |(at, _)| format!("{} …", &line[..at]));
    let more = whole
        .lines()
        .count()
        .checked_sub(LISTING.0 + 1)
        .map(|more| format!("… and {}", counted(more + 1, "more line")));
    whole.lines().take(LISTING.0).map(cut).chain(more).collect::<Vec<_>>().join("\n")
}

impl Stage {
    pub(super) fn label(&self) -> String {
        match self {
            Self::Only => String::new(),
            Self::Mu(mu) => format!("μ = {}", fraction(mu)),
            Self::Bit(0) => "all bits".into(),
            Self::Bit(shift) => format!("{} cut off", counted(*shift, "bit")),
            Self::Closing => "closing".into(),
        }
    }
}

impl Record {
    /// `x +1, s -3`, or with `=` for a point.
    fn entries<'a>(&self, entries: impl ExactSizeIterator<Item = (usize, &'a Rational)>, is_point: bool) -> String {
        let more = entries.len().checked_sub(TABLE_ROWS + 1).map(|more| format!("and {} more", more + 1));
        let entry = |(j, value): (usize, &Rational)| {
            let name = self.form.columns()[j].name();
            if is_point { format!("{name} = {}", fraction(value)) } else { format!("{name} {}", signed(value)) }
        };
        entries.take(TABLE_ROWS).map(entry).chain(more).collect::<Vec<_>>().join(", ")
    }

    fn direction(&self, direction: &Direction) -> String {
        self.entries(direction.changes().iter().map(|(j, change)| (*j, change)), false)
    }

    pub(super) fn start_sentence(&self) -> String {
        let origin = match self.start_source {
            Source::Start => "The start is given",
            Source::Repair => "The start is the given one, completed or repaired",
            _ => "The paper takes a first point for granted, and augmint found this one",
        };
        format!(
            "{origin}: {}. Its objective is {}.",
            self.entries(self.start.iter().enumerate(), true),
            fraction(&self.start_objective)
        )
    }

    pub(super) fn title(&self, call: &Call) -> String {
        let about = match (&call.question, self.phases.get(call.phase).map(|phase| &phase.stage)) {
            (Question::Part, _) => "splitting the direction".into(),
            (Question::Charged { mu, .. }, Some(Stage::Only | Stage::Closing)) if !mu.is_zero() => {
                format!("μ = {}", fraction(mu))
            }
            (_, Some(Stage::Only | Stage::Closing) | None) => "any gain counts".into(),
            (_, Some(stage)) => stage.label(),
        };
        format!("Call {}: {about}", call.number)
    }

    /// Empty if the model is too wide and nothing moves.
    pub(super) fn table(&self, call: &Call) -> Table {
        let change = |j: usize| match &call.reply {
            Reply::Direction { direction, .. } => {
                direction.changes().iter().find(|(k, _)| *k == j).map(|(_, change)| signed(change))
            }
            _ => None,
        };
        let cells = |copy: &Option<Move>| match copy {
            None => ["0".into(), "none".into()],
            Some(copy) => [copy.room().map_or("any".into(), fraction), fraction(copy.price())],
        };
        let rows = call.offers.iter().map(|offer| {
            let column = &self.form.columns()[offer.column];
            let facts = [column.name().into(), fraction(column.cost()), fraction(&offer.x)];
            facts
                .into_iter()
                .chain(offer.copies.iter().flat_map(cells))
                .chain([change(offer.column).unwrap_or_default()])
                .collect()
        });
        let header = ["column", "w", "x", "+ room", "+ price", "− room", "− price", "z"].map(String::from).to_vec();
        (!call.offers.is_empty()).then_some(header).into_iter().chain(rows).collect()
    }

    /// The sum that gives a direction's value, if the table has all of its terms.
    fn working(call: &Call, direction: &Direction) -> Option<String> {
        let term = |(j, change): &(usize, Rational)| {
            let copy = call.offers.iter().find(|offer| offer.column == *j)?.copies[usize::from(change.is_negative())]
                .as_ref()?;
            let price = if copy.price().is_negative() {
                format!("({})", fraction(copy.price()))
            } else {
                fraction(copy.price())
            };
            let fee = copy.fee().map(|fee| format!(" - {}", fraction(fee)));
            Some(format!("{} × {price}{}", fraction(&change.abs()), fee.unwrap_or_default()))
        };
        Some(direction.changes().iter().map(term).collect::<Option<Vec<_>>>()?.join(" + ") + " = ")
    }

    fn valued(call: &Call, direction: &Direction, value: &Rational) -> String {
        Self::working(call, direction).unwrap_or_default() + &fraction(value)
    }

    fn stretch(&self, step: &crate::oracle::ExactStep) -> String {
        let blocks = |(j, value): &(usize, Rational)| {
            let (column, (_, unit)) =
                (&self.form.columns()[*j], step.direction().changes().iter().find(|(k, _)| k == j)?);
            let limit =
                if unit.is_positive() { format!("above {}", fraction(column.upper()?)) } else { "below 0".into() };
            (column.room(value, unit.is_positive())? < unit.abs())
                .then(|| format!(", since more would take {} {limit}", column.name()))
        };
        fraction(step.stretch()) + &step.reached().iter().find_map(blocks).unwrap_or_default()
    }

    pub(super) fn phase_table(&self) -> Table {
        let rows = self.phases.iter().zip(1..).map(|(phase, number)| {
            let label = format!("{number}  {}", phase.stage.label());
            vec![label, phase.calls.to_string(), phase.steps.to_string(), fraction(&phase.objective)]
        });
        [["phase", "calls", "steps", "objective"].map(String::from).to_vec()].into_iter().chain(rows).collect()
    }
}

impl Story {
    pub(super) fn heading(&self) -> String {
        match (self.lesson, self.model.name()) {
            (Some(lesson), _) => lesson.title().into(),
            (None, "") => format!("The method {}, step by step", self.method),
            (None, name) => format!("The method {} on {name}, step by step", self.method),
        }
    }

    /// How to read a call, in a few sentences.
    pub(super) fn primer(&self, record: &Record) -> Vec<String> {
        let form = &record.form;
        let prices = match self.method {
            Method::Auto | Method::Scaling | Method::MaxRatio => {
                "The price is w − μ/room for a + copy, and −w − μ/room for a − copy. So a direction's value is its gain w·z less μ·ρ(z), where its size ρ(z) adds up the share of each room that it uses. The larger μ is, the more a direction must gain for its size."
            }
            Method::MeanSupport => {
                "The price is w for a + copy, and −w for a − copy. Each variable that moves also pays μ, once, and a direction's size is their number. For a 0/1 variable that is in the price."
            }
            Method::MeanL1 => {
                "The price is w − μ for a + copy, and −w − μ for a − copy. A direction's size is the number of units that it moves."
            }
            Method::BitScaling => "The price is w without its last bits for a + copy, and minus that for a − copy.",
            Method::Plain | Method::Greedy => {
                "The price is w for a + copy, and −w for a − copy, so a direction's value is its gain."
            }
        };
        let outside = "This model is outside the paper's theory: continuous columns and open sides pay no penalty.";
        [
            format!(
                "Each inequality has been given a slack, and bounds that the model leaves out follow from its rows. There are d = {} columns. W = {} is the largest |w| in the objective, and U = {} is the largest upper bound u.",
                form.columns().len(),
                fraction(&form.largest_cost()),
                fraction(&form.largest_bound())
            ),
            "Each column has a + copy, with room to rise by u − x, and a − copy, with room to fall by x. A direction z takes units of copies so that every equation still holds, and its value is the sum of their prices.".into(),
            prices.into(),
            self.oracle.into(),
        ]
        .into_iter()
        .chain((!form.is_within_theory()).then(|| outside.into()))
        .collect()
    }

    /// What came of a call, as labelled lines.
    pub(super) fn outcome(&self, record: &Record, call: &Call) -> Vec<(&'static str, String)> {
        let none = |why: String| vec![("direction", format!("none: {why}"))];
        let mut lines = match &call.reply {
            Reply::Direction { direction, value, size } => {
                let gain = record.form.gain(direction.changes());
                let ratio = size.as_ref().filter(|size| self.is_by_ratio() && !size.is_zero());
                let ratio = ratio.map(|size| {
                    (
                        "ratio",
                        format!(
                            "gain {} over size {} = {}",
                            fraction(&gain),
                            fraction(size),
                            fraction(&(&gain / size))
                        ),
                    )
                });
                [("direction", record.direction(direction)), ("value", Record::valued(call, direction, value))]
                    .into_iter()
                    .chain(ratio)
                    .collect()
            }
            Reply::NoPositivePrice => none("no price is positive".into()),
            Reply::NothingBetter => none("in fact, no feasible point is better".into()),
            Reply::NearestMiss { count, direction, value } => vec![
                (
                    "direction",
                    format!(
                        "none: {} better, but none is worth its price",
                        if *count == 1 { "1 point is".into() } else { format!("{count} points are") }
                    ),
                ),
                ("best try", record.direction(direction)),
                ("value", Record::valued(call, direction, value)),
            ],
            Reply::None => none("the oracle shows that none has a positive value".into()),
            Reply::GaveUp => none("the oracle gave up, which proves nothing".into()),
        };
        if let Some(step) = &call.step {
            if !matches!(&call.reply, Reply::Direction { direction, .. } if direction == step.direction()) {
                lines.push(("taken", record.direction(step.direction())));
            }
            let each = fraction(&record.form.gain(step.direction().changes()));
            let working = if step.stretch().is_one() || !record.form.is_exact() {
                String::new()
            } else {
                format!("{} × {each} = ", fraction(step.stretch()))
            };
            lines.push(("stretch", record.stretch(step)));
            lines.push((
                "gain",
                format!("{working}{}, so the objective is now {}", fraction(step.gain()), fraction(&call.objective)),
            ));
        }
        lines
    }

    fn why_optimal(&self, record: &Record) -> String {
        match record.phases.last().map(|phase| &phase.stage) {
            Some(Stage::Mu(mu)) if self.ends_by_rule() && !mu.is_zero() => {
                let d = record.form.columns().len();
                format!(
                    "The last call found no direction at μ = {}. A direction uses at most all of d = {d} rooms, so none gains more than μ·d = {}. Gains are whole numbers, so none gains at all: the point is optimal.",
                    fraction(mu),
                    fraction(&(mu * num_bigint::BigInt::from(d)))
                )
            }
            _ if self.is_exact => "The last call asked for any direction that gains, and there is none: the point is optimal.".into(),
            _ => "The last call asked for any direction that gains, and the oracle showed in floating point that there is none: the point is optimal.".into(),
        }
    }

    fn effort(&self) -> String {
        let report = &self.report;
        let phases = report.phase_bound().map(|bound| ("phase", report.phases(), Some(bound)));
        let counts: Vec<_> = phases
            .into_iter()
            .chain([("step", report.steps(), report.step_bound()), ("call", report.calls(), report.call_bound())])
            .collect();
        let used = listed(counts.iter().map(|&(noun, count, _)| counted(count, noun)).collect());
        match listed(counts.iter().filter_map(|&(noun, _, bound)| Some(counted(bound?, noun))).collect()).as_str() {
            "" => format!("The run took {used}. The paper gives no bound for this method on this model."),
            allowed => format!("The run took {used}. The paper allows {allowed}."),
        }
    }

    /// The result, why it holds, and what it took.
    pub(super) fn verdict(&self) -> Vec<String> {
        let report = &self.report;
        let point = report.values().zip(report.objective()).map(|(values, objective)| {
            let shown = self
                .model
                .variable_names()
                .zip(values)
                .filter(|(_, value)| **value != 0.0 || values.len() <= TABLE_ROWS);
            let shown: Vec<_> =
                shown.take(TABLE_ROWS + 1).map(|(name, &value)| format!("{name} = {}", decimal(value))).collect();
            let at = if (1..=TABLE_ROWS).contains(&shown.len()) {
                format!(", at {}", shown.join(", "))
            } else {
                String::new()
            };
            format!("The objective is {}{at}.", decimal(objective))
        });
        let why = match (report.status(), &self.record) {
            (Status::Optimal, Some(record)) => self.why_optimal(record),
            (Status::Optimal, None) => "The variables' bounds allow nothing better: the point is optimal.".into(),
            (Status::Infeasible, _) => "The model has no feasible point, so there is nothing to improve.".into(),
            (Status::Unbounded, _) => {
                "The model is unbounded: some direction gains and can be stretched for ever.".into()
            }
            (Status::Feasible, _) => {
                format!("The run stopped early ({}). The point is feasible, but not proved optimal.", report.reason())
            }
            (Status::Unknown, _) => {
                format!("The run stopped ({}) before it had a point to start from.", report.reason())
            }
        };
        point.into_iter().chain([why]).chain(self.record.as_ref().map(|_| self.effort())).collect()
    }
}
