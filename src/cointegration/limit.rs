//! The asymptotic null distributions of Johansen's statistics, from simulated quantiles.

use std::sync::LazyLock;

use super::Deterministic;
use super::quantiles::{self, TAILS, TRENDS};
use crate::inference::distribution::{normal_quantile, normal_sf};
use crate::{CriticalValues, Result, Tail, TestResult};

/// The most common trends for which the limits are known.
pub(super) const MAX_TRENDS: usize = TRENDS[TRENDS.len() - 1];

const KNOTS: usize = TAILS.len();

/// The standard normal quantiles with the tabulated tails.
static SCORES: LazyLock<[f64; KNOTS]> = LazyLock::new(|| TAILS.map(|tail| -normal_quantile(tail)));

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Statistic {
    Trace,
    MaxEigenvalue,
}

/// The test of a rank that leaves `trends` common trends, from 1 to [`MAX_TRENDS`].
pub(super) fn test(
    statistic: Statistic,
    case: Deterministic,
    trends: usize,
    rank: usize,
    value: f64,
) -> Result<TestResult> {
    let name = match statistic {
        Statistic::Trace => "Johansen trace test",
        Statistic::MaxEigenvalue => "Johansen maximum-eigenvalue test",
    };
    let null = format!("the cointegrating rank is at most {rank}");
    if trends == 1 && case.assumes_drift() {
        return TestResult::chi_squared(name, null, value, 1);
    }
    let limit = Limit::new(statistic, case, trends);
    Ok(TestResult::nonstandard(name, null, value, limit.p_value(value), Tail::Upper)?
        .with_critical_values(limit.critical_values()))
}

/// One distribution, as its quantiles at [`TAILS`].
struct Limit([f64; KNOTS]);

impl Limit {
    /// A number of trends between the rows of the table takes the cubic through the nearest four.
    /// That suits the trace, whose mean is quadratic in the trends, and the largest eigenvalue,
    /// whose mean is close to linear.
    fn new(statistic: Statistic, case: Deterministic, trends: usize) -> Self {
        let table = match statistic {
            Statistic::Trace => &quantiles::TRACE,
            Statistic::MaxEigenvalue => &quantiles::MAX_EIGENVALUE,
        };
        let first = TRENDS.partition_point(|&row| row < trends).clamp(2, TRENDS.len() - 2) - 2;
        let (rows, at) = (first..first + 4, |row: usize| TRENDS[row] as f64);
        let mut quantiles = [0.0; KNOTS];
        for row in rows.clone() {
            let factor = |other| (trends as f64 - at(other)) / (at(row) - at(other));
            let weight: f64 = rows.clone().filter(|&other| other != row).map(factor).product();
            let known = &table[case as usize][row];
            quantiles.iter_mut().zip(known).for_each(|(sum, value)| *sum += weight * value);
        }
        Self(quantiles)
    }

    fn critical_values(&self) -> CriticalValues {
        CriticalValues::from_fn(|size| self.0[TAILS.partition_point(|&tail| tail > size)])
    }

    /// Between the quantiles the normal score is a cubic in ln x. Below them the distribution
    /// function is a power of x, and above them the score is linear in √x, as for a gamma tail.
    fn p_value(&self, x: f64) -> f64 {
        let (q, z) = (&self.0, &*SCORES);
        match q.partition_point(|&quantile| quantile <= x) {
            0 => {
                let power = ((1.0 - TAILS[1]) / (1.0 - TAILS[0])).ln() / (q[1] / q[0]).ln();
                1.0 - (1.0 - TAILS[0]) * (x.max(0.0) / q[0]).powf(power)
            }
            KNOTS => {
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
        let (q, z) = (&self.0, &*SCORES);
        let side = |a: usize| (z[a + 1] - z[a], (q[a + 1] / q[a]).ln());
        let (left_rise, left_run) = side(knot.saturating_sub(1));
        let (right_rise, right_run) = side(knot.min(KNOTS - 2));
        (left_rise + right_rise)
            / (right_rise * left_run / left_rise + left_rise * right_run / right_rise)
    }
}

#[cfg(test)]
mod tests {
    use super::Deterministic::*;
    use super::Statistic::*;
    use super::*;
    use crate::inference::distribution::chi_squared_sf;

    #[test]
    fn p_values_fall_steadily_and_meet_the_critical_values() {
        for statistic in [Trace, MaxEigenvalue] {
            for case in [None, RestrictedConstant, Constant, RestrictedTrend, Trend] {
                for trends in 1..=MAX_TRENDS {
                    let limit = Limit::new(statistic, case, trends);
                    let critical = limit.critical_values().five_percent;
                    assert!((limit.p_value(critical) - 0.05).abs() < 1e-9);
                    let at = |step: i32| limit.p_value(critical * f64::from(step) / 200.0);
                    assert_eq!(at(0), 1.0);
                    assert!((0..400).all(|step| at(step + 1) <= at(step)), "{case}, {trends}");
                }
            }
        }
    }

    #[test]
    fn the_simulation_and_the_interpolation_reproduce_a_known_limit() {
        let limit = Limit::new(Trace, Constant, 1);
        for x in (1..400).map(|step| (f64::from(step) / 80.0).powi(2)) {
            let (ours, exact) = (limit.p_value(x), chi_squared_sf(x, 1.0));
            assert!(
                (ours - exact).abs() < 2e-3 && (0.5..2.0).contains(&(ours / exact)),
                "{x}: {ours}"
            );
        }
    }

    /// The 5% points of MacKinnon, Haug and Michelis (1999), as statsmodels carries them.
    #[test]
    fn published_critical_values_have_a_p_value_of_five_percent() {
        let published = [
            (Trace, None, [12.3212, 40.1749, 179.5199, 311.1288]),
            (Trace, Constant, [15.4943, 47.8545, 197.3772, 334.9795]),
            (Trace, Trend, [18.3985, 55.2459, 215.1268, 358.719]),
            (MaxEigenvalue, None, [11.2246, 24.1592, 54.9629, 73.0946]),
            (MaxEigenvalue, Constant, [14.2639, 27.5858, 58.4332, 76.5734]),
            (MaxEigenvalue, Trend, [17.1481, 30.8151, 61.8051, 79.9878]),
        ];
        for (statistic, case, points) in published {
            for (trends, point) in [2, 4, 9, 12].into_iter().zip(points) {
                let p_value = Limit::new(statistic, case, trends).p_value(point);
                assert!(
                    (p_value - 0.05).abs() < 2e-3,
                    "{statistic:?}, {case}, {trends}: {p_value}"
                );
            }
        }
    }
}
