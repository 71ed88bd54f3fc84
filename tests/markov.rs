//! Markov chains and switching models against closed forms, sums over all paths, and simulation.

mod support;

use approx::assert_relative_eq;
use lagwise::markov::{Form, Gibbs, MarkovChain, MarkovProcess, MarkovSwitching, Prior, Switch};
use lagwise::nalgebra::{DMatrix, DVector};
use lagwise::{Error, Trend, Variables, Warning};
use support::{load, noise};

fn two_regimes(levels: [f64; 2], variances: [f64; 2]) -> MarkovProcess {
    let chain = MarkovChain::new(&[[0.9, 0.1], [0.2, 0.8]]).unwrap();
    MarkovProcess::new(chain, &levels).unwrap().with_variances(&variances).unwrap()
}

/// Three regimes, one impossible move, two lags, one regressor, and everything switching.
fn general(form: Form) -> MarkovProcess {
    let chain = MarkovChain::new(&[[0.6, 0.4, 0.0], [0.2, 0.5, 0.3], [0.3, 0.1, 0.6]]).unwrap();
    MarkovProcess::new(chain, &[-1.0, 0.5, 2.0])
        .and_then(|process| process.with_variances(&[0.5, 1.0, 2.0]))
        .and_then(|process| process.with_ar(form, &[[0.5, -0.2], [0.1, 0.3], [-0.4, 0.2]]))
        .and_then(|process| process.with_coefficients(&[[1.0], [0.0], [-0.5]]))
        .unwrap()
}

fn mean_and_variance() -> MarkovSwitching {
    MarkovSwitching::new(2).switching([Switch::Level, Switch::Variance])
}

fn is_degenerate(warnings: &[Warning]) -> bool {
    warnings.iter().any(|warning| matches!(warning, Warning::Degenerate { .. }))
}

/// Every sequence of `len` regimes, with its probability under the stationary chain.
fn all_paths(chain: &MarkovChain, len: usize) -> Vec<(Vec<usize>, f64)> {
    let (k, transition, start) =
        (chain.regimes(), chain.transition(), chain.stationary_distribution().unwrap());
    let path = |code: usize| (0..len).map(|t| code / k.pow(t as u32) % k).collect::<Vec<_>>();
    let probability =
        |s: &[usize]| start[s[0]] * s.windows(2).map(|s| transition[(s[0], s[1])]).product::<f64>();
    (0..k.pow(len as u32)).map(|code| (path(code), probability(&path(code)))).collect()
}

/// The mean of y[t] given the past and the regimes `s`, straight from the model's equation.
fn mean_given(process: &MarkovProcess, y: &[f64], x: &[f64], s: &[usize], t: usize) -> f64 {
    let level = |t: usize| process.levels()[s[t]] + process.coefficients()[(s[t], 0)] * x[t];
    let past = |t: usize| if process.form() == Form::Intercept { y[t] } else { y[t] - level(t) };
    level(t)
        + (1..=process.lags()).map(|lag| process.ar()[(s[t], lag - 1)] * past(t - lag)).sum::<f64>()
}

/// The density of the observations after the lags and before `end`, given the regimes `s`.
fn density(process: &MarkovProcess, y: &[f64], x: &[f64], s: &[usize], end: usize) -> f64 {
    let one = |t: usize| {
        let (error, variance) = (y[t] - mean_given(process, y, x, s, t), process.variances()[s[t]]);
        (-0.5 * error * error / variance).exp() / (std::f64::consts::TAU * variance).sqrt()
    };
    (process.lags()..end).map(one).product()
}

