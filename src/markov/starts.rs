//! Starting points for the EM algorithm.
//!
//! Some sort the observations into regimes by a feature and fit each group. Some give a regime to a
//! few outliers. The others scatter the parameters, which finds the maxima that no simple sorting
//! suggests. All use streams with a fixed seed, so a fit is a function of its data alone.

use super::chain::normalize;
use super::design::Design;
use super::expectation::{Statistics, innovation_weights};
use super::held::fill_rows;
use super::layout::Parameters;
use super::maximization::{TRANSITION_FLOOR, update_values};
use crate::numeric::{random::Random, vector};

/// An innovation beyond this many standard deviations calls for regimes of outliers among the usual
/// starts: one in [`OUTLIER_SPACING`], up to [`USUAL_OUTLIERS`].
const OUTLYING: f64 = 5.0;
const OUTLIER_SPACING: usize = 8;
const USUAL_OUTLIERS: usize = 4;
/// The sizes of the regimes that are made of the largest, highest or lowest innovations.
const TAILS: [usize; 6] = [3, 2, 5, 8, 13, 21];
/// So many of the largest innovations are also tried alone, and in pairs.
const LONE_OUTLIERS: usize = 6;
/// What each regime gets of an average observation, so that none is empty: in a start that sorts
/// the observations, and in one whose outliers must stand out.
const SORTED_PADDING: f64 = 1.0;
const OUTLIER_PADDING: f64 = 0.02;

pub(super) struct Starts<'a> {
    design: &'a Design,
    /// The slots of the model with one regime.
    pooled: Vec<f64>,
    features: Vec<Vec<f64>>,
}

impl<'a> Starts<'a> {
    pub(super) fn new(design: &'a Design) -> Self {
        let layout = &design.layout;
        let mut pooled = vec![0.0; layout.slots()];
        for (term, ar) in layout.ar.iter().zip(&design.pooled_ar) {
            (0..layout.regimes).for_each(|regime| pooled[term.slot(regime)] = *ar);
        }
        pooled[layout.variance_slots()].fill(design.pooled_variance().ln());
        pooled
            .iter_mut()
            .zip(&design.held)
            .for_each(|(value, held)| *value = held.unwrap_or(*value));
        Self { design, pooled, features: features(design) }
    }

    /// The first `count` starts. A longer list begins with the shorter ones.
    pub(super) fn usual(&self, count: usize) -> Vec<Parameters> {
        let (k, features) = (self.design.layout.regimes, self.features.len());
        let innovations = &self.design.innovations;
        let is_outlying =
            vector::max_abs(innovations) > OUTLYING * self.design.pooled_variance().sqrt();
        let mut outliers = if is_outlying { outliers(innovations) } else { Vec::new() };
        outliers.truncate(USUAL_OUTLIERS);
        let start = |index: usize| {
            let mut random = Random::stream(0, index);
            if (index + 1).is_multiple_of(OUTLIER_SPACING)
                && index / OUTLIER_SPACING < outliers.len()
            {
                let one_regime = vec![0; self.design.nobs()];
                return self.moved(
                    &one_regime,
                    &outliers[index / OUTLIER_SPACING],
                    OUTLIER_PADDING,
                );
            }
            if index % 2 == 1 {
                return self.scattered(&mut random);
            }
            let (round, feature) = (index / 2 / features, index / 2 % features);
            let mut share = |_| if round == 0 { 1.0 } else { 0.05 + random.gamma(1.0) };
            let mut shares: Vec<f64> = (0..k).map(&mut share).collect();
            normalize(&mut shares);
            let mut path = sorted(&self.features[feature], &shares);
            if self.design.keeps_labels() {
                path.iter_mut().for_each(|regime| *regime = (*regime + round) % k);
            }
            self.of_path(&path, SORTED_PADDING)
        };
        (0..count).map(start).collect()
    }

