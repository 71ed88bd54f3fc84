//! The running state of the filter.

use super::gaps::{self, GapFilter, Period};
use super::innovations::{Gain, too_persistent};
use super::{ArimaProcess, lag, sample};
use crate::Result;
use crate::numeric::{polynomial, simd::vectorized};

/// What the filter finds for each period. NaN marks one that has no error, or no prediction.
#[derive(Default)]
pub(super) struct Errors {
    pub(super) errors: Vec<f64>,
    /// In units of the innovation variance, and 1 where there is no error.
    pub(super) variances: Vec<f64>,
    /// The periods, as indices of `errors`, that are missing but have a prediction.
    pub(super) predicted: Vec<(usize, f64)>,
}

impl Errors {
    fn push(&mut self, error: f64, variance: f64) {
        self.errors.push(error);
        self.variances.push(variance);
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Recursions {
    /// φ(B)Φ(Bˢ) and θ(B)Θ(Bˢ).
    ar: Vec<f64>,
    ma: Vec<f64>,
    is_conditional: bool,
    pub(super) gain: Gain<f64>,
    pub(super) predictions: Vec<f64>,
    /// The last values of the series, as many as differencing needs.
    pub(super) levels: Vec<f64>,
    /// The last p differenced values, less their mean.
    pub(super) lags: Vec<f64>,
    /// The differenced values still to be taken as given.
    pub(super) given: usize,
    /// What gaps have left uncertain in the levels, lags and predictions; see [`GapFilter`].
    pub(super) unknowns: Vec<Vec<f64>>,
}

impl Recursions {
    /// A conditional filter takes the first p differenced values as given, with errors of zero.
    pub(super) fn new(process: &ArimaProcess, conditional: bool) -> Result<Self> {
        let (ar, ma) = process.order.expand(&process.arma);
        let gain = if conditional {
            Gain::conditional(&ma)
        } else {
            Gain::stationary(&ar, &ma).ok_or_else(too_persistent)?
        };
        Ok(Self {
            is_conditional: conditional,
            predictions: gain.blank(),
            gain,
            levels: Vec::new(),
            unknowns: Vec::new(),
            lags: vec![0.0; ar.len()],
            given: if conditional { ar.len() } else { 0 },
            ar: lag::monic(&ar, -1.0),
            ma: lag::monic(&ma, 1.0),
        })
    }

    pub(super) fn is_conditional(&self) -> bool {
        self.is_conditional
    }

    /// Takes in further values. The first call must bring more than differencing and `given` use up.
    /// After an error the recursions are of no further use.
    pub(super) fn run(&mut self, process: &ArimaProcess, values: &[f64]) -> Result<Errors> {
        if self.unknowns.is_empty() && !sample::has_gaps(values) {
            return self.run_complete(process, values);
        }
        let missing = values.iter().filter(|x| x.is_nan()).count();
        gaps::check_size(&process.order, self.unknowns.len() + missing)?;
        let (mut batch, mut rest, mut start) = (Errors::default(), values, &values[..0]);
        batch.errors.reserve(values.len());
        batch.variances.reserve(values.len());
        if self.levels.len() < process.order.lost() {
            // Until the first observation the level is unknown, however many periods pass.
            let leading = gaps::observed_span(values).start;
            (0..leading).for_each(|_| batch.push(f64::NAN, 1.0));
            (start, rest) = values[leading..].split_at(process.order.lost());
            self.levels = start.iter().map(|&x| if x.is_nan() { start[0] } else { x }).collect();
        }
        while !rest.is_empty() {
            rest = self.run_uncertain(process, std::mem::take(&mut start), rest, &mut batch)?;
            let complete = rest.iter().position(|x| x.is_nan()).unwrap_or(rest.len());
            if complete > 0 {
                let mut found = self.run_complete(process, &rest[..complete])?;
                batch.errors.append(&mut found.errors);
                batch.variances.append(&mut found.variances);
                rest = &rest[complete..];
            }
        }
        Ok(batch)
    }

    /// Goes period by period until the state is certain and no gap is near, and returns the values
    /// that are left. `start` is the first d + sD values, if they have only just been seen.
    fn run_uncertain<'a>(
        &mut self,
        process: &ArimaProcess,
        start: &[f64],
        mut values: &'a [f64],
        batch: &mut Errors,
    ) -> Result<&'a [f64]> {
        let ar: Vec<f64> = self.ar[1..].iter().map(|c| -c).collect();
        let differencing = process.order.differencing();
        let mut filter = GapFilter::new(&differencing, &ar, self.gain.clone(), process.mean);
        filter.states.push([&self.levels[..], &self.lags, &self.predictions].concat());
        filter.unknowns = std::mem::take(&mut self.unknowns);
        (0..start.len()).filter(|&t| start[t].is_nan()).for_each(|t| filter.forget(t));
        while let Some((&value, later)) = values.split_first() {
            if filter.is_certain()
                && values.get(..gaps::STRETCH).is_some_and(|v| !sample::has_gaps(v))
            {
                break;
            }
            match step(&mut filter, value) {
                Period::Observed(variance) => batch.push(value - filter.predictions[0], variance),
                Period::Missing => {
                    batch.predicted.push((batch.errors.len(), filter.predictions[0]));
                    batch.push(f64::NAN, 1.0);
                }
                Period::Spent => {
                    batch.predicted.clear();
                    batch.push(f64::NAN, 1.0);
                }
            }
            values = later;
        }
        filter.check_determined()?;
        self.gain = filter.gain().clone();
        let mut state = filter.states.swap_remove(0);
        let len = state.len();
        self.predictions = state.split_off(self.levels.len() + self.lags.len());
        self.lags = state.split_off(self.levels.len());
        self.levels = state;
        self.unknowns = filter.unknowns;
        self.unknowns.iter_mut().for_each(|unknown| unknown.resize(len, 0.0));
        if self.gain.is_sound() { Ok(values) } else { Err(too_persistent()) }
    }

