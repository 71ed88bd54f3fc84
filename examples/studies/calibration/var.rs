use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::{
    BreuschGodfrey, Granger, ImpulseResponse, Instantaneous, Normality, Portmanteau, Shock,
    TodaYamamoto, Var, VarProcess,
};
use lagwise::{Bootstrap, Result};

use crate::experiment::{Draw, Experiment};

const DESIGN: &str = "VAR(1), 3 series";

/// The third series predicts the first by `link`, and their innovations have that covariance.
fn process(own: f64, link: f64) -> Result<VarProcess> {
    let ar = dmatrix![0.5, 0.1, link; 0.3, 0.4, 0.0; 0.0, 0.0, own];
    VarProcess::new(vec![ar], dmatrix![1.0, 0.4, link; 0.4, 1.0, 0.0; link, 0.0, 1.0])
}

fn causality(draw: Draw) -> Result<Vec<bool>> {
    let link = if draw.alternative { 0.15 } else { 0.0 };
    let fit = |own| Var::new().lags(2).fit(process(own, link)?.simulate(draw.n, draw.seed)?);
    let stable = fit(0.6)?;
    let granger = Granger::new().cause(2).test(&stable)?;
    Ok(vec![
        granger.rejects(0.05),
        granger.wald().rejects(0.05),
        Instantaneous::new().cause(2).test(&stable)?.rejects(0.05),
        TodaYamamoto::new().cause(2).test(&fit(1.0)?)?.rejects(0.05),
    ])
}

fn residuals(draw: Draw) -> Result<Vec<bool>> {
    let base = process(0.6, 0.15)?;
    let second = DMatrix::identity(3, 3) * if draw.alternative { 0.2 } else { 0.0 };
    let truth = VarProcess::new(vec![base.ar()[0].clone(), second], base.covariance().clone())?;
    let data = truth.simulate(draw.n, draw.seed)?;
    let fit = Var::new().lags(1).fit(&data)?;
    let bend = if draw.alternative { 0.05 } else { 0.0 };
    let skewed = Var::new().lags(2).fit(data.matrix().map(|y| y + bend * y * y))?;
    let lm = BreuschGodfrey::new().test(&fit)?;
    Ok(vec![
        Portmanteau::new().test(&fit)?.rejects(0.05),
        Portmanteau::new().adjusted(false).test(&fit)?.rejects(0.05),
        lm.rejects(0.05),
        lm.lm().rejects(0.05),
        Normality::new().test(&skewed)?.rejects(0.05),
    ])
}

fn intervals(draw: Draw) -> Result<Vec<bool>> {
    let truth = process(0.6, 0.15)?;
    let data = truth.simulate(draw.n + 4, draw.seed)?;
    let fit = Var::new().lags(1).fit(data.matrix().rows(0, draw.n).into_owned())?;
    let mut hits = vec![
        fit.estimates().named("y2: y1(-1)")?.interval(0.95)?.contains(0.3),
        fit.forecast(4)?.of(1)?.interval(0.95)?[3].contains(data.column(1)?[draw.n + 3]),
    ];
    let at = |shock| ImpulseResponse::new(2).shock(shock);
    let kinds =
        [Shock::Plain, Shock::Orthogonal, Shock::UnitOrthogonal, Shock::Generalized].map(at);
    let cumulative = at(Shock::Orthogonal).cumulative(true);
    let resampled = [&kinds[1], &cumulative]
        .map(|kind| (kind.clone(), kind.clone().bands(Bootstrap::new(199, draw.seed + 1))));
    let asymptotic = kinds.into_iter().chain([cumulative]).map(|kind| (kind.clone(), kind));
    for (exact, estimated) in asymptotic.chain(resampled) {
        let response = exact.compute(&truth)?.values()[2][(1, 0)];
        hits.push(estimated.compute(&fit)?.of(1)?.to(0)?.interval(0.95)?[2].contains(response));
    }
    Ok(hits)
}

pub fn experiments() -> Vec<Experiment> {
    vec![
        Experiment::new(DESIGN, [100, 500], 4000, causality)
            .test("Granger, F", "coefficient 0.15")
            .test("Granger, Wald", "coefficient 0.15")
            .test("Instantaneous causality", "correlation 0.15")
            .test("Toda-Yamamoto, the cause a random walk", "coefficient 0.15"),
        Experiment::new(DESIGN, [100, 500], 4000, residuals)
            .test("VAR portmanteau, adjusted", "second lag of 0.2")
            .test("VAR portmanteau, unadjusted", "second lag of 0.2")
            .test("VAR Breusch-Godfrey, F", "second lag of 0.2")
            .test("VAR Breusch-Godfrey, LM", "second lag of 0.2")
            .test("Multivariate Jarque-Bera", "y + 0.05y²"),
        Experiment::new(DESIGN, [100, 500], 2000, intervals)
            .interval("VAR coefficient")
            .interval("VAR forecast, step 4")
            .interval("Plain response, step 2")
            .interval("Orthogonal response, step 2")
            .interval("Unit orthogonal response, step 2")
            .interval("Generalized response, step 2")
            .interval("Cumulative response, step 2")
            .interval("Orthogonal response, bootstrap")
            .interval("Cumulative response, bootstrap"),
    ]
}
