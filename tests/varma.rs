//! VARMA processes against closed forms, and their fits against a VAR, a VECM and known parameters.

#[path = "support/models.rs"]
mod models;
mod support;

use std::f64::consts::TAU;

use approx::assert_relative_eq;
use lagwise::causality::{Hosoya, Measure};
use lagwise::cointegration::Vecm;
use lagwise::model::SystemResiduals;
use lagwise::nalgebra::{Complex, DMatrix, dmatrix};
use lagwise::var::{Normality, Portmanteau, Var, VarProcess};
use lagwise::varma::{Varma, VarmaFit, VarmaProcess};
use lagwise::{Bootstrap, Criterion, Estimate, Trend, Variables, Warning};
use models::{covariance, lags};

fn stationary() -> VarmaProcess {
    let (ar, ma) = (dmatrix![0.6, 0.2; -0.1, 0.5], dmatrix![0.5, 0.1; 0.3, 0.6]);
    let process = VarmaProcess::new(vec![ar], vec![ma], dmatrix![1.0, 0.4; 0.4, 2.0]).unwrap();
    process.with_intercept(&[2.0, -1.0]).unwrap()
}

/// α = (−0.3, 0.2, 0)′, β = (1, −1, 0.5)′ and Γ = 0.3 I.
fn cointegrated() -> VarmaProcess {
    let (identity, ma) =
        (DMatrix::identity(3, 3), dmatrix![0.5, 0.0, 0.2; 0.1, 0.4, 0.0; 0.0, -0.2, 0.6]);
    let first = &identity * 1.3 + dmatrix![-0.3; 0.2; 0.0] * dmatrix![1.0, -1.0, 0.5];
    let process =
        VarmaProcess::new(vec![first, identity * -0.3], vec![ma], covariance(3, 1)).unwrap();
    process.with_intercept(&[0.5, 0.0, 0.1]).unwrap()
}

#[test]
fn autocovariances_match_the_weights_and_the_spectrum() {
    let process =
        VarmaProcess::new(lags(3, 2, 0.7, 1.0, 1), lags(3, 3, 1.2, -1.0, 2), covariance(3, 3))
            .unwrap();
    let (weights, gamma) = (process.weights(150).unwrap(), process.autocovariances(150).unwrap());
    for lag in [0, 1, 4] {
        let term = |j: usize| &weights[j] * process.covariance() * weights[j - lag].transpose();
        assert_relative_eq!(gamma[lag], (lag..=150).map(term).sum(), epsilon = 1e-9);
    }
    let correlation = gamma[1][(0, 2)] / (gamma[0][(0, 0)] * gamma[0][(2, 2)]).sqrt();
    assert_relative_eq!(
        process.autocorrelations(1).unwrap()[1][(0, 2)],
        correlation,
        epsilon = 1e-14
    );
    let term = |h: usize| gamma[h].map(|x| Complex::cis(-0.8 * h as f64) * x);
    let half: DMatrix<Complex<f64>> = (0..=150).map(term).sum();
    let density = (&half + half.adjoint() - term(0)).unscale(TAU);
    assert!((process.spectral_density(0.8).unwrap() - density).norm() < 1e-9);
}

#[test]
fn a_simulation_is_stationary_from_its_first_period() {
    let process = stationary();
    let (mean, gamma) = (process.mean().unwrap(), process.autocovariances(1).unwrap());
    let (mut same, mut next) = (DMatrix::zeros(2, 2), DMatrix::zeros(2, 2));
    for seed in 0..4000 {
        let y =
            process.simulate(2, seed).unwrap().matrix().map_with_location(|_, j, y| y - mean[j]);
        same += y.row(0).transpose() * y.row(0) / 4000.0;
        next += y.row(1).transpose() * y.row(0) / 4000.0;
    }
    assert_relative_eq!(same, gamma[0], epsilon = 0.07 * gamma[0].amax());
    assert_relative_eq!(next, gamma[1], epsilon = 0.07 * gamma[0].amax());
}

