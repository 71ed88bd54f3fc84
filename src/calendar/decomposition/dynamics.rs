use std::fmt;

use crate::Result;
use crate::calendar::{Days, Effect};

#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub(super) enum Law {
    #[default]
    Fixed,
    Independent {
        stationary: Vec<Days>,
        random_walk: Vec<Days>,
    },
    Full(Vec<Days>),
    ContrastWalk,
}

/// How the trading-day coefficients of a [`Decomposition`](super::Decomposition) change over time.
///
/// The calendar part is xₜ′β + Wₜ′bₜ with bₜ = Φbₜ₋₁ + εₜ (Takaoka 2002, equations 5.4 and 5.5).
/// Here x holds the fixed effects, and W has the centred count of each group of days. No day may
/// be in two groups; a day in none stays fixed. A stationary element of b starts from its
/// stationary distribution, and a random walk from zero, so that β holds its first value.
///
/// ```
/// use lagwise::calendar::{Dynamics, Days};
///
/// let model = Dynamics::mixed([Days::WEEKDAYS], [Days::SATURDAY, Days::SUNDAY]);
/// assert_eq!(model.to_string(), "stationary (Mon-Fri), random walk (Sat, Sun)");
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Dynamics(pub(super) Law);

impl Dynamics {
    /// They do not change. This is the default.
    pub fn fixed() -> Self {
        Self(Law::Fixed)
    }

    /// An independent stationary AR(1) for each group: Φ and Var ε are diagonal.
    pub fn stationary(groups: impl IntoIterator<Item = Days>) -> Self {
        Self::mixed(groups, [])
    }

    /// A stationary VAR(1) whose Φ and Var ε are full.
    ///
    /// That is 15 parameters for three groups, and 77 for seven. A few decades of months seldom
    /// determine them, and the fit then warns.
    pub fn full(groups: impl IntoIterator<Item = Days>) -> Self {
        Self(Law::Full(groups.into_iter().collect()))
    }

    /// An independent random walk for each group, each with its own variance.
    pub fn random_walk(groups: impl IntoIterator<Item = Days>) -> Self {
        Self::mixed([], groups)
    }

    /// A stationary AR(1) for some groups and a random walk for others, all independent.
    pub fn mixed(
        stationary: impl IntoIterator<Item = Days>,
        random_walk: impl IntoIterator<Item = Days>,
    ) -> Self {
        let (stationary, random_walk) =
            (stationary.into_iter().collect(), random_walk.into_iter().collect());
        Self(Law::Independent { stationary, random_walk })
    }

    /// The model of Dagum, Quenneville and Sutradhar (1992): W holds the six contrasts, whose
    /// coefficients are independent random walks, here with one variance for all.
    pub fn contrast_walk() -> Self {
        Self(Law::ContrastWalk)
    }

    /// The regressors W, with the stationary ones first.
    pub(super) fn effects(&self) -> Result<Vec<Effect>> {
        let groups = match &self.0 {
            Law::Fixed => return Ok(Vec::new()),
            Law::ContrastWalk => return Ok(vec![Effect::Contrasts]),
            Law::Independent { stationary, random_walk } => [&stationary[..], random_walk].concat(),
            Law::Full(groups) => groups.clone(),
        };
        Days::check_groups(&groups)?;
        Ok(groups.into_iter().map(Effect::Group).collect())
    }
}

impl fmt::Display for Dynamics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |law: &str, groups: &[Days]| {
            let names: Vec<String> = groups.iter().map(Days::to_string).collect();
            (!names.is_empty()).then(|| format!("{law} ({})", names.join(", ")))
        };
        let parts = match &self.0 {
            Law::Fixed => return f.pad("fixed"),
            Law::ContrastWalk => return f.pad("random walk (contrasts)"),
            Law::Independent { stationary, random_walk } => {
                [part("stationary", stationary), part("random walk", random_walk)]
            }
            Law::Full(groups) => [part("full VAR(1)", groups), None],
        };
        f.pad(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}
