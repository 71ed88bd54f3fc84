//! The coordinates in which the likelihood is maximised.
//!
//! An AR factor is given by the inverse hyperbolic tangents of its partial autocorrelations (Jones
//! 1980), so every point is stationary. An MA factor keeps its own coefficients under the exact
//! likelihood. That likelihood is smooth across the unit circle and unchanged when a root is reflected
//! in it, so a maximum on the circle is reached in a few steps and not at infinity. The conditional
//! sum of squares has no such symmetry, and there MA factors are mapped as AR factors are.
//!
//! A factor with a fixed coefficient keeps its own coefficients in every case.

use nalgebra::DMatrix;

use super::order::{ArimaOrder, Factor};
use super::{ArimaEstimator, lag};
use crate::numeric::dual::{self, Real};
use crate::numeric::optimize::{Bounds, Curvature, Stopping, newton};
use crate::numeric::{levinson, polynomial, vector};
use crate::{Error, Result};

/// The bound on a mapped coordinate: a partial autocorrelation of 1 − 3·10⁻⁸.
const BOUND: f64 = 9.0;

/// An inverse MA root up to this modulus counts as on the unit circle.
pub(super) const ON_CIRCLE: f64 = 1.001;

#[derive(Debug, Clone)]
pub(super) struct Coordinates {
    pub(super) order: ArimaOrder,
    pub(super) estimator: ArimaEstimator,
    /// The value of each ARMA coefficient that is fixed. It may be empty if none is.
    fixed: Vec<Option<f64>>,
}

impl Coordinates {
    pub(super) fn new(order: ArimaOrder, estimator: ArimaEstimator) -> Self {
        Self { order, estimator, fixed: Vec::new() }
    }

    /// Holds some coefficients at these values.
    ///
    /// # Errors
    /// If no stationary and invertible model has them.
    pub(super) fn with_fixed(self, fixed: &[Option<f64>]) -> Result<Self> {
        self.completed("fixed", fixed)?;
        Ok(Self { fixed: fixed.to_vec(), ..self })
    }

    /// Stationary and invertible coefficients with the `given` values, and near 0 in the others.
    pub(super) fn completed(&self, role: &str, given: &[Option<f64>]) -> Result<Vec<f64>> {
        let mut coefficients = vec![0.0; given.len()];
        for factor in self.order.factors() {
            if self.impose(&factor, given, &mut coefficients).is_none() {
                let names = self.order.names();
                let value = |i: usize| Some(format!("{} = {}", names[i], given[i]?));
                let values: Vec<String> = factor.range.clone().filter_map(value).collect();
                let name = format!("the {role} part of the {} polynomial", factor.label);
                let property = if factor.is_ar() { "stationary" } else { "invertible" };
                let expected = format!("such that the polynomial can be {property}");
                return Err(Error::invalid(&name, values.join(", "), expected));
            }
        }
        Ok(coefficients)
    }

    /// Gives a factor the `given` values, and moves its other coefficients if its roots require that.
    fn impose(
        &self,
        factor: &Factor,
        given: &[Option<f64>],
        coefficients: &mut [f64],
    ) -> Option<()> {
        let (given, before) = (&given[factor.range.clone()], factor.polynomial(coefficients));
        let mut accept = |polynomial: &[f64]| {
            factor.store(polynomial, coefficients);
            let own = coefficients[factor.range.clone()].iter_mut();
            own.zip(given).for_each(|(slot, value)| *slot = value.unwrap_or(*slot));
            lag::is_within(&factor.polynomial(coefficients), self.radius(factor))
        };
        let targets: Vec<Option<f64>> = given.iter().map(|c| c.map(|c| -factor.sign * c)).collect();
        let origins = [&before[..], &lag::damped(&before, 0.0)];
        (accept(&before)
            || origins
                .iter()
                .filter_map(|from| stationary_with(&targets, from))
                .any(|p| accept(&p)))
        .then_some(())
    }

    /// The modulus that a factor's inverse roots must stay below.
    fn radius(&self, factor: &Factor) -> f64 {
        if factor.is_ar() || self.is_conditional() { 1.0 } else { ON_CIRCLE }
    }

    pub(super) fn is_fixed(&self, coefficient: usize) -> bool {
        self.fixed.get(coefficient).is_some_and(Option::is_some)
    }

