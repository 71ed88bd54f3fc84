//! Small complex matrices at many frequencies at once.
//!
//! A 3 × 3 solve has no room for vector instructions, but the same solve at 32 frequencies has. So
//! each entry of a [`Batch`] holds its value at every frequency, and each step works on all of them.

use std::ops::{Index, IndexMut, Range};

use nalgebra::{Complex, DMatrix};

use crate::numeric::elementary::sin_cos_to_pi;
use crate::numeric::simd::{mul_add, vectorized};

/// The number of frequencies in a batch.
pub(crate) const WIDTH: usize = 32;

/// A real number for each frequency.
pub(crate) type Reals = [f64; WIDTH];

/// A complex number for each frequency.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) re: Reals,
    pub(crate) im: Reals,
}

impl Entry {
    pub(crate) const ZERO: Self = Self::constant(0.0, 0.0);

    pub(crate) const fn constant(re: f64, im: f64) -> Self {
        Self { re: [re; WIDTH], im: [im; WIDTH] }
    }

    pub(crate) fn get(&self, lane: usize) -> Complex<f64> {
        Complex::new(self.re[lane], self.im[lane])
    }

    pub(crate) fn set(&mut self, lane: usize, value: Complex<f64>) {
        (self.re[lane], self.im[lane]) = (value.re, value.im);
    }

    #[inline(always)]
    pub(crate) fn conjugate(mut self) -> Self {
        self.im.iter_mut().for_each(|x| *x = -*x);
        self
    }

    /// Adds `weight`·a.
    #[inline(always)]
    pub(crate) fn add_scaled<const FMA: bool>(&mut self, weight: f64, a: &Self) {
        for l in 0..WIDTH {
            self.re[l] = mul_add::<FMA>(weight, a.re[l], self.re[l]);
            self.im[l] = mul_add::<FMA>(weight, a.im[l], self.im[l]);
        }
    }

    /// Adds `sign`·a·b, where the sign is ±1.
    #[inline(always)]
    pub(super) fn add_product<const FMA: bool>(&mut self, sign: f64, a: &Self, b: &Self) {
        for l in 0..WIDTH {
            let (re, im) = (sign * a.re[l], sign * a.im[l]);
            self.re[l] = mul_add::<FMA>(re, b.re[l], mul_add::<FMA>(-im, b.im[l], self.re[l]));
            self.im[l] = mul_add::<FMA>(re, b.im[l], mul_add::<FMA>(im, b.re[l], self.im[l]));
        }
    }

    #[inline(always)]
    fn multiply<const FMA: bool>(&mut self, by: &Self) {
        for l in 0..WIDTH {
            let (re, im) = (self.re[l], self.im[l]);
            self.re[l] = mul_add::<FMA>(re, by.re[l], -im * by.im[l]);
            self.im[l] = mul_add::<FMA>(re, by.im[l], im * by.re[l]);
        }
    }

    #[inline(always)]
    fn norm_sqr(&self) -> Reals {
        let mut norms = [0.0; WIDTH];
        for l in 0..WIDTH {
            norms[l] = self.re[l] * self.re[l] + self.im[l] * self.im[l];
        }
        norms
    }

    /// Trades values with `other` at the frequencies where `trade` is 1, and not where it is 0.
    ///
    /// This must stay arithmetic. Written with `if`, the swap is miscompiled by the loop vectoriser
    /// of Rust 1.95 for AVX2 and AVX-512, which loses one of the two values.
    #[inline(always)]
    fn swap_where(&mut self, other: &mut Self, trade: &Reals) {
        for (ours, theirs) in [(&mut self.re, &mut other.re), (&mut self.im, &mut other.im)] {
            for l in 0..WIDTH {
                let (a, b, keep) = (ours[l], theirs[l], 1.0 - trade[l]);
                ours[l] = keep * a + trade[l] * b;
                theirs[l] = keep * b + trade[l] * a;
            }
        }
    }
}

vectorized! {
    /// z, z² … up to `degree`, for z = e^(−iλ). There are 1 to [`WIDTH`] frequencies, from 0 to π,
    /// and the last fills the spare places.
    pub(crate) fn powers(frequencies: &[f64], degree: usize) -> Vec<Entry> {
        let mut padded = [frequencies[frequencies.len() - 1]; WIDTH];
        padded[..frequencies.len()].copy_from_slice(frequencies);
        let mut z = Entry::ZERO;
        for l in 0..WIDTH {
            let (sin, cos) = sin_cos_to_pi::<FMA>(padded[l]);
            (z.re[l], z.im[l]) = (cos, -sin);
        }
        let mut powers = vec![z; degree];
        for j in 1..degree {
            let (lower, higher) = powers.split_at_mut(j);
            higher[0].multiply::<FMA>(&lower[j - 1]);
        }
        powers
    }
}

