//! The exact innovations of a stationary ARMA process, at O(max(p, q)) a period.
//!
//! With z = φ(B)u, taking u as 0 before the sample, the one-step prediction errors e of u solve
//! zₜ = eₜ + Σⱼ mₜ₋ⱼ[j − 1] eₜ₋ⱼ / Fₜ₋ⱼ. The Chandrasekhar recursions (Morf, Sidhu and Kailath 1974;
//! Mélard 1984) update the vector m and the variance F without the state's covariance matrix.
//! Written in terms of z they no longer involve φ, and after p periods only q elements are left.
//! All variances here are in units of the innovation variance.

use super::lag;
use crate::Error;
use crate::numeric::dual::{Real, keep_rounds_apart};
use crate::numeric::levinson::{step_down, step_up};

/// The largest variance of the autoregressive part that the recursions accept. They carry a relative
/// error of about this times the rounding unit.
const MAX_VARIANCE_RATIO: f64 = 1e12;

/// The gain has settled when its next change, relative to the variance, is below this.
const SETTLED: f64 = 1e-19;

/// The error for a stationary process that the recursions refuse, or on which they break down.
pub(super) fn too_persistent() -> Error {
    Error::numerical("the AR part is too close to a unit root; difference the series instead")
}

/// Autocovariances of the pure autoregression at lags `0..=max_lag` or more; `None` if it is not
/// stationary. Levinson's recursion runs down to the partial autocorrelations and up again, in O(p²).
#[inline(always)]
fn autoregression<T: Real>(ar: &[T], max_lag: usize) -> Option<Vec<T>> {
    let mut work = ar.to_vec();
    let mut variance = T::constant(1.0);
    for k in (0..work.len()).rev() {
        if !(work[k].value().abs() < 1.0) {
            return None;
        }
        variance = variance * step_down(&mut work, k);
    }
    let mut covariances = Vec::with_capacity(max_lag + 1);
    covariances.push(variance);
    for k in 0..max_lag {
        if k < work.len() {
            step_up(&mut work, k);
        }
        let mut next = T::constant(0.0);
        for (&coefficient, &earlier) in work.iter().zip(covariances.iter().rev()) {
            next = next + coefficient * earlier;
            keep_rounds_apart::<T>();
        }
        covariances.push(next);
    }
    Some(covariances)
}

/// Autocovariances at lags `0..=max_lag`, and the variance of the autoregressive part alone, which
/// measures their loss of precision. `None` if the process is not stationary.
#[inline(always)]
pub(super) fn autocovariances<T: Real + PartialEq>(
    ar: &[T],
    ma: &[T],
    max_lag: usize,
) -> Option<(Vec<T>, f64)> {
    let pure = autoregression(ar, max_lag + ma.len())?;
    let mut moving = vec![T::constant(1.0)];
    moving.extend_from_slice(ma);
    for (i, &coefficient) in ma.iter().enumerate() {
        if coefficient != T::constant(0.0) {
            for (sum, &later) in moving.iter_mut().zip(&ma[i..]) {
                *sum = *sum + coefficient * later;
            }
        }
    }
    let mut result = vec![T::constant(0.0); max_lag + 1];
    for (j, &weight) in moving.iter().enumerate() {
        if weight != T::constant(0.0) {
            let weight = if j == 0 { weight * 0.5 } else { weight };
            for (k, sum) in result.iter_mut().enumerate() {
                *sum = *sum + weight * (pure[k + j] + pure[k.abs_diff(j)]);
                keep_rounds_apart::<T>();
            }
        }
    }
    Some((result, pure[0].value()))
}

/// The time-varying part of the filter, which does not depend on the data. Its fields are part of
/// the stored format of a state.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Gain<T> {
    /// Covariances of the present prediction error with the coming values of z.
    covariances: Vec<T>,
    /// The factor of the rank-one change in the state's covariance, with a 0 at its end.
    change: Vec<T>,
    variance: T,
    /// Periods to go until the start no longer shows in z.
    transient: usize,
    ma_order: usize,
    settled: bool,
}

impl<T: Real + PartialEq> Gain<T> {
    /// The gain of the first period; `None` unless the process is stationary by a safe margin.
    #[inline(always)]
    pub(super) fn stationary(ar: &[T], ma: &[T]) -> Option<Self> {
        let size = ar.len().max(ma.len());
        let (gamma, ratio) = autocovariances(ar, ma, size)?;
        if ratio > MAX_VARIANCE_RATIO || !gamma[0].value().is_finite() {
            return None;
        }
        let mut change = gamma[1..].to_vec();
        let mut last = vec![T::constant(0.0); size];
        for (i, &coefficient) in ar.iter().enumerate() {
            if coefficient != T::constant(0.0) {
                last[i] = coefficient * gamma[0];
                for (element, &earlier) in change[i + 1..].iter_mut().zip(&gamma[1..]) {
                    *element = *element - coefficient * earlier;
                }
            }
        }
        let covariances = change.iter().zip(last).map(|(&a, b)| a - b).collect();
        change.push(T::constant(0.0));
        Some(Self {
            covariances,
            change,
            variance: gamma[0],
            transient: ar.len(),
            ma_order: ma.len(),
            settled: size == 0,
        })
    }

