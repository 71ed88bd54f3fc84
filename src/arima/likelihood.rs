//! The likelihood with the variance and the regression concentrated out, and its gradient.
//!
//! While the gain still changes, the recursions run on dual numbers. Once it has settled, the rest
//! of the sample goes through a fixed filter, whose gradient takes one more pass, backwards.

use nalgebra::DMatrix;

use super::coordinates::Coordinates;
use super::innovations::Gain;
use super::sample::Sample;
use super::{gaps, lag};
use crate::numeric::dual::{Dual, Real};
use crate::numeric::kalman::Data;
use crate::numeric::lanes::LANES;
use crate::numeric::{cholesky::Cholesky, simd::vectorized, vector};

/// The step of the numerical gradient where there are gaps. It is longer than usual, because near a
/// unit root the likelihood carries the rounding error of a very large starting variance.
const GAP_STEP: f64 = 5e-5;

/// The generalised least-squares fit at given ARMA coefficients.
#[derive(Debug, Clone)]
pub(super) struct Profile {
    /// Minus the log-likelihood, without its constants.
    pub(super) value: f64,
    pub(super) sum_of_squares: f64,
    /// The coefficients of the sample's basis.
    pub(super) coefficients: Vec<f64>,
    /// The factor of the cross-products of the whitened basis and, last, the whitened series.
    pub(super) gram: Cholesky,
}

/// The objective of one model on one sample, with the buffers that it reuses.
pub(super) struct Likelihood<'a> {
    pub(super) sample: &'a Sample,
    pub(super) coordinates: Coordinates,
    /// The number of terms.
    pub(super) nobs: usize,
    /// Room for the whitened basis and series, and after them for three more series.
    workspace: Vec<f64>,
}

impl<'a> Likelihood<'a> {
    /// The sample is longer than the model's lags, and has no gaps if the estimator is conditional.
    pub(super) fn new(sample: &'a Sample, coordinates: Coordinates) -> Self {
        let given = if coordinates.is_conditional() { coordinates.order.ar_degree() } else { 0 };
        Self {
            sample,
            coordinates,
            nobs: sample.nobs - given,
            workspace: vec![
                0.0;
                (sample.names.len() + 4) * sample.nobs * usize::from(!sample.has_gaps())
            ],
        }
    }

    /// `None` where the recursions cannot be trusted.
    pub(super) fn profile(&mut self, point: &[f64]) -> Option<Profile> {
        let Sample { series, basis, .. } = self.sample;
        let (order, coefficients) = (self.coordinates.order, self.coordinates.coefficients(point));
        let k = self.sample.names.len();
        let (log_determinant, products) = if self.sample.has_gaps() {
            let mut filter = gaps::filter(&order, &coefficients, 0.0, k + 1).ok()?;
            filter.run(Data { series, regressors: basis, loadings: &[] }).ok()?;
            let product = |i, j| filter.cross_product((i + 1) % (k + 1), (j + 1) % (k + 1));
            (filter.log_determinant(), DMatrix::from_fn(k + 1, k + 1, product))
        } else {
            let (ar, ma) = order.expand(&coefficients);
            let columns = basis.chunks_exact(series.len()).chain([&series[..]]);
            let polynomial = lag::monic(&ar, -1.0);
            let whitened = &mut self.workspace[..(k + 1) * self.nobs];
            for (column, output) in columns.zip(whitened.chunks_exact_mut(self.nobs)) {
                lag::multiply(&polynomial, column, output);
            }
            let conditional = self.coordinates.is_conditional();
            let gain =
                if conditional { Gain::conditional(&ma) } else { Gain::stationary(&ar, &ma)? };
            let log_determinant = whiten(gain, whitened, self.nobs)?;
            let column = |j: usize| &whitened[j * self.nobs..][..self.nobs];
            let lower = |i, j| if i < j { 0.0 } else { vector::dot(column(i), column(j)) };
            (log_determinant, DMatrix::from_fn(k + 1, k + 1, lower))
        };
        let gram = Cholesky::new(&products)?;
        let mut coefficients: Vec<f64> = (0..k).map(|j| gram.lower()[(k, j)]).collect();
        gram.backward(&mut coefficients);
        let sum_of_squares = gram.lower()[(k, k)].powi(2);
        let value = concentrated(sum_of_squares, log_determinant, self.nobs);
        Some(Profile { value, sum_of_squares, coefficients, gram })
    }

    pub(super) fn value(&mut self, point: &[f64]) -> f64 {
        self.profile(point).map_or(f64::INFINITY, |profile| profile.value)
    }

