//! The limits of the KPSS statistic.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::CriticalValues;
use crate::inference::distribution;

/// The distribution of the integrated square of a Brownian bridge, of the first or second level.
#[derive(Debug, Clone, Copy)]
pub(crate) enum IntegratedSquare {
    Level,
    Trend,
}

impl IntegratedSquare {
    pub(crate) fn critical_values(self) -> CriticalValues {
        static KNOWN: [OnceLock<CriticalValues>; 2] = [OnceLock::new(), OnceLock::new()];
        let at = |size| distribution::upper_quantile(&|x| self.survival(x), size);
        *KNOWN[self as usize].get_or_init(|| CriticalValues::from_fn(at))
    }

    /// Smirnov's series for a weighted sum of χ² variables: an alternating sum of integrals of
    /// 2 exp(−xu²/2) / (πu √−D(u)), each between two neighbouring zeros of the determinant D.
    pub(crate) fn survival(self, x: f64) -> f64 {
        const NODES: usize = 64;
        // The lower tail is below 1e-20 here.
        if x < 0.002 {
            return 1.0;
        }
        let mut sum: f64 = 0.0;
        for k in 1..100 {
            let [from, to] = self.zeros(k);
            // With u = centre − radius · cos θ the singularities at both ends cancel.
            let integrand = |node: usize| {
                let (sin, cos) = (PI * (node as f64 + 0.5) / NODES as f64).sin_cos();
                let u = 0.5 * (from + to - (to - from) * cos);
                (to - from) * sin * (-0.5 * x * u * u).exp()
                    / (u * self.determinant(u).abs().sqrt())
            };
            let term = (0..NODES).map(integrand).sum::<f64>() / NODES as f64;
            sum += if k % 2 == 1 { term } else { -term };
            if term <= 1e-14 * sum.abs() {
                break;
            }
        }
        sum
    }

    /// The Fredholm determinant at u² (Anderson and Darling 1952; MacNeill 1978).
    fn determinant(self, u: f64) -> f64 {
        match self {
            Self::Level => u.sin() / u,
            Self::Trend => {
                let (sin, cos) = (0.5 * u).sin_cos();
                48.0 * sin * (sin - 0.5 * u * cos) / u.powi(4)
            }
        }
    }

    /// The ends of the k-th interval on which the determinant is negative.
    fn zeros(self, k: usize) -> [f64; 2] {
        let even = 2.0 * PI * k as f64;
        match self {
            Self::Level => [even - PI, even],
            // The second solves tan(u/2) = u/2; the iteration gains over a digit a step.
            Self::Trend => [even, (0..16).fold(even + PI, |u, _| even + 2.0 * (0.5 * u).atan())],
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::numeric::quadrature;

    #[test]
    fn the_limits_have_their_published_quantiles() {
        let level = IntegratedSquare::Level.critical_values();
        assert_abs_diff_eq!(level.five_percent, 0.46136, epsilon = 1e-5);
        assert_abs_diff_eq!(level.one_percent, 0.74346, epsilon = 1e-5);
        assert_abs_diff_eq!(
            IntegratedSquare::Trend.critical_values().five_percent,
            0.148,
            epsilon = 5e-4
        );
        assert!(
            IntegratedSquare::Level.survival(3.9) > 0.0
                && IntegratedSquare::Level.survival(3.9) < 1e-6
        );
    }

    #[test]
    fn the_limits_have_their_exact_means() {
        for (limit, mean) in
            [(IntegratedSquare::Level, 1.0 / 6.0), (IntegratedSquare::Trend, 1.0 / 15.0)]
        {
            let integral = quadrature::integrate(&mut |x| limit.survival(x), 0.0, 8.0, 1e-10);
            assert_abs_diff_eq!(integral.unwrap(), mean, epsilon = 1e-9);
        }
    }
}
