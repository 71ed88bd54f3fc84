use std::fmt;

use super::layout::Layout;
use super::sample::{Regressors, Sample, Start};
use super::scaling::Scaled;
use super::simulate::State;
use super::{Distribution, GarchProcess, GarchState, Startup};
use crate::inference::Summary;
use crate::inference::summary::number;
use crate::model::implement;
use crate::numeric::{check, vector};
use crate::{Error, Result, Variables, Warning};

/// A series run through a process: its conditional variances, its likelihood and its forecasts.
///
/// With r AR lags, the first r observations serve only as lags, and position 0 of each path
/// belongs to observation r.
///
/// ```
/// use lagwise::garch::{GarchProcess, Startup};
///
/// let process = GarchProcess::new(0.1, &[0.1], &[0.8])?.with_startup(Startup::Fixed(1.0))?;
/// let mut filter = process.filter(&[2.0])?;
/// filter.append(&[0.5])?;
/// assert!((filter.variances()[1] - 1.3).abs() < 1e-12); // 0.1 + 0.1 · 2² + 0.8 · 1
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GarchFilter {
    process: GarchProcess,
    /// The names of the regressors of both equations.
    pub(super) regressors: Vec<String>,
    log_likelihood: f64,
    residuals: Vec<f64>,
    fitted: Vec<f64>,
    variances: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) state: State,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) warnings: Vec<Warning>,
}

implement!(GarchFilter: Forecaster);

impl GarchState {
    /// A filter that forecasts exactly as the original did. Its residuals, variances and likelihood
    /// cover only what is appended from now on.
    pub fn resume(&self) -> GarchFilter {
        GarchFilter::without_history(self.clone())
    }
}

impl GarchProcess {
    /// Runs `y` through the process, in O(n · lags).
    ///
    /// # Errors
    /// If a value is not finite, `y` is no longer than the AR order, the process has regressors, or
    /// a variance overflows. A backcast with AR lags also needs enough data for its regression.
    pub fn filter(&self, y: &[f64]) -> Result<GarchFilter> {
        self.filter_sample(y, None)
    }

    /// As [`filter`](Self::filter), with the regressors of the mean equation and then those of the
    /// variance equation, one row for each observation.
    ///
    /// # Errors
    /// Also if the regressors are not finite, or their rows or columns are too few or too many.
    pub fn filter_with(&self, y: &[f64], regressors: impl Into<Variables>) -> Result<GarchFilter> {
        self.filter_sample(y, Some(&regressors.into()))
    }

    fn filter_sample(&self, y: &[f64], given: Option<&Variables>) -> Result<GarchFilter> {
        let layout = &self.layout;
        check::series(y, layout.ar_lags + 1)?;
        let names = self.regressor_names(given);
        let regressors = Regressors::gather(given, &names, y.len())?;
        regressors.check_signs(layout)?;
        let start = if self.startup != Startup::Backcast {
            Start::new(self.startup, &[])
        } else if layout.ar_lags + layout.regressors == 0 {
            let mean = if layout.intercept { vector::mean(y) } else { 0.0 };
            Start::new(self.startup, &y.iter().map(|y| y - mean).collect::<Vec<_>>())
        } else {
            check::series(y, layout.ar_lags + layout.omega() + 1)?;
            let columns = given.into_iter().flat_map(Variables::columns).take(layout.regressors);
            let (columns, labels): (Vec<_>, _) = (columns.collect(), layout.names(&names));
            let mean_only = Layout { variance_regressors: 0, ..*layout };
            Scaled::new(mean_only, Distribution::default(), self.startup, y, &columns, &labels)?
                .natural_start()
        };
        GarchFilter::new(self.clone(), y, &regressors, names, start)
    }
}

impl GarchFilter {
    pub(super) fn new(
        process: GarchProcess,
        y: &[f64],
        regressors: &Regressors,
        names: Vec<String>,
        start: Start,
    ) -> Result<Self> {
        let layout = process.layout;
        let (mean, variance) =
            Sample { layout: &layout, y, regressors }.equations(&process.theta, start);
        let recursions = State { mean, variance, regressors: layout.regressors };
        let state = GarchState { process, regressors: names, recursions, warnings: Vec::new() };
        let mut filter = Self::without_history(state);
        filter.extend(y, regressors, layout.ar_lags)?;
        Ok(filter)
    }

    fn without_history(state: GarchState) -> Self {
        let GarchState { process, regressors, recursions, warnings } = state;
        Self {
            process,
            regressors,
            log_likelihood: 0.0,
            residuals: Vec::new(),
            fitted: Vec::new(),
            variances: Vec::new(),
            state: recursions,
            warnings,
        }
    }

    /// What to store in order to go on later from the last observation.
    pub fn state(&self) -> GarchState {
        GarchState {
            process: self.process.clone(),
            regressors: self.regressors.clone(),
            recursions: self.state.clone(),
            warnings: self.warnings.clone(),
        }
    }

    /// The warnings of the fit that the filter comes from, if any. Its forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The process.
    pub fn process(&self) -> &GarchProcess {
        &self.process
    }

