//! Cointegration against other programs, identities and slow direct computations.

mod support;

use approx::assert_relative_eq;
use lagwise::cointegration::{Deterministic, EngleGranger, Johansen, Vecm};
use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::{BreuschGodfrey, ImpulseResponse, Normality, Portmanteau, Var, VarProcess};
use lagwise::{Bootstrap, Error, Lags, Trend, Warning};
use support::{load, noise, walk};

const CASES: [Deterministic; 5] = [
    Deterministic::None,
    Deterministic::RestrictedConstant,
    Deterministic::Constant,
    Deterministic::RestrictedTrend,
    Deterministic::Trend,
];

fn walks(n: usize, k: usize, seed: u64) -> DMatrix<f64> {
    DMatrix::from_iterator(n, k, (0..k as u64).flat_map(|j| walk(n, 100 * seed + j)))
}

fn danish(rank: usize) -> Vecm {
    Vecm::new(rank).lags(2).deterministic(Deterministic::RestrictedConstant).seasons(4)
}

#[test]
fn without_lagged_differences_the_eigenvalues_are_canonical_correlations() {
    let y = load("m_finland.csv").matrix().clone();
    let demeaned = |x: DMatrix<f64>| x.map_with_location(|_, j, value| value - x.column(j).mean());
    let levels = demeaned(y.rows(0, 105).into_owned());
    let differences = demeaned(y.rows(1, 105) - y.rows(0, 105));
    let cosines = levels.clone().qr().q().tr_mul(&differences.qr().q());
    let mut direct = cosines.tr_mul(&cosines).symmetric_eigenvalues().as_slice().to_vec();
    direct.sort_by(|a, b| b.total_cmp(a));

    let test = Johansen::new().lags(1).test(&y).unwrap();
    assert_relative_eq!(test.eigenvalues(), &direct[..], epsilon = 1e-11);
    let relations = levels * test.eigenvectors();
    assert_relative_eq!(
        relations.tr_mul(&relations) / 105.0,
        DMatrix::identity(4, 4),
        epsilon = 1e-10
    );
}

#[test]
fn many_walks_have_p_values_in_all_five_cases() {
    for (k, case) in [13, 20, 64].into_iter().flat_map(|k| CASES.map(|case| (k, case))) {
        let test = Johansen::new().lags(1).deterministic(case).test(walks(400, k, 1)).unwrap();
        for result in test.trace().iter().chain(test.max_eigenvalue()) {
            let critical = result.critical_values().unwrap();
            assert!(result.p_value() > 0.0 && critical.ten_percent < critical.one_percent);
            assert_eq!(result.rejects(0.05), result.statistic() >= critical.five_percent);
        }
    }
    let error = Johansen::new().test(walks(400, 65, 1)).unwrap_err();
    assert!(matches!(error, Error::TooLarge { limit: 64, .. }));
}

#[test]
fn the_trace_test_has_its_size_under_each_null_but_not_without_the_drift() {
    let rate = |case, k, drift: fn(f64) -> f64| {
        let rejects = |&seed: &u64| {
            let y = walks(400, k, seed)
                .map_with_location(|t, j, y| y + f64::from(j == 0) * drift(t as f64));
            Johansen::new().lags(1).deterministic(case).test(y).unwrap().rejects(0.05)
        };
        (0..600).filter(rejects).count() as f64 / 600.0
    };
    let drifts: [fn(f64) -> f64; 5] = [|_| 0.0, |_| 0.0, |t| t, |t| t, |t| 0.01 * t * t];
    for (case, drift) in CASES.into_iter().zip(drifts) {
        let rate = rate(case, 2, drift);
        assert!((0.03..0.09).contains(&rate), "{case}: {rate}");
    }
    assert!(rate(Deterministic::Constant, 2, |_| 0.0) > 0.09);
    assert!((0.25..0.37).contains(&rate(Deterministic::Constant, 1, |_| 0.0)));
}

