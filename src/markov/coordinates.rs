//! Coordinates around one point, in which Newton's method maximises the likelihood.
//!
//! A transition probability enters as the square root of its ratio to the largest free one in its row.
//! A maximum where it is zero, which is common with three regimes, is then an ordinary interior one.
//! With logits it would lie at infinity.

use nalgebra::DMatrix;

use super::design::{Design, SMALLEST_PROBABILITY};
use super::expectation::Evaluator;
use super::held::{fill_rows, remainder};
use super::layout::Parameters;
use super::maximization::{self, LOG_VARIANCE_FLOOR};
use crate::Result;
use crate::numeric::lanes::LANES;
use crate::numeric::optimize::{Bounds, Curvature, Minimum, Stopping, newton};

#[derive(Debug)]
pub(super) struct Coordinates<'a> {
    design: &'a Design,
    /// The unit of each slot. That of a coefficient is the standard deviation of its regime.
    units: Vec<f64>,
    /// The positions in the transition matrix that have a coordinate, after those of the slots.
    pub(super) free: Vec<usize>,
    /// The point that the coordinates were made for.
    pub(super) centre: Vec<f64>,
}

impl<'a> Coordinates<'a> {
    pub(super) fn around(
        design: &'a Design,
        Parameters { values, transition }: &Parameters,
    ) -> Self {
        let (layout, k) = (&design.layout, design.layout.regimes);
        let mut units = vec![1.0_f64; layout.slots()];
        for regime in 0..k {
            let std_dev = (0.5 * values[layout.variance.slot(regime)]).exp();
            layout
                .linear
                .iter()
                .for_each(|term| units[term.slot(regime)] = units[term.slot(regime)].min(std_dev));
        }
        let mut centre: Vec<f64> =
            values.iter().zip(&units).map(|(value, unit)| value / unit).collect();
        let mut free = Vec::new();
        for (from, row) in transition.chunks_exact(k).enumerate() {
            let open = || (0..k).filter(|to| design.held_transitions()[from * k + to].is_none());
            let Some(largest) = open().rev().max_by(|&a, &b| row[a].total_cmp(&row[b])) else {
                continue;
            };
            for to in open().filter(|&to| to != largest) {
                free.push(from * k + to);
                centre.push((row[to] / row[largest]).sqrt());
            }
        }
        Self { design, units, free, centre }
    }

    pub(super) fn parameters(&self, x: &[f64]) -> Parameters {
        let k = self.design.layout.regimes;
        let values = x.iter().zip(&self.units).map(|(x, unit)| x * unit).collect();
        let mut transition = vec![1.0; k * k];
        self.free
            .iter()
            .zip(&x[self.units.len()..])
            .for_each(|(&at, root)| transition[at] = root * root + SMALLEST_PROBABILITY);
        fill_rows(self.design.held_transitions(), &mut transition);
        Parameters { values, transition }
    }

    /// The share of the entry `at` in what the fixed ones leave of its row.
    fn share(&self, transition: &[f64], at: usize) -> f64 {
        let k = self.design.layout.regimes;
        transition[at] / remainder(&self.design.held_transitions()[at - at % k..][..k])
    }

    /// The derivative of the logarithm of a ratio with respect to its root.
    fn log_slope(root: f64) -> f64 {
        2.0 * root / (root * root + SMALLEST_PROBABILITY)
    }

