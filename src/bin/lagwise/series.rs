//! A named series with its dates.

use std::ops::Range;

use lagwise::plot::Figure;
use lagwise::{Spacing, Timeline};

use crate::report::{Cell, Table};

#[derive(Clone)]
pub struct Series {
    pub name: String,
    /// NaN is a gap.
    pub values: Vec<f64>,
    pub timeline: Option<Timeline>,
    /// How many rows of the file come before the first value, by which undated values are numbered.
    pub offset: usize,
}

impl Series {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn gaps(&self) -> usize {
        self.values.iter().filter(|value| value.is_nan()).count()
    }

    pub fn spacing(&self) -> Option<Spacing> {
        self.timeline.as_ref().map(Timeline::spacing)
    }

    pub fn slice(&self, range: Range<usize>) -> lagwise::Result<Self> {
        let timeline =
            self.timeline.as_ref().map(|dates| dates.slice(range.clone())).transpose()?;
        let offset = self.offset + range.start;
        Ok(Self { name: self.name.clone(), values: self.values[range].to_vec(), timeline, offset })
    }

    /// The last `count` periods, or all if there are fewer.
    pub fn last(&self, count: usize) -> lagwise::Result<Self> {
        self.slice(self.len().saturating_sub(count)..self.len())
    }

    /// The date of an observation or a forecast, or else its number from 1.
    pub fn label(&self, index: usize) -> String {
        let number = || (self.offset + index + 1).to_string();
        self.timeline.as_ref().map_or_else(number, |timeline| timeline.label(index))
    }

    /// Consecutive periods, as a sentence names them.
    pub fn dates(&self, range: Range<usize>) -> String {
        let (first, last) = (self.label(range.start), self.label(range.end - 1));
        match (self.timeline.is_some(), range.len()) {
            (true, 1) => first,
            (true, _) => format!("{first} to {last}"),
            (false, 1) => format!("observation {first}"),
            (false, _) => format!("observations {first} to {last}"),
        }
    }

    pub fn date(&self, index: usize) -> String {
        self.dates(index..index + 1)
    }

    pub fn span(&self) -> String {
        self.dates(0..self.len())
    }

    /// What a number of periods is called.
    pub fn periods(&self) -> &'static str {
        match self.spacing() {
            Some(Spacing::Hourly) => "hours",
            Some(Spacing::Daily) => "days",
            Some(Spacing::TradingDays) => "trading days",
            Some(Spacing::Weekly) => "weeks",
            Some(Spacing::Monthly) => "months",
            Some(Spacing::Quarterly) => "quarters",
            Some(Spacing::Annual) => "years",
            _ => "periods",
        }
    }

    /// How many periods make a year, if the series spans two.
    pub fn per_year(&self) -> Option<f64> {
        let count = match self.spacing()? {
            Spacing::Daily => 365.25,
            Spacing::TradingDays => 252.0,
            Spacing::Weekly => 365.25 / 7.0,
            Spacing::Monthly => 12.0,
            Spacing::Quarterly => 4.0,
            Spacing::HalfYearly => 2.0,
            Spacing::Annual => 1.0,
            _ => return None,
        };
        (self.len() as f64 >= 2.0 * count).then_some(count)
    }

    /// Puts the dates on a figure that ends with the series.
    pub fn dated(&self, figure: Figure) -> Figure {
        self.timeline.iter().fold(figure, Figure::timeline)
    }

    pub fn table(&self) -> Table {
        let row = |(t, &value): (usize, &f64)| vec![self.label(t).into(), Cell::number(value)];
        Table::new("series", &["period", "value"], self.values.iter().enumerate().map(row))
    }
}
