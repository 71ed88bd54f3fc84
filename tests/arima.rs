//! ARMA processes, autoregressions and ARIMA, against slow and obvious implementations.

mod support;

use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lagwise::arima::{
    Ar, ArEstimator, Arima, ArimaEstimator, ArimaProcess, ArmaProcess, AutoArima, Search,
};
use lagwise::nalgebra::{DMatrix, DVector};
use lagwise::regression::Ols;
use lagwise::{Error, Result, Variables, Warning};
use support::{ar1, load, noise, walk};

fn airline(ma: f64, seasonal_ma: f64) -> Result<ArimaProcess> {
    ArimaProcess::new(&[], 1, &[ma])?.with_seasonal(&[], 1, &[seasonal_ma], 12)
}

#[test]
fn textbook_processes() -> Result<()> {
    let moving = ArmaProcess::new(&[], &[0.6, -0.3])?;
    assert_relative_eq!(
        &moving.autocovariances(3)?[..],
        &[1.45, 0.42, -0.3, 0.0][..],
        epsilon = 1e-14
    );
    assert_abs_diff_eq!(
        &moving.autocorrelations(2)?[..],
        &[1.0, 0.290, -0.207][..],
        epsilon = 5e-4
    );
    assert_abs_diff_eq!(
        ArmaProcess::new(&[0.2, -0.4], &[])?.autocovariances(0)?[0],
        1.215,
        epsilon = 5e-4
    );

    let expected = [1.0, 0.9, 0.61, 0.369];
    let process = ArmaProcess::new(&[0.9, -0.2], &[])?;
    assert_relative_eq!(&process.psi_weights(3)?[..], &expected[..], epsilon = 1e-14);
    assert_relative_eq!(
        &ArmaProcess::new(&[], &[-0.9, 0.2])?.pi_weights(3)?[..],
        &expected[..],
        epsilon = 1e-14
    );
    let roots: Vec<f64> = process.ar_roots()?.iter().map(|root| root.re).collect();
    assert_relative_eq!(&roots[..], &[2.0, 2.5][..], epsilon = 1e-12);
    assert_abs_diff_eq!(
        &ArmaProcess::new(&[0.2, 0.5], &[])?.partial_autocorrelations(3)?[..],
        &[1.0, 0.4, 0.5, 0.0][..],
        epsilon = 1e-14
    );

    for ar in [[0.2, 0.9], [0.6, 0.4]] {
        let process = ArmaProcess::new(&ar, &[-1.0])?;
        assert!(!process.is_stationary() && !process.is_invertible());
        assert!(matches!(process.autocorrelations(2), Err(Error::NotStationary { .. })));
        assert!(matches!(process.simulate(5, 1), Err(Error::NotStationary { .. })));
    }
    let seasonal = ArimaProcess::new(&[], 0, &[])?.with_seasonal(&[0.5], 0, &[-1.0], 12)?.arma();
    assert_eq!((seasonal.ar_roots()?.len(), seasonal.ma_roots()?.len()), (12, 12));
    Ok(())
}

#[test]
fn the_spectrum_transforms_to_the_autocovariances() -> Result<()> {
    let process = ArmaProcess::new(&[1.2, -0.5], &[0.4, 0.0, -1.5])?.with_variance(2.5)?;
    for (lag, expected) in process.autocovariances(6)?.into_iter().enumerate() {
        let mut integral = 0.0;
        for frequency in (0..256).map(|j| TAU * f64::from(j) / 256.0 - PI) {
            integral +=
                process.spectral_density(frequency)? * (lag as f64 * frequency).cos() * TAU / 256.0;
        }
        assert_relative_eq!(integral, expected, epsilon = 1e-10);
    }
    Ok(())
}

#[test]
fn simulated_paths_are_stationary_from_the_first_value() -> Result<()> {
    let process = ArmaProcess::new(&[1.5, -0.6], &[0.8])?.with_mean(3.0)?.with_variance(2.0)?;
    let paths: Vec<Vec<f64>> =
        (0..20_000).map(|seed| process.simulate(3, seed)).collect::<Result<_>>()?;
    let expected = process.autocovariances(2)?;
    for (s, t) in [(0, 0), (0, 1), (0, 2), (1, 2), (2, 2)] {
        let covariance = paths.iter().map(|y| (y[s] - 3.0) * (y[t] - 3.0)).sum::<f64>() / 20_000.0;
        assert_relative_eq!(covariance, expected[t - s], max_relative = 0.04);
    }
    Ok(())
}

