use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lagwise::long_memory::{
    BreitungHassler, ChangeCovariance, ChangeMethod, ChangeStatistic, EqualMemory, MemoryChange,
    RescaledVariance, Samples, ShortMemoryTest, ShortMemoryTests, Tanaka, Whittle,
};
use lagwise::nalgebra::DMatrix;
use lagwise::regression::Ols;
use lagwise::spectrum::Kernel;
use lagwise::{Error, Trend};

use crate::processes::process;
use crate::support::{ar1, noise};

const METHODS: [ChangeMethod; 2] = [ChangeMethod::Whittle, ChangeMethod::ConditionalSumOfSquares];

#[test]
fn the_table_has_the_published_critical_values() {
    let table = ShortMemoryTests::new().test(&noise(487, 1)).unwrap();
    let published = [
        (ShortMemoryTest::Tanaka, [1.645, 2.326], 5e-4),
        (ShortMemoryTest::BreitungHassler, [1.645, 2.326], 5e-4),
        (ShortMemoryTest::LoRescaledRange, [1.747, 2.001], 5e-4),
        (ShortMemoryTest::Kpss(Kernel::Bartlett), [0.46136, 0.74346], 5e-6),
        (ShortMemoryTest::RescaledVariance(Kernel::QuadraticSpectral), [0.1869, 0.2684], 5e-5),
        (ShortMemoryTest::LobatoRobinson, [1.645, 2.326], 5e-4),
    ];
    for (test, [five, one], rounding) in published {
        let found = table.get(test).unwrap().critical_values().unwrap();
        assert_abs_diff_eq!(found.five_percent, five, epsilon = rounding);
        assert_abs_diff_eq!(found.one_percent, one, epsilon = rounding);
    }
    let with_ma = ShortMemoryTests::new().order(0, 1).test(&noise(487, 1)).unwrap();
    assert!(with_ma.get(ShortMemoryTest::BreitungHassler).is_none());
    assert!(with_ma.to_string().contains("Warning: skipped: the Breitung-Hassler test"));
}

#[test]
fn the_parametric_statistics_match_their_plain_forms() {
    let raw = ar1(0.5, 200, 2);
    let mean = raw.iter().sum::<f64>() / 200.0;
    let y: Vec<f64> = raw.iter().map(|y| y - mean).collect();
    let product = |x: &[f64], lag: usize| x.iter().zip(&x[lag..]).map(|(a, b)| a * b).sum::<f64>();
    let phi = product(&y, 1) / product(&y, 0);
    let x: Vec<f64> = y.windows(2).map(|pair| pair[1] - phi * pair[0]).collect();

    let score = (1..199).map(|j| product(&x, j) / j as f64).sum::<f64>() / product(&x, 0);
    let variance = PI * PI / 6.0 - (1.0 - phi * phi) * ((1.0 - phi).ln() / phi).powi(2);
    let found = Tanaka::new(1, 0).test(&raw).unwrap().statistic();
    assert_relative_eq!(found, (199.0 / variance).sqrt() * score, epsilon = 1e-10);

    let design = DMatrix::from_fn(198, 2, |row, column| match (row + 1, column) {
        (t, 0) => (1..=t).map(|j| x[t - j] / j as f64).sum(),
        (t, _) => y[t],
    });
    let fit = Ols::new().trend(Trend::None).regressors(design).fit(&x[1..]).unwrap();
    let found = BreitungHassler::new(1).test(&raw).unwrap().statistic();
    assert_relative_eq!(found, fit.estimates()[0].statistic().unwrap(), epsilon = 1e-10);
}

#[test]
fn an_exact_autoregression_has_no_statistic() {
    let line: Vec<f64> = (0..200).map(|t| 0.1 * f64::from(t)).collect();
    let cycle: Vec<f64> = line.iter().map(|t| 1e7 + (5.0 * t).sin()).collect();
    for (p, y) in [(1, line), (2, cycle)] {
        assert!(matches!(Tanaka::new(p, 0).test(&y), Err(Error::Degenerate { .. })));
        assert!(matches!(BreitungHassler::new(p).test(&y), Err(Error::Degenerate { .. })));
    }
}

fn joined(parts: [(f64, usize); 2], ma: &[f64]) -> Vec<f64> {
    let simulate = |(d, n): (f64, usize)| process(d, &[], ma).simulate(n, n as u64).unwrap();
    parts.map(simulate).concat()
}

