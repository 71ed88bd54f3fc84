use lagwise::factorization::{Factorization, SpectralDensity};

use crate::case::{Adapter, Case, Outputs};

pub const METHODS: &[(&str, Adapter)] = &[("factorize_ma", factorize_ma)];

fn factorize_ma(case: &Case) -> lagwise::Result<Outputs> {
    let density = SpectralDensity::moving_average(case.matrices("autocovariances"))?;
    let factor = Factorization::new().factorize(&density)?;
    Ok(Outputs::new().with("theta", factor.ma()).with("sigma", factor.covariance()))
}
