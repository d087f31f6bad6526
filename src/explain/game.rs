//! The student plays the oracle. `page/game.js` has the same rules, and the browser test holds the two together.

use super::Story;
use super::numbers::{amount, worked_out};
use super::record::Record;
use super::text::{labelled, section, setting, wrapped};
use super::words::listing;
use super::working::{Lines, direction_text, gain_text, point_text, stretch_text, valued};
use crate::driver::Method;
use crate::model::number::{Rational, float};
use crate::model::{TOLERANCE, ViolationKind, counted};
use crate::oracle::{Answer, Direction, ExactStep, Measure, Oracle, Prices, Query};
use crate::stop::Stop;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::fmt;

const HELP: &str = "\
POINT       look at a point: a value for each variable, or name=value for those that change
take POINT  answer with the direction to that point; alone, to the last one looked at
none        claim that no direction has a positive value
undo        take back the last answer
quit        leave the game";

/// What both games need beyond the model.
pub(super) struct Rules {
    pub first_mu: Rational,
    /// Whether "none" at a μ below 1/d ends the game. If not, μ goes on to 0.
    pub ends_by_rule: bool,
    /// The method that is played, and the calls that it took with its own oracle.
    pub method: Method,
    pub calls: u64,
}

impl Rules {
    /// `plain` is played as it is, and any other method as `scaling`.
    pub fn method_for(story: &Story) -> Method {
        if story.method == Method::Plain { Method::Plain } else { Method::Scaling }
    }

    pub fn new(story: &Story, record: &Record, calls: u64) -> Self {
        let (form, method) = (&record.form, Self::method_for(story));
        let first_mu =
            form.largest_cost() * form.largest_bound() * BigInt::from(if method == Method::Plain { 0 } else { 2 });
        Self { first_mu, ends_by_rule: form.is_within_theory() && story.is_exact, method, calls }
    }
}

/// Where the game stands after some right answers.
#[derive(Clone)]
struct Standing {
    x: Vec<Rational>,
    mu: Rational,
    steps: u64,
    is_over: bool,
}

/// A run in which the student answers the oracle's calls, line by line; made by
/// [`Explanation::play`](super::Explanation::play). Printing it gives the question that is open.
///
/// ```
/// use augmint::Settings;
/// use augmint::explain::Lesson;
///
/// let mut lesson = Lesson::named("stretch").ok_or("no such lesson")?.explain(Settings::new())?;
/// let mut game = lesson.play()?;
/// assert!(game.respond("benches=1").contains("No: it gains, but not more than μ · size."));
/// assert!(game.respond("none").starts_with("Right"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Game<'a> {
    story: &'a Story,
    record: &'a Record,
    oracle: &'a mut dyn Oracle,
    rules: Rules,
    now: Standing,
    earlier: Vec<Standing>,
    mistakes: u64,
    looked_at: Option<Vec<f64>>,
}

impl<'a> Game<'a> {
    pub(super) fn new(story: &'a Story, record: &'a Record, oracle: &'a mut dyn Oracle, rules: Rules) -> Self {
        let now = Standing { x: record.start.clone(), mu: rules.first_mu.clone(), steps: 0, is_over: false };
        Self { story, record, oracle, rules, now, earlier: Vec::new(), mistakes: 0, looked_at: None }
    }

    /// The model, its form, and how to play.
    pub fn introduction(&self) -> String {
        let task = "You are the oracle. At each call, give a direction z to a feasible point whose value, gain − μ · size, is positive, or claim that there is none. The gain is w·z. The size adds up, over the integer columns, the share of its room that each one uses.";
        let mut parts = vec![self.story.heading(), section("The model", &listing(&self.story.model))];
        parts.extend(
            setting(self.story, self.record).into_iter().chain([wrapped(task, 0), section("What you can type", HELP)]),
        );
        parts.join("\n\n")
    }

    /// Whether the student has reached the optimum and its proof.
    pub fn is_over(&self) -> bool {
        self.now.is_over
    }

