use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::summary::{Summary, number};
use super::{Given, Warning, distribution};
use crate::numeric::check;
use crate::{Error, Result};

/// The ends of a confidence, credible or prediction interval.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl Interval {
    pub(crate) fn around(centre: f64, radius: f64) -> Self {
        Self { lower: centre - radius, upper: centre + radius }
    }

    /// Whether `value` lies within the ends or on one.
    pub fn contains(&self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match f.precision() {
            Some(digits) => write!(f, "[{:.digits$}, {:.digits$}]", self.lower, self.upper),
            None => write!(f, "[{}, {}]", number(self.lower), number(self.upper)),
        }
    }
}

/// One estimated quantity, with its standard error.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    name: String,
    value: f64,
    std_error: Option<f64>,
    /// The degrees of freedom where ratios follow Student's t and not the normal distribution.
    pub(super) df: Option<f64>,
    fixed: bool,
}

impl Estimate {
    /// A standard error that is not positive and finite counts as missing.
    pub(crate) fn new(name: impl Into<String>, value: f64, std_error: Option<f64>) -> Self {
        let std_error = std_error.filter(|s| *s > 0.0 && s.is_finite());
        Self { name: name.into(), value, std_error, df: None, fixed: false }
    }

    pub(crate) fn renamed(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The point estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The standard error, unless the quantity is fixed, on a boundary or not identified.
    pub fn std_error(&self) -> Option<f64> {
        self.std_error
    }

    /// Whether the value was given to the specification's `fix`, and not estimated.
    pub fn is_fixed(&self) -> bool {
        self.fixed
    }

    /// The estimate over its standard error.
    pub fn statistic(&self) -> Option<f64> {
        Some(self.value / self.std_error?)
    }

    /// The two-sided p-value of the hypothesis that the quantity is zero.
    pub fn p_value(&self) -> Option<f64> {
        let size = self.statistic()?.abs();
        Some(
            2.0 * self.df.map_or_else(
                || distribution::normal_sf(size),
                |df| distribution::student_sf(size, df),
            ),
        )
    }

    /// The symmetric confidence interval at `level`, such as 0.95.
    ///
    /// # Errors
    /// If `level` is not between 0 and 1, or there is no standard error.
    pub fn interval(&self, level: f64) -> Result<Interval> {
        check::level(level)?;
        let std_error = self.std_error.ok_or_else(|| self.no_std_error())?;
        let critical = match self.df {
            Some(df) => -distribution::student_quantile(0.5 * (1.0 - level), df),
            None => distribution::normal_critical(level),
        };
        Ok(Interval::around(self.value, critical * std_error))
    }

    pub(super) fn no_std_error(&self) -> Error {
        Error::numerical(format!("{:?} has no standard error; see the fit's warnings", self.name))
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", super::summary::text(&self.name), number(self.value))?;
        self.std_error.map_or(Ok(()), |std_error| write!(f, " ({})", number(std_error)))
    }
}

/// The estimates of a model, in order, with their covariance. It dereferences to a slice.
///
/// ```
/// use lagwise::regression::Ols;
///
/// let fit = Ols::new().fit(&[1.0, 2.0, 6.0])?;
/// let mean = fit.estimates().named("intercept")?;
/// assert!(mean.interval(0.95)?.contains(3.0));
/// assert_eq!(fit.estimates()[0].name(), "intercept");
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Estimates {
    entries: Vec<Estimate>,
    covariance: Option<DMatrix<f64>>,
}

impl Estimates {
    /// A parameter whose variance is not positive has no standard error, and a covariance that is
    /// not finite counts as missing.
    pub(crate) fn new(
        names: Vec<String>,
        values: &[f64],
        covariance: Option<DMatrix<f64>>,
    ) -> Self {
        debug_assert_eq!(names.len(), values.len());
        let covariance = covariance.filter(|matrix| matrix.iter().all(|x| x.is_finite()));
        let std_error = |i| covariance.as_ref().map(|matrix| matrix[(i, i)].sqrt());
        let named = names.into_iter().enumerate();
        let entries = named.map(|(i, name)| Estimate::new(name, values[i], std_error(i))).collect();
        Self { entries, covariance }
    }

    /// Estimates whose joint covariance is unknown, or too large to keep.
    pub(crate) fn from_entries(entries: Vec<Estimate>) -> Self {
        Self { entries, covariance: None }
    }

    /// Refers ratios to Student's t with `df` degrees of freedom.
    pub(crate) fn with_df(mut self, df: f64) -> Self {
        self.entries.iter_mut().for_each(|entry| entry.df = Some(df));
        self
    }

    /// Marks the parameters that the user fixed, which get exactly the given value and no variance.
    pub(crate) fn with_fixed(mut self, given: &Given) -> Self {
        for (i, value) in given.fixed.iter().enumerate() {
            let Some(value) = *value else { continue };
            let entry = &mut self.entries[i];
            (entry.value, entry.std_error, entry.fixed) = (value, None, true);
            if let Some(covariance) = &mut self.covariance {
                covariance.row_mut(i).fill(0.0);
                covariance.column_mut(i).fill(0.0);
            }
        }
        self
    }

    /// How many of the lags 1 … `lags` have an estimated coefficient `ar1` … in some regime.
    pub(crate) fn estimated_lags(&self, lags: usize) -> usize {
        let free = || self.iter().filter(|entry| !entry.fixed);
        let stems = || free().filter_map(|entry| entry.name.split('[').next());
        (1..=lags).filter(|lag| stems().any(|stem| stem == format!("ar{lag}"))).count()
    }

    /// Adds a warning if a standard error is missing and none says why, as when one overflows.
    pub(crate) fn explain_missing(&self, warnings: &mut Vec<Warning>) {
        if warnings.is_empty() && self.iter().any(|entry| !entry.fixed && entry.std_error.is_none())
        {
            let detail = "a standard error is too large or too small to represent";
            warnings.push(Warning::Unreliable { detail: detail.into() });
        }
    }

    /// The estimate called `name`.
    ///
    /// # Errors
    /// If there is none. The message lists the names.
    pub fn named(&self, name: &str) -> Result<&Estimate> {
        Ok(&self.entries[self.position(name)?])
    }

    /// The point estimates.
    pub fn values(&self) -> Vec<f64> {
        self.iter().map(Estimate::value).collect()
    }

    /// The standard errors, if every estimate has one.
    pub fn std_errors(&self) -> Option<Vec<f64>> {
        self.iter().map(Estimate::std_error).collect()
    }

    /// The covariance matrix, in the same order. An estimate with no standard error has zeros.
    pub fn covariance(&self) -> Option<&DMatrix<f64>> {
        self.covariance.as_ref()
    }

    pub(super) fn position(&self, name: &str) -> Result<usize> {
        self.iter().position(|entry| entry.name == name).ok_or_else(|| Error::UnknownName {
            name: name.into(),
            known: self.iter().map(|entry| entry.name.clone()).collect(),
        })
    }

    /// What tables call an estimate over its standard error.
    pub(super) fn ratio_name(&self) -> &'static str {
        if self.df().is_some() { "t" } else { "z" }
    }

    pub(super) fn df(&self) -> Option<f64> {
        self.first()?.df
    }
}

impl Deref for Estimates {
    type Target = [Estimate];

    fn deref(&self) -> &[Estimate] {
        &self.entries
    }
}

impl<'a> IntoIterator for &'a Estimates {
    type Item = &'a Estimate;
    type IntoIter = std::slice::Iter<'a, Estimate>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.iter()
    }
}

impl fmt::Display for Estimates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::untitled().estimates(self).fmt(f)
    }
}
