//! Exact prediction from a state whose size does not depend on the length of the past.
//!
//! Schur's algorithm predicts a stationary series from three sequences in the lead k: the
//! covariances of xₜ₊ₖ with the forward and the backward prediction error, and its expectation. Each
//! is a combination of shifts of the autocovariance γ. Beyond the first few lags, φ(B)γ is an
//! integral of xᵏ over 0 < x < 1, and a quadrature with some 160 nodes gives it to rounding at every
//! lag. So each sequence is a few leading terms and an amplitude for each node.

use std::f64::consts::PI;

use super::shape::{ArfimaShape, beta_nodes};
use crate::numeric::simd::{mul_add, vectorized};
use crate::numeric::{polynomial, vector};
use crate::{Error, Result};

/// The lags beyond the MA order that are kept as numbers, and not left to the quadrature.
const EXPLICIT_LAGS: usize = 4;
/// The nodes that are updated together. Their number is padded to a multiple of this.
const NODE_BLOCK: usize = 8;

/// A sequence g(0), g(1) … in which φ(B)g is a sum of geometric sequences after the head.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
struct Sequence {
    head: Vec<f64>,
    /// The part of each node in the first term of φ(B)g after the head.
    amplitudes: Vec<f64>,
}

impl Sequence {
    /// Drops the first term, and returns it.
    fn shift(&mut self, ar: &[f64], decays: &[f64]) -> f64 {
        let input = vector::sum(&self.amplitudes);
        self.amplitudes.iter_mut().zip(decays).for_each(|(amplitude, decay)| *amplitude *= decay);
        self.shift_head(ar, input)
    }

    #[inline(always)]
    fn shift_head(&mut self, ar: &[f64], input: f64) -> f64 {
        let past = self.head.iter().rev().zip(ar);
        let next = past.fold(input, |sum, (term, phi)| sum + phi * term);
        self.head.iter_mut().rev().fold(next, |later, term| std::mem::replace(term, later))
    }
}

/// What the past says about the future of a series with mean zero and unit innovation variance.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Predictor {
    /// The ratio of each node's geometric sequence.
    decays: Vec<f64>,
    /// The covariances of the coming values with the next prediction error.
    forward: Sequence,
    /// Their covariances with the error in predicting, from the past, the value before it.
    backward: Sequence,
    /// Their expectations.
    expected: Sequence,
}

/// An error of prediction, or a prediction, with the error's variance, for each period.
pub(super) struct Steps {
    pub(super) values: Vec<f64>,
    pub(super) variances: Vec<f64>,
}

impl Predictor {
    /// The predictor with no past.
    pub(super) fn new(shape: &ArfimaShape) -> Result<Self> {
        let len = shape.ar.len().max(shape.ma.len() + EXPLICIT_LAGS);
        let (ma, weight) = (shape.ma_polynomial(), (PI * shape.d).sin() / PI);
        let reversed: Vec<f64> = ma.iter().rev().copied().collect();
        let (first, both) = (len - shape.ma.len(), polynomial::multiply(&ma, &reversed));
        let (mut decays, mut amplitudes): (Vec<f64>, Vec<f64>) =
            beta_nodes(shape.d, first, &both, &shape.ar_polynomial())
                .iter()
                .map(|node| (node.place, weight * node.weight))
                .filter(|&(_, amplitude)| amplitude != 0.0)
                .unzip();
        decays.resize(decays.len().next_multiple_of(NODE_BLOCK), 0.0);
        amplitudes.resize(decays.len(), 0.0);
        let expected = Sequence { head: vec![0.0; len], amplitudes: vec![0.0; decays.len()] };
        let forward = Sequence { head: shape.autocovariances(len)?, amplitudes };
        // The recursion subtracts numbers of this size to leave ones near 1.
        let ma_variance = vector::sum_squares(&ma);
        if !(forward.head[0] < 1e12 * ma_variance) {
            return Err(too_persistent());
        }
        let mut backward = forward.clone();
        backward.shift(&shape.ar, &decays);
        Ok(Self { decays, forward, backward, expected })
    }

    /// Takes in the next values, and returns their prediction errors. After an error the predictor
    /// is of no further use.
    pub(super) fn observe(&mut self, ar: &[f64], values: Vec<f64>) -> Result<Steps> {
        let mut steps = Steps { variances: vec![0.0; values.len()], values };
        run_periods(self, ar, &mut steps);
        // No finite past predicts better than the infinite one, so less than 1 is lost precision.
        if !steps.variances.iter().all(|&variance| variance > 0.999) {
            return Err(too_persistent());
        }
        Ok(steps)
    }

