//! Series drawn from a process.

use super::GarchProcess;
use super::options::Startup;
use super::recursion::{MeanEquation, VarianceEquation};
use super::sample::Regressors;
use crate::numeric::{check, levinson, random::Random};
use crate::{Result, Variables};

/// The periods that a simulation discards, beyond the reach of its lags.
pub(crate) const BURN_IN: usize = 500;

/// Both equations between two periods.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct State {
    pub(super) mean: MeanEquation<f64>,
    pub(super) variance: VarianceEquation<f64>,
    /// How many of a period's regressors belong to the mean equation.
    pub(super) regressors: usize,
}

/// What one period came to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outcome {
    pub(crate) value: f64,
    pub(super) error: f64,
    pub(super) variance: f64,
}

impl State {
    /// Moves past the observation `y`.
    #[inline(always)]
    pub(super) fn observe(&mut self, y: f64, row: &[f64]) -> Outcome {
        let period = self.variance.predict(&row[self.regressors..]);
        let error = y - self.mean.predict(period.variance, row);
        self.mean.advance(y, error);
        self.variance.advance(period, error);
        Outcome { value: y, error, variance: period.variance }
    }

    /// Moves past a period whose standardized error is `z`.
    #[inline(always)]
    pub(crate) fn drive(&mut self, z: f64, row: &[f64]) -> Outcome {
        let period = self.variance.predict(&row[self.regressors..]);
        let error = period.variance.sqrt() * z;
        let value = self.mean.predict(period.variance, row) + error;
        self.mean.advance(value, error);
        self.variance.advance(period, error);
        Outcome { value, error, variance: period.variance }
    }
}

impl GarchProcess {
    /// Draws `n` observations, in O(n · lags).
    ///
    /// The recursion starts from the steady state, or from a [`Startup::Fixed`] variance, and runs
    /// for 500 periods beyond its longest lag before the first observation.
    ///
    /// # Errors
    /// If `n` is 0 or above 100 million, the process has regressors, or it explodes.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        self.draw(n, None, seed)
    }

    /// As [`simulate`](Self::simulate), with one observation for each row of `regressors`: those of
    /// the mean equation and then those of the variance equation. The first row also serves the
    /// periods that are discarded.
    ///
    /// # Errors
    /// Also if the regressors are not finite or not as many as their coefficients.
    pub fn simulate_with(&self, regressors: impl Into<Variables>, seed: u64) -> Result<Vec<f64>> {
        let regressors = regressors.into();
        self.draw(regressors.nobs(), Some(&regressors), seed)
    }

    /// The series that the standardized errors `z` drive, with nothing discarded. This is how a
    /// copula or a resampling scheme supplies its own errors.
    ///
    /// # Errors
    /// If a value is not finite, the process has regressors, or it explodes.
    pub fn simulate_from(&self, z: &[f64]) -> Result<Vec<f64>> {
        check::finite("the standardized errors", z)?;
        Regressors::gather(None, &self.layout.numbered_regressors(), z.len())?;
        let mut state = self.resting_state();
        let series: Vec<f64> = z.iter().map(|&z| state.drive(z, &[]).value).collect();
        check::computed("the simulation", &series)?;
        Ok(series)
    }

    fn draw(&self, n: usize, given: Option<&Variables>, seed: u64) -> Result<Vec<f64>> {
        check::count("the length of the simulation", n, 1, check::MAX_ELEMENTS)?;
        let regressors = Regressors::gather(given, &self.regressor_names(given), n)?;
        regressors.check_signs(&self.layout)?;
        let (density, mut random) = (self.innovations.density(), Random::new(seed));
        let mut state = self.resting_state();
        let mut next = |t: usize| state.drive(density.draw(&mut random), regressors.row(t)).value;
        for _ in 0..BURN_IN + self.layout.reach() {
            next(0);
        }
        let series: Vec<f64> = (0..n).map(next).collect();
        check::computed("the simulation", &series)?;
        Ok(series)
    }

    /// The names of `given`, if it has as many columns as the process has regressors.
    pub(super) fn regressor_names(&self, given: Option<&Variables>) -> Vec<String> {
        match given {
            Some(given) if given.width() == self.layout.width() => {
                given.clone().into_regressors().names().to_vec()
            }
            _ => self.layout.numbered_regressors(),
        }
    }

    /// The state in which a simulation starts. A variance with no steady state starts from omega.
    pub(crate) fn resting_state(&self) -> State {
        let variance = match self.startup {
            Startup::Fixed(variance) => variance,
            _ => self.resting_variance().unwrap_or_else(|| {
                let level = if self.layout.terms.logarithmic { 0.0 } else { self.omega() };
                self.volatility().variance(&self.theta[self.layout.after_beta()], level)
            }),
        };
        let level = match levinson::to_partials(self.ar()) {
            Some(_) => self.intercept() / (1.0 - self.ar().iter().sum::<f64>()),
            None => 0.0,
        };
        State {
            mean: MeanEquation::new(&self.layout, &self.theta, &vec![level; self.layout.ar_lags]),
            variance: VarianceEquation::new(&self.layout, &self.theta, variance, false),
            regressors: self.layout.regressors,
        }
    }
}
