use std::f64::consts::TAU;
use std::fmt;

use crate::inference::{Summary, distribution, summary::number};
use crate::numeric::{check, vector};
use crate::{Error, Interval, Result};

/// An estimate of the spectral density at the Fourier frequencies 2πj/n, j = 1 … ⌊n/2⌋.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Spectrum {
    frequencies: Vec<f64>,
    density: Vec<f64>,
    nobs: usize,
    method: Method,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(super) enum Method {
    Periodogram { half_width: usize },
    Autoregressive { lags: usize },
}

impl Spectrum {
    pub(super) fn new(density: Vec<f64>, nobs: usize, method: Method) -> Self {
        let frequencies = (1..=density.len()).map(|j| TAU * j as f64 / nobs as f64).collect();
        Self { frequencies, density, nobs, method }
    }

    /// The frequencies, in radians per period.
    pub fn frequencies(&self) -> &[f64] {
        &self.frequencies
    }

    /// The estimate at each frequency.
    pub fn density(&self) -> &[f64] {
        &self.density
    }

    /// The frequency with the largest density.
    pub fn peak_frequency(&self) -> f64 {
        self.frequencies[vector::argmin(self.density.iter().map(|f| -f)).unwrap_or(0)]
    }

    /// The ordinates averaged on each side: 0 for the raw periodogram, none for an autoregression.
    pub fn half_width(&self) -> Option<usize> {
        match self.method {
            Method::Periodogram { half_width } => Some(half_width),
            Method::Autoregressive { .. } => None,
        }
    }

    /// The order of the autoregression, if the estimate comes from one.
    pub fn lags(&self) -> Option<usize> {
        match self.method {
            Method::Periodogram { .. } => None,
            Method::Autoregressive { lags } => Some(lags),
        }
    }

    /// The confidence interval at each frequency of a raw or smoothed periodogram.
    ///
    /// The estimate over the truth is about χ²(ν)/ν, where ν is twice the number of ordinates
    /// averaged, and less near 0 and π, where ordinates repeat.
    ///
    /// # Errors
    /// If `level` is not strictly between 0 and 1, or the estimate is autoregressive.
    pub fn interval(&self, level: f64) -> Result<Vec<Interval>> {
        check::level(level)?;
        let half_width = self.half_width().ok_or_else(|| {
            Error::invalid("the spectrum", "autoregressive", "a periodogram to have intervals")
        })?;
        let mut known = (0.0, [0.0; 2]);
        let interval = |(index, density): (usize, &f64)| {
            let df = degrees_of_freedom(index + 1, half_width, self.nobs);
            if df != known.0 {
                let tails = [0.5 + 0.5 * level, 0.5 - 0.5 * level];
                known = (df, tails.map(|p| df / distribution::chi_squared_quantile(p, df)));
            }
            Interval { lower: density * known.1[0], upper: density * known.1[1] }
        };
        Ok(self.density.iter().enumerate().map(interval).collect())
    }
}

impl fmt::Display for Spectrum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = match self.method {
            Method::Periodogram { half_width: 0 } => "Periodogram".into(),
            Method::Periodogram { half_width } => {
                format!("Periodogram, averaged over {} ordinates", 2 * half_width + 1)
            }
            Method::Autoregressive { lags } => format!("Spectrum of an AR({lags})"),
        };
        let peak = self.peak_frequency();
        Summary::new(title)
            .field("Observations", self.nobs)
            .field(
                "Peak",
                format!("{} radians, a cycle of {:.1} periods", number(peak), TAU / peak),
            )
            .fmt(f)
    }
}

/// The equivalent degrees of freedom 2(Σw)²/Σw² of the average at index `j`.
fn degrees_of_freedom(j: usize, half_width: usize, n: usize) -> f64 {
    let width = 2 * half_width + 1;
    if j > half_width && 2 * (j + half_width) < n {
        return 2.0 * width as f64;
    }
    let mut indices: Vec<usize> = (j..j + width).map(|i| fold(i.abs_diff(half_width), n)).collect();
    indices.sort_unstable();
    // The ordinate at π is real, and so has twice the variance of the others.
    let variance = |run: &[usize]| run.len().pow(2) * if 2 * run[0] == n { 2 } else { 1 };
    2.0 * (width as f64).powi(2)
        / indices.chunk_by(|a, b| a == b).map(variance).sum::<usize>() as f64
}

/// The index in 1 … n/2 of the ordinate that stands for index `j` < n.
pub(super) fn fold(j: usize, n: usize) -> usize {
    j.min(n - j).max(1)
}
