//! The filter and the smoother for eight parameter sets at once.
//!
//! Each step of the filter waits for the one before, so a single run leaves most of the CPU idle.
//! Eight runs in the lanes of a vector take little longer than one. They serve as eight starts of
//! the EM algorithm, as the differences for a Hessian, or as eight chains of the Gibbs sampler.

use super::design::Design;
use crate::numeric::elementary::exp_nonpositive;
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::log_product::LaneLogProduct;
use crate::numeric::simd::{mul_add, vectorized};

/// Added to every predicted probability, so that nothing is divided by zero or underflows.
const FLOOR: f64 = 1e-150;
/// The moments that are summed side by side, and the rows that they are summed over at a time.
const TILE: usize = 3;
const BLOCK: usize = 32;

/// The inputs, the outputs and the working memory of a pass over the data.
#[derive(Debug)]
pub(super) struct LaneFilter {
    /// For each tuple, the weights on a row that give its innovation over σ√2.
    pub(super) weights: Vec<Lanes>,
    /// For each tuple, −ln σ.
    pub(super) log_precisions: Vec<Lanes>,
    /// The transition matrix, row after row.
    pub(super) transition: Vec<Lanes>,
    /// The probability of each tuple at the first row, before any data.
    pub(super) initial: Vec<Lanes>,
    /// For each row and tuple, the filtered probability, or after the smoother the smoothed one.
    pub(super) probabilities: Vec<Lanes>,
    /// The expected number of each move between the rows.
    pub(super) moves: Vec<Lanes>,
    /// The distinct pairs of columns, in tiles. The last tile is filled up with repeats.
    pairs: Vec<[(usize, usize); TILE]>,
    /// For each tile and tuple, the weighted sums of the products of its pairs.
    moments: Vec<[Lanes; TILE]>,
    predicted: Vec<Lanes>,
    scratch: Vec<Lanes>,
}

/// The sizes that the loops run over. Passed as constants, they let the compiler unroll.
#[derive(Clone, Copy)]
struct LoopSizes {
    regimes: usize,
    states: usize,
    width: usize,
}

impl LoopSizes {
    /// The current regime of a tuple, and its first successor.
    #[inline(always)]
    fn link(self, design: &Design, tuple: usize) -> (usize, usize) {
        match self.states == self.regimes {
            true => (tuple, 0),
            false => (design.histories.regime(tuple), design.histories.successors[tuple]),
        }
    }
}

/// Runs `$kernel` with the commonest numbers of regimes as constants.
macro_rules! with_sizes {
    ($design:ident, |$sizes:ident| $kernel:expr) => {{
        let (regimes, states, width) =
            ($design.histories.regimes, $design.histories.count(), $design.width);
        match (regimes, states) {
            (2, 2) => with_sizes!($sizes = LoopSizes { regimes: 2, states: 2, width }, $kernel),
            (2, _) => with_sizes!($sizes = LoopSizes { regimes: 2, states, width }, $kernel),
            (3, 3) => with_sizes!($sizes = LoopSizes { regimes: 3, states: 3, width }, $kernel),
            _ => with_sizes!($sizes = LoopSizes { regimes, states, width }, $kernel),
        }
    }};
    ($sizes:ident = $value:expr, $kernel:expr) => {{
        let $sizes = $value;
        $kernel
    }};
}

vectorized! {
    /// Hamilton's filter. Returns the log-likelihood without its term in 2π.
    pub(super) fn filter(design: &Design, lanes: &mut LaneFilter) -> Lanes {
        with_sizes!(design, |sizes| lanes.forward::<FMA>(design, sizes))
    }
}

vectorized! {
    /// Kim's smoother, and the expectations of the EM algorithm.
    pub(super) fn smooth(design: &Design, lanes: &mut LaneFilter) {
        with_sizes!(design, |sizes| lanes.backward(design, sizes));
        lanes.gather::<FMA>(design);
    }
}

impl LaneFilter {
    pub(super) fn new(design: &Design) -> Self {
        let (k, states, width) = (design.histories.regimes, design.histories.count(), design.width);
        let zeros = |len| vec![Lanes::ZERO; len];
        let triangle: Vec<_> = (0..width).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
        let tile = |pairs: &[(usize, usize)]| std::array::from_fn(|at| pairs[at % pairs.len()]);
        let pairs: Vec<_> = triangle.chunks(TILE).map(tile).collect();
        Self {
            weights: zeros(states * width),
            log_precisions: zeros(states),
            transition: zeros(k * k),
            initial: zeros(states),
            probabilities: zeros(design.nobs() * states),
            moments: vec![[Lanes::ZERO; TILE]; states * pairs.len()],
            pairs,
            moves: zeros(k * k),
            predicted: zeros(states),
            scratch: zeros(states),
        }
    }

