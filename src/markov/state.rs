//! What a Markov switching filter needs in order to go on.

use super::log_filter::Observed;
use super::{MarkovFilter, MarkovProcess};
use crate::Warning;
use crate::stored::stored;

/// A [`MarkovFilter`] without its history: the process, the last p observations, the probabilities
/// of the current regimes, and the warnings of the fit.
///
/// Its size does not depend on the length of the series. With the `serde` feature it can be stored
/// and loaded, and loading checks every value.
///
/// ```
/// use lagwise::markov::{MarkovChain, MarkovProcess};
///
/// let chain = MarkovChain::new(&[[0.9, 0.1], [0.2, 0.8]])?;
/// let mut filter = MarkovProcess::new(chain, &[0.0, 3.0])?.filter(&[0.2, 1.9, 3.1])?;
/// let mut resumed = filter.state().resume();
/// filter.append(&[2.4])?;
/// resumed.append(&[2.4])?;
/// assert_eq!(resumed.forecast(4)?, filter.forecast(4)?);
/// assert_eq!((resumed.nobs(), filter.nobs()), (1, 4));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct MarkovState {
    pub(super) process: MarkovProcess,
    /// The last p observations.
    pub(super) recent: Observed,
    /// Of each tuple of regimes, after the last observation.
    pub(super) log_probabilities: Vec<f64>,
    pub(super) warnings: Vec<Warning>,
}

impl MarkovState {
    /// The process.
    pub fn process(&self) -> &MarkovProcess {
        &self.process
    }

    /// A filter that forecasts exactly as the one that gave this state, also after both take in
    /// the same observations. Its likelihood, residuals and probabilities cover only those.
    pub fn resume(&self) -> MarkovFilter {
        MarkovFilter::new(self.clone())
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> crate::Result<Self> {
        use crate::numeric::check;

        let (process, Observed { values, offsets }) = (&self.process, &self.recent);
        check::same_len("the number of recent values", process.lags(), values.len())?;
        check::finite("the recent values", values)?;
        let expected = process.lags() * process.levels().len();
        check::same_len("the number of recent offsets", expected, offsets.len())?;
        check::finite("the recent offsets", offsets)?;
        let probabilities: Vec<f64> = self.log_probabilities.iter().map(|log| log.exp()).collect();
        let expected = process.histories().count();
        check::same_len("the number of log-probabilities", expected, probabilities.len())?;
        super::chain::check_distribution("the probabilities of the regimes", &probabilities)?;
        Ok(self)
    }
}

stored!(MarkovState, |state| {
    process: MarkovProcess = state.process.clone(),
    recent: Vec<f64> = state.recent.values.clone(),
    offsets: Vec<f64> = state.recent.offsets.clone(),
    log_probabilities: Vec<crate::stored::AnyNumber> =
        state.log_probabilities.iter().copied().map(crate::stored::AnyNumber).collect(),
    warnings: Vec<Warning> = state.warnings.clone(),
} => MarkovState {
    process,
    recent: Observed { values: recent, offsets },
    log_probabilities: log_probabilities.iter().map(|log| log.0).collect(),
    warnings,
}
.checked());
