//! Vector autoregressions against worked examples, closed forms and slow direct computations.

mod support;

use std::f64::consts::TAU;
use std::sync::{Arc, Mutex};

use approx::assert_relative_eq;
use lagwise::nalgebra::{Complex, DMatrix, dmatrix};
use lagwise::regression::Ols;
use lagwise::var::{
    Bands, BreuschGodfrey, Granger, ImpulseResponse, Instantaneous, Normality, Portmanteau, Shock,
    TodaYamamoto, Var, VarProcess,
};
use lagwise::{
    Bootstrap, Criterion, Error, Lags, NullDistribution, Restriction, Trend, Variables, Warning,
};
use support::{load, noise, walk};

const SHOCKS: [Shock; 4] =
    [Shock::Plain, Shock::Orthogonal, Shock::UnitOrthogonal, Shock::Generalized];

/// A VAR(1) whose covariance has a Cholesky factor of whole numbers.
fn worked_example() -> VarProcess {
    let ar = dmatrix![0.6, 0.9, -0.7; 0.2, 0.6, 0.2; 0.3, 0.2, 0.4];
    let covariance = dmatrix![4.0, 2.0, 8.0; 2.0, 17.0, 4.0; 8.0, 4.0, 20.0];
    VarProcess::new(vec![ar], covariance).unwrap().with_intercept(&[-0.8, 0.9, 0.6]).unwrap()
}

fn stable() -> VarProcess {
    let ar = vec![dmatrix![0.5, 0.1; 0.4, 0.5], dmatrix![0.0, 0.0; 0.25, 0.0]];
    VarProcess::new(ar, dmatrix![0.09, 0.0; 0.0, 0.04]).unwrap()
}

fn side_by_side(columns: &[Vec<f64>]) -> DMatrix<f64> {
    DMatrix::from_vec(columns[0].len(), columns.len(), columns.concat())
}

/// Lags 1 … `lags` of all columns, for the rows from `lags`.
fn lagged(y: &DMatrix<f64>, lags: usize) -> DMatrix<f64> {
    let k = y.ncols();
    DMatrix::from_fn(y.nrows() - lags, k * lags, |t, j| y[(t + lags - 1 - j / k, j % k)])
}

#[test]
fn responses_and_shares_of_the_worked_example() {
    let process = worked_example();
    let responses = |shock| ImpulseResponse::new(2).shock(shock).compute(&process).unwrap();
    let (plain, cholesky, unit) =
        (responses(Shock::Plain), responses(Shock::Orthogonal), responses(Shock::UnitOrthogonal));
    assert_eq!(plain.values()[1].column(0).as_slice(), [0.6, 0.2, 0.3]);
    assert_eq!(cholesky.values()[0], dmatrix![2.0, 0.0, 0.0; 1.0, 4.0, 0.0; 4.0, 0.0, 2.0]);
    assert_eq!(unit.values()[0], dmatrix![1.0, 0.0, 0.0; 0.5, 1.0, 0.0; 2.0, 0.0, 1.0]);
    for (shock, path) in [[0.5, 0.9, 0.71], [1.0, 0.6, 0.58], [0.0, 0.2, 0.06]].iter().enumerate() {
        let found = unit.of("y2").unwrap().to(shock).unwrap().values();
        assert_relative_eq!(found[..], path[..], epsilon = 1e-12);
    }
    assert!(plain.std_errors().is_none() && plain.interval(0.95).is_err());

    let shares = process.variance_decomposition(3).unwrap().of("y2").unwrap();
    assert_relative_eq!(
        shares.matrix().rows(2, 1).into_owned(),
        dmatrix![0.186, 0.808, 0.005],
        epsilon = 5e-4
    );
}

