//! P-values from simulated quantiles of a statistic that rejects for small values.

use crate::inference::distribution;
use crate::{CriticalValues, Result, Tail, TestResult};

/// The lengths of the simulated series.
pub(super) const SIZES: [usize; 7] = [15, 25, 50, 100, 200, 500, 2000];
/// The quantiles stand at the probabilities Φ(z) for z = −3, −2.5 … 3.
const POINTS: usize = 13;

fn z(point: f64) -> f64 {
    0.5 * point - 3.0
}

/// One row of quantiles for each of [`SIZES`].
#[derive(Debug)]
pub(super) struct QuantileTable(pub(super) [[f64; POINTS]; SIZES.len()]);

impl QuantileTable {
    /// Quantiles are nearly linear in z, so the p-value interpolates z, and beyond the table it
    /// continues the last segment.
    pub(super) fn result(
        &self,
        name: &str,
        null: &str,
        statistic: f64,
        n: usize,
    ) -> Result<TestResult> {
        let row = self.row(n);
        let i = row.partition_point(|&quantile| quantile < statistic).clamp(1, POINTS - 1) - 1;
        let p_value =
            distribution::normal_cdf(z(i as f64 + (statistic - row[i]) / (row[i + 1] - row[i])));
        let critical = |size: f64| {
            let point = 2.0 * (distribution::normal_quantile(size) + 3.0);
            let i = point as usize;
            row[i] + point.fract() * (row[i + 1] - row[i])
        };
        let result = TestResult::nonstandard(name, null, statistic, p_value, Tail::Lower)?;
        Ok(result.with_critical_values(CriticalValues::from_fn(critical)))
    }

    /// The quantiles for `n` values, linear in 1/√n between sizes, and constant beyond the largest.
    fn row(&self, n: usize) -> [f64; POINTS] {
        let i = SIZES.partition_point(|&size| size < n).clamp(1, SIZES.len() - 1) - 1;
        let [from, to, at] = [SIZES[i], SIZES[i + 1], n].map(|size| (size as f64).sqrt().recip());
        let share = ((at - from) / (to - from)).clamp(0.0, 1.0);
        std::array::from_fn(|j| self.0[i][j] + share * (self.0[i + 1][j] - self.0[i][j]))
    }
}

#[cfg(test)]
mod tests {
    use super::super::tables::*;

    #[test]
    fn large_samples_have_the_published_critical_values() {
        // Elliott, Rothenberg and Stock (1996), table 1; Zivot and Andrews (1992), tables 2 to 4.
        let published = [
            (&DF_GLS_CONSTANT, -1.95),
            (&DF_GLS_TREND, -2.89),
            (&ZIVOT_ANDREWS_INTERCEPT, -4.80),
            (&ZIVOT_ANDREWS_TREND, -4.42),
            (&ZIVOT_ANDREWS_BOTH, -5.08),
        ];
        for (table, expected) in published {
            let critical =
                table.result("", "", 0.0, 5000).unwrap().critical_values().unwrap().five_percent;
            assert!((critical - expected).abs() < 0.05, "{critical} against {expected}");
            assert!((table.result("", "", critical, 5000).unwrap().p_value() - 0.05).abs() < 1e-12);
        }
    }
}
