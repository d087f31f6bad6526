//! Recognises routes, schedules, rosters and other plans in a model's matrix, and searches them with their own moves. In the
//! paper's terms (section 4), those are special directions that keep most rows true by construction.
//!
//! It reads no name and no order, and only proposes: a wrong guess about the model costs time, and never a wrong answer.

mod annealing;
mod assignment;
mod blocks;
mod chain;
mod choices;
mod copies;
mod followers;
mod layout;
mod ledger;
mod link;
mod lists;
mod numbers;
mod pattern;
mod periods;
mod permutation;
mod rest;
mod routes;
mod sequence;
mod shop;
mod specialist;
mod switches;
#[cfg(test)]
mod tests;
mod tidy;

pub(crate) use layout::{Bar, Layout, Route, Visit};
pub(crate) use specialist::{Proposal, Specialist};

use crate::model::{Milp, counted};
use crate::stop::Stop;
use choices::Choices;
use copies::Copies;
use followers::Followers;
use ledger::Ledger;
use link::Link;
use pattern::{Pattern, Reading};
use std::cell::LazyCell;
use std::sync::Arc;
use tidy::Tidy;

/// The share of a model's rows that may be penalties, and how many integers may be left to a solver for each column that the search sets.
const MOST_OTHER_ROWS: f64 = 0.85;
const MOST_OPEN_INTEGERS: f64 = 0.1;

/// What has been recognised in a model.
pub(crate) struct Structure {
    model: Arc<Milp>,
    tidy: Arc<Tidy>,
    copies: Option<Copies>,
    pattern: Arc<dyn Pattern>,
    /// The [rest](rest) of the model, in the tidy columns and the pattern's own.
    rest: Milp,
    is_given: Vec<bool>,
    is_side_row: Vec<bool>,
    followers: Followers,
    ledger: Ledger,
    words: String,
}

/// Whether a structure leaves few enough rows as penalties, and few enough decisions and costs to a solver, to be worth a search.
fn is_most_of(model: &Milp, tidy: &Tidy, (is_given, is_open): (&[bool], &[bool]), other_rows: usize) -> bool {
    let count = |is_counted: &dyn Fn(usize) -> bool| (0..model.width()).filter(|&j| is_counted(j)).count() as f64;
    let is_costed = |j: usize| tidy.milp.cost[j] != 0.0;
    other_rows as f64 <= MOST_OTHER_ROWS * model.height() as f64
        && count(&|j| is_open[j] && model.integer[j]) <= MOST_OPEN_INTEGERS * count(&|j| is_given[j])
        && count(&|j| is_open[j] && is_costed(j)) <= count(&|j| !is_open[j] && is_costed(j))
}

impl Structure {
    /// It looks at `stop` between its passes over the model.
    pub fn find(model: &Arc<Milp>, stop: &Stop) -> Option<Self> {
        let tidy = Arc::new(model.has_integers().then(|| Tidy::of(model))?);
        let (links, choices) = (LazyCell::new(|| Link::all(&tidy)), LazyCell::new(|| Choices::demanded(&tidy)));
        let plain = |reading: Option<Reading>| Self::of(model, &tidy, reading?, None);
        let shop_of_copies = || {
            let (copies, milp) = Copies::find(&tidy)?;
            let merged = tidy.with_model(milp);
            Self::of(model, &tidy, shop::read(&merged, &Link::all(&merged))?, Some(copies))
        };
        let readers: [&dyn Fn() -> Option<Self>; 9] = [
            &|| plain(routes::read(&tidy, &links)),
            &shop_of_copies,
            &|| plain(shop::read(&tidy, &links)),
            &|| plain(permutation::read(&tidy)),
            &|| plain(periods::read(&tidy, &choices)),
            &|| plain(sequence::read(&tidy, &choices)),
            &|| plain(blocks::read(&tidy)),
            &|| plain(switches::read(&tidy)),
            &|| plain(assignment::read(&tidy, &choices)),
        ];
        readers.into_iter().take_while(|_| !stop.is_due()).find_map(|read| read())
    }

    fn of(model: &Arc<Milp>, tidy: &Arc<Tidy>, reading: Reading, copies: Option<Copies>) -> Option<Self> {
        let Reading { pattern, rest, words } = reading;
        let (rest, is_given, is_side_row) = rest.into_model();
        let followers = Followers::of(&rest, &is_given);
        let ledger = Ledger::new(&rest, &is_given, &followers, &is_side_row);
        let is_open = |i: usize| rest.rows.indices(i).iter().any(|&j| followers.is_open[j as usize]);
        let others = ledger.penalty_count() + (0..rest.height()).filter(|&i| is_side_row[i] && is_open(i)).count();
        if !is_most_of(model, tidy, (&is_given, &followers.is_open), others) {
            log::debug!("{words} is too small a part of the model");
            return None;
        }
        let words = if others == 0 || pattern.keeps_side_rows() {
            words
        } else {
            format!("{words}; {}", counted(others, "other row"))
        };
        Some(Self {
            model: model.clone(),
            tidy: tidy.clone(),
            copies,
            pattern,
            rest,
            is_given,
            is_side_row,
            followers,
            ledger,
            words,
        })
    }

    /// Such as "routes over 100 stops, with 1 load and time windows; 12 other rows".
    pub fn words(&self) -> &str {
        &self.words
    }

    /// The objective of a point of the model, as the driver reckons it.
    pub fn value(&self, point: &[f64]) -> f64 {
        self.model.careful_value(point)
    }

    /// The plan that a point of the model is, if this kind has a picture. The point need not be feasible.
    pub fn layout(&self, point: &[f64]) -> Option<Layout> {
        let mut point = point.to_vec();
        point.resize(self.model.width(), 0.0);
        self.copies.iter().for_each(|copies| copies.add_up(&mut point));
        self.pattern.layout(&point)
    }

    /// See [`Pattern::promise`].
    pub fn promise(&self) -> f64 {
        self.pattern.promise()
    }

    /// Whether the general techniques come near its search.
    pub fn is_weak(&self) -> bool {
        self.promise() < 1.0
    }

    /// How many stops, operations or other items it decides on.
    pub fn size(&self) -> usize {
        self.pattern.items()
    }
}
