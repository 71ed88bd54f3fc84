//! The models of one series.

use lagwise::arima::{Ar, Arima, AutoArima};
use lagwise::calendar::Decomposition;
use lagwise::describe::moments;
use lagwise::garch::{Distribution, Garch, Volatility};
use lagwise::long_memory::{
    Arfima, ExactLocalWhittle, Gph, LocalWhittle, MemoryChange, TwoStepLocalWhittle,
    WaveletLikelihood, WaveletRegression,
};
use lagwise::markov::{MarkovSwitching, Switch};
use lagwise::model::{Estimated, Forecaster, Specification};
use lagwise::threshold::{Star, Tar, Transition};
use lagwise::{Lags, Result};
use rand::RngExt;

use crate::Family;
use crate::corpus::{self, Split};
use crate::examiner::Examiner;
use crate::starts::{self, Rng, started};

type Sample = corpus::Sample<Vec<f64>>;

pub const FAMILIES: &[Family<Sample>] = &[
    ("arima", arima),
    ("garch", garch),
    ("arfima", arfima),
    ("memory", memory),
    ("markov", markov),
    ("threshold", threshold),
    ("decomposition", decomposition),
];

/// The random starts of a wide search.
const TRIES: usize = 24;

/// A model's name, its specification, and the names of the models that it nests.
type Model<'a, S> = (&'a str, S, &'a [&'a str]);

/// Fits each model, searches more widely through `restart`, and puts the fit into service.
fn examine<'a, S: Specification<Fit: Estimated + Forecaster> + Clone>(
    examiner: &mut Examiner,
    Split { past, future }: &Split<Vec<f64>>,
    models: impl IntoIterator<Item = Model<'a, S>>,
    tries: usize,
    restart: impl Fn(S, &S::Fit, &mut Rng) -> S,
) {
    for (name, model, nests) in models {
        let Some(fit) = examiner.fit(name, &model, &past[..], nests) else { continue };
        examiner.widen(&fit, tries, |rng| restart(model.clone(), &fit, rng).fit(past));
        examiner.serve(fit, past, future);
    }
}

fn variance(y: &[f64]) -> f64 {
    moments(y).map_or(1.0, |moments| moments.variance())
}

fn arima(examiner: &mut Examiner, sample: &Sample) {
    let mut models: Vec<Model<'_, Arima>> = vec![
        ("ARIMA(1,1,0)", Arima::new(1, 1, 0), &[]),
        ("ARIMA(0,1,1)", Arima::new(0, 1, 1), &[]),
        ("ARIMA(1,1,1)", Arima::new(1, 1, 1), &["ARIMA(1,1,0)", "ARIMA(0,1,1)"]),
        ("ARIMA(2,1,1)", Arima::new(2, 1, 1), &["ARIMA(1,1,1)"]),
        ("ARIMA(2,1,2)", Arima::new(2, 1, 2), &["ARIMA(2,1,1)", "ARIMA(1,1,1)"]),
        ("ARIMA(2,0,0)", Arima::new(2, 0, 0), &[]),
        ("ARIMA(2,0,1)", Arima::new(2, 0, 1), &["ARIMA(2,0,0)"]),
    ];
    if let Some(s) = sample.period {
        models.push(("the airline model", Arima::new(0, 1, 1).seasonal(0, 1, 1, s), &[]));
        models.push((
            "ARIMA(1,1,1)(1,1,1)",
            Arima::new(1, 1, 1).seasonal(1, 1, 1, s),
            &["the airline model"],
        ));
    }
    examine(examiner, &sample.levels, models, TRIES, |model, fit, rng| {
        started(model, starts::arma(fit.estimates(), rng), Arima::start_at)
    });
    let automatic = AutoArima::new().period(sample.period.unwrap_or(1));
    examine(
        examiner,
        &sample.levels,
        [("automatic ARIMA", automatic, &[][..])],
        0,
        |model, _, _| model,
    );
    examine(
        examiner,
        &sample.levels,
        [("AR by AIC", Ar::new().lags(Lags::aic()), &[][..])],
        0,
        |model, _, _| model,
    );
}

fn garch(examiner: &mut Examiner, sample: &Sample) {
    let student = |model: Garch| model.distribution(Distribution::StudentT);
    let models: [Model<'_, Garch>; 9] = [
        ("ARCH(1)", Garch::arch(1), &[]),
        ("GARCH(1,1)", Garch::new(1, 1), &["ARCH(1)"]),
        ("GARCH(2,2)", Garch::new(2, 2), &["GARCH(1,1)"]),
        ("GJR", Garch::gjr(1, 1, 1), &["GARCH(1,1)"]),
        ("APARCH", Garch::aparch(1, 1), &[]),
        ("EGARCH", Garch::egarch(1, 1, 1), &[]),
        ("GARCH with t errors", student(Garch::new(1, 1)), &[]),
        ("GJR with t errors", student(Garch::gjr(1, 1, 1)), &["GARCH with t errors"]),
        ("ARMA(1,1)-GARCH", Garch::new(1, 1).arma(1, 1), &[]),
    ];
    let variance = variance(&sample.changes.past);
    examine(examiner, &sample.changes, models, TRIES, |model, fit, rng| {
        let logarithmic = fit.process().volatility() == Volatility::Egarch;
        started(model, starts::garch(fit.estimates(), variance, logarithmic, rng), Garch::start_at)
    });
    examine(
        examiner,
        &sample.changes,
        [("FIGARCH", Garch::figarch(1, 1), &[][..])],
        TRIES / 4,
        |model, _, rng| {
            let d = rng.random_range(0.05..0.95);
            let phi = rng.random_range(0.0..0.5 * (1.0 - d));
            model
                .start_at("d", d)
                .start_at("phi1", phi)
                .start_at("beta1", rng.random_range(0.0..d + phi))
        },
    );
}

