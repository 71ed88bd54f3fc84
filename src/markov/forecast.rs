//! Forecasts of a switching autoregression.
//!
//! Given the current regime, the next one is independent of the past. So the mean and covariance of
//! the last p values *in each regime* follow a closed recursion, and the moments of the forecast are
//! exact without a sum over paths.

use super::{Form, MarkovProcess};
use crate::inference::MixtureComponent;
use crate::{Forecast, Result};

/// The paths that end in one regime, and the moments along them of the values that the lags act on.
#[derive(Debug, Clone)]
pub(super) struct Component {
    regime: usize,
    weight: f64,
    /// Of the last p values, newest first.
    mean: Vec<f64>,
    /// p × p.
    covariance: Vec<f64>,
}

impl Component {
    pub(super) fn known(regime: usize, weight: f64, recent: Vec<f64>) -> Self {
        Self { regime, weight, covariance: vec![0.0; recent.len().pow(2)], mean: recent }
    }

    /// The component one period later in `regime`, and the distribution of its new observation.
    fn advance(
        &self,
        process: &MarkovProcess,
        regime: usize,
        offset: f64,
    ) -> (Self, MixtureComponent) {
        let p = self.mean.len();
        let echo = |values: &[f64]| {
            (0..p).map(|lag| process.ar()[(regime, lag)] * values[lag]).sum::<f64>()
        };
        let cross: Vec<f64> = (0..p).map(|lag| echo(&self.covariance[lag * p..])).collect();
        let (deviation, variance) =
            (echo(&self.mean), echo(&cross).max(0.0) + process.variances()[regime]);
        let newest = if process.form() == Form::Intercept { offset + deviation } else { deviation };
        let mean = std::iter::once(newest).chain(self.mean.iter().copied()).take(p).collect();
        let covariance = (0..p * p).map(|at| match (at / p, at % p) {
            (0, 0) => variance,
            (0, lag) | (lag, 0) => cross[lag - 1],
            (i, j) => self.covariance[(i - 1) * p + j - 1],
        });
        let weight = self.weight * process.chain().row(self.regime)[regime];
        let observation =
            MixtureComponent { weight, mean: offset + deviation, std_dev: variance.sqrt() };
        (Self { regime, weight, mean, covariance: covariance.collect() }, observation)
    }

    /// Pools the paths of `other` with its own.
    fn merge(mut self, other: Self) -> Self {
        let p = self.mean.len();
        self.weight += other.weight;
        let share = other.weight / self.weight;
        let gap: Vec<f64> =
            other.mean.iter().zip(&self.mean).map(|(theirs, ours)| theirs - ours).collect();
        self.mean.iter_mut().zip(&gap).for_each(|(mean, gap)| *mean += share * gap);
        for (at, (ours, theirs)) in self.covariance.iter_mut().zip(&other.covariance).enumerate() {
            *ours += share * (theirs - *ours + (1.0 - share) * gap[at / p] * gap[at % p]);
        }
        self
    }
}

/// `offsets` has the level plus x′β of each regime, step after step.
pub(super) fn forecast(
    process: &MarkovProcess,
    mut components: Vec<Component>,
    offsets: &[f64],
) -> Result<Forecast> {
    let k = process.levels().len();
    let mut steps = Vec::with_capacity(offsets.len() / k);
    for offsets in offsets.chunks_exact(k) {
        let mut mixture = Vec::new();
        let mut pooled = |regime: usize| {
            let moved = components
                .iter()
                .map(|component| component.advance(process, regime, offsets[regime]));
            let possible =
                moved.filter(|(next, _)| next.weight > 0.0).map(|(next, observation)| {
                    mixture.push(observation);
                    next
                });
            possible.reduce(Component::merge)
        };
        components = (0..k).filter_map(&mut pooled).collect();
        // Rows of the chain may be off by their tolerance, which a long horizon would compound.
        let total: f64 = components.iter().map(|component| component.weight).sum();
        components.iter_mut().for_each(|component| component.weight /= total);
        mixture.iter_mut().for_each(|part| part.weight /= total);
        steps.push(mixture);
    }
    Forecast::from_mixtures(steps)
}
