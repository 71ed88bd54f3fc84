//! The search for the maximum likelihood: where it sets out from, and which end counts.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::layout::Layout;
use super::objective::Objective;
use super::problem::{Problem, Rules};
use super::volatility::Sum;
use crate::inference::InverseInformation;
use crate::inference::innovations::Distribution;
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::optimize::{Minimum, Multistart, SearchEnd};
use crate::{Result, Warning};

/// The z-ratio beyond which an ARCH effect is clear without a closer look.
pub(super) const CLEAR_EFFECT: f64 = 4.0;
/// A residual with more than this share of the sum of squares can make a maximum of its own.
const OUTLYING_SHARE: f64 = 0.05;
/// Two searches agree if their log-likelihoods differ by less.
const AGREEMENT: f64 = 1e-5;
/// So many of the models below a model also consult those that they nest in turn.
const MAX_CONSULTING: usize = 8;
/// A search is given up once its filter has been unstable at so many checks in a row.
const STRIKES: usize = 2;
const STEPS_PER_CHECK: usize = 6;
/// The inverse roots of the real factors that AR and MA polynomials start out sharing.
const REAL_FACTORS: [f64; 6] = [0.9, -0.9, 0.98, -0.98, 0.5, -0.5];
/// The modulus of the complex ones, and their number.
const COMPLEX_MODULUS: f64 = 0.95;
const COMPLEX_FACTORS: usize = 8;

/// Where a search ended, in the free coordinates.
#[derive(Debug, Clone)]
pub(super) struct End {
    pub(super) minimum: Minimum,
    /// The region that it kept to.
    pub(super) region: Polytope,
    /// False for a filter that amplifies its own errors. Its likelihood changes wildly with the
    /// parameters, so that a high value means nothing.
    usable: bool,
}

impl SearchEnd for End {
    fn value(&self) -> f64 {
        self.minimum.value
    }

    fn converged(&self) -> bool {
        self.minimum.converged
    }

    fn is_usable(&self) -> bool {
        self.usable
    }
}

impl End {
    /// The inverse of `information` on the face of the region where the search ended.
    pub(super) fn inverse_of(&self, information: &DMatrix<f64>) -> InverseInformation {
        if self.minimum.x.is_empty() {
            return InverseInformation::new(information, &|_| false);
        }
        InverseInformation::on_face(information, &self.region, &self.minimum.x)
    }

    /// `passed_over` is by how much the log-likelihood was higher at an end that was not usable.
    pub(super) fn doubts(&self, passed_over: Option<f64>) -> Option<Warning> {
        let detail = match passed_over {
            _ if !self.usable && self.minimum.converged => {
                "the filter does not forget its start, and can blow up on new data".into()
            }
            Some(lead) => format!(
                "a point with a log-likelihood higher by {lead:.2} was passed over, since its filter is unstable"
            ),
            None => return None,
        };
        Some(Warning::Unreliable { detail })
    }
}

/// What tells the problems on one sample apart.
type Identity = (Layout, Distribution, Rules);

/// The solutions of the smaller models that one search has consulted, as whole points.
#[derive(Default)]
struct Consulted {
    solutions: Vec<(Identity, Option<Vec<f64>>)>,
    consulting: usize,
}

impl Consulted {
    /// A start at the solution of each model that `problem` nests.
    fn starts(&mut self, problem: &Problem) -> Vec<Vec<f64>> {
        if self.consulting > MAX_CONSULTING {
            return Vec::new();
        }
        self.consulting += 1;
        let start = |nested: &Problem| Some(problem.embed(nested, &self.solution(nested)?));
        problem.nested().iter().filter_map(start).collect()
    }

    fn solution(&mut self, problem: &Problem) -> Option<Vec<f64>> {
        let key = (problem.scaled.layout, problem.scaled.distribution, problem.rules);
        if let Some((_, solution)) = self.solutions.iter().find(|(known, _)| *known == key) {
            return solution.clone();
        }
        let best = explore(problem, &mut Objective::new(problem), None, self).into_best();
        let solution = best.ok().map(|end| problem.complete(&end.minimum.x, 1.0));
        self.solutions.push((key, solution.clone()));
        solution
    }
}

