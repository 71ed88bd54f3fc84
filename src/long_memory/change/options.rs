use std::fmt;

/// How [`MemoryChange`](super::MemoryChange) estimates the model on each side of a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ChangeMethod {
    /// Whittle's estimator on each side's own periodogram (Horváth and Shao 1999). At a known date, a
    /// change in the mean or the variance does not affect it.
    Whittle,
    /// Conditional least squares on residuals that draw on the whole past, about one mean (Ling 2007).
    ConditionalSumOfSquares,
}

/// Where [`MemoryChange`](super::MemoryChange) takes the covariance of its estimates from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ChangeCovariance {
    /// The sample. For Whittle's estimator this is the information at each side's own Fourier
    /// frequencies. For least squares it is Ling's sandwich, which allows for conditional
    /// heteroskedasticity, with the Gauss-Newton matrix for the second derivatives so that it is never
    /// indefinite.
    Sample,
    /// The limit of the Fisher information, as in Horváth and Shao (1999): π²/6 an observation for d
    /// alone. It overstates what a short segment tells, so the test rejects too often.
    Asymptotic,
}

impl fmt::Display for ChangeCovariance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sample => "from the sample",
            Self::Asymptotic => "asymptotic",
        })
    }
}

/// How [`MemoryChange`](super::MemoryChange) combines the Wald statistics W(k) of all dates when the date is unknown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ChangeStatistic {
    /// The largest √(t(1 − t)W) with t = k/n, which tends to the largest length of a vector of Brownian
    /// bridges, one for each parameter (Horváth and Shao 1999). A maximum over dates h apart falls short
    /// by about 0.5826√(h/n) (Siegmund 1985), and the p-value allows for that.
    Weighted,
    /// The largest W, centred and scaled so that it tends to the distribution exp(−2e^(−x/2)) (Ling
    /// 2007). It has more power near the ends, but the limit is approached very slowly, and with
    /// trimming the test rejects too seldom.
    ExtremeValue,
}
