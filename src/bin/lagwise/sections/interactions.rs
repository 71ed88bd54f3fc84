//! How several series act on one another, given their model.

use lagwise::causality::{Band, CausalModel, Hosoya, Measure};
use lagwise::var::{
    Bands, Granger, ImpulseResponse, Portmanteau, TodaYamamoto, VarFilter, VarFit, VarModel,
};
use lagwise::{TestResult, plot};

use super::shared::{self, p_value};
use crate::Result;
use crate::report::{Cell, Section, Table, some_of};

/// How many periods the responses to a shock are followed.
const HORIZON: usize = 20;

pub fn of_stable_var(section: &mut Section, fit: &VarFit) -> Result<()> {
    coefficients(section, fit);
    section
        .say("Granger's F tests ask whether the past of each series helps to predict the others.");
    predictors(section, "granger", fit, |cause| {
        Ok((*Granger::new().cause(cause).test(fit)?).clone())
    })?;
    shocks(section, fit.into(), fit)?;
    measures(section, fit.into(), fit.names())
}

/// `order` is the highest order of integration among the series.
pub fn of_integrated_var(section: &mut Section, fit: &VarFit, order: usize) -> Result<()> {
    coefficients(section, fit);
    section
        .say("With unit roots, these p-values and the bands of distant responses are only rough.");
    toda_yamamoto(section, fit, order)?;
    shocks(section, fit.into(), fit)?;
    Err("the causal measures by frequency need a known cointegrating rank".into())
}

pub fn toda_yamamoto(section: &mut Section, fit: &VarFit, order: usize) -> Result<()> {
    section.say(
        "Toda and Yamamoto's tests ask whether the past of each series helps to predict the others. \
         Unlike F tests in levels, they hold with unit roots.",
    );
    predictors(section, "toda_yamamoto", fit, |cause| {
        TodaYamamoto::new().integration(order).cause(cause).test(fit)
    })
}

fn coefficients(section: &mut Section, fit: &VarFit) {
    section.table(shared::estimates("system", fit.estimates()));
    section.table(shared::criteria("system_criteria", fit.criteria()));
    section.warn(fit.warnings());
}

fn predictors(
    section: &mut Section,
    key: &'static str,
    fit: &VarFit,
    test: impl Fn(&String) -> lagwise::Result<TestResult>,
) -> Result<()> {
    let tests = fit.names().iter().map(test).collect::<lagwise::Result<Vec<_>>>()?;
    let named = || fit.names().iter().zip(&tests);
    let rows = named().map(|(name, test)| {
        vec![name.as_str().into(), Cell::fixed(test.statistic(), 2), Cell::p_value(test.p_value())]
    });
    section.table(Table::new(key, &["cause", "statistic", "p-value"], rows));
    let causes =
        some_of(named().filter(|(_, test)| test.rejects(0.05)).map(|(name, _)| name.clone()), 5);
    section.find(match causes.as_str() {
        "" => "No series clearly helps to predict the rest.".into(),
        causes => format!("The past of {causes} helps to predict the rest."),
    });
    Ok(())
}

/// Residual checks, the responses to shocks, and their shares in the variance.
pub fn shocks(section: &mut Section, model: VarModel<'_>, filter: &VarFilter) -> Result<()> {
    let portmanteau = Portmanteau::new().test(model)?;
    let verdict = if portmanteau.rejects(0.05) {
        "is left, so read these results with care"
    } else {
        "is not evident"
    };
    section.say(format!(
        "Autocorrelation in the residuals {verdict} (portmanteau {}).",
        p_value(&portmanteau)
    ));
    let responses = ImpulseResponse::new(HORIZON).bands(Bands::Asymptotic).compute(model)?;
    section
        .draw(plot::responses(&responses).title("Responses to orthogonal shocks, with 95% bands"));

    let (decomposition, names) = (filter.variance_decomposition(HORIZON)?, filter.names());
    section.say(format!(
        "The shocks are made orthogonal in the order of the columns. These are their shares in the \
         variance of each series' forecast error, 1 and {HORIZON} periods ahead."
    ));
    let row = |(i, j): (usize, usize)| {
        let [near, far] =
            [0, HORIZON - 1].map(|step| Cell::share(decomposition.shares()[step][(i, j)]));
        vec![names[i].as_str().into(), names[j].as_str().into(), near, far]
    };
    let pairs = (0..names.len()).flat_map(|i| (0..names.len()).map(move |j| (i, j)));
    section.table(Table::new(
        "variance_shares",
        &["series", "shock to", "near", "far"],
        pairs.map(row),
    ));
    section.draw(plot::variance_decomposition(&decomposition));
    Ok(())
}

/// The causal measures between the first series and each other.
pub fn measures(section: &mut Section, model: CausalModel<'_>, names: &[String]) -> Result<()> {
    let (mut rows, mut figures) = (Vec::new(), Vec::new());
    for other in &names[1..] {
        let link = Hosoya::new().cause(other).effect(&names[0]).measure(model)?;
        for (measure, from, to) in
            [(Measure::OneWay, other, &names[0]), (Measure::Reverse, &names[0], other)]
        {
            let overall = link.estimate(measure)?;
            let interval = overall.interval(0.95).ok();
            let share = link.estimate(measure.share(Band::periods(6.0, 32.0))).ok();
            rows.push(vec![
                from.as_str().into(),
                to.as_str().into(),
                Cell::fixed(overall.value(), 4),
                Cell::fixed(interval.map(|interval| interval.lower), 4),
                Cell::fixed(interval.map(|interval| interval.upper), 4),
                Cell::p_value(link.zero_test(measure).ok().map(|test| test.p_value())),
                Cell::share(share.map(|share| share.value())),
            ]);
        }
        figures.push(plot::causality(&link));
    }
    section.say(
        "Hosoya's one-way measure is the reduction, in logarithms, of one series' prediction error \
         variance that is due to the other's past, with the effect of any third series removed. The \
         p-value tests that it is zero, and the last column is its share in cycles of 6 to 32 periods.",
    );
    let header = ["cause", "effect", "measure", "lower 95%", "upper 95%", "p-value", "share"];
    section.table(Table::new("causal_measures", &header, rows));
    figures.into_iter().for_each(|figure| section.draw(figure));
    Ok(())
}
