use lagwise::garch::{GarchProcess, Startup};
use lagwise::multivariate_garch::{Bekk, DccProcess, VechProcess};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] =
    &[("bekk_loglik", bekk_filter), ("bekk_fit", bekk_fit), ("dcc_loglik", dcc_filter)];

fn bekk_filter(case: &Case) -> lagwise::Result<Outputs> {
    let process = VechProcess::bekk(case.matrix("c"), case.matrix("a"), case.matrix("b"))?;
    let filter = process.filter(case.variables())?;
    let path = (0..filter.nobs()).map(|t| filter.covariances().covariance(t));
    Ok(Outputs::new()
        .with("loglik", filter.log_likelihood())
        .with("covariance", path.collect::<lagwise::Result<Vec<_>>>()?))
}

fn bekk_fit(case: &Case) -> lagwise::Result<Outputs> {
    Ok(Outputs::new().with("loglik", Bekk::new().fit(case.variables())?.log_likelihood()))
}

fn dcc_filter(case: &Case) -> lagwise::Result<Outputs> {
    let (margins, a, b) = (case.get::<Vec<[f64; 3]>>("margins"), case.get("a"), case.get("b"));
    let margin = |[omega, alpha, beta]: [f64; 3]| {
        GarchProcess::new(omega, &[alpha], &[beta])?.with_startup(Startup::SampleFirst)
    };
    let margins = margins.into_iter().map(margin).collect::<lagwise::Result<_>>()?;
    let filter = DccProcess::new(margins, a, b)?.filter(case.variables())?;
    let path = (0..filter.nobs()).map(|t| filter.covariances().correlation(t));
    Ok(Outputs::new()
        .with("loglik", filter.log_likelihood())
        .with("correlation", path.collect::<lagwise::Result<Vec<_>>>()?))
}
