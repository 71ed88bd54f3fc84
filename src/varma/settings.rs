//! A model with every choice made, and its parameters.

use std::ops::Range;

use nalgebra::DMatrix;

use super::VarmaProcess;
use super::process::repair;
use crate::numeric::lu;
use crate::stored::exported;
use crate::var::coefficients::{lag_matrices, lag_names};
use crate::var::{Terms, VarProcess};
use crate::{Error, Result};

/// A model with every choice made.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Settings {
    pub(super) terms: Terms,
    pub(super) ar: usize,
    pub(super) ma: usize,
    pub(super) rank: Option<usize>,
    pub(super) long_lags: Option<usize>,
    /// The most steps of one search.
    pub(super) iterations: usize,
    /// Whether a search that heads for a unit root of the moving average is given up.
    pub(super) avoids_boundary: bool,
}

exported!(Settings {
    #[serde(flatten)]
    terms,
    ar,
    ma,
    rank,
    long_lags,
    iterations,
});

/// The parameters, but for Σ.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Parameters {
    /// A column for each equation. The rows are the deterministic terms, then either the lags or
    /// the relations and the lagged differences, and last the lagged innovations.
    pub(super) coefficients: DMatrix<f64>,
    /// With cointegration, K columns that span all levels, of which the first r are β.
    pub(super) relations: DMatrix<f64>,
}

impl Parameters {
    /// The rows before those of the lagged innovations.
    pub(super) fn observed(&self, ma: usize) -> usize {
        self.coefficients.nrows() - ma * self.coefficients.ncols()
    }

    pub(super) fn ma(&self, order: usize) -> Vec<DMatrix<f64>> {
        lag_matrices(&self.coefficients, self.observed(order))
    }

    /// Makes the moving average invertible, and says whether it had to.
    pub(super) fn repair(&mut self, order: usize, covariance: &DMatrix<f64>) -> Result<bool> {
        let Some((ma, _)) = repair(&self.ma(order), covariance)? else { return Ok(false) };
        let (first, k) = (self.observed(order), covariance.nrows());
        for (lag, matrix) in ma.iter().enumerate() {
            self.coefficients.rows_mut(first + lag * k, k).copy_from(&matrix.transpose());
        }
        Ok(true)
    }
}

impl Settings {
    /// The names of the columns of the coefficients.
    pub(super) fn equation_names(&self, variables: &[String]) -> Vec<String> {
        let prefix = if self.rank.is_some() { "D." } else { "" };
        variables.iter().map(|name| format!("{prefix}{name}")).collect()
    }

    /// The names of the coefficients, an equation at a time.
    pub(super) fn names(&self, variables: &[String]) -> Vec<String> {
        let regressors = self.regressor_names(variables);
        let equation =
            |i: &String| regressors.iter().map(|a| format!("{i}: {a}")).collect::<Vec<_>>();
        self.equation_names(variables).iter().flat_map(equation).collect()
    }

    /// The rows of the coefficients that hold α′.
    pub(super) fn alpha_rows(&self) -> Range<usize> {
        self.terms.len()..self.terms.len() + self.rank.unwrap_or(0)
    }

    /// The same model with the identity as the first r rows of β, and with the other variables as
    /// the directions in which β can move.
    pub(super) fn normalize(&self, parameters: Parameters) -> Result<Parameters> {
        let Some(rank) = self.rank.filter(|&rank| rank > 0) else { return Ok(parameters) };
        let Parameters { mut coefficients, relations: old } = parameters;
        let (k, top) = (old.nrows(), old.view((0, 0), (rank, rank)).into_owned());
        let inverse = lu::inverse(top.clone()).ok_or_else(|| {
            Error::degenerate("the first variables do not enter the relations; put others first")
        })?;
        let mut relations = DMatrix::identity(k, k);
        let beta = old.columns(0, rank) * inverse;
        relations.view_mut((rank, 0), (k - rank, rank)).copy_from(&beta.rows(rank, k - rank));
        let alpha = top * coefficients.rows_range(self.alpha_rows()).into_owned();
        coefficients.rows_range_mut(self.alpha_rows()).copy_from(&alpha);
        Ok(Parameters { coefficients, relations })
    }

    /// The names of the rows of the coefficients.
    pub(super) fn regressor_names(&self, variables: &[String]) -> Vec<String> {
        let mut names = self.terms.names();
        match self.rank {
            None => names.extend(lag_names(variables, self.ar)),
            Some(rank) => {
                names.extend((1..=rank).map(|relation| format!("ec{relation}(-1)")));
                names.extend(lag_names(&self.equation_names(variables), self.ar - 1));
            }
        }
        names.extend(lag_names(&innovation_names(variables), self.ma));
        names
    }

    /// A₁ … Aₚ as linear functions of the `coefficients`: with cointegration, I is left out of A₁.
    pub(super) fn lags_of(
        &self,
        coefficients: &DMatrix<f64>,
        relations: &DMatrix<f64>,
    ) -> Vec<DMatrix<f64>> {
        let (k, first) = (coefficients.ncols(), self.terms.len());
        let mut lags = lag_matrices(coefficients, first + self.rank.unwrap_or(0));
        lags.truncate(lags.len() - self.ma);
        let Some(rank) = self.rank else { return lags };
        let mut levels = vec![DMatrix::zeros(k, k); self.ar];
        levels[0] =
            (relations.columns(0, rank) * coefficients.rows(first, rank).into_owned()).transpose();
        for (lag, gamma) in lags.iter().enumerate() {
            levels[lag] += gamma;
            levels[lag + 1] -= gamma;
        }
        levels
    }

    /// The process in levels.
    pub(super) fn process(
        &self,
        parameters: &Parameters,
        covariance: DMatrix<f64>,
        names: &[String],
    ) -> VarmaProcess {
        let mut ar = self.lags_of(&parameters.coefficients, &parameters.relations);
        if self.rank.is_some() {
            ar[0] += DMatrix::identity(names.len(), names.len());
        }
        let mut autoregression = VarProcess::from_parts(ar, covariance, names.to_vec());
        self.terms.install(&mut autoregression, &parameters.coefficients);
        VarmaProcess { autoregression, ma: parameters.ma(self.ma) }
    }
}

pub(super) fn innovation_names(variables: &[String]) -> Vec<String> {
    variables.iter().map(|name| format!("error of {name}")).collect()
}