#[test]
fn a_chain_matches_its_closed_forms() {
    let chain = MarkovChain::new(&[[0.2, 0.8, 0.0], [0.3, 0.5, 0.2], [0.0, 0.4, 0.6]]).unwrap();
    let shares = [0.6 / 3.0, 1.6 / 3.0, 0.8 / 3.0];
    assert_relative_eq!(
        &chain.stationary_distribution().unwrap()[..],
        &shares[..],
        epsilon = 1e-15
    );
    assert_relative_eq!(&chain.durations()[..], &[1.25, 2.0, 2.5][..], epsilon = 1e-15);
    assert_eq!(chain.transition_after(0), DMatrix::identity(3, 3));
    assert_relative_eq!(chain.transition_after(5), chain.transition().pow(5), epsilon = 1e-15);
    assert_relative_eq!(
        chain.transition_after(usize::MAX),
        DMatrix::from_fn(3, 3, |_, j| shares[j]),
        epsilon = 1e-14
    );
    let forecast = chain.forecast(&[0.0, 0.0, 1.0], 4).unwrap();
    assert_relative_eq!(forecast.row(3), chain.transition_after(4).row(2), epsilon = 1e-15);

    let path = chain.simulate(50_000, 1).unwrap();
    let mut moves = DMatrix::<f64>::zeros(3, 3);
    path.windows(2).for_each(|pair| moves[(pair[0], pair[1])] += 1.0 / 50_000.0);
    assert_relative_eq!(
        moves,
        DMatrix::from_fn(3, 3, |i, j| shares[i] * chain.transition()[(i, j)]),
        epsilon = 0.01
    );
    assert_eq!((moves[(0, 2)], moves[(2, 0)]), (0.0, 0.0));
}

#[test]
fn sticky_absorbing_periodic_and_split_chains() {
    let shares = |rows: [[f64; 2]; 2]| MarkovChain::new(&rows).unwrap().stationary_distribution();
    assert_relative_eq!(shares([[1.0, 1e-20], [3e-20, 1.0]]).unwrap()[0], 0.75, epsilon = 1e-15);
    assert_eq!(shares([[0.9, 0.1], [0.0, 1.0]]).unwrap(), [0.0, 1.0]);
    assert_eq!(shares([[0.0, 1.0], [1.0, 0.0]]).unwrap(), [0.5, 0.5]);
    assert!(shares([[1.0, 0.0], [0.0, 1.0]]).is_err());

    let absorbing = MarkovChain::new(&[[0.9, 0.1], [0.0, 1.0]]).unwrap();
    assert_eq!(absorbing.durations()[1], f64::INFINITY);
    let path = absorbing.simulate_from(0, 500, 1).unwrap();
    assert!(path.is_sorted() && (path[0], path[499]) == (0, 1));
    assert!(MarkovChain::new(&[[1.1, -0.1], [0.5, 0.5]]).is_err());
    assert!(MarkovChain::new(&[vec![0.5, 0.5], vec![1.0]]).is_err());
}

#[test]
fn filter_smoother_and_path_equal_sums_over_all_paths() {
    const N: usize = 7;
    for (form, seed) in [(Form::Intercept, 1), (Form::MeanAdjusted, 2), (Form::MeanAdjusted, 3)] {
        let (process, x) = (general(form), noise(N, seed));
        let y = process.simulate_path_with(&x, seed).unwrap().values;
        let (filter, paths) = (process.filter_with(&y, &x).unwrap(), all_paths(process.chain(), N));
        let expect = |end: usize, value: &dyn Fn(&[usize]) -> f64| {
            let weighted = paths
                .iter()
                .map(|(s, prior)| (prior * density(&process, &y, &x, s, end), value(s)));
            let (total, sum) =
                weighted.fold((0.0, 0.0), |(total, sum), (w, v)| (total + w, sum + w * v));
            sum / total
        };
        let likelihood: f64 =
            paths.iter().map(|(s, prior)| prior * density(&process, &y, &x, s, N)).sum();
        assert_relative_eq!(filter.log_likelihood(), likelihood.ln(), epsilon = 1e-11);
        for (row, t) in (2..N).enumerate() {
            assert_relative_eq!(
                filter.fitted()[row],
                expect(t, &|s| mean_given(&process, &y, &x, s, t)),
                epsilon = 1e-11
            );
            for j in 0..3 {
                let ours =
                    [filter.predicted(), filter.filtered(), filter.smoothed()].map(|p| p[(row, j)]);
                let sums = [t, t + 1, N].map(|end| expect(end, &|s| f64::from(s[t] == j)));
                assert_relative_eq!(&ours[..], &sums[..], epsilon = 1e-12);
            }
        }

        // The regimes of the first two periods are part of the path only where the lags depend on them.
        let first = if form == Form::Intercept { 2 } else { 0 };
        let joint = |(s, prior): &(Vec<usize>, f64)| {
            prior * density(&process, &y, &x, &[&[0; 2][..first], s].concat(), N)
        };
        let best = all_paths(process.chain(), N - first)
            .into_iter()
            .max_by(|a, b| joint(a).total_cmp(&joint(b)));
        assert_eq!(filter.most_likely_path(), &best.unwrap().0[2 - first..]);
    }
}

