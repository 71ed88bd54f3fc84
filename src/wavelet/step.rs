//! The pyramid algorithm, forward and back, on a circular series.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::Filter;
use super::kernel::{Tap, merge, split, unzip};
use crate::numeric::buffer::Buffer;

/// Coefficients of the DWT computed at a time, so that their inputs stay in the first-level cache.
const BLOCK: usize = 512;

/// Writes W₁ … W_J and V_J of the DWT one after another into `output`, which is as long as `y`.
pub(super) fn dwt_pyramid(filter: Filter, levels: usize, y: &[f64], mut output: &mut [f64]) {
    let mut scratch = Buffer::zeros(y.len() / 2 + y.len() / 4);
    let (mut next, mut previous) = scratch.split_at_mut(y.len() / 2);
    for level in 1..=levels {
        let len = y.len() >> level;
        let input = if level == 1 { y } else { &previous[..2 * len] };
        let (wavelet, rest) = output.split_at_mut(len);
        dwt(filter, input, wavelet, if level == levels { &mut *rest } else { &mut next[..len] });
        (output, previous, next) = (rest, next, previous);
    }
}

/// The same for the MODWT, whose `output` is J + 1 times as long as `y`.
pub(super) fn modwt_pyramid(filter: Filter, levels: usize, y: &[f64], output: &mut [f64]) {
    let (wavelets, last) = output.split_at_mut(levels * y.len());
    let mut scratch = Buffer::zeros(y.len());
    // The scaling coefficients alternate between two places, and must end in the output.
    let (mut next, mut previous) = (last, &mut *scratch);
    if levels.is_multiple_of(2) {
        (next, previous) = (previous, next);
    }
    for (level, wavelet) in (1..).zip(wavelets.chunks_exact_mut(y.len())) {
        modwt(filter, level, if level == 1 { y } else { previous }, wavelet, next);
        (next, previous) = (previous, next);
    }
}

/// `W[t] = Σ hₗ x[2t + 1 − l]` and `V[t] = Σ gₗ x[2t + 1 − l]`, for an input of even length.
///
/// With the even and the odd observations of a block laid side by side, the filter reads
/// contiguous memory, which is what vector instructions need.
fn dwt(filter: Filter, input: &[f64], wavelet: &mut [f64], scaling: &mut [f64]) {
    let pairs = input.as_chunks::<2>().0;
    let half = pairs.len();
    let history = filter.length() / 2 - 1;
    let stride = history + half.min(BLOCK);
    let taps = taps(filter, 1.0, |l| (1 - l % 2) * stride + history - l / 2);
    let mut phases = vec![0.0; 2 * stride];
    for start in (0..half).step_by(BLOCK) {
        let block = start..half.min(start + BLOCK);
        let (even, odd) = phases.split_at_mut(stride);
        for k in 0..history {
            [even[k], odd[k]] = pairs[(start + k + history * (half - 1)) % half];
        }
        unzip(&pairs[block.clone()], &mut even[history..], &mut odd[history..]);
        split(&phases, &taps, &mut wavelet[block.clone()], &mut scaling[block]);
    }
}

/// The transpose of [`dwt`], which is its inverse.
pub(super) fn inverse_dwt(filter: Filter, wavelet: &[f64], scaling: &[f64]) -> Vec<f64> {
    let taps = taps(filter, 1.0, |l| l / 2);
    let phase = |first: usize| {
        let taps: Vec<Tap> = taps.iter().skip(first).step_by(2).copied().collect();
        merge_circular(wavelet, scaling, &taps)
    };
    let pairs: Vec<[f64; 2]> = phase(1).into_iter().zip(phase(0)).map(Into::into).collect();
    pairs.into_flattened()
}

/// `W[t] = Σ hₗ x[t − 2ʲ⁻¹l]/√2` and `V[t] = Σ gₗ x[t − 2ʲ⁻¹l]/√2` at level j.
pub(super) fn modwt(
    filter: Filter,
    level: usize,
    input: &[f64],
    wavelet: &mut [f64],
    scaling: &mut [f64],
) {
    let n = input.len();
    let taps = taps(filter, FRAC_1_SQRT_2, |l| n - (l << (level - 1)) % n);
    between_wraps(n, &taps, |run, taps| {
        split(input, taps, &mut wavelet[run.clone()], &mut scaling[run]);
    });
}

/// The transpose of [`modwt`], which is its inverse.
pub(super) fn inverse_modwt(
    filter: Filter,
    level: usize,
    wavelet: &[f64],
    scaling: &[f64],
) -> Vec<f64> {
    merge_circular(wavelet, scaling, &taps(filter, FRAC_1_SQRT_2, |l| l << (level - 1)))
}

fn taps(filter: Filter, gain: f64, offset: impl Fn(usize) -> usize) -> Vec<Tap> {
    let pairs = filter.wavelet().into_iter().zip(filter.scaling());
    pairs
        .enumerate()
        .map(|(l, (h, g))| Tap { offset: offset(l), wavelet: gain * h, scaling: gain * g })
        .collect()
}

fn merge_circular(wavelet: &[f64], scaling: &[f64], taps: &[Tap]) -> Vec<f64> {
    let mut output = vec![0.0; wavelet.len()];
    between_wraps(output.len(), taps, |run, taps| merge(wavelet, scaling, taps, &mut output[run]));
    output
}

/// Cuts 0..n wherever a tap, reading at (t + offset) mod n, passes the end. `visit` gets each run,
/// with the places at which the taps read for the run's first output.
fn between_wraps(n: usize, taps: &[Tap], mut visit: impl FnMut(Range<usize>, &[Tap])) {
    let mut placed = taps.to_vec();
    let mut start = 0;
    while start < n {
        let mut end = n;
        for (place, tap) in placed.iter_mut().zip(taps) {
            place.offset = (start + tap.offset) % n;
            end = end.min(start + n - place.offset);
        }
        visit(start..end, &placed);
        start = end;
    }
}
