//! Threshold autoregressions.

use nalgebra::DMatrix;

use super::fit::Estimation;
use super::options::{Options, option_methods};
use super::sample::Sample;
use super::split::{Split, Splitter};
use super::{ThresholdFit, ThresholdProcess};
use crate::model::implement;
use crate::numeric::{check, least_squares::Qr, vector};
use crate::stored::Version;
use crate::{Error, Result, Warning};

/// What the thresholds and the delay of a [`Tar`] are chosen by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Objective {
    /// The smallest sum of squared residuals over all regimes.
    #[default]
    LeastSquares,
    /// The largest normal likelihood, with a variance for each regime. It also finds thresholds at
    /// which only the variance changes.
    Likelihood,
}

impl Objective {
    /// What a regime of `count` rows adds to the quantity that is minimised.
    #[inline]
    pub(super) fn cost(self, sum_of_squares: f64, count: usize) -> f64 {
        match self {
            Self::LeastSquares => sum_of_squares,
            Self::Likelihood => count as f64 * (sum_of_squares.max(1e-100) / count as f64).ln(),
        }
    }
}

/// A threshold autoregression (Tong and Lim 1980): in regime j,
///
/// yₜ = cⱼ + φⱼ₁ yₜ₋₁ + … + φⱼₚ yₜ₋ₚ + σⱼ εₜ.
///
/// The regime is the number of thresholds that the [`Driver`](super::Driver) sₜ has reached, so a
/// value equal to a threshold belongs to the regime above it. By default sₜ is a lag of the series,
/// which makes the model self-exciting (SETAR).
///
/// | option | default |
/// | --- | --- |
/// | [`regimes`](Self::regimes) | 2 |
/// | [`driven_by`](Self::driven_by), [`driven_by_time`](Self::driven_by_time) | the series itself |
/// | [`delay`](Self::delay), [`delays`](Self::delays) | the best of 1 … p for the series; 0 otherwise |
/// | [`trim`](Self::trim) | 0.15: each regime holds at least this share of the rows |
/// | [`trend`](Self::trend) | an intercept in each regime |
/// | [`objective`](Self::objective) | least squares |
///
/// Every value of the driver is a candidate. For each delay the search takes O(n log n + np²), and
/// finds the best threshold exactly. For three regimes, branch and bound does so too, in at most
/// 512 further passes of O(np²). If those do not suffice, which takes a long series with little
/// sign of a threshold, the fit has a warning. There can be up to 100 lags.
///
/// The standard errors take the thresholds as known. That is right in large samples, since they
/// converge at the rate n (Chan 1993), and for the same reason they have no standard error.
///
/// ```
/// use lagwise::threshold::{Regime, Tar, ThresholdProcess};
///
/// let regimes = [Regime::new(1.0, &[0.6], 1.0), Regime::new(-1.0, &[-0.4], 0.25)];
/// let y = ThresholdProcess::new(&regimes, &[0.5])?.with_delay(2)?.simulate(500, 3)?;
///
/// let fit = Tar::new(1).delays(1..=4).fit(&y)?;
/// assert_eq!(fit.process().delay(), 2);
/// assert!((fit.process().thresholds()[0] - 0.5).abs() < 0.1);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Tar {
    version: Version,
    pub(super) options: Options,
    pub(super) regimes: usize,
    pub(super) objective: Objective,
}

impl Tar {
    /// A model with p = `lags` lags in each of two regimes.
    pub fn new(lags: usize) -> Self {
        Self {
            version: Version,
            options: Options::new(lags),
            regimes: 2,
            objective: Objective::LeastSquares,
        }
    }

    /// Sets the number of regimes: 2 or 3.
    pub fn regimes(mut self, regimes: usize) -> Self {
        self.regimes = regimes;
        self
    }

    /// Sets what the thresholds and the delay are chosen by.
    pub fn objective(mut self, objective: Objective) -> Self {
        self.objective = objective;
        self
    }

    option_methods!();

