//! The E step: the likelihood, and the expected sufficient statistics of the data and the regimes.

use super::chain::stationary;
use super::design::Design;
use super::lane_filter::{self, LaneFilter};
use super::layout::Parameters;
use crate::numeric::lanes::{LANES, Lanes};

/// All that the M step, the gradient and the Gibbs sampler need to know about the data.
#[derive(Debug, Clone)]
pub(super) struct Statistics {
    /// For each tuple, the square matrix Σₜ P(tuple at t) rowₜ rowₜ′.
    pub(super) moments: Vec<f64>,
    /// The number of each move, row after row.
    pub(super) moves: Vec<f64>,
    /// The probability of each regime in the earliest period.
    pub(super) first: Vec<f64>,
}

impl Statistics {
    pub(super) fn zeros(design: &Design) -> Self {
        let k = design.histories.regimes;
        let moments = vec![0.0; design.histories.count() * design.width.pow(2)];
        Self { moments, moves: vec![0.0; k * k], first: vec![0.0; k] }
    }

    /// The statistics when the regime of each row is known. Earlier periods share the first row's.
    pub(super) fn of_path(design: &Design, path: &[usize]) -> Self {
        let (histories, width) = (&design.histories, design.width);
        let mut statistics = Self::zeros(design);
        for (row, tuple) in design.rows.chunks_exact(width).zip(histories.along(path)) {
            let moments = &mut statistics.moments[tuple * width * width..][..width * width];
            for (sums, left) in moments.chunks_exact_mut(width).zip(row) {
                sums.iter_mut().zip(row).for_each(|(sum, right)| *sum += left * right);
            }
        }
        path.windows(2)
            .for_each(|pair| statistics.moves[pair[0] * histories.regimes + pair[1]] += 1.0);
        statistics.first[path[0]] = 1.0;
        statistics
    }

    /// The number of observations in each regime.
    pub(super) fn occupancy(&self, design: &Design) -> Vec<f64> {
        let mut occupancy = vec![0.0; design.histories.regimes];
        for (tuple, moments) in self.moments.chunks_exact(design.width.pow(2)).enumerate() {
            occupancy[design.histories.regime(tuple)] += moments[moments.len() - 1];
        }
        occupancy
    }
}

/// The weights on a row that give its innovation, when the recent regimes are `history`.
pub(super) fn innovation_weights(
    design: &Design,
    values: &[f64],
    history: &[usize],
    weights: &mut [f64],
) {
    weights.fill(0.0);
    for (lag, &regime) in history.iter().enumerate() {
        let factor = lag_factor(design, values, history, lag);
        weights[design.response_column(lag)] = factor;
        for (index, term) in design.layout.linear.iter().enumerate() {
            weights[design.term_column(index, lag)] -= factor * values[term.slot(regime)];
        }
    }
}

/// The coefficient of `lag` in 1 − φ₁B − … of the current regime.
#[inline]
pub(super) fn lag_factor(design: &Design, values: &[f64], history: &[usize], lag: usize) -> f64 {
    if lag == 0 { 1.0 } else { -values[design.layout.ar[lag - 1].slot(history[0])] }
}

/// Runs the filter and the smoother for up to [`LANES`] parameter sets, and reads off each lane.
#[derive(Debug)]
pub(super) struct Evaluator<'a> {
    pub(super) design: &'a Design,
    lanes: LaneFilter,
    /// The stationary distribution in each lane.
    shares: Vec<Vec<f64>>,
    statistics: Statistics,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(design: &'a Design) -> Self {
        Self {
            design,
            lanes: LaneFilter::new(design),
            shares: Vec::new(),
            statistics: Statistics::zeros(design),
        }
    }

    /// Filters with each parameter set in a lane, and returns the log-likelihoods, in standard
    /// units and without 2π. Parameters that are not finite give NaN.
    pub(super) fn filter<'p>(&mut self, sets: impl IntoIterator<Item = &'p Parameters>) -> Lanes {
        self.shares.clear();
        sets.into_iter().for_each(|parameters| self.load(parameters));
        // Idle lanes repeat the first, since zeros there would make slow subnormal numbers.
        let LaneFilter { weights, log_precisions, transition, initial, .. } = &mut self.lanes;
        for values in [weights, log_precisions, transition, initial].into_iter().flatten() {
            let first = values.0[0];
            values.0[self.shares.len()..LANES].fill(first);
        }
        let mut log_likelihoods = lane_filter::filter(self.design, &mut self.lanes);
        for (lane, shares) in self.shares.iter().enumerate() {
            if shares.iter().any(|share| share.is_nan()) {
                log_likelihoods.0[lane] = f64::NAN;
            }
        }
        log_likelihoods
    }

    /// [`filter`](Self::filter), and then the smoother.
    pub(super) fn smooth<'p>(&mut self, sets: impl IntoIterator<Item = &'p Parameters>) -> Lanes {
        let log_likelihoods = self.filter(sets);
        lane_filter::smooth(self.design, &mut self.lanes);
        log_likelihoods
    }

    fn load(&mut self, Parameters { values, transition }: &Parameters) {
        let (design, lanes, lane) = (self.design, &mut self.lanes, self.shares.len());
        let k = design.histories.regimes;
        let valid = values.iter().chain(transition).all(|x| x.is_finite());
        let shares =
            stationary(transition, k).filter(|_| valid).unwrap_or_else(|| vec![f64::NAN; k]);
        let log_precision = |regime| -0.5 * values[design.layout.variance.slot(regime)];
        let scales: Vec<f64> =
            (0..k).map(|j| log_precision(j).exp() * std::f64::consts::FRAC_1_SQRT_2).collect();
        let mut weights = vec![0.0; design.width];
        for (tuple, loaded) in lanes.weights.chunks_exact_mut(design.width).enumerate() {
            let history = design.histories.history(tuple);
            innovation_weights(design, values, history, &mut weights);
            loaded
                .iter_mut()
                .zip(&weights)
                .for_each(|(loaded, w)| loaded.0[lane] = w * scales[history[0]]);
            lanes.log_precisions[tuple].0[lane] = log_precision(history[0]);
            lanes.initial[tuple].0[lane] = design.histories.probability(tuple, &shares, transition);
        }
        lanes.transition.iter_mut().zip(transition).for_each(|(loaded, p)| loaded.0[lane] = *p);
        self.shares.push(shares);
    }

    /// The probabilities of the tuples, row after row, as the last pass left them.
    pub(super) fn probabilities(&self) -> &[Lanes] {
        &self.lanes.probabilities
    }

    /// The statistics and the stationary distribution of a lane, after [`smooth`](Self::smooth).
    pub(super) fn read(&mut self, lane: usize) -> (&Statistics, &[f64]) {
        let (histories, width) = (&self.design.histories, self.design.width);
        let Statistics { moments, moves, first } = &mut self.statistics;
        self.lanes.read_moments(lane, width, moments);
        moves.iter_mut().zip(&self.lanes.moves).for_each(|(count, all)| *count = all.0[lane]);
        first.fill(0.0);
        for (tuple, probability) in self.lanes.probabilities[..histories.count()].iter().enumerate()
        {
            first[histories.history(tuple)[histories.depth]] += probability.0[lane];
            histories.moves(tuple).for_each(|position| moves[position] += probability.0[lane]);
        }
        (&self.statistics, &self.shares[lane])
    }
}