/// The log-likelihood, the forecasts and their standard errors, from the joint normal distribution of
/// all values after the first d + sD.
fn dense(process: &ArimaProcess, y: &[f64], horizon: usize) -> Result<(f64, Vec<f64>, Vec<f64>)> {
    let order = process.order();
    let mut lags = vec![1; order.differences()];
    lags.extend(vec![order.period(); order.seasonal_differences()]);
    let (lost, total) = (lags.iter().sum::<usize>(), y.len() + horizon);
    let n = total - lost;
    let mut differences = DMatrix::<f64>::identity(total, total);
    for lag in lags {
        let rows = differences.nrows() - lag;
        differences = differences.rows(lag, rows) - differences.rows(0, rows);
    }
    let sums = differences.columns(lost, n).into_owned().try_inverse().expect("a unit triangle");
    let given = differences.columns(0, lost) * DVector::from_column_slice(&y[..lost]);
    let mean = &sums * (DVector::repeat(n, process.mean()) - given);
    let psi = process.arma().psi_weights(3000)?;
    let gamma: Vec<f64> =
        (0..n).map(|lag| psi.iter().zip(&psi[lag..]).map(|(a, b)| a * b).sum()).collect();
    let covariance = &sums
        * DMatrix::from_fn(n, n, |i, j| process.variance() * gamma[i.abs_diff(j)])
        * sums.transpose();

    let seen: Vec<usize> = (0..n - horizon).filter(|t| !y[lost + t].is_nan()).collect();
    let factor =
        covariance.select_rows(&seen).select_columns(&seen).cholesky().expect("a covariance");
    let surprise = DVector::from_iterator(seen.len(), seen.iter().map(|&t| y[lost + t] - mean[t]));
    let weights = factor.solve(&surprise);
    let deviance = seen.len() as f64 * TAU.ln() + factor.ln_determinant() + surprise.dot(&weights);
    let (means, std_errors) = (n - horizon..n)
        .map(|t| {
            let cross = covariance.column(t).select_rows(&seen);
            (
                mean[t] + cross.dot(&weights),
                (covariance[(t, t)] - cross.dot(&factor.solve(&cross))).sqrt(),
            )
        })
        .unzip();
    Ok((-0.5 * deviance, means, std_errors))
}

fn assorted() -> Result<Vec<ArimaProcess>> {
    Ok(vec![
        ArimaProcess::new(&[0.5, -0.3, 0.2], 0, &[])?.with_mean(2.0)?,
        ArimaProcess::new(&[0.9], 0, &[-0.2, 0.1])?.with_variance(3.0)?,
        ArimaProcess::new(&[], 1, &[-1.0])?.with_mean(0.3)?,
        ArimaProcess::new(&[0.4], 2, &[2.5, 0.5])?,
        ArimaProcess::new(&[0.6], 0, &[0.3])?.with_seasonal(&[0.4, 0.2], 0, &[], 4)?,
        ArimaProcess::new(&[-0.3], 1, &[0.4])?
            .with_seasonal(&[0.3], 1, &[-0.9], 4)?
            .with_mean(0.1)?,
    ])
}

#[test]
fn the_filter_equals_the_joint_normal_distribution() -> Result<()> {
    for process in assorted()? {
        for (n, gaps) in [(6, &[][..]), (9, &[7]), (70, &[]), (70, &[5, 20, 21, 22, 23, 24, 69])] {
            let mut y = process.simulate(n, 1)?;
            gaps.iter().for_each(|&t| y[t] = f64::NAN);
            let filter = process.filter(&y)?;
            let forecast = filter.forecast(15)?;
            let (log_likelihood, means, std_errors) = dense(&process, &y, 15)?;
            assert_relative_eq!(filter.log_likelihood(), log_likelihood, max_relative = 1e-8);
            assert_relative_eq!(forecast.mean(), &means[..], epsilon = 1e-7, max_relative = 1e-7);
            assert_relative_eq!(forecast.std_errors(), &std_errors[..], max_relative = 1e-6);
        }
    }
    Ok(())
}

