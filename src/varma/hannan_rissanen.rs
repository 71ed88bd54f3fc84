//! The first two steps of Hannan and Rissanen's method, which give a search its start.

use nalgebra::DMatrix;

use super::settings::{Parameters, Settings, innovation_names};
use crate::inference::distribution::chi_squared_sf;
use crate::numeric::{check, cholesky::Cholesky, eigen::SymmetricEigen, vector};
use crate::var::design::{Design, Role, SeriesId};
use crate::var::{Terms, Var};
use crate::{Lags, Result, Variables};

/// Step 1: the residuals of a long autoregression, unless there is no moving average to serve.
#[derive(Debug)]
pub(super) struct LongVar(Option<(usize, DMatrix<f64>)>);

impl LongVar {
    /// For a likelihood that starts in row `first`. It reads only the rows that such a model has.
    pub(super) fn new(
        data: &Variables,
        terms: &Terms,
        rule: Lags,
        ar: usize,
        ma: usize,
        first: usize,
    ) -> Result<Self> {
        terms.check_lags(data, ar)?;
        if ma == 0 {
            return Ok(Self(None));
        }
        let data = &data.rows(first - ar..)?;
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
        Ok(Self(Some((
            fit.lags(),
            fit.residuals().clone().insert_rows(0, first - ar + fit.lags(), 0.0),
        ))))
    }

    /// Gives `design` the residuals, if there are any.
    fn hold(&self, design: &mut Design, variables: &[String]) -> Vec<SeriesId> {
        let Some((_, residuals)) = &self.0 else { return Vec::new() };
        let columns = residuals.as_slice().chunks_exact(residuals.nrows());
        let hold = |(name, e): (&String, &[f64])| {
            design.hold(name, Role::Regressor, e.to_vec(), vector::max_abs(e))
        };
        innovation_names(variables).iter().zip(columns).map(hold).collect()
    }

    pub(super) fn lags(&self) -> Option<usize> {
        self.0.as_ref().map(|(lags, _)| *lags)
    }
}

impl Settings {
    /// Step 2, and the covariance of its residuals.
    pub(super) fn regress(
        &self,
        data: &Variables,
        long: &LongVar,
        first: usize,
    ) -> Result<(Parameters, DMatrix<f64>)> {
        let (n, k) = (data.nobs(), data.width());
        let first = first + long.lags().map_or(0, |lags| lags + self.ma - self.ar);
        let mut design = self.terms.design(first, n);
        let levels = hold(&mut design, data, <[f64]>::to_vec);
        let innovations = long.hold(&mut design, data.names());

        let (mut responses, mut lags, mut relations) =
            (levels.clone(), self.ar, DMatrix::zeros(k, 0));
        if let Some(rank) = self.rank {
            let differences =
                |y: &[f64]| std::iter::once(0.0).chain(vector::differences(y)).collect();
            (responses, lags) = (hold(&mut design, data, differences), self.ar - 1);
            let mut unrestricted = design.clone();
            unrestricted.push_lags(&responses, 1..=lags);
            unrestricted.push_lags(&innovations, 1..=self.ma);
            unrestricted.push_lags(&levels, 1..=1);
            unrestricted.push_lags(&responses, 0..=0);
            relations = canonical_levels(&unrestricted.factor(k)?.trailing(2 * k))?;
            let values = data.matrix() * relations.columns(0, rank);
            for (relation, column) in (1..).zip(values.as_slice().chunks_exact(n)) {
                design.push(&format!("ec{relation}"), Role::Regressor, column.to_vec(), 1);
            }
        }
        design.push_lags(&responses, 1..=lags);
        design.push_lags(&innovations, 1..=self.ma);
        design.push_lags(&responses, 0..=0);
        let regression = design.factor(k)?.regression();
        check::computed("the coefficients", regression.coefficients.as_slice())?;
        let covariance = regression.residual_products / (n - first) as f64;
        Ok((Parameters { coefficients: regression.coefficients, relations }, covariance))
    }

    /// The p-value of the hypothesis that \[Aₚ B_q\] is short of rank, for p and q of at least 1.
    ///
    /// Some combination of the series then needs neither last lag, so the smallest of their partial
    /// canonical correlations with those lags is zero, and −T ln(1 − ρ²) is about χ²(K + 1).
    pub(super) fn short_rank_p_value(
        &self,
        data: &Variables,
        long: &LongVar,
        first: usize,
    ) -> Result<f64> {
        let k = data.width();
        let first = first - self.ar + long.lags().unwrap_or(self.ar) + self.ma;
        let mut design = self.terms.design(first, data.nobs());
        let levels = hold(&mut design, data, <[f64]>::to_vec);
        let innovations = long.hold(&mut design, data.names());
        design.push_lags(&levels, 1..=self.ar - 1);
        design.push_lags(&innovations, 1..=self.ma - 1);
        design.push_lags(&levels, self.ar..=self.ar);
        design.push_lags(&innovations, self.ma..=self.ma);
        let df = data.nobs() - first - design.width();
        design.push_lags(&levels, 0..=0);
        let lower = design.factor(k)?.trailing(3 * k);
        let noise = Cholesky::from_lower(lower.view((2 * k, 2 * k), (k, k)).into_owned());
        let signal = noise.whiten(lower.view((2 * k, 0), (k, 2 * k)).into_owned());
        let odds = SymmetricEigen::new(&(&signal * signal.transpose()))?.values[k - 1];
        Ok(chi_squared_sf(df as f64 * odds.max(0.0).ln_1p(), (k + 1) as f64))
    }
}

fn hold(design: &mut Design, data: &Variables, transform: fn(&[f64]) -> Vec<f64>) -> Vec<SeriesId> {
    let hold = |(name, y): (&String, &[f64])| {
        design.hold(name, Role::Variable, transform(y), vector::max_abs(y))
    };
    data.names().iter().zip(data.columns()).map(hold).collect()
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
