//! A few missing values as additive outliers, on the recursions of complete data.
//!
//! Fill the gaps with anything, and give each a dummy regressor. With G the cross-products of the
//! whitened dummies, adding ln |G| to Σ ln F makes the likelihood that of the observed values.
//!
//! No dummy is filtered. G is a submatrix of Δ′Σ⁻¹Δ, where Δ takes differences and Σ is their Toeplitz
//! covariance. With x the first column of Σ⁻¹ and c = Δ(B)x, the Gohberg-Semencul formula gives the
//! element (i, i + h) for a series of n values as
//!
//! ```text
//! Σ (cₖ cₖ₊ₕ − cₙ₋ₖ cₙ₋ₖ₋ₕ) / x₀,    k = 0 … i.
//! ```
//!
//! So ln |G| depends on the parameters through x alone, and if v is its gradient in x, it has the
//! derivatives of the single form v′Σ⁻¹e₁.

use nalgebra::DMatrix;

use super::gap_likelihood::GapPattern;
use super::lag;
use super::whitening::GainRecord;
use crate::numeric::simd::{mul_add, vectorized};
use crate::numeric::{cholesky::Cholesky, log_product::LogProduct, polynomial, vector};

/// The regression of some columns on the dummies.
pub(super) struct Outliers<'a> {
    pattern: &'a GapPattern,
    /// The first element of x, and c as far as it is not negligible.
    corner: f64,
    weights: Vec<f64>,
    /// G = LL′.
    gram: Cholesky,
    /// ln |G|.
    pub(super) log_determinant: f64,
    /// The lags and coefficients of Δ(B) that are not zero.
    deltas: Vec<(usize, f64)>,
    /// L⁻¹ times the cross-products of the dummies with each column.
    projections: DMatrix<f64>,
}

impl<'a> Outliers<'a> {
    /// Takes φ(B) and the `whitened` columns of differences, which it overwrites.
    pub(super) fn new(
        pattern: &'a GapPattern,
        phi: &[f64],
        record: &GainRecord,
        whitened: &mut [f64],
    ) -> Option<Self> {
        let (periods, lost) = (&pattern.periods, pattern.lost());
        let (gaps, len) = (periods.len(), pattern.len - lost);

        // The last column of Σ⁻¹ is the first one reversed, and needs no forward pass.
        let mut last = vec![0.0; record.memory().min(len)];
        let end = last.len() - 1;
        last[end] = record.precision(end).sqrt();
        record.transpose(&mut last);
        last.reverse();
        let mut first = vec![0.0; last.len()];
        lag::multiply(phi, &last, &mut first);
        let (corner, weights) = (first[0], polynomial::multiply(&pattern.differencing, &first));
        let gram = Cholesky::new(&(cross_products(pattern, &weights) / corner))?;

        let (deltas, phis) = (nonzero(&pattern.differencing), nonzero(phi));
        let mut products = DMatrix::zeros(gaps, whitened.len() / len);
        for (j, column) in whitened.chunks_exact_mut(len).enumerate() {
            record.transpose(column);
            for (i, period) in periods.iter().enumerate() {
                for &(lag, delta) in &deltas {
                    let Some(t) = (period + lag).checked_sub(lost) else { continue };
                    let terms =
                        phis.iter().filter_map(|(lag, phi)| Some(phi * column.get(t + lag)?));
                    products[(i, j)] += delta * terms.sum::<f64>();
                }
            }
        }
        let mut root = LogProduct::new();
        (0..gaps).for_each(|i| root.multiply(gram.lower()[(i, i)]));
        let (log_determinant, projections) = (2.0 * root.ln(), gram.whiten(products));
        Some(Self { pattern, corner, weights, gram, log_determinant, deltas, projections })
    }

    /// What the dummies explain of the cross-product of two columns.
    pub(super) fn explained(&self, i: usize, j: usize) -> f64 {
        self.projections.column(i).dot(&self.projections.column(j))
    }

    /// Takes the outliers out of `u`, which is the last column less the others times `coefficients`.
    pub(super) fn remove(&self, coefficients: &[f64], u: &mut [f64]) {
        let mut sizes = self.projections.column(coefficients.len()).into_owned();
        for (column, &coefficient) in self.projections.column_iter().zip(coefficients) {
            sizes.axpy(-coefficient, &column, 1.0);
        }
        self.gram.backward(sizes.as_mut_slice());
        for &(lag, delta) in &self.deltas {
            for (period, size) in self.pattern.periods.iter().zip(&sizes) {
                let t = (period + lag).checked_sub(self.pattern.lost());
                t.and_then(|t| u.get_mut(t)).into_iter().for_each(|u| *u -= delta * size);
            }
        }
    }

