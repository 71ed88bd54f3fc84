//! The options that threshold and smooth-transition models share.

use std::fmt;
use std::ops::RangeInclusive;

use crate::inference::{Controls, Given};
use crate::numeric::check;
use crate::{Error, Result, Trend};

/// The most lags of a regime.
pub(super) const MAX_LAGS: usize = 100;
pub(super) const DEFAULT_TRIM: f64 = 0.15;

/// The variable sₜ that decides the regime.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Driver {
    /// The series itself, at a delay of at least 1: sₜ = y(t − d).
    Series,
    /// The index of the observation, from 0: sₜ = t. There is no delay.
    Time,
    /// Another variable, at a delay of 0 or more: sₜ = z(t − d).
    Outside,
}

impl Driver {
    pub(super) fn check_delay(self, delay: usize) -> Result<()> {
        match self {
            Self::Time if delay > 0 => {
                Err(Error::invalid("the delay", delay, "0 when time decides the regime"))
            }
            _ => {
                check::count("the delay", delay, usize::from(self == Self::Series), check::MAX_LAGS)
            }
        }
    }

    pub(super) fn describe(self, delay: usize) -> String {
        match self {
            Self::Time => self.to_string(),
            _ => format!("{self} at delay {delay}"),
        }
    }
}

impl fmt::Display for Driver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Series => "the series",
            Self::Time => "time",
            Self::Outside => "an outside variable",
        })
    }
}

/// A [`Driver`] with its data.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub(super) enum Source {
    Series,
    Time,
    Outside(Vec<f64>),
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Options {
    pub(super) lags: usize,
    pub(super) trend: Trend,
    #[cfg_attr(feature = "serde", serde(rename = "driver"))]
    pub(super) source: Source,
    pub(super) delays: Option<RangeInclusive<usize>>,
    pub(super) trim: f64,
}

impl Options {
    pub(super) fn new(lags: usize) -> Self {
        Self {
            lags,
            trend: Trend::Constant,
            source: Source::Series,
            delays: None,
            trim: DEFAULT_TRIM,
        }
    }

    pub(super) fn driver(&self) -> Driver {
        match self.source {
            Source::Series => Driver::Series,
            Source::Time => Driver::Time,
            Source::Outside(_) => Driver::Outside,
        }
    }

    pub(super) fn outside(&self) -> Option<&[f64]> {
        if let Source::Outside(values) = &self.source { Some(values) } else { None }
    }

    /// The delays to search, once they are known to suit the driver.
    pub(super) fn delays(&self) -> Result<RangeInclusive<usize>> {
        let usual = if self.source == Source::Series { 1..=self.lags.max(1) } else { 0..=0 };
        let delays = self.delays.clone().unwrap_or(usual);
        if delays.is_empty() {
            return Err(Error::invalid("the range of delays", format!("{delays:?}"), "non-empty"));
        }
        self.driver().check_delay(*delays.start())?;
        self.driver().check_delay(*delays.end())?;
        Ok(delays)
    }
}

/// The names of one threshold, or of two.
pub(super) fn threshold_names(count: usize) -> impl Iterator<Item = String> {
    let name =
        move |number| if count == 1 { "threshold".into() } else { format!("threshold{number}") };
    (1..=count).map(name)
}

/// The user's values in the order of `names`, once they are known to be possible.
pub(super) fn resolve(controls: &Controls, names: &[String]) -> Result<Given> {
    for (role, values) in [("fixed", &controls.fixed), ("starting", &controls.start)] {
        let is_positive = |name: &str| name == "slope" || name.starts_with("variance");
        for (name, value) in values.iter().filter(|(name, _)| is_positive(name)) {
            check::positive(&format!("the {role} value of {name:?}"), *value)?;
        }
    }
    let given = controls.resolve(names)?;
    match (controls.fixed.get("threshold1"), controls.fixed.get("threshold2")) {
        (Some(lower), Some(upper)) if lower > upper => {
            let expected = format!("at least that of \"threshold1\", {lower}");
            Err(Error::invalid("the fixed value of \"threshold2\"", upper, expected))
        }
        _ => Ok(given),
    }
}

/// The public methods of a specification that has an `options` field.
macro_rules! option_methods {
    () => {
        /// Fixes the delay d.
        pub fn delay(self, delay: usize) -> Self {
            self.delays(delay..=delay)
        }

        /// Searches these delays. All are judged on the observations after the largest.
        pub fn delays(mut self, delays: std::ops::RangeInclusive<usize>) -> Self {
            self.options.delays = Some(delays);
            self
        }

        /// Lets another variable decide the regime. It has one value for each observation.
        pub fn driven_by(mut self, outside: &[f64]) -> Self {
            self.options.source = super::options::Source::Outside(outside.to_vec());
            self
        }

        /// Lets time decide the regime. A threshold is then the index of an observation, from 0.
        pub fn driven_by_time(mut self) -> Self {
            self.options.source = super::options::Source::Time;
            self
        }

        /// Sets whether the regimes have intercepts: [`Trend::Constant`](crate::Trend::Constant)
        /// or [`Trend::None`](crate::Trend::None).
        pub fn trend(mut self, trend: crate::Trend) -> Self {
            self.options.trend = trend;
            self
        }

        /// Sets the share of the driver's values, at each end, among which no threshold may lie.
        /// It is strictly between 0 and one over the number of regimes.
        pub fn trim(mut self, trim: f64) -> Self {
            self.options.trim = trim;
            self
        }
    };
}
pub(super) use option_methods;
