use std::fmt;
use std::ops::Deref;

use nalgebra::DMatrix;

use super::Deterministic;
use super::limit::{self, MAX_TRENDS, Statistic};
use super::system::{Options, System, option_methods};
use crate::inference::summary::{self, Summary, number};
use crate::numeric::check;
use crate::stored::Version;
use crate::var::LagSelection;
use crate::{Result, TestResult, Variables, Warning};

/// The likelihood-ratio tests of the cointegrating rank (Johansen 1988, 1991), for up to 64 series.
///
/// Let λ₁ ≥ … ≥ λ_K be the squared canonical correlations between Δyₜ and yₜ₋₁ (with any restricted
/// term), given the other regressors of the [`Vecm`](super::Vecm). The null hypothesis of rank r is
/// tested against rank K by the trace −T Σ_{i>r} ln(1 − λᵢ), and against rank r + 1 by the maximum
/// eigenvalue −T ln(1 − λᵣ₊₁).
///
/// P-values and critical values are asymptotic, from a simulation of the limits. Beyond 0.001 the
/// tail is extrapolated, and gives the order of magnitude. The tests reject too often unless T is
/// several times K²p, and the result warns where it is under 2K²p.
///
/// | option | default |
/// | --- | --- |
/// | [`lags`](Self::lags) | AIC on the VAR in levels, as for [`Var`](crate::var::Var) |
/// | [`deterministic`](Self::deterministic) | an unrestricted constant, which **assumes a drift**: see [`Deterministic`] |
/// | [`seasons`](Self::seasons), [`regressors`](Self::regressors) | none |
///
/// It takes O(nK²p + K³p³) time and O(nK + K²p²) memory.
///
/// ```
/// use lagwise::cointegration::{Deterministic, Johansen};
/// use lagwise::nalgebra::DMatrix;
/// use lagwise::var::VarProcess;
///
/// let walks = VarProcess::new(vec![DMatrix::identity(3, 3)], DMatrix::identity(3, 3))?;
/// let johansen = Johansen::new().lags(1).deterministic(Deterministic::RestrictedConstant);
/// let test = johansen.test(walks.simulate(500, 1)?)?;
/// assert_eq!(test.rank(0.01)?, 0);
/// assert!(test.trace()[0].statistic() > test.max_eigenvalue()[0].statistic());
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Johansen {
    version: Version,
    options: Options,
}

impl Johansen {
    /// The tests with their defaults.
    pub fn new() -> Self {
        Self::default()
    }

    option_methods!();

    /// Runs the tests of every rank from 0 to K − 1.
    ///
    /// # Errors
    /// If there are more than 64 series, a value is not finite, the sample is too short for the VAR
    /// in levels, a series is constant or fitted exactly, or columns are linearly dependent.
    pub fn test(&self, y: impl Into<Variables>) -> Result<JohansenTest> {
        self.test_data(&y.into())
    }

    fn test_data(&self, data: &Variables) -> Result<JohansenTest> {
        let k = data.width();
        check::at_most("the number of variables", k, MAX_TRENDS)?;
        let (system, lag_selection) = self.options.resolve(data)?;
        let moments = system.moments(data)?;
        let solution = moments.solve()?;
        let (nobs, case) = (data.nobs() - system.lags, system.deterministic);
        let warnings = warnings(&system, k, nobs);

        let tests = |statistic: Statistic| {
            let test = |rank: usize| {
                let end = if statistic == Statistic::Trace { k } else { rank + 1 };
                let value = nobs as f64 * solution.gains[rank..end].iter().sum::<f64>();
                Ok(limit::test(statistic, case, k - rank, rank, value)?
                    .with_nobs(nobs)
                    .with_lags(system.lags)
                    .with_choice("Deterministic terms", case)
                    .with_warnings(warnings.iter().cloned()))
            };
            (0..k).map(test).collect::<Result<Vec<_>>>()
        };
        let (trace, max_eigenvalue) = (tests(Statistic::Trace)?, tests(Statistic::MaxEigenvalue)?);
        let mut eigenvectors = moments.uncentre(solution.vectors);
        for mut vector in eigenvectors.column_iter_mut() {
            vector *= (nobs as f64).sqrt().copysign(vector[0]);
        }
        Ok(JohansenTest {
            trace,
            max_eigenvalue,
            eigenvalues: solution.eigenvalues,
            eigenvectors,
            names: system.level_names(data.names()),
            nobs,
            lags: system.lags,
            lag_selection,
            deterministic: case,
            seasons: system.terms.seasons,
        })
    }
}

