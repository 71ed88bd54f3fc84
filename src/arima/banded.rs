//! Many missing values, by a banded factorisation whose cost does not depend on their number.
//!
//! Fill the gaps with anything, and let z be φ(B) times the differences. The filling's errors reach
//! z through a(B) = φ(B)Δ(B), and past innovations through the [`Gain`], which has the covariances m
//! and the variance F. Together they reach s = max(p + d + sD, q) periods ahead. Let P be the
//! covariance of what is unknown of these s effects, and S the shift by a period. Then
//!
//! ```text
//! f = F + P₀₀,    g = m + SPe₁,    P ← SPS′ + mm′/F − kg′ − gk′ + fkk′,
//! ```
//!
//! and k times the present error is taken from the next s values of z. At an observed value k = g/f,
//! and the error has the variance f. At a gap k is a(B) without its leading 1, and the error does not
//! count. A gap among the first d + sD values gets a dummy regressor.
//!
//! One pass backwards gives the derivatives by φ and by each period's gain. Both cost O(s²) a period.

use nalgebra::DMatrix;

use super::gap_likelihood::GapPattern;
use super::innovations::Gain;
use super::lag;
use super::order::ArimaOrder;
use crate::numeric::dual::{Dual, Real, keep_rounds_apart};
use crate::numeric::simd::{mul_add, vectorized};
use crate::numeric::{cholesky::Cholesky, log_product::LogProduct, polynomial, vector};

/// Rows are padded with zeros to a multiple of this, so that no loop has a remainder.
const BLOCK: usize = 8;

/// What has decayed below this is zero. Subnormal numbers would be slow.
const VANISHED: f64 = 1e-100;

/// The number s.
pub(super) fn reach(pattern: &GapPattern, order: &ArimaOrder) -> usize {
    (pattern.lost() + order.ar_degree()).max(order.ma_degree()).max(1)
}

/// What the pass forwards leaves for the pass backwards.
struct Factors {
    reach: usize,
    /// The length of a padded row.
    width: usize,
    /// k at a gap.
    gap_weights: Vec<f64>,
    /// A row of m, and F, for each period until the gain has settled.
    gains: Vec<f64>,
    own_variances: Vec<f64>,
    /// A row of g, f, and 1/f for each period. The last is 0 at a gap.
    covariances: Vec<f64>,
    variances: Vec<f64>,
    precisions: Vec<f64>,
}

impl Factors {
    /// Writes k of a period.
    #[inline(always)]
    fn weights(&self, t: usize, k: &mut [f64]) {
        let (source, factor) = match self.precisions[t] {
            0.0 => (&self.gap_weights[..], 1.0),
            precision => (&self.covariances[t * self.width..], precision),
        };
        for (k, source) in blocks_mut(k).iter_mut().zip(blocks(source)) {
            *k = source.map(|x| x * factor);
        }
    }
}

/// The regression of the last of some columns on the others.
pub(super) struct Banded<'a> {
    pattern: &'a GapPattern,
    factors: Factors,
    /// The differences and the errors of the dummies and the columns, each padded by a row.
    differences: Vec<f64>,
    errors: Vec<f64>,
    dummies: usize,
    /// The factor of their whitened cross-products.
    gram: Cholesky,
    /// Σ ln f, with the log-determinant of the dummies' cross-products.
    pub(super) log_determinant: f64,
}