#[test]
fn forecast_moments_equal_sums_over_all_paths() {
    const N: usize = 4;
    const STEPS: usize = 4;
    for form in [Form::Intercept, Form::MeanAdjusted] {
        let (process, x, y) = (general(form), noise(N + STEPS, 1), noise(N, 2));
        let forecast =
            process.filter_with(&y, &x[..N]).unwrap().forecast_with(STEPS, &x[N..]).unwrap();
        let (mut total, mut sums, mut squares) = (0.0, [0.0; STEPS], [0.0; STEPS]);
        for (s, prior) in all_paths(process.chain(), N + STEPS) {
            // Given the regimes the future is linear in its shocks, so each can be traced alone.
            let future = |shocked: Option<usize>| {
                let mut y = y.clone();
                for t in N..N + STEPS {
                    let shock =
                        if shocked == Some(t) { process.variances()[s[t]].sqrt() } else { 0.0 };
                    y.push(mean_given(&process, &y, &x, &s, t) + shock);
                }
                y.split_off(N)
            };
            let (weight, mean) = (prior * density(&process, &y, &x, &s, N), future(None));
            let responses: Vec<Vec<f64>> = (N..N + STEPS).map(|t| future(Some(t))).collect();
            total += weight;
            for step in 0..STEPS {
                let variance: f64 =
                    responses.iter().map(|path| (path[step] - mean[step]).powi(2)).sum();
                sums[step] += weight * mean[step];
                squares[step] += weight * (variance + mean[step].powi(2));
            }
        }
        for step in 0..STEPS {
            let mean = sums[step] / total;
            assert_relative_eq!(forecast.mean()[step], mean, epsilon = 1e-11);
            assert_relative_eq!(
                forecast.std_errors()[step].powi(2),
                squares[step] / total - mean * mean,
                epsilon = 1e-10
            );
        }
    }
}

#[test]
fn forecasts_move_from_the_current_regime_to_the_long_run_mean() {
    let filter = two_regimes([0.0, 10.0], [1.0, 1.0]).filter(&[0.0, 0.0]).unwrap();
    let forecast = filter.forecast(200).unwrap();
    assert_relative_eq!(
        &[0, 1, 199].map(|step| forecast.mean()[step])[..],
        &[1.0, 1.7, 10.0 / 3.0][..],
        epsilon = 1e-12
    );
    assert_relative_eq!(filter.regime_forecast(2).unwrap()[(1, 1)], 0.17, epsilon = 1e-12);
    // A tenth of the mass lies around 10, so 45% and 95% are the medians of the two regimes.
    assert_relative_eq!(forecast.quantile(0.45).unwrap()[0], 0.0, epsilon = 1e-9);
    assert_relative_eq!(forecast.quantile(0.95).unwrap()[0], 10.0, epsilon = 1e-9);
}

#[test]
fn a_path_that_was_all_but_ruled_out_can_come_back() {
    // The regimes alternate. The first value favours one phase by e¹²⁵⁰, and the others the opposite.
    let process =
        MarkovProcess::new(MarkovChain::new(&[[0.0, 1.0], [1.0, 0.0]]).unwrap(), &[0.0, 50.0])
            .unwrap();
    let filter = process.filter(&[0.0, 0.0, 50.0]).unwrap();
    assert_eq!(filter.most_likely_path(), [1, 0, 1]);
    assert_relative_eq!(filter.smoothed()[(0, 1)], 1.0);
    assert_relative_eq!(
        filter.log_likelihood(),
        0.5f64.ln() - 1250.0 - 1.5 * std::f64::consts::TAU.ln(),
        epsilon = 1e-10
    );
}

