//! Maximum likelihood for a constant or a dynamic copula, from uniform pairs.

use nalgebra::DMatrix;

use super::density::{Point, Shape};
use super::recursion::Dynamics;
use super::{Family, covariance};
use crate::inference::distribution::normal_quantile;
use crate::numeric::optimize::{self, Bounds, Curvature, Minimum, Stopping};
use crate::numeric::{parallel, vector};
use crate::{Estimates, Result, Warning};

/// The range of 1/ν. The likelihood is close to quadratic in it.
const INVERSE_DF: [f64; 2] = [1.0 / 200.0, 1.0 / 2.0];
const MAX_A: f64 = 1.0;
const MAX_B: f64 = 0.9999;
/// Starting values of (a, b), from slow drift to brief reactions.
const STARTS: [[f64; 2]; 4] = [[0.01, 0.995], [0.04, 0.95], [0.06, 0.75], [0.06, 0.2]];
const STOPPING: Stopping = Stopping { tolerance: 1e-10, max_iterations: 200 };

pub(super) struct Estimation {
    pub(super) shape: Shape,
    pub(super) dynamics: Dynamics,
    pub(super) log_likelihood: f64,
    pub(super) estimates: Estimates,
    pub(super) warnings: Vec<Warning>,
}

/// `estimated_margins` says whether the standard errors must allow for error in the pairs.
pub(super) fn estimate(
    family: Family,
    dynamic: bool,
    pairs: &[[f64; 2]],
    estimated_margins: bool,
) -> Result<Estimation> {
    let (mut shape, mut best) =
        search(Shape::of(family), pairs, &[family.start(score_correlation(pairs))])?;
    if dynamic {
        best = best_start(shape, &shape.points(pairs), best.x[0])?;
        if family == Family::StudentT {
            (shape, best) = search(shape, pairs, &best.x)?;
        }
    }
    let mut warnings = Vec::new();
    if !best.converged {
        warnings.push(Warning::NotConverged { iterations: best.iterations });
    }

    let limits = bounds(family, best.x.len());
    let mut free: Vec<bool> = (0..best.x.len())
        .map(|i| limits.lower[i] < best.x[i] && best.x[i] < limits.upper[i])
        .collect();
    let idle = dynamic && best.x[1] == 0.0;
    if idle {
        (best.x[2], free[2]) = (0.0, false);
        let detail = "a is 0, so the dependence does not move and b has no effect".into();
        warnings.push(Warning::NotIdentified { detail });
    }
    let parameter = family.parameter(best.x[0]);
    let mut names = [family.parameter_name(), "a", "b"][..best.x.len()].to_vec();
    let mut values = [&[parameter.value], &best.x[1..]].concat();
    // The derivatives of the reported parameters in those of the search.
    let mut slopes = [parameter.slope, 1.0, 1.0][..best.x.len()].to_vec();
    if family == Family::StudentT {
        names.push("nu");
        values.push(shape.df);
        slopes.push(-shape.df * shape.df);
        free.push(INVERSE_DF.iter().all(|end| shape.df != end.recip()));
    }
    let at_bound = names.iter().zip(&free).filter(|&(&name, &free)| !(free || idle && name == "b"));
    warnings.extend(at_bound.map(|(&name, _)| Warning::OnBoundary { parameter: name.into() }));

    let sample = covariance::Sample { shape, pairs, estimated_margins };
    let covariance = sample
        .covariance(&best.x, &free, &mut warnings)
        .map(|matrix| matrix.map_with_location(|i, j, value| value * slopes[i] * slopes[j]));
    let names = names.into_iter().map(String::from).collect();
    Ok(Estimation {
        shape,
        dynamics: Dynamics::from_slice(&best.x),
        log_likelihood: -best.value,
        estimates: Estimates::new(names, &values, covariance),
        warnings,
    })
}

fn score_correlation(pairs: &[[f64; 2]]) -> f64 {
    let [x, y] =
        [0, 1].map(|j| pairs.iter().map(|pair| normal_quantile(pair[j])).collect::<Vec<_>>());
    vector::dot(&x, &y)
        / (vector::sum_squares(&x) * vector::sum_squares(&y)).sqrt().max(f64::MIN_POSITIVE)
}

fn bounds(family: Family, parameters: usize) -> Bounds {
    let [lowest, highest] = family.states();
    Bounds {
        lower: [lowest, 0.0, 0.0][..parameters].to_vec(),
        upper: [highest, MAX_A, MAX_B][..parameters].to_vec(),
    }
}

/// The optimum near `start`. For Student's copula that includes ν, by a search over the profile
/// likelihood: a new ν means new quantiles, and the other parameters do not.
fn search(shape: Shape, pairs: &[[f64; 2]], start: &[f64]) -> Result<(Shape, Minimum)> {
    if shape.family != Family::StudentT {
        return Ok((shape, climb(shape, &shape.points(pairs), start)?));
    }
    let at = |df: f64, start: &[f64]| {
        let shape = Shape::student(df);
        climb(shape, &shape.points(pairs), start).map(|found| (shape, found))
    };
    let mut best = at(if shape.df.is_finite() { shape.df } else { 8.0 }, start)?;
    let mut profile = |inverse_df: f64| {
        let Ok(found) = at(inverse_df.recip(), &best.1.x) else { return f64::INFINITY };
        let value = found.1.value;
        if value < best.1.value {
            best = found;
        }
        value
    };
    let found = optimize::minimize_scalar(&mut profile, INVERSE_DF[0], INVERSE_DF[1], 1e-5)?.x[0];
    // The search never lands on an end of its range.
    match INVERSE_DF.iter().find(|&end| (found - end).abs() < 1e-4) {
        Some(end) => at(end.recip(), &best.1.x),
        None => Ok(best),
    }
}

/// The best of the climbs from each start. The constant copula is among them, so that the dynamic
/// one never fits worse.
fn best_start(shape: Shape, points: &[Point], constant: f64) -> Result<Minimum> {
    let mut best = climb(shape, points, &[constant, 0.0, 0.9])?;
    // Near independence the likelihood of Clayton's and Gumbel's copulas is flat in the state.
    let long_run = constant.max(shape.family.start(-1.0));
    let climbs = parallel::map(STARTS.len(), |i| {
        climb(shape, points, &[long_run, STARTS[i][0], STARTS[i][1]])
    });
    for found in climbs.into_iter().flatten() {
        if found.value < best.value - 1e-8 {
            best = found;
        }
    }
    Ok(best)
}

/// Quasi-Newton steps from the outer product of the scores.
fn climb(shape: Shape, points: &[Point], start: &[f64]) -> Result<Minimum> {
    let k = start.len();
    let mut objective = |x: &[f64], gradient: &mut [f64], curvature: Option<&mut DMatrix<f64>>| {
        let (mut sum, mut products) = ([0.0; 3], [[0.0; 3]; 3]);
        let value = Dynamics::from_slice(x).log_likelihood(shape, points, &mut |score| {
            for i in 0..3 {
                sum[i] -= score[i];
                (0..3).for_each(|j| products[i][j] += score[i] * score[j]);
            }
        });
        gradient.copy_from_slice(&sum[..k]);
        if let Some(curvature) = curvature {
            *curvature = DMatrix::from_fn(k, k, |i, j| products[i][j]);
        }
        -value
    };
    optimize::newton(&mut objective, start, &bounds(shape.family, k), Curvature::Updated, STOPPING)
}
