//! Numerical derivatives by central differences, for arguments scaled to order one.

use nalgebra::DMatrix;

/// The Jacobian of a function that writes `outputs` values: one row an output. Given an analytic
/// gradient, it is the Hessian.
pub(crate) fn jacobian(
    function: &mut dyn FnMut(&[f64], &mut [f64]),
    x: &[f64],
    outputs: usize,
) -> DMatrix<f64> {
    let mut point = x.to_vec();
    let (mut above, mut below) = (vec![0.0; outputs], vec![0.0; outputs]);
    let mut jacobian = DMatrix::zeros(outputs, x.len());
    for j in 0..x.len() {
        // The cube root of the machine epsilon balances truncation against rounding.
        let step = 6e-6 * x[j].abs().max(0.1);
        point[j] = x[j] + step;
        function(&point, &mut above);
        point[j] = x[j] - step;
        function(&point, &mut below);
        point[j] = x[j];
        (0..outputs).for_each(|i| jacobian[(i, j)] = (above[i] - below[i]) / (2.0 * step));
    }
    jacobian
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
}
