//! The coordinates in which the likelihood is maximised.
//!
//! An AR factor is given by the inverse hyperbolic tangents of its partial autocorrelations (Jones
//! 1980), so every point is stationary. An MA factor keeps its own coefficients under the exact
//! likelihood. That likelihood is smooth across the unit circle and unchanged when a root is reflected
//! in it, so a maximum on the circle is reached in a few steps and not at infinity. The conditional
//! sum of squares has no such symmetry, and there MA factors are mapped as AR factors are.

use nalgebra::DMatrix;

use super::order::{ArimaOrder, Factor};
use super::{ArimaEstimator, lag};
use crate::numeric::dual::{self, Real};
use crate::numeric::{levinson, optimize::Bounds, polynomial, vector};

/// The bound on a mapped coordinate: a partial autocorrelation of 1 − 3·10⁻⁸.
const BOUND: f64 = 9.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Coordinates {
    pub(super) order: ArimaOrder,
    pub(super) estimator: ArimaEstimator,
}

impl Coordinates {
    pub(super) fn new(order: ArimaOrder, estimator: ArimaEstimator) -> Self {
        Self { order, estimator }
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
        order.lost() + given + (order.size() + terms + 2).max(longest + 1)
    }

    fn mapped(&self) -> impl Iterator<Item = Factor> {
        self.order.factors().into_iter().filter(|factor| factor.is_ar() || self.is_conditional())
    }

    pub(super) fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::uniform(self.order.size(), f64::NEG_INFINITY, f64::INFINITY);
        for factor in self.mapped() {
            bounds.lower[factor.range.clone()].fill(-BOUND);
            bounds.upper[factor.range].fill(BOUND);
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
            let ((lag_i, a), (lag_j, b)) = (scores[i], scores[j]);
            let first = lag_i.max(lag_j);
            let tails = a.get(first - lag_i..).zip(b.get(first - lag_j..));
            tails.map_or(0.0, |(a, b)| nobs as f64 * vector::dot(a, b))
        });
        let jacobian = self.jacobian(point);
        jacobian.tr_mul(&(information * &jacobian)) + DMatrix::identity(k, k)
    }
}
