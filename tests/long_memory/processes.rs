use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use lagwise::Error;
use lagwise::long_memory::{
    ArfimaProcess, FbmProcess, FgnProcess, fractional_difference, realized_volatility,
};
use lagwise::nalgebra::{DMatrix, DVector};

use crate::support::noise;

pub fn process(d: f64, ar: &[f64], ma: &[f64]) -> ArfimaProcess {
    ArfimaProcess::new(d).unwrap().with_ar(ar).unwrap().with_ma(ma).unwrap()
}

pub fn toeplitz(gamma: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(gamma.len(), gamma.len(), |i, j| gamma[i.abs_diff(j)])
}

/// Plain, mixed, cancelling, nearly integrated, repeated-root and non-invertible processes.
fn hard_processes() -> Vec<ArfimaProcess> {
    vec![
        process(0.45, &[], &[]),
        process(-0.4, &[], &[]),
        process(0.0, &[0.5], &[0.3]),
        process(0.3, &[0.6, -0.25], &[0.4]),
        process(0.2, &[0.5], &[-0.5]),
        process(0.4, &[0.999], &[]),
        process(-0.3, &[1.8, -0.81], &[0.2, 0.1, -0.4]),
        process(0.3, &[], &[-1.0]),
        process(0.1, &[0.0, 0.0, 0.0, 0.7], &[2.5, 3.0]),
    ]
}

#[test]
fn a_fractional_difference_is_its_sum_and_has_an_inverse() {
    assert_eq!(fractional_difference(&[1.0, 2.0, 3.0, 4.0], -1.0).unwrap(), [1.0, 3.0, 6.0, 10.0]);
    let y = noise(300, 1);
    for d in [-1.7, -0.3, 0.0, 0.45, 1.0, 2.4] {
        let mut weights = vec![1.0];
        (1..300).for_each(|k| weights.push(weights[k - 1] * (k as f64 - 1.0 - d) / k as f64));
        let plain: Vec<f64> =
            (0..300).map(|t| (0..=t).map(|k| weights[k] * y[t - k]).sum()).collect();
        let fast = fractional_difference(&y, d).unwrap();
        assert_relative_eq!(&fast[..], &plain[..], epsilon = 1e-10);
        assert_relative_eq!(&fractional_difference(&fast, -d).unwrap()[..], &y[..], epsilon = 1e-9);
    }
}

/// 2 ∫ f(λ) cos kλ over (0, π), with λ = πu⁸ to flatten the pole.
fn autocovariance_by_integral(density: impl Fn(f64) -> f64, lag: usize) -> f64 {
    const NODES: usize = 20_000;
    let term = |i: usize| {
        let u = (i as f64 + 0.5) / NODES as f64;
        let frequency = PI * u.powi(8);
        density(frequency) * (lag as f64 * frequency).cos() * 8.0 * PI * u.powi(7)
    };
    2.0 * (0..NODES).map(term).sum::<f64>() / NODES as f64
}

#[test]
fn autocovariances_are_the_transform_of_the_spectrum() {
    for process in hard_processes().into_iter().filter(|process| process.d() < 0.41) {
        let process = process.with_variance(2.0).unwrap();
        let gamma = process.autocovariances(20).unwrap();
        for lag in [0, 1, 20] {
            let integral =
                autocovariance_by_integral(|x| process.spectral_density(x).unwrap(), lag);
            assert_relative_eq!(gamma[lag], integral, epsilon = 2e-6 * gamma[0]);
        }
        assert_relative_eq!(process.autocovariances(0).unwrap()[0], gamma[0], max_relative = 1e-11);
    }
    for hurst in [0.2, 0.5, 0.85] {
        let noise = FgnProcess::new(hurst).unwrap().with_variance(3.0).unwrap();
        let gamma = noise.autocovariances(20).unwrap();
        for lag in [0, 1, 20] {
            let integral = autocovariance_by_integral(|x| noise.spectral_density(x).unwrap(), lag);
            assert_relative_eq!(gamma[lag], integral, epsilon = 1e-6);
        }
    }
}

#[test]
fn the_filter_and_its_forecasts_match_dense_algebra() {
    let horizon = 20;
    for (process, n) in hard_processes().iter().flat_map(|p| [(p, 1), (p, 3), (p, 90)]) {
        let process = process.clone().with_mean(5.0).unwrap().with_variance(2.0).unwrap();
        let y = process.simulate(n, 1).unwrap();
        let gamma = process.autocovariances(n + horizon - 1).unwrap();
        let lower = toeplitz(&gamma).cholesky().unwrap().unpack();
        let centred = DVector::from_iterator(n, y.iter().map(|y| y - 5.0));
        let errors = lower.view((0, 0), (n, n)).solve_lower_triangular(&centred).unwrap();
        let ln_det: f64 = (0..n).map(|t| 2.0 * lower[(t, t)].ln()).sum();
        let expected = -0.5 * (n as f64 * TAU.ln() + ln_det + errors.norm_squared());

        let filter = process.filter(&y).unwrap();
        assert_relative_eq!(filter.log_likelihood(), expected, epsilon = 1e-6);
        for t in 0..n {
            assert_relative_eq!(filter.residuals()[t], errors[t] * lower[(t, t)], epsilon = 1e-6);
        }
        let forecast = filter.forecast(horizon).unwrap();
        for h in 0..horizon {
            let mean = 5.0 + (0..n).map(|t| lower[(n + h, t)] * errors[t]).sum::<f64>();
            let variance: f64 = (n..=n + h).map(|t| lower[(n + h, t)].powi(2)).sum();
            assert_relative_eq!(forecast.mean()[h], mean, epsilon = 1e-5);
            assert_relative_eq!(forecast.std_errors()[h], variance.sqrt(), max_relative = 1e-6);
        }
    }
}

