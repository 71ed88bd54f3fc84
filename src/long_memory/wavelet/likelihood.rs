//! Wavelet maximum likelihood.

use super::design::{Design, Solution, listed};
use super::exact_variance::{ExactVariances, LOWER, upper};
use super::inflation::Inflation;
use super::{RollingMemory, rolling};
use crate::inference::distribution::chi_squared_sf;
use crate::long_memory::{MemoryEstimate, MemoryMethod};
use crate::model::implement;
use crate::numeric::{check, optimize::root};
use crate::stored::Version;
use crate::wavelet::interior::{self, LevelVariance, PowerLaw};
use crate::wavelet::{Filter, Transform};
use crate::{Result, Warning};

/// The interior coefficients that the last level keeps by default.
const FEWEST_COEFFICIENTS: usize = 4;
/// The p-value below which the levels are said not to fit fractional noise.
const MISFIT: f64 = 1e-3;

/// Wavelet maximum likelihood for d: the wavelet estimator to use unless you need another.
///
/// The Mⱼ interior DWT coefficients of level j are taken as independent and normal, with variance
/// σ²cⱼ(d) (McCoy and Walden 1996; Percival and Walden 2000). With Sⱼ their sum of squares and
/// M = ΣMⱼ, the estimate minimises
///
/// ```text
/// ln Σ Sⱼ/cⱼ(d) + Σ Mⱼ ln cⱼ(d) / M.
/// ```
///
/// Two things differ from the usual account. cⱼ(d) is the **exact** variance of the level under
/// fractional noise, where the power law 2²ᵈʲ is wrong at the finest levels and biases d. And the
/// standard error allows for the correlation that remains among the coefficients, within and
/// between levels; without that, a 95% interval for a random walk covers 81% with Haar's filter.
///
/// | option | default |
/// | --- | --- |
/// | [`filter`](Self::filter) | [`Filter::D4`], which removes a linear trend |
/// | [`first_level`](Self::first_level) | 1 |
/// | [`levels`](Self::levels) | the most that leave 4 interior coefficients |
/// | [`without_outliers`](Self::without_outliers) | every coefficient is kept |
///
/// d may lie from −1 to 1.4 (1.2 with Haar's filter), so the series need not be stationary.
/// Short-run dynamics or added noise distort the finest levels, and with them d. The result warns
/// when the variances depart from those of fractional noise (a likelihood ratio with p < 0.001);
/// [`fit_each`](Self::fit_each) then shows from which level the estimate settles.
///
/// The series may have any length. Each level uses its whole coefficients, so level j does not see
/// the last n mod 2ʲ observations. It takes O(nL) time and O(n) memory.
///
/// ```
/// use lagwise::long_memory::{ArfimaProcess, WaveletLikelihood};
///
/// let y = ArfimaProcess::new(0.3)?.simulate(4096, 1)?;
/// let estimate = WaveletLikelihood::new().fit(&y)?;
/// assert!((estimate.d() - 0.3).abs() < 0.04 && estimate.std_error().unwrap() < 0.015);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct WaveletLikelihood {
    version: Version,
    filter: Filter,
    first_level: usize,
    levels: Option<usize>,
    outlier_threshold: Option<f64>,
}

impl Default for WaveletLikelihood {
    fn default() -> Self {
        Self {
            version: Version,
            filter: Filter::D4,
            first_level: 1,
            levels: None,
            outlier_threshold: None,
        }
    }
}

impl WaveletLikelihood {
    /// The estimator with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the filter.
    pub fn filter(mut self, filter: Filter) -> Self {
        self.filter = filter;
        self
    }

    /// Leaves out the levels finer than this. Each one left out widens the interval by about half.
    pub fn first_level(mut self, level: usize) -> Self {
        self.first_level = level;
        self
    }

    /// Sets the last level, which is above the first.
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
    /// If the series is not finite, is too short for the levels, or has no variation at one of them.
    pub fn fit(&self, y: &[f64]) -> Result<MemoryEstimate> {
        let design = self.design("the series", y.len())?;
        let variances = design.variances(y)?;
        let likelihood = Likelihood::new(&design, y.len());
        let solution = likelihood.maximize(&variances, None);
        let estimate = design.estimate(solution, &variances, y.len());
        Ok(if solution.std_error.is_none() {
            estimate.with_warning(Warning::OnBoundary { parameter: "d".into() })
        } else if likelihood.misfit_p_value(&variances, solution.d) < MISFIT {
            let detail = "the variances of the levels are not those of fractional noise; \
                if short-run dynamics are the cause, a higher first level removes the bias";
            estimate.with_warning(Warning::Unreliable { detail: detail.into() })
        } else {
            estimate
        })
    }