/// The process and its autocovariances are those of Lütkepohl (2005, section 2.1.4).
#[test]
fn autocovariances_are_the_published_ones_and_transform_to_the_spectrum() {
    let autocovariances = stable().autocovariances(200).unwrap();
    assert_relative_eq!(autocovariances[0], dmatrix![0.131, 0.066; 0.066, 0.181], epsilon = 5e-4);
    assert_relative_eq!(autocovariances[1], dmatrix![0.072, 0.051; 0.104, 0.143], epsilon = 5e-4);
    assert_relative_eq!(stable().autocorrelations(0).unwrap()[0][(0, 1)], 0.43, epsilon = 5e-3);

    let mut sum = autocovariances[0].map(Complex::from);
    for (lag, gamma) in autocovariances.iter().enumerate().skip(1) {
        let term = gamma.map(|x| x * Complex::cis(-0.7 * lag as f64));
        sum += term.adjoint() + term;
    }
    assert!((sum.unscale(TAU) - stable().spectral_density(0.7).unwrap()).norm() < 1e-12);
}

#[test]
fn stability_agrees_with_the_moduli() {
    let mut seasonal = vec![DMatrix::zeros(2, 2); 12];
    for (root, expected) in
        [(0.5, true), (0.99999, true), (1.0, false), (1.00001, false), (1e9, false)]
    {
        seasonal[11] = dmatrix![root, 0.0; 1e9, 0.3];
        let process = VarProcess::new(seasonal.clone(), dmatrix![1.0, 0.0; 0.0, 1e18]).unwrap();
        assert_eq!(process.is_stable(), expected, "{root}");
        assert_relative_eq!(process.moduli().unwrap()[0].powi(12), root, max_relative = 1e-6);
        assert_eq!(matches!(process.mean(), Err(Error::NotStationary { .. })), !expected);
    }
}

#[test]
fn a_simulation_starts_from_the_stationary_distribution() {
    let draws: Vec<_> = (0..4000).map(|seed| stable().simulate(2, seed).unwrap()).collect();
    for lag in 0..2 {
        let product = |y: &Variables| y.matrix().row(lag).transpose() * y.matrix().row(0);
        let mean = draws.iter().fold(DMatrix::zeros(2, 2), |sum, y| sum + product(y)) / 4000.0;
        assert_relative_eq!(mean, stable().autocovariances(1).unwrap()[lag], epsilon = 0.012);
    }
}

#[test]
fn a_simulation_starts_on_its_deterministic_path() {
    let quiet = VarProcess::new(stable().ar().to_vec(), DMatrix::identity(2, 2) * 1e-24)
        .and_then(|process| process.with_intercept(&[1.0, -2.0])?.with_trend(&[0.1, 0.3]))
        .and_then(|process| process.with_seasonal(dmatrix![1.0, 0.0; 3.0, -1.0; 0.0, 2.0]))
        .unwrap();
    // On that path a year's change is the same from the start, with no transient.
    let y = quiet.simulate(60, 1).unwrap().matrix().clone();
    let changes = y.rows(3, 57) - y.rows(0, 57);
    assert!(changes.row_iter().all(|change| (change - changes.row(56)).amax() < 1e-9));
    assert!(quiet.filter(y).unwrap().residuals().amax() < 1e-9);
    assert!(quiet.mean().is_err());
}

#[test]
fn each_equation_is_least_squares_however_the_lags_are_conditioned() {
    let drifting =
        |seed| walk(300, seed).iter().zip(0..).map(|(y, t)| y + 40.0 * f64::from(t)).collect();
    for y in
        [side_by_side(&[noise(300, 1), noise(300, 2)]), side_by_side(&[drifting(1), drifting(2)])]
    {
        let outside = noise(300, 3);
        let fit = Var::new().lags(3).seasons(4).regressors(&outside).fit(&y).unwrap();
        let lags = lagged(&y, 3);
        let x = DMatrix::from_fn(297, 10, |t, j| match j {
            0..3 => f64::from((t + 3) % 4 == j) - 0.25,
            3 => outside[t + 3],
            _ => lags[(t, j - 4)],
        });
        for (i, ours) in fit.estimates().chunks(11).enumerate() {
            let direct = Ols::new().regressors(&x).fit(&y.column(i).as_slice()[3..]).unwrap();
            for (ours, direct) in ours.iter().zip(direct.estimates()) {
                assert_relative_eq!(ours.value(), direct.value(), max_relative = 1e-8);
                assert_relative_eq!(
                    ours.p_value().unwrap(),
                    direct.p_value().unwrap(),
                    epsilon = 1e-8
                );
            }
            assert_relative_eq!(fit.fitted().column(i).as_slice(), direct.fitted(), epsilon = 1e-8);
        }
    }
}

