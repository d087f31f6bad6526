//! Finds the bounds that a model leaves out: by propagation, then from the relaxation.

use crate::backend::{Backend, End, Stake, Task};
use crate::exact::{Verdict, decide};
use crate::model::number::{Rational, exact, float, is_short, plus, times};
use crate::model::{Milp, ROUNDING, TOLERANCE};
use crate::stop::Stop;
use num_traits::{Signed, Zero};
use std::collections::VecDeque;
use std::sync::Arc;

/// A derived bound beyond this is no use to a backend, so the side stays open.
const LARGEST_DERIVED: f64 = 1e15;
/// About this many linear programs are solved for bounds; with more bounds missing, they share one.
const PROGRAMS: usize = 64;

/// Limits on a variable or a row; `None` is an open side.
#[derive(Clone, Debug)]
pub(super) struct Interval {
    pub lower: Option<Rational>,
    pub upper: Option<Rational>,
}

impl Interval {
    pub fn new(lower: f64, upper: f64) -> Self {
        Self { lower: exact(lower), upper: exact(upper) }
    }

    /// The values of `factor · v` for `v` in this interval.
    pub fn times(&self, factor: &Rational) -> Self {
        let (lower, upper) =
            (self.lower.as_ref().map(|v| times(v, factor)), self.upper.as_ref().map(|v| times(v, factor)));
        if factor.is_negative() { Self { lower: upper, upper: lower } } else { Self { lower, upper } }
    }

    pub fn minus(self, shift: &Rational) -> Self {
        Self { lower: self.lower.map(|v| v - shift), upper: self.upper.map(|v| v - shift) }
    }

    pub fn inward(self) -> Self {
        Self { lower: self.lower.map(|v| v.ceil()), upper: self.upper.map(|v| v.floor()) }
    }

    fn outward(self) -> Self {
        Self { lower: self.lower.map(|v| v.floor()), upper: self.upper.map(|v| v.ceil()) }
    }

    /// Closes open sides with those of `other`, notes `how` for them, and says whether any was closed.
    fn fill(&mut self, other: Self, how: Derivation, notes: &mut [Option<Derivation>; 2]) -> bool {
        let mut filled = false;
        for ((side, found), note) in
            [(&mut self.lower, other.lower), (&mut self.upper, other.upper)].into_iter().zip(notes)
        {
            if side.is_none() && found.as_ref().is_some_and(|found| float(found).abs() <= LARGEST_DERIVED) {
                (*side, *note, filled) = (found, Some(how), true);
            }
        }
        filled
    }

    fn is_closed(&self) -> bool {
        self.lower.is_some() && self.upper.is_some()
    }
}

/// One end of a sum of intervals: the finite part, and how many terms are open on that side.
#[derive(Default)]
struct Extreme {
    finite: Rational,
    open: usize,
}

impl Extreme {
    fn add(&mut self, term: Option<Rational>) {
        match term {
            Some(term) => self.finite = plus(&self.finite, &term),
            None => self.open += 1,
        }
    }

    fn without(&self, term: Option<Rational>) -> Option<Rational> {
        (self.open == usize::from(term.is_none())).then(|| &self.finite - term.unwrap_or_default())
    }
}

/// The least and the greatest value of a sum of terms.
#[derive(Default)]
pub(super) struct Activity {
    least: Extreme,
    most: Extreme,
}

impl Activity {
    pub fn of(terms: impl Iterator<Item = Interval>) -> Self {
        let mut activity = Self::default();
        for term in terms {
            activity.least.add(term.lower);
            activity.most.add(term.upper);
        }
        activity
    }

    pub fn range(&self) -> Interval {
        Interval { lower: self.least.without(Some(Rational::zero())), upper: self.most.without(Some(Rational::zero())) }
    }

    /// What `limits` on the sum leave for one of its terms.
    fn room_for(&self, term: Interval, limits: &Interval) -> Interval {
        let left = |limit: &Option<Rational>, others: Option<Rational>| Some(limit.as_ref()? - others?);
        Interval {
            lower: left(&limits.lower, self.most.without(term.upper)),
            upper: left(&limits.upper, self.least.without(term.lower)),
        }
    }
}

