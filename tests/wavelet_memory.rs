//! The wavelet estimators of d: known parameters, a slow likelihood, and windows one at a time.

mod support;

use approx::assert_abs_diff_eq;
use lagwise::long_memory::{
    ArfimaProcess, MemoryBand, MemoryEstimate, RollingMemory, WaveletLikelihood, WaveletRegression,
};
use lagwise::wavelet::{Dwt, Filter, Modwt, Transform, WaveletOutliers};
use lagwise::{Error, Result, Warning};
use support::{ar1, noise, walk};

fn fractional(d: f64, n: usize, seed: u64) -> Vec<f64> {
    ArfimaProcess::new(d).unwrap().simulate(n, seed).unwrap()
}

#[test]
fn the_default_is_unbiased_precise_and_covers() {
    let replications = 400;
    for d in [0.0, 0.2, 0.4] {
        let (mut bias, mut mse, mut coverage) = (0.0, 0.0, 0.0);
        for seed in 0..replications {
            let estimate = WaveletLikelihood::new().fit(&fractional(d, 4096, seed)).unwrap();
            bias += (estimate.d() - d) / replications as f64;
            mse += (estimate.d() - d).powi(2) / replications as f64;
            coverage +=
                f64::from(estimate.interval(0.95).unwrap().contains(d)) / replications as f64;
        }
        assert!(bias.abs() < 0.003 && mse.sqrt() <= 0.016, "d = {d}: {bias} {}", mse.sqrt());
        assert!((0.92..=0.97).contains(&coverage), "d = {d}: {coverage}");
    }
}

/// Each level's variance is the quadratic form of its filter in the process's autocovariances.
#[test]
fn the_estimate_minimises_the_likelihood_written_out() {
    let y = fractional(0.25, 512, 1);
    for filter in [Filter::Haar, Filter::La8] {
        let parts = Dwt::new().filter(filter).levels(4).transform(&y).unwrap();
        let impulse: Vec<f64> = (0..128).map(|t| f64::from(t == 0)).collect();
        let responses = Modwt::new().filter(filter).levels(4).transform(&impulse).unwrap();
        let objective = |d: f64| {
            let gamma = ArfimaProcess::new(d).unwrap().autocovariances(128).unwrap();
            let (mut ratios, mut logs, mut total) = (0.0, 0.0, 0.0);
            for level in 2..=4 {
                let h = responses.wavelet(level).unwrap();
                let row =
                    |s: usize| (0..128).map(|t| h[s] * h[t] * gamma[s.abs_diff(t)]).sum::<f64>();
                let variance = f64::from(1 << level) * (0..128).map(row).sum::<f64>();
                for w in &parts.wavelet(level).unwrap()[parts.interior(level).unwrap()] {
                    (ratios, logs, total) =
                        (ratios + w * w / variance, logs + variance.ln(), total + 1.0);
                }
            }
            ratios.ln() + logs / total
        };
        let d =
            WaveletLikelihood::new().filter(filter).first_level(2).levels(4).fit(&y).unwrap().d();
        assert!(objective(d) < objective(d - 1e-5).min(objective(d + 1e-5)), "{filter}");
    }
}

#[test]
fn antipersistence_a_random_walk_and_a_trend() {
    let estimator = WaveletLikelihood::new();
    for (y, d) in
        [(fractional(-0.3, 5001, 2), -0.3), (walk(5001, 3), 1.0), (fractional(1.25, 5001, 4), 1.25)]
    {
        let estimate = estimator.fit(&y).unwrap();
        assert!((estimate.d() - d).abs() < 0.04 && estimate.warnings().is_empty(), "{estimate}");
        let trending: Vec<f64> = (0..).zip(&y).map(|(t, y)| y + 0.3 * f64::from(t)).collect();
        assert_abs_diff_eq!(estimator.fit(&trending).unwrap().d(), estimate.d(), epsilon = 1e-9);
    }
    let mut twice_integrated = walk(2000, 5);
    (1..2000).for_each(|t| twice_integrated[t] += twice_integrated[t - 1]);
    let estimate = estimator.fit(&twice_integrated).unwrap();
    assert!(matches!(estimate.warnings(), [Warning::OnBoundary { .. }]));
    assert!(estimate.d() == 1.4 && estimate.std_error().is_none());
}

#[test]
fn short_run_dynamics_are_flagged_and_fade_with_the_first_level() {
    let path = WaveletLikelihood::new().fit_each(&ar1(0.6, 30_000, 6), [1, 3, 6]).unwrap();
    assert!(matches!(path[0].warnings(), [Warning::Unreliable { .. }]));
    assert!(
        path[0].d() > 0.4 && path[1].d() < 0.25 && path[2].interval(0.99).unwrap().contains(0.0)
    );
    assert!(matches!(path[2].band(), MemoryBand::Levels { first: 6, last: 12, .. }));
}