#[test]
fn a_fit_recovers_a_process_with_a_trend_and_seasons() {
    let effects = dmatrix![1.0, 0.0; -0.5, 0.2; -0.5, -0.2];
    let truth = stable().with_trend(&[0.001, 0.0]).unwrap().with_seasonal(effects.clone()).unwrap();
    let data = truth.simulate(5000, 1).unwrap();
    let fit = Var::new().lags(Lags::bic()).trend(Trend::Linear).seasons(3).fit(&data).unwrap();
    assert_eq!(fit.lags(), 2);
    assert_relative_eq!(fit.ar()[1], truth.ar()[1], epsilon = 0.04);
    assert_relative_eq!(fit.process().seasonal().unwrap(), &effects, epsilon = 0.04);

    // The process's covariance has the divisor T − k, which costs it a known amount of likelihood.
    let ratio = fit.residual_df() as f64 / fit.nobs() as f64;
    let gap = fit.nobs() as f64 * (ratio.ln() + 1.0 - ratio);
    let filter = fit.process().filter(&data).unwrap();
    assert_relative_eq!(filter.log_likelihood(), fit.log_likelihood() + gap, epsilon = 1e-7);
}

#[test]
fn appended_rows_move_the_forecast_on_and_leave_the_estimates() {
    let (y, x) = (load("m_west_germany.csv").matrix().clone(), side_by_side(&[noise(80, 1)]));
    let rows = |matrix: &DMatrix<f64>, first, count| matrix.rows(first, count).into_owned();
    let model = Var::new().lags(2).trend(Trend::Linear).seasons(4).regressors(rows(&x, 0, 70));
    let mut fit = model.fit(rows(&y, 0, 70)).unwrap();
    let (before, ahead) = (fit.clone(), fit.forecast_with(5, rows(&x, 70, 5)).unwrap());

    assert!(fit.append(rows(&y, 70, 2)).is_err() && fit.forecast(2).is_err());
    assert!(fit.append_with(rows(&y, 70, 2), rows(&x, 70, 3)).is_err());
    assert_eq!(fit, before);

    // Observing what was forecast leaves no residual and the later forecasts as they were.
    fit.append_with(rows(ahead.mean(), 0, 3), rows(&x, 70, 3)).unwrap();
    assert!(fit.residuals().rows(68, 3).amax() < 1e-14);
    let later = fit.forecast_with(2, rows(&x, 73, 2)).unwrap();
    assert_relative_eq!(later.mean(), &rows(ahead.mean(), 3, 2), epsilon = 1e-14);
    assert_eq!((fit.nobs(), fit.estimates()), (68, before.estimates()));
    assert_eq!(Normality::new().test(&fit), Normality::new().test(&before));
}

