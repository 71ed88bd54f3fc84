//! A threshold or smooth-transition autoregression whose parameters are known.

use super::options::MAX_LAGS;
use super::{Driver, ThresholdFilter, Transition};
use crate::numeric::{check, random::Random};
use crate::stored::stored;
use crate::{Error, Result};

const MAX_REGIMES: usize = 100;
/// The periods that a simulation discards.
const BURN_IN: usize = 1000;

/// The autoregression of one regime: yₜ = c + φ₁ yₜ₋₁ + … + φₚ yₜ₋ₚ + σ εₜ.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct Regime {
    intercept: f64,
    ar: Vec<f64>,
    variance: f64,
}

impl Regime {
    /// The regime with these parameters, which a [`ThresholdProcess`] checks when it is built.
    pub fn new(intercept: f64, ar: &[f64], variance: f64) -> Self {
        Self { intercept, ar: ar.to_vec(), variance }
    }

    /// The intercept c.
    pub fn intercept(&self) -> f64 {
        self.intercept
    }

    /// The coefficients φ₁ … φₚ.
    pub fn ar(&self) -> &[f64] {
        &self.ar
    }

    /// The variance σ².
    pub fn variance(&self) -> f64 {
        self.variance
    }

    #[inline]
    fn mean(&self, past: &[f64]) -> f64 {
        self.intercept + self.ar.iter().zip(past.iter().rev()).map(|(ar, y)| ar * y).sum::<f64>()
    }
}

/// The distribution of one observation, given the past and the driver.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub(super) mean: f64,
    pub(super) variance: f64,
}

/// A threshold or smooth-transition autoregression with known parameters and normal innovations.
///
/// [`Tar`](super::Tar) and [`Star`](super::Star) give the equations. Unless it is told otherwise,
/// the process is driven by its own last value. The regimes may differ in their number of lags.
///
/// ```
/// use lagwise::threshold::{Driver, Regime, ThresholdProcess};
///
/// // The mean breaks from 0 to 5 at observation 100.
/// let regimes = [Regime::new(0.0, &[], 0.01), Regime::new(5.0, &[], 0.01)];
/// let y = ThresholdProcess::new(&regimes, &[100.0])?.with_driver(Driver::Time).simulate(200, 1)?;
/// assert!(y[99] < 1.0 && y[100] > 4.0);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ThresholdProcess {
    regimes: Vec<Regime>,
    thresholds: Vec<f64>,
    smooth: Option<Smooth>,
    driver: Driver,
    delay: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
struct Smooth {
    transition: Transition,
    slope: f64,
}

impl ThresholdProcess {
    /// A process that is in regime j when its driver has reached j of the `thresholds`.
    ///
    /// # Errors
    /// If there are not 2 to 100 regimes with one threshold fewer, the thresholds decrease, a
    /// parameter is not finite, a variance is not positive, or a regime has over 100 lags.
    pub fn new(regimes: &[Regime], thresholds: &[f64]) -> Result<Self> {
        Self::checked(regimes, thresholds, None)
    }

    /// A process that mixes the means and the variances of two regimes with the weights 1 − G and
    /// G. The `slope` γ is in the units of the driver.
    ///
    /// # Errors
    /// As for [`new`](Self::new). Also if the slope is not positive and finite, or the number of
    /// thresholds is not that of the transition.
    pub fn smooth(
        regimes: &[Regime; 2],
        transition: Transition,
        slope: f64,
        thresholds: &[f64],
    ) -> Result<Self> {
        Self::checked(regimes, thresholds, Some(Smooth { transition, slope }))
    }

