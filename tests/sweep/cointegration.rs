use lagwise::cointegration::{Deterministic, EngleGranger, Johansen, Vecm};
use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::{BreuschGodfrey, ImpulseResponse, VarProcess};
use lagwise::{Bootstrap, Lags, Trend};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};

fn data() -> DMatrix<f64> {
    let ar = dmatrix![0.6, 0.4, 0.0; 0.1, 0.9, 0.0; 0.0, 0.0, 1.0];
    let process = VarProcess::new(vec![ar], DMatrix::identity(3, 3)).unwrap();
    process.simulate(120, 1).unwrap().matrix().clone()
}

fn cases() -> [(Deterministic, Sweep); 5] {
    [
        (Deterministic::None, Sweep::matrix(data()).without_mean()),
        (Deterministic::RestrictedConstant, Sweep::matrix(data())),
        (Deterministic::Constant, Sweep::matrix(data())),
        (Deterministic::RestrictedTrend, Sweep::matrix(data())),
        (Deterministic::Trend, Sweep::matrix(data())),
    ]
}

#[test]
fn tests() {
    for (case, sweep) in cases() {
        for lags in [Lags::aic(), Lags::Fixed(2)] {
            sweep.run_matrix(
                |y| {
                    Johansen::new()
                        .lags(lags)
                        .deterministic(case)
                        .test(y)
                        .map(|test| (test.to_string(), test))
                },
                |(_, test)| {
                    test.trace().iter().chain(test.max_eigenvalue()).map(|t| t.p_value()).collect()
                },
            );
        }
    }
    for trend in [Trend::None, Trend::Constant, Trend::Linear] {
        let sweep = Sweep::matrix(data());
        let sweep = if trend == Trend::None { sweep.without_mean() } else { sweep };
        sweep.run_matrix(
            |y| EngleGranger::new().trend(trend).test(y),
            |test| vec![test.statistic()],
        );
    }
}

#[test]
fn fits() {
    for (case, sweep) in cases() {
        for (rank, lags) in [(0, 1), (1, 2), (2, 1), (3, 2)] {
            sweep.run_matrix(
                |y| {
                    let fit = Vecm::new(rank).lags(lags).deterministic(case).fit(y)?;
                    let errors =
                        (fit.alpha_std_errors(), fit.beta_std_errors(), fit.gamma_std_errors());
                    let tables = (fit.to_string(), fit.estimates().clone(), fit.forecast(3)?);
                    Ok((ImpulseResponse::new(2).compute(&fit)?, errors, tables, fit))
                },
                |(responses, .., fit)| {
                    let ratio =
                        responses.values()[2][(0, 0)] / responses.std_errors().unwrap()[2][(0, 0)];
                    let slope = fit.estimates().named("ec1: y3").ok().and_then(|b| b.statistic());
                    [ratio].into_iter().chain(slope).collect()
                },
            );
        }
    }
}

#[test]
fn restrictions_and_resampling() {
    let model = Vecm::new(1).lags(2).deterministic(Deterministic::RestrictedConstant);
    let sweep = Sweep::matrix(data());
    sweep.run_matrix(
        |y| {
            let fit = model.fit(y)?;
            let beta = fit.test_beta(&DMatrix::identity(4, 4).remove_column(2))?;
            Ok((beta, fit.test_alpha(&DMatrix::identity(3, 2))?, BreuschGodfrey::new().test(&fit)?))
        },
        |(beta, alpha, lm)| vec![beta.statistic(), alpha.statistic(), lm.statistic()],
    );
    sweep.run_matrix(
        |y| ImpulseResponse::new(2).bands(Bootstrap::new(19, 1)).compute(&model.fit(y)?),
        |all| vec![all.values()[2][(0, 1)] / all.std_errors().unwrap()[2][(0, 1)].max(1e-300)],
    );
}

#[test]
fn options() {
    let y = data();
    let (test, fit) = (Johansen::new().test(&y).unwrap(), Vecm::new(1).fit(&y).unwrap());
    refuses_absurd(|lags| Johansen::new().lags(lags).test(&y));
    refuses_absurd(|lags| Johansen::new().lags(Lags::bic().up_to(lags)).test(&y));
    refuses_absurd(|seasons| Vecm::new(1).seasons(seasons).fit(&y));
    refuses_absurd(|rank| Vecm::new(rank).fit(&y));
    refuses_absurd(|lags| EngleGranger::new().lags(lags).test(&y));
    refuses_absurd(|index| EngleGranger::new().dependent(index).test(&y));
    refuses_non_finite(|level| test.rank(level));
    refuses_non_finite(|level| test.rank_by_max_eigenvalue(level));
    refuses_non_finite(|x| fit.test_beta(&dmatrix![1.0; x; 0.0]));
    refuses_non_finite(|x| fit.test_alpha(&dmatrix![1.0; x; 0.0]));
    assert!(Vecm::new(0).fit(&y).unwrap().test_beta(&dmatrix![1.0; 0.0; 0.0]).is_err());
}