#[test]
fn asymptotic_errors_are_the_numerical_delta_method() {
    let fit = Var::new()
        .lags(2)
        .trend(Trend::None)
        .fit(load("m_west_germany.csv").matrix() * 100.0)
        .unwrap();
    let (sigma, pairs) = (fit.covariance(), [(0, 0), (1, 0), (2, 0), (1, 1), (2, 1), (2, 2)]);
    let mut covariance = fit.estimates().covariance().unwrap().clone().resize(24, 24, 0.0);
    for (row, &(i, j)) in pairs.iter().enumerate() {
        for (column, &(a, b)) in pairs.iter().enumerate() {
            let sum = sigma[(i, a)] * sigma[(j, b)] + sigma[(i, b)] * sigma[(j, a)];
            covariance[(18 + row, 18 + column)] = sum / fit.nobs() as f64;
        }
    }
    let moved = |parameter: usize, step: f64| {
        let (mut ar, mut sigma) = (fit.ar().to_vec(), sigma.clone());
        match parameter.checked_sub(18) {
            None => ar[parameter % 6 / 3][(parameter / 6, parameter % 3)] += step,
            Some(pair) => sigma[pairs[pair]] += step,
        }
        sigma.fill_upper_triangle_with_lower_triangle();
        VarProcess::new(ar, sigma).unwrap()
    };
    for (shock, cumulative) in SHOCKS.into_iter().flat_map(|shock| [(shock, false), (shock, true)])
    {
        let responses = ImpulseResponse::new(5).shock(shock).cumulative(cumulative);
        let flat =
            |steps: &[DMatrix<f64>]| DMatrix::from_iterator(54, 1, steps.iter().flatten().copied());
        let at =
            |parameter, step| flat(responses.compute(&moved(parameter, step)).unwrap().values());
        let mut jacobian = DMatrix::zeros(54, 24);
        (0..24)
            .for_each(|j| jacobian.set_column(j, &((at(j, 1e-5) - at(j, -1e-5)) / 2e-5).column(0)));
        let direct = (&jacobian * &covariance * jacobian.transpose()).map_diagonal(f64::sqrt);
        let ours = flat(responses.compute(&fit).unwrap().std_errors().unwrap());
        assert_relative_eq!(ours.as_slice(), direct.as_slice(), epsilon = 1e-8);
    }
}

#[test]
fn in_a_long_sample_the_bootstrap_agrees_with_the_asymptotic_bands() {
    let truth = VarProcess::new(stable().ar().to_vec(), dmatrix![1.0, 0.6; 0.6, 2.0]).unwrap();
    let fit = Var::new().lags(2).fit(truth.simulate(600, 1).unwrap()).unwrap();
    for (shock, cumulative) in SHOCKS.into_iter().zip([true, false, true, false]) {
        let responses = ImpulseResponse::new(3).shock(shock).cumulative(cumulative);
        let asymptotic = responses.compute(&fit).unwrap();
        let resampled = responses.bands(Bootstrap::new(499, 1)).compute(&fit).unwrap();
        for (ours, theirs) in
            resampled.std_errors().unwrap().iter().zip(asymptotic.std_errors().unwrap())
        {
            assert_relative_eq!(ours, theirs, epsilon = 1e-12, max_relative = 0.2);
        }
        let [ours, theirs] = [resampled, asymptotic].map(|all| all.interval(0.9).unwrap());
        for (a, b) in ours.iter().flatten().zip(theirs.iter().flatten()) {
            let gap = (a.lower - b.lower).abs().max((a.upper - b.upper).abs());
            assert!(gap <= 0.25 * (b.upper - b.lower) + 1e-12, "{shock}: {a} and {b}");
        }
    }
}

#[test]
fn a_bootstrap_reports_its_progress_and_survives_the_shortest_sample() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&reports);
    let bootstrap =
        Bootstrap::new(99, 1).progress(move |done, total| seen.lock().unwrap().push((done, total)));
    let fit = Var::new().lags(1).fit(stable().simulate(6, 1).unwrap()).unwrap();
    let responses = ImpulseResponse::new(2).bands(bootstrap).compute(&fit).unwrap();
    assert!(
        responses.interval(0.999).unwrap().iter().flatten().all(|band| band.lower <= band.upper)
    );
    assert_eq!(reports.lock().unwrap().iter().max(), Some(&(99, 99)));
}

