//! Values at the frequency of a unit root, where the formulas give 0/0 and the limit is meant.

use std::f64::consts::PI;

use super::degeneracy::Degeneracy;
use crate::{Error, Result};

/// A squared pivot below this is rounding error.
const ROUNDING: f64 = 1e-22;

/// The distances at which a limit is taken. A root of higher order needs a wider one, and so does
/// a nearly degenerate model.
const STEPS: [f64; 5] = [1e-7, 1e-6, 1e-5, 1e-4, 1e-3];

/// A step that changes the ratio of two rounding errors, but little else.
const CLOSE: f64 = 1e-9;

/// Neighbouring values that differ by less than this share are free of rounding error.
const AGREEMENT: f64 = 1e-5;

/// If none do, the closest are taken, provided that they differ by less than this share.
const ROUGH_AGREEMENT: f64 = 1e-3;

/// Those shares are of this, if the value is smaller.
const SMALL_VALUE: f64 = 0.01;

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

    pub(super) fn is_beyond_doubt(self, degeneracy: Degeneracy) -> bool {
        self.value.is_finite() && self.pivot > ROUNDING * degeneracy.magnification()
    }

    fn size(self) -> f64 {
        self.value.abs().max(SMALL_VALUE)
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
/// The measures are even about 0 and π, so there the step's effect is of its square. A value that
/// could be the ratio of two rounding errors counts only if its neighbours bear it out.
pub(super) fn limit(
    frequency: f64,
    degeneracy: Degeneracy,
    evaluate: impl Fn(f64) -> Evaluation,
) -> Result<Limit> {
    let there = evaluate(frequency);
    if there.is_beyond_doubt(degeneracy) {
        return Ok(Limit { value: there.value, frequency });
    }
    // A root just off the circle makes a narrow peak, which wider steps would miss.
    if there.is_defined() && frequency.sin() > STEPS[STEPS.len() - 1] {
        let beside = evaluate(frequency - CLOSE).value + evaluate(frequency + CLOSE).value;
        if (0.5 * beside - there.value).abs() < ROUGH_AGREEMENT * there.size() {
            return Ok(Limit { value: there.value, frequency });
        }
    }
    let (mut least, mut steadiest) = (ROUGH_AGREEMENT, None);
    for step in STEPS.map(|step| step.copysign(0.5 * PI - frequency)) {
        let (near, far) = (evaluate(frequency + step), evaluate(frequency + 2.0 * step));
        if !(near.is_defined() && far.is_defined()) {
            continue;
        }
        let (fall, size) = (near.value - far.value, near.size());
        if there.is_defined() && (there.value - near.value - fall).abs() < AGREEMENT * size {
            return Ok(Limit { value: there.value, frequency });
        }
        if fall >= POLE {
            return steadiest.ok_or_else(|| infinite(frequency));
        }
        let (found, gap) =
            (Limit { value: near.value, frequency: frequency + step }, fall.abs() / size);
        if near.is_beyond_doubt(degeneracy) || gap < AGREEMENT {
            return Ok(found);
        }
        if gap < least {
            (least, steadiest) = (gap, Some(found));
        }
    }
    steadiest.ok_or_else(|| infinite(frequency))
}

pub(super) fn infinite(frequency: f64) -> Error {
    let expected = "one at which the measure is finite; use a band beside it";
    Error::invalid("the frequency", frequency, expected)
}