#[test]
fn estimation_recovers_every_kind_of_parameter() {
    for form in [Form::Intercept, Form::MeanAdjusted] {
        let truth = two_regimes([4.0, 1.0], [0.5, 2.0])
            .with_ar(form, &[[0.5], [-0.2]])
            .and_then(|process| process.with_coefficients(&[[1.0, 0.3], [-1.0, 0.3]]))
            .unwrap();
        let shifted: Vec<f64> = noise(800, 2).iter().map(|x| 5.0 + 3.0 * x).collect();
        let x = Variables::from_columns([("own", noise(800, 1)), ("common", shifted)]).unwrap();
        let y = truth.simulate_path_with(&x, 3).unwrap().values;
        let parts = [Switch::Level, Switch::Ar, Switch::Regressor("own".into()), Switch::Variance];
        let fit = MarkovSwitching::new(2)
            .lags(1)
            .form(form)
            .regressors(&x)
            .switching(parts)
            .starts(8)
            .fit(&y)
            .unwrap();

        assert!(fit.warnings().is_empty(), "{fit}");
        assert!(fit.log_likelihood() > truth.filter_with(&y, &x).unwrap().log_likelihood());
        assert_eq!(fit.estimates().len(), 11);
        for (estimate, value) in fit.estimates().iter().zip([4.0, 1.0]) {
            assert!(estimate.interval(0.999).unwrap().contains(value), "{fit}");
        }
        let others = [
            ("ar1[0]", 0.5),
            ("ar1[1]", -0.2),
            ("own[1]", -1.0),
            ("common", 0.3),
            ("variance[1]", 2.0),
            ("p[0->0]", 0.9),
        ];
        for (name, value) in others {
            assert!(
                fit.estimates().named(name).unwrap().interval(0.999).unwrap().contains(value),
                "{name}: {fit}"
            );
        }
    }
}

#[test]
fn the_covariance_is_the_inverse_hessian_in_the_reported_parameters() {
    let data = load("m_sp500_weekly.csv");
    let (y, x) = (data.column("abs_ret").unwrap(), data.column("abs_ret_lag").unwrap());
    let fit = MarkovSwitching::new(2)
        .regressors(x)
        .switching([Switch::Level, Switch::Regressors, Switch::Variance])
        .fit(y)
        .unwrap();
    let log_likelihood = |p: DVector<f64>| {
        let chain = MarkovChain::new(&[[p[6], 1.0 - p[6]], [1.0 - p[7], p[7]]])?;
        let process =
            MarkovProcess::new(chain, &[p[0], p[1]])?.with_coefficients(&[[p[2]], [p[3]]])?;
        process
            .with_variances(&[p[4], p[5]])?
            .filter_with(y, x)
            .map(|filter| filter.log_likelihood())
    };
    let (centre, step) = (DVector::from_vec(fit.estimates().values()), 1e-4);
    let information = DMatrix::from_fn(8, 8, |i, j| {
        let at = |a: f64, b: f64| {
            let moved = centre.map_with_location(|l, _, p| {
                p + step * (a * f64::from(l == i) + b * f64::from(l == j))
            });
            log_likelihood(moved).unwrap()
        };
        (at(1.0, -1.0) + at(-1.0, 1.0) - at(1.0, 1.0) - at(-1.0, -1.0)) / (4.0 * step * step)
    });
    assert_relative_eq!(
        fit.estimates().covariance().unwrap() * information,
        DMatrix::identity(8, 8),
        epsilon = 2e-3
    );
}

