use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::{
    Bands, BreuschGodfrey, Granger, ImpulseResponse, Instantaneous, Normality, Portmanteau, Shock,
    TodaYamamoto, Var, VarFit, VarProcess,
};
use lagwise::{Bootstrap, Criterion, Lags, Result, TestResult, Trend};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};
use crate::support::noise;

fn process() -> VarProcess {
    let ar = vec![dmatrix![0.5, 0.2; -0.1, 0.4], dmatrix![0.1, 0.0; 0.3, -0.3]];
    VarProcess::new(ar, dmatrix![1.0, 0.3; 0.3, 2.0]).unwrap()
}

fn data() -> DMatrix<f64> {
    process().simulate(120, 1).unwrap().matrix().clone()
}

#[test]
fn fits_and_forecasts() {
    let check = |sweep: &Sweep, model: Var| {
        sweep.run_matrix(
            |y| {
                let fit = model.fit(y)?;
                let tables = (fit.to_string(), fit.estimates().clone(), fit.fitted());
                Ok((
                    fit.process().moduli()?,
                    fit.variance_decomposition(4)?,
                    fit.forecast(4)?,
                    tables,
                    fit,
                ))
            },
            |(moduli, shares, .., fit)| {
                let ratio = fit.estimates().last().and_then(|last| last.statistic());
                moduli.iter().chain(&shares.shares()[3]).copied().chain(ratio).collect()
            },
        );
    };
    let sweep = Sweep::matrix(data());
    check(&sweep, Var::new());
    check(&sweep, Var::new().lags(3).trend(Trend::Linear).seasons(4));
    sweep.run_matrix(
        |y| Var::new().select_lags(y),
        |found| vec![found.best(Criterion::Aicc) as f64, found.best_fpe() as f64],
    );
    check(&sweep.without_mean(), Var::new().trend(Trend::None));
}

#[test]
fn regressors() {
    let y = data();
    Sweep::matrix(DMatrix::from_vec(120, 2, noise(240, 2))).run_matrix(
        |x| Var::new().lags(1).regressors(x).fit(y.rows(0, x.nrows()).into_owned()),
        |fit| fit.ar()[0].as_slice().to_vec(),
    );
}

#[test]
fn responses() {
    let bootstrap = Bands::from(Bootstrap::new(43, 1));
    for (shock, bands) in
        [(Shock::Generalized, Bands::Asymptotic), (Shock::UnitOrthogonal, bootstrap)]
    {
        let responses = ImpulseResponse::new(3).shock(shock).bands(bands);
        Sweep::matrix(data()).run_matrix(
            |y| {
                let all = responses.compute(&Var::new().lags(2).fit(y)?)?;
                Ok((all.interval(0.9)?, all))
            },
            |(bands, all)| {
                vec![bands[2][(0, 1)].lower / all.std_errors().unwrap()[2][(0, 1)].max(1e-300)]
            },
        );
    }
}

#[test]
fn tests() {
    let all: [fn(&VarFit) -> Result<TestResult>; 6] = [
        |fit| Ok(Granger::new().cause(0).test(fit)?.wald().clone()),
        |fit| TodaYamamoto::new().cause(0).test(fit),
        |fit| Instantaneous::new().cause(0).test(fit),
        |fit| Portmanteau::new().test(fit),
        |fit| Ok(BreuschGodfrey::new().test(fit)?.lm().clone()),
        |fit| Normality::new().test(fit),
    ];
    for test in all {
        Sweep::matrix(data())
            .run_matrix(|y| test(&Var::new().lags(1).fit(y)?), |test| vec![test.statistic()]);
    }
}

