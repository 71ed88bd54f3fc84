use nalgebra::{Complex, DMatrix};

use super::coordinates::{Coordinates, Order};
use super::estimation::{Optimum, Problem};
use super::filter::ArfimaFilter;
use super::fit::ArfimaFit;
use super::options::{ArfimaEstimator, ArfimaMean};
use super::process::ArfimaProcess;
use super::regression::Regression;
use super::shape::ArfimaShape;
use crate::inference::{Controls, InverseInformation, check_names, control_methods};
use crate::model::implement;
use crate::numeric::{check, polynomial};
use crate::stored::Version;
use crate::{Criteria, Error, Estimates, Result, Variables, Warning};

/// The model φ(B)(1 − B)ᵈ(yₜ − μ − β′xₜ) = θ(B)εₜ, with −½ < d < ½, a stationary AR part and an
/// invertible MA part. The signs are those of [`ArfimaProcess`].
///
/// | option | default |
/// | --- | --- |
/// | [`estimator`](Self::estimator) | exact maximum likelihood |
/// | [`constant`](Self::constant) | yes |
/// | [`mean`](Self::mean) | the sample mean; with regressors, generalised least squares |
/// | [`regressors`](Self::regressors) | none |
/// | [`fix`](Self::fix), [`start_at`](Self::start_at) | nothing: the names are `d`, `ar1`, `ma1`, `mean` and so on |
///
/// The likelihood often has several maxima, since an AR root near 1 can stand in for d and AR and MA
/// roots can cancel. So the search starts from several places on a coarse form of Whittle's objective
/// and refines each promising result. It also starts from the fits of the lower orders, so that
/// the exact likelihood or the sum of squares is never worse than theirs. (If (p + 1)(q + 1) > 21,
/// those are the orders up to 3.) For Whittle's estimator that holds of the coarse form.
/// Maximum likelihood concentrates β out; the other estimators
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
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl Arfima {
    /// The model with `p` AR and `q` MA coefficients, up to 20 of each.
    pub fn new(p: usize, q: usize) -> Self {
        let (order, estimator) = (Order { p, q }, ArfimaEstimator::MaximumLikelihood);
        Self {
            version: Version,
            order,
            estimator,
            constant: true,
            mean: None,
            regressors: None,
            controls: Controls::default(),
        }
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

    control_methods!();

    /// Fits the model.
    ///
    /// # Errors
    /// If a value is not finite or the lengths differ; if the series is constant, is fitted exactly
    /// by the regressors, or has fewer than 2(p + q) + 7 values and one more for each regressor; if
    /// the regressors are linearly dependent, or come with [`ArfimaMean::Sample`]; if an estimator of
    /// the mean is set and there is no constant; if a fixed or starting value has an unknown name, or
    /// lies outside the stationary and invertible models.
    pub fn fit(&self, y: &[f64]) -> Result<ArfimaFit> {
        self.order.check()?;
        let regressors = self.regressors.as_ref().filter(|x| x.width() > 0);
        let mean = self.mean_method(regressors.is_some())?;
        let n = y.len();
        check::series(y, 2 * self.order.size() + 5 + regressors.map_or(0, Variables::width))?;
        let regressor_names = regressors.map_or(&[][..], Variables::names);
        if let Some(x) = regressors {
            check::same_len("the number of rows of the regressors", n, x.nobs())?;
            x.check_finite()?;
        }
        let mut names = self.order.names();
        names.extend(mean.map(|_| if regressors.is_some() { "intercept" } else { "mean" }.into()));
        names.extend_from_slice(regressor_names);
        check_names(&names, names.len())?;
        let (given, k) = (self.controls.resolve(&names)?, self.order.size());

        let (coordinates, start) =
            (Coordinates::new(self.order, given.fixed[..k].to_vec()), &given.start[..k]);
        let first = coordinates.place(&vec![0.0; k], start)?;
        let start = start.iter().any(Option::is_some).then_some(first);
        let regression = Regression::new(y, mean, regressors, &given.fixed[k..])?;
        let (errors, basis) = (regression.standardized_errors(), regression.basis());
        let problem = Problem { coordinates, start, errors, basis };
        let optimum = problem.solve(self.estimator)?;
        let shape = problem.coordinates.shape(&optimum.minimum.x);
        let (coefficients, spread) = regression.finish(&problem, &shape, &given.fixed[k..])?;

        let (level, slopes) = coefficients.split_at(usize::from(mean.is_some()));
        let level = level.first().copied().unwrap_or(0.0);
        let process = ArfimaProcess { shape: shape.clone(), mean: level, variance: 1.0 };
        let mut filter = ArfimaFilter::empty(process, regressor_names.to_vec(), slopes.to_vec())?
            .concentrated(y, regressors)?;
        let mut warnings = warnings(&problem.coordinates, &optimum, n);
        let spread = spread * filter.process().variance();
        let covariance = covariance(&problem.coordinates, &optimum, spread, &mut warnings);
        let values = [shape.values(), coefficients].concat();
        let estimates = Estimates::new(names, &values, Some(covariance)).with_fixed(&given);
        filter.state.warnings = warnings;
        let parameters = estimates.len() + 1 - given.fixed_count();
        let criteria = Criteria::new(filter.log_likelihood(), parameters, n);
        let mean_method = mean.filter(|_| given.fixed[k].is_none());
        Ok(ArfimaFit { estimator: self.estimator, mean_method, estimates, criteria, filter })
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
}

implement!(Arfima: Specification<[f64]> => ArfimaFit);

/// The block of the shape, and then that of the regression. A Gaussian likelihood has no information
/// between the two.
fn covariance(
    coordinates: &Coordinates,
    Optimum { minimum, information, .. }: &Optimum,
    regression: DMatrix<f64>,
    warnings: &mut Vec<Warning>,
) -> DMatrix<f64> {
    let (k, x) = (coordinates.order.size(), &minimum.x);
    let own = InverseInformation::new(information, &|i| coordinates.is_interior(x, i))
        .mapped(&coordinates.jacobian(x))
        .covariance(&coordinates.order.names(), warnings);
    let mut whole = own.resize(k + regression.nrows(), k + regression.nrows(), 0.0);
    whole.view_mut((k, k), regression.shape()).copy_from(&regression);
    whole
}

fn warnings(coordinates: &Coordinates, optimum: &Optimum, nobs: usize) -> Vec<Warning> {
    let Optimum { minimum, rival, .. } = optimum;
    let mut warnings = coordinates.boundary_warnings(&minimum.x, nobs);
    warnings.extend(Warning::unless_converged(minimum));
    if let Some(d) = rival {
        let detail = format!("another maximum, at d = {d:.2}, is nearly as high");
        warnings.push(Warning::NotIdentified { detail });
    }
    let is_estimated = (1..minimum.x.len()).any(|i| !coordinates.is_fixed(i));
    if is_estimated && roots_cancel(&coordinates.shape(&minimum.x), nobs) {
        let detail = "an AR root and an MA root nearly cancel; try lower orders".into();
        warnings.push(Warning::NotIdentified { detail });
    }
    warnings
}

fn roots_cancel(shape: &ArfimaShape, nobs: usize) -> bool {
    let [ar, ma] = [shape.ar_polynomial(), shape.ma_polynomial()]
        .map(|lags| polynomial::inverse_roots(&lags).unwrap_or_default());
    // A common factor adds a likelihood ratio of about n |a − b|² / (1 − |a|²).
    let cancel = |a: &Complex<f64>| {
        ma.iter().any(|b| nobs as f64 * (a - b).norm_sqr() < 10.0 * (1.0 - a.norm_sqr()))
    };
    ar.iter().any(cancel)
}