#[test]
fn a_variance_alone_can_switch() {
    let y = two_regimes([0.0, 0.0], [9.0, 1.0]).simulate(600, 1).unwrap();
    let fit =
        MarkovSwitching::new(2).trend(Trend::None).switching([Switch::Variance]).fit(&y).unwrap();
    assert_eq!(fit.process().levels(), [0.0, 0.0]);
    for (name, value) in [("variance[0]", 1.0), ("variance[1]", 9.0), ("p[1->1]", 0.9)] {
        assert!(
            fit.estimates().named(name).unwrap().interval(0.999).unwrap().contains(value),
            "{fit}"
        );
    }
}

#[test]
fn impossible_moves_are_zero_and_have_a_warning() {
    let fit =
        MarkovSwitching::new(3).fit(load("m_fedfunds.csv").column("fedfunds").unwrap()).unwrap();
    let transition = fit.process().chain().transition();
    assert_eq!((transition[(0, 2)], transition[(2, 0)]), (0.0, 0.0));
    let named = |name: &str| {
        fit.warnings()
            .iter()
            .any(|w| matches!(w, Warning::OnBoundary { parameter, .. } if parameter == name))
    };
    assert!(named("p[0->2]") && named("p[2->0]") && fit.warnings().len() == 2, "{fit}");
    for estimate in fit.estimates() {
        assert_eq!(estimate.std_error().is_none(), estimate.name() == "p[2->0]", "{fit}");
    }
}

#[test]
fn a_fifty_sigma_outlier_leaves_the_likelihood_finite() {
    let process = two_regimes([0.0, 3.0], [1.0, 1.0]);
    let mut y = process.simulate(200, 1).unwrap();
    y[100] = 53.0;
    let at_truth = process.filter(&y).unwrap();
    assert!((-1700.0..-1500.0).contains(&at_truth.log_likelihood()));
    assert!(at_truth.smoothed().row_iter().all(|row| (row.sum() - 1.0).abs() < 1e-12));
    for model in [
        MarkovSwitching::new(2),
        mean_and_variance(),
        mean_and_variance().lags(2).form(Form::MeanAdjusted),
    ] {
        let fit = model.fit(&y).unwrap();
        assert!(fit.log_likelihood().is_finite() && fit.log_likelihood() > -600.0, "{fit}");
    }
    assert!(is_degenerate(MarkovSwitching::new(2).fit(&y).unwrap().warnings()));
}

#[test]
fn a_regime_that_collapses_has_a_warning() {
    // A peg: the series stands still for a while.
    for len in [12, 60] {
        let mut y = noise(200, 1);
        y[80..80 + len].fill(0.5);
        let fit = mean_and_variance().fit(&y).unwrap();
        assert!(is_degenerate(fit.warnings()) && fit.log_likelihood().is_finite(), "{fit}");
    }
    let two_values: Vec<f64> = (0..100).map(|t| f64::from(t % 7 < 3)).collect();
    assert!(matches!(MarkovSwitching::new(2).fit(&two_values), Err(Error::Degenerate { .. })));
}

#[test]
fn a_truly_quiet_regime_is_found_and_the_rule_can_be_relaxed() {
    let truth = two_regimes([0.0, 0.0], [1.0, 1000.0]);
    let y = truth.simulate(300, 1).unwrap();
    let (fit, relaxed) = (
        mean_and_variance().fit(&y).unwrap(),
        mean_and_variance().min_variance_ratio(1e-5).fit(&y).unwrap(),
    );
    assert!(fit.log_likelihood() > truth.filter(&y).unwrap().log_likelihood());
    assert_relative_eq!(fit.log_likelihood(), relaxed.log_likelihood(), epsilon = 1e-6);
    assert!(is_degenerate(fit.warnings()) && relaxed.warnings().is_empty());
}

#[test]
fn appending_equals_filtering_the_whole_and_fails_cleanly() {
    let y = two_regimes([0.0, 3.0], [1.0, 1.0]).simulate(150, 1).unwrap();
    let mut fit = MarkovSwitching::new(2).lags(1).form(Form::MeanAdjusted).fit(&y[..120]).unwrap();
    let before = fit.clone();
    assert!(fit.append(&[1.0, f64::NAN]).is_err() && fit.append_with(&[1.0], &[2.0][..]).is_err());
    assert_eq!(fit, before);
    fit.append(&y[120..]).unwrap();
    assert_eq!(*fit, before.process().filter(&y).unwrap());
    assert_eq!((fit.estimates(), fit.nobs()), (before.estimates(), 149));
}

