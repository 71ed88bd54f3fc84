//! A variance, covariance or correlation for each level, and its intervals.

use std::fmt;
use std::ops::Deref;

use super::decomposition::cycle_lengths;
use super::{Filter, Transform};
use crate::inference::distribution::{chi_squared_quantile, normal_critical, student_quantile};
use crate::inference::summary::{Summary, number};
use crate::numeric::check;
use crate::{Interval, Result, Warning};

/// What is estimated, which decides the scale on which an interval is symmetric.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(super) enum Moment {
    Variance,
    Covariance,
    Correlation,
}

/// A standard error from the spread among consecutive blocks of coefficients.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Blocks {
    pub(super) count: usize,
    pub(super) std_error: f64,
}

/// The wavelet variance, covariance or correlation at one level.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ScaleEstimate {
    pub(super) moment: Moment,
    pub(super) level: usize,
    pub(super) count: usize,
    pub(super) value: f64,
    /// The number of independent coefficients if the filter passed its band alone, η.
    pub(super) effective_count: f64,
    /// The standard error from that many Gaussian coefficients.
    pub(super) band_pass_error: f64,
    pub(super) blocks: Option<Blocks>,
}

impl ScaleEstimate {
    /// The level j.
    pub fn level(&self) -> usize {
        self.level
    }

    /// The scale τ = 2ʲ⁻¹: the level measures changes between averages over this many periods.
    pub fn scale(&self) -> usize {
        1 << (self.level - 1)
    }

    /// The number of interior coefficients behind the estimate.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The standard error that goes with [`interval`](Self::interval).
    pub fn std_error(&self) -> f64 {
        self.blocks.map_or(self.band_pass_error, |blocks| blocks.std_error)
    }

    /// The confidence interval at `confidence`, such as 0.95, which does not assume normality.
    ///
    /// The coefficients are cut into K consecutive blocks, at most 24, each spanning at least
    /// 4·2ʲ periods, and the spread of the blocks' means gives the standard error. The interval
    /// takes Student's t with K − 1 degrees of freedom, on the logarithm of a variance and on
    /// Fisher's z of a correlation. A level with fewer than four such blocks gets the
    /// [`band_pass_interval`](Self::band_pass_interval).
    ///
    /// # Errors
    /// If `confidence` is not between 0 and 1.
    pub fn interval(&self, confidence: f64) -> Result<Interval> {
        let Some(blocks) = self.blocks else { return self.band_pass_interval(confidence) };
        check::level(confidence)?;
        let critical = -student_quantile(0.5 * (1.0 - confidence), (blocks.count - 1) as f64);
        let radius = critical * blocks.std_error;
        Ok(match self.moment {
            Moment::Variance if self.value > 0.0 => {
                let factor = (radius / self.value).exp();
                Interval { lower: self.value / factor, upper: self.value * factor }
            }
            Moment::Correlation => self.fisher(radius / (1.0 - self.value * self.value)),
            Moment::Variance | Moment::Covariance => Interval::around(self.value, radius),
        })
    }

    /// The textbook interval, for a Gaussian series and a filter that passes its band alone.
    ///
    /// It counts η independent coefficients: all those of the DWT, and max(count/2ʲ, 1) of the
    /// MODWT. A variance ν² has ην̂²/ν² distributed as χ²(η), which is the η₃ interval of Percival
    /// and Walden (2000) and the default of R's waveslim. Fisher's z of a correlation has variance
    /// 1/(η − 3), and a covariance γ has variance (ν²ₓν²ᵧ + γ²)/η. For the MODWT of Gaussian data
    /// the interval is wider than it need be. With heavy tails it is too narrow.
    ///
    /// # Errors
    /// If `confidence` is not between 0 and 1.
    pub fn band_pass_interval(&self, confidence: f64) -> Result<Interval> {
        check::level(confidence)?;
        let (eta, critical) = (self.effective_count, normal_critical(confidence));
        Ok(match self.moment {
            Moment::Variance => {
                let end = |probability| {
                    eta * self.value / chi_squared_quantile(probability, eta).max(f64::MIN_POSITIVE)
                };
                Interval { lower: end(0.5 + 0.5 * confidence), upper: end(0.5 - 0.5 * confidence) }
            }
            Moment::Covariance => Interval::around(self.value, critical * self.band_pass_error),
            Moment::Correlation if eta > 3.0 => self.fisher(critical / (eta - 3.0).sqrt()),
            Moment::Correlation => Interval::around(0.0, 1.0),
        })
    }

    /// The interval of a correlation that has this radius in Fisher's z.
    fn fisher(&self, radius: f64) -> Interval {
        if self.value.abs() == 1.0 {
            return Interval::around(self.value, 0.0);
        }
        let z = self.value.atanh();
        Interval { lower: (z - radius).tanh(), upper: (z + radius).tanh() }
    }
}

/// The estimates for the levels that have interior coefficients, finest first. It dereferences to
/// a slice.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ScaleEstimates {
    pub(super) moment: Moment,
    pub(super) transform: Transform,
    pub(super) filter: Filter,
    pub(super) nobs: usize,
    pub(super) levels: Vec<ScaleEstimate>,
    pub(super) warnings: Vec<Warning>,
}

impl ScaleEstimates {
    /// What is estimated, in a word.
    pub(crate) fn quantity(&self) -> &'static str {
        match self.moment {
            Moment::Variance => "variance",
            Moment::Covariance => "covariance",
            Moment::Correlation => "correlation",
        }
    }

    /// The estimate at a level, counted from 1. A level with no interior coefficient has none.
    pub fn level(&self, level: usize) -> Option<&ScaleEstimate> {
        self.levels.get(level.checked_sub(1)?)
    }

    /// The point estimates.
    pub fn values(&self) -> Vec<f64> {
        self.iter().map(ScaleEstimate::value).collect()
    }

    /// The length of the series.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// The levels that have no estimate, or no variation.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Deref for ScaleEstimates {
    type Target = [ScaleEstimate];

    fn deref(&self) -> &[ScaleEstimate] {
        &self.levels
    }
}

impl<'a> IntoIterator for &'a ScaleEstimates {
    type Item = &'a ScaleEstimate;
    type IntoIter = std::slice::Iter<'a, ScaleEstimate>;

    fn into_iter(self) -> Self::IntoIter {
        self.levels.iter()
    }
}

impl fmt::Display for ScaleEstimates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.quantity();
        let row = |estimate: &ScaleEstimate| {
            vec![
                estimate.level.to_string(),
                cycle_lengths(estimate.level),
                estimate.count.to_string(),
                number(estimate.value),
                number(estimate.std_error()),
                estimate.interval(0.95).map_or_else(|_| "-".into(), |ends| ends.to_string()),
            ]
        };
        let header = ["level", "periods", "coefficients", name, "std. error", "95% interval"];
        Summary::new(format_args!("Wavelet {name}"))
            .field("Transform", self.transform)
            .field("Filter", self.filter)
            .field("Observations", self.nobs)
            .table(&header, self.iter().map(row))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
