//! What is known at a maximum of the likelihood, in the units of the data.

use nalgebra::{Complex, DMatrix};

use super::coordinates::{Coordinates, ON_CIRCLE};
use super::innovations::too_persistent;
use super::lag;
use super::likelihood::{Likelihood, Profile};
use super::order::Factor;
use crate::inference::InverseInformation;
use crate::numeric::derivative::{Differences, jacobian_over};
use crate::numeric::{optimize::Minimum, polynomial, vector};
use crate::{Result, Warning};

/// The step over which the exact gradient is differenced.
const STEP: f64 = 1e-6;

/// A common factor is reported if the likelihood ratio against dropping it is about this or less.
const CANCELS: f64 = 4.0;

/// Everything that estimation finds.
pub(super) struct Solution {
    pub(super) arma: Vec<f64>,
    /// The constant, if there is one, and the coefficients of the regressors.
    pub(super) regression: Vec<f64>,
    pub(super) variance: f64,
    pub(super) covariance: Option<DMatrix<f64>>,
    pub(super) warnings: Vec<Warning>,
}

impl Solution {
    /// Puts back the coefficients of the regression that were `fixed`, and so were not in the sample.
    pub(super) fn restore(&mut self, fixed: &[Option<f64>]) {
        for (j, value) in fixed.iter().enumerate() {
            let (Some(value), place) = (*value, self.arma.len() + j) else { continue };
            self.regression.insert(j, value);
            let covariance = self.covariance.take();
            self.covariance =
                covariance.map(|v| v.insert_row(place, 0.0).insert_column(place, 0.0));
        }
    }
}

impl Likelihood<'_> {
    pub(super) fn solution(&mut self, maximum: &Minimum) -> Result<Solution> {
        let (point, sample) = (&maximum.x, self.sample);
        let profile = self.profile(point).ok_or_else(too_persistent)?;
        let arma = self.coordinates.coefficients(point);
        let on_boundary = self.on_boundary(point);

        let mut warnings = Vec::from_iter(Warning::unless_converged(maximum));
        warnings.extend(on_boundary.iter().map(|factor| boundary_warning(factor, &arma)));
        warnings.extend(common_roots(&self.coordinates, &arma, self.nobs));

        let is_free = |i: usize| {
            !self.coordinates.is_fixed(i) && !on_boundary.iter().any(|f| f.range.contains(&i))
        };
        let free: Vec<bool> = (0..point.len()).map(is_free).collect();
        let names = [self.coordinates.order.names(), sample.names.clone()].concat();
        let covariance = self.inverse_information(point, &profile, &free);
        let covariance = Some(covariance.covariance(&names, &mut warnings));

        let variance = profile.sum_of_squares / self.nobs as f64 * sample.unit.powi(2);
        let mut regression = profile.coefficients;
        sample.to_original(&mut regression);
        vector::axpy(1.0, &sample.least_squares, &mut regression);
        Ok(Solution { arma, regression, variance, covariance, warnings })
    }

    /// That of the ARMA coefficients and the regression.
    ///
    /// The coordinates have the Hessian of the concentrated likelihood. The regression moves with them
    /// as its best coefficients do, and has errors of its own that are independent of theirs.
    fn inverse_information(
        &mut self,
        point: &[f64],
        profile: &Profile,
        free: &[bool],
    ) -> InverseInformation {
        let (k, terms) = (point.len(), profile.coefficients.len());
        // Toward zero the recursions hold.
        let step = |(x, &free): (&f64, &bool)| if free { -STEP.copysign(*x) } else { 0.0 };
        let steps: Vec<f64> = point.iter().zip(free).map(step).collect();
        let mut gradient_and_regression = |x: &[f64], values: &mut [f64]| {
            let (gradient, regression) = values.split_at_mut(k);
            self.evaluate(x, gradient).map(|(_, best)| regression.copy_from_slice(&best)).is_some()
        };
        let slopes = jacobian_over(
            &mut gradient_and_regression,
            point,
            k + terms,
            &steps,
            Differences::OneSided,
        );

        let mut information = DMatrix::identity(k + terms, k + terms);
        information.view_mut((0, 0), (k, k)).copy_from(&slopes.rows(0, k));
        let mut effects = slopes.resize_horizontally(k + terms, 0.0);
        effects.view_mut((0, 0), (k, k)).copy_from(&self.coordinates.jacobian(point));
        let std_dev = (profile.sum_of_squares / self.nobs as f64).sqrt();
        for (j, column) in effects.as_mut_slice().chunks_exact_mut((k + terms).max(1)).enumerate() {
            if j >= k {
                column[j] = std_dev;
                profile.gram.backward(&mut column[k..]);
            }
            self.sample.to_original(&mut column[k..]);
        }
        InverseInformation::new(&information, &|i| i >= k || free[i]).mapped(&effects)
    }
}

fn boundary_warning(factor: &Factor, coefficients: &[f64]) -> Warning {
    let root = format!("a root of the {} polynomial", factor.label);
    if factor.is_ar() || lag::is_within(&factor.polynomial(coefficients), ON_CIRCLE) {
        Warning::OnBoundary { parameter: root }
    } else {
        Warning::Inadmissible { detail: format!("{root} lies inside the unit circle") }
    }
}

/// Warns of an AR and an MA root so close that dropping both would hardly lower the likelihood.
///
/// For inverse roots a and b, twice that loss is about n|a − b|²/|1 − a b̄|².
fn common_roots(coordinates: &Coordinates, coefficients: &[f64], nobs: usize) -> Vec<Warning> {
    let roots =
        |f: &Factor| polynomial::inverse_roots(&f.polynomial(coefficients)).unwrap_or_default();
    let cancels = |a: &Complex<f64>, b: &Complex<f64>| {
        nobs as f64 * (a - b).norm_sqr() < CANCELS * (1.0 - a * b.conj()).norm_sqr()
    };
    let mut warnings = Vec::new();
    for [ar, ma] in coordinates.order.factors().as_chunks().0 {
        if !(coordinates.is_estimated(ar) && coordinates.is_estimated(ma)) {
            continue;
        }
        let zeros = roots(ma);
        if roots(ar).iter().any(|a| zeros.iter().any(|b| cancels(a, b))) {
            let detail = format!(
                "the {} and {} polynomials nearly share a root, so lower orders fit as well",
                ar.label, ma.label
            );
            warnings.push(Warning::NotIdentified { detail });
        }
    }
    warnings
}