/// A complex matrix for each frequency, stored by rows.
#[derive(Debug, Clone)]
pub(crate) struct Batch {
    pub(super) rows: usize,
    pub(super) columns: usize,
    entries: Vec<Entry>,
}

impl Batch {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, entries: vec![Entry::ZERO; rows * columns] }
    }

    #[inline(always)]
    pub(crate) fn from_fn(
        rows: usize,
        columns: usize,
        entry: impl Fn(usize, usize) -> Entry,
    ) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for i in 0..rows {
            entries.extend((0..columns).map(|j| entry(i, j)));
        }
        Self { rows, columns, entries }
    }

    /// The same real matrix at every frequency.
    pub(crate) fn constant(matrix: &DMatrix<f64>) -> Self {
        Self::from_fn(matrix.nrows(), matrix.ncols(), |i, j| Entry::constant(matrix[(i, j)], 0.0))
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::zeros(size, size).plus_identity()
    }

    /// Σⱼ Cⱼ zʲ, for the blocks C₀, C₁ … of `rows` rows each that are stacked in `coefficients`.
    pub(crate) fn polynomial(coefficients: &DMatrix<f64>, rows: usize, powers: &[Entry]) -> Self {
        polynomial(coefficients, rows, powers)
    }

    pub(crate) fn block(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let mut entries = Vec::with_capacity(rows.len() * columns.len());
        for i in rows.clone() {
            entries.extend_from_slice(&self.entries[i * self.columns..][columns.clone()]);
        }
        Self { rows: rows.len(), columns: columns.len(), entries }
    }

    pub(crate) fn adjoint(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)].conjugate())
    }

    pub(crate) fn plus_identity(mut self) -> Self {
        for i in 0..self.rows.min(self.columns) {
            self[(i, i)].re.iter_mut().for_each(|x| *x += 1.0);
        }
        self
    }

    pub(crate) fn minus(mut self, other: &Self) -> Self {
        for (ours, theirs) in self.entries.iter_mut().zip(&other.entries) {
            ours.add_scaled::<false>(-1.0, theirs);
        }
        self
    }

    pub(crate) fn times(&self, right: &Self) -> Self {
        product(self, right)
    }

    /// The product of a real matrix and these columns of the leading rows.
    pub(crate) fn mixed(&self, weights: &DMatrix<f64>, columns: Range<usize>) -> Self {
        mix::<false>(weights, self, columns)
    }

    /// The transpose of [`mixed`](Self::mixed).
    pub(crate) fn mixed_transposed(&self, weights: &DMatrix<f64>, columns: Range<usize>) -> Self {
        mix::<true>(weights, self, columns)
    }

    /// A⁻¹B for this matrix [A B], with A square, and the squared modulus of the smallest pivot.
    pub(crate) fn solve_augmented(mut self) -> (Self, Reals) {
        let smallest = eliminate(&mut self);
        (self.block(0..self.rows, self.rows..self.columns), smallest)
    }

    /// A⁻¹B for this matrix A. It is not finite where A is singular.
    pub(crate) fn solve(&self, right: &Self) -> Self {
        let n = self.rows;
        let entry = |i, j| if j < n { self[(i, j)] } else { right[(i, j - n)] };
        Self::from_fn(n, n + right.columns, entry).solve_augmented().0
    }
}

impl Index<(usize, usize)> for Batch {
    type Output = Entry;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &Entry {
        &self.entries[i * self.columns + j]
    }
}

impl IndexMut<(usize, usize)> for Batch {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Entry {
        &mut self.entries[i * self.columns + j]
    }
}

vectorized! {
    fn polynomial(coefficients: &DMatrix<f64>, rows: usize, powers: &[Entry]) -> Batch {
        let (columns, values) = (coefficients.ncols(), coefficients.as_slice());
        let mut entries = vec![Entry::ZERO; rows * columns];
        for (i, row) in entries.chunks_exact_mut(columns).enumerate() {
            for (entry, column) in row.iter_mut().zip(values.chunks_exact(coefficients.nrows())) {
                // Sums of their own, and not an `Entry`, stay in registers.
                let (mut re, mut im) = ([column[i]; WIDTH], [0.0; WIDTH]);
                for (lag, power) in powers.iter().enumerate() {
                    let weight = column[(lag + 1) * rows + i];
                    for l in 0..WIDTH {
                        re[l] = mul_add::<FMA>(weight, power.re[l], re[l]);
                        im[l] = mul_add::<FMA>(weight, power.im[l], im[l]);
                    }
                }
                for l in 0..WIDTH {
                    (entry.re[l], entry.im[l]) = (re[l], im[l]);
                }
            }
        }
        Batch { rows, columns, entries }
    }
}

