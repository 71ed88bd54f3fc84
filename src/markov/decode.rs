//! The filter, the smoother and the most likely path, with logarithms throughout.
//!
//! Estimation uses the faster scaled recursions of `sweep`, which floor tiny probabilities. Here a
//! path that the data have all but ruled out is kept exactly, as it must be if the chain has zeros.

use nalgebra::DMatrix;

use super::tuples::Tuples;
use super::{Form, MarkovProcess};
use crate::numeric::check;
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Decoded {
    pub(super) log_likelihood: f64,
    pub(super) predicted: DMatrix<f64>,
    pub(super) filtered: DMatrix<f64>,
    pub(super) smoothed: DMatrix<f64>,
    pub(super) most_likely_path: Vec<usize>,
    pub(super) fitted: Vec<f64>,
    /// The filtered probability of each tuple in the last period.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) last: Vec<f64>,
}

/// A tuple from which another can be reached, with the logarithm of the probability of that move.
#[derive(Clone, Copy)]
struct Source {
    tuple: usize,
    log_probability: f64,
}

/// The k sources of each tuple in turn.
fn sources(tuples: &Tuples, transition: &[f64]) -> Vec<Source> {
    let k = tuples.regimes;
    let source = |at: usize| {
        let (target, oldest) = (at / k, at % k);
        let tuple = target / k + tuples.count() / k * oldest;
        Source {
            tuple,
            log_probability: transition[tuples.regime(tuple) * k + tuples.regime(target)].ln(),
        }
    };
    (0..tuples.count() * k).map(source).collect()
}

/// Turns logarithms of weights into probabilities, and returns the logarithm of the weights' sum.
/// If they are all zero, so are the probabilities.
#[inline]
fn softmax(logs: &mut [f64]) -> f64 {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if largest == f64::NEG_INFINITY {
        logs.fill(0.0);
        return largest;
    }
    logs.iter_mut().for_each(|x| *x = (*x - largest).exp());
    let total: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|x| *x /= total);
    largest + total.ln()
}

/// The position of the largest value, the first among equals, and that value.
#[inline]
fn largest(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values
        .enumerate()
        .fold((0, f64::NEG_INFINITY), |best, next| if next.1 > best.1 { next } else { best })
}

/// E(yₜ | the past, the regimes in `history`).
#[inline]
fn conditional_mean(
    process: &MarkovProcess,
    y: &[f64],
    offsets: &[f64],
    t: usize,
    history: &[usize],
) -> f64 {
    let k = process.levels().len();
    let past = |lag: usize| match process.form() {
        Form::Intercept => y[t - lag],
        Form::MeanAdjusted => y[t - lag] - offsets[(t - lag) * k + history[lag]],
    };
    let echo: f64 =
        (1..=process.lags()).map(|lag| process.ar()[(history[0], lag - 1)] * past(lag)).sum();
    offsets[t * k + history[0]] + echo
}

