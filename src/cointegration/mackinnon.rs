//! MacKinnon's response surfaces for the t-ratio of cointegrating residuals. The coefficients are
//! those of MacKinnon (1994) and (2010), as statsmodels carries them.

use crate::numeric::optimize;
use crate::unit_root::{CriticalSurface, PValueSurface};
use crate::{CriticalValues, Result, Tail, TestResult, Trend};

/// The most variables that the surfaces cover.
pub(super) const MAX_VARIABLES: usize = 6;

/// The result for 2 to [`MAX_VARIABLES`] variables.
pub(super) fn result(
    statistic: f64,
    trend: Trend,
    variables: usize,
    nobs: usize,
) -> Result<TestResult> {
    let surface = &P_VALUES[trend.terms()][variables - 2];
    let (critical, inference) = match trend.terms().checked_sub(1) {
        Some(row) => (
            CRITICAL[row][variables - 2].at(nobs),
            "asymptotic p-value, finite-sample critical values",
        ),
        None => (invert(surface), "asymptotic p-value and critical values"),
    };
    let p_value = surface.p_value(statistic);
    Ok(TestResult::nonstandard(
        "Engle-Granger test",
        "no cointegration",
        statistic,
        p_value,
        Tail::Lower,
    )?
    .with_critical_values(critical)
    .with_choice("Deterministic terms", trend)
    .with_choice("Inference", inference))
}

fn invert(surface: &PValueSurface) -> CriticalValues {
    CriticalValues::from_fn(|size| {
        optimize::root(&mut |tau| surface.p_value(tau) - size, surface.min, surface.max)
            .unwrap_or(surface.min)
    })
}

const fn surface([min, split, max]: [f64; 3], small: [f64; 3], large: [f64; 4]) -> PValueSurface {
    PValueSurface { min, split, max, small, large }
}

/// By the number of deterministic terms, and then of variables.
#[rustfmt::skip]
const P_VALUES: [[PValueSurface; MAX_VARIABLES - 1]; 3] = [
    [
        surface([-19.62, -1.53, 1.51], [1.9129, 1.3857, 0.035322], [1.5578, 0.8558, -0.2083, -0.033549]),
        surface([-21.21, -2.68, 0.86], [2.7648, 1.4502, 0.034186], [2.2268, 0.68093, -0.32362, -0.054448]),
        surface([-23.25, -3.09, 0.88], [3.4336, 1.4835, 0.0319], [2.7654, 0.64502, -0.30811, -0.044946]),
        surface([-21.63, -3.07, 1.05], [4.0999, 1.5533, 0.0359], [3.2684, 0.68051, -0.26778, -0.034972]),
        surface([-25.74, -3.77, 1.24], [4.5388, 1.5344, 0.029807], [3.7268, 0.7167, -0.23648, -0.028288]),
    ],
    [
        surface([-18.86, -2.62, 0.92], [2.92, 1.5012, 0.039796], [2.1945, 0.64695, -0.29198, -0.042377]),
        surface([-23.48, -3.13, 0.55], [3.4699, 1.4856, 0.03164], [2.5893, 0.45168, -0.36529, -0.050074]),
        surface([-28.07, -3.47, 0.61], [3.9673, 1.4777, 0.026315], [3.0387, 0.45452, -0.33666, -0.041921]),
        surface([-25.96, -3.78, 0.79], [4.5509, 1.5338, 0.029545], [3.5049, 0.52098, -0.29158, -0.033468]),
        surface([-23.27, -3.93, 1.0], [5.1399, 1.6036, 0.034445], [3.9489, 0.58933, -0.25359, -0.02721]),
    ],
    [
        surface([-21.15, -3.19, 0.63], [3.6646, 1.5419, 0.036448], [2.85, 0.5272, -0.36622, -0.051695]),
        surface([-25.37, -3.5, 0.71], [4.0983, 1.5173, 0.029898], [3.221, 0.5255, -0.32685, -0.041501]),
        surface([-26.63, -3.65, 0.93], [4.5844, 1.5338, 0.028796], [3.652, 0.59758, -0.27483, -0.032081]),
        surface([-26.53, -3.8, 1.19], [5.0722, 1.5634, 0.029472], [4.0712, 0.66428, -0.23464, -0.02546]),
        surface([-26.18, -4.36, 1.42], [5.53, 1.5914, 0.030392], [4.4735, 0.71757, -0.20681, -0.021196]),
    ],
];

/// With a constant and with a trend, and then by the number of variables.
#[rustfmt::skip]
const CRITICAL: [[CriticalSurface; MAX_VARIABLES - 1]; 2] = [
    [
        CriticalSurface([[-3.89644, -10.9519, -33.527, 0.0], [-3.33613, -6.1101, -6.823, 0.0], [-3.04445, -4.2412, -2.72, 0.0]]),
        CriticalSurface([[-4.29374, -14.4354, -33.195, 47.433], [-3.74066, -8.5632, -10.852, 27.982], [-3.45218, -6.2143, -3.718, 0.0]]),
        CriticalSurface([[-4.64332, -18.1031, -37.972, 0.0], [-4.096, -11.2349, -11.175, 0.0], [-3.8102, -8.3931, -4.137, 0.0]]),
        CriticalSurface([[-4.95756, -21.8883, -45.142, 0.0], [-4.41519, -14.0405, -12.575, 0.0], [-4.13157, -10.7417, -3.784, 0.0]]),
        CriticalSurface([[-5.24568, -25.6688, -57.737, 88.639], [-4.70693, -16.9178, -17.492, 60.007], [-4.42501, -13.1875, -5.104, 27.877]]),
    ],
    [
        CriticalSurface([[-4.32762, -15.4387, -35.679, 0.0], [-3.78057, -9.5106, -12.074, 0.0], [-3.49631, -7.0815, -7.538, 21.892]]),
        CriticalSurface([[-4.66305, -18.7688, -49.793, 104.244], [-4.1189, -11.8922, -19.031, 77.332], [-3.83511, -9.0723, -8.504, 35.403]]),
        CriticalSurface([[-4.9694, -22.4694, -52.599, 51.314], [-4.42871, -14.5876, -18.228, 39.647], [-4.14633, -11.25, -9.873, 54.109]]),
        CriticalSurface([[-5.25276, -26.2183, -59.631, 50.646], [-4.71537, -17.3569, -22.66, 91.359], [-4.43422, -13.6078, -10.238, 76.781]]),
        CriticalSurface([[-5.51727, -29.976, -75.222, 202.253], [-4.98228, -20.305, -25.224, 132.03], [-4.70233, -16.1253, -9.836, 94.272]]),
    ],
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_asymptotic_critical_value_has_a_p_value_of_five_percent() {
        for trend in [Trend::None, Trend::Constant, Trend::Linear] {
            for variables in 2..=MAX_VARIABLES {
                let at = |statistic| result(statistic, trend, variables, usize::MAX).unwrap();
                let critical = at(0.0).critical_values().unwrap().five_percent;
                assert!((at(critical).p_value() - 0.05).abs() < 1e-3, "{trend}, {variables}");
            }
        }
    }
}
