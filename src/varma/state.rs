//! A filter without its history.

use nalgebra::DMatrix;

use super::VarmaProcess;
#[cfg(feature = "serde")]
use crate::stored::Rows;
use crate::stored::stored;
use crate::var::VarState;

/// All that a [`VarmaFilter`](super::VarmaFilter) needs to go on: its process, the last p rows and q
/// innovations, its place in the trend and the seasons, and its warnings. Its size does not
/// depend on the number of observations.
///
/// Store this, and not the process alone, whose filter would start from innovations of zero.
///
/// ```
/// use lagwise::nalgebra::{self, dmatrix};
/// use lagwise::varma::VarmaProcess;
///
/// let process = VarmaProcess::new(vec![dmatrix![0.5]], vec![dmatrix![0.25]], dmatrix![1.0])?;
/// let mut resumed = process.filter(dmatrix![2.0; 5.0])?.state().resume();
/// assert_eq!(resumed.forecast(1)?.mean(), &dmatrix![3.5]);
/// resumed.append_row(&[4.0])?;
/// assert_eq!(resumed.residuals(), &dmatrix![0.5]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct VarmaState {
    pub(super) process: VarmaProcess,
    pub(super) autoregression: VarState,
    /// The last q, with a column a period.
    pub(super) innovations: DMatrix<f64>,
}

impl VarmaState {
    /// The process.
    pub fn process(&self) -> &VarmaProcess {
        &self.process
    }
}

stored!(VarmaState, |state| {
    autoregression: VarState = state.autoregression.clone(),
    ma: Vec<Rows> = state.process.ma.iter().cloned().map(Rows).collect(),
    innovations: Rows = Rows(state.innovations.transpose()),
} => {
    let regressors = autoregression.resume().coefficients().ncols();
    crate::numeric::check::same_len("the number of regressors", 0, regressors)?;
    let process = VarmaProcess::loaded(autoregression.process().clone(), ma)?;
    process.check_invertible()?;
    let innovations = innovations.shaped("the innovations", process.ma.len(), process.dimension())?;
    Ok(VarmaState { process, autoregression, innovations: innovations.transpose() })
});