    /// The value and the coefficients of the basis. Writes the gradient, which at the best
    /// coefficients is the same as if they were held fixed.
    pub(super) fn evaluate(
        &mut self,
        point: &[f64],
        gradient: &mut [f64],
    ) -> Option<(f64, Vec<f64>)> {
        let Sample { series, basis, .. } = self.sample;
        let mut coefficients = Vec::new();
        if self.sample.has_gaps() {
            let profile = self.profile(point)?;
            let mut nearby = point.to_vec();
            for (j, slope) in gradient.iter_mut().enumerate() {
                let [above, below] = [GAP_STEP, -GAP_STEP].map(|step| {
                    nearby[j] = point[j] + step;
                    self.value(&nearby)
                });
                (nearby[j], *slope) = (point[j], (above - below) / (2.0 * GAP_STEP));
            }
            return Some((profile.value, profile.coefficients));
        } else if !basis.is_empty() {
            coefficients = self.profile(point)?.coefficients;
        }
        let spare = &mut self.workspace[(coefficients.len() + 1) * series.len()..];
        let (u, buffer) = spare.split_at_mut(series.len());
        u.copy_from_slice(series);
        for (column, coefficient) in basis.chunks_exact(series.len()).zip(&coefficients) {
            vector::axpy(-coefficient, column, u);
        }
        let mut value = f64::INFINITY;
        for (pass, slopes) in gradient.chunks_mut(LANES).enumerate() {
            let variables = Dual::variables(point, pass * LANES);
            let result = differentiate(&self.coordinates, &variables, u, buffer)?;
            slopes.copy_from_slice(&result.slope.0[..slopes.len()]);
            value = result.value;
        }
        Some((value, coefficients))
    }
}

#[inline(always)]
fn concentrated<T: Real>(sum_of_squares: T, log_determinant: T, nobs: usize) -> T {
    let n = nobs as f64;
    ((sum_of_squares * n.recip()).ln() * n + log_determinant) * 0.5
}

/// A sum of logarithms of variances, with one logarithm for many terms.
struct LogSum<T> {
    sum: T,
    product: T,
}

impl<T: Real> LogSum<T> {
    #[inline(always)]
    fn new() -> Self {
        Self { sum: T::constant(0.0), product: T::constant(1.0) }
    }

    #[inline(always)]
    fn add(&mut self, variance: T) {
        self.product = self.product * variance;
        if self.product.value() > 1e100 {
            *self = Self { sum: self.sum + self.product.ln(), ..Self::new() };
        }
    }

    /// The total, with `count` more terms of this variance.
    #[inline(always)]
    fn finish(self, variance: T, count: usize) -> T {
        self.sum + self.product.ln() + variance.ln() * count as f64
    }
}

fn values(coefficients: &[Dual]) -> Vec<f64> {
    coefficients.iter().map(|c| c.value).collect()
}

vectorized! {
    /// Turns each column of z into errors of unit variance, and returns Σ ln F.
    fn whiten(gain: Gain<f64>, columns: &mut [f64], n: usize) -> Option<f64> {
        let mut gain = gain;
        let mut columns: Vec<_> = columns.chunks_exact_mut(n).map(|z| (z, gain.blank())).collect();
        let mut log_determinant = LogSum::new();
        let mut t = 0;
        while t < n && !gain.is_settled() {
            let precision = gain.variance().recip();
            for (column, predictions) in &mut columns {
                let error = column[t] - predictions[0];
                gain.predict(predictions, error * precision);
                column[t] = error * precision.sqrt();
            }
            log_determinant.add(gain.variance());
            gain.advance(precision);
            t += 1;
        }
        if !gain.is_sound() {
            return None;
        }
        let root = gain.variance().recip().sqrt();
        for (column, predictions) in columns.iter_mut().filter(|_| t < n) {
            gain.solve_steady(predictions, &mut column[t..]);
            column[t..].iter_mut().for_each(|error| *error *= root);
        }
        Some(log_determinant.finish(gain.variance(), n - t))
    }
}

