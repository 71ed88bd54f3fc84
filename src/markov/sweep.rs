//! The filter and the smoother for eight parameter sets at once.
//!
//! Each step of the filter waits for the one before, so a single run leaves most of the CPU idle.
//! Eight runs in the lanes of a vector take little longer than one. They serve as eight starts of
//! the EM algorithm, as the differences for a Hessian, or as eight chains of the Gibbs sampler.

use super::design::Design;
use crate::numeric::exp::exp_nonpositive;
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::simd::vectorized;

/// Added to every predicted probability, so that nothing is divided by zero or underflows.
const FLOOR: f64 = 1e-150;

/// The inputs, the outputs and the working memory of a pass over the data.
#[derive(Debug)]
pub(super) struct Sweep {
    /// For each tuple, the weights on a row that give its innovation over σ√2.
    pub weights: Vec<Lanes>,
    /// For each tuple, −ln σ.
    pub log_precisions: Vec<Lanes>,
    /// The transition matrix, row after row.
    pub transition: Vec<Lanes>,
    /// The probability of each tuple at the first row, before any data.
    pub initial: Vec<Lanes>,
    /// For each row and tuple, the filtered probability.
    pub filtered: Vec<Lanes>,
    /// For each element of the lower triangle of Σₜ P(tuple at t | all data) rowₜ rowₜ′, its value
    /// for each tuple.
    pub moments: Vec<Lanes>,
    /// The expected number of each move between the rows.
    pub moves: Vec<Lanes>,
    /// The smoothed probability of each tuple at the first row.
    pub smoothed: Vec<Lanes>,
    predicted: Vec<Lanes>,
    scratch: Vec<Lanes>,
}

/// The sizes that the loops run over. Passed as constants, they let the compiler unroll.
#[derive(Clone, Copy)]
struct Shape {
    regimes: usize,
    states: usize,
    width: usize,
}

impl Shape {
    /// The current regime of a tuple, and its first successor.
    #[inline(always)]
    fn link(self, design: &Design, tuple: usize) -> (usize, usize) {
        match self.states == self.regimes {
            true => (tuple, 0),
            false => (design.tuples.regime(tuple), design.tuples.successors[tuple]),
        }
    }
}

/// Runs `$kernel` with the commonest numbers of regimes as constants.
macro_rules! with_shape {
    ($design:ident, |$shape:ident| $kernel:expr) => {{
        let (regimes, states, width) =
            ($design.tuples.regimes, $design.tuples.count(), $design.width);
        match (regimes, states) {
            (2, 2) => with_shape!($shape = Shape { regimes: 2, states: 2, width }, $kernel),
            (3, 3) => with_shape!($shape = Shape { regimes: 3, states: 3, width }, $kernel),
            _ => with_shape!($shape = Shape { regimes, states, width }, $kernel),
        }
    }};
    ($shape:ident = $value:expr, $kernel:expr) => {{
        let $shape = $value;
        $kernel
    }};
}

vectorized! {
    /// Hamilton's filter. Returns the log-likelihood without its term in 2π.
    pub(super) fn filter(design: &Design, sweep: &mut Sweep) -> Lanes {
        with_shape!(design, |shape| sweep.forward::<FMA>(design, shape))
    }
}

vectorized! {
    /// Kim's smoother, which gathers the expectations of the EM algorithm as it goes.
    pub(super) fn smooth(design: &Design, sweep: &mut Sweep) {
        with_shape!(design, |shape| sweep.backward(design, shape))
    }
}

impl Sweep {
    pub fn new(design: &Design) -> Self {
        let (k, states, width) = (design.tuples.regimes, design.tuples.count(), design.width);
        let zeros = |len| vec![Lanes::ZERO; len];
        Self {
            weights: zeros(states * width),
            log_precisions: zeros(states),
            transition: zeros(k * k),
            initial: zeros(states),
            filtered: zeros(design.nobs() * states),
            moments: zeros(states * width * (width + 1) / 2),
            moves: zeros(k * k),
            smoothed: zeros(states),
            predicted: zeros(states),
            scratch: zeros(states),
        }
    }

