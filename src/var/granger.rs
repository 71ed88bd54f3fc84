//! Tests of causality between two blocks of variables.

use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::diagnostics::in_brief;
use super::model::Estimator;
use super::{Blocks, VarFit, VarModel, VarProcess, innovation_root};
use crate::numeric::{check, cholesky::Cholesky, eigen::SymmetricEigen, least_squares};
use crate::stored::Version;
use crate::{NullDistribution, Result, Tail, TestResult, Variable, Warning};

/// The options that name the two blocks.
macro_rules! block_options {
    () => {
        /// The test with no variables named yet.
        pub fn new() -> Self {
            Self::default()
        }

        /// Adds a variable to the causes. With none, they are all the variables but the effects.
        pub fn cause(mut self, variable: impl Into<Variable>) -> Self {
            self.blocks.cause.push(variable.into());
            self
        }

        /// Adds a variable to the effects. With none, they are all the variables but the causes.
        pub fn effect(mut self, variable: impl Into<Variable>) -> Self {
            self.blocks.effect.push(variable.into());
            self
        }
    };
}

/// The test that some variables do not help to predict others (Granger 1969).
///
/// The null hypothesis is that all p lags of the causes are zero in the equations of the effects;
/// other variables stay in the model. For those q coefficients b and their covariance V, the Wald
/// statistic b′V⁻¹b is referred to χ²(q), and its q-th part to F(q, K(T − k)), which is the main
/// result (Lütkepohl 2005, section 3.6.1). Both need a stable VAR: for series that may have unit
/// roots, use [`TodaYamamoto`].
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{Granger, Var, VarProcess};
///
/// let truth = VarProcess::new(vec![dmatrix![0.5, 0.3; 0.0, 0.4]], DMatrix::identity(2, 2))?;
/// let fit = Var::new().lags(2).fit(truth.with_names(["gdp", "m1"])?.simulate(300, 1)?)?;
/// assert!(Granger::new().cause("m1").effect("gdp").test(&fit)?.rejects(0.01));
/// assert!(!Granger::new().cause("gdp").effect("m1").test(&fit)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Granger {
    version: Version,
    blocks: Blocks,
}

impl Granger {
    block_options!();

    /// Runs the test.
    ///
    /// # Errors
    /// If no variable is named, one is unknown or named twice, or the VAR has no lags.
    pub fn test(&self, fit: &VarFit) -> Result<GrangerTest> {
        let wald = wald("Granger causality, Wald test", fit, &self.blocks, fit.lags())?;
        let warnings = (!fit.process().is_stable()).then(|| Warning::Unreliable {
            detail: "the VAR is not stable, which the Toda-Yamamoto test allows for".into(),
        });
        let wald = wald.with_warnings(fit.warnings().iter().cloned().chain(warnings));
        let numerator = wald.df().unwrap_or(f64::NAN);
        let denominator = (fit.names().len() * fit.residual_df()) as f64;
        let f = TestResult::new(
            "Granger causality, F test",
            wald.null_hypothesis(),
            wald.statistic() / numerator,
            NullDistribution::F { numerator, denominator },
            Tail::Upper,
        )?;
        let f =
            f.with_nobs(fit.nobs()).with_lags(fit.lags()).with_warnings(wald.warnings().to_vec());
        Ok(GrangerTest { f, wald })
    }
}

/// The outcome of a [`Granger`] test. It dereferences to the F form.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GrangerTest {
    f: TestResult,
    wald: TestResult,
}

impl GrangerTest {
    /// The χ² form, which rejects a little more often in a small sample.
    pub fn wald(&self) -> &TestResult {
        &self.wald
    }
}

impl Deref for GrangerTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.f
    }
}

impl fmt::Display for GrangerTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.f.clone().with_choice("Wald form", in_brief(&self.wald)).fmt(f)
    }
}

/// The test of Granger causality among series that may be integrated or cointegrated (Toda and
/// Yamamoto 1995).
///
/// It fits the VAR in levels again with d more lags, and tests only the first p. The Wald statistic
/// is then χ² whatever the order of integration up to d, at some cost in power. The default is d = 1.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{TodaYamamoto, Var, VarProcess};
///
/// let truth = VarProcess::new(vec![dmatrix![0.5, 0.5; 0.0, 1.0]], DMatrix::identity(2, 2))?;
/// let fit = Var::new().lags(1).fit(truth.with_names(["price", "cost"])?.simulate(300, 1)?)?;
/// assert!(TodaYamamoto::new().cause("cost").effect("price").test(&fit)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct TodaYamamoto {
    version: Version,
    blocks: Blocks,
    integration: usize,
}

impl Default for TodaYamamoto {
    fn default() -> Self {
        Self { version: Version, blocks: Blocks::default(), integration: 1 }
    }
}

impl TodaYamamoto {
    block_options!();

    /// Sets d, the highest order of integration that any of the series may have.
    pub fn integration(mut self, order: usize) -> Self {
        self.integration = order;
        self
    }