#[test]
fn causality_tests_are_wald_tests_on_the_named_coefficients() {
    let data = load("m_west_germany.csv");
    let zero = ["cons: income(-1)", "cons: income(-2)", "invest: income(-1)", "invest: income(-2)"]
        .map(Restriction::new);
    let [fit, longer] = [2, 4].map(|lags| Var::new().lags(lags).fit(&data).unwrap());
    let granger = Granger::new().cause("income").test(&fit).unwrap();
    assert_relative_eq!(
        granger.statistic(),
        fit.estimates().test(&zero).unwrap().statistic(),
        epsilon = 1e-9
    );
    let augmented = TodaYamamoto::new().cause("income").integration(2).test(&fit).unwrap();
    let direct = 4.0 * longer.estimates().test(&zero).unwrap().statistic();
    assert_relative_eq!(augmented.statistic(), direct, epsilon = 1e-9);

    for wrong in [
        Granger::new(),
        Granger::new().cause("cons").effect(2),
        Granger::new().cause(0).cause(1).cause(2),
    ] {
        assert!(matches!(wrong.test(&fit), Err(Error::InvalidArgument { .. })));
    }
    assert!(matches!(Granger::new().cause("m1").test(&fit), Err(Error::UnknownName { .. })));
    assert!(Granger::new().cause(0).test(&Var::new().lags(0).fit(&data).unwrap()).is_err());
}

#[test]
fn instantaneous_causality_between_two_pairs_is_the_wald_test() {
    let fit = Var::new().lags(2).fit(load("m_denmark.csv")).unwrap();
    let (s, pairs) = (fit.covariance(), [(0, 1), (0, 2), (3, 1), (3, 2)]);
    let covariance = DMatrix::from_fn(4, 4, |row, column| {
        let ((i, j), (a, b)) = (pairs[row], pairs[column]);
        (s[(i, a)] * s[(j, b)] + s[(i, b)] * s[(j, a)]) / fit.nobs() as f64
    });
    let between = DMatrix::from_iterator(4, 1, pairs.map(|pair| s[pair]));
    let direct = between.dot(&covariance.cholesky().unwrap().solve(&between));
    let test = Instantaneous::new().cause(0).cause(3).test(&fit).unwrap();
    assert_relative_eq!(test.statistic(), direct, max_relative = 1e-10);
}

#[test]
fn the_breusch_godfrey_test_matches_gretl_and_the_auxiliary_regression() {
    let data = load("m_west_germany.csv");
    let fit = Var::new().lags(2).fit(&data).unwrap();
    // gretl's `modtest 4 --autocorr`, which rounds the denominator's degrees of freedom down.
    for (lags, f) in (1..).zip([0.6152351800, 0.7539694559, 1.1428732504, 1.2544062879]) {
        let test = BreuschGodfrey::new().lags(lags).test(&fit).unwrap();
        let NullDistribution::F { denominator, .. } = test.distribution() else { panic!() };
        let rounded = test.statistic() * denominator.floor() / denominator;
        assert_relative_eq!(rounded, f, max_relative = 1e-8);
    }
    let u = fit.residuals();
    let (own, past) = (lagged(data.matrix(), 2), lagged(&u.clone().insert_rows(0, 4, 0.0), 4));
    let x = DMatrix::from_vec(73, 18, [own.as_slice(), past.as_slice()].concat());
    let rest =
        |i| Ols::new().regressors(&x).fit(u.column(i).as_slice()).unwrap().residuals().to_vec();
    let e = side_by_side(&[0, 1, 2].map(rest));
    let direct = 73.0 * (3.0 - u.tr_mul(u).cholesky().unwrap().solve(&e.tr_mul(&e)).trace());
    assert_relative_eq!(
        BreuschGodfrey::new().test(&fit).unwrap().lm().statistic(),
        direct,
        epsilon = 1e-9
    );
}