    /// The negative log-likelihood and its gradient at each of `points`.
    fn evaluate(&self, evaluator: &mut Evaluator<'_>, points: &[Vec<f64>]) -> Vec<(f64, Vec<f64>)> {
        let k = self.design.layout.regimes;
        let mut results = Vec::with_capacity(points.len());
        for batch in points.chunks(LANES) {
            let sets: Vec<Parameters> = batch.iter().map(|x| self.parameters(x)).collect();
            let log_likelihoods = evaluator.smooth(&sets);
            for (lane, (x, Parameters { values, transition })) in
                batch.iter().zip(&sets).enumerate()
            {
                let (statistics, shares) = evaluator.read(lane);
                let mut gradient = maximization::gradient(self.design, values, statistics);
                gradient.iter_mut().zip(&self.units).for_each(|(slope, unit)| *slope *= -unit);
                let mut scores = maximization::transition_scores(transition, statistics, shares);
                let held = scores.iter_mut().zip(self.design.held_transitions());
                held.filter(|(_, held)| held.is_some()).for_each(|(score, _)| *score = 0.0);
                for (&at, &root) in self.free.iter().zip(&x[self.units.len()..]) {
                    let row: f64 = scores[at - at % k..][..k].iter().sum();
                    gradient.push(
                        Self::log_slope(root) * (self.share(transition, at) * row - scores[at]),
                    );
                }
                results.push((-log_likelihoods.0[lane], gradient));
            }
        }
        results
    }

    /// The negative log-likelihood, its gradient, and its Hessian by forward differences of the
    /// gradient. The differences ride in the lanes that one point would leave idle.
    fn objective(
        &self,
        evaluator: &mut Evaluator<'_>,
        x: &[f64],
        gradient: &mut [f64],
        hessian: &mut DMatrix<f64>,
    ) -> f64 {
        const STEP: f64 = 1e-6;
        let points: Vec<Vec<f64>> =
            (0..x.len()).map(|j| moved(x, j, STEP)).chain([x.to_vec()]).collect();
        let results = self.evaluate(evaluator, &points);
        let (value, here) = &results[x.len()];
        gradient.copy_from_slice(here);
        let difference = |i: usize, j: usize| (results[j].1[i] - here[i]) / STEP;
        *hessian =
            DMatrix::from_fn(x.len(), x.len(), |i, j| 0.5 * (difference(i, j) + difference(j, i)));
        *value
    }

    /// Runs Newton's method from the centre.
    pub(super) fn maximize(
        &self,
        evaluator: &mut Evaluator<'_>,
        max_iterations: usize,
    ) -> Result<Minimum> {
        let size = self.centre.len();
        let mut bounds = Bounds::uniform(size, f64::NEG_INFINITY, f64::INFINITY);
        bounds.lower[self.design.layout.variance_slots()].fill(LOG_VARIANCE_FLOOR);
        for slot in (0..self.units.len()).filter(|&slot| self.design.held[slot].is_some()) {
            (bounds.lower[slot], bounds.upper[slot]) = (self.centre[slot], self.centre[slot]);
        }
        let stopping =
            Stopping { tolerance: 1e-9 + 1e-12 * self.design.nobs() as f64, max_iterations };
        let mut unused = DMatrix::zeros(size, size);
        let mut objective =
            |x: &[f64], gradient: &mut [f64], hessian: Option<&mut DMatrix<f64>>| {
                self.objective(evaluator, x, gradient, hessian.unwrap_or(&mut unused))
            };
        newton(&mut objective, &self.centre, &bounds, Curvature::Always, stopping)
    }

    /// The observed information at the centre, by central differences of the gradient. They run
    /// in lanes, eight at a time.
    pub(super) fn information(&self, evaluator: &mut Evaluator<'_>) -> DMatrix<f64> {
        const STEP: f64 = 1e-5;
        let size = self.centre.len();
        let points: Vec<Vec<f64>> = (0..size)
            .flat_map(|j| [STEP, -STEP].map(|step| moved(&self.centre, j, step)))
            .collect();
        let results = self.evaluate(evaluator, &points);
        DMatrix::from_fn(size, size, |i, j| {
            (results[2 * j].1[i] - results[2 * j + 1].1[i]) / (2.0 * STEP)
        })
    }

