use crate::calendar::Days;
use crate::inference::distribution;
use crate::numeric::check;
use crate::{Interval, Result};

/// A path estimated from the whole series, with its standard errors.
///
/// After a fit these include the uncertainty of the fixed coefficients, but take the variances and
/// AR coefficients as known. So in a short series the band of a moving coefficient is too narrow.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Component {
    name: String,
    values: Vec<f64>,
    std_errors: Vec<f64>,
}

impl Component {
    pub(super) fn new(name: &str, values: Vec<f64>, variances: &[f64]) -> Self {
        let std_error = |&variance: &f64| if variance < 0.0 { 0.0 } else { variance.sqrt() };
        Self { name: name.into(), values, std_errors: variances.iter().map(std_error).collect() }
    }

    /// What the path is, such as `trend` or `Sun`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The mean in each period given all the data, also where the series is missing.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The standard deviation in each period given all the data.
    pub fn std_errors(&self) -> &[f64] {
        &self.std_errors
    }

    /// The pointwise normal band at `level`, such as 0.95.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1.
    pub fn interval(&self, level: f64) -> Result<Vec<Interval>> {
        check::level(level)?;
        let z = distribution::normal_critical(level);
        let around = |(&value, std_error): (&f64, &f64)| Interval::around(value, z * std_error);
        Ok(self.values.iter().zip(&self.std_errors).map(around).collect())
    }
}

/// The parts of a series, which add up to it. A part that the model lacks is `None`.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Components {
    pub(super) trend: Option<Component>,
    pub(super) cycle: Option<Component>,
    pub(super) seasonal: Option<Component>,
    pub(super) calendar: Option<Component>,
    pub(super) regression: Option<Component>,
    pub(super) irregular: Vec<f64>,
    pub(super) moving: Vec<Component>,
    pub(super) weekdays: Vec<Component>,
}

impl Components {
    /// Refuses parts that have overflowed.
    pub(super) fn check(&self) -> Result<()> {
        let parts = [&self.trend, &self.cycle, &self.seasonal, &self.calendar, &self.regression];
        parts.into_iter().flatten().chain(&self.moving).chain(&self.weekdays).try_for_each(|part| {
            check::computed("a smoothed component", &part.values)?;
            check::computed("the variance of a smoothed component", &part.std_errors)
        })
    }

    /// The trend.
    pub fn trend(&self) -> Option<&Component> {
        self.trend.as_ref()
    }

    /// The autoregressive cycle.
    pub fn cycle(&self) -> Option<&Component> {
        self.cycle.as_ref()
    }

    /// The seasonal.
    pub fn seasonal(&self) -> Option<&Component> {
        self.seasonal.as_ref()
    }

    /// All calendar effects, fixed and moving.
    pub fn calendar(&self) -> Option<&Component> {
        self.calendar.as_ref()
    }

    /// The effect of your own regressors.
    pub fn regression(&self) -> Option<&Component> {
        self.regression.as_ref()
    }

    /// What the other parts leave; NaN where the series is missing.
    pub fn irregular(&self) -> &[f64] {
        &self.irregular
    }

    /// The moving coefficients b, each named after its regressor.
    pub fn moving(&self) -> &[Component] {
        &self.moving
    }

    /// The level of one day less the mean of the week, fixed and moving parts together. There is
    /// none if no coefficient moves, or `day` is more than one day.
    pub fn weekday(&self, day: Days) -> Option<&Component> {
        self.weekdays.get(day.single()?)
    }
}
