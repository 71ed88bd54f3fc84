//! The sections that only some series call for.

use lagwise::arima::ArimaFit;
use lagwise::calendar::{CalendarAdjustment, Transform};
use lagwise::garch::{Distribution, Garch};
use lagwise::long_memory::{ShortMemoryTests, TwoStepLocalWhittle, WaveletLikelihood};
use lagwise::wavelet::Modwt;
use lagwise::{Spacing, Timeline, plot};

use crate::description::deterministic_terms;
use crate::input::Series;
use crate::report::{Section, Skip, number, p_value};

fn require(values: usize, needed: usize) -> Result<(), Skip> {
    if values < needed {
        Err(Skip(format!("it takes {needed} values, and there are {values}")))
    } else {
        Ok(())
    }
}

/// `stationary` is the series or its changes.
pub fn long_memory(
    section: &mut Section,
    series: &Series,
    stationary: &Series,
    fit: Option<&ArimaFit>,
) -> Result<(), Skip> {
    require(series.values.len(), 128)?;
    if fit.is_some_and(|fit| fit.order().seasonal_differences() > 0) {
        return Err(Skip("the seasonal pattern would distort the estimates".into()));
    }
    let estimate =
        TwoStepLocalWhittle::new().trend(deterministic_terms(series)?).fit(&series.values)?;
    let interval = estimate.interval(0.95)?;
    let reading = match (interval.contains(0.0), interval.contains(1.0)) {
        (true, true) => "fits both short memory and a unit root",
        (true, false) => "fits short memory",
        (false, true) => "fits a unit root",
        _ if estimate.d() < 0.0 => "points to a series that has been differenced too often",
        _ if estimate.d() < 1.0 => {
            "points to long memory: shocks die out, but far more slowly than in an ARMA model"
        }
        _ => "points to more persistence than one unit root",
    };
    section.say(format!("The order of integration is d = {:.2}, with the 95% interval {interval:.2}. That {reading}.", estimate.d()));
    section.show(&estimate);
    let (y, name) = (&stationary.values, &stationary.name);
    section.say(format!("The rest is about the {name}. The wavelet estimate is the more precise, but takes short-run dynamics for memory."));
    section.show(WaveletLikelihood::new().fit(y)?);
    section.show(ShortMemoryTests::new().test(y)?);
    let transform = Modwt::new().levels(y.len().ilog2().min(12) as usize - 4).transform(y)?;
    section.draw(
        plot::wavelet_variance(&transform.variance()?)
            .title(format!("Wavelet variance of the {name}")),
    );
    if y.len() >= 1024 {
        section.draw(
            stationary.date(plot::rolling_memory(&WaveletLikelihood::new().rolling(y, 512)?)),
        );
    }
    Ok(())
}

pub fn volatility(section: &mut Section, series: &Series, fit: &ArimaFit) -> Result<(), Skip> {
    let start =
        fit.residuals().iter().rposition(|residual| residual.is_nan()).map_or(0, |gap| gap + 1);
    let residuals = &fit.residuals()[start..];
    require(residuals.len(), 100)?;
    let fit =
        |model: Garch| model.constant(false).distribution(Distribution::StudentT).fit(residuals);
    let (plain, asymmetric) = (fit(Garch::new(1, 1))?, fit(Garch::gjr(1, 1, 1))?);
    let best =
        if asymmetric.criteria().bic() < plain.criteria().bic() { asymmetric } else { plain };
    section.say(format!("For the last {} residuals of the ARIMA model, BIC chose between GARCH and its asymmetric form GJR.", residuals.len()));
    section.show(&best);
    let next = best.forecast(1)?;
    let decay = best
        .process()
        .half_life()
        .map_or("does not die out".into(), |periods| format!("halves in {periods:.1} periods"));
    section.say(format!(
        "A shock to the variance {decay}. The next error has standard deviation {}, and a 1% chance of falling below {}.",
        number(next.std_errors()[0]),
        number(next.quantile(0.01)?[0])
    ));
    section.draw(series.date(plot::volatility(&best)));
    Ok(())
}

pub fn calendar(section: &mut Section, series: &Series, in_logs: bool) -> Result<(), Skip> {
    let monthly =
        series.timeline.as_ref().filter(|timeline| timeline.spacing() == Spacing::Monthly);
    let Some(start) = monthly.and_then(Timeline::start) else {
        let hint =
            if series.timeline.is_none() { "; --start dates a file that has none" } else { "" };
        return Err(Skip(format!("it takes a dated monthly series{hint}")));
    };
    require(series.values.len(), 60)?;
    // A series that spans a wide range of positive values usually has effects in proportion to its level.
    let extreme = |pick: fn(f64, f64) -> f64| series.values.iter().copied().fold(f64::NAN, pick);
    let proportional =
        !in_logs && extreme(f64::min) > 0.0 && extreme(f64::max) > 2.0 * extreme(f64::min);
    let transform = if proportional { Transform::Log } else { Transform::Additive };
    let fit = CalendarAdjustment::new(start).transform(transform).fit(&series.values)?;
    let test = fit.trading_day_test().unwrap_or(fit.joint_test());
    let finding = if test.rejects(0.05) { "depends" } else { "shows no clear dependence" };
    section.say(format!(
        "The series {finding} on which weekdays fall in each month (p-value {}).",
        p_value(test.p_value())
    ));
    section.show(&fit);
    section.draw(series.date(plot::components(fit.decomposition().components())));
    section.draw(
        series.date(
            plot::series(fit.seasonally_adjusted())
                .title(format!("{}, seasonally and calendar adjusted", series.name)),
        ),
    );
    Ok(())
}