#[test]
fn repair_keeps_the_spectrum_and_everything_else() {
    for seed in 0..20 {
        let process = VarmaProcess::new(
            lags(3, 1, 0.6, 1.0, seed),
            lags(3, 2, 1.8, -1.0, seed + 99),
            covariance(3, seed),
        );
        let process = process.unwrap().with_intercept(&[1.0, 2.0, 3.0]).unwrap();
        let repaired = process.invertible().unwrap();
        assert!(repaired.is_invertible() && process.filter(DMatrix::zeros(5, 3)).is_err());
        assert_eq!((repaired.ar(), repaired.intercept()), (process.ar(), process.intercept()));
        let [before, after] =
            [&process, &repaired].map(|model| model.spectral_density(1.1).unwrap());
        assert!((&before - after).norm() < 1e-11 * before.norm());
    }
    assert_eq!(stationary().invertible().unwrap(), stationary());
}

#[test]
fn appending_a_forecast_leaves_no_residual() {
    let process =
        VarmaProcess::new(lags(2, 2, 0.9, 1.0, 4), lags(2, 3, 0.7, -1.0, 5), covariance(2, 6))
            .unwrap();
    let process = process
        .with_trend(&[0.1, 0.0])
        .unwrap()
        .with_seasonal(dmatrix![1.0, 0.0; -1.0, 2.0; 0.0, -2.0])
        .unwrap();
    let data = process.simulate(50, 1).unwrap();
    for horizon in [1, 2, 7] {
        let mut filter = process.filter(&data).unwrap();
        assert_relative_eq!(
            filter.fitted() + filter.residuals(),
            data.matrix().rows(2, 48).into_owned(),
            epsilon = 1e-12
        );
        let forecast = filter.forecast(horizon).unwrap();
        filter.append(forecast.mean()).unwrap();
        assert!(filter.residuals().rows(48, horizon).amax() < 1e-12);
        let before = filter.clone();
        assert!(filter.append(dmatrix![1.0, f64::NAN]).is_err() && filter == before);
    }
}

#[test]
fn without_a_moving_average_the_fit_is_a_var_or_a_vecm() {
    let data = cointegrated().simulate(200, 2).unwrap();
    let ours = Varma::new(2, 0).trend(Trend::Linear).seasons(4).fit(&data).unwrap();
    let var = Var::new().lags(2).trend(Trend::Linear).seasons(4).fit(&data).unwrap();
    assert_eq!(ours.estimates().len(), var.estimates().len());
    for (a, b) in ours.estimates().iter().zip(var.estimates()) {
        assert_eq!(a.name(), b.name());
        assert_relative_eq!(a.value(), b.value(), max_relative = 1e-7);
        assert_relative_eq!(a.std_error().unwrap(), b.std_error().unwrap(), max_relative = 1e-7);
    }
    for rank in 0..=3 {
        let ours = Varma::new(2, 0).rank(rank).fit(&data).unwrap();
        let vecm = Vecm::new(rank).lags(2).fit(&data).unwrap();
        assert_relative_eq!(ours.log_likelihood(), vecm.log_likelihood(), max_relative = 1e-10);
        assert_relative_eq!(ours.process().ar()[0], vecm.process().ar()[0], epsilon = 1e-8);
    }
}

fn assert_recovers(fit: &VarmaFit, truth: &VarmaProcess) {
    let lags = |process: &VarmaProcess| [process.ar(), process.ma()].concat();
    for (estimate, truth) in lags(fit.process()).iter().zip(&lags(truth)) {
        assert_relative_eq!(estimate, truth, epsilon = 0.08);
    }
    assert_relative_eq!(fit.process().covariance(), truth.covariance(), epsilon = 0.1);
    assert_eq!(fit.warnings(), []);
}

#[test]
fn the_three_steps_recover_the_parameters_and_nearly_the_maximum() {
    for (truth, model) in
        [(stationary(), Varma::new(1, 1)), (cointegrated(), Varma::new(2, 1).rank(1))]
    {
        let data = truth.simulate(6000, 3).unwrap();
        let (fit, best) = (model.fit(&data).unwrap(), model.iterations(100).fit(&data).unwrap());
        assert_recovers(&fit, &truth);
        assert_recovers(&best, &truth);
        assert!((0.0..0.1).contains(&(best.log_likelihood() - fit.log_likelihood())));
        assert!(best.log_likelihood() > truth.filter(&data).unwrap().log_likelihood());
        if let Some(beta) = fit.beta() {
            assert_relative_eq!(beta, &dmatrix![1.0; -1.0; 0.5], epsilon = 0.005);
        }
    }
}