    /// Runs the test on a VAR in levels of the order p that suits the data.
    ///
    /// # Errors
    /// If no variable is named, one is unknown or named twice, the VAR has no lags, or the sample
    /// does not allow d more.
    pub fn test(&self, fit: &VarFit) -> Result<TestResult> {
        check::at_most("the order of integration", self.integration, check::MAX_LAGS)?;
        let (data, terms) = (fit.estimation().data.clone(), fit.estimation().terms.clone());
        let longer = VarFit::new(data, terms, fit.lags() + self.integration, None)?;
        // The test allows for unit roots, so that warning of the fit is no reason for doubt here.
        Ok(wald("Toda-Yamamoto test", &longer, &self.blocks, fit.lags())?
            .with_choice("Extra lags", self.integration))
    }
}

/// The test that the innovations of two blocks are uncorrelated (Lütkepohl 2005, section 3.6.3).
///
/// For the q covariances s between the blocks, whose own covariance V is that under normal
/// innovations, s′V⁻¹s is referred to χ²(q). It equals T Σ ρᵢ²/(1 + ρᵢ²) for the canonical
/// correlations ρᵢ. The hypothesis has no direction: swapping the blocks changes nothing.
///
/// ```
/// use lagwise::nalgebra::{self, dmatrix};
/// use lagwise::var::{Instantaneous, Var, VarProcess};
///
/// let data = VarProcess::new(vec![], dmatrix![1.0, 0.5; 0.5, 1.0])?.simulate(200, 1)?;
/// assert!(Instantaneous::new().cause("y1").test(&Var::new().fit(data)?)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Instantaneous {
    version: Version,
    blocks: Blocks,
}

impl Instantaneous {
    block_options!();

    /// Runs the test on a fitted VAR or VECM.
    ///
    /// # Errors
    /// If no variable is named, one is unknown or named twice, or the model is a known process.
    pub fn test<'a>(&self, fit: impl Into<VarModel<'a>>) -> Result<TestResult> {
        self.test_model(fit.into())
    }

    fn test_model(&self, model: VarModel<'_>) -> Result<TestResult> {
        let (process, nobs) = (model.process(), model.estimator("a test")?.estimation().nobs());
        let (cause, effect) = self.blocks.resolve(process)?;
        let between = process.covariance().select_rows(&cause).select_columns(&effect);
        let whitened =
            whiten(between, &block_root(process, &cause)?, &block_root(process, &effect)?);
        let squares = SymmetricEigen::new(&(&whitened * whitened.transpose()))?.values;
        let statistic = nobs as f64 * squares.iter().map(|r| r.max(0.0) / (1.0 + r)).sum::<f64>();
        let (first, second) = (list(process, &cause), list(process, &effect));
        let null = format!("the innovations of {first} are uncorrelated with those of {second}");
        Ok(TestResult::chi_squared(
            "Instantaneous causality test",
            null,
            statistic,
            whitened.len(),
        )?
        .with_nobs(nobs)
        .with_warnings(model.warnings().to_vec()))
    }
}

/// The Wald test that the first `lags` lags of the causes are zero in the equations of the effects.
fn wald(name: &str, fit: &VarFit, blocks: &Blocks, lags: usize) -> Result<TestResult> {
    let process = fit.process();
    let (cause, effect) = blocks.resolve(process)?;
    check::count("the number of lags of the VAR", lags, 1, check::MAX_LAGS)?;
    // The tested regressors go by lag and then by cause.
    let (count, place) = (lags * cause.len(), |a: usize| (a / cause.len(), cause[a % cause.len()]));
    let tested = DMatrix::from_fn(count, effect.len(), |a, i| {
        let (lag, j) = place(a);
        process.ar()[lag][(effect[i], j)]
    });
    let root = fit.estimation().lag_root();
    let regressors = least_squares::streamed_factor(root.ncols(), count, &|column, a| {
        let (lag, j) = place(a);
        root[(lag * process.dimension() + j, column)]
    });
    let whitened = whiten(tested, &regressors, &block_root(process, &effect)?);
    let null = format!(
        "no Granger causality from {} to {}",
        list(process, &cause),
        list(process, &effect)
    );
    Ok(TestResult::chi_squared(name, null, whitened.norm_squared(), whitened.len())?
        .with_nobs(fit.nobs())
        .with_lags(lags))
}

/// The Cholesky factor of the covariance of some innovations.
fn block_root(process: &VarProcess, block: &[usize]) -> Result<Cholesky> {
    innovation_root(&process.covariance().select_rows(block).select_columns(block))
}

/// (R⁻¹ M C⁻ᵀ)′ for the triangular factors R of the rows and C of the columns.
fn whiten(matrix: DMatrix<f64>, rows: &Cholesky, columns: &Cholesky) -> DMatrix<f64> {
    columns.whiten(rows.whiten(matrix).transpose())
}

fn list(process: &VarProcess, block: &[usize]) -> String {
    block.iter().map(|&index| process.names()[index].as_str()).collect::<Vec<_>>().join(", ")
}
