//! The recursion on vech H that VEC and BEKK models share, and its likelihood.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::gaussian::{Blocks, Gaussian};
use super::packed::{self, pairs, position, size};
use super::structure::parts;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::lanes::LANES;
use crate::numeric::simd::vectorized;
use crate::numeric::vector;

/// hₜ = c + A ηₜ₋₁ + B hₜ₋₁, where h is vech H and η is vech uu′.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Recursion {
    k: usize,
    /// c, A and B. The matrices are given row by row or, if they are diagonal, by their diagonals.
    coefficients: Vec<f64>,
}

/// y += Mx, for a matrix stored as in [`Recursion`].
#[inline(always)]
fn add_product(matrix: &[f64], x: &[f64], y: &mut [f64]) {
    let m = y.len();
    if matrix.len() == m {
        (0..m).for_each(|e| y[e] += matrix[e] * x[e]);
    } else {
        for (y, row) in y.iter_mut().zip(matrix[..m * m].chunks_exact(m)) {
            *y += row.iter().zip(x).map(|(entry, x)| entry * x).sum::<f64>();
        }
    }
}

impl Recursion {
    pub(super) fn new(k: usize, coefficients: Vec<f64>) -> Self {
        Self { k, coefficients }
    }

    /// The row and the column of element `index` of A or B.
    fn place(&self, index: usize) -> (usize, usize) {
        let m = size(self.k);
        if self.coefficients.len() == 3 * m { (index, index) } else { (index / m, index % m) }
    }

    /// A + B.
    pub(super) fn transition(&self) -> DMatrix<f64> {
        let [c, a, b] = parts(self.k, &self.coefficients);
        let mut sum = DMatrix::zeros(c.len(), c.len());
        (0..a.len()).for_each(|index| sum[self.place(index)] = a[index] + b[index]);
        sum
    }

    pub(super) fn stepper(&self) -> Stepper<'_> {
        let zeros = vec![0.0; size(self.k)];
        Stepper {
            parts: parts(self.k, &self.coefficients),
            pairs: pairs(self.k),
            shock: zeros.clone(),
            next: zeros,
        }
    }
}

/// Moves a packed covariance on by one period, without allocating.
#[derive(Debug)]
pub(super) struct Stepper<'a> {
    parts: [&'a [f64]; 3],
    pairs: Vec<(usize, usize)>,
    shock: Vec<f64>,
    next: Vec<f64>,
}

impl Stepper<'_> {
    /// Past a period in which the series were `u`.
    pub(super) fn observe(&mut self, covariance: &mut [f64], u: &[f64]) {
        self.shock.iter_mut().zip(&self.pairs).for_each(|(shock, &(i, j))| *shock = u[i] * u[j]);
        step(self.parts, &self.shock, covariance, &mut self.next);
        covariance.copy_from_slice(&self.next);
    }

    /// Past a period that has not been seen.
    pub(super) fn expect(&mut self, covariance: &mut [f64]) {
        step(self.parts, covariance, covariance, &mut self.next);
        covariance.copy_from_slice(&self.next);
    }
}

#[inline(always)]
fn step([c, a, b]: [&[f64]; 3], shock: &[f64], covariance: &[f64], next: &mut [f64]) {
    next.copy_from_slice(c);
    add_product(a, shock, next);
    add_product(b, covariance, next);
}

/// The likelihood of one sample. Its paths have m = k(k + 1)/2 numbers for each period.
#[derive(Debug)]
pub(super) struct Likelihood {
    blocks: Blocks,
    shocks: Vec<f64>,
    /// Those of the last evaluation. The first is the sample's second moment in every one.
    covariances: Vec<f64>,
    /// The derivatives of each period's log-density in its own covariance.
    slopes: Vec<f64>,
}

impl Likelihood {
    pub(super) fn new(columns: &[&[f64]]) -> Self {
        let (blocks, pairs) = (Blocks::new(columns), pairs(columns.len()));
        let period = |t: usize| pairs.iter().map(move |&(i, j)| columns[i][t] * columns[j][t]);
        let shocks: Vec<f64> = (0..blocks.periods).flat_map(period).collect();
        let mut covariances = packed::second_moment(columns);
        covariances.resize(shocks.len(), 0.0);
        Self { blocks, slopes: vec![0.0; shocks.len()], shocks, covariances }
    }