    /// Whether any coefficient of the factor is fixed.
    pub(super) fn is_restricted(&self, factor: &Factor) -> bool {
        factor.range.clone().any(|i| self.is_fixed(i))
    }

    /// Whether any coefficient of the factor is free.
    pub(super) fn is_estimated(&self, factor: &Factor) -> bool {
        !factor.range.clone().all(|i| self.is_fixed(i))
    }

    /// The number of ARMA coefficients that are estimated.
    pub(super) fn free(&self) -> usize {
        self.order.size() - self.fixed.iter().flatten().count()
    }

    /// The models that lack the last coefficient of one factor, each with the place of that coefficient.
    pub(super) fn nested(&self) -> Vec<(Self, usize)> {
        let mut models = Vec::new();
        for (index, factor) in self.order.factors().into_iter().enumerate() {
            let Some(last) = factor.range.last() else { continue };
            let mut smaller = self.clone();
            let ArimaOrder { ar, ma, seasonal_ar, seasonal_ma, .. } = &mut smaller.order;
            *[ar, ma, seasonal_ar, seasonal_ma][index] -= 1;
            if smaller.fixed.is_empty() || smaller.fixed.remove(last).is_none_or(|c| c == 0.0) {
                models.push((smaller, last));
            }
        }
        models
    }

    /// Whether the conditional sum of squares, which has no barrier of its own, may go to this point.
    pub(super) fn admits(&self, point: &[f64]) -> bool {
        let mut restricted = self.order.factors().into_iter().filter(|f| self.is_restricted(f));
        !self.is_conditional() || restricted.all(|f| lag::is_within(&f.polynomial(point), 1.0))
    }

    /// The point near these coefficients that has the fixed ones.
    pub(super) fn start(&self, coefficients: &[f64]) -> Option<Vec<f64>> {
        let mut point = self.point(coefficients);
        for factor in self.order.factors().iter().filter(|factor| self.is_restricted(factor)) {
            self.impose(factor, &self.fixed, &mut point)?;
        }
        Some(point)
    }

    pub(super) fn is_conditional(&self) -> bool {
        self.estimator == ArimaEstimator::ConditionalSumOfSquares
    }

    /// The observed values that the model needs, with `terms` regression coefficients.
    pub(super) fn needed(&self, terms: usize) -> usize {
        let order = &self.order;
        let (given, longest) = if self.is_conditional() {
            (order.ar_degree(), order.ma_degree())
        } else {
            (0, order.ar_degree().max(order.ma_degree()))
        };
        order.lost() + given + (self.free() + terms + 2).max(longest + 1)
    }

    fn mapped(&self) -> impl Iterator<Item = Factor> {
        let factors = self.order.factors().into_iter();
        factors.filter(|f| (f.is_ar() || self.is_conditional()) && !self.is_restricted(f))
    }

