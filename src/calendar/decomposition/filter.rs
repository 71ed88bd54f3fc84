use std::sync::OnceLock;

use super::components::Components;
use super::gaps::{check_appended, check_observed};
use super::likelihood::undetermined_start;
use super::process::DecompositionProcess;
use super::regression::{Regression, Stretch};
use super::smoothing;
use super::state::DecompositionState;
use crate::calendar::effect::Design;
use crate::model::implement;
use crate::numeric::kalman::{Filter, Moments, Path, StateSpace, Step, StepKind};
use crate::numeric::{check, vector};
use crate::{Error, Forecast, Result, Variables, Warning};

/// A series run through a [`DecompositionProcess`].
#[derive(Debug, Clone, PartialEq)]
pub struct DecompositionFilter {
    process: DecompositionProcess,
    regression: Regression,
    warnings: Vec<Warning>,
    /// The periods before the series, and the state after them, if the filter was resumed.
    first: usize,
    origin: Option<Moments>,
    series: Vec<f64>,
    /// The columns of the user's regressors.
    own: Vec<Vec<f64>>,
    /// The periods since the last that was observed.
    gap: usize,
    residuals: Vec<f64>,
    residual_variances: Vec<f64>,
    fitted: Vec<f64>,
    kalman: Filter,
    smoothed: Cache,
}

/// The parts, once they have been asked for. They are no part of a filter's identity.
#[derive(Debug, Clone, Default)]
struct Cache {
    parts: OnceLock<Components>,
}

impl PartialEq for Cache {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The outcome of a pass over the whole series.
struct Pass {
    parts: Components,
    kalman: Filter,
    /// Each period's prediction error and its variance, or NaN.
    steps: Vec<(f64, f64)>,
}

const NO_STEP: (f64, f64) = (f64::NAN, f64::NAN);

impl DecompositionProcess {
    /// Runs a series through the model, for its likelihood, components and forecasts. NaN in `y`
    /// is missing.
    ///
    /// # Errors
    /// If a value is infinite, the observed values do not determine the start of the trend and the
    /// seasonal, a gap is too long for a [`Decomposition`](super::Decomposition), or the variances
    /// are so near zero that the series has no density.
    pub fn filter(&self, y: &[f64]) -> Result<DecompositionFilter> {
        DecompositionFilter::new(self.clone(), Regression::none(), Vec::new(), y, Vec::new())
    }
}

impl DecompositionState {
    /// The filter that goes on from here. Its forecasts are the original's, to the bit. Its series,
    /// residuals, `nobs`, log-likelihood and components cover only what is appended to it, and
    /// those components are still the ones given the whole past.
    pub fn resume(&self) -> DecompositionFilter {
        let Self { process, regression, moments, periods, gap, warnings } = self.clone();
        let kalman = Filter::resume(&process.system.state_space(true).0, &moments);
        let empty = DecompositionFilter::empty(process, regression, warnings, kalman);
        DecompositionFilter { first: periods, origin: Some(moments), gap, ..empty }
    }
}

impl DecompositionFilter {
    fn empty(
        process: DecompositionProcess,
        regression: Regression,
        warnings: Vec<Warning>,
        kalman: Filter,
    ) -> Self {
        Self {
            own: vec![Vec::new(); regression.names.len()],
            process,
            regression,
            warnings,
            first: 0,
            origin: None,
            series: Vec::new(),
            gap: 0,
            residuals: Vec::new(),
            residual_variances: Vec::new(),
            fitted: Vec::new(),
            kalman,
            smoothed: Cache::default(),
        }
    }

    pub(super) fn new(
        process: DecompositionProcess,
        regression: Regression,
        warnings: Vec<Warning>,
        y: &[f64],
        own: Vec<Vec<f64>>,
    ) -> Result<Self> {
        let orders = process.system.orders;
        check::finite_or_missing("the series", y)?;
        check_observed(y, orders, orders.diffuse().max(1))?;
        let unused = Filter::new(&StateSpace::default(), 1);
        let mut filter = Self { own, ..Self::empty(process, regression, warnings, unused) };
        filter.check_size(y.len())?;
        filter.series = y.to_vec();
        filter.gap = y.iter().rev().take_while(|y| y.is_nan()).count();
        let Pass { parts, kalman, steps } = filter.smooth()?;
        parts.check()?;
        filter.record(&y[orders.diffuse()..], &steps[orders.diffuse()..], kalman)?;
        filter.smoothed.parts = parts.into();
        Ok(filter)
    }

