//! The regressions of an error-correction model.

use nalgebra::DMatrix;

use super::Deterministic;
use super::canonical::Moments;
use crate::numeric::vector;
use crate::var::design::{Design, Role, SeriesId};
use crate::var::{LagSelection, Terms};
use crate::{Lags, Result, Variables};

/// The options that the rank tests and the model share.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Options {
    pub(super) lags: Lags,
    pub(super) deterministic: Deterministic,
    pub(super) seasons: Option<usize>,
    pub(super) regressors: Option<Variables>,
}

impl Default for Options {
    fn default() -> Self {
        let deterministic = Deterministic::Constant;
        Self { lags: Lags::aic(), deterministic, seasons: None, regressors: None }
    }
}

/// The methods that set the field `options`.
macro_rules! option_methods {
    () => {
        /// Sets p, the order of the VAR in levels, or the rule that chooses it. There are p − 1
        /// lagged differences, so p is at least 1.
        pub fn lags(mut self, lags: impl Into<$crate::Lags>) -> Self {
            self.options.lags = lags.into();
            self
        }

        /// Sets the constant and the trend.
        pub fn deterministic(
            mut self,
            deterministic: $crate::cointegration::Deterministic,
        ) -> Self {
            self.options.deterministic = deterministic;
            self
        }

        /// Adds unrestricted centred dummies for 2 to 1,000 seasons, as in
        /// [`Var::seasons`](crate::var::Var::seasons).
        pub fn seasons(mut self, seasons: usize) -> Self {
            self.options.seasons = Some(seasons);
            self
        }

        /// Adds up to 1,000 unrestricted regressors, with a row for each row of the data.
        pub fn regressors(mut self, regressors: impl Into<$crate::Variables>) -> Self {
            self.options.regressors = Some(regressors.into().into_regressors());
            self
        }
    };
}
pub(super) use option_methods;

impl Options {
    /// Checks the data and settles the order.
    pub(super) fn resolve(&self, data: &Variables) -> Result<(System, Option<LagSelection>)> {
        let Self { deterministic, seasons, .. } = *self;
        let regressors = self.regressors.clone();
        let levels = Terms { trend: deterministic.in_levels(), seasons, regressors };
        levels.check(data)?;
        let (lags, selection) = LagSelection::resolve(&levels, data, self.lags, 1)?;
        levels.check_lags(data, lags)?;
        let terms = Terms { trend: deterministic.unrestricted(), ..levels };
        Ok((System { lags, deterministic, terms }, selection))
    }
}

/// Δyₜ = αβ′y*ₜ₋₁ + Γ₁Δyₜ₋₁ + … + Γₚ₋₁Δyₜ₋ₚ₊₁ + terms, where y* is y and any restricted term.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct System {
    pub(super) lags: usize,
    pub(super) deterministic: Deterministic,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) terms: Terms,
}

impl System {
    /// The names of the elements of y*.
    pub(super) fn level_names(&self, names: &[String]) -> Vec<String> {
        names.iter().cloned().chain(self.deterministic.restricted().map(Into::into)).collect()
    }

    /// The second moments of y*ₜ₋₁ and Δyₜ, given the lagged differences and the terms.
    pub(super) fn moments(&self, data: &Variables) -> Result<Moments> {
        let (n, k) = (data.nobs(), data.width());
        let mut design = self.terms.design(self.lags, n);
        let differences = hold_differences(&mut design, data);
        design.push_lags(&differences, 1..=self.lags - 1);
        let short_run = design.width();

        let absorbs_means = self.deterministic == Deterministic::RestrictedConstant;
        let mut means = Vec::new();
        for (name, column) in data.names().iter().zip(data.columns()) {
            let mut level = column.to_vec();
            if absorbs_means {
                let mean = vector::mean(column);
                level.iter_mut().for_each(|y| *y -= mean);
                means.push(mean);
            }
            let level = design.hold(name, Role::Variable, level, vector::max_abs(column));
            design.push_lags(&[level], 1..=1);
        }
        if let Some(name) = self.deterministic.restricted() {
            let values = (0..n).map(|row| self.deterministic.restricted_value(row)).collect();
            design.push(name, Role::Deterministic, values, 1);
        }
        design.push_lags(&differences, 0..=0);
        let lower = design.factor(k)?.trailing(design.width() - short_run);
        Ok(Moments::new(lower, k, means))
    }

    /// The regressors once β is known: the terms, β′y*ₜ₋₁ and the lagged differences. Also the
    /// series by which to add the responses.
    pub(super) fn design(&self, data: &Variables, beta: &DMatrix<f64>) -> (Design, Vec<SeriesId>) {
        let (n, k) = (data.nobs(), data.width());
        let mut design = self.terms.design(self.lags, n);
        for (name, weights) in relation_names(beta.ncols()).iter().zip(beta.column_iter()) {
            let restricted = if weights.len() > k { weights[k] } else { 0.0 };
            let mut relation: Vec<f64> =
                (0..n).map(|row| restricted * self.deterministic.restricted_value(row)).collect();
            data.columns()
                .zip(&weights)
                .for_each(|(y, &weight)| vector::axpy(weight, y, &mut relation));
            design.push(name, Role::Variable, relation, 1);
        }
        let differences = hold_differences(&mut design, data);
        design.push_lags(&differences, 1..=self.lags - 1);
        (design, differences)
    }
}

/// `ec1`, `ec2` …, the names of the error-correction terms.
pub(super) fn relation_names(rank: usize) -> Vec<String> {
    (1..=rank).map(|relation| format!("ec{relation}")).collect()
}

/// No column reaches the first row, where a difference does not exist.
fn hold_differences(design: &mut Design, data: &Variables) -> Vec<SeriesId> {
    let hold = |(name, y): (&String, &[f64])| {
        let mut differences = Vec::with_capacity(y.len());
        differences.push(0.0);
        differences.extend(y[1..].iter().zip(y).map(|(now, before)| now - before));
        design.hold(name, Role::Variable, differences, vector::max_abs(y))
    };
    data.names().iter().zip(data.columns()).map(hold).collect()
}
