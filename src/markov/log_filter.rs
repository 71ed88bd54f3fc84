//! The filter, the smoother and the most likely path, with logarithms throughout.
//!
//! Estimation uses the faster scaled recursions of `lane_filter`, which floor tiny probabilities.
//! Here a path that the data have all but ruled out is kept exactly, as it must be if the chain has
//! zeros.

use nalgebra::DMatrix;

use super::histories::Histories;
use super::{Form, MarkovProcess};

/// Observations, each with the level plus x′β of every regime.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Observed {
    pub(super) values: Vec<f64>,
    /// Period after period.
    pub(super) offsets: Vec<f64>,
}

impl Observed {
    /// What the lags act on in period `t`, if its regime was `regime`.
    #[inline]
    pub(super) fn lagged(&self, process: &MarkovProcess, t: usize, regime: usize) -> f64 {
        match process.form() {
            Form::Intercept => self.values[t],
            Form::MeanAdjusted => self.values[t] - self.offset(process, t, regime),
        }
    }

    #[inline]
    fn offset(&self, process: &MarkovProcess, t: usize, regime: usize) -> f64 {
        self.offsets[t * process.levels().len() + regime]
    }

    /// E(yₜ | the past, the regimes in `history`).
    #[inline]
    fn mean(&self, process: &MarkovProcess, t: usize, history: &[usize]) -> f64 {
        let regime_at = |lag: usize| history[process.form().depth(lag)];
        let term = |lag: usize| {
            process.ar()[(history[0], lag - 1)] * self.lagged(process, t - lag, regime_at(lag))
        };
        self.offset(process, t, history[0]) + (1..=process.lags()).map(term).sum::<f64>()
    }
}

/// The distribution of one observation given those before it.
pub(super) struct Prediction {
    pub(super) mean: f64,
    pub(super) std_dev: f64,
    /// At the value that came.
    pub(super) log_density: f64,
}

/// The probabilities of the regimes in every period, and their most likely path.
#[derive(Debug, Clone)]
pub(super) struct Hindsight {
    pub(super) predicted: DMatrix<f64>,
    pub(super) filtered: DMatrix<f64>,
    pub(super) smoothed: DMatrix<f64>,
    pub(super) most_likely_path: Vec<usize>,
}

/// A tuple from which another can be reached, with the logarithm of the probability of that move.
#[derive(Clone, Copy)]
struct Source {
    tuple: usize,
    log_probability: f64,
}

/// Hamilton's filter, one observation at a time. Its vectors hold the latest step, by tuple.
pub(super) struct LogFilter<'a> {
    process: &'a MarkovProcess,
    histories: Histories,
    /// The k sources of each tuple in turn.
    sources: Vec<Source>,
    std_devs: Vec<f64>,
    log_heights: Vec<f64>,
    /// The logarithms of the filtered probabilities: all that the next step needs.
    pub(super) logs: Vec<f64>,
    filtered: Vec<f64>,
    predicted_logs: Vec<f64>,
    predicted: Vec<f64>,
    /// P(source | tuple, the data before it), which is all that the smoother needs.
    origins: Vec<f64>,
    means: Vec<f64>,
    log_densities: Vec<f64>,
}

impl<'a> LogFilter<'a> {
    pub(super) fn new(process: &'a MarkovProcess, logs: &[f64]) -> Self {
        let histories = process.histories();
        let (k, states) = (histories.regimes, histories.count());
        let source = |at: usize| {
            let (target, oldest) = (at / k, at % k);
            let tuple = target / k + states / k * oldest;
            let moves = process.chain().row(histories.regime(tuple));
            Source { tuple, log_probability: moves[histories.regime(target)].ln() }
        };
        let log_height = |variance: &f64| -0.5 * (std::f64::consts::TAU.ln() + variance.ln());
        Self {
            process,
            sources: (0..states * k).map(source).collect(),
            histories,
            std_devs: process.variances().iter().map(|variance| variance.sqrt()).collect(),
            log_heights: process.variances().iter().map(log_height).collect(),
            logs: logs.to_vec(),
            filtered: vec![0.0; states],
            predicted_logs: vec![0.0; states],
            predicted: vec![0.0; states],
            origins: vec![0.0; states * k],
            means: vec![0.0; states],
            log_densities: vec![0.0; states],
        }
    }

