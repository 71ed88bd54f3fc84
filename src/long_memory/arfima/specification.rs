use nalgebra::{Complex, DMatrix};

use super::estimation::{Optimum, Problem};
use super::filter::ArfimaFilter;
use super::fit::ArfimaFit;
use super::options::{ArfimaEstimator, ArfimaMean};
use super::process::ArfimaProcess;
use super::search::Order;
use super::shape::ArfimaShape;
use crate::inference::{InverseInformation, check_names};
use crate::model::implement;
use crate::numeric::least_squares::Qr;
use crate::numeric::{check, polynomial, scale::Scale, vector};
use crate::regression::Ols;
use crate::stored::Version;
use crate::{Criteria, Error, Estimates, Result, Trend, Variables, Warning};

/// The model φ(B)(1 − B)ᵈ(yₜ − μ − β′xₜ) = θ(B)εₜ, with −½ < d < ½, a stationary AR part and an
/// invertible MA part. The signs are those of [`ArfimaProcess`].
///
/// | option | default |
/// | --- | --- |
/// | [`estimator`](Self::estimator) | exact maximum likelihood |
/// | [`constant`](Self::constant) | yes |
/// | [`mean`](Self::mean) | the sample mean; with regressors, generalised least squares |
/// | [`regressors`](Self::regressors) | none |
///
/// The likelihood often has several maxima, since an AR root near 1 can stand in for d and AR and MA
/// roots can cancel. So the search starts from several places on a coarse form of Whittle's objective
/// and refines each promising result. Maximum likelihood concentrates β out; the other estimators
/// alternate with generalised least squares. Whichever found the estimates, the variance, residuals
/// and log-likelihood are the exact ones at those estimates, so criteria compare across estimators.
///
/// Standard errors of d, φ and θ come from the curvature of the estimator's objective. Those of μ and
/// β are exact given the other parameters. An unknown mean biases d downward in short samples, and
/// more so with an AR part. If d ends at ½ the fit warns: difference the series, and add 1 to d.
///
/// One evaluation of the exact likelihood takes O(rn log n + r²n) time and O(rn) memory for
/// r = max(p, q, 1), and one of Whittle's takes O(r²n).
///
/// ```
/// use lagwise::long_memory::{Arfima, ArfimaProcess};
///
/// let y = ArfimaProcess::new(0.3)?.with_ma(&[0.4])?.simulate(2000, 1)?;
/// let fit = Arfima::new(0, 1).fit(&y)?;
/// assert!(fit.estimates().named("d")?.interval(0.99)?.contains(0.3));
/// assert!((fit.ma()[0] - 0.4).abs() < 0.1);
/// assert_eq!(fit.forecast(10)?.horizon(), 10);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Arfima {
    version: Version,
    order: Order,
    estimator: ArfimaEstimator,
    constant: bool,
    mean: Option<ArfimaMean>,
    regressors: Option<Variables>,
}

impl Arfima {
    /// The model with `p` AR and `q` MA coefficients, up to 20 of each.
    pub fn new(p: usize, q: usize) -> Self {
        let (order, estimator) = (Order { p, q }, ArfimaEstimator::MaximumLikelihood);
        Self { version: Version, order, estimator, constant: true, mean: None, regressors: None }
    }

    /// Sets the estimator.
    pub fn estimator(mut self, estimator: ArfimaEstimator) -> Self {
        self.estimator = estimator;
        self
    }

    /// Sets whether μ is estimated. If not, it is zero.
    pub fn constant(mut self, constant: bool) -> Self {
        self.constant = constant;
        self
    }

    /// Sets how μ is estimated.
    pub fn mean(mut self, mean: ArfimaMean) -> Self {
        self.mean = Some(mean);
        self
    }

    /// Sets the regressors, one row a period, without a constant.
    pub fn regressors(mut self, regressors: impl Into<Variables>) -> Self {
        self.regressors = Some(regressors.into().into_regressors());
        self
    }

