//! The tolerances that the native solvers share. All are far inside the final check's, so that
//! what is found here passes it.

/// A move, a score, a range or a violation smaller than this is the rounding of sums of ordinary
/// size. It is also how far short of a whole number a quotient may fall and still count as that number.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;
/// Two sums that differ by less than this share are the same sum, added in another order.
pub(crate) const SAME_SUM: f64 = 1e-12;