#[test]
fn the_regression_is_the_line_through_the_variances() {
    let y = fractional(0.3, 1001, 7);
    let estimator = WaveletRegression::new().transform(Transform::Modwt).filter(Filter::D4);
    let estimate = estimator.first_level(2).levels(4).fit(&y).unwrap();
    let variance =
        Modwt::new().filter(Filter::D4).levels(4).transform(&y).unwrap().variance().unwrap();
    let [a, b, c] = [1, 2, 3].map(|j| variance[j].value().log2());
    assert_abs_diff_eq!(estimate.d(), ((c - a) / 2.0 + 1.0) / 2.0, epsilon = 1e-12);
    assert_abs_diff_eq!(
        estimate.std_error().unwrap(),
        (a - 2.0 * b + c).abs() / 48f64.sqrt(),
        epsilon = 1e-10
    );
}

#[test]
fn the_regression_takes_any_length_and_a_few_more_values_hardly_move_it() {
    let (y, estimator) = (fractional(0.2, 2700, 3), WaveletRegression::new());
    let whole = estimator.fit(&y[..2688]).unwrap();
    for len in 2689..=2700 {
        let estimate = estimator.fit(&y[..len]).unwrap();
        assert_eq!(estimate.band(), whole.band());
        assert_abs_diff_eq!(estimate.d(), whole.d(), epsilon = 2e-3);
    }
    let last = estimator.fit(&y[2367..]).unwrap().d();
    assert_abs_diff_eq!(estimator.rolling(&y, 333).unwrap().d()[2367], last, epsilon = 1e-9);
}

#[test]
fn leaving_out_spikes_restores_d() {
    let mut y = fractional(0.3, 4096, 8);
    (1..=6).for_each(|k| y[601 * k] += 40.0);
    let estimator = WaveletLikelihood::new();
    assert!(estimator.fit(&y).unwrap().d() < 0.15);
    assert!(estimator.without_outliers(3.3).fit(&y).unwrap().d() > 0.26);
    let outliers = WaveletOutliers::new().fit(&y).unwrap();
    let regression = WaveletRegression::new();
    assert_abs_diff_eq!(
        outliers.d_before().unwrap(),
        regression.fit(&y).unwrap().d(),
        epsilon = 1e-12
    );
    let after = regression.without_outliers(3.3).fit(&y).unwrap().d();
    assert_abs_diff_eq!(outliers.d_after().unwrap(), after, epsilon = 1e-12);
}

#[test]
fn rolling_estimates_are_those_of_each_window() {
    let mut y = fractional(0.2, 1300, 9);
    // A running total would carry the rounding error of this into the windows after it.
    y[20] += 1e7;
    y[700] += 12.0;
    let agree = |rolling: RollingMemory, fit: &dyn Fn(&[f64]) -> Result<MemoryEstimate>| {
        assert_eq!(rolling.d().len(), 1301 - rolling.window());
        for start in (21..rolling.d().len()).step_by(37).chain([rolling.d().len() - 1]) {
            let alone = fit(&y[start..][..rolling.window()]).unwrap();
            assert_abs_diff_eq!(rolling.d()[start], alone.d(), epsilon = 1e-8);
            assert_abs_diff_eq!(
                rolling.std_errors()[start].unwrap(),
                alone.std_error().unwrap(),
                epsilon = 1e-6
            );
        }
    };
    let (likelihood, regression) = (WaveletLikelihood::new(), WaveletRegression::new());
    for estimator in
        [likelihood.clone(), likelihood.filter(Filter::La8).first_level(2).without_outliers(3.0)]
    {
        agree(estimator.rolling(&y, 555).unwrap(), &|y| estimator.fit(y));
    }
    let overlapping = regression.clone().transform(Transform::Modwt).filter(Filter::D4);
    for estimator in [regression.clone(), regression.without_outliers(3.3), overlapping] {
        agree(estimator.rolling(&y, 384).unwrap(), &|y| estimator.fit(y));
    }
}

#[test]
fn the_moving_average_and_a_single_window() {
    let y = noise(700, 10);
    let rolling = WaveletRegression::new().rolling(&y, 512).unwrap();
    assert_eq!(rolling.cycle(), 32);
    for span in [1, 32, 189] {
        let expected: Vec<f64> =
            rolling.d().windows(span).map(|d| d.iter().sum::<f64>() / span as f64).collect();
        assert_abs_diff_eq!(
            &rolling.moving_average(span).unwrap()[..],
            &expected[..],
            epsilon = 1e-14
        );
    }
    assert!(rolling.moving_average(0).is_err() && rolling.moving_average(190).is_err());
    let whole = WaveletLikelihood::new().rolling(&y, 700).unwrap();
    assert_abs_diff_eq!(
        whole.d(),
        &[WaveletLikelihood::new().fit(&y).unwrap().d()][..],
        epsilon = 1e-10
    );
}

#[test]
fn lines_cycles_and_flat_windows_leave_nothing_to_estimate() {
    let degenerate =
        |y: Vec<f64>| matches!(WaveletLikelihood::new().fit(&y), Err(Error::Degenerate { .. }));
    assert!(degenerate((0..300).map(|t| 1e7 + 0.1 * f64::from(t)).collect()));
    assert!(degenerate((0..300).map(|t| f64::from(t % 4)).collect()));
    let mut y = noise(600, 11);
    y[300..500].fill(1.5);
    let message = WaveletLikelihood::new().rolling(&y, 128).unwrap_err().to_string();
    // The first interior coefficient of level 2 starts two periods into its window.
    assert!(message.contains("the window that starts at index 298"), "{message}");
}
