//! A number with its first two derivatives in one direction.
//!
//! Each family's log density is written once over this type, which gives the score that moves a
//! dynamic copula and the curvature that its gradient needs.

use std::ops::{Add, Mul, Neg, Sub};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Jet {
    pub(crate) value: f64,
    pub(crate) slope: f64,
    pub(crate) curvature: f64,
}

impl Jet {
    pub(crate) fn new(value: f64, slope: f64, curvature: f64) -> Self {
        Self { value, slope, curvature }
    }

    pub(crate) fn constant(value: f64) -> Self {
        Self::new(value, 0.0, 0.0)
    }

    /// The chain rule, given a function's value and derivatives at `self.value`.
    fn through(self, value: f64, slope: f64, curvature: f64) -> Self {
        Self::new(
            value,
            slope * self.slope,
            slope * self.curvature + curvature * self.slope * self.slope,
        )
    }

    pub(crate) fn recip(self) -> Self {
        let r = self.value.recip();
        self.through(r, -r * r, 2.0 * r * r * r)
    }

    pub(crate) fn exp(self) -> Self {
        let e = self.value.exp();
        self.through(e, e, e)
    }

    pub(crate) fn exp_m1(self) -> Self {
        let e = self.value.exp_m1();
        self.through(e, e + 1.0, e + 1.0)
    }

    pub(crate) fn ln(self) -> Self {
        let r = self.value.recip();
        self.through(self.value.ln(), r, -r * r)
    }

    pub(crate) fn ln_1p(self) -> Self {
        let r = (1.0 + self.value).recip();
        self.through(self.value.ln_1p(), r, -r * r)
    }

    /// (1 − e⁻ˣ)/x, which is smooth through 0.
    pub(crate) fn mean_decay(self) -> Self {
        let (x, decay) = (self.value, (-self.value).exp());
        if x.abs() < 0.25 {
            // The recurrence below cancels near 0. Run backward from the series of the second
            // derivative, Σ (−x)ᵏ/(k!(k + 3)), it does not.
            let term =
                |sum: f64, k: u8| sum * (-x * f64::from(k + 1).recip()) + f64::from(k + 3).recip();
            let curvature = (0..10).rev().fold(0.0, term);
            let slope = -0.5 * (decay + x * curvature);
            self.through(decay - x * slope, slope, curvature)
        } else {
            let inverse = x.recip();
            let value = (1.0 - decay) * inverse;
            let slope = (decay - value) * inverse;
            self.through(value, slope, -(decay + 2.0 * slope) * inverse)
        }
    }
}

impl Neg for Jet {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Add for Jet {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(
            self.value + other.value,
            self.slope + other.slope,
            self.curvature + other.curvature,
        )
    }
}

impl Sub for Jet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Jet {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.value * other.value,
            self.slope * other.value + self.value * other.slope,
            self.curvature * other.value
                + 2.0 * self.slope * other.slope
                + self.value * other.curvature,
        )
    }
}

impl Add<f64> for Jet {
    type Output = Self;
    fn add(self, other: f64) -> Self {
        Self { value: self.value + other, ..self }
    }
}

impl Mul<f64> for Jet {
    type Output = Self;
    fn mul(self, other: f64) -> Self {
        Self::new(self.value * other, self.slope * other, self.curvature * other)
    }
}