#[test]
fn standard_errors_of_an_arma_match_the_closed_form() {
    let (phi, theta, n) = (0.6, 0.5f64, 20_000);
    let process =
        VarmaProcess::new(vec![dmatrix![phi]], vec![dmatrix![theta]], dmatrix![4.0]).unwrap();
    let fit = Varma::new(1, 1).fit(process.simulate(n, 1).unwrap()).unwrap();
    for (name, own) in [("y1: y1(-1)", phi), ("y1: error of y1(-1)", theta)] {
        let expected = (1.0 + phi * theta) / (phi + theta) * ((1.0 - own * own) / n as f64).sqrt();
        let found = fit.estimates().named(name).unwrap().std_error().unwrap();
        assert_relative_eq!(found, expected, max_relative = 0.03);
    }
}

#[test]
fn the_search_finds_the_orders_and_lists_every_pair() {
    let pure = VarmaProcess::new(vec![], stationary().ma().to_vec(), covariance(2, 1)).unwrap();
    for (truth, orders) in [(stationary(), (1, 1)), (pure, (0, 1))] {
        for seed in 0..3 {
            let fit = Varma::select(Criterion::Bic, 3, 2)
                .fit(truth.simulate(800, seed).unwrap())
                .unwrap();
            assert_eq!((fit.process().ar().len(), fit.process().ma().len()), orders);
            assert_eq!(fit.candidates().iter().filter(|pair| pair.criterion.is_ok()).count(), 12);
        }
    }
    let fit = Varma::select(Criterion::Bic, 3, 1)
        .rank(1)
        .fit(cointegrated().simulate(3000, 1).unwrap())
        .unwrap();
    assert!(fit.to_string().starts_with("VARMA(2, 1)"), "{fit}");
}

#[test]
fn overdifferenced_series_give_an_invertible_fit_and_a_warning() {
    let process =
        VarmaProcess::new(vec![], vec![dmatrix![-1.0, 0.0; 0.3, 0.5]], covariance(2, 1)).unwrap();
    let model = Varma::new(0, 1).iterations(50);
    let fits: Vec<_> =
        (0..40).map(|seed| model.fit(process.simulate(60, seed).unwrap()).unwrap()).collect();
    assert!(fits.iter().all(|fit| fit.process().is_invertible()));
    assert!(fits.iter().any(VarmaFit::was_repaired));
    assert!(
        fits.iter().flat_map(VarmaFit::warnings).any(|w| matches!(w, Warning::OnBoundary { .. }))
    );
}

/// K random walks, of which the first corrects 30% of its gap to the second.
fn common_trends(k: usize, seed: u64) -> Variables {
    let mut ar = DMatrix::identity(k, k);
    (ar[(0, 0)], ar[(0, 1)]) = (0.7, 0.3);
    VarProcess::new(vec![ar], DMatrix::identity(k, k)).unwrap().simulate(200, seed).unwrap()
}

#[test]
fn many_common_trends_are_fitted_and_have_their_unit_roots() {
    for k in [6, 8] {
        for seed in 0..50 {
            let data = common_trends(k, seed);
            let vecm = Vecm::new(1).lags(2).fit(&data).unwrap();
            let moduli = vecm.process().moduli().unwrap();
            assert_eq!(
                moduli.iter().filter(|modulus| (*modulus - 1.0).abs() < 1e-9).count(),
                k - 1
            );
            if seed < 4 {
                Varma::new(2, 1).rank(1).fit(&data).unwrap();
            }
        }
    }
}

fn us_macro(columns: &[&str]) -> Variables {
    support::load("m_us_macro.csv").select(columns.iter().copied()).unwrap()
}

#[test]
fn the_default_reaches_the_maximum_of_a_cointegrated_system() {
    // The file starts one quarter after the source, whose first row its growth rates give.
    let levels = us_macro(&["log_gdp", "log_cons", "log_inv"]);
    let growth = us_macro(&["gdp_growth", "cons_growth", "inv_growth"]);
    let mut data = levels.matrix().clone().insert_row(0, 0.0);
    data.set_row(0, &(levels.matrix().row(0) - growth.matrix().row(0)));
    let fit = Varma::new(2, 1).rank(1).fit(&data).unwrap();
    assert_relative_eq!(fit.beta().unwrap(), &dmatrix![1.0; -3.1242; 1.8441], epsilon = 1e-3);
    let again = Varma::new(2, 1).rank(1).start_from(fit.estimates()).fit(&data).unwrap();
    assert_relative_eq!(again.log_likelihood(), fit.log_likelihood(), epsilon = 1e-7);
}

