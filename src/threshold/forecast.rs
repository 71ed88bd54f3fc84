//! Forecasts by simulation.

use super::{Driver, ThresholdFilter};
use crate::numeric::{check, random::Random, scale::Scale};
use crate::{Forecast, Paths, Result};

/// The paths that share a random stream. It is even, so that no pair is split.
const BATCH: usize = 500;

pub(super) fn simulate(
    filter: &ThresholdFilter,
    horizon: usize,
    future: Option<&[f64]>,
    paths: &Paths,
) -> Result<Forecast> {
    paths.check(horizon)?;
    let process = filter.process();
    let is_known =
        process.driver() == Driver::Outside && future.is_none() && horizon <= process.delay();
    let future = match is_known {
        true => &[],
        false => process.check_outside("the future of the outside variable", horizon, future)?,
    };
    let recent = filter.observed.recent(process);
    let outside = [&recent.outside, future].concat();
    let mut pool = None;
    if paths.resamples() {
        let residuals = filter.standardized_residuals();
        check::min_len("the series of residuals", residuals.len(), 2)?;
        pool = Some(Scale::varying("the series of residuals", &residuals)?.centre(&residuals));
    }

    let (n, memory) = (recent.start + recent.values.len(), recent.values.len());
    // A batch holds its draws step after step.
    let batches = paths.run_batches(BATCH, |random: &mut Random, count| {
        let (mut draws, mut shocks) = (vec![0.0; horizon * count], vec![0.0; horizon]);
        let mut path = recent.values.clone();
        for index in 0..count {
            path.truncate(memory);
            for (step, shock) in shocks.iter_mut().enumerate() {
                *shock = match &pool {
                    Some(pool) => pool[random.index(pool.len())],
                    None if index % 2 == 0 => random.normal(),
                    None => -*shock,
                };
                let next = process.step(&path, process.drive(&path, n + step, &outside));
                let value = next.mean + next.variance.sqrt() * *shock;
                path.push(value);
                draws[step * count + index] = value;
            }
        }
        draws
    });
    let at = |step: usize| {
        let parts = batches
            .iter()
            .map(|draws| &draws[step * draws.len() / horizon..][..draws.len() / horizon]);
        parts.collect::<Vec<_>>().concat()
    };
    Ok(Forecast::from_draws((0..horizon).map(at).collect())?.with_warnings(filter.warnings()))
}
