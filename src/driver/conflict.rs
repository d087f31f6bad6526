//! Parts of a model that cannot all hold.

use crate::model::{Model, counted};
use std::fmt;

/// A printed conflict shows this many members, and this many characters of each.
const SHOWN: usize = 40;
const LONGEST: usize = 160;

/// A part of a model, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Member {
    /// A row, with both of its limits.
    Row(usize),
    /// A [`Logical`](crate::Logical) constraint.
    Logical(usize),
    /// That a variable is zero or within its bounds.
    SemiContinuous(usize),
    /// A variable's lower bound.
    LowerBound(usize),
    /// A variable's upper bound.
    UpperBound(usize),
}

impl Member {
    /// The kind's name in the program's JSON.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Row(_) => "row",
            Self::Logical(_) => "logical",
            Self::SemiContinuous(_) => "semi-continuous",
            Self::LowerBound(_) => "lower-bound",
            Self::UpperBound(_) => "upper-bound",
        }
    }

    /// Its name, and what it says.
    pub(crate) fn stated(self, model: &Model) -> Option<(String, String)> {
        Some(match self {
            Self::Row(i) => {
                let row = model.row(i)?;
                (row.name().into(), format!("{}: {}", row.name(), model.row_text(&row)))
            }
            Self::Logical(k) => {
                let logical = model.logicals().get(k)?;
                (logical.name().into(), format!("{}: {}", logical.name(), model.logical_text(logical)))
            }
            Self::SemiContinuous(j) | Self::LowerBound(j) | Self::UpperBound(j) => {
                let variable = model.variable(j)?;
                let text = match self {
                    Self::LowerBound(_) => format!("{} >= {}", variable.name(), variable.lower()),
                    Self::UpperBound(_) => format!("{} <= {}", variable.name(), variable.upper()),
                    _ => variable.bounds_text().to_string(),
                };
                (variable.name().into(), text)
            }
        })
    }
}

/// Rows and bounds that no point can keep together, whatever the rest of the model says. Integer
/// variables stay integer, and an indicator's variable binary. Printing it lists them.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    members: Vec<Member>,
    stated: Vec<(String, String)>,
    is_irreducible: bool,
    needs_integrality: bool,
}

impl Conflict {
    pub(crate) fn new(model: &Model, members: Vec<Member>, is_irreducible: bool, needs_integrality: bool) -> Self {
        let stated = members.iter().map(|member| member.stated(model).unwrap_or_default()).collect();
        Self { members, stated, is_irreducible, needs_integrality }
    }

    /// The members: rows first, and bounds last.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// The name of each member's row, constraint or variable.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.stated.iter().map(|(name, _)| name.as_str())
    }

    /// What each member says.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        self.stated.iter().map(|(_, text)| text.as_str())
    }

    /// Whether the others were shown to have a point, whichever one member is left out.
    pub fn is_irreducible(&self) -> bool {
        self.is_irreducible
    }

    /// Whether the members were shown to have a point in fractions, so that the conflict is one of whole numbers.
    pub fn needs_integrality(&self) -> bool {
        self.needs_integrality
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = if self.needs_integrality { " in whole numbers" } else { "" };
        let size = if self.is_irreducible {
            "irreducible: each is needed"
        } else {
            "not shown to be irreducible: fewer may do"
        };
        write!(f, "these cannot all hold{whole} ({size})")?;
        for (_, text) in self.stated.iter().take(SHOWN) {
            // The end of a row has its limit.
            let symbols: Vec<_> = text.chars().collect();
            if symbols.len() <= LONGEST {
                write!(f, "\n  {text}")?;
            } else {
                let [head, tail] =
                    [&symbols[..LONGEST / 2], &symbols[symbols.len() - LONGEST / 4..]].map(String::from_iter);
                write!(f, "\n  {head} … {tail}")?;
            }
        }
        match self.stated.len().saturating_sub(SHOWN) {
            0 => Ok(()),
            more => write!(f, "\n  and {}", counted(more, "more member")),
        }
    }
}
