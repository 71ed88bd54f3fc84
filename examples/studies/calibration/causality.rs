use lagwise::causality::{
    Band, BreitungCandelon, CausalModel, Hosoya, Measure, Quantity, ThirdSeries,
};
use lagwise::cointegration::Vecm;
use lagwise::nalgebra::{DMatrix, dmatrix};
use lagwise::var::Var;
use lagwise::varma::{Varma, VarmaProcess};
use lagwise::{Bootstrap, Result, Variables};

use crate::experiment::Experiment;

const SIZES: [usize; 2] = [150, 500];

/// The model to fit.
#[derive(Clone, Copy)]
enum Fit {
    Var(usize),
    Vecm,
    Varma,
}

impl Fit {
    fn then<T>(
        self,
        data: Variables,
        work: impl FnOnce(CausalModel<'_>) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Var(lags) => work((&Var::new().lags(lags).fit(data)?).into()),
            Self::Vecm => work((&Vecm::new(1).lags(2).fit(data)?).into()),
            Self::Varma => work((&Varma::new(1, 1).fit(data)?).into()),
        }
    }
}

fn process(ar: Vec<DMatrix<f64>>, ma: Vec<DMatrix<f64>>, correlation: f64) -> VarmaProcess {
    let k = ar[0].nrows();
    let covariance = DMatrix::from_fn(k, k, |i, j| if i == j { 1.0 } else { correlation });
    VarmaProcess::new(ar, ma, covariance).expect("valid parameters")
}

/// The VECM with β = (1, −1, 0.5)′, in levels.
fn levels(alpha: DMatrix<f64>, gamma: DMatrix<f64>) -> Vec<DMatrix<f64>> {
    vec![DMatrix::identity(3, 3) + alpha * dmatrix![1.0, -1.0, 0.5] + &gamma, -gamma]
}

/// From the second variable to the first.
fn measures(third: ThirdSeries) -> Hosoya {
    Hosoya::new().cause(1).effect(0).third_series(third)
}

pub fn experiments() -> Vec<Experiment> {
    use ThirdSeries::{Ignored, Removed};
    let feedback = || dmatrix![0.4, 0.3, 0.2; 0.25, 0.5, 0.1; 0.1, 0.3, 0.4];
    let var = || process(vec![feedback(), DMatrix::identity(3, 3) * -0.15], vec![], 0.3);
    let vecm = || process(levels(dmatrix![-0.3; 0.2; 0.0], feedback() * 0.5), vec![], 0.3);
    let varma = process(vec![feedback()], vec![DMatrix::identity(3, 3) * 0.5], 0.3);
    // A strong effect of the third series, which leaves the pair's filter with a zero to reflect.
    let reflected = dmatrix![0.2, 0.4, 1.0; 0.3, 0.3, 0.6; -0.7, -0.3, -0.9];
    let mut all = vec![
        coverage("VAR(2), partial", var(), Fit::Var(2), Removed),
        coverage("VAR(2), simple", var(), Fit::Var(2), Ignored),
        coverage(
            "VAR(1) with a reflected zero, partial",
            process(vec![reflected], vec![], 0.5),
            Fit::Var(1),
            Removed,
        ),
        coverage("VECM, partial", vecm(), Fit::Vecm, Removed),
        coverage("VARMA(1, 1), partial", varma, Fit::Varma, Removed),
        bootstrap("VAR(2), partial", var(), Fit::Var(2)),
        bootstrap("VECM, partial", vecm(), Fit::Vecm),
    ];

    let plain = |ar: DMatrix<f64>| process(vec![ar], vec![], 0.0);
    let common = || dmatrix![0.3, 0.0, 0.6; 0.0, 0.2, 0.7; 0.0, 0.0, 0.5];
    let unrelated = || DMatrix::identity(3, 3) * 0.5;
    let upstream = dmatrix![0.3, 0.0, 0.0; 0.3, 0.2, 0.5; 0.4, 0.0, 0.5];
    let exogenous = levels(dmatrix![0.0; 0.3; 0.0], unrelated() * 0.6);
    all.extend([
        zero("two series, VAR(3)", plain(dmatrix![0.5, 0.0; 0.3, 0.7]), Fit::Var(3), Removed),
        zero("common cause, VAR(3)", plain(common()), Fit::Var(3), Removed),
        zero("three unrelated series, VAR(2)", plain(unrelated()), Fit::Var(2), Removed),
        zero("exogenous effect, simple measure, VAR(2)", plain(upstream), Fit::Var(2), Ignored),
        zero("exogenous effect, VECM", process(exogenous, vec![], 0.0), Fit::Vecm, Removed),
        zero(
            "common cause, VARMA(1, 1)",
            process(vec![common()], vec![unrelated()], 0.0),
            Fit::Varma,
            Removed,
        ),
        at_one_frequency(),
        no_association(),
    ]);
    all
}

fn quantities() -> [Quantity; 6] {
    let cycle = Band::periods(6.0, 32.0);
    let one_way = Measure::OneWay;
    let [overall, reciprocal, association] =
        [one_way, Measure::Reciprocal, Measure::Association].map(Quantity::from);
    [overall, one_way.at(1.0), one_way.over(cycle), one_way.share(cycle), reciprocal, association]
}

const QUANTITIES: [&str; 6] = [
    "one-way measure",
    "one-way measure at a frequency",
    "one-way measure over a band",
    "share of a band",
    "reciprocal measure",
    "association",
];

fn truths(process: &VarmaProcess, third: ThirdSeries) -> [f64; 6] {
    let link = measures(third).measure(process).expect("a regular model");
    quantities().map(|quantity| link.estimate(quantity).expect("a positive measure").value())
}