/// The bounds of each variable, with the `wanted` sides closed where the rows allow. A side is a
/// variable with −1 for its lower bound or 1 for its upper. `milp` must have its integer bounds rounded.
pub(crate) fn implied_bounds(milp: &Milp, wanted: &[(usize, f64)], backend: &Backend, stop: &Stop) -> Vec<[f64; 2]> {
    let is_open = |bounds: &Interval, way: f64| if way > 0.0 { bounds.upper.is_none() } else { bounds.lower.is_none() };
    let is_needed = wanted.iter().any(|&(j, way)| is_open(&Interval::new(milp.lower[j], milp.upper[j]), way));
    let mut bounds: Vec<_> = milp.lower.iter().zip(&milp.upper).map(|(&lower, &upper)| [lower, upper]).collect();
    let Some(mut source) = is_needed.then(|| ExactModel::new(milp, stop)).flatten() else { return bounds };
    source.propagate(stop);
    let mut open: Vec<_> =
        wanted.iter().filter(|&&(j, way)| is_open(&source.bounds[j], way)).map(|side| side.0).collect();
    open.sort_unstable();
    open.dedup();
    source.ask_relaxation(&open, backend, &stop.within(stop.time_left().map(|time| time / 2)));
    // What there was no time for shares one program.
    let left: Vec<_> = open.iter().filter_map(|&j| source.open_side(j)).collect();
    if left.len() > 1 {
        source.bound_sides(&left, backend, stop);
    }
    // Sides that shared a program with an unbounded one get their own, until that one is met.
    for &(j, way) in wanted {
        if is_open(&source.bounds[j], way) && !source.bound_sides(&[(j, way)], backend, stop) {
            break;
        }
    }
    for (ends, Interval { lower, upper }) in bounds.iter_mut().zip(source.bounds) {
        for (end, found) in ends.iter_mut().zip([lower, upper]).filter(|(end, _)| end.is_infinite()) {
            *end = found.as_ref().map_or(*end, float);
        }
    }
    bounds
}

/// Where a bound that the model leaves out comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Derivation {
    /// One past the model's last row is the objective, held to that of the start.
    Row(usize),
    Relaxation,
}

/// A model's rows and bounds as exact numbers.
pub(super) struct ExactModel<'a> {
    milp: &'a Milp,
    pub bounds: Vec<Interval>,
    /// For each variable's lower and upper bound.
    pub derivations: Vec<[Option<Derivation>; 2]>,
    pub rows: Vec<(Vec<(usize, Rational)>, Interval)>,
}

impl<'a> ExactModel<'a> {
    /// `milp` must have its integer bounds rounded. `None` if the stop signal comes first.
    pub fn new(milp: &'a Milp, stop: &Stop) -> Option<Self> {
        let terms = |i| milp.rows.line(i).map(|(j, a)| (j, exact(a).unwrap_or_default())).collect();
        let interval = |lower, upper| (!stop.is_due()).then(|| Interval::new(lower, upper));
        // A limit that arithmetic has left just short of a whole multiple must not be rounded past it.
        let widened = |i: usize, limit: f64, way: f64| {
            let is_rounded = !is_short(limit) && milp.rows.line(i).all(|(j, _)| milp.integer[j]);
            if is_rounded { limit + way * ROUNDING * limit.abs() } else { limit }
        };
        let row = |i| {
            interval(widened(i, milp.row_lower[i], -1.0), widened(i, milp.row_upper[i], 1.0))
                .map(|limits| (terms(i), limits))
        };
        Some(Self {
            milp,
            derivations: vec![[None; 2]; milp.width()],
            bounds: (0..milp.width()).map(|j| interval(milp.lower[j], milp.upper[j])).collect::<Option<_>>()?,
            rows: (0..milp.height()).map(row).collect::<Option<_>>()?,
        })
    }

