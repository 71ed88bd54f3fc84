use lagwise::garch::{Garch, GarchProcess, Innovations};

use crate::{Outcome, Region};

pub fn regions() -> Vec<Region> {
    build().expect("valid parameters")
}

fn build() -> lagwise::Result<Vec<Region>> {
    let garch = |omega, alpha, beta| GarchProcess::new(omega, &[alpha], &[beta]);
    let gjr = GarchProcess::gjr(0.02, &[0.02], &[0.1], &[0.91])?;
    let (heavy, skewed) = (Innovations::student_t(3.5)?, Innovations::skewed_t(6.0, -0.2)?);
    let egarch = GarchProcess::egarch(0.0, &[0.15], &[-0.08], &[0.97])?;
    let aparch = GarchProcess::aparch(0.03, &[0.08], &[0.4], &[0.9], 1.3)?;
    let figarch = GarchProcess::figarch(0.05, 0.2, 0.4, 0.5, 1000)?;
    let second_order = GarchProcess::new(0.05, &[0.05, 0.07], &[0.3, 0.53])?;
    Ok(vec![
        region("GARCH, α = 0.08, β = 0.87", 1000, Garch::new(1, 1), garch(0.05, 0.08, 0.87)?),
        region(
            "GARCH near IGARCH, α + β = 0.999",
            1000,
            Garch::new(1, 1),
            garch(0.002, 0.1, 0.899)?,
        ),
        region("GARCH, weak, α = 0.02, β = 0.9", 1000, Garch::new(1, 1), garch(0.08, 0.02, 0.9)?),
        region("GARCH on white noise", 1000, Garch::new(1, 1), garch(1.0, 0.0, 0.0)?),
        region("GJR, α = 0.02, γ = 0.1, β = 0.91", 1000, Garch::gjr(1, 1, 1), gjr.clone()),
        region("GJR, t with ν = 3.5", 1000, Garch::gjr(1, 1, 1), gjr.with_innovations(heavy)),
        region("GARCH(2,2)", 250, Garch::new(2, 2), second_order),
        region("EGARCH, skewed t", 250, Garch::egarch(1, 1, 1), egarch.with_innovations(skewed)),
        region("APARCH, δ = 1.3", 250, Garch::aparch(1, 1), aparch),
        region("FIGARCH, d = 0.4", 250, Garch::figarch(1, 1), figarch),
    ])
}

fn region(name: &str, series: u64, model: Garch, process: GarchProcess) -> Region {
    let model = model.distribution(process.innovations().distribution());
    Region::new(&format!("{name}, n = 1,000"), series, move |seed| {
        let process = process.clone().with_intercept(0.05)?;
        let y = process.simulate(1000, seed)?;
        let fit = model.fit(&y)?;
        Ok(Outcome {
            log_likelihood: fit.log_likelihood(),
            at_truth: process.filter(&y)?.log_likelihood(),
            warned: !fit.warnings().is_empty(),
        })
    })
}
