//! The Levinson-Durbin recursion, and the map between autoregressive coefficients and partial
//! autocorrelations. Coefficients are φ in 1 − φ₁B − … − φₚBᵖ.

use super::dual::{Real, keep_rounds_apart};

/// The Yule-Walker solutions of all orders up to p.
#[derive(Debug, Clone)]
pub(crate) struct Levinson {
    /// The partial autocorrelations at lags 1 … p.
    pub(crate) partials: Vec<f64>,
    /// The innovation variances of orders 0 … p.
    pub(crate) variances: Vec<f64>,
}

/// Solves from the autocovariances at lags 0 … p. `None` unless they are positive definite.
pub(crate) fn solve(autocovariances: &[f64]) -> Option<Levinson> {
    let mut variance = *autocovariances.first().filter(|&&c| c > 0.0)?;
    let (mut ar, mut partials, mut variances) = (Vec::new(), Vec::new(), vec![variance]);
    for lag in 1..autocovariances.len() {
        let earlier = autocovariances[1..lag].iter().rev().zip(&ar);
        let partial = (autocovariances[lag] - earlier.map(|(c, a)| c * a).sum::<f64>()) / variance;
        variance *= 1.0 - partial * partial;
        if !(variance > 0.0) {
            return None;
        }
        ar.push(partial);
        step_up(&mut ar, lag - 1);
        partials.push(partial);
        variances.push(variance);
    }
    Some(Levinson { partials, variances })
}

/// Levinson's step from the coefficients `ar[..k]` and the partial autocorrelation `ar[k]`.
#[inline(always)]
pub(crate) fn step_up<T: Real>(ar: &mut [T], k: usize) {
    let partial = ar[k];
    for j in 0..k.div_ceil(2) {
        let (low, high) = (ar[j], ar[k - 1 - j]);
        ar[j] = low - partial * high;
        ar[k - 1 - j] = high - partial * low;
        keep_rounds_apart::<T>();
    }
}

/// Undoes [`step_up`], and returns the factor by which the innovation variance grows.
#[inline(always)]
pub(crate) fn step_down<T: Real>(ar: &mut [T], k: usize) -> T {
    let partial = ar[k];
    let growth = ((T::constant(1.0) - partial) * (T::constant(1.0) + partial)).recip();
    for j in 0..k.div_ceil(2) {
        let (low, high) = (ar[j], ar[k - 1 - j]);
        ar[j] = growth * (low + partial * high);
        ar[k - 1 - j] = growth * (high + partial * low);
        keep_rounds_apart::<T>();
    }
    growth
}

/// The coefficients with these partial autocorrelations: stationary if all lie in (−1, 1).
pub(crate) fn from_partials(partials: &[f64]) -> Vec<f64> {
    let mut ar = partials.to_vec();
    (0..ar.len()).for_each(|k| step_up(&mut ar, k));
    ar
}

/// The partial autocorrelations by the step-down recursion. `None` unless `ar` is stationary, so
/// this tests stationarity without finding roots.
pub(crate) fn to_partials(ar: &[f64]) -> Option<Vec<f64>> {
    let mut values = ar.to_vec();
    for order in (0..values.len()).rev() {
        // The margin keeps a unit root from passing by rounding.
        if !(values[order].abs() < 1.0 - 1e-14) {
            return None;
        }
        step_down(&mut values, order);
    }
    Some(values)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn the_two_maps_are_inverse_and_refuse_a_unit_root() {
        let partials = [0.9, -0.5, 0.3, 0.1];
        let back = to_partials(&from_partials(&partials)).unwrap();
        assert_relative_eq!(&back[..], &partials[..], epsilon = 1e-14);
        assert!(to_partials(&[0.7, 0.3]).is_none());
    }
}
