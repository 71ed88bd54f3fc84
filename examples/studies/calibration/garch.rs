use lagwise::garch::{Distribution, Garch, GarchProcess, Innovations};
use lagwise::{Estimates, Paths, Shocks};

use crate::experiment::Experiment;

pub fn experiments() -> Vec<Experiment> {
    build().expect("valid parameters")
}

/// Whether each named estimate's 95% interval covers its true value. A missing interval does not.
pub fn cover(estimates: &Estimates, truths: &[(&str, f64)]) -> lagwise::Result<Vec<bool>> {
    let covers = |&(name, truth): &(&str, f64)| {
        Ok(estimates.named(name)?.interval(0.95).is_ok_and(|interval| interval.contains(truth)))
    };
    truths.iter().map(covers).collect()
}

fn build() -> lagwise::Result<Vec<Experiment>> {
    let (student, skewed) = (Innovations::student_t(8.0)?, Innovations::skewed_t(8.0, -0.2)?);
    let garch = GarchProcess::new(0.05, &[0.1], &[0.85])?;
    let gjr = GarchProcess::gjr(0.05, &[0.05], &[0.1], &[0.85])?.with_innovations(student);
    let egarch = GarchProcess::egarch(0.0, &[0.2], &[-0.1], &[0.95])?.with_innovations(skewed);
    let aparch = GarchProcess::aparch(0.05, &[0.12], &[0.4], &[0.85], 1.5)?;
    let figarch = GarchProcess::figarch(0.1, 0.0, 0.45, 0.3, 1000)?;
    Ok(vec![
        parameters(
            "GARCH with t errors, fitted as normal",
            2000,
            Garch::new(1, 1),
            garch.clone().with_innovations(student),
            &[("intercept", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)],
        ),
        parameters(
            "GJR with t errors",
            2000,
            Garch::gjr(1, 1, 1).distribution(Distribution::StudentT),
            gjr.clone(),
            &[("gamma1", 0.1), ("nu", 8.0)],
        ),
        parameters(
            "EGARCH with skewed t errors",
            500,
            Garch::egarch(1, 1, 1).distribution(Distribution::SkewedT),
            egarch,
            &[("intercept", 0.0), ("gamma1", -0.1), ("lambda", -0.2)],
        ),
        parameters("APARCH", 400, Garch::aparch(1, 1), aparch, &[("gamma1", 0.4), ("delta", 1.5)]),
        parameters("FIGARCH", 400, Garch::figarch(0, 1), figarch, &[("d", 0.45)]),
        Experiment::new("GARCH with normal errors", [1000, 4000], 2000, move |draw| {
            let fit = Garch::new(1, 1).fit(&garch.simulate(draw.n, draw.seed)?)?;
            cover(fit.hessian_estimates(), &[("alpha1", 0.1), ("beta1", 0.85)])
        })
        .interval("GARCH alpha1, by the Hessian")
        .interval("GARCH beta1, by the Hessian"),
        Experiment::new("GJR with t errors", [500, 2000], 2000, move |draw| {
            let y = gjr.simulate(draw.n + 10, draw.seed)?;
            let (past, future) = y.split_at(draw.n);
            let fit = Garch::gjr(1, 1, 1).distribution(Distribution::StudentT).fit(past)?;
            let analytic = fit.forecast(10)?.interval(0.95)?;
            let draws = Paths::new(500, draw.seed + 1);
            let paths = fit.simulate_forecast(10, &draws)?;
            let resampled = fit.simulate_forecast(10, &draws.shocks(Shocks::Residuals))?;
            Ok(vec![
                analytic[0].contains(future[0]),
                analytic[9].contains(future[9]),
                paths.interval(0.95)?[9].contains(future[9]),
                resampled.interval(0.95)?[9].contains(future[9]),
                -future[0] <= fit.forecast(1)?.value_at_risk(0.95)?[0],
                -future.iter().sum::<f64>() <= paths.total_value_at_risk(0.95)?,
            ])
        })
        .interval("GARCH forecast, 1 step")
        .interval("GARCH forecast, 10 steps")
        .interval("GARCH simulated forecast, 10 steps")
        .interval("GARCH resampled forecast, 10 steps")
        .interval("95% value at risk, 1 step")
        .interval("95% value at risk, total of 10 steps"),
    ])
}

fn parameters(
    design: &str,
    replications: usize,
    model: Garch,
    process: GarchProcess,
    truths: &'static [(&'static str, f64)],
) -> Experiment {
    let experiment = Experiment::new(design, [1000, 4000], replications, move |draw| {
        cover(model.fit(&process.simulate(draw.n, draw.seed)?)?.estimates(), truths)
    });
    let family = design.split(' ').next().unwrap_or(design);
    truths
        .iter()
        .fold(experiment, |experiment, (name, _)| experiment.interval(&format!("{family} {name}")))
}
