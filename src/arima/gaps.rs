//! The filter of a series with missing values, one period at a time.
//!
//! Given the missing values, the state of the filter of complete data would be known. So that filter
//! runs on as ever, and beside it a few *unknowns*: each is the state's response to an independent
//! standard normal variable. A gap adds one, an observation shrinks them all by Potter's square-root
//! update, and one that has died out is dropped. A gap among the first d + sD values adds an unknown
//! of infinite variance, which takes a later observation to determine.
//!
//! A state is a vector of the last d + sD levels, the last p centred differences, and the predictions
//! that [`Gain::predict`] keeps. With s elements and m unknowns a period costs O(ms), and m < 2s.

use super::innovations::Gain;
use super::order::ArimaOrder;
use crate::numeric::check;
use crate::numeric::dual::{Dual, Real, keep_rounds_apart};
use crate::{Error, Result};

/// The state or the number of gaps must be within this, since their product is the memory needed.
const MAX_SIDE: usize = 1_000;

/// An unknown below this is dropped. Its effects are of the order of its square.
const NEGLIGIBLE: f64 = 1e-9;

/// The search for such unknowns runs at intervals, so as to read about this many elements a period.
const SCANNED: usize = 16;

/// A value determines a missing start if it depends on it by more than this share of the largest
/// dependence of a recent level. The true weights are ratios of small integers.
const DETERMINES: f64 = 1e-9;

/// From this length on, a stretch without gaps is worth a change to the filter of complete data.
pub(super) const STRETCH: usize = 32;

/// Refuses so many gaps in so long a state that the unknowns would not fit in memory.
pub(super) fn check_size(order: &ArimaOrder, gaps: usize) -> Result<()> {
    let name = format!("the longest lag plus d + sD, with over {MAX_SIDE} values missing,");
    let states = order.lost() + order.ar_degree().max(order.ma_degree());
    if gaps > MAX_SIDE { check::at_most(&name, states, MAX_SIDE) } else { Ok(()) }
}

/// What the filter computes in.
pub(super) trait Number: Real + PartialEq {
    /// Whether it is far below rounding, and its derivatives too.
    fn vanishes(self) -> bool;
}

impl Number for f64 {
    #[inline(always)]
    fn vanishes(self) -> bool {
        self.abs() < NEGLIGIBLE * NEGLIGIBLE
    }
}

impl Number for Dual {
    #[inline(always)]
    fn vanishes(self) -> bool {
        self.value.vanishes() && self.slope.0.iter().all(|slope| slope.vanishes())
    }
}

/// What became of a period.
#[derive(Clone, Copy)]
pub(super) enum Period<T> {
    /// It counts in the likelihood, and its prediction error has this variance.
    Observed(T),
    /// It was spent on a value that is missing from the start.
    Spent,
    Missing,
}

/// The model's equation, as it acts on one state.
struct Equation<T> {
    /// The places in a state and the weights of the terms that are not zero.
    level_terms: Vec<(usize, f64)>,
    lag_terms: Vec<(usize, T)>,
    /// Where the levels and the lags end.
    levels_end: usize,
    lags_end: usize,
    gain: Gain<T>,
}

impl<T: Number> Equation<T> {
    #[inline(always)]
    fn level(&self, state: &[T]) -> T {
        let mut sum = T::constant(0.0);
        for &(i, weight) in &self.level_terms {
            sum = sum + state[i] * weight;
        }
        sum
    }

    #[inline(always)]
    fn prediction(&self, state: &[T]) -> T {
        let mut sum = self.level(state) + state[self.lags_end];
        for &(i, phi) in &self.lag_terms {
            sum = sum + state[i] * phi;
        }
        sum
    }

    /// Moves a state on by a period with this `value`, whose error over its variance is `weight`.
    #[inline(always)]
    fn push(&self, state: &mut [T], value: T, mean: f64, weight: T) {
        let centred = value - self.level(state) + -mean;
        if self.lags_end > 1 {
            state.copy_within(1..self.lags_end, 0);
        }
        if self.levels_end > 0 {
            state[self.levels_end - 1] = value;
        }
        if self.lags_end > self.levels_end {
            state[self.lags_end - 1] = centred;
        }
        self.gain.predict(&mut state[self.lags_end..], weight);
    }

    /// The elements of a state that are still in use.
    #[inline(always)]
    fn len(&self) -> usize {
        self.lags_end + self.gain.covariances().len() + 1
    }
}

/// The filter of several series that have the same gaps, at unit innovation variance.
pub(super) struct GapFilter<T> {
    equation: Equation<T>,
    /// The mean of the differences.
    mean: f64,
    /// The expected state of each series.
    pub(super) states: Vec<Vec<T>>,
    pub(super) unknowns: Vec<Vec<T>>,
    /// The unknowns of infinite variance.
    diffuse: Vec<Vec<T>>,
    /// The prediction of each series in the latest period.
    pub(super) predictions: Vec<T>,
    /// The log-determinant of the map from the missing start to the values spent on it, doubled.
    pub(super) log_jacobian: f64,
    /// How the latest value depends on each unknown, and its covariance with the state.
    loadings: Vec<T>,
    spread: Vec<T>,
    periods: usize,
}

