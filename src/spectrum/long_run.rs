use std::fmt;

use nalgebra::DMatrix;

use super::{Bandwidth, Kernel};
use crate::inference::{Summary, summary::number};
use crate::numeric::{check, fft, least_squares::column, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, Result, TestResult};

/// The kernel estimator c₀ + 2 Σ wⱼcⱼ of the sum of all autocovariances, which is 2π times the
/// spectrum at 0 and n times the variance of the mean.
///
/// There is no prewhitening and no correction for degrees of freedom. Tests and regressions that
/// need a long-run variance take this type as an option.
///
/// | option | default |
/// | --- | --- |
/// | [`kernel`](Self::kernel) | Bartlett |
/// | [`bandwidth`](Self::bandwidth) | Andrews's rule |
///
/// ```
/// use lagwise::spectrum::{Bandwidth, LongRunVariance};
///
/// let estimator = LongRunVariance::new().bandwidth(Bandwidth::Lags(1));
/// assert_eq!(estimator.estimate(&[1.0, -1.0, 1.0, -1.0])?.variance(), 1.0 - 0.75);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct LongRunVariance {
    version: Version,
    kernel: Kernel,
    bandwidth: Bandwidth,
    pilot_lags: Option<usize>,
    round_down: bool,
}

impl Default for LongRunVariance {
    fn default() -> Self {
        let (kernel, bandwidth) = (Kernel::Bartlett, Bandwidth::Andrews);
        Self { version: Version, kernel, bandwidth, pilot_lags: None, round_down: false }
    }
}

impl LongRunVariance {
    /// The estimator with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the kernel.
    pub fn kernel(mut self, kernel: Kernel) -> Self {
        self.kernel = kernel;
        self
    }

    /// Sets the bandwidth, or the rule that chooses it.
    pub fn bandwidth(mut self, bandwidth: Bandwidth) -> Self {
        self.bandwidth = bandwidth;
        self
    }

    /// Sets how many autocovariances [`Bandwidth::NeweyWest`] or [`Bandwidth::Hobijn`] starts from.
    pub fn pilot_lags(mut self, lags: usize) -> Self {
        self.pilot_lags = Some(lags);
        self
    }

    /// Rounds the bandwidth down and uses it as [`Bandwidth::Lags`], as Lo (1991) does with Andrews's.
    pub fn round_down(mut self) -> Self {
        self.round_down = true;
        self
    }

    /// Estimates the long-run variance of `y` about its mean, in O(n log n) at most.
    ///
    /// # Errors
    /// If the series is not finite, constant, or not longer than the lags; if a fixed bandwidth is
    /// not positive; if pilot lags are set for a rule that has none.
    pub fn estimate(&self, y: &[f64]) -> Result<LongRunEstimate> {
        check::series(y, 2)?;
        self.of_residuals(&Scale::varying("the series", y)?.centre(y))
    }

    /// The estimate for finite values that are not all zero and are taken to have mean zero.
    pub(crate) fn of_residuals(&self, residuals: &[f64]) -> Result<LongRunEstimate> {
        let window = self.window(residuals)?;
        let weights = window.weights(residuals.len());
        let products = fft::lagged_products(residuals, weights.len() - 1);
        let sum = 2.0 * vector::dot(&weights, &products) - products[0];
        if !(sum > 1e-13 * products[0]) {
            return Err(Error::degenerate("the long-run variance is zero"));
        }
        Ok(LongRunEstimate { variance: sum / residuals.len() as f64, window })
    }

