//! The models of several series.

use lagwise::causality::{CausalModel, Geweke, Hosoya, Measure, ThirdSeries};
use lagwise::cointegration::{Johansen, Vecm};
use lagwise::copula::{Copula, DynamicCopula, Family as Dependence, Margins};
use lagwise::multivariate_garch::{Bekk, Ccc, CovariancePath, Dcc};
use lagwise::var::Var;
use lagwise::varma::Varma;
use lagwise::{Result, Variables};

use crate::Family;
use crate::corpus::{self, Split};
use crate::examiner::{Examiner, absurd_spread};
use crate::starts::{self, started};
use crate::tally::Fault;

type Sample = corpus::Sample<Variables>;

pub const FAMILIES: &[Family<Sample>] = &[
    ("var", var),
    ("varma", varma),
    ("causality", causality),
    ("multivariate_garch", multivariate_garch),
    ("copula", copula),
];

const TRIES: usize = 8;

/// No cointegration, one relation, half of the possible ones, and one common trend.
fn ranks(data: &Variables) -> Vec<usize> {
    let k = data.names().len();
    let mut ranks = vec![0, 1, k / 2, k - 1];
    ranks.dedup();
    ranks
}

fn var(examiner: &mut Examiner, sample: &Sample) {
    let levels = &sample.levels;
    for lags in [2, 4] {
        examiner.attempt("Johansen", || Johansen::new().lags(lags).test(&levels.past));
        let mut lower = String::new();
        for rank in ranks(&levels.past) {
            let name = format!("VECM({lags}) of rank {rank}");
            if let Some(fit) =
                examiner.fit(&name, &Vecm::new(rank).lags(lags), &levels.past, &[&lower])
            {
                examiner.serve_system(fit, levels);
            }
            lower = name;
        }
        if let Some(fit) =
            examiner.fit(&format!("VAR({lags})"), &Var::new().lags(lags), &levels.past, &[&lower])
        {
            examiner.serve_system(fit, levels);
        }
    }
}

fn varma(examiner: &mut Examiner, sample: &Sample) {
    let (levels, changes) = (&sample.levels, &sample.changes);
    let models = [
        ("VARMA(1,0)", Varma::new(1, 0), changes, ""),
        ("VARMA(1,1)", Varma::new(1, 1), changes, "VARMA(1,0)"),
        ("VARMA(1,2)", Varma::new(1, 2), changes, "VARMA(1,1)"),
        ("VARMA(2,0) of rank 1", Varma::new(2, 0).rank(1), levels, ""),
        ("VARMA(2,1) of rank 1", Varma::new(2, 1).rank(1), levels, "VARMA(2,0) of rank 1"),
    ];
    for (name, model, data, nests) in models {
        if let Some(fit) = examiner.fit(name, &model, &data.past, &[nests]) {
            let tries = if fit.process().ma().is_empty() { 0 } else { TRIES };
            examiner.widen(&fit, tries, |rng| {
                started(model.clone(), starts::varma(fit.estimates(), rng), Varma::start_at)
                    .fit(&data.past)
            });
            examiner.serve_system(fit, data);
        }
    }
}

/// A model that cannot be fitted is counted in its own family.
fn causality(examiner: &mut Examiner, sample: &Sample) {
    let levels = &sample.levels.past;
    for lags in [2, 4] {
        for rank in ranks(levels) {
            if let Ok(fit) = Vecm::new(rank).lags(lags).fit(levels) {
                measures(examiner, &format!("VECM({lags}) of rank {rank}"), &fit);
            }
        }
        if let Ok(fit) = Var::new().lags(lags).fit(&sample.changes.past) {
            measures(examiner, &format!("VAR({lags}) in changes"), &fit);
        }
    }
    if let Ok(fit) = Varma::new(2, 1).rank(1).fit(levels) {
        measures(examiner, "VARMA(2,1) of rank 1", &fit);
    }
}

