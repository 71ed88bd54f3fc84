use std::fmt;

use super::summary::{self, Summary, number};
use super::{Warning, distribution};
use crate::{Error, Result};

/// The distribution from which a p-value comes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum NullDistribution {
    /// The standard normal.
    Normal,
    /// Student's t.
    StudentT {
        /// The degrees of freedom.
        df: f64,
    },
    /// χ².
    ChiSquared {
        /// The degrees of freedom.
        df: f64,
    },
    /// Fisher's F.
    F {
        /// The degrees of freedom of the numerator.
        numerator: f64,
        /// The degrees of freedom of the denominator.
        denominator: f64,
    },
    /// One of the test's own, which its documentation describes.
    Nonstandard,
    /// The statistic's values in resampled data.
    Bootstrap {
        /// The number of samples.
        replications: usize,
    },
}

impl NullDistribution {
    /// P(X > x), for the standard distributions.
    fn survival(self, x: f64) -> Option<f64> {
        match self {
            Self::Normal => Some(distribution::normal_sf(x)),
            Self::StudentT { df } => Some(distribution::student_sf(x, df)),
            Self::ChiSquared { df } => Some(distribution::chi_squared_sf(x, df)),
            Self::F { numerator, denominator } => {
                Some(distribution::f_sf(x, numerator, denominator))
            }
            Self::Nonstandard | Self::Bootstrap { .. } => None,
        }
    }
}

impl fmt::Display for NullDistribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |df: &f64| (df * 100.0).round() / 100.0;
        match self {
            Self::Normal => write!(f, "normal"),
            Self::StudentT { df } => write!(f, "t({})", short(df)),
            Self::ChiSquared { df } => write!(f, "χ²({})", short(df)),
            Self::F { numerator, denominator } => {
                write!(f, "F({}, {})", short(numerator), short(denominator))
            }
            Self::Nonstandard => write!(f, "nonstandard"),
            Self::Bootstrap { replications } => write!(f, "bootstrap, {replications} replications"),
        }
    }
}

/// Which values of a statistic speak against the null hypothesis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Tail {
    /// Small ones.
    Lower,
    /// Large ones.
    Upper,
    /// Those large in absolute value.
    Both,
}

/// The values at which a test just rejects, at the three customary levels.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CriticalValues {
    /// At 1%.
    pub one_percent: f64,
    /// At 5%.
    pub five_percent: f64,
    /// At 10%.
    pub ten_percent: f64,
}

impl CriticalValues {
    /// From the critical value as a function of the significance level.
    pub(crate) fn from_fn(at: impl Fn(f64) -> f64) -> Self {
        [0.01, 0.05, 0.10].map(at).into()
    }
}

/// In the order 1%, 5%, 10%.
impl From<[f64; 3]> for CriticalValues {
    fn from([one_percent, five_percent, ten_percent]: [f64; 3]) -> Self {
        Self { one_percent, five_percent, ten_percent }
    }
}

/// A setting behind a result, as its summary prints it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Choice {
    /// What was set.
    pub name: &'static str,
    /// How.
    pub value: String,
}

/// The outcome of a hypothesis test.
///
/// ```
/// use lagwise::describe::LjungBox;
///
/// let cycle: Vec<f64> = (0..60).map(|t| (t as f64 / 3.0).sin()).collect();
/// let test = LjungBox::new().lags(5).test(&cycle)?;
/// assert!(test.rejects(0.01));
/// assert_eq!(test.df(), Some(5.0));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TestResult {
    name: String,
    null_hypothesis: String,
    statistic: f64,
    p_value: f64,
    distribution: NullDistribution,
    tail: Tail,
    critical_values: Option<CriticalValues>,
    nobs: Option<usize>,
    lags: Option<usize>,
    bandwidth: Option<f64>,
    choices: Vec<Choice>,
    warnings: Vec<Warning>,
}

impl TestResult {
    /// A test whose statistic has one of the standard distributions. Only the symmetric ones have
    /// a lower tail or both.
    pub(crate) fn new(
        name: impl Into<String>,
        null_hypothesis: impl Into<String>,
        statistic: f64,
        distribution: NullDistribution,
        tail: Tail,
    ) -> Result<Self> {
        let p_value = match tail {
            Tail::Upper => distribution.survival(statistic),
            Tail::Lower => distribution.survival(-statistic),
            Tail::Both => distribution.survival(statistic.abs()).map(|tail| 2.0 * tail),
        };
        let result =
            Self::nonstandard(name, null_hypothesis, statistic, p_value.unwrap_or(f64::NAN), tail)?;
        Ok(result.with_distribution(distribution))
    }

