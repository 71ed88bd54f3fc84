use std::fmt::Display;

use crate::text::text;

/// The result of every call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call gave no answer.
///
/// The message names the argument, the bad value, its place, and what would do instead.
///
/// ```
/// use lagwise::{Error, describe::moments};
///
/// let error = moments(&[1.0, f64::NAN, 3.0]).unwrap_err();
/// assert!(matches!(error, Error::NonFinite { index: 1, .. }));
/// ```
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are too few observations for the method and its options.
    #[error("{} has {got} observations, but at least {needed} are needed", text(what))]
    #[non_exhaustive]
    TooShort {
        /// The input that is too short.
        what: String,
        /// The smallest length that would do.
        needed: usize,
        /// The length given.
        got: usize,
    },

    /// Two sizes that must agree do not.
    #[error("{}: expected {expected}, got {got}", text(what))]
    #[non_exhaustive]
    LengthMismatch {
        /// The size in question.
        what: String,
        /// The size that the other inputs imply.
        expected: usize,
        /// The size given.
        got: usize,
    },

    /// An input holds NaN or infinity where the method needs a number.
    #[error("{} is {value} at index {index}, but must be a finite number", text(what))]
    #[non_exhaustive]
    NonFinite {
        /// The series, column or parameter.
        what: String,
        /// The position of the first such value, from 0.
        index: usize,
        /// The value found there.
        value: f64,
    },

    /// An argument is outside its domain, or does not go with the others.
    #[error("{} is {}, but must be {}", text(name), text(value), text(expected))]
    #[non_exhaustive]
    InvalidArgument {
        /// The argument.
        name: String,
        /// Its value.
        value: String,
        /// What would do.
        expected: String,
    },

    /// A size is beyond a documented limit. Nothing has been allocated for it.
    #[error("{} is {value}, but the limit is {limit}", text(name))]
    #[non_exhaustive]
    TooLarge {
        /// The size in question.
        name: String,
        /// Its value, or `usize::MAX` for a product that overflows.
        value: usize,
        /// The largest value accepted.
        limit: usize,
    },

    /// The data leave nothing to estimate: a constant, an exact line or cycle, a perfect fit.
    #[error("there is nothing to estimate: {}", text(reason))]
    #[non_exhaustive]
    Degenerate {
        /// What is degenerate about them.
        reason: String,
    },

    /// Some regressors or variables are linear combinations of one another.
    #[error("the columns {columns:?} are linearly dependent; leave one of them out")]
    #[non_exhaustive]
    Collinear {
        /// The columns that take part in the dependence.
        columns: Vec<String>,
    },

    /// The method needs a stationary process.
    #[error("{} is not stationary", text(what))]
    #[non_exhaustive]
    NotStationary {
        /// The process, or the part of it at fault.
        what: String,
    },

    /// A covariance matrix or a spectrum is not positive definite.
    #[error("{} is not positive definite", text(what))]
    #[non_exhaustive]
    NotPositiveDefinite {
        /// The matrix or spectrum.
        what: String,
    },

    /// A name matches no variable or parameter.
    #[error("{name:?} is not one of {known:?}")]
    #[non_exhaustive]
    UnknownName {
        /// The name asked for.
        name: String,
        /// The names that exist.
        known: Vec<String>,
    },

    /// A computation broke down, or its result failed its own check.
    #[error("the computation failed: {}", text(reason))]
    #[non_exhaustive]
    Numerical {
        /// What went wrong.
        reason: String,
    },

    /// A file could not be read or written.
    #[error("{}: {}", text(path), text(reason))]
    #[non_exhaustive]
    Io {
        /// The file.
        path: String,
        /// The operating system's reason.
        reason: String,
    },

    /// A table is malformed or ambiguous.
    #[error("{}{}", place(*row, column.as_deref()), text(reason))]
    #[non_exhaustive]
    Table {
        /// The line of the file, from 1, where the fault has one.
        row: Option<usize>,
        /// The column's name, where the fault has one.
        column: Option<String>,
        /// The cause, and how to resolve it.
        reason: String,
    },
}

fn place(row: Option<usize>, column: Option<&str>) -> String {
    match (row, column) {
        (Some(row), Some(column)) => format!("row {row}, column {column:?}: "),
        (Some(row), None) => format!("row {row}: "),
        (None, Some(column)) => format!("column {column:?}: "),
        (None, None) => String::new(),
    }
}

impl Error {
    /// Reads "`name` is `value`, but must be `expected`".
    pub(crate) fn invalid(name: &str, value: impl Display, expected: impl Display) -> Self {
        Self::InvalidArgument {
            name: name.into(),
            value: value.to_string(),
            expected: expected.to_string(),
        }
    }

    #[cfg(any(feature = "csv", feature = "plot"))]
    pub(crate) fn io(path: &std::path::Path, error: &std::io::Error) -> Self {
        Self::Io { path: path.display().to_string(), reason: error.to_string() }
    }

    /// Says which column an error about "the series" is about.
    pub(crate) fn in_column(mut self, column: &str) -> Self {
        if let Self::TooShort { what: subject, .. }
        | Self::NonFinite { what: subject, .. }
        | Self::InvalidArgument { name: subject, .. }
        | Self::Degenerate { reason: subject } = &mut self
        {
            *subject = format!("in column {column:?}, {subject}");
        }
        self
    }

    pub(crate) fn degenerate(reason: impl Into<String>) -> Self {
        Self::Degenerate { reason: reason.into() }
    }

    pub(crate) fn numerical(reason: impl Into<String>) -> Self {
        Self::Numerical { reason: reason.into() }
    }

    pub(crate) fn not_stationary(what: impl Into<String>) -> Self {
        Self::NotStationary { what: what.into() }
    }

    pub(crate) fn not_positive_definite(what: impl Into<String>) -> Self {
        Self::NotPositiveDefinite { what: what.into() }
    }
}
