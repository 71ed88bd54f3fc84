//! Forecasts by simulation.

use super::{Driver, ThresholdFilter};
use crate::numeric::{check, random::Random, scale::Scale};
use crate::stored::Version;
use crate::{Forecast, Result};

/// Where the shocks of simulated paths come from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Shocks {
    /// The normal distribution. Paths come in pairs with opposite shocks, which steadies the mean.
    #[default]
    Normal,
    /// The standardized residuals less their mean, drawn with replacement. They keep any skewness
    /// and heavy tails.
    Residuals,
}

/// The simulated paths behind a forecast: by default 10,000, with normal shocks, from seed 0.
///
/// ```
/// use lagwise::threshold::{Paths, Regime, Shocks, ThresholdProcess};
///
/// let regimes = [Regime::new(0.5, &[0.8], 1.0), Regime::new(0.0, &[0.2], 4.0)];
/// let process = ThresholdProcess::new(&regimes, &[1.0])?;
/// let filter = process.filter(&process.simulate(300, 1)?)?;
/// let forecast = filter.forecast_by(12, &Paths::new(2000, 7).shocks(Shocks::Residuals))?;
/// assert!(forecast.interval(0.9)?[11].contains(1.0));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Paths {
    version: Version,
    count: usize,
    seed: u64,
    shocks: Shocks,
    outside: Option<Vec<f64>>,
}

impl Default for Paths {
    fn default() -> Self {
        Self::new(10_000, 0)
    }
}

impl Paths {
    /// Simulates `count` paths from `seed`.
    pub fn new(count: usize, seed: u64) -> Self {
        Self { version: Version, count, seed, shocks: Shocks::Normal, outside: None }
    }

    /// Sets where the shocks come from.
    pub fn shocks(mut self, shocks: Shocks) -> Self {
        self.shocks = shocks;
        self
    }

    /// Sets the future values of an outside driver, one for each step.
    pub fn outside(mut self, future: &[f64]) -> Self {
        self.outside = Some(future.to_vec());
        self
    }

    pub(super) fn forecast(&self, filter: &ThresholdFilter, horizon: usize) -> Result<Forecast> {
        check::horizon(horizon)?;
        check::count("the number of paths", self.count, 20, check::MAX_REPLICATIONS)?;
        check::elements("the number of paths times the horizon", &[self.count, horizon])?;
        let process = filter.process();
        let is_known = process.driver() == Driver::Outside
            && self.outside.is_none()
            && horizon <= process.delay();
        let future = match is_known {
            true => &[],
            false => process.check_outside(
                "the future of the outside variable",
                horizon,
                self.outside.as_deref(),
            )?,
        };
        let outside = [&filter.outside, future].concat();
        let residuals = filter.standardized_residuals();
        let pool = match self.shocks {
            Shocks::Normal => None,
            Shocks::Residuals => {
                Some(Scale::varying("the series of residuals", residuals)?.centre(residuals))
            }
        };

        let (len, memory) = (filter.y.len(), process.memory());
        let (mut random, mut shocks) = (Random::new(self.seed), vec![0.0; horizon]);
        let mut steps: Vec<Vec<f64>> =
            (0..horizon).map(|_| Vec::with_capacity(self.count)).collect();
        let mut path = filter.y[len - memory..].to_vec();
        for index in 0..self.count {
            path.truncate(memory);
            for (step, (shock, draws)) in shocks.iter_mut().zip(&mut steps).enumerate() {
                *shock = match &pool {
                    Some(pool) => pool[random.index(pool.len())],
                    None if index % 2 == 0 => random.normal(),
                    None => -*shock,
                };
                let next = process.step(&path, process.drive(&path, len + step, &outside));
                let value = next.mean + next.variance.sqrt() * *shock;
                path.push(value);
                draws.push(value);
            }
        }
        Forecast::from_draws(steps)
    }
}