fn coverage(design: &str, process: VarmaProcess, fit: Fit, third: ThirdSeries) -> Experiment {
    let truths = truths(&process, third);
    let experiment = Experiment::new(design, SIZES, 2000, move |draw| {
        let link =
            fit.then(process.simulate(draw.n, draw.seed)?, |model| measures(third).measure(model))?;
        let joint = link.joint(&quantities())?;
        let pairs = joint.estimates().iter().zip(truths);
        let mut hits = pairs
            .map(|(e, truth)| Ok(e.interval(0.95)?.contains(truth)))
            .collect::<Result<Vec<_>>>()?;
        let two = link.joint(&[quantities()[0], quantities()[5]])?;
        hits.push(!two.wald_test(&[truths[0], truths[5]])?.rejects(0.05));
        Ok(hits)
    });
    let named =
        QUANTITIES.iter().fold(experiment, |all, name| all.interval(&format!("Hosoya's {name}")));
    named.interval("Ellipse and Wald test of two measures")
}

fn bootstrap(design: &str, process: VarmaProcess, fit: Fit) -> Experiment {
    let truths = truths(&process, ThirdSeries::Removed);
    let experiment = Experiment::new(design, SIZES, 500, move |draw| {
        let resampling = Bootstrap::new(79, draw.seed + 1);
        let draws = fit.then(process.simulate(draw.n, draw.seed)?, |model| {
            measures(ThirdSeries::Removed).bootstrap(model, &quantities()[..4], &resampling)
        })?;
        Ok(draws
            .interval(0.95)?
            .iter()
            .zip(truths)
            .map(|(ends, truth)| ends.contains(truth))
            .collect())
    });
    QUANTITIES[..4].iter().fold(experiment, |all, name| all.interval(&format!("Bootstrap, {name}")))
}

fn zero(design: &str, null: VarmaProcess, fit: Fit, third: ThirdSeries) -> Experiment {
    let mut ar = null.ar().to_vec();
    ar[0][(0, 1)] += 0.15;
    if let Fit::Vecm = fit {
        ar[1][(0, 1)] -= 0.15;
    }
    let alternative = process(ar, null.ma().to_vec(), 0.0);
    Experiment::new(design, SIZES, 2000, move |draw| {
        let data =
            if draw.alternative { &alternative } else { &null }.simulate(draw.n, draw.seed)?;
        let link = fit.then(data, |model| measures(third).measure(model))?;
        let tests = [link.zero_test(Measure::OneWay)?, link.zero_test(Measure::OneWay.at(1.0))?];
        Ok(tests.map(|test| test.rejects(0.05)).into())
    })
    .test("Zero one-way measure, overall", "a coefficient of 0.15")
    .test("Zero one-way measure, at a frequency", "a coefficient of 0.15")
}

/// The cause enters through 1 − 2 cos(1) L + L², which removes frequency 1 and no other.
fn at_one_frequency() -> Experiment {
    Experiment::new("VAR(3) with an effect at all but one frequency", SIZES, 2000, |draw| {
        let first = dmatrix![0.3, 0.3, 0.4; 0.0, 0.2, 0.3; 0.0, 0.0, 0.5];
        let only =
            |weight: f64| DMatrix::from_fn(3, 3, |i, j| weight * f64::from((i, j) == (0, 1)));
        let process = process(vec![first, only(-0.6 * 1f64.cos()), only(0.3)], vec![], 0.0);
        let fit = Var::new().lags(3).fit(process.simulate(draw.n, draw.seed)?)?;
        let frequency = if draw.alternative { 1.3 } else { 1.0 };
        let link = measures(ThirdSeries::Removed).measure(&fit)?;
        Ok(vec![
            link.zero_test(Measure::OneWay.at(frequency))?.rejects(0.05),
            BreitungCandelon::new(frequency).cause(1).effect(0).test(&fit)?.rejects(0.05),
        ])
    })
    .test("Zero one-way measure, at a frequency", "a frequency 0.3 higher")
    .test("Breitung-Candelon", "a frequency 0.3 higher")
}

fn no_association() -> Experiment {
    Experiment::new(
        "VAR(1): a common cause, or mutual effects of equal size",
        SIZES,
        2000,
        |draw| {
            let shift = f64::from(draw.alternative);
            let fit = |process: VarmaProcess| {
                Var::new().lags(1).fit(process.simulate(draw.n, draw.seed)?)
            };
            let common = process(
                vec![dmatrix![0.3, 0.0, 0.6; 0.0, 0.2, 0.7; 0.0, 0.0, 0.5]],
                vec![],
                0.15 * shift,
            );
            let mutual = process(vec![dmatrix![0.3, 0.4; 0.4 - 0.15 * shift, 0.3]], vec![], 0.3);
            let hosoya = measures(ThirdSeries::Removed);
            let (common, mutual) = (hosoya.measure(&fit(common)?)?, hosoya.measure(&fit(mutual)?)?);
            Ok(vec![
                common.zero_test(Measure::Reciprocal)?.rejects(0.05),
                common.zero_test(Measure::Association)?.rejects(0.05),
                mutual
                    .joint(&[Measure::OneWay.into(), Measure::Reverse.into()])?
                    .equality_test()?
                    .rejects(0.05),
            ])
        },
    )
    .test("Zero reciprocal measure", "a correlation of 0.15")
    .test("Zero association", "a correlation of 0.15")
    .test("Equal one-way measures", "coefficients 0.15 apart")
}
