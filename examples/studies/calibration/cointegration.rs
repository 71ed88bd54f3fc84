use lagwise::cointegration::{Deterministic, EngleGranger, Johansen, Vecm};
use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::{BreuschGodfrey, ImpulseResponse, Portmanteau, VarProcess};
use lagwise::{Bootstrap, Result, Trend};

use crate::experiment::{Draw, Experiment};
use crate::support::ar1;

const CASES: [Deterministic; 5] = [
    Deterministic::None,
    Deterministic::RestrictedConstant,
    Deterministic::Constant,
    Deterministic::RestrictedTrend,
    Deterministic::Trend,
];

/// Independent random walks. Under the alternative the first is stationary, with the root `root`.
fn walks(draw: Draw, k: usize, root: f64) -> DMatrix<f64> {
    let root = |j| if j == 0 && draw.alternative { root } else { 1.0 };
    DMatrix::from_iterator(
        draw.n,
        k,
        (0..k as u64).flat_map(|j| ar1(root(j), draw.n, draw.seed + j)),
    )
}

/// Adds to the last series the trend that a case assumes.
fn under_the_null_of(case: Deterministic, mut y: DMatrix<f64>) -> DMatrix<f64> {
    let last = y.ncols() - 1;
    for (t, value) in y.column_mut(last).iter_mut().enumerate() {
        *value += match case {
            Deterministic::Constant | Deterministic::RestrictedTrend => 0.5 * t as f64,
            Deterministic::Trend => 0.005 * (t * t) as f64,
            _ => 0.0,
        };
    }
    y
}

fn rank_tests(k: usize, replications: usize) -> Experiment {
    let design = format!("{k} random walks, with the case's trend");
    let experiment = Experiment::new(&design, [300, 3000], replications, move |draw| {
        let y = walks(draw, k, 0.9);
        let mut hits = Vec::new();
        for case in CASES {
            let johansen = Johansen::new().lags(1).deterministic(case);
            let test = johansen.test(under_the_null_of(case, y.clone()))?;
            hits.extend([test.rejects(0.05), test.max_eigenvalue()[0].rejects(0.05)]);
        }
        Ok(hits)
    });
    CASES.iter().fold(experiment, |experiment, case| {
        experiment
            .test(&format!("Johansen trace, {case}"), "one root of 0.9")
            .test(&format!("Johansen maximum eigenvalue, {case}"), "one root of 0.9")
    })
}

/// Rank 1 with β = (1, −`slope`, 0) and α = (−0.3, `feedback`, 0).
fn cointegrated(slope: f64, feedback: f64) -> Result<VarProcess> {
    let first =
        DMatrix::identity(3, 3) + dmatrix![-0.3; feedback; 0.0] * dmatrix![1.0, -slope, 0.0];
    let gamma = dmatrix![0.2, 0.0, 0.0; 0.1, 0.3, 0.0; 0.0, 0.0, 0.1];
    VarProcess::new(
        vec![first + &gamma, -gamma],
        dmatrix![1.0, 0.3, 0.0; 0.3, 1.0, 0.2; 0.0, 0.2, 1.0],
    )
}

fn model(lags: usize) -> Vecm {
    Vecm::new(1).lags(lags).deterministic(Deterministic::RestrictedConstant)
}

fn vecm_tests(draw: Draw) -> Result<Vec<bool>> {
    let truth = if draw.alternative { cointegrated(1.1, 0.1)? } else { cointegrated(1.0, 0.0)? };
    let data = truth.simulate(draw.n, draw.seed)?;
    let fit = model(2).fit(&data)?;
    let checked = if draw.alternative { model(1).fit(&data)? } else { fit.clone() };
    Ok(vec![
        fit.test_beta(&dmatrix![1.0, 0.0; -1.0, 0.0; 0.0, 0.0; 0.0, 1.0])?.rejects(0.05),
        fit.test_alpha(&dmatrix![1.0; 0.0; 0.0])?.rejects(0.05),
        Portmanteau::new().test(&checked)?.rejects(0.05),
        BreuschGodfrey::new().test(&checked)?.rejects(0.05),
    ])
}

fn vecm_intervals(draw: Draw) -> Result<Vec<bool>> {
    let truth = cointegrated(1.0, 0.1)?;
    let data = truth.simulate(draw.n + 4, draw.seed)?;
    let fit = model(2).fit(data.matrix().rows(0, draw.n).into_owned())?;
    let covers = |name, value| Ok(fit.estimates().named(name)?.interval(0.95)?.contains(value));
    Ok(vec![
        covers("ec1: y2", -1.0)?,
        covers("D.y1: ec1(-1)", -0.3)?,
        covers("D.y2: D.y1(-1)", 0.1)?,
        fit.forecast(4)?.of(0)?.interval(0.95)?[3].contains(data.column(0)?[draw.n + 3]),
        covers_response(&truth, &fit, ImpulseResponse::new(4))?,
    ])
}

fn covers_response(
    truth: &VarProcess,
    fit: &lagwise::cointegration::VecmFit,
    responses: ImpulseResponse,
) -> Result<bool> {
    let exact = ImpulseResponse::new(4).compute(truth)?.values()[4][(0, 1)];
    Ok(responses.compute(fit)?.of(0)?.to(1)?.interval(0.95)?[4].contains(exact))
}

pub fn experiments() -> Vec<Experiment> {
    let mut all =
        vec![rank_tests(2, 4000), rank_tests(6, 2000), rank_tests(13, 1000), rank_tests(20, 1000)];
    all.push(
        Experiment::new("2 random walks without drift", [300, 3000], 4000, |draw| {
            Ok(vec![Johansen::new().lags(1).test(walks(draw, 2, 0.9))?.rejects(0.05)])
        })
        .test("Johansen trace, unrestricted constant, misapplied", "one root of 0.9")
        .distorted(
            "Its limit assumes a drift (Johansen 1995). Series without one call for a restricted \
             constant or a restricted trend.",
        ),
    );
    for trend in [Trend::None, Trend::Constant, Trend::Linear] {
        all.push(
            Experiment::new("3 random walks", [100, 500], 4000, move |draw| {
                Ok(vec![EngleGranger::new().trend(trend).test(walks(draw, 3, 0.8))?.rejects(0.05)])
            })
            .test(&format!("Engle-Granger, {trend}"), "one root of 0.8"),
        );
    }
    let design = "VECM of rank 1, 3 series";
    all.extend([
        Experiment::new(design, [100, 500], 4000, vecm_tests)
            .test("Restriction on β", "slope 1.1 for 1")
            .test("Restriction on α", "adjustment 0.1 for 0")
            .test("VECM portmanteau", "a lag left out")
            .test("VECM Breusch-Godfrey, F", "a lag left out"),
        Experiment::new(design, [100, 500], 4000, vecm_intervals)
            .interval("VECM β")
            .interval("VECM α")
            .interval("VECM Γ")
            .interval("VECM forecast, step 4")
            .interval("VECM response, step 4"),
        Experiment::new(design, [100, 500], 500, |draw| {
            let truth = cointegrated(1.0, 0.1)?;
            let fit = model(2).fit(truth.simulate(draw.n, draw.seed)?)?;
            let responses = ImpulseResponse::new(4).bands(Bootstrap::new(119, draw.seed + 1));
            Ok(vec![covers_response(&truth, &fit, responses)?])
        })
        .interval("VECM response, bootstrap"),
    ]);
    all
}
