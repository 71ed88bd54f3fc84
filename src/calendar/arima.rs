use std::fmt;

use super::arima_filter::{CalendarArimaState, adjust, regressors_after};
use super::effect::{Design, chosen_or_usual};
use super::pattern::Pattern;
use super::{Effect, Period};
use crate::arima::{Arima, ArimaFit};
use crate::inference::{Controls, Summary, control_methods};
use crate::model::{Residuals, implement};
use crate::numeric::check;
use crate::stored::Version;
use crate::{Criteria, Estimate, Estimates, Forecast, Result, TestResult, Warning};

/// Regression on calendar effects with seasonal ARIMA errors, by exact maximum likelihood (Bell and
/// Hillmer 1983).
///
/// This is [`Arima`] with the regressors built from the dates, in the sample and after it. To add
/// regressors of your own, give `Arima` the columns of [`regressors`](super::regressors) together with them.
///
/// | option | default |
/// | --- | --- |
/// | [`effects`](Self::effects) | the six contrasts, and the leap year if the sample can show it |
/// | [`order`](Self::order) | (0, 1, 1) |
/// | [`seasonal`](Self::seasonal) | (0, 1, 1), with the period of the dates |
/// | [`constant`](Self::constant) | only if there is no differencing |
/// | [`fix`](Self::fix), [`start_at`](Self::start_at), [`start_from`](Self::start_from) | none; as for [`Arima`] |
///
/// ```
/// use lagwise::calendar::{CalendarArima, DecompositionProcess, Effect, Period};
///
/// let start = Period::month(2000, 1)?;
/// let y = DecompositionProcess::new(1.0)?
///     .with_trend(1, 0.5)?
///     .with_seasonal(12, 0.2)?
///     .with_calendar(start, [Effect::WorkingDays], &[0.5])?
///     .simulate(180, 1)?;
/// let fit = CalendarArima::new(start).fit(&y)?;
/// assert!(fit.joint_test()?.rejects(0.01));
/// assert_eq!(fit.forecast(12)?.horizon(), 12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct CalendarArima {
    version: Version,
    start: Period,
    effects: Option<Vec<Effect>>,
    order: [usize; 3],
    seasonal: [usize; 3],
    constant: Option<bool>,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl CalendarArima {
    /// The airline model with trading days, for a series whose first value is for `start`.
    pub fn new(start: Period) -> Self {
        let (order, seasonal) = ([0, 1, 1], [0, 1, 1]);
        Self {
            version: Version,
            start,
            effects: None,
            order,
            seasonal,
            constant: None,
            controls: Controls::default(),
        }
    }

    /// Sets the regressors, of which there must be at least one.
    pub fn effects(mut self, effects: impl IntoIterator<Item = Effect>) -> Self {
        self.effects = Some(effects.into_iter().collect());
        self
    }

    /// Sets the orders (p, d, q) of the errors.
    pub fn order(mut self, ar: usize, differences: usize, ma: usize) -> Self {
        self.order = [ar, differences, ma];
        self
    }

    /// Sets the seasonal orders (P, D, Q) of the errors.
    pub fn seasonal(mut self, ar: usize, differences: usize, ma: usize) -> Self {
        self.seasonal = [ar, differences, ma];
        self
    }

    /// Sets whether the differenced errors have a mean.
    pub fn constant(mut self, constant: bool) -> Self {
        self.constant = Some(constant);
        self
    }

    control_methods!();

    /// Fits the model. NaN in `y` is missing.
    ///
    /// # Errors
    /// As [`regressors`](super::regressors) and [`Arima::fit`].
    pub fn fit(&self, y: &[f64]) -> Result<CalendarArimaFit> {
        let mut warnings = Vec::new();
        let effects = chosen_or_usual(self.effects.as_deref(), self.start, y, &mut warnings)?;
        let Design { columns, weekly } = Design::new(&effects, self.start, y.len())?;
        check::count("the number of calendar regressors", columns.width(), 1, usize::MAX)?;
        let ([p, d, q], [big_p, big_d, big_q]) = (self.order, self.seasonal);
        let period = self.start.frequency().periods_per_year();
        let mut model = Arima::new(p, d, q).seasonal(big_p, big_d, big_q, period);
        if let Some(constant) = self.constant {
            model = model.constant(constant);
        }
        let mut arima = model.regressors(&columns).with_controls(self.controls.clone()).fit(y)?;
        arima.warn(warnings);
        let mut fit = CalendarArimaFit {
            weekly_pattern: pattern(&arima, &weekly, |_| true).levels(),
            pattern: pattern(&arima, &weekly, |estimate| !estimate.is_fixed()),
            start: self.start,
            effects,
            warnings: arima.warnings().to_vec(),
            arima,
            calendar_effect: Vec::new(),
            calendar_adjusted: Vec::new(),
        };
        adjust(
            y,
            &columns,
            fit.arima.process(),
            &mut fit.calendar_effect,
            &mut fit.calendar_adjusted,
        );
        Ok(fit)
    }
}

implement!(CalendarArima: Specification<[f64]> => CalendarArimaFit);

