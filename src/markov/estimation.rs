//! From the chosen maximum to a fit: standard errors, warnings and the user's units.

use super::candidate::Kind;
use super::chain::{rows_of, stationary};
use super::coordinates::Coordinates;
use super::design::Design;
use super::expectation::Evaluator;
use super::forecast::{Component, forecast};
use super::held::fill_rows;
use super::search::Outcome;
use super::{MarkovFit, MarkovProcess, MarkovSwitching};
use crate::inference::{Given, InverseInformation};
use crate::numeric::{check, levinson};
use crate::{Estimates, Result, Warning};

/// A transition is on the boundary when it is this improbable and this seldom expected in the sample.
const NEGLIGIBLE: f64 = 1e-6;

pub(super) fn finish(
    model: &MarkovSwitching,
    y: &[f64],
    design: &Design,
    outcome: &Outcome,
) -> Result<MarkovFit> {
    let (best, layout) = (&outcome.best, &design.layout);
    let (fixed_slots, fixed_transitions) = design.given.fixed.split_at(layout.slots());
    let mut warnings = search_warnings(design, outcome);

    let mut evaluator = Evaluator::new(design);
    evaluator.smooth([&best.parameters]);
    let moves = evaluator.read(0).0.moves.clone();
    let is_zero = |at: usize| {
        fixed_transitions[at].is_none()
            && best.parameters.transition[at].max(moves[at]) < NEGLIGIBLE
    };
    let zeros = (0..moves.len()).filter(|&at| is_zero(at));
    warnings.extend(zeros.map(|at| Warning::OnBoundary { parameter: layout.transition_name(at) }));

    let coordinates = Coordinates::around(design, &best.parameters);
    let is_free = |i: usize| match i.checked_sub(layout.slots()) {
        None => fixed_slots[i].is_none(),
        Some(i) => !is_zero(coordinates.free[i]),
    };
    let has_curvature = !(0..layout.regimes).any(|regime| best.has_collapsed(design, regime))
        && !best.regimes_coincide(design);
    let covariance = has_curvature.then(|| {
        let mut jacobian = coordinates.jacobian();
        for (row, _) in layout.reported_transitions().enumerate().filter(|(_, at)| is_zero(*at)) {
            jacobian.row_mut(layout.slots() + row).fill(0.0);
        }
        let inverse = InverseInformation::new(&coordinates.information(&mut evaluator), &is_free);
        inverse.mapped(&jacobian).covariance(&layout.names(), &mut warnings)
    });

    let mut transition = best.parameters.transition.clone();
    (0..transition.len()).filter(|&at| is_zero(at)).for_each(|at| transition[at] = 0.0);
    fill_rows(fixed_transitions, &mut transition);
    // The stationary start can depend on the ratio of two probabilities that both tend to zero.
    let before = stationary(&best.parameters.transition, layout.regimes).unwrap_or_default();
    let is_same =
        |after: Vec<f64>| before.iter().zip(after).all(|(a, b)| (a - b).abs() < NEGLIGIBLE * a);
    if !stationary(&transition, layout.regimes).is_some_and(is_same) {
        transition.clone_from(&best.parameters.transition);
        fill_rows(fixed_transitions, &mut transition);
    }

    let mut values = design.natural(&best.parameters.values);
    values.iter_mut().zip(fixed_slots).for_each(|(value, fixed)| *value = fixed.unwrap_or(*value));
    check::computed("the estimates", &values)?;
    let process = design.process(model, &values, &transition)?;
    values.extend(layout.reported_transitions().map(|at| transition[at]));
    warnings.extend(explosive(&process, y));
    let reported = layout.reported_transitions().map(|at| fixed_transitions[at]);
    let fixed =
        Given { fixed: fixed_slots.iter().copied().chain(reported).collect(), start: Vec::new() };
    let estimates = Estimates::new(layout.names(), &values, covariance).with_fixed(&fixed);
    estimates.explain_missing(&mut warnings);
    let free = fixed_slots.iter().filter(|fixed| fixed.is_none()).count() + coordinates.free.len();
    let filter = process.run(y, model.regressors.as_ref())?;
    Ok(MarkovFit::new(filter, estimates, free, warnings, outcome.starts))
}

fn search_warnings(design: &Design, Outcome { best, passed_over, .. }: &Outcome) -> Vec<Warning> {
    let mut warnings =
        Vec::from_iter(best.unfinished.map(|iterations| Warning::NotConverged { iterations }));
    if best.kind != Kind::Regular {
        warnings.push(Warning::Degenerate { detail: best.irregularity(design) });
    }
    if let Some(other) = passed_over {
        let lead = other.log_likelihood - best.log_likelihood;
        let reason = other.irregularity(design);
        let detail = format!(
            "a point with a log-likelihood higher by {lead:.2} was passed over, because at it {reason}"
        );
        warnings.push(Warning::Degenerate { detail });
    }
    if best.regimes_coincide(design) {
        warnings.push(Warning::NotIdentified {
            detail: "the regimes fit no better than a single one".into(),
        });
    }
    warnings
}

/// One explosive regime can be part of a stationary process. It is a warning if all are, or if the
/// chain is in it so often that the errors of forecasts outgrow the range of the series `y`.
fn explosive(process: &MarkovProcess, y: &[f64]) -> Option<Warning> {
    const HORIZON: usize = 100;
    let regimes = rows_of(process.ar());
    let stable = regimes.iter().filter(|ar| levinson::to_partials(ar).is_some()).count();
    if stable == 0 {
        let detail = "the autoregression of every regime has a root on or inside the unit circle";
        return Some(Warning::NotStationary { detail: detail.into() });
    }
    if regimes.iter().all(|ar| *ar == regimes[0]) {
        return None;
    }
    let shares = process.chain().stationary_distribution().ok()?.into_iter().enumerate();
    let at_rest = shares.map(|(j, share)| Component::known(j, share, vec![0.0; process.lags()]));
    let errors = forecast(process, at_rest.collect(), &vec![0.0; HORIZON * regimes.len()]);
    let [lowest, highest] = [f64::min, f64::max].map(|pick| y.iter().copied().fold(y[0], pick));
    let detail = format!(
        "switches between the autoregressions take the standard error of a forecast beyond the range \
         of the data within {HORIZON} steps"
    );
    let is_bounded =
        errors.is_ok_and(|errors| errors.std_errors()[HORIZON - 1] <= highest - lowest);
    (!is_bounded).then_some(Warning::NotStationary { detail })
}