impl<'a> Banded<'a> {
    /// Takes φ(B) and the columns of differences.
    pub(super) fn new<'b>(
        pattern: &'a GapPattern,
        order: &ArimaOrder,
        phi: &[f64],
        gain: Gain<f64>,
        columns: impl Iterator<Item = &'b [f64]>,
    ) -> Option<Self> {
        let (lost, reach) = (pattern.lost(), reach(pattern, order));
        let (len, width) = (pattern.len - lost, reach.next_multiple_of(BLOCK));
        let (early, later) = pattern.split();
        let mut differences = Vec::new();
        let dummies = early.iter().map(|period| &pattern.differencing[lost - period..]);
        for column in dummies.chain(columns.map(|column| &column[..len])) {
            let end = differences.len() + len + width;
            differences.extend_from_slice(column);
            differences.resize(end, 0.0);
        }
        let mut errors = vec![0.0; differences.len()];
        for (u, z) in differences.chunks(len + width).zip(errors.chunks_mut(len + width)) {
            lag::multiply(phi, u, z);
        }

        let mut gap_weights = polynomial::multiply(phi, &pattern.differencing).split_off(1);
        gap_weights.resize(width, 0.0);
        let mut factors = Factors {
            reach,
            width,
            gap_weights,
            gains: Vec::new(),
            own_variances: Vec::new(),
            covariances: vec![0.0; len * width],
            variances: vec![0.0; len],
            precisions: vec![1.0; len],
        };
        later.iter().for_each(|period| factors.precisions[period - lost] = 0.0);
        let log_variances = factorize(&mut factors, gain, &mut errors)?;

        let columns: Vec<&[f64]> = errors.chunks(len + width).collect();
        let mut products = DMatrix::zeros(columns.len(), columns.len());
        for (j, column) in columns.iter().enumerate() {
            let weighted: Vec<f64> =
                column.iter().zip(&factors.precisions).map(|(e, weight)| e * weight).collect();
            (j..columns.len()).for_each(|i| products[(i, j)] = vector::dot(columns[i], &weighted));
        }
        let (gram, dummies) = (Cholesky::new(&products)?, early.len());
        let of_dummies: f64 = (0..dummies).map(|j| 2.0 * gram.lower()[(j, j)].ln()).sum();
        let log_determinant = log_variances + of_dummies;
        Some(Self { pattern, factors, differences, errors, dummies, gram, log_determinant })
    }

    /// The factor of the whitened cross-products of the columns, net of the dummies.
    pub(super) fn gram(&self) -> Cholesky {
        Cholesky::from_lower(self.gram.lower().view_range(self.dummies.., self.dummies..).into())
    }

    /// The derivatives of n ln(Σ e²/f) plus the log-determinant.
    ///
    /// Once the columns are orthonormal, they are those of Σ ln f plus the sums of squares of the
    /// dummies and of √n times the last column.
    pub(super) fn slopes(mut self, ar_degree: usize) -> Slopes {
        let len = self.factors.variances.len();
        let (stride, lower) = (len + self.factors.width, self.gram.lower());
        let last = lower.nrows() - 1;
        for columns in [&mut self.differences, &mut self.errors] {
            for j in 0..=last {
                let (done, column) = columns[..(j + 1) * stride].split_at_mut(j * stride);
                for (i, earlier) in done.chunks(stride).enumerate() {
                    vector::axpy(-lower[(j, i)], earlier, column);
                }
                let size = if j == last { (self.pattern.nobs() as f64).sqrt() } else { 1.0 };
                let factor = size / lower[(j, j)];
                column.iter_mut().for_each(|x| *x *= factor);
            }
            columns.drain(self.dummies * stride..last * stride);
        }
        self.errors.chunks_mut(stride).for_each(|column| column[len..].fill(0.0));

        let mut slopes = Slopes {
            ar: Vec::new(),
            gains: vec![0.0; self.factors.gains.len()],
            own_variances: vec![0.0; self.factors.own_variances.len()],
        };
        let by_gap_weights = reverse(&self.factors, &mut self.errors, &mut slopes);
        for lag in 1..=ar_degree {
            let columns = self.errors.chunks(stride).zip(self.differences.chunks(stride));
            let through_z: f64 = columns.map(|(by_z, u)| vector::dot(&by_z[lag..], u)).sum();
            let through_gaps = vector::dot(&by_gap_weights[lag - 1..], &self.pattern.differencing);
            slopes.ar.push(-through_z - through_gaps);
        }
        slopes
    }
}

/// The derivatives by the AR coefficients at given gains, and by the gains as [`Factors`] has them.
pub(super) struct Slopes {
    ar: Vec<f64>,
    gains: Vec<f64>,
    own_variances: Vec<f64>,
}

