//! What the series looks like before any model.

use std::f64::consts::TAU;

use lagwise::describe::{self, LjungBox};
use lagwise::regression::{Covariance, Ols};
use lagwise::spectrum::{ArSpectrum, SmoothedPeriodogram};
use lagwise::unit_root::{Adf, DfGls, Kpss, PhillipsPerron, ZivotAndrews};
use lagwise::{TestResult, Trend, plot};

use crate::input::{Input, Series};
use crate::report::{Section, Skip, p_value};

pub fn data(section: &mut Section, input: &Input, complete: &Series) -> Result<(), Skip> {
    let series = &input.series[0];
    let spacing = series
        .timeline
        .as_ref()
        .map_or("no dates".into(), |timeline| timeline.spacing().to_string());
    section.say(format!("{}: {} ({spacing}).", series.name, series.span()));
    input.remarks.iter().for_each(|remark| section.say(remark));
    let present: Vec<f64> = series.values.iter().copied().filter(|value| !value.is_nan()).collect();
    if present.len() < series.values.len() {
        section.say(format!(
            "Missing values: {}. The ARIMA model and the calendar adjustment allow for them; the other sections use the longest complete stretch, {}.",
            series.values.len() - present.len(),
            if series.timeline.is_some() { complete.span() } else { format!("of {} values", complete.values.len()) }
        ));
    }
    section.draw(series.date(plot::series(&series.values).title(&series.name)));
    section.show(describe::moments(&present)?);
    Ok(())
}

/// A trend, if the changes have a mean that is clearly not zero.
pub fn deterministic_terms(series: &Series) -> lagwise::Result<Trend> {
    // Enough lags for a monthly season to cancel, which would otherwise pass for noise.
    let (changes, lags) = (series.changes()?.values, (series.values.len() / 8).min(24));
    let drift = Ols::new().covariance(Covariance::newey_west(lags)).fit(&changes)?;
    Ok(if drift.estimates()[0].p_value().is_some_and(|p| p < 0.1) {
        Trend::Linear
    } else {
        Trend::Constant
    })
}

/// Returns whether the series is better treated as having a unit root.
pub fn unit_roots(section: &mut Section, series: &Series) -> Result<bool, Skip> {
    let y = &series.values;
    if y.len() < 20 {
        return Err(Skip(format!("the tests say little on {} values, fewer than 20", y.len())));
    }
    let trend = deterministic_terms(series)?;
    let (adf, kpss) = (Adf::new().trend(trend).test(y)?, Kpss::new().trend(trend).test(y)?);
    let (gls, pp, broken) = (
        DfGls::new().trend(trend).test(y)?,
        PhillipsPerron::new().trend(trend).test(y)?,
        ZivotAndrews::new().test(y)?,
    );
    let row = |test: &TestResult| {
        let critical = test
            .critical_values()
            .map_or("-".into(), |values| format!("{:.3}", values.five_percent));
        vec![
            test.name().into(),
            test.null_hypothesis().into(),
            format!("{:.3}", test.statistic()),
            critical,
            p_value(test.p_value()),
        ]
    };
    section.say(format!("Deterministic terms: {trend}. Zivot-Andrews always has a trend."));
    section.table(
        &["", "null hypothesis", "statistic", "5% critical", "p-value"],
        [&adf, &gls, &*pp, &*broken, &kpss].map(row),
    );
    section.say(match (adf.rejects(0.05), kpss.rejects(0.05)) {
        (false, true) => "Verdict: a unit root. ADF does not reject one, and KPSS rejects stationarity. Shocks are permanent.",
        (true, false) => "Verdict: stationary. ADF rejects a unit root, and KPSS does not reject stationarity. Shocks die out.",
        (true, true) => "Verdict: in between. Both a unit root and stationarity are rejected, as happens with long memory or a break.",
        (false, false) => "Verdict: undecided. Neither a unit root nor stationarity is rejected, so the sample cannot tell them apart.",
    });
    if broken.rejects(0.05) && kpss.rejects(0.05) {
        section.say(format!(
            "A shift in level at {} would also account for the persistence.",
            series.label(broken.break_index())
        ));
    }
    Ok(!adf.rejects(0.05) || trend == Trend::Linear)
}

pub fn dependence(section: &mut Section, series: &Series, period: usize) -> Result<(), Skip> {
    let (y, name) = (&series.values, &series.name);
    let lags = (3 * period).max(20).min(y.len() / 3).max(1);
    let (acf, pacf, test) =
        (describe::acf(y, lags)?, describe::pacf(y, lags)?, LjungBox::new().test(y)?);
    let spectrum = SmoothedPeriodogram::new().estimate(y)?;
    let shape = if test.rejects(0.05) {
        format!(
            "is autocorrelated, most of all in cycles of about {:.1} periods",
            TAU / ArSpectrum::new().estimate(y)?.peak_frequency()
        )
    } else {
        "cannot be told from white noise".into()
    };
    section.say(format!("The {name} {shape} (Ljung-Box p-value {}).", p_value(test.p_value())));
    let shown = (1..=lags).filter(|lag| *lag <= 5 || (period > 1 && lag % period == 0));
    let row = |lag: usize| {
        vec![
            lag.to_string(),
            format!("{:.3}", acf.values()[lag]),
            format!("{:.3}", pacf.values()[lag]),
        ]
    };
    section.table(&["lag", "autocorrelation", "partial"], shown.map(row));
    section.say(format!(
        "White noise stays within ±{:.3} at 95% of lags.",
        acf.white_noise_band(0.95)?
    ));
    section.draw(
        plot::correlogram(&acf).title(format!("Autocorrelations of the {name}")).size(840, 260),
    );
    section.draw(
        plot::correlogram(&pacf)
            .title(format!("Partial autocorrelations of the {name}"))
            .size(840, 260),
    );
    section.draw(plot::spectrum(&spectrum).title(format!("Spectrum of the {name}")));
    Ok(())
}