#[test]
fn a_known_process() {
    Sweep::matrix(data()).constant_allowed().collinear_allowed().run_matrix(
        |y| {
            let mut filter = process().filter(y)?;
            filter.append(y)?;
            Ok((filter.log_likelihood(), filter.forecast(3)?))
        },
        |(_, forecast)| forecast.std_errors().as_slice().to_vec(),
    );
    let identity = || DMatrix::identity(2, 2);
    refuses_non_finite(|x| VarProcess::new(vec![identity() * x], identity()));
    refuses_non_finite(|x| VarProcess::new(vec![], identity() * x));
    refuses_non_finite(|x| process().with_intercept(&[0.0, x]));
    refuses_non_finite(|x| process().with_trend(&[0.0, x]));
    refuses_non_finite(|x| process().with_seasonal(identity() * x));
    refuses_non_finite(|x| process().spectral_density(x));
    refuses_absurd(|n| process().simulate(n, 1));
    refuses_absurd(|lag| process().autocovariances(lag));
    refuses_absurd(|lag| process().autocorrelations(lag));
    assert!(VarProcess::new(vec![], DMatrix::zeros(0, 0)).is_err());
    assert!(VarProcess::new(vec![DMatrix::zeros(2, 3)], identity()).is_err());
    assert!(VarProcess::new(vec![], dmatrix![1.0, 2.0; 2.0, 1.0]).is_err());
    assert!(ImpulseResponse::new(2).bands(Bands::Asymptotic).compute(&process()).is_err());
    assert!(ImpulseResponse::new(2).bands(Bootstrap::new(99, 1)).compute(&process()).is_err());
    assert!(Normality::new().test(&process()).is_err());
}

#[test]
fn no_lags_no_terms_and_no_steps() {
    let fit = Var::new().lags(0).trend(Trend::None).fit(data()).unwrap();
    assert!(fit.estimates().is_empty() && fit.to_string().starts_with("VAR(0)"));
    assert_eq!(fit.forecast(2).unwrap().mean(), &DMatrix::zeros(2, 2));
    assert_eq!(&fit.process().autocovariances(1).unwrap()[0], fit.covariance());
    assert!(BreuschGodfrey::new().test(&fit).is_ok() && Portmanteau::new().test(&fit).is_ok());
    for fit in [fit, Var::new().lags(7).fit(data()).unwrap()] {
        for bands in [Bands::Asymptotic, Bootstrap::new(19, 1).into()] {
            for horizon in [0, 1, 9] {
                let responses = ImpulseResponse::new(horizon).bands(bands.clone()).compute(&fit);
                assert_eq!(responses.unwrap().interval(1e-9).unwrap().len(), horizon + 1);
            }
        }
    }
    assert!(Var::new().fit(DMatrix::zeros(50, 0)).is_err());
}

#[test]
fn options() {
    let y = data();
    let fit = Var::new().lags(1).fit(&y).unwrap();
    refuses_absurd(|lags| Var::new().lags(lags).fit(&y));
    refuses_absurd(|lags| Var::new().lags(Lags::aic().up_to(lags)).select_lags(&y));
    refuses_absurd(|seasons| Var::new().seasons(seasons).fit(&y));
    refuses_absurd(|horizon| fit.forecast(horizon));
    refuses_absurd(|horizon| fit.variance_decomposition(horizon));
    refuses_absurd(|horizon| ImpulseResponse::new(horizon).compute(&fit));
    refuses_absurd(|count| ImpulseResponse::new(2).bands(Bootstrap::new(count, 1)).compute(&fit));
    refuses_absurd(|order| TodaYamamoto::new().cause(0).integration(order).test(&fit));
    refuses_absurd(|index| Granger::new().cause(index).test(&fit));
    refuses_absurd(|lags| Portmanteau::new().lags(lags).test(&fit));
    refuses_absurd(|lags| BreuschGodfrey::new().lags(lags).test(&fit));
    refuses_non_finite(|level| ImpulseResponse::new(2).compute(&fit)?.interval(level));
    assert!([0, 1].iter().all(|&seasons| Var::new().seasons(seasons).fit(&y).is_err()));
}