#[test]
fn appending_equals_filtering_the_whole_series() -> Result<()> {
    for process in assorted()? {
        let (process, x) = (process.with_coefficients(&[2.0])?, noise(400, 2));
        let mut y = process.simulate_with(&x, 3)?;
        y[390] = f64::NAN;
        let mut filter = process.filter_with(&y[..7], &x[..7])?;
        let before = filter.clone();
        assert!(filter.append(&y[7..8]).is_err());
        assert!(filter.append_with(&[1.0, f64::INFINITY], &x[..2]).is_err());
        assert_eq!(filter, before);

        for range in [7..8, 8..8, 8..380, 380..385, 385..395, 395..400] {
            let end = range.end;
            filter.append_with(&y[range.clone()], &x[range])?;
            let whole = process.filter_with(&y[..end], &x[..end])?;
            assert_eq!(
                (filter.nobs(), filter.residuals().len()),
                (whole.nobs(), whole.residuals().len())
            );
            assert_relative_eq!(
                filter.log_likelihood(),
                whole.log_likelihood(),
                max_relative = 1e-9
            );
            assert_relative_eq!(filter.fitted(), whole.fitted(), epsilon = 1e-7);
            let (ours, theirs) =
                (filter.forecast_with(3, &x[..3])?, whole.forecast_with(3, &x[..3])?);
            assert_relative_eq!(ours.mean(), theirs.mean(), epsilon = 1e-7);
            assert_relative_eq!(ours.std_errors(), theirs.std_errors(), epsilon = 1e-9);
        }
    }
    Ok(())
}

#[test]
fn missing_values_at_the_ends_change_no_estimate() -> Result<()> {
    let y = airline(-0.4, -0.6)?.simulate(100, 4)?;
    let padded = [&[f64::NAN; 5], &y[..], &[f64::NAN; 2]].concat();
    let model = Arima::new(0, 1, 1).seasonal(0, 1, 1, 12).constant(true);
    let (plain, fit) = (model.fit(&y)?, model.fit(&padded)?);
    assert_eq!(fit.nobs(), plain.nobs());
    assert_relative_eq!(fit.log_likelihood(), plain.log_likelihood(), epsilon = 1e-7);
    assert_relative_eq!(
        fit.estimates().covariance().unwrap(),
        plain.estimates().covariance().unwrap(),
        epsilon = 1e-5
    );
    assert_relative_eq!(fit.forecast(1)?.mean()[0], plain.forecast(3)?.mean()[2], epsilon = 1e-3);

    let no_march: Vec<f64> = (0..100).map(|t| if t % 12 == 2 { f64::NAN } else { y[t] }).collect();
    assert!(model.fit(&no_march).unwrap_err().to_string().contains("every season"));
    Ok(())
}

#[test]
fn the_covariance_inverts_the_hessian_of_the_whole_likelihood() -> Result<()> {
    let x = walk(150, 5);
    let at = |v: &[f64]| {
        ArimaProcess::new(&v[..2], 1, &v[2..3])?
            .with_mean(v[3])?
            .with_coefficients(&v[4..5])?
            .with_variance(v[5])
    };
    for gap in [None, Some(40)] {
        let mut y = at(&[0.9, -0.5, 0.5, 0.3, 2.0, 1.0])?.simulate_with(&x, 6)?;
        gap.into_iter().for_each(|t| y[t] = f64::NAN);
        let fit = Arima::new(2, 1, 1).constant(true).regressors(&x).fit(&y)?;
        let mut optimum = fit.estimates().values();
        optimum.push(fit.variance());
        let moved = |i: usize, by_i: f64, j: usize, by_j: f64| {
            let mut values = optimum.clone();
            values[i] += by_i;
            values[j] += by_j;
            at(&values).unwrap().filter_with(&y, &x).unwrap().log_likelihood()
        };
        let h = 1e-4;
        let information = DMatrix::from_fn(6, 6, |i, j| {
            (moved(i, h, j, -h) + moved(i, -h, j, h) - moved(i, h, j, h) - moved(i, -h, j, -h))
                / (4.0 * h * h)
        });
        let expected = information.try_inverse().unwrap().view((0, 0), (5, 5)).into_owned();
        assert_relative_eq!(fit.estimates().covariance().unwrap(), &expected, epsilon = 1e-5);
        assert!(
            (0..6).all(|i| moved(i, h, i, 0.0).max(moved(i, -h, i, 0.0)) < fit.log_likelihood())
        );
    }
    Ok(())
}

