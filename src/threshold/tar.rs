//! Threshold autoregressions.

use nalgebra::DMatrix;

use super::fit::Estimation;
use super::options::{DEFAULT_TRIM, Options, option_methods, resolve, threshold_names};
use super::restricted::Restricted;
use super::sample::Sample;
use super::split::{Regression, Split, Splitter};
use super::{ThresholdFit, ThresholdProcess};
use crate::inference::Controls;
use crate::model::implement;
use crate::numeric::{check, least_squares::Qr, vector};
use crate::stored::Version;
use crate::{Error, Result, Warning};

/// The trims that are tried in turn where the default leaves no split.
const FALLBACK_TRIMS: [f64; 2] = [0.1, 0.05];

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
/// | [`trim`](Self::trim) | 0.15: each regime holds at least this share of the rows; 0.1 or 0.05, with a warning, if ties leave no split |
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
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) controls: Controls,
}

impl Tar {
    /// A model with p = `lags` lags in each of two regimes.
    pub fn new(lags: usize) -> Self {
        Self {
            version: Version,
            options: Options::new(lags),
            regimes: 2,
            objective: Objective::LeastSquares,
            controls: Controls::default(),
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

    /// Holds the parameter called `name` at `value`: one of the fit's estimates, or `threshold`
    /// (with three regimes `threshold1` and `threshold2`).
    ///
    /// It gets no standard error, and the criteria do not count it. The trim applies only while a
    /// threshold is searched for. That search is exhaustive, and takes no starting values.
    ///
    /// ```
    /// use lagwise::threshold::{Regime, Tar, ThresholdProcess};
    ///
    /// let regimes = [Regime::new(0.0, &[0.7], 1.0), Regime::new(0.0, &[-0.4], 1.0)];
    /// let y = ThresholdProcess::new(&regimes, &[0.0])?.simulate(300, 1)?;
    /// let fit = Tar::new(1).fix("threshold", 0.0).fix("intercept[1]", 0.0).fit(&y)?;
    /// assert!(fit.estimates().named("ar1[1]")?.interval(0.999)?.contains(-0.4));
    /// assert_eq!(fit.criteria().parameters(), 5);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn fix(mut self, name: impl Into<String>, value: f64) -> Self {
        self.controls.fixed.insert(name.into(), value);
        self
    }

    /// Estimates the model.
    ///
    /// # Errors
    /// If a value is not finite, an option or a fixed value is out of its range, the series is too short to give
    /// each regime more rows than coefficients, a regime is fitted exactly, or the driver has too
    /// few distinct values to split the rows.
    pub fn fit(&self, y: &[f64]) -> Result<ThresholdFit> {
        let sample = self.sample(y)?;
        let (mut names, m) = (self.names(&sample), sample.width());
        let fixed = resolve(&self.controls, &names)?.fixed;
        // A regime's parameters are its m coefficients and its variance.
        let own = |regime: usize| &fixed[regime * (m + 1)..][..=m];
        let variance = |regime: usize| own(regime)[m].map(|v| v / sample.unit / sample.unit);
        let restricted: Vec<Restricted> =
            (0..self.regimes).map(|regime| Restricted::new(&sample, &own(regime)[..m])).collect();
        let distinct = if self.controls.is_empty() { 1 } else { self.regimes };
        let regressions =
            restricted[..distinct].iter().enumerate().map(|(index, regime)| Regression {
                regressors: &regime.regressors,
                response: &regime.response,
                variance: variance(index),
            });
        let (regressions, mut warnings) = (regressions.collect::<Vec<_>>(), Vec::new());
        let (delay, split) = self.search(&sample, &regressions).or_else(|refusal| {
            let is_default = self.options.trim == DEFAULT_TRIM;
            let mut lower = FALLBACK_TRIMS.into_iter().filter(|_| is_default);
            let attempt = |trim| Some((trim, self.clone().trim(trim).search(&sample, &regressions).ok()?));
            let (trim, found) = lower.find_map(attempt).ok_or(refusal)?;
            let detail = format!("the driver has too few distinct values for the usual trim, which was lowered to {trim}");
            warnings.push(Warning::Unreliable { detail });
            Ok::<_, Error>(found)
        })?;
        let driver = sample.driver(delay)?.0;
        let regime_of =
            |t: usize| split.thresholds.partition_point(|threshold| *threshold <= driver[t]);

        names.truncate(self.regimes * (m + 1));
        let (mut regimes, mut values) = (Vec::new(), Vec::new());
        let mut covariance = DMatrix::zeros(names.len(), names.len());
        for (index, regime) in restricted.iter().enumerate() {
            let rows: Vec<usize> = (0..sample.nobs()).filter(|&t| regime_of(t) == index).collect();
            let regression = Qr::new(regime.regressors.select_rows(&rows)).map_err(|_| {
                Error::degenerate(format!("the lags in regime {index} are linearly dependent"))
            })?;
            let mut residuals: Vec<f64> = rows.iter().map(|&t| regime.response[t]).collect();
            let coefficients = regime.coefficients(&regression.regress(&mut residuals));
            sample.check_residuals(&format!("regime {index}"), &residuals)?;
            let (sum_of_squares, count) = (vector::sum_squares(&residuals), rows.len() as f64);
            let mut natural = sample.natural(&coefficients);
            natural.push(sum_of_squares / count * sample.unit * sample.unit);
            natural
                .iter_mut()
                .zip(own(index))
                .for_each(|(value, fixed)| *value = fixed.unwrap_or(*value));

            let (first, jacobian) = (values.len(), sample.jacobian() * &regime.basis);
            let unbiased =
                variance(index).unwrap_or(sum_of_squares / (count - regime.free() as f64));
            let block = &jacobian * regression.gram().inverse() * jacobian.transpose() * unbiased;
            covariance.view_mut((first, first), (m, m)).copy_from(&block);
            covariance[(first + m, first + m)] = 2.0 * natural[m].powi(2) / count;
            regimes.push(sample.regime(&natural[..m], natural[m]));
            values.extend(natural);
        }
        let detail =
            "the search for two thresholds reached its limit, so a slightly better pair may exist";
        warnings.extend(
            (split.floor < split.cost).then(|| Warning::Unreliable { detail: detail.into() }),
        );
        let estimation = Estimation { names, values, covariance, fixed, warnings, delay };
        ThresholdFit::new(&sample, ThresholdProcess::new(&regimes, &split.thresholds)?, estimation)
    }

    pub(super) fn sample<'a>(&'a self, y: &'a [f64]) -> Result<Sample<'a>> {
        check::count("the number of regimes", self.regimes, 2, 3)?;
        check::between("the trim", self.options.trim, 0.0, (self.regimes as f64).recip())?;
        Sample::new(&self.options, y, &|width| self.regimes * (width + 2))
    }

    /// The names of the estimates, and then of the thresholds.
    pub(super) fn names(&self, sample: &Sample<'_>) -> Vec<String> {
        let own = |regime: usize| sample.names(regime).chain([format!("variance[{regime}]")]);
        (0..self.regimes).flat_map(own).chain(threshold_names(self.regimes - 1)).collect()
    }

    /// The best delay and thresholds, for one regression in all regimes or one in each.
    pub(super) fn search(
        &self,
        sample: &Sample<'_>,
        regressions: &[Regression<'_>],
    ) -> Result<(usize, Split)> {
        let names = threshold_names(self.regimes - 1);
        let fixed: Vec<Option<f64>> =
            names.map(|name| self.controls.fixed.get(&name).copied()).collect();
        let trim = if fixed.contains(&None) { self.options.trim } else { 0.0 };
        let (mut best, mut floor) = (None::<(usize, Split)>, f64::INFINITY);
        for delay in sample.delays.clone() {
            let splitter =
                Splitter::new(regressions, &sample.driver(delay)?.0, trim, self.objective);
            let to_beat = best.as_ref().map_or(f64::INFINITY, |(_, best)| best.cost);
            let Some(split) = splitter.best(&fixed, to_beat) else { continue };
            floor = floor.min(split.floor);
            if split.cost < to_beat {
                best = Some((delay, split));
            }
        }
        let reason = match fixed.iter().any(Option::is_some) {
            true => "the fixed thresholds leave a regime too few rows with varying lags",
            false => {
                "no threshold leaves each regime enough rows with varying lags; lower the trim or the lags"
            }
        };
        best.map(|(delay, split)| (delay, Split { floor, ..split }))
            .ok_or_else(|| Error::degenerate(reason))
    }
}

implement!(Tar: Specification<[f64]> => ThresholdFit);
