//! The first two steps of Hannan and Rissanen's method, and the model that all three work on.

use nalgebra::DMatrix;

use super::VarmaProcess;
use super::gauss_newton::{Estimate, Sample};
use super::process::repair;
use crate::numeric::{check, cholesky::Cholesky, eigen::SymmetricEigen, vector};
use crate::var::Terms;
use crate::var::coefficients::{lag_matrices, lag_names};
use crate::var::design::{Design, Role};
use crate::var::{Var, VarProcess};
use crate::{Lags, Result, Variables};

/// Step 1: the residuals of a long autoregression, unless there is no moving average to serve.
#[derive(Debug)]
pub(super) struct LongVar(Option<(usize, DMatrix<f64>)>);

impl LongVar {
    pub(super) fn new(
        data: &Variables,
        terms: &Terms,
        rule: Lags,
        ar: usize,
        ma: usize,
    ) -> Result<Self> {
        terms.check_lags(data, ar)?;
        if ma == 0 {
            return Ok(Self(None));
        }
        let mut var = Var::new().trend(terms.trend);
        if let Some(seasons) = terms.seasons {
            var = var.seasons(seasons);
        }
        // With fewer lags, the lagged residuals could be sums of the model's other regressors.
        let least = ar + ma;
        if let Lags::Fixed(lags) | Lags::Select { max: Some(lags), .. } = rule {
            check::count("the order of the long VAR", lags, least, check::MAX_LAGS)?;
        }
        let needed = |lags: usize| lags + ma + terms.len() + data.width() * (least + 1);
        check::min_len("the sample", data.nobs(), needed(least))?;
        let mut fit = var.clone().lags(rule).fit(data)?;
        if fit.lags() < least {
            fit = var.lags(least).fit(data)?;
        }
        check::min_len("the sample", data.nobs(), needed(fit.lags()))?;
        Ok(Self(Some((fit.lags(), fit.residuals().clone().insert_rows(0, fit.lags(), 0.0)))))
    }

    pub(super) fn lags(&self) -> Option<usize> {
        self.0.as_ref().map(|(lags, _)| *lags)
    }
}

/// A model with every choice made.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Settings {
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) terms: Terms,
    pub(super) ar: usize,
    pub(super) ma: usize,
    pub(super) rank: Option<usize>,
    pub(super) long_lags: Option<usize>,
    pub(super) iterations: usize,
}

/// The parameters, but for Σ.
#[derive(Debug, Clone)]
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
    /// Steps 2 and 3. The likelihood covers the rows from `first`, which is at least p.
    pub(super) fn estimate<'a>(
        &'a self,
        data: &Variables,
        long: &LongVar,
        first: usize,
    ) -> Result<(Sample<'a>, Estimate)> {
        let (mut parameters, covariance) = self.regress(data, long, first)?;
        let repaired = parameters.repair(self.ma, &covariance)?;
        let sample = Sample::new(self, data, first);
        let mut estimate = sample.improve(parameters)?;
        estimate.repaired |= repaired;
        Ok((sample, estimate))
    }

    /// Step 2, and the covariance of its residuals.
    fn regress(
        &self,
        data: &Variables,
        long: &LongVar,
        first: usize,
    ) -> Result<(Parameters, DMatrix<f64>)> {
        let (n, k) = (data.nobs(), data.width());
        let first = match long.lags() {
            Some(lags) if self.ma > 0 => first.max(lags + self.ma),
            _ => first,
        };
        let mut design = self.terms.design(first, n);
        let hold = |design: &mut Design, transform: fn(&[f64]) -> Vec<f64>| -> Vec<_> {
            let columns = data.names().iter().zip(data.columns());
            columns
                .map(|(name, y)| {
                    design.hold(name, Role::Variable, transform(y), vector::max_abs(y))
                })
                .collect()
        };
        let levels = hold(&mut design, <[f64]>::to_vec);
        let push_innovations = |design: &mut Design| {
            let Some((_, residuals)) = &long.0 else { return };
            let columns = innovation_names(data.names())
                .into_iter()
                .zip(residuals.as_slice().chunks_exact(n));
            let held: Vec<_> = columns
                .map(|(name, e)| {
                    design.hold(&name, Role::Regressor, e.to_vec(), vector::max_abs(e))
                })
                .collect();
            design.push_lags(&held, 1..=self.ma);
        };

        let (mut responses, mut lags, mut relations) =
            (levels.clone(), self.ar, DMatrix::zeros(k, 0));
        if let Some(rank) = self.rank {
            let differences =
                |y: &[f64]| std::iter::once(0.0).chain(vector::differences(y)).collect();
            (responses, lags) = (hold(&mut design, differences), self.ar - 1);
            let mut unrestricted = design.clone();
            unrestricted.push_lags(&responses, 1..=lags);
            push_innovations(&mut unrestricted);
            unrestricted.push_lags(&levels, 1..=1);
            unrestricted.push_lags(&responses, 0..=0);
            relations = canonical_levels(&unrestricted.factor(k)?.trailing(2 * k))?;
            let values = data.matrix() * relations.columns(0, rank);
            for (relation, column) in (1..).zip(values.as_slice().chunks_exact(n)) {
                design.push(&format!("ec{relation}"), Role::Regressor, column.to_vec(), 1);
            }
        }
        design.push_lags(&responses, 1..=lags);
        push_innovations(&mut design);
        design.push_lags(&responses, 0..=0);
        let regression = design.factor(k)?.regression();
        check::computed("the coefficients", regression.coefficients.as_slice())?;
        let covariance = regression.residual_products / (n - first) as f64;
        Ok((Parameters { coefficients: regression.coefficients, relations }, covariance))
    }

    /// The names of the columns of the coefficients.
    pub(super) fn equation_names(&self, variables: &[String]) -> Vec<String> {
        let prefix = if self.rank.is_some() { "D." } else { "" };
        variables.iter().map(|name| format!("{prefix}{name}")).collect()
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

fn innovation_names(variables: &[String]) -> Vec<String> {
    variables.iter().map(|name| format!("error of {name}")).collect()
}

/// The combinations of the levels in falling order of their canonical correlation with the
/// differences, given the triangular factor of the cross-products of both.
fn canonical_levels(lower: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let k = lower.nrows() / 2;
    let block = |i, j| lower.view((i, j), (k, k)).into_owned();
    let signal = Cholesky::from_lower(block(k, k)).whiten(block(k, 0));
    let directions = SymmetricEigen::new(&signal.tr_mul(&signal))?.vectors;
    let vectors = Cholesky::from_lower(block(0, 0)).backward_matrix(directions);
    check::computed("the cointegrating vectors", vectors.as_slice())?;
    Ok(vectors)
}
