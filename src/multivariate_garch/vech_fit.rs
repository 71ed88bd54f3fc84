//! A VEC or BEKK fit, in the units of the data.

use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::data::check_sample;
use super::packed::unpack;
use super::structure::{Structure, parts};
use super::vech_estimate::{Estimation, Problem};
use super::{CovariancePath, VechFilter, VechProcess, VechState};
use crate::inference::{Controls, Given};
use crate::model::{SystemResiduals, implement};
use crate::numeric::{check, vector};
use crate::{Criteria, Estimates, Result, Variables, Warning};

/// An estimated VEC or BEKK model. It dereferences to the [`VechFilter`] at the estimates.
///
/// The first period's covariance is the sample's second moment. The search is BFGS on exact
/// gradients, from the optimum of the next smaller model and from other points. It does not impose
/// stationarity, and warns where the estimates lack it. It never ends below a model that this one nests,
/// down to a constant covariance, unless it is given a start.
///
/// The estimates are the lower triangle of C, then A and B, with names such as `a[dax,ftse]`. Their
/// covariance is Bollerslev and Wooldridge's (1992) sandwich, which holds for errors that are not normal.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct VechFit {
    model: String,
    filter: VechFilter,
    estimates: Estimates,
    warnings: Vec<Warning>,
    criteria: Criteria,
}

impl VechFit {
    pub(super) fn new(structure: Structure, controls: &Controls, data: &Variables) -> Result<Self> {
        let k = data.width();
        check::count(
            &format!("the number of series in a {structure} model"),
            k,
            2,
            structure.max_series(),
        )?;
        let names = structure.names(data.names());
        check_sample(data, 2 * names.len())?;
        check::elements("the number of rows times parameters", &[data.nobs(), names.len()])?;
        let unit = |column: &[f64]| (vector::sum_squares(column) / column.len() as f64).sqrt();
        let units: Vec<f64> = data.columns().map(unit).collect();
        let scaled = data.matrix().map_with_location(|_, j, x| x / units[j]);
        let columns: Vec<&[f64]> = scaled.as_slice().chunks_exact(data.nobs()).collect();
        let (given, factors) =
            (resolve(structure, controls, data.names())?, structure.factors(&units));
        let rescale = |values: &[Option<f64>]| {
            values.iter().zip(&factors).map(|(value, factor)| Some((*value)? / factor)).collect()
        };
        let scaled = Given { fixed: rescale(&given.fixed), start: rescale(&given.start) };
        let Estimation { mut values, covariance, mut warnings } =
            Problem::new(&columns)?.estimate(structure, &names, &scaled)?;

        for (i, value) in values.iter_mut().enumerate() {
            *value = given.fixed[i].unwrap_or(*value * factors[i]);
        }
        let covariance = covariance.map_with_location(|i, j, x| x * factors[i] * factors[j]);
        let [c, a, b] = parts(k, &values);
        let process = VechProcess::of(
            structure.form(),
            unpack(k, c),
            structure.matrix(k, a),
            structure.matrix(k, b),
        )?;
        if let Some(persistence) = process.persistence().ok().filter(|&found| found >= 1.0) {
            warnings.push(Warning::NotStationary {
                detail: format!("the persistence is {persistence:.4}"),
            });
        }
        let estimates = Estimates::new(names, &values, Some(covariance)).with_fixed(&given);
        let filter = process.filter(data)?.with_warnings(&warnings);
        let parameters = estimates.len() - given.fixed_count();
        let criteria = Criteria::new(filter.log_likelihood(), parameters, filter.nobs());
        Ok(Self { model: structure.to_string(), filter, estimates, warnings, criteria })
    }

    /// The estimates, with robust standard errors.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The criteria of the estimation sample.
    pub fn criteria(&self) -> Criteria {
        self.criteria
    }

    /// The reasons to read the fit with care.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Takes in new rows without a refit.
    ///
    /// # Errors
    /// As [`VechFilter::append`]. Nothing changes then.
    pub fn append(&mut self, new: impl Into<Variables>) -> Result<()> {
        self.filter.append(new)
    }

    /// Takes in one new row, a value for each series.
    ///
    /// # Errors
    /// As [`VechFilter::append`]. Nothing changes then.
    pub fn append_row(&mut self, row: &[f64]) -> Result<()> {
        self.filter.append_row(row)
    }

    /// The covariance of the errors at steps 1 … `horizon`, with the fit's warnings.
    ///
    /// # Errors
    /// As [`VechFilter::forecast`].
    pub fn forecast(&self, horizon: usize) -> Result<CovariancePath> {
        self.filter.forecast(horizon)
    }

    /// Each series' errors over their conditional standard deviation, a row a period. They are still
    /// correlated; those of [`SystemResiduals`] are not.
    pub fn standardized_residuals(&self) -> DMatrix<f64> {
        self.filter.standardized_residuals()
    }

    /// All that forecasts and further rows need, without the history.
    pub fn state(&self) -> VechState {
        self.filter.state()
    }
}

implement!(VechFit: Estimated);

/// The errors times the inverse Cholesky factor of their conditional covariance.
impl SystemResiduals for VechFit {
    fn system_residuals(&self) -> Variables {
        self.covariances().decorrelate(self.standardized_residuals())
    }

    fn fitted_df(&self) -> usize {
        0
    }
}

impl Deref for VechFit {
    type Target = VechFilter;

    fn deref(&self) -> &VechFilter {
        &self.filter
    }
}

impl fmt::Display for VechFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary(&self.model)
            .criteria(self.criteria())
            .field("Standard errors", "robust")
            .estimates(&self.estimates)
            .warnings(&self.warnings)
            .fmt(f)
    }
}

/// The user's values. A start from scalar BEKK goes to the diagonals of a wider BEKK model.
fn resolve(structure: Structure, controls: &Controls, series: &[String]) -> Result<Given> {
    let mut controls = controls.clone();
    if matches!(structure, Structure::Bekk | Structure::DiagonalBekk) {
        for letter in ["a", "b"] {
            let Some(value) = controls.start.remove(letter) else { continue };
            for name in series {
                controls.start.entry(format!("{letter}[{name},{name}]")).or_insert(value);
            }
        }
    }
    controls.resolve(&structure.names(series))
}
