//! A stationary autoregression some of whose coefficients are given.

use nalgebra::{DMatrix, DVector};

use super::optimize::{Bounds, Curvature, Stopping, newton};
use super::{derivative, levinson};

/// Stationary coefficients that agree with those `given`, and otherwise lie near the ones that have
/// these partial autocorrelations. `None` if there seem to be none.
///
/// If putting the given values in place is not enough, the partials move until they yield them, in
/// the smallest of a few boxes that allows it.
pub(crate) fn complete(given: &[Option<f64>], partials: &[f64]) -> Option<Vec<f64>> {
    const BOXES: [f64; 4] = [0.9, 0.99, 0.999, 0.99999];
    const STOPPING: Stopping = Stopping { tolerance: 1e-20, max_iterations: 200 };
    let imposed = |partials: &[f64]| {
        let own = levinson::from_partials(partials);
        let ar: Vec<f64> = given.iter().zip(own).map(|(given, own)| given.unwrap_or(own)).collect();
        levinson::to_partials(&ar).map(|_| ar)
    };
    let len = given.len();
    let mut misses = |partials: &[f64], misses: &mut [f64]| {
        for (i, own) in levinson::from_partials(partials).iter().enumerate() {
            misses[i] = given[i].map_or(0.0, |given| own - given);
        }
    };
    let mut distance = |x: &[f64], gradient: &mut [f64], curvature: Option<&mut DMatrix<f64>>| {
        let (slopes, mut miss) = (derivative::jacobian(&mut misses, x, len), DVector::zeros(len));
        misses(x, miss.as_mut_slice());
        gradient.copy_from_slice(slopes.tr_mul(&miss).as_slice());
        if let Some(curvature) = curvature {
            *curvature = slopes.tr_mul(&slopes) + DMatrix::identity(len, len) * 1e-3;
        }
        0.5 * miss.norm_squared()
    };
    let within = |&edge: &f64| {
        let bounds = Bounds::uniform(len, -edge, edge);
        imposed(&newton(&mut distance, partials, &bounds, Curvature::Always, STOPPING).ok()?.x)
    };
    imposed(partials).or_else(|| BOXES.iter().find_map(within))
}