impl<T: Number> GapFilter<T> {
    /// A filter of no series yet.
    pub(super) fn new(differencing: &[f64], ar: &[T], gain: Gain<T>, mean: f64) -> Self {
        let (levels_end, zero) = (differencing.len() - 1, T::constant(0.0));
        let levels = differencing[1..].iter().rev().map(|delta| -delta).enumerate();
        let lags = (levels_end..).zip(ar.iter().rev().copied());
        Self {
            equation: Equation {
                level_terms: levels.filter(|&(_, weight)| weight != 0.0).collect(),
                lag_terms: lags.filter(|&(_, phi)| phi != zero).collect(),
                levels_end,
                lags_end: levels_end + ar.len(),
                gain,
            },
            mean,
            states: Vec::new(),
            unknowns: Vec::new(),
            diffuse: Vec::new(),
            predictions: Vec::new(),
            log_jacobian: 0.0,
            loadings: Vec::new(),
            spread: Vec::new(),
            periods: 0,
        }
    }

    /// Adds a series by its first d + sD values. Where one is missing, any finite number will do.
    pub(super) fn begin(&mut self, levels: &[f64]) {
        let mut state: Vec<T> = levels.iter().map(|&level| T::constant(level)).collect();
        state.resize(self.equation.len(), T::constant(0.0));
        self.states.push(state);
    }

    /// Declares one of the first d + sD periods missing.
    pub(super) fn forget(&mut self, period: usize) {
        let mut unknown = vec![T::constant(0.0); self.equation.len()];
        unknown[period] = T::constant(1.0);
        self.diffuse.push(unknown);
    }

    pub(super) fn gain(&self) -> &Gain<T> {
        &self.equation.gain
    }

    /// Whether the data so far determine the state.
    pub(super) fn is_certain(&self) -> bool {
        self.unknowns.is_empty() && self.diffuse.is_empty()
    }

    pub(super) fn check_determined(&self) -> Result<()> {
        if self.diffuse.is_empty() {
            return Ok(());
        }
        let expected = "one that leaves enough values in every season to undo the differencing";
        Err(Error::invalid("the pattern of missing values", "too sparse", expected))
    }

    /// Takes in the next value of each series, or a gap in all.
    #[inline(always)]
    pub(super) fn step(&mut self, values: Option<&[f64]>) -> Period<T> {
        self.predictions.clear();
        for state in &self.states {
            self.predictions.push(self.equation.prediction(state) + self.mean);
        }
        self.loadings.clear();
        for unknown in &self.unknowns {
            self.loadings.push(self.equation.prediction(unknown));
        }
        let precision = self.equation.gain.variance().recip();
        let period = match values {
            None => self.skip(precision),
            Some(values) => match self.take_determined() {
                Some(diffuse) => self.spend(values, diffuse, precision),
                None => self.observe(values, precision),
            },
        };
        for diffuse in &mut self.diffuse {
            let zero = T::constant(0.0);
            let value = if values.is_some() { zero } else { self.equation.level(diffuse) };
            self.equation.push(diffuse, value, 0.0, zero);
        }
        let len = self.equation.len();
        self.equation.gain.advance(precision);
        if self.unknowns.len() > len + len / 2 {
            triangularize(&mut self.unknowns, len);
            self.unknowns.truncate(len);
        }
        self.periods += 1;
        if self.periods.is_multiple_of(1 + len / SCANNED) {
            // The levels, which come first, are zero unless a gap is recent.
            let matters = |x: &T| x.value().abs() > NEGLIGIBLE;
            self.unknowns.retain(|unknown| unknown[..len].iter().rev().any(matters));
        }
        period
    }

    #[inline(always)]
    fn observe(&mut self, values: &[f64], precision: T) -> Period<T> {
        let (equation, zero) = (&self.equation, T::constant(0.0));
        let own = equation.gain.variance();
        let (mut variance, mut inverse) = (own, precision);
        self.spread.clear();
        let (mut root, mut shrink) = (precision, zero);
        for (unknown, &loading) in self.unknowns.iter().zip(&self.loadings) {
            if !loading.vanishes() {
                variance = variance + loading * loading;
                self.spread.resize(equation.len(), zero);
                add_multiple(&mut self.spread, loading, unknown);
            }
        }
        if !self.spread.is_empty() {
            inverse = variance.recip();
            root = (variance * own).sqrt().recip();
            shrink = (variance + variance * own * root).recip();
        }
        for (unknown, &loading) in self.unknowns.iter_mut().zip(&self.loadings) {
            if !loading.vanishes() {
                add_multiple(unknown, zero - loading * shrink, &self.spread);
            }
            equation.push(unknown, zero, 0.0, zero - loading * root);
        }
        for ((state, &value), &mean) in self.states.iter_mut().zip(values).zip(&self.predictions) {
            let weight = (T::constant(value) - mean) * inverse;
            add_multiple(state, weight, &self.spread);
            equation.push(state, T::constant(value), self.mean, weight);
        }
        Period::Observed(variance)
    }