    /// Answers one line of the student's: a point, `take` with a point, `none` or `undo`.
    pub fn respond(&mut self, line: &str) -> String {
        let (word, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        let response = match (word.to_lowercase().as_str(), rest) {
            ("undo", "") => Ok(self.undo()),
            ("help" | "?" | "", "") => Ok(HELP.into()),
            _ if self.now.is_over => Err("The game is over, but you can undo.".into()),
            ("none", "") => Ok(self.claim_none()),
            ("take", "") => {
                self.looked_at.clone().map(|point| self.take(&point)).ok_or("Which point? Type it after take.".into())
            }
            ("take", _) => self.point(rest).map(|point| self.take(&point)),
            _ => self.point(line).map(|point| {
                let (lines, _) = self.look(&point);
                self.looked_at = Some(point);
                labelled(lines)
            }),
        };
        response.unwrap_or_else(|fault| fault).trim_end().into()
    }

    fn point(&self, text: &str) -> Result<Vec<f64>, String> {
        let (model, mut point) = (&self.story.model, self.record.form.values(&self.now.x));
        let number = |word: &str| {
            let value = word.parse::<f64>().ok().or_else(|| word.parse::<Rational>().ok().as_ref().map(float));
            value
                .filter(|value| value.is_finite())
                .ok_or(format!("{word} is neither a number nor a command. Type help to see those."))
        };
        let text = text.split('=').map(str::trim).collect::<Vec<_>>().join("=");
        if !text.contains('=') {
            let words = text.split([' ', '\t', ',', '(', ')']).filter(|word| !word.is_empty());
            let values = words.map(number).collect::<Result<Vec<_>, _>>()?;
            let wanted = format!("Give a value for each of {}.", model.variable_names().collect::<Vec<_>>().join(", "));
            return Some(values).filter(|values| values.len() == point.len()).ok_or(wanted);
        }
        for word in text.split_whitespace() {
            let (name, value) =
                word.trim_end_matches(',').rsplit_once('=').ok_or(format!("Write {word} as name=value."))?;
            point[model.variable_index(name).ok_or(format!("There is no variable named {name}."))?] = number(value)?;
        }
        Ok(point)
    }

    fn query(&self) -> Query<'_> {
        Query::posed(&self.record.form, &self.now.x, Prices::Charged { mu: &self.now.mu, measure: Measure::Penalty })
    }

    /// The direction to a point of the model, or why there is none.
    fn towards(&self, values: &[f64]) -> Result<Direction, String> {
        let (form, check) = (&self.record.form, self.story.model.check(values).map_err(|error| error.to_string())?);
        if let Some(fault) =
            check.violations().iter().min_by_key(|fault| (fault.kind() == ViolationKind::Row, fault.index()))
        {
            return Err(match fault.kind() {
                ViolationKind::Row => format!("the point breaks {}", fault.name()),
                _ => fault.to_string(),
            });
        }
        let is_same =
            |point: &Vec<Rational>| form.values(point).iter().zip(values).all(|(a, b)| (a - b).abs() <= TOLERANCE);
        let point = form
            .to_form(values)
            .ok()
            .filter(is_same)
            .ok_or("it is worse than the start, and outside the form's bounds")?;
        Some(Direction::between(&self.now.x, &point))
            .filter(|z| !z.changes().is_empty())
            .ok_or("this is x itself".into())
    }

    /// What there is to say of a point, and the direction to it if the oracle may return that.
    fn look(&self, values: &[f64]) -> (Lines, Option<Direction>) {
        let direction = match self.towards(values) {
            Ok(direction) => direction,
            Err(why) => return (vec![("allowed", format!("No: {why}."))], None),
        };
        let (form, is_allowed) = (&self.record.form, self.query().accepts(&direction));
        let verdict = match (is_allowed, form.gain(direction.changes()).is_positive()) {
            (true, _) => "Yes: the oracle may return it.",
            (false, true) => "No: it gains, but not more than μ · size.",
            (false, false) => "No: it gains nothing.",
        };
        let lines = [
            vec![("direction", direction_text(form, &direction))],
            valued(&self.query(), &direction),
            vec![("allowed", verdict.into())],
        ];
        (lines.concat(), is_allowed.then_some(direction))
    }

