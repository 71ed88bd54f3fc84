//! A dynamic copula over a sample, and the state that carries it on.

use nalgebra::DMatrix;

use super::recursion::Dynamics;
use super::transform::{Transform, check_pair, uniform};
use super::{CopulaProcess, DynamicCopulaProcess};
use crate::numeric::check;
use crate::stored::stored;
use crate::{Result, Variables, Warning};

/// The path of a dynamic copula over a sample.
///
/// It takes uniform pairs. One that is [resumed](DynamicCopulaState::resume) from the state of a fit
/// has that fit's margins, and takes rows in the units of the data.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DynamicCopulaFilter {
    process: DynamicCopulaProcess,
    parameters: Vec<f64>,
    log_likelihood: f64,
    /// The state of the period after the sample.
    #[cfg_attr(feature = "serde", serde(skip))]
    state: f64,
    #[cfg_attr(feature = "serde", serde(skip))]
    margins: Option<Transform>,
    pub(super) warnings: Vec<Warning>,
}

impl DynamicCopulaFilter {
    pub(super) fn empty(process: DynamicCopulaProcess) -> Self {
        let (state, parameters, warnings) = (process.dynamics().long_run, Vec::new(), Vec::new());
        Self { process, parameters, log_likelihood: 0.0, state, margins: None, warnings }
    }

    /// The process.
    pub fn process(&self) -> &DynamicCopulaProcess {
        &self.process
    }

    /// ρ or θ for each period, given the periods before it.
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// The copula of each period, given the periods before it: for the path of Kendall's τ or of
    /// the tail dependence.
    pub fn copulas(&self) -> impl ExactSizeIterator<Item = CopulaProcess> + '_ {
        let shape = self.process.long_run.shape;
        self.parameters.iter().map(move |&parameter| CopulaProcess { shape, parameter })
    }

    /// The sum of the copula's log densities, appended periods included. The joint log-likelihood of
    /// the data adds those of the margins.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of periods, appended ones included.
    pub fn nobs(&self) -> usize {
        self.parameters.len()
    }

    /// The copulas of the next `horizon` periods. The first is exact. The later ones are the
    /// copulas at the expected state, f̄ + bʰ⁻¹(fₙ₊₁ − f̄), and leave out its uncertainty.
    ///
    /// # Errors
    /// Unless the horizon is from 1 to 100,000.
    pub fn forecast(&self, horizon: usize) -> Result<Vec<CopulaProcess>> {
        check::horizon(horizon)?;
        let Dynamics { long_run, b, .. } = self.process.dynamics();
        let states = std::iter::successors(Some(self.state), |state| {
            Some(long_run + b * (state - long_run))
        });
        Ok(states
            .take(horizon)
            .map(|state| CopulaProcess::at_state(self.process.long_run.shape, state))
            .collect())
    }

    /// Runs on over more rows, in constant time each.
    ///
    /// # Errors
    /// As for [`DynamicCopulaProcess::filter`]. The path is then unchanged.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        let new = new.into();
        if let Some(margins) = self.margins.clone() {
            self.margins = Some(self.extend_through(&margins, &new)?);
            return Ok(());
        }
        check_pair(&new, 1)?;
        self.extend(&uniform(&new)?)
    }

    /// Runs on over one more pair.
    ///
    /// # Errors
    /// As [`append`](Self::append).
    pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
        self.append(DMatrix::from_row_slice(1, row.len(), row))
    }

    /// `n` independent draws of the next row, of the kind that [`append`](Self::append) takes.
    ///
    /// # Errors
    /// Unless `n` is from 1 to 5·10⁷, or if a margin needs future regressors.
    pub fn simulate_next(&self, n: usize, seed: u64) -> Result<DMatrix<f64>> {
        match &self.margins {
            Some(margins) => margins.simulate_next(&self.next(), n, seed),
            None => self.next().simulate(n, seed),
        }
    }

    /// The warnings of the fit that this filter comes from, if any, and one for an appended value
    /// that was too extreme for its margin.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// All that forecasts and further rows need, without the history.
    pub fn state(&self) -> DynamicCopulaState {
        let (margins, warnings) = (self.margins.clone(), self.warnings.clone());
        DynamicCopulaState { process: self.process, next: self.state, margins, warnings }
    }

    /// The copula of the coming period.
    pub(super) fn next(&self) -> CopulaProcess {
        CopulaProcess::at_state(self.process.long_run.shape, self.state)
    }

    /// Runs on over rows of data, and returns the `margins` as they are after them.
    pub(super) fn extend_through(
        &mut self,
        margins: &Transform,
        new: &Variables,
    ) -> Result<Transform> {
        check_pair(new, 1)?;
        let mut warnings = self.warnings.clone();
        let (later, pairs) = margins.advance(new, &mut warnings)?;
        self.extend(&pairs)?;
        self.warnings = warnings;
        Ok(later)
    }

    pub(super) fn extend(&mut self, pairs: &[[f64; 2]]) -> Result<()> {
        let (shape, dynamics) = (self.process.long_run.shape, self.process.dynamics());
        let (mut state, mut total) = (self.state, self.log_likelihood);
        let mut parameters = Vec::with_capacity(pairs.len());
        for point in shape.points(pairs) {
            parameters.push(shape.family.parameter(state).value);
            total += dynamics.advance(shape, &mut state, point);
        }
        check::computed("the copula's recursion", &[total, state])?;
        (self.state, self.log_likelihood) = (state, total);
        self.parameters.append(&mut parameters);
        Ok(())
    }
}