/// Whitened by the true covariance, simulated paths must have the identity as theirs.
fn assert_exact(covariance: DMatrix<f64>, simulate: impl Fn(u64) -> Vec<f64>) {
    const PATHS: usize = 2000;
    let n = covariance.nrows();
    let paths = DMatrix::from_vec(n, PATHS, (0..PATHS as u64).flat_map(simulate).collect());
    let white = covariance.cholesky().unwrap().l().solve_lower_triangular(&paths).unwrap();
    let excess = &white * white.transpose() / PATHS as f64 - DMatrix::identity(n, n);
    assert!(excess.amax() < 4.0 * (2.0 / PATHS as f64).sqrt(), "{excess:.3}");
}

#[test]
fn simulation_is_exact_from_the_first_value() {
    for process in hard_processes() {
        let covariance = toeplitz(&process.autocovariances(5).unwrap());
        assert_exact(covariance, |seed| process.simulate(6, seed).unwrap());
    }
    for hurst in [0.1, 0.9] {
        let motion = FbmProcess::new(hurst).unwrap().with_variance(4.0).unwrap();
        let at = |s: usize, t: usize| motion.covariance(s as f64 + 1.0, t as f64 + 1.0).unwrap();
        assert_exact(DMatrix::from_fn(6, 6, at), |seed| motion.simulate(6, seed).unwrap());
    }
}

#[test]
fn a_non_stationary_path_sums_a_stationary_one() {
    let path = process(1.25, &[0.5], &[]).simulate(100, 3).unwrap();
    let steps = process(0.25, &[0.5], &[]).simulate(100, 3).unwrap();
    assert_relative_eq!(
        &fractional_difference(&path, 1.0).unwrap()[..],
        &steps[..],
        epsilon = 1e-11
    );
    let edge = process(0.5, &[], &[]);
    assert_eq!(edge.simulate(10, 1).unwrap().len(), 10);
    assert!(matches!(edge.autocovariances(1), Err(Error::NotStationary { .. })));
    assert!(matches!(edge.filter(&path), Err(Error::NotStationary { .. })));
    assert!(edge.spectral_density(0.0).is_err() && edge.with_ar(&[1.0]).is_err());
}

#[test]
fn realized_variances_average_the_daily_variance() {
    let days: Vec<Vec<f64>> = (0..40).map(|day| noise(20 + day % 3, day as u64)).collect();
    let daily: Vec<f64> = days.iter().map(|day| 1.5 * day.iter().sum::<f64>()).collect();
    let realized = realized_volatility(&days, &daily).unwrap();
    let mean = daily.iter().sum::<f64>() / 40.0;
    let squares: f64 = daily.iter().map(|r| (r - mean).powi(2)).sum();
    assert_relative_eq!(realized.variances().iter().sum::<f64>(), squares, max_relative = 1e-13);
    let own: f64 = days[7].iter().map(|r| r * r).sum();
    let log = realized.log_variances().unwrap()[7];
    assert_relative_eq!(log, (realized.scale() * own).ln(), max_relative = 1e-13);

    let still = realized_volatility(&[[0.0], [1.0]], &[0.0, 1.0]).unwrap();
    assert!(still.log_variances().unwrap_err().to_string().contains("day 0"));
    assert!(realized_volatility(&days, &daily[1..]).is_err());
}

/// Runs itself again under a cap on memory, where a failed allocation would abort.
#[cfg(target_os = "linux")]
#[test]
fn paths_too_long_for_memory_are_refused() {
    if std::env::var_os("LAGWISE_CAPPED").is_none() {
        let capped = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 4000000 && exec \"$0\" paths_too_long_for_memory"])
            .arg(std::env::current_exe().unwrap())
            .env("LAGWISE_CAPPED", "1")
            .output()
            .unwrap();
        return assert!(
            String::from_utf8_lossy(&capped.stdout).contains(" 1 passed"),
            "{capped:?}"
        );
    }
    let (noise, arfima) = (FgnProcess::new(0.7).unwrap(), process(0.3, &[], &[]));
    for path in [noise.simulate(50_000_000, 1), arfima.simulate(50_000_001, 1)] {
        assert!(path.unwrap_err().to_string().contains("not available"));
    }
}
