use std::fmt;

use super::coordinates::Coordinates;
use super::estimation::Starts;
use super::likelihood::Likelihood;
use super::sample::{self, Sample};
use super::{ArimaFit, ArimaOrder};
use crate::inference::{Controls, check_names, control_methods};
use crate::model::implement;
use crate::numeric::{check, polynomial, vector};
use crate::stored::Version;
use crate::{Result, Variables};

/// The most ARMA coefficients that can be estimated.
pub(super) const MAX_COEFFICIENTS: usize = 100;

/// What [`Arima`] optimises.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ArimaEstimator {
    /// The exact Gaussian likelihood of the differenced series.
    #[default]
    MaximumLikelihood,
    /// The sum of squared errors, with the first p + sP differenced values taken as given and their
    /// errors, and all earlier ones, as 0. The likelihood, the residuals and the forecasts of the fit
    /// are conditional in the same way, so its criteria compare only at equal p + sP. It takes no
    /// missing values.
    ConditionalSumOfSquares,
}

impl fmt::Display for ArimaEstimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MaximumLikelihood => "exact maximum likelihood",
            Self::ConditionalSumOfSquares => "conditional sum of squares",
        })
    }
}

/// A regression with seasonal ARIMA errors (Box and Jenkins 1970).
///
/// ```text
/// wₜ = (1 − B)ᵈ (1 − Bˢ)ᴰ (yₜ − xₜ′β)
/// φ(B) Φ(Bˢ) (wₜ − μ) = θ(B) Θ(Bˢ) εₜ,    εₜ independent N(0, σ²)
/// ```
///
/// The signs are φ(B) = 1 − φ₁B − … and θ(B) = 1 + θ₁B + …, and likewise for Φ and Θ. The estimated AR
/// parts are stationary, and the MA parts invertible or on the boundary of that.
///
/// | option | default |
/// | --- | --- |
/// | [`seasonal`](Self::seasonal) | none |
/// | [`constant`](Self::constant) | μ is estimated only if nothing is differenced |
/// | [`regressors`](Self::regressors) | none |
/// | [`estimator`](Self::estimator) | exact maximum likelihood |
/// | [`fix`](Self::fix) | every coefficient is estimated |
/// | [`start_at`](Self::start_at), [`start_from`](Self::start_from) | the search below |
///
/// # Fixed coefficients and starting values
///
/// Coefficients fixed at 0 give a subset model. The variance is always estimated. With some of an MA
/// part fixed, the likelihood may have no invertible maximum, and the fit then warns of a root inside
/// the unit circle. If any ARMA coefficient has a starting value, the others start at 0. The constant
/// and the regression are solved for, so their starting values have no effect.
///
/// ```
/// use lagwise::arima::{Arima, ArmaProcess};
///
/// let y = ArmaProcess::new(&[0.5, 0.0, 0.0, 0.3], &[])?.simulate(1000, 1)?;
/// let subset = Arima::new(4, 0, 0).fix("ar2", 0.0).fix("ar3", 0.0).fit(&y)?;
/// assert!(subset.estimates().named("ar4")?.interval(0.99)?.contains(0.3));
/// assert_eq!(subset.criteria().parameters(), 4);
/// # Ok::<(), lagwise::Error>(())
/// ```
///
/// # Method
///
/// The likelihood is exact: there is no large prior variance, and the filter turns to its steady
/// state only when that is reached to rounding. NaN in the series is a missing value, which keeps its
/// place in time and is integrated out; the likelihood is then that of the observed values given the
/// first d + sD of them.
///
/// The search starts from Hannan and Rissanen's (1982) estimate. A model with an MA part can have
/// several maxima, so unless the first is sharp and leaves white residuals, further searches start
/// from common factors of the AR and MA parts, from white noise, and near the unit circle; then from
/// the fits of the smaller orders, so that the result is not below them; and, the more maxima these
/// have shown, from up to 16 scattered points. With over 6 ARMA coefficients, or where n·r times the
/// number of smaller orders exceeds 10⁵, only the next smaller orders are fitted. A refit by
/// [`start_from`](Self::start_from) skips all this. Standard errors come from the Hessian of the log-likelihood.
///
/// With r the longest lag, one evaluation takes O(n·r + r²) time and O(n) memory by the Chandrasekhar
/// recursions (Mélard 1984). A few missing values are additive outliers on the same recursions, with
/// the determinant that keeps the likelihood exact: ten of them cost two to four times the time of
/// complete data. Many, or a long run of them, go through a banded factorisation, in
/// O(n·(r + d + sD)²) time whatever their number, or through a square-root filter where that would
/// lose accuracy or take too much memory. The gradient is analytic in every case.
///
/// The limits are 100 ARMA coefficients, lags of 2,000, 10 differences of each kind, 2,000 regressors,
/// and r + d + sD up to 1,000 if over 1,000 values are missing.
///
/// The prediction variances carry a relative error of about 10⁻¹⁶ times the variance of the AR part in
/// units of σ². That ratio may be at most 10¹², so a series with two or more unit roots has to be
/// differenced, and not left to the AR part.
///
/// ```
/// use lagwise::arima::{Arima, ArimaProcess};
///
/// let airline = ArimaProcess::new(&[], 1, &[-0.4])?.with_seasonal(&[], 1, &[-0.6], 12)?;
/// let y = airline.simulate(600, 1)?;
///
/// let fit = Arima::new(0, 1, 1).seasonal(0, 1, 1, 12).fit(&y)?;
/// assert!(fit.estimates().named("sma1")?.interval(0.99)?.contains(-0.6));
/// assert_eq!(fit.forecast(12)?.interval(0.95)?.len(), 12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Arima {
    version: Version,
    order: ArimaOrder,
    constant: Option<bool>,
    regressors: Option<Variables>,
    estimator: ArimaEstimator,
    #[cfg_attr(feature = "serde", serde(default))]
    controls: Controls,
}

