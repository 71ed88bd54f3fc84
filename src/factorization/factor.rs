use std::fmt;

use nalgebra::{Complex, DMatrix};

use super::Method;
use crate::Result;
use crate::inference::summary::{Summary, number};
use crate::numeric::{check, cholesky::Cholesky, lag_polynomial};

/// The canonical factor H(z) = A(z)⁻¹B(z) of a spectrum, as the ARMA model
///
/// xₜ = Σ Aⱼxₜ₋ⱼ + εₜ + Σ Bⱼεₜ₋ⱼ,
///
/// in which ε is the one-step prediction error of x. For one series the matrices are 1 × 1.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SpectralFactor {
    pub(super) ar: Vec<DMatrix<f64>>,
    pub(super) ma: Vec<DMatrix<f64>>,
    pub(super) covariance: DMatrix<f64>,
    pub(super) reconstruction_error: f64,
    pub(super) method: Method,
}

impl SpectralFactor {
    /// A₁, A₂ …, of which a moving average has none.
    pub fn ar(&self) -> &[DMatrix<f64>] {
        &self.ar
    }

    /// B₁, B₂ …. No zero of det B(z) lies inside the unit circle.
    pub fn ma(&self) -> &[DMatrix<f64>] {
        &self.ma
    }

    /// Σ, the covariance of the one-step prediction errors.
    pub fn covariance(&self) -> &DMatrix<f64> {
        &self.covariance
    }

    /// The variance of the one-step prediction error, or det Σ for several series.
    ///
    /// It equals exp((1/2π) ∫ ln det 2πf(λ) dλ). Hosoya's section 1 prints this without the inner 2π.
    pub fn prediction_variance(&self) -> f64 {
        Cholesky::new(&self.covariance).map_or(0.0, |root| root.ln_det().exp())
    }

    /// How far the factor is from rebuilding the spectrum, for series of unit variance.
    ///
    /// It is the largest error in an autocovariance of the numerator or the denominator. On a grid
    /// it is the largest error in 2πf, or that in ln det Σ if this is larger.
    pub fn reconstruction_error(&self) -> f64 {
        self.reconstruction_error
    }

    /// The method that found the factor.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The Wold weights, which are the coefficients of H(z), at lags 0 … `horizon`.
    ///
    /// # Errors
    /// If the horizon is not between 1 and 100,000.
    pub fn weights(&self, horizon: usize) -> Result<Vec<DMatrix<f64>>> {
        check::horizon(horizon)?;
        lag_polynomial::weights(&self.ar, &self.ma, self.covariance.nrows(), horizon + 1)
    }

    /// H Σ H*/2π at a frequency in radians.
    ///
    /// # Errors
    /// If the frequency is not finite, or the spectrum has a pole there.
    pub fn spectral_density(&self, frequency: f64) -> Result<DMatrix<Complex<f64>>> {
        lag_polynomial::spectral_density(&self.ar, &self.ma, &self.covariance, frequency)
    }
}

impl fmt::Display for SpectralFactor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        let names: Vec<String> = (1..=self.covariance.nrows()).map(|i| format!("y{i}")).collect();
        let mut summary = Summary::new("Canonical spectral factor")
            .field("Method", self.method)
            .field("Orders", format!("AR {}, MA {}", self.ar.len(), self.ma.len()))
            .field("Reconstruction error", format!("{:.1e}", self.reconstruction_error));
        let lags = [("ar", &self.ar), ("ma", &self.ma)].into_iter().flat_map(|(part, lags)| {
            lags.iter().take(SHOWN).zip(1..).map(move |(lag, j)| (format!("{part}{j}"), lag))
        });
        if names.len() == 1 {
            summary = summary
                .field("Prediction variance", number(self.covariance[0]))
                .table(&["", "coefficient"], lags.map(|(name, lag)| vec![name, number(lag[0])]));
        } else {
            for (name, matrix) in lags.chain([("Prediction covariance".into(), &self.covariance)]) {
                summary = summary.heading(name).matrix(&names, &names, matrix);
            }
        }
        if self.ar.len().max(self.ma.len()) > SHOWN {
            summary = summary.line(format!("Lags beyond {SHOWN} are not shown."));
        }
        summary.fmt(f)
    }
}
