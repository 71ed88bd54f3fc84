//! What a decomposition's filter needs to go on.

use super::process::DecompositionProcess;
use super::regression::Regression;
use crate::Warning;
use crate::numeric::kalman::Moments;
use crate::stored::stored;

/// A [`DecompositionFilter`](super::DecompositionFilter) without its history: store it, and
/// [`resume`](Self::resume) it later. It knows the date of the next period.
///
/// ```
/// use lagwise::calendar::{Decomposition, DecompositionProcess};
///
/// let process = DecompositionProcess::new(1.0)?.with_trend(2, 0.01)?.with_seasonal(4, 0.2)?;
/// let y = process.simulate(101, 1)?;
/// let mut fit = Decomposition::new(4).fit(&y[..100])?;
/// let mut resumed = fit.state().resume();
/// fit.append(&y[100..])?;
/// resumed.append(&y[100..])?;
/// assert_eq!(resumed.forecast(8)?, fit.forecast(8)?);
/// assert_eq!(resumed.series(), &y[100..]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct DecompositionState {
    pub(super) process: DecompositionProcess,
    pub(super) regression: Regression,
    /// Of the states in the next period.
    pub(super) moments: Moments,
    /// The periods so far.
    pub(super) periods: usize,
    /// Those since the last that was observed.
    pub(super) gap: usize,
    pub(super) warnings: Vec<Warning>,
}

impl DecompositionState {
    /// The model of the series less the effect of your own regressors.
    pub fn process(&self) -> &DecompositionProcess {
        &self.process
    }

    #[cfg(feature = "serde")]
    fn check(&self) -> crate::Result<()> {
        use crate::numeric::check;

        let matrix = |what: &str, matrix: &nalgebra::DMatrix<f64>, rows, columns| {
            check::same_len(&format!("the number of rows of {what}"), rows, matrix.nrows())?;
            check::same_len(&format!("the number of columns of {what}"), columns, matrix.ncols())?;
            check::computed(what, matrix.as_slice())
        };
        let Self { process, regression, moments, .. } = self;
        crate::inference::check_names(&regression.names, regression.coefficients.len())?;
        check::computed("the list of coefficients", &regression.coefficients)?;
        let all = process.coefficients.len() + regression.coefficients.len();
        let estimated = if regression.covariance.nrows() == 0 { 0 } else { all };
        matrix("the covariance of the coefficients", &regression.covariance, estimated, estimated)?;
        let states = (process.system.orders.moving() + process.system.moving.len()).max(1);
        matrix("the mean of the states", &moments.mean, states, 1 + estimated)?;
        matrix("the covariance of the states", &moments.covariance, states, states)?;
        check_semidefinite("the covariance of the coefficients", &regression.covariance)?;
        check_semidefinite("the covariance of the states", &moments.covariance)?;
        check::at_most("the number of periods", self.periods, usize::MAX / 4)?;
        check::at_most("the last gap", self.gap, self.periods)
    }
}

/// A filtered covariance can be singular, and a little worse by rounding.
#[cfg(feature = "serde")]
fn check_semidefinite(what: &str, matrix: &nalgebra::DMatrix<f64>) -> crate::Result<()> {
    use crate::numeric::{cholesky::Cholesky, vector};

    let (size, rounding) = (matrix.nrows(), 1e-6 * vector::max_abs(matrix.as_slice()) + 1e-300);
    let raised = matrix + nalgebra::DMatrix::identity(size, size) * rounding;
    Cholesky::new(&raised).map(drop).ok_or_else(|| crate::Error::not_positive_definite(what))
}

stored!(DecompositionState, |state| {
    process: DecompositionProcess = state.process.clone(),
    regressors: Vec<String> = state.regression.names.clone(),
    coefficients: Vec<f64> = state.regression.coefficients.clone(),
    coefficient_covariance: crate::stored::Rows =
        crate::stored::Rows(state.regression.covariance.clone()),
    mean: crate::stored::Rows = crate::stored::Rows(state.moments.mean.clone()),
    covariance: crate::stored::Rows = crate::stored::Rows(state.moments.covariance.clone()),
    periods: usize = state.periods,
    gap: usize = state.gap,
    warnings: Vec<Warning> = state.warnings.clone(),
} => {
    let regression =
        Regression { names: regressors, coefficients, covariance: coefficient_covariance.0 };
    let moments = Moments { mean: mean.0, covariance: covariance.0 };
    let state = DecompositionState { process, regression, moments, periods, gap, warnings };
    state.check().map(|()| state)
});