    /// Estimates the model.
    ///
    /// # Errors
    /// If a value is not finite, an option is out of its range, the series is too short to give
    /// each regime more rows than coefficients, a regime is fitted exactly, or the driver has too
    /// few distinct values to split the rows.
    pub fn fit(&self, y: &[f64]) -> Result<ThresholdFit> {
        let sample = self.sample(y)?;
        let (delay, split) = self.search(&sample, &sample.residuals)?;
        let (driver, m) = (sample.driver(delay)?.0, sample.width());
        let regime_of =
            |t: usize| split.thresholds.partition_point(|threshold| *threshold <= driver[t]);

        let size = self.regimes * (m + 1);
        let (mut regimes, mut names, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let (mut covariance, jacobian) = (DMatrix::zeros(size, size), sample.jacobian());
        for index in 0..self.regimes {
            let rows: Vec<usize> = (0..sample.nobs()).filter(|&t| regime_of(t) == index).collect();
            let regression =
                Qr::new(DMatrix::from_fn(rows.len(), m, |i, j| sample.regressors[(rows[i], j)]))
                    .map_err(|_| {
                        Error::degenerate(format!(
                            "the lags in regime {index} are linearly dependent"
                        ))
                    })?;
            let mut residuals: Vec<f64> = rows.iter().map(|&t| sample.response[t]).collect();
            let coefficients = regression.regress(&mut residuals);
            sample.check_residuals(&format!("regime {index}"), &residuals)?;
            let (sum_of_squares, count) = (vector::sum_squares(&residuals), rows.len() as f64);
            let (regime, natural) = sample.regime(&coefficients, sum_of_squares / count);

            let first = values.len();
            let block = &jacobian
                * regression.gram().inverse()
                * jacobian.transpose()
                * (sum_of_squares / (count - m as f64));
            covariance.view_mut((first, first), (m, m)).copy_from(&block);
            covariance[(first + m, first + m)] = 2.0 * regime.variance().powi(2) / count;
            names.extend(sample.names(index).chain([format!("variance[{index}]")]));
            values.extend(natural.into_iter().chain([regime.variance()]));
            regimes.push(regime);
        }
        let detail =
            "the search for two thresholds reached its limit, so a slightly better pair may exist";
        let warnings = Vec::from_iter(
            (split.floor < split.cost).then(|| Warning::Unreliable { detail: detail.into() }),
        );
        let estimation =
            Estimation { names, values, covariance: Some(covariance), warnings, delay };
        ThresholdFit::new(&sample, ThresholdProcess::new(&regimes, &split.thresholds)?, estimation)
    }

    pub(super) fn sample<'a>(&'a self, y: &'a [f64]) -> Result<Sample<'a>> {
        check::count("the number of regimes", self.regimes, 2, 3)?;
        check::between("the trim", self.options.trim, 0.0, (self.regimes as f64).recip())?;
        Sample::new(&self.options, y, &|width| self.regimes * (width + 2))
    }

    /// The best delay and thresholds for a response that differs from the sample's by a linear
    /// function of the regressors, which changes no regime's residuals.
    pub(super) fn search(&self, sample: &Sample<'_>, response: &[f64]) -> Result<(usize, Split)> {
        let (mut best, mut floor) = (None::<(usize, Split)>, f64::INFINITY);
        for delay in sample.delays.clone() {
            let driver = sample.driver(delay)?.0;
            let splitter = Splitter::new(
                &sample.regressors,
                response,
                &driver,
                self.options.trim,
                self.objective,
            );
            let to_beat = best.as_ref().map_or(f64::INFINITY, |(_, best)| best.cost);
            let Some(split) = splitter.best(self.regimes, to_beat) else { continue };
            floor = floor.min(split.floor);
            if split.cost < to_beat {
                best = Some((delay, split));
            }
        }
        let reason = "no threshold leaves each regime enough rows with varying lags; lower the trim or the lags";
        best.map(|(delay, split)| (delay, Split { floor, ..split }))
            .ok_or_else(|| Error::degenerate(reason))
    }
}

implement!(Tar: Specification<[f64]> => ThresholdFit);