vectorized! {
    /// A number with the derivatives that follow from the `slopes` by the chain rule.
    pub(super) fn chain(slopes: &Slopes, ar: &[Dual], ma: &[Dual]) -> Option<Dual> {
        let mut gain = Gain::stationary(ar, ma)?;
        let mut sum = Dual::constant(0.0);
        for (&phi, &slope) in ar.iter().zip(&slopes.ar) {
            sum = sum + phi * slope;
        }
        let rows = slopes.gains.chunks(slopes.gains.len() / slopes.own_variances.len());
        for (row, &by_variance) in rows.zip(&slopes.own_variances) {
            let mut part = gain.variance() * by_variance;
            for (&covariance, &slope) in gain.covariances().iter().zip(row) {
                part = part + covariance * slope;
            }
            sum = sum + part;
            gain.advance(gain.variance().recip());
        }
        Some(sum)
    }
}

vectorized! {
    /// Fills the factors, turns each column of z into errors, and returns Σ ln f.
    fn factorize(factors: &mut Factors, gain: Gain<f64>, columns: &mut [f64]) -> Option<f64> {
        let (reach, width, len) = (factors.reach, factors.width, factors.variances.len());
        // Row i holds P from its diagonal on, so that the shift moves whole rows.
        let mut band = vec![0.0; (reach + 1) * width];
        let [mut m, mut k, mut half] = [(); 3].map(|()| vec![0.0; width + BLOCK]);
        let (mut gain, mut determinant) = (gain, LogProduct::new());
        let (mut is_settled, mut own, mut own_precision) = (false, 1.0, 1.0);
        for t in 0..len {
            if !is_settled {
                (is_settled, own, own_precision) = (gain.is_settled(), gain.variance(), gain.variance().recip());
                m.fill(0.0);
                m[..gain.covariances().len()].copy_from_slice(gain.covariances());
                factors.gains.extend_from_slice(&m[..width]);
                factors.own_variances.push(own);
                gain.advance(own_precision);
            }
            let variance = own + band[0];
            if !(variance > 0.0) {
                return None;
            }
            factors.variances[t] = variance;
            if factors.precisions[t] != 0.0 {
                factors.precisions[t] = variance.recip();
                determinant.multiply(variance);
            }
            let g = &mut factors.covariances[t * width..][..reach];
            g[reach - 1] = m[reach - 1];
            for ((g, m), p) in g.iter_mut().zip(&m).zip(&band[1..reach]) {
                *g = flushed(m + p);
            }
            factors.weights(t, &mut k[..width]);
            for column in columns.chunks_exact_mut(len + width) {
                add_multiple::<FMA>(-flushed(column[t]), &k[..width], &mut column[t + 1..]);
            }

            // kg′ + gk′ − fkk′ = kh′ + hk′ for h = g − fk/2.
            let g = blocks(&factors.covariances[t * width..][..width]);
            for ((half, g), k) in blocks_mut(&mut half).iter_mut().zip(g).zip(blocks(&k)) {
                *half = fused::<FMA>(-0.5 * variance, k, *g);
            }
            for i in 0..reach {
                let (row, next) = band[i * width..].split_at_mut(width);
                let row = blocks_mut(&mut row[..(reach - i).next_multiple_of(BLOCK)]);
                let terms = blocks(&m[i..]).iter().zip(blocks(&k[i..])).zip(blocks(&half[i..]));
                let (by_m, by_k, by_half) = (m[i] * own_precision, -half[i], -k[i]);
                for ((row, next), ((m, k), half)) in row.iter_mut().zip(blocks(next)).zip(terms) {
                    *row = fused::<FMA>(by_half, half, fused::<FMA>(by_k, k, fused::<FMA>(by_m, m, *next)));
                }
            }
        }
        gain.is_sound().then(|| determinant.ln())
    }
}