#[test]
fn full_rank_is_the_var_in_levels_and_the_trace_is_its_likelihood_ratio() {
    let (data, outside) = (load("m_finland.csv"), noise(106, 1));
    let trends = [Trend::None, Trend::Constant, Trend::Constant, Trend::Linear, Trend::Linear];
    for (case, trend) in CASES.into_iter().zip(trends) {
        let var =
            Var::new().lags(3).trend(trend).seasons(4).regressors(&outside).fit(&data).unwrap();
        let fit = |rank| {
            Vecm::new(rank)
                .lags(3)
                .deterministic(case)
                .seasons(4)
                .regressors(&outside)
                .fit(&data)
                .unwrap()
        };
        let full = fit(4);
        assert_relative_eq!(full.residuals(), var.residuals(), epsilon = 1e-10);
        let future = dmatrix![1.0; -1.0; 0.5];
        let [ours, theirs] = [&*full, &*var].map(|fit| fit.forecast_with(3, &future).unwrap());
        assert_relative_eq!(ours.mean(), theirs.mean(), epsilon = 1e-10);

        let johansen = Johansen::new().lags(3).deterministic(case).seasons(4).regressors(&outside);
        for (rank, test) in johansen.test(&data).unwrap().trace().iter().enumerate() {
            let fit = fit(rank);
            let ratio = 2.0 * (var.log_likelihood() - fit.log_likelihood());
            assert_relative_eq!(test.statistic(), ratio, epsilon = 1e-8);
            let products = fit.residuals().tr_mul(fit.residuals()) / 103.0;
            assert_relative_eq!(&products, fit.covariance(), epsilon = 1e-12);
            let moduli = fit.process().moduli().unwrap();
            assert_eq!(moduli.iter().filter(|m| (*m - 1.0).abs() < 1e-8).count(), 4 - rank);
        }
    }
}

#[test]
fn at_full_rank_inference_is_that_of_the_var() {
    let data = load("m_finland.csv");
    let (var, vecm) =
        (Var::new().lags(3).fit(&data).unwrap(), Vecm::new(4).lags(3).fit(&data).unwrap());
    // The two covariances differ in their divisor, which plain responses feel only in their errors.
    let shrink = (var.residual_df() as f64 / var.nobs() as f64).sqrt();
    let responses = ImpulseResponse::new(6).shock(lagwise::var::Shock::Plain);
    let (ours, theirs) = (responses.compute(&vecm).unwrap(), responses.compute(&var).unwrap());
    assert_relative_eq!(
        ours.std_errors().unwrap()[6],
        &theirs.std_errors().unwrap()[6] * shrink,
        epsilon = 1e-9
    );
    let lm = BreuschGodfrey::new();
    assert_relative_eq!(
        lm.test(&vecm).unwrap().p_value(),
        lm.test(&var).unwrap().p_value(),
        epsilon = 1e-9
    );
}

#[test]
fn standard_errors_and_residual_tests_match_statsmodels() {
    let fit = danish(2).fit(load("m_denmark.csv")).unwrap();
    // statsmodels lists these values in another order when r > 1. gretl lays them out as here.
    let beta = dmatrix![
        0.0, 0.0;
        0.0, 0.0;
        4.5049024995, 4.1884071256;
        9.6529367851, 8.9747623214;
        0.5324088339, 0.4950040437
    ];
    assert_relative_eq!(fit.beta_std_errors(), beta, max_relative = 1e-6);
    let alpha = fit.alpha_std_errors().rows(0, 1).into_owned();
    assert_relative_eq!(alpha, dmatrix![0.0712673725, 0.0817168132], max_relative = 1e-6);
    let gamma = fit.gamma_std_errors()[0].rows(1, 1).into_owned();
    assert_relative_eq!(
        gamma,
        dmatrix![0.1528560502, 0.1457971011, 0.3991424558, 0.5303467208],
        max_relative = 1e-6
    );
    assert_eq!(fit.estimates().named("ec2: IDE").unwrap().value(), fit.beta()[(3, 1)]);

    let portmanteau = Portmanteau::new().lags(12).test(&fit).unwrap();
    assert_eq!(portmanteau.df(), Some(168.0));
    assert_relative_eq!(
        Normality::new().test(&fit).unwrap().statistic(),
        12.217806418,
        max_relative = 1e-6
    );
}

