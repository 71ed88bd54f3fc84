//! The whitening of complete series, its transpose, and the derivatives of its sums.
//!
//! While the gain still changes, derivatives come from dual numbers. Once it has settled, the rest
//! of the sample goes through a fixed filter, whose gradient takes one more pass, backwards.

use super::coordinates::Coordinates;
use super::innovations::Gain;
use super::lag;
use crate::numeric::dual::{Dual, Real};
use crate::numeric::simd::{mul_add, vectorized};
use crate::numeric::{log_product::LogProduct, vector};

/// Up to this length a plain sum is quicker than a vector one, which has to wait for its newest term.
const SHORT: usize = 32;

/// The gains that [`whiten`] went through.
#[derive(Default)]
pub(super) struct GainRecord {
    /// The covariances of one period after another, until the gain settled.
    covariances: Vec<f64>,
    periods: Vec<RecordedGain>,
    /// The MA polynomial and the precision from then on.
    steady: Vec<f64>,
    steady_precision: f64,
}

struct RecordedGain {
    covariances: std::ops::Range<usize>,
    precision: f64,
}

impl GainRecord {
    /// The lags beyond which the weights of the best predictor, and their derivatives, are rounding.
    pub(super) fn memory(&self) -> usize {
        self.periods.len() + self.periods.len() / 2 + self.steady.len()
    }

    pub(super) fn precision(&self, t: usize) -> f64 {
        self.periods.get(t).map_or(self.steady_precision, |gain| gain.precision)
    }

    /// Multiplies by the transpose of the map that [`whiten`] applies. The column is no shorter than
    /// the record.
    pub(super) fn transpose(&self, column: &mut [f64]) {
        let (steady, root) = (&mut column[self.periods.len()..], self.steady_precision.sqrt());
        if root != 1.0 {
            steady.iter_mut().for_each(|x| *x *= root);
        }
        if self.steady.len() > 1 {
            steady.reverse();
            lag::divide(&self.steady, steady);
            steady.reverse();
        }
        transpose_transient(self, column);
    }
}

vectorized! {
    fn transpose_transient(record: &GainRecord, column: &mut [f64]) {
        for (t, gain) in record.periods.iter().enumerate().rev() {
            let (covariances, later) = (&record.covariances[gain.covariances.clone()], &column[t + 1..]);
            let mut sum = 0.0;
            if covariances.len() > SHORT {
                sum = vector::dot_inline::<FMA>(covariances, later);
            } else {
                for (&covariance, &x) in covariances.iter().zip(later).rev() {
                    sum = mul_add::<FMA>(covariance, x, sum);
                }
            }
            column[t] = column[t] * gain.precision.sqrt() - gain.precision * sum;
        }
    }
}

vectorized! {
    /// Turns each column of z into errors of unit variance, and returns Σ ln F.
    pub(super) fn whiten(
        gain: Gain<f64>,
        columns: &mut [f64],
        n: usize,
        record: Option<&mut GainRecord>
    ) -> Option<f64> {
        let (mut gain, mut record) = (gain, record);
        if let Some(record) = &mut record {
            record.covariances.clear();
            record.periods.clear();
        }
        let mut columns: Vec<_> = columns.chunks_exact_mut(n).map(|z| (z, gain.blank())).collect();
        let mut determinant = LogProduct::new();
        let mut t = 0;
        while t < n && !gain.is_settled() {
            let precision = gain.variance().recip();
            for (column, predictions) in &mut columns {
                let error = column[t] - predictions[0];
                gain.predict(predictions, error * precision);
                column[t] = error * precision.sqrt();
            }
            if let Some(GainRecord { covariances, periods, .. }) = &mut record {
                let start = covariances.len();
                covariances.extend_from_slice(gain.covariances());
                periods.push(RecordedGain { covariances: start..covariances.len(), precision });
            }
            determinant.multiply(gain.variance());
            gain.advance(precision);
            t += 1;
        }
        if !gain.is_sound() {
            return None;
        }
        let precision = gain.variance().recip();
        if let Some(record) = record {
            (record.steady, record.steady_precision) = (lag::monic(gain.covariances(), precision), precision);
        }
        let root = precision.sqrt();
        for (column, predictions) in columns.iter_mut().filter(|_| t < n) {
            gain.solve_steady(predictions, &mut column[t..]);
            column[t..].iter_mut().for_each(|error| *error *= root);
        }
        Some(determinant.ln() + gain.variance().ln() * (n - t) as f64)
    }
}

vectorized! {
    /// Σ e²/F of each column of disturbances and Σ ln F of the first, with their derivatives. The
    /// others may end sooner, but not before the gain has settled.
    pub(super) fn differentiate<const COLUMNS: usize>(
        coordinates: &Coordinates,
        point: &[Dual],
        columns: [&[f64]; COLUMNS],
        buffer: &mut [f64]
    ) -> Option<([Dual; COLUMNS], Dual)> {
        let (zero, n) = (Dual::constant(0.0), columns[0].len());
        let (ar, ma) = coordinates.order.expand(&coordinates.coefficients(point));
        let (mut gain, first) = if coordinates.is_conditional() {
            (Gain::conditional(&ma), ar.len())
        } else {
            (Gain::stationary(&ar, &ma)?, 0)
        };
        let terms: Vec<(usize, Dual)> = (1..).zip(ar.iter().copied()).filter(|&(_, phi)| phi != zero).collect();

        let mut predictions = columns.map(|_| gain.blank());
        let (mut squares, mut determinant) = ([zero; COLUMNS], LogProduct::new());
        let mut t = first;
        while t < n && !gain.is_settled() {
            let precision = gain.variance().recip();
            for (j, u) in columns.iter().enumerate() {
                let mut z = Dual::constant(*u.get(t)?);
                for &(lag, phi) in terms.iter().take_while(|&&(lag, _)| lag <= t) {
                    z = z - phi * u[t - lag];
                }
                let error = z - predictions[j][0];
                let weight = error * precision;
                squares[j] = squares[j] + weight * error;
                gain.predict(&mut predictions[j], weight);
            }
            determinant.multiply(gain.variance());
            gain.advance(precision);
            t += 1;
        }
        if !gain.is_sound() {
            return None;
        }

        let precision = gain.variance().recip();
        let ma: Vec<Dual> = gain.covariances().iter().map(|&c| c * precision).collect();
        for (j, u) in columns.iter().enumerate().filter(|(_, u)| u.len() > t) {
            let pending = &predictions[j][..ma.len().min(u.len() - t)];
            let tail = steady_squares(&ar, &ma, pending, &u[t - ar.len()..], buffer);
            squares[j] = squares[j] + tail * precision;
        }
        Some((squares, determinant.ln() + gain.variance().ln() * (n - t) as f64))
    }
}

fn values(coefficients: &[Dual]) -> Vec<f64> {
    coefficients.iter().map(|c| c.value).collect()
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
    for (lag, &phi) in (1..).zip(ar).filter(|&(_, &c)| c != zero) {
        linear = linear + phi * vector::dot(adjoint, &u[p - lag..]);
    }
    for (lag, &theta) in (1..adjoint.len()).zip(ma).filter(|&(_, &c)| c != zero) {
        linear = linear + theta * vector::dot(&adjoint[lag..], errors);
    }
    for (&known, &weight) in pending.iter().zip(adjoint.iter()) {
        linear = linear + known * weight;
    }
    linear.chain(vector::sum_squares(errors), -2.0)
}