fn measures<'a>(examiner: &mut Examiner, model: &str, fit: impl Into<CausalModel<'a>> + Copy) {
    for third in [ThirdSeries::Removed, ThirdSeries::Ignored] {
        let hosoya = examiner.attempt(&format!("Hosoya, others {third}, from a {model}"), || {
            let link = Hosoya::new().cause(1).effect(0).third_series(third).measure(fit)?;
            let mut values = link.by_frequency(&[0.01, 1.0, 3.0])?.values(Measure::OneWay).to_vec();
            values.push(link.estimate(Measure::OneWay)?.value());
            Ok((values, link.warnings().to_vec()))
        });
        let geweke = || {
            let link = Geweke::new().cause(1).effect(0).third_series(third).measure(fit)?;
            Ok((
                vec![link.value(Measure::OneWay), link.at(Measure::OneWay, 1.0)?],
                link.warnings().to_vec(),
            ))
        };
        judge(examiner, hosoya);
        let geweke = examiner.attempt(&format!("Geweke, others {third}, from a {model}"), geweke);
        judge(examiner, geweke);
    }
}

fn judge(examiner: &mut Examiner, measured: Option<(Vec<f64>, Vec<lagwise::Warning>)>) {
    let Some((values, warnings)) = measured else { return };
    examiner.heed(&warnings);
    if !values.iter().all(|value| (0.0..f64::INFINITY).contains(value)) {
        examiner.note(Fault::Absurd, format!("one-way measures of {values:?}"));
    }
}

fn multivariate_garch(examiner: &mut Examiner, sample: &Sample) {
    let changes = &sample.changes;
    examiner.fit("CCC", &Ccc::new(), &changes.past, &[]);
    if let Some(mut fit) = examiner.fit("DCC", &Dcc::new(), &changes.past, &["CCC"]) {
        examiner.widen(&fit, TRIES, |rng| {
            let [total, share] = starts::persistence(rng);
            Dcc::new()
                .start_at("a", share * total)
                .start_at("b", (1.0 - share) * total)
                .fit(&changes.past)
        });
        serve_covariance(examiner, changes, |new, horizon| {
            new.map_or(Ok(()), |new| fit.append(new)).and_then(|()| fit.forecast(horizon))
        });
    }
    if changes.past.names().len() > 3 {
        return;
    }
    for (name, model, nests) in
        [("scalar BEKK", Bekk::scalar(), ""), ("diagonal BEKK", Bekk::diagonal(), "scalar BEKK")]
    {
        let Some(mut fit) = examiner.fit(name, &model, &changes.past, &[nests]) else { continue };
        serve_covariance(examiner, changes, |new, horizon| {
            new.map_or(Ok(()), |new| fit.append(new)).and_then(|()| fit.forecast(horizon))
        });
    }
}

fn serve_covariance(
    examiner: &mut Examiner,
    data: &Split<Variables>,
    mut advance: impl FnMut(Option<Variables>, usize) -> Result<CovariancePath>,
) {
    examiner.follow(data.future.nobs(), |rows, horizon| {
        let path =
            advance(Some(data.future.rows(rows.clone())?).filter(|_| !rows.is_empty()), horizon)?;
        let (covariance, mut found) = (path.covariance(horizon - 1)?, None);
        for j in 0..covariance.ncols() {
            let seen = [data.past.column(j)?, &data.future.column(j)?[..rows.end]].concat();
            found = found.or(absurd_spread(covariance[(j, j)].sqrt(), &seen));
        }
        Ok((found, path.warnings().to_vec()))
    });
}

fn copula(examiner: &mut Examiner, sample: &Sample) {
    let pair = sample.changes.past.select([0, 1]).expect("a system has two series");
    for family in
        [Dependence::Gaussian, Dependence::StudentT, Dependence::Clayton, Dependence::Gumbel]
    {
        let (constant, dynamic) =
            (format!("{family:?} copula"), DynamicCopula::new(family).margins(Margins::Ranks));
        examiner.fit(&constant, &Copula::new(family), &pair, &[]);
        let Some(fit) = examiner.fit(&format!("dynamic {constant}"), &dynamic, &pair, &[&constant])
        else {
            continue;
        };
        examiner.widen(&fit, TRIES, |rng| {
            let [b, a] = starts::persistence(rng);
            dynamic.clone().start_at("a", 0.5 * a).start_at("b", b).fit(&pair)
        });
    }
}
