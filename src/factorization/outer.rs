//! Scalar spectra by the outer function and least squares (section 3 of Hosoya's *Spectral
//! canonical factorization and construction of causal measures*).
//!
//! If ln 2πg(λ) = Σ cₖ e^(−ikλ), the canonical factor is γ(z) = exp(c₀/2 + c₁z + c₂z² + …) inside
//! the unit circle. Its coefficients come from regressing γ on 1, z, z² … at Fourier frequencies on
//! two smaller circles. No polynomial is solved, so a high degree is no obstacle.

use nalgebra::Complex;

use crate::numeric::fft;
use crate::{Error, Result};

/// The finest grid on which the logarithm of the spectrum is integrated.
const MAX_GRID: usize = 1 << 18;

/// The coefficients of the canonical factor of Σ gₖ e^(−ikλ), given g₀ … g_a.
///
/// The grid is doubled until the factor rebuilds the spectrum. A zero at frequency 0 or π leaves an
/// error in proportion to the spacing, which extrapolation from the last two grids removes.
pub(super) fn factorize(autocovariances: &[f64]) -> Result<Vec<f64>> {
    let degree = autocovariances.len() - 1;
    let (mut best, mut least) = (Vec::new(), f64::INFINITY);
    let mut coarser: Vec<f64> = Vec::new();
    let mut grid = (16 * (degree + 1)).next_power_of_two().clamp(128, MAX_GRID);
    while grid <= MAX_GRID {
        let finer = cepstrum(autocovariances, grid)?;
        let extrapolated: Vec<f64> = finer.iter().zip(&coarser).map(|(f, c)| 2.0 * f - c).collect();
        let before = least;
        for candidate in [&finer, &extrapolated].into_iter().filter(|c| !c.is_empty()) {
            let factor = regress(candidate, degree);
            let rebuilt = fft::lagged_products(&factor, degree);
            let gaps = rebuilt.iter().zip(autocovariances).map(|(a, b)| (a - b).abs());
            let error = gaps.sum::<f64>() / autocovariances[0];
            if error < least {
                (best, least) = (factor, error);
            }
        }
        if least < 1e-14 || (least < 1e-10 && least > 0.5 * before) {
            break;
        }
        (coarser, grid) = (finer, 2 * grid);
    }
    if best.is_empty() { Err(Error::numerical("the outer function overflowed")) } else { Ok(best) }
}

/// c₀, c₁ … by the midpoint rule on `grid` frequencies, which stays clear of 0 and π.
fn cepstrum(autocovariances: &[f64], grid: usize) -> Result<Vec<f64>> {
    let variance = autocovariances[0];
    let mut values = fft::forward(autocovariances, 2 * grid);
    for (j, value) in values.iter_mut().enumerate() {
        let density = 2.0 * value.re - variance;
        if !(density > -1e-11 * variance) {
            return Err(Error::not_positive_definite("at some frequency, the spectrum"));
        }
        let logarithm = if j % 2 == 1 { 2.0 * density.max(1e-17 * variance).ln() } else { 0.0 };
        *value = logarithm.into();
    }
    let mut cepstrum = fft::inverse(values, 2 * grid);
    cepstrum.truncate(grid / 2);
    Ok(cepstrum)
}

/// The least-squares coefficients of the outer function, up to `degree` (Hosoya's equation 3.6).
pub(super) fn regress(cepstrum: &[f64], degree: usize) -> Vec<f64> {
    // On these circles the powers beyond `points`, which would alias, are below rounding error.
    let points = (32 * (degree + 1)).next_power_of_two();
    let (mut moments, mut norms) = (vec![0.0; degree + 1], vec![0.0; degree + 1]);
    for shrinkage in [0.3f64, 0.1] {
        let power = |k: usize| shrinkage.powf(k as f64 / (degree + 1) as f64);
        let terms = cepstrum.iter().take(points).enumerate();
        let mut exponent: Vec<f64> = terms.map(|(k, c)| c * power(k)).collect();
        exponent[0] *= 0.5;
        let outer = fft::forward(&exponent, points).into_iter().map(Complex::exp).collect();
        for (k, projection) in fft::inverse(outer, points).iter().take(degree + 1).enumerate() {
            moments[k] += projection * power(k);
            norms[k] += power(k).powi(2);
        }
    }
    moments.iter().zip(norms).map(|(moment, norm)| moment / norm).collect()
}
