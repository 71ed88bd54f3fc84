use std::f64::consts::TAU;
use std::fmt;

use nalgebra::DMatrix;

use super::Covariance;
use crate::inference::summary::{self, Summary, number};
use crate::model::{Residuals, implement};
use crate::numeric::{check, vector};
use crate::spectrum::Window;
use crate::{
    Criteria, Error, Estimates, Forecast, NullDistribution, Restriction, Result, Tail, TestResult,
    Trend, Variables, Warning,
};

/// A fitted regression. See [`Ols`](super::Ols).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct OlsFit {
    pub(super) estimates: Estimates,
    pub(super) fitted: Vec<f64>,
    pub(super) residuals: Vec<f64>,
    pub(super) total_sum_of_squares: f64,
    pub(super) trend: Trend,
    pub(super) covariance: Covariance,
    pub(super) window: Option<Window>,
}

impl OlsFit {
    /// The coefficients, with the chosen standard errors.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The fitted values.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// The residuals.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The residuals over their standard deviation.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        let std_dev = self.variance().sqrt();
        self.residuals.iter().map(|residual| residual / std_dev).collect()
    }

    /// Reasons to read the fit with care. Least squares has none: what it cannot fit is an error.
    pub fn warnings(&self) -> &[Warning] {
        &[]
    }

    /// The number of observations.
    pub fn nobs(&self) -> usize {
        self.residuals.len()
    }

    /// The sum of squared residuals, RSS.
    pub fn sum_of_squares(&self) -> f64 {
        vector::sum_squares(&self.residuals)
    }

    /// The variance of the errors, RSS/(n − k).
    pub fn variance(&self) -> f64 {
        self.sum_of_squares() / self.residual_df()
    }

    /// The share of the variation explained: about the mean, or about zero without a constant.
    pub fn r_squared(&self) -> f64 {
        1.0 - self.sum_of_squares() / self.total_sum_of_squares
    }

    /// R² adjusted for degrees of freedom.
    pub fn adjusted_r_squared(&self) -> f64 {
        1.0 - (1.0 - self.r_squared()) * (self.nobs() - self.constants()) as f64
            / self.residual_df()
    }

    /// The Gaussian log-likelihood at its maximum.
    pub fn log_likelihood(&self) -> f64 {
        let n = self.nobs() as f64;
        -0.5 * n * ((TAU * self.sum_of_squares() / n).ln() + 1.0)
    }

    /// The information criteria, which count the variance as a parameter.
    pub fn criteria(&self) -> Criteria {
        Criteria::new(self.log_likelihood(), self.estimates.len() + 1, self.nobs())
    }

    /// Durbin and Watson's Σ(eₜ − eₜ₋₁)²/RSS, which is near 2 for uncorrelated errors.
    pub fn durbin_watson(&self) -> f64 {
        vector::sum_squares(&vector::differences(&self.residuals)) / self.sum_of_squares()
    }

    /// The kernel's bandwidth, if the standard errors are HAC.
    pub fn bandwidth(&self) -> Option<f64> {
        self.window.map(|window| window.bandwidth)
    }

    /// The F test that every coefficient but the intercept is zero, with the chosen covariance.
    ///
    /// # Errors
    /// If the model has only an intercept, or a robust covariance is singular.
    pub fn f_test(&self) -> Result<TestResult> {
        let slopes = &self.estimates[self.constants()..];
        check::count("the number of slopes", slopes.len(), 1, usize::MAX)?;
        let numerator = slopes.len() as f64;
        let statistic = match self.f_statistic() {
            Some(classical) if self.covariance == Covariance::Classical => classical,
            _ => {
                let zeros: Vec<_> =
                    slopes.iter().map(|slope| Restriction::new(slope.name())).collect();
                self.estimates.test(&zeros)?.statistic()
            }
        };
        let distribution = NullDistribution::F { numerator, denominator: self.residual_df() };
        Ok(TestResult::new("F test", "all slopes are zero", statistic, distribution, Tail::Upper)?
            .with_nobs(self.nobs()))
    }

    /// The classical F statistic (R²/q)/((1 − R²)/(n − k)) of the q slopes, whatever the covariance.
    /// There is none if the model has only an intercept.
    pub fn f_statistic(&self) -> Option<f64> {
        let slopes = self.estimates.len() - self.constants();
        (slopes > 0).then(|| {
            (self.total_sum_of_squares - self.sum_of_squares()) / slopes as f64 / self.variance()
        })
    }

    /// Continues a model without regressors for `horizon` steps. See [`OlsFit::forecast_with`].
    ///
    /// # Errors
    /// If the model has regressors, or `horizon` is not from 1 to 100,000.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        check::horizon(horizon)?;
        self.forecast_with(horizon, DMatrix::zeros(horizon, 0))
    }

    /// Predicts the `horizon` observations after the sample, given their regressors.
    ///
    /// The variance is that of the errors, taken as independent and normal, plus that of the
    /// fitted value.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or the regressors are not finite, do not have that
    /// many rows, or are not the model's.
    pub fn forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        check::horizon(horizon)?;
        let regressors = regressors.into();
        let names: Vec<String> =
            self.estimates[self.trend.terms()..].iter().map(|e| e.name().into()).collect();
        regressors.check_continues("the future regressors", &names)?;
        check::same_len("the number of rows of the future regressors", horizon, regressors.nobs())?;
        let covariance = self
            .estimates
            .covariance()
            .ok_or_else(|| Error::numerical("the covariance overflowed"))?;
        let rows = super::ols::design(self.trend, self.nobs(), horizon, Some(regressors.matrix()))
            .transpose();
        let (spread, coefficients, variance) =
            (covariance * &rows, self.estimates.values(), self.variance());
        let steps = rows
            .as_slice()
            .chunks_exact(rows.nrows())
            .zip(spread.as_slice().chunks_exact(rows.nrows()));
        let (mean, std_errors) = steps
            .map(|(x, vx)| {
                (vector::dot(x, &coefficients), (variance + vector::dot(x, vx).max(0.0)).sqrt())
            })
            .unzip();
        Forecast::normal(mean, std_errors)
    }

    fn constants(&self) -> usize {
        usize::from(self.trend != Trend::None)
    }

    fn residual_df(&self) -> f64 {
        (self.nobs() - self.estimates.len()) as f64
    }
}

implement!(OlsFit: Estimated);

impl Residuals for OlsFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals()
    }

    fn fitted_df(&self) -> usize {
        0
    }
}

impl fmt::Display for OlsFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = match self.window {
            Some(window) => format!("{}; {window}", self.covariance.name()),
            None => self.covariance.name().into(),
        };
        let f_test = self.f_test().ok().map(|test| {
            format!("{}, p-value {}", number(test.statistic()), summary::p_value(test.p_value()))
        });
        Summary::new("Least squares")
            .estimates(&self.estimates)
            .field("Standard errors", errors)
            .criteria(self.criteria())
            .field("Residual std. deviation", number(self.variance().sqrt()))
            .field(
                "R², adjusted",
                format!("{:.4}, {:.4}", self.r_squared(), self.adjusted_r_squared()),
            )
            .optional_field("F test of the slopes", f_test)
            .field("Durbin-Watson", number(self.durbin_watson()))
            .fmt(f)
    }
}
