use std::f64::consts::TAU;
use std::fmt;

use nalgebra::DMatrix;

use super::estimate::no_sampling_error;
use super::{HosoyaMeasures, MeasureEstimate, Quantity};
use crate::inference::distribution::chi_squared_quantile;
use crate::inference::summary::{Summary, number};
use crate::numeric::{check, cholesky::Cholesky, vector};
use crate::{Error, Result, TestResult, Warning};

/// Several measures with their joint covariance (Hosoya, section 9).
///
/// Its tests and regions hold where every one of the measures is truly positive.
///
/// ```
/// use lagwise::causality::{Band, Hosoya, Measure};
/// use lagwise::nalgebra::{self, DMatrix, dmatrix};
/// use lagwise::var::{Var, VarProcess};
///
/// let process = VarProcess::new(vec![dmatrix![0.8, 0.0; 0.4, 0.2]], DMatrix::identity(2, 2))?;
/// let fit = Var::new().lags(1).fit(process.simulate(500, 1)?)?;
/// let link = Hosoya::new().cause("y1").effect("y2").measure(&fit)?;
///
/// let bands = [Band::periods(8.0, f64::INFINITY), Band::periods(2.0, 8.0)];
/// let long_and_short = link.joint(&bands.map(|band| Measure::OneWay.mean(band)))?;
/// assert!(long_and_short.equality_test()?.rejects(0.01));
/// assert!(long_and_short.ellipse(0.95, 64)?.iter().all(|[long, short]| long > short));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct JointMeasures {
    estimates: Vec<MeasureEstimate>,
    covariance: DMatrix<f64>,
    nobs: usize,
    warnings: Vec<Warning>,
}

impl HosoyaMeasures {
    /// Estimates up to 1,000 quantities together.
    ///
    /// # Errors
    /// As for [`estimate`](Self::estimate), and if there are no standard errors.
    pub fn joint(&self, quantities: &[Quantity]) -> Result<JointMeasures> {
        let nobs = self.inference.as_ref().ok_or_else(no_sampling_error)?.nobs;
        let count = quantities.len();
        check::count("the number of quantities", count, 1, 1_000)?;
        let found = quantities.iter().map(|&q| self.linearize(q)).collect::<Result<Vec<_>>>()?;
        let product = |i: usize, j: usize| vector::dot(&found[i].loadings, &found[j].loadings);
        let estimates = quantities.iter().zip(&found).map(|(&q, x)| self.describe(q, x)).collect();
        Ok(JointMeasures {
            estimates,
            covariance: DMatrix::from_fn(count, count, product),
            nobs,
            warnings: self.warnings.clone(),
        })
    }
}

impl JointMeasures {
    /// The estimates, in the order asked for.
    pub fn estimates(&self) -> &[MeasureEstimate] {
        &self.estimates
    }

    /// Their covariance by the delta method.
    pub fn covariance(&self) -> &DMatrix<f64> {
        &self.covariance
    }

    /// Reasons to read the measures with care. The tests repeat them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The Wald test that the measures have these positive `values`, with a degree of freedom each.
    /// The values that it does not reject form the confidence ellipsoid.
    ///
    /// Hosoya also applies it to the value 0. But the gradient vanishes there, the statistic is not
    /// χ², and it hardly ever rejects. So 0 is refused: use [`HosoyaMeasures::zero_test`].
    ///
    /// # Errors
    /// If there is not one positive value for each measure, or the measures are linearly dependent.
    pub fn wald_test(&self, values: &[f64]) -> Result<TestResult> {
        check::same_len("the number of values", self.estimates.len(), values.len())?;
        check::finite("the values", values)?;
        if let Some(value) = values.iter().find(|&&value| value <= 0.0) {
            let expected = "positive; zero_test is the test that a measure is zero";
            return Err(Error::invalid("a value under test", value, expected));
        }
        let pairs = || self.estimates.iter().zip(values);
        let gaps: Vec<f64> = pairs().map(|(estimate, value)| estimate.value - value).collect();
        let null: Vec<_> = pairs().map(|(e, &x)| format!("{} = {}", e.name, number(x))).collect();
        self.test(null.join("; "), &gaps, &self.covariance)
    }

    /// The Wald test that the measures are all equal, and positive.
    ///
    /// # Errors
    /// If there are fewer than two, or their differences are linearly dependent.
    pub fn equality_test(&self) -> Result<TestResult> {
        check::count("the number of quantities", self.estimates.len(), 2, usize::MAX)?;
        let (first, rest, c) = (&self.estimates[0], &self.estimates[1..], &self.covariance);
        let gaps: Vec<f64> = rest.iter().map(|estimate| estimate.value - first.value).collect();
        let covariance = DMatrix::from_fn(gaps.len(), gaps.len(), |i, j| {
            c[(i + 1, j + 1)] - c[(i + 1, 0)] - c[(0, j + 1)] + c[(0, 0)]
        });
        let names: Vec<&str> = self.estimates.iter().map(MeasureEstimate::name).collect();
        self.test(names.join(" = "), &gaps, &covariance)
    }

    /// That many `points` round the confidence ellipse of two measures (Hosoya's equation 9.6).
    ///
    /// # Errors
    /// If there are not exactly two measures or they are linearly dependent, `level` is not between
    /// 0 and 1, or `points` is not from 3 to 100,000.
    pub fn ellipse(&self, level: f64, points: usize) -> Result<Vec<[f64; 2]>> {
        check::same_len("the number of quantities in an ellipse", 2, self.estimates.len())?;
        check::level(level)?;
        check::count("the number of points", points, 3, 100_000)?;
        let axes = independent(&self.covariance)?.lower() * chi_squared_quantile(level, 2.0).sqrt();
        let point = |step: usize| {
            let (sin, cos) = (TAU * step as f64 / points as f64).sin_cos();
            [0, 1].map(|i| self.estimates[i].value + axes[(i, 0)] * cos + axes[(i, 1)] * sin)
        };
        Ok((0..points).map(point).collect())
    }

    fn test(&self, null: String, gaps: &[f64], covariance: &DMatrix<f64>) -> Result<TestResult> {
        let statistic = independent(covariance)?.quadratic_form(gaps);
        let name = "Wald test on positive causal measures";
        Ok(TestResult::chi_squared(name, null, statistic, gaps.len())?
            .with_nobs(self.nobs)
            .with_warnings(self.warnings.iter().cloned()))
    }
}

fn independent(covariance: &DMatrix<f64>) -> Result<Cholesky> {
    Cholesky::with_tolerance(covariance, 1e-10).ok_or_else(|| {
        Error::invalid("the set of quantities", "redundant in this model", "linearly independent")
    })
}

impl fmt::Display for JointMeasures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |estimate: &MeasureEstimate| {
            let interval = estimate.interval(0.95).map_or("-".into(), |ends| format!("{ends:.4}"));
            let std_error = estimate.std_error.map_or("-".into(), number);
            vec![estimate.name.clone(), number(estimate.value), std_error, interval]
        };
        let header = ["", "measure", "std. error", "95% interval"];
        Summary::untitled()
            .table(&header, self.estimates.iter().map(row))
            .warnings(&self.warnings)
            .fmt(f)
    }
}
