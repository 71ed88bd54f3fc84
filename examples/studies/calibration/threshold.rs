use lagwise::threshold::{
    Hansen, Objective, Regime, Resampling, Star, Tar, Terasvirta, ThresholdFit, ThresholdProcess,
    Transition,
};
use lagwise::{Bootstrap, Paths, Shocks};

use crate::experiment::{Draw, Experiment};
use crate::support::{ar1, noise};

const HORIZON: usize = 5;
const KINK: &str = "SETAR, φ = 0.7 below 0 and 0.1 above";

fn linear_or_kinked(draw: Draw) -> lagwise::Result<Vec<f64>> {
    if !draw.alternative {
        return Ok(ar1(0.5, draw.n, draw.seed));
    }
    ThresholdProcess::new(&[0.7, 0.1].map(|ar| Regime::new(0.0, &[ar], 1.0)), &[0.0])?
        .simulate(draw.n, draw.seed)
}

/// With 39 replications a bootstrap test has an exact 5% point, and loses a little power.
fn hansen(model: Tar, draw: Draw) -> Hansen {
    Hansen::new(model).bootstrap(Bootstrap::new(39, draw.seed + 1))
}

fn covers(fit: &ThresholdFit, name: &str, value: f64) -> lagwise::Result<bool> {
    Ok(fit.estimates().named(name)?.interval(0.95).is_ok_and(|interval| interval.contains(value)))
}

fn tests() -> Vec<Experiment> {
    let bootstrap = Experiment::new("AR(1), φ = 0.5", [100, 400], 2000, |draw| {
        let y = linear_or_kinked(draw)?;
        Ok(vec![
            hansen(Tar::new(1), draw).test(&y)?.rejects(0.05),
            hansen(Tar::new(1).delays(1..=2), draw)
                .resampling(Resampling::Wild)
                .test(&y)?
                .rejects(0.05),
            hansen(Tar::new(1).objective(Objective::Likelihood), draw).test(&y)?.rejects(0.05),
        ])
    });
    let three = Experiment::new("AR(1), φ = 0.5", [60, 150], 1000, |draw| {
        Ok(vec![hansen(Tar::new(1).regimes(3), draw).test(&linear_or_kinked(draw)?)?.rejects(0.05)])
    });
    let clustered = Experiment::new("ARCH(1), α = 0.3", [100, 400], 2000, |draw| {
        let mut y = noise(draw.n, draw.seed);
        for t in 1..draw.n {
            let kink = if draw.alternative { 0.6 * y[t - 1].min(0.0) } else { 0.0 };
            y[t] = kink + y[t] * (1.0 + 0.3 * y[t - 1].powi(2)).sqrt();
        }
        Ok(vec![hansen(Tar::new(1), draw).resampling(Resampling::Wild).test(&y)?.rejects(0.05)])
    });
    let lagrange = Experiment::new("AR(1), φ = 0.5", [100, 400], 4000, |draw| {
        let y = linear_or_kinked(draw)?;
        let models = [Star::new(1), Star::new(3)];
        models.into_iter().map(|model| Ok(Terasvirta::new(model).test(&y)?.rejects(0.05))).collect()
    });
    vec![
        bootstrap
            .test("Hansen", KINK)
            .test("Hansen, wild, two delays", KINK)
            .test("Hansen, likelihood ratio", KINK),
        three.test("Hansen, three regimes", KINK),
        clustered.test("Hansen, wild", "φ = 0.6 below 0"),
        lagrange.test("Teräsvirta", KINK).test("Teräsvirta, three delays", KINK),
    ]
}

pub fn experiments() -> Vec<Experiment> {
    let sharp = Experiment::new("SETAR(1) with two variances", [150, 600], 2000, |draw| {
        let regimes = [Regime::new(1.0, &[0.6], 1.0), Regime::new(-1.0, &[-0.4], 2.0)];
        let y = ThresholdProcess::new(&regimes, &[0.0])?.simulate(draw.n + HORIZON, draw.seed)?;
        let fit = Tar::new(1).fit(&y[..draw.n])?;
        let mut hits = vec![covers(&fit, "ar1[0]", 0.6)?, covers(&fit, "variance[1]", 2.0)?];
        for shocks in [Shocks::Model, Shocks::Residuals] {
            let forecast =
                fit.simulate_forecast(HORIZON, &Paths::new(1000, draw.seed + 1).shocks(shocks))?;
            hits.push(forecast.interval(0.95)?[HORIZON - 1].contains(y[draw.n + HORIZON - 1]));
        }
        Ok(hits)
    });
    let smooth = Experiment::new("logistic STAR(1), γ = 4", [200, 1000], 1000, |draw| {
        let regimes = [Regime::new(2.0, &[0.8], 1.0), Regime::new(-2.0, &[0.3], 1.0)];
        let truth = ThresholdProcess::smooth(&regimes, Transition::Logistic, 4.0, &[0.0])?;
        let y = truth.simulate(draw.n + HORIZON, draw.seed)?;
        let fit = Star::new(1).fit(&y[..draw.n])?;
        let bands =
            fit.simulate_forecast(HORIZON, &Paths::new(1000, draw.seed + 1))?.interval(0.95)?;
        let ahead = bands[HORIZON - 1].contains(y[draw.n + HORIZON - 1]);
        Ok(vec![
            covers(&fit, "ar1[0]", 0.8)?,
            covers(&fit, "slope", 4.0)?,
            covers(&fit, "threshold", 0.0)?,
            ahead,
        ])
    });
    let mut all = tests();
    all.push(
        sharp
            .interval("TAR, `ar1[0]`")
            .interval("TAR, `variance[1]`")
            .interval("TAR, forecast at step 5")
            .interval("TAR, forecast at step 5 from residuals"),
    );
    all.push(
        smooth
            .interval("STAR, `ar1[0]`")
            .interval("STAR, `slope`")
            .interval("STAR, `threshold`")
            .interval("STAR, forecast at step 5"),
    );
    all
}
