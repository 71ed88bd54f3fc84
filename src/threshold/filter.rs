//! A series run through a threshold or smooth-transition process.

use std::fmt;

use nalgebra::DMatrix;

use super::state::Observed;
use super::{Driver, ThresholdProcess, ThresholdState, forecast};
use crate::inference::{Summary, summary::number};
use crate::model::implement;
use crate::numeric::{check, vector};
use crate::{Forecast, Interval, Paths, Result, Warning};

/// The likelihood of a series under a [`ThresholdProcess`], its regimes, and its forecasts.
///
/// The first [`presample`](Self::presample) observations are taken as given, and every series here
/// starts after them. Two filters are equal if they have run the same data through the same process.
///
/// ```
/// use lagwise::threshold::{Regime, ThresholdProcess};
///
/// let regimes = [Regime::new(0.0, &[0.9], 1.0), Regime::new(0.0, &[-0.5], 1.0)];
/// let filter = ThresholdProcess::new(&regimes, &[0.0])?.filter(&[-1.0, 2.0, 4.0])?;
/// assert_eq!(filter.fitted(), [-0.9, -1.0]);
/// assert!((filter.forecast(3)?.mean()[0] + 2.0).abs() < 1e-12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ThresholdFilter {
    process: ThresholdProcess,
    presample: usize,
    log_likelihood: f64,
    driver_values: Vec<f64>,
    fitted: Vec<f64>,
    residuals: Vec<f64>,
    standardized_residuals: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) observed: Observed,
    /// From the lowest value seen to the highest, if the filter comes from a fit.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) range: Option<Interval>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) warnings: Vec<Warning>,
}

impl ThresholdFilter {
    pub(super) fn new(
        process: ThresholdProcess,
        y: &[f64],
        outside: Option<&[f64]>,
        presample: usize,
    ) -> Result<Self> {
        check::series(y, presample + 1)?;
        let state = ThresholdState {
            process,
            recent: Observed::default(),
            range: None,
            warnings: Vec::new(),
        };
        let mut filter = Self { presample, ..Self::resumed(state) };
        filter.extend(y, outside)?;
        Ok(filter)
    }

    /// A filter with no rows yet.
    pub(super) fn resumed(state: ThresholdState) -> Self {
        let ThresholdState { process, recent, range, warnings } = state;
        Self {
            process,
            presample: recent.values.len(),
            log_likelihood: 0.0,
            driver_values: Vec::new(),
            fitted: Vec::new(),
            residuals: Vec::new(),
            standardized_residuals: Vec::new(),
            observed: recent,
            range,
            warnings,
        }
    }

    fn extend(&mut self, new: &[f64], new_outside: Option<&[f64]>) -> Result<()> {
        check::finite("the new observations", new)?;
        let new_outside =
            self.process.check_outside("the outside variable", new.len(), new_outside)?;
        let Observed { values: y, outside, start } = &mut self.observed;
        let (len, rows, mut log_likelihood) = (y.len(), self.residuals.len(), self.log_likelihood);
        y.extend_from_slice(new);
        outside.extend_from_slice(new_outside);
        for t in len.max(self.presample)..y.len() {
            let s = self.process.drive(&y[..t], *start + t, outside);
            let step = self.process.step(&y[..t], s);
            let standardized = (y[t] - step.mean) / step.variance.sqrt();
            log_likelihood -= 0.5
                * (std::f64::consts::TAU.ln() + step.variance.ln() + standardized * standardized);
            self.driver_values.push(s);
            self.fitted.push(step.mean);
            self.residuals.push(y[t] - step.mean);
            self.standardized_residuals.push(standardized);
        }
        let outcome = check::computed("the log-likelihood", &[log_likelihood]);
        if outcome.is_ok() {
            self.log_likelihood = log_likelihood;
            self.range = self.range.map(|range| widened(range, new));
        } else {
            y.truncate(len);
            outside.truncate(len);
            let series = [
                &mut self.driver_values,
                &mut self.fitted,
                &mut self.residuals,
                &mut self.standardized_residuals,
            ];
            series.into_iter().for_each(|series| series.truncate(rows));
        }
        outcome
    }

    /// The process that the series was run through.
    pub fn process(&self) -> &ThresholdProcess {
        &self.process
    }

    /// The normal log-likelihood, with the 2π. It includes appended observations.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of terms in the likelihood. It includes appended observations.
    pub fn nobs(&self) -> usize {
        self.residuals.len()
    }

    /// The number of observations at the start that serve only as lags: the larger of p and the
    /// longest delay that was considered.
    pub fn presample(&self) -> usize {
        self.presample
    }

