use std::fmt;

use super::innovation_root;
use super::terms::{MAX_STATE, Terms};
use crate::inference::Summary;
use crate::numeric::{check, vector};
use crate::{Criterion, Lags, Result, Variables};

/// The information criteria of the orders 0 … P of a VAR, all fitted to the same T = n − P rows.
///
/// With k regressors in an equation and D = ln det(U′U/T), they are (Lütkepohl 2005, section 4.3):
///
/// | criterion | value |
/// | --- | --- |
/// | AIC | D + 2Kk/T |
/// | AICc (Hurvich and Tsai 1993) | D + K(2k + K + 1)/(T − k − K − 1), or infinite if T ≤ k + K + 1 |
/// | BIC | D + Kk ln T / T |
/// | HQ | D + 2Kk ln ln T / T |
/// | final prediction error | ((T + k)/(T − k))^K e^D |
///
/// One factorization serves every order, so the search costs as much as the largest fit.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{Var, VarProcess};
/// use lagwise::{Criterion, Lags};
///
/// let ar = vec![dmatrix![0.2, 0.1; 0.0, 0.3], dmatrix![0.4, 0.0; 0.2, -0.4]];
/// let data = VarProcess::new(ar, DMatrix::identity(2, 2))?.simulate(400, 1)?;
/// let selection = Var::new().lags(Lags::aic().up_to(8)).select_lags(&data)?;
/// assert_eq!(selection.best(Criterion::Bic), 2);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LagSelection {
    /// D for each order.
    log_determinants: Vec<f64>,
    nobs: usize,
    dimension: usize,
    /// The regressors of an equation other than lags.
    terms: usize,
    /// The lowest order that may be chosen.
    min_lags: usize,
    criterion: Option<Criterion>,
}

impl LagSelection {
    /// The order of at least `min_lags` that `rule` gives, and the comparison if there was one.
    pub(crate) fn resolve(
        terms: &Terms,
        data: &Variables,
        rule: Lags,
        min_lags: usize,
    ) -> Result<(usize, Option<Self>)> {
        match rule {
            Lags::Fixed(lags) => {
                check::count("the number of lags", lags, min_lags, check::MAX_LAGS)?;
                Ok((lags, None))
            }
            Lags::Select { criterion, .. } => {
                let selection = Self::new(terms, data, rule, min_lags)?;
                Ok((selection.best(criterion), Some(selection)))
            }
        }
    }

    pub(super) fn new(
        terms: &Terms,
        data: &Variables,
        rule: Lags,
        min_lags: usize,
    ) -> Result<Self> {
        let (n, k) = (data.nobs(), data.width());
        let schwert = (12.0 * (n as f64 / 100.0).powf(0.25)) as usize;
        // With fewer rows a regressor, the criteria tend to pick the longest regression.
        let roomy = n.saturating_sub(3 * terms.len()) / (3 * k + 1);
        let largest = rule.largest(schwert.min(roomy).min(MAX_STATE / k).max(min_lags))?;
        check::count("the largest number of lags", largest, min_lags, check::MAX_LAGS)?;
        terms.check_lags(data, largest)?;

        let (mut design, series) = terms.lagged_design(data, largest);
        design.push_lags(&series, 0..=0);
        let (factor, nobs) = (design.factor(k)?, n - largest);
        let log_determinant = |lags: usize| {
            let covariance = factor.residual_products(terms.len() + k * lags) / nobs as f64;
            Ok(innovation_root(&covariance)?.ln_det())
        };
        let criterion = match rule {
            Lags::Fixed(_) => None,
            Lags::Select { criterion, .. } => Some(criterion),
        };
        let log_determinants = (0..=largest).map(log_determinant).collect::<Result<_>>()?;
        Ok(Self { log_determinants, nobs, dimension: k, terms: terms.len(), min_lags, criterion })
    }

    /// P, the largest order compared.
    pub fn max_lags(&self) -> usize {
        self.log_determinants.len() - 1
    }

    /// T, the number of rows on which the orders were compared.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// The values of one criterion, indexed by the order.
    pub fn values(&self, criterion: Criterion) -> Vec<f64> {
        let (k, rows) = (self.dimension, self.nobs);
        self.penalized(|regressors| match criterion {
            Criterion::Aicc => {
                (k * (2 * regressors + k + 1)) as f64
                    / rows.saturating_sub(regressors + k + 1) as f64
            }
            _ => criterion.penalty(k * regressors, rows) / rows as f64,
        })
    }

    /// The order that minimises a criterion.
    pub fn best(&self, criterion: Criterion) -> usize {
        self.minimiser(&self.values(criterion))
    }

    /// Akaike's final prediction error, indexed by the order. With many variables in extreme units
    /// it can round to zero or infinity, which does not affect [`best_fpe`](Self::best_fpe).
    pub fn fpe(&self) -> Vec<f64> {
        self.ln_fpe().into_iter().map(f64::exp).collect()
    }

    /// The order that minimises the final prediction error.
    pub fn best_fpe(&self) -> usize {
        self.minimiser(&self.ln_fpe())
    }

    fn ln_fpe(&self) -> Vec<f64> {
        let ratio = |k: usize| (self.nobs + k) as f64 / (self.nobs - k) as f64;
        self.penalized(|regressors| self.dimension as f64 * ratio(regressors).ln())
    }

    fn penalized(&self, penalty: impl Fn(usize) -> f64) -> Vec<f64> {
        let orders = self.log_determinants.iter().enumerate();
        orders.map(|(lags, d)| d + penalty(self.terms + self.dimension * lags)).collect()
    }

    fn minimiser(&self, values: &[f64]) -> usize {
        self.min_lags + vector::argmin(values[self.min_lags..].iter().copied()).unwrap_or(0)
    }

    /// How an order was found, for a summary.
    pub(crate) fn describe(selection: Option<&Self>) -> String {
        match selection {
            Some(found @ Self { criterion: Some(criterion), min_lags, .. }) => {
                format!("{criterion} over {min_lags} to {}", found.max_lags())
            }
            _ => "fixed".into(),
        }
    }
}

impl fmt::Display for LagSelection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let criteria = [Criterion::Aic, Criterion::Bic, Criterion::HannanQuinn];
        let (values, fpe) = (criteria.map(|criterion| self.values(criterion)), self.fpe());
        let mark = |best: bool| if best { "*" } else { " " };
        let row = |lags: usize| {
            let cell = |v: &Vec<f64>| format!("{:.4}{}", v[lags], mark(self.minimiser(v) == lags));
            let last = format!("{:.3e}{}", fpe[lags], mark(self.best_fpe() == lags));
            [lags.to_string()].into_iter().chain(values.iter().map(cell)).chain([last]).collect()
        };
        Summary::new("VAR lag selection")
            .field("Observations", self.nobs)
            .table(&["lags", "AIC ", "BIC ", "HQ ", "FPE "], (self.min_lags..fpe.len()).map(row))
            .line("* marks the minimum.")
            .fmt(f)
    }
}