    /// Closes every open side that a row implies. Bounds that the user gave stay as they are.
    pub fn propagate(&mut self, stop: &Stop) {
        let columns = self.milp.columns();
        let mut queue: VecDeque<usize> = (0..self.rows.len()).collect();
        let mut queued = vec![true; self.rows.len()];
        while let Some(i) = queue.pop_front().filter(|_| !stop.is_due()) {
            queued[i] = false;
            let (terms, limits) = &self.rows[i];
            if terms.iter().all(|(j, _)| self.bounds[*j].is_closed()) {
                continue;
            }
            let activity = Activity::of(terms.iter().map(|(j, a)| self.bounds[*j].times(a)));
            for (j, a) in terms {
                if self.bounds[*j].is_closed() {
                    continue;
                }
                let implied = activity.room_for(self.bounds[*j].times(a), limits).times(&a.recip());
                // Whole numbers for continuous variables too, or denominators would grow along chains of rows.
                let implied = if self.milp.integer[*j] { implied.inward() } else { implied.outward() };
                if self.bounds[*j].fill(implied, Derivation::Row(i), &mut self.derivations[*j]) {
                    queue.extend(
                        columns.line(*j).map(|(row, _)| row).filter(|&row| !std::mem::replace(&mut queued[row], true)),
                    );
                }
            }
        }
    }

    /// The side of a variable that is open while its other is closed.
    fn open_side(&self, j: usize) -> Option<(usize, f64)> {
        match (&self.bounds[j].lower, &self.bounds[j].upper) {
            (Some(_), None) => Some((j, 1.0)),
            (None, Some(_)) => Some((j, -1.0)),
            _ => None,
        }
    }

    /// Closes open sides of these variables where the relaxation bounds them.
    pub fn ask_relaxation(&mut self, wanted: &[usize], backend: &Backend, stop: &Stop) {
        // Sides are (column, +1) for an upper bound and (column, -1) for a lower one.
        let free: Vec<_> = wanted
            .iter()
            .copied()
            .filter(|&j| self.bounds[j].lower.is_none() && self.bounds[j].upper.is_none())
            .collect();
        for &j in free.iter().take(PROGRAMS) {
            if !self.bound_sides(&[(j, -1.0)], backend, stop) {
                self.bound_sides(&[(j, 1.0)], backend, stop);
            }
        }
        let sides: Vec<_> = wanted.iter().filter_map(|&j| self.open_side(j)).collect();
        for group in sides.chunks(sides.len().div_ceil(PROGRAMS).max(1)) {
            self.bound_sides(group, backend, stop);
        }
    }

    /// Maximises how far the sides' variables are from their closed sides, in sum. None of them
    /// can be further than that alone. Says whether the sum is bounded.
    fn bound_sides(&mut self, sides: &[(usize, f64)], backend: &Backend, stop: &Stop) -> bool {
        if stop.is_due() {
            return false;
        }
        let mut program = self.milp.relaxed();
        program.cost.fill(0.0);
        let mut anchors = Vec::new();
        for &(j, sign) in sides {
            program.cost[j] = -sign;
            let closed = if sign > 0.0 { &self.bounds[j].lower } else { &self.bounds[j].upper };
            anchors.push(closed.as_ref().map_or(0.0, float));
        }
        let farthest = match decide(&program, &stop.for_preparation()) {
            Some(Verdict::Optimal(point)) => -program.value(&point),
            Some(Verdict::Infeasible | Verdict::Unbounded) => return false,
            None => {
                match backend
                    .solve(Arc::new(program), Task { stop: stop.clone(), stake: Stake::Verdict, ..Task::default() })
                {
                    Ok(outcome) if outcome.end == End::Complete && outcome.bound.is_finite() => -outcome.bound,
                    _ => return false,
                }
            }
        };
        let reach = farthest - sides.iter().zip(&anchors).map(|(&(_, sign), anchor)| sign * anchor).sum::<f64>();
        // Widened, since the program was solved in floating point.
        let reach = reach + 10.0 * TOLERANCE * farthest.abs().max(1.0);
        for (&(j, sign), anchor) in sides.iter().zip(anchors) {
            let found = exact(anchor + sign * if self.milp.integer[j] { reach.floor() } else { reach.ceil() });
            let side = if sign > 0.0 {
                Interval { lower: None, upper: found }
            } else {
                Interval { lower: found, upper: None }
            };
            self.bounds[j].fill(side, Derivation::Relaxation, &mut self.derivations[j]);
        }
        true
    }
}