    #[inline(always)]
    fn skip(&mut self, precision: T) -> Period<T> {
        let (equation, zero) = (&self.equation, T::constant(0.0));
        for (state, &prediction) in self.states.iter_mut().zip(&self.predictions) {
            equation.push(state, prediction, self.mean, zero);
        }
        for (unknown, &loading) in self.unknowns.iter_mut().zip(&self.loadings) {
            equation.push(unknown, loading, 0.0, zero);
        }
        let (mut error, size) = (vec![zero; equation.len()], equation.gain.variance().sqrt());
        equation.push(&mut error, size, 0.0, size * precision);
        self.unknowns.push(error);
        Period::Missing
    }

    /// Removes the diffuse unknown that the present value depends on most, scaled to a loading of 1.
    #[inline(always)]
    fn take_determined(&mut self) -> Option<Vec<T>> {
        let (mut best, mut loading) = (None, 0.0_f64);
        for (i, diffuse) in self.diffuse.iter().enumerate() {
            let own = self.equation.level(diffuse).value();
            let is_real = || diffuse.iter().all(|x| own.abs() > DETERMINES * x.value().abs());
            if own.abs() > loading.abs() && is_real() {
                (best, loading) = (Some(i), own);
            }
        }
        let diffuse = self.diffuse.remove(best?);
        self.log_jacobian += 2.0 * loading.abs().ln();
        Some(diffuse.into_iter().map(|x| x * loading.recip()).collect())
    }

    /// Solves for a diffuse unknown. The present error, of which nothing is learnt, takes its place.
    fn spend(&mut self, values: &[f64], diffuse: Vec<T>, precision: T) -> Period<T> {
        let (equation, zero) = (&self.equation, T::constant(0.0));
        for ((state, &value), &mean) in self.states.iter_mut().zip(values).zip(&self.predictions) {
            add_multiple(state, T::constant(value) - mean, &diffuse);
            equation.push(state, T::constant(value), self.mean, zero);
        }
        for (unknown, &loading) in self.unknowns.iter_mut().zip(&self.loadings) {
            add_multiple(unknown, zero - loading, &diffuse);
            equation.push(unknown, zero, 0.0, zero);
        }
        for other in &mut self.diffuse {
            let loading = equation.level(other);
            add_multiple(other, zero - loading, &diffuse);
        }
        let size = equation.gain.variance().sqrt();
        let mut error: Vec<T> = diffuse.into_iter().map(|x| zero - x * size).collect();
        equation.push(&mut error, zero, 0.0, size * precision);
        self.unknowns.push(error);
        Period::Spent
    }
}

#[inline(always)]
fn add_multiple<T: Real>(sum: &mut [T], factor: T, terms: &[T]) {
    for (sum, &term) in sum.iter_mut().zip(terms) {
        *sum = *sum + factor * term;
        keep_rounds_apart::<T>();
    }
}

/// Rotates the unknowns until all but the first `len` are zero. The angles count as constants: any
/// rotation keeps the state's covariance, and what is zero adds nothing to its derivative.
#[inline(always)]
fn triangularize<T: Real>(unknowns: &mut [Vec<T>], len: usize) {
    for row in 0..len {
        let Some((pivot, rest)) = unknowns[row..].split_first_mut() else { return };
        for other in rest {
            let (a, b) = (pivot[row].value(), other[row].value());
            if b.abs() < f64::EPSILON * NEGLIGIBLE {
                continue;
            }
            let inverse = (a * a + b * b).sqrt().recip();
            let (cos, sin) = (a * inverse, b * inverse);
            for (x, y) in pivot[..len].iter_mut().zip(&mut other[..len]) {
                (*x, *y) = (*x * cos + *y * sin, *y * cos - *x * sin);
                keep_rounds_apart::<T>();
            }
        }
    }
}

/// The series between its first and last observed values, with gaps bridged by straight lines.
pub(super) fn bridged(y: &[f64]) -> Vec<f64> {
    let mut filled = y[observed_span(y)].to_vec();
    let periods: Vec<usize> = (0..filled.len()).filter(|&t| filled[t].is_nan()).collect();
    bridge(&mut filled, &periods);
    filled
}

/// Draws straight lines across these `periods`, which rise and include neither end of the series.
pub(super) fn bridge(y: &mut [f64], periods: &[usize]) {
    for run in periods.chunk_by(|a, b| a + 1 == *b) {
        let (gap, end) = (run[0], run[0] + run.len());
        let (from, slope) = (y[gap - 1], (y[end] - y[gap - 1]) / (run.len() + 1) as f64);
        (1..).zip(&mut y[gap..end]).for_each(|(step, x)| *x = from + slope * f64::from(step));
    }
}

/// The periods from the first observed value to the last.
pub(super) fn observed_span(y: &[f64]) -> std::ops::Range<usize> {
    let end = y.iter().rposition(|x| !x.is_nan()).map_or(0, |last| last + 1);
    y.iter().position(|x| !x.is_nan()).unwrap_or(0)..end
}
