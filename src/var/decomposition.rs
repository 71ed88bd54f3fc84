use std::fmt;

use nalgebra::DMatrix;

use super::VarProcess;
use crate::inference::Summary;
use crate::numeric::check;
use crate::{Result, Variable, Variables, Warning};

/// The share of each shock in the variance of each variable's forecast error.
///
/// With P the lower Cholesky factor of Σ, the share of shock j in variable i at h steps is
/// Σ_{s<h} (ΦₛP)ᵢⱼ², divided by its sum over j (Lütkepohl 2005, section 2.3.3). The shares depend
/// on the order of the variables: put first those that do not react within the period.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::VarProcess;
///
/// let process = VarProcess::new(vec![dmatrix![0.0, 1.0; 0.0, 0.0]], DMatrix::identity(2, 2))?
///     .with_names(["sales", "orders"])?;
/// let shares = process.variance_decomposition(2)?.of("sales")?;
/// assert_eq!(shares.column("orders")?, [0.0, 0.5]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct VarianceDecomposition {
    names: Vec<String>,
    shares: Vec<DMatrix<f64>>,
    warnings: Vec<Warning>,
}

impl VarProcess {
    /// The shares of the Cholesky shocks in the variance of forecast errors up to `horizon` steps.
    ///
    /// # Errors
    /// If `horizon` is not from 1 to 100,000, or an explosive process overflows.
    pub fn variance_decomposition(&self, horizon: usize) -> Result<VarianceDecomposition> {
        VarianceDecomposition::new(self, horizon, &[])
    }
}

impl VarianceDecomposition {
    pub(super) fn new(process: &VarProcess, horizon: usize, warnings: &[Warning]) -> Result<Self> {
        check::horizon(horizon)?;
        process.check_steps("the horizon", horizon)?;
        let (root, k) = (process.root()?, process.dimension());
        let mut parts = DMatrix::zeros(k, k);
        let mut shares = process.weights(horizon)?;
        for step in &mut shares {
            parts += (&*step * root.lower()).map(|x| x * x);
            let totals = parts.column_sum();
            *step = parts.map_with_location(|i, _, part| part / totals[i]);
        }
        check::computed_steps("the variance of the forecast", &shares)?;
        Ok(Self { names: process.names().to_vec(), shares, warnings: warnings.to_vec() })
    }

    /// The warnings of the fit that it comes from.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The names of the variables, and of their shocks.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// A matrix for each step, from one step ahead, with a row for each variable and a column for
    /// each shock. Every row adds up to 1.
    pub fn shares(&self) -> &[DMatrix<f64>] {
        &self.shares
    }

    /// The shares in one variable, with a row for each step and a named column for each shock.
    ///
    /// # Errors
    /// If there is no such variable.
    pub fn of(&self, variable: impl Into<Variable>) -> Result<Variables> {
        Variables::new(self.table(variable.into().find(&self.names)?), &self.names)
    }

    fn table(&self, variable: usize) -> DMatrix<f64> {
        DMatrix::from_fn(self.shares.len(), self.names.len(), |h, j| self.shares[h][(variable, j)])
    }
}

impl fmt::Display for VarianceDecomposition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header: Vec<&str> =
            std::iter::once("step").chain(self.names.iter().map(String::as_str)).collect();
        let mut summary = Summary::new("Forecast error variance decomposition");
        for (i, name) in self.names.iter().enumerate() {
            let row = |(step, shares): (usize, &DMatrix<f64>)| {
                let cells = (0..shares.ncols()).map(|j| format!("{:.4}", shares[(i, j)]));
                std::iter::once(step.to_string()).chain(cells).collect()
            };
            summary = summary
                .heading(format!("Shares of the shocks in {name}"))
                .table(&header, (1..).zip(&self.shares).map(row));
        }
        summary.warnings(&self.warnings).fmt(f)
    }
}
