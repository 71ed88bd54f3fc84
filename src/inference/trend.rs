use std::fmt;

use crate::numeric::vector;

/// The deterministic terms of a regression.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Trend {
    /// No constant and no trend.
    None,
    /// A constant.
    Constant,
    /// A constant and a linear trend, which counts from 1 at the first observation.
    Linear,
}

impl Trend {
    /// The names of the terms' coefficients.
    pub(crate) fn names(self) -> &'static [&'static str] {
        &["intercept", "trend"][..self.terms()]
    }

    pub(crate) fn terms(self) -> usize {
        match self {
            Self::None => 0,
            Self::Constant => 1,
            Self::Linear => 2,
        }
    }

    /// The least-squares residuals of `y` on these terms.
    pub(crate) fn remove(self, y: &[f64]) -> Vec<f64> {
        let mut residuals = y.to_vec();
        if self == Self::None {
            return residuals;
        }
        // The second pass removes the rounding error of a large mean.
        for _ in 0..2 {
            let mean = vector::mean(&residuals);
            residuals.iter_mut().for_each(|x| *x -= mean);
        }
        if self == Self::Linear && y.len() > 1 {
            let time = centred_time(y.len());
            let slope = vector::dot(&time, &residuals) / vector::sum_squares(&time);
            vector::axpy(-slope, &time, &mut residuals);
        }
        residuals
    }

    /// Orthogonal columns of length `len` that span these terms.
    pub(crate) fn columns(self, len: usize) -> Vec<Vec<f64>> {
        let column = |term| if term == 0 { vec![1.0; len] } else { centred_time(len) };
        (0..self.terms()).map(column).collect()
    }
}

fn centred_time(len: usize) -> Vec<f64> {
    let middle = 0.5 * (len as f64 - 1.0);
    (0..len).map(|t| t as f64 - middle).collect()
}

impl fmt::Display for Trend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::None => "none",
            Self::Constant => "constant",
            Self::Linear => "constant and trend",
        })
    }
}
