//! The series to analyse, and what was done to get them from the file.

use std::ops::Range;

use lagwise::csv::Table;
use lagwise::plot::Figure;
use lagwise::{Spacing, Timeline, describe};

use crate::options::Options;

#[derive(Clone)]
pub struct Series {
    pub name: String,
    pub values: Vec<f64>,
    pub timeline: Option<Timeline>,
}

impl Series {
    pub fn slice(&self, range: Range<usize>) -> lagwise::Result<Self> {
        let timeline =
            self.timeline.as_ref().map(|timeline| timeline.slice(range.clone())).transpose()?;
        Ok(Self { name: self.name.clone(), values: self.values[range].to_vec(), timeline })
    }

    pub fn changes(&self) -> lagwise::Result<Self> {
        let values = describe::difference(&self.values, 1)?;
        Ok(Self {
            name: format!("change in {}", self.name),
            values,
            ..self.slice(1..self.values.len())?
        })
    }

    /// The date of an observation or a forecast, or else its number from 1.
    pub fn label(&self, index: usize) -> String {
        self.timeline
            .as_ref()
            .map_or_else(|| (index + 1).to_string(), |timeline| timeline.label(index))
    }

    pub fn span(&self) -> String {
        let unit = if self.timeline.is_some() { "" } else { "observations " };
        format!("{unit}{} to {}", self.label(0), self.label(self.values.len() - 1))
    }

    /// Puts the series' dates on a figure.
    pub fn date(&self, figure: Figure) -> Figure {
        match &self.timeline {
            Some(timeline) => figure.timeline(timeline),
            None => figure,
        }
    }
}

pub struct Input {
    /// The chosen columns, over the span in which the first has values.
    pub series: Vec<Series>,
    /// The seasonal period, or 1.
    pub period: usize,
    /// What a reader of the report should know about the data.
    pub remarks: Vec<String>,
}

impl Input {
    pub fn load(options: &Options) -> Result<Self, Box<dyn std::error::Error>> {
        let mut remarks = Vec::new();
        let table = match &options.file {
            Some(file) => options.reader.read(file)?,
            None => {
                remarks.push(
                    "These are US series from FRED and the Bureau of Labor Statistics, in the public domain. \
                     A name that starts with log_ is 100 times the logarithm of a real quantity."
                        .into(),
                );
                options.reader.parse(include_bytes!("us_macro.csv"))?
            }
        };
        remarks.extend(table.notes().iter().map(|note| format!("In the file: {note}.")));
        let timeline = match (table.timeline(), options.start) {
            (Some(_), Some(_)) => {
                return Err("--start is for files without dates, and this one has them".into());
            }
            (None, Some(start)) => Some(Timeline::starting(start, table.nobs())?),
            (own, None) => own.cloned(),
        };
        let mut series = Vec::new();
        for name in choose(&table, &options.columns, &mut remarks)? {
            let mut one =
                Series { values: table.column(&name)?.to_vec(), name, timeline: timeline.clone() };
            if options.log {
                take_logarithm(&mut one)?;
            }
            series.push(one);
        }
        drop_empty_periods(&mut series, &mut remarks)?;
        let period = options.period.unwrap_or_else(|| seasonal_period(&series[0], &mut remarks));
        Ok(Self { series, period, remarks })
    }
}

/// The table's names for the columns asked for, which may differ in case.
fn choose(
    table: &Table,
    asked: &[String],
    remarks: &mut Vec<String>,
) -> Result<Vec<String>, String> {
    let names = table.names();
    if asked.is_empty() {
        let counts = |name: &String| {
            table.column(name).is_ok_and(|y| y.windows(2).all(|pair| pair[1] - pair[0] == 1.0))
        };
        let first = names.iter().find(|name| !counts(name)).unwrap_or(&names[0]);
        if names.len() > 1 {
            remarks.push(format!(
                "The columns are {}; choose another with --column.",
                names.join(", ")
            ));
        }
        return Ok(vec![first.clone()]);
    }
    let mut chosen = Vec::new();
    for name in asked {
        let similar =
            || names.iter().find(|known| known.to_lowercase() == name.trim().to_lowercase());
        let found = names.iter().find(|&known| known == name).or_else(similar);
        let found = found.ok_or(format!(
            "there is no column of numbers called {name:?}; the file has {names:?}"
        ))?;
        if chosen.contains(found) {
            return Err(format!("--column {name:?} is given twice"));
        }
        chosen.push(found.clone());
    }
    Ok(chosen)
}