pub(super) fn decode(process: &MarkovProcess, y: &[f64], offsets: &[f64]) -> Result<Decoded> {
    let (tuples, chain) = (process.tuples()?, process.chain());
    let (k, states, p) = (tuples.regimes, tuples.count(), process.lags());
    let rows = y.len() - p;
    check::elements(
        "the number of observations times moves between filter states",
        &[rows, states, k],
    )?;
    let sources = sources(&tuples, chain.probabilities());
    let log_heights: Vec<f64> =
        process.variances().iter().map(|v| -0.5 * (std::f64::consts::TAU.ln() + v.ln())).collect();
    let std_devs: Vec<f64> = process.variances().iter().map(|variance| variance.sqrt()).collect();

    let shares = chain.stationary_distribution()?;
    let mut probabilities: Vec<f64> =
        (0..states).map(|i| tuples.probability(i, &shares, chain.probabilities())).collect();
    let mut logs: Vec<f64> = probabilities.iter().map(|p| p.ln()).collect();
    // The log-probability of the best path into each tuple, less a common constant.
    let mut scores = logs.clone();
    let (mut next_logs, mut next_scores, mut next_probabilities) =
        (logs.clone(), logs.clone(), logs.clone());
    // P(source | tuple, the data before it), which is all that the smoother needs, and the best source.
    let mut origins = vec![0.0; (rows - 1) * states * k];
    let mut best_origins = vec![0u8; (rows - 1) * states];
    let [mut predicted, mut filtered] = [(); 2].map(|()| DMatrix::zeros(rows, k));
    let (mut fitted, mut log_likelihood) = (vec![0.0; rows], 0.0);

    for row in 0..rows {
        if row > 0 {
            for (tuple, sources) in sources.chunks_exact(k).enumerate() {
                let at = (row - 1) * states + tuple;
                let origins = &mut origins[at * k..][..k];
                origins
                    .iter_mut()
                    .zip(sources)
                    .for_each(|(x, source)| *x = logs[source.tuple] + source.log_probability);
                next_logs[tuple] = softmax(origins);
                next_probabilities[tuple] = next_logs[tuple].exp();
                let (best, score) = largest(
                    sources.iter().map(|source| scores[source.tuple] + source.log_probability),
                );
                (best_origins[at], next_scores[tuple]) = (best as u8, score);
            }
            std::mem::swap(&mut logs, &mut next_logs);
            std::mem::swap(&mut scores, &mut next_scores);
            std::mem::swap(&mut probabilities, &mut next_probabilities);
        }
        // Means are averaged as departures from one of them, so that a large level costs no digits.
        let origin = conditional_mean(process, y, offsets, row + p, tuples.history(0));
        for tuple in 0..states {
            let (history, regime) = (tuples.history(tuple), tuples.regime(tuple));
            let mean = conditional_mean(process, y, offsets, row + p, history);
            predicted[(row, regime)] += probabilities[tuple];
            fitted[row] += probabilities[tuple] * (mean - origin);
            let log_density =
                log_heights[regime] - 0.5 * ((y[row + p] - mean) / std_devs[regime]).powi(2);
            logs[tuple] += log_density;
            scores[tuple] += log_density;
        }
        fitted[row] += origin;
        probabilities.copy_from_slice(&logs);
        let contribution = softmax(&mut probabilities);
        log_likelihood += contribution;
        if !(log_likelihood.is_finite() && fitted[row].is_finite()) {
            return Err(Error::numerical(format!(
                "the density of observation {} is zero in every regime",
                row + p
            )));
        }
        logs.iter_mut().chain(&mut scores).for_each(|x| *x -= contribution);
        (0..states).for_each(|tuple| filtered[(row, tuples.regime(tuple))] += probabilities[tuple]);
    }

    let smoothed = smooth(&tuples, &sources, &origins, probabilities.clone());
    let mut tuple = largest(scores.into_iter()).0;
    let mut most_likely_path = vec![tuples.regime(tuple); rows];
    for (row, best_origins) in best_origins.chunks_exact(states).enumerate().rev() {
        tuple = sources[tuple * k + usize::from(best_origins[tuple])].tuple;
        most_likely_path[row] = tuples.regime(tuple);
    }
    Ok(Decoded {
        log_likelihood,
        predicted,
        filtered,
        smoothed,
        most_likely_path,
        fitted,
        last: probabilities,
    })
}

/// Hands the probabilities of the last period back, each tuple sharing its own among its sources.
fn smooth(
    tuples: &Tuples,
    sources: &[Source],
    origins: &[f64],
    mut later: Vec<f64>,
) -> DMatrix<f64> {
    let k = tuples.regimes;
    let rows = origins.len() / sources.len() + 1;
    let (mut smoothed, mut earlier) = (DMatrix::zeros(rows, k), later.clone());
    for row in (0..rows).rev() {
        later.iter().enumerate().for_each(|(tuple, p)| smoothed[(row, tuples.regime(tuple))] += p);
        let Some(before) = row.checked_sub(1) else { break };
        earlier.fill(0.0);
        let origins = origins[before * sources.len()..].chunks_exact(k);
        for ((sources, origins), probability) in sources.chunks_exact(k).zip(origins).zip(&later) {
            sources
                .iter()
                .zip(origins)
                .for_each(|(source, share)| earlier[source.tuple] += share * probability);
        }
        std::mem::swap(&mut earlier, &mut later);
    }
    smoothed
}