#[test]
fn restricted_estimates_match_urca() {
    let fit = danish(1).fit(load("m_denmark.csv")).unwrap();
    let spread =
        dmatrix![1.0, 0.0, 0.0; -1.0, 0.0, 0.0; 0.0, 1.0, 0.0; 0.0, -1.0, 0.0; 0.0, 0.0, 1.0];
    let test = fit.test_beta(&spread).unwrap();
    let beta = [1.0, -1.0, 5.883830627, -5.883830627, -6.213671379];
    assert_relative_eq!(test.beta().as_slice(), &beta[..], epsilon = 1e-6);
    let alpha = [-0.1773028943, 0.0945223779, 0.0228186181, 0.0323388507];
    assert_relative_eq!(test.alpha().as_slice(), &alpha[..], epsilon = 1e-7);

    let test = fit.test_alpha(&dmatrix![-3.0; 0.0; 0.0; 0.0]).unwrap();
    let beta = [1.0, -0.9584608107, 4.7641321641, -2.5708473812, -6.582461078];
    assert_relative_eq!(test.beta().as_slice(), &beta[..], epsilon = 1e-6);
    assert_relative_eq!(test.alpha(), &dmatrix![-0.254256087; 0.0; 0.0; 0.0], epsilon = 1e-7);
    assert_relative_eq!(test.statistic(), 6.660435821, epsilon = 1e-6);
}

#[test]
fn a_restriction_that_the_estimates_meet_costs_nothing() {
    let fit = danish(2).fit(load("m_denmark.csv")).unwrap();
    let mix = dmatrix![1.0, 2.0; -3.0, 0.5];
    for test in [fit.test_beta(&(fit.beta() * &mix)), fit.test_alpha(&(fit.alpha() * &mix))] {
        let test = test.unwrap();
        assert!(test.statistic() < 1e-8);
        assert_relative_eq!(test.beta(), fit.beta(), epsilon = 1e-7);
        assert_relative_eq!(test.alpha(), fit.alpha(), epsilon = 1e-8);
    }
    let without_money = fit.test_beta(&DMatrix::identity(5, 5).remove_column(0)).unwrap();
    assert_eq!(without_money.beta().rows(0, 3), dmatrix![0.0, 0.0; 1.0, 0.0; 0.0, 1.0]);

    assert!(matches!(fit.test_beta(&DMatrix::repeat(5, 2, 1.0)), Err(Error::Collinear { .. })));
    assert!(matches!(fit.test_alpha(&DMatrix::zeros(4, 2)), Err(Error::Collinear { .. })));
    assert!(matches!(fit.test_beta(&DMatrix::identity(4, 2)), Err(Error::LengthMismatch { .. })));
    for columns in [0, 1, 4, 5] {
        assert!(matches!(
            fit.test_alpha(&DMatrix::identity(4, columns)),
            Err(Error::InvalidArgument { .. })
        ));
    }
}

#[test]
fn forecasts_keep_a_peak_in_the_fourth_quarter() {
    for n in 120..124 {
        let (trend, gap) = (walk(n, 1), noise(2 * n, 2));
        let y =
            DMatrix::from_fn(n, 2, |t, j| trend[t] + gap[j * n + t] + 20.0 * f64::from(t % 4 == 3));
        for (lags, case) in (1..=4).flat_map(|lags| CASES.map(|case| (lags, case))) {
            let fit = Vecm::new(1).lags(lags).deterministic(case).seasons(4).fit(&y).unwrap();
            let forecast = fit.forecast(8).unwrap();
            for (j, year) in [(0, 0), (1, 0), (0, 4), (1, 4)] {
                let peak = forecast.mean().column(j).rows(year, 4).argmax().0;
                assert_eq!((n + peak) % 4, 3, "{n} rows, {lags} lags, {case}");
            }
        }
    }
}

