//! Numerical derivatives by differences, for arguments scaled to order one.

use nalgebra::DMatrix;

/// The Jacobian of a function that writes `outputs` values: one row an output.
pub(crate) fn jacobian(
    function: &mut dyn FnMut(&[f64], &mut [f64]),
    x: &[f64],
    outputs: usize,
) -> DMatrix<f64> {
    // The cube root of the machine epsilon balances truncation against rounding.
    let steps: Vec<f64> = x.iter().map(|x| 6e-6 * x.abs().max(0.1)).collect();
    let mut everywhere = |x: &[f64], values: &mut [f64]| {
        function(x, values);
        true
    };
    jacobian_over(&mut everywhere, x, outputs, &steps, Differences::Central)
}

/// Where a function is evaluated, for a derivative at x over a step h.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Differences {
    /// At x ± h.
    Central,
    /// At x and x + h, where h has either sign: half the work, for half the digits.
    OneSided,
}

/// The Jacobian over the given steps. A step of 0 leaves its column zero.
///
/// The function returns whether the point is in its domain. If one end of a step is not, `x` stands
/// in for it, and if neither is, the column is zero.
pub(crate) fn jacobian_over(
    function: &mut dyn FnMut(&[f64], &mut [f64]) -> bool,
    x: &[f64],
    outputs: usize,
    steps: &[f64],
    differences: Differences,
) -> DMatrix<f64> {
    let mut at = |j: usize, offset: f64| {
        let (mut point, mut values) = (x.to_vec(), vec![0.0; outputs]);
        point[j] += offset;
        function(&point, &mut values).then_some((offset, values))
    };
    let (mut jacobian, mut centre) = (DMatrix::zeros(outputs, x.len()), None);
    for (j, &step) in steps.iter().enumerate().filter(|&(_, &step)| step != 0.0) {
        let ahead = at(j, step);
        let behind = (differences == Differences::Central || ahead.is_none()).then(|| at(j, -step));
        let mut ends = ahead.into_iter().chain(behind.flatten());
        let Some((to, high)) = ends.next() else { continue };
        let other = ends.next().or_else(|| centre.get_or_insert_with(|| at(j, 0.0)).clone());
        let Some((from, low)) = other else { continue };
        (0..outputs).for_each(|i| jacobian[(i, j)] = (high[i] - low[i]) / (to - from));
    }
    jacobian
}

/// The symmetric Hessian, by central differences of an exact gradient. See [`jacobian_over`].
pub(crate) fn hessian_of_gradient(
    gradient: &mut dyn FnMut(&[f64], &mut [f64]) -> bool,
    x: &[f64],
    steps: &[f64],
) -> DMatrix<f64> {
    let hessian = jacobian_over(gradient, x, x.len(), steps, Differences::Central);
    (hessian.transpose() + hessian) * 0.5
}

pub(crate) fn gradient(function: &mut dyn FnMut(&[f64]) -> f64, x: &[f64]) -> Vec<f64> {
    jacobian(&mut |x, value| value[0] = function(x), x, 1).as_slice().to_vec()
}

/// The Hessian from k² + k + 1 values of the function.
pub(crate) fn hessian(function: &mut dyn FnMut(&[f64]) -> f64, x: &[f64]) -> DMatrix<f64> {
    let k = x.len();
    let steps: Vec<f64> = x.iter().map(|x| 1e-4 * x.abs().max(0.5)).collect();
    let centre = function(x);
    let mut point = x.to_vec();
    let mut second_difference = |moved: &[usize]| {
        let mut sum = -2.0 * centre;
        for sign in [1.0, -1.0] {
            moved.iter().for_each(|&i| point[i] = x[i] + sign * steps[i]);
            sum += function(&point);
        }
        point.copy_from_slice(x);
        sum
    };
    let own: Vec<f64> = (0..k).map(|i| second_difference(&[i])).collect();
    let mut hessian = DMatrix::zeros(k, k);
    for i in 0..k {
        hessian[(i, i)] = own[i] / (steps[i] * steps[i]);
        for j in 0..i {
            let cross = second_difference(&[i, j]) - own[i] - own[j];
            hessian[(i, j)] = cross / (2.0 * steps[i] * steps[j]);
            hessian[(j, i)] = hessian[(i, j)];
        }
    }
    hessian
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn matches_closed_forms() {
        let mut function = |x: &[f64]| x[0].powi(3) * x[1] + x[1].exp();
        let at = [2.0, 0.0];
        assert_relative_eq!(&gradient(&mut function, &at)[..], &[0.0, 9.0][..], epsilon = 1e-8);
        let expected = nalgebra::dmatrix![0.0, 12.0; 12.0, 1.0];
        assert_relative_eq!(hessian(&mut function, &at), expected, epsilon = 1e-6);
    }

    #[test]
    fn a_step_across_the_edge_of_the_domain_becomes_one_sided() {
        let mut positive = |x: &[f64], values: &mut [f64]| {
            values[0] = 3.0 * x[0] + x[1] * x[1] + x[2];
            x[0] >= 0.0
        };
        for (differences, square) in [(Differences::Central, 2.0), (Differences::OneSided, 2.5)] {
            let found =
                jacobian_over(&mut positive, &[0.0, 1.0, 0.0], 1, &[-0.5, 0.5, 0.0], differences);
            assert_eq!(found.as_slice(), [3.0, square, 0.0]);
        }
    }
}