/// A dynamic copula at one moment: what is needed to forecast and to go on, whatever the history.
///
/// That of a fit includes the margins, which for ranks are the values of the estimation sample. With
/// the `serde` feature it can be stored and loaded.
///
/// ```
/// use lagwise::copula::{CopulaProcess, DynamicCopula, DynamicCopulaProcess, Family, Margins};
///
/// let truth = DynamicCopulaProcess::new(CopulaProcess::clayton(1.5)?, 0.1, 0.95)?;
/// let data = truth.simulate(500, 1)?.map(f64::ln);
/// let mut fit = DynamicCopula::new(Family::Clayton).margins(Margins::Ranks).fit(data)?;
/// let mut live = fit.state().resume();
/// live.append_row(&[-3.0, -2.5])?;
/// fit.append_row(&[-3.0, -2.5])?;
/// assert_eq!(live.forecast(5)?, fit.forecast(5)?);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct DynamicCopulaState {
    process: DynamicCopulaProcess,
    /// The f of the coming period.
    next: f64,
    pub(super) margins: Option<Transform>,
    warnings: Vec<Warning>,
}

impl DynamicCopulaState {
    /// The process.
    pub fn process(&self) -> &DynamicCopulaProcess {
        &self.process
    }

    /// A filter that takes the same kind of data as the original, and forecasts exactly as it does.
    /// Its path, `nobs` and log-likelihood cover only what is appended to it.
    pub fn resume(&self) -> DynamicCopulaFilter {
        let Self { process, next, margins, warnings } = self.clone();
        DynamicCopulaFilter {
            state: next,
            margins,
            warnings,
            ..DynamicCopulaFilter::empty(process)
        }
    }
}

stored!(DynamicCopulaState, |state| {
    process: DynamicCopulaProcess = state.process,
    next: f64 = state.next,
    margins: Option<super::transform::StoredTransform> =
        state.margins.as_ref().map(super::transform::StoredTransform::save),
    warnings: Vec<Warning> = state.warnings.clone(),
} => {
    let [lowest, highest] = process.long_run.family().states();
    if !(lowest..=highest).contains(&next) {
        return Err(crate::Error::invalid("the state", next, format!("from {lowest} to {highest}")));
    }
    let margins = margins.map(|margins| margins.load()).transpose()?;
    Ok(DynamicCopulaState { process, next, margins, warnings })
});