#[test]
fn default_lags_shrink_to_fit_and_given_ones_do_not() {
    let data = stable().simulate(12, 1).unwrap();
    let selection = Var::new().select_lags(&data).unwrap();
    assert_eq!((selection.max_lags(), selection.nobs()), (1, 11));
    assert!(selection.values(Criterion::Aicc)[1] > selection.values(Criterion::Aic)[1]);
    let error = Var::new().lags(4).fit(&data).unwrap_err();
    assert!(matches!(error, Error::TooShort { needed: 15, got: 12, .. }), "{error}");
    let fit = Var::new().lags(2).fit(&data).unwrap();
    assert!(
        Portmanteau::new().test(&fit).is_ok() && Portmanteau::new().lags(2).test(&fit).is_err()
    );
}

#[test]
fn exact_relations_are_errors_of_their_own_kind() {
    let (a, b) = (noise(100, 1), noise(100, 2));
    let with = |third: &dyn Fn(usize) -> f64| {
        let third: Vec<f64> = (0..100).map(third).collect();
        Var::new()
            .lags(2)
            .fit(Variables::from_columns([("a", &a), ("b", &b), ("c", &third)]).unwrap())
    };
    for shift in [0.0, 1e7] {
        for exact in [with(&|t| shift + 0.1 * t as f64), with(&|t| shift + (0.5 * t as f64).sin())]
        {
            assert!(matches!(exact, Err(Error::Degenerate { .. })), "{exact:?}");
        }
        assert!(matches!(with(&|t| shift + a[t.saturating_sub(2)]), Err(Error::Degenerate { .. })));
        let Err(Error::Collinear { columns, .. }) = with(&|t| shift + 2.0 * b[t]) else { panic!() };
        assert_eq!(columns, ["b", "c"]);
    }
    let constant = Var::new().lags(1).regressors(&vec![3.0; 100]).fit(&a).unwrap_err();
    assert!(
        matches!(&constant, Error::Collinear { columns, .. } if columns == &["intercept", "x1"])
    );
}

#[test]
fn an_explosive_fit_warns_and_its_long_forecast_is_an_error() {
    let truth =
        VarProcess::new(vec![dmatrix![1.05, 0.0; 0.0, 0.5]], DMatrix::identity(2, 2)).unwrap();
    let fit = Var::new().lags(1).fit(truth.simulate(150, 1).unwrap()).unwrap();
    assert!(matches!(fit.warnings(), [Warning::NotStationary { .. }]));
    assert!(fit.to_string().contains("Warning: not stationary"));
    assert!(!Granger::new().cause(0).test(&fit).unwrap().warnings().is_empty());
    assert!(fit.forecast(20_000).is_err() && fit.variance_decomposition(20_000).is_err());
    assert!(ImpulseResponse::new(20_000).bands(Bands::None).compute(&fit).is_err());
    assert!(truth.simulate(20_000, 1).is_err());
}

#[test]
fn names_stay_text_in_every_table() {
    let data = stable().with_names(["a\nb", "\u{1b}[31m"]).unwrap().simulate(80, 1).unwrap();
    let fit = Var::new().lags(1).fit(data).unwrap();
    for table in [
        fit.to_string(),
        fit.forecast(2).unwrap().to_string(),
        fit.variance_decomposition(2).unwrap().to_string(),
        ImpulseResponse::new(2).compute(&fit).unwrap().to_string(),
        Granger::new().cause(0).test(&fit).unwrap().to_string(),
    ] {
        assert!(table.contains("a\\nb") && !table.contains('\u{1b}'), "{table}");
    }
}

