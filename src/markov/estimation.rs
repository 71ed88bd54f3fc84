//! From the chosen maximum to a fit: standard errors, warnings and the user's units.

use super::chain::{normalize, stationary};
use super::coordinates::Coordinates;
use super::design::Design;
use super::expectation::Evaluator;
use super::search::{Candidate, FEWEST_OBSERVATIONS, Kind, Outcome};
use super::{MarkovFit, MarkovProcess, MarkovSwitching};
use crate::inference::InverseInformation;
use crate::numeric::{check, levinson};
use crate::{Estimates, Result, Warning};

/// A transition is on the boundary when it is this improbable and this seldom expected in the sample.
const NEGLIGIBLE: f64 = 1e-6;

pub(super) fn finish(
    model: &MarkovSwitching,
    y: &[f64],
    design: &Design,
    outcome: Outcome,
    starts: usize,
) -> Result<MarkovFit> {
    let (best, layout) = (&outcome.best, &design.layout);
    let mut warnings = search_warnings(design, &outcome);

    let mut evaluator = Evaluator::new(design);
    evaluator.smooth([&best.parameters]);
    let moves = evaluator.read(0).0.moves.clone();
    let is_zero = |at: usize| best.parameters.transition[at] < NEGLIGIBLE && moves[at] < NEGLIGIBLE;
    let zeros = (0..moves.len()).filter(|&at| is_zero(at));
    warnings.extend(zeros.map(|at| Warning::OnBoundary { parameter: layout.transition_name(at) }));

    let coordinates = Coordinates::around(design, &best.parameters);
    let is_free =
        |i: usize| i.checked_sub(layout.slots()).is_none_or(|i| !is_zero(coordinates.free[i]));
    let has_curvature = best.kind != Kind::Collapsed && !best.regimes_coincide(design);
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
    transition.chunks_exact_mut(layout.regimes).for_each(normalize);
    // The stationary start can depend on the ratio of two probabilities that both tend to zero.
    let before = stationary(&best.parameters.transition, layout.regimes).unwrap_or_default();
    let is_same =
        |after: Vec<f64>| before.iter().zip(after).all(|(a, b)| (a - b).abs() < NEGLIGIBLE * a);
    if !stationary(&transition, layout.regimes).is_some_and(is_same) {
        transition.clone_from(&best.parameters.transition);
    }

    let mut values = design.natural(&best.parameters.values);
    check::computed("the estimates", &values)?;
    let process = design.process(model, &values, &transition)?;
    values.extend(layout.reported_transitions().map(|at| transition[at]));
    warnings.extend(explosive(&process));
    let estimates = Estimates::new(layout.names(), &values, covariance);
    estimates.explain_missing(&mut warnings);
    let filter = process.run(y, model.regressors.as_ref())?;
    Ok(MarkovFit::new(filter, estimates, warnings, starts))
}

fn search_warnings(design: &Design, Outcome { best, passed_over }: &Outcome) -> Vec<Warning> {
    let mut warnings =
        Vec::from_iter(best.unfinished.map(|iterations| Warning::NotConverged { iterations }));
    if best.kind != Kind::Regular {
        warnings.push(Warning::Degenerate { detail: irregularity(design, best) });
    }
    if let Some(other) = passed_over {
        let lead = other.log_likelihood - best.log_likelihood;
        let reason = irregularity(design, other);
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

fn irregularity(design: &Design, candidate: &Candidate) -> String {
    let narrowest = candidate.narrowest_regime(design);
    if candidate.kind == Kind::Collapsed {
        let count = candidate.occupancy[narrowest];
        return format!(
            "the variance of regime {narrowest} collapses to zero on {count:.0} of the observations"
        );
    }
    match candidate.occupancy.iter().position(|&count| !(count > FEWEST_OBSERVATIONS)) {
        Some(thin) => {
            format!("regime {thin} holds only {:.1} of the observations", candidate.occupancy[thin])
        }
        None => {
            let ratio = candidate.variance_ratio(design);
            format!("the variance of regime {narrowest} is only {ratio:.1e} of the largest")
        }
    }
}

/// One explosive regime can be part of a stationary process, so only all of them are a warning.
fn explosive(process: &MarkovProcess) -> Option<Warning> {
    let regimes = super::chain::rows_of(process.ar());
    let detail = "the autoregression of every regime has a root on or inside the unit circle";
    regimes
        .iter()
        .all(|ar| levinson::to_partials(ar).is_none())
        .then(|| Warning::NotStationary { detail: detail.into() })
}
