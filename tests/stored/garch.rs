use lagwise::garch::{Distribution, Garch, GarchProcess, GarchState, InMean, Innovations, Startup};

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

#[test]
fn controlled_specification() {
    loads(
        &Garch::component()
            .distribution(Distribution::JohnsonSu)
            .variance_targeting(true)
            .fix("nu", 2.0)
            .start_at("rho", 0.99),
        r#"{"version":1,"volatility":"component","arch_lags":1,"asymmetric_lags":0,"garch_lags":1,
            "truncation":null,"variance_regressors":null,"constant":true,"ar_lags":0,"ma_lags":0,
            "regressors":null,"in_mean":null,"distribution":"johnson_su","startup":"backcast",
            "rules":{"stationary":true,"targeted":true},
            "controls":{"fixed":{"nu":2.0},"start":{"rho":0.99}}}"#,
    );
}

const STATE: &str = r#"{"version":1,"process":{"version":1,"intercept":null,"ar":[],"ma":[0.5],
    "coefficients":[],"in_mean":null,"volatility":"component","omega":0.125,"alpha":[0.25],
    "gamma":[],"beta":[0.5],"d":null,"delta":null,"truncation":null,"variance_coefficients":[],
    "innovations":{"version":1,"distribution":"johnson_su","shape":[2.0,-0.5]},
    "startup":{"fixed":1.0},"further":{"phi":0.0625,"rho":0.875}},
    "regressors":[],"mean_memory":[1.0],"variance_memory":[1.8125,0.75],"warnings":[]}"#;

#[test]
fn state() -> lagwise::Result<()> {
    let process = GarchProcess::component(0.125, 0.25, 0.5, 0.875, 0.0625)?
        .with_arma(&[], &[0.5])?
        .with_innovations(Innovations::johnson_su(2.0, -0.5)?)
        .with_startup(Startup::Fixed(1.0))?;
    loads(&process.filter(&[2.0])?.state(), STATE);
    refuses::<GarchState>(&STATE.replace(",0.75]", "]"), "variance_memory");
    refuses::<GarchState>(&STATE.replace("[1.0]", "[]"), "mean_memory");
    refuses::<GarchState>(&STATE.replace("1.8125", "-3.0"), "coming variance");
    refuses::<GarchState>(&STATE.replace(r#""regressors":[]"#, r#""regressors":["x"]"#), "names");
    refuses::<GarchState>(&STATE.replace("phi", "psi"), "psi");
    Ok(())
}
