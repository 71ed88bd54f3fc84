use std::fmt;

use super::coordinates::Coordinates;
use super::likelihood::Likelihood;
use super::maximum::Starts;
use super::sample::{self, Sample};
use super::{ArimaFit, ArimaOrder};
use crate::numeric::check;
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
/// from common factors of the AR and MA parts, from white noise, and near the unit circle. Standard
/// errors come from the Hessian of the log-likelihood.
///
/// With r the longest lag, one evaluation takes O(n·r + r²) time and O(n) memory by the Chandrasekhar
/// recursions (Mélard 1984). A few missing values are additive outliers on the same recursions, with
/// the determinant that keeps the likelihood exact: ten of them cost two to four times the time of
/// complete data. Many, or a long run of them, go through a square-root filter, in at most
/// O(n·(r + d + sD)²) time. The gradient is analytic in every case.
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

    /// Estimates the model.
    ///
    /// # Errors
    /// If an order is beyond its limit; if a value is infinite; if the differenced series is not longer
    /// than the longest lag, or lacks two values beyond the number of coefficients; if the regressors
    /// have another length or are linearly dependent after differencing; or if the model fits exactly.
    pub fn fit(&self, y: &[f64]) -> Result<ArimaFit> {
        let Self { order, estimator, .. } = *self;
        order.check()?;
        check::at_most("the number of ARMA coefficients", order.size(), MAX_COEFFICIENTS)?;
        let (regressors, coordinates) =
            (self.regressors.as_ref(), Coordinates::new(order, estimator));
        let constant = self.constant.unwrap_or(order.lost() == 0);
        if coordinates.is_conditional() {
            check::finite("the series", y)?;
        }
        let terms = usize::from(constant) + regressors.map_or(0, Variables::width);
        let scale = sample::check_data(y, regressors, coordinates.needed(terms))?;
        let sample = Sample::new(y, scale, &order, constant, regressors)?;
        let mut likelihood = Likelihood::new(&sample, coordinates);
        let maxima = likelihood.maxima(Starts::All)?;
        let solution = likelihood.solution(&maxima[0])?;
        drop(likelihood);
        ArimaFit::new(coordinates, &sample, solution, y, regressors)
    }
}

impl From<ArimaOrder> for Arima {
    fn from(order: ArimaOrder) -> Self {
        Self {
            version: Version,
            order,
            constant: None,
            regressors: None,
            estimator: ArimaEstimator::default(),
        }
    }
}
