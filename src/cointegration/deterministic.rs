use std::fmt;

use crate::Trend;

/// Johansen's (1995) five ways for a constant and a trend to enter an error-correction model.
///
/// A restricted term appears only inside the cointegrating relations.
///
/// | case | the series | the relations |
/// | --- | --- | --- |
/// | `None` | do not drift | have mean zero |
/// | `RestrictedConstant` | do not drift | have a mean |
/// | `Constant` | drift | have a mean |
/// | `RestrictedTrend` | may drift | may have a linear trend |
/// | `Trend` | have quadratic trends | may have a linear trend |
///
/// **The rank tests of `Constant` assume that the series do drift.** On two random walks without
/// drift, its 5% trace test rejects about 11% of the time, and on one about 30%. Take
/// `RestrictedConstant` for such series, as interest rates, and `RestrictedTrend` if in doubt: its
/// tests hold with a drift or without. In the same way `Trend` assumes quadratic trends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Deterministic {
    /// No constant and no trend.
    None,
    /// A constant in the relations.
    RestrictedConstant,
    /// A constant in each equation.
    Constant,
    /// A constant in each equation, and the trend t − 1 in the relations.
    RestrictedTrend,
    /// A constant and the trend t in each equation, where t is 1 in the first row of the data.
    Trend,
}

impl Deterministic {
    /// The terms that each equation has freely.
    pub(super) fn unrestricted(self) -> Trend {
        match self {
            Self::None | Self::RestrictedConstant => Trend::None,
            Self::Constant | Self::RestrictedTrend => Trend::Constant,
            Self::Trend => Trend::Linear,
        }
    }

    /// The terms of the unrestricted VAR in levels that contains the model.
    pub(super) fn in_levels(self) -> Trend {
        match self {
            Self::None => Trend::None,
            Self::RestrictedConstant | Self::Constant => Trend::Constant,
            Self::RestrictedTrend | Self::Trend => Trend::Linear,
        }
    }

    /// The name of the term in the relations, if there is one.
    pub(super) fn restricted(self) -> Option<&'static str> {
        self.in_levels().names().get(self.unrestricted().terms()).copied()
    }

    /// The value of that term beside row `row` of the data, counted from 0.
    pub(super) fn restricted_value(self, row: usize) -> f64 {
        if self == Self::RestrictedTrend { (row + 1) as f64 } else { 1.0 }
    }

    /// Whether the limits of the rank tests take one common trend to be deterministic.
    pub(super) fn assumes_drift(self) -> bool {
        matches!(self, Self::Constant | Self::Trend)
    }
}

impl fmt::Display for Deterministic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::None => "none",
            Self::RestrictedConstant => "restricted constant",
            Self::Constant => "unrestricted constant",
            Self::RestrictedTrend => "restricted trend",
            Self::Trend => "unrestricted trend",
        })
    }
}