    /// The model.
    pub fn process(&self) -> &DecompositionProcess {
        &self.process
    }

    /// The series, with all that was appended.
    pub fn series(&self) -> &[f64] {
        &self.series
    }

    /// The exact Gaussian log-density of the observations, given the d + s − 1 that are spent on
    /// the start of the trend and the seasonal. It covers any appended data too.
    pub fn log_likelihood(&self) -> f64 {
        self.kalman.log_likelihood()
    }

    /// The number of observations in the likelihood, with any that were appended.
    pub fn nobs(&self) -> usize {
        self.kalman.nobs()
    }

    /// The smoothed parts. The first call after an `append` smooths the whole series again.
    pub fn components(&self) -> &Components {
        self.smoothed.parts.get_or_init(|| {
            self.smooth().expect("each period has passed through the same filter before").parts
        })
    }

    /// The one-step prediction errors of the periods after the first d + s − 1. One is NaN where
    /// the series is missing, or where earlier gaps made its period part of the start.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The [`residuals`](Self::residuals) over their standard deviations, which under the model are
    /// independent and standard normal.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.residuals.iter().zip(&self.residual_variances).map(|(v, f)| v / f.sqrt()).collect()
    }

    /// The series less the [`residuals`](Self::residuals), for the same periods.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// The warnings of the fit that this filter comes from. Its forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// All that is needed to go on from here, in a size that does not grow with the history.
    pub fn state(&self) -> DecompositionState {
        DecompositionState {
            process: self.process.clone(),
            regression: self.regression.clone(),
            moments: self.kalman.moments(),
            periods: self.periods(),
            gap: self.gap,
            warnings: self.warnings.clone(),
        }
    }