#[test]
fn a_resumed_filter_goes_on_as_the_fit_does() {
    let data = support::load("m_us_macro.csv").select(["infl", "unemp", "tbilrate"]).unwrap();
    let outside = support::noise(data.nobs(), 1);
    for lags in [0, 3] {
        let model = Var::new().lags(lags).trend(Trend::Linear).seasons(4);
        let mut fit = model.regressors(&outside[..150]).fit(data.rows(..150).unwrap()).unwrap();
        let (summary, mut resumed) = (fit.to_string(), fit.state().resume());
        assert_eq!((resumed.nobs(), resumed.log_likelihood(), resumed.fitted().len()), (0, 0.0, 0));
        assert!(resumed.append_row(&[1.0; 3]).is_err() && resumed.state() == fit.state());
        fit.append_with(data.rows(150..157).unwrap(), &outside[150..157]).unwrap();
        for t in 150..157 {
            resumed.append_with(data.rows(t..=t).unwrap(), &outside[t..=t]).unwrap();
            assert_eq!(resumed.residuals().nrows(), t - 149);
        }
        let future = &outside[157..162];
        assert_eq!(resumed.forecast_with(5, future), fit.forecast_with(5, future));
        assert_eq!(resumed.fitted(), fit.fitted().rows(150 - lags, 7));
        assert_eq!(fit.to_string(), summary);
    }
}

#[test]
fn warnings_reach_all_that_is_computed_from_a_fit() {
    let explosive = VarProcess::new(vec![dmatrix![1.05, 0.0; 0.1, 0.5]], DMatrix::identity(2, 2));
    let fit = Var::new().lags(1).fit(explosive.unwrap().simulate(100, 1).unwrap()).unwrap();
    let [warning] = fit.warnings() else { panic!("{fit}") };
    for printed in [
        fit.state().resume().forecast(2).unwrap().of(1).unwrap().to_string(),
        fit.variance_decomposition(2).unwrap().to_string(),
        ImpulseResponse::new(2).compute(&fit).unwrap().to_string(),
        Portmanteau::new().test(&fit).unwrap().to_string(),
        BreuschGodfrey::new().test(&fit).unwrap().to_string(),
        Normality::new().test(&fit).unwrap().to_string(),
        Granger::new().cause(0).test(&fit).unwrap().to_string(),
        Instantaneous::new().cause(0).test(&fit).unwrap().to_string(),
    ] {
        assert!(printed.contains(&warning.to_string()), "{printed}");
    }
    assert_eq!(Portmanteau::new().test_residuals(&fit), Portmanteau::new().test(&fit));
    assert_eq!(Normality::new().test_residuals(&fit), Normality::new().test(&fit));
}

#[test]
fn a_bootstrap_counts_the_samples_that_it_draws_again() {
    // Five residuals often repeat so much that the refitted covariance is singular.
    let fit = Var::new()
        .lags(0)
        .fit(dmatrix![1.0, 0.3; -2.0, 1.0; 0.5, 2.0; 3.0, -1.0; 0.0, 0.0])
        .unwrap();
    let responses = ImpulseResponse::new(1).bands(Bootstrap::new(199, 1)).compute(&fit).unwrap();
    assert!(responses.warnings()[0].to_string().contains("drawn again"));
}

#[test]
fn a_row_far_from_its_forecast_gives_later_forecasts_one_warning() {
    let process =
        VarProcess::new(vec![dmatrix![0.5, 0.0; 0.1, 0.5]], dmatrix![1e6, 0.0; 0.0, 1e-6]);
    let mut fit = Var::new().lags(1).fit(process.unwrap().simulate(100, 1).unwrap()).unwrap();
    let (summary, spread) = (fit.to_string(), fit.process().covariance().map_diagonal(f64::sqrt));
    for (variable, deviations, warnings) in
        [(0, 19.9, 0), (1, -19.9, 0), (1, -20.1, 1), (0, 500.0, 1), (0, 0.0, 1)]
    {
        let mut row = fit.forecast(1).unwrap().mean().clone();
        row[variable] += deviations * spread[variable];
        fit.append(row).unwrap();
        assert_eq!(fit.forecast(1).unwrap().warnings().len(), warnings);
    }
    let mut resumed = fit.state().resume();
    resumed.append_row(&[1e9, 0.0]).unwrap();
    assert!(matches!(resumed.warnings(), [Warning::Unreliable { .. }]));
    assert!(fit.warnings().is_empty() && fit.to_string() == summary);
}
