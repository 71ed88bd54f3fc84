use std::f64::consts::TAU;

use super::density::{Method, Spectrum, fold};
use crate::Result;
use crate::numeric::{check, fft, scale::Scale};
use crate::stored::Version;

/// The periodogram |Σ (yₜ − ȳ) exp(−iλt)|² / 2πn, with no taper and no padding, in O(n log n).
///
/// # Errors
/// If the series is not finite, constant, or shorter than two.
///
/// ```
/// let spectrum = lagwise::spectrum::periodogram(&[1.0, -1.0, 1.0, -1.0])?;
/// assert_eq!(spectrum.peak_frequency(), std::f64::consts::PI);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn periodogram(y: &[f64]) -> Result<Spectrum> {
    check::series(y, 2)?;
    let centred = Scale::varying("the series", y)?.centre(y);
    let divisor = TAU * y.len() as f64;
    let power =
        fft::forward(&centred, y.len())[1..].iter().map(|z| z.norm_sqr() / divisor).collect();
    Ok(Spectrum::new(power, y.len(), Method::Periodogram { half_width: 0 }))
}

/// The periodogram averaged over 2m + 1 neighbouring frequencies (Daniell 1946).
///
/// The average reflects at 0 and π. The ordinate at 0, which the mean has removed, is replaced by
/// its neighbour. The default half-width m is ⌊√n / 2⌋.
///
/// ```
/// use lagwise::spectrum::SmoothedPeriodogram;
///
/// let y: Vec<f64> = (0..400).map(|t| ((t * t) as f64).sin()).collect();
/// let spectrum = SmoothedPeriodogram::new().estimate(&y)?;
/// assert_eq!(spectrum.half_width(), Some(10));
/// assert!(spectrum.interval(0.95)?[50].contains(spectrum.density()[50]));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct SmoothedPeriodogram {
    version: Version,
    half_width: Option<usize>,
}

impl SmoothedPeriodogram {
    /// The estimator with its default width.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of ordinates m on each side. A wider average varies less and blurs more.
    pub fn half_width(mut self, half_width: usize) -> Self {
        self.half_width = Some(half_width);
        self
    }

    /// Estimates the spectrum, in O(n log n).
    ///
    /// # Errors
    /// If the series is not finite, constant, or shorter than 4m + 2.
    pub fn estimate(&self, y: &[f64]) -> Result<Spectrum> {
        let n = y.len();
        let m = self.half_width.unwrap_or((n.isqrt() / 2).min(n.saturating_sub(2) / 4));
        check::series(y, m.saturating_mul(4).saturating_add(2))?;
        let raw = periodogram(y)?;
        let padded: Vec<f64> =
            (0..n / 2 + 2 * m).map(|i| raw.density()[fold((i + 1).abs_diff(m), n) - 1]).collect();
        let width = 2 * m + 1;
        let density = window_sums(&padded, width).iter().map(|sum| sum / width as f64).collect();
        Ok(Spectrum::new(density, n, Method::Periodogram { half_width: m }))
    }
}

/// The sums of `width` neighbours, in linear time. Each joins a suffix of one block to a prefix of
/// the next: a running sum would subtract, and lose small ordinates beside a large one.
fn window_sums(values: &[f64], width: usize) -> Vec<f64> {
    let mut sums = values.to_vec();
    for block in sums.chunks_mut(width) {
        (1..block.len()).rev().for_each(|i| block[i - 1] += block[i]);
    }
    sums.truncate(values.len() + 1 - width);
    let mut prefix = 0.0;
    for (start, sum) in sums.iter_mut().enumerate() {
        prefix = if start % width == 0 { 0.0 } else { prefix + values[start + width - 1] };
        *sum += prefix;
    }
    sums
}
