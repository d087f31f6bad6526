//! The two obvious methods, beside which the paper's are measured.

use super::{Algorithm, Halt, Walk};
use crate::Rational;
use crate::oracle::{Answer, Direction, Prices};
use crate::run::Driver;
use num_traits::Zero;

/// Takes whichever improving direction the oracle gives. Each step may gain as little as 1.
pub(super) struct Plain;

impl Algorithm for Plain {
    fn advance(&mut self, walk: &mut Walk<'_>, driver: &mut Driver<'_>) -> Result<(), Halt> {
        match walk.ask(driver, Prices::plain(&Rational::zero()))? {
            Answer::Direction(direction) => walk.step(driver, &direction, None),
            Answer::ProvedNone => Err(walk.proved(driver)),
            Answer::GaveUp => Err(Halt::INCONCLUSIVE),
        }
    }
}

/// Takes the best direction. That is one step, and finding it is the whole problem: an AUG± oracle
/// promises no best, so it is asked to better its own answer until it cannot.
pub(super) struct Greedy;

impl Algorithm for Greedy {
    fn advance(&mut self, walk: &mut Walk<'_>, driver: &mut Driver<'_>) -> Result<(), Halt> {
        let (mut best, mut end, zero) = (Direction::default(), walk.point.clone(), Rational::zero());
        let last = loop {
            match walk.ask_at(driver, Some(&end), Prices::plain(&zero))? {
                Answer::Direction(further) => best = best.and(&further),
                answer => break answer,
            }
            end = walk.after(&best).ok_or(Halt::INCONCLUSIVE)?;
            walk.remember(&best);
        };
        if !best.changes().is_empty() {
            walk.step(driver, &best, None)?;
        }
        match last {
            // The answer holds only where it was given, and stretching may have gone further.
            _ if walk.point != end => Ok(()),
            Answer::ProvedNone => Err(walk.proved(driver)),
            _ => Err(Halt::INCONCLUSIVE),
        }
    }
}
