//! What the reader tells its user: notes, and errors about the file.

use std::collections::HashMap;
use std::fmt;
use std::mem::{Discriminant, discriminant};

use crate::Error;
use crate::text::text;

/// The most notes of one kind that are listed.
const MAX_NOTES: usize = 1000;
/// The most columns that one note names.
const MAX_NAMES: usize = 8;

/// An error about the file, placed as closely as it can be.
pub(super) fn fault(row: Option<usize>, column: Option<&str>, reason: impl Into<String>) -> Error {
    Error::Table { row, column: column.map(Into::into), reason: reason.into() }
}

/// The first few names, and how many more there are.
pub(super) fn some_names(names: &[&str]) -> String {
    match names.split_at(names.len().min(MAX_NAMES)) {
        (all, []) => format!("{all:?}"),
        (first, rest) => format!("{first:?} and {} more", rest.len()),
    }
}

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
    /// There are more notes than are listed: at most a thousand of each kind are.
    #[non_exhaustive]
    Unlisted {
        /// How many more.
        count: usize,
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
            Self::Assumed { detail } => write!(f, "assumed that {}", text(detail)),
            Self::Unlisted { count } => {
                write!(f, "{count} more notes of these kinds are not listed")
            }
        }
    }
}

/// The notes so far, whose memory does not grow with the file.
#[derive(Debug, Default)]
pub(super) struct Notes {
    listed: Vec<Note>,
    counts: HashMap<Discriminant<Note>, usize>,
}

impl Notes {
    pub(super) fn push(&mut self, note: Note) {
        let count = self.counts.entry(discriminant(&note)).or_default();
        *count += 1;
        if *count <= MAX_NOTES {
            self.listed.push(note);
        }
    }

    /// `detail` follows the words "assumed that".
    pub(super) fn assume(&mut self, detail: impl Into<String>) {
        self.push(Note::Assumed { detail: detail.into() });
    }

    /// Notes the columns that are not read, each with whether it holds numbers.
    pub(super) fn skip_columns<'a>(&mut self, columns: impl Iterator<Item = (&'a str, bool)>) {
        let mut numeric = Vec::new();
        for (name, is_numeric) in columns {
            if is_numeric {
                numeric.push(name);
            } else {
                self.push(Note::SkippedColumn { name: name.into() });
            }
        }
        if !numeric.is_empty() {
            self.assume(format!(
                "the numbers in {} are no part of the series",
                some_names(&numeric)
            ));
        }
    }

    pub(super) fn finish(mut self) -> Vec<Note> {
        let count = self.counts.values().sum::<usize>() - self.listed.len();
        self.listed.extend((count > 0).then_some(Note::Unlisted { count }));
        self.listed
    }
}
