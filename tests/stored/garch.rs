use lagwise::garch::{Distribution, Garch, GarchProcess, InMean, Innovations, Startup};

use crate::{loads, refuses};

const PROCESS: &str = r#"{"version":1,"intercept":0.05,"ar":[0.1],"ma":[],"coefficients":[],
    "in_mean":["std_dev",0.2],"volatility":"aparch","omega":0.02,"alpha":[0.07],"gamma":[0.3],
    "beta":[0.9],"d":null,"delta":1.5,"truncation":null,"variance_coefficients":[0.01],
    "innovations":{"version":1,"distribution":"skewed_t","shape":[6.0,-0.1]},"startup":{"fixed":2.0}}"#;

#[test]
fn specification() {
    loads(
        &Garch::figarch(0, 1)
            .arma(1, 2)
            .distribution(Distribution::StudentT)
            .startup(Startup::Sample),
        r#"{"version":1,"volatility":"figarch","arch_lags":0,"asymmetric_lags":0,"garch_lags":1,
            "truncation":1000,"variance_regressors":null,"constant":true,"ar_lags":1,"ma_lags":2,
            "regressors":null,"in_mean":null,"distribution":"student_t","startup":"sample"}"#,
    );
}

#[test]
fn process() -> lagwise::Result<()> {
    let process = GarchProcess::aparch(0.02, &[0.07], &[0.3], &[0.9], 1.5)?
        .with_intercept(0.05)?
        .with_arma(&[0.1], &[])?
        .with_in_mean(InMean::StdDev, 0.2)?
        .with_variance_coefficients(&[0.01])?
        .with_innovations(Innovations::skewed_t(6.0, -0.1)?)
        .with_startup(Startup::Fixed(2.0))?;
    loads(&process, PROCESS);
    refuses::<GarchProcess>(&PROCESS.replace("0.02", "-0.02"), "omega");
    refuses::<GarchProcess>(&PROCESS.replace("6.0", "2.0"), "nu");
    refuses::<GarchProcess>(&PROCESS.replace("1.5", "null"), "number of parameters");
    refuses::<GarchProcess>(&PROCESS.replace("aparch", "garch"), "asymmetric lags");
    Ok(())
}
