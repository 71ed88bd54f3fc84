use std::fmt;

use super::column::Column;
use super::header::Names;
use super::note::{Note, fault};
use super::role::Role;
use crate::inference::summary::Summary;
use crate::{Result, Timeline, Variable, Variables};

/// The series of a file, in time order, with NaN for missing values.
///
/// A cell that cannot be read spoils only its own column: the error comes when that column is asked for.
#[derive(Debug, Clone)]
pub struct Table {
    pub(super) names: Names,
    pub(super) columns: Vec<Column>,
    pub(super) roles: Vec<Role>,
    pub(super) nobs: usize,
    pub(super) timeline: Option<Timeline>,
    pub(super) notes: Vec<Note>,
}

/// A column that could not be read is null.
#[cfg(feature = "serde")]
impl serde::Serialize for Table {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let columns: Vec<_> =
            self.columns.iter().map(|column| column.full(self.nobs).ok()).collect();
        let mut table = serializer.serialize_struct("Table", 5)?;
        table.serialize_field("names", self.names())?;
        table.serialize_field("columns", &columns)?;
        table.serialize_field("nobs", &self.nobs)?;
        table.serialize_field("timeline", &self.timeline)?;
        table.serialize_field("notes", &self.notes)?;
        table.end()
    }
}

impl Table {
    /// The names of the numeric columns, without the dates. One with no name is `column 1`, `column 2` ….
    /// In a long table, or one with a series in each row, they are the identifiers of the series.
    pub fn names(&self) -> &[String] {
        &self.names.main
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

    /// The indices of the columns that are series: not dates, row numbers or codes, and not empty.
    ///
    /// A constant column counts as a code, and one that goes up or down in equal steps as row numbers, unless
    /// the file has nothing else. [`column`](Self::column) returns the others too.
    pub fn series(&self) -> Vec<usize> {
        (0..self.roles.len()).filter(|&j| self.roles[j].is_series()).collect()
    }

    /// The index of the first of the [`series`](Self::series). A dummy, a column of whole numbers that
    /// hardly change and a series of one value come after all the others.
    ///
    /// # Errors
    /// If there is none.
    ///
    /// ```
    /// let file = "row,date,unit,sales\n1,2024-01,7,10.5\n2,2024-02,7,11.2\n3,2024-03,7,9.8\n";
    /// let table = lagwise::csv::Reader::new().parse(file)?;
    /// assert_eq!(table.names()[table.default_series()?], "sales");
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn default_series(&self) -> Result<usize> {
        Role::default_among(&self.roles).ok_or_else(|| {
            let reason = format!(
                "the columns of numbers, such as {:?}, are dates, row numbers, codes or empty; name the one that is wanted",
                self.names()[0]
            );
            fault(None, None, reason)
        })
    }

    /// The index of a series in [`names`](Self::names).
    ///
    /// A series is also found by its cell in another row of the header or another column of
    /// identifiers, such as a code or a translation, and in any case, if no other series has it too.
    ///
    /// # Errors
    /// If no series, or more than one, goes by the name.
    pub fn index_of(&self, name: &str) -> Result<usize> {
        self.names.find(name)
    }

    fn index(&self, variable: Variable) -> Result<usize> {
        match variable {
            Variable::Name(name) => self.index_of(&name),
            index => index.find(self.names()),
        }
    }

    /// One series, by its index in [`names`](Self::names) or a name that [`index_of`](Self::index_of) finds.
    ///
    /// # Errors
    /// If there is no such column, or one of its cells is not a number or is ambiguous.
    pub fn column(&self, variable: impl Into<Variable>) -> Result<&[f64]> {
        self.columns[self.index(variable.into())?].full(self.nobs)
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
            let index = self.index(variable)?;
            Ok((&self.names()[index], self.column(index)?))
        };
        Variables::from_columns(
            variables.into_iter().map(Into::into).map(column).collect::<Result<Vec<_>>>()?,
        )
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary = Summary::untitled()
            .field("Columns", self.names().join(", "))
            .field("Rows", self.nobs)
            .optional_field("Dates", self.timeline.as_ref());
        self.notes
            .iter()
            .fold(summary, |summary, note| summary.line(format!("Note: {note}")))
            .fmt(f)
    }
}
