//! A filter without its history.

use super::GarchProcess;
use super::simulate::State;
use crate::Warning;
use crate::stored::stored;

/// All that a [`GarchFilter`](super::GarchFilter) needs to go on: its process, where its recursions stand, and its
/// fit's warnings. Its size does not depend on the number of observations.
///
/// Store this, and not the process alone, whose filter would start the variance afresh.
///
/// ```
/// use lagwise::garch::{Garch, GarchProcess};
///
/// let returns = GarchProcess::new(0.05, &[0.1], &[0.85])?.simulate(1000, 1)?;
/// let mut fit = Garch::new(1, 1).fit(&returns)?;
/// let mut resumed = fit.state().resume();
///
/// fit.append(&[-2.5])?;
/// resumed.append(&[-2.5])?;
/// assert_eq!(resumed.forecast(5)?, fit.forecast(5)?);
/// assert_eq!(resumed.nobs(), 1);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct GarchState {
    pub(super) process: GarchProcess,
    pub(super) regressors: Vec<String>,
    pub(super) recursions: State,
    pub(super) warnings: Vec<Warning>,
}

impl GarchState {
    /// The process.
    pub fn process(&self) -> &GarchProcess {
        &self.process
    }
}

stored!(GarchState, |state| {
    process: GarchProcess = state.process.clone(),
    regressors: Vec<String> = state.regressors.clone(),
    mean_memory: Vec<f64> = state.recursions.mean.memory().to_vec(),
    variance_memory: Vec<f64> = state.recursions.variance.memory().to_vec(),
    warnings: Vec<Warning> = state.warnings.clone(),
} => {
    use crate::numeric::check;

    check::same_len("the number of regressors' names", process.layout.width(), regressors.len())?;
    let mut recursions = process.resting_state();
    for (name, memory, stored) in [
        ("mean_memory", recursions.mean.memory_mut(), mean_memory),
        ("variance_memory", recursions.variance.memory_mut(), variance_memory),
    ] {
        check::same_len(&format!("the length of {name}"), memory.len(), stored.len())?;
        check::finite(name, &stored)?;
        memory.copy_from_slice(&stored);
    }
    let variance = recursions.variance.predict(&[]).variance;
    if !(variance >= 0.0) {
        return Err(crate::Error::invalid("the coming variance", variance, "positive"));
    }
    Ok(GarchState { process, regressors, recursions, warnings })
});