    /// Takes in observation `t`.
    pub(super) fn step(&mut self, observed: &Observed, t: usize) -> Prediction {
        let k = self.histories.regimes;
        let moves = self.sources.chunks_exact(k).zip(self.origins.chunks_exact_mut(k));
        for (tuple, (sources, origins)) in moves.enumerate() {
            for (origin, source) in origins.iter_mut().zip(sources) {
                *origin = self.logs[source.tuple] + source.log_probability;
            }
            self.predicted_logs[tuple] = softmax(origins).total();
            self.predicted[tuple] = self.predicted_logs[tuple].exp();
        }
        for tuple in 0..self.histories.count() {
            let regime = self.histories.regime(tuple);
            self.means[tuple] = observed.mean(self.process, t, self.histories.history(tuple));
            let error = (observed.values[t] - self.means[tuple]) / self.std_devs[regime];
            self.log_densities[tuple] = self.log_heights[regime] - 0.5 * error * error;
            self.logs[tuple] = self.predicted_logs[tuple] + self.log_densities[tuple];
        }
        self.filtered.copy_from_slice(&self.logs);
        let sum = softmax(&mut self.filtered);
        self.logs.iter_mut().for_each(|log| *log = (*log - sum.largest) - sum.excess);

        // Means are averaged as departures from one of them, so that a large level costs no digits.
        let weighted = || self.predicted.iter().zip(&self.means);
        let departure: f64 = weighted().map(|(p, mean)| p * (mean - self.means[0])).sum();
        let mean = self.means[0] + departure;
        let spreads = weighted().enumerate().map(|(tuple, (p, own))| {
            p * self.process.variances()[self.histories.regime(tuple)]
                + p * (own - mean) * (own - mean)
        });
        Prediction { mean, std_dev: spreads.sum::<f64>().sqrt(), log_density: sum.total() }
    }

    /// Filters all the observations after the lags, and then looks back over them.
    pub(super) fn hindsight(mut self, observed: &Observed) -> Hindsight {
        let (k, states, lags) =
            (self.histories.regimes, self.histories.count(), self.process.lags());
        let rows = observed.values.len() - lags;
        let [mut predicted, mut filtered, mut smoothed] = [(); 3].map(|()| DMatrix::zeros(rows, k));
        let mut origins = Vec::with_capacity(rows * states * k);
        let mut best_origins = vec![0u8; rows * states];
        // The log-probability of the best path into each tuple, less a common constant.
        let (mut scores, mut earlier) = (vec![0.0; states], vec![0.0; states]);
        for row in 0..rows {
            let log_density = self.step(observed, lags + row).log_density;
            origins.extend_from_slice(&self.origins);
            std::mem::swap(&mut scores, &mut earlier);
            for (tuple, sources) in self.sources.chunks_exact(k).enumerate() {
                predicted[(row, self.histories.regime(tuple))] += self.predicted[tuple];
                filtered[(row, self.histories.regime(tuple))] += self.filtered[tuple];
                let arrival = |source: &Source| earlier[source.tuple] + source.log_probability;
                let (best, score) = match row {
                    0 => (0, self.predicted_logs[tuple]),
                    _ => largest(sources.iter().map(arrival)),
                };
                best_origins[row * states + tuple] = best as u8;
                scores[tuple] = score + self.log_densities[tuple] - log_density;
            }
        }

        // Going back, each tuple shares its probability among its sources.
        let (mut later, mut on_path) = (self.filtered, largest(scores.into_iter()).0);
        let mut most_likely_path = vec![0; rows];
        for (row, origins) in origins.chunks_exact(states * k).enumerate().rev() {
            earlier.fill(0.0);
            let moves = self.sources.chunks_exact(k).zip(origins.chunks_exact(k));
            for (tuple, (sources, origins)) in moves.enumerate() {
                smoothed[(row, self.histories.regime(tuple))] += later[tuple];
                for (source, share) in sources.iter().zip(origins) {
                    earlier[source.tuple] += share * later[tuple];
                }
            }
            std::mem::swap(&mut earlier, &mut later);
            most_likely_path[row] = self.histories.regime(on_path);
            let best = usize::from(best_origins[row * states + on_path]);
            on_path = self.sources[on_path * k + best].tuple;
        }
        Hindsight { predicted, filtered, smoothed, most_likely_path }
    }
}

/// The logarithm of a sum, in two parts so that a huge term does not round the others away.
#[derive(Clone, Copy)]
struct LogSum {
    largest: f64,
    excess: f64,
}

impl LogSum {
    fn total(self) -> f64 {
        self.largest + self.excess
    }
}

/// Turns logarithms of weights into probabilities, and returns the logarithm of the weights' sum.
/// If they are all zero, so are the probabilities.
#[inline]
fn softmax(logs: &mut [f64]) -> LogSum {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if largest == f64::NEG_INFINITY {
        logs.fill(0.0);
        return LogSum { largest, excess: 0.0 };
    }
    logs.iter_mut().for_each(|x| *x = (*x - largest).exp());
    let total: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|x| *x /= total);
    LogSum { largest, excess: total.ln() }
}

/// The position of the largest value, the first among equals, and that value.
#[inline]
fn largest(values: impl Iterator<Item = f64>) -> (usize, f64) {
    let higher = |(at, most), (next, value)| if value > most { (next, value) } else { (at, most) };
    values.enumerate().fold((0, f64::NEG_INFINITY), higher)
}
