//! What the correlation among wavelet coefficients adds to the variance of the estimate of d.
//!
//! The likelihood treats the coefficients as independent, which they are only at d = 0. Its score
//! is ½ Σⱼ aⱼ Sⱼ/cⱼ, where Sⱼ is a level's sum of squares and aⱼ the centred slope of ln cⱼ. For
//! Gaussian data the variance of that is ½ Σⱼ Σₖ aⱼ aₖ Qⱼₖ, with Qⱼₖ the sum of the squared
//! correlations between the coefficients of the two levels. The factor here is that variance over
//! the one that independence would give.

use std::sync::OnceLock;

use super::exact_variance::{ExactVariances, LOWER, drops};
use crate::numeric::vector;
use crate::wavelet::{Decomposition, Filter, Transform};

/// The factor is computed at multiples of this, and is linear in between.
const STEP: f64 = 0.1;
/// Coarser levels repeat the pattern of the finer ones, so these many stand for all.
const MAX_SPAN: usize = 6;
/// With Haar's filter the correlation between levels can reach much further.
const MAX_HAAR_SPAN: usize = 12;
/// A first level beyond this one is like this one.
const MAX_FIRST: usize = 4;
/// How many coefficients beyond the reach of the filter are still counted as correlated.
const MARGIN: usize = 4;

#[derive(Debug)]
pub(super) struct Inflation {
    filter: Filter,
    first: usize,
    counts: Vec<f64>,
    variances: ExactVariances,
    factors: Vec<OnceLock<f64>>,
}

impl Inflation {
    /// For consecutive levels with these numbers of coefficients, and d up to `upper`.
    pub(super) fn new(filter: Filter, first: usize, counts: &[usize], upper: f64) -> Self {
        let span = if filter == Filter::Haar { MAX_HAAR_SPAN } else { MAX_SPAN };
        let counts: Vec<f64> = counts.iter().take(span).map(|&count| count as f64).collect();
        let first = first.min(MAX_FIRST);
        let variances = ExactVariances::new(filter, first, first + counts.len() - 1);
        let factors = vec![OnceLock::new(); ((upper - LOWER) / STEP).round() as usize + 1];
        Self { filter, first, counts, variances, factors }
    }

    pub(super) fn at(&self, d: f64) -> f64 {
        let position = (d - LOWER) / STEP;
        let cell = (position as usize).min(self.factors.len() - 2);
        let factor =
            |i: usize| *self.factors[i].get_or_init(|| self.exact(LOWER + i as f64 * STEP));
        factor(cell) + (position - cell as f64) * (factor(cell + 1) - factor(cell))
    }

    fn exact(&self, d: f64) -> f64 {
        let slopes: Vec<f64> = self.variances.at(d).map(|level| level.slope).collect();
        let centre = vector::dot(&slopes, &self.counts) / vector::sum(&self.counts);
        let last = self.first + self.counts.len() - 1;
        let reach = 2 * self.filter.length() + MARGIN;

        // γ(k) − γ(0) about the middle, which is all of γ that a wavelet filter sees.
        let middle = reach << last;
        let mut autocovariances = vec![0.0; 2 * middle];
        for (k, drop) in (1..).zip(drops(d, middle - 1)) {
            autocovariances[middle + k] = autocovariances[middle + k - 1] - drop;
            autocovariances[middle - k] = autocovariances[middle + k];
        }
        let filtered = Decomposition::new(Transform::Modwt, self.filter, last, &autocovariances);

        let (mut own_variances, mut correlated, mut independent) = (Vec::new(), 0.0, 0.0);
        for (k, count) in self.counts.iter().enumerate() {
            // The covariances of one coefficient of this level with the observations around it,
            // and, by their DWT, with the coefficients of this level and the finer ones.
            let level = self.first + k;
            let (before, after) = (reach << level, (self.filter.length() + MARGIN) << level);
            let around = filtered.band(level)[middle - after..middle + before].iter().rev();
            let gain = ((1usize << level) as f64).sqrt();
            let around: Vec<f64> = around.map(|value| gain * value).collect();
            let covariances = Decomposition::new(Transform::Dwt, self.filter, level, &around);
            own_variances.push(covariances.band(level)[reach - 1]);
            for j in 0..=k {
                let squares = vector::sum_squares(covariances.interior_band(self.first + j));
                let pairs = if j == k { 1.0 } else { 2.0 } * count;
                let weight = (slopes[j] - centre) * (slopes[k] - centre);
                correlated += pairs * weight * squares / (own_variances[j] * own_variances[k]);
            }
            independent += count * (slopes[k] - centre).powi(2);
        }
        correlated / independent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn white_noise_has_none() {
        for filter in [Filter::Haar, Filter::D4, Filter::La20] {
            let factor = Inflation::new(filter, 2, &[256, 128, 64, 32], 1.2).at(0.0);
            assert!((factor - 1.0).abs() < 1e-9, "{filter} {factor}");
        }
    }

    /// In the increments of a random walk, Haar's filters are (1)/√2 and (1, 2, 1)/2. So the only
    /// correlations are those of 1/√6 between a coarse coefficient and each of two fine ones.
    #[test]
    fn two_haar_levels_of_a_random_walk() {
        let (fine, coarse) = (-1.0, 2.0);
        let independent = 200.0 * fine * fine + 100.0 * coarse * coarse;
        let expected = 1.0 + 2.0 * 100.0 * fine * coarse * (2.0 / 6.0) / independent;
        let factor = Inflation::new(Filter::Haar, 1, &[200, 100], 1.2).at(1.0);
        assert!((factor - expected).abs() < 1e-9, "{factor}");
    }
}
