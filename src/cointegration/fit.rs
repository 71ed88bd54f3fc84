use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::Deterministic;
use super::canonical::{Moments, Relations};
use super::system::{System, relation_names};
use super::vecm::{Solution, in_levels};
use crate::inference::Summary;
use crate::model::{SystemResiduals, implement};
use crate::numeric::{cholesky::Cholesky, least_squares};
use crate::stored::exported;
use crate::var::coefficients::{Coefficients, Equations, lag_matrices, lag_names};
use crate::var::design::Design;
use crate::var::{
    Estimation, Estimator, LagSelection, VarFilter, VarModel, VarProcess, filter_methods,
    powers_vanish,
};
use crate::{Criteria, Estimates, Result, Variables, Warning};

/// A fitted error-correction model. See [`Vecm`](super::Vecm).
///
/// It dereferences to a [`VarFilter`], whose [process](VarFilter::process) is the VAR in levels:
/// forecasts, fitted values and responses are about the levels. Appended rows extend the residuals
/// and move the forecasts on; estimates, tests and bands stay with the sample that was fitted.
///
/// Standard errors are asymptotic, with Σ = U′U/T (Lütkepohl 2005, section 7.2). Those of α and Γ
/// treat β as known, since it converges faster, and so do the asymptotic bands of responses. The
/// ratios of β are normal in the limit provided that its normalization is valid. They get there
/// slowly: with 100 rows a 95% interval for β can cover only 80% of the time, and the tests of
/// restrictions reject about twice as often as they should.
#[derive(Debug, Clone, PartialEq)]
pub struct VecmFit {
    alpha: DMatrix<f64>,
    beta: DMatrix<f64>,
    gamma: Vec<DMatrix<f64>>,
    eigenvalues: Vec<f64>,
    /// The free rows of β, and then the equations of the differences.
    coefficients: Coefficients,
    free_rows: Vec<usize>,
    pub(super) system: System,
    pub(super) moments: Moments,
    estimation: Estimation,
    filter: VarFilter,
    lag_selection: Option<LagSelection>,
    warnings: Vec<Warning>,
}

exported!(VecmFit {
    alpha,
    beta,
    gamma,
    eigenvalues,
    #[serde(rename = "estimates")]
    coefficients,
    #[serde(flatten)]
    system,
    #[serde(flatten)]
    estimation,
    #[serde(flatten)]
    filter,
    lag_selection,
    warnings,
});

impl VecmFit {
    pub(super) fn new(
        system: System,
        data: Variables,
        solution: Solution,
        lag_selection: Option<LagSelection>,
    ) -> Result<Self> {
        let Solution { moments, eigenvalues, relations, regression, process } = solution;
        let Relations { beta, pivots, .. } = relations;
        let (k, rank, terms) = (data.width(), beta.ncols(), system.terms.len());
        let dynamics = regression.coefficients.rows_range(terms..).transpose();
        let alpha = dynamics.columns(0, rank).into_owned();
        let mut warnings = Vec::new();
        if !corrects_errors(&dynamics, &beta) {
            let detail = "the fitted relations or differences have a unit or explosive root".into();
            warnings.push(Warning::NotStationary { detail });
        }

        let free_rows: Vec<usize> = (0..beta.nrows()).filter(|row| !pivots.contains(row)).collect();
        let level_names = system.level_names(data.names());
        let long_run = Equations {
            names: relation_names(rank),
            regressors: free_rows.iter().map(|&row| level_names[row].clone()).collect(),
            values: beta.select_rows(&free_rows),
            covariance: inverse_information(&process.root()?, &alpha),
            root: moments.inverse_root(&free_rows),
        };
        let lag_root = regression.inverse_root.view_range(terms.., terms..).into_owned();
        let filter =
            system.terms.filter(process, &regression.coefficients, &data)?.with_warnings(&warnings);
        let differences: Vec<String> =
            data.names().iter().map(|name| format!("D.{name}")).collect();
        let mut regressors = system.terms.names();
        regressors
            .extend(lag_names(&long_run.names, 1).chain(lag_names(&differences, system.lags - 1)));
        let gamma = lag_matrices(&regression.coefficients, terms + rank);
        let short_run = Equations {
            names: differences,
            regressors,
            values: regression.coefficients,
            covariance: filter.process().covariance().clone(),
            root: regression.inverse_root,
        };
        let lag_root = in_levels(&lag_root, &beta, k);
        Ok(Self {
            alpha,
            beta,
            gamma,
            eigenvalues,
            coefficients: Coefficients::new(vec![long_run, short_run], None),
            free_rows,
            estimation: Estimation::new(
                data,
                system.terms.clone(),
                &filter,
                filter.nobs(),
                lag_root,
            )?,
            system,
            moments,
            filter,
            lag_selection,
            warnings,
        })
    }

    /// The free elements of β, with names such as `ec1: income`, and then the equations, with names
    /// such as `D.money: intercept`, `D.money: ec1(-1)` and `D.money: D.income(-1)`.
    ///
    /// Their covariance is kept for up to 4,000 of them.
    pub fn estimates(&self) -> &Estimates {
        self.coefficients.estimates()
    }

    /// r, the number of cointegrating relations.
    pub fn rank(&self) -> usize {
        self.beta.ncols()
    }

    /// β: a column for each relation, and a row for each variable and then any restricted term.
    ///
    /// The first r rows are the identity, so put first variables that surely enter the relations.
    pub fn beta(&self) -> &DMatrix<f64> {
        &self.beta
    }

