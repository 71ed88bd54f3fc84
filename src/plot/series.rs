//! Pictures of a series, its dependence and its forecast.

use std::f64::consts::TAU;

use super::Figure;
use super::panel::{Horizontal, Ink, Mark, Panel, band, from, points};
use crate::describe::{Correlogram, CrossCorrelation};
use crate::numeric::check;
use crate::spectrum::Spectrum;
use crate::{Forecast, Interval, Variables};

/// The horizontal axis of every picture by frequency.
pub(super) const CYCLES: Horizontal = Horizontal::Real("frequency, cycles per period");

/// A series against time. A missing value leaves a gap.
pub fn series(y: &[f64]) -> Figure {
    Figure::new("Series", || Ok(vec![Panel::of_series(y, "value")?]))
}

/// Several series against time, each in its own panel.
pub fn variables(data: impl Into<Variables>) -> Figure {
    let data = data.into();
    let panel = |(name, y): (&String, &[f64])| Ok(Panel::of_series(y, "value")?.titled(name));
    Figure::new("Series", || data.names().iter().zip(data.columns()).map(panel).collect())
}

/// Autocorrelations or partial autocorrelations from lag 1, with the 95% band of white noise.
pub fn correlogram(correlogram: &Correlogram) -> Figure {
    let title =
        if correlogram.is_partial() { "Partial autocorrelations" } else { "Autocorrelations" };
    Figure::new(title, || {
        Ok(correlations(1.0, &correlogram.values()[1..], correlogram.white_noise_band(0.95)?))
    })
}

/// Cross-correlations at leads and lags, with the 95% band of white noise.
pub fn cross_correlation(correlation: &CrossCorrelation) -> Figure {
    let first = -(correlation.max_lag() as f64);
    Figure::new("Cross-correlations", || {
        Ok(correlations(first, correlation.values(), correlation.white_noise_band(0.95)?))
    })
}

fn correlations(first_lag: f64, values: &[f64], half_width: f64) -> Vec<Panel> {
    let ends = [first_lag - 0.5, first_lag + values.len() as f64 - 0.5];
    let panel = Panel::new(Horizontal::Count("lag"), "correlation")
        .with(
            band(ends, &[Interval::around(0.0, half_width); 2]),
            Ink::Faint,
            "95% band of white noise",
        )
        .with_rule(0.0)
        .with(Mark::Stems(points(from(0).map(|i| first_lag + i), values)), Ink::Main, "");
    vec![panel]
}

/// A spectral density on a logarithmic scale, with its 95% interval if it is a smoothed periodogram.
pub fn spectrum(spectrum: &Spectrum) -> Figure {
    Figure::new("Spectrum", || {
        let cycles = spectrum.frequencies().iter().map(|frequency| frequency / TAU);
        let mut panel = Panel::new(CYCLES, "spectral density").logarithmic();
        if spectrum.half_width().is_some_and(|half_width| half_width > 0) {
            panel = panel.with(
                band(cycles.clone(), &spectrum.interval(0.95)?),
                Ink::Main,
                "95% interval",
            );
        }
        Ok(vec![panel.with(Mark::Line(points(cycles, spectrum.density())), Ink::Main, "")])
    })
}

/// A forecast with its 50%, 80% and 95% intervals, after the observations `y` that it continues.
/// Pass only the last of them for a closer view.
pub fn forecast(y: &[f64], forecast: &Forecast) -> Figure {
    transformed_forecast(y, forecast, |value| value)
}

/// As [`forecast`], from a model of a transformed series. `y` is in the original units, and the
/// monotonic function `inverse` takes the forecast and the ends of its intervals back to them. The
/// line is then the median, if the model's errors are symmetric.
///
/// ```
/// use lagwise::{arima::Arima, plot};
///
/// let logs: Vec<f64> = (0..80).map(|t| 0.03 * t as f64 + 0.1 * ((t * t) as f64).sin()).collect();
/// let sales: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
/// let forecast = Arima::new(0, 1, 1).constant(true).fit(&logs)?.forecast(12)?;
/// let svg = plot::transformed_forecast(&sales, &forecast, f64::exp).to_svg()?;
/// assert!(svg.contains("observed"));
/// # Ok::<(), lagwise::Error>(())
/// ```
pub fn transformed_forecast(
    y: &[f64],
    forecast: &Forecast,
    inverse: impl Fn(f64) -> f64,
) -> Figure {
    let restore =
        |Interval { lower, upper }| Interval { lower: inverse(lower), upper: inverse(upper) };
    Figure::new("Forecast", || {
        let mut panel = Panel::over(y, "value")?;
        // The fan opens from the last observation, unless that is missing.
        let last = y.last().copied().filter(|last| !last.is_nan());
        let steps = from(y.len() - usize::from(last.is_some()));
        for (level, name) in [(0.95, "50%, 80% and 95% intervals"), (0.8, ""), (0.5, "")] {
            let start = last.map(|last| Interval::around(last, 0.0));
            let intervals: Vec<Interval> = start
                .into_iter()
                .chain(forecast.interval(level)?.into_iter().map(restore))
                .collect();
            let ends: Vec<f64> = intervals.iter().flat_map(|it| [it.lower, it.upper]).collect();
            check::finite("an end of an interval", &ends)?;
            panel = panel.with(band(steps.clone(), &intervals), Ink::Contrast, name);
        }
        let path: Vec<f64> =
            last.into_iter().chain(forecast.mean().iter().map(|&mean| inverse(mean))).collect();
        let panel = panel.with(Mark::Line(points(steps, &path)), Ink::Contrast, "forecast");
        Ok(vec![panel.with(Mark::Line(points(from(0), y)), Ink::Main, "observed")])
    })
}
