//! Outliers by date, and what was done about each.

use crate::Result;
use crate::report::{Cell, Section, Table, some_of};
use crate::study::{Outlier, Shape, Study};

pub fn write(section: &mut Section, study: &Study) -> Result<()> {
    let (series, outliers) = (&study.series, &study.outliers);
    if let Some(error) = &study.outlier_error {
        return Err(error.clone().into());
    }
    if outliers.is_empty() {
        return Ok(());
    }
    section.say(
        "These are the largest surprises to a simple model, in standard deviations of its errors at \
         the time. A surprise is left out of the tests and the model only if it would dominate them.",
    );
    let row = |outlier: &Outlier| {
        let Outlier { periods, score, is_treated, .. } = outlier;
        let (kind, treatment) = match outlier.shape {
            Shape::Passing if periods.len() == 1 => ("stray value", "taken as missing"),
            Shape::Passing => ("unusual run", "taken as missing"),
            Shape::Shift if !is_treated => ("jump", "kept"),
            Shape::Shift => ("shift in level", "history moved to match"),
            Shape::Open => ("too recent to tell", "left out of the fit"),
        };
        vec![
            series.label(periods.start).into(),
            series.label(periods.end - 1).into(),
            kind.into(),
            if *is_treated { treatment } else { "kept" }.into(),
            Cell::number(series.values[periods.start]),
            Cell::fixed(*score, 1),
        ]
    };
    let header = ["from", "to", "kind", "treatment", "first value", "surprise"];
    section.table(Table::new("outliers", &header, outliers.iter().map(row)));

    let dates = |outlier: &Outlier| series.dates(outlier.periods.clone());
    let treated = |shape: Shape| {
        let found = outliers.iter().filter(|outlier| outlier.is_treated && outlier.shape == shape);
        Some(some_of(found.map(dates), 4)).filter(|dates| !dates.is_empty())
    };
    let mut findings = Vec::new();
    findings.extend(treated(Shape::Passing).map(|dates| {
        format!("It is far out of line at {dates}, which the model takes as missing.")
    }));
    findings.extend(treated(Shape::Shift).map(|dates| {
        format!("Its level shifts at {dates}, which the model takes as a break and not as a usual shock.")
    }));
    if !findings.is_empty() {
        section.say(
            "The forecast intervals therefore describe ordinary times, and do not allow for another \
             such event. --keep-outliers fits the model to these values as they are.",
        );
        findings.push("The forecast intervals do not allow for another such event.".into());
    }
    findings.extend(doubt_about_the_end(study));
    if let Some(largest) = outliers.iter().max_by(|a, b| a.score.total_cmp(&b.score))
        && findings.is_empty()
    {
        findings
            .push(format!("Its largest surprise is at {}; the model keeps it.", dates(largest)));
    }
    section.find(findings.join(" "));
    Ok(())
}

/// A caution, if the forecasts start from an outlier.
pub fn doubt_about_the_end(study: &Study) -> Option<String> {
    if let Some(dates) = study.open_end() {
        return Some(format!(
            "It ends far off its path, at {dates}, so check that this is no error or incomplete \
             figure. It is too soon to tell whether that will last: the intervals cover both a \
             return to the path and a lasting shift, but no further shock of that size."
        ));
    }
    let open = study.outliers.iter().rfind(|outlier| outlier.shape == Shape::Open)?;
    Some(format!(
        "It ends far off its path, at {}. The forecasts take that at face value, so check that it is \
         no error or incomplete figure.",
        study.series.dates(open.periods.clone())
    ))
}