#[test]
fn the_whittle_statistic_at_a_known_date_compares_two_plain_estimates() {
    let y = joined([(0.1, 300), (0.3, 200)], &[]);
    let sides = [&y[..300], &y[300..]].map(|side| Whittle::new().fit(side).unwrap());
    let [before, after] = [sides[0].d(), sides[1].d()];
    let variance: f64 = sides.iter().map(|side| side.std_error().unwrap().powi(2)).sum();
    let plain = MemoryChange::new().at(300).test(&y).unwrap().statistic();
    assert_relative_eq!(plain, (before - after).powi(2) / variance, max_relative = 1e-4);

    let test =
        MemoryChange::new().covariance(ChangeCovariance::Asymptotic).at(300).test(&y).unwrap();
    let expected = 300.0 * 200.0 / 500.0 * (before - after).powi(2) * PI * PI / 6.0;
    assert_relative_eq!(test.statistic(), expected, max_relative = 1e-4);
    assert_relative_eq!(test.after()[0].value(), after, epsilon = 1e-5);
    assert!(MemoryChange::new().at(5).test(&y).is_err());
    assert!(MemoryChange::new().at(300).trim(0.2).test(&y).is_err());
}

#[test]
fn a_change_is_found_and_dated() {
    let y = joined([(-0.1, 1400), (0.35, 600)], &[0.4]);
    for method in METHODS {
        for statistic in [ChangeStatistic::Weighted, ChangeStatistic::ExtremeValue] {
            let search = MemoryChange::new().method(method).order(0, 1).statistic(statistic);
            let test = search.max_dates(15).test(&y).unwrap();
            assert!(test.rejects(0.001) && test.break_index().abs_diff(1400) < 80, "{test}");
            assert!(test.before()[0].interval(0.999).unwrap().contains(-0.1), "{test}");
        }
    }
}

#[test]
fn a_search_of_every_date_is_the_maximum_of_the_known_date_tests() {
    let y = joined([(0.0, 70), (0.3, 50)], &[]);
    for method in METHODS {
        let wald = |k| MemoryChange::new().method(method).at(k).test(&y).unwrap().statistic();
        let weighted = (20..=100).map(|k| (wald(k) * (k * (120 - k)) as f64).sqrt() / 120.0);
        let test = MemoryChange::new().method(method).max_dates(120).test(&y).unwrap();
        assert_relative_eq!(test.statistic(), weighted.fold(0.0, f64::max));
    }
}

#[test]
fn the_two_sample_statistic_is_a_ratio_of_rescaled_variances() {
    let [a, b] = [1, 2].map(|seed| process(0.2, &[], &[]).simulate(500, seed).unwrap());
    let rescaled = |y| RescaledVariance::new().lags(7).test(y).unwrap().statistic();
    let ratio = rescaled(&a) / rescaled(&b);
    let (test, exchanged) = (EqualMemory::new().test(&a, &b), EqualMemory::new().test(&b, &a));
    let (test, exchanged) = (test.unwrap(), exchanged.unwrap());
    assert_relative_eq!(test.statistic(), ratio + 1.0 / ratio, max_relative = 1e-12);
    assert_relative_eq!(test.p_value(), exchanged.p_value(), max_relative = 1e-8);

    // Purged of the second series, the first may hold any multiple of it.
    let mixed: Vec<f64> = a.iter().zip(&b).map(|(a, b)| a + 5.0 * b).collect();
    let purged = |y| EqualMemory::new().samples(Samples::Correlated).test(y, &b).unwrap();
    assert_relative_eq!(purged(&mixed).statistic(), purged(&a).statistic(), max_relative = 1e-10);
    assert!(matches!(EqualMemory::new().test(&a, &b[1..]), Err(Error::LengthMismatch { .. })));
}

#[test]
fn the_date_is_seldom_far_off_and_a_change_of_variance_helps_it() {
    for (variance, most) in [(1.0, 5), (9.0, 0)] {
        let side = |d, variance, seed| {
            let process = crate::processes::process(d, &[], &[]).with_variance(variance).unwrap();
            process.simulate(500, seed).unwrap()
        };
        let is_far = |seed: &u64| {
            let y = [side(0.0, 1.0, 2 * seed), side(0.35, variance, 2 * seed + 1)].concat();
            MemoryChange::new().max_dates(20).test(&y).unwrap().break_index().abs_diff(500) > 100
        };
        assert!((0..40).filter(is_far).count() <= most);
    }
}