impl Arima {
    /// ARIMA(p, d, q).
    pub fn new(ar: usize, differences: usize, ma: usize) -> Self {
        ArimaOrder::new(ar, differences, ma).into()
    }

    /// Sets the seasonal orders (P, D, Q) and the period s.
    pub fn seasonal(mut self, ar: usize, differences: usize, ma: usize, period: usize) -> Self {
        self.order = self.order.seasonal(ar, differences, ma, period);
        self
    }

    /// Sets whether the differenced series has a mean μ. The estimate is called `mean` if nothing is
    /// differenced, and `drift` otherwise. After a seasonal difference it is the change in a whole cycle.
    pub fn constant(mut self, constant: bool) -> Self {
        self.constant = Some(constant);
        self
    }

    /// Sets the regressors, one row a period. They are differenced along with the series.
    pub fn regressors(mut self, regressors: impl Into<Variables>) -> Self {
        self.regressors = Some(regressors.into().into_regressors());
        self
    }

    /// Sets what is optimised.
    pub fn estimator(mut self, estimator: ArimaEstimator) -> Self {
        self.estimator = estimator;
        self
    }

    control_methods!();

    pub(crate) fn with_controls(self, controls: Controls) -> Self {
        Self { controls, ..self }
    }

    /// Estimates the model.
    ///
    /// # Errors
    /// If an order is beyond its limit; if a value is infinite; if the differenced series is not longer
    /// than the longest lag, or lacks two values beyond the number of coefficients; if the regressors
    /// have another length or are linearly dependent after differencing; if the model fits exactly; or
    /// if a fixed or starting value has an unknown name, or rules out a stationary and invertible model.
    pub fn fit(&self, y: &[f64]) -> Result<ArimaFit> {
        let Self { order, estimator, .. } = *self;
        order.check()?;
        check::at_most("the number of ARMA coefficients", order.size(), MAX_COEFFICIENTS)?;
        let regressors = self.regressors.as_ref();
        let constant = self.constant.unwrap_or(order.lost() == 0);
        let names =
            [order.names(), sample::regression_names(&order, constant, regressors)].concat();
        let given = self.controls.resolve(&names)?;
        let (fixed_arma, fixed_regression) = given.fixed.split_at(order.size());
        let coordinates = Coordinates::new(order, estimator).with_fixed(fixed_arma)?;
        let start = if given.start[..order.size()].iter().any(Option::is_some) {
            let values = fixed_arma.iter().zip(&given.start).map(|(fixed, start)| fixed.or(*start));
            Some(coordinates.completed("starting", &values.collect::<Vec<_>>())?)
        } else {
            None
        };

        if coordinates.is_conditional() {
            check::finite("the series", y)?;
        }
        let terms = fixed_regression.iter().filter(|fixed| fixed.is_none()).count();
        let scale = sample::check_data(y, regressors, coordinates.needed(terms))?;
        check_names(&names, names.len())?;
        let sample = if terms == fixed_regression.len() {
            Sample::new(y, scale, &order, constant, regressors)?
        } else {
            self.sample_without(y, constant, fixed_regression)?
        };
        let mut likelihood = Likelihood::new(&sample, coordinates);
        let maxima = likelihood.maxima(start.as_deref().map_or(Starts::Wide, Starts::Given))?;
        let mut solution = likelihood.solution(&maxima.into_best()?.minimum)?;
        solution.restore(fixed_regression);
        let coordinates = likelihood.coordinates.clone();
        drop(likelihood);
        Ok(ArimaFit::new(&coordinates, constant, solution, y, regressors)?.with_fixed(&given))
    }

    /// The sample of the series less the `fixed` part of its regression, and of the other terms.
    fn sample_without(&self, y: &[f64], constant: bool, fixed: &[Option<f64>]) -> Result<Sample> {
        let (mean, fixed) = fixed.split_at(usize::from(constant));
        let mut series = y.to_vec();
        if let [Some(mean)] = *mean {
            let mut path = vec![1.0; y.len()];
            polynomial::integrate(&self.order.differencing(), &mut path, 0);
            vector::axpy(-mean, &path, &mut series);
        }
        let mut others = None;
        if let Some(regressors) = &self.regressors {
            for (column, coefficient) in regressors.columns().zip(fixed) {
                vector::axpy(-coefficient.unwrap_or(0.0), column, &mut series);
            }
            let free: Vec<usize> = (0..fixed.len()).filter(|&j| fixed[j].is_none()).collect();
            let names = free.iter().map(|&j| regressors.names()[j].clone());
            let columns = regressors.matrix().select_columns(&free);
            others = (!free.is_empty()).then(|| Variables::new(columns, names)).transpose()?;
        }
        let observed = series.iter().zip(y).filter(|(_, y)| !y.is_nan()).map(|(rest, _)| *rest);
        check::computed("the series less its fixed regression", &observed.collect::<Vec<_>>())?;
        let mut scale = sample::check_data(&series, None, 1)?;
        scale.magnitude = scale.magnitude.max(vector::max_abs(y));
        Sample::new(&series, scale, &self.order, *mean == [None], others.as_ref())
    }
}

implement!(Arima: Specification<[f64]> => ArimaFit);

impl From<ArimaOrder> for Arima {
    fn from(order: ArimaOrder) -> Self {
        Self {
            version: Version,
            order,
            constant: None,
            regressors: None,
            estimator: ArimaEstimator::default(),
            controls: Controls::default(),
        }
    }
}