    /// The derivatives at the centre of the reported parameters, in the user's units: one row a
    /// parameter, one column a coordinate.
    pub(super) fn jacobian(&self) -> DMatrix<f64> {
        let (design, slots, size) = (self.design, self.units.len(), self.centre.len());
        let Parameters { values, transition } = self.parameters(&self.centre);
        let natural = design.natural(&values);
        let mut jacobian = DMatrix::zeros(design.layout.parameters(), size);
        for j in 0..slots {
            let unit = if design.layout.variance_slots().contains(&j) {
                natural[j]
            } else {
                self.units[j]
            };
            let change = design.linear_change(&moved(&vec![0.0; slots], j, unit));
            change.iter().enumerate().for_each(|(i, change)| jacobian[(i, j)] = *change);
        }
        let k = design.layout.regimes;
        let reported = design.layout.reported_transitions().enumerate();
        for (i, reported) in reported.filter(|(_, at)| design.held_transitions()[*at].is_none()) {
            for (j, &at) in self.free.iter().enumerate().filter(|(_, at)| *at / k == reported / k) {
                let own = f64::from(at == reported) - self.share(&transition, at);
                jacobian[(slots + i, slots + j)] =
                    transition[reported] * own * Self::log_slope(self.centre[slots + j]);
            }
        }
        jacobian
    }
}

fn moved(x: &[f64], coordinate: usize, step: f64) -> Vec<f64> {
    let mut point = x.to_vec();
    point[coordinate] += step;
    point
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::markov::starts::Starts;
    use crate::markov::{Form, MarkovSwitching, Switch};
    use crate::numeric::{derivative, random::Random, simd::portable};

    /// Models that between them take every path through the kernels.
    fn models(x: &[f64]) -> [MarkovSwitching; 5] {
        let all = [Switch::Level, Switch::Ar, Switch::Regressors, Switch::Variance];
        let base = |regimes, form| MarkovSwitching::new(regimes).lags(2).form(form).regressors(x);
        [
            base(2, Form::Intercept).switching([Switch::Ar]),
            base(3, Form::Intercept).switching(all.clone()),
            base(3, Form::Intercept)
                .fix("p[0->0]", 0.6)
                .fix("p[2->1]", 0.0)
                .fix("intercept[1]", 1.0),
            base(2, Form::MeanAdjusted).switching([Switch::Variance]).trend(crate::Trend::None),
            base(3, Form::MeanAdjusted).switching(all),
        ]
    }

    #[test]
    fn the_gradient_is_that_of_the_likelihood_on_every_instruction_set() {
        let mut random = Random::new(1);
        let (x, y) = (random.normals(60), random.normals(60));
        for model in models(&x) {
            let design = Design::new(&model, &y).unwrap();
            let mut evaluator = Evaluator::new(&design);
            let coordinates = Coordinates::around(&design, &Starts::new(&design).usual(4)[3]);
            let mut at = |x: &[f64]| coordinates.evaluate(&mut evaluator, &[x.to_vec()]).remove(0);
            let numerical = derivative::gradient(&mut |x| at(x).0, &coordinates.centre);
            assert_relative_eq!(
                &at(&coordinates.centre).1[..],
                &numerical[..],
                epsilon = 1e-6,
                max_relative = 1e-6
            );
            assert_relative_eq!(
                &portable(|| at(&coordinates.centre).1)[..],
                &at(&coordinates.centre).1[..],
                epsilon = 1e-10
            );
        }
    }

    #[test]
    fn standard_units_change_the_likelihood_by_a_constant() {
        let mut random = Random::new(2);
        let mut shifted =
            |by: f64| -> Vec<f64> { (0..60).map(|_| by + 3.0 * random.normal()).collect() };
        let (x, y) = (shifted(5.0), shifted(-2.0));
        for model in models(&x) {
            let design = Design::new(&model, &y).unwrap();
            let sets = Starts::new(&design).usual(4);
            let standard = Evaluator::new(&design).filter(&sets);
            let gap = |lane: usize| {
                let process = design.process(
                    &model,
                    &design.natural(&sets[lane].values),
                    &sets[lane].transition,
                );
                process.unwrap().filter_with(&y, &x).unwrap().log_likelihood() - standard.0[lane]
            };
            (1..4).for_each(|lane| assert_relative_eq!(gap(lane), gap(0), epsilon = 1e-9));
        }
    }
}
