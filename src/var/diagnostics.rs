//! Tests on the residuals of a fitted system.

use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::design::Role;
use super::terms::MAX_STATE;
use super::{VarModel, innovation_root};
use crate::inference::summary::{self, number};
use crate::model::SystemResiduals;
use crate::numeric::{check, least_squares::column, vector};
use crate::stored::Version;
use crate::{NullDistribution, Result, Tail, TestResult, Warning};

const UNCORRELATED: &str = "the innovations are not autocorrelated";

/// The multivariate portmanteau test of residual autocorrelation (Hosking 1980).
///
/// With Cᵢ = Σₜ uₜu′ₜ₋ᵢ/T, the statistic is T Σ_{i=1…h} wᵢ tr(Cᵢ′C₀⁻¹CᵢC₀⁻¹), where wᵢ = T/(T − i), or 1
/// if it is not adjusted. It is referred to χ² with K²(h − p) degrees of freedom for a stable VAR,
/// and K²(h − p + 1) − Kr for a VECM of rank r (Brüggemann, Lütkepohl and Saikkonen 2006). That
/// needs h well above p, and no outside regressors; otherwise use [`BreuschGodfrey`].
///
/// | option | default |
/// | --- | --- |
/// | [`lags`](Self::lags) | 16, or T/4 if that is less; but at least 2p |
/// | [`adjusted`](Self::adjusted) | yes |
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{Portmanteau, Var, VarProcess};
///
/// let ar = vec![DMatrix::zeros(2, 2), dmatrix![0.6, 0.0; 0.2, 0.5]];
/// let data = VarProcess::new(ar, DMatrix::identity(2, 2))?.simulate(300, 1)?;
/// assert!(Portmanteau::new().test(&Var::new().lags(1).fit(&data)?)?.rejects(0.01));
/// assert!(!Portmanteau::new().test(&Var::new().lags(2).fit(&data)?)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Portmanteau {
    version: Version,
    lags: Option<usize>,
    adjusted: bool,
}

impl Default for Portmanteau {
    fn default() -> Self {
        Self { version: Version, lags: None, adjusted: true }
    }
}

impl Portmanteau {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets h, the number of autocovariances, up to 2,000.
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    /// Sets whether lag i has the small-sample weight T/(T − i).
    pub fn adjusted(mut self, adjusted: bool) -> Self {
        self.adjusted = adjusted;
        self
    }

    /// Runs the test, in O(TK²h) time.
    ///
    /// # Errors
    /// If h leaves no degrees of freedom or is not below T, or the model is a known process.
    pub fn test<'a>(&self, fit: impl Into<VarModel<'a>>) -> Result<TestResult> {
        self.test_model(fit.into())
    }

    /// Runs the test on the residuals of any fitted system, appended rows included, with K²h degrees
    /// of freedom less its [`fitted_df`](SystemResiduals::fitted_df): K²(h − p − q) for a VARMA.
    ///
    /// # Errors
    /// If h leaves no degrees of freedom or is not below the number of residuals.
    pub fn test_residuals(&self, fit: &(impl SystemResiduals + ?Sized)) -> Result<TestResult> {
        let (residuals, fitted) = (fit.system_residuals(), fit.fitted_df());
        let order = fitted.div_ceil(residuals.width().pow(2));
        Ok(self.run(residuals.matrix(), fitted, order)?.with_warnings(fit.warnings().to_vec()))
    }

    fn test_model(&self, model: VarModel<'_>) -> Result<TestResult> {
        let (estimation, process) = (model.estimator("a test")?.estimation(), model.process());
        let fitted = process.dimension() * estimation.lag_root().ncols();
        let doubt = estimation.terms.regressors.as_ref().map(|_| Warning::Unreliable {
            detail: "the degrees of freedom do not allow for outside regressors".into(),
        });
        let result = self.run(estimation.residuals(), fitted, process.lags())?;
        Ok(result.with_warnings(model.warnings().iter().cloned().chain(doubt)))
    }

    /// For a model with `fitted` coefficients of its dynamics, which reach back `order` periods.
    fn run(&self, residuals: &DMatrix<f64>, fitted: usize, order: usize) -> Result<TestResult> {
        let (rows, k) = residuals.shape();
        let default = (rows / 4).min(16).max(2 * order).clamp(1, check::MAX_LAGS);
        let lags = self.lags.unwrap_or(default.min(rows - 1));
        let least = fitted / (k * k) + 1;
        check::count("the number of lags of the test", lags, least, check::MAX_LAGS)?;
        check::min_len("the series of residuals", rows, lags + 1)?;

        let white = standardize(residuals)?;
        let term = |lag: usize| {
            let product =
                |cell| vector::dot(&column(&white, cell / k)[lag..], column(&white, cell % k));
            let squares: f64 = (0..k * k).map(|cell| product(cell).powi(2)).sum();
            squares / if self.adjusted { rows - lag } else { rows } as f64
        };
        let name = if self.adjusted { "Adjusted portmanteau test" } else { "Portmanteau test" };
        let statistic = (1..=lags).map(term).sum();
        Ok(TestResult::chi_squared(name, UNCORRELATED, statistic, k * k * lags - fitted)?
            .with_nobs(rows)
            .with_lags(lags))
    }
}