    /// The sample's second moment.
    pub(super) fn moment(&self) -> DMatrix<f64> {
        packed::unpack(self.blocks.k, &self.covariances)
    }

    /// The log-likelihood, which is NaN unless every covariance is positive definite.
    pub(super) fn evaluate(&mut self, recursion: &Recursion) -> f64 {
        forward(self, recursion) - 0.5 * (self.blocks.periods * self.blocks.k) as f64 * TAU.ln()
    }

    /// The gradient in the coefficients at the last evaluation, by one pass backwards.
    pub(super) fn gradient(&self, recursion: &Recursion) -> Vec<f64> {
        backward(self, recursion)
    }

    /// Each period's score at the last evaluation, in the parameters in which the coefficients
    /// have this `jacobian`. If asked, adds the expected information ½ Σ tr(H⁻¹ ∂H H⁻¹ ∂H).
    pub(super) fn scores(
        &self,
        recursion: &Recursion,
        jacobian: &DMatrix<f64>,
        mut information: Option<&mut DMatrix<f64>>,
    ) -> DMatrix<f64> {
        let (m, count) = (size(self.blocks.k), jacobian.ncols());
        let [_, _, b] = parts(self.blocks.k, &recursion.coefficients);
        // Each coefficient moves one element of h, by one element of [1, η, h].
        let source = |index: usize| match index.checked_sub(m) {
            None => (index, 0),
            Some(index) => {
                let (row, column) = recursion.place(index % b.len());
                (row, 1 + index / b.len() * m + column)
            }
        };
        let mut terms = Vec::new();
        for (parameter, column) in jacobian.column_iter().enumerate() {
            for (index, &weight) in column.iter().enumerate().filter(|(_, weight)| **weight != 0.0)
            {
                let (row, input) = source(index);
                terms.push((row * count + parameter, input, weight));
            }
        }
        let mut scores = DMatrix::zeros(count, self.blocks.periods);
        let (mut slopes, mut inputs) = (DMatrix::zeros(count, m), vec![1.0; 1 + 2 * m]);
        let mut next = slopes.clone();
        for t in 1..self.blocks.periods {
            inputs[1..=m].copy_from_slice(&self.shocks[(t - 1) * m..t * m]);
            inputs[1 + m..].copy_from_slice(&self.covariances[(t - 1) * m..t * m]);
            let (new, old) = (next.as_mut_slice(), slopes.as_slice());
            new.fill(0.0);
            terms.iter().for_each(|&(target, input, weight)| new[target] += weight * inputs[input]);
            for (index, &weight) in b.iter().enumerate() {
                let (row, column) = recursion.place(index);
                vector::axpy(
                    weight,
                    &old[column * count..][..count],
                    &mut new[row * count..][..count],
                );
            }
            let score = &mut scores.as_mut_slice()[t * count..][..count];
            for (slope, &weight) in new.chunks_exact(count).zip(&self.slopes[t * m..]) {
                vector::axpy(weight, slope, score);
            }
            std::mem::swap(&mut slopes, &mut next);
            if let Some(sum) = information.as_deref_mut() {
                sum.gemm(1.0, &(&slopes * self.metric(t)), &slopes.transpose(), 1.0);
            }
        }
        scores.transpose()
    }

    /// The information that period `t` holds on its own packed covariance.
    fn metric(&self, t: usize) -> DMatrix<f64> {
        let (k, m) = (self.blocks.k, size(self.blocks.k));
        let factor = Cholesky::new(&packed::unpack(k, &self.covariances[t * m..]));
        let inverse =
            factor.map_or_else(|| DMatrix::from_element(k, k, f64::NAN), |factor| factor.inverse());
        let pairs = pairs(k);
        DMatrix::from_fn(m, m, |e, f| {
            let ((i, j), (p, q)) = (pairs[e], pairs[f]);
            let share = |same: bool| if same { 0.5 } else { 1.0 };
            (inverse[(i, p)] * inverse[(j, q)] + inverse[(i, q)] * inverse[(j, p)])
                * share(i == j)
                * share(p == q)
        })
    }
}

