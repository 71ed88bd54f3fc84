//! Smooth-transition autoregressions.

use std::ops::RangeInclusive;

use nalgebra::DMatrix;

use super::fit::Estimation;
use super::options::{Options, option_methods, resolve, threshold_names};
use super::profile::Profile;
use super::restricted::{Blend, Restricted};
use super::sample::Sample;
use super::{ThresholdFit, ThresholdProcess, Transition};
use crate::inference::{Controls, Given, InverseInformation, control_methods};
use crate::model::implement;
use crate::numeric::least_squares::column;
use crate::numeric::optimize::{Bounds, Minimum, Multistart, SearchEnd};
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
/// [`fix`](Self::fix) takes any name of [`ThresholdFit::estimates`]. A fixed slope or threshold is
/// in the units of the driver, and may lie outside its range. Only starting values for those two
/// have an effect, since the rest follows from them.
///
/// ```
/// use lagwise::threshold::{Regime, Star, ThresholdProcess, Transition};
///
/// let regimes = [Regime::new(1.5, &[0.8], 0.25), Regime::new(-1.5, &[0.3], 0.25)];
/// let y = ThresholdProcess::smooth(&regimes, Transition::Logistic, 4.0, &[0.0])?.simulate(800, 1)?;
///
/// let fit = Star::new(1).fit(&y)?;
/// assert!(fit.estimates().named("slope")?.interval(0.999)?.contains(4.0));
/// assert_eq!(Star::new(1).fix("threshold", 0.0).fit(&y)?.process().thresholds(), [0.0]);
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
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) controls: Controls,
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
            controls: Controls::default(),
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
    control_methods!();

    /// Estimates the model.
    ///
    /// # Errors
    /// If a value is not finite, an option or a fixed value is out of its range, the series has no more rows after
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
        let own = ["slope".into()].into_iter().chain(threshold_names(self.transition.thresholds()));
        let names: Vec<String> =
            sample.names(0).chain(sample.names(1)).chain(own).chain(["variance".into()]).collect();
        let (given, m) = (resolve(&self.controls, &names)?, sample.width());
        let regimes = [0, m].map(|first| Restricted::new(&sample, &given.fixed[first..][..m]));
        let restricted = regimes.iter().any(|regime| regime.free() < m).then_some(&regimes);

        let (basis, mut optima) = (sample.linear.basis(), Multistart::new());
        for delay in sample.delays.clone() {
            let (driver, scale) = sample.driver(delay)?;
            let driver = scale.standardize(&driver);
            let bounds = self.bounds(&driver, &self.coordinates(&given.fixed[2 * m..], scale));
            let mut profile =
                Profile::new(self.transition, &basis, &sample.residuals, &driver, restricted);
            let starts = match given_start(&self.coordinates(&given.start[2 * m..], scale), &bounds)
            {
                Some(start) => vec![start],
                None => profile.starts(&bounds),
            };
            optima.offer(profile.minimize(&starts, &bounds).map(|mut found| {
                found.x[1..].sort_by(f64::total_cmp);
                Optimum { delay, driver, scale, bounds, found }
            }));
        }
        let best = optima.into_best().map_err(|_| inseparable())?;
        self.estimate(&sample, &regimes, names, given, &best)
    }

    /// The coordinates of the search, from a slope and thresholds in the units of the driver.
    fn coordinates(&self, natural: &[Option<f64>], scale: Scale) -> Vec<Option<f64>> {
        let log_unit = f64::from(self.transition.degree()) * scale.std_dev.ln();
        let thresholds = natural[1..=self.transition.thresholds()].iter();
        let thresholds = thresholds.map(|c| c.map(|c| (c - scale.mean) / scale.std_dev));
        [natural[0].map(|slope| slope.ln() + log_unit)].into_iter().chain(thresholds).collect()
    }

    fn bounds(&self, driver: &[f64], fixed: &[Option<f64>]) -> Bounds {
        let mut sorted = driver.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let [low, high] = [self.options.trim, 1.0 - self.options.trim]
            .map(|share| vector::quantile(&sorted, share));
        let mut bounds = Bounds::uniform(fixed.len(), low, high);
        (bounds.lower[0], bounds.upper[0]) = (self.slopes.start().ln(), self.slopes.end().ln());
        // A free threshold stays on its own side of a fixed one.
        match fixed {
            [_, Some(first), None] => {
                (bounds.lower[2], bounds.upper[2]) = (low.max(*first), high.max(*first))
            }
            [_, None, Some(last)] => {
                (bounds.lower[1], bounds.upper[1]) = (low.min(*last), high.min(*last))
            }
            _ => {}
        }
        for (i, value) in fixed.iter().enumerate() {
            if let Some(value) = *value {
                (bounds.lower[i], bounds.upper[i]) = (value, value);
            }
        }
        bounds
    }

    fn estimate(
        &self,
        sample: &Sample<'_>,
        regimes: &[Restricted; 2],
        names: Vec<String>,
        Given { fixed, .. }: Given,
        optimum: &Optimum,
    ) -> Result<ThresholdFit> {
        let Optimum { driver, scale, found, .. } = optimum;
        let (n, m, x) = (sample.nobs(), sample.width(), &found.x);
        let (slope_at, variance_at) = (2 * m, 2 * m + x.len());
        let curve = self.transition.curve(x[0].exp(), &x[1..]);
        let weights: Vec<f64> = driver.iter().map(|s| curve.weight::<false>(*s)).collect();
        let blend = Blend::new(regimes, &weights).ok_or_else(inseparable)?;
        sample.check_residuals("the model", &blend.residuals)?;
        let sum_of_squares = vector::sum_squares(&blend.residuals);

        let (low, high) = blend.coefficients.split_at(regimes[0].free());
        let mut values = sample.natural(&regimes[0].coefficients(low));
        values.extend(sample.natural(&regimes[1].coefficients(high)));
        values.push(curve.slope / scale.std_dev.powi(self.transition.degree()));
        values.extend(x[1..].iter().map(|c| scale.mean + scale.std_dev * c));
        values.push(sum_of_squares / n as f64 * sample.unit * sample.unit);
        values.iter_mut().zip(&fixed).for_each(|(value, fixed)| *value = fixed.unwrap_or(*value));
        // Rounding may have put a threshold that met a fixed one just beyond it.
        values[slope_at + 1..variance_at].sort_by(f64::total_cmp);

        let mut warnings = Vec::from_iter(Warning::unless_converged(found));
        let estimated = || (0..x.len()).filter(|i| fixed[slope_at + i].is_none());
        let at_edge = estimated().filter(|&i| !optimum.is_interior(i));
        warnings.extend(
            at_edge.map(|i| Warning::OnBoundary { parameter: names[slope_at + i].clone() }),
        );

        // The information is of the free coefficients, the coordinates of the search, and last the
        // logarithm of the variance, which is independent of the others.
        let (linear, last) = (blend.coefficients.len(), blend.coefficients.len() + x.len());
        let regressors = Blend::regressors(regimes, &weights);
        let derivatives = DMatrix::from_fn(n, last, |t, j| match j.checked_sub(linear) {
            None => regressors[(t, j)],
            Some(i) => blend.contrast[t] * curve.derivatives(driver[t], weights[t])[i],
        });
        let precision = match fixed[variance_at] {
            Some(variance) => sample.unit / variance * sample.unit,
            None => (n - linear - estimated().count()) as f64 / sum_of_squares,
        };
        let information =
            DMatrix::from_fn(last + 1, last + 1, |i, j| match (i == last, j == last) {
                (false, false) => {
                    precision * vector::dot(column(&derivatives, i), column(&derivatives, j))
                }
                (true, true) => 0.5 * n as f64,
                _ => 0.0,
            });
        let mut jacobian = DMatrix::zeros(values.len(), last + 1);
        for (regime, corner) in regimes.iter().zip([(0, 0), (m, low.len())]) {
            let block = sample.jacobian() * &regime.basis;
            jacobian.view_mut(corner, block.shape()).copy_from(&block);
        }
        for at in slope_at..=variance_at {
            let is_logarithm = at == slope_at || at == variance_at;
            jacobian[(at, linear + at - slope_at)] =
                if is_logarithm { values[at] } else { scale.std_dev };
        }
        (0..fixed.len())
            .filter(|&at| fixed[at].is_some())
            .for_each(|at| jacobian.row_mut(at).fill(0.0));
        let is_free = |j: usize| j < linear || j == last || optimum.is_interior(j - linear);
        let inverse = InverseInformation::new(&information, &is_free).mapped(&jacobian);
        let covariance = inverse.covariance(&names, &mut warnings);

        let regimes = [0, m].map(|first| sample.regime(&values[first..][..m], values[variance_at]));
        let (slope, thresholds) = (values[slope_at], &values[slope_at + 1..variance_at]);
        let process = ThresholdProcess::smooth(&regimes, self.transition, slope, thresholds)?;
        let delay = optimum.delay;
        ThresholdFit::new(
            sample,
            process,
            Estimation { names, values, covariance, fixed, warnings, delay },
        )
    }
}