/// The Lagrange multiplier test of residual autocorrelation (Breusch 1978; Godfrey 1978).
///
/// The residuals are regressed on the model's k regressors and on h of their own lags, with zeros
/// before the sample. With Σ₀ and Σ₁ the residual covariances before and after, the statistic
/// T(K − tr Σ₀⁻¹Σ₁) is referred to χ²(hK²). It rejects too often in small samples, so the main
/// result is Rao's F form of det Σ₀ / det Σ₁ (Edgerton and Shukur 1999; Lütkepohl 2005, section
/// 4.4.4). The default is h = 4, or fewer in a short sample.
///
/// ```
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{BreuschGodfrey, Var, VarProcess};
///
/// let ar = vec![DMatrix::zeros(2, 2), dmatrix![0.6, 0.0; 0.2, 0.5]];
/// let data = VarProcess::new(ar, DMatrix::identity(2, 2))?.simulate(300, 1)?;
/// let test = BreuschGodfrey::new().lags(2).test(&Var::new().lags(1).fit(&data)?)?;
/// assert!(test.rejects(0.01));
/// assert_eq!(test.lm().df(), Some(8.0));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct BreuschGodfrey {
    version: Version,
    lags: Option<usize>,
}

impl BreuschGodfrey {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets h, the number of lagged residuals. Kh is at most 2,000.
    pub fn lags(mut self, lags: usize) -> Self {
        self.lags = Some(lags);
        self
    }

    /// Runs the test, at the cost of a fit with Kh more regressors.
    ///
    /// # Errors
    /// If h is 0, T is less than k + Kh + K, or the model is a known process.
    pub fn test<'a>(&self, fit: impl Into<VarModel<'a>>) -> Result<BreuschGodfreyTest> {
        self.test_model(fit.into())
    }

    fn test_model(&self, model: VarModel<'_>) -> Result<BreuschGodfreyTest> {
        let estimator = model.estimator("a test")?;
        let (residuals, df) =
            (estimator.estimation().residuals(), estimator.estimation().residual_df());
        let (rows, k) = residuals.shape();
        let lags = self.lags.unwrap_or((df / (3 * k)).min(MAX_STATE / k).clamp(1, 4));
        check::count("the number of lags of the test", lags, 1, MAX_STATE / k)?;
        check::min_len("the series of residuals", rows, rows - df + k * (lags + 1))?;

        let mut design = estimator.regressors();
        design.lengthen_past(lags);
        let hold = |(j, name): (usize, &String)| {
            let (residual, name) = (column(residuals, j), format!("the residual of {name}"));
            let padded = [&vec![0.0; design.first()], residual].concat();
            design.hold(&name, Role::Variable, padded, vector::max_abs(residual))
        };
        let series: Vec<_> = model.process().names().iter().enumerate().map(hold).collect();
        design.push_lags(&series, 1..=lags);
        design.push_lags(&series, 0..=0);
        let after = design.factor(k)?.residual_products(rows - df + k * lags) / rows as f64;
        let before = innovation_root(estimator.estimation().ml_covariance())?;

        let ln_ratio = (before.ln_det() - innovation_root(&after)?.ln_det()).max(0.0);
        let statistic = rows as f64 * (k as f64 - before.solve_matrix(after).trace()).max(0.0);
        let lm =
            TestResult::chi_squared("Breusch-Godfrey test", UNCORRELATED, statistic, k * k * lags)?;
        let f = rao(ln_ratio, k as f64, (k * lags) as f64, df as f64)?;
        let [f, lm] = [f, lm].map(|test| {
            test.with_nobs(rows).with_lags(lags).with_warnings(model.warnings().to_vec())
        });
        Ok(BreuschGodfreyTest { f, lm })
    }
}

