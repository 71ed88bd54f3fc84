//! Hosoya's and Geweke's measures against their definitions, and their inference against slow routes.

#[path = "../support/models.rs"]
mod models;
#[path = "../support/mod.rs"]
mod support;
mod trends;

use std::f64::consts::PI;

use approx::assert_relative_eq;
use lagwise::causality::{
    Band, BreitungCandelon, Geweke, Hosoya, HosoyaMeasures, Measure, Quantity, ThirdSeries,
};
use lagwise::cointegration::{Deterministic, Vecm};
use lagwise::nalgebra::{DMatrix, DVector, dmatrix};
use lagwise::var::{Granger, Var, VarProcess};
use lagwise::varma::{Varma, VarmaProcess};
use lagwise::{Bootstrap, Error, Estimates, Variables, Warning};
use models::{covariance, lags};

const MEASURES: [Measure; 4] =
    [Measure::OneWay, Measure::Reverse, Measure::Reciprocal, Measure::Association];
const TREATMENTS: [ThirdSeries; 2] = [ThirdSeries::Removed, ThirdSeries::Ignored];

fn value(link: &HosoyaMeasures, quantity: impl Into<Quantity>) -> f64 {
    link.estimate(quantity).unwrap().value()
}

fn random_model(k: usize, seed: u64) -> VarmaProcess {
    let (p, q) = (1 + seed as usize % 2, seed as usize % 3 / 2);
    VarmaProcess::new(
        lags(k, p, 0.75, 1.0, seed),
        lags(k, q, 0.6, -1.0, seed + 500),
        covariance(k, seed),
    )
    .unwrap()
}

/// From the variable after the first `effects` to those.
fn measures(effects: usize, third: ThirdSeries) -> Hosoya {
    (0..effects).fold(Hosoya::new().cause(effects), Hosoya::effect).third_series(third)
}

#[test]
fn a_lagged_white_noise_has_the_same_measure_at_every_frequency() {
    let process =
        VarProcess::new(vec![dmatrix![0.0, 0.0; 0.8, 0.0]], DMatrix::identity(2, 2)).unwrap();
    let link = Hosoya::new().cause(0).effect(1).measure(&process).unwrap();
    let grid: Vec<f64> = (0..=70).map(|j| PI * f64::from(j) / 70.0).collect();
    let curves = link.by_frequency(&grid).unwrap();
    assert!(curves.values(Measure::OneWay).iter().all(|m| (m - 1.64f64.ln()).abs() < 1e-14));
    assert!(curves.values(Measure::Reverse).iter().all(|&m| m == 0.0));
    let quarter = Measure::OneWay.over(Band::periods(4.0, 8.0));
    assert_relative_eq!(value(&link, quarter), 0.25 * 1.64f64.ln(), epsilon = 1e-14);
    assert!(matches!(
        link.estimate(Measure::Reverse.share(Band::periods(4.0, 8.0))),
        Err(Error::Degenerate { .. })
    ));
}

#[test]
fn a_band_is_a_slice_of_the_whole() {
    let link = measures(1, ThirdSeries::Removed).measure(&random_model(3, 5)).unwrap();
    let bands =
        [Band::periods(2.0, 6.0), Band::periods(6.0, 32.0), Band::periods(32.0, f64::INFINITY)];
    let grid: Vec<f64> = (0..100).map(|j| 0.03 * f64::from(j)).collect();
    let (whole, slice) =
        (link.by_frequency(&grid).unwrap(), link.by_frequency(&grid[41..50]).unwrap());
    for measure in MEASURES {
        let parts: f64 = bands.iter().map(|&band| value(&link, measure.over(band))).sum();
        assert_relative_eq!(parts, value(&link, measure), epsilon = 1e-10);
        let shares: f64 = bands.iter().map(|&band| value(&link, measure.share(band))).sum();
        assert_relative_eq!(shares, 1.0, epsilon = 1e-8);
        assert_eq!(slice.values(measure), &whole.values(measure)[41..50]);
        let narrow = measure.mean(Band::frequencies(grid[41] - 1e-5, grid[41] + 1e-5));
        assert_relative_eq!(value(&link, narrow), slice.values(measure)[0], epsilon = 1e-8);
    }
}