#[test]
fn no_fit_is_below_one_of_lower_orders() {
    for (columns, rank) in [
        (&["infl", "unemp", "tbilrate"][..], None),
        (&["gdp_growth", "cons_growth"], None),
        (&["log_cons", "log_dpi"], Some(1)),
        (&["log_gdp", "log_inv", "tbilrate"], Some(2)),
    ] {
        let data = us_macro(columns);
        for one_step in [false, true] {
            let value = |ar: usize, ma| {
                let model = rank.into_iter().fold(Varma::new(ar, ma), Varma::rank);
                let model = if one_step { model.iterations(1) } else { model };
                model.fit(data.rows(2 - ar..).unwrap()).unwrap().log_likelihood()
            };
            let [first, second] = [1, 2].map(|ar| [0, 1, 2].map(|ma| value(ar, ma)));
            assert!([first, second].iter().all(|row| row.is_sorted_by(|a, b| *a < b + 1e-5)));
            assert!((0..3).all(|ma| first[ma] < second[ma] + 1e-5), "{columns:?}");
        }
    }
}

#[test]
fn the_default_stops_short_of_a_unit_root_and_says_so() {
    let mut stopped = 0;
    for seed in 0..12 {
        let noise = VarProcess::new(vec![], covariance(3, 1)).unwrap().simulate(60, seed).unwrap();
        let fit = Varma::new(1, 1).fit(&noise).unwrap();
        assert!(fit.to_string().contains("roots may cancel"), "{seed}");
        if fit.to_string().contains("one-step estimate") {
            stopped += 1;
            let radius = |fit: &VarmaFit| {
                let as_ar = VarProcess::new(fit.process().ma().to_vec(), covariance(3, 1));
                as_ar.unwrap().moduli().unwrap()[0]
            };
            let blind = Varma::new(1, 1).iterations(200).fit(&noise).unwrap();
            assert!(radius(&fit) < radius(&blind) && radius(&blind) > 0.98);
            assert_eq!(fit.forecast(1).unwrap().warnings(), fit.warnings());
            assert_eq!(Normality::new().test_residuals(&fit).unwrap().warnings(), fit.warnings());
        }
    }
    assert!(stopped >= 3, "{stopped}");
}

#[test]
fn a_well_specified_model_seldom_warns() {
    let fit = |seed| Varma::new(1, 1).fit(stationary().simulate(200, seed).unwrap()).unwrap();
    let fits: Vec<_> = (0..100).map(fit).collect();
    assert!(fits.iter().filter(|fit| !fit.warnings().is_empty()).count() <= 2);
    let tests = fits.iter().map(|fit| Portmanteau::new().lags(10).test_residuals(fit).unwrap());
    let rejections =
        tests.inspect(|test| assert_eq!(test.df(), Some(32.0))).filter(|test| test.rejects(0.1));
    assert!((3..20).contains(&rejections.count()));
}

#[test]
fn fixing_at_the_estimates_reproduces_the_fit() {
    for (truth, model) in
        [(stationary(), Varma::new(1, 1)), (cointegrated(), Varma::new(2, 1).rank(1))]
    {
        let data = truth.simulate(400, 5).unwrap();
        let free = model.fit(&data).unwrap();
        let fix = |model: Varma, known: &Estimate| model.fix(known.name(), known.value());
        let singly = free.estimates().iter().take(8).map(|known| (fix(model.clone(), known), 1));
        let all = (free.estimates().iter().fold(model.clone(), fix), free.estimates().len());
        for (model, count) in singly.chain([all]) {
            let fit = model.fit(&data).unwrap();
            assert_relative_eq!(fit.log_likelihood(), free.log_likelihood(), epsilon = 1e-6);
            assert_relative_eq!(
                fit.estimates().values()[..],
                free.estimates().values()[..],
                epsilon = 1e-4
            );
            assert_eq!(fit.estimates().iter().filter(|e| e.std_error().is_none()).count(), count);
            let saved = free.criteria().get(Criterion::Aic) - fit.criteria().get(Criterion::Aic);
            assert_relative_eq!(saved, 2.0 * count as f64, epsilon = 1e-5);
        }
    }
}

