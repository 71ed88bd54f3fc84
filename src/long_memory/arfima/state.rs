//! What an ARFIMA filter needs to go on.

use super::predictor::Predictor;
use super::process::ArfimaProcess;
use crate::Warning;
use crate::stored::stored;

/// An [`ArfimaFilter`](super::ArfimaFilter) without its history: store it, and
/// [`resume`](Self::resume) it later.
///
/// Although every past value bears on the forecast, some 700 numbers hold what they say, to rounding
/// error and however many they are.
///
/// ```
/// use lagwise::long_memory::{Arfima, ArfimaProcess};
///
/// let y = ArfimaProcess::new(0.3)?.simulate(501, 1)?;
/// let mut fit = Arfima::new(1, 0).fit(&y[..500])?;
/// let mut resumed = fit.state().resume();
/// fit.append(&y[500..])?;
/// resumed.append(&y[500..])?;
/// assert_eq!(resumed.forecast(5)?, fit.forecast(5)?);
/// assert_eq!(resumed.nobs(), 1);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ArfimaState {
    pub(super) process: ArfimaProcess,
    pub(super) regressor_names: Vec<String>,
    pub(super) coefficients: Vec<f64>,
    pub(super) predictor: Predictor,
    pub(super) warnings: Vec<Warning>,
}

impl ArfimaState {
    /// The process of the series less the effect of any regressors.
    pub fn process(&self) -> &ArfimaProcess {
        &self.process
    }
}

stored!(ArfimaState, |state| {
    process: ArfimaProcess = state.process.clone(),
    regressors: Vec<String> = state.regressor_names.clone(),
    coefficients: Vec<f64> = state.coefficients.clone(),
    predictor: Predictor = state.predictor.clone(),
    warnings: Vec<Warning> = state.warnings.clone(),
} => {
    process.check_stationary()?;
    crate::inference::check_names(&regressors, coefficients.len())?;
    crate::numeric::check::computed("the list of coefficients", &coefficients)?;
    predictor.check(process.ar().len())?;
    Ok(ArfimaState { process, regressor_names: regressors, coefficients, predictor, warnings })
});
