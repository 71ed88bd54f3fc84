//! The estimates where the search ended: their covariance, and the reasons to doubt them.

use nalgebra::DMatrix;

use super::objective::Objective;
use super::problem::Problem;
use super::search::{self, CLEAR_EFFECT, End};
use crate::inference::distribution::chi_squared_sf;
use crate::numeric::cross_products::outer_product;
use crate::numeric::derivative;
use crate::numeric::dual::jacobian;
use crate::{Result, Warning};

/// The level of the likelihood-ratio test against a constant variance.
const SIGNIFICANCE: f64 = 0.05;

/// How each period moves the estimates, and how they move each standardized residual: what a
/// second stage of estimation needs for its standard errors.
#[derive(Debug, Clone)]
pub(crate) struct Influence {
    /// A row for each period: its share of the error in the coordinates of the search.
    pub(crate) periods: DMatrix<f64>,
    /// A row for each period: the derivatives of its standardized residual in those coordinates.
    pub(crate) slopes: DMatrix<f64>,
    /// The derivatives of the estimates in those coordinates; zeros where there is no standard error.
    pub(crate) natural: DMatrix<f64>,
}

/// The maximum-likelihood estimates, in the units of the data.
#[derive(Debug)]
pub(super) struct Estimation {
    pub(super) values: Vec<f64>,
    /// How many of them were estimated freely.
    pub(super) parameters: usize,
    pub(super) hessian_covariance: DMatrix<f64>,
    pub(super) robust_covariance: DMatrix<f64>,
    pub(super) warnings: Vec<Warning>,
    /// For normal errors only, and only if asked for.
    pub(super) influence: Option<Influence>,
}

/// `start` has the user's starting values, if there are any.
pub(super) fn estimate(
    problem: &Problem,
    start: Option<&[Option<f64>]>,
    with_influence: bool,
) -> Result<Estimation> {
    let Problem { scaled, free, names, .. } = problem;
    let (layout, k) = (&scaled.layout, scaled.len());
    let mut objective = Objective::new(problem);
    let (end, passed_over) = search::maximize(problem, &mut objective, start)?;
    let x = problem.complete(&end.minimum.x, 1.0);
    let mut outer = DMatrix::zeros(k, k);
    objective.general(&x, &mut vec![0.0; k], Some(&mut outer));
    let scores =
        (with_influence || problem.rules.targeted).then(|| objective.likelihood.scores().clone());
    let face = end.inverse_of(&objective.hessian(&end.minimum, &outer));
    let face = face.mapped(&problem.slopes(&end.minimum.x, 1.0));
    let inverse = face.matrix();

    let free_names: Vec<String> = free.iter().map(|&i| names[i].clone()).collect();
    let mut warnings = Warning::of_search(&end.minimum, &end.region, &free_names);
    warnings.extend(end.doubts(passed_over));
    let mut natural = jacobian(&|x| scaled.natural(x), &x);
    let effect = search::arch_effect(layout, &x, &inverse);
    if layout.beta().any(|i| free.contains(&i))
        && !end.region.has_equality()
        && (effect == 0.0 || effect < CLEAR_EFFECT && !beats_constant_variance(problem, &end, &x))
    {
        let detail = "no ARCH effect is significant, and without one beta has no meaning";
        warnings.push(Warning::NotIdentified { detail: detail.into() });
        if effect == 0.0 {
            layout.beta().chain([layout.omega()]).for_each(|i| natural.row_mut(i).fill(0.0));
        }
    }

    // Each period's share of the error of `x`, and the covariance if the distribution is right.
    let mut periods = scores.map(|scores| scores * &inverse);
    let (mut own, mut plain) = (face.covariance(names, &mut warnings), inverse.clone());
    let robust = match periods.as_mut().filter(|_| problem.rules.targeted) {
        Some(periods) => {
            let through_target = target_influence(problem, &mut objective, &end, &inverse);
            let added = outer_product(&through_target);
            own[(layout.omega(), layout.omega())] += added[(layout.omega(), layout.omega())];
            plain += added;
            *periods += through_target;
            outer_product(periods)
        }
        None => &inverse * outer * &inverse,
    };
    let unknown = |&i: &usize| own[(i, i)] == 0.0 || problem.is_fixed(i);
    (0..k).filter(unknown).for_each(|i| natural.row_mut(i).fill(0.0));
    let [hessian_covariance, robust_covariance] =
        [plain, robust].map(|inner| &natural * inner * natural.transpose());
    let influence = periods.filter(|_| with_influence).map(|periods| Influence {
        periods,
        slopes: objective.likelihood.standardized_slopes(&x),
        natural,
    });
    let values = problem.natural(&x);
    let parameters = k
        - (0..k).filter(|&i| problem.is_fixed(i)).count()
        - usize::from(end.region.has_equality());
    Ok(Estimation {
        values,
        parameters,
        hessian_covariance,
        robust_covariance,
        warnings,
        influence,
    })
}

/// How each period (a row) moves the whole point through the variance's target.
///
/// The target is the root of a further estimating equation, Σ (e²ₜ/target − 1) = 0. It moves ω
/// directly, and the free parameters as they adjust to it.
fn target_influence(
    problem: &Problem,
    objective: &mut Objective<'_>,
    end: &End,
    inverse: &DMatrix<f64>,
) -> DMatrix<f64> {
    let free = &end.minimum.x;
    let x = problem.complete(free, 1.0);
    let mut point =
        |excess: &[f64], x: &mut [f64]| x.copy_from_slice(&problem.complete(free, excess[0]));
    let direct = derivative::jacobian(&mut point, &[1.0], x.len());
    let mut gradient = |excess: &[f64], gradient: &mut [f64]| {
        objective.evaluate(free, excess[0], gradient, None);
    };
    let pull = derivative::jacobian(&mut gradient, &[1.0], free.len());
    let response = direct - inverse.select_columns(&problem.free) * pull;
    let squares: Vec<f64> = problem.scaled.sample().residuals(&x).map(|e| e * e).collect();
    let (total, n) = (squares.iter().sum::<f64>(), squares.len());
    DMatrix::from_fn(n, x.len(), |t, j| (squares[t] / total - 1.0 / n as f64) * response[j])
}

/// Whether the likelihood ratio rejects a constant variance, with the same mean and distribution.
fn beats_constant_variance(problem: &Problem, end: &End, x: &[f64]) -> bool {
    let layout = &problem.scaled.layout;
    let in_variance = layout.kappa().chain(layout.omega() + 1..layout.len());
    let df = in_variance.filter(|&i| !problem.is_fixed(i)).count();
    search::constant_variance(problem, x).is_ok_and(|value| {
        chi_squared_sf((2.0 * (value - end.minimum.value)).max(0.0), df as f64) < SIGNIFICANCE
    })
}
