//! The Levinson-Durbin recursion, and the map between autoregressive coefficients and partial
//! autocorrelations. Coefficients are φ in 1 − φ₁B − … − φₚBᵖ.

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
        step_up(&mut ar, partial);
        partials.push(partial);
        variances.push(variance);
    }
    Some(Levinson { partials, variances })
}

/// Raises the order of `ar` by one, given the next partial autocorrelation.
pub(crate) fn step_up(ar: &mut Vec<f64>, partial: f64) {
    let order = ar.len();
    for i in 0..order.div_ceil(2) {
        let (front, back) = (ar[i], ar[order - 1 - i]);
        ar[i] = front - partial * back;
        ar[order - 1 - i] = back - partial * front;
    }
    ar.push(partial);
}

/// The coefficients with these partial autocorrelations: stationary if all lie in (−1, 1).
pub(crate) fn from_partials(partials: &[f64]) -> Vec<f64> {
    let mut ar = Vec::with_capacity(partials.len());
    partials.iter().for_each(|&partial| step_up(&mut ar, partial));
    ar
}

/// The partial autocorrelations by the step-down recursion. `None` unless `ar` is stationary, so
/// this tests stationarity without finding roots.
pub(crate) fn to_partials(ar: &[f64]) -> Option<Vec<f64>> {
    let mut values = ar.to_vec();
    for order in (0..values.len()).rev() {
        let partial = values[order];
        // The margin keeps a unit root from passing by rounding.
        if !(partial.abs() < 1.0 - 1e-14) {
            return None;
        }
        let scale = (1.0 - partial * partial).recip();
        for i in 0..order.div_ceil(2) {
            let (front, back) = (values[i], values[order - 1 - i]);
            values[i] = (front + partial * back) * scale;
            values[order - 1 - i] = (back + partial * front) * scale;
        }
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
