//! P-values from simulated quantiles of a positive statistic that rejects for large values.

use crate::CriticalValues;
use crate::inference::distribution::{normal_quantile, normal_sf};

/// The probabilities above a table's quantiles. They fall, and include 0.1, 0.05 and 0.01.
#[derive(Debug)]
pub(crate) struct TailLevels<const KNOTS: usize> {
    tails: [f64; KNOTS],
    /// The standard normal quantiles with those tails.
    scores: [f64; KNOTS],
}

impl<const KNOTS: usize> TailLevels<KNOTS> {
    pub(crate) fn new(tails: [f64; KNOTS]) -> Self {
        Self { tails, scores: tails.map(|tail| -normal_quantile(tail)) }
    }
}

/// One distribution, as its quantiles.
#[derive(Debug)]
pub(crate) struct UpperQuantiles<const KNOTS: usize> {
    levels: &'static TailLevels<KNOTS>,
    quantiles: [f64; KNOTS],
}

impl<const KNOTS: usize> UpperQuantiles<KNOTS> {
    /// The distribution for a `size`, by the cubic through the nearest four rows of a `table` that
    /// has a row for each of the rising `sizes`.
    pub(crate) fn between_rows(
        levels: &'static TailLevels<KNOTS>,
        sizes: &[usize],
        table: &[[f64; KNOTS]],
        size: usize,
    ) -> Self {
        let first = sizes.partition_point(|&row| row < size).clamp(2, sizes.len() - 2) - 2;
        let (rows, at) = (first..first + 4, |row: usize| sizes[row] as f64);
        let mut quantiles = [0.0; KNOTS];
        for row in rows.clone() {
            let factor = |other| (size as f64 - at(other)) / (at(row) - at(other));
            let weight: f64 = rows.clone().filter(|&other| other != row).map(factor).product();
            quantiles.iter_mut().zip(&table[row]).for_each(|(sum, value)| *sum += weight * value);
        }
        Self { levels, quantiles }
    }

    pub(crate) fn critical_values(&self) -> CriticalValues {
        CriticalValues::from_fn(|size| {
            self.quantiles[self.levels.tails.partition_point(|&tail| tail > size)]
        })
    }

    /// Between the quantiles the normal score is a cubic in ln x. Below them the distribution
    /// function is a power of x, and above them the score is linear in √x, as for a gamma tail.
    pub(crate) fn p_value(&self, x: f64) -> f64 {
        let (q, z) = (&self.quantiles, &self.levels.scores);
        let tails = &self.levels.tails;
        match q.partition_point(|&quantile| quantile <= x) {
            0 => {
                let power = ((1.0 - tails[1]) / (1.0 - tails[0])).ln() / (q[1] / q[0]).ln();
                1.0 - (1.0 - tails[0]) * (x.max(0.0) / q[0]).powf(power)
            }
            above if above == KNOTS => {
                // A wide base steadies the slope against the noise in the last quantile.
                let (a, b) = (KNOTS - 3, KNOTS - 1);
                let slope = (z[b] - z[a]) / (q[b].sqrt() - q[a].sqrt());
                normal_sf(z[b] + slope * (x.sqrt() - q[b].sqrt()))
            }
            above => {
                let (a, b) = (above - 1, above);
                let width = (q[b] / q[a]).ln();
                let (t, rise) = ((x / q[a]).ln() / width, z[b] - z[a]);
                let (start, end) = (width * self.slope(a) - rise, width * self.slope(b) - rise);
                normal_sf(z[a] + t * (rise + (1.0 - t) * ((1.0 - t) * start - t * end)))
            }
        }
    }

    /// The slope of the score in ln x at a quantile: a weighted harmonic mean of the secants on
    /// both sides, which keeps the cubics monotone (Fritsch and Butland 1984).
    fn slope(&self, knot: usize) -> f64 {
        let (q, z) = (&self.quantiles, &self.levels.scores);
        let side = |a: usize| (z[a + 1] - z[a], (q[a + 1] / q[a]).ln());
        let (left_rise, left_run) = side(knot.saturating_sub(1));
        let (right_rise, right_run) = side(knot.min(KNOTS - 2));
        (left_rise + right_rise)
            / (right_rise * left_run / left_rise + left_rise * right_run / right_rise)
    }
}