    /// Two series a and b such that a′Σ⁻¹a − b′Σ⁻¹b has the derivatives of ln |G|.
    pub(super) fn determinant_series(&self) -> [Vec<f64>; 2] {
        let gaps = self.pattern.periods.len();
        let inverse = inverse(self.gram.lower()) / self.corner;
        let by_weights = cross_products_gradient(self.pattern, &self.weights, &inverse);
        let mut gradient = vec![0.0; self.weights.len() - self.pattern.lost()];
        for &(lag, delta) in &self.deltas {
            vector::axpy(delta, &by_weights[lag..], &mut gradient);
        }
        gradient[0] -= gaps as f64 / self.corner;
        // v′Σ⁻¹e₁ by polarisation, with the two brought to the same size.
        let size = vector::max_abs(&gradient).sqrt().max(f64::MIN_POSITIVE);
        [0.5, -0.5].map(|half| {
            let mut series: Vec<f64> = gradient.iter().map(|v| v * (0.5 / size)).collect();
            series[0] += half * size;
            series
        })
    }
}

fn nonzero(polynomial: &[f64]) -> Vec<(usize, f64)> {
    polynomial.iter().copied().enumerate().filter(|&(_, c)| c != 0.0).collect()
}

vectorized! {
    /// (LL′)⁻¹, from the last column to the first. Gaps far apart leave zeros in L, which cost nothing.
    fn inverse(lower: &DMatrix<f64>) -> DMatrix<f64> {
        let size = lower.nrows();
        let mut inverse = vec![0.0; size * size];
        for (j, factor) in lower.as_slice().chunks_exact(size).enumerate().rev() {
            let (column, later) = inverse[j * size..].split_at_mut(size);
            let (scale, below) = (factor[j].recip(), &factor[j + 1..]);
            for (other, &l) in later.chunks_exact(size).zip(below).filter(|&(_, &l)| l != 0.0) {
                for (sum, &x) in column.iter_mut().zip(other) {
                    *sum = mul_add::<FMA>(-l * scale, x, *sum);
                }
            }
            column[j] = scale * (scale - vector::dot_inline::<FMA>(below, &column[j + 1..]));
            for (other, &x) in later.chunks_exact_mut(size).zip(&column[j + 1..]) {
                other[j] = x;
            }
        }
        DMatrix::from_vec(size, size, inverse)
    }
}

/// A sum of `len` products of the weights from `start` on with those `lag` later.
struct Products {
    sign: f64,
    start: usize,
    lag: usize,
    len: usize,
}

/// The two sums in the element of the periods `early` ≤ `late`, cut to the first `known` weights.
/// Time is reversed if that makes them shorter.
#[inline(always)]
fn sums(n: usize, known: usize, early: usize, late: usize) -> [Products; 2] {
    let (lag, terms) = (late - early, (early + 1).min(n - late));
    let cut = |sign, start: usize| Products {
        sign,
        start,
        lag,
        len: terms.min(known.saturating_sub(start + lag)),
    };
    [cut(1.0, 0), cut(-1.0, n + 1 - lag - terms)]
}

vectorized! {
    /// The lower triangle of x₀G.
    fn cross_products(pattern: &GapPattern, weights: &[f64]) -> DMatrix<f64> {
        let periods = &pattern.periods;
        let mut products = DMatrix::zeros(periods.len(), periods.len());
        for (j, &early) in periods.iter().enumerate() {
            for (i, &late) in periods.iter().enumerate().skip(j) {
                for Products { sign, start, lag, len } in sums(pattern.len, weights.len(), early, late) {
                    if len > 0 {
                        let (a, b) = (&weights[start..][..len], &weights[start + lag..]);
                        products[(i, j)] += sign * vector::dot_inline::<FMA>(a, b);
                    }
                }
            }
        }
        products
    }
}

vectorized! {
    /// The gradient in the weights of the inner product of x₀G with a symmetric `matrix`.
    fn cross_products_gradient(pattern: &GapPattern, weights: &[f64], matrix: &DMatrix<f64>) -> Vec<f64> {
        let periods = &pattern.periods;
        let mut gradient = vec![0.0; weights.len()];
        for (j, &early) in periods.iter().enumerate() {
            for (i, &late) in periods.iter().enumerate().skip(j) {
                let element = matrix[(i, j)] * if i == j { 1.0 } else { 2.0 };
                for Products { sign, start, lag, len } in sums(pattern.len, weights.len(), early, late) {
                    if len == 0 {
                        continue;
                    }
                    for (to, from) in [(start, start + lag), (start + lag, start)] {
                        for (sum, &weight) in gradient[to..][..len].iter_mut().zip(&weights[from..]) {
                            *sum = mul_add::<FMA>(sign * element, weight, *sum);
                        }
                    }
                }
            }
        }
        gradient
    }
}