#[test]
fn a_resumed_filter_goes_on_as_the_original() {
    for form in [Form::Intercept, Form::MeanAdjusted] {
        let (process, x) = (general(form), noise(43, 1));
        let y = process.simulate_with(&x[..40], 2).unwrap();
        let mut filter = process.filter_with(&y[..30], &x[..30]).unwrap();
        let (mut resumed, before) = (filter.state().resume(), filter.log_likelihood());
        assert!(resumed.smoothed().is_empty() && resumed.to_string().contains("regime 2"));
        assert_eq!(resumed.regime_forecast(2), filter.regime_forecast(2));
        for t in 30..40 {
            assert_eq!(filter.smoothed().nrows(), t - 2);
            filter.append_with(&y[t..=t], &x[t..=t]).unwrap();
            resumed.append_with(&y[t..=t], &x[t..=t]).unwrap();
        }
        assert!(resumed.append_with(&[0.0, 1e200], &x[..2]).is_err());
        assert_eq!(resumed.state(), filter.state());
        assert_eq!(resumed.forecast_with(3, &x[40..]), filter.forecast_with(3, &x[40..]));
        assert_eq!(resumed.smoothed(), &filter.smoothed().rows(28, 10));
        assert_relative_eq!(
            resumed.log_likelihood(),
            filter.log_likelihood() - before,
            epsilon = 1e-12
        );
        assert_relative_eq!(
            filter.current_probabilities()[1],
            filter.filtered()[(37, 1)],
            epsilon = 1e-14
        );
    }
}

#[test]
fn a_standardized_residual_is_the_error_of_the_forecast_over_its_standard_error() {
    let (process, x) = (general(Form::MeanAdjusted), noise(20, 1));
    let y = process.simulate_with(&x, 2).unwrap();
    let next = process.filter_with(&y[..19], &x[..19]).unwrap().forecast_with(1, &x[19..]).unwrap();
    assert_relative_eq!(
        process.filter_with(&y, &x).unwrap().standardized_residuals()[17],
        (y[19] - next.mean()[0]) / next.std_errors()[0],
        epsilon = 1e-12
    );
}

#[test]
fn warnings_reach_the_forecasts_of_a_resumed_filter() {
    let fit =
        MarkovSwitching::new(3).fit(load("m_fedfunds.csv").column("fedfunds").unwrap()).unwrap();
    assert!(!fit.warnings().is_empty());
    assert_eq!(fit.state().resume().forecast(1).unwrap().warnings(), fit.warnings());
}

#[test]
fn progress_is_in_order_and_ends_at_the_total() {
    let (sender, calls) = std::sync::mpsc::channel();
    let sampler = Gibbs::new(MarkovSwitching::new(2)).draws(50).burn_in(9).chains(5);
    let sampler = sampler.progress(move |done, total| sender.send((done, total)).unwrap());
    sampler.fit(&noise(40, 1), 1).unwrap();
    assert!(calls.try_iter().eq((1..=300).map(|done| (done, 300))));
}

