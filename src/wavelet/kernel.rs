//! The two loops that every transform spends its time in.
//!
//! Both keep a block of sums in vector registers while they run through the taps, so each output
//! is written once.

use crate::numeric::simd::{mul_add, vectorized};

/// Outputs computed together: enough to hide the latency of an addition, and few enough for the
/// sixteen registers of AVX2.
const BLOCK_LEN: usize = 16;

/// One coefficient of each filter, and where in the input the two apply.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tap {
    pub(super) offset: usize,
    pub(super) wavelet: f64,
    pub(super) scaling: f64,
}

vectorized! {
    /// `wavelet[t] = Σ tap.wavelet · input[t + tap.offset]`, and the same for `scaling`.
    pub(super) fn split(input: &[f64], taps: &[Tap], wavelet: &mut [f64], scaling: &mut [f64]) {
        let done = split_blocks::<FMA, BLOCK_LEN>(input, taps, wavelet, scaling);
        split_blocks::<FMA, 1>(&input[done..], taps, &mut wavelet[done..], &mut scaling[done..]);
    }
}

vectorized! {
    /// `output[t] = Σ tap.wavelet · wavelet[t + tap.offset] + tap.scaling · scaling[t + tap.offset]`.
    pub(super) fn merge(wavelet: &[f64], scaling: &[f64], taps: &[Tap], output: &mut [f64]) {
        let done = merge_blocks::<FMA, BLOCK_LEN>(wavelet, scaling, taps, output);
        merge_blocks::<FMA, 1>(&wavelet[done..], &scaling[done..], taps, &mut output[done..]);
    }
}

/// Fills the whole blocks of `N` outputs and returns how many outputs that is.
#[inline(always)]
fn split_blocks<const FMA: bool, const N: usize>(
    input: &[f64],
    taps: &[Tap],
    wavelet: &mut [f64],
    scaling: &mut [f64],
) -> usize {
    let mut start = 0;
    for (w, v) in wavelet.as_chunks_mut::<N>().0.iter_mut().zip(scaling.as_chunks_mut::<N>().0) {
        let (mut high, mut low) = ([0.0; N], [0.0; N]);
        for tap in taps {
            let x = &input[start + tap.offset..][..N];
            for i in 0..N {
                high[i] = mul_add::<FMA>(tap.wavelet, x[i], high[i]);
                low[i] = mul_add::<FMA>(tap.scaling, x[i], low[i]);
            }
        }
        (*w, *v) = (high, low);
        start += N;
    }
    start
}

/// Fills the whole blocks of `N` outputs and returns how many outputs that is.
#[inline(always)]
fn merge_blocks<const FMA: bool, const N: usize>(
    wavelet: &[f64],
    scaling: &[f64],
    taps: &[Tap],
    output: &mut [f64],
) -> usize {
    let mut start = 0;
    for block in output.as_chunks_mut::<N>().0 {
        let mut sum = [0.0; N];
        for tap in taps {
            let w = &wavelet[start + tap.offset..][..N];
            let v = &scaling[start + tap.offset..][..N];
            for i in 0..N {
                sum[i] += mul_add::<FMA>(tap.wavelet, w[i], tap.scaling * v[i]);
            }
        }
        *block = sum;
        start += N;
    }
    start
}

vectorized! {
    /// Separates the first and the second members of `pairs`.
    pub(super) fn unzip(pairs: &[[f64; 2]], first: &mut [f64], second: &mut [f64]) {
        for ((pair, a), b) in pairs.iter().zip(first).zip(second) {
            [*a, *b] = *pair;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::numeric::{random::Random, simd::portable};
    use crate::wavelet::{Dwt, Modwt};

    #[test]
    fn vector_and_portable_paths_agree() {
        let y = Random::new(1).normals(1208);
        let run = || {
            let both = [Dwt::new().transform(&y).unwrap(), Modwt::new().transform(&y).unwrap()];
            both.map(|parts| [parts.wavelet(2).unwrap(), &parts.inverse().unwrap()].concat())
                .concat()
        };
        assert!(run().iter().zip(portable(run)).all(|(a, b)| (a - b).abs() < 1e-14));
    }
}
