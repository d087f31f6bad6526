//! Constraints that are not linear: special ordered sets (Beale and Tomlin, 1970), cardinality and
//! indicator constraints, and semi-continuous variables.

use super::{Milp, Model, ModelError, ROUNDING, Row, TOLERANCE};
use std::borrow::Cow;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    /// At most this many of the variables are not zero.
    AtMost(Vec<usize>, usize),
    /// At most two are, and those are neighbours.
    Neighbours(Vec<usize>),
    Indicator {
        binary: usize,
        value: bool,
        row: Row,
    },
    ZeroOrWithin {
        variable: usize,
        lower: f64,
        upper: f64,
    },
}

/// A constraint that is not linear. A run replaces it by binaries and rows, whose big Ms come from
/// the variables' bounds, and checks each solution against it as it is stated here.
///
/// ```
/// use augmint::{Logical, Model, Row, Run, Sense, Variable};
///
/// let mut model = Model::new(Sense::Maximize);
/// let made = model.add_variable(Variable::continuous("made").with_bounds(0.0, 12.0).with_cost(2.0))?;
/// let open = model.add_variable(Variable::binary("open").with_cost(-15.0))?;
/// model.add_logical(Logical::indicator(open, false, Row::new("shut", [(made, 1.0)]).at_most(5.0)))?;
/// assert_eq!(Run::new(&model).solve()?.values(), Some(&[5.0, 0.0][..]));
/// # Ok::<(), augmint::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Logical {
    pub(super) name: String,
    pub(crate) rule: Rule,
}

impl Logical {
    /// At most one of the variables is not zero.
    pub fn sos1(name: impl Into<String>, variables: impl IntoIterator<Item = usize>) -> Self {
        Self::cardinality(name, variables, 1)
    }

    /// At most two of the variables are not zero, and those are neighbours in the order given.
    pub fn sos2(name: impl Into<String>, variables: impl IntoIterator<Item = usize>) -> Self {
        Self { name: name.into(), rule: Rule::Neighbours(variables.into_iter().collect()) }
    }

    /// At most `most` of the variables are not zero.
    pub fn cardinality(name: impl Into<String>, variables: impl IntoIterator<Item = usize>, most: usize) -> Self {
        Self { name: name.into(), rule: Rule::AtMost(variables.into_iter().collect(), most) }
    }

    /// The row holds if the binary variable is 1, or with a `value` of false if it is 0. It has the row's name.
    pub fn indicator(binary: usize, value: bool, row: Row) -> Self {
        Self { name: row.name.clone(), rule: Rule::Indicator { binary, value, row } }
    }

    /// The same constraint, in a model where variable `j` has the index `place(j)`.
    pub(crate) fn renumbered(&self, place: impl Fn(usize) -> usize) -> Self {
        let mut rule = self.rule.clone();
        match &mut rule {
            Rule::AtMost(members, _) | Rule::Neighbours(members) => members.iter_mut().for_each(|j| *j = place(*j)),
            Rule::Indicator { binary, row, .. } => (*binary, *row) = (place(*binary), row.clone().renumbered(&place)),
            Rule::ZeroOrWithin { variable, .. } => *variable = place(*variable),
        }
        Self { name: self.name.clone(), rule }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The indices of the variables that it speaks of. An indicator's binary comes first.
    pub fn variables(&self) -> Vec<usize> {
        match &self.rule {
            Rule::AtMost(members, _) | Rule::Neighbours(members) => members.clone(),
            Rule::Indicator { binary, row, .. } => {
                [*binary].into_iter().chain(row.terms.iter().map(|term| term.0)).collect()
            }
            Rule::ZeroOrWithin { variable, .. } => vec![*variable],
        }
    }
}

fn between(j: usize, lower: f64, upper: f64) -> Row {
    Row::new("", [(j, 1.0)]).at_least(lower).at_most(upper)
}

fn fixed(j: usize, value: f64) -> Row {
    between(j, value, value)
}

fn is_zero(value: f64) -> bool {
    value.abs() <= TOLERANCE
}

/// The first of the two neighbours in a set that hold most of its values.
pub(crate) fn heaviest_pair(members: &[usize], x: &[f64]) -> usize {
    let weight = |at: usize| x[members[at]].abs() + x[members[at + 1]].abs();
    (0..members.len().saturating_sub(1)).rev().max_by(|&a, &b| weight(a).total_cmp(&weight(b))).unwrap_or(0)
}

impl Rule {
    /// The variables that are not zero at `x`, but that the rule can only take for zero.
    fn taken_for_zero(&self, x: &[f64]) -> Vec<usize> {
        let mut others = match *self {
            Self::AtMost(ref members, most) => {
                let mut used: Vec<_> = members.iter().copied().filter(|&j| x[j] != 0.0).collect();
                used.sort_by(|&a, &b| x[b].abs().total_cmp(&x[a].abs()));
                used.split_off(most.min(used.len()))
            }
            Self::Neighbours(ref members) => {
                let first = heaviest_pair(members, x);
                members[..first].iter().chain(members.iter().skip(first + 2)).copied().collect()
            }
            Self::ZeroOrWithin { variable, lower, upper } if !(lower..=upper).contains(&x[variable]) => vec![variable],
            Self::ZeroOrWithin { .. } | Self::Indicator { .. } => Vec::new(),
        };
        others.retain(|&j| x[j] != 0.0 && is_zero(x[j]));
        others
    }