#[test]
fn measures_are_never_negative_and_have_no_units() {
    let grid = [0.0, 0.4, 1.5, PI];
    for seed in 0..40 {
        let k = 2 + seed as usize % 4;
        let process = random_model(k, seed);
        let unit = |i: usize| [1e9, 1e-6, 3.0, 1.0, 1e4][i];
        let rescale = |lags: &[DMatrix<f64>]| {
            lags.iter().map(|a| a.map_with_location(|i, j, x| x * unit(i) / unit(j))).collect()
        };
        let sigma = process.covariance().map_with_location(|i, j, x| x * unit(i) * unit(j));
        let rescaled =
            VarmaProcess::new(rescale(process.ar()), rescale(process.ma()), sigma).unwrap();
        for third in TREATMENTS {
            let [a, b] =
                [&process, &rescaled].map(|model| measures(k / 2, third).measure(model).unwrap());
            for measure in MEASURES {
                for quantity in grid.iter().map(|&f| measure.at(f)).chain([measure.into()]) {
                    assert!(value(&a, quantity) >= 0.0);
                    assert_relative_eq!(value(&a, quantity), value(&b, quantity), epsilon = 1e-9);
                }
            }
        }
    }
}

/// The residual of `target` on `regressors`. A random variable is a column of weights on
/// independent shocks of unit variance.
fn residual(target: &DMatrix<f64>, regressors: &DMatrix<f64>) -> DMatrix<f64> {
    let basis = regressors.clone().qr().q();
    target - &basis * (basis.transpose() * target)
}

/// The variables now and at lags 1 … `past`, side by side, from their weights on today's shocks and earlier ones.
fn history(
    now: &DMatrix<f64>,
    shocks: usize,
    lags: std::ops::RangeInclusive<usize>,
) -> DMatrix<f64> {
    let (first, width) = (*lags.start(), now.ncols());
    DMatrix::from_fn(now.nrows(), width * lags.count(), |row, column| {
        row.checked_sub((first + column / width) * shocks)
            .map_or(0.0, |row| now[(row, column % width)])
    })
}

fn beside(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    DMatrix::from_iterator(a.nrows(), a.ncols() + b.ncols(), a.iter().chain(b).copied())
}

fn ln_variance(variables: &DMatrix<f64>) -> f64 {
    (variables.transpose() * variables).determinant().ln()
}

const PAST: usize = 70;

/// The variables of a process as weights on the first `shocks` of its Cholesky shocks.
fn as_weights(process: &VarmaProcess, shocks: usize) -> DMatrix<f64> {
    let root = process.covariance().clone().cholesky().unwrap().l();
    let responses: Vec<_> =
        process.weights(2 * PAST).unwrap().iter().map(|psi| psi * &root).collect();
    DMatrix::from_fn(shocks * responses.len(), process.dimension(), |row, i| {
        responses[row / shocks][(i, row % shocks)]
    })
}