vectorized! {
    /// The objective and its derivatives, for disturbances `u` that need no regression.
    fn differentiate(
        coordinates: &Coordinates,
        point: &[Dual],
        u: &[f64],
        buffer: &mut [f64]
    ) -> Option<Dual> {
        let zero = Dual::constant(0.0);
        let (ar, ma) = coordinates.order.expand(&coordinates.coefficients(point));
        let (mut gain, first) = if coordinates.is_conditional() {
            (Gain::conditional(&ma), ar.len())
        } else {
            (Gain::stationary(&ar, &ma)?, 0)
        };
        let terms: Vec<(usize, Dual)> = (1..).zip(ar.iter().copied()).filter(|term| term.1 != zero).collect();

        let mut predictions = gain.blank();
        let (mut sum_of_squares, mut log_determinant) = (zero, LogSum::new());
        let mut t = first;
        while t < u.len() && !gain.is_settled() {
            let mut z = Dual::constant(u[t]);
            for &(lag, phi) in terms.iter().take_while(|term| term.0 <= t) {
                z = z - phi * u[t - lag];
            }
            let (error, precision) = (z - predictions[0], gain.variance().recip());
            let weight = error * precision;
            sum_of_squares = sum_of_squares + weight * error;
            log_determinant.add(gain.variance());
            gain.predict(&mut predictions, weight);
            gain.advance(precision);
            t += 1;
        }
        if !gain.is_sound() {
            return None;
        }

        let rest = u.len() - t;
        if rest > 0 {
            let precision = gain.variance().recip();
            let ma: Vec<Dual> = gain.covariances().iter().map(|&c| c * precision).collect();
            let pending = &predictions[..ma.len().min(rest)];
            let tail = steady_squares(&ar, &ma, pending, &u[t - ar.len()..], buffer);
            sum_of_squares = sum_of_squares + tail * precision;
        }
        let log_determinant = log_determinant.finish(gain.variance(), rest);
        Some(concentrated(sum_of_squares, log_determinant, u.len() - first))
    }
}

/// Σ e² for θ(B)e = φ(B)u − `pending`, where the first p values of `u` serve only as lags.
///
/// With λ the errors divided by θ in reverse time, the derivative by any term of that equation is
/// twice its inner product with λ.
#[inline(always)]
fn steady_squares(
    ar: &[Dual],
    ma: &[Dual],
    pending: &[Dual],
    u: &[f64],
    buffer: &mut [f64],
) -> Dual {
    let (p, zero) = (ar.len(), Dual::constant(0.0));
    let (errors, adjoint) = buffer[..2 * (u.len() - p)].split_at_mut(u.len() - p);
    let polynomial = lag::monic(&values(ma), 1.0);
    lag::multiply(&lag::monic(&values(ar), -1.0), u, errors);
    errors.iter_mut().zip(pending).for_each(|(z, known)| *z -= known.value);
    lag::divide(&polynomial, errors);
    adjoint.iter_mut().zip(errors.iter().rev()).for_each(|(slot, error)| *slot = *error);
    lag::divide(&polynomial, adjoint);
    adjoint.reverse();

    let mut linear = zero;
    for (lag, &phi) in (1..).zip(ar).filter(|term| *term.1 != zero) {
        linear = linear + phi * vector::dot(adjoint, &u[p - lag..]);
    }
    for (lag, &theta) in (1..adjoint.len()).zip(ma).filter(|term| *term.1 != zero) {
        linear = linear + theta * vector::dot(&adjoint[lag..], errors);
    }
    for (&known, &weight) in pending.iter().zip(adjoint.iter()) {
        linear = linear + known * weight;
    }
    linear.chain(vector::sum_squares(errors), -2.0)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::arima::{ArimaEstimator, ArimaOrder};
    use crate::numeric::{derivative, random::Random, scale::Scale, simd};

    #[test]
    fn the_gradient_matches_central_differences_on_every_path() {
        let y = Random::new(2).normals(400);
        let point = [0.5, -0.3, 0.4, 0.1, -0.2, 0.15, 0.3, -0.25, 0.1, 0.2];
        let orders = [
            ArimaOrder::new(2, 0, 1),
            ArimaOrder::new(3, 1, 0),
            ArimaOrder::new(0, 1, 1).seasonal(0, 1, 1, 12),
            ArimaOrder::new(3, 0, 3).seasonal(2, 0, 2, 4),
        ];
        let estimators =
            [ArimaEstimator::MaximumLikelihood, ArimaEstimator::ConditionalSumOfSquares];
        for (order, estimator) in orders.into_iter().flat_map(|o| estimators.map(|e| (o, e))) {
            // The larger multiple is beyond the invertible region.
            for (constant, multiple) in [(true, 1.0), (false, 1.0), (true, 2.6), (false, 0.0)] {
                let point: Vec<f64> = point[..order.size()].iter().map(|x| x * multiple).collect();
                let sample = Sample::new(&y, Scale::of(&y), &order, constant, None).unwrap();
                let mut likelihood = Likelihood::new(&sample, Coordinates { order, estimator });
                let numerical = derivative::gradient(&mut |x| likelihood.value(x), &point);
                let (mut exact, mut portable) = (point.clone(), point.clone());
                let (value, _) = likelihood.evaluate(&point, &mut exact).unwrap();
                simd::portable(|| likelihood.evaluate(&point, &mut portable));
                assert_relative_eq!(value, likelihood.value(&point), epsilon = 1e-8);
                let size = 1.0 + vector::max_abs(&exact);
                assert_relative_eq!(&exact[..], &numerical[..], epsilon = 1e-5 * size);
                assert_relative_eq!(&exact[..], &portable[..], epsilon = 1e-8, max_relative = 1e-9);
            }
        }
    }
}
