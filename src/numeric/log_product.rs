//! The logarithm of a product of many positive numbers, at the cost of very few logarithms.

use std::f64::consts::LN_2;

use super::dual::Real;
use super::lanes::{LANES, Lanes};

/// The running product is turned into a logarithm before it would leave this range.
const SAFE: std::ops::Range<f64> = 1e-100..1e100;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LogProduct<T = f64> {
    sum: T,
    product: T,
}

impl<T: Real> LogProduct<T> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { sum: T::constant(0.0), product: T::constant(1.0) }
    }

    #[inline(always)]
    pub(crate) fn multiply(&mut self, factor: T) {
        let product = self.product * factor;
        if SAFE.contains(&product.value()) {
            self.product = product;
        } else {
            *self = Self { sum: self.ln() + factor.ln(), ..Self::new() };
        }
    }

    #[inline(always)]
    pub(crate) fn ln(&self) -> T {
        self.sum + self.product.ln()
    }
}

/// One product in each lane, kept as a mantissa and an exponent so that no lane needs a branch.
/// The factors are normal numbers.
#[derive(Clone, Copy)]
pub(crate) struct LaneLogProduct {
    mantissa: Lanes,
    exponent: [i64; LANES],
}

impl LaneLogProduct {
    pub(crate) const ONE: Self = Self { mantissa: Lanes::ONE, exponent: [0; LANES] };

    #[inline(always)]
    pub(crate) fn multiply(&mut self, factor: Lanes) {
        const FRACTION: u64 = (1 << 52) - 1;
        let product = self.mantissa * factor;
        for lane in 0..LANES {
            let bits = product.0[lane].to_bits();
            self.exponent[lane] =
                self.exponent[lane].wrapping_add(((bits >> 52) as i64).wrapping_sub(1023));
            self.mantissa.0[lane] = f64::from_bits(bits & FRACTION | 1f64.to_bits());
        }
    }

    pub(crate) fn ln(&self) -> Lanes {
        Lanes(self.exponent.map(|power| power as f64)) * LN_2 + self.mantissa.map(f64::ln)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn both_forms_give_the_sum_of_logarithms_far_beyond_overflow() {
        let factors = || (0..500).map(|i| (f64::from(i).sin() * 400.0 + 30.0).exp());
        let (mut scalar, mut lanes) = (LogProduct::new(), LaneLogProduct::ONE);
        for factor in factors() {
            scalar.multiply(factor);
            lanes.multiply(Lanes::splat(factor));
        }
        let expected: f64 = factors().map(f64::ln).sum();
        assert_relative_eq!(scalar.ln(), expected, max_relative = 1e-13);
        assert_relative_eq!(lanes.ln().0[LANES - 1], expected, max_relative = 1e-13);
    }
}
