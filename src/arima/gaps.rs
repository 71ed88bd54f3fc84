//! The state-space form of ARIMA, for series with missing values (Harvey and Pierse 1984).

use super::innovations::{Gain, too_persistent};
use super::order::ArimaOrder;
use crate::numeric::check;
use crate::numeric::kalman::{Data, Filter, StateSpace, Step, StepKind};
use crate::{Error, Result};

/// The most states. A period costs their square.
const MAX_STATES: usize = 1_000;

/// A filter for `columns` series at unit innovation variance, of which the first has this `mean`
/// after differencing.
///
/// The states are the d + sD lagged levels, oldest first, which start diffuse; then those of the ARMA
/// part, which start stationary; and last the mean.
pub(super) fn filter(
    order: &ArimaOrder,
    coefficients: &[f64],
    mean: f64,
    columns: usize,
) -> Result<Filter> {
    let (ar, ma) = order.expand(coefficients);
    let (levels, size) = (order.lost(), ar.len().max(ma.len() + 1));
    check::at_most("the number of states with missing values", levels + size + 1, MAX_STATES)?;
    let constant = levels + size;

    let mut model = StateSpace { states: constant + 1, ..StateSpace::default() };
    let differencing = order.differencing();
    let lagged = (0..levels).map(|state| (state, -differencing[levels - state]));
    model.loading = lagged.filter(|&(_, weight)| weight != 0.0).collect();
    model.loading.extend([(levels, 1.0), (constant, 1.0)]);
    model.diffuse = (0..levels).collect();

    let shifted = (1..levels).chain(levels + 1..constant);
    model.transition = shifted.map(|state| (state - 1, state, 1.0)).collect();
    if levels > 0 {
        let newest = model.loading.iter().map(|&(state, weight)| (levels - 1, state, weight));
        model.transition.extend(newest);
    }
    let feedback = ar.iter().enumerate().filter(|&(_, &phi)| phi != 0.0);
    model.transition.extend(feedback.map(|(i, &phi)| (levels + i, levels, phi)));
    model.transition.push((constant, constant, 1.0));
    let shock = super::lag::monic(&ma, 1.0);
    model.add_shock(&(levels..).zip(shock.iter().copied()).collect::<Vec<_>>(), 1.0);

    // The gain holds the first row of P, and P = TPT′ + RR′ then gives each diagonal from its far end.
    let gain = Gain::stationary(&ar, &ma).ok_or_else(too_persistent)?;
    let at = |values: &[f64], i: usize| values.get(i).copied().unwrap_or(0.0);
    for offset in 0..size {
        let mut sum = 0.0;
        for (i, j) in (0..size - offset).rev().map(|i| (i, i + offset)) {
            sum += at(&ar, i) * (at(&ar, j) * gain.variance() + at(gain.covariances(), j))
                + at(&ar, j) * at(gain.covariances(), i)
                + at(&shock, i) * at(&shock, j);
            model.start_covariance.push((levels + i, levels + j, sum));
            if offset > 0 {
                model.start_covariance.push((levels + j, levels + i, sum));
            }
        }
    }

    let mut filter = Filter::new(&model, columns);
    filter.set_mean(constant, 0, mean);
    Ok(filter)
}

/// Runs the filter on further periods. `visit` gets the index and the step of each, except those
/// spent on the diffuse start. Returns the index at which that start is over.
pub(super) fn run(
    filter: &mut Filter,
    data: Data<'_>,
    visit: &mut dyn FnMut(usize, &Step<'_>),
) -> Result<usize> {
    let (mut period, mut start) = (0, 0);
    let mut each = |step: Step<'_>| {
        period += 1;
        if step.kind == StepKind::Diffuse {
            start = period;
        } else {
            visit(period - 1, &step);
        }
    };
    filter.run_with(data, &mut each).map_err(|_| too_persistent())?;
    if filter.is_diffuse() {
        let expected = "one that leaves enough values in every season to undo the differencing";
        return Err(Error::invalid("the pattern of missing values", "too sparse", expected));
    }
    Ok(start)
}