    /// The first start, with the user's values.
    pub(super) fn given(&self) -> Parameters {
        let (design, k) = (self.design, self.design.layout.regimes);
        let mut start =
            self.of_path(&sorted(&self.features[0], &vec![1.0 / k as f64; k]), SORTED_PADDING);
        let given = design.given.fixed.iter().zip(&design.given.start);
        let given: Vec<Option<f64>> = given.map(|(fixed, start)| fixed.or(*start)).collect();
        let (values, transition) = given.split_at(design.layout.slots());
        design.standardize(values, &mut start.values);
        fill_rows(transition, &mut start.transition);
        start.transition.iter_mut().for_each(|p| *p = p.max(TRANSITION_FLOOR));
        design.hold(&mut start);
        start
    }

    /// Starts that add the last regime to a `path` of the others. It takes some of the observations
    /// that they fit worst, or half of one of them.
    pub(super) fn with_new_regime(&self, path: &[usize]) -> Vec<Parameters> {
        let (design, histories) = (self.design, &self.design.histories);
        let values = self.of_path(path, OUTLIER_PADDING).values;
        let mut weights = vec![0.0; design.width];
        let rows = design.rows.chunks_exact(design.width).zip(histories.along(path));
        let innovations = rows.map(|(row, tuple)| {
            innovation_weights(design, &values, histories.history(tuple), &mut weights);
            let log_variance = values[design.layout.variance.slot(histories.regime(tuple))];
            vector::short_dot(row, &weights) * (-0.5 * log_variance).exp()
        });
        let outliers = outliers(&innovations.collect::<Vec<_>>());
        let mut starts: Vec<Parameters> =
            outliers.iter().map(|rows| self.moved(path, rows, OUTLIER_PADDING)).collect();
        for regime in (0..histories.regimes - 1).filter(|_| histories.regimes > 2) {
            for feature in &self.features {
                let mut rows: Vec<usize> = (0..path.len()).filter(|&t| path[t] == regime).collect();
                rows.sort_by(|&a, &b| feature[a].total_cmp(&feature[b]));
                let padding = if rows.len() > TAILS[TAILS.len() - 1] {
                    SORTED_PADDING
                } else {
                    OUTLIER_PADDING
                };
                starts.push(self.moved(path, &rows[rows.len() / 2..], padding));
            }
        }
        starts
    }

    /// Fits `path`, with `rows` moved to the last regime.
    fn moved(&self, path: &[usize], rows: &[usize], padding: f64) -> Parameters {
        let mut path = path.to_vec();
        rows.iter().for_each(|&t| path[t] = self.design.layout.regimes - 1);
        self.of_path(&path, padding)
    }

    /// Fits each regime to its rows, and to `padding` times an average one.
    fn of_path(&self, path: &[usize], padding: f64) -> Parameters {
        let design = self.design;
        let mut statistics = Statistics::of_path(design, path);
        let size = design.width.pow(2);
        let weight = padding * design.layout.regimes as f64
            / (design.histories.count() * design.nobs()) as f64;
        for element in 0..size {
            let total: f64 = statistics.moments[element..].iter().step_by(size).sum();
            let moments = statistics.moments[element..].iter_mut().step_by(size);
            moments.for_each(|moment| *moment += weight * total);
        }
        let transition = statistics.moves.iter().map(|count| count + 1.0).collect();
        let mut start = Parameters { values: self.pooled.clone(), transition };
        update_values(design, &mut start.values, &statistics);
        design.hold(&mut start);
        start
    }

    fn scattered(&self, random: &mut Random) -> Parameters {
        let (layout, k) = (&self.design.layout, self.design.layout.regimes);
        let mut values = self.pooled.clone();
        let (spread, damping) = (0.3 + random.uniform(), random.uniform());
        for term in &layout.linear {
            let spread = if term.switches { spread } else { 0.1 };
            (term.slot(0)..=term.slot(k - 1))
                .for_each(|slot| values[slot] = spread * random.normal());
        }
        for term in &layout.ar {
            // Switches in the mean take over some of the persistence that one regime puts in its lags.
            let spread = if term.switches { 0.3 } else { 0.1 };
            (term.slot(0)..=term.slot(k - 1)).for_each(|slot| {
                values[slot] = damping.sqrt() * values[slot] + spread * random.normal()
            });
        }
        let spread = if layout.variance.switches { 1.0 } else { 0.3 };
        layout.variance_slots().for_each(|slot| values[slot] += spread * random.normal() - 0.5);

        let mut transition: Vec<f64> = (0..k * k).map(|_| 0.05 + random.gamma(1.0)).collect();
        let persistence = [0.0, 2.0, 8.0, 30.0][random.index(4)] * (k - 1) as f64;
        (0..k).for_each(|regime| {
            transition[regime * k + regime] += persistence * 2.0 * random.uniform()
        });
        let mut start = Parameters { values, transition };
        self.design.hold(&mut start);
        start
    }
}

