//! The parameters of a decomposition, and their state-space form.

use nalgebra::DMatrix;

use crate::Result;
use crate::numeric::kalman::{Entry, StateSpace};
use crate::numeric::{check, eigen::lyapunov, lag_polynomial::companion, polynomial};

const MAX_TREND_ORDER: usize = 3;
const MAX_PERIOD: usize = 366;
const MAX_CYCLE_ORDER: usize = 12;

/// Which parts a model has, beside the irregular and the calendar.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Orders {
    /// The number of differences that make the trend white noise; 0 for no trend.
    pub(super) trend: usize,
    /// 1 for no seasonal part.
    pub(super) period: usize,
    /// The order of the autoregressive cycle.
    pub(super) cycle: usize,
}

impl Orders {
    pub(super) fn check(self) -> Result<()> {
        check::at_most("the order of the trend", self.trend, MAX_TREND_ORDER)?;
        check::count("the seasonal period", self.period, 1, MAX_PERIOD)?;
        check::at_most("the order of the cycle", self.cycle, MAX_CYCLE_ORDER)
    }

    /// The states of the trend and the seasonal, which come first. The cycle's follow.
    pub(super) fn diffuse(self) -> usize {
        self.trend + self.period - 1
    }

    /// The first state of the moving coefficients.
    pub(super) fn moving(self) -> usize {
        self.diffuse() + self.cycle
    }

    /// The state that holds the current trend, seasonal and cycle, for those that the model has.
    pub(super) fn current(self) -> [Option<usize>; 3] {
        [
            (self.trend > 0).then_some(0),
            (self.period > 1).then_some(self.trend),
            (self.cycle > 0).then_some(self.diffuse()),
        ]
    }

    /// (1 − B)ᵈ and 1 + B + … + Bˢ⁻¹, which whiten the trend and the seasonal.
    pub(super) fn polynomials(self) -> [Vec<f64>; 2] {
        let trend = (0..self.trend).fold(vec![1.0], |p, _| polynomial::multiply(&p, &[1.0, -1.0]));
        [trend, vec![1.0; self.period]]
    }
}

/// A VAR(1) that is stationary, but for elements that are random walks from zero.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Block {
    pub(super) transition: DMatrix<f64>,
    pub(super) noise: DMatrix<f64>,
    pub(super) start: DMatrix<f64>,
}

impl Block {
    /// `None` unless all that is not a random walk is stationary.
    pub(super) fn new(transition: DMatrix<f64>, noise: DMatrix<f64>) -> Option<Self> {
        let size = transition.nrows();
        let alone = |i: usize| {
            (0..size).all(|j| i == j || (transition[(i, j)] == 0.0 && transition[(j, i)] == 0.0))
        };
        let walks: Vec<bool> = (0..size).map(|i| transition[(i, i)] == 1.0 && alone(i)).collect();
        let stationary = |matrix: &DMatrix<f64>| {
            matrix.map_with_location(|i, j, x| if walks[i] || walks[j] { 0.0 } else { x })
        };
        let (damped, mut start) = (stationary(&transition), stationary(&noise));
        if (0..size).all(alone) && damped.iter().all(|phi| phi.abs() < 1.0) {
            start = start.map_with_location(|i, j, q| q / (1.0 - damped[(i, i)] * damped[(j, j)]));
        } else {
            start = lyapunov(&damped, &start)?;
        }
        Some(Self { transition, noise, start })
    }

    pub(super) fn empty() -> Self {
        let none = || DMatrix::zeros(0, 0);
        Self { transition: none(), noise: none(), start: none() }
    }

    /// The companion form of an autoregression, or `None` unless that is stationary.
    pub(super) fn autoregression(ar: &[f64], variance: f64) -> Option<Self> {
        let p = ar.len();
        let lags: Vec<_> = ar.iter().map(|&phi| DMatrix::from_element(1, 1, phi)).collect();
        let noise = DMatrix::from_fn(p, p, |i, j| if i + j == 0 { variance } else { 0.0 });
        if ar == [1.0] { None } else { Self::new(companion(&lags), noise) }
    }

    pub(super) fn len(&self) -> usize {
        self.transition.nrows()
    }
}

/// Every parameter but the fixed coefficients.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct System {
    pub(super) orders: Orders,
    pub(super) irregular: f64,
    pub(super) trend: f64,
    pub(super) seasonal: f64,
    pub(super) cycle: Block,
    pub(super) moving: Block,
}

impl System {
    pub(super) fn cycle_ar(&self) -> Vec<f64> {
        (0..self.orders.cycle).map(|j| self.cycle.transition[(0, j)]).collect()
    }

    pub(super) fn cycle_variance(&self) -> f64 {
        self.cycle.noise.get((0, 0)).copied().unwrap_or(0.0)
    }

    /// The state space, and how many of its first transition entries are parameters.
    ///
    /// Which entries are listed does not depend on the values, so that the score of one parameter
    /// set applies to its neighbours. `full` says whether the moving coefficients interact.
    pub(super) fn state_space(&self, full: bool) -> (StateSpace, usize) {
        let orders = self.orders;
        let (cycle, moving) = (orders.diffuse(), orders.moving());
        let states = moving + self.moving.len();
        let entries = |matrix: &DMatrix<f64>, first: usize, keep: &dyn Fn(usize, usize) -> bool| {
            let all = (0..matrix.nrows()).flat_map(|i| (0..matrix.ncols()).map(move |j| (i, j)));
            let kept = all.filter(|&(i, j)| keep(i, j));
            kept.map(|(i, j)| (first + i, first + j, matrix[(i, j)])).collect::<Vec<Entry>>()
        };
        let listed = |i, j| full || i == j;
        let walks = |i, j| !full && i == j && self.moving.transition[(i, i)] == 1.0;

        let mut transition = entries(&self.cycle.transition, cycle, &|i, _| i == 0);
        transition
            .extend(entries(&self.moving.transition, moving, &|i, j| listed(i, j) && !walks(i, j)));
        let free = transition.len();
        transition.extend(entries(&self.moving.transition, moving, &walks));
        transition.extend((cycle + 1..moving).map(|i| (i, i - 1, 1.0)));
        let mut state_noise = entries(&self.cycle.noise, cycle, &|i, j| i + j == 0);
        state_noise.extend(entries(&self.moving.noise, moving, &listed));
        let parts = orders.current().into_iter().zip(orders.polynomials());
        for ((first, polynomial), variance) in parts.zip([self.trend, self.seasonal]) {
            let Some(first) = first else { continue };
            let lags = polynomial[1..].iter().enumerate();
            transition.extend(lags.map(|(lag, weight)| (first, first + lag, -weight)));
            transition.extend((first + 1..first + polynomial.len() - 1).map(|i| (i, i - 1, 1.0)));
            state_noise.push((first, first, variance));
        }
        let mut start_covariance = entries(&self.cycle.start, cycle, &|_, _| true);
        start_covariance.extend(entries(&self.moving.start, moving, &listed));
        let model = StateSpace {
            states,
            transition,
            state_noise,
            start_covariance,
            diffuse: (0..cycle).collect(),
            loading: orders.current().into_iter().flatten().map(|state| (state, 1.0)).collect(),
            varying: (moving..states).collect(),
            observation_noise: self.irregular,
        };
        (model, free)
    }
}
