use std::fmt;
use std::ops::Deref;

use super::{GarchFilter, GarchProcess, InMean, Innovations};
use crate::inference::Summary;
use crate::inference::summary::number;
use crate::numeric::{check, polynomial, scale::Scale, vector};
use crate::{Error, Forecast, Paths, Result, Variables, Warning};

/// The simulated paths that share a random stream.
const BATCH: usize = 64;
/// Fewer residuals than this say little about the tails.
const FEW_RESIDUALS: usize = 100;

/// Forecasts of a series and of its conditional variance, with the risk measures that they imply.
///
/// It dereferences to the [`Forecast`] of the series, whose quantiles and intervals follow the
/// model's errors. Those of an analytic forecast are exact one step ahead. Further ahead they
/// stretch the errors' distribution to the step's standard error, and the true tails are somewhat
/// heavier: for far quantiles use [`GarchFilter::simulate_forecast`].
///
/// ```
/// use lagwise::Paths;
/// use lagwise::garch::{GarchProcess, Startup};
///
/// let process = GarchProcess::new(0.1, &[0.1], &[0.8])?.with_startup(Startup::Fixed(1.0))?;
/// let filter = process.filter(&[2.0])?;
/// let forecast = filter.forecast(2)?;
/// assert!((forecast.variance()[1] - 1.27).abs() < 1e-12); // 0.1 + 0.9 · 1.3
/// assert!((forecast.value_at_risk(0.99)?[0] - 2.326348 * 1.3_f64.sqrt()).abs() < 1e-6);
///
/// let paths = filter.simulate_forecast(10, &Paths::new(2000, 1))?;
/// assert!(paths.total_value_at_risk(0.99)? > 2.0 * paths.value_at_risk(0.99)?[0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GarchForecast {
    series: Forecast,
    variance: Vec<f64>,
    innovations: Innovations,
    warnings: Vec<Warning>,
    /// The sorted sums of the simulated paths.
    #[cfg_attr(feature = "serde", serde(skip))]
    totals: Option<Vec<f64>>,
}

impl GarchForecast {
    /// The expected conditional variance h at each step. With ARMA terms, the variance of the
    /// series is larger: see [`Forecast::std_errors`].
    pub fn variance(&self) -> &[f64] {
        &self.variance
    }

    /// The forecast of the series alone, with its distribution and the warnings.
    pub fn into_forecast(self) -> Forecast {
        self.series
    }

    /// The fit's warnings, and one more where the moments beyond the first step are approximations.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// At each step, the loss in that period alone which is exceeded with probability 1 − `level`:
    /// minus that quantile of the series.
    ///
    /// # Errors
    /// If `level`, such as 0.99, is not strictly between 0 and 1.
    pub fn value_at_risk(&self, level: f64) -> Result<Vec<f64>> {
        check::level(level)?;
        Ok(self.quantile(1.0 - level)?.iter().map(|quantile| -quantile).collect())
    }

    /// At each step, the mean of the losses beyond the value at risk.
    ///
    /// # Errors
    /// If `level`, such as 0.975, is not strictly between 0 and 1.
    pub fn expected_shortfall(&self, level: f64) -> Result<Vec<f64>> {
        check::level(level)?;
        if let Some(steps) = self.series.draws() {
            return Ok(steps.iter().map(|draws| shortfall(draws, level)).collect());
        }
        let z = self.innovations.tail_mean(1.0 - level)?;
        Ok(self.mean().iter().zip(self.std_errors()).map(|(mean, size)| -mean - z * size).collect())
    }

    /// The value at risk of the sum over all steps, such as a ten-day logarithmic return.
    ///
    /// # Errors
    /// If `level` is not strictly between 0 and 1, or the forecast was not simulated.
    pub fn total_value_at_risk(&self, level: f64) -> Result<f64> {
        Ok(-vector::quantile(self.totals(level)?, 1.0 - level))
    }

    /// The expected shortfall of the sum over all steps.
    ///
    /// # Errors
    /// If `level` is not strictly between 0 and 1, or the forecast was not simulated.
    pub fn total_expected_shortfall(&self, level: f64) -> Result<f64> {
        Ok(shortfall(self.totals(level)?, level))
    }

