//! The running state of the filter of a series without gaps.

use super::innovations::{Gain, too_persistent};
use super::{ArimaProcess, lag};
use crate::Result;
use crate::numeric::polynomial;

/// One-step prediction errors, and their variances in units of the innovation variance.
pub(super) struct Errors {
    pub(super) errors: Vec<f64>,
    pub(super) variances: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Recursions {
    /// φ(B)Φ(Bˢ) and θ(B)Θ(Bˢ).
    ar: Vec<f64>,
    ma: Vec<f64>,
    gain: Gain<f64>,
    predictions: Vec<f64>,
    /// The last values of the series, as many as differencing needs.
    levels: Vec<f64>,
    /// The last p differenced values, less their mean.
    lags: Vec<f64>,
    /// The differenced values still to be taken as given.
    given: usize,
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
            predictions: gain.blank(),
            gain,
            levels: Vec::new(),
            lags: vec![0.0; ar.len()],
            given: if conditional { ar.len() } else { 0 },
            ar: lag::monic(&ar, -1.0),
            ma: lag::monic(&ma, 1.0),
        })
    }

    /// Takes in further values. The first call must bring more than differencing and `given` use up.
    pub(super) fn run(&mut self, process: &ArimaProcess, values: &[f64]) -> Result<Errors> {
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
        Ok(Errors { errors, variances })
    }

    pub(super) fn forecast_means(&self, process: &ArimaProcess, horizon: usize) -> Vec<f64> {
        let (p, lost) = (self.lags.len(), self.levels.len());
        let mut centred = [&self.lags, &self.predictions[..self.gain.covariances().len()]].concat();
        centred.resize(p + horizon, 0.0);
        lag::integrate(&self.ar, &mut centred, p);
        let mut levels = self.levels.clone();
        levels.extend(centred[p..].iter().map(|x| x + process.mean));
        lag::integrate(&process.order.differencing(), &mut levels, lost);
        levels.split_off(lost)
    }

    /// The variances of the forecast errors, in units of the innovation variance.
    ///
    /// Σψ² is what they would be if all past innovations were known. What is unknown of those
    /// shows only in the next r values of z, so the first r coming errors, each with its own gain in
    /// place of θ, give the exact correction.
    pub(super) fn forecast_variances(&self, process: &ArimaProcess, horizon: usize) -> Vec<f64> {
        let denominator = polynomial::multiply(&self.ar, &process.order.differencing());
        let mut variances = lag::ratio(&self.ma, &denominator, horizon);
        let mut total = 0.0;
        for psi in &mut variances {
            total += *psi * *psi;
            *psi = total;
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
                let response = lag::ratio(numerator, &denominator, horizon - step);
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