#[test]
fn the_bootstrap_of_a_vecm_agrees_with_its_asymptotic_errors() {
    let truth =
        VarProcess::new(vec![dmatrix![0.5, 0.5; 0.1, 0.9]], DMatrix::identity(2, 2)).unwrap();
    let model = Vecm::new(1).lags(2).deterministic(Deterministic::RestrictedConstant);
    let fit = model.fit(truth.simulate(500, 1).unwrap()).unwrap();
    assert!(fit.warnings().is_empty());
    let asymptotic = ImpulseResponse::new(12).compute(&fit).unwrap();
    let resampled = ImpulseResponse::new(12).bands(Bootstrap::new(299, 1)).compute(&fit).unwrap();
    for step in [1, 12] {
        let (ours, theirs) =
            (&resampled.std_errors().unwrap()[step], &asymptotic.std_errors().unwrap()[step]);
        assert_relative_eq!(ours, theirs, max_relative = 0.2);
    }
}

#[test]
fn a_nearly_exact_relation_leaves_the_other_statistics_accurate() {
    let (base, error) = (walks(300, 2, 1), noise(300, 9));
    let statistic = |size: f64| {
        let follower = |t: usize| base[(t.saturating_sub(1), 0)] + size * error[t];
        let y = DMatrix::from_fn(300, 3, |t, j| if j < 2 { base[(t, j)] } else { follower(t) });
        Johansen::new().lags(1).test(y).unwrap().trace()[1].statistic()
    };
    assert_relative_eq!(statistic(1e-8), statistic(1e-6), max_relative = 1e-5);
}

#[test]
fn doubtful_results_carry_warnings() {
    let short = Johansen::new().lags(2).test(load("m_denmark.csv")).unwrap();
    assert!(matches!(short.warnings(), [Warning::Unreliable { .. }]));
    assert!(short.to_string().contains("assume linear trends"));
    assert!(Johansen::new().test(walks(500, 3, 1)).unwrap().warnings().is_empty());

    let explosive = VarProcess::new(vec![dmatrix![1.04, 0.0; 0.0, 1.0]], DMatrix::identity(2, 2));
    let fit = Vecm::new(1).lags(2).fit(explosive.unwrap().simulate(200, 1).unwrap()).unwrap();
    assert!(matches!(fit.warnings(), [Warning::NotStationary { .. }]));
}

#[test]
fn the_order_is_at_least_one() {
    let white = DMatrix::from_vec(200, 2, noise(400, 1));
    let test = Johansen::new().lags(Lags::bic()).test(&white).unwrap();
    assert_eq!((test.lags(), test.rank(0.05).unwrap()), (1, 2));
    for lags in [Lags::Fixed(0), Lags::aic().up_to(0)] {
        assert!(matches!(
            Johansen::new().lags(lags).test(&white),
            Err(Error::InvalidArgument { .. })
        ));
    }
}

#[test]
fn engle_granger_on_twenty_points_depends_on_the_data() {
    let statistics =
        [1, 2, 3].map(|seed| EngleGranger::new().test(walks(20, 2, seed)).unwrap().statistic());
    assert!(statistics.iter().all(|tau| (-7.0..1.0).contains(tau)), "{statistics:?}");
    assert!(statistics[0] != statistics[1] && statistics[1] != statistics[2]);
}

#[test]
fn engle_granger_regresses_the_variable_named() {
    let data = load("m_italy_ppp.csv");
    let test = EngleGranger::new().dependent("s").trend(Trend::Linear).test(&data).unwrap();
    assert_eq!(test.names(), ["p_us", "p_italy", "intercept", "trend"]);
    let (y, b) = (data.matrix(), test.coefficients());
    let fitted = b[0] * y[(9, 0)] + b[1] * y[(9, 2)] + b[2] + b[3] * 10.0;
    assert_relative_eq!(test.residuals()[9], y[(9, 1)] - fitted, epsilon = 1e-10);
    for k in [1, 7] {
        assert!(EngleGranger::new().test(walks(100, k, 1)).is_err());
    }
}
