use nalgebra::DMatrix;

use crate::numeric::least_squares::{Qr, column};
use crate::numeric::vector;
use crate::spectrum::{Bandwidth, LongRunVariance, Window};
use crate::{Error, Result};

/// How the covariance of least-squares coefficients is estimated.
///
/// Below, B = (X′X)⁻¹, eₜ is a residual, hₜ a leverage, and there are n rows and k coefficients.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Covariance {
    /// B Σeₜ²/(n − k), for uncorrelated errors of equal variance.
    Classical,
    /// B (Σ eₜ² xₜxₜ′) B (White 1980), for errors of unequal variance.
    Hc0,
    /// `Hc0` times n/(n − k).
    Hc1,
    /// `Hc0` with eₜ²/(1 − hₜ).
    Hc2,
    /// `Hc0` with eₜ²/(1 − hₜ)², the most reliable of the four in small samples (MacKinnon and White 1985).
    Hc3,
    /// B (n S) B, where S is the long-run covariance of eₜxₜ, for autocorrelated errors too.
    ///
    /// A bandwidth rule is applied to eₜ times the sum of the orthonormalised regressors, leaving out
    /// the constant, so that the choice does not depend on their units. Like all such estimators it
    /// is too small when the errors are persistent and the sample is short.
    Hac(LongRunVariance),
    /// `Hac` times n/(n − k).
    HacSmallSample(LongRunVariance),
}

impl Covariance {
    /// Newey and West's (1987) estimator: [`Covariance::Hac`] with Bartlett weights on `lags` lags.
    pub fn newey_west(lags: usize) -> Self {
        Self::Hac(LongRunVariance::new().bandwidth(Bandwidth::Lags(lags)))
    }

    /// The covariance of the coefficients, and the window of a HAC estimator.
    pub(super) fn estimate(
        &self,
        design: &Qr,
        residuals: &[f64],
        has_constant: bool,
    ) -> Result<(DMatrix<f64>, Option<Window>)> {
        let (n, k) = (residuals.len(), design.gram().lower().nrows());
        let correction = n as f64 / (n - k) as f64;
        if *self == Self::Classical {
            return Ok((
                design.gram().inverse() * (vector::sum_squares(residuals) / (n - k) as f64),
                None,
            ));
        }
        // The sandwich is formed in the orthonormal basis Q, where it loses no digits to collinearity.
        let mut scores = design.basis();
        for (t, &residual) in residuals.iter().enumerate() {
            let weight =
                residual * self.leverage_factor(t, (0..k).map(|j| scores[(t, j)].powi(2)).sum())?;
            (0..k).for_each(|j| scores[(t, j)] *= weight);
        }
        let window = match self {
            Self::Hac(estimator) | Self::HacSmallSample(estimator) => {
                let mut pooled = vec![0.0; n];
                (usize::from(has_constant && k > 1)..k)
                    .for_each(|j| vector::axpy(1.0, column(&scores, j), &mut pooled));
                Some(estimator.window(&pooled)?)
            }
            _ => None,
        };
        let mut covariance = match &window {
            Some(window) => window.weighted_products(&scores),
            None => {
                DMatrix::from_fn(k, k, |i, j| vector::dot(column(&scores, i), column(&scores, j)))
            }
        };
        for _ in 0..2 {
            covariance
                .as_mut_slice()
                .chunks_exact_mut(k)
                .for_each(|column| design.gram().backward(column));
            covariance.transpose_mut();
        }
        if matches!(self, Self::Hc1 | Self::HacSmallSample(_)) {
            covariance *= correction;
        }
        Ok((covariance, window))
    }

    fn leverage_factor(&self, row: usize, leverage: f64) -> Result<f64> {
        match self {
            Self::Hc2 | Self::Hc3 if leverage > 1.0 - 1e-10 => Err(Error::degenerate(format!(
                "row {row} is fitted exactly whatever its value, so HC2 and HC3 errors do not exist; use HC1"
            ))),
            Self::Hc2 => Ok((1.0 - leverage).sqrt().recip()),
            Self::Hc3 => Ok((1.0 - leverage).recip()),
            _ => Ok(1.0),
        }
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Classical => "classical",
            Self::Hc0 => "HC0",
            Self::Hc1 => "HC1",
            Self::Hc2 => "HC2",
            Self::Hc3 => "HC3",
            Self::Hac(_) => "HAC",
            Self::HacSmallSample(_) => "HAC, corrected for degrees of freedom",
        }
    }
}