    /// Fits the model.
    ///
    /// # Errors
    /// If a value is not finite or the lengths differ; if the series is constant, is fitted exactly
    /// by the regressors, or has fewer than 2(p + q) + 7 values and one more for each regressor; if
    /// the regressors are linearly dependent, or come with [`ArfimaMean::Sample`]; if an estimator of
    /// the mean is set and there is no constant.
    pub fn fit(&self, y: &[f64]) -> Result<ArfimaFit> {
        self.order.check()?;
        let regressors = self.regressors.as_ref().filter(|x| x.width() > 0);
        let mean = self.mean_method(regressors.is_some())?;
        let n = y.len();
        check::series(y, 2 * self.order.size() + 5 + regressors.map_or(0, Variables::width))?;
        let regression = Regression::new(y, mean, regressors)?;
        let Regression { mut coefficients, errors, design } = regression;
        let unit = (vector::sum_squares(&errors) / n as f64).sqrt();
        let problem = Problem {
            order: self.order,
            errors: errors.iter().map(|error| error / unit).collect(),
            basis: design.as_ref().map_or_else(|| DMatrix::zeros(n, 0), Qr::basis),
        };
        let optimum = problem.solve(self.estimator)?;
        let shape = self.order.shape(&optimum.minimum.x);

        // The covariance of the mean and the coefficients, over the innovation variance.
        let spread = match &design {
            Some(design) => refine(&problem, &shape, design, unit, &mut coefficients)?,
            None if !self.constant => DMatrix::zeros(0, 0),
            None => DMatrix::from_element(1, 1, variance_of_mean(&shape, n)?),
        };
        let has_mean = self.constant;
        let slopes = coefficients[usize::from(has_mean)..].to_vec();
        let level = if has_mean { coefficients[0] } else { 0.0 };
        let process = ArfimaProcess { shape: shape.clone(), mean: level, variance: 1.0 };
        let regressor_names = regressors.map_or(&[][..], Variables::names);
        let mut filter = ArfimaFilter::empty(process, regressor_names.to_vec(), slopes)?
            .concentrated(y, regressors)?;

        let mut names = shape.names();
        names.extend(
            has_mean.then(|| if regressors.is_some() { "intercept" } else { "mean" }.into()),
        );
        names.extend_from_slice(regressor_names);
        check_names(&names, names.len())?;
        let mut warnings = self.warnings(&optimum, &shape, n)?;
        let covariance =
            self.covariance(&optimum, spread * filter.process().variance(), &mut warnings);
        let estimates =
            Estimates::new(names, &[shape.values(), coefficients].concat(), Some(covariance));
        filter.state.warnings = warnings;
        let criteria = Criteria::new(filter.log_likelihood(), estimates.len() + 1, n);
        Ok(ArfimaFit { estimator: self.estimator, mean_method: mean, estimates, criteria, filter })
    }

    fn mean_method(&self, has_regressors: bool) -> Result<Option<ArfimaMean>> {
        let refuse =
            |mean, expected| Err(Error::invalid("the estimator of the mean", mean, expected));
        match self.mean {
            Some(mean) if !self.constant => refuse(mean, "unset in a model with no constant"),
            Some(mean @ ArfimaMean::Sample) if has_regressors => {
                refuse(mean, "joint with regressors")
            }
            Some(mean) => Ok(Some(mean)),
            None if has_regressors => Ok(self.constant.then_some(ArfimaMean::Joint)),
            None => Ok(self.constant.then_some(ArfimaMean::Sample)),
        }
    }

    /// The block of the shape, and then that of the regression. A Gaussian likelihood has no
    /// information between the two.
    fn covariance(
        &self,
        Optimum { minimum, information, .. }: &Optimum,
        regression: DMatrix<f64>,
        warnings: &mut Vec<Warning>,
    ) -> DMatrix<f64> {
        let (k, interior) = (self.order.size(), Order::interior(&minimum.x));
        let jacobian = self.order.jacobian(&minimum.x);
        let own = InverseInformation::new(information, &|i| interior[i])
            .mapped(&jacobian)
            .covariance(&self.order.shape(&minimum.x).names(), warnings);
        let size = k + regression.nrows();
        DMatrix::from_fn(size, size, |i, j| match (i < k, j < k) {
            (true, true) => own[(i, j)],
            (false, false) => regression[(i - k, j - k)],
            _ => 0.0,
        })
    }