implement!(Star: Specification<[f64]> => ThresholdFit);

/// The user's start, if there is one. The coordinates that it lacks are spread over their ranges.
fn given_start(given: &[Option<f64>], bounds: &Bounds) -> Option<Vec<f64>> {
    let usual = |i: usize| {
        let share = if i == 0 { 0.5 } else { i as f64 / given.len() as f64 };
        bounds.lower[i] + share * (bounds.upper[i] - bounds.lower[i])
    };
    let start = given.iter().enumerate().map(|(i, given)| given.unwrap_or(usual(i)));
    given.iter().any(Option::is_some).then(|| start.collect())
}

impl SearchEnd for Optimum {
    fn value(&self) -> f64 {
        self.found.value
    }

    fn converged(&self) -> bool {
        self.found.converged
    }
}

impl Optimum {
    /// Whether a coordinate is inside its range. Two thresholds that meet are at the edge of theirs.
    fn is_interior(&self, i: usize) -> bool {
        /// What a start on the edge may be off by, after its change of units.
        const ROUNDING: f64 = 1e-9;
        let x = &self.found.x;
        let have_met = i > 0 && x.len() == 3 && x[2] - x[1] < 1e-3;
        self.bounds.lower[i] + ROUNDING < x[i]
            && x[i] < self.bounds.upper[i] - ROUNDING
            && !have_met
    }
}

fn inseparable() -> Error {
    Error::degenerate("at no slope and threshold do the two regimes have independent regressors")
}