#[test]
fn fixing_at_zero_gives_the_smaller_model() {
    let data = stationary().simulate(300, 2).unwrap();
    for order in [0, 1] {
        let name =
            |cell: usize| format!("y{}: error of y{}(-{})", 1 + cell / 2, 1 + cell % 2, order + 1);
        let model = (0..4).fold(Varma::new(1, order + 1), |model, cell| model.fix(name(cell), 0.0));
        let (fixed, smaller) =
            (model.fit(&data).unwrap(), Varma::new(1, order).fit(&data).unwrap());
        assert_relative_eq!(fixed.log_likelihood(), smaller.log_likelihood(), epsilon = 1e-7);
        assert_eq!(fixed.fitted_df(), smaller.fitted_df());
        for known in smaller.estimates() {
            let ours = fixed.estimates().named(known.name()).unwrap();
            assert_relative_eq!(ours.value(), known.value(), epsilon = 1e-4);
            assert_relative_eq!(
                ours.std_error().unwrap(),
                known.std_error().unwrap(),
                max_relative = 1e-3
            );
        }
    }
}

/// R 4: `arima(LakeHuron, c(2, 0, 1), method = "CSS", fixed = c(NA, NA, 0.5, NA))`.
#[test]
fn a_fixed_coefficient_gives_the_estimates_of_r() {
    let lake = support::load("u_lake_huron.csv").select([0]).unwrap().with_names(["y"]).unwrap();
    let fit = Varma::new(2, 1).fix("y: error of y(-1)", 0.5).fit(lake).unwrap();
    let process = fit.process();
    let ours = [process.ar()[0][0], process.ar()[1][0], process.mean().unwrap()[0]];
    assert_relative_eq!(ours[..], [0.57058, 0.14480, 578.90090][..], epsilon = 1e-4);
}

#[test]
fn values_that_cannot_be_honoured_are_refused() {
    let data = stationary().simulate(100, 1).unwrap();
    let message = |model: Varma| model.fit(&data).unwrap_err().to_string();
    let name = "y1: error of y1(-1)";
    assert!(message(Varma::new(1, 1).fix(name, 30.0)).contains(name));
    assert!(message(Varma::new(1, 1).start_at(name, 30.0)).contains(name));
    assert!(message(Varma::new(1, 1).fix(name, f64::NAN)).contains(name));
    assert!(message(Varma::new(1, 0).fix(name, 0.0)).contains(name));
    assert!(message(Varma::select(Criterion::Bic, 1, 1).fix(name, 0.0)).contains("orders"));
}

#[test]
fn a_resumed_filter_goes_on_as_the_fit_does() {
    let data = stationary().simulate(130, 1).unwrap();
    for (ar, ma) in [(2, 2), (0, 1), (1, 0)] {
        let model = Varma::new(ar, ma).trend(Trend::Linear).seasons(4);
        let mut fit = model.fit(data.rows(..121).unwrap()).unwrap();
        let (summary, mut resumed) = (fit.to_string(), fit.state().resume());
        assert_eq!((resumed.nobs(), resumed.log_likelihood(), resumed.fitted().len()), (0, 0.0, 0));
        assert!(resumed.append_row(&[1.0]).is_err() && resumed.state() == fit.state());
        assert_eq!(resumed.forecast(5), fit.forecast(5));
        fit.append(data.rows(121..).unwrap()).unwrap();
        (121..130).for_each(|t| resumed.append_row(&data.row(t).unwrap()).unwrap());
        assert_eq!((resumed.forecast(5), fit.to_string()), (fit.forecast(5), summary));
        let whole = fit.process().filter(&data).unwrap();
        assert_relative_eq!(fit.residuals(), whole.residuals(), epsilon = 1e-12);
        assert_relative_eq!(
            resumed.fitted(),
            whole.fitted().rows(121 - ar, 9).into_owned(),
            epsilon = 1e-12
        );
    }
}

fn changes(levels: &Variables) -> Variables {
    levels.map_columns(|y| lagwise::describe::difference(y, 1)).unwrap()
}

