//! The search for the maximum of a copula's likelihood, in (f̄, a, b) and 1/ν.

use nalgebra::DMatrix;

use super::density::{CopulaForm, Point};
use super::recursion::Dynamics;
use crate::Result;
use crate::numeric::optimize::{self, Bounds, Curvature, Minimum, Multistart, SearchEnd, Stopping};
use crate::numeric::parallel;

/// The range of 1/ν. The likelihood is close to quadratic in it.
pub(super) const INVERSE_DF: [f64; 2] = [1.0 / 200.0, 1.0 / 2.0];
/// Starting values of (a, b), from slow drift to brief reactions.
const STARTS: [[f64; 2]; 4] = [[0.01, 0.995], [0.04, 0.95], [0.06, 0.75], [0.06, 0.2]];
/// The (a, b) that complete a user's start.
pub(super) const FIRST_GUESS: [f64; 2] = STARTS[1];
/// Those of a constant copula, with a b at which a has a useful gradient.
const AT_REST: [f64; 2] = [0.0, 0.9];
const STOPPING: Stopping = Stopping { tolerance: 1e-10, max_iterations: 200 };

/// Where one climb ended.
#[derive(Debug, Clone)]
pub(super) struct Summit {
    pub(super) form: CopulaForm,
    pub(super) minimum: Minimum,
    /// Whether the recursion forgets its errors there. If not, the likelihood is all spikes.
    pub(super) stable: bool,
}

impl SearchEnd for Summit {
    fn value(&self) -> f64 {
        self.minimum.value
    }

    fn converged(&self) -> bool {
        self.minimum.converged
    }

    fn is_usable(&self) -> bool {
        self.stable
    }
}

/// Uniform pairs, and the room that the parameters have.
pub(super) struct Search<'a> {
    pub(super) pairs: &'a [[f64; 2]],
    /// For f̄, a and b. A start with one element is for the constant copula.
    pub(super) bounds: &'a Bounds,
    pub(super) free_df: bool,
}

impl Search<'_> {
    /// The optimum near `start`. For Student's copula that includes ν, by a search over the profile
    /// likelihood: a new ν means new quantiles, and the other parameters do not.
    pub(super) fn near(&self, form: CopulaForm, start: &[f64]) -> Result<Summit> {
        let at =
            |form: CopulaForm, start: &[f64]| self.climb(form, &form.points(self.pairs), start);
        let mut best = at(form, start)?;
        if !self.free_df {
            return Ok(best);
        }
        let mut profile = |inverse_df: f64| {
            let found = at(CopulaForm::student(inverse_df.recip()), &best.minimum.x);
            let Some(found) = found.ok().filter(|found| found.stable || !best.stable) else {
                return f64::INFINITY;
            };
            let value = found.value();
            if value < best.value() {
                best = found;
            }
            value
        };
        let found = optimize::minimize_scalar(&mut profile, INVERSE_DF[0], INVERSE_DF[1], 1e-5);
        // The search never lands on an end of its range.
        let is_near =
            |end: &&f64| found.as_ref().is_ok_and(|found| (found.x[0] - *end).abs() < 1e-4);
        match INVERSE_DF.iter().find(is_near) {
            Some(end) => at(CopulaForm::student(end.recip()), &best.minimum.x),
            None => Ok(best),
        }
    }

    /// The climbs from each start. The `constant` copula is among them, so that the dynamic one never
    /// fits worse.
    pub(super) fn dynamic(&self, constant: &Summit) -> Multistart<Summit> {
        let (form, state) = (constant.form, constant.minimum.x[0]);
        let points = form.points(self.pairs);
        // Near independence the likelihood of Clayton's and Gumbel's copulas is flat in the state.
        let long_run = state.max(form.family.start(-1.0));
        let mut starts = vec![[state, AT_REST[0], AT_REST[1]]];
        starts.extend(STARTS.map(|[a, b]| [long_run, a, b]));
        let climbs = parallel::map(starts.len(), |i| self.climb(form, &points, &starts[i]));
        let mut ranking: Multistart<Summit> = climbs.into_iter().collect();
        if self.bounds.lower[1] == 0.0 {
            // The climb from rest may have ended where the recursion is not stable.
            let minimum = Minimum::known(vec![state, 0.0, self.bounds.lower[2]], constant.value());
            ranking.offer(Ok(Summit { minimum, ..constant.clone() }));
        }
        ranking
    }

    /// Quasi-Newton steps from the outer product of the scores.
    fn climb(&self, form: CopulaForm, points: &[Point], start: &[f64]) -> Result<Summit> {
        let k = start.len();
        let mut objective =
            |x: &[f64], gradient: &mut [f64], curvature: Option<&mut DMatrix<f64>>| {
                let (mut sum, mut products) = ([0.0; 3], [[0.0; 3]; 3]);
                let value = Dynamics::from_slice(x).log_likelihood(form, points, &mut |score| {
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
        let Bounds { lower, upper } = self.bounds;
        let bounds = Bounds { lower: lower[..k].to_vec(), upper: upper[..k].to_vec() };
        let minimum =
            optimize::newton(&mut objective, start, &bounds, Curvature::Updated, STOPPING)?;
        let stable = Dynamics::from_slice(&minimum.x).forgets(form, points);
        Ok(Summit { form, minimum, stable })
    }
}
