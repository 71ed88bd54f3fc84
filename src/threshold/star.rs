//! Smooth-transition autoregressions.

use std::ops::RangeInclusive;

use nalgebra::DMatrix;

use super::fit::Estimation;
use super::options::{Options, option_methods};
use super::profile::Profile;
use super::sample::Sample;
use super::{ThresholdFit, ThresholdProcess, Transition};
use crate::inference::InverseInformation;
use crate::model::implement;
use crate::numeric::least_squares::{Qr, column};
use crate::numeric::optimize::{Bounds, Minimum};
use crate::numeric::{check, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, Result, Warning};

/// A smooth-transition autoregression (Teräsvirta 1994), by nonlinear least squares:
///
/// yₜ = (1 − Gₜ)(c₀ + φ₀₁ yₜ₋₁ + …) + Gₜ (c₁ + φ₁₁ yₜ₋₁ + …) + σ εₜ,
///
/// where Gₜ is a [`Transition`] function of the [`Driver`](super::Driver) sₜ. Each regime has its own
/// coefficients; some texts report regime 1 as its difference from regime 0.
///
/// | option | default |
/// | --- | --- |
/// | [`transition`](Self::transition) | logistic |
/// | [`driven_by`](Self::driven_by), [`driven_by_time`](Self::driven_by_time) | the series itself |
/// | [`delay`](Self::delay), [`delays`](Self::delays) | the best of 1 … p for the series; 0 otherwise |
/// | [`trim`](Self::trim) | 0.15: thresholds lie between this quantile of the driver and the opposite one |
/// | [`slopes`](Self::slopes) | 0.25 to 100 |
/// | [`trend`](Self::trend) | an intercept in each regime |
///
/// The search covers these ranges with a grid and refines its lowest points, in some thousands of
/// passes of O(np²) for each delay. There can be up to 100 lags.
///
/// Standard errors come from σ²(J′J)⁻¹, where J holds the derivatives of the fitted values. An
/// estimate at the end of its range has none, and a warning. The slope is hard to pin down, since
/// few observations fall where a steep transition happens, and its ratio does not test linearity:
/// [`Terasvirta`](super::Terasvirta) does. A slope at its upper end suggests a [`Tar`](super::Tar).
///
/// ```
/// use lagwise::threshold::{Regime, Star, ThresholdProcess, Transition};
///
/// let regimes = [Regime::new(1.5, &[0.8], 0.25), Regime::new(-1.5, &[0.3], 0.25)];
/// let y = ThresholdProcess::smooth(&regimes, Transition::Logistic, 4.0, &[0.0])?.simulate(800, 1)?;
///
/// let fit = Star::new(1).fit(&y)?;
/// assert!(fit.estimates().named("slope")?.interval(0.999)?.contains(4.0));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Star {
    version: Version,
    pub(super) options: Options,
    transition: Transition,
    slopes: RangeInclusive<f64>,
}

/// The best transition for one delay.
struct Optimum {
    delay: usize,
    /// The driver, standardised.
    driver: Vec<f64>,
    scale: Scale,
    bounds: Bounds,
    /// Its coordinates are ln γ and the thresholds, for the standardised driver.
    found: Minimum,
}

impl Star {
    /// A logistic model with p = `lags` lags in each regime.
    pub fn new(lags: usize) -> Self {
        Self {
            version: Version,
            options: Options::new(lags),
            transition: Transition::Logistic,
            slopes: 0.25..=100.0,
        }
    }

    /// Sets the transition function.
    pub fn transition(mut self, transition: Transition) -> Self {
        self.transition = transition;
        self
    }

    /// Sets the range of the slope, free of units: that of γ·sd(s) for the logistic transition, and
    /// of γ·var(s) for the others. Both ends lie strictly between 0.001 and 100,000.
    pub fn slopes(mut self, slopes: RangeInclusive<f64>) -> Self {
        self.slopes = slopes;
        self
    }

    option_methods!();

    /// Estimates the model.
    ///
    /// # Errors
    /// If a value is not finite, an option is out of its range, the series has no more rows after
    /// its lags than the model has parameters, it is fitted exactly, or the driver does not tell
    /// the regimes apart.
    pub fn fit(&self, y: &[f64]) -> Result<ThresholdFit> {
        check::between("the trim", self.options.trim, 0.0, 0.5)?;
        check::between("the smallest slope", *self.slopes.start(), 1e-3, 1e5)?;
        check::between("the largest slope", *self.slopes.end(), 1e-3, 1e5)?;
        if self.slopes.is_empty() {
            return Err(Error::invalid(
                "the range of slopes",
                format!("{:?}", self.slopes),
                "non-empty",
            ));
        }
        let sample =
            Sample::new(&self.options, y, &|width| 2 * width + self.transition.thresholds() + 3)?;
        let basis = sample.linear.basis();
        let mut best = None::<Optimum>;
        for delay in sample.delays.clone() {
            let (driver, scale) = sample.driver(delay)?;
            let driver = scale.standardize(&driver);
            let bounds = self.bounds(&driver);
            let found =
                Profile::new(self.transition, &basis, &sample.residuals, &driver).minimize(&bounds);
            if let Some(mut found) = found
                .filter(|found| best.as_ref().is_none_or(|best| found.value < best.found.value))
            {
                found.x[1..].sort_by(f64::total_cmp);
                best = Some(Optimum { delay, driver, scale, bounds, found });
            }
        }
        self.estimate(&sample, &best.ok_or_else(inseparable)?)
    }

