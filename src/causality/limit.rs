//! Values at the frequency of a unit root, where the formulas give 0/0 and the limit is meant.

use std::f64::consts::PI;

use crate::{Error, Result};

/// A squared pivot below this is rounding error.
const ROUNDING: f64 = 1e-22;

/// The distances at which a limit is taken. A root of higher order needs a wider one.
const STEPS: [f64; 3] = [1e-7, 1e-5, 1e-3];

/// A measure with a pole falls by at least ln 4 when the distance from it doubles.
const POLE: f64 = 0.5;

/// A value at one frequency, with the smallest squared pivot on the way to it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Evaluation {
    pub(super) value: f64,
    pub(super) pivot: f64,
}

impl Evaluation {
    pub(super) fn is_defined(self) -> bool {
        self.value.is_finite() && self.pivot > ROUNDING
    }
}

/// A value, and the frequency at which it was computed.
#[derive(Debug, Clone, Copy)]
pub(super) struct Limit {
    pub(super) value: f64,
    pub(super) frequency: f64,
}

/// The value at `frequency`, or just beside it if it is 0/0 there.
///
/// The measures are even about 0 and π, so there the step's effect is of its square.
pub(super) fn limit(frequency: f64, evaluate: impl Fn(f64) -> Evaluation) -> Result<Limit> {
    let there = evaluate(frequency);
    if there.is_defined() {
        return Ok(Limit { value: there.value, frequency });
    }
    for step in STEPS.map(|step| step.copysign(0.5 * PI - frequency)) {
        let (near, far) = (evaluate(frequency + step), evaluate(frequency + 2.0 * step));
        if near.is_defined() && far.is_defined() {
            let found = Limit { value: near.value, frequency: frequency + step };
            return if near.value - far.value < POLE {
                Ok(found)
            } else {
                Err(infinite(frequency))
            };
        }
    }
    Err(infinite(frequency))
}

pub(super) fn infinite(frequency: f64) -> Error {
    let expected = "one at which the measure is finite; use a band beside it";
    Error::invalid("the frequency", frequency, expected)
}