// With two or three series the inner loops are so short that they must be unrolled to be fast, and
// for that the compiler has to know their length.
vectorized! {
    fn forward(likelihood: &mut Likelihood, recursion: &Recursion) -> f64 {
        match recursion.k {
            2 => forward_for(2, likelihood, recursion),
            3 => forward_for(3, likelihood, recursion),
            k => forward_for(k, likelihood, recursion),
        }
    }
}

vectorized! {
    fn backward(likelihood: &Likelihood, recursion: &Recursion) -> Vec<f64> {
        match recursion.k {
            2 => backward_for(2, likelihood, recursion),
            3 => backward_for(3, likelihood, recursion),
            k => backward_for(k, likelihood, recursion),
        }
    }
}

/// Fills the covariances and the slopes, and returns the log-likelihood less its constant.
#[inline(always)]
fn forward_for(k: usize, likelihood: &mut Likelihood, recursion: &Recursion) -> f64 {
    let Likelihood { blocks, shocks, covariances, slopes } = likelihood;
    let m = size(k);
    let parts = parts(k, &recursion.coefficients);
    for t in 1..blocks.periods {
        let (past, future) = covariances.split_at_mut(t * m);
        step(parts, &shocks[(t - 1) * m..][..m], &past[(t - 1) * m..][..m], &mut future[..m]);
    }
    let (mut gaussian, mut total) = (Gaussian::new(k), 0.0);
    for index in 0..blocks.count() {
        let (u, periods) = blocks.block(index);
        let span = index * LANES * m..(index * LANES + periods) * m;
        for (lane, covariance) in covariances[span.clone()].chunks_exact(m).enumerate() {
            for (lanes, &value) in gaussian.matrix.iter_mut().zip(covariance) {
                lanes.0[lane % LANES] = value;
            }
        }
        total += gaussian.solve(u).0[..periods].iter().sum::<f64>();
        let slopes = &mut slopes[span];
        for j in 0..k {
            for i in j..k {
                let element = position(k, i, j);
                let slope = gaussian.slope(element, (i, j));
                for lane in 0..periods {
                    slopes[lane * m + element] = slope.0[lane];
                }
            }
        }
    }
    total
}

/// λₜ = slopeₜ + B′λₜ₊₁ is the whole effect of hₜ on the log-likelihood, so the gradient is
/// Σ λₜ [1, ηₜ₋₁′, hₜ₋₁′].
#[inline(always)]
fn backward_for(k: usize, likelihood: &Likelihood, recursion: &Recursion) -> Vec<f64> {
    let (m, [_, _, b]) = (size(k), parts(k, &recursion.coefficients));
    let (mut on_c, mut on_a, mut on_b) = (vec![0.0; m], vec![0.0; b.len()], vec![0.0; b.len()]);
    let (mut effect, mut carried) = (vec![0.0; m], vec![0.0; m]);
    for t in (1..likelihood.blocks.periods).rev() {
        let shock = &likelihood.shocks[(t - 1) * m..][..m];
        let covariance = &likelihood.covariances[(t - 1) * m..][..m];
        for (e, slope) in likelihood.slopes[t * m..][..m].iter().enumerate() {
            effect[e] = slope + std::mem::take(&mut carried[e]);
            on_c[e] += effect[e];
        }
        if b.len() == m {
            for e in 0..m {
                on_a[e] += effect[e] * shock[e];
                on_b[e] += effect[e] * covariance[e];
                carried[e] = effect[e] * b[e];
            }
            continue;
        }
        let (on_a, on_b, b) = (&mut on_a[..m * m], &mut on_b[..m * m], &b[..m * m]);
        for (e, &effect) in effect.iter().enumerate() {
            for f in 0..m {
                on_a[e * m + f] += effect * shock[f];
                on_b[e * m + f] += effect * covariance[f];
                carried[f] += effect * b[e * m + f];
            }
        }
    }
    [on_c, on_a, on_b].concat()
}