    fn checked(regimes: &[Regime], thresholds: &[f64], smooth: Option<Smooth>) -> Result<Self> {
        check::count(
            "the number of regimes",
            regimes.len(),
            2,
            if smooth.is_some() { 2 } else { MAX_REGIMES },
        )?;
        for (index, regime) in regimes.iter().enumerate() {
            check::at_most("the number of lags", regime.ar.len(), MAX_LAGS)?;
            check::number(&format!("the intercept of regime {index}"), regime.intercept)?;
            check::finite(&format!("the autoregression of regime {index}"), &regime.ar)?;
            check::positive(&format!("the variance of regime {index}"), regime.variance)?;
        }
        smooth.iter().try_for_each(|smooth| check::positive("the slope", smooth.slope))?;
        let count = smooth.map_or(regimes.len() - 1, |smooth| smooth.transition.thresholds());
        check::same_len("the number of thresholds", count, thresholds.len())?;
        check::finite("the thresholds", thresholds)?;
        if !thresholds.is_sorted() {
            return Err(Error::invalid(
                "the list of thresholds",
                format!("{thresholds:?}"),
                "in increasing order",
            ));
        }
        Ok(Self {
            regimes: regimes.to_vec(),
            thresholds: thresholds.to_vec(),
            smooth,
            driver: Driver::Series,
            delay: 1,
        })
    }

    /// Sets what decides the regime, with its shortest delay: 1 for the series and otherwise 0.
    #[must_use]
    pub fn with_driver(self, driver: Driver) -> Self {
        Self { driver, delay: usize::from(driver == Driver::Series), ..self }
    }

    /// Sets the delay of the driver, which must be chosen first.
    ///
    /// # Errors
    /// If it is above 2,000, is 0 for the series itself, or is not 0 for time.
    pub fn with_delay(self, delay: usize) -> Result<Self> {
        self.driver.check_delay(delay)?;
        Ok(Self { delay, ..self })
    }

    /// The regimes.
    pub fn regimes(&self) -> &[Regime] {
        &self.regimes
    }

    /// The thresholds, in increasing order.
    pub fn thresholds(&self) -> &[f64] {
        &self.thresholds
    }

    /// The transition function, if the process is smooth.
    pub fn transition(&self) -> Option<Transition> {
        self.smooth.map(|smooth| smooth.transition)
    }

    /// The slope γ in the units of the driver, if the process is smooth.
    pub fn slope(&self) -> Option<f64> {
        self.smooth.map(|smooth| smooth.slope)
    }

    /// What decides the regime.
    pub fn driver(&self) -> Driver {
        self.driver
    }

    /// The delay d of the driver.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// The largest autoregressive order of a regime.
    pub fn lags(&self) -> usize {
        self.regimes.iter().map(|regime| regime.ar.len()).max().unwrap_or(0)
    }

    /// Runs a series through the process, given its first max(p, d) values.
    ///
    /// # Errors
    /// If the series is not finite or has no further values, or the driver is an outside variable.
    pub fn filter(&self, y: &[f64]) -> Result<ThresholdFilter> {
        ThresholdFilter::new(self.clone(), y, None, self.memory())
    }

    /// As [`filter`](Self::filter), with one value of the outside variable for each observation.
    ///
    /// # Errors
    /// Also if that is not finite or of another length, or the driver is not an outside variable.
    pub fn filter_with(&self, y: &[f64], outside: &[f64]) -> Result<ThresholdFilter> {
        ThresholdFilter::new(self.clone(), y, Some(outside), self.memory())
    }

