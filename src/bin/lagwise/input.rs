//! The series of a file, and what was done to get them.

use lagwise::csv::{Note, Table};
use lagwise::{Spacing, Timeline};

use crate::Result;
use crate::options::{Options, with_flags};
use crate::report::some_of;
use crate::series::Series;

const MIN_VALUES: usize = 4;
/// The most notes of one kind, such as skipped rows, that the report lists.
const MAX_NOTES: usize = 3;
const MAX_NAMES: usize = 12;
const BUNDLED: &str = "These are US series from FRED and the Bureau of Labor Statistics, in the \
    public domain. A name that starts with log_ is 100 times the logarithm of a real quantity.";

/// A file that has been read.
pub struct Source {
    table: Table,
    timeline: Option<Timeline>,
    /// What a reader of the report should know about the file.
    pub remarks: Vec<String>,
}

/// The series asked for, over the periods of the first.
pub struct Selection {
    pub first: Series,
    pub others: Vec<Series>,
    pub remarks: Vec<String>,
}

impl Source {
    pub fn open(options: &Options) -> Result<Self> {
        let reader = options.reading.reader();
        let table = match &options.file {
            Some(file) => reader.read(file),
            None => reader.parse(include_bytes!("us_macro.csv")),
        }
        .map_err(with_flags)?;
        let timeline = match (table.timeline(), options.start) {
            (Some(_), Some(_)) => {
                return Err("--start is for files without dates, and this one has them".into());
            }
            (None, Some(start)) => Some(Timeline::starting(start, table.nobs())?),
            (own, None) => own.cloned(),
        };
        let mut remarks = Vec::from_iter(options.file.is_none().then(|| BUNDLED.to_owned()));
        remarks.extend(describe(table.notes()));
        if timeline.as_ref().is_some_and(|timeline| timeline.spacing() == Spacing::Irregular) {
            remarks
                .push("The dates are not evenly spaced, but every method takes them to be.".into());
        }
        Ok(Self { table, timeline, remarks })
    }

    /// The columns that are series, and not dates, row numbers or codes.
    pub fn columns(&self) -> Vec<usize> {
        self.table.series()
    }

    pub fn name(&self, column: usize) -> &str {
        &self.table.names()[column]
    }

    /// The series of these names, or else the file's first.
    pub fn select(&self, names: &[String]) -> Result<Selection> {
        let mut columns = Vec::new();
        for name in names {
            let column = self
                .table
                .index_of(name)
                .or_else(|_| self.table.index_of(name.trim()))
                .ok()
                .ok_or_else(|| {
                    format!("there is no series called {name:?}; the file has {}", self.listing())
                })?;
            if columns.contains(&column) {
                return Err(format!("--column {name:?} is given twice").into());
            }
            columns.push(column);
        }
        if let [first, others @ ..] = &columns[..] {
            return self.gather(*first, others);
        }
        let mut selection = self.gather(self.table.default_series().map_err(with_flags)?, &[])?;
        if self.columns().len() > 1 {
            selection.remarks.push(format!(
                "The series are {}. Choose another with --column, or forecast them all with --all.",
                self.listing()
            ));
        }
        Ok(selection)
    }

    /// Leaves out the periods before the first series starts and after it ends, and its holidays.
    pub fn gather(&self, first: usize, others: &[usize]) -> Result<Selection> {
        let values = self.table.column(first).map_err(with_flags)?;
        let present: Vec<usize> = (0..values.len()).filter(|&t| !values[t].is_nan()).collect();
        if present.len() < MIN_VALUES {
            let (name, count) = (self.name(first), present.len());
            return Err(format!("{name:?} has {count} of the {MIN_VALUES} values needed").into());
        }
        let span = present[0]..present[present.len() - 1] + 1;
        let mut remarks = self.remarks.clone();
        if span.len() < values.len() {
            let count = values.len() - span.len();
            remarks.push(format!("Empty periods at the ends of the series are left out: {count}."));
        }
        let (rows, timeline) = match &self.timeline {
            Some(all) if all.spacing() == Spacing::TradingDays && present.len() < span.len() => {
                let count = span.len() - present.len();
                remarks.push(format!("Days without a value are left out as holidays: {count}."));
                let dates: Vec<_> = present.iter().map(|&t| all.dates()[t]).collect();
                (present, Some(Timeline::new(dates)?))
            }
            Some(all) if all.step().is_none() && is_thinned(&present) => {
                let own =
                    Timeline::new(present.iter().map(|&t| all.dates()[t]).collect::<Vec<_>>())?;
                remarks.push(format!(
                    "The file is {}, but this series is {}.",
                    all.spacing(),
                    own.spacing()
                ));
                (present, Some(own))
            }
            all => (
                span.clone().collect(),
                all.as_ref().map(|all| all.slice(span.clone())).transpose()?,
            ),
        };
        let series = |&column: &usize| {
            let values = self.table.column(column).map_err(with_flags)?;
            Ok(Series {
                name: self.name(column).into(),
                values: rows.iter().map(|&t| values[t]).collect(),
                timeline: timeline.clone(),
                offset: span.start,
            })
        };
        let others = others.iter().map(series).collect::<Result<_>>()?;
        Ok(Selection { first: series(&first)?, others, remarks })
    }

    fn listing(&self) -> String {
        let quoted = |column: usize| format!("{:?}", self.name(column));
        some_of(self.columns().into_iter().map(quoted), MAX_NAMES)
    }
}

/// Whether these rows come at even steps of two or more, as quarters do in a monthly file.
fn is_thinned(rows: &[usize]) -> bool {
    let steps = || rows.windows(2).map(|pair| pair[1] - pair[0]);
    // Months differ in length.
    steps().min().zip(steps().max()).is_some_and(|(least, most)| least > 1 && 5 * most <= 6 * least)
}

/// Every guess of the reader, and the first few of its other notes.
fn describe(notes: &[Note]) -> Vec<String> {
    let mut kinds = std::collections::HashMap::new();
    let is_listed = |note: &&Note| {
        let count = kinds.entry(std::mem::discriminant(*note)).or_insert(0);
        *count += 1;
        *count <= MAX_NOTES || matches!(note, Note::Assumed { .. })
    };
    let sentence =
        |note: &Note| format!("In the file: {}.", with_flags(note).trim_end_matches('.'));
    let mut listed: Vec<String> = notes.iter().filter(is_listed).map(sentence).collect();
    if listed.len() < notes.len() {
        let more = notes.len() - listed.len();
        listed.push(format!("Further notes on skipped rows, skipped columns and gaps: {more}."));
    }
    listed
}
