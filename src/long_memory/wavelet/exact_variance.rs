//! The wavelet variances of fractional noise, as exact functions of d.
//!
//! A wavelet filter sums to zero, so the variance of its output depends on the autocovariances γ
//! only through their drops δ(k) = γ(k − 1) − γ(k):
//!
//! ```text
//! cⱼ(d) = 2 Σₖ Tⱼ(k) δ(k),        Tⱼ(k) = ½ + rⱼ(1) + … + rⱼ(k − 1),
//! ```
//!
//! where rⱼ is the autocorrelation of the level's filter. The drops exist for all d < 3/2, also
//! where the process is not stationary. Each evaluation costs as much as the last filter is wide,
//! so ln cⱼ is computed on a grid of d, as far as a search asks for it, and interpolated.

use std::array;
use std::sync::OnceLock;

use crate::numeric::{polynomial, vector};
use crate::wavelet::Filter;

/// The lowest d.
pub(super) const LOWER: f64 = -1.0;
/// The grid's spacing, which keeps the interpolation within 1e-7 of ln cⱼ.
const STEP: f64 = 0.02;
/// The grid points around a cell through which its polynomial passes, and those before the cell.
const POINTS: usize = 6;
const BEFORE: usize = 2;

/// The highest d. From 5/4 on, Haar's coefficients are so correlated that their sums of squares
/// are not asymptotically normal.
pub(super) fn upper(filter: Filter) -> f64 {
    if filter == Filter::Haar { 1.2 } else { 1.4 }
}

/// δ(1) … δ(`len`) in units of δ(1).
pub(super) fn drops(d: f64, len: usize) -> Vec<f64> {
    let next = |drop: &mut f64, k: usize| {
        let ratio = (k as f64 - 1.0 + d) / (k as f64 + 1.0 - d);
        Some(std::mem::replace(drop, *drop * ratio))
    };
    (1..=len).scan(1.0, next).collect()
}

/// ln cⱼ, less that of the first level, and its derivative in d.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct LogVariance {
    pub(super) value: f64,
    pub(super) slope: f64,
}

#[derive(Debug)]
pub(super) struct ExactVariances {
    /// Tⱼ(1), Tⱼ(2) … for each level.
    weights: Vec<Vec<f64>>,
    /// For each grid point, the log variance of each level.
    points: Vec<OnceLock<Vec<f64>>>,
    /// For each cell, the coefficients of each level's polynomial in the position within the cell.
    cells: Vec<OnceLock<Vec<[f64; POINTS]>>>,
}

impl ExactVariances {
    pub(super) fn new(filter: Filter, first: usize, last: usize) -> Self {
        let autocorrelation = |taps: &[f64]| {
            polynomial::multiply(taps, &taps.iter().rev().copied().collect::<Vec<f64>>())
        };
        let smoothing = autocorrelation(filter.scaling());
        let mut r = autocorrelation(&filter.wavelet());
        let mut weights = Vec::new();
        for level in 1..=last {
            if level >= first {
                let running = |sum: &mut f64, r: &f64| Some(std::mem::replace(sum, *sum + r));
                weights.push(r[r.len() / 2 + 1..].iter().scan(0.5, running).collect());
            }
            if level < last {
                // Rⱼ₊₁(z) = Rⱼ(z²) G(z) G(1/z).
                let mut stretched = vec![0.0; 2 * r.len() - 1];
                stretched.iter_mut().step_by(2).zip(&r).for_each(|(to, from)| *to = *from);
                r = vec![0.0; stretched.len() + smoothing.len() - 1];
                for (lag, &weight) in smoothing.iter().enumerate() {
                    vector::axpy(weight, &stretched, &mut r[lag..]);
                }
            }
        }
        let cells = ((upper(filter) - LOWER) / STEP).round() as usize;
        Self {
            weights,
            points: vec![OnceLock::new(); cells + POINTS - 1],
            cells: vec![OnceLock::new(); cells],
        }
    }