/// Section 7.1 by regressions on a long past: the gain in predicting u from adding the past of v's
/// one-way effect, which is the residual of v on the present u and the past of both.
#[test]
fn the_curve_integrates_to_the_gain_in_prediction() {
    let mut reflected = 0;
    for (seed, k, effects) in [(1, 2, 1), (3, 3, 1), (5, 3, 1), (8, 4, 2), (11, 4, 1), (13, 3, 1)] {
        let process = random_model(k, seed);
        for third in TREATMENTS {
            // The later Cholesky shocks are the third series' one-way effect.
            let shocks = if third == ThirdSeries::Removed { effects + 1 } else { k };
            let pair = as_weights(&process, shocks).columns(0, effects + 1).into_owned();
            let (u, v) =
                (pair.columns(0, effects).into_owned(), pair.columns(effects, 1).into_owned());
            let own_past = history(&u, shocks, 1..=PAST);
            let one_way = residual(&v, &beside(&u, &history(&pair, shocks, 1..=PAST)));
            let both = beside(&own_past, &history(&one_way, shocks, 1..=PAST));
            let gain = ln_variance(&residual(&u, &own_past)) - ln_variance(&residual(&u, &both));
            let link = measures(effects, third).measure(&process).unwrap();
            assert_relative_eq!(value(&link, Measure::OneWay), gain, epsilon = 1e-5);

            let errors = ln_variance(&residual(&pair, &history(&pair, shocks, 1..=PAST)));
            let innovations =
                process.covariance().view((0, 0), (effects + 1, effects + 1)).determinant();
            reflected +=
                usize::from(third == ThirdSeries::Removed && errors > innovations.ln() + 1e-3);
        }
    }
    assert!(reflected > 0, "no model needed its zeros reflected");
}

#[test]
fn gewekes_measures_match_long_regressions_and_the_spectrum() {
    let process = random_model(3, 5);
    let all = as_weights(&process, 3);
    let error = |known: &[usize]| {
        ln_variance(&residual(
            &all.select_columns(&[0]),
            &history(&all.select_columns(known), 3, 1..=PAST),
        ))
    };
    let f = process.spectral_density(0.9).unwrap();
    let inverse = f.clone().try_inverse().unwrap();
    for (third, gain, matrix) in [
        (ThirdSeries::Removed, error(&[0, 2]) - error(&[0, 1, 2]), inverse),
        (ThirdSeries::Ignored, error(&[0]) - error(&[0, 1]), f),
    ] {
        let geweke =
            Geweke::new().cause(1).effect(0).third_series(third).measure(&process).unwrap();
        assert_relative_eq!(geweke.value(Measure::OneWay), gain, epsilon = 1e-7);
        let back = Geweke::new().cause(0).effect(1).third_series(third).measure(&process).unwrap();
        assert_relative_eq!(
            back.at(Measure::Reverse, 0.9).unwrap(),
            geweke.at(Measure::OneWay, 0.9).unwrap(),
            epsilon = 1e-10
        );
        let coherence = matrix[(0, 1)].norm_sqr() / (matrix[(0, 0)] * matrix[(1, 1)]).re;
        assert_relative_eq!(geweke.coherence(0.9).unwrap(), coherence, epsilon = 1e-10);
    }
    // Where the effect's own filter is invertible, the conditional curve averages to the feedback.
    let mild = VarProcess::new(
        vec![dmatrix![0.3, 0.4, 0.2; 0.1, 0.5, 0.0; 0.2, 0.3, 0.4]],
        covariance(3, 2),
    )
    .unwrap();
    let geweke = Geweke::new().cause(1).effect(0).measure(&mild).unwrap();
    let curve =
        (0..100).map(|j| geweke.at(Measure::OneWay, PI * (f64::from(j) + 0.5) / 100.0).unwrap());
    assert_relative_eq!(curve.sum::<f64>() / 100.0, geweke.value(Measure::OneWay), epsilon = 1e-9);
}

#[test]
fn unit_roots_give_the_limit_of_stationary_models() {
    for seed in 0..24 {
        // With rank 1 in four variables, one unit root of the third series never reaches the pair.
        let (k, rank) = [(3, 1), (4, 1), (3, 0), (4, 2)][seed as usize % 4];
        let beta = covariance(k, seed + 7).columns(0, rank).into_owned();
        let pi =
            &beta * (beta.transpose() * &beta).try_inverse().unwrap() * beta.transpose() * -0.4;
        let gamma = lags(k, 1, 0.4, 1.0, seed).remove(0);
        let model = |shrink: f64| {
            let ar =
                vec![(DMatrix::identity(k, k) + &pi + &gamma) * shrink, &gamma * -shrink.powi(2)];
            VarProcess::new(ar, covariance(k, seed)).unwrap()
        };
        for third in TREATMENTS {
            let [exact, near] =
                [1.0, 1.0 - 1e-6].map(|shrink| measures(1, third).measure(&model(shrink)).unwrap());
            for quantity in
                [Measure::OneWay.into(), Measure::Reverse.into(), Measure::Association.at(0.1)]
            {
                assert_relative_eq!(
                    value(&exact, quantity),
                    value(&near, quantity),
                    epsilon = 2e-4
                );
            }
        }
    }
}

