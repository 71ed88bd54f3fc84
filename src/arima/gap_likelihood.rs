//! The terms of the likelihood by the [`GapFilter`], at a cost that is linear in the number of gaps.

use super::gaps::{GapFilter, Number, Period, STRETCH};
use super::innovations::{Gain, too_persistent};
use super::lag;
use crate::Result;
use crate::numeric::dual::{Dual, Real};
use crate::numeric::{log_product::LogProduct, simd::vectorized};

/// Which periods of a series are missing. The first and the last are not.
#[derive(Debug)]
pub(super) struct GapPattern {
    /// In rising order.
    pub(super) periods: Vec<usize>,
    /// The length of the series.
    pub(super) len: usize,
    /// The polynomial (1 − B)ᵈ(1 − Bˢ)ᴰ.
    pub(super) differencing: Vec<f64>,
}

impl GapPattern {
    pub(super) fn lost(&self) -> usize {
        self.differencing.len() - 1
    }

    /// The number of terms in the likelihood.
    pub(super) fn nobs(&self) -> usize {
        self.len - self.lost() - self.periods.len()
    }

    pub(super) fn longest_run(&self) -> usize {
        self.periods.chunk_by(|a, b| a + 1 == *b).map(<[usize]>::len).max().unwrap_or(0)
    }

    /// The gaps among the first d + sD periods, and the later ones.
    pub(super) fn split(&self) -> (&[usize], &[usize]) {
        self.periods.split_at(self.periods.partition_point(|&t| t < self.lost()))
    }

    /// The filter after the first d + sD periods of each column of `levels`, and the later gaps.
    fn begin<T: Number>(
        &self,
        ar: &[T],
        gain: Gain<T>,
        levels: &[f64],
    ) -> (GapFilter<T>, &[usize]) {
        let mut filter = GapFilter::new(&self.differencing, ar, gain, 0.0);
        levels.chunks_exact(self.len).for_each(|column| filter.begin(&column[..self.lost()]));
        let (early, later) = self.split();
        early.iter().for_each(|&period| filter.forget(period));
        (filter, later)
    }
}

/// What [`whiten`] finds beside the errors.
pub(super) struct Whitened {
    /// Σ ln F.
    pub(super) log_determinant: f64,
    /// See [`GapFilter::log_jacobian`].
    pub(super) log_jacobian: f64,
    /// The periods after the first d + sD that have no error, in rising order.
    pub(super) unused: Vec<usize>,
}

vectorized! {
    /// Writes the errors of unit variance of each column of `levels`, which is finite in the gaps too.
    pub(super) fn whiten(
        pattern: &GapPattern,
        ar: &[f64],
        gain: Gain<f64>,
        levels: &[f64],
        errors: &mut [f64]
    ) -> Result<Whitened> {
        let (mut filter, mut gaps) = pattern.begin(ar, gain, levels);
        let (nobs, mut row) = (pattern.nobs(), vec![0.0; filter.states.len()]);
        let (mut determinant, mut unused, mut count) = (LogProduct::new(), Vec::new(), 0);
        let (mut t, is_white) = (pattern.lost(), ar.is_empty() && filter.gain().covariances().is_empty());
        while t < pattern.len {
            // Away from the gaps, the errors under white noise are the differences.
            let next = gaps.first().copied().unwrap_or(pattern.len);
            if is_white && next > t + STRETCH && filter.is_certain() {
                filter.states.clear();
                for (column, errors) in levels.chunks_exact(pattern.len).zip(errors.chunks_exact_mut(nobs)) {
                    lag::multiply(&pattern.differencing, &column[..next], &mut errors[count..count + next - t]);
                    filter.begin(&column[next - pattern.lost()..next]);
                }
                (count, t) = (count + next - t, next);
                continue;
            }
            let is_missing = next == t;
            gaps = &gaps[usize::from(is_missing)..];
            for (j, value) in row.iter_mut().enumerate() {
                *value = levels[j * pattern.len + t];
            }
            match filter.step((!is_missing).then_some(&row)) {
                // There are more only if the start stays undetermined.
                Period::Observed(variance) if count < nobs => {
                    let scale = if variance == 1.0 { 1.0 } else { variance.sqrt().recip() };
                    for (j, (value, prediction)) in row.iter().zip(&filter.predictions).enumerate() {
                        errors[j * nobs + count] = (value - prediction) * scale;
                    }
                    determinant.multiply(variance);
                    count += 1;
                }
                _ => unused.push(t),
            }
            t += 1;
        }
        filter.check_determined()?;
        if !filter.gain().is_sound() {
            return Err(too_persistent());
        }
        Ok(Whitened { log_determinant: determinant.ln(), log_jacobian: filter.log_jacobian, unused })
    }
}

vectorized! {
    /// Σ e²/F and Σ ln F of one series, with their derivatives.
    pub(super) fn differentiate(
        pattern: &GapPattern,
        ar: &[Dual],
        gain: Gain<Dual>,
        levels: &[f64]
    ) -> Option<(Dual, Dual)> {
        let (mut filter, mut gaps) = pattern.begin(ar, gain, levels);
        let (mut sum_of_squares, mut determinant) = (Dual::constant(0.0), LogProduct::new());
        for t in pattern.lost()..pattern.len {
            let is_missing = gaps.first() == Some(&t);
            gaps = &gaps[usize::from(is_missing)..];
            if let Period::Observed(variance) = filter.step((!is_missing).then_some(&levels[t..=t])) {
                let error = filter.predictions[0] + -levels[t];
                sum_of_squares = sum_of_squares + error * error * variance.recip();
                determinant.multiply(variance);
            }
        }
        filter.gain().is_sound().then(|| (sum_of_squares, determinant.ln()))
    }
}