#[test]
fn conditional_estimates_minimise_the_plain_recursion() -> Result<()> {
    let y = ArmaProcess::new(&[0.6], &[0.4])?.with_mean(5.0)?.simulate(300, 7)?;
    let errors = |v: &[f64]| -> Vec<f64> {
        let step = |last: &mut f64, pair: &[f64]| {
            *last = pair[1] - v[2] - v[0] * (pair[0] - v[2]) - v[1] * *last;
            Some(*last)
        };
        y.windows(2).scan(0.0, step).collect()
    };
    let model = Arima::new(1, 0, 1).estimator(ArimaEstimator::ConditionalSumOfSquares);
    let mut fit = model.fit(&y)?;
    assert_relative_eq!(fit.residuals(), &errors(&fit.estimates().values())[..], epsilon = 1e-10);
    for (i, step) in (0..3).flat_map(|i| [(i, 1e-4), (i, -1e-4)]) {
        let mut values = fit.estimates().values();
        values[i] += step;
        assert!(errors(&values).iter().map(|e| e * e).sum::<f64>() > fit.sum_of_squares());
    }
    assert!(matches!(fit.append(&[f64::NAN]), Err(Error::NonFinite { .. })));
    Ok(())
}

#[test]
fn a_least_squares_autoregression_is_the_regression_on_its_lags() -> Result<()> {
    let y: Vec<f64> = ar1(0.7, 120, 8).iter().map(|y| y + 50.0).collect();
    let fit = Ar::new().lags(2).fit(&y)?;
    let lags = Variables::from_columns([("ar1", &y[1..119]), ("ar2", &y[..118])])?;
    let plain = Ols::new().regressors(lags).fit(&y[2..])?;
    assert_relative_eq!(
        &fit.estimates().values()[..],
        &plain.estimates().values()[..],
        epsilon = 1e-9
    );
    assert_relative_eq!(
        fit.estimates().covariance().unwrap(),
        plain.estimates().covariance().unwrap(),
        epsilon = 1e-8
    );
    assert_relative_eq!(fit.residuals(), plain.residuals(), epsilon = 1e-9);
    assert_relative_eq!(fit.log_likelihood(), plain.log_likelihood(), epsilon = 1e-9);

    let explosive = Ar::new().lags(1).fit(&ar1(1.05, 150, 9))?;
    assert!(matches!(explosive.warnings(), [Warning::NotStationary { .. }]));
    assert_eq!(explosive.mean(), None);
    assert_relative_eq!(
        explosive.forecast(2)?.std_errors()[1].powi(2),
        explosive.variance() * (1.0 + explosive.ar()[0].powi(2)),
        max_relative = 1e-12
    );
    Ok(())
}

#[test]
fn the_yule_walker_covariance_inverts_the_sample_autocovariances() -> Result<()> {
    let y = ar1(0.7, 200, 10);
    let fit = Ar::new().lags(4).estimator(ArEstimator::YuleWalker).fit(&y)?;
    let c = lagwise::describe::autocovariances(&y, 3)?;
    let expected = DMatrix::from_fn(4, 4, |i, j| c[i.abs_diff(j)]).try_inverse().unwrap()
        * fit.variance()
        / 200.0;
    assert_relative_eq!(
        fit.estimates().covariance().unwrap().view((0, 0), (4, 4)).into_owned(),
        expected,
        epsilon = 1e-12
    );
    Ok(())
}

#[test]
fn the_mean_and_the_intercept_have_their_own_names() -> Result<()> {
    let y = ArmaProcess::new(&[0.5], &[])?.with_mean(10.0)?.simulate(20_000, 11)?;
    let (exact, plain) = (Arima::new(1, 0, 0).fit(&y)?, Ar::new().lags(1).fit(&y)?);
    for mean in [exact.mean(), exact.estimates().named("mean")?.value(), plain.mean().unwrap()] {
        assert_abs_diff_eq!(mean, 10.0, epsilon = 0.05);
    }
    for intercept in
        [exact.intercept(), plain.intercept(), plain.estimates().named("intercept")?.value()]
    {
        assert_abs_diff_eq!(intercept, 5.0, epsilon = 0.2);
    }
    Ok(())
}