/// Rao's F test that `added` regressors are zero in `k` equations which had `df` degrees of freedom.
fn rao(ln_ratio: f64, k: f64, added: f64, df: f64) -> Result<TestResult> {
    let numerator = k * added;
    let spread = k * k + added * added - 5.0;
    let power = if spread > 0.0 { ((numerator * numerator - 4.0) / spread).sqrt() } else { 1.0 };
    let denominator = (df - added - 0.5 * (k - added + 1.0)) * power - 0.5 * numerator + 1.0;
    let statistic = (ln_ratio / power).exp_m1() * denominator / numerator;
    let distribution = NullDistribution::F { numerator, denominator };
    TestResult::new(
        "Breusch-Godfrey test, F form",
        UNCORRELATED,
        statistic,
        distribution,
        Tail::Upper,
    )
}

/// The outcome of a [`BreuschGodfrey`] test. It dereferences to the F form.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct BreuschGodfreyTest {
    f: TestResult,
    lm: TestResult,
}

impl BreuschGodfreyTest {
    /// The χ² form.
    pub fn lm(&self) -> &TestResult {
        &self.lm
    }
}

impl Deref for BreuschGodfreyTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.f
    }
}

impl fmt::Display for BreuschGodfreyTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.f.clone().with_choice("LM form", in_brief(&self.lm)).fmt(f)
    }
}

/// The multivariate Jarque-Bera test that the innovations are normal (Lütkepohl 2005, section 4.5).
///
/// The residuals are centred and standardized by the Cholesky factor of their covariance, so the
/// result depends on the order of the variables. With b₃ and b₄ the third and fourth moments of a
/// component, the statistic is the sum of T(b₃²/6 + (b₄ − 3)²/24), referred to χ²(2K). The result
/// also lists the two halves of that sum.
///
/// ```
/// use lagwise::nalgebra::DMatrix;
/// use lagwise::var::{Normality, Var, VarProcess};
///
/// let normal = VarProcess::new(vec![], DMatrix::identity(2, 2))?.simulate(300, 1)?;
/// assert!(!Normality::new().test(&Var::new().fit(&normal)?)?.rejects(0.01));
/// let skewed = normal.matrix().map(f64::exp);
/// assert!(Normality::new().test(&Var::new().fit(skewed)?)?.rejects(0.01));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Normality {
    version: Version,
}

impl Normality {
    /// The test, which has no options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If the model is a known process.
    pub fn test<'a>(&self, fit: impl Into<VarModel<'a>>) -> Result<TestResult> {
        let model = fit.into();
        jarque_bera(model.estimator("a test")?.estimation().residuals().clone(), model.warnings())
    }

    /// Runs the test on the residuals of any fitted system, appended rows included.
    ///
    /// # Errors
    /// If the covariance of the residuals is singular.
    pub fn test_residuals(&self, fit: &(impl SystemResiduals + ?Sized)) -> Result<TestResult> {
        jarque_bera(fit.system_residuals().matrix().clone(), fit.warnings())
    }
}

fn jarque_bera(mut residuals: DMatrix<f64>, warnings: &[Warning]) -> Result<TestResult> {
    let (rows, k) = residuals.shape();
    residuals.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
    let white = standardize(&residuals)?;
    let part = |power: i32, expected: f64, variance: f64| {
        let moment = |j| column(&white, j).iter().map(|w| w.powi(power)).sum::<f64>() / rows as f64;
        (0..k).map(|j| (moment(j) - expected).powi(2)).sum::<f64>() * rows as f64 / variance
    };
    let test = |statistic, df| {
        TestResult::chi_squared(
            "Multivariate Jarque-Bera test",
            "the innovations are normal",
            statistic,
            df,
        )
    };
    let (skewness, kurtosis) = (part(3, 0.0, 6.0), part(4, 3.0, 24.0));
    Ok(test(skewness + kurtosis, 2 * k)?
        .with_nobs(rows)
        .with_choice("Skewness", in_brief(&test(skewness, k)?))
        .with_choice("Kurtosis", in_brief(&test(kurtosis, k)?))
        .with_warnings(warnings.to_vec()))
}

/// A test on one line.
pub(super) fn in_brief(test: &TestResult) -> String {
    let (statistic, p_value) = (number(test.statistic()), summary::p_value(test.p_value()));
    format!("{} = {statistic}, p-value {p_value}", test.distribution())
}

/// The residuals, transformed by a lower triangular matrix to have the identity as second moments.
fn standardize(residuals: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let periods = residuals.transpose();
    let root = innovation_root(&(&periods * residuals / residuals.nrows() as f64))?;
    Ok(root.whiten(periods).transpose())
}
