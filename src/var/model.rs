use std::f64::consts::TAU;
use std::fmt::Debug;

use nalgebra::DMatrix;

use super::design::Design;
use super::terms::Terms;
use super::{VarFilter, VarProcess};
use crate::stored::exported;
use crate::{Criteria, Error, Result, Variables, Warning};

/// A borrowed [`VarProcess`], [`VarFit`](super::VarFit) or
/// [`VecmFit`](crate::cointegration::VecmFit), for the methods that work on any of them.
///
/// A reference to each converts to it, so there is no need to name this type.
#[derive(Debug, Clone, Copy)]
pub struct VarModel<'a> {
    process: &'a VarProcess,
    estimator: Option<&'a dyn Estimator>,
}

impl<'a> From<&'a VarProcess> for VarModel<'a> {
    fn from(process: &'a VarProcess) -> Self {
        Self { process, estimator: None }
    }
}

impl<'a> VarModel<'a> {
    pub(crate) fn fitted(process: &'a VarProcess, estimator: &'a dyn Estimator) -> Self {
        Self { process, estimator: Some(estimator) }
    }

    pub(crate) fn process(&self) -> &'a VarProcess {
        self.process
    }

    /// The sample behind the parameters, unless they are known.
    pub(crate) fn estimation(&self) -> Option<&'a Estimation> {
        self.estimator.map(Estimator::estimation)
    }

    /// Those of the fit, for whatever is computed from it.
    pub(crate) fn warnings(&self) -> &'a [Warning] {
        self.estimator.map_or(&[], Estimator::warnings)
    }

    /// The fit, for a `purpose` that known parameters cannot serve.
    pub(super) fn estimator(&self, purpose: &str) -> Result<&'a dyn Estimator> {
        let expected = || format!("a fitted VAR or VECM, for {purpose}");
        self.estimator.ok_or_else(|| Error::invalid("the model", "a known process", expected()))
    }
}

/// A fitted model, as far as inference needs to know how it was fitted.
pub(crate) trait Estimator: Debug + Sync {
    fn estimation(&self) -> &Estimation;

    fn warnings(&self) -> &[Warning];

    /// Whether the estimates are those of least squares on the terms and all the lags.
    fn is_unrestricted(&self) -> bool;

    /// The regressors of each equation.
    fn regressors(&self) -> Design;

    /// The same model fitted to other data of the same size.
    fn refit(&self, data: &Variables) -> Result<VarProcess>;
}

/// The sample of a fit, and what it says about the precision of the lag coefficients.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Estimation {
    pub(crate) data: Variables,
    pub(crate) terms: Terms,
    residuals: Variables,
    lag_root: DMatrix<f64>,
    ml_covariance: DMatrix<f64>,
    log_likelihood: f64,
}

exported!(Estimation {
    #[serde(flatten)]
    terms,
    ml_covariance,
    log_likelihood,
});

impl Estimation {
    /// `divisor` is what U′U was divided by for the covariance of the filter's process.
    pub(crate) fn new(
        data: Variables,
        terms: Terms,
        filter: &VarFilter,
        divisor: usize,
        lag_root: DMatrix<f64>,
    ) -> Result<Self> {
        let (process, rows) = (filter.process(), filter.nobs() as f64);
        let (k, shrink) = (process.dimension() as f64, divisor as f64 / rows);
        let ln_det = process.root()?.ln_det() + k * shrink.ln();
        Ok(Self {
            data,
            terms,
            residuals: filter.residuals.first().clone(),
            lag_root,
            ml_covariance: process.covariance() * shrink,
            log_likelihood: -0.5 * rows * (k * (TAU.ln() + 1.0) + ln_det),
        })
    }

    /// T, the number of rows fitted.
    pub(crate) fn nobs(&self) -> usize {
        self.residuals.nobs()
    }

    /// T less the number of regressors in one equation.
    pub(crate) fn residual_df(&self) -> usize {
        self.nobs() - self.terms.len() - self.lag_root.ncols()
    }

    /// U′U/T.
    pub(crate) fn ml_covariance(&self) -> &DMatrix<f64> {
        &self.ml_covariance
    }

    /// U, without any appended rows.
    pub(crate) fn residuals(&self) -> &DMatrix<f64> {
        self.residuals.matrix()
    }

    /// C, for which Cov(Aₗ\[i, j\], Aₘ\[a, b\]) = Σ\[i, a\] · CC′\[(l − 1)K + j, (m − 1)K + b\]. It has a
    /// column for each free lag coefficient of one equation: fewer than Kp in a VECM.
    pub(crate) fn lag_root(&self) -> &DMatrix<f64> {
        &self.lag_root
    }

    pub(crate) fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The criteria of a model with so many coefficients beside the distinct elements of Σ.
    pub(crate) fn criteria(&self, coefficients: usize) -> Criteria {
        let k = self.data.width();
        Criteria::new(self.log_likelihood, coefficients + k * (k + 1) / 2, self.nobs())
    }
}
