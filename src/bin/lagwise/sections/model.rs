//! The ARIMA model and the checks of its residuals.

use lagwise::Warning;
use lagwise::describe::{ArchLm, JarqueBera};

use super::shared::{self, amount, require};
use crate::Result;
use crate::report::{Section, count};
use crate::study::{Strength, Study, present};

pub fn write(section: &mut Section, study: &Study) -> Result<()> {
    let model = study.model()?;
    let (fit, order) = (&model.fit, model.fit.order());
    section.say(format!(
        "The model of {} is {}, fitted by exact maximum likelihood. It has the lowest AICc of {} with \
         these differences. Its one-step errors have a standard deviation of {}.",
        study.clean.name,
        model.name(),
        count(model.candidates.max(1), "candidate"),
        amount(study, fit.variance().sqrt())
    ));
    let integration = study.integration.as_ref().ok().map(|facts| facts.order);
    if order.seasonal_differences() > 0 && integration == Some(0) {
        section.say("The seasonal difference is there for the seasonal pattern, which it lets change over time, and not for a unit root in the level.");
    } else if integration > Some(order.differences()) {
        section.say("The seasonal difference removes the second unit root.");
    }
    let has_drift = fit.has_constant() && order.differences() + order.seasonal_differences() > 0;
    if has_drift && study.integration.as_ref().is_ok_and(|facts| facts.slope.is_none()) {
        section.say("The average change is not clearly different from zero by itself, but a drift improves this model.");
    }
    if study.season.strength == Strength::Absent && order.seasonal_ar() + order.seasonal_ma() > 0 {
        section.say(format!(
            "There is no steady seasonal pattern. The seasonal term takes up correlation at lag {}, \
             which may be chance or a trace of seasonal adjustment.",
            order.period()
        ));
    }
    section.table(shared::estimates("arima", fit.estimates()));
    section.table(shared::criteria("arima_criteria", fit.criteria()));
    section.warn(fit.warnings());
    for warning in fit.warnings() {
        if matches!(
            warning,
            Warning::Degenerate { .. } | Warning::NotConverged { .. } | Warning::Unreliable { .. }
        ) {
            section.find(format!("Take the model with care: {warning}."));
        }
    }
    Ok(())
}

/// Returns whether the residuals' volatility clusters.
pub fn checks(section: &mut Section, study: &Study) -> Result<bool> {
    let fit = &study.model()?.fit;
    let (residuals, order) = (present(&fit.standardized_residuals()), fit.order());
    require(residuals.len(), 12)?;
    let coefficients = order.ar() + order.ma() + order.seasonal_ar() + order.seasonal_ma();
    let lags = (2 * study.season.period).max(10).min(residuals.len() / 5).max(coefficients + 3);
    let (correlation, clustering) = (fit.ljung_box(lags)?, ArchLm::new().test(&residuals)?);
    let normality = JarqueBera::new().test(&residuals)?;
    section.table(shared::tests("residual_checks", [&correlation, &normality, &clustering]));
    let faults = [
        (&correlation, "Autocorrelation is left, so the model misses some dynamics."),
        (&normality, "The residuals are not normal, so the forecast intervals are approximate."),
        (
            &clustering,
            "Volatility clusters, so the intervals are too wide in calm periods and too narrow in rough ones.",
        ),
    ];
    let found: Vec<&str> =
        faults.iter().filter(|(test, _)| test.rejects(0.05)).map(|(_, fault)| *fault).collect();
    section.say(if found.is_empty() {
        "The residuals pass all three checks at 5%.".into()
    } else {
        found.join(" ")
    });
    Ok(clustering.rejects(0.05))
}