    #[inline(always)]
    fn forward<const FMA: bool>(&mut self, design: &Design, shape: Shape) -> Lanes {
        let Shape { regimes, states, width } = shape;
        let (predicted, densities) = (&mut self.predicted[..states], &mut self.scratch[..states]);
        let (log_precisions, transition) =
            (&self.log_precisions[..states], &self.transition[..regimes * regimes]);
        for tuple in 0..states {
            predicted[tuple] = self.initial[tuple] + FLOOR;
        }
        let (mut shifts, mut product) = (Lanes::ZERO, LogProduct::ONE);
        for (row, filtered) in
            design.rows.chunks_exact(width).zip(self.filtered.chunks_exact_mut(states))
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
            predict(design, shape, transition, filtered, predicted);
            shifts += largest;
            product.multiply(total);
        }
        shifts + product.ln()
    }

    #[inline(always)]
    fn backward(&mut self, design: &Design, shape: Shape) {
        let Shape { regimes, states, width } = shape;
        self.moments.fill(Lanes::ZERO);
        self.moves.fill(Lanes::ZERO);
        let (smoothed, ratios) = (&mut self.smoothed[..states], &mut self.predicted[..states]);
        let (transition, moves) =
            (&self.transition[..regimes * regimes], &mut self.moves[..regimes * regimes]);
        let periods = design.rows.chunks_exact(width).zip(self.filtered.chunks_exact(states));
        for (steps_back, (row, filtered)) in periods.rev().enumerate() {
            if steps_back == 0 {
                smoothed.copy_from_slice(filtered);
            } else {
                predict(design, shape, transition, filtered, ratios);
                for tuple in 0..states {
                    ratios[tuple] = smoothed[tuple] * (Lanes::ONE / ratios[tuple]);
                }
                for tuple in 0..states {
                    let (from, successor) = shape.link(design, tuple);
                    let mut total = Lanes::ZERO;
                    for to in 0..regimes {
                        let joint = filtered[tuple]
                            * transition[from * regimes + to]
                            * ratios[successor + to];
                        moves[from * regimes + to] += joint;
                        total += joint;
                    }
                    smoothed[tuple] = total;
                }
            }
            let mut position = 0;
            for (i, left) in row.iter().enumerate() {
                for right in &row[..=i] {
                    let moments = &mut self.moments[position * states..][..states];
                    for tuple in 0..states {
                        moments[tuple] += smoothed[tuple] * (left * right);
                    }
                    position += 1;
                }
            }
        }
    }
}

/// The probability of each tuple one period after `filtered`.
#[inline(always)]
fn predict(
    design: &Design,
    shape: Shape,
    transition: &[Lanes],
    filtered: &[Lanes],
    predicted: &mut [Lanes],
) {
    predicted.fill(Lanes::splat(FLOOR));
    for tuple in 0..shape.states {
        let (from, successor) = shape.link(design, tuple);
        for to in 0..shape.regimes {
            predicted[successor + to] += filtered[tuple] * transition[from * shape.regimes + to];
        }
    }
}

/// A product of many positive numbers, kept as a mantissa and an exponent so that it needs only
/// one logarithm.
struct LogProduct {
    mantissa: Lanes,
    exponent: [i64; LANES],
}

impl LogProduct {
    const ONE: Self = Self { mantissa: Lanes::ONE, exponent: [0; LANES] };

    #[inline(always)]
    fn multiply(&mut self, factor: Lanes) {
        const FRACTION: u64 = (1 << 52) - 1;
        let product = self.mantissa * factor;
        for lane in 0..LANES {
            let bits = product.0[lane].to_bits();
            self.exponent[lane] =
                self.exponent[lane].wrapping_add(((bits >> 52) as i64).wrapping_sub(1023));
            self.mantissa.0[lane] = f64::from_bits(bits & FRACTION | 1f64.to_bits());
        }
    }

    fn ln(&self) -> Lanes {
        Lanes(self.exponent.map(|power| power as f64)) * std::f64::consts::LN_2
            + self.mantissa.map(f64::ln)
    }
}