    /// A series of `n` observations, after 1,000 that are discarded. It starts at the first
    /// threshold if it drives itself, and at zero otherwise. Until the series begins, another
    /// driver is held at its first value.
    ///
    /// # Errors
    /// If `n` is not from 1 to 10⁸, the driver is an outside variable, or the process explodes.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<f64>> {
        self.generate(n, None, seed)
    }

    /// As [`simulate`](Self::simulate), with one observation for each value of the outside variable.
    ///
    /// # Errors
    /// If that is empty or not finite, it is not the driver, or the process explodes.
    pub fn simulate_with(&self, outside: &[f64], seed: u64) -> Result<Vec<f64>> {
        self.generate(outside.len(), Some(outside), seed)
    }

    fn generate(&self, n: usize, outside: Option<&[f64]>, seed: u64) -> Result<Vec<f64>> {
        check::count("the length", n, 1, check::MAX_ELEMENTS)?;
        let outside = self.check_outside("the outside variable", n, outside)?;
        let (discarded, mut random) = (self.memory() + BURN_IN, Random::new(seed));
        let mut y = Vec::with_capacity(discarded + n);
        y.resize(
            self.memory(),
            if self.driver == Driver::Series { self.thresholds[0] } else { 0.0 },
        );
        while y.len() < discarded + n {
            let step = self.step(&y, self.drive(&y, y.len().saturating_sub(discarded), outside));
            y.push(step.mean + step.variance.sqrt() * random.normal());
        }
        y.drain(..discarded);
        check::computed("the simulated series", &y)?;
        Ok(y)
    }

    /// How many past observations a step needs.
    pub(super) fn memory(&self) -> usize {
        self.lags().max(self.delay)
    }

    /// Checks that there are `n` outside values if they drive the process, and none otherwise.
    pub(super) fn check_outside<'a>(
        &self,
        what: &str,
        n: usize,
        values: Option<&'a [f64]>,
    ) -> Result<&'a [f64]> {
        match (self.driver, values) {
            (Driver::Outside, Some(values)) => {
                check::same_len(&format!("the length of {what}"), n, values.len())?;
                check::finite(what, values).map(|()| values)
            }
            (Driver::Outside, None) => {
                Err(Error::invalid(what, "missing", "given, since it decides the regime"))
            }
            (driver, Some(_)) => Err(Error::invalid(
                what,
                "given",
                format!("absent, since {driver} decides the regime"),
            )),
            (_, None) => Ok(&[]),
        }
    }

    /// sₜ, where `past` ends with the observation before t.
    #[inline]
    pub(super) fn drive(&self, past: &[f64], t: usize, outside: &[f64]) -> f64 {
        match self.driver {
            Driver::Series => past[past.len() - self.delay],
            Driver::Time => t as f64,
            Driver::Outside => outside[t.saturating_sub(self.delay)],
        }
    }

    /// A regime j and a weight G: the observation has 1 − G of regime j and G of the next.
    #[inline]
    pub(super) fn mix(&self, s: f64) -> (usize, f64) {
        match self.smooth {
            None => (self.thresholds.iter().filter(|threshold| s >= **threshold).count(), 0.0),
            Some(Smooth { transition, slope }) => {
                (0, transition.curve(slope, &self.thresholds).weight::<false>(s))
            }
        }
    }

    #[inline]
    pub(super) fn step(&self, past: &[f64], s: f64) -> Step {
        let (index, weight) = self.mix(s);
        let regime = &self.regimes[index];
        let mean = regime.mean(past);
        if weight == 0.0 {
            return Step { mean, variance: regime.variance };
        }
        let next = &self.regimes[index + 1];
        let variance = (1.0 - weight) * regime.variance + weight * next.variance;
        Step { mean: mean + weight * (next.mean(past) - mean), variance }
    }

    pub(super) fn title(&self) -> String {
        match self.smooth {
            None => format!("Threshold AR({}) with {} regimes", self.lags(), self.regimes.len()),
            Some(Smooth { transition, .. }) => {
                format!("Smooth-transition AR({}), {transition}", self.lags())
            }
        }
    }
}

stored!(ThresholdProcess, |process| {
    regimes: Vec<Regime> = process.regimes.clone(),
    thresholds: Vec<f64> = process.thresholds.clone(),
    smooth: Option<Smooth> = process.smooth,
    driver: Driver = process.driver,
    delay: usize = process.delay,
} => ThresholdProcess::checked(&regimes, &thresholds, smooth)?.with_driver(driver).with_delay(delay));
