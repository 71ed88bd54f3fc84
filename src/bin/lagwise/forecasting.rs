//! The ARIMA model, its residuals and its forecasts.

use lagwise::arima::{ArimaFit, AutoArima};
use lagwise::describe::{ArchLm, JarqueBera};
use lagwise::{Forecast, TestResult, plot};

use crate::input::Series;
use crate::report::{Section, Skip, number, p_value};

pub fn model(section: &mut Section, series: &Series, period: usize) -> Result<ArimaFit, Skip> {
    let fit = AutoArima::new().period(period).fit(&series.values)?;
    section.say(format!(
        "{} has the lowest AICc of {} candidates.",
        fit.order(),
        fit.candidates().len().max(1)
    ));
    let fit = fit.into_fit();
    section.show(&fit);
    Ok(fit)
}

/// Returns whether the residuals' volatility clusters.
pub fn residuals(section: &mut Section, fit: &ArimaFit, period: usize) -> Result<bool, Skip> {
    let mut residuals = fit.standardized_residuals();
    residuals.retain(|residual| !residual.is_nan());
    let coefficients =
        fit.ar().len() + fit.ma().len() + fit.seasonal_ar().len() + fit.seasonal_ma().len();
    let lags = (2 * period).max(10).min(residuals.len() / 5).max(coefficients + 3);
    let (correlation, clustering) = (fit.ljung_box(lags)?, ArchLm::new().test(&residuals)?);
    let normality = JarqueBera::new().test(&residuals)?;
    let row = |test: &TestResult| {
        vec![
            test.name().into(),
            test.null_hypothesis().into(),
            format!("{:.2}", test.statistic()),
            p_value(test.p_value()),
        ]
    };
    section.table(
        &["", "null hypothesis", "statistic", "p-value"],
        [&correlation, &normality, &clustering].map(row),
    );
    let findings = [
        (&correlation, "Autocorrelation is left, so the model misses some dynamics."),
        (&normality, "The residuals are not normal, so the forecast intervals are approximate."),
        (
            &clustering,
            "Volatility clusters, so the intervals are too wide in calm periods and too narrow in rough ones.",
        ),
    ];
    let found: Vec<&str> =
        findings.iter().filter(|(test, _)| test.rejects(0.05)).map(|(_, text)| *text).collect();
    section.say(if found.is_empty() {
        "The residuals pass all three checks at 5%.".into()
    } else {
        found.join(" ")
    });
    Ok(clustering.rejects(0.05))
}

/// Returns the forecasts as CSV.
pub fn forecasts(
    section: &mut Section,
    series: &Series,
    fit: &ArimaFit,
    horizon: usize,
) -> Result<String, Skip> {
    let (n, forecast) = (series.values.len(), fit.forecast(horizon)?);
    let band = forecast.interval(0.95)?;
    let row = |h: usize| {
        let values = [forecast.mean()[h], forecast.std_errors()[h], band[h].lower, band[h].upper];
        [series.label(n + h)].into_iter().chain(values.map(number)).collect()
    };
    section.table(
        &["period", "forecast", "std. error", "lower 95%", "upper 95%"],
        (0..horizon).map(row),
    );
    let recent = series.slice(n.saturating_sub(6 * horizon)..n)?;
    let shown = if series.timeline.is_some() { &recent } else { series };
    section.draw(shown.date(
        plot::forecast(&shown.values, &forecast).title(format!("Forecast of {}", series.name)),
    ));
    Ok(csv(series, &forecast)?)
}

fn csv(series: &Series, forecast: &Forecast) -> lagwise::Result<String> {
    let (narrow, wide) = (forecast.interval(0.8)?, forecast.interval(0.95)?);
    let mut text = "period,forecast,std_error,lower_80,upper_80,lower_95,upper_95\n".to_owned();
    for h in 0..forecast.horizon() {
        let values = [
            forecast.mean()[h],
            forecast.std_errors()[h],
            narrow[h].lower,
            narrow[h].upper,
            wide[h].lower,
            wide[h].upper,
        ];
        text += &format!(
            "{},{}\n",
            series.label(series.values.len() + h),
            values.map(|value| value.to_string()).join(",")
        );
    }
    Ok(text)
}
