//! A GARCH model of the residuals.

use lagwise::garch::{Distribution, Garch, GarchForecast};
use lagwise::plot;

use super::shared::{self, amount, require};
use crate::Result;
use crate::report::{Section, rounded};
use crate::study::{Study, present};

/// A half-life is named only if the sample holds it so many times.
const MIN_HALF_LIVES: f64 = 5.0;
/// Standard deviations within this ratio count as alike.
const ALIKE: f64 = 1.25;

/// `clusters` is what the residual checks found.
pub fn write(section: &mut Section, study: &Study, clusters: Option<bool>) -> Result<()> {
    if !clusters.ok_or("there are no residual checks")? {
        return Err("ARCH-LM finds no volatility clustering in the residuals".into());
    }
    let arima = &study.model()?.fit;
    let (usual, standardized) = (arima.variance().sqrt(), arima.standardized_residuals());
    let errors: Vec<f64> = standardized.iter().map(|error| usual * error).collect();
    let residuals = present(&errors);
    require(residuals.len(), 100)?;
    let fit =
        |model: Garch| model.constant(false).distribution(Distribution::StudentT).fit(&residuals);
    let (plain, asymmetric) = (fit(Garch::new(1, 1))?, fit(Garch::gjr(1, 1, 1))?);
    let (name, best) = if asymmetric.criteria().bic() < plain.criteria().bic() {
        ("the asymmetric GJR-GARCH(1,1,1) to GARCH(1,1)", asymmetric)
    } else {
        ("GARCH(1,1) to its asymmetric form GJR", plain)
    };
    section.say(format!(
        "For the {} residuals of the ARIMA model, BIC prefers {name}. The errors are Student t.",
        residuals.len()
    ));
    section.table(shared::estimates("garch", best.estimates()));
    section.table(shared::criteria("garch_criteria", best.criteria()));
    section.warn(best.warnings());

    let half_life = best
        .process()
        .half_life()
        .filter(|periods| MIN_HALF_LIVES * periods <= residuals.len() as f64);
    let decay = half_life
        .map_or("does not die out, as far as this sample can show".into(), |periods| {
            format!("halves in {} {}", rounded(periods, 2), study.series.periods())
        });
    section.say(format!("A shock to the variance {decay}."));
    if let Some(dates) = study.open_end() {
        section.say(format!("The residuals stop short of the surprise at {dates}, so they do not show the present volatility."));
        section.find(format!(
            "Its volatility comes in clusters, so more large moves may follow that at {dates}."
        ));
    } else {
        outlook(section, study, &best.forecast(1)?, usual)?;
    }
    let mut volatilities = best.volatilities().into_iter();
    let in_place =
        |error: &f64| if error.is_nan() { None } else { volatilities.next() }.unwrap_or(f64::NAN);
    let path: Vec<f64> = errors.iter().map(in_place).collect();
    for (values, title) in [(&errors, "Residuals"), (&path, "Their conditional standard deviation")]
    {
        section.draw(study.clean.dated(plot::series(values).title(title).size(840, 260)));
    }
    Ok(())
}

/// Compares the next error with the `usual` standard deviation.
fn outlook(section: &mut Section, study: &Study, next: &GarchForecast, usual: f64) -> Result<()> {
    let now = next.std_errors()[0];
    section.say(format!(
        "The next error has a standard deviation of {}, and a 1% chance of falling below {}. The \
         forecast intervals take the average, {}.",
        amount(study, now),
        amount(study, next.quantile(0.01)?[0]),
        amount(study, usual)
    ));
    let state = match now / usual {
        ratio if ratio > ALIKE => "above its average, so the first intervals are too narrow",
        ratio if ratio < ALIKE.recip() => "below its average, so the first intervals are too wide",
        _ => "near its average",
    };
    section.find(format!("Its volatility comes in clusters, and is now {state}."));
    Ok(())
}
