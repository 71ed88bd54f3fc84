//! Likelihood-ratio tests of linear restrictions on α and on β.

use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::VecmFit;
use super::canonical::{Canonical, canonical};
use super::system::relation_names;
use crate::inference::Summary;
use crate::numeric::{check, eigen::SymmetricEigen, least_squares::Qr};
use crate::stored::exported;
use crate::{Error, Result, TestResult};

impl VecmFit {
    /// Tests that every cointegrating vector is a combination of the columns of `allowed`: β = Hφ
    /// (Johansen and Juselius 1990).
    ///
    /// H has as many rows as [β](Self::beta). With λ* the eigenvalues under the restriction, the
    /// statistic T Σ_{i≤r} ln((1 − λ*ᵢ)/(1 − λᵢ)) is referred to χ² with r degrees of freedom for
    /// each column that H has fewer than rows.
    ///
    /// # Errors
    /// If the rank is 0, or `allowed` is not finite, has dependent columns, or does not have the
    /// rows of β and from r to one fewer columns.
    ///
    /// ```
    /// use lagwise::cointegration::{Deterministic, Vecm};
    /// use lagwise::nalgebra::{self, DMatrix, dmatrix};
    /// use lagwise::var::VarProcess;
    ///
    /// let truth = VarProcess::new(vec![dmatrix![0.5, 0.5; 0.0, 1.0]], DMatrix::identity(2, 2))?;
    /// let fit = Vecm::new(1).deterministic(Deterministic::None).fit(truth.simulate(500, 1)?)?;
    /// assert!(!fit.test_beta(&dmatrix![1.0; -1.0])?.rejects(0.01));
    /// assert!(fit.test_beta(&dmatrix![1.0; -2.0])?.rejects(0.01));
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn test_beta(&self, allowed: &DMatrix<f64>) -> Result<RestrictionTest> {
        self.check_restriction(allowed, self.beta().nrows())?;
        let (moments, allowed) = (&self.moments, self.moments.centre(allowed.clone()));
        let levels = &moments.levels * &allowed;
        Qr::new(levels.clone()).map_err(|dependent| dependent.named(column_name))?;
        let nothing = DMatrix::zeros(levels.nrows(), 0);
        let mut restricted = canonical(&nothing, &levels, &moments.differences)?;
        restricted.vectors = &allowed * restricted.vectors;
        self.compare("β", &allowed, &restricted)
    }

