//! Forward-mode differentiation, so that one recursion gives both values and exact derivatives.

use std::ops::{Add, Mul, Sub};

use nalgebra::DMatrix;

use super::lanes::{LANES, Lanes};

/// The arithmetic that `f64` and [`Dual`] share.
pub(crate) trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// A number that depends on no variable.
    fn constant(value: f64) -> Self;

    fn value(self) -> f64;

    /// A function of this number, given the function's value and derivative there.
    fn chain(self, value: f64, derivative: f64) -> Self;

    #[inline(always)]
    fn ln(self) -> Self {
        self.chain(self.value().ln(), 1.0 / self.value())
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let value = self.value().exp();
        self.chain(value, value)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let value = self.value().sqrt();
        self.chain(value, 0.5 / value)
    }

    #[inline(always)]
    fn recip(self) -> Self {
        let value = 1.0 / self.value();
        self.chain(value, -value * value)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self * 1.0_f64.copysign(self.value())
    }

    /// A number that is not negative, to a positive power. Every derivative at 0 counts as 0.
    #[inline(always)]
    fn pow(self, power: Self) -> Self {
        if self.value() == 0.0 { Self::constant(0.0) } else { (self.ln() * power).exp() }
    }

    fn total(values: &[Self]) -> Self {
        values.iter().fold(Self::constant(0.0), |sum, &x| sum + x)
    }
}

impl Real for f64 {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn chain(self, value: f64, _: f64) -> Self {
        value
    }
}

/// A value with its derivatives in [`LANES`] variables.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Dual {
    pub(crate) value: f64,
    pub(crate) slope: Lanes,
}

impl Dual {
    /// The point `x`, differentiated in the [`LANES`] variables from `first` on.
    pub(crate) fn variables(x: &[f64], first: usize) -> Vec<Self> {
        let mut point: Vec<Self> = x.iter().map(|&value| Self::constant(value)).collect();
        for (lane, variable) in point.iter_mut().skip(first).take(LANES).enumerate() {
            variable.slope.0[lane] = 1.0;
        }
        point
    }
}

impl Real for Dual {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self { value, slope: Lanes::ZERO }
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn chain(self, value: f64, derivative: f64) -> Self {
        Self { value, slope: self.slope * derivative }
    }
}

impl Add for Dual {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slope: self.slope + other.slope }
    }
}

impl Sub for Dual {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, slope: self.slope - other.slope }
    }
}

impl Mul for Dual {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            slope: self.slope * other.value + other.slope * self.value,
        }
    }
}

impl Add<f64> for Dual {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: f64) -> Self {
        Self { value: self.value + other, slope: self.slope }
    }
}

impl Mul<f64> for Dual {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: f64) -> Self {
        self.chain(self.value * other, other)
    }
}

/// Keeps the compiler from vectorising a loop over dual numbers across its rounds. Each number is a
/// vector already, and the gathers and scatters that it would use take twice as long.
#[inline(always)]
pub(crate) fn keep_rounds_apart<T>() {
    if size_of::<T>() > size_of::<f64>() {
        std::hint::black_box(());
    }
}

/// The Jacobian of `map` at `x`: a row for each output and a column for each input.
pub(crate) fn jacobian(map: &dyn Fn(&[Dual]) -> Vec<Dual>, x: &[f64]) -> DMatrix<f64> {
    let passes: Vec<Vec<Dual>> =
        (0..x.len()).step_by(LANES).map(|first| map(&Dual::variables(x, first))).collect();
    let outputs = passes.first().map_or(0, Vec::len);
    DMatrix::from_fn(outputs, x.len(), |i, j| passes[j / LANES][i].slope.0[j % LANES])
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn mixture<R: Real>(x: &[R]) -> Vec<R> {
        let first = (x[0] * x[9]).sqrt() + x[1].abs().pow(x[8]) - x[2].recip();
        vec![first, (R::total(x) + 3.0).ln() * x[3].exp() * 2.0]
    }

    #[test]
    fn the_jacobian_matches_central_differences_beyond_one_pass() {
        let x = [0.7, -1.3, 2.1, 0.2, 0.4, 0.5, 0.6, 0.7, 1.4, 1.9];
        let exact = jacobian(&mixture, &x);
        for j in 0..x.len() {
            let (mut up, mut down) = (x, x);
            up[j] += 1e-6;
            down[j] -= 1e-6;
            for i in 0..2 {
                let numerical = (mixture(&up)[i] - mixture(&down)[i]) / 2e-6;
                assert_relative_eq!(exact[(i, j)], numerical, epsilon = 1e-8);
            }
        }
    }
}
