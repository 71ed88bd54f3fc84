//! Threshold and smooth-transition models against exhaustive searches, closed forms and simulation.

mod support;

use approx::assert_relative_eq;
use lagwise::nalgebra::{DMatrix, DVector};
use lagwise::regression::Ols;
use lagwise::threshold::{
    Driver, Hansen, Objective, Regime, Resampling, Star, Tar, Terasvirta, ThresholdFit,
    ThresholdProcess, Transition,
};
use lagwise::{Bootstrap, Error, NullDistribution, Paths, Shocks, Trend, Warning};
use support::{ar1, load, noise};

fn lynx() -> Vec<f64> {
    load("p_lynx.csv").column("y").unwrap().to_vec()
}

fn setar() -> ThresholdProcess {
    ThresholdProcess::new(&[Regime::new(1.0, &[0.6], 1.0), Regime::new(-1.0, &[-0.4], 4.0)], &[0.0])
        .unwrap()
}

/// The sum of squares of `response` on a constant and the columns of `x`.
fn sum_of_squares(response: &[f64], x: DMatrix<f64>) -> f64 {
    Ols::new().regressors(x).fit(response).unwrap().residuals().iter().map(|e| e * e).sum()
}

/// The best thresholds of an AR(1) with delay 1, from a regression for every regime of every candidate.
fn exhaustive(y: &[f64], regimes: usize, objective: Objective) -> Vec<f64> {
    let (s, response) = (&y[..y.len() - 1], &y[1..]);
    let cost = |low: f64, high: f64| {
        let rows: Vec<usize> = (0..s.len()).filter(|&t| low <= s[t] && s[t] < high).collect();
        let count = rows.len() as f64;
        if count < 0.15 * s.len() as f64 || rows.iter().all(|&t| s[t] == s[rows[0]]) {
            return f64::INFINITY;
        }
        let own: Vec<f64> = rows.iter().map(|&t| response[t]).collect();
        let sum = sum_of_squares(&own, DMatrix::from_fn(rows.len(), 1, |i, _| s[rows[i]]));
        if objective == Objective::LeastSquares { sum } else { count * (sum / count).ln() }
    };
    let candidates: Vec<Vec<f64>> = match regimes {
        2 => s.iter().map(|c| vec![*c]).collect(),
        _ => s
            .iter()
            .flat_map(|a| s.iter().filter(move |b| a < *b).map(move |b| vec![*a, *b]))
            .collect(),
    };
    let total = |thresholds: &[f64]| -> f64 {
        [&[f64::NEG_INFINITY], thresholds, &[f64::INFINITY]]
            .concat()
            .windows(2)
            .map(|ends| cost(ends[0], ends[1]))
            .sum()
    };
    let priced = candidates.into_iter().map(|thresholds| (total(&thresholds), thresholds));
    priced.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

#[test]
fn the_search_equals_a_regression_for_every_candidate() {
    for seed in 0..6 {
        let mut y =
            if seed % 2 == 0 { ar1(0.5, 70, seed) } else { setar().simulate(70, seed).unwrap() };
        if seed >= 4 {
            y.iter_mut().for_each(|y| *y = (4.0 * *y).round());
        }
        for (regimes, objective) in [2, 3]
            .into_iter()
            .flat_map(|k| [(k, Objective::LeastSquares), (k, Objective::Likelihood)])
        {
            let fit = Tar::new(1).regimes(regimes).objective(objective).fit(&y).unwrap();
            assert_eq!(
                fit.process().thresholds(),
                exhaustive(&y, regimes, objective),
                "{seed} {regimes} {objective:?}"
            );
            assert!(fit.warnings().is_empty());
        }
    }
}

#[test]
fn each_regime_is_its_own_least_squares_fit() {
    let y = lynx();
    let fit = Tar::new(2).fit(&y).unwrap();
    assert_eq!((fit.process().delay(), fit.delays(), fit.presample()), (2, 1..=2, 2));
    let path = fit.path();
    for regime in 0..2 {
        let rows: Vec<usize> = (2..y.len()).filter(|t| path[t - 2] == regime).collect();
        let response: Vec<f64> = rows.iter().map(|&t| y[t]).collect();
        let ols = Ols::new()
            .regressors(DMatrix::from_fn(rows.len(), 2, |i, j| y[rows[i] - 1 - j]))
            .fit(&response)
            .unwrap();
        let ours = fit
            .estimates()
            .covariance()
            .unwrap()
            .view((4 * regime, 4 * regime), (3, 3))
            .into_owned();
        assert_relative_eq!(&ours, ols.estimates().covariance().unwrap(), max_relative = 1e-9);
        let variance = ols.residuals().iter().map(|e| e * e).sum::<f64>() / rows.len() as f64;
        assert_relative_eq!(
            fit.process().regimes()[regime].variance(),
            variance,
            max_relative = 1e-10
        );
    }
    assert_eq!(fit.criteria().parameters(), 9);
}

#[test]
fn three_regimes_and_their_delay_are_recovered_from_a_long_series() {
    let regimes = [
        Regime::new(1.0, &[0.5], 1.0),
        Regime::new(0.0, &[-0.6], 0.5),
        Regime::new(-1.0, &[0.4], 2.0),
    ];
    let y = ThresholdProcess::new(&regimes, &[-0.7, 0.6])
        .unwrap()
        .with_delay(3)
        .unwrap()
        .simulate(4000, 1)
        .unwrap();
    let fit = Tar::new(1).regimes(3).delays(1..=3).fit(&y).unwrap();
    assert!(fit.process().delay() == 3 && fit.warnings().is_empty(), "{fit}");
    assert_relative_eq!(fit.process().thresholds(), &[-0.7, 0.6][..], epsilon = 0.02);
    let truth =
        regimes.iter().flat_map(|regime| [regime.intercept(), regime.ar()[0], regime.variance()]);
    assert!(
        fit.estimates()
            .iter()
            .zip(truth)
            .all(|(estimate, value)| estimate.interval(0.999).unwrap().contains(value)),
        "{fit}"
    );
}

#[test]
fn a_break_in_time_is_dated_even_if_only_the_variance_changes() {
    let regimes = [Regime::new(0.0, &[0.1], 0.36), Regime::new(0.0, &[0.1], 0.04)];
    let y = ThresholdProcess::new(&regimes, &[150.0])
        .unwrap()
        .with_driver(Driver::Time)
        .simulate(300, 1)
        .unwrap();
    let fit = Tar::new(1).driven_by_time().objective(Objective::Likelihood).fit(&y).unwrap();
    assert_relative_eq!(fit.process().thresholds()[0], 150.0, epsilon = 5.0);
    assert_relative_eq!(fit.forecast(3).unwrap().std_errors()[2], 0.2, epsilon = 0.03);
}

#[test]
fn a_model_without_an_intercept_fits_tests_and_forecasts() {
    let y = ThresholdProcess::new(&[0.8, -0.5].map(|ar| Regime::new(0.0, &[ar], 1.0)), &[-0.8])
        .unwrap()
        .simulate(400, 1)
        .unwrap();
    let (sharp, smooth) = (Tar::new(1).trend(Trend::None), Star::new(1).trend(Trend::None));
    for fit in [sharp.fit(&y).unwrap(), smooth.fit(&y).unwrap()] {
        assert!(
            fit.estimates().named("intercept[0]").is_err()
                && fit.process().regimes()[1].intercept() == 0.0
        );
        assert!(
            fit.estimates().named("ar1[0]").unwrap().interval(0.999).unwrap().contains(0.8),
            "{fit}"
        );
        assert!(fit.forecast(20).unwrap().mean()[19] < -0.3);
    }
    assert!(Hansen::new(sharp).bootstrap(Bootstrap::new(99, 1)).test(&y).unwrap().rejects(0.01));
    assert!(Terasvirta::new(smooth).test(&y).unwrap().rejects(0.01));
}

#[test]
fn a_model_with_an_outside_driver_fits_tests_and_forecasts() {
    let z = noise(400, 5);
    let y =
        setar().with_driver(Driver::Outside).with_delay(2).unwrap().simulate_with(&z, 1).unwrap();
    let (sharp, smooth) =
        (Tar::new(1).driven_by(&z).delays(0..=3), Star::new(1).driven_by(&z).delays(0..=3));
    for fit in [sharp.fit(&y).unwrap(), smooth.fit(&y).unwrap()] {
        assert_eq!((fit.process().delay(), fit.driver_values()), (2, &z[1..398]));
        assert!(fit.process().thresholds()[0].abs() < 0.15, "{fit}");
        // The driver of the first two steps is already known.
        assert!(
            fit.forecast(2).is_ok()
                && fit.forecast(3).is_err()
                && fit.forecast_with(3, &[1.0]).is_err()
        );
        let [low, high] = [-3.0, 3.0].map(|z| fit.forecast_with(12, &[z; 12]).unwrap());
        assert_eq!(low.mean()[..2], high.mean()[..2]);
        assert_relative_eq!(
            &[low.mean()[11], high.mean()[11]][..],
            &[1.0 / 0.4, -1.0 / 1.4][..],
            epsilon = 0.5
        );
    }
    for resampling in [Resampling::Residual, Resampling::Wild] {
        let test =
            Hansen::new(sharp.clone()).resampling(resampling).bootstrap(Bootstrap::new(99, 1));
        assert_eq!(test.test(&y).unwrap().p_value(), 0.01);
    }
    let test = Terasvirta::new(smooth).test(&y).unwrap();
    assert!(test.rejects(0.01) && test.delay() == 2 && test.df() == Some(6.0));
}

#[test]
fn forecasts_match_a_closed_form_at_step_two() {
    // From y = 0 the next value is standard normal, and the one after is its positive part plus noise.
    let process =
        ThresholdProcess::new(&[0.0, 1.0].map(|ar| Regime::new(0.0, &[ar], 1.0)), &[0.0]).unwrap();
    let filter = process.filter(&[noise(20_000, 1), vec![0.0]].concat()).unwrap();
    let forecast = filter.simulate_forecast(2, &Paths::new(200_000, 1)).unwrap();
    let mean = std::f64::consts::TAU.sqrt().recip();
    assert_relative_eq!(forecast.mean(), &[0.0, mean][..], epsilon = 0.005);
    assert_relative_eq!(
        forecast.std_errors(),
        &[1.0, (1.5 - mean * mean).sqrt()][..],
        epsilon = 0.01
    );
    assert_relative_eq!(forecast.interval(0.95).unwrap()[0].upper, 1.96, epsilon = 0.02);

    // The data are in fact white noise, so the residuals are noise less a positive part.
    let resampled =
        filter.simulate_forecast(1, &Paths::new(50_000, 1).shocks(Shocks::Residuals)).unwrap();
    assert_relative_eq!(resampled.std_errors()[0], (1.5 - mean * mean).sqrt(), epsilon = 0.02);
    assert!(resampled.mean()[0].abs() < 0.02);
}

#[test]
fn transitions_follow_their_formulas() {
    let regimes = [Regime::new(0.0, &[], 1.0), Regime::new(1.0, &[], 1.0)];
    let logistic = |x: f64| 1.0 / (1.0 + (-x).exp());
    type Formula<'a> = &'a dyn Fn(f64) -> f64;
    let cases: [(Transition, &[f64], Formula<'_>); 3] = [
        (Transition::Logistic, &[0.5], &|s| logistic(2.0 * (s - 0.5))),
        (Transition::QuadraticLogistic, &[-1.0, 0.5], &|s| logistic(2.0 * (s + 1.0) * (s - 0.5))),
        (Transition::Exponential, &[0.5], &|s| 1.0 - (-2.0 * (s - 0.5) * (s - 0.5)).exp()),
    ];
    let y = [-1e6, -1.2, 0.0, 0.5, 0.9, 1e6, 0.0];
    for (transition, thresholds, formula) in cases {
        let filter = ThresholdProcess::smooth(&regimes, transition, 2.0, thresholds)
            .unwrap()
            .filter(&y)
            .unwrap();
        let expected: Vec<f64> = y[..6].iter().map(|s| formula(*s)).collect();
        assert_relative_eq!(filter.fitted(), &expected[..], epsilon = 1e-15);
        assert_relative_eq!(&filter.weights().as_slice()[6..], &expected[..], epsilon = 1e-15);
    }
}

#[test]
fn smooth_transitions_are_recovered_with_the_covariance_of_nonlinear_least_squares() {
    let cases: [(Transition, f64, &[f64]); 3] = [
        (Transition::Logistic, 3.0, &[0.3]),
        (Transition::QuadraticLogistic, 2.0, &[-0.8, 0.9]),
        (Transition::Exponential, 1.5, &[0.2]),
    ];
    for (transition, slope, thresholds) in cases {
        let process = |p: &[f64]| {
            let regimes = [Regime::new(p[0], &[p[1]], 1.0), Regime::new(p[2], &[p[3]], 1.0)];
            ThresholdProcess::smooth(&regimes, transition, p[4], &p[5..]).unwrap()
        };
        let truth = [&[1.5, 0.7, -1.0, 0.2, slope], thresholds].concat();
        let y = process(&truth).simulate(1200, 1).unwrap();
        let fit = Star::new(1).transition(transition).fit(&y).unwrap();
        assert!(
            fit.warnings().is_empty()
                && fit.log_likelihood() > process(&truth).filter(&y).unwrap().log_likelihood()
        );
        assert!(
            fit.estimates()
                .iter()
                .zip(&truth)
                .all(|(e, value)| e.interval(0.999).unwrap().contains(*value)),
            "{fit}"
        );

        let size = truth.len();
        let fitted = |j: usize, step: f64| {
            let mut p = fit.estimates().values();
            p[j] += step;
            DVector::from_column_slice(process(&p[..size]).filter(&y).unwrap().fitted())
        };
        let columns: Vec<DVector<f64>> =
            (0..size).map(|j| (fitted(j, 1e-5) - fitted(j, -1e-5)) / 2e-5).collect();
        let variance = fit.sum_of_squares() / (fit.nobs() - size) as f64;
        let information =
            DMatrix::from_fn(size, size, |i, j| columns[i].dot(&columns[j]) / variance);
        let covariance =
            fit.estimates().covariance().unwrap().view((0, 0), (size, size)).into_owned();
        assert_relative_eq!(
            covariance * information,
            DMatrix::identity(size, size),
            epsilon = 1e-5
        );
    }
}

#[test]
fn a_step_puts_the_slope_on_its_boundary() {
    let y = setar().simulate(500, 1).unwrap();
    let fit = Star::new(1).slopes(0.5..=5.0).fit(&y).unwrap();
    assert!(
        matches!(fit.warnings(), [Warning::OnBoundary { parameter, .. }] if parameter == "slope"),
        "{fit}"
    );
    assert!(
        fit.estimates()
            .iter()
            .all(|estimate| estimate.std_error().is_none() == (estimate.name() == "slope"))
    );
}

#[test]
fn the_statistics_are_those_of_their_regressions() {
    let y = lynx();
    let (response, n) = (&y[2..], y.len() - 2);
    let polynomial = |degree: usize| {
        sum_of_squares(
            response,
            DMatrix::from_fn(n, 2 * (degree + 1), |t, j| {
                y[t + 1 - j % 2] * y[t].powi(j as i32 / 2)
            }),
        )
    };
    let (linear, cubic) = (polynomial(0), polynomial(3));
    let fixed = Terasvirta::new(Star::new(2).delay(2)).test(&y).unwrap();
    assert_relative_eq!(
        fixed.statistic(),
        (linear - cubic) / 6.0 / (cubic / 103.0),
        max_relative = 1e-8
    );
    assert_eq!(fixed.distribution(), NullDistribution::F { numerator: 6.0, denominator: 103.0 });
    let searched = Terasvirta::new(Star::new(2)).test(&y).unwrap();
    assert_eq!((searched.delay(), searched.p_value()), (2, 2.0 * fixed.p_value()));
    assert!(
        searched.critical_values().unwrap().ten_percent
            == fixed.critical_values().unwrap().five_percent
    );

    let split = Tar::new(2).fit(&y).unwrap().sum_of_squares();
    let test = Hansen::new(Tar::new(2)).bootstrap(Bootstrap::new(199, 1)).test(&y).unwrap();
    assert_relative_eq!(
        test.statistic(),
        n as f64 * (linear - split) / split,
        max_relative = 1e-10
    );
    assert!(test.rejects(0.02) && test.statistic() > test.critical_values().unwrap().five_percent);
}

#[test]
fn the_sequence_of_tests_tells_an_even_transition() {
    let regimes = [Regime::new(0.0, &[1.0], 1.0), Regime::new(0.0, &[-0.3], 1.0)];
    let y = ThresholdProcess::smooth(&regimes, Transition::Exponential, 0.3, &[0.0])
        .unwrap()
        .simulate(800, 1)
        .unwrap();
    assert_eq!(
        Terasvirta::new(Star::new(1)).test(&y).unwrap().suggested_transition(),
        Transition::Exponential
    );
}

#[test]
fn the_tests_reject_about_one_linear_series_in_twenty() {
    const SERIES: u64 = 1500;
    let rate = |rejects: &dyn Fn(&[f64], u64) -> bool| {
        (0..SERIES).filter(|&seed| rejects(&ar1(0.5, 100, seed), seed)).count() as f64
            / SERIES as f64
    };
    let hansen = |y: &[f64], seed| {
        Hansen::new(Tar::new(1)).bootstrap(Bootstrap::new(19, seed)).test(y).unwrap().rejects(0.05)
    };
    let terasvirta =
        |y: &[f64], _| Terasvirta::new(Star::new(2).delay(1)).test(y).unwrap().rejects(0.05);
    for size in [rate(&hansen), rate(&terasvirta)] {
        assert!((0.03..=0.07).contains(&size), "{size}");
    }
}

#[test]
fn appending_equals_filtering_the_whole_and_fails_cleanly() {
    let y = lynx();
    let mut fit = Tar::new(2).fit(&y[..100]).unwrap();
    let before = fit.clone();
    assert!(fit.append(&[1.0, f64::NAN]).is_err() && fit.append_with(&[1.0], &[2.0]).is_err());
    assert_eq!(fit, before);
    fit.append(&y[100..]).unwrap();
    assert_eq!(*fit, before.process().filter(&y).unwrap());

    let narrow =
        ThresholdProcess::new(&[0.0, 0.1].map(|ar| Regime::new(0.0, &[ar], 1e-200)), &[0.0])
            .unwrap();
    let mut filter = narrow.filter(&[0.0, 0.0]).unwrap();
    assert!(filter.append(&[0.0, 1e99]).is_err());
    assert_eq!(filter, narrow.filter(&[0.0, 0.0]).unwrap());
}

#[test]
fn options_that_cannot_be_honoured_are_errors() {
    let y = lynx();
    let refused = [
        Tar::new(1).delay(0),
        Tar::new(1).delays(std::ops::RangeInclusive::new(3, 2)),
        Tar::new(1).driven_by_time().delay(1),
        Tar::new(1).driven_by(&y[1..]),
        Tar::new(1).driven_by(&vec![1.0; y.len()]),
        Tar::new(1).regimes(4),
        Tar::new(1).regimes(3).trim(0.4),
        Tar::new(1).trend(Trend::Linear),
        Tar::new(0).trend(Trend::None),
    ];
    for model in refused {
        assert!(model.fit(&y).is_err(), "{model:?}");
    }
    assert!(Star::new(1).slopes(5.0..=1.0).fit(&y).is_err());
    assert!(
        Hansen::new(Tar::new(1).objective(Objective::Likelihood))
            .resampling(Resampling::Wild)
            .test(&y)
            .is_err()
    );
    assert!(
        ThresholdProcess::new(setar().regimes(), &[0.0, 1.0]).is_err()
            && setar().simulate_with(&y, 1).is_err()
    );
    assert!(
        ThresholdProcess::new(&[3.0, 3.0].map(|ar| Regime::new(0.0, &[ar], 1.0)), &[0.0])
            .unwrap()
            .simulate(9, 1)
            .is_err()
    );

    // The tent map is a threshold autoregression without noise.
    let tent: Vec<f64> =
        std::iter::successors(Some(0.3), |y: &f64| Some(1.9 * y.min(1.0 - y))).take(200).collect();
    assert!(matches!(Tar::new(1).fit(&tent), Err(Error::Degenerate { .. })));
    assert!(matches!(Hansen::new(Tar::new(1)).test(&tent), Err(Error::Degenerate { .. })));
}

#[test]
fn a_resumed_filter_goes_on_as_the_original() {
    let (y, z) = (noise(123, 1), noise(123, 2));
    for model in [Tar::new(2).delays(1..=4), Tar::new(1).driven_by_time()] {
        let mut fit = model.fit(&y[..100]).unwrap();
        let (mut resumed, summary) = (fit.state().resume(), fit.to_string());
        assert!(resumed.path().is_empty() && resumed.to_string().contains("0, 0"));
        assert!(
            resumed.simulate_forecast(1, &Paths::new(20, 1).shocks(Shocks::Residuals)).is_err()
        );
        fit.append(&y[100..]).unwrap();
        resumed.append(&y[100..]).unwrap();
        assert_eq!(resumed.driver_values(), &fit.driver_values()[fit.nobs() - 23..]);
        assert_eq!((resumed.forecast(3), resumed.state()), (fit.forecast(3), fit.state()));
        assert_eq!(fit.to_string(), summary);
    }
    let mut fit = Star::new(1).driven_by(&z[..100]).delay(2).fit(&y[..100]).unwrap();
    let mut resumed = fit.state().resume();
    fit.append_with(&y[100..120], &z[100..120]).unwrap();
    resumed.append_with(&y[100..120], &z[100..120]).unwrap();
    assert_eq!(resumed.driver_values(), &z[98..118]);
    assert_eq!(resumed.forecast_with(3, &z[120..]), fit.forecast_with(3, &z[120..]));
    assert!(!fit.warnings().is_empty());
    assert_eq!(resumed.forecast(2).unwrap().warnings(), fit.warnings());
}

#[test]
fn fixing_any_parameter_at_its_estimate_reproduces_the_fit() {
    let y = lynx();
    let same = |fit: ThresholdFit, free: &ThresholdFit, fixed: usize| {
        assert_relative_eq!(fit.log_likelihood(), free.log_likelihood(), epsilon = 1e-6);
        assert_relative_eq!(
            fit.process().thresholds(),
            free.process().thresholds(),
            max_relative = 1e-4
        );
        assert_eq!(fit.criteria().parameters(), free.criteria().parameters() - fixed);
        assert!(fit.warnings().len() <= free.warnings().len(), "{fit}");
    };
    for transition in [Transition::Logistic, Transition::QuadraticLogistic, Transition::Exponential]
    {
        let model = Star::new(2).delay(2).transition(transition);
        let (free, mut all) = (model.fit(&y).unwrap(), model.clone());
        for estimate in free.estimates() {
            same(model.clone().fix(estimate.name(), estimate.value()).fit(&y).unwrap(), &free, 1);
            all = all.fix(estimate.name(), estimate.value());
        }
        same(all.fit(&y).unwrap(), &free, free.estimates().len());
        let again = model.start_from(free.estimates()).fit(&y).unwrap();
        assert_eq!(again.warnings(), free.warnings());
        same(again, &free, 0);
    }
    for objective in [Objective::LeastSquares, Objective::Likelihood] {
        for thresholds in [&["threshold"][..], &["threshold1", "threshold2"]] {
            let model = Tar::new(2).regimes(thresholds.len() + 1).objective(objective);
            let (free, mut all) = (model.fit(&y).unwrap(), model.clone());
            let estimates =
                free.estimates().iter().map(|estimate| (estimate.name(), estimate.value()));
            for (name, value) in estimates
                .chain(thresholds.iter().copied().zip(free.process().thresholds().to_vec()))
            {
                same(
                    model.clone().delay(free.process().delay()).fix(name, value).fit(&y).unwrap(),
                    &free,
                    1,
                );
                all = all.fix(name, value);
            }
            same(all.fit(&y).unwrap(), &free, free.criteria().parameters());
        }
    }
}

#[test]
fn coefficients_fixed_at_zero_give_the_smaller_model() {
    let y = lynx();
    let (tar, star) = (Tar::new(2).delay(2), Star::new(2).delay(2));
    let pairs = [
        (tar.clone().fix("ar2[0]", 0.0).fix("ar2[1]", 0.0).fit(&y), Tar::new(1).delay(2).fit(&y)),
        (star.clone().fix("ar2[0]", 0.0).fix("ar2[1]", 0.0).fit(&y), Star::new(1).delay(2).fit(&y)),
        (
            tar.clone().fix("intercept[0]", 0.0).fix("intercept[1]", 0.0).fit(&y),
            tar.trend(Trend::None).fit(&y),
        ),
        (
            star.clone().fix("intercept[0]", 0.0).fix("intercept[1]", 0.0).fit(&y),
            star.trend(Trend::None).fit(&y),
        ),
    ];
    for (fixed, smaller) in pairs.map(|(fixed, smaller)| (fixed.unwrap(), smaller.unwrap())) {
        assert_relative_eq!(fixed.criteria().bic(), smaller.criteria().bic(), epsilon = 1e-6);
        for estimate in smaller.estimates() {
            let found = fixed.estimates().named(estimate.name()).unwrap();
            assert_relative_eq!(found.value(), estimate.value(), max_relative = 1e-3);
            let [ours, theirs] =
                [found, estimate].map(|estimate| estimate.std_error().unwrap_or(0.0));
            assert_relative_eq!(ours, theirs, max_relative = 1e-3);
        }
    }
}

#[test]
fn fixed_values_that_cannot_be_honoured_are_errors() {
    let y = noise(100, 1);
    let three = Tar::new(1).regimes(3);
    for (outcome, reason) in [
        (Tar::new(1).fix("threshold", 9.0).fit(&y), "the fixed thresholds"),
        (Tar::new(1).fix("variance[0]", -1.0).fit(&y), "\"variance[0]\""),
        (three.clone().fix("threshold1", 0.5).fix("threshold2", 0.0).fit(&y), "\"threshold2\""),
        (three.fix("threshold", 0.0).fit(&y), "threshold1"),
        (Star::new(1).start_at("slope", 0.0).fit(&y), "\"slope\""),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
    assert!(Hansen::new(Tar::new(1).fix("ar1[0]", 0.0)).test(&y).is_err());
    assert!(Terasvirta::new(Star::new(1).fix("slope", 1.0)).test(&y).is_err());

    // With a known threshold, Hansen's statistic is that of Chow.
    let known = Tar::new(1).fix("threshold", 0.0);
    let test = Hansen::new(known.clone()).bootstrap(Bootstrap::new(19, 1)).test(&y).unwrap();
    let linear = Ols::new().regressors(&y[..99]).fit(&y[1..]).unwrap();
    let ratio = linear.residuals().iter().map(|e| e * e).sum::<f64>()
        / known.fit(&y).unwrap().sum_of_squares();
    assert_relative_eq!(test.statistic(), 99.0 * (ratio - 1.0), epsilon = 1e-9);
}

#[test]
fn a_forecast_that_runs_away_has_a_warning() {
    let runs_away = |fit: ThresholdFit| {
        let forecast = fit.state().resume().simulate_forecast(40, &Paths::new(2000, 1)).unwrap();
        forecast.warnings().iter().any(|warning| matches!(warning, Warning::NotStationary { .. }))
    };
    // Above 3 the process explodes, which few paths reach.
    let (y, model) = (noise(200, 1), Tar::new(1).fix("threshold", 1.5));
    assert!(runs_away(model.clone().fix("intercept[1]", -3.0).fix("ar1[1]", 2.0).fit(&y).unwrap()));
    assert!(!runs_away(Tar::new(2).fit(&lynx()).unwrap()));
}

#[test]
fn a_coarsely_rounded_driver_lowers_the_default_trim() {
    // Each regime needs two values of the lag, and those from 2 on have a tenth of the rows.
    let y: Vec<f64> = noise(400, 1).iter().map(|e| (1.2 * e).round()).collect();
    let fit = Tar::new(1).regimes(3).fit(&y).unwrap();
    assert!(fit.warnings()[0].to_string().contains("lowered"), "{fit}");
    assert!(Tar::new(1).regimes(3).trim(0.16).fit(&y).is_err());
}
