//! The user's soft rows and bounds, checked, and the parts of them that a narrow run takes.

use crate::driver::{Error, Member};
use crate::model::{Model, ModelError, Violation, tidy};
use crate::reformulation::{Prices, Soft};
use std::collections::BTreeSet;

/// From here on a number is infinite to a model.
const MOST_PRICE: f64 = 1e20;

pub(super) fn soft_of(member: Member) -> Option<Soft> {
    match member {
        Member::Row(i) => Some(Soft::Row(i)),
        Member::LowerBound(j) => Some(Soft::Bound(j, 0)),
        Member::UpperBound(j) => Some(Soft::Bound(j, 1)),
        _ => None,
    }
}

/// The prices for these members, or 1 for every row and bound that can be soft if there are none.
pub(super) fn prices(model: &Model, soft: &[(Member, f64)]) -> Result<Prices, Error> {
    // A logical constraint takes its big M from these variables' bounds.
    let pinned: BTreeSet<_> = model.all_logicals().flat_map(|logical| logical.variables()).collect();
    if soft.is_empty() {
        let unpinned = (0..model.variable_count()).filter(|j| !pinned.contains(j));
        let bounds = unpinned.flat_map(|j| [Soft::Bound(j, 0), Soft::Bound(j, 1)]);
        return Ok((0..model.row_count()).map(Soft::Row).chain(bounds).map(|soft| (soft, 1.0)).collect());
    }
    let checked = |&(member, price): &(Member, f64)| {
        if !(price > 0.0 && price < MOST_PRICE) {
            return Err(Error::Setting(format!("the price of a violation must be above 0 and finite, not {price}")));
        }
        match soft_of(member) {
            Some(Soft::Row(i)) if i >= model.row_count() => Err(ModelError::UnknownRow(i).into()),
            Some(Soft::Bound(j, _)) if pinned.contains(&j) => Err(Error::Setting(format!(
                "the bounds of variable {} cannot be soft, since it is semi-continuous or in a logical constraint",
                model.variable_name(j)
            ))),
            Some(soft @ Soft::Bound(j, _)) => {
                model.expect_variable(j, || "the list of soft bounds".into())?;
                Ok((soft, price))
            }
            Some(soft) => Ok((soft, price)),
            None => Err(Error::Setting(format!(
                "only rows and bounds can be soft, not a member of the kind {}",
                member.kind()
            ))),
        }
    };
    soft.iter().map(checked).collect()
}

pub(super) fn cost_of(violations: &[Violation], prices: &Prices) -> f64 {
    let price = |violation: &Violation| prices.get(&Soft::of(violation)).unwrap_or(&0.0) * violation.rounded_amount();
    tidy(violations.iter().map(price).sum()) + 0.0
}

/// Whether most of the model is soft.
pub(super) fn are_broad(model: &Model, prices: &Prices) -> bool {
    2 * prices.len() > model.row_count() + model.variable_count()
}

/// What a narrow run makes soft together.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Rows { sides: [bool; 2], terms: usize },
    Only(Soft),
}

/// The prices of these rows and bounds, and of the rows that have the same sides and as many terms as one of them.
pub(super) fn alike(stated: &Model, prices: &Prices, given: impl IntoIterator<Item = Soft>) -> Prices {
    let milp = stated.milp();
    let kind = |soft: Soft| match soft {
        Soft::Row(i) => Kind::Rows {
            sides: [milp.row_lower[i], milp.row_upper[i]].map(f64::is_finite),
            terms: milp.rows.indices(i).len(),
        },
        Soft::Bound(..) => Kind::Only(soft),
    };
    let kinds: BTreeSet<_> = given.into_iter().map(kind).collect();
    prices.iter().filter(|&(&soft, _)| kinds.contains(&kind(soft))).map(|(&soft, &price)| (soft, price)).collect()
}
