use std::f64::consts::TAU;

use super::exact::Innovations;
use super::process::ArfimaProcess;
use crate::numeric::{check, vector};
use crate::{Forecast, Result};

/// The most steps of a forecast times observations behind it.
const MAX_FORECAST_WORK: usize = 1_000_000_000;

/// A series run through an [`ArfimaProcess`]. Every prediction is the best linear one from the
/// finite past, with nothing assumed about the values before the sample.
///
/// ```
/// use lagwise::long_memory::ArfimaProcess;
///
/// // From one value, the forecast is that value times the first autocorrelation d/(1 − d).
/// let mut filter = ArfimaProcess::new(0.25)?.filter(&[3.0])?;
/// assert!((filter.forecast(1)?.mean()[0] - 1.0).abs() < 1e-14);
/// filter.append(&[5.0])?;
/// assert!((filter.residuals()[1] - 4.0).abs() < 1e-14);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ArfimaFilter {
    process: ArfimaProcess,
    log_likelihood: f64,
    residuals: Vec<f64>,
    residual_variances: Vec<f64>,
    fitted: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    series: Vec<f64>,
}

impl ArfimaFilter {
    pub(super) fn new(process: ArfimaProcess, series: Vec<f64>) -> Result<Self> {
        let (shape, factor) = process.shape.invertible()?;
        let innovations = Innovations::new(&shape, &[&centred(&process, &series)])?;
        let variance = factor * process.variance;
        Self::from_innovations(process, series, innovations, variance)
    }

    /// As [`ArfimaFilter::new`] for an invertible process, whose variance it replaces by the one
    /// that maximises the likelihood.
    pub(super) fn concentrated(process: ArfimaProcess, series: Vec<f64>) -> Result<Self> {
        let innovations = Innovations::new(&process.shape, &[&centred(&process, &series)])?;
        let variance = vector::sum_squares(&innovations.errors[0]) / series.len() as f64;
        Self::from_innovations(process.with_variance(variance)?, series, innovations, variance)
    }

    fn from_innovations(
        process: ArfimaProcess,
        series: Vec<f64>,
        Innovations { mut errors, mut variances }: Innovations,
        variance: f64,
    ) -> Result<Self> {
        let mut residuals = errors.swap_remove(0);
        let log_likelihood = -0.5
            * (series.len() as f64 * (TAU * variance).ln()
                + vector::sum_ln(&variances)
                + vector::sum_squares(&residuals) / variance);
        residuals.iter_mut().zip(&variances).for_each(|(e, v)| *e *= v.sqrt());
        variances.iter_mut().for_each(|v| *v *= variance);
        check::computed("the log-likelihood", &[log_likelihood, vector::max_abs(&variances)])?;
        let fitted = series.iter().zip(&residuals).map(|(y, e)| y - e).collect();
        Ok(Self {
            process,
            log_likelihood,
            residuals,
            residual_variances: variances,
            fitted,
            series,
        })
    }

    /// The process.
    pub fn process(&self) -> &ArfimaProcess {
        &self.process
    }

    /// The exact Gaussian log-likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of observations.
    pub fn nobs(&self) -> usize {
        self.series.len()
    }

    /// The one-step prediction errors.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The variances of the prediction errors, which fall toward that of the innovations.
    pub fn residual_variances(&self) -> &[f64] {
        &self.residual_variances
    }

    /// The one-step predictions.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// Forecasts `horizon` steps, each in O(n log n).
    ///
    /// # Errors
    /// If the horizon is 0 or above 100,000, or the horizon times n exceeds 10⁹.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast> {
        /// The steps that share one pass, and so the copies of the series in memory.
        const BATCH: usize = 16;
        check::horizon(horizon)?;
        let n = self.nobs();
        let work = horizon.saturating_mul(n);
        check::at_most("the horizon times the number of observations", work, MAX_FORECAST_WORK)?;
        let (shape, factor) = self.process.shape.invertible()?;
        let mut reversed = shape.autocovariances(n + horizon)?;
        let total = reversed[0];
        reversed.reverse();
        // The covariances of each future value with the sample. Whitened like the data, they are
        // its loadings on the standardized prediction errors.
        let covariances: Vec<&[f64]> = reversed.windows(n).take(horizon).rev().collect();
        let past = centred(&self.process, &self.series);
        let (mut mean, mut std_errors) = (Vec::new(), Vec::new());
        for batch in covariances.chunks(BATCH) {
            let errors = Innovations::new(&shape, &[&[&past[..]], batch].concat())?.errors;
            for loadings in &errors[1..] {
                mean.push(self.process.mean + vector::dot(loadings, &errors[0]));
                let unexplained = total - vector::sum_squares(loadings);
                std_errors.push((factor * self.process.variance * unexplained).sqrt());
            }
        }
        Forecast::normal(mean, std_errors)
    }

    /// Adds later observations, at the cost of filtering the whole series again.
    ///
    /// # Errors
    /// If one is not finite. The filter is then unchanged.
    pub fn append(&mut self, new: &[f64]) -> Result<()> {
        check::finite("the new data", new)?;
        *self = Self::new(self.process.clone(), [&self.series[..], new].concat())?;
        Ok(())
    }
}

fn centred(process: &ArfimaProcess, series: &[f64]) -> Vec<f64> {
    series.iter().map(|y| y - process.mean).collect()
}
