//! Special ordered sets of type 2, from a list of variables or from good_lp's weighted sum.
//!
//! An inherent method hides a trait's of the same name, so ours takes the arguments of both.

use super::AugmintProblem;
use crate::driver::Error;
use crate::model::Logical;
use good_lp::constraint::ConstraintReference;
use good_lp::{IntoAffineExpression, Variable};
use std::marker::PhantomData;
use std::ops::Deref;

/// What [`AugmintProblem::add_sos2`] takes. `How` only keeps the implementations apart.
pub trait Sos2Members<How> {
    fn with_weights(self) -> Vec<(Variable, f64)>;
}

pub struct Weighted;
pub struct Direct;
pub struct Behind<How>(PhantomData<How>);

impl<T: IntoAffineExpression> Sos2Members<Weighted> for T {
    fn with_weights(self) -> Vec<(Variable, f64)> {
        self.linear_coefficients().into_iter().collect()
    }
}

impl<How, T: List<Behind<How>>> Sos2Members<Behind<How>> for T {
    fn with_weights(self) -> Vec<(Variable, f64)> {
        self.listed().iter().enumerate().map(|(at, &variable)| (variable, at as f64)).collect()
    }
}

/// Whatever coerces to a slice of variables.
pub trait List<How> {
    fn listed(&self) -> &[Variable];
}

impl List<Direct> for [Variable] {
    fn listed(&self) -> &[Variable] {
        self
    }
}

impl<const N: usize> List<Direct> for [Variable; N] {
    fn listed(&self) -> &[Variable] {
        self
    }
}

impl<How, T: Deref<Target: List<How>>> List<Behind<How>> for T {
    fn listed(&self) -> &[Variable] {
        List::<How>::listed(&**self)
    }
}

impl AugmintProblem {
    /// Adds that at most two of the variables are not zero, and those are neighbours. They need no bounds.
    ///
    /// Give a slice in their order, or a sum whose distinct coefficients put them in order, as for good_lp's `ModelWithSOS2`.
    pub fn add_sos2<How>(&mut self, variables: impl Sos2Members<How>) -> ConstraintReference {
        let mut members = variables.with_weights();
        members.sort_by(|a, b| a.1.total_cmp(&b.1));
        self.add_logical(|handles| {
            if members.iter().any(|member| member.1.is_nan()) || members.windows(2).any(|pair| pair[0].1 == pair[1].1) {
                return Err(Error::Setting(
                    "the weights of a set of type 2 order it, and must be distinct numbers".into(),
                ));
            }
            Ok(Logical::sos2("", handles.by_index(members, "a set")?.into_iter().map(|(j, _)| j)))
        })
    }
}

/// Stands in for good_lp's trait in versions before 1.16, which lack it.
#[allow(dead_code)]
trait ModelWithSOS2 {
    fn add_sos2<I: IntoAffineExpression>(&mut self, variables_and_weights: I);
}

const _: () = {
    // Where good_lp has the trait, this import hides the stand-in.
    #[allow(unused_imports)]
    use good_lp::*;

    impl ModelWithSOS2 for AugmintProblem {
        fn add_sos2<I: IntoAffineExpression>(&mut self, variables_and_weights: I) {
            AugmintProblem::add_sos2::<Weighted>(self, variables_and_weights);
        }
    }
};
