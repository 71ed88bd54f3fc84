//! What the calendar's coefficients say, in whichever model they were estimated.

use nalgebra::{DMatrix, DVector};

use super::days::NAMES;
use crate::numeric::{cholesky::Cholesky, eigen::SymmetricEigen, least_squares::column, vector};
use crate::{Error, Estimates, NullDistribution, Result, Tail, TestResult};

/// The estimated coefficients of the calendar regressors.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Pattern {
    /// The weights of each coefficient, as in [`Design`](super::effect::Design).
    pub(super) weekly: Vec<[f64; 7]>,
    pub(super) coefficients: Vec<f64>,
    pub(super) covariance: Option<DMatrix<f64>>,
    /// The residual degrees of freedom.
    pub(super) df: usize,
}

impl Pattern {
    /// The pattern of the coefficients that are not `known`.
    pub(super) fn without(self, known: &[Option<f64>]) -> Self {
        let free: Vec<usize> = (0..self.weekly.len()).filter(|&j| known[j].is_none()).collect();
        Self {
            weekly: free.iter().map(|&j| self.weekly[j]).collect(),
            coefficients: free.iter().map(|&j| self.coefficients[j]).collect(),
            covariance: self.covariance.map(|all| all.select_rows(&free).select_columns(&free)),
            df: self.df,
        }
    }

    /// The level of each day less the mean of the week, unless no regressor tells the days apart.
    pub(super) fn levels(&self) -> Option<Estimates> {
        let weights = DMatrix::from_column_slice(7, self.weekly.len(), self.weekly.as_flattened());
        weights.iter().any(|&weight| weight != 0.0).then(|| {
            let levels = &weights * DVector::from_column_slice(&self.coefficients);
            let covariance = self.covariance.as_ref().map(|v| &weights * v * weights.transpose());
            Estimates::new(NAMES.map(String::from).into(), levels.as_slice(), covariance)
        })
    }

    /// The test that every coefficient is zero.
    pub(super) fn joint_test(&self) -> Result<TestResult> {
        if self.coefficients.is_empty() {
            return Err(Error::invalid("the number of calendar regressors", 0, "at least 1"));
        }
        let factor = self.covariance.as_ref().and_then(Cholesky::new).ok_or_else(no_covariance)?;
        let wald = factor.quadratic_form(&self.coefficients);
        self.f_test(
            "Joint test of the calendar",
            "no calendar effect",
            wald,
            self.coefficients.len(),
        )
    }

    /// The test that the seven levels are equal. Their covariance has a rank of at most six.
    pub(super) fn trading_day_test(&self) -> Result<TestResult> {
        let levels = self.levels().ok_or_else(|| {
            Error::invalid("the number of regressors that tell the days apart", 0, "at least 1")
        })?;
        let SymmetricEigen { values, vectors } =
            SymmetricEigen::new(levels.covariance().ok_or_else(no_covariance)?)?;
        let rank = values.iter().take_while(|&&value| value > 1e-11 * values[0]).count();
        let term = |j| vector::dot(column(&vectors, j), &levels.values()).powi(2) / values[j];
        let null = "all days of the week have the same level";
        self.f_test("Test for trading days", null, (0..rank).map(term).sum(), rank)
    }

    fn f_test(&self, name: &str, null: &str, wald: f64, restrictions: usize) -> Result<TestResult> {
        let numerator = restrictions as f64;
        let distribution = NullDistribution::F { numerator, denominator: self.df as f64 };
        TestResult::new(name, null, wald / numerator, distribution, Tail::Upper)
    }
}

fn no_covariance() -> Error {
    Error::not_positive_definite("the covariance of the calendar coefficients")
}