#[test]
fn the_default_finds_maxima_that_the_regression_does_not_lead_to() {
    // Inflation, and government spending from its growth rates.
    let mut spending = us_macro(&["infl", "gov_growth"]).matrix().clone();
    (1..spending.nrows()).for_each(|t| spending[(t, 1)] += spending[(t - 1, 1)]);
    let income = us_macro(&["log_inv", "log_dpi"]);
    for (data, model, prefix) in [
        (spending, Varma::new(2, 1).rank(1), "D."),
        (income.matrix().clone(), Varma::new(2, 1).rank(1), "D."),
        (changes(&income).matrix().clone(), Varma::new(1, 1), ""),
    ] {
        let best = model.fit(&data).unwrap().log_likelihood();
        // Any starting value leaves one search, and this one is from the regression.
        let alone = model.clone().start_at(format!("{prefix}y1: intercept"), 0.0);
        assert!(best > alone.fit(&data).unwrap().log_likelihood() + 1.5);

        for z in [-0.7, -0.3, 0.3, 0.7] {
            let start = |model: Varma, (i, j): (usize, usize)| {
                let value = if i == j { z } else { 0.0 };
                model
                    .start_at(format!("{prefix}y{i}: {prefix}y{j}(-1)"), value)
                    .start_at(format!("{prefix}y{i}: error of y{j}(-1)"), -value)
            };
            let rival = [(1, 1), (1, 2), (2, 1), (2, 2)].into_iter().fold(model.clone(), start);
            assert!(best > rival.fit(&data).unwrap().log_likelihood() - 1e-5, "{z}");
        }

        let other_units = model.fit(data * dmatrix![1e4, 0.0; 0.0, 1e-4]).unwrap();
        assert_relative_eq!(other_units.log_likelihood(), best, epsilon = 1e-5);
    }
}

#[test]
fn a_search_that_runs_out_among_several_maxima_says_so() {
    let data = changes(&us_macro(&["tbilrate", "log_gdp", "log_dpi"]));
    let fit = Varma::new(1, 1).fit(data).unwrap();
    assert!(fit.to_string().contains("a higher one may exist"), "{fit}");
}

#[test]
fn an_appended_row_is_judged_by_its_innovation() {
    let process = VarmaProcess::new(vec![], vec![dmatrix![0.9]], dmatrix![4.0]).unwrap();
    let mut filter = process.filter(dmatrix![0.0]).unwrap();
    // The innovations are 15 deviations, although the second value is 28.5.
    filter.append(dmatrix![30.0; 57.0]).unwrap();
    assert_eq!(filter.warnings(), []);
    // This one is −23.5, and its value only −10.
    filter.append_row(&[-20.0]).unwrap();
    assert!(matches!(filter.warnings(), [Warning::Unreliable { .. }]));
    assert_eq!(filter.state().resume().forecast(1).unwrap().warnings(), filter.warnings());

    let mut fit = Varma::new(1, 1).fit(stationary().simulate(400, 5).unwrap()).unwrap();
    let summary = fit.to_string();
    fit.append(dmatrix![500.0, 0.0; -500.0, 0.0]).unwrap();
    assert_eq!(fit.forecast(1).unwrap().warnings(), filter.warnings());
    assert!(fit.warnings().is_empty() && fit.to_string() == summary);
}

#[test]
fn a_bootstrap_leaves_out_the_replications_that_fail_and_counts_them() {
    // A sample that repeats only two of the six residuals has a singular covariance.
    let data = dmatrix![1.0, 0.3; -2.0, 1.0; 0.5, 2.0; 3.0, -1.0; 0.0, 0.0; 1.0, 1.5; -1.0, 0.5];
    let fit = Varma::new(1, 0).fit(data).unwrap();
    let (hosoya, bootstrap) = (Hosoya::new().cause(0), Bootstrap::new(299, 1));
    let draws = hosoya.bootstrap(&fit, &[Measure::OneWay.into()], &bootstrap).unwrap();
    let failed = 299 - draws.replications();
    let count = format!("{failed} of 299 bootstrap replications failed and were left out");
    assert!(
        draws.warnings().iter().any(|warning| warning.to_string().contains(&count)),
        "{failed}"
    );
    assert!(draws.std_errors()[0].is_finite());
}
