use std::fmt;

use crate::inference::summary::{Summary, text};
use crate::{Result, Timeline, Variable, Variables};

/// Something that the reader passed over, rearranged or assumed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Note {
    /// A row is not data: a title, units, a total, a footnote, or an empty row among the data.
    #[non_exhaustive]
    SkippedRow {
        /// The line of the file, from 1.
        row: usize,
        /// What it holds.
        text: String,
    },
    /// A column holds text, or nothing.
    #[non_exhaustive]
    SkippedColumn {
        /// Its name.
        name: String,
    },
    /// The rows ran from newest to oldest, and are now in time order.
    Reversed,
    /// The rows were out of order, and are now in time order.
    Sorted,
    /// Some periods have no row, and now hold missing values.
    #[non_exhaustive]
    Gap {
        /// The first of them.
        from: String,
        /// How many there are.
        periods: usize,
    },
    /// The file does not say how it is written, but leaves one likely reading.
    #[non_exhaustive]
    Assumed {
        /// That reading.
        detail: String,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SkippedRow { row, text } if text.is_empty() => {
                write!(f, "skipped the empty row {row}")
            }
            Self::SkippedRow { row, text: content } => {
                write!(f, "skipped row {row}: {:.70}", text(content))
            }
            Self::SkippedColumn { name } => {
                write!(f, "skipped the column {name:?}, which is not a series of numbers")
            }
            Self::Reversed => {
                f.write_str("the rows ran from newest to oldest, and were put in time order")
            }
            Self::Sorted => f.write_str("the rows were out of order, and were put in time order"),
            Self::Gap { from, periods: 1 } => {
                write!(f, "there is no row for {from}; its values are missing")
            }
            Self::Gap { from, periods } => write!(
                f,
                "there are no rows for {periods} periods from {from}; their values are missing"
            ),
            Self::Assumed { detail } => write!(f, "assumed that {detail}"),
        }
    }
}

/// The series of a file, in time order, with NaN for missing values.
///
/// A cell that cannot be read spoils only its own column: the error comes when that column is asked for.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Table {
    pub(super) names: Vec<String>,
    #[cfg_attr(feature = "serde", serde(serialize_with = "readable"))]
    pub(super) columns: Vec<Result<Vec<f64>>>,
    pub(super) nobs: usize,
    pub(super) timeline: Option<Timeline>,
    pub(super) notes: Vec<Note>,
}

/// A column that could not be read is null.
#[cfg(feature = "serde")]
fn readable<S: serde::Serializer>(
    columns: &[Result<Vec<f64>>],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(columns.iter().map(|column| column.as_ref().ok()))
}

impl Table {
    /// The names of the numeric columns, without the dates. One with no name is `column 1`, `column 2` ….
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of periods.
    pub fn nobs(&self) -> usize {
        self.nobs
    }

    /// The dates, if the file has any.
    pub fn timeline(&self) -> Option<&Timeline> {
        self.timeline.as_ref()
    }

    /// What the reader passed over, rearranged or assumed. Show these to whoever brought the file.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// One series, by its name or its index in [`names`](Self::names).
    ///
    /// # Errors
    /// If there is no such column, or one of its cells is not a number or is ambiguous.
    pub fn column(&self, variable: impl Into<Variable>) -> Result<&[f64]> {
        self.columns[variable.into().find(&self.names)?].as_deref().map_err(Clone::clone)
    }

    /// Several series, for a multivariate model or as regressors.
    ///
    /// # Errors
    /// As [`column`](Self::column), and if one is asked for twice.
    pub fn variables(
        &self,
        variables: impl IntoIterator<Item = impl Into<Variable>>,
    ) -> Result<Variables> {
        let column = |variable: Variable| {
            let index = variable.find(&self.names)?;
            Ok((&self.names[index], self.column(index)?))
        };
        Variables::from_columns(
            variables.into_iter().map(Into::into).map(column).collect::<Result<Vec<_>>>()?,
        )
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = Summary::untitled()
            .field("Columns", self.names.join(", "))
            .field("Rows", self.nobs)
            .optional_field("Dates", self.timeline.as_ref());
        self.notes
            .iter()
            .fold(summary, |summary, note| summary.line(format!("Note: {note}")))
            .fmt(f)
    }
}