/// The searches of one problem.
struct Search<'a, 'b> {
    problem: &'a Problem,
    objective: &'a mut Objective<'b>,
    /// The user's starting values.
    given: Option<&'a [Option<f64>]>,
    /// Whether the model's filter can amplify its own errors.
    fragile: bool,
    ranking: Multistart<End>,
}

impl Search<'_, '_> {
    /// Searches `region` from each of `starts`, which are whole points.
    fn run(&mut self, region: &Polytope, starts: &[Vec<f64>]) {
        let Self { problem, objective, given, fragile, ranking } = self;
        ranking.run(starts, |start, so_far| {
            let x = problem.feasible(start.clone(), *given, region)?;
            let region = region.section(&problem.free, &x);
            let free: Vec<f64> = problem.free.iter().map(|&i| x[i]).collect();
            let known = so_far.settled().map(|best| &best.minimum);
            let stable =
                |free: &[f64]| !*fragile || problem.forgets_its_start(&problem.complete(free, 1.0));
            let (mut steps, mut strikes) = (0, 0);
            let mut hopeless = |free: &[f64]| {
                steps += 1;
                if steps % STEPS_PER_CHECK == 0 {
                    strikes = if stable(free) { 0 } else { strikes + 1 };
                }
                strikes == STRIKES
            };
            Ok(objective.minimize(&region, &free, known, &mut hopeless)?.map(|minimum| {
                let usable = (minimum.converged || !*fragile) && stable(&minimum.x);
                End { minimum, region, usable }
            }))
        });
    }

    fn best_point(&self) -> Option<Vec<f64>> {
        self.ranking.ranked().first().map(|best| self.problem.complete(&best.minimum.x, 1.0))
    }

    /// Whether the searches so far leave no doubt. Local optima come with further lags, with weak
    /// ARCH effects and with outliers, and then searches from distant starts tend to disagree.
    fn is_conclusive(&self) -> bool {
        let (problem, layout) = (self.problem, &self.problem.scaled.layout);
        let simple = layout.longest_lag() + layout.terms.hidden <= 1 && layout.ma_lags <= 1;
        let regular = simple && problem.scaled.largest_share < OUTLYING_SHARE;
        let Some(best) = self.ranking.settled().filter(|_| regular) else { return false };
        // A bound is a further sign of them, which is heeded where more searches are cheap.
        let bounded = || !best.region.binding(&best.minimum.x, &problem.names).is_empty();
        if layout.terms.quadratic && bounded() {
            return false;
        }
        let agrees = |end: &End| (end.value() - best.value()).abs() < AGREEMENT;
        self.ranking.ranked().iter().all(agrees) && {
            let inverse = best
                .inverse_of(&best.minimum.curvature)
                .mapped(&problem.slopes(&best.minimum.x, 1.0));
            arch_effect(layout, &problem.complete(&best.minimum.x, 1.0), &inverse.matrix())
                > CLEAR_EFFECT
        }
    }
}

/// The best end, and by how much a higher one that was not usable led it.
pub(super) fn maximize(
    problem: &Problem,
    objective: &mut Objective<'_>,
    given: Option<&[Option<f64>]>,
) -> Result<(End, Option<f64>)> {
    let ranking = explore(problem, objective, given, &mut Consulted::default());
    let passed_over = ranking.passed_over().map(End::value);
    let best = ranking.into_best()?;
    let lead = passed_over.map(|value| best.value() - value);
    Ok((best, lead))
}