    fn advance(&mut self, next: Standing) {
        self.earlier.push(std::mem::replace(&mut self.now, next));
    }

    fn take(&mut self, values: &[f64]) -> String {
        let ((mut lines, direction), form) = (self.look(values), &self.record.form);
        let Some(step) =
            direction.and_then(|direction| ExactStep::along(form, &self.now.x, &direction, &Stop::default()))
        else {
            self.mistakes += 1;
            return format!("That is no answer.\n{}", labelled(lines));
        };
        let mut next = Standing { steps: self.now.steps + 1, ..self.now.clone() };
        step.reached().iter().for_each(|(j, value)| next.x[*j].clone_from(value));
        let [from, to] = [&self.now.x, &next.x].map(|x| form.objective(&self.story.model, x));
        lines.extend([("stretch", stretch_text(form, &step)), ("gain", gain_text(form, &step, [&from, &to]))]);
        self.advance(next);
        format!("Right.\n{}", labelled(lines))
    }

    fn claim_none(&mut self) -> String {
        let (form, Standing { x, mu, .. }) = (&self.record.form, &self.now);
        let query = Query::posed(form, x, Prices::Charged { mu, measure: Measure::Penalty });
        match self.oracle.augment(&query).map(|answer| answer.verified(&query)) {
            Ok(Answer::ProvedNone) => {}
            Ok(Answer::Direction(direction)) => {
                let values = form.values_after(x, direction.changes());
                let named =
                    self.story.model.variable_names().zip(&values).map(|(name, value)| format!("{name}={value}"));
                let correction = format!(
                    "There is one. Look at {}:\n{}",
                    named.collect::<Vec<_>>().join(" "),
                    labelled(self.look(&values).0)
                );
                (self.mistakes, self.looked_at) = (self.mistakes + 1, Some(values));
                return correction;
            }
            _ => return "That could not be checked, since the oracle gave up.".into(),
        }
        let is_last = mu * BigInt::from(form.columns().len()) < Rational::one();
        let is_over = mu.is_zero() || (is_last && self.rules.ends_by_rule);
        self.advance(Standing {
            mu: if is_last { Rational::zero() } else { mu / BigInt::from(2) },
            is_over,
            ..self.now.clone()
        });
        match (is_over, is_last) {
            (true, _) => "Right, and that proves x to be optimal.",
            (false, true) => "Right. μ is below 1/d, so it goes to 0.",
            (false, false) => "Right, so μ is halved.",
        }
        .into()
    }

    fn undo(&mut self) -> String {
        self.earlier.pop().map(|turn| self.now = turn).map_or("There is nothing to undo.", |()| "Undone.").into()
    }
}

impl fmt::Display for Game<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (form, Standing { x, mu, steps, is_over }) = (&self.record.form, &self.now);
        let (objective, calls) = (amount(&form.objective(&self.story.model, x)), self.earlier.len());
        if !is_over {
            return write!(
                f,
                "Your call {}: {}, at {}, with objective {objective}.",
                calls + 1,
                worked_out("μ", mu),
                point_text(form, x)
            );
        }
        let [calls, steps, mistakes] = [(calls as u64, "call"), (*steps, "step"), (self.mistakes, "mistake")]
            .map(|(count, noun)| counted(count, noun));
        let (method, own) = (self.rules.method, counted(self.rules.calls, "call"));
        write!(
            f,
            "The optimum is {objective}. You took {calls}, with {steps} and {mistakes}. With its own oracle, {method} takes {own}."
        )
    }
}

impl fmt::Debug for Game<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Game").field("question", &self.to_string()).finish_non_exhaustive()
    }
}