#[test]
fn an_infinite_long_run_measure_is_refused_at_zero_and_still_integrates() {
    // The effect follows a random walk of the cause: M(λ) = ln(1 + 1/|1 − z|²).
    let process =
        VarProcess::new(vec![dmatrix![0.0, 1.0; 0.0, 1.0]], DMatrix::identity(2, 2)).unwrap();
    let link = Hosoya::new().cause(1).measure(&process).unwrap();
    assert_relative_eq!(value(&link, Measure::OneWay), (1.5 + 1.25f64.sqrt()).ln(), epsilon = 1e-9);
    assert!(link.estimate(Measure::OneWay.at(0.0)).is_err() && link.by_frequency(&[0.0]).is_err());
    assert_eq!(link.warnings(), []);

    let explosive =
        VarProcess::new(vec![dmatrix![0.0, 1.0; 0.0, 1.01]], DMatrix::identity(2, 2)).unwrap();
    let link = Hosoya::new().cause(1).measure(&explosive).unwrap();
    assert!(matches!(link.warnings(), [Warning::NotStationary { .. }]));
}

#[test]
fn a_moving_average_that_is_not_invertible_is_measured_by_its_spectrum() {
    // The cause is white noise, and the effect 3 times its lag plus εₜ + 2εₜ₋₁, of variance 5.
    let process =
        VarmaProcess::new(vec![], vec![dmatrix![2.0, 3.0; 0.0, 0.0]], DMatrix::identity(2, 2))
            .unwrap();
    let link = Hosoya::new().cause(1).measure(&process).unwrap();
    assert_relative_eq!(
        value(&link, Measure::OneWay.at(PI / 2.0)),
        (14.0f64 / 5.0).ln(),
        epsilon = 1e-12
    );
}

/// Moves one of the lag matrices, or the covariance, by a step.
type Change<'a> = dyn Fn(&mut [DMatrix<f64>], &mut DMatrix<f64>, f64) + 'a;

/// The delta method by central differences, with the covariance of the `estimates` times `shrink`.
fn numerical_covariance(
    process: &VarmaProcess,
    estimates: &Estimates,
    (nobs, shrink): (usize, f64),
    evaluate: &dyn Fn(&VarmaProcess) -> DVector<f64>,
) -> DMatrix<f64> {
    let (k, p, h) = (process.dimension(), process.ar().len(), 1e-5);
    let slope = |change: &Change<'_>| {
        let [up, down] = [h, -h].map(|step| {
            let (mut lags, mut sigma) =
                ([process.ar(), process.ma()].concat(), process.covariance().clone());
            change(&mut lags, &mut sigma, step);
            evaluate(&VarmaProcess::new(lags[..p].to_vec(), lags[p..].to_vec(), sigma).unwrap())
        });
        (up - down) / (2.0 * h)
    };
    let width = estimates.len() / k;
    let by_coefficient = |index: usize| match (index % width).checked_sub(1) {
        None => evaluate(process) * 0.0,
        Some(place) => slope(&|lags, _, step| lags[place / k][(index / width, place % k)] += step),
    };
    let jacobian =
        DMatrix::from_columns(&(0..estimates.len()).map(by_coefficient).collect::<Vec<_>>());
    let mut total = &jacobian * estimates.covariance().unwrap() * jacobian.transpose() * shrink;

    let distinct: Vec<_> = (0..k).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
    let by_element = |&(i, j): &(usize, usize)| {
        slope(&|_, sigma, step| {
            sigma[(i, j)] += step;
            sigma[(j, i)] = sigma[(i, j)];
        })
    };
    let (jacobian, s) = (
        DMatrix::from_columns(&distinct.iter().map(by_element).collect::<Vec<_>>()),
        process.covariance(),
    );
    let omega = DMatrix::from_fn(distinct.len(), distinct.len(), |a, b| {
        let ((i, j), (k, l)) = (distinct[a], distinct[b]);
        (s[(i, k)] * s[(j, l)] + s[(i, l)] * s[(j, k)]) / nobs as f64
    });
    total += &jacobian * omega * jacobian.transpose();
    total
}