    /// Tests that every column of α is a combination of the columns of `allowed`: α = Aψ (Johansen
    /// and Juselius 1990).
    ///
    /// A has a row for each variable, and the statistic is as for [`test_beta`](Self::test_beta).
    /// The identity without column i tests that variable i does not adjust: that it is weakly
    /// exogenous for β.
    ///
    /// # Errors
    /// If the rank is 0, or `allowed` is not finite, has dependent columns, or does not have K rows
    /// and from r to K − 1 columns.
    ///
    /// ```
    /// use lagwise::cointegration::{Deterministic, Vecm};
    /// use lagwise::nalgebra::{self, DMatrix, dmatrix};
    /// use lagwise::var::VarProcess;
    ///
    /// let truth = VarProcess::new(vec![dmatrix![0.5, 0.5; 0.0, 1.0]], DMatrix::identity(2, 2))?;
    /// let fit = Vecm::new(1).deterministic(Deterministic::None).fit(truth.simulate(500, 1)?)?;
    /// let only_the_first_adjusts = fit.test_alpha(&dmatrix![1.0; 0.0])?;
    /// assert!(!only_the_first_adjusts.rejects(0.01));
    /// assert_eq!(only_the_first_adjusts.alpha()[(1, 0)], 0.0);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn test_alpha(&self, allowed: &DMatrix<f64>) -> Result<RestrictionTest> {
        let (k, kept) = (self.names().len(), allowed.ncols());
        self.check_restriction(allowed, k)?;
        // Complements are taken in units of the innovations, where no variable swamps another.
        let unit = self.covariance().map_diagonal(f64::sqrt);
        let scaled = allowed.map_with_location(|i, _, x| x / unit[i]);
        let qr = Qr::new(scaled).map_err(|dependent| dependent.named(column_name))?;
        let inside = qr.basis();
        let projection = SymmetricEigen::new(&(&inside * inside.transpose()))?;
        let outside = projection.vectors.columns(kept, k - kept).into_owned();
        let differences = self.moments.differences.map_with_location(|_, j, x| x / unit[j]);
        let mut restricted =
            canonical(&(&differences * outside), &self.moments.levels, &(differences * inside))?;
        // The basis is the scaled A times R⁻¹. Going through A keeps its zeros exact.
        restricted.loadings = allowed * qr.gram().backward_matrix(restricted.loadings);
        self.compare("α", allowed, &restricted)
    }

    fn check_restriction(&self, allowed: &DMatrix<f64>, rows: usize) -> Result<()> {
        let rank = self.rank();
        if rank == 0 || rank == rows {
            let expected = format!("from 1 to {}, to leave something to restrict", rows - 1);
            return Err(Error::invalid("the rank", rank, expected));
        }
        check::matrix("the restriction matrix", allowed, rows, allowed.ncols())?;
        if !(rank..rows).contains(&allowed.ncols()) {
            let name = "the number of columns of the restriction matrix";
            return Err(Error::invalid(
                name,
                allowed.ncols(),
                format!("from {rank} to {}", rows - 1),
            ));
        }
        Ok(())
    }

    fn compare(
        &self,
        parameter: &str,
        allowed: &DMatrix<f64>,
        restricted: &Canonical,
    ) -> Result<RestrictionTest> {
        let rank = self.rank();
        let gain = |solution: &Canonical| solution.gains[..rank].iter().sum::<f64>();
        let loss = (gain(&self.moments.solve()?) - gain(restricted)).max(0.0);
        let result = TestResult::chi_squared(
            format!("Likelihood-ratio test of a restriction on {parameter}"),
            format!("{parameter} lies in the given space of dimension {}", allowed.ncols()),
            self.nobs() as f64 * loss,
            rank * (allowed.nrows() - allowed.ncols()),
        )?;
        let relations = self.moments.normalize(restricted, rank)?;
        Ok(RestrictionTest {
            result: result.with_nobs(self.nobs()).with_warnings(self.warnings().to_vec()),
            names: self.system.level_names(self.names()),
            alpha: relations.alpha,
            beta: relations.beta,
        })
    }
}

fn column_name(index: usize) -> String {
    format!("column {index} of the restriction matrix")
}

/// The outcome of [`VecmFit::test_beta`] or [`VecmFit::test_alpha`], with the estimates under the
/// restriction. It dereferences to a [`TestResult`].
#[derive(Debug, Clone, PartialEq)]
pub struct RestrictionTest {
    result: TestResult,
    names: Vec<String>,
    alpha: DMatrix<f64>,
    beta: DMatrix<f64>,
}

exported!(RestrictionTest {
    #[serde(flatten)]
    result,
    names,
    alpha,
    beta,
});

impl RestrictionTest {
    /// The restricted α.
    pub fn alpha(&self) -> &DMatrix<f64> {
        &self.alpha
    }

    /// The restricted β. The first r rows that the restriction leaves independent are the identity.
    pub fn beta(&self) -> &DMatrix<f64> {
        &self.beta
    }
}

impl Deref for RestrictionTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.result
    }
}

impl fmt::Display for RestrictionTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relations = relation_names(self.beta.ncols());
        let estimates = Summary::untitled()
            .heading("Restricted β")
            .matrix(&self.names, &relations, &self.beta)
            .heading("Restricted α")
            .matrix(&self.names[..self.alpha.nrows()], &relations, &self.alpha);
        write!(f, "{}\n\n{estimates}", self.result)
    }
}