    /// Forecasts the series, with the calendar of the periods ahead.
    ///
    /// # Errors
    /// If the model has regressors of your own, `horizon` is not from 1 to 100,000, or the
    /// calendar cannot be built that far.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        check::horizon(horizon)?;
        self.forecast_with(horizon, Design::empty(horizon).columns)
    }

    /// As [`forecast`](Self::forecast), given the future values of your own regressors.
    ///
    /// # Errors
    /// As `forecast`, and if the regressors are not finite, not the model's, or not `horizon` long.
    pub fn forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
    ) -> Result<Forecast> {
        check::horizon(horizon)?;
        let missing = vec![f64::NAN; horizon];
        let ahead = self.next("the future regressors", &missing, &regressors.into())?;
        let mut prediction =
            self.kalman.forecast(horizon, ahead.data().loadings).ok_or_else(undetermined_start)?;
        let mut mean = prediction.means.remove(0);
        vector::axpy(1.0, (&ahead.regressors * &ahead.coefficients).as_slice(), &mut mean);
        let estimation = self.regression.variances(&ahead.regressors, &prediction.means.concat());
        let variances = prediction.variances.iter().zip(estimation);
        let std_errors = variances.map(|(own, more)| (own + more.max(0.0)).sqrt()).collect();
        Ok(Forecast::normal(mean, std_errors)?.with_warnings(&self.warnings))
    }

    /// Takes in the next observations, each in a time that does not depend on the history. NaN is
    /// missing. After an error nothing has changed.
    ///
    /// # Errors
    /// If the model has regressors of your own, a value is infinite, a gap is too long, or the
    /// calendar cannot be built that far.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.append_with(new, Design::empty(new.len()).columns)
    }

    /// As [`append`](Self::append), given the new values of your own regressors.
    ///
    /// # Errors
    /// As `append`, and if the regressors are not finite, not the model's, or of another length.
    pub fn append_with(&mut self, new: &[f64], regressors: impl Into<Variables>) -> Result<()> {
        let own = regressors.into();
        check::finite_or_missing("the new observation", new)?;
        self.check_size(self.series.len() + new.len())?;
        let gap = check_appended(new, self.process.system.orders, self.periods(), self.gap)?;
        let stretch = self.next("the new regressors", new, &own)?;
        let (mut kalman, mut steps) = (self.kalman.clone(), Vec::with_capacity(new.len()));
        let mut keep = |step: Step<'_>| {
            let regular = step.kind == StepKind::Regular;
            steps.push(if regular { (step.innovations[0], step.variance) } else { NO_STEP });
        };
        kalman
            .run_with(stretch.data(), &mut keep)
            .map_err(|breakdown| no_variance(self.periods() + breakdown.index))?;
        self.record(new, &steps, kalman)?;
        self.series.extend_from_slice(new);
        self.own.iter_mut().zip(own.columns()).for_each(|(old, new)| old.extend_from_slice(new));
        (self.gap, self.smoothed) = (gap, Cache::default());
        Ok(())
    }

    pub(super) fn has_own_regressors(&self) -> bool {
        !self.own.is_empty()
    }

    fn periods(&self) -> usize {
        self.first + self.series.len()
    }

    /// Checks that `len` periods can be smoothed.
    fn check_size(&self, len: usize) -> Result<()> {
        let (system, estimated) = (&self.process.system, self.regression.covariance.nrows());
        let (moving, width) = (system.moving.len(), system.orders.moving() + estimated + 4);
        check::elements("the size of the decomposition", &[len, moving + 5, moving + width])
    }

    /// The periods that follow the series.
    fn next(&self, what: &str, y: &[f64], own: &Variables) -> Result<Stretch> {
        self.regression.check_next(what, own, y.len())?;
        Stretch::new(&self.process, &self.regression, self.periods(), y, own.matrix().as_slice())
    }

    fn record(&mut self, y: &[f64], steps: &[(f64, f64)], kalman: Filter) -> Result<()> {
        check::computed("the log-likelihood", &[kalman.log_likelihood()])?;
        self.kalman = kalman;
        for (y, &(error, variance)) in y.iter().zip(steps) {
            self.residuals.push(error);
            self.residual_variances.push(variance);
            self.fitted.push(y - error);
        }
        Ok(())
    }

    fn smooth(&self) -> Result<Pass> {
        let Self { process, regression, series, .. } = self;
        let stretch = Stretch::new(process, regression, self.first, series, &self.own.concat())?;
        let (orders, mut model) = (process.system.orders, process.system.state_space(true).0);
        let start = match &self.origin {
            Some(moments) => {
                model.diffuse.clear();
                Filter::resume(&model, moments)
            }
            None => Filter::new(&model, 1 + regression.covariance.nrows()),
        };
        let targets = smoothing::targets(orders, &stretch);
        let path = Path::record_from(start, &model, stretch.data(), &targets)
            .map_err(|breakdown| no_variance(breakdown.index))?;
        if path.filter().is_diffuse() {
            return Err(undetermined_start());
        }
        let step = |t| path.innovations(t).map_or(NO_STEP, |(v, f)| (v[0], f));
        Ok(Pass {
            parts: smoothing::components(orders, regression, series, &stretch, &path),
            kalman: path.filter().clone(),
            steps: (0..series.len()).map(step).collect(),
        })
    }
}

implement!(DecompositionFilter: Forecaster);

fn no_variance(period: usize) -> Error {
    Error::degenerate(format!("the model gives period {period} no variance"))
}

#[cfg(feature = "serde")]
impl serde::Serialize for DecompositionFilter {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = serializer.serialize_struct("DecompositionFilter", 7)?;
        fields.serialize_field("process", &self.process)?;
        fields.serialize_field("series", &self.series)?;
        fields.serialize_field("log_likelihood", &self.log_likelihood())?;
        fields.serialize_field("components", self.components())?;
        fields.serialize_field("residuals", &self.residuals)?;
        fields.serialize_field("residual_variances", &self.residual_variances)?;
        fields.serialize_field("fitted", &self.fitted)?;
        fields.end()
    }
}