vectorized! {
    fn product(left: &Batch, right: &Batch) -> Batch {
        let mut entries = Vec::with_capacity(left.rows * right.columns);
        for i in 0..left.rows {
            for j in 0..right.columns {
                let mut sum = Entry::ZERO;
                for k in 0..left.columns {
                    sum.add_product::<FMA>(1.0, &left[(i, k)], &right[(k, j)]);
                }
                entries.push(sum);
            }
        }
        Batch { rows: left.rows, columns: right.columns, entries }
    }
}

vectorized! {
    fn mix<const TRANSPOSE: bool>(weights: &DMatrix<f64>, right: &Batch, columns: Range<usize>) -> Batch {
        let shape = (weights.nrows(), columns.len());
        let (rows, width) = if TRANSPOSE { (shape.1, shape.0) } else { shape };
        let mut entries = Vec::with_capacity(rows * width);
        for row in 0..rows {
            for column in 0..width {
                let (i, j) = if TRANSPOSE { (column, row) } else { (row, column) };
                let mut sum = Entry::ZERO;
                for k in 0..weights.ncols() {
                    sum.add_scaled::<FMA>(weights[(i, k)], &right[(k, columns.start + j)]);
                }
                entries.push(sum);
            }
        }
        Batch { rows, columns: width, entries }
    }
}

vectorized! {
    /// Gaussian elimination, in which each frequency has its own partial pivoting.
    pub(super) fn eliminate(matrix: &mut Batch) -> Reals {
        let (n, width) = (matrix.rows, matrix.columns);
        let mut smallest = [f64::INFINITY; WIDTH];
        for c in 0..n {
            let (top, below) = matrix.entries[c * width..].split_at_mut(width);
            for row in below.chunks_exact_mut(width) {
                let (mut trade, held) = (row[c].norm_sqr(), top[c].norm_sqr());
                for l in 0..WIDTH {
                    trade[l] = f64::from(trade[l] > held[l]);
                }
                if trade.iter().fold(false, |any, &x| any | (x > 0.0)) {
                    for j in c..width {
                        top[j].swap_where(&mut row[j], &trade);
                    }
                }
            }
            let (norms, mut inverse) = (top[c].norm_sqr(), top[c]);
            for l in 0..WIDTH {
                smallest[l] = if norms[l] < smallest[l] { norms[l] } else { smallest[l] };
                let scale = 1.0 / norms[l];
                inverse.re[l] *= scale;
                inverse.im[l] *= -scale;
            }
            for entry in &mut top[c + 1..] {
                entry.multiply::<FMA>(&inverse);
            }
            for row in below.chunks_exact_mut(width) {
                let (lead, rest) = row[c..].split_at_mut(1);
                for (entry, pivot_row) in rest.iter_mut().zip(&top[c + 1..]) {
                    entry.add_product::<FMA>(-1.0, &lead[0], pivot_row);
                }
            }
        }
        for c in (1..n).rev() {
            let (above, solved) = matrix.entries.split_at_mut(c * width);
            for row in above.chunks_exact_mut(width) {
                let (left, right) = row.split_at_mut(n);
                for (entry, known) in right.iter_mut().zip(&solved[n..width]) {
                    entry.add_product::<FMA>(-1.0, &left[c], known);
                }
            }
        }
        smallest
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{random::Random, simd::portable};

    #[test]
    fn every_frequency_and_instruction_set_agrees_with_plain_matrices() {
        let stacked = DMatrix::from_vec(12, 4, Random::new(1).normals(48));
        let frequencies: Vec<f64> = (0..20).map(|l| 0.15 * l as f64).collect();
        let work = || {
            let a = Batch::polynomial(&stacked, 4, &powers(&frequencies, 2));
            (a.solve(&Batch::identity(4)), a.times(&a.adjoint()).ln_det())
        };
        for (inverse, ln_det) in [work(), portable(work)] {
            for (lane, frequency) in frequencies.iter().enumerate() {
                let z = Complex::cis(-frequency);
                let a = DMatrix::from_fn(4, 4, |i, j| {
                    stacked[(i, j)] + z * stacked[(4 + i, j)] + z * z * stacked[(8 + i, j)]
                });
                let ours = DMatrix::from_fn(4, 4, |i, j| inverse[(i, j)].get(lane));
                assert!((&a * ours - DMatrix::identity(4, 4)).norm() < 1e-12);
                assert!((ln_det[lane] - a.determinant().norm_sqr().ln()).abs() < 1e-10);
            }
        }
    }
}