    /// One estimate for each of these first levels, which play the part of a bandwidth.
    ///
    /// ```
    /// use lagwise::long_memory::{ArfimaProcess, WaveletLikelihood};
    ///
    /// let short_memory = ArfimaProcess::new(0.0)?.with_ar(&[0.5])?.simulate(20_000, 1)?;
    /// let path = WaveletLikelihood::new().fit_each(&short_memory, 1..=5)?;
    /// assert!(path[0].d() > 0.3 && !path[0].warnings().is_empty());
    /// assert!(path[4].d().abs() < 0.08);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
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
        let likelihood = Likelihood::new(&design, window);
        rolling::estimate(design, y, window, &|variances, near| {
            likelihood.maximize(variances, near)
        })
    }

    fn design(&self, what: &str, nobs: usize) -> Result<Design> {
        let most = interior::levels_with(FEWEST_COEFFICIENTS, self.filter, nobs);
        let design = Design {
            method: MemoryMethod::WaveletLikelihood,
            transform: Transform::Dwt,
            filter: self.filter,
            first: self.first_level,
            last: self.levels.unwrap_or(most.max(self.first_level.saturating_add(1))),
            outlier_threshold: self.outlier_threshold,
        };
        design.check(2, if self.levels.is_some() { 1 } else { FEWEST_COEFFICIENTS }, what, nobs)?;
        Ok(design)
    }
}

implement!(WaveletLikelihood: Specification<[f64]> => MemoryEstimate);

/// The likelihood for one design and sample size, ready for any number of samples.
struct Likelihood {
    model: ExactVariances,
    inflation: Inflation,
    upper: f64,
}

/// The derivatives of the objective at one d.
struct Slopes {
    gradient: f64,
    /// The information about d in the sample, were the coefficients independent.
    information: f64,
}

impl Likelihood {
    fn new(design: &Design, nobs: usize) -> Self {
        let upper = upper(design.filter);
        Self {
            model: ExactVariances::new(design.filter, design.first, design.last),
            inflation: Inflation::new(design.filter, design.first, &design.counts(nobs), upper),
            upper,
        }
    }

    /// The root of the gradient: beside the first guess if it is there, or else anywhere in the range.
    fn maximize(&self, variances: &[LevelVariance], near: Option<f64>) -> Solution {
        /// How far the estimate usually lies from that of a window nearby.
        const BESIDE: f64 = 0.01;
        /// A gradient below this leaves an error of that order in d.
        const SETTLED: f64 = 1e-11;
        let guess = near.unwrap_or_else(|| PowerLaw::through(variances).d).clamp(LOWER, self.upper);
        let mut information = 0.0;
        let mut gradient = |d: f64| {
            let slopes = self.slopes(variances, d);
            information = slopes.information;
            if slopes.gradient.abs() < SETTLED { 0.0 } else { slopes.gradient }
        };
        let (below, above) = ((guess - BESIDE).max(LOWER), (guess + BESIDE).min(self.upper));
        match root(&mut gradient, below, above).or_else(|| root(&mut gradient, LOWER, self.upper)) {
            Some(d) => Solution { d, std_error: Some((self.inflation.at(d) / information).sqrt()) },
            None => {
                let d = if gradient(guess) > 0.0 { LOWER } else { self.upper };
                Solution { d, std_error: None }
            }
        }
    }

    fn slopes(&self, variances: &[LevelVariance], d: f64) -> Slopes {
        // Sums of powers of the slope of ln cⱼ, weighted by Mⱼ and by Sⱼ/cⱼ.
        let (mut total, mut slopes, mut squares) = (0.0, 0.0, 0.0);
        let (mut ratios, mut observed) = (0.0, 0.0);
        for ((level, model), gain) in variances.iter().zip(self.model.at(d)).zip(gains()) {
            let count = level.count as f64;
            let ratio = count * gain * level.variance * (-model.value).exp();
            total += count;
            slopes += count * model.slope;
            squares += count * model.slope * model.slope;
            ratios += ratio;
            observed += ratio * model.slope;
        }
        Slopes {
            gradient: slopes / total - observed / ratios,
            information: 0.5 * (squares - slopes * slopes / total),
        }
    }

    /// The likelihood-ratio test of the fit against a free variance for each level.
    fn misfit_p_value(&self, variances: &[LevelVariance], d: f64) -> f64 {
        let (mut total, mut ratios, mut logs) = (0.0, 0.0, 0.0);
        for ((level, model), gain) in variances.iter().zip(self.model.at(d)).zip(gains()) {
            let (count, ratio) = (level.count as f64, gain * level.variance * (-model.value).exp());
            total += count;
            ratios += count * ratio;
            logs += count * ratio.ln();
        }
        let statistic = (total * (ratios / total).ln() - logs) / self.inflation.at(d).max(1.0);
        if variances.len() > 2 {
            chi_squared_sf(statistic, variances.len() as f64 - 2.0)
        } else {
            1.0
        }
    }
}

/// What turns the wavelet variances of consecutive levels into mean squares of DWT coefficients,
/// up to a common factor.
fn gains() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1.0), |gain| Some(2.0 * gain))
}
