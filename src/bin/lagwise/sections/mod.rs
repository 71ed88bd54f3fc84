//! The sections of the report on one series. Each puts the facts of the study into words, and
//! where its own evidence points another way, says why.

mod calendar;
mod data;
mod dependence;
mod forecasts;
mod interactions;
mod memory;
mod model;
mod outliers;
mod shared;
mod system;
mod unit_roots;
mod volatility;

pub use forecasts::forecast_file;
pub use outliers::doubt_about_the_end;

use crate::input::Selection;
use crate::report::{Cell, Report};
use crate::study::Study;

pub fn report(selection: &Selection, study: &Study) -> Report {
    let name = &study.series.name;
    let title = if study.reports_logarithms() { &study.clean.name } else { name };
    let mut report = Report::new(format!("Analysis of {title}"));
    report.section("Data", |section| data::write(section, selection, study));
    report.section("Outliers", |section| outliers::write(section, study));
    report.section("Unit roots", |section| unit_roots::write(section, study));
    let cycle = report.section("Dependence", |section| dependence::write(section, study)).flatten();
    report.section("Model", |section| model::write(section, study));
    let clusters = report.section("Residual checks", |section| model::checks(section, study));
    report.section("Forecasts", |section| forecasts::write(section, study));
    report.section("Long memory", |section| memory::write(section, study, cycle));
    report.section("Volatility", |section| volatility::write(section, study, clusters));
    report.section("Calendar effects", |section| calendar::write(section, study));
    report.section("Several series", |section| system::write(section, selection, study));

    let (whole, integration) = (&selection.first, study.integration.as_ref().ok());
    report.fact("series", name.as_str());
    report.fact("spacing", whole.spacing().map(|spacing| spacing.to_string()));
    report.fact("first_period", whole.label(0));
    report.fact("last_period", whole.label(whole.len() - 1));
    report.fact("periods", whole.len());
    report.fact("missing", whole.gaps());
    report.fact("scale", study.scale.to_string());
    report.fact("seasonal_period", study.season.period);
    report.fact("has_season", study.season.is_present());
    report.fact("order_of_integration", integration.map(|facts| facts.order));
    report.fact("slope", Cell::number(integration.and_then(|facts| facts.slope)));
    report.fact("cycle", Cell::number(cycle));
    report.fact("model", study.model.as_ref().ok().map(|model| model.name()));
    report
}