    fn warnings(
        &self,
        Optimum { minimum, rival, .. }: &Optimum,
        shape: &ArfimaShape,
        nobs: usize,
    ) -> Result<Vec<Warning>> {
        let mut warnings = self.order.boundary_warnings(&minimum.x, nobs);
        if !minimum.converged {
            warnings.push(Warning::NotConverged { iterations: minimum.iterations });
        }
        if let Some(d) = rival {
            let detail = format!("another maximum, at d = {d:.2}, is nearly as high");
            warnings.push(Warning::NotIdentified { detail });
        }
        let ar = polynomial::inverse_roots(&shape.ar_polynomial())?;
        let ma = polynomial::inverse_roots(&shape.ma_polynomial())?;
        // A common factor adds a likelihood ratio of about n |a − b|² / (1 − |a|²).
        let cancel = |a: &Complex<f64>| {
            ma.iter().any(|b| nobs as f64 * (a - b).norm_sqr() < 10.0 * (1.0 - a.norm_sqr()))
        };
        if ar.iter().any(cancel) {
            let detail = "an AR root and an MA root nearly cancel; try lower orders".into();
            warnings.push(Warning::NotIdentified { detail });
        }
        Ok(warnings)
    }
}

implement!(Arfima: Specification<[f64]> => ArfimaFit);

/// The least-squares fit from which the search starts.
struct Regression {
    /// The mean or intercept, if there is one, and then the slopes.
    coefficients: Vec<f64>,
    errors: Vec<f64>,
    /// The factored design, unless the coefficients are final.
    design: Option<Qr>,
}

impl Regression {
    fn new(y: &[f64], mean: Option<ArfimaMean>, regressors: Option<&Variables>) -> Result<Self> {
        let scale = Scale::varying("the series", y)?;
        let trend = match (mean, regressors) {
            (Some(ArfimaMean::Sample), _) => {
                let (coefficients, errors) = (vec![scale.mean], scale.centre(y));
                return Ok(Self { coefficients, errors, design: None });
            }
            (None, None) => {
                return Ok(Self { coefficients: Vec::new(), errors: y.to_vec(), design: None });
            }
            (None, Some(_)) => Trend::None,
            (Some(ArfimaMean::Joint), _) => Trend::Constant,
        };
        let fit = regressors.into_iter().fold(Ols::new().trend(trend), Ols::regressors).fit(y)?;
        let mut values = trend.columns(y.len()).concat();
        values.extend(regressors.iter().flat_map(|x| x.matrix().as_slice()));
        let estimates = fit.estimates();
        let design = Qr::new(DMatrix::from_vec(y.len(), estimates.len(), values))
            .map_err(|dependent| dependent.named(|j| estimates[j].name().into()))?;
        let errors = fit.residuals().to_vec();
        Ok(Self { coefficients: estimates.values(), errors, design: Some(design) })
    }
}

/// Moves the coefficients from least squares to generalised least squares, and returns (X′G⁻¹X)⁻¹.
fn refine(
    problem: &Problem,
    shape: &ArfimaShape,
    design: &Qr,
    unit: f64,
    coefficients: &mut [f64],
) -> Result<DMatrix<f64>> {
    let mut gls = problem.gls(shape)?;
    // With X = QR, coefficients on Q become those on X through R⁻¹.
    design.gram().backward(&mut gls.coefficients);
    vector::axpy(unit, &gls.coefficients, coefficients);
    let mut spread = gls.design.gram().inverse();
    for _ in 0..2 {
        let columns = spread.as_mut_slice().chunks_exact_mut(coefficients.len());
        columns.for_each(|column| design.gram().backward(column));
        spread.transpose_mut();
    }
    Ok(spread)
}

/// The variance of the mean of `n` values, for a unit innovation variance.
fn variance_of_mean(shape: &ArfimaShape, n: usize) -> Result<f64> {
    let gamma = shape.autocovariances(n)?;
    let pairs: Vec<f64> = (0..n).map(|lag| (n - lag) as f64).collect();
    Ok((2.0 * vector::dot(&pairs, &gamma) - n as f64 * gamma[0]) / (n as f64).powi(2))
}
