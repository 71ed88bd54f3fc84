//! Tables and phrases that several sections use.

use lagwise::{Criteria, Estimate, TestResult};

use crate::Result;
use crate::report::{Cell, Table, rounded};
use crate::study::{Scale, Study};
use crate::text;

pub fn require(values: usize, needed: usize) -> Result<()> {
    if values < needed {
        return Err(format!("it takes {needed} values, and there are {values}").into());
    }
    Ok(())
}

pub fn estimates<'a>(
    key: &'static str,
    estimates: impl IntoIterator<Item = &'a Estimate>,
) -> Table {
    let row = |estimate: &Estimate| {
        vec![
            estimate.name().into(),
            Cell::number(estimate.value()),
            Cell::number(estimate.std_error()),
            Cell::fixed(estimate.statistic(), 2),
            Cell::p_value(estimate.p_value()),
        ]
    };
    let header = ["term", "estimate", "std. error", "statistic", "p-value"];
    Table::new(key, &header, estimates.into_iter().map(row))
}

pub fn criteria(key: &'static str, criteria: Criteria) -> Table {
    let values = [criteria.log_likelihood(), criteria.aic(), criteria.aicc(), criteria.bic()];
    let row = [criteria.nobs().into()].into_iter().chain(values.map(|value| Cell::fixed(value, 2)));
    Table::new(key, &["observations", "log-likelihood", "AIC", "AICc", "BIC"], [row.collect()])
}

pub fn tests<'a>(key: &'static str, tests: impl IntoIterator<Item = &'a TestResult>) -> Table {
    let row = |test: &TestResult| {
        vec![
            test.name().trim_end_matches(" test").into(),
            test.null_hypothesis().into(),
            Cell::fixed(test.statistic(), 3),
            Cell::fixed(test.critical_values().map(|values| values.five_percent), 3),
            Cell::p_value(test.p_value()),
        ]
    };
    let header = ["test", "null hypothesis", "statistic", "5% critical", "p-value"];
    Table::new(key, &header, tests.into_iter().map(row))
}

pub fn p_value(test: &TestResult) -> String {
    format!("p-value {}", text::p_value(test.p_value()))
}

/// The size of a small movement: in percent if the scale is logarithms.
pub fn amount(study: &Study, size: f64) -> String {
    format!("{}{}", rounded(size, 3), if study.scale == Scale::Logarithms { "%" } else { "" })
}

/// What the stationary form of the series is called.
pub fn stationary_name(study: &Study) -> Result<String> {
    let (facts, name) = (study.integration()?, &study.clean.name);
    Ok(match (facts.order, facts.slope) {
        (0, None) => format!("level of {name}"),
        (0, Some(_)) => format!("distance of {name} from its trend"),
        (1, _) => format!("change in {name}"),
        _ => format!("second difference of {name}"),
    })
}