    /// Members of a set that are not zero at `x` and cannot all stay so, the smallest last. Empty if it holds.
    fn clash(&self, x: &[f64], is_zero: fn(f64) -> bool) -> Vec<usize> {
        let (Self::AtMost(members, _) | Self::Neighbours(members)) = self else { return Vec::new() };
        let mut places: Vec<_> = (0..members.len()).filter(|&at| !is_zero(x[members[at]])).collect();
        match (self, &places[..]) {
            (Self::Neighbours(_), &[first, .., last]) if last > first + 1 => places = vec![first, last],
            (&Self::AtMost(_, most), _) if places.len() > most => {}
            _ => places.clear(),
        }
        let mut clash: Vec<_> = places.into_iter().map(|at| members[at]).collect();
        clash.sort_by(|&a, &b| x[b].abs().total_cmp(&x[a].abs()));
        clash.truncate(if let Self::AtMost(_, most) = self { most.saturating_add(1) } else { 2 });
        clash
    }

    /// If `x` breaks the rule: a value that is wrong, and the nearest that it may be.
    pub(super) fn missed(&self, milp: &Milp, x: &[f64]) -> Option<(f64, f64)> {
        match *self {
            Self::AtMost(..) | Self::Neighbours(_) => self.clash(x, is_zero).last().map(|&j| (x[j], 0.0)),
            Self::Indicator { binary, value, ref row } if is_zero(x[binary] - f64::from(value)) => {
                milp.missed_limit(row.terms.iter().copied(), [row.lower, row.upper], x, 1.0)
            }
            Self::Indicator { .. } => None,
            Self::ZeroOrWithin { variable, lower, upper } => {
                let (value, nearest) = (x[variable], x[variable].min(upper).max(lower));
                let is_within = lower <= upper && (value - nearest).abs() <= TOLERANCE + ROUNDING * value.abs();
                let limit = if lower <= upper && (value - nearest).abs() < value.abs() { nearest } else { 0.0 };
                (!is_zero(value) && !is_within).then_some((value, limit))
            }
        }
    }

    /// For a point that breaks the rule: cases, each of some rows, that leave it out and lose no point that keeps the rule.
    pub fn cases(&self, x: &[f64]) -> Vec<Vec<Row>> {
        match *self {
            Self::AtMost(..) | Self::Neighbours(_) => {
                self.clash(x, |value| value == 0.0).into_iter().map(|j| vec![fixed(j, 0.0)]).collect()
            }
            Self::Indicator { binary, value, ref row } => {
                vec![vec![fixed(binary, f64::from(!value))], vec![row.clone()]]
            }
            Self::ZeroOrWithin { variable, lower, upper } => {
                vec![vec![fixed(variable, 0.0)], vec![between(variable, lower, upper)]]
            }
        }
    }