#[test]
fn standard_errors_match_numerical_derivatives() {
    let band = Band::periods(6.0, 32.0);
    let quantities = [
        Measure::OneWay.into(),
        Measure::Reverse.at(0.7),
        Measure::Reciprocal.into(),
        Measure::Association.mean(band),
        Measure::OneWay.share(band),
        Measure::Association.at(0.7),
    ];
    for (seed, k, effects) in [(1, 2, 1), (3, 3, 1), (5, 3, 1), (8, 4, 2), (13, 3, 1)] {
        let truth = random_model(k, seed);
        let data = truth.simulate(600, seed).unwrap();
        let fit = Varma::new(truth.ar().len(), truth.ma().len()).fit(&data).unwrap();
        let shrink = 1.0 - (fit.estimates().len() / k) as f64 / fit.nobs() as f64;
        for third in TREATMENTS {
            let hosoya = measures(effects, third);
            let evaluate = |process: &VarmaProcess| {
                let link = hosoya.measure(process).unwrap();
                DVector::from_iterator(
                    quantities.len(),
                    quantities.iter().map(|&q| value(&link, q)),
                )
            };
            let expected = numerical_covariance(
                fit.process(),
                fit.estimates(),
                (fit.nobs(), shrink),
                &evaluate,
            );
            let link = hosoya.measure(&fit).unwrap();
            let joint = link.joint(&quantities).unwrap();
            assert_relative_eq!(joint.covariance(), &expected, epsilon = 1e-5 * expected.amax());
            let curves = link.by_frequency(&[0.1, 0.7]).unwrap();
            for (measure, i) in
                [(Measure::Reverse, 1), (Measure::Reciprocal, 2), (Measure::Association, 5)]
            {
                assert_relative_eq!(
                    curves.std_errors(measure).unwrap()[1],
                    expected[(i, i)].sqrt(),
                    max_relative = 1e-4
                );
            }
        }
    }
}

#[test]
fn a_vecm_has_the_standard_errors_of_the_same_model_as_a_varma() {
    let data = support::load("m_denmark.csv");
    let (vecm, varma) =
        (Vecm::new(1).lags(2).fit(&data).unwrap(), Varma::new(2, 0).rank(1).fit(&data).unwrap());
    for third in TREATMENTS {
        let hosoya = measures(1, third);
        let [a, b] = [hosoya.measure(&vecm), hosoya.measure(&varma)]
            .map(|link| link.unwrap().estimate(Measure::Association).unwrap());
        assert_relative_eq!(a.value(), b.value(), max_relative = 1e-7);
        assert_relative_eq!(a.std_error().unwrap(), b.std_error().unwrap(), max_relative = 1e-6);
    }
}

#[test]
fn without_a_third_series_the_tests_are_grangers_and_breitung_and_candelons() {
    let fit = Var::new().lags(4).fit(support::load("p_macro_growth.csv")).unwrap();
    let link = Hosoya::new().effect("realgdp").measure(&fit).unwrap();
    let (ours, granger) = (
        link.zero_test(Measure::OneWay).unwrap(),
        Granger::new().effect("realgdp").test(&fit).unwrap(),
    );
    assert_eq!(ours.df(), Some(8.0));
    assert_relative_eq!(ours.statistic(), 8.0 * granger.statistic(), max_relative = 1e-9);
    for (frequency, df) in [(0.0, 2.0), (0.8, 4.0), (PI, 2.0)] {
        let ours = link.zero_test(Measure::OneWay.at(frequency)).unwrap();
        let direct = BreitungCandelon::new(frequency).effect("realgdp").test(&fit).unwrap();
        assert_eq!([ours.df(), direct.df()], [Some(df); 2]);
        assert_relative_eq!(ours.statistic(), df * direct.statistic(), max_relative = 1e-9);
    }
}

