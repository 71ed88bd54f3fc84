use lagwise::garch::{Garch, GarchProcess};
use lagwise::multivariate_garch::{
    Bekk, Ccc, CovariancePath, Dcc, DccFit, DccProcess, Vech, VechProcess,
};
use lagwise::nalgebra::{DMatrix, dmatrix};

use crate::harness::{Sweep, refuses_absurd, refuses_non_finite};

fn bekk(a: f64) -> lagwise::Result<VechProcess> {
    VechProcess::bekk(
        dmatrix![0.1, 0.04; 0.04, 0.2],
        dmatrix![a, 0.0; 0.0, 0.4],
        dmatrix![0.85, 0.0; 0.0, 0.85],
    )
}

fn dcc(a: f64) -> lagwise::Result<DccProcess> {
    DccProcess::new(vec![GarchProcess::new(0.1, &[0.1], &[0.8])?; 2], a, 0.8)
}

fn returns() -> DMatrix<f64> {
    bekk(0.45).and_then(|process| process.simulate(160, 1)).unwrap().matrix().clone()
}

fn correlations<T>((_, forecast): &(T, CovariancePath)) -> Vec<f64> {
    forecast.correlations(0, 1).unwrap()
}

#[test]
fn vec_and_bekk() {
    let sweep = Sweep::matrix(returns()).without_mean().tolerance(1e-5);
    for model in [Bekk::scalar(), Bekk::diagonal(), Bekk::new()] {
        sweep.run_matrix(
            |data| model.fit(data).and_then(|fit| Ok((fit.clone(), fit.forecast(2)?))),
            correlations,
        );
    }
    for model in [Vech::diagonal(), Vech::new()] {
        sweep.run_matrix(
            |data| model.fit(data).and_then(|fit| Ok((fit.clone(), fit.forecast(2)?))),
            correlations,
        );
    }
}

#[test]
fn conditional_correlations() {
    let forecast = |fit: DccFit| Ok((fit.clone(), fit.forecast(2)?));
    let sweep = Sweep::matrix(returns()).tolerance(1e-5);
    sweep.run_matrix(
        |data| Dcc::new().margins(Garch::new(1, 1)).fit(data).and_then(forecast),
        correlations,
    );
    sweep.without_mean().run_matrix(|data| Ccc::new().fit(data).and_then(forecast), correlations);
}

#[test]
fn filters() {
    let sweep = Sweep::matrix(returns()).without_mean();
    sweep.run_matrix(|data| bekk(0.3)?.filter(data), |_| Vec::new());
    sweep.run_matrix(|data| dcc(0.1)?.filter(data), |_| Vec::new());
}

#[test]
fn options() -> lagwise::Result<()> {
    let (vech, correlation) = (bekk(0.3)?.filter(returns())?, dcc(0.1)?.filter(returns())?);
    refuses_absurd(|n| vech.process().simulate(n, 1));
    refuses_absurd(|n| correlation.process().simulate(n, 1));
    refuses_absurd(|horizon| vech.forecast(horizon));
    refuses_absurd(|horizon| correlation.forecast(horizon));
    refuses_absurd(|index| correlation.margin(index));
    refuses_absurd(|period| vech.covariances().covariance(period));
    refuses_absurd(|index| vech.covariances().correlations(0, index));
    refuses_non_finite(bekk);
    refuses_non_finite(dcc);
    refuses_non_finite(|rho| dcc(0.1)?.with_target(dmatrix![1.0, rho; rho, 1.0]));
    refuses_non_finite(|weight| vech.covariances().portfolio_variances(&[weight, 1.0]));
    refuses_non_finite(|u| vech.clone().append(dmatrix![u, 1.0]));
    refuses_non_finite(|u| correlation.clone().append(dmatrix![u, 1.0]));
    Ok(())
}