vectorized! {
    /// Differentiates Σ ln f plus each column's Σ e²/f. Turns the errors into the derivatives by z,
    /// adds those by the gains to `slopes`, and returns those by the weights at a gap.
    fn reverse(factors: &Factors, columns: &mut [f64], slopes: &mut Slopes) -> Vec<f64> {
        let (reach, width, len) = (factors.reach, factors.width, factors.variances.len());
        // N, the derivative by the next period's P, in full rows.
        let mut by_band = vec![0.0; (reach + 1) * width + 1];
        let [mut k, mut by_k, mut by_g, mut product, mut by_gap_weights] = [(); 5].map(|()| vec![0.0; width]);
        for t in (0..len).rev() {
            let precision = factors.precisions[t];
            factors.weights(t, &mut k);
            let mut by_variance = precision;
            blocks_mut(&mut by_k).fill([0.0; BLOCK]);
            for column in columns.chunks_exact_mut(len + width) {
                let (error, later) = (flushed(column[t]), &column[t + 1..]);
                let (weighted, carried) = (error * precision, dot::<FMA>(&k, later));
                add_multiple::<FMA>(-error, later, &mut by_k);
                by_variance += weighted * (carried - weighted);
                column[t] = flushed(2.0 * weighted - carried);
            }
            let n = &by_band[..reach * width];
            multiply::<FMA>(n, &k, &mut product);
            by_variance += dot::<FMA>(&k, &product);
            for ((by_g, by_k), product) in blocks_mut(&mut by_g).iter_mut().zip(blocks(&by_k)).zip(blocks(&product)) {
                *by_g = fused::<FMA>(precision, by_k, product.map(|x| -2.0 * x));
            }
            if precision == 0.0 {
                add_multiple::<FMA>(1.0, &by_k, &mut by_gap_weights);
                add_multiple::<FMA>(2.0 * factors.variances[t], &product, &mut by_gap_weights);
                multiply::<FMA>(n, &factors.covariances[t * width..][..width], &mut product);
                add_multiple::<FMA>(-2.0, &product, &mut by_gap_weights);
            }

            let index = t.min(factors.own_variances.len() - 1);
            let (m, own_precision) = (&factors.gains[index * width..][..width], factors.own_variances[index].recip());
            multiply::<FMA>(n, m, &mut product);
            let by_m = &mut slopes.gains[index * width..][..width];
            add_multiple::<FMA>(1.0, &by_g, by_m);
            add_multiple::<FMA>(2.0 * own_precision, &product, by_m);
            slopes.own_variances[index] += by_variance - dot::<FMA>(m, &product) * own_precision * own_precision;

            by_band.copy_within(..(reach - 1) * width, width + 1);
            by_band[0] = by_variance;
            for (j, slope) in (1..reach).zip(&by_g) {
                (by_band[j], by_band[j * width]) = (0.5 * slope, 0.5 * slope);
            }
        }
        by_gap_weights
    }
}

#[inline(always)]
fn flushed(x: f64) -> f64 {
    if x.abs() < VANISHED { 0.0 } else { x }
}

#[inline(always)]
fn blocks(row: &[f64]) -> &[[f64; BLOCK]] {
    row.as_chunks().0
}

#[inline(always)]
fn blocks_mut(row: &mut [f64]) -> &mut [[f64; BLOCK]] {
    row.as_chunks_mut().0
}

/// `factor`·x + y.
#[inline(always)]
fn fused<const FMA: bool>(factor: f64, x: &[f64; BLOCK], mut y: [f64; BLOCK]) -> [f64; BLOCK] {
    for j in 0..BLOCK {
        y[j] = mul_add::<FMA>(factor, x[j], y[j]);
    }
    keep_rounds_apart::<[f64; BLOCK]>();
    y
}

#[inline(always)]
fn add_multiple<const FMA: bool>(factor: f64, x: &[f64], sum: &mut [f64]) {
    for (sum, x) in blocks_mut(sum).iter_mut().zip(blocks(x)) {
        *sum = fused::<FMA>(factor, x, *sum);
    }
}

#[inline(always)]
fn dot<const FMA: bool>(a: &[f64], b: &[f64]) -> f64 {
    let mut sum = [0.0; BLOCK];
    for (a, b) in blocks(a).iter().zip(blocks(b)) {
        for j in 0..BLOCK {
            sum[j] = mul_add::<FMA>(a[j], b[j], sum[j]);
        }
        keep_rounds_apart::<[f64; BLOCK]>();
    }
    ((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7]))
}

/// The sum of the padded `rows`, each times its element of x.
#[inline(always)]
fn multiply<const FMA: bool>(rows: &[f64], x: &[f64], product: &mut [f64]) {
    let (rows, product) = (blocks(rows), blocks_mut(product));
    let stride = product.len();
    for (first, product) in product.iter_mut().enumerate() {
        let (mut sum, mut place) = ([0.0; BLOCK], first);
        for &x in x {
            let Some(row) = rows.get(place) else { break };
            sum = fused::<FMA>(x, row, sum);
            place += stride;
        }
        *product = sum;
    }
}
