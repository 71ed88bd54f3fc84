use lagwise::Estimates;
use lagwise::garch::GarchProcess;
use lagwise::multivariate_garch::{Bekk, Ccc, Dcc, DccProcess, Vech, VechProcess};
use lagwise::nalgebra::dmatrix;

use crate::experiment::Experiment;
use crate::garch::cover;

pub fn experiments() -> Vec<Experiment> {
    build().expect("valid parameters")
}

fn build() -> lagwise::Result<Vec<Experiment>> {
    let margins = vec![GarchProcess::new(0.05, &[0.1], &[0.85])?; 3];
    let target = dmatrix![1.0, 0.6, 0.3; 0.6, 1.0, 0.4; 0.3, 0.4, 1.0];
    let ccc = DccProcess::constant(margins.clone(), target.clone())?;
    let dcc = DccProcess::new(margins, 0.04, 0.92)?.with_target(target)?;
    let intercept = dmatrix![0.1, 0.04; 0.04, 0.2];
    let (a, b) = (dmatrix![0.35, 0.08; -0.1, 0.3], dmatrix![0.88, -0.03; 0.05, 0.9]);
    let bekk = VechProcess::bekk(intercept.clone(), a, b)?;
    let (a, b) = (dmatrix![0.15, 0.1; 0.1, 0.15], dmatrix![0.8, 0.7; 0.7, 0.75]);
    let vech = VechProcess::diagonal(intercept, a, b)?;
    Ok(vec![
        parameters("DCC", 1000, &[("a", 0.04), ("b", 0.92)], move |n, seed| {
            Ok(Dcc::new().fit(dcc.simulate(n, seed)?)?.estimates().clone())
        }),
        parameters("CCC", 1000, &[("rho[y2,y1]", 0.6)], move |n, seed| {
            Ok(Ccc::new().fit(ccc.simulate(n, seed)?)?.estimates().clone())
        }),
        parameters(
            "BEKK",
            200,
            &[("a[y1,y1]", 0.35), ("a[y1,y2]", 0.08), ("b[y2,y1]", 0.05)],
            move |n, seed| Ok(Bekk::new().fit(bekk.simulate(n, seed)?)?.estimates().clone()),
        ),
        parameters("diagonal VEC", 300, &[("a[y2,y1]", 0.1), ("b[y1,y1]", 0.8)], move |n, seed| {
            Ok(Vech::diagonal().fit(vech.simulate(n, seed)?)?.estimates().clone())
        }),
    ])
}

fn parameters(
    model: &str,
    replications: usize,
    truths: &'static [(&'static str, f64)],
    fit: impl Fn(usize, u64) -> lagwise::Result<Estimates> + Sync + 'static,
) -> Experiment {
    let experiment =
        Experiment::new(&format!("Gaussian {model}"), [750, 3000], replications, move |draw| {
            cover(&fit(draw.n, draw.seed)?, truths)
        });
    truths
        .iter()
        .fold(experiment, |experiment, (name, _)| experiment.interval(&format!("{model} {name}")))
}