/// The pattern of those calendar coefficients that are `kept`. They come last among the estimates.
fn pattern(arima: &ArimaFit, weekly: &[[f64; 7]], kept: fn(&Estimate) -> bool) -> Pattern {
    let (estimates, nobs) = (arima.estimates(), arima.nobs());
    let first = estimates.len() - weekly.len();
    let calendar = estimates.iter().enumerate().skip(first);
    let rows: Vec<usize> =
        calendar.filter(|(_, estimate)| kept(estimate)).map(|(i, _)| i).collect();
    let df = nobs.saturating_sub(estimates.iter().filter(|e| !e.is_fixed()).count()).max(1);
    let covariance = estimates.covariance().map(|all| all.select_rows(&rows).select_columns(&rows));
    Pattern {
        weekly: rows.iter().map(|i| weekly[i - first]).collect(),
        coefficients: rows.iter().map(|i| arima.coefficients()[i - first]).collect(),
        covariance: covariance.map(|block| block * (nobs as f64 / df as f64)),
        df,
    }
}

/// A fitted [`CalendarArima`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CalendarArimaFit {
    start: Period,
    effects: Vec<Effect>,
    arima: ArimaFit,
    weekly_pattern: Option<Estimates>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pattern: Pattern,
    calendar_effect: Vec<f64>,
    calendar_adjusted: Vec<f64>,
    warnings: Vec<Warning>,
}

impl CalendarArimaFit {
    /// The underlying fit, for its likelihood, criteria, residuals and process.
    pub fn arima(&self) -> &ArimaFit {
        &self.arima
    }

    /// The ARIMA coefficients, then those of the calendar.
    pub fn estimates(&self) -> &Estimates {
        self.arima.estimates()
    }

    /// The likelihood and the criteria of the sample that was fitted.
    pub fn criteria(&self) -> Criteria {
        self.arima.criteria()
    }

    /// See [`ArimaFit::standardized_residuals`].
    pub fn standardized_residuals(&self) -> Vec<f64> {
        self.arima.standardized_residuals()
    }

    /// The calendar effects in the model.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// The level of each day, `Mon` to `Sun`, less the mean of the week. There is none if no
    /// regressor tells the days apart. Its covariance has the correction of the tests, N/(N − k).
    pub fn weekly_pattern(&self) -> Option<&Estimates> {
        self.weekly_pattern.as_ref()
    }

    /// The regressors times their coefficients.
    pub fn calendar_effect(&self) -> &[f64] {
        &self.calendar_effect
    }

    /// The series less the calendar effect; NaN where it is missing.
    pub fn calendar_adjusted(&self) -> &[f64] {
        &self.calendar_adjusted
    }

    /// The test that every calendar coefficient that is not fixed is zero.
    ///
    /// With N observations, k estimates and q regressors, Wald's statistic times (N − k)/(Nq) is
    /// referred to F(q, N − k). In short series χ² would reject too often.
    ///
    /// # Errors
    /// If the estimates have no covariance.
    pub fn joint_test(&self) -> Result<TestResult> {
        self.pattern.joint_test()
    }

    /// As [`joint_test`](Self::joint_test), but only that all days of the week have the same level.
    ///
    /// # Errors
    /// If no regressor tells the days apart, or the estimates have no covariance.
    pub fn trading_day_test(&self) -> Result<TestResult> {
        self.pattern.trading_day_test()
    }

    /// Reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Forecasts the series, with the calendar of the periods ahead.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or the regressors cannot be built that far.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        check::horizon(horizon)?;
        let columns =
            regressors_after(&self.effects, self.start, self.calendar_effect.len(), horizon)?;
        self.arima.forecast_with(horizon, columns)
    }

    /// Takes in the next observations without a refit. After an error the fit is unchanged.
    ///
    /// # Errors
    /// If a value is infinite, or the regressors cannot be built that far.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        let columns =
            regressors_after(&self.effects, self.start, self.calendar_effect.len(), new.len())?;
        self.arima.append_with(new, &columns)?;
        adjust(
            new,
            &columns,
            self.arima.process(),
            &mut self.calendar_effect,
            &mut self.calendar_adjusted,
        );
        Ok(())
    }

    /// All that is needed to go on forecasting and appending, without the history.
    pub fn state(&self) -> CalendarArimaState {
        CalendarArimaState {
            effects: self.effects.clone(),
            start: self.start,
            periods: self.calendar_effect.len(),
            arima: self.arima.state(),
        }
    }
}

implement!(CalendarArimaFit: Estimated, Forecaster);

impl Residuals for CalendarArimaFit {
    fn standardized_residuals(&self) -> Vec<f64> {
        self.standardized_residuals()
    }

    fn fitted_df(&self) -> usize {
        self.arima.fitted_df()
    }
}

impl fmt::Display for CalendarArimaFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title =
            format!("Calendar effects from {} with {} errors", self.start, self.arima.order());
        Summary::new(title)
            .estimates(self.estimates())
            .criteria(self.arima.criteria())
            .tests(self.joint_test().iter().chain(&self.trading_day_test()))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
