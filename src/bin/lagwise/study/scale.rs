//! Levels or logarithms.

use std::fmt;

use super::season;
use super::values::{at_place, changes, mean, present, quantile, share_of_zeros};

/// The gain in log-likelihood that counts as evidence for a scale.
const CLEAR_GAIN: f64 = 2.0;
const MIN_CHANGES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Levels,
    /// 100 times the natural logarithm, so that small changes are in percent.
    Logarithms,
}

impl Scale {
    /// The scale on which the changes, about their seasonal pattern, are clearly more even in size,
    /// if either is.
    ///
    /// It compares their Laplace likelihoods, which a few large changes do not dominate.
    pub fn called_for(y: &[f64], period: usize) -> Option<Self> {
        // A series that mostly stands still would favour whichever scale magnifies its calm spells.
        if y.iter().any(|&value| value <= 0.0) || share_of_zeros(&changes(y, 1)) > 0.5 {
            return Some(Self::Levels);
        }
        let period = if y.len() >= 3 * period && season::repeats(y, period) { period } else { 1 };
        let logs: Vec<f64> = y.iter().map(|value| value.ln()).collect();
        let (plain, relative) = (changes(y, 1), changes(&logs, 1));
        let levels = logs.iter().skip(1).zip(&plain);
        let jacobian: Vec<f64> =
            levels.filter(|(_, change)| !change.is_nan()).map(|(log, _)| *log).collect();
        if jacobian.len() < MIN_CHANGES {
            return None;
        }
        let gain = jacobian.len() as f64
            * ((deviation(&plain, period) / deviation(&relative, period)).ln() - mean(&jacobian));
        (gain.abs() > CLEAR_GAIN).then_some(if gain > 0.0 {
            Self::Logarithms
        } else {
            Self::Levels
        })
    }

    pub fn apply(self, y: &[f64]) -> Vec<f64> {
        match self {
            Self::Levels => y.to_vec(),
            Self::Logarithms => y.iter().map(|value| 100.0 * value.ln()).collect(),
        }
    }

    /// A value on this scale, in the file's units.
    pub fn restore(self, value: f64) -> f64 {
        match self {
            Self::Levels => value,
            Self::Logarithms => (value / 100.0).exp(),
        }
    }

    /// What a series is called on this scale.
    pub fn name(self, name: &str) -> String {
        match self {
            Self::Levels => name.into(),
            Self::Logarithms => format!("100 ln {name}"),
        }
    }
}

/// The mean distance of the values from the median of their place in the season.
fn deviation(y: &[f64], period: usize) -> f64 {
    let distances = |place: usize| {
        let values = present(&at_place(y, place, period));
        let median = quantile(&values, 0.5);
        values.into_iter().map(move |value| (value - median).abs())
    };
    mean(&(0..period).flat_map(distances).collect::<Vec<_>>())
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Levels => "levels",
            Self::Logarithms => "logarithms",
        })
    }
}
