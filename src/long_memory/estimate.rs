use std::fmt;

use crate::inference::{Summary, summary::number};
use crate::{Choice, Estimate, Estimates, Interval, Result, Warning};

/// The estimator behind a [`MemoryEstimate`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum MemoryMethod {
    /// The log-periodogram regression.
    Gph,
    /// Local Whittle.
    LocalWhittle,
    /// Exact local Whittle.
    ExactLocalWhittle,
    /// Exact local Whittle with an unknown mean or trend.
    TwoStepLocalWhittle,
    /// Whittle's likelihood over all frequencies.
    Whittle,
    /// The regression of log wavelet variances on log scales.
    WaveletRegression,
    /// Maximum likelihood on the wavelet variances.
    WaveletLikelihood,
}

impl fmt::Display for MemoryMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Gph => "Log-periodogram regression",
            Self::LocalWhittle => "Local Whittle",
            Self::ExactLocalWhittle => "Exact local Whittle",
            Self::TwoStepLocalWhittle => "Two-step exact local Whittle",
            Self::Whittle => "Whittle",
            Self::WaveletRegression => "Wavelet regression",
            Self::WaveletLikelihood => "Wavelet maximum likelihood",
        })
    }
}

/// The part of the spectrum from which an estimate of d comes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum MemoryBand {
    /// The lowest Fourier frequencies, 2πj/n for j = 1 … `count`.
    #[non_exhaustive]
    Frequencies {
        /// The bandwidth m.
        count: usize,
    },
    /// A range of wavelet levels, of which 1 is the finest.
    #[non_exhaustive]
    Levels {
        /// The finest level used.
        first: usize,
        /// The coarsest level used.
        last: usize,
    },
}

impl fmt::Display for MemoryBand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Frequencies { count } => f.pad(&format!("{count} frequencies")),
            Self::Levels { first, last } => f.pad(&format!("levels {first} to {last}")),
        }
    }
}

/// An estimate of the memory parameter d, from any of the estimators.
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, LocalWhittle};
///
/// let y = ArfimaProcess::new(0.3)?.simulate(4096, 1)?;
/// let memory = LocalWhittle::new().fit(&y)?;
/// assert!(memory.interval(0.99)?.contains(0.3));
/// assert_eq!(memory.hurst(), memory.d() + 0.5);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MemoryEstimate {
    method: MemoryMethod,
    estimate: Estimate,
    band: MemoryBand,
    nobs: usize,
    choices: Vec<Choice>,
    warnings: Vec<Warning>,
}

impl MemoryEstimate {
    pub(crate) fn new(
        method: MemoryMethod,
        d: f64,
        std_error: Option<f64>,
        band: MemoryBand,
        nobs: usize,
    ) -> Self {
        let estimate = Estimate::new("d", d, std_error);
        Self { method, estimate, band, nobs, choices: Vec::new(), warnings: Vec::new() }
    }

    pub(crate) fn with_setting(mut self, name: &'static str, value: impl ToString) -> Self {
        self.choices.push(Choice { name, value: value.to_string() });
        self
    }

    pub(crate) fn with_warning(mut self, warning: Warning) -> Self {
        self.warnings.push(warning);
        self
    }

    /// The memory parameter.
    pub fn d(&self) -> f64 {
        self.estimate.value()
    }

    /// The Hurst exponent d + ½, which has the same standard error.
    pub fn hurst(&self) -> f64 {
        self.d() + 0.5
    }

    /// The standard error, unless the estimate is at an end of the range searched.
    pub fn std_error(&self) -> Option<f64> {
        self.estimate.std_error()
    }

    /// The normal confidence interval for d at `level`, such as 0.95.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, or there is no standard error.
    pub fn interval(&self, level: f64) -> Result<Interval> {
        self.estimate.interval(level)
    }

    /// The estimate of d with its ratio and the p-value of d = 0.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// The same as a table of one row, `d`, in the form in which every fit gives its estimates.
    pub fn estimates(&self) -> Estimates {
        let variance = self.std_error().map(|s| nalgebra::DMatrix::from_element(1, 1, s * s));
        Estimates::new(vec![self.estimate.name().into()], &[self.d()], variance)
    }

    /// The estimator.
    pub fn method(&self) -> MemoryMethod {
        self.method
    }

    /// The frequencies or levels used.
    pub fn band(&self) -> MemoryBand {
        self.band
    }

    /// The length of the series.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// The other settings behind the estimate, whether given or chosen.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    /// Reasons to read the estimate with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for MemoryEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = Summary::new(format_args!("{} estimate of memory", self.method))
            .field("d", number(self.d()))
            .optional_field("Std. error", self.std_error().map(number))
            .optional_field("95% interval", self.interval(0.95).ok())
            .field("Hurst exponent", number(self.hurst()))
            .field("Bandwidth", self.band)
            .field("Observations", self.nobs);
        let add = |summary: Summary, choice: &Choice| summary.field(choice.name, &choice.value);
        self.choices.iter().fold(summary, add).warnings(&self.warnings).fmt(f)
    }
}
