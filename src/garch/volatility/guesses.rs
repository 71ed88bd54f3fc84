//! The starting values and the bounds that several variance equations share.

use std::ops::Range;

use super::form::Sum;
use crate::garch::layout::Layout;
use crate::numeric::optimize::polytope::Polytope;

/// The largest persistence of a model that is to be stationary.
pub(crate) const MAX_PERSISTENCE: f64 = 1.0 - 1e-7;

/// The sum of the parameters in some ranges, each range with its weight.
pub(super) fn sum<const N: usize>(parts: [(Range<usize>, f64); N]) -> Sum {
    parts.into_iter().flat_map(|(range, weight)| range.map(move |i| (i, weight))).collect()
}

pub(super) fn keep_from_negative(region: &mut Polytope, positions: impl Iterator<Item = usize>) {
    positions.for_each(|i| region.at_least([(i, 1.0)], 0.0));
}

/// A starting value for lags of the errors and of the variance.
#[derive(Debug, Clone, Copy)]
pub(super) struct Guess {
    /// The total weight of the errors.
    pub(super) news: f64,
    /// The total weight of the variances.
    pub(super) carried: f64,
    /// Whether the last lag has most of each, and not the first.
    late: bool,
}

const GUESSES: [Guess; 8] = [
    Guess { news: 0.07, carried: 0.9, late: false },
    Guess { news: 0.25, carried: 0.35, late: false },
    Guess { news: 0.01, carried: 0.985, late: false },
    Guess { news: 0.05, carried: 0.75, late: true },
    Guess { news: 0.05, carried: 0.01, late: false },
    Guess { news: 0.5, carried: 0.45, late: true },
    Guess { news: 0.001, carried: 0.9985, late: false },
    Guess { news: 0.02, carried: 0.91, late: false },
];

impl Guess {
    /// The guesses for a model. Without lagged variances, the errors get half of their weight.
    pub(super) fn all(layout: &Layout) -> impl Iterator<Item = Self> {
        let pure_arch = |guess: Self| Self { news: 0.5 * guess.carried, carried: 0.0, ..guess };
        GUESSES
            .into_iter()
            .map(move |guess| if layout.garch_lags == 0 { pure_arch(guess) } else { guess })
    }

    pub(super) fn with_weights(self, news: f64, carried: f64) -> Self {
        Self { news, carried, ..self }
    }

    /// `base` with these weights, and the ω that brings their sum to 1.
    pub(super) fn point(self, layout: &Layout, base: &[f64]) -> Vec<f64> {
        let mut x = base.to_vec();
        let on_errors = if layout.arch_lags > 0 { layout.alpha() } else { layout.gamma() };
        self.spread(&mut x[on_errors], self.news);
        self.spread(&mut x[layout.beta()], self.carried);
        x[layout.omega()] = 1.0 - self.news - self.carried;
        x
    }

    /// Shares `total` among lags, halving from one to the next.
    fn spread(self, coefficients: &mut [f64], total: f64) {
        let mut share = total / (1.0 - 0.5_f64.powi(coefficients.len() as i32));
        for coefficient in coefficients.iter_mut() {
            share *= 0.5;
            *coefficient = share;
        }
        if self.late {
            coefficients.reverse();
        }
    }
}
