//! P-values from simulated quantiles of a statistic that rejects for small values.

use crate::inference::distribution;
use crate::{CriticalValues, Result, Tail, TestResult};

/// The lengths of the simulated series.
pub(crate) const SIZES: [usize; 7] = [15, 25, 50, 100, 200, 500, 2000];
/// The quantiles stand at the probabilities Φ(z) for z = −3, −2.5 … 3.
const POINTS: usize = 13;

fn z(point: f64) -> f64 {
    0.5 * point - 3.0
}

/// One row of quantiles for each of [`SIZES`].
#[derive(Debug)]
pub(crate) struct QuantileTable(pub(crate) [[f64; POINTS]; SIZES.len()]);

impl QuantileTable {
    /// Quantiles are nearly linear in z, so the p-value interpolates z, and beyond the table it
    /// continues the last segment.
    pub(crate) fn result(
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
