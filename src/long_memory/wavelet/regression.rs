//! The regression of the log wavelet variance on the log scale.

use super::design::{Design, Solution, listed};
use super::{RollingMemory, rolling};
use crate::long_memory::{MemoryEstimate, MemoryMethod};
use crate::model::implement;
use crate::numeric::check;
use crate::stored::Version;
use crate::wavelet::interior::{self, AMPLE_COEFFICIENTS, LevelVariance, PowerLaw};
use crate::wavelet::{Filter, Transform};
use crate::{Result, Warning};

/// The wavelet least-squares estimator of d (Jensen 1999; Inada 2006).
///
/// Inada's paper is *ウェーブレット分散を用いた金融時系列の長期記憶性の分析*, on long memory in financial series.
///
/// The wavelet variance of a long-memory series is close to a power of the scale τⱼ = 2ʲ⁻¹:
///
/// ```text
/// ln ν²ⱼ = constant + (2d − 1) ln τⱼ.
/// ```
///
/// The line is fitted by unweighted least squares to the
/// [`variance`](crate::wavelet::Decomposition::variance) of each level, and the standard error is
/// half the usual one of the slope.
///
/// **This estimator is biased toward zero, and its standard error is too small.** The power law
/// fails at the finest levels, and the coarse levels are far noisier than the regression assumes.
/// With Haar's filter, 7 levels and n = 4,096, the 95% interval covers about 80% of the time at
/// d = 0 and under half at d = 0.4. It is here to reproduce published work, and every result says
/// so. For inference use [`WaveletLikelihood`](super::WaveletLikelihood).
///
/// | option | default |
/// | --- | --- |
/// | [`transform`](Self::transform) | the DWT |
/// | [`filter`](Self::filter) | [`Filter::Haar`] |
/// | [`first_level`](Self::first_level) | 1 |
/// | [`levels`](Self::levels) | the most that leave 16 interior DWT coefficients |
/// | [`without_outliers`](Self::without_outliers) | every coefficient is kept |
///
/// The series may have any length. Each level of the DWT uses its whole coefficients, so level j does
/// not see the last n mod 2ʲ observations. It costs one transform.
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, WaveletRegression};
///
/// let y = ArfimaProcess::new(0.2)?.simulate(4096, 1)?;
/// let estimate = WaveletRegression::new().levels(7).fit(&y)?;
/// assert!((estimate.d() - 0.2).abs() < 0.08);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct WaveletRegression {
    version: Version,
    transform: Transform,
    filter: Filter,
    first_level: usize,
    levels: Option<usize>,
    outlier_threshold: Option<f64>,
}

impl Default for WaveletRegression {
    fn default() -> Self {
        Self {
            version: Version,
            transform: Transform::Dwt,
            filter: Filter::Haar,
            first_level: 1,
            levels: None,
            outlier_threshold: None,
        }
    }
}

impl WaveletRegression {
    /// The estimator with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the transform that gives the variances.
    pub fn transform(mut self, transform: Transform) -> Self {
        self.transform = transform;
        self
    }

    /// Sets the filter.
    pub fn filter(mut self, filter: Filter) -> Self {
        self.filter = filter;
        self
    }

    /// Leaves out the levels finer than this, which short-run dynamics distort most.
    pub fn first_level(mut self, level: usize) -> Self {
        self.first_level = level;
        self
    }

    /// Sets the last level J, which is at least 2 above the first.
    pub fn levels(mut self, levels: usize) -> Self {
        self.levels = Some(levels);
        self
    }

    /// Leaves out the coefficients beyond `threshold` standard deviations of their level, as
    /// [`WaveletOutliers`](crate::wavelet::WaveletOutliers) finds them. The usual choice is 3.3.
    pub fn without_outliers(mut self, threshold: f64) -> Self {
        self.outlier_threshold = Some(threshold);
        self
    }

    /// Estimates d.
    ///
    /// # Errors
    /// If the series is not finite, is too short for the levels, or has no variation at
    /// one of them.
    pub fn fit(&self, y: &[f64]) -> Result<MemoryEstimate> {
        let design = self.design("the series", y.len())?;
        let variances = design.variances(y)?;
        let solution = solve(&variances);
        let estimate = design.estimate(solution, &variances, y.len()).with_warning(distortion());
        if solution.std_error.is_some() {
            return Ok(estimate);
        }
        let detail = "the variances lie exactly on a line, so there is no standard error".into();
        Ok(estimate.with_warning(Warning::Degenerate { detail }))
    }

    /// One estimate for each of these first levels, which play the part of a bandwidth.
    ///
    /// # Errors
    /// If there are none, or any of the fits fails.
    pub fn fit_each(
        &self,
        y: &[f64],
        first_levels: impl IntoIterator<Item = usize>,
    ) -> Result<Vec<MemoryEstimate>> {
        listed(first_levels)?
            .into_iter()
            .map(|first| self.clone().first_level(first).fit(y))
            .collect()
    }

    /// The estimate from every run of `window` consecutive observations: see [`RollingMemory`].
    ///
    /// # Errors
    /// If the window is longer than the series, or any window could not be fitted on its own.
    pub fn rolling(&self, y: &[f64], window: usize) -> Result<RollingMemory> {
        check::series(y, window)?;
        let design = self.design("the window", window)?;
        let path = rolling::estimate(design, y, window, &|variances, _| solve(variances))?;
        Ok(path.with_warning(distortion()))
    }

    fn design(&self, what: &str, nobs: usize) -> Result<Design> {
        let most = interior::levels_with(AMPLE_COEFFICIENTS, self.filter, nobs);
        let design = Design {
            method: MemoryMethod::WaveletRegression,
            transform: self.transform,
            filter: self.filter,
            first: self.first_level,
            last: self.levels.unwrap_or(most.max(self.first_level.saturating_add(2))),
            outlier_threshold: self.outlier_threshold,
        };
        design.check(3, 1, what, nobs)?;
        Ok(design)
    }
}

implement!(WaveletRegression: Specification<[f64]> => MemoryEstimate);

fn solve(variances: &[LevelVariance]) -> Solution {
    let line = PowerLaw::through(variances);
    // The residual is a difference of sums of squares, whose rounding error has a root near 1e-8.
    Solution { d: line.d, std_error: line.std_error.filter(|&std_error| std_error > 1e-7) }
}

fn distortion() -> Warning {
    let detail = "the wavelet regression is biased toward 0 and its standard error is too small; \
        wavelet maximum likelihood has neither fault";
    Warning::Unreliable { detail: detail.into() }
}