    fn totals(&self, level: f64) -> Result<&[f64]> {
        check::level(level)?;
        let expected = "simulated, since the sum over steps has no closed-form distribution";
        self.totals.as_deref().ok_or_else(|| Error::invalid("the forecast", "analytic", expected))
    }
}

/// Minus the mean of the lowest 1 − `level` of sorted draws, the last of them counted in part.
fn shortfall(draws: &[f64], level: f64) -> f64 {
    let count = (1.0 - level) * draws.len() as f64;
    let whole = (count as usize).min(draws.len() - 1);
    -(vector::sum(&draws[..whole]) + (count - whole as f64) * draws[whole]) / count
}

impl From<GarchForecast> for Forecast {
    fn from(forecast: GarchForecast) -> Self {
        forecast.into_forecast()
    }
}

impl Deref for GarchForecast {
    type Target = Forecast;

    fn deref(&self) -> &Forecast {
        &self.series
    }
}

impl fmt::Display for GarchForecast {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let band = self.interval(0.95).map_err(|_| fmt::Error)?;
        let rows = band.iter().enumerate().map(|(i, band)| {
            let values =
                [self.mean()[i], self.variance[i], self.std_errors()[i], band.lower, band.upper];
            std::iter::once((i + 1).to_string()).chain(values.map(number)).collect()
        });
        let header = ["step", "mean", "variance", "std. error", "lower 95%", "upper 95%"];
        Summary::untitled().table(&header, rows).warnings(&self.warnings).fmt(f)
    }
}

impl GarchFilter {
    /// The analytic forecast for steps 1 … `horizon`, in O(horizon · lags), or O(horizon²) at worst
    /// with ARMA terms.
    ///
    /// The recursion runs on with each unknown term replaced by its expectation. That is exact for
    /// GARCH, GJR, FIGARCH and component GARCH, and
    /// for EGARCH with normal errors after Nelson's (1991) correction.
    /// Beyond the first step, APARCH gives E\[h^(δ/2)\]^(2/δ), EGARCH with other errors gives
    /// exp E\[ln h\] (under t errors E\[h\] is infinite), and an in-mean term is taken at the
    /// variance's forecast. The result then carries a warning.
    ///
    /// # Errors
    /// If `horizon` is 0 or above 100,000, the model has regressors, or the forecast overflows.
    pub fn forecast(&self, horizon: usize) -> Result<GarchForecast> {
        self.analytic(horizon, None)
    }

