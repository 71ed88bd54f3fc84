//! The covariance of estimates, from an information matrix that may be singular.
//!
//! One rule holds in every family: a parameter loses its standard error only if it is held in
//! place, or if it moves along a direction in which the likelihood is flat.

use nalgebra::DMatrix;

use super::Warning;
use crate::numeric::optimize::polytope::{Polytope, unit_diagonal, within};
use crate::numeric::{cholesky::Cholesky, eigen::SymmetricEigen};

/// Below this eigenvalue of the information, scaled to a unit diagonal, a direction counts as flat.
const FLAT: f64 = 1e-8;
/// A parameter is affected if more than this share of its movement is along flat directions.
const AFFECTED: f64 = 0.01;

/// An inverse information matrix, in the form L S L′ that keeps track of the flat directions.
#[derive(Debug, Clone)]
pub(crate) struct InverseInformation {
    /// L: how each parameter (a row) moves along each direction. The flat directions come last.
    loadings: DMatrix<f64>,
    /// S: the covariance along the directions that are not flat.
    spread: DMatrix<f64>,
}

impl InverseInformation {
    /// Inverts over the parameters that are `free`, and takes the others as known.
    pub(crate) fn new(information: &DMatrix<f64>, free: &dyn Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..information.nrows()).filter(|&i| free(i)).collect();
        let size = |i: usize| Some(information[(i, i)].abs().sqrt()).filter(|s| s.is_normal());
        let scales: Vec<f64> = kept.iter().map(|&i| size(i).unwrap_or(1.0)).collect();
        let scaled = DMatrix::from_fn(kept.len(), kept.len(), |i, j| {
            let sum = information[(kept[i], kept[j])] + information[(kept[j], kept[i])];
            0.5 * sum / scales[i] / scales[j]
        });
        let loadings = DMatrix::from_fn(information.nrows(), kept.len(), |i, j| {
            if i == kept[j] { scales[j].recip() } else { 0.0 }
        });
        match Cholesky::with_tolerance(&scaled, 1e-10) {
            Some(factor) => Self { loadings, spread: factor.inverse() },
            None => Self::by_eigenvalues(&scaled, loadings),
        }
    }

    /// Inverts over the directions that keep to the constraints of `region` that bind at `x`.
    pub(crate) fn on_face(information: &DMatrix<f64>, region: &Polytope, x: &[f64]) -> Self {
        let (scales, scaled) = unit_diagonal(information);
        let projection = region.projection(x, &scales);
        let is_pinned = |i: usize| projection[(i, i)] < 1e-12;
        let loadings =
            projection.map_with_location(|i, _, p| if is_pinned(i) { 0.0 } else { p / scales[i] });
        Self::by_eigenvalues(&within(&scaled, &projection), loadings)
    }

    fn by_eigenvalues(scaled: &DMatrix<f64>, loadings: DMatrix<f64>) -> Self {
        // Information that is not finite says nothing in any direction.
        let Ok(SymmetricEigen { values, vectors }) = SymmetricEigen::new(scaled) else {
            return Self { loadings, spread: DMatrix::zeros(0, 0) };
        };
        let curved = values.iter().take_while(|&&value| value > FLAT).count();
        let spread = DMatrix::from_fn(curved, curved, |i, j| f64::from(i == j) / values[i]);
        Self { loadings: loadings * vectors, spread }
    }

    /// The robust form H⁻¹ `outer` H⁻¹, where `outer` is the variance of the score. It comes before
    /// any [`mapped`](Self::mapped).
    pub(crate) fn sandwich(&self, outer: &DMatrix<f64>) -> Self {
        let bread = self.curved() * &self.spread;
        Self { loadings: self.loadings.clone(), spread: bread.transpose() * outer * bread }
    }

    /// The same for functions of the parameters, with a row of derivatives for each.
    pub(crate) fn mapped(&self, jacobian: &DMatrix<f64>) -> Self {
        Self { loadings: jacobian * &self.loadings, spread: self.spread.clone() }
    }

    /// The inverse over the directions that are not flat.
    pub(crate) fn matrix(&self) -> DMatrix<f64> {
        let curved = self.curved();
        let mut matrix = &curved * &self.spread * curved.transpose();
        matrix.fill_upper_triangle_with_lower_triangle();
        matrix
    }

    /// Whether parameter `i` moves in a direction without positive curvature.
    pub(crate) fn is_flat(&self, i: usize) -> bool {
        let row = self.loadings.row(i);
        let largest =
            |skipped: usize| row.iter().skip(skipped).fold(0.0, |max, x| x.abs().max(max));
        largest(self.spread.nrows()) > AFFECTED * largest(0)
    }

    /// The covariance for [`Estimates`](crate::Estimates), with zeros for each parameter that has no
    /// standard error. If some are flat, a warning names them.
    pub(crate) fn covariance(&self, names: &[String], warnings: &mut Vec<Warning>) -> DMatrix<f64> {
        let flat: Vec<usize> = (0..self.loadings.nrows()).filter(|&i| self.is_flat(i)).collect();
        let mut matrix = self.matrix();
        for &i in &flat {
            matrix.row_mut(i).fill(0.0);
            matrix.column_mut(i).fill(0.0);
        }
        let names: Vec<&str> = flat.iter().map(|&i| names[i].as_str()).collect();
        let detail = format!("the likelihood is flat in {}", names.join(", "));
        let warning = Warning::NotIdentified { detail };
        if !flat.is_empty() && !warnings.contains(&warning) {
            warnings.push(warning);
        }
        matrix
    }

    fn curved(&self) -> DMatrix<f64> {
        self.loadings.columns(0, self.spread.nrows()).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use nalgebra::dmatrix;

    use super::*;

    #[test]
    fn only_what_moves_along_a_ridge_loses_its_standard_error() {
        let information = dmatrix![4.0, 4.0, 0.0; 4.0, 4.0, 0.0; 0.0, 0.0, 25.0];
        let inverse = InverseInformation::new(&information, &|_| true);
        let (names, mut warnings) = (["a", "b", "c"].map(String::from), Vec::new());
        let covariance = inverse.covariance(&names, &mut warnings);
        assert_abs_diff_eq!(
            covariance,
            dmatrix![0.0, 0.0, 0.0; 0.0, 0.0, 0.0; 0.0, 0.0, 0.04],
            epsilon = 1e-15
        );
        assert_eq!(warnings[0].to_string(), "not identified: the likelihood is flat in a, b");

        let sum_and_gap = inverse.mapped(&dmatrix![1.0, 1.0, 0.0; 1.0, -1.0, 1.0]);
        assert!(!sum_and_gap.is_flat(0) && sum_and_gap.is_flat(1));
        assert_abs_diff_eq!(sum_and_gap.matrix()[(0, 0)], 0.25, epsilon = 1e-15);
        assert!(InverseInformation::new(&dmatrix![f64::NAN], &|_| true).is_flat(0));
    }

    #[test]
    fn the_sandwich_and_known_parameters_follow_their_formulas() {
        let (information, outer) = (dmatrix![4.0, 1.0; 1.0, 9.0], dmatrix![2.0, 0.5; 0.5, 3.0]);
        let bread = dmatrix![9.0, -1.0; -1.0, 4.0] / 35.0;
        let robust = InverseInformation::new(&information, &|_| true).sandwich(&outer);
        assert_abs_diff_eq!(robust.matrix(), &bread * outer * &bread, epsilon = 1e-15);
        let given_second = InverseInformation::new(&information, &|i| i == 0);
        assert_eq!(given_second.matrix(), dmatrix![0.25, 0.0; 0.0, 0.0]);
        assert_eq!(
            InverseInformation::new(&information, &|_| false).matrix(),
            DMatrix::zeros(2, 2)
        );
    }

    #[test]
    fn the_inverse_keeps_to_the_face() {
        let mut triangle = Polytope::default();
        triangle.at_least([(0, 1.0)], 0.0);
        triangle.at_most([(0, 1.0), (1, 1.0)], 1.0);
        let at = |x: [f64; 2]| {
            InverseInformation::on_face(&dmatrix![4.0, 0.0; 0.0, 12.0], &triangle, &x)
        };
        assert_abs_diff_eq!(
            at([0.5, 0.5]).matrix(),
            dmatrix![1.0, -1.0; -1.0, 1.0] / 16.0,
            epsilon = 1e-14
        );
        assert_abs_diff_eq!(
            at([0.0, 0.5]).matrix(),
            dmatrix![0.0, 0.0; 0.0, 1.0 / 12.0],
            epsilon = 1e-14
        );
    }
}
