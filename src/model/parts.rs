//! The parts from which a [`Model`](super::Model) is built.

/// Whether the objective is minimised or maximised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
pub enum Sense {
    /// Lower is better.
    Minimize,
    /// Higher is better.
    Maximize,
}

impl Sense {
    /// The factor that turns this objective into one to minimise, and back.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// A variable: its name, bounds, kind and objective coefficient.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Variable {
    pub(super) name: String,
    #[cfg_attr(feature = "serde", serde(with = "super::stored::lower"))]
    pub(super) lower: f64,
    #[cfg_attr(feature = "serde", serde(with = "super::stored::upper"))]
    pub(super) upper: f64,
    pub(super) integer: bool,
    pub(super) semi: bool,
    pub(super) cost: f64,
}

impl Variable {
    /// A continuous variable from 0 upwards, with no cost.
    pub fn continuous(name: impl Into<String>) -> Self {
        Self { name: name.into(), lower: 0.0, upper: f64::INFINITY, integer: false, semi: false, cost: 0.0 }
    }

    /// An integer variable from 0 upwards, with no cost.
    pub fn integer(name: impl Into<String>) -> Self {
        Self { integer: true, ..Self::continuous(name) }
    }

    /// A variable that is 0 or 1, with no cost.
    pub fn binary(name: impl Into<String>) -> Self {
        Self::integer(name).with_bounds(0.0, 1.0)
    }

    /// Sets both bounds. Either may be infinite; 10²⁰ and beyond counts as infinite.
    #[must_use]
    pub fn with_bounds(self, lower: f64, upper: f64) -> Self {
        Self { lower, upper, ..self }
    }

    /// Makes it semi-continuous, or semi-integer: it may be zero as well as within its bounds.
    #[must_use]
    pub fn or_zero(self) -> Self {
        Self { semi: true, ..self }
    }

    /// Sets the objective coefficient.
    #[must_use]
    pub fn with_cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The lower bound.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper bound.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// Whether only whole values are allowed.
    pub fn is_integer(&self) -> bool {
        self.integer
    }

    /// Whether it may be zero as well as within its bounds.
    pub fn is_semi_continuous(&self) -> bool {
        self.semi
    }

    /// The objective coefficient.
    pub fn cost(&self) -> f64 {
        self.cost
    }
}

/// A linear constraint, `lower ≤ Σ coefficient · variable ≤ upper`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Row {
    pub(super) name: String,
    pub(super) terms: Vec<(usize, f64)>,
    #[cfg_attr(feature = "serde", serde(with = "super::stored::lower"))]
    pub(super) lower: f64,
    #[cfg_attr(feature = "serde", serde(with = "super::stored::upper"))]
    pub(super) upper: f64,
}

impl Row {
    /// The same row, in a model where variable `j` has the index `place(j)`.
    pub(crate) fn renumbered(mut self, place: impl Fn(usize) -> usize) -> Self {
        self.terms.iter_mut().for_each(|term| term.0 = place(term.0));
        self
    }

    /// A row with no limits yet. Each term is a variable's index and its coefficient; terms of
    /// the same variable are added up.
    pub fn new(name: impl Into<String>, terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self { name: name.into(), terms: terms.into_iter().collect(), lower: f64::NEG_INFINITY, upper: f64::INFINITY }
    }

    /// Sets the lower limit. With [`at_most`](Self::at_most) it makes a ranged row.
    #[must_use]
    pub fn at_least(self, lower: f64) -> Self {
        Self { lower, ..self }
    }

    /// Sets the upper limit.
    #[must_use]
    pub fn at_most(self, upper: f64) -> Self {
        Self { upper, ..self }
    }

    /// Sets both limits to `value`.
    #[must_use]
    pub fn equal_to(self, value: f64) -> Self {
        self.at_least(value).at_most(value)
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The variables' indices with their coefficients.
    pub fn terms(&self) -> &[(usize, f64)] {
        &self.terms
    }

    /// The lower limit.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper limit.
    pub fn upper(&self) -> f64 {
        self.upper
    }
}