fn explore(
    problem: &Problem,
    objective: &mut Objective<'_>,
    given: Option<&[Option<f64>]>,
    consulted: &mut Consulted,
) -> Multistart<End> {
    let layout = &problem.scaled.layout;
    let region = problem.region();
    let refuges = layout.form().refuges(layout, &region);
    let mut starts = layout.form().starts(layout, &problem.scaled.base());
    let fragile = !refuges.is_empty();
    let mut search = Search { problem, objective, given, fragile, ranking: Multistart::new() };
    if given.is_some() || problem.free.is_empty() {
        starts.truncate(1);
        search.run(&region, &starts);
        // The user's start may lie outside a refuge, so it only says where to enter that.
        let entry = problem.feasible(starts.remove(0), given, &region);
        starts.extend(entry.ok());
        search.given = None;
    } else {
        search.run(&region, &starts[..2]);
        if !search.is_conclusive() {
            starts.extend(consulted.starts(problem));
            search.run(&region, &starts[2..]);
        }
        let shared = search.best_point().map_or(Vec::new(), |best| common_factors(layout, &best));
        search.run(&region, &shared);
        starts.extend(shared);
    }
    for refuge in &refuges {
        let misled = search.ranking.passed_over().map(End::value);
        let failures = search.ranking.ranked().iter().filter(|end| !end.usable).count();
        if misled.is_none() && search.ranking.settled().is_some() {
            break;
        }
        search.run(refuge, &starts);
        // If every search of this refuge ended well, a smaller one holds nothing better.
        if search.ranking.ranked().iter().filter(|end| !end.usable).count() == failures {
            break;
        }
    }
    search.ranking
}

/// Copies of `x` whose AR and MA polynomials are one and the same factor. All of them are white
/// noise, and the likelihood has local maxima all along that ridge.
fn common_factors(layout: &Layout, x: &[f64]) -> Vec<Vec<f64>> {
    let real = REAL_FACTORS.into_iter().map(|root| vec![root]);
    let complex = (0..COMPLEX_FACTORS).map(|i| {
        let angle = PI * (i as f64 + 0.5) / COMPLEX_FACTORS as f64;
        vec![2.0 * COMPLEX_MODULUS * angle.cos(), -COMPLEX_MODULUS * COMPLEX_MODULUS]
    });
    let start = |factor: Vec<f64>| {
        let mut x = x.to_vec();
        x[..layout.ma().end].fill(0.0);
        for (lag, coefficient) in factor.into_iter().enumerate() {
            (x[layout.ar().start + lag], x[layout.ma().start + lag]) = (coefficient, -coefficient);
        }
        x
    };
    let order = layout.ar_lags.min(layout.ma_lags);
    real.chain(complex).filter(|factor| factor.len() <= order).map(start).collect()
}

/// Minus the highest log-likelihood with a constant variance, searched for from the mean in `x`.
pub(super) fn constant_variance(problem: &Problem, x: &[f64]) -> Result<f64> {
    let constant = problem.with_constant_variance();
    let omega = constant.scaled.layout.omega();
    let mut starts = [constant.scaled.base(), constant.embed(problem, x)];
    starts.iter_mut().for_each(|start| start[omega] = 1.0);
    let objective = &mut Objective::new(&constant);
    let mut search = Search {
        problem: &constant,
        objective,
        given: None,
        fragile: false,
        ranking: Multistart::new(),
    };
    search.run(&constant.region(), &starts);
    Ok(search.ranking.into_best()?.value())
}

/// The largest z-ratio among the sums of coefficients through which errors move the variance.
pub(super) fn arch_effect(layout: &Layout, x: &[f64], inverse: &DMatrix<f64>) -> f64 {
    let ratio = |terms: Sum| {
        let value: f64 = terms.iter().map(|&(i, weight)| weight * x[i]).sum();
        let pairs = terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b)));
        let variance: f64 = pairs.map(|(&(i, a), &(j, b))| a * b * inverse[(i, j)]).sum();
        if value.abs() < 1e-9 { 0.0 } else { value.abs() / variance.max(1e-30).sqrt() }
    };
    layout.form().arch_effects(layout).into_iter().map(ratio).fold(0.0, f64::max)
}
