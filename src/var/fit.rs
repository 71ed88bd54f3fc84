use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::coefficients::{Coefficients, Equations, lag_matrices, lag_names};
use super::design::{Design, Regression};
use super::model::{Estimation, Estimator};
use super::terms::Terms;
use super::{LagSelection, VarFilter, VarModel, VarProcess, filter_methods};
use crate::inference::Summary;
use crate::model::{SystemResiduals, implement};
use crate::numeric::check;
use crate::stored::exported;
use crate::{Criteria, Estimates, Result, Variables, Warning};

/// A fitted VAR. See [`Var`](super::Var).
///
/// It dereferences to a [`VarFilter`], which has the process, the residuals and the forecasts.
/// Appended rows extend those; estimates, tests and bands stay with the sample that was fitted.
#[derive(Debug, Clone, PartialEq)]
pub struct VarFit {
    coefficients: Coefficients,
    estimation: Estimation,
    filter: VarFilter,
    lag_selection: Option<LagSelection>,
    warnings: Vec<Warning>,
}

exported!(VarFit {
    #[serde(rename = "estimates")]
    coefficients,
    #[serde(flatten)]
    estimation,
    #[serde(flatten)]
    filter,
    lag_selection,
    warnings,
});

/// Least squares, and the process that it gives, whose covariance has the divisor T − k.
fn estimate(data: &Variables, terms: &Terms, lags: usize) -> Result<(VarProcess, Regression)> {
    let (mut design, series) = terms.lagged_design(data, lags);
    let df = data.nobs() - lags - design.width();
    design.push_lags(&series, 0..=0);
    let regression = design.factor(data.width())?.regression();
    check::computed("the coefficients", regression.coefficients.as_slice())?;
    let ar = lag_matrices(&regression.coefficients, terms.len());
    let covariance = &regression.residual_products / df as f64;
    let mut process = VarProcess::from_parts(ar, covariance, data.names().to_vec());
    terms.install(&mut process, &regression.coefficients);
    Ok((process, regression))
}

impl VarFit {
    /// Takes data that `terms` has checked.
    pub(super) fn new(
        data: Variables,
        terms: Terms,
        lags: usize,
        lag_selection: Option<LagSelection>,
    ) -> Result<Self> {
        terms.check_lags(&data, lags)?;
        let (process, regression) = estimate(&data, &terms, lags)?;
        let mut warnings = Vec::new();
        if !process.is_stable() {
            let detail = "the companion matrix has an eigenvalue of modulus 1 or more".into();
            warnings.push(Warning::NotStationary { detail });
        }
        let filter =
            terms.filter(process, &regression.coefficients, &data)?.with_warnings(&warnings);
        let df = filter.nobs() - regression.coefficients.nrows();
        let lag_root =
            regression.inverse_root.view_range(terms.len().., terms.len()..).into_owned();
        let equations = Equations {
            names: data.names().to_vec(),
            regressors: terms.names().into_iter().chain(lag_names(data.names(), lags)).collect(),
            values: regression.coefficients,
            covariance: filter.process().covariance().clone(),
            root: regression.inverse_root,
        };
        Ok(Self {
            coefficients: Coefficients::new(vec![equations], Some(df)),
            estimation: Estimation::new(data, terms, &filter, df, lag_root)?,
            filter,
            lag_selection,
            warnings,
        })
    }

    /// The coefficients, an equation at a time, with names such as `gdp: intercept`, `gdp: season1`
    /// and `gdp: m1(-2)`. Ratios are referred to Student's t with T − k degrees of freedom.
    ///
    /// Their covariance is Σ ⊗ (Z′Z)⁻¹ for the regressors Z, and is kept for up to 4,000 of them.
    pub fn estimates(&self) -> &Estimates {
        self.coefficients.estimates()
    }

    /// A₁ … Aₚ. Element (i, j) is the coefficient of variable j in equation i.
    pub fn ar(&self) -> &[DMatrix<f64>] {
        self.process().ar()
    }

    /// The standard errors of [`ar`](Self::ar).
    pub fn ar_std_errors(&self) -> Vec<DMatrix<f64>> {
        lag_matrices(&self.coefficients.groups[0].std_errors(), self.estimation.terms.len())
    }

    /// Σ = U′U/(T − k), behind all standard errors, forecasts and responses.
    pub fn covariance(&self) -> &DMatrix<f64> {
        self.process().covariance()
    }

    /// U′U/T, the maximum-likelihood estimate of Σ.
    pub fn ml_covariance(&self) -> &DMatrix<f64> {
        self.estimation.ml_covariance()
    }

    /// T, the number of rows fitted: those of the data less the first p. Appending leaves it.
    pub fn nobs(&self) -> usize {
        self.estimation.nobs()
    }

    /// T − k, for k regressors in one equation.
    pub fn residual_df(&self) -> usize {
        self.estimation.residual_df()
    }

    /// The Gaussian log-likelihood at its maximum, given the first p rows. Appending leaves it.
    pub fn log_likelihood(&self) -> f64 {
        self.estimation.log_likelihood()
    }

    /// The information criteria, which count the distinct elements of Σ as parameters. Fits of
    /// different orders have different rows, so compare orders by [`LagSelection`].
    pub fn criteria(&self) -> Criteria {
        self.estimation.criteria(self.coefficients.len())
    }

    /// The comparison behind the order, if a criterion chose it.
    pub fn lag_selection(&self) -> Option<&LagSelection> {
        self.lag_selection.as_ref()
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    filter_methods!();
}

implement!(VarFit: Estimated, SystemForecaster);

impl SystemResiduals for VarFit {
    fn system_residuals(&self) -> Variables {
        Variables::named_like(self.residuals().clone(), self.names())
    }

    fn fitted_df(&self) -> usize {
        self.names().len() * self.estimation.lag_root().ncols()
    }
}

impl Deref for VarFit {
    type Target = VarFilter;

    fn deref(&self) -> &VarFilter {
        &self.filter
    }
}

impl Estimator for VarFit {
    fn estimation(&self) -> &Estimation {
        &self.estimation
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn is_unrestricted(&self) -> bool {
        true
    }

    fn regressors(&self) -> Design {
        self.estimation.terms.lagged_design(&self.estimation.data, self.lags()).0
    }

    fn refit(&self, data: &Variables) -> Result<VarProcess> {
        Ok(estimate(data, &self.estimation.terms, self.lags())?.0)
    }
}

impl<'a> From<&'a VarFit> for VarModel<'a> {
    fn from(fit: &'a VarFit) -> Self {
        Self::fitted(fit.process(), fit)
    }
}

impl fmt::Display for VarFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = Summary::new(format!("VAR({}), least squares", self.lags()))
            .field("Lag rule", LagSelection::describe(self.lag_selection()))
            .field("Deterministic terms", self.estimation.terms.trend)
            .optional_field("Seasons", self.estimation.terms.seasons)
            .criteria(self.criteria());
        self.coefficients
            .summarize(summary)
            .heading("Covariance of the innovations")
            .matrix(self.names(), self.names(), self.covariance())
            .warnings(&self.warnings)
            .fmt(f)
    }
}