    pub(super) fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::uniform(self.order.size(), f64::NEG_INFINITY, f64::INFINITY);
        for factor in self.mapped() {
            bounds.lower[factor.range.clone()].fill(-BOUND);
            bounds.upper[factor.range].fill(BOUND);
        }
        for (i, value) in self.fixed.iter().enumerate() {
            if let Some(value) = *value {
                (bounds.lower[i], bounds.upper[i]) = (value, value);
            }
        }
        bounds
    }

    /// The ARMA coefficients at a point.
    #[inline(always)]
    pub(super) fn coefficients<T: Real>(&self, point: &[T]) -> Vec<T> {
        let mut coefficients = point.to_vec();
        for factor in self.mapped() {
            let own = &mut coefficients[factor.range];
            for k in 0..own.len() {
                let tanh = own[k].value().tanh();
                own[k] = own[k].chain(tanh, (1.0 - tanh) * (1.0 + tanh));
                levinson::step_up(own, k);
            }
            own.iter_mut().for_each(|c| *c = *c * -factor.sign);
        }
        coefficients
    }

    /// The point of these coefficients. A mapped factor that is out of range becomes 1.
    pub(super) fn point(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut point = coefficients.to_vec();
        for factor in self.mapped() {
            let partials = lag::partials(&factor.polynomial(coefficients));
            for (k, slot) in point[factor.range].iter_mut().enumerate() {
                *slot = partials.as_ref().map_or(0.0, |partials| partials[k].atanh());
            }
        }
        point
    }

    /// The derivatives of the coefficients, one a row.
    pub(super) fn jacobian(&self, point: &[f64]) -> DMatrix<f64> {
        dual::jacobian(&|point| self.coefficients(point), point)
    }

    /// The asymptotic information of `nobs` observations (Box and Jenkins 1970), as a first guess at
    /// the curvature. One is added to its diagonal, which bounds a step where factors cancel.
    pub(super) fn information(&self, point: &[f64], nobs: usize) -> DMatrix<f64> {
        let coefficients = self.coefficients(point);
        let mut factors = Vec::new();
        let mut len = 1;
        for factor in self.order.factors().into_iter().filter(|factor| !factor.range.is_empty()) {
            let mut polynomial = factor.polynomial(&coefficients);
            if !lag::is_within(&polynomial, 1.0) {
                polynomial = lag::confined(&polynomial, 0.99);
            }
            let mut terms = 8;
            while terms * factor.step < nobs
                && !lag::is_within(&polynomial, 0.03f64.powf(1.0 / terms as f64))
            {
                terms *= 2;
            }
            len = len.max((terms * factor.step).min(nobs / 2) + factor.step * polynomial.len());
            factors.push((factor, polynomial));
        }
        // The derivative of an error by a coefficient at lag j is −Bʲ/p(B) times the errors.
        let response = |(factor, polynomial): &(Factor, Vec<f64>)| {
            lag::spread(
                &polynomial::divide(&[1.0], polynomial, len.div_ceil(factor.step)),
                factor.step,
            )
        };
        let responses: Vec<Vec<f64>> = factors.iter().map(response).collect();
        let mut scores = Vec::new();
        for ((factor, _), response) in factors.iter().zip(&responses) {
            scores.extend((1..=factor.range.len()).map(|j| (j * factor.step, response)));
        }
        let k = scores.len();
        let information = DMatrix::from_fn(k, k, |i, j| {
            if self.is_fixed(i) || self.is_fixed(j) {
                return f64::from(i == j) * nobs as f64;
            }
            let ((lag_i, a), (lag_j, b)) = (scores[i], scores[j]);
            let first = lag_i.max(lag_j);
            let tails = a.get(first - lag_i..).zip(b.get(first - lag_j..));
            tails.map_or(0.0, |(a, b)| nobs as f64 * vector::dot(a, b))
        });
        let jacobian = self.jacobian(point);
        jacobian.tr_mul(&(information * &jacobian)) + DMatrix::identity(k, k)
    }
}

/// A stationary polynomial near `origin` whose AR coefficients come as close as can be to the
/// `targets`, by the Gauss-Newton method in the partial autocorrelations.
fn stationary_with(targets: &[Option<f64>], origin: &[f64]) -> Option<Vec<f64>> {
    let free = Coordinates::new(ArimaOrder::new(targets.len(), 0, 0), ArimaEstimator::default());
    let rows: Vec<usize> = (0..targets.len()).filter(|&i| targets[i].is_some()).collect();
    let mut distance = |x: &[f64], gradient: &mut [f64], curvature: Option<&mut DMatrix<f64>>| {
        let misses =
            free.coefficients(x).into_iter().zip(targets).filter_map(|(c, t)| Some(c - (*t)?));
        let misses = DMatrix::from_iterator(rows.len(), 1, misses);
        let jacobian = free.jacobian(x).select_rows(&rows);
        gradient.copy_from_slice(jacobian.tr_mul(&misses).as_slice());
        if let Some(curvature) = curvature {
            // Levenberg's damping, which fades with the misses, keeps the steps short.
            let damping = DMatrix::identity(x.len(), x.len()) * misses.norm_squared();
            *curvature = jacobian.tr_mul(&jacobian) + damping;
        }
        0.5 * misses.norm_squared()
    };
    let start = free.point(&origin[1..].iter().map(|c| -c).collect::<Vec<_>>());
    let stopping = Stopping { tolerance: 1e-20, max_iterations: 100 };
    let found = newton(&mut distance, &start, &free.bounds(), Curvature::Always, stopping).ok()?;
    Some(lag::monic(&free.coefficients(&found.x), -1.0))
}
