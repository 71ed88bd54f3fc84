use std::fmt;

use super::effect::Design;
use super::peaks::MIN_MONTHS;
use super::{
    CalendarPeaks, CalendarPeaksTest, Component, Days, Decomposition, DecompositionFit,
    DecompositionProcess, Dynamics, Effect, Frequency, Period,
};
use crate::inference::summary::{number, p_value};
use crate::model::implement;
use crate::numeric::{check, vector};
use crate::stored::Version;
use crate::{Error, Result, TestResult, Warning};

/// The scale on which the components add up.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Transform {
    /// The series itself.
    #[default]
    Additive,
    /// Its natural logarithm, so that the components of the series multiply.
    Log,
}

/// From a raw monthly or quarterly series to its adjusted form, with the evidence.
///
/// It fits a [`Decomposition`] into trend, seasonal, calendar and irregular parts. AIC chooses
/// among four models of the trading-day coefficients: fixed; stationary, or random walks, in
/// [`Days::THREE_GROUPS`]; and [`Dynamics::contrast_walk`]. For any other model, convert a
/// dated `Decomposition` with [`From`].
///
/// The estimated effect is removed whether or not it is significant. See
/// [`trading_day_test`](CalendarAdjustmentFit::trading_day_test) before you publish the adjusted series.
///
/// | option | default |
/// | --- | --- |
/// | [`transform`](Self::transform) | additive |
/// | [`effects`](Self::effects) | the six contrasts, and the leap year if the sample can show it |
///
/// ```
/// use lagwise::calendar::{CalendarAdjustment, DecompositionProcess, Effect, Period};
///
/// let start = Period::month(2000, 1)?;
/// let y = DecompositionProcess::new(1.0)?
///     .with_trend(2, 0.01)?
///     .with_seasonal(12, 0.1)?
///     .with_calendar(start, [Effect::WorkingDays], &[0.5])?
///     .simulate(240, 1)?;
/// let fit = CalendarAdjustment::new(start).fit(&y)?;
/// assert!(fit.joint_test().rejects(0.01));
/// assert!(fit.after().is_some_and(|peaks| !peaks.rejects(0.05)));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct CalendarAdjustment {
    version: Version,
    decomposition: Decomposition,
    transform: Transform,
}

impl From<Decomposition> for CalendarAdjustment {
    fn from(decomposition: Decomposition) -> Self {
        Self { version: Version, decomposition, transform: Transform::default() }
    }
}

impl CalendarAdjustment {
    /// The adjustment of a series whose first value is for `start`.
    pub fn new(start: Period) -> Self {
        let candidates = [
            Dynamics::fixed(),
            Dynamics::stationary(Days::THREE_GROUPS),
            Dynamics::random_walk(Days::THREE_GROUPS),
            Dynamics::contrast_walk(),
        ];
        Decomposition::dated(start).choose_dynamics(candidates).into()
    }

    /// Sets the scale on which the components add up.
    pub fn transform(mut self, transform: Transform) -> Self {
        self.transform = transform;
        self
    }

    /// Sets the calendar regressors, of which there must be at least one.
    pub fn effects(mut self, effects: impl IntoIterator<Item = Effect>) -> Self {
        self.decomposition = self.decomposition.effects(effects);
        self
    }

    /// Fits, adjusts and tests. NaN in `y` is missing.
    ///
    /// # Errors
    /// As [`Decomposition::fit`], and if the model has no calendar regressor, or a value is not
    /// positive under [`Transform::Log`].
    pub fn fit(&self, y: &[f64]) -> Result<CalendarAdjustmentFit> {
        check::finite_or_missing("the series", y)?;
        let logs = self.transform == Transform::Log;
        if logs && let Some(index) = y.iter().position(|&y| y <= 0.0) {
            let name = format!("the series at index {index}");
            return Err(Error::invalid(&name, y[index], "positive, to take logarithms"));
        }
        let series: Vec<f64> = y.iter().map(|&y| if logs { y.ln() } else { y }).collect();
        let decomposition = self.decomposition.fit(&series)?;
        let joint_test = decomposition.joint_test()?;
        let parts = decomposition.components();
        let without = |parts: &[Option<&Component>]| -> Vec<f64> {
            let sum = |t: usize| parts.iter().flatten().map(|part| part.values()[t]).sum::<f64>();
            series.iter().enumerate().map(|(t, y)| y - sum(t)).collect()
        };
        let restore = |values: &[f64]| -> Result<Vec<f64>> {
            let values: Vec<f64> = values.iter().map(|&x| if logs { x.exp() } else { x }).collect();
            check::finite_or_missing("an adjusted series", &values).map(|()| values)
        };

        let mut warnings = decomposition.warnings().to_vec();
        let enough = y.iter().filter(|y| !y.is_nan()).count() >= MIN_MONTHS;
        let month = decomposition.start().filter(|start| start.frequency() == Frequency::Monthly);
        let peaks = if enough && let Some(start) = month {
            let mut before = without(&[parts.regression()]);
            remove_holidays(&mut before, start, decomposition.process())?;
            let after = without(&[parts.regression(), parts.calendar()]);
            let test = CalendarPeaks::new(start);
            Some([test.test(&before)?, test.test(&after)?])
        } else {
            let detail = format!("the test for spectral peaks, which needs {MIN_MONTHS} months");
            warnings.push(Warning::Skipped { detail });
            None
        };
        Ok(CalendarAdjustmentFit {
            transform: self.transform,
            calendar_effect: restore(parts.calendar().map_or(&[], Component::values))?,
            calendar_adjusted: restore(&without(&[parts.calendar()]))?,
            seasonally_adjusted: restore(&without(&[parts.calendar(), parts.seasonal()]))?,
            joint_test,
            trading_day_test: decomposition.trading_day_test().ok(),
            peaks,
            decomposition,
            warnings,
        })
    }
}

