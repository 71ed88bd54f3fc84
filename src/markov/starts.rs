//! Starting points for the EM algorithm.
//!
//! Half of them sort the observations into regimes by some feature and fit each group. The other
//! half scatter the parameters, which finds the maxima that no simple sorting suggests. Both use
//! streams with a fixed seed, so a fit is a function of its data alone.

use super::chain::normalize;
use super::design::Design;
use super::expectation::Statistics;
use super::layout::Parameters;
use super::maximization::update_values;
use crate::numeric::random::Random;

/// The first `count` starts. A longer list begins with the shorter ones.
pub(super) fn starts(design: &Design, count: usize) -> Vec<Parameters> {
    let (features, pooled) = (features(design), pooled(design));
    let start = |index: usize| {
        let mut random = Random::stream(0, index);
        if index % 2 == 1 {
            return scattered(design, &pooled, &mut random);
        }
        let (round, feature) = (index / 2 / features.len(), index / 2 % features.len());
        let mut share = |_| if round == 0 { 1.0 } else { 0.05 + random.gamma(1.0) };
        let mut shares: Vec<f64> = (0..design.layout.regimes).map(&mut share).collect();
        normalize(&mut shares);
        sorted(design, &pooled, &features[feature], &shares)
    };
    (0..count).map(start).collect()
}

/// The slots of the model with one regime.
fn pooled(design: &Design) -> Vec<f64> {
    let layout = &design.layout;
    let mut values = vec![0.0; layout.slots()];
    for (term, ar) in layout.ar.iter().zip(&design.pooled_ar) {
        (0..layout.regimes).for_each(|regime| values[term.slot(regime)] = *ar);
    }
    values[layout.variance_slots()].fill(design.pooled_variance().ln());
    values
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

/// Fits the regimes that cut `feature` into groups with these `shares` of the observations.
fn sorted(design: &Design, pooled: &[f64], feature: &[f64], shares: &[f64]) -> Parameters {
    let mut sample: Vec<f64> =
        feature.iter().step_by(feature.len().div_ceil(128)).copied().collect();
    sample.sort_unstable_by(f64::total_cmp);
    let mut below = 0.0;
    let cut = |share: &f64| {
        below += share;
        sample[((below * sample.len() as f64) as usize).min(sample.len() - 1)]
    };
    let cuts: Vec<f64> = shares[..shares.len() - 1].iter().map(cut).collect();
    let path: Vec<usize> =
        feature.iter().map(|value| cuts.iter().filter(|cut| value >= cut).count()).collect();
    let mut statistics = Statistics::of_path(design, &path);

    // Each regime also gets the weight of one average observation, so that none is empty.
    let size = design.width.pow(2);
    let weight = shares.len() as f64 / (design.histories.count() * design.nobs()) as f64;
    for element in 0..size {
        let total: f64 = statistics.moments[element..].iter().step_by(size).sum();
        statistics.moments[element..]
            .iter_mut()
            .step_by(size)
            .for_each(|moment| *moment += weight * total);
    }
    let mut values = pooled.to_vec();
    update_values(design, &mut values, &statistics);
    let mut transition: Vec<f64> = statistics.moves.iter().map(|count| count + 1.0).collect();
    transition.chunks_exact_mut(shares.len()).for_each(normalize);
    Parameters { values, transition }
}

fn scattered(design: &Design, pooled: &[f64], random: &mut Random) -> Parameters {
    let (layout, k) = (&design.layout, design.layout.regimes);
    let mut values = pooled.to_vec();
    let (spread, damping) = (0.3 + random.uniform(), random.uniform());
    for term in &layout.linear {
        let spread = if term.switches { spread } else { 0.1 };
        (term.slot(0)..=term.slot(k - 1)).for_each(|slot| values[slot] = spread * random.normal());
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
    (0..k)
        .for_each(|regime| transition[regime * k + regime] += persistence * 2.0 * random.uniform());
    transition.chunks_exact_mut(k).for_each(normalize);
    Parameters { values, transition }
}
