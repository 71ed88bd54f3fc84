use std::fmt;

use nalgebra::DMatrix;

use super::packed::{self, position};
use crate::inference::Summary;
use crate::inference::summary::number;
use crate::numeric::{check, cholesky::Cholesky, vector};
use crate::{Error, Result, Variable, Variables, Warning};

/// A positive definite covariance matrix for each period of a sample or step of a forecast.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CovariancePath {
    names: Vec<String>,
    /// The lower triangle of each matrix in turn, column by column.
    vech: Vec<f64>,
    warnings: Vec<Warning>,
}

impl CovariancePath {
    pub(super) fn new(names: &[String], periods: usize) -> Self {
        Self {
            names: names.to_vec(),
            vech: Vec::with_capacity(periods * packed::size(names.len())),
            warnings: Vec::new(),
        }
    }

    pub(super) fn with_warnings(self, warnings: &[Warning]) -> Self {
        Self { warnings: warnings.to_vec(), ..self }
    }

    pub(super) fn push(&mut self, packed: &[f64]) {
        self.vech.extend_from_slice(packed);
    }

    pub(super) fn extend(&mut self, later: Self) {
        if self.is_empty() { self.vech = later.vech } else { self.vech.extend(later.vech) }
    }

    /// The names of the series.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The warnings of the fit that the covariances come from.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of periods.
    pub fn len(&self) -> usize {
        self.periods().len()
    }

    /// Whether there are no periods.
    pub fn is_empty(&self) -> bool {
        self.vech.is_empty()
    }

    /// The covariance matrix of one period, from 0.
    ///
    /// # Errors
    /// If there is no such period.
    pub fn covariance(&self, period: usize) -> Result<DMatrix<f64>> {
        Ok(packed::unpack(self.names.len(), self.period(period)?))
    }

    /// The correlation matrix of one period, from 0.
    ///
    /// # Errors
    /// If there is no such period.
    pub fn correlation(&self, period: usize) -> Result<DMatrix<f64>> {
        Ok(packed::correlation(self.names.len(), self.period(period)?))
    }

    /// The covariance of two series in each period, or the variance of one that is given twice.
    ///
    /// # Errors
    /// If there is no such series.
    pub fn covariances(
        &self,
        first: impl Into<Variable>,
        second: impl Into<Variable>,
    ) -> Result<Vec<f64>> {
        let (i, j) = (first.into().find(&self.names)?, second.into().find(&self.names)?);
        Ok(self.periods().map(|h| h[position(self.names.len(), i, j)]).collect())
    }

    /// The correlation of two series in each period.
    ///
    /// # Errors
    /// If there is no such series.
    pub fn correlations(
        &self,
        first: impl Into<Variable>,
        second: impl Into<Variable>,
    ) -> Result<Vec<f64>> {
        Ok(self.correlations_at(first.into().find(&self.names)?, second.into().find(&self.names)?))
    }

    pub(super) fn correlations_at(&self, i: usize, j: usize) -> Vec<f64> {
        let at = |i, j| position(self.names.len(), i, j);
        let scaled =
            |h: &[f64]| (h[at(i, j)] / (h[at(i, i)].sqrt() * h[at(j, j)].sqrt())).clamp(-1.0, 1.0);
        self.periods().map(scaled).collect()
    }

    /// The variance w′Hw of a portfolio with these weights, in each period.
    ///
    /// # Errors
    /// If the weights are not finite, or not one for each series.
    pub fn portfolio_variances(&self, weights: &[f64]) -> Result<Vec<f64>> {
        check::same_len("the number of weights", self.names.len(), weights.len())?;
        check::finite("the weights", weights)?;
        let product =
            |(i, j): (usize, usize)| weights[i] * weights[j] * if i == j { 1.0 } else { 2.0 };
        let products: Vec<f64> = packed::pairs(weights.len()).into_iter().map(product).collect();
        let variances: Vec<f64> = self.periods().map(|h| vector::dot(h, &products)).collect();
        check::computed("the portfolio's variance", &variances)?;
        Ok(variances)
    }

    /// Takes each period's correlation out of that row of the `standardized` errors, by its Cholesky
    /// factor.
    pub(super) fn decorrelate(&self, mut standardized: DMatrix<f64>) -> Variables {
        let k = self.names.len();
        for (t, covariance) in self.periods().enumerate() {
            // The filter has factored each of these already, under a stricter test.
            if let Some(root) = Cholesky::with_tolerance(&packed::correlation(k, covariance), 0.0) {
                let mut row = standardized.row(t).transpose();
                root.forward(row.as_mut_slice());
                standardized.set_row(t, &row.transpose());
            }
        }
        let unnamed = Variables::from(standardized);
        unnamed.clone().with_names(&self.names).unwrap_or(unnamed)
    }

    fn periods(&self) -> std::slice::ChunksExact<'_, f64> {
        self.vech.chunks_exact(packed::size(self.names.len()))
    }

    fn period(&self, period: usize) -> Result<&[f64]> {
        let beyond = || Error::invalid("the period", period, format!("below {}", self.len()));
        self.periods().nth(period).ok_or_else(beyond)
    }
}

/// A row for each period and a column for each distinct element.
impl fmt::Display for CovariancePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = |(i, j): (usize, usize)| format!("{},{}", self.names[i], self.names[j]);
        let labels = packed::pairs(self.names.len()).into_iter().map(label);
        let header: Vec<String> = std::iter::once("period".into()).chain(labels).collect();
        let row = |(t, h): (usize, &[f64])| {
            std::iter::once((t + 1).to_string()).chain(h.iter().map(|&x| number(x))).collect()
        };
        Summary::untitled()
            .table(&header, self.periods().enumerate().map(row))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