    /// The gain of the model's own equation, which holds when all earlier errors are known.
    pub(super) fn conditional(ma: &[T]) -> Self {
        Self {
            covariances: ma.to_vec(),
            change: Vec::new(),
            variance: T::constant(1.0),
            transient: 0,
            ma_order: ma.len(),
            settled: true,
        }
    }

    /// The variance F of the present prediction error.
    #[inline(always)]
    pub(super) fn variance(&self) -> T {
        self.variance
    }

    #[inline(always)]
    pub(super) fn covariances(&self) -> &[T] {
        &self.covariances
    }

    /// Whether the gain has converged to rounding.
    #[inline(always)]
    pub(super) fn is_settled(&self) -> bool {
        self.settled
    }

    /// Whether rounding has left the variance intact: it cannot be below 1.
    #[inline(always)]
    pub(super) fn is_sound(&self) -> bool {
        self.variance.value() > 0.99
    }

    /// A blank record of the predictions of the coming values of z, for [`Self::predict`].
    pub(super) fn blank(&self) -> Vec<T> {
        vec![T::constant(0.0); self.covariances.len() + 1]
    }

    /// Moves `predictions` on by a period, given the present error divided by its variance.
    #[inline(always)]
    pub(super) fn predict(&self, predictions: &mut [T], weight: T) {
        let size = self.covariances.len();
        let predictions = &mut predictions[..=size];
        for j in 0..size {
            predictions[j] = predictions[j + 1] + weight * self.covariances[j];
            keep_rounds_apart::<T>();
        }
        predictions[size] = T::constant(0.0);
    }

    /// Moves on by a period; `precision` is the reciprocal of the present variance.
    #[inline(always)]
    pub(super) fn advance(&mut self, precision: T) {
        if self.settled {
            return;
        }
        let size = self.covariances.len();
        let change = &mut self.change[..=size];
        let rotation = change[0] * precision;
        self.variance = self.variance - rotation * change[0];
        for (j, covariance) in self.covariances.iter_mut().enumerate() {
            let (own, next) = (*covariance, change[j + 1]);
            *covariance = own - rotation * next;
            change[j] = next - rotation * own;
            keep_rounds_apart::<T>();
        }
        if self.transient == 1 {
            self.covariances.truncate(self.ma_order);
            self.change[self.ma_order] = T::constant(0.0);
            if self.ma_order == 0 {
                self.variance = T::constant(1.0);
            }
        }
        self.transient = self.transient.saturating_sub(1);
        let small = |element: &T| (element.value() * precision.value()).powi(2) < SETTLED;
        self.settled =
            self.transient == 0 && self.change[..self.covariances.len()].iter().all(small);
    }
}

impl Gain<f64> {
    /// Checks that a gain that was loaded has the form of one that began as `first`.
    #[cfg(feature = "serde")]
    pub(super) fn check_follows(&self, first: &Self) -> crate::Result<()> {
        use crate::numeric::check;

        let size = if self.transient > 0 { first.covariances.len() } else { first.ma_order };
        check::same_len("the MA order of the gain", first.ma_order, self.ma_order)?;
        check::same_len("the number of covariances of the gain", size, self.covariances.len())?;
        check::same_len("the length of the gain's change", first.change.len(), self.change.len())?;
        let longest = if self.settled { 0 } else { first.transient };
        check::at_most("the transient of the gain", self.transient, longest)?;
        check::finite(
            "the gain",
            &[&self.covariances[..], &self.change, &[self.variance]].concat(),
        )?;
        if !self.is_sound() || (first.settled && self != first) {
            return Err(Error::invalid(
                "the gain",
                "out of range",
                "one that the process can reach",
            ));
        }
        Ok(())
    }

    /// Turns the coming values of z into errors, all at once, given that the gain has settled.
    pub(super) fn solve_steady(&self, predictions: &[f64], z: &mut [f64]) {
        z.iter_mut().zip(&predictions[..self.covariances.len()]).for_each(|(z, known)| *z -= known);
        lag::divide(&lag::monic(&self.covariances, self.variance.recip()), z);
    }
}