#[test]
fn fits_near_the_unit_circle_are_stationary_and_beat_the_truth() -> Result<()> {
    let truth = ArmaProcess::new(&[1.79, -0.89], &[])?;
    for seed in 0..200 {
        let y = truth.simulate(300, seed)?;
        let fit = Arima::new(2, 0, 0).fit(&y)?;
        assert!(fit.process().arma().is_stationary() && fit.warnings().is_empty(), "seed {seed}");
        assert!(fit.log_likelihood() >= truth.filter(&y)?.log_likelihood(), "seed {seed}");
    }
    Ok(())
}

#[test]
fn no_point_of_a_grid_beats_the_fit_where_factors_cancel() -> Result<()> {
    let grid = || (-9..=9).map(|i| f64::from(i) / 9.5);
    for seed in 0..15 {
        let y = noise(80, seed);
        let fit = Arima::new(1, 0, 1).constant(false).fit(&y)?;
        for (ar, ma) in grid().flat_map(|ar| grid().map(move |ma| (ar, ma))) {
            let rival =
                ArmaProcess::new(&[ar], &[ma])?.with_variance(fit.variance())?.filter(&y)?;
            assert!(
                rival.log_likelihood() < fit.log_likelihood() + 1e-6,
                "seed {seed}: {ar}, {ma}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_daily_period_fits() -> Result<()> {
    let truth = ArimaProcess::new(&[0.6], 1, &[0.3])?.with_seasonal(&[], 1, &[], 365)?;
    let y = truth.simulate(800, 12)?;
    let fit = Arima::new(1, 1, 1).seasonal(0, 1, 0, 365).fit(&y)?;
    assert_eq!(fit.nobs(), 434);
    assert!(fit.log_likelihood() >= truth.filter(&y)?.log_likelihood());
    assert_eq!(fit.forecast(730)?.horizon(), 730);
    Ok(())
}

#[test]
fn doubtful_fits_carry_warnings() -> Result<()> {
    let overdifferenced = Arima::new(0, 1, 1).constant(true).fit(&noise(200, 13))?;
    assert!(matches!(overdifferenced.warnings(), [Warning::OnBoundary { .. }]));
    assert_abs_diff_eq!(overdifferenced.ma()[0], -1.0, epsilon = 1e-4);
    assert_eq!(overdifferenced.estimates()[0].std_error(), None);
    assert!(overdifferenced.to_string().contains("Warning: a root of the MA polynomial"));

    let warned =
        |seed: &u64| !Arima::new(1, 0, 1).fit(&noise(200, *seed)).unwrap().warnings().is_empty();
    assert!((0..40).filter(warned).count() >= 24);
    Ok(())
}

#[test]
fn exact_series_and_dependent_regressors_are_refused() -> Result<()> {
    let line: Vec<f64> = (0..100).map(|t| 1e7 + 0.1 * f64::from(t)).collect();
    let cycle: Vec<f64> = (0..100).map(|t| 1e7 + (0.5 * f64::from(t)).sin()).collect();
    let (x, y) = (walk(100, 14), noise(100, 15));
    let perfect: Vec<f64> = x.iter().map(|x| 3.0 * x + 1.0).collect();
    for error in [
        Arima::new(0, 1, 1).fit(&line).unwrap_err(),
        Arima::new(1, 0, 0).fit(&line).unwrap_err(),
        Arima::new(2, 0, 1).fit(&cycle).unwrap_err(),
        Arima::new(1, 0, 0).regressors(&x).fit(&perfect).unwrap_err(),
        Ar::new().fit(&line).unwrap_err(),
        Ar::new().estimator(ArEstimator::YuleWalker).lags(2).fit(&cycle).unwrap_err(),
        Ar::new().estimator(ArEstimator::Burg).fit(&cycle).unwrap_err(),
    ] {
        assert!(matches!(error, Error::Degenerate { .. }), "{error}");
    }

    let named = |model: Arima, columns: [(&str, &Vec<f64>); 2]| match model
        .regressors(Variables::from_columns(columns).unwrap())
        .fit(&y)
    {
        Err(Error::Collinear { columns, .. }) => columns,
        other => panic!("{other:?}"),
    };
    let twice = x.iter().map(|x| 2.0 * x).collect();
    assert_eq!(named(Arima::new(1, 0, 0), [("a", &x), ("b", &twice)]), ["a", "b"]);
    assert_eq!(
        named(Arima::new(1, 1, 0).constant(true), [("a", &x), ("time", &line)]),
        ["drift", "time"]
    );
    assert_eq!(named(Arima::new(1, 2, 0), [("a", &x), ("time", &line)]), ["time"]);
    Ok(())
}

#[test]
fn the_search_continues_degenerate_series() -> Result<()> {
    let count: Vec<f64> = (1..=100).map(f64::from).collect();
    let seasons: Vec<f64> = (0..100).map(|t| [1.0, 5.0, 2.0, 0.0][t % 4]).collect();
    let spike: Vec<f64> = (0..100).map(|t| f64::from(t == 60)).collect();
    for (y, expected) in [
        (vec![7.0; 100], Some([7.0, 7.0])),
        (vec![0.0; 100], Some([0.0, 0.0])),
        (count, Some([101.0, 102.0])),
        (seasons, Some([1.0, 5.0])),
        (spike, None),
    ] {
        let fit = AutoArima::new().period(4).fit(&y)?;
        assert!(matches!(fit.warnings(), [.., Warning::Degenerate { .. }]), "{fit}");
        let forecast = fit.forecast(2)?;
        match expected {
            Some(expected) => assert_eq!(forecast.mean(), expected),
            None => assert!(forecast.mean().iter().all(|mean| mean.abs() < 0.1)),
        }
        assert!(fit.log_likelihood().is_finite());
    }
    Ok(())
}

#[test]
fn the_search_says_what_a_short_series_made_it_skip() -> Result<()> {
    let data = load("u_airline.csv");
    for (n, period) in
        [(10, 1), (10, 12), (22, 12), (23, 12), (24, 12), (25, 12), (26, 12), (27, 12)]
    {
        let fit = AutoArima::new().period(period).fit(&data.column("log_passengers")?[..n])?;
        assert!(
            fit.forecast(12)?
                .interval(0.95)?
                .iter()
                .all(|band| band.lower.is_finite() && band.lower < band.upper)
        );
        assert!(fit.warnings().iter().any(|warning| matches!(warning, Warning::Skipped { .. })));
        assert!(fit.candidates().iter().all(|c| c.criterion().is_some() != c.dropped().is_some()));
        let smallest =
            fit.candidates().iter().filter_map(|c| c.criterion()).fold(f64::INFINITY, f64::min);
        assert_relative_eq!(smallest, fit.criteria().aicc(), epsilon = 1e-8);
    }
    Ok(())
}

#[test]
fn the_search_finds_the_airline_model_also_with_gaps_and_a_regressor() -> Result<()> {
    let data = load("u_airline.csv");
    let mut y = data.column("log_passengers")?.to_vec();
    let fit = AutoArima::new().period(12).fit(&y)?;
    assert_eq!(fit.order().to_string(), "ARIMA(0,1,1)(0,1,1)[12]");
    assert_eq!(Arima::from(fit.order()).fit(&y)?, *fit);
    assert_eq!(
        fit.tests().iter().map(|test| test.rejects(0.05)).collect::<Vec<_>>(),
        [true, true, false]
    );

    let x = noise(y.len(), 16);
    y.iter_mut().zip(&x).for_each(|(y, x)| *y += 0.5 * x);
    y[50] = f64::NAN;
    let search =
        AutoArima::new().period(12).max_ar(1).max_ma(1).max_seasonal_ar(0).max_seasonal_ma(1);
    let with_gap = search.regressors(&x).search(Search::Full).fit(&y)?;
    assert_eq!((with_gap.order(), with_gap.candidates().len()), (fit.order(), 8));
    assert_abs_diff_eq!(with_gap.coefficients()[0], 0.5, epsilon = 0.01);
    Ok(())
}

#[test]
fn the_search_keeps_a_regressor_that_a_difference_would_remove() -> Result<()> {
    let january: Vec<f64> = (0..240).map(|t| f64::from(t % 12 == 0)).collect();
    let y = airline(-0.3, 0.0)?.simulate(240, 17)?;
    let fit = AutoArima::new().period(12).max_ar(1).max_ma(1).regressors(&january).fit(&y)?;
    assert_eq!(fit.order().seasonal_differences(), 0);
    assert!(fit.to_string().contains("skipped: a seasonal difference"));
    Ok(())
}

#[test]
fn the_tests_choose_the_true_differences() -> Result<()> {
    let search =
        AutoArima::new().period(12).max_ar(0).max_ma(0).max_seasonal_ar(0).max_seasonal_ma(0);
    for process in [
        ArimaProcess::new(&[], 0, &[0.3])?,
        ArimaProcess::new(&[0.3], 1, &[])?,
        airline(-0.3, -0.3)?,
    ] {
        let differences =
            |order: lagwise::arima::ArimaOrder| (order.differences(), order.seasonal_differences());
        let mut right = 0;
        for seed in 0..100 {
            let fit = search.fit(&process.simulate(300, seed)?)?;
            right += usize::from(differences(fit.order()) == differences(process.order()));
        }
        assert!(right >= 80, "{}: {right} of 100", process.order());
    }
    Ok(())
}

#[test]
fn the_search_forecasts_the_mean_of_a_few_positive_values() -> Result<()> {
    let sales = [52_000.0, 55_000.0, 91_000.0, 86_000.0];
    for (y, mean) in [(&sales[..], 71_000.0), (&sales[..3], 66_000.0), (&[-1.0, 5.0, 2.0], 2.0)] {
        let fit = AutoArima::new().fit(y)?;
        assert_relative_eq!(fit.forecast(2)?.mean(), &[mean; 2][..], max_relative = 1e-9);
        assert!(fit.warnings().iter().any(|warning| matches!(warning, Warning::Skipped { .. })));
    }
    assert!(AutoArima::new().fit(&sales[..2]).is_err());
    Ok(())
}

#[test]
fn a_price_is_differenced_once_and_a_wandering_slope_twice() -> Result<()> {
    let search = AutoArima::new().max_ar(0).max_ma(0);
    let returns = ArimaProcess::new(&[], 1, &[])?.with_mean(1e-3)?.with_variance(6e-5)?;
    let (mut once, mut twice) = (0, 0);
    for seed in 0..20 {
        let price: Vec<f64> = returns.simulate(1500, seed)?.iter().map(|x| x.exp()).collect();
        once += usize::from(search.fit(&price)?.order().differences() == 1);
        let smooth = ArimaProcess::new(&[], 2, &[-0.5])?.simulate(300, seed)?;
        let positive: Vec<f64> = smooth.iter().map(|x| x + 1e4).collect();
        twice += usize::from(search.fit(&positive)?.order().differences() == 2);
    }
    assert!(once >= 17 && twice >= 18, "{once} and {twice} of 20");
    Ok(())
}

#[test]
fn thousands_of_gaps_and_gaps_at_a_daily_period_fit() -> Result<()> {
    let mut y = ArimaProcess::new(&[0.6], 1, &[-0.97])?.simulate(7000, 1)?;
    y.iter_mut().enumerate().filter(|(t, _)| t % 7 >= 5).for_each(|(_, y)| *y = f64::NAN);
    let fit = Arima::new(1, 1, 1).fit(&y)?;
    assert!(fit.warnings().is_empty(), "{fit}");
    assert!(fit.estimates().named("ar1")?.interval(0.99)?.contains(0.6));

    let daily = ArimaProcess::new(&[0.5], 1, &[0.3])?.with_seasonal(&[], 1, &[], 365)?;
    let mut y = daily.simulate(1200, 2)?;
    [3, 4, 364, 500, 865, 1198].into_iter().for_each(|t| y[t] = f64::NAN);
    let fit = Arima::from(daily.order()).fit(&y)?;
    assert_eq!(fit.nobs(), 1200 - 366 - 6);
    assert!(fit.log_likelihood() >= daily.filter(&y)?.log_likelihood());
    Ok(())
}

/// On these paths the starts near the first maximum leave ARIMA(3,1,2) below ARIMA(2,1,2).
#[test]
fn no_fit_ends_below_a_smaller_order() -> Result<()> {
    for seed in [43, 47, 57] {
        let y = ArimaProcess::new(&[0.3], 1, &[])?.simulate(100, seed)?;
        let fit = Arima::new(3, 1, 2).fit(&y)?;
        for (p, q) in [(2, 2), (3, 1), (1, 1)] {
            let smaller = Arima::new(p, 1, q).fit(&y)?;
            assert!(fit.log_likelihood() > smaller.log_likelihood() - 1e-6, "{fit}{smaller}");
        }
    }
    Ok(())
}