/// Sets of rows that may be a regime of their own, the likeliest first.
fn outliers(innovations: &[f64]) -> Vec<Vec<usize>> {
    let most = TAILS[TAILS.len() - 1].min(innovations.len() / 2);
    let lowest_by = |key: fn(f64) -> f64| {
        let order = |a: &usize, b: &usize| {
            key(innovations[*a]).total_cmp(&key(innovations[*b])).then(a.cmp(b))
        };
        let mut rows: Vec<usize> = (0..innovations.len()).collect();
        rows.select_nth_unstable_by(most, order);
        rows.truncate(most);
        rows.sort_unstable_by(order);
        rows
    };
    let tails = [lowest_by(|e| -e.abs()), lowest_by(|e| -e), lowest_by(|e| e)];
    let largest = &tails[0][..LONE_OUTLIERS.min(most)];
    let mut sets = vec![vec![largest[0]]];
    sets.extend(
        TAILS.iter().flat_map(|size| tails.iter().map(|rows| rows[..most.min(*size)].to_vec())),
    );
    for (rank, &row) in largest.iter().enumerate().skip(1) {
        sets.push(vec![row]);
        sets.extend(largest[..rank].iter().map(|&other| vec![other, row]));
    }
    sets
}

/// The regimes that cut `feature` into groups with these `shares` of the observations.
fn sorted(feature: &[f64], shares: &[f64]) -> Vec<usize> {
    let mut sample: Vec<f64> =
        feature.iter().step_by(feature.len().div_ceil(128)).copied().collect();
    sample.sort_unstable_by(f64::total_cmp);
    let mut below = 0.0;
    let cut = |share: &f64| {
        below += share;
        sample[((below * sample.len() as f64) as usize).min(sample.len() - 1)]
    };
    let cuts: Vec<f64> = shares[..shares.len() - 1].iter().map(cut).collect();
    feature.iter().map(|value| cuts.iter().filter(|cut| value >= cut).count()).collect()
}

/// Series whose high and low values may mark regimes: the scores of what switches, as they are and
/// smoothed, then the level and time.
fn features(design: &Design) -> Vec<Vec<f64>> {
    const MOST_SCORES: usize = 8;
    let (layout, innovations) = (&design.layout, &design.innovations);
    let score = |column: usize| -> Vec<f64> {
        design
            .rows
            .chunks_exact(design.width)
            .zip(innovations)
            .map(|(row, e)| row[column] * e)
            .collect()
    };
    let linear =
        layout.linear.iter().enumerate().map(|(index, term)| (term, design.term_column(index, 0)));
    let ar =
        layout.ar.iter().enumerate().map(|(index, term)| (term, design.response_column(index + 1)));
    let columns = linear.chain(ar).filter(|(term, _)| term.switches).map(|(_, column)| column);
    let sizes = layout.variance.switches.then(|| innovations.iter().map(|e| e.abs()).collect());
    let scores = sizes.into_iter().chain(columns.take(MOST_SCORES).map(score));
    let mut features: Vec<Vec<f64>> = scores.flat_map(|score| [smoothed(&score), score]).collect();
    features.push(design.series.clone());
    features.push((0..design.nobs()).map(|t| t as f64).collect());
    features
}

/// Exponential smoothing forwards and then backwards, over about ten periods.
fn smoothed(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    let mut level = crate::numeric::vector::mean(&values);
    for _ in 0..2 {
        for value in &mut values {
            level = 0.75 * level + 0.25 * *value;
            *value = level;
        }
        values.reverse();
    }
    values
}
