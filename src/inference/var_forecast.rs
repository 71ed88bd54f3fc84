use std::fmt;

use nalgebra::DMatrix;

use super::{Forecast, Variable, Warning};
use crate::Result;
use crate::numeric::check;
use crate::text::text;

/// The forecasts of several series, with the covariance of their errors.
///
/// At step h that covariance is Σ_{i<h} ΦᵢΣΦᵢ′, where the Φᵢ are the moving-average weights
/// (Lütkepohl 2005, section 2.2). It takes the parameters as known, and intervals take the
/// innovations as normal.
///
/// ```
/// use lagwise::nalgebra::{self, dmatrix};
/// use lagwise::var::VarProcess;
///
/// let walks = VarProcess::new(vec![dmatrix![1.0, 0.0; 0.0, 1.0]], dmatrix![1.0, 0.5; 0.5, 1.0])?;
/// let forecast = walks.filter(dmatrix![3.0, 7.0])?.forecast(4)?;
/// assert_eq!(forecast.covariances()[3], dmatrix![4.0, 2.0; 2.0, 4.0]);
/// assert!(forecast.of("y2")?.interval(0.95)?[3].contains(10.9));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct VarForecast {
    names: Vec<String>,
    mean: DMatrix<f64>,
    covariances: Vec<DMatrix<f64>>,
    warnings: Vec<Warning>,
}

impl VarForecast {
    /// From the means, a moving-average weight for each of their rows, and Σ.
    pub(crate) fn new(
        names: Vec<String>,
        mean: DMatrix<f64>,
        weights: &[DMatrix<f64>],
        covariance: &DMatrix<f64>,
    ) -> Result<Self> {
        let mut total = DMatrix::zeros(names.len(), names.len());
        let accumulate = |weight: &DMatrix<f64>| {
            total += weight * covariance * weight.transpose();
            total.fill_upper_triangle_with_lower_triangle();
            total.clone()
        };
        let covariances: Vec<_> = weights.iter().map(accumulate).collect();
        check::computed("the forecast", mean.as_slice())?;
        check::computed_steps("the covariance of the forecast", &covariances)?;
        Ok(Self { names, mean, covariances, warnings: Vec::new() })
    }

    pub(crate) fn with_warnings(mut self, warnings: &[Warning]) -> Self {
        self.warnings.extend_from_slice(warnings);
        self
    }

    /// Reasons to read the forecast with care, including those of the fit that it comes from.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The names of the variables.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of steps.
    pub fn horizon(&self) -> usize {
        self.mean.nrows()
    }

    /// The point forecasts, with a column for each variable. Row 0 is one step ahead.
    pub fn mean(&self) -> &DMatrix<f64> {
        &self.mean
    }

    /// The standard deviations of the forecast errors, laid out as the [mean](Self::mean).
    pub fn std_errors(&self) -> DMatrix<f64> {
        self.mean.map_with_location(|step, j, _| self.covariances[step][(j, j)].sqrt())
    }

    /// The covariance of the forecast errors at each step.
    pub fn covariances(&self) -> &[DMatrix<f64>] {
        &self.covariances
    }

    /// The forecast of one variable, with its intervals.
    ///
    /// # Errors
    /// If there is no such variable.
    pub fn of(&self, variable: impl Into<Variable>) -> Result<Forecast> {
        Ok(self.column(variable.into().find(&self.names)?)?.with_warnings(&self.warnings))
    }

    fn column(&self, j: usize) -> Result<Forecast> {
        let std_errors = self.covariances.iter().map(|step| step[(j, j)].sqrt()).collect();
        Forecast::normal(self.mean.column(j).iter().copied().collect(), std_errors)
    }
}

impl fmt::Display for VarForecast {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (j, name) in self.names.iter().enumerate() {
            let gap = if j == 0 { "" } else { "\n\n" };
            write!(
                f,
                "{gap}Forecast of {}\n{}",
                text(name),
                self.column(j).map_err(|_| fmt::Error)?
            )?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {}", text(warning)))
    }
}