    /// Each level's log variance at a d within the range.
    pub(super) fn at(&self, d: f64) -> impl Iterator<Item = LogVariance> {
        let position = (d - LOWER) / STEP;
        let cell = (position as usize).min(self.cells.len() - 1);
        let x = position - cell as f64;
        self.cells[cell].get_or_init(|| self.polynomials(cell)).iter().map(move |coefficients| {
            let (mut value, mut slope) = (0.0, 0.0);
            for coefficient in coefficients.iter().rev() {
                slope = slope * x + value;
                value = value * x + coefficient;
            }
            LogVariance { value, slope: slope * STEP.recip() }
        })
    }

    fn exact(&self, d: f64) -> Vec<f64> {
        let drops = drops(d, self.weights.last().map_or(0, Vec::len));
        let first = vector::dot(&self.weights[0], &drops);
        self.weights.iter().map(|weights| (vector::dot(weights, &drops) / first).ln()).collect()
    }

    fn polynomials(&self, cell: usize) -> Vec<[f64; POINTS]> {
        let points: [&Vec<f64>; POINTS] = array::from_fn(|i| {
            let d = LOWER + ((cell + i) as f64 - BEFORE as f64) * STEP;
            self.points[cell + i].get_or_init(|| self.exact(d))
        });
        (0..self.weights.len()).map(|level| interpolate(points.map(|point| point[level]))).collect()
    }
}

/// The coefficients of the polynomial with these values at −2 … 3.
fn interpolate(mut c: [f64; POINTS]) -> [f64; POINTS] {
    // Newton's divided differences, and then his form multiplied out.
    for order in 1..POINTS {
        (order..POINTS).rev().for_each(|i| c[i] = (c[i] - c[i - 1]) / order as f64);
    }
    for node in (0..POINTS - 1).rev() {
        (node..POINTS - 1).for_each(|i| c[i] -= (node as f64 - BEFORE as f64) * c[i + 1]);
    }
    c
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::numeric::quadrature::integrate;

    /// The integral of the level's squared gain against the spectrum.
    fn by_quadrature(filter: Filter, level: usize, d: f64) -> f64 {
        let mut integrand = |frequency: f64| {
            let gain = |taps: &[f64], l: usize| {
                polynomial::squared_gain(taps, frequency * (1 << l) as f64)
            };
            let smoothing: f64 = (0..level - 1).map(|l| gain(filter.scaling(), l)).product();
            smoothing
                * gain(&filter.wavelet(), level - 1)
                * (2.0 * (0.5 * frequency).sin()).powf(-2.0 * d)
        };
        integrate(&mut integrand, 0.0, PI, 1e-9).unwrap()
    }

    #[test]
    fn variances_are_integrals_of_the_spectrum() {
        for filter in [Filter::Haar, Filter::D4, Filter::La8] {
            let model = ExactVariances::new(filter, 2, 5);
            for d in [-0.93, -0.31, 0.0, 0.273, 0.5, 1.05] {
                for (level, got) in (2..).zip(model.at(d)) {
                    let expected = by_quadrature(filter, level, d) / by_quadrature(filter, 2, d);
                    assert!((got.value - expected.ln()).abs() < 1e-7, "{filter} {d} {level}");
                }
            }
        }
    }

    #[test]
    fn interpolation_holds_over_the_whole_range() {
        for filter in [Filter::Haar, Filter::D4, Filter::La20] {
            let model = ExactVariances::new(filter, 1, 10);
            for d in (0..60).map(|i| LOWER + (upper(filter) - LOWER) * (f64::from(i) + 0.3) / 59.3)
            {
                let [below, at, above] = [d - 1e-4, d, d + 1e-4].map(|d| model.exact(d)[9]);
                let got = model.at(d).last().unwrap();
                assert!((got.value - at).abs() < 1e-7, "{filter} {d} {}", got.value - at);
                assert!((got.slope - (above - below) / 2e-4).abs() < 1e-4, "{filter} {d}");
            }
        }
    }
}
