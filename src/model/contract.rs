//! The traits, and the macro that implements them by a type's own methods.

use std::fmt::{Debug, Display};

use crate::inference::VarForecast;
use crate::{Criteria, Estimates, Forecast, Result, Variables, Warning};

/// Keeps other crates from implementing the contract.
#[allow(unnameable_types, reason = "that is the seal")]
pub trait Sealed: Debug + Send + Sync {}

/// A model that can be fitted to `Data`: one series, or [`Variables`].
pub trait Specification<Data: ?Sized = [f64]>: Sealed {
    /// The fitted model.
    type Fit;

    /// Estimates the model.
    ///
    /// # Errors
    /// As the specification's own `fit`.
    fn fit(&self, data: &Data) -> Result<Self::Fit>;
}

/// A model that has been estimated. Appending observations changes none of this, nor its summary.
pub trait Estimated: Sealed + Display {
    /// The named estimates, with their standard errors.
    fn estimates(&self) -> &Estimates;

    /// The log-likelihood, the sample size and the information criteria of the estimation sample.
    fn criteria(&self) -> Criteria;

    /// Reasons to read the fit with care. Its forecasts and residual tests repeat them.
    fn warnings(&self) -> &[Warning];
}

/// A model of one series that forecasts from the last observation that it has seen.
pub trait Forecaster: Sealed {
    /// The distribution of each of the next `horizon` values.
    ///
    /// # Errors
    /// If `horizon` is 0 or beyond the model's limit, or the model needs future regressors.
    fn forecast(&self, horizon: usize) -> Result<Forecast>;

    /// Takes in the next observations. The parameters stay as they are.
    ///
    /// # Errors
    /// If the model cannot take a value, or needs regressors. Nothing changes then.
    fn append(&mut self, new: &[f64]) -> Result<()>;
}

/// A model of several series that forecasts from the last row that it has seen.
pub trait SystemForecaster: Sealed {
    /// The distribution of each of the next `horizon` rows.
    ///
    /// # Errors
    /// If `horizon` is 0 or beyond the model's limit, or the model needs future regressors.
    fn forecast(&self, horizon: usize) -> Result<VarForecast>;

    /// Takes in the next rows. The parameters stay as they are.
    ///
    /// # Errors
    /// If the rows are not finite or not the model's, or it needs regressors. Nothing changes then.
    fn append(&mut self, new: &Variables) -> Result<()>;
}

/// A fit of one series, whose residuals can be tested.
///
/// See [`LjungBox::test_residuals`](crate::describe::LjungBox::test_residuals).
pub trait Residuals: Estimated {
    /// Each one-step error over its standard deviation, including those of appended observations.
    /// NaN marks a period that has none.
    fn standardized_residuals(&self) -> Vec<f64>;

    /// The degrees of freedom that a portmanteau test loses: the number of estimated coefficients
    /// of the mean's dynamics.
    fn fitted_df(&self) -> usize;
}

/// A fit of several series, whose residuals can be tested.
pub trait SystemResiduals: Estimated {
    /// The residuals, one row a period. Where the model lets their covariance move, they are
    /// standardized by it.
    fn system_residuals(&self) -> Variables;

    /// The degrees of freedom that a portmanteau test loses: the number of estimated coefficients
    /// of the means' dynamics.
    fn fitted_df(&self) -> usize;
}

/// The standardized residuals, with the periods that have none closed up.
pub(crate) fn observed_residuals(fit: &(impl Residuals + ?Sized)) -> Vec<f64> {
    let mut residuals = fit.standardized_residuals();
    residuals.retain(|residual| !residual.is_nan());
    residuals
}

/// Seals a type, and implements traits by its inherent methods of the same names. The type must have
/// those itself: through `Deref`, the call would find the trait's method and recurse.
///
/// ```text
/// implement!(ArimaFit: Estimated, Forecaster);
/// implement!(Arima: Specification<[f64]> => ArimaFit);
/// ```
macro_rules! implement {
    ($type:ty: Specification<$data:ty> => $fit:ty) => {
        impl $crate::model::Sealed for $type {}

        impl $crate::model::Specification<$data> for $type {
            type Fit = $fit;

            fn fit(&self, data: &$data) -> $crate::Result<$fit> {
                Self::fit(self, data)
            }
        }
    };
    ($type:ty: $($name:ident),+) => {
        impl $crate::model::Sealed for $type {}
        $($crate::model::implement!(@$name $type);)+
    };
    (@Estimated $type:ty) => {
        impl $crate::model::Estimated for $type {
            fn estimates(&self) -> &$crate::Estimates {
                Self::estimates(self)
            }

            fn criteria(&self) -> $crate::Criteria {
                Self::criteria(self)
            }

            fn warnings(&self) -> &[$crate::Warning] {
                Self::warnings(self)
            }
        }
    };
    (@Forecaster $type:ty) => {
        impl $crate::model::Forecaster for $type {
            fn forecast(&self, horizon: usize) -> $crate::Result<$crate::Forecast> {
                Self::forecast(self, horizon).map(Into::into)
            }

            fn append(&mut self, new: &[f64]) -> $crate::Result<()> {
                Self::append(self, new)
            }
        }
    };
    (@SystemForecaster $type:ty) => {
        impl $crate::model::SystemForecaster for $type {
            fn forecast(&self, horizon: usize) -> $crate::Result<$crate::inference::VarForecast> {
                Self::forecast(self, horizon)
            }

            fn append(&mut self, new: &$crate::Variables) -> $crate::Result<()> {
                Self::append(self, new)
            }
        }
    };
}
pub(crate) use implement;