fn take_logarithm(series: &mut Series) -> Result<(), String> {
    if let Some(t) = series.values.iter().position(|&value| value <= 0.0) {
        return Err(format!(
            "--log needs positive values, but {:?} is {} at {}",
            series.name,
            series.values[t],
            series.label(t)
        ));
    }
    series.values.iter_mut().for_each(|value| *value = 100.0 * value.ln());
    series.name = format!("100 ln {}", series.name);
    Ok(())
}

/// Drops the periods before the first series starts and after it ends, and its market holidays.
fn drop_empty_periods(
    series: &mut [Series],
    remarks: &mut Vec<String>,
) -> Result<(), Box<dyn std::error::Error>> {
    let first = series[0].clone();
    let present: Vec<usize> =
        (0..first.values.len()).filter(|&t| !first.values[t].is_nan()).collect();
    if present.len() < 4 {
        return Err(format!(
            "{:?} has {} values, but at least 4 are needed",
            first.name,
            present.len()
        )
        .into());
    }
    let span = present[0]..present[present.len() - 1] + 1;
    if span.len() < first.values.len() {
        remarks.push(format!(
            "Left out {} missing values at the ends of the series.",
            first.values.len() - span.len()
        ));
    }
    let market = first.timeline.as_ref().filter(|timeline| {
        timeline.spacing() == Spacing::TradingDays && present.len() < span.len()
    });
    if market.is_some() {
        remarks.push(format!(
            "Left out {} days without a value, as holidays.",
            span.len() - present.len()
        ));
    }
    for one in series {
        *one = match market {
            None => one.slice(span.clone())?,
            Some(timeline) => Series {
                name: one.name.clone(),
                values: present.iter().map(|&t| one.values[t]).collect(),
                timeline: Some(Timeline::new(
                    present.iter().map(|&t| timeline.dates()[t]).collect::<Vec<_>>(),
                )?),
            },
        };
    }
    Ok(())
}

/// From the dates, or else the lag at which the changes plainly repeat.
fn seasonal_period(series: &Series, remarks: &mut Vec<String>) -> usize {
    if let Some(timeline) = &series.timeline {
        if timeline.spacing() == Spacing::Irregular {
            remarks.push(
                "The dates are not evenly spaced, but every method takes the observations to be."
                    .into(),
            );
        }
        return timeline.spacing().seasonal_period().unwrap_or(1);
    }
    let strength = |period: usize| {
        let correlogram =
            describe::acf(&describe::difference(&series.values, 1).ok()?, 3 * period).ok()?;
        let r = correlogram.values();
        let peak = |lag: usize| r[lag] > 0.3_f64.max(r[lag - 1]).max(r[lag + 1]);
        (peak(period) && peak(2 * period)).then_some((r[period], period))
    };
    let Some((_, period)) =
        [4, 7, 12].into_iter().filter_map(strength).max_by(|a, b| a.0.total_cmp(&b.0))
    else {
        return 1;
    };
    remarks.push(format!("The file has no dates, but the series repeats every {period} periods, which is taken as its season; --period overrides that."));
    period
}

/// The longest run of periods in which none of the series is missing.
pub fn longest_complete(series: &[Series]) -> Range<usize> {
    let (mut best, mut start) = (0..0, 0);
    for t in 0..series[0].values.len() {
        if series.iter().any(|one| one.values[t].is_nan()) {
            start = t + 1;
        } else if t + 1 - start >= best.len() {
            best = start..t + 1;
        }
    }
    best
}
