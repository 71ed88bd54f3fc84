//! The likelihood along the trend's variance, whose peaks start the search.

use super::likelihood::Likelihood;

/// A peak of the grid is climbed if its log-likelihood is within this much of the highest.
const GRID_REACH: f64 = 8.0;

/// A log-likelihood, and the variances that have it.
pub(super) struct GridPoint {
    pub(super) log_likelihood: f64,
    pub(super) variances: Vec<f64>,
}

/// The likelihood along the trend's variance, with the other two in a given ratio, each time at the
/// best scale.
///
/// A trend of order d follows the series up to the frequency ω if its variance is ω²ᵈ times the
/// spectrum of the rest. The grid takes ln ω in steps of about `spacing`, from well under one cycle
/// in the sample to the highest frequency. Near zero, the seasonal has 1/s² of its variance.
pub(super) fn grid(
    likelihood: &Likelihood<'_>,
    irregular: f64,
    seasonal: f64,
    spacing: f64,
) -> Vec<GridPoint> {
    let (layout, orders) = (&likelihood.layout, likelihood.layout.orders);
    let power = 2 * orders.trend as i32;
    let slow = irregular + seasonal / (orders.period as f64).powi(2);
    let lowest = slow * (2.0 / likelihood.len() as f64).min(0.5).powi(power);
    let range = (irregular + seasonal) * 2f64.powi(power) / lowest;
    let steps =
        if power > 0 { (range.ln() / (spacing * f64::from(power))).ceil() as usize } else { 0 };
    let point = |step: usize| {
        let trend = (power > 0).then(|| lowest * range.powf(step as f64 / steps as f64));
        let ratios = [irregular].into_iter().chain(trend).chain([seasonal]);
        let ratios: Vec<f64> = ratios.take(layout.len()).collect();
        let gls = likelihood.evaluate(&layout.point(&ratios))?;
        let variances = ratios.iter().map(|ratio| ratio * gls.scale()).collect();
        Some(GridPoint { log_likelihood: gls.log_likelihood(gls.scale()), variances })
    };
    (0..=steps).filter_map(point).collect()
}

pub(super) fn highest(grid: &[GridPoint]) -> f64 {
    grid.iter().fold(f64::NEG_INFINITY, |top, point| point.log_likelihood.max(top))
}

/// The variances at the local maxima that come near the highest.
pub(super) fn peaks(grid: Vec<GridPoint>) -> Vec<Vec<f64>> {
    let top = highest(&grid);
    let is_peak = |&i: &usize| {
        let neighbours = &grid[i.saturating_sub(1)..grid.len().min(i + 2)];
        grid[i].log_likelihood > top - GRID_REACH
            && neighbours.iter().all(|other| other.log_likelihood <= grid[i].log_likelihood)
    };
    (0..grid.len()).filter(is_peak).map(|i| grid[i].variances.clone()).collect()
}
