//! The measures between two blocks of variables, from their filter.
//!
//! Hosoya's one-way measure is ln det h₁₁ − ln det(K V₁₁ K*), with K = H₁₁ + H₁₂V₂₁V₁₁⁻¹. In terms of
//! Π = H⁻¹ it is ln det(I + X*X), where X = Y₁Y₂⁻¹, and Y₁ and Y₂ are the cause's columns of Π in the
//! effect's standardised errors and in the rest of the cause's. That form cannot be negative, and
//! loses no digits near a unit root.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use nalgebra::DMatrix;

use super::filter::{Filter, Response, diagonal_block, factor};
use super::limit::{Evaluation, Limit, limit};
use crate::numeric::batch::{Batch, Entry, Reals, WIDTH};
use crate::numeric::quadrature::{Node, gauss_legendre};
use crate::numeric::simd::{mul_add, vectorized};
use crate::{Error, Result};

/// The filter of the effect and the cause, in that order.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Pair {
    pub(super) filter: Filter,
    /// From the cause to the effect, and back.
    pub(super) directions: [Direction; 2],
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Direction {
    /// The variables that do the driving.
    pub(super) source: Range<usize>,
    /// W with W V W′ = I. Its last rows involve the driven variables alone.
    pub(super) standardize: DMatrix<f64>,
}

impl Direction {
    fn new(covariance: &DMatrix<f64>, source: Range<usize>, target: Range<usize>) -> Result<Self> {
        let m = covariance.nrows();
        let order: Vec<usize> = target.clone().chain(source.clone()).collect();
        let root = factor(&DMatrix::from_fn(m, m, |i, j| covariance[(order[i], order[j])]))?;
        let inverse = root.whiten(DMatrix::from_fn(m, m, |i, j| f64::from(order[i] == j)));
        let standardize = DMatrix::from_fn(m, m, |i, j| inverse[((i + target.len()) % m, j)]);
        Ok(Self { source, standardize })
    }

    /// Y₂ above Y₁.
    pub(super) fn columns(&self, response: &Response) -> Batch {
        response.whitening.mixed(&self.standardize, self.source.clone())
    }

    /// The one-way measure at each frequency of the response.
    pub(super) fn measure(&self, response: &Response) -> [Evaluation; WIDTH] {
        let transposed =
            response.whitening.mixed_transposed(&self.standardize, self.source.clone());
        let (values, pivot) = transposed.ln_det_of_ratio();
        from_fn(|l| Evaluation { value: values[l], pivot: pivot[l].min(response.pivot[l]) })
    }

    /// The one-way measure at one frequency, or its limit there.
    pub(super) fn at(&self, filter: &Filter, frequency: f64) -> Result<Limit> {
        let measure = |frequency: f64| self.measure(&filter.respond(&[frequency]))[0];
        limit(frequency, filter.system.degeneracy, measure)
    }
}

/// A stretch of frequencies that one Gauss-Legendre rule integrates.
#[derive(Debug, Clone, Copy)]
pub(super) struct Panel([f64; 2]);

impl Panel {
    /// The nodes, and their weights divided by π.
    pub(super) fn rule(self) -> (Reals, Reals) {
        static RULE: LazyLock<Vec<Node>> = LazyLock::new(|| gauss_legendre(WIDTH));
        let (rule, Self([a, b])) = (&RULE[..WIDTH], self);
        let (centre, radius) = (0.5 * (a + b), 0.5 * (b - a));
        (from_fn(|l| centre + radius * rule[l].point), from_fn(|l| radius / PI * rule[l].weight))
    }
}

impl Pair {
    pub(super) fn new(filter: Filter, effect_len: usize) -> Result<Self> {
        let (effect, cause) = (0..effect_len, effect_len..filter.observed());
        let directions = [
            Direction::new(&filter.covariance, cause.clone(), effect.clone())?,
            Direction::new(&filter.covariance, effect, cause)?,
        ];
        Ok(Self { filter, directions })
    }

    /// The reciprocal measure, and its derivative with respect to V.
    pub(super) fn reciprocal(&self) -> Result<(f64, DMatrix<f64>)> {
        let whole = factor(&self.filter.covariance)?;
        let (mut value, mut slope) = (-whole.ln_det(), -whole.inverse());
        for Direction { source, .. } in &self.directions {
            let own = factor(&diagonal_block(&self.filter.covariance, source.clone()))?;
            value += own.ln_det();
            let mut block =
                slope.view_mut((source.start, source.start), (source.len(), source.len()));
            block += own.inverse();
        }
        Ok((value.max(0.0), slope))
    }