    #[inline(always)]
    fn forward<const FMA: bool>(&mut self, design: &Design, sizes: LoopSizes) -> Lanes {
        let LoopSizes { regimes, states, width } = sizes;
        let (predicted, densities) = (&mut self.predicted[..states], &mut self.scratch[..states]);
        let (log_precisions, transition) =
            (&self.log_precisions[..states], &self.transition[..regimes * regimes]);
        for tuple in 0..states {
            predicted[tuple] = self.initial[tuple] + FLOOR;
        }
        let (mut shifts, mut product) = (Lanes::ZERO, LaneLogProduct::ONE);
        for (row, filtered) in
            design.rows.chunks_exact(width).zip(self.probabilities.chunks_exact_mut(states))
        {
            let mut largest = Lanes::splat(f64::NEG_INFINITY);
            for tuple in 0..states {
                let weights = &self.weights[tuple * width..][..width];
                let mut innovation = weights[width - 1];
                for column in 0..width - 1 {
                    innovation += weights[column] * row[column];
                }
                densities[tuple] = log_precisions[tuple] - innovation * innovation;
                largest = largest.zip(densities[tuple], |a, b| if a > b { a } else { b });
            }
            // Densities relative to the largest stay representable however far out an outlier is.
            let mut total = Lanes::ZERO;
            for tuple in 0..states {
                let mut relative = densities[tuple] - largest;
                for lane in 0..LANES {
                    relative.0[lane] = exp_nonpositive::<FMA>(relative.0[lane]);
                }
                densities[tuple] = predicted[tuple] * relative;
                total += densities[tuple];
            }
            let inverse = Lanes::ONE / total;
            for tuple in 0..states {
                filtered[tuple] = densities[tuple] * inverse;
            }
            predict(design, sizes, transition, filtered, predicted);
            shifts += largest;
            product.multiply(total);
        }
        shifts + product.ln()
    }

    /// Replaces the filtered probabilities by the smoothed ones, and counts the moves.
    #[inline(always)]
    fn backward(&mut self, design: &Design, sizes: LoopSizes) {
        let LoopSizes { regimes, states, .. } = sizes;
        let (ratios, transition) =
            (&mut self.predicted[..states], &self.transition[..regimes * regimes]);
        let moves = &mut self.moves[..regimes * regimes];
        moves.fill(Lanes::ZERO);
        let mut periods = self.probabilities.chunks_exact_mut(states).rev();
        let Some(mut later) = periods.next() else { return };
        for now in periods {
            predict(design, sizes, transition, now, ratios);
            for tuple in 0..states {
                ratios[tuple] = later[tuple] * (Lanes::ONE / ratios[tuple]);
            }
            for tuple in 0..states {
                let (from, successor) = sizes.link(design, tuple);
                let mut total = Lanes::ZERO;
                for to in 0..regimes {
                    let joint =
                        now[tuple] * transition[from * regimes + to] * ratios[successor + to];
                    moves[from * regimes + to] += joint;
                    total += joint;
                }
                now[tuple] = total;
            }
            later = now;
        }
    }

    /// Multiplies the smoothed probabilities into the products of the rows, a block at a time, with
    /// the sums of one tile in registers.
    #[inline(always)]
    fn gather<const FMA: bool>(&mut self, design: &Design) {
        let (states, width) = (design.histories.count(), design.width);
        self.moments.fill([Lanes::ZERO; TILE]);
        let mut products = [[0.0; TILE]; BLOCK];
        let blocks =
            design.rows.chunks(BLOCK * width).zip(self.probabilities.chunks(BLOCK * states));
        for (rows, probabilities) in blocks {
            for (pairs, moments) in self.pairs.iter().zip(self.moments.chunks_exact_mut(states)) {
                for (products, row) in products.iter_mut().zip(rows.chunks_exact(width)) {
                    for at in 0..TILE {
                        products[at] = row[pairs[at].0] * row[pairs[at].1];
                    }
                }
                for (tuple, moments) in moments.iter_mut().enumerate() {
                    let mut sums = *moments;
                    for (products, period) in
                        products.iter().zip(probabilities.chunks_exact(states))
                    {
                        for at in 0..TILE {
                            sums[at] = sums[at]
                                .zip(period[tuple], |sum, p| mul_add::<FMA>(p, products[at], sum));
                        }
                    }
                    *moments = sums;
                }
            }
        }
    }

    /// Writes Σₜ P(tuple at t | all data) rowₜ rowₜ′ of one lane, as a square matrix for each tuple.
    pub(super) fn read_moments(&self, lane: usize, width: usize, matrices: &mut [f64]) {
        let states = self.initial.len();
        for (pairs, moments) in self.pairs.iter().zip(self.moments.chunks_exact(states)) {
            for (matrix, sums) in matrices.chunks_exact_mut(width * width).zip(moments) {
                for (&(i, j), sum) in pairs.iter().zip(sums) {
                    (matrix[i * width + j], matrix[j * width + i]) = (sum.0[lane], sum.0[lane]);
                }
            }
        }
    }
}

/// The probability of each tuple one period after `filtered`.
#[inline(always)]
fn predict(
    design: &Design,
    sizes: LoopSizes,
    transition: &[Lanes],
    filtered: &[Lanes],
    predicted: &mut [Lanes],
) {
    predicted.fill(Lanes::splat(FLOOR));
    for tuple in 0..sizes.states {
        let (from, successor) = sizes.link(design, tuple);
        for to in 0..sizes.regimes {
            predicted[successor + to] += filtered[tuple] * transition[from * sizes.regimes + to];
        }
    }
}
