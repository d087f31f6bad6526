//! The methods by name.

use super::Error;
use std::fmt;
use std::str::FromStr;

/// How a run looks for directions. All but `Auto` work in exact arithmetic, on any AUG± oracle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Many small, restricted calls, beside one unrestricted call for the bound and the proof.
    #[default]
    Auto,
    /// Algorithm II of the paper: any direction that outweighs a penalty, which halves. Few calls,
    /// but each is as hard as the model.
    Scaling,
    /// Algorithm I: a direction of largest gain for its penalty.
    MaxRatio,
    /// Theorem 3.1: a direction of largest gain for each variable that changes. For bounded integers.
    MeanSupport,
    /// Theorem 3.2: an irreducible direction of largest gain for each unit moved. For integers.
    MeanL1,
    /// The costs' leading bits first, then one more at a time. For 0/1 models.
    BitScaling,
    /// Any improving direction: a baseline, whose calls can grow with the bounds.
    Plain,
    /// The best direction: a baseline, whose one step is as hard as the model.
    Greedy,
}

impl Method {
    /// Every method.
    pub const ALL: &'static [Self] = &[
        Self::Auto,
        Self::Scaling,
        Self::MaxRatio,
        Self::MeanSupport,
        Self::MeanL1,
        Self::BitScaling,
        Self::Plain,
        Self::Greedy,
    ];

    /// Whether it makes several calls to choose one step.
    pub(crate) fn searches(self) -> bool {
        matches!(self, Self::MaxRatio | Self::MeanSupport | Self::MeanL1 | Self::Greedy)
    }

    /// The name that the program's `--method` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Scaling => "scaling",
            Self::MaxRatio => "max-ratio",
            Self::MeanSupport => "mean-support",
            Self::MeanL1 => "mean-l1",
            Self::BitScaling => "bit-scaling",
            Self::Plain => "plain",
            Self::Greedy => "greedy",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::Setting(format!("there is no method {name:?}; choose from {}", names.join(", ")))
        })
    }
}
