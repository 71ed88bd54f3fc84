use lagwise::garch::GarchProcess;
use lagwise::multivariate_garch::{
    Bekk, Ccc, Dcc, DccProcess, DccState, Vech, VechProcess, VechState,
};
use lagwise::nalgebra::dmatrix;

use crate::{loads, refuses};

#[test]
fn specifications() {
    loads(&Bekk::scalar(), r#"{"version":1,"matrices":"scalar"}"#);
    loads(&Vech::diagonal(), r#"{"version":1,"diagonal":true}"#);
    let correlations = r#"{"version":1,"margins":{"version":1,"volatility":"garch","arch_lags":1,
        "asymmetric_lags":0,"garch_lags":1,"truncation":null,"variance_regressors":null,
        "constant":false,"ar_lags":0,"ma_lags":0,"regressors":null,"in_mean":null,
        "distribution":"normal","startup":"backcast"}}"#;
    loads(&Dcc::new(), correlations);
    loads(&Ccc::new(), correlations);
}

#[test]
fn processes() -> lagwise::Result<()> {
    let bekk = r#"{"version":1,"form":"bekk","intercept":[[0.1,0.04],[0.04,0.2]],
        "a":[[0.3,0.05],[0.0,0.25]],"b":[[0.9,0.0],[0.0,0.95]]}"#;
    let (a, b) = (dmatrix![0.3, 0.05; 0.0, 0.25], dmatrix![0.9, 0.0; 0.0, 0.95]);
    loads(&VechProcess::bekk(dmatrix![0.1, 0.04; 0.04, 0.2], a, b)?, bekk);
    refuses::<VechProcess>(&bekk.replace("0.04", "0.4"), "not positive definite");

    let margin = r#"{"version":1,"intercept":null,"ar":[],"ma":[],"coefficients":[],"in_mean":null,
        "volatility":"garch","omega":0.1,"alpha":[0.1],"gamma":[],"beta":[0.8],"d":null,"delta":null,
        "truncation":null,"variance_coefficients":[],
        "innovations":{"version":1,"distribution":"normal","shape":[]},"startup":"backcast"}"#;
    let dcc = format!(
        r#"{{"version":1,"margins":[{margin},{margin}],"a":0.05,"b":0.9,"target":[[1.0,0.5],[0.5,1.0]]}}"#
    );
    let margins = vec![GarchProcess::new(0.1, &[0.1], &[0.8])?; 2];
    loads(&DccProcess::new(margins, 0.05, 0.9)?.with_target(dmatrix![1.0, 0.5; 0.5, 1.0])?, &dcc);
    refuses::<DccProcess>(&dcc.replace("0.05", "0.15"), "sum below 1");
    Ok(())
}

#[test]
fn states() -> lagwise::Result<()> {
    let (intercept, zero) = (dmatrix![2.0, 0.5; 0.5, 1.0], dmatrix![0.0, 0.0; 0.0, 0.0]);
    let data = dmatrix![1.0, 0.0; 0.0, 1.0; -1.0, 3.0];
    let bekk = r#"{"version":1,"process":{"version":1,"form":"bekk","intercept":[[2.0,0.5],[0.5,1.0]],
        "a":[[0.0,0.0],[0.0,0.0]],"b":[[0.0,0.0],[0.0,0.0]]},"names":["y1","y2"],
        "next":[[2.0,0.5],[0.5,1.0]],"warnings":[]}"#;
    loads(&VechProcess::bekk(intercept, zero.clone(), zero)?.filter(&data)?.state(), bekk);
    refuses::<VechState>(
        &bekk.replace(r#""next":[[2.0"#, r#""next":[[0.1"#),
        "not positive definite",
    );
    refuses::<VechState>(&bekk.replace(r#","y2""#, ""), "number of names");

    let margins = vec![GarchProcess::new(0.1, &[0.1], &[0.8])?; 2];
    let filter = DccProcess::constant(margins, dmatrix![1.0, 0.5; 0.5, 1.0])?.filter(&data)?;
    // The state of a GARCH margin has a stored sample of its own.
    let margins =
        serde_json::to_string(&[filter.margin(0)?.state(), filter.margin(1)?.state()]).unwrap();
    let dcc = format!(
        r#"{{"version":1,"names":["y1","y2"],"margins":{margins},"a":0.0,"b":0.0,
        "target":[[1.0,0.5],[0.5,1.0]],"next":[[1.0,0.5],[0.5,1.0]],"warnings":[]}}"#
    );
    loads(&filter.state(), &dcc);
    refuses::<DccState>(&dcc.replace(r#""next":[[1.0,0.5],"#, r#""next":["#), "number of rows");
    Ok(())
}