    /// Settles the bandwidth for these residuals.
    pub(crate) fn window(&self, residuals: &[f64]) -> Result<Window> {
        let n = residuals.len();
        let bartlett = self.kernel == Kernel::Bartlett;
        let rate = if bartlett { 2.0 / 9.0 } else { 2.0 / 25.0 };
        if let Some(lags) = self.pilot_lags {
            if !matches!(self.bandwidth, Bandwidth::NeweyWest | Bandwidth::Hobijn) {
                let expected = format!("unset with the {} bandwidth", self.bandwidth);
                return Err(Error::invalid("the number of pilot lags", lags, expected));
            }
            check::min_len("the series", n, lags.saturating_add(1))?;
        }
        let (bandwidth, whole) = match self.bandwidth {
            Bandwidth::Lags(lags) => {
                check::min_len("the series", n, lags.saturating_add(1))?;
                (lags as f64, true)
            }
            Bandwidth::Fixed(bandwidth) => {
                check::positive("the bandwidth", bandwidth)?;
                (bandwidth, false)
            }
            Bandwidth::Andrews => {
                let products = fft::lagged_products(residuals, 1);
                let rho = products[1] / products[0];
                let ratio =
                    2.0 * rho / if bartlett { 1.0 - rho * rho } else { (1.0 - rho).powi(2) };
                (self.optimal(ratio, n), false)
            }
            Bandwidth::NeweyWest => {
                (self.piloted(residuals, 4.0 * (n as f64 / 100.0).powf(rate)), bartlett)
            }
            Bandwidth::Hobijn => (self.piloted(residuals, (n as f64).powf(rate)), true),
        };
        let lags = (whole || self.round_down).then_some(bandwidth as usize);
        let bandwidth = lags.map_or(bandwidth, |lags| lags as f64 + f64::from(bartlett));
        Ok(Window { kernel: self.kernel, rule: self.bandwidth, bandwidth, lags })
    }

    /// The optimal bandwidth from the first few autocovariances.
    fn piloted(&self, residuals: &[f64], default_pilot: f64) -> f64 {
        let pilot = self.pilot_lags.unwrap_or(default_pilot as usize);
        let products = fft::lagged_products(residuals, pilot);
        let power = if self.kernel == Kernel::Bartlett { 1 } else { 2 };
        let moment: f64 =
            products.iter().enumerate().map(|(j, c)| (j as f64).powi(power) * c).sum();
        self.optimal(2.0 * moment / (2.0 * vector::sum(&products) - products[0]), residuals.len())
    }

    /// The bandwidth for α = `ratio`², and at most n − 1.
    fn optimal(&self, ratio: f64, n: usize) -> f64 {
        let size = ratio * ratio * n as f64;
        let bandwidth = match self.kernel {
            Kernel::Bartlett => 1.1447 * size.cbrt(),
            Kernel::QuadraticSpectral => 1.3221 * size.powf(0.2),
        };
        bandwidth.min(n as f64 - 1.0)
    }
}

/// A kernel with its bandwidth settled.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct Window {
    kernel: Kernel,
    rule: Bandwidth,
    pub(crate) bandwidth: f64,
    lags: Option<usize>,
}

impl Window {
    /// The weights of lags 0, 1 … for a series of length `nobs`.
    pub(crate) fn weights(&self, nobs: usize) -> Vec<f64> {
        self.kernel.weights(self.bandwidth, nobs)
    }

    /// Σₛ Σₜ w₍ₛ₋ₜ₎ xₛxₜ′ over the rows of `x`: n times their long-run covariance.
    pub(crate) fn weighted_products(&self, x: &DMatrix<f64>) -> DMatrix<f64> {
        let (n, k) = x.shape();
        let mut weights = self.weights(n);
        // With half the weight at lag 0, the one-sided sum and its transpose make up the whole.
        weights[0] = 0.5;
        let mut half = DMatrix::zeros(k, k);
        for j in 0..k {
            let filtered = fft::convolve(&weights, column(x, j), n);
            (0..k).for_each(|i| half[(i, j)] = vector::dot(column(x, i), &filtered));
        }
        half.transpose() + half
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.lags {
            Some(lags) => write!(f, "{} kernel, {lags} lags ({})", self.kernel, self.rule),
            None => {
                write!(f, "{} kernel, bandwidth {:.2} ({})", self.kernel, self.bandwidth, self.rule)
            }
        }
    }
}

/// A long-run variance, with the bandwidth behind it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LongRunEstimate {
    variance: f64,
    window: Window,
}

impl LongRunEstimate {
    /// The long-run variance.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The bandwidth b of the kernel. For Bartlett weights with L lags it is L + 1.
    pub fn bandwidth(&self) -> f64 {
        self.window.bandwidth
    }

    /// The number of lags, where the bandwidth is a whole number of them.
    pub fn lags(&self) -> Option<usize> {
        self.window.lags
    }

    /// Notes the kernel and the bandwidth in a test's result.
    pub(crate) fn record(&self, result: TestResult) -> TestResult {
        let result = result.with_choice("Long-run variance", self.window);
        match self.lags() {
            Some(lags) => result.with_lags(lags),
            None => result.with_bandwidth(self.bandwidth()),
        }
    }
}

impl fmt::Display for LongRunEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::untitled()
            .field("Long-run variance", number(self.variance))
            .field("Method", self.window)
            .fmt(f)
    }
}