    fn run_complete(&mut self, process: &ArimaProcess, values: &[f64]) -> Result<Errors> {
        let levels = [&self.levels, values].concat();
        self.levels = levels[levels.len() - process.order.lost()..].to_vec();
        let mut centred = process.order.difference(levels);
        centred.iter_mut().for_each(|w| *w -= process.mean);
        let mut errors = vec![0.0; centred.len() - std::mem::take(&mut self.given)];
        let p = self.lags.len();
        centred.splice(..0, self.lags.drain(..));
        self.lags.extend_from_slice(&centred[centred.len() - p..]);
        lag::multiply(&self.ar, &centred, &mut errors);

        let mut variances = centred;
        variances.clear();
        let size = self.predictions.len();
        for t in 0..errors.len() {
            let precision = self.gain.variance().recip();
            if self.gain.is_settled() && errors.len() > t + 2 * size {
                self.gain.solve_steady(&self.predictions, &mut errors[t..]);
                variances.resize(errors.len(), self.gain.variance());
                // The predictions depend on the last q errors alone.
                for error in &errors[errors.len() - size..] {
                    self.gain.predict(&mut self.predictions, error * precision);
                }
                break;
            }
            errors[t] -= self.predictions[0];
            variances.push(self.gain.variance());
            self.gain.predict(&mut self.predictions, errors[t] * precision);
            self.gain.advance(precision);
        }
        if !self.gain.is_sound() {
            return Err(too_persistent());
        }
        Ok(Errors { errors, variances, predicted: Vec::new() })
    }

    pub(super) fn forecast_means(&self, process: &ArimaProcess, horizon: usize) -> Vec<f64> {
        let state = [&self.levels[..], &self.lags, &self.predictions].concat();
        self.project(&state, &process.order.differencing(), process.mean, horizon)
    }

    /// The coming values that follow from a state, laid out as in a [`GapFilter`], with no more errors.
    fn project(&self, state: &[f64], differencing: &[f64], mean: f64, horizon: usize) -> Vec<f64> {
        let (p, lost) = (self.lags.len(), self.levels.len());
        let mut path = state[..lost + p + self.gain.covariances().len()].to_vec();
        path.resize(lost + p + horizon, 0.0);
        polynomial::integrate(&self.ar, &mut path[lost..], p);
        path.drain(lost..lost + p);
        path[lost..].iter_mut().for_each(|x| *x += mean);
        polynomial::integrate(differencing, &mut path, lost);
        path.split_off(lost)
    }

    /// The variances of the forecast errors, in units of the innovation variance.
    ///
    /// Σψ² is what they would be if all past innovations were known. What is unknown of those
    /// shows only in the next r values of z, so the first r coming errors, each with its own gain in
    /// place of θ, give the exact correction.
    pub(super) fn forecast_variances(&self, process: &ArimaProcess, horizon: usize) -> Vec<f64> {
        let differencing = process.order.differencing();
        let denominator = polynomial::multiply(&self.ar, &differencing);
        let mut variances = polynomial::divide(&self.ma, &denominator, horizon);
        let mut total = 0.0;
        for psi in &mut variances {
            total += *psi * *psi;
            *psi = total;
        }
        for unknown in &self.unknowns {
            let response = self.project(unknown, &differencing, 0.0, horizon);
            variances.iter_mut().zip(response).for_each(|(sum, r)| *sum += r * r);
        }
        let mut gain = self.gain.clone();
        if gain.is_settled() && (gain.variance() - 1.0).abs() < 1e-13 {
            return variances;
        }
        let size = gain.covariances().len();
        for step in 0..size.min(horizon) {
            let precision = gain.variance().recip();
            let own = lag::monic(gain.covariances(), precision);
            for (numerator, weight) in [(&own, gain.variance()), (&self.ma, -1.0)] {
                let numerator = &numerator[..numerator.len().min(size - step)];
                let response = polynomial::divide(numerator, &denominator, horizon - step);
                variances[step..]
                    .iter_mut()
                    .zip(response)
                    .for_each(|(sum, r)| *sum += weight * r * r);
            }
            gain.advance(precision);
        }
        variances
    }
}

vectorized! {
    fn step(filter: &mut GapFilter<f64>, value: f64) -> Period<f64> {
        filter.step((!value.is_nan()).then_some(&[value]))
    }
}