    /// A test that rejects for large values of a χ² statistic.
    pub(crate) fn chi_squared(
        name: impl Into<String>,
        null_hypothesis: impl Into<String>,
        statistic: f64,
        df: usize,
    ) -> Result<Self> {
        let distribution = NullDistribution::ChiSquared { df: df as f64 };
        Self::new(name, null_hypothesis, statistic, distribution, Tail::Upper)
    }

    /// A test that brings its own p-value.
    pub(crate) fn nonstandard(
        name: impl Into<String>,
        null_hypothesis: impl Into<String>,
        statistic: f64,
        p_value: f64,
        tail: Tail,
    ) -> Result<Self> {
        let name = name.into();
        if !(statistic.is_finite() && p_value.is_finite()) {
            return Err(Error::numerical(format!("the statistic of the {name} is not finite")));
        }
        Ok(Self {
            name,
            null_hypothesis: null_hypothesis.into(),
            statistic,
            p_value: p_value.clamp(0.0, 1.0),
            distribution: NullDistribution::Nonstandard,
            tail,
            critical_values: None,
            nobs: None,
            lags: None,
            bandwidth: None,
            choices: Vec::new(),
            warnings: Vec::new(),
        })
    }

    pub(crate) fn with_distribution(mut self, distribution: NullDistribution) -> Self {
        self.distribution = distribution;
        self
    }

    pub(crate) fn with_critical_values(mut self, values: CriticalValues) -> Self {
        self.critical_values = Some(values);
        self
    }

    pub(crate) fn with_nobs(mut self, nobs: usize) -> Self {
        self.nobs = Some(nobs);
        self
    }

    pub(crate) fn with_lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    pub(crate) fn with_bandwidth(mut self, bandwidth: f64) -> Self {
        self.bandwidth = Some(bandwidth);
        self
    }

    pub(crate) fn with_choice(mut self, name: &'static str, value: impl fmt::Display) -> Self {
        self.choices.push(Choice { name, value: value.to_string() });
        self
    }

    pub(crate) fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// The name of the test.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The null hypothesis, in words.
    pub fn null_hypothesis(&self) -> &str {
        &self.null_hypothesis
    }

    /// The test statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The probability under the null hypothesis of a statistic at least as extreme.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// Whether the p-value is at most `significance`, such as 0.05.
    pub fn rejects(&self, significance: f64) -> bool {
        self.p_value <= significance
    }

    /// The distribution behind the p-value.
    pub fn distribution(&self) -> NullDistribution {
        self.distribution
    }

    /// The degrees of freedom of a t or χ² statistic, or those of the numerator of an F.
    pub fn df(&self) -> Option<f64> {
        match self.distribution {
            NullDistribution::StudentT { df }
            | NullDistribution::ChiSquared { df }
            | NullDistribution::F { numerator: df, .. } => Some(df),
            _ => None,
        }
    }

    /// The side on which the test rejects.
    pub fn tail(&self) -> Tail {
        self.tail
    }

    /// The critical values, where the test has any. A two-sided test gives the positive ones.
    pub fn critical_values(&self) -> Option<CriticalValues> {
        self.critical_values.or_else(|| {
            self.distribution.survival(0.0)?;
            let survival = |x| self.distribution.survival(x).unwrap_or(0.0);
            Some(CriticalValues::from_fn(|size| match self.tail {
                Tail::Upper => distribution::upper_quantile(&survival, size),
                Tail::Lower => -distribution::upper_quantile(&survival, size),
                Tail::Both => distribution::upper_quantile(&survival, 0.5 * size),
            }))
        })
    }

    /// The number of observations in the statistic, where the test works on data.
    pub fn nobs(&self) -> Option<usize> {
        self.nobs
    }

    /// The number of lags used, where the test has lags.
    pub fn lags(&self) -> Option<usize> {
        self.lags
    }

    /// The bandwidth used, where the test has one.
    pub fn bandwidth(&self) -> Option<f64> {
        self.bandwidth
    }

    /// The other settings behind the result, whether given or chosen.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    /// Reasons to read the result with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for TestResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new(&self.name)
            .field("Null hypothesis", &self.null_hypothesis)
            .field("Statistic", number(self.statistic))
            .field("p-value", summary::p_value(self.p_value));
        if self.distribution != NullDistribution::Nonstandard {
            summary = summary.field("Distribution", self.distribution);
        }
        if let Some(values) = self.critical_values() {
            let [one, five, ten] =
                [values.one_percent, values.five_percent, values.ten_percent].map(number);
            summary =
                summary.field("Critical values", format!("{one} (1%), {five} (5%), {ten} (10%)"));
        }
        summary = summary
            .optional_field("Observations", self.nobs)
            .optional_field("Lags", self.lags)
            .optional_field("Bandwidth", self.bandwidth.map(|b| (b * 1e3).round() / 1e3));
        for choice in &self.choices {
            summary = summary.field(choice.name, &choice.value);
        }
        summary.warnings(&self.warnings).fmt(f)
    }
}