    /// The one-step predictions.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// The errors of the one-step predictions.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The residuals over the standard deviation of their regime.
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals.clone()
    }

    /// The warnings of the fit that the filter comes from, if any. Forecasts repeat them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// All that is needed to go on from the latest observation. See [`ThresholdState`].
    pub fn state(&self) -> ThresholdState {
        let (process, warnings) = (self.process.clone(), self.warnings.clone());
        ThresholdState {
            recent: self.observed.recent(&process),
            process,
            range: self.range,
            warnings,
        }
    }

    /// The sum of the squared residuals.
    pub fn sum_of_squares(&self) -> f64 {
        vector::sum_squares(&self.residuals)
    }

    /// The value sₜ of the driver in each period.
    pub fn driver_values(&self) -> &[f64] {
        &self.driver_values
    }

    /// The weight of each regime: one row a period, one column a regime. With sharp thresholds the
    /// weights are 0 and 1.
    pub fn weights(&self) -> DMatrix<f64> {
        let mut weights = DMatrix::zeros(self.nobs(), self.process.regimes().len());
        for (t, s) in self.driver_values.iter().enumerate() {
            let (regime, next) = self.process.mix(*s);
            weights[(t, regime)] = 1.0 - next;
            if next > 0.0 {
                weights[(t, regime + 1)] = next;
            }
        }
        weights
    }

    /// The regime with the most weight in each period.
    pub fn path(&self) -> Vec<usize> {
        let mixes = self.driver_values.iter().map(|s| self.process.mix(*s));
        mixes.map(|(regime, next)| regime + usize::from(next >= 0.5)).collect()
    }

    /// The distribution of the series at steps 1 … `horizon`, from the default [`Paths`].
    ///
    /// Beyond the delay the regime depends on future shocks, so running the equations without them
    /// would not give the mean. A few paths that run away in an explosive regime can carry off
    /// that mean. So a fit's forecast has a warning if its standard error, or the distance of its
    /// mean from the range of the data, exceeds the width of that range.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 10,000, it exceeds the delay of an outside driver, or the
    /// process explodes.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        self.simulate_forecast(horizon, &Paths::default())
    }

    /// As [`forecast`](Self::forecast), with the next `horizon` values of the outside driver.
    ///
    /// # Errors
    /// Also if those are not finite or not as many, or the driver is not an outside variable.
    pub fn forecast_with(&self, horizon: usize, outside: &[f64]) -> Result<Forecast> {
        self.simulate_forecast_with(horizon, outside, &Paths::default())
    }

    /// As [`forecast`](Self::forecast), from the given paths, in O(paths × horizon) memory.
    ///
    /// Normal shocks come in pairs of opposite sign, which steadies the mean. Residuals are centred
    /// before they are drawn.
    ///
    /// # Errors
    /// Also if there are not 20 to 1,000,000 paths, or the paths times the horizon exceed 10⁸.
    pub fn simulate_forecast(&self, horizon: usize, paths: &Paths) -> Result<Forecast> {
        forecast::simulate(self, horizon, None, paths)
    }

    /// As [`forecast_with`](Self::forecast_with), from the given paths.
    ///
    /// # Errors
    /// As for that and for [`simulate_forecast`](Self::simulate_forecast).
    pub fn simulate_forecast_with(
        &self,
        horizon: usize,
        outside: &[f64],
        paths: &Paths,
    ) -> Result<Forecast> {
        forecast::simulate(self, horizon, Some(outside), paths)
    }

    /// Takes in further observations, in time proportional to their number. On an error nothing
    /// changes.
    ///
    /// # Errors
    /// If a value is not finite, or the driver is an outside variable.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        self.extend(new, None)
    }

    /// As [`append`](Self::append), with the outside driver's value in each new period.
    ///
    /// # Errors
    /// If a value is not finite, the lengths differ, or the driver is not an outside variable.
    pub fn append_with(&mut self, new: &[f64], outside: &[f64]) -> Result<()> {
        self.extend(new, Some(outside))
    }

    /// Appends the driver, the thresholds and the regimes of the first `rows` rows to a summary.
    pub(super) fn describe(&self, summary: Summary, rows: usize) -> Summary {
        let process = &self.process;
        let is_index = process.driver() == Driver::Time && process.slope().is_none();
        let threshold = |c: &f64| if is_index { c.to_string() } else { number(*c) };
        let (path, list) = (self.path(), |items: Vec<String>| items.join(", "));
        let size =
            |regime| path[..rows].iter().filter(|other| **other == regime).count().to_string();
        summary
            .field("Driven by", process.driver().describe(process.delay()))
            .field("Thresholds", list(process.thresholds().iter().map(threshold).collect()))
            .field("Rows by regime", list((0..process.regimes().len()).map(size).collect()))
            .field("Sum of squares", number(vector::sum_squares(&self.residuals[..rows])))
    }
}

/// The smallest interval that holds `range` and the values.
pub(super) fn widened(range: Interval, values: &[f64]) -> Interval {
    let lower = values.iter().copied().fold(range.lower, f64::min);
    Interval { lower, upper: values.iter().copied().fold(range.upper, f64::max) }
}

implement!(ThresholdFilter: Forecaster);

impl PartialEq for ThresholdFilter {
    fn eq(&self, other: &Self) -> bool {
        (&self.process, self.presample, &self.observed)
            == (&other.process, other.presample, &other.observed)
    }
}

impl fmt::Display for ThresholdFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe(Summary::new(self.process.title()), self.nobs())
            .field("Observations", self.nobs())
            .field("Log-likelihood", format!("{:.3}", self.log_likelihood))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
