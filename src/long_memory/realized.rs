use std::fmt;

use crate::inference::{Summary, summary::number};
use crate::numeric::{check, scale::Scale, vector};
use crate::{Error, Result};

/// The sum of the squared intraday returns of each day. Days may differ in length.
///
/// # Errors
/// If there is no day, or a day has no return or one that is not finite.
///
/// ```
/// let days = [vec![1.0, -2.0], vec![3.0]];
/// assert_eq!(lagwise::long_memory::realized_variances(&days)?, [5.0, 9.0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn realized_variances(intraday_returns: &[impl AsRef<[f64]>]) -> Result<Vec<f64>> {
    check::min_len("the list of days", intraday_returns.len(), 1)?;
    intraday_returns
        .iter()
        .enumerate()
        .map(|(day, returns)| of_day(day, returns.as_ref()))
        .collect()
}

fn of_day(day: usize, returns: &[f64]) -> Result<f64> {
    let what = format!("the series of returns of day {day}");
    check::min_len(&what, returns.len(), 1)?;
    check::finite(&what, returns)?;
    Ok(vector::sum_squares(returns))
}

/// Realized variances, scaled up to cover the hours in which the market is closed (Hansen and
/// Lunde 2005).
///
/// With rᵢₜ the intraday returns and Rₜ the close-to-close ones, RVₜ = c Σᵢ rᵢₜ², where
/// c = Σ (Rₜ − R̄)² / ΣΣ rᵢₜ² makes the mean of RV the sample variance of R.
///
/// # Errors
/// As [`realized_variances`]; if there is not one finite daily return for each day; if the daily
/// returns are constant or the intraday ones all zero.
///
/// ```
/// use lagwise::long_memory::realized_volatility;
///
/// let realized = realized_volatility(&[[1.0, 0.0], [1.0, -1.0], [0.0, 1.0]], &[2.0, 0.0, -2.0])?;
/// assert_eq!(realized.scale(), 2.0);
/// assert_eq!(realized.variances(), [2.0, 4.0, 2.0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn realized_volatility(
    intraday_returns: &[impl AsRef<[f64]>],
    daily_returns: &[f64],
) -> Result<RealizedVolatility> {
    RealizedVolatility::new(realized_variances(intraday_returns)?, daily_returns)
}

/// The result of [`realized_volatility`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct RealizedVolatility {
    scale: f64,
    variances: Vec<f64>,
}

impl RealizedVolatility {
    fn new(mut variances: Vec<f64>, daily_returns: &[f64]) -> Result<Self> {
        const DAILY: &str = "the series of daily returns";
        check::same_len("the number of daily returns", variances.len(), daily_returns.len())?;
        check::min_len(DAILY, daily_returns.len(), 2)?;
        check::finite(DAILY, daily_returns)?;
        let (daily, mean) = (Scale::varying(DAILY, daily_returns)?, vector::mean(&variances));
        if mean == 0.0 {
            return Err(Error::degenerate("every intraday return is zero"));
        }
        let scale = daily.std_dev.powi(2) / mean;
        variances.iter_mut().for_each(|variance| *variance *= scale);
        check::computed("the realized variance", &variances)?;
        Ok(Self { scale, variances })
    }

    /// The factor c.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// RVₜ for each day, in the squared units of the returns.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// ln RVₜ, which is nearly Gaussian and so the usual input to models of long memory.
    ///
    /// # Errors
    /// If the price did not move on some day.
    pub fn log_variances(&self) -> Result<Vec<f64>> {
        match self.variances.iter().position(|&variance| variance == 0.0) {
            Some(day) => {
                let name = format!("the realized variance of day {day}");
                Err(Error::invalid(&name, 0, "positive to have a logarithm"))
            }
            None => Ok(self.variances.iter().map(|variance| variance.ln()).collect()),
        }
    }
}

impl fmt::Display for RealizedVolatility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Summary::new("Realized volatility")
            .field("Days", self.variances.len())
            .field("Scale", number(self.scale))
            .field("Mean variance", number(vector::mean(&self.variances)))
            .fmt(f)
    }
}
