//! Forecasts by simulation.

use super::{Driver, ThresholdFilter};
use crate::numeric::{check, random::Random, scale::Scale};
use crate::{Forecast, Interval, Paths, Result, Warning};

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
    let forecast = Forecast::from_draws((0..horizon).map(at).collect())?;
    let runaway = filter.range.and_then(|range| runaway(&forecast, range));
    Ok(forecast.with_warnings(filter.warnings()).with_warnings(runaway.as_slice()))
}

/// Warns of a forecast that is out of all proportion to the `range` of the data.
fn runaway(forecast: &Forecast, Interval { lower, upper }: Interval) -> Option<Warning> {
    let mut steps = forecast.mean().iter().zip(forecast.std_errors());
    let first = steps
        .position(|(mean, error)| error.max(mean - upper).max(lower - mean) > upper - lower)?;
    let detail =
        format!("from step {} simulated paths run far beyond the range of the data", first + 1);
    Some(Warning::NotStationary { detail })
}
