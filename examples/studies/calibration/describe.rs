use std::f64::consts::TAU;

use lagwise::Restriction;
use lagwise::describe::{ArchLm, BoxPierce, JarqueBera, LjungBox, acf, cross_correlation, pacf};
use lagwise::regression::{Covariance, Ols};
use lagwise::spectrum::{LongRunVariance, SmoothedPeriodogram, periodogram};

use crate::experiment::{Draw, Experiment};
use crate::support::{ar1, noise};

pub fn experiments() -> Vec<Experiment> {
    vec![
        Experiment::new("white noise", [100, 500], 4000, white_noise)
            .test("Ljung-Box", "AR(1), φ = 0.2")
            .test("Box-Pierce", "AR(1), φ = 0.2")
            .interval("autocorrelation band")
            .interval("partial autocorrelation band")
            .interval("cross-correlation band"),
        Experiment::new("white noise", [100, 500], 4000, arch)
            .test("ARCH-LM", "ARCH(1), α = 0.3")
            .test("Jarque-Bera", "ARCH(1), α = 0.3"),
        Experiment::new("AR(1), φ = 0.5", [100, 500], 2000, spectrum)
            .interval("periodogram")
            .interval("smoothed periodogram"),
        Experiment::new("normal errors", [30, 500], 4000, classical)
            .interval("OLS slope")
            .interval("OLS forecast")
            .test("OLS F test", "slope 0.2"),
        Experiment::new("variance in proportion to x²", [100, 500], 4000, heteroskedastic)
            .interval("OLS slope, HC0")
            .interval("OLS slope, HC3")
            .test("Wald test, HC3", "slope 0.2"),
        Experiment::new("x and errors AR(1), φ = 0.5", [100, 500], 4000, autocorrelated)
            .interval("OLS slope, HAC"),
    ]
}

fn white_noise(draw: Draw) -> lagwise::Result<Vec<bool>> {
    let y = ar1(if draw.alternative { 0.2 } else { 0.0 }, draw.n, draw.seed);
    let (plain, partial) = (acf(&y, 3)?, pacf(&y, 3)?);
    let cross = cross_correlation(&y, &noise(draw.n, draw.seed + 1), 1)?;
    Ok(vec![
        LjungBox::new().test(&y)?.rejects(0.05),
        BoxPierce::new().test(&y)?.rejects(0.05),
        plain.values()[3].abs() < plain.cutoff_band(0.95)?[3],
        partial.values()[3].abs() < partial.white_noise_band(0.95)?,
        cross.values()[0].abs() < cross.white_noise_band(0.95)?,
    ])
}

fn arch(draw: Draw) -> lagwise::Result<Vec<bool>> {
    let mut y = noise(draw.n, draw.seed);
    if draw.alternative {
        (1..draw.n).for_each(|t| y[t] *= (0.7 + 0.3 * y[t - 1].powi(2)).sqrt());
    }
    Ok(vec![ArchLm::new().test(&y)?.rejects(0.05), JarqueBera::new().test(&y)?.rejects(0.05)])
}

fn spectrum(draw: Draw) -> lagwise::Result<Vec<bool>> {
    let y = ar1(0.5, draw.n, draw.seed);
    let index = draw.n / 4;
    let covers = |estimate: lagwise::spectrum::Spectrum| {
        let truth = 1.0 / (TAU * (1.25 - estimate.frequencies()[index].cos()));
        Ok(estimate.interval(0.95)?[index].contains(truth))
    };
    [periodogram(&y)?, SmoothedPeriodogram::new().estimate(&y)?].into_iter().map(covers).collect()
}

/// slope · x + errors, where the slope is 0 under the null hypothesis.
fn response(draw: Draw, x: &[f64], errors: impl Iterator<Item = f64>) -> Vec<f64> {
    x.iter().zip(errors).map(|(x, e)| if draw.alternative { 0.2 * x + e } else { e }).collect()
}

fn classical(draw: Draw) -> lagwise::Result<Vec<bool>> {
    let (n, x) = (draw.n, noise(draw.n + 1, draw.seed));
    let y = response(draw, &x, noise(n + 1, draw.seed + 1).into_iter());
    let fit = Ols::new().regressors(&x[..n]).fit(&y[..n])?;
    Ok(vec![
        fit.estimates()[1].interval(0.95)?.contains(0.0),
        fit.forecast_with(1, &x[n..])?.interval(0.95)?[0].contains(y[n]),
        fit.f_test()?.rejects(0.05),
    ])
}

fn heteroskedastic(draw: Draw) -> lagwise::Result<Vec<bool>> {
    let x = noise(draw.n, draw.seed);
    let y = response(draw, &x, noise(draw.n, draw.seed + 1).iter().zip(&x).map(|(z, x)| z * x));
    let fit = |covariance| Ols::new().regressors(&x).covariance(covariance).fit(&y);
    let (hc0, hc3) = (fit(Covariance::Hc0)?, fit(Covariance::Hc3)?);
    Ok(vec![
        hc0.estimates()[1].interval(0.95)?.contains(0.0),
        hc3.estimates()[1].interval(0.95)?.contains(0.0),
        hc3.estimates()
            .test(&[Restriction::new("intercept"), Restriction::new("x1")])?
            .rejects(0.05),
    ])
}

fn autocorrelated(draw: Draw) -> lagwise::Result<Vec<bool>> {
    let model = Ols::new()
        .regressors(&ar1(0.5, draw.n, draw.seed))
        .covariance(Covariance::Hac(LongRunVariance::new()));
    Ok(vec![
        model.fit(&ar1(0.5, draw.n, draw.seed + 1))?.estimates()[1].interval(0.95)?.contains(0.0),
    ])
}