    /// For a point that keeps the rule, with its zeros exact: rows that keep it in the same way.
    pub fn case_at(&self, x: &[f64]) -> Vec<Row> {
        match *self {
            Self::AtMost(ref members, _) | Self::Neighbours(ref members) => {
                members.iter().filter(|&&j| x[j] == 0.0).map(|&j| fixed(j, 0.0)).collect()
            }
            Self::Indicator { binary, value, ref row } => {
                is_zero(x[binary] - f64::from(value)).then(|| row.clone()).into_iter().collect()
            }
            Self::ZeroOrWithin { variable, .. } if is_zero(x[variable]) => vec![fixed(variable, 0.0)],
            Self::ZeroOrWithin { variable, lower, upper } => vec![between(variable, lower, upper)],
        }
    }
}

impl Model {
    /// Adds a logical constraint and returns its index among those. One with an empty name is called `l` and its index.
    ///
    /// # Errors
    /// If a variable is not in the model or is twice in a set, if an indicator's variable is not
    /// binary, or for its row as in [`add_row`](Self::add_row). The model is then unchanged.
    pub fn add_logical(&mut self, mut logical: Logical) -> Result<usize, ModelError> {
        if logical.name.is_empty() {
            logical.name = format!("l{}", self.logicals.len());
        }
        let (mut variables, name) = (logical.variables(), &logical.name);
        variables.iter().try_for_each(|&j| self.expect_variable(j, || format!("constraint {name}")))?;
        if let Rule::Indicator { binary, row, .. } = &mut logical.rule {
            self.expect_binary(name, *binary, [self.milp.lower[*binary], self.milp.upper[*binary]])?;
            *row = self.tidied(Row { name: name.clone(), ..row.clone() })?;
        } else {
            variables.sort_unstable();
            if let Some(twice) = variables.windows(2).find(|pair| pair[0] == pair[1]) {
                let cause = format!("it holds variable {} twice", self.variable_name(twice[0]));
                return Err(ModelError::BadLogical { name: name.clone(), cause });
            }
        }
        self.logicals.push(logical);
        Ok(self.logicals.len() - 1)
    }

    /// Fails unless variable `j`, with these bounds, can switch the indicator of this name.
    pub(super) fn expect_binary(&self, name: &str, j: usize, [lower, upper]: [f64; 2]) -> Result<(), ModelError> {
        if self.milp.integer[j] && lower >= 0.0 && upper <= 1.0 {
            return Ok(());
        }
        let cause = format!("its variable {} must be binary", self.variable_name(j));
        Err(ModelError::BadLogical { name: name.into(), cause })
    }

    /// The logical constraints, in order.
    pub fn logicals(&self) -> &[Logical] {
        &self.logicals
    }

    /// Those, and then one for each semi-continuous variable.
    pub(crate) fn all_logicals(&self) -> impl Iterator<Item = &Logical> {
        self.logicals.iter().chain(self.semis.values())
    }

    /// `x` with a zero for each value that a rule takes for one. Rows are checked with those, as they
    /// are with whole integers, or a coefficient of 10⁹ would make much of a value of 10⁻⁷.
    pub(crate) fn with_zeros<'x>(&self, x: &'x [f64]) -> Cow<'x, [f64]> {
        let mut x = Cow::Borrowed(x);
        for logical in self.all_logicals() {
            logical.rule.taken_for_zero(&x).into_iter().for_each(|j| x.to_mut()[j] = 0.0);
        }
        x
    }

    /// The first logical constraint that a point breaks, or for whose zeros it breaks a row of `linear`.
    pub(crate) fn broken_logical(&self, linear: &Milp, x: &[f64]) -> Option<&Logical> {
        let rounded = self.with_zeros(x);
        let breaks_row = matches!(&rounded, Cow::Owned(x) if !linear.is_feasible(&x[..linear.width()]));
        self.all_logicals().find(|logical| {
            logical.rule.missed(&self.milp, &rounded).is_some()
                || (breaks_row && !logical.rule.taken_for_zero(x).is_empty())
        })
    }

    /// The model without them. A semi-continuous variable may be anywhere from zero to its bounds.
    pub(crate) fn linear_part(&self) -> Self {
        Self { logicals: Vec::new(), semis: std::collections::BTreeMap::new(), ..self.clone() }
    }
}
