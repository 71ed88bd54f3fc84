use nalgebra::DMatrix;

use super::canonical::{Moments, Relations};
use super::system::{Options, System, option_methods};
use super::{Deterministic, VecmFit};
use crate::model::implement;
use crate::numeric::check;
use crate::stored::Version;
use crate::var::VarProcess;
use crate::var::coefficients::lag_matrices;
use crate::var::design::Regression;
use crate::{Error, Result, Variables};

/// A vector error-correction model, to be fitted by maximum likelihood (Johansen 1995):
///
/// Δyₜ = αβ′y*ₜ₋₁ + Γ₁Δyₜ₋₁ + … + Γₚ₋₁Δyₜ₋ₚ₊₁ + unrestricted terms + uₜ,  t = p + 1 … n,
///
/// where y* is y and any restricted term, and α and β have r columns. β spans the first r
/// eigenvectors of [`Johansen`](super::Johansen)'s problem, and the rest is least squares given β.
/// Rank 0 is a VAR in differences, and rank K a VAR in levels.
///
/// The options, their defaults and the cost are those of [`Johansen`](super::Johansen), but the
/// only limit on the number of series is that Kp is at most 2,000.
///
/// ```
/// use lagwise::cointegration::{Deterministic, Vecm};
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{ImpulseResponse, VarProcess};
///
/// let truth = VarProcess::new(vec![dmatrix![0.5, 0.5; 0.0, 1.0]], DMatrix::identity(2, 2))?;
/// let data = truth.with_names(["spending", "income"])?.simulate(500, 1)?;
/// let fit = Vecm::new(1).lags(1).deterministic(Deterministic::None).fit(&data)?;
/// assert!(fit.estimates().named("ec1: income")?.interval(0.99)?.contains(-1.0));
/// assert!(fit.estimates().named("D.spending: ec1(-1)")?.interval(0.99)?.contains(-0.5));
///
/// // A shock to income lasts.
/// let responses = ImpulseResponse::new(40).compute(&fit)?;
/// assert!(responses.of("spending")?.to("income")?.values()[40] > 0.8);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Vecm {
    version: Version,
    rank: usize,
    options: Options,
}

impl Vecm {
    /// The model with `rank` cointegrating relations.
    pub fn new(rank: usize) -> Self {
        Self { version: Version, rank, options: Options::default() }
    }

    option_methods!();

    /// Fits the model.
    ///
    /// # Errors
    /// If the rank exceeds the number of series, a value is not finite, the sample is too short for
    /// the VAR in levels, a series is constant or fitted exactly, or columns are linearly dependent.
    pub fn fit(&self, y: impl Into<Variables>) -> Result<VecmFit> {
        self.fit_to(y.into())
    }

    fn fit_to(&self, data: Variables) -> Result<VecmFit> {
        if self.rank > data.width() {
            let expected = format!("at most the number of variables, {}", data.width());
            return Err(Error::invalid("the rank", self.rank, expected));
        }
        let (system, lag_selection) = self.options.resolve(&data)?;
        let solution = Solution::new(&system, &data, self.rank)?;
        VecmFit::new(system, data, solution, lag_selection)
    }
}

implement!(Vecm: Specification<Variables> => VecmFit);

/// The maximum of the likelihood.
pub(super) struct Solution {
    pub(super) moments: Moments,
    pub(super) eigenvalues: Vec<f64>,
    pub(super) relations: Relations,
    /// Δy on the regressors of [`System::design`].
    pub(super) regression: Regression,
    /// The VAR in levels.
    pub(super) process: VarProcess,
}

impl Solution {
    pub(super) fn new(system: &System, data: &Variables, rank: usize) -> Result<Self> {
        let (k, terms) = (data.width(), system.terms.len());
        let moments = system.moments(data)?;
        let canonical = moments.solve()?;
        let relations = moments.normalize(&canonical, rank)?;
        let (mut design, differences) = system.design(data, &relations.beta);
        design.push_lags(&differences, 0..=0);
        let regression = design.factor(k)?.regression();
        let coefficients = &regression.coefficients;
        check::computed("the coefficients", coefficients.as_slice())?;

        let dynamics = coefficients.rows_range(terms..).into_owned();
        let mut ar = lag_matrices(&in_levels(&dynamics, &relations.beta, k), 0);
        ar[0] += DMatrix::identity(k, k);
        let covariance = &regression.residual_products / (data.nobs() - system.lags) as f64;
        let mut process = VarProcess::from_parts(ar, covariance, data.names().to_vec());
        system.terms.install(&mut process, coefficients);
        if system.deterministic.restricted().is_some() {
            for i in 0..k {
                let term: f64 = (0..rank).map(|j| dynamics[(j, i)] * relations.beta[(k, j)]).sum();
                if system.deterministic == Deterministic::RestrictedTrend {
                    process.trend[i] += term;
                    process.intercept[i] -= term;
                } else {
                    process.intercept[i] += term;
                }
            }
        }
        Ok(Self { moments, eigenvalues: canonical.eigenvalues, relations, regression, process })
    }
}

/// Turns rows that go with β′yₜ₋₁ and the lagged differences of `k` series into rows that go with
/// yₜ₋₁ … yₜ₋ₚ.
pub(super) fn in_levels(rows: &DMatrix<f64>, beta: &DMatrix<f64>, k: usize) -> DMatrix<f64> {
    let rank = beta.ncols();
    let differenced = rows.nrows() - rank;
    DMatrix::from_fn(k + differenced, rows.ncols(), |at, j| {
        let plus = if at < differenced { rows[(rank + at, j)] } else { 0.0 };
        match at.checked_sub(k) {
            Some(earlier) => plus - rows[(rank + earlier, j)],
            None => plus + (0..rank).map(|c| beta[(at, c)] * rows[(c, j)]).sum::<f64>(),
        }
    })
}