#[test]
fn an_indirect_effect_is_partial_causality_but_not_direct() {
    let chain = VarProcess::new(
        vec![dmatrix![0.3, 0.0, 0.6; 0.0, 0.2, 0.0; 0.0, 0.7, 0.5]],
        DMatrix::identity(3, 3),
    )
    .unwrap();
    let mut rejections = [0; 4];
    for seed in 0..100 {
        let fit = Var::new().lags(1).fit(chain.simulate(500, seed).unwrap()).unwrap();
        let link = Hosoya::new().cause(1).effect(0).measure(&fit).unwrap();
        let tests = [
            link.zero_test(Measure::OneWay),
            link.zero_test(Measure::OneWay.at(1.0)),
            link.zero_test(Measure::Reverse),
            BreitungCandelon::new(1.0).cause(1).effect(0).test(&fit),
        ];
        (0..4)
            .zip(tests)
            .for_each(|(i, test)| rejections[i] += usize::from(test.unwrap().rejects(0.05)));
    }
    assert!(matches!(rejections, [100, 100, 1..=11, 1..=11]), "{rejections:?}");
}

#[test]
fn the_ellipse_is_where_the_wald_test_starts_to_reject_and_zero_is_no_value_for_it() {
    let fit = Var::new().lags(2).fit(random_model(3, 3).simulate(3000, 1).unwrap()).unwrap();
    let link = measures(1, ThirdSeries::Removed).measure(&fit).unwrap();
    let joint = link.joint(&[Measure::OneWay.into(), Measure::Association.into()]).unwrap();
    for point in joint.ellipse(0.9, 7).unwrap() {
        assert_relative_eq!(joint.wald_test(&point).unwrap().p_value(), 0.1, epsilon = 1e-9);
    }
    assert!(joint.wald_test(&[0.0, 1.0]).unwrap_err().to_string().contains("zero_test"));
    assert!(link.joint(&MEASURES.map(Quantity::from)).unwrap().wald_test(&[1.0; 4]).is_err());
}

#[test]
fn the_bootstrap_agrees_with_the_delta_method_in_a_long_sample() {
    let ar = dmatrix![0.6, 0.4, 0.0; 0.0, 1.0, 0.0; 0.2, -0.2, 1.0];
    let process =
        VarmaProcess::new(vec![ar], vec![DMatrix::identity(3, 3) * 0.4], covariance(3, 1)).unwrap();
    let data = process.simulate(1000, 1).unwrap();
    let (hosoya, quantities) =
        (measures(1, ThirdSeries::Removed), [Measure::OneWay.into(), Measure::OneWay.at(1.0)]);
    let (vecm, varma) =
        (Vecm::new(1).lags(4).fit(&data).unwrap(), Varma::new(1, 1).rank(1).fit(&data).unwrap());
    for model in [lagwise::causality::CausalModel::from(&vecm), (&varma).into()] {
        let draws = hosoya.bootstrap(model, &quantities, &Bootstrap::new(99, 1)).unwrap();
        for (i, delta) in hosoya
            .measure(model)
            .unwrap()
            .joint(&quantities)
            .unwrap()
            .estimates()
            .iter()
            .enumerate()
        {
            assert_eq!(draws.values()[i], delta.value());
            assert_relative_eq!(
                draws.std_errors()[i],
                delta.std_error().unwrap(),
                max_relative = 0.25
            );
            assert!(draws.interval(0.9).unwrap()[i].contains(delta.value()));
        }
    }
    assert!(hosoya.bootstrap(&process, &quantities, &Bootstrap::new(99, 1)).is_err());
}
