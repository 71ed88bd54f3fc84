//! The conditional sum of squares, with the values before the sample set to zero.

use std::ops::Range;

use nalgebra::DMatrix;

use super::search::Analytic;
use super::shape::ArfimaShape;
use crate::long_memory::fractional::{Convolver, harmonic, weights};
use crate::numeric::polynomial::integrate;
use crate::numeric::{optimize::Curvature, vector};

/// (k/2) ln Σ εₜ² over k periods, where ε = θ(B)⁻¹φ(B)(1 − B)ᵈx draws on all earlier periods.
pub(crate) struct Css {
    series: Convolver,
    /// Convolves with ln(1 − B), the derivative of (1 − B)ᵈ by d.
    logarithm: Convolver,
    /// The periods in the sum.
    pub(crate) periods: Range<usize>,
}

/// The residuals of the periods in the sum, and their derivatives by d, φ and θ.
pub(crate) struct Residuals {
    pub(crate) values: Vec<f64>,
    pub(crate) slopes: Vec<Vec<f64>>,
}

impl Css {
    /// Over the whole of `x`, whose mean is taken to be zero.
    pub(crate) fn new(x: &[f64]) -> Self {
        let logarithm: Vec<f64> = harmonic(x.len()).iter().map(|weight| -weight).collect();
        Self {
            series: Convolver::new(x),
            logarithm: Convolver::new(&logarithm),
            periods: 0..x.len(),
        }
    }

    /// The residuals from the first period to the last one in the sum.
    pub(crate) fn errors(&mut self, shape: &ArfimaShape) -> Vec<f64> {
        let mut differenced = weights(shape.d, self.periods.end);
        self.series.apply(&mut differenced);
        shape.remove_arma(&differenced)
    }

    pub(crate) fn residuals(&mut self, shape: &ArfimaShape) -> Residuals {
        let (Range { start, end }, values) = (self.periods.clone(), self.errors(shape));
        let mut by_d = values.clone();
        self.logarithm.apply(&mut by_d);
        let mut slopes = vec![by_d.split_off(start)];
        for polynomial in [shape.ar_polynomial(), shape.ma_polynomial()] {
            let order = polynomial.len() - 1;
            if order > 0 {
                let mut padded = vec![0.0; order + end];
                vector::axpy(-1.0, &values, &mut padded[order..]);
                integrate(&polynomial, &mut padded, 0);
                slopes.extend((1..=order).map(|lag| padded[order - lag..][start..end].to_vec()));
            }
        }
        Residuals { values: values[start..].to_vec(), slopes }
    }
}

impl Analytic for Css {
    const CURVATURE: Curvature = Curvature::Updated;

    /// The curvature is Gauss-Newton's.
    fn at(
        &mut self,
        shape: &ArfimaShape,
        gradient: &mut [f64],
        curvature: &mut DMatrix<f64>,
    ) -> f64 {
        let Residuals { values, slopes } = self.residuals(shape);
        let count = values.len() as f64;
        let variance = vector::sum_squares(&values) / count;
        for (a, slope) in slopes.iter().enumerate() {
            gradient[a] = vector::dot(slope, &values) / variance;
            for b in 0..=a {
                curvature[(a, b)] = vector::dot(slope, &slopes[b]) / variance;
                curvature[(b, a)] = curvature[(a, b)];
            }
        }
        0.5 * count * variance.ln()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::super::coordinates::{Coordinates, Order};
    use super::super::search::Objective;
    use super::*;
    use crate::numeric::{derivative, random::Random};

    #[test]
    fn the_gradient_in_the_angles_matches_differences() {
        let mut css = Css::new(&Random::new(1).normals(200));
        css.periods = 50..170;
        let (order, at) = (Order { p: 2, q: 3 }, [0.5, 0.4, -0.3, 0.1, 0.5, 0.2]);
        let held = Coordinates::new(order, vec![None, None, None, None, Some(-0.5), None]);
        for coordinates in [Coordinates::free(order), held] {
            let mut gradient = [0.0; 6];
            css.expand(&coordinates, &at, &mut gradient, None);
            let mut value = |x: &[f64]| css.expand(&coordinates, x, &mut [0.0; 6], None);
            let slopes = derivative::gradient(&mut value, &at);
            for i in (0..6).filter(|&i| !coordinates.is_fixed(i)) {
                assert_relative_eq!(gradient[i], slopes[i], epsilon = 1e-6);
            }
        }
    }
}