    /// As [`forecast`](Self::forecast), with one row of regressors for each step: under their
    /// names, or unnamed with those of the mean equation first.
    ///
    /// # Errors
    /// Also if the regressors are not finite or do not match the model's.
    pub fn forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
    ) -> Result<GarchForecast> {
        self.analytic(horizon, Some(&regressors.into()))
    }

    /// The forecast from simulated paths. It keeps one number for each path and step, and needs two
    /// while it runs.
    ///
    /// With [`Shocks::Residuals`](crate::Shocks::Residuals) this is filtered historical simulation:
    /// errors are drawn from the standardized residuals, brought to mean 0 and variance 1. A
    /// resumed filter has only those appended since, and fewer than 100 give a warning.
    ///
    /// # Errors
    /// As [`forecast`](Self::forecast), and if paths × steps exceeds 100 million.
    pub fn simulate_forecast(&self, horizon: usize, paths: &Paths) -> Result<GarchForecast> {
        self.simulated(horizon, None, paths)
    }

    /// As [`simulate_forecast`](Self::simulate_forecast), with one row of regressors for each step.
    ///
    /// # Errors
    /// Also if the regressors are not finite or do not match the model's.
    pub fn simulate_forecast_with(
        &self,
        horizon: usize,
        regressors: impl Into<Variables>,
        paths: &Paths,
    ) -> Result<GarchForecast> {
        self.simulated(horizon, Some(&regressors.into()), paths)
    }

    fn analytic(&self, horizon: usize, given: Option<&Variables>) -> Result<GarchForecast> {
        check::horizon(horizon)?;
        let regressors = self.gather(given, horizon)?;
        let process = self.process();
        let effect = process.expectation();
        let corrections = process.layout.form().convexity(process.parameters(), horizon);
        let mut state = self.state.clone();
        let (mut mean, mut variance) = (Vec::with_capacity(horizon), Vec::with_capacity(horizon));
        for step in 0..horizon {
            let row = regressors.row(step);
            let period = state.variance.predict(&row[state.regressors..]);
            variance.push(period.variance * corrections.get(step).unwrap_or(&1.0));
            mean.push(state.mean.predict(variance[step], row));
            state.mean.advance(mean[step], 0.0);
            state.variance.advance_expected(period.level, &effect);
        }
        check::computed("the forecast of the variance", &variance)?;

        let mut weights = impulse(&[&[1.0], process.ma()].concat(), process.ar(), horizon);
        weights.iter_mut().for_each(|weight| *weight *= *weight);
        let mut spread = vec![0.0; horizon];
        for (lag, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 1e-40) {
            vector::axpy(weight, &variance, &mut spread[lag..]);
        }
        let innovations = process.innovations;
        let series = Forecast::normal(mean, spread.iter().map(|v| v.sqrt()).collect())?;
        let mut warnings = self.warnings.clone();
        warnings.extend(process.approximation().filter(|_| horizon > 1));
        Ok(GarchForecast {
            series: series.with_innovations(innovations).with_warnings(&warnings),
            variance,
            innovations,
            warnings,
            totals: None,
        })
    }

    fn simulated(
        &self,
        horizon: usize,
        given: Option<&Variables>,
        paths: &Paths,
    ) -> Result<GarchForecast> {
        paths.check(horizon)?;
        let regressors = self.gather(given, horizon)?;
        let innovations = self.process().innovations;
        let (density, mut pool) = (innovations.density(), Vec::new());
        let mut warnings = self.warnings.clone();
        if paths.resamples() {
            let z = self.standardized_residuals();
            check::count("the number of residuals to resample", z.len(), 2, usize::MAX)?;
            if z.len() < FEW_RESIDUALS {
                let detail = format!("the errors are drawn from only {} residuals", z.len());
                warnings.push(Warning::Unreliable { detail });
            }
            pool = Scale::varying("the series of residuals", &z)?.standardize(&z);
        }
        // A batch has the values of its paths, one path after another, and each step's sum of variances.
        let batches = paths.run_batches(BATCH, |random, count| {
            let (mut values, mut sums) = (Vec::with_capacity(count * horizon), vec![0.0; horizon]);
            for _ in 0..count {
                let mut state = self.state.clone();
                for (step, sum) in sums.iter_mut().enumerate() {
                    let z = if pool.is_empty() {
                        density.draw(random)
                    } else {
                        pool[random.index(pool.len())]
                    };
                    let outcome = state.drive(z, regressors.row(step));
                    values.push(outcome.value);
                    *sum += outcome.variance;
                }
            }
            (values, sums)
        });
        let (count, mut variance) = (paths.count(), vec![0.0; horizon]);
        let mut steps: Vec<Vec<f64>> = (0..horizon).map(|_| Vec::with_capacity(count)).collect();
        let mut totals = Vec::with_capacity(count);
        for (values, sums) in batches {
            totals.extend(values.chunks_exact(horizon).map(vector::sum));
            for (step, draws) in steps.iter_mut().enumerate() {
                draws.extend(values[step..].iter().step_by(horizon));
            }
            vector::axpy(1.0 / count as f64, &sums, &mut variance);
        }
        check::computed("the forecast of the variance", &variance)?;
        totals.sort_unstable_by(f64::total_cmp);
        let series = Forecast::from_draws(steps)?.with_warnings(&warnings);
        Ok(GarchForecast { series, variance, innovations, warnings, totals: Some(totals) })
    }
}

/// The first `len` coefficients of `numerator`(L) / (1 − Σ `feedback`ᵢ Lⁱ).
fn impulse(numerator: &[f64], feedback: &[f64], len: usize) -> Vec<f64> {
    let denominator: Vec<f64> = std::iter::once(1.0).chain(feedback.iter().map(|c| -c)).collect();
    polynomial::divide(numerator, &denominator, len)
}

impl GarchProcess {
    fn approximation(&self) -> Option<Warning> {
        let in_mean = self.in_mean().map(|form| match form {
            InMean::StdDev => "the in-mean term is taken at the forecast variance",
            InMean::Variance => "the standard error leaves out the in-mean term",
        });
        let plugged = self.layout.form().approximation(self.parameters()).or(in_mean)?;
        let detail =
            format!("beyond the first step {plugged}; for quantiles, simulate the forecast");
        Some(Warning::Unreliable { detail })
    }
}
