//! The asymptotic null distributions of Johansen's statistics, from simulated quantiles.

use std::sync::LazyLock;

use super::Deterministic;
use super::quantiles::{self, TAILS, TRENDS};
use crate::inference::null::upper_quantiles::{TailLevels, UpperQuantiles};
use crate::{Result, Tail, TestResult};

/// The most common trends for which the limits are known.
pub(super) const MAX_TRENDS: usize = TRENDS[TRENDS.len() - 1];

const KNOTS: usize = TAILS.len();

static LEVELS: LazyLock<TailLevels<KNOTS>> = LazyLock::new(|| TailLevels::new(TAILS));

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
    let limit = limit(statistic, case, trends);
    Ok(TestResult::nonstandard(name, null, value, limit.p_value(value), Tail::Upper)?
        .with_critical_values(limit.critical_values()))
}

/// A number of trends between the rows of the table takes the cubic through the nearest four. That
/// suits the trace, whose mean is quadratic in the trends, and the largest eigenvalue, whose mean is
/// close to linear.
fn limit(statistic: Statistic, case: Deterministic, trends: usize) -> UpperQuantiles<KNOTS> {
    let table = match statistic {
        Statistic::Trace => &quantiles::TRACE,
        Statistic::MaxEigenvalue => &quantiles::MAX_EIGENVALUE,
    };
    UpperQuantiles::between_rows(&LEVELS, &TRENDS, &table[case as usize], trends)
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
                    let limit = limit(statistic, case, trends);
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
        let limit = limit(Trace, Constant, 1);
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
                let p_value = limit(statistic, case, trends).p_value(point);
                assert!(
                    (p_value - 0.05).abs() < 2e-3,
                    "{statistic:?}, {case}, {trends}: {p_value}"
                );
            }
        }
    }
}
