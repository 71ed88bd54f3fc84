//! How close a model is to one in which an exact identity ties the variables together.

use nalgebra::DMatrix;

use crate::Warning;
use crate::numeric::{cholesky::Cholesky, vector};

/// Beyond this degeneracy the measures describe little but the errors in an identity.
const SEVERE: f64 = 1e3;

/// The factor by which the error of the closest relation among the variables is smaller than its terms.
///
/// An identity within one period makes the innovations nearly collinear. One across periods leaves
/// a variable with a tiny innovation, in units of which its coefficients are huge.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Degeneracy(f64);

impl Degeneracy {
    /// From coefficients in units of the innovations' standard deviations.
    pub(super) fn new(ar: &DMatrix<f64>, ma: &DMatrix<f64>, correlation: &DMatrix<f64>) -> Self {
        let inflation = Cholesky::new(correlation)
            .map_or(f64::INFINITY, |factor| factor.inverse().diagonal().max());
        let coefficient = vector::max_abs(ar.as_slice()).max(vector::max_abs(ma.as_slice()));
        Self(coefficient.max(inflation.sqrt()))
    }

    /// The most by which it enlarges the rounding error of a squared pivot: once in a polynomial's
    /// value and once in the inverse of another, and both squared.
    pub(super) fn magnification(self) -> f64 {
        self.0.powi(4)
    }

    /// Whether rounding error can swamp the derivatives of the state's error covariance.
    pub(super) fn swamps_derivatives(self) -> bool {
        self.magnification() * f64::EPSILON > 0.1
    }

    pub(super) fn warning(self) -> Option<Warning> {
        (self.0 > SEVERE).then(|| Warning::Degenerate {
            detail: format!(
                "the innovation covariance is nearly singular: a variable follows from the others \
                 and the past to 1 part in {:.0e}, so the measures may reflect rounding in the data; \
                 leave out a variable that the others define",
                self.0
            ),
        })
    }
}
