//! The searches that go on from call to call, and how each takes a turn on the whole model.

use super::cutting::Cutter;
use super::dive::Diver;
use super::neighbourhood::Guides;
use super::problem::Problem;
use super::rounding::Rounder;
use crate::heuristics::{Aim, FirstOrder, Learner, LocalSearch};
use crate::work::Work;
use fastrand::Rng;
use std::sync::Arc;

/// With no point, a search starts afresh after this many passes over the model, ...
const FIRST_EPISODE: f64 = 20.0;
/// ... and then after ever more.
const EPISODE_GROWTH: f64 = 1.3;
/// The local search's episodes are this many times as long, since its weights take time to grow.
const LOCAL_EPISODES: f64 = 10.0;
/// One episode in this many gives up the order of the dead ends.
const REORDERING: u32 = 3;

pub(super) enum State {
    Local(Box<Episodic<LocalSearch>>),
    Learning(Box<Episodic<Learner>>),
    Dive(Box<Diver>),
    Rounding(Box<Rounder>),
    Cuts(Box<Cutter>),
    Estimate(Box<FirstOrder>),
}

/// Where a call starts from.
pub(super) struct Outset<'a> {
    pub problem: &'a Problem,
    /// The incumbent, or the least violated point so far.
    pub x: &'a Arc<[f64]>,
    pub is_feasible: bool,
    /// Whether `x` comes from the user's start, and so is where to look first.
    pub is_given: bool,
    pub guides: &'a Guides,
}

/// A search that changes its starting point now and then while there is no incumbent.
pub(super) struct Episodic<S> {
    pub search: S,
    episodes: u32,
    /// Seconds of work until the next episode.
    left: f64,
    /// The guide or incumbent that it last took up.
    seen: Option<Arc<[f64]>>,
    has_seen_relaxation: bool,
}

impl<S> Episodic<S> {
    fn new(search: S) -> Self {
        Self { search, episodes: 0, left: 0.0, seen: None, has_seen_relaxation: false }
    }

    /// The number of the episode that is due, if one is.
    fn next_episode(&mut self, problem: &Problem, length: f64) -> Option<u32> {
        (self.left <= 0.0).then(|| {
            self.left = length * FIRST_EPISODE * problem.pass_seconds() * EPISODE_GROWTH.powf(self.episodes.into());
            self.episodes += 1;
            self.episodes - 1
        })
    }

    fn is_new(&mut self, point: &Arc<[f64]>) -> bool {
        !self.seen.replace(point.clone()).is_some_and(|seen| Arc::ptr_eq(&seen, point))
    }
}

impl Episodic<LocalSearch> {
    pub fn local(at: &Outset<'_>, random: &mut Rng, work: &mut Work) -> Self {
        Self::new(LocalSearch::new(&at.problem.milp, &at.problem.columns, random.u64(..), work))
    }

    pub fn turn(&mut self, at: &Outset<'_>, work: &mut Work) -> Option<Vec<f64>> {
        let began = work.seconds();
        if at.is_feasible {
            self.search.follow(at.x, work);
        } else if let Some(episode) = self.next_episode(at.problem, LOCAL_EPISODES) {
            let relaxed =
                at.guides.dived.as_deref().or(at.guides.relaxation.as_ref().map(|relaxation| &relaxation.point[..]));
            self.search.jump(relaxed.filter(|_| episode % 2 == 1).unwrap_or(at.x), work);
        }
        log::trace!("the local search is set up");
        let found = self.search.run(false, work);
        self.left -= work.seconds() - began;
        found
    }
}

impl Episodic<Learner> {
    pub fn learning(at: &Outset<'_>, random: &mut Rng, work: &mut Work) -> Self {
        Self::new(Learner::new(
            &at.problem.milp,
            if at.is_feasible { Aim::Near(at.x) } else { Aim::Zero },
            random.u64(..),
            work,
        ))
    }

    fn aim(&mut self, at: &Outset<'_>, work: &mut Work) {
        let relaxed = at.guides.relaxation.as_ref().map(|relaxation| &relaxation.point[..]);
        let is_fresh = !std::mem::replace(&mut self.has_seen_relaxation, relaxed.is_some());
        if let Some(point) = relaxed.filter(|_| is_fresh) {
            self.left = self.left.max(FIRST_EPISODE * at.problem.pass_seconds());
            return self.search.aim(Aim::Near(point), true, work);
        }
        let Some(episode) = self.next_episode(at.problem, 1.0) else { return };
        let guided = at.guides.dived.as_deref().or(relaxed).map_or(Aim::Cheap, Aim::Near);
        let aims = [guided, Aim::Cover, Aim::Unlocked, Aim::Zero, Aim::Near(at.x)];
        let aim = if at.is_given && episode % 2 == 0 { Aim::Near(at.x) } else { aims[episode as usize % aims.len()] };
        // Once each order has had its try, that of the dead ends knows more.
        self.search.aim(aim, (episode as usize) < aims.len() || episode.is_multiple_of(REORDERING), work);
    }

    pub fn turn(&mut self, at: &Outset<'_>, work: &mut Work) -> Option<Vec<f64>> {
        let (began, mut best) = (work.seconds(), None);
        if !at.is_feasible {
            self.aim(at, work);
        } else if self.is_new(at.x) {
            self.search.improve(at.x, at.problem.cutoff(at.x));
        }
        while let Some(point) = self.search.run(work) {
            self.search.improve(&point, at.problem.cutoff(&point));
            best = Some(point);
            if !at.is_feasible {
                break;
            }
        }
        self.left -= work.seconds() - began;
        best
    }
}
