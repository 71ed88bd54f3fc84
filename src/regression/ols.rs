use nalgebra::DMatrix;

use super::{Covariance, OlsFit};
use crate::inference::check_names;
use crate::model::implement;
use crate::numeric::{check, least_squares::Qr, scale::Scale, vector};
use crate::stored::Version;
use crate::{Error, Estimates, Result, Trend, Variables};

/// Ordinary least squares, by Householder QR in O(nk²).
///
/// The coefficients are `intercept` and `trend`, where the model has them, and then one for each
/// regressor under its name. Ratios are referred to Student's t with n − k degrees of freedom.
///
/// | option | default |
/// | --- | --- |
/// | [`regressors`](Self::regressors) | none |
/// | [`trend`](Self::trend) | a constant |
/// | [`covariance`](Self::covariance) | classical |
///
/// ```
/// use lagwise::{Trend, regression::Ols};
///
/// let fit = Ols::new().trend(Trend::Linear).fit(&[2.0, 4.5, 5.5, 8.0])?;
/// assert!((fit.estimates().named("trend")?.value() - 1.9).abs() < 1e-12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Ols {
    version: Version,
    regressors: Option<Variables>,
    trend: Trend,
    covariance: Covariance,
}

impl Default for Ols {
    fn default() -> Self {
        Self {
            version: Version,
            regressors: None,
            trend: Trend::Constant,
            covariance: Covariance::Classical,
        }
    }
}

implement!(Ols: Specification<[f64]> => OlsFit);

impl Ols {
    /// A regression on a constant.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the regressors: up to 2,000 columns, with one row for each observation.
    pub fn regressors(mut self, regressors: impl Into<Variables>) -> Self {
        self.regressors = Some(regressors.into().into_regressors());
        self
    }

    /// Sets the deterministic terms.
    pub fn trend(mut self, trend: Trend) -> Self {
        self.trend = trend;
        self
    }

    /// Sets how the standard errors are estimated.
    pub fn covariance(mut self, covariance: Covariance) -> Self {
        self.covariance = covariance;
        self
    }

    /// Fits the regression.
    ///
    /// # Errors
    /// If a value is not finite, the lengths differ, there are no more rows than coefficients,
    /// the columns are linearly dependent, or the fit is perfect.
    pub fn fit(&self, y: &[f64]) -> Result<OlsFit> {
        let n = y.len();
        let mut names: Vec<String> = self.trend.names().iter().map(|&name| name.into()).collect();
        if let Some(regressors) = &self.regressors {
            check::same_len("the number of rows of the regressors", n, regressors.nobs())?;
            regressors.check_finite()?;
            names.extend_from_slice(regressors.names());
        }
        let k = names.len();
        check::count("the number of coefficients", k, 1, check::MAX_LAGS + 2)?;
        check::series(y, k + 1)?;
        check_names(&names, k)?;
        let has_constant = self.trend != Trend::None;
        let scale = if has_constant { Scale::varying("the series", y)? } else { Scale::of(y) };

        let regressors = self.regressors.as_ref().map(Variables::matrix);
        let design = Qr::new(design(self.trend, 0, n, regressors))
            .map_err(|dependent| dependent.named(|j| names[j].clone()))?;
        let mut residuals = if has_constant { scale.centre(y) } else { y.to_vec() };
        let total_sum_of_squares = vector::sum_squares(&residuals);
        let mut coefficients = design.regress(&mut residuals);
        if has_constant {
            coefficients[0] += scale.mean;
        }
        let spread = (vector::sum_squares(&residuals) / n as f64).sqrt();
        scale.check_residuals(spread)?;
        // An exact relation among large regressors leaves their rounding error, not that of y.
        let columns = self.regressors.iter().flat_map(Variables::columns);
        let terms = columns.zip(&coefficients[self.trend.terms()..]);
        if spread <= 1e-14 * terms.map(|(x, b)| vector::max_abs(x) * b.abs()).sum::<f64>() {
            return Err(Error::degenerate("the model fits the data exactly"));
        }
        check::computed("the coefficients", &coefficients)?;

        let (covariance, window) = self.covariance.estimate(&design, &residuals, has_constant)?;
        Ok(OlsFit {
            estimates: Estimates::new(names, &coefficients, Some(covariance))
                .with_df((n - k) as f64),
            fitted: y.iter().zip(&residuals).map(|(y, e)| y - e).collect(),
            residuals,
            total_sum_of_squares,
            trend: self.trend,
            covariance: self.covariance,
            window,
        })
    }
}

/// The rows `first` … `first + rows − 1` of the deterministic terms, beside the regressors.
pub(super) fn design(
    trend: Trend,
    first: usize,
    rows: usize,
    regressors: Option<&DMatrix<f64>>,
) -> DMatrix<f64> {
    let terms = trend.terms();
    DMatrix::from_fn(rows, terms + regressors.map_or(0, DMatrix::ncols), |t, j| match regressors {
        Some(x) if j >= terms => x[(t, j - terms)],
        _ if j == 0 => 1.0,
        _ => (first + t + 1) as f64,
    })
}
