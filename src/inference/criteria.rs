use std::fmt;

/// An information criterion: −2ℓ plus a penalty for k parameters on n observations.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Criterion {
    /// Akaike's: 2k.
    Aic,
    /// Akaike's, corrected for small samples: 2k + 2k(k + 1)/(n − k − 1).
    Aicc,
    /// Schwarz's: k ln n.
    Bic,
    /// Hannan and Quinn's: 2k ln ln n.
    HannanQuinn,
}

impl Criterion {
    pub(crate) fn penalty(self, parameters: usize, nobs: usize) -> f64 {
        let (k, n) = (parameters as f64, nobs as f64);
        match self {
            Self::Aic => 2.0 * k,
            Self::Aicc if nobs <= parameters + 1 => f64::INFINITY,
            Self::Aicc => 2.0 * k + 2.0 * k * (k + 1.0) / (n - k - 1.0),
            Self::Bic => k * n.ln(),
            Self::HannanQuinn => 2.0 * k * n.max(3.0).ln().ln(),
        }
    }
}

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Aic => "AIC",
            Self::Aicc => "AICc",
            Self::Bic => "BIC",
            Self::HannanQuinn => "HQ",
        })
    }
}

/// The information criteria of a fit. Smaller is better, among fits to the same observations.
///
/// They are those of the estimation sample: appending observations to a fit does not change them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Criteria {
    log_likelihood: f64,
    parameters: usize,
    nobs: usize,
}

impl Criteria {
    pub(crate) fn new(log_likelihood: f64, parameters: usize, nobs: usize) -> Self {
        Self { log_likelihood, parameters, nobs }
    }

    /// The value of one criterion.
    pub fn get(&self, criterion: Criterion) -> f64 {
        -2.0 * self.log_likelihood + criterion.penalty(self.parameters, self.nobs)
    }

    /// See [`Criterion::Aic`].
    pub fn aic(&self) -> f64 {
        self.get(Criterion::Aic)
    }

    /// See [`Criterion::Aicc`]. It is infinite where n ≤ k + 1.
    pub fn aicc(&self) -> f64 {
        self.get(Criterion::Aicc)
    }

    /// See [`Criterion::Bic`].
    pub fn bic(&self) -> f64 {
        self.get(Criterion::Bic)
    }

    /// See [`Criterion::HannanQuinn`].
    pub fn hq(&self) -> f64 {
        self.get(Criterion::HannanQuinn)
    }

    /// The number of parameters k that the penalties count.
    pub fn parameters(&self) -> usize {
        self.parameters
    }

    /// The log-likelihood of the estimation sample.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of observations n in that likelihood.
    pub fn nobs(&self) -> usize {
        self.nobs
    }
}
