//! The ARIMA model that the facts call for, and its forecasts.

use std::ops::Range;

use lagwise::arima::{ArimaFit, AutoArima};
use lagwise::{Forecast, Interval, Result, Variables};

use super::integration::Integration;
use super::scale::Scale;
use super::season::{Season, Strength};

/// Beyond this period or this length every candidate is slow to fit, so the search has fewer.
const LONG_PERIOD: usize = 24;
const LONG_SERIES: usize = 2000;

pub struct Model {
    pub fit: ArimaFit,
    /// How many models the search tried.
    pub candidates: usize,
    /// From the end of the values that were fitted.
    pub forecast: Forecast,
    /// The forecast, period by period.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub forecast: f64,
    pub std_error: f64,
    /// The 80% interval.
    pub narrow: Interval,
    /// The 95% interval.
    pub wide: Interval,
}

impl Model {
    /// Fits `y`, and forecasts from the end of `later`: the values after it that must not sway the fit.
    /// Where the order of integration is not known, the search finds it.
    pub fn new(
        y: &[f64],
        later: &[f64],
        season: &Season,
        integration: Option<&Integration>,
        horizon: usize,
    ) -> Result<Self> {
        let seasonal_differences = usize::from(season.strength == Strength::Strong);
        let is_long = y.len() > LONG_SERIES;
        let seasonal_terms =
            max_seasonal_terms(season).min(if is_long || season.is_tentative { 1 } else { 2 });
        let mut search = AutoArima::new()
            .period(season.period)
            .seasonal_differences(seasonal_differences)
            .max_seasonal_ar(if season.is_possible() { seasonal_terms } else { 0 })
            .max_seasonal_ma(seasonal_terms);
        if is_long || season.period > LONG_PERIOD {
            search = search.max_ar(3).max_ma(2);
        }
        if season.period > LONG_PERIOD {
            search = search.max_seasonal_ar(0);
        }
        let mut has_line = false;
        if let Some(&Integration { order, slope, .. }) = integration {
            // A seasonal difference removes a unit root too.
            let differences = order.min(2 - seasonal_differences);
            let total = differences + seasonal_differences;
            search = search.differences(differences);
            // A drift that is not clear is left to the search.
            if total == 0 || (total == 1 && slope.is_some()) {
                search = search.constant(true);
            }
            has_line = total == 0 && slope.is_some();
        }
        if has_line {
            search = search.regressors(time(0..y.len())?);
        }
        let found = search.fit(y)?;
        let (candidates, fit) = (found.candidates().len(), found.into_fit());

        let forecast = forecast_after(&fit, y.len(), &[], later.len() + horizon)?;
        let mut steps = Step::all(&forecast)?;
        if let Some(last) = later.last() {
            let (path, ahead) = steps.split_at(later.len());
            let offset = last - path[later.len() - 1].forecast;
            let reaction = Step::all(&forecast_after(&fit, y.len(), later, horizon)?)?;
            // The model was fitted to small shocks. It may let this one fade, but not make it grow.
            let mut share = 1.0_f64;
            let carry = |(usual, moved): (&Step, Step)| {
                share = share.min((moved.forecast - usual.forecast) / offset).max(0.0);
                usual.displaced(offset, share)
            };
            steps = ahead.iter().zip(reaction).map(carry).collect();
        }
        Ok(Self { fit, candidates, forecast, steps })
    }

    pub fn name(&self) -> String {
        let order = self.fit.order();
        let terms = match order.differences() + order.seasonal_differences() {
            _ if !self.fit.coefficients().is_empty() => " about a trend",
            _ if !self.fit.has_constant() => "",
            0 => " with mean",
            _ => " with drift",
        };
        format!("{order}{terms}")
    }
}

impl Step {
    fn all(forecast: &Forecast) -> Result<Vec<Self>> {
        let (narrow, wide) = (forecast.interval(0.8)?, forecast.interval(0.95)?);
        let step = |h: usize| Self {
            forecast: forecast.mean()[h],
            std_error: forecast.std_errors()[h],
            narrow: narrow[h],
            wide: wide[h],
        };
        Ok((0..forecast.horizon()).map(step).collect())
    }

    /// Moved by a share of `offset`, with intervals that hold whether all of it lasts or none.
    /// The standard error grows as the 95% interval does.
    fn displaced(self, offset: f64, share: f64) -> Self {
        let stretch = |Interval { lower, upper }| Interval {
            lower: lower + offset.min(0.0),
            upper: upper + offset.max(0.0),
        };
        Self {
            forecast: self.forecast + share * offset,
            std_error: self.std_error * (1.0 + offset.abs() / (self.wide.upper - self.wide.lower)),
            narrow: stretch(self.narrow),
            wide: stretch(self.wide),
        }
    }

    /// In the file's units. From logarithms, the forecast is the median of a lognormal distribution,
    /// and the standard error is its standard deviation.
    pub fn in_units(self, scale: Scale) -> Self {
        let restore = |Interval { lower, upper }| Interval {
            lower: scale.restore(lower),
            upper: scale.restore(upper),
        };
        let (forecast, variance) = (scale.restore(self.forecast), (self.std_error / 100.0).powi(2));
        let std_error = match scale {
            Scale::Levels => self.std_error,
            Scale::Logarithms => forecast * (variance.exp() * variance.exp_m1()).sqrt(),
        };
        Self { forecast, std_error, narrow: restore(self.narrow), wide: restore(self.wide) }
    }
}

/// Each seasonal term costs time in proportion to the period, or to its square.
fn max_seasonal_terms(season: &Season) -> usize {
    match (season.period, season.is_possible()) {
        (..=12, true) => 2,
        (..=12, false) | (..=60, true) => 1,
        _ => 0,
    }
}

/// The forecast of a fit to `fitted` values, once it has seen `later` too.
fn forecast_after(
    fit: &ArimaFit,
    fitted: usize,
    later: &[f64],
    horizon: usize,
) -> Result<Forecast> {
    let (mut latest, end) = (fit.clone(), fitted + later.len());
    if fit.coefficients().is_empty() {
        latest.append(later)?;
        return latest.forecast(horizon);
    }
    if !later.is_empty() {
        latest.append_with(later, time(fitted..end)?)?;
    }
    latest.forecast_with(horizon, time(end..end + horizon)?)
}

fn time(periods: Range<usize>) -> Result<Variables> {
    Variables::from_columns([("trend", periods.map(|t| t as f64).collect::<Vec<_>>())])
}