    /// The standard errors of [`beta`](Self::beta), which are zero in the normalized rows.
    pub fn beta_std_errors(&self) -> DMatrix<f64> {
        let free = self.coefficients.groups[0].std_errors();
        self.beta.map_with_location(|row, j, _| {
            self.free_rows.binary_search(&row).map_or(0.0, |place| free[(place, j)])
        })
    }

    /// α, the speeds of adjustment: a row for each equation and a column for each relation.
    pub fn alpha(&self) -> &DMatrix<f64> {
        &self.alpha
    }

    /// The standard errors of [`alpha`](Self::alpha).
    pub fn alpha_std_errors(&self) -> DMatrix<f64> {
        self.short_run().std_errors().rows(self.system.terms.len(), self.rank()).transpose()
    }

    /// Γ₁ … Γₚ₋₁. Element (i, j) is the coefficient of the difference of variable j in equation i.
    pub fn gamma(&self) -> &[DMatrix<f64>] {
        &self.gamma
    }

    /// The standard errors of [`gamma`](Self::gamma).
    pub fn gamma_std_errors(&self) -> Vec<DMatrix<f64>> {
        lag_matrices(&self.short_run().std_errors(), self.system.terms.len() + self.rank())
    }

    /// The unrestricted constant of each equation, if the model has one.
    pub fn intercept(&self) -> Option<Vec<f64>> {
        self.unrestricted(0)
    }

    /// The unrestricted coefficient of time in each equation, if the model has one.
    pub fn trend(&self) -> Option<Vec<f64>> {
        self.unrestricted(1)
    }

    fn unrestricted(&self, term: usize) -> Option<Vec<f64>> {
        let values = || self.short_run().values.row(term).iter().copied().collect();
        (term < self.system.terms.trend.terms()).then(values)
    }

    fn short_run(&self) -> &Equations {
        &self.coefficients.groups[1]
    }

    /// The constant and the trend.
    pub fn deterministic(&self) -> Deterministic {
        self.system.deterministic
    }

    /// The K squared canonical correlations, largest first.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// Σ = U′U/T.
    pub fn covariance(&self) -> &DMatrix<f64> {
        self.process().covariance()
    }

    /// T, the number of rows fitted: those of the data less the first p. Appending leaves it.
    pub fn nobs(&self) -> usize {
        self.estimation.nobs()
    }

    /// The Gaussian log-likelihood at its maximum, given the first p rows. Appending leaves it.
    pub fn log_likelihood(&self) -> f64 {
        self.estimation.log_likelihood()
    }

    /// The information criteria, which count the distinct elements of Σ as parameters.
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

implement!(VecmFit: Estimated, SystemForecaster);

impl SystemResiduals for VecmFit {
    fn system_residuals(&self) -> Variables {
        Variables::named_like(self.residuals().clone(), self.names())
    }

    fn fitted_df(&self) -> usize {
        self.names().len() * self.estimation.lag_root().ncols()
    }
}

/// (α′Σ⁻¹α)⁻¹.
fn inverse_information(root: &Cholesky, alpha: &DMatrix<f64>) -> DMatrix<f64> {
    let whitened = root.whiten(alpha.clone());
    least_squares::streamed_factor(alpha.nrows(), alpha.ncols(), &|i, j| whitened[(i, j)]).inverse()
}

/// Whether the state of β′yₜ and the last p − 1 differences is stable, so that the levels are I(1)
/// with exactly K − r unit roots. `dynamics` is (α, Γ₁, …, Γₚ₋₁).
fn corrects_errors(dynamics: &DMatrix<f64>, beta: &DMatrix<f64>) -> bool {
    let ((k, size), rank) = (dynamics.shape(), beta.ncols());
    let change = beta.rows(0, k).transpose() * dynamics;
    powers_vanish(DMatrix::from_fn(size, size, |i, j| match i {
        i if i < rank => f64::from(i == j) + change[(i, j)],
        i if i < rank + k => dynamics[(i - rank, j)],
        i => f64::from(i == j + k),
    }))
}

impl Deref for VecmFit {
    type Target = VarFilter;

    fn deref(&self) -> &VarFilter {
        &self.filter
    }
}

impl Estimator for VecmFit {
    fn estimation(&self) -> &Estimation {
        &self.estimation
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn is_unrestricted(&self) -> bool {
        false
    }

    fn regressors(&self) -> Design {
        self.system.design(&self.estimation.data, &self.beta).0
    }

    fn refit(&self, data: &Variables) -> Result<VarProcess> {
        Ok(Solution::new(&self.system, data, self.rank())?.process)
    }
}

impl<'a> From<&'a VecmFit> for VarModel<'a> {
    fn from(fit: &'a VecmFit) -> Self {
        Self::fitted(fit.process(), fit)
    }
}

impl fmt::Display for VecmFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = Summary::new(format!("VECM of rank {}, maximum likelihood", self.rank()))
            .field("Lags in levels", self.lags())
            .field("Lag rule", LagSelection::describe(self.lag_selection()))
            .field("Deterministic terms", self.deterministic())
            .optional_field("Seasons", self.system.terms.seasons)
            .criteria(self.criteria());
        if self.rank() > 0 {
            let (rows, columns) =
                (self.system.level_names(self.names()), relation_names(self.rank()));
            summary = summary.heading("Cointegrating vectors").matrix(&rows, &columns, &self.beta);
        }
        self.coefficients
            .summarize(summary)
            .heading("Covariance of the innovations")
            .matrix(self.names(), self.names(), self.covariance())
            .warnings(&self.warnings)
            .fmt(f)
    }
}