    /// Predicts the next `horizon` values.
    ///
    /// One more observation lowers the variance at lead k by backward(k)²/v, and looking from one
    /// period earlier raises it by forward(k + 1)²/v. By stationarity the two give lead k + 1.
    pub(super) fn forecast(&self, ar: &[f64], horizon: usize) -> Steps {
        let terms = |sequence: &Sequence| -> Vec<f64> {
            if let Some(head) = sequence.head.get(..horizon) {
                return head.to_vec();
            }
            let mut rest = sequence.clone();
            (0..horizon).map(|_| rest.shift(ar, &self.decays)).collect()
        };
        let (forward, backward) = (terms(&self.forward), terms(&self.backward));
        let mut variances = vec![forward[0]; horizon];
        for lead in 1..horizon {
            let (f, b) = (forward[lead], backward[lead - 1]);
            variances[lead] = variances[lead - 1] + (f - b) / forward[0] * (f + b);
        }
        Steps { values: terms(&self.expected), variances }
    }

    /// Checks a predictor that was loaded, for a process with `p` AR coefficients.
    #[cfg(feature = "serde")]
    pub(super) fn check(&self, p: usize) -> Result<()> {
        use crate::numeric::check;

        let (len, nodes) = (self.forward.head.len(), self.decays.len());
        check::min_len("the head of the predictor", len, p.max(1))?;
        check::same_len("the number of decays", nodes.next_multiple_of(NODE_BLOCK), nodes)?;
        if let Some(decay) = self.decays.iter().find(|decay| !(0.0..=1.0).contains(*decay)) {
            return Err(Error::invalid("a decay of the predictor", decay, "from 0 to 1"));
        }
        for Sequence { head, amplitudes } in [&self.forward, &self.backward, &self.expected] {
            check::same_len("the length of a head of the predictor", len, head.len())?;
            check::same_len("the number of amplitudes", nodes, amplitudes.len())?;
            check::computed("the predictor", head)?;
            check::computed("the predictor", amplitudes)?;
        }
        check::positive("the variance of the next prediction", self.forward.head[0])
    }
}

pub(super) fn too_persistent() -> Error {
    Error::numerical("the process is too near non-stationarity for its exact likelihood")
}

/// Some nodes with their amplitudes, laid out so that no vector straddles two lines of the cache.
#[repr(align(64))]
struct Block {
    decays: [f64; NODE_BLOCK],
    forward: [f64; NODE_BLOCK],
    backward: [f64; NODE_BLOCK],
    expected: [f64; NODE_BLOCK],
}

#[inline(always)]
fn total([a, b, c, d, e, f, g, h]: [f64; NODE_BLOCK]) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

vectorized! {
    /// Replaces each value by its prediction error.
    fn run_periods(predictor: &mut Predictor, ar: &[f64], steps: &mut Steps) {
        /// A partial autocorrelation below this is zero, which keeps the recursion from subnormals.
        const NEGLIGIBLE: f64 = 1e-100;
        let Predictor { decays, forward, backward, expected } = predictor;
        let part = |all: &[f64], block: usize| all.as_chunks::<NODE_BLOCK>().0[block];
        let block = |i: usize| Block {
            decays: part(decays, i),
            forward: part(&forward.amplitudes, i),
            backward: part(&backward.amplitudes, i),
            expected: part(&expected.amplitudes, i),
        };
        let mut blocks: Vec<Block> = (0..decays.len() / NODE_BLOCK).map(block).collect();
        for (value, variance) in steps.values.iter_mut().zip(&mut steps.variances) {
            *variance = forward.head[0];
            *value -= expected.head[0];
            let (partial, gain) = (backward.head[0] / *variance, *value / *variance);
            let partial = if partial.abs() < NEGLIGIBLE { 0.0 } else { partial };
            let update = |f: f64, b: f64, e: f64| {
                let less = |own, other| mul_add::<FMA>(-partial, other, own);
                (less(f, b), less(b, f), mul_add::<FMA>(gain, f, e))
            };
            for ((f, b), e) in forward.head.iter_mut().zip(&mut backward.head).zip(&mut expected.head) {
                (*f, *b, *e) = update(*f, *b, *e);
            }
            let (mut backward_sum, mut expected_sum) = ([0.0; NODE_BLOCK], [0.0; NODE_BLOCK]);
            for Block { decays, forward: f, backward: b, expected: e } in &mut blocks {
                for i in 0..NODE_BLOCK {
                    (f[i], b[i], e[i]) = update(f[i], b[i], e[i]);
                    backward_sum[i] += b[i];
                    expected_sum[i] += e[i];
                    b[i] *= decays[i];
                    e[i] *= decays[i];
                }
            }
            // Passing through memory keeps the sums above in whole vectors.
            let [backward_input, expected_input] =
                std::hint::black_box([backward_sum, expected_sum]).map(total);
            backward.shift_head(ar, backward_input);
            expected.shift_head(ar, expected_input);
        }
        for (i, block) in blocks.iter().enumerate() {
            forward.amplitudes.as_chunks_mut().0[i] = block.forward;
            backward.amplitudes.as_chunks_mut().0[i] = block.backward;
            expected.amplitudes.as_chunks_mut().0[i] = block.expected;
        }
    }
}