fn warnings(system: &System, k: usize, nobs: usize) -> Vec<Warning> {
    let mut details = Vec::new();
    if nobs < 2 * k * k * system.lags {
        details.push(format!(
            "{nobs} rows are few for {k} series and order {}, so the tests tend to overstate the rank",
            system.lags
        ));
    }
    if system.terms.regressors.is_some() {
        details.push(
            "the p-values allow for dummies of single periods, but not for steps or other \
             regressors whose sums wander"
                .into(),
        );
    }
    details.into_iter().map(|detail| Warning::Unreliable { detail }).collect()
}

/// The outcome of [`Johansen`]'s tests. It dereferences to the trace test of no cointegration.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct JohansenTest {
    trace: Vec<TestResult>,
    max_eigenvalue: Vec<TestResult>,
    eigenvalues: Vec<f64>,
    eigenvectors: DMatrix<f64>,
    names: Vec<String>,
    nobs: usize,
    lags: usize,
    lag_selection: Option<LagSelection>,
    deterministic: Deterministic,
    seasons: Option<usize>,
}

impl JohansenTest {
    /// The trace tests, indexed by the rank under the null hypothesis.
    pub fn trace(&self) -> &[TestResult] {
        &self.trace
    }

    /// The maximum-eigenvalue tests, indexed by the rank under the null hypothesis.
    pub fn max_eigenvalue(&self) -> &[TestResult] {
        &self.max_eigenvalue
    }

    /// The lowest rank that the trace test does not reject at `significance`, or K if it rejects all.
    ///
    /// # Errors
    /// If `significance` is not between 0 and 1.
    pub fn rank(&self, significance: f64) -> Result<usize> {
        check::between("the significance level", significance, 0.0, 1.0)?;
        Ok(first_accepted(&self.trace, significance))
    }

    /// As [`rank`](Self::rank), by the maximum-eigenvalue tests.
    ///
    /// # Errors
    /// If `significance` is not between 0 and 1.
    pub fn rank_by_max_eigenvalue(&self, significance: f64) -> Result<usize> {
        check::between("the significance level", significance, 0.0, 1.0)?;
        Ok(first_accepted(&self.max_eigenvalue, significance))
    }

    /// λ₁ ≥ … ≥ λ_K.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// A column for each eigenvalue, of which the first r span the relations at rank r. They are
    /// scaled so that V′S₁₁V = I, with a positive first row.
    pub fn eigenvectors(&self) -> &DMatrix<f64> {
        &self.eigenvectors
    }

    /// The names of the rows of the eigenvectors: the variables, then any restricted term.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// T, the rows of the data less the first p.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// p, the order of the VAR in levels.
    pub fn lags(&self) -> usize {
        self.lags
    }

    /// The comparison behind the order, if a criterion chose it.
    pub fn lag_selection(&self) -> Option<&LagSelection> {
        self.lag_selection.as_ref()
    }

    /// The constant and the trend.
    pub fn deterministic(&self) -> Deterministic {
        self.deterministic
    }
}

fn first_accepted(tests: &[TestResult], significance: f64) -> usize {
    tests.iter().take_while(|test| test.rejects(significance)).count()
}

impl Deref for JohansenTest {
    type Target = TestResult;

    fn deref(&self) -> &TestResult {
        &self.trace[0]
    }
}

impl fmt::Display for JohansenTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = |test: &TestResult| {
            let critical =
                test.critical_values().map_or("-".into(), |at| format!("{:.2}", at.five_percent));
            [format!("{:.2}", test.statistic()), critical, summary::p_value(test.p_value())]
        };
        let row = |rank: usize| {
            let first = [rank.to_string(), number(self.eigenvalues[rank])];
            [&first[..], &cells(&self.trace[rank]), &cells(&self.max_eigenvalue[rank])].concat()
        };
        let header = [
            "rank",
            "eigenvalue",
            "trace",
            "5% point",
            "p-value",
            "maximum",
            "5% point",
            "p-value",
        ];
        let [trace, maximum] =
            [&self.trace, &self.max_eigenvalue].map(|tests| first_accepted(tests, 0.05));
        let mut summary = Summary::new("Johansen tests of the cointegrating rank")
            .field("Observations", self.nobs)
            .field("Lags in levels", self.lags)
            .field("Lag rule", LagSelection::describe(self.lag_selection()))
            .field("Deterministic terms", self.deterministic)
            .optional_field("Seasons", self.seasons)
            .table(&header, (0..self.trace.len()).map(row))
            .line(format!(
                "At 5% the rank is {trace} by the trace and {maximum} by the maximum eigenvalue."
            ));
        if self.deterministic.assumes_drift() {
            let shape =
                if self.deterministic == Deterministic::Trend { "quadratic" } else { "linear" };
            summary = summary.line(format!(
                "The p-values assume {shape} trends in the series, and are too small without them."
            ));
        }
        summary.warnings(self.warnings()).fmt(f)
    }
}