implement!(CalendarAdjustment: Specification<[f64]> => CalendarAdjustmentFit);

/// Subtracts the fitted effects that do not tell the days of the week apart.
fn remove_holidays(y: &mut [f64], start: Period, process: &DecompositionProcess) -> Result<()> {
    let Design { columns, weekly } = Design::new(process.effects(), start, y.len())?;
    for ((column, week), &beta) in columns.columns().zip(weekly).zip(process.coefficients()) {
        if week == [0.0; 7] {
            vector::axpy(-beta, column, y);
        }
    }
    Ok(())
}

/// The result of [`CalendarAdjustment`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CalendarAdjustmentFit {
    transform: Transform,
    calendar_effect: Vec<f64>,
    calendar_adjusted: Vec<f64>,
    seasonally_adjusted: Vec<f64>,
    joint_test: TestResult,
    trading_day_test: Option<TestResult>,
    peaks: Option<[CalendarPeaksTest; 2]>,
    decomposition: DecompositionFit,
    warnings: Vec<Warning>,
}

impl CalendarAdjustmentFit {
    /// The scale of the [`decomposition`](Self::decomposition).
    pub fn transform(&self) -> Transform {
        self.transform
    }

    /// What the calendar adds to the series, or under [`Transform::Log`] multiplies it by.
    pub fn calendar_effect(&self) -> &[f64] {
        &self.calendar_effect
    }

    /// The series without the calendar effect, in its own units; NaN where it is missing.
    pub fn calendar_adjusted(&self) -> &[f64] {
        &self.calendar_adjusted
    }

    /// The series without the calendar effect and the seasons; NaN where it is missing.
    pub fn seasonally_adjusted(&self) -> &[f64] {
        &self.seasonally_adjusted
    }

    /// Whether there is a calendar effect at all: [`DecompositionFit::joint_test`].
    pub fn joint_test(&self) -> &TestResult {
        &self.joint_test
    }

    /// Whether the days of the week differ: [`DecompositionFit::trading_day_test`]. There is none
    /// if no regressor tells them apart.
    pub fn trading_day_test(&self) -> Option<&TestResult> {
        self.trading_day_test.as_ref()
    }

    /// The trading-day peaks of the series less its holidays and your own regressors, if it has 60
    /// months or more.
    pub fn before(&self) -> Option<&CalendarPeaksTest> {
        self.peaks.as_ref().map(|[before, _]| before)
    }

    /// The trading-day peaks of the calendar-adjusted series, if it has 60 months or more.
    pub fn after(&self) -> Option<&CalendarPeaksTest> {
        self.peaks.as_ref().map(|[_, after]| after)
    }

    /// The chosen model, with its components, weekly pattern and forecasts. Under
    /// [`Transform::Log`] all of these are logarithms.
    pub fn decomposition(&self) -> &DecompositionFit {
        &self.decomposition
    }

    /// The decomposition's warnings, and the steps that were skipped.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for CalendarAdjustmentFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = match self.transform {
            Transform::Additive => "Calendar adjustment",
            Transform::Log => "Calendar adjustment, in logarithms",
        };
        let ends = [f64::min, f64::max].map(|pick| {
            number(self.calendar_effect.iter().copied().reduce(pick).unwrap_or_default())
        });
        let row = |name: &str, test: &TestResult, height: String| {
            vec![name.into(), number(test.statistic()), p_value(test.p_value()), height]
        };
        let peaks = ["peaks before", "peaks after"].into_iter().zip(self.peaks.iter().flatten());
        let rows = std::iter::once(row("all calendar effects", &self.joint_test, String::new()))
            .chain(self.trading_day_test.iter().map(|t| row("trading days", t, String::new())))
            .chain(peaks.map(|(name, test)| row(name, test, number(test.peak_height()))));
        let label =
            if self.transform == Transform::Log { "Calendar factor" } else { "Calendar effect" };
        self.decomposition
            .summary(title)
            .field(label, format!("{} to {}", ends[0], ends[1]))
            .table(&["test", "F", "p-value", "height at 0.348"], rows)
            .warnings(&self.warnings)
            .fmt(f)
    }
}