    fn bounds(&self, driver: &[f64]) -> Bounds {
        let mut sorted = driver.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let [low, high] = [self.options.trim, 1.0 - self.options.trim]
            .map(|share| vector::quantile(&sorted, share));
        let mut bounds = Bounds::uniform(1 + self.transition.thresholds(), low, high);
        (bounds.lower[0], bounds.upper[0]) = (self.slopes.start().ln(), self.slopes.end().ln());
        bounds
    }

    fn estimate(&self, sample: &Sample<'_>, optimum: &Optimum) -> Result<ThresholdFit> {
        let Optimum { driver, scale, found, .. } = optimum;
        let (n, m, x) = (sample.nobs(), sample.width(), &found.x);
        let curve = self.transition.curve(x[0].exp(), &x[1..]);
        let weights: Vec<f64> = driver.iter().map(|s| curve.weight::<false>(*s)).collect();
        let linear = |t: usize, j: usize| {
            sample.regressors[(t, j % m)] * if j < m { 1.0 - weights[t] } else { weights[t] }
        };
        let mut residuals = sample.response.clone();
        let coefficients = Qr::new(DMatrix::from_fn(n, 2 * m, linear))
            .map_err(|_| inseparable())?
            .regress(&mut residuals);
        sample.check_residuals("the model", &residuals)?;
        let sum_of_squares = vector::sum_squares(&residuals);

        let (low, mut values) = sample.regime(&coefficients[..m], sum_of_squares / n as f64);
        let (high, natural) = sample.regime(&coefficients[m..], sum_of_squares / n as f64);
        let (slope, variance) =
            (curve.slope / scale.std_dev.powi(self.transition.degree()), low.variance());
        let thresholds: Vec<f64> = x[1..].iter().map(|c| scale.mean + scale.std_dev * c).collect();
        values.extend(
            natural.into_iter().chain([slope]).chain(thresholds.iter().copied()).chain([variance]),
        );
        let own: &[&str] = if x.len() == 2 {
            &["slope", "threshold"]
        } else {
            &["slope", "threshold1", "threshold2"]
        };
        let own = own.iter().chain(&["variance"]).map(|name| (*name).to_owned());
        let names: Vec<String> = sample.names(0).chain(sample.names(1)).chain(own).collect();

        let mut warnings = Vec::from_iter(
            (!found.converged).then_some(Warning::NotConverged { iterations: found.iterations }),
        );
        let is_free =
            |j: usize| j.checked_sub(2 * m).is_none_or(|i| i == x.len() || optimum.is_interior(i));
        let fixed = (0..names.len()).filter(|&j| !is_free(j));
        warnings.extend(fixed.map(|j| Warning::OnBoundary { parameter: names[j].clone() }));

        // The last coordinate is the logarithm of the variance, which is independent of the others.
        let last = 2 * m + x.len();
        let contrast = |t: usize| {
            (0..m)
                .map(|j| sample.regressors[(t, j)] * (coefficients[m + j] - coefficients[j]))
                .sum::<f64>()
        };
        let derivatives = DMatrix::from_fn(n, last, |t, j| match j.checked_sub(2 * m) {
            None => linear(t, j),
            Some(i) => contrast(t) * curve.derivatives(driver[t], weights[t])[i],
        });
        let precision = (n - last) as f64 / sum_of_squares;
        let information =
            DMatrix::from_fn(last + 1, last + 1, |i, j| match (i == last, j == last) {
                (false, false) => {
                    precision * vector::dot(column(&derivatives, i), column(&derivatives, j))
                }
                (true, true) => 0.5 * n as f64,
                _ => 0.0,
            });
        let mut jacobian = DMatrix::from_diagonal_element(last + 1, last + 1, scale.std_dev);
        [0, m].into_iter().for_each(|first| {
            jacobian.view_mut((first, first), (m, m)).copy_from(&sample.jacobian())
        });
        (jacobian[(2 * m, 2 * m)], jacobian[(last, last)]) = (slope, variance);
        let inverse = InverseInformation::new(&information, &is_free).mapped(&jacobian);
        let covariance = Some(inverse.covariance(&names, &mut warnings));

        let process = ThresholdProcess::smooth(&[low, high], self.transition, slope, &thresholds)?;
        ThresholdFit::new(
            sample,
            process,
            Estimation { names, values, covariance, warnings, delay: optimum.delay },
        )
    }
}

implement!(Star: Specification<[f64]> => ThresholdFit);

impl Optimum {
    /// Whether a coordinate is inside its range. Two thresholds that meet are at the edge of theirs.
    fn is_interior(&self, i: usize) -> bool {
        let x = &self.found.x;
        let have_met = i > 0 && x.len() == 3 && x[2] - x[1] < 1e-3;
        self.bounds.lower[i] < x[i] && x[i] < self.bounds.upper[i] && !have_met
    }
}

fn inseparable() -> Error {
    Error::degenerate("at no slope and threshold do the two regimes have independent regressors")
}