fn arfima(examiner: &mut Examiner, sample: &Sample) {
    let models: [Model<'_, Arfima>; 4] = [
        ("ARFIMA(0,d,0)", Arfima::new(0, 0), &[]),
        ("ARFIMA(1,d,0)", Arfima::new(1, 0), &["ARFIMA(0,d,0)"]),
        ("ARFIMA(1,d,1)", Arfima::new(1, 1), &["ARFIMA(1,d,0)"]),
        ("ARFIMA(2,d,2)", Arfima::new(2, 2), &["ARFIMA(1,d,1)"]),
    ];
    examine(examiner, &sample.changes, models, TRIES / 2, |model, fit, rng| {
        started(model, starts::arfima(fit.estimates(), rng), Arfima::start_at)
    });
}

fn memory(examiner: &mut Examiner, sample: &Sample) {
    let y = &sample.changes.past;
    let estimators: [(&str, &dyn Fn() -> Result<_>); 6] = [
        ("GPH", &|| Gph::new().fit(y)),
        ("local Whittle", &|| LocalWhittle::new().fit(y)),
        ("exact local Whittle", &|| ExactLocalWhittle::new().fit(y)),
        ("two-step local Whittle", &|| TwoStepLocalWhittle::new().fit(&sample.levels.past)),
        ("wavelet likelihood", &|| WaveletLikelihood::new().fit(y)),
        ("wavelet regression", &|| WaveletRegression::new().fit(y)),
    ];
    for (name, estimate) in estimators {
        if let Some(estimate) = examiner.attempt(name, estimate) {
            examiner.heed(estimate.warnings());
        }
    }
    if let Some(test) = examiner.attempt("change in memory", || MemoryChange::new().test(y)) {
        examiner.heed(test.warnings());
    }
}

fn markov(examiner: &mut Examiner, sample: &Sample) {
    let both = |model: MarkovSwitching| model.switching([Switch::Level, Switch::Variance]);
    let models: [Model<'_, MarkovSwitching>; 4] = [
        ("2 means", MarkovSwitching::new(2), &[]),
        ("2 means and variances", both(MarkovSwitching::new(2)), &["2 means"]),
        ("3 means", MarkovSwitching::new(3), &["2 means"]),
        ("2 intercepts and variances, AR(1)", both(MarkovSwitching::new(2).lags(1)), &[]),
    ];
    examine(examiner, &sample.changes, models, 1, |model, fit, _| model.starts(8 * fit.starts()));
}

fn threshold(examiner: &mut Examiner, sample: &Sample) {
    let data = &sample.changes;
    examine(examiner, data, [("AR(2)", Ar::new().lags(2), &[][..])], 0, |model, _, _| model);
    let steps: [Model<'_, Tar>; 2] = [
        ("SETAR(2)", Tar::new(2), &["AR(2)"]),
        ("SETAR(2), 3 regimes", Tar::new(2).regimes(3), &["AR(2)"]),
    ];
    examine(examiner, data, steps, 0, |model, _, _| model);
    let smooth: [Model<'_, Star>; 2] = [
        ("logistic STAR(2)", Star::new(2), &["AR(2)"]),
        ("exponential STAR(2)", Star::new(2).transition(Transition::Exponential), &["AR(2)"]),
    ];
    let mut sorted = data.past.clone();
    sorted.sort_by(f64::total_cmp);
    examine(examiner, data, smooth, TRIES, |model, _, rng| {
        let threshold = sorted[(rng.random_range(0.16..0.84) * sorted.len() as f64) as usize];
        model
            .start_at("threshold", threshold)
            .start_at("slope", rng.random_range(-1.0..4.5f64).exp())
    });
}

fn decomposition(examiner: &mut Examiner, sample: &Sample) {
    let Some(period) = sample.period else { return };
    let models: [Model<'_, Decomposition>; 2] = [
        ("trend and season", Decomposition::new(period), &[]),
        ("trend, season and cycle", Decomposition::new(period).cycle(1), &["trend and season"]),
    ];
    let variance = variance(&sample.changes.past);
    examine(examiner, &sample.levels, models, TRIES / 3, |model, fit, rng| {
        started(model, starts::variances(fit.estimates(), variance, rng), Decomposition::start_at)
    });
}
