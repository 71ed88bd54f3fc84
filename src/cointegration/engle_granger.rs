use std::fmt;
use std::ops::Deref;

use super::mackinnon::{self, MAX_VARIABLES};
use crate::inference::summary::number;
use crate::numeric::{check, scale::Scale, vector};
use crate::stored::Version;
use crate::stored::exported;
use crate::unit_root::DickeyFuller;
use crate::var::Terms;
use crate::var::design::Role;
use crate::{Lags, Result, TestResult, Trend, Variable, Variables};

/// The two-step test of no cointegration (Engle and Granger 1987), for 2 to 6 variables.
///
/// One variable is regressed on the others and the deterministic terms. The statistic is the
/// Dickey-Fuller t-ratio of the residuals, with lagged differences but no further terms. The
/// p-value is asymptotic (MacKinnon 1994). The critical values are for the sample's size (MacKinnon
/// 2010), except with no constant. The result depends on which variable is regressed, and says
/// nothing on the number of relations: [`Johansen`](super::Johansen) has neither fault.
///
/// | option | default |
/// | --- | --- |
/// | [`dependent`](Self::dependent) | the first variable |
/// | [`trend`](Self::trend) | a constant; for series that drift, take [`Trend::Linear`] |
/// | [`lags`](Self::lags) | AIC, as for [`Adf`](crate::unit_root::Adf) |
///
/// With up to M lags it takes O(nK² + nM + M³) time.
///
/// ```
/// use lagwise::cointegration::EngleGranger;
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::VarProcess;
///
/// let process = VarProcess::new(vec![dmatrix![0.5, 1.0; 0.0, 1.0]], DMatrix::identity(2, 2))?;
/// let test = EngleGranger::new().test(process.simulate(500, 1)?)?;
/// assert!(test.rejects(0.01));
/// assert!((test.coefficients()[0] - 2.0).abs() < 0.2);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct EngleGranger {
    version: Version,
    dependent: Variable,
    trend: Trend,
    lags: Lags,
}

impl Default for EngleGranger {
    fn default() -> Self {
        Self { version: Version, dependent: 0.into(), trend: Trend::Constant, lags: Lags::aic() }
    }
}

impl EngleGranger {
    /// The test with its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the variable that is regressed on the others.
    pub fn dependent(mut self, variable: impl Into<Variable>) -> Self {
        self.dependent = variable.into();
        self
    }

    /// Sets the deterministic terms of the cointegrating regression.
    pub fn trend(mut self, trend: Trend) -> Self {
        self.trend = trend;
        self
    }

    /// Sets the number of lagged differences of the residuals, or the rule that chooses it.
    pub fn lags(mut self, lags: impl Into<Lags>) -> Self {
        self.lags = lags.into();
        self
    }

    /// Runs the test.
    ///
    /// # Errors
    /// If there are fewer than 2 variables or more than 6, a value is not finite, the sample is too
    /// short for the lags, a series is constant, or the series are linearly dependent.
    pub fn test(&self, y: impl Into<Variables>) -> Result<EngleGrangerTest> {
        self.test_data(&y.into())
    }

    fn test_data(&self, data: &Variables) -> Result<EngleGrangerTest> {
        let (n, k) = (data.nobs(), data.width());
        check::count("the number of variables", k, 2, MAX_VARIABLES)?;
        let dependent = self.dependent.find(data.names())?;
        DickeyFuller::largest_lag(n, Trend::None, self.lags)?;
        let terms = Terms { trend: self.trend, seasons: None, regressors: None };
        terms.check(data)?;

        let mut design = terms.design(0, n);
        let others = || (0..k).filter(|&j| j != dependent);
        for j in others().chain([dependent]) {
            design.push(&data.names()[j], Role::Variable, data.series(j).to_vec(), 0);
        }
        let mut coefficients: Vec<f64> = design.factor(1)?.regression().coefficients.data.into();
        // The columns are centred, so the intercept is whatever mean the slopes leave.
        let mut residuals = design.column(coefficients.len()).to_vec();
        let has_intercept = self.trend != Trend::None;
        for (j, slope) in coefficients.iter().enumerate().skip(has_intercept.into()) {
            vector::axpy(-slope, design.column(j), &mut residuals);
        }
        if has_intercept {
            residuals = Trend::Constant.remove(&residuals);
        }
        coefficients.rotate_left(terms.len());

        let scale = Scale::of(data.series(dependent));
        let fit = DickeyFuller::fit(&residuals, Trend::None, self.lags, &scale)?;
        let result = fit
            .record(mackinnon::result(fit.statistic, self.trend, k, fit.nobs)?)
            .with_choice("Dependent variable", &data.names()[dependent]);
        let names = others().map(|j| data.names()[j].clone()).chain(terms.names()).collect();
        Ok(EngleGrangerTest { result, names, coefficients, residuals })
    }
}

/// The outcome of an [`EngleGranger`] test. It dereferences to a [`TestResult`].
#[derive(Debug, Clone, PartialEq)]
pub struct EngleGrangerTest {
    result: TestResult,
    names: Vec<String>,
    coefficients: Vec<f64>,
    residuals: Vec<f64>,
}

exported!(EngleGrangerTest {
    #[serde(flatten)]
    result,
    names,
    coefficients,
    residuals,
});

impl EngleGrangerTest {
    /// The names of the coefficients: the other variables, then the intercept and the trend.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The coefficients of the cointegrating regression. The usual standard errors do not hold for
    /// them, so there are none; a [`Vecm`](super::Vecm) has valid ones.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The residuals of that regression: the departures from the long-run relation.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }
}

impl Deref for EngleGrangerTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.result
    }
}

impl fmt::Display for EngleGrangerTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = self.names.iter().zip(&self.coefficients);
        let terms: Vec<_> =
            named.map(|(name, &value)| format!("{name} {}", number(value))).collect();
        self.result.clone().with_choice("Coefficients", terms.join(", ")).fmt(f)
    }
}