    /// (1/π) ∫ M(λ) dλ in both directions, and panels that resolve the integrands.
    ///
    /// A panel is halved until that changes neither integral by 1e-10. The nodes avoid the ends, so
    /// the logarithmic pole that a unit root can put at frequency 0 does no harm.
    pub(super) fn integrate(&self, ends: [f64; 2]) -> Result<([f64; 2], Vec<Panel>)> {
        let sum = |panel: Panel| {
            let (nodes, weights) = panel.rule();
            let response = self.filter.respond(&nodes);
            self.directions.each_ref().map(|direction| {
                let found = direction.measure(&response);
                found.iter().zip(&weights).map(|(m, w)| m.value * w).sum::<f64>()
            })
        };
        let (mut total, mut accepted) = ([0.0; 2], Vec::new());
        let mut open = vec![(Panel(ends), sum(Panel(ends)))];
        while let Some((panel @ Panel([a, b]), whole)) = open.pop() {
            let halves =
                [[a, 0.5 * (a + b)], [0.5 * (a + b), b]].map(|h| (Panel(h), sum(Panel(h))));
            let both: [f64; 2] = from_fn(|d| halves[0].1[d] + halves[1].1[d]);
            let change = (both[0] - whole[0]).abs() + (both[1] - whole[1]).abs();
            if !change.is_finite() || accepted.len() + open.len() > 5_000 {
                return Err(Error::numerical("the measure cannot be integrated over frequencies"));
            }
            if change < 1e-10 {
                total = from_fn(|d| total[d] + both[d]);
                accepted.push(panel);
            } else {
                open.extend(halves);
            }
        }
        Ok((total, accepted))
    }
}

/// Derivatives at a batch of frequencies, with a row for each frequency. The columns run over the
/// elements of the stacked Aⱼ, then those of K, then those of V.
pub(super) struct Slopes<'a> {
    response: &'a Response,
    /// The first m rows of D⁻¹.
    left: Batch,
    /// [I 0]′ − D⁻¹A above Π, so that dΠ = −`left`·Σⱼ [dAⱼ dKⱼ] zʲ·`right`.
    right: Batch,
    variables: usize,
    observed: usize,
}

impl<'a> Slopes<'a> {
    pub(super) fn new(filter: &Filter, response: &'a Response) -> Self {
        let (k, m) = (filter.system.shape().1, filter.observed());
        let remainder = Batch::zeros(k, m).plus_identity().minus(&response.whitening);
        let right = Batch::from_fn(k + m, m, |i, j| {
            if i < k { remainder[(i, j)] } else { response.whitening[(i - k, j)] }
        });
        let left = filter.inverse_denominator(&response.powers);
        Self { response, left, right, variables: k, observed: m }
    }

    /// Those of Re tr(`weights`·Π₂), for fixed weights and the `source` columns Π₂ of Π.
    pub(super) fn of_trace(&self, weights: &Batch, source: Range<usize>) -> DMatrix<f64> {
        let (k, m) = (self.variables, self.observed);
        let pulled = self.right.block(0..k + m, source).times(&weights.times(&self.left));
        spread(&pulled, &self.response.powers, k, m)
    }

    /// Those of the one-way measure.
    pub(super) fn of_measure(&self, direction: &Direction) -> DMatrix<f64> {
        let (m, width) = (self.observed, direction.source.len());
        let columns = direction.columns(self.response);
        // Z = Y Y₂⁻¹ = [I; X], and the measure is ln det Y*Y − ln det Y₂*Y₂.
        let own = columns.block(0..width, 0..width).solve(&Batch::identity(width));
        let ratios = columns.times(&own);
        let adjoint = ratios.adjoint();
        let pseudo_inverse = adjoint.times(&ratios).solve(&adjoint);
        let twice = Batch::constant(&(&direction.standardize * 2.0));
        let excess = pseudo_inverse.clone().minus(&Batch::zeros(width, m).plus_identity());
        let mut slopes = self.of_trace(&own.times(&excess).times(&twice), direction.source.clone());

        let bordered = Batch::from_fn(m, m, |i, j| match (i < width, j < width) {
            (_, true) => ratios[(i, j)],
            (true, false) => adjoint[(i, j)],
            (false, false) => Entry::ZERO,
        });
        let back = direction.standardize.transpose();
        let inner = bordered.minus(&ratios.times(&pseudo_inverse));
        let by_covariance = inner.mixed(&back, 0..m).adjoint().mixed(&back, 0..m);
        let first = slopes.len() - m * m * WIDTH;
        for (e, column) in slopes.as_mut_slice()[first..].chunks_exact_mut(WIDTH).enumerate() {
            column.copy_from_slice(&by_covariance[(e % m, e / m)].re);
        }
        slopes
    }
}

vectorized! {
    /// −Re(zʲ `pulled`[c, r]) for element (r, c) of each lag j, and zeros for V.
    fn spread(pulled: &Batch, powers: &[Entry], k: usize, m: usize) -> DMatrix<f64> {
        let columns = (k + m) * powers.len() * k + m * m;
        let mut slopes = Vec::with_capacity(WIDTH * columns);
        for c in 0..k + m {
            for power in powers {
                for r in 0..k {
                    let (entry, mut slope) = (&pulled[(c, r)], [0.0; WIDTH]);
                    for l in 0..WIDTH {
                        let real = power.re[l] * entry.re[l];
                        slope[l] = mul_add::<FMA>(power.im[l], entry.im[l], -real);
                    }
                    slopes.extend_from_slice(&slope);
                }
            }
        }
        slopes.resize(WIDTH * columns, 0.0);
        DMatrix::from_vec(WIDTH, columns, slopes)
    }
}