    /// Σ (ln f(zₜ) − ½ ln hₜ) over all the residuals, appended ones included.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of residuals, appended ones included.
    pub fn nobs(&self) -> usize {
        self.residuals.len()
    }

    /// The errors eₜ.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The conditional means.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// The conditional variances hₜ, each given the observations before its period.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// The conditional standard deviations √hₜ.
    pub fn volatilities(&self) -> Vec<f64> {
        self.variances.iter().map(|h| h.sqrt()).collect()
    }

    /// zₜ = eₜ / √hₜ, which under the model are independent with variance 1.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.residuals.iter().zip(&self.variances).map(|(e, h)| e / h.sqrt()).collect()
    }

    /// Takes in new observations, each in a time that does not grow with the sample: O(lags), or in
    /// FIGARCH O(truncation). The parameters and the start-up variance stay as they are.
    ///
    /// A value more than 20 standard deviations from its forecast gives later forecasts a warning.
    ///
    /// # Errors
    /// If a value is not finite, the model has regressors, or a variance overflows. Nothing changes then.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.append_sample(new, None)
    }

    /// As [`append`](Self::append), with the regressors of the new periods: under their names, or
    /// unnamed with those of the mean equation first.
    ///
    /// # Errors
    /// Also if the regressors are not finite or do not match the model's.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        self.append_sample(new, Some(&regressors.into()))
    }

    fn append_sample(&mut self, new: &[f64], given: Option<&Variables>) -> Result<()> {
        check::finite("the new observations", new)?;
        let known = self.nobs();
        self.extend(new, &self.gather(given, new.len())?, 0)?;
        for (&error, &variance) in self.residuals[known..].iter().zip(&self.variances[known..]) {
            Warning::watch(&mut self.warnings, error, variance);
        }
        Ok(())
    }

    /// The regressors of `rows` further periods.
    pub(super) fn gather(&self, given: Option<&Variables>, rows: usize) -> Result<Regressors> {
        let regressors = Regressors::gather(given, &self.regressors, rows)?;
        regressors.check_signs(&self.process.layout)?;
        Ok(regressors)
    }

    /// A filter in the same state with no past, to try new observations on.
    pub(crate) fn continuation(&self) -> Self {
        Self::without_history(self.state())
    }

    /// Takes over what a [`continuation`](Self::continuation) has observed.
    pub(crate) fn absorb(&mut self, continuation: Self) {
        self.log_likelihood += continuation.log_likelihood;
        self.residuals.extend(continuation.residuals);
        self.fitted.extend(continuation.fitted);
        self.variances.extend(continuation.variances);
        (self.state, self.warnings) = (continuation.state, continuation.warnings);
    }

    /// Observes `y` from index `first` on, or changes nothing.
    fn extend(&mut self, y: &[f64], regressors: &Regressors, first: usize) -> Result<()> {
        let (known, mut state) = (self.nobs(), self.state.clone());
        self.residuals.reserve(y.len());
        self.variances.reserve(y.len());
        for t in first..y.len() {
            let outcome = state.observe(y[t], regressors.row(t));
            self.residuals.push(outcome.error);
            self.variances.push(outcome.variance);
        }
        let (errors, variances) = (&self.residuals[known..], &self.variances[known..]);
        let density = self.process.innovations.density();
        let gain = density.sum_ln(errors, variances) - 0.5 * vector::sum_ln(variances);
        if !gain.is_finite() {
            let usable = |(e, h): &(&f64, &f64)| (density.ln(*e / h.sqrt()) - h.ln()).is_finite();
            let index = first + errors.iter().zip(variances).take_while(usable).count();
            self.residuals.truncate(known);
            self.variances.truncate(known);
            return Err(Error::numerical(format!(
                "the variance or the density is out of range at index {index}"
            )));
        }
        self.fitted.extend(y[first..].iter().zip(errors).map(|(y, e)| y - e));
        self.log_likelihood += gain;
        self.state = state;
        Ok(())
    }

    /// The model's name and the choices behind it.
    pub(super) fn summary(&self) -> Summary {
        let (process, layout) = (&self.process, &self.process.layout);
        let mut terms = vec![if layout.intercept { "constant" } else { "no intercept" }.to_owned()];
        if layout.ar_lags + layout.ma_lags > 0 {
            terms.push(format!("ARMA({},{})", layout.ar_lags, layout.ma_lags));
        }
        terms.extend_from_slice(&self.regressors[..layout.regressors]);
        terms.extend(layout.in_mean.map(|form| format!("{form} in mean")));
        Summary::new(format!(
            "{} with {} errors",
            process.title(),
            process.innovations.distribution()
        ))
        .field("Mean", terms.join(", "))
        .field("Start-up", process.startup)
        .optional_field("Truncation", process.truncation())
        .field("Persistence", number(process.persistence()))
        .optional_field(
            "Half-life",
            process.half_life().map(|periods| format!("{periods:.1} periods")),
        )
    }
}

impl fmt::Display for GarchFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary()
            .field("Observations", self.nobs())
            .field("Log-likelihood", format!("{:.3}", self.log_likelihood))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
