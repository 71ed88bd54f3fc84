use super::recursions::Recursions;
use super::{ArimaFilter, ArimaProcess};
use crate::Warning;
use crate::stored::stored;

/// An ARIMA model in service: its process, what its recursions remember, and the warnings of its fit.
///
/// It holds none of the history, so its size does not grow with it. With the feature `serde` it can
/// be stored and loaded. Loading checks it, and JSON needs serde_json's `float_roundtrip` to bring
/// back every bit.
///
/// ```
/// use lagwise::arima::{Arima, ArimaProcess};
///
/// let y = ArimaProcess::new(&[0.5], 1, &[0.3])?.simulate(300, 1)?;
/// let mut fit = Arima::new(1, 1, 1).fit(&y[..290])?;
/// let mut resumed = fit.state().resume();
///
/// fit.append(&y[290..])?;
/// resumed.append(&y[290..])?;
/// assert_eq!(resumed.forecast(5)?, fit.forecast(5)?);
/// assert_eq!(resumed.residuals().len(), 10);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ArimaState {
    process: ArimaProcess,
    regressors: Vec<String>,
    recursions: Recursions,
    warnings: Vec<Warning>,
}

impl ArimaFilter {
    /// All that is needed to go on forecasting and appending, without the history.
    pub fn state(&self) -> ArimaState {
        ArimaState {
            process: self.process().clone(),
            regressors: self.regressors.clone(),
            recursions: self.recursions.clone(),
            warnings: self.warnings().to_vec(),
        }
    }
}

impl ArimaState {
    /// The process.
    pub fn process(&self) -> &ArimaProcess {
        &self.process
    }

    /// A filter that forecasts exactly as the original does, also after the same appends. Its
    /// residuals and its likelihood start empty.
    pub fn resume(&self) -> ArimaFilter {
        let Self { process, regressors, recursions, warnings } = self.clone();
        let mut filter = ArimaFilter::without_history(process, regressors, recursions);
        filter.set_warnings(&warnings);
        filter
    }

    #[cfg(feature = "serde")]
    pub(crate) fn regressors(&self) -> &[String] {
        &self.regressors
    }
}

stored!(ArimaState, |state| {
    process: ArimaProcess = state.process.clone(),
    regressors: Vec<String> = state.regressors.clone(),
    conditional: bool = state.recursions.is_conditional(),
    levels: Vec<f64> = state.recursions.levels.clone(),
    lags: Vec<f64> = state.recursions.lags.clone(),
    predictions: Vec<f64> = state.recursions.predictions.clone(),
    gain: super::innovations::Gain<f64> = state.recursions.gain.clone(),
    unknowns: Vec<Vec<f64>> = state.recursions.unknowns.clone(),
    warnings: Vec<Warning> = state.warnings.clone(),
} => {
    use crate::numeric::check;

    crate::inference::check_names(&regressors, process.coefficients.len())?;
    let mut recursions = Recursions::new(&process, conditional)?;
    gain.check_follows(&recursions.gain)?;
    let len = levels.len() + lags.len() + predictions.len();
    check::at_most("the number of unknowns", unknowns.len(), if conditional { 0 } else { 2 * len })?;
    let parts = [
        ("the list of levels", &levels, process.order.lost()),
        ("the list of lags", &lags, recursions.lags.len()),
        ("the list of predictions", &predictions, recursions.predictions.len()),
    ];
    for (what, values, len) in parts.into_iter().chain(unknowns.iter().map(|x| ("an unknown", x, len))) {
        check::same_len(&format!("the length of {what}"), len, values.len())?;
        check::finite(what, values)?;
    }
    (recursions.levels, recursions.lags, recursions.predictions) = (levels, lags, predictions);
    (recursions.gain, recursions.unknowns, recursions.given) = (gain, unknowns, 0);
    Ok(ArimaState { process, regressors, recursions, warnings })
});