#[test]
fn options_that_cannot_be_honoured_are_errors() {
    let (y, x) = (noise(100, 1), noise(100, 2));
    let base = || MarkovSwitching::new(2);
    let refused = [
        MarkovSwitching::new(1),
        base().switching([]),
        base().switching([Switch::Ar]),
        base().switching([Switch::Regressors]),
        base().regressors(&x).switching([Switch::Regressor("absent".into())]),
        base().regressors(&x[1..]),
        base().trend(Trend::None),
        base().trend(Trend::Linear),
        base().lags(12).form(Form::MeanAdjusted),
        base().starts(0),
    ];
    for model in refused {
        assert!(model.fit(&y).is_err(), "{model:?}");
    }
    assert!(Gibbs::new(base().lags(1).form(Form::MeanAdjusted)).fit(&y, 1).is_err());

    let doubled: Vec<f64> = x.iter().map(|x| 2.0 * x).collect();
    let twice = Variables::from_columns([("a", &x), ("b", &doubled)]).unwrap();
    assert!(
        matches!(base().regressors(twice).fit(&y), Err(Error::Collinear { columns, .. }) if columns == ["a", "b"])
    );
    let fit = base().regressors(Variables::from_columns([("a", &x)]).unwrap()).fit(&y).unwrap();
    assert!(fit.forecast(1).is_err() && fit.forecast_with(1, &[0.5][..]).is_ok());
    assert!(fit.forecast_with(1, Variables::from_columns([("b", [0.5])]).unwrap()).is_err());

    let cycle: Vec<f64> = (0..100).map(|t| 1e7 + (0.5 * f64::from(t)).sin()).collect();
    for form in [Form::Intercept, Form::MeanAdjusted] {
        assert!(matches!(base().lags(2).form(form).fit(&cycle), Err(Error::Degenerate { .. })));
    }
}

#[test]
fn the_posterior_agrees_with_maximum_likelihood_on_a_long_series() {
    let truth = two_regimes([0.0, 3.0], [1.0, 3.0]).with_ar(Form::Intercept, &[[0.3]; 2]).unwrap();
    let (y, model) = (truth.simulate(2500, 1).unwrap(), mean_and_variance().lags(1).starts(8));
    let fit = model.fit(&y).unwrap();
    let posterior = Gibbs::new(model).draws(500).burn_in(50).fit(&y, 2).unwrap();
    for (estimate, marginal) in fit.estimates().iter().zip(posterior.parameters()) {
        let std_error = estimate.std_error().unwrap();
        assert_eq!(estimate.name(), marginal.name());
        assert!((marginal.mean() - estimate.value()).abs() < 0.3 * std_error, "{fit}\n{posterior}");
        assert!((marginal.std_dev() / std_error - 1.0).abs() < 0.15, "{fit}\n{posterior}");
        assert!(marginal.r_hat() < 1.05, "{posterior}");
    }
    assert!((posterior.smoothed() - fit.smoothed()).amax() < 0.08);
}

#[test]
fn the_posterior_of_a_short_series_matches_quadrature() {
    // The regimes are so far apart that the path is known: 9 stays and a move, then 5 stays.
    let y: Vec<f64> =
        noise(16, 1).iter().enumerate().map(|(t, e)| e + if t < 10 { 0.0 } else { 40.0 }).collect();
    let sampler =
        Gibbs::new(MarkovSwitching::new(2)).prior(Prior::new().stay_weight(2.0)).draws(6000);
    let posterior = sampler.fit(&y, 1).unwrap();
    let (mut total, mut means) = (0.0, [0.0; 2]);
    for cell in 0..250_000 {
        let [p, q] = [cell / 500, cell % 500].map(|i| (f64::from(i) + 0.5) / 500.0);
        let weight = p.powi(10) * (1.0 - p) * q.powi(6) * (1.0 - q) / (2.0 - p - q);
        total += weight;
        means = [means[0] + weight * p, means[1] + weight * q];
    }
    // Without the stationary start the means would be 0.846 and 0.875.
    for (name, mean) in ["p[0->0]", "p[1->1]"].into_iter().zip(means) {
        assert_relative_eq!(posterior.named(name).unwrap().mean(), mean / total, epsilon = 0.004);
    }
}

#[test]
fn too_few_draws_have_a_warning_and_seeds_matter() {
    let y = two_regimes([0.0, 1.5], [1.0, 1.0]).simulate(100, 1).unwrap();
    let [first, again, other] =
        [1, 1, 2].map(|seed| Gibbs::new(MarkovSwitching::new(2)).draws(30).fit(&y, seed).unwrap());
    assert!(matches!(first.warnings(), [Warning::Unreliable { .. }, ..]));
    assert!(first == again && first.parameters()[0].draws() != other.parameters()[0].draws());
}
