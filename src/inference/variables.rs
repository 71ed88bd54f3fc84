use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

use nalgebra::DMatrix;

use crate::numeric::{check, least_squares};
use crate::stored::stored;
use crate::{Error, Result};

/// Several series side by side, one row a period, with names that reach the output.
///
/// Every method that takes several series accepts this type or a plain [`DMatrix`], whose columns
/// are then called `y1`, `y2` … (`x1`, `x2` … as regressors). Clones share the data.
///
/// ```
/// use lagwise::Variables;
///
/// let data = Variables::from_columns([("gdp", [1.0, 2.0, 4.0]), ("m1", [3.0, 5.0, 6.0])])?;
/// assert_eq!(data.column("m1")?, [3.0, 5.0, 6.0]);
/// assert_eq!(data.nobs(), 3);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Variables {
    matrix: Arc<DMatrix<f64>>,
    names: Arc<[String]>,
    /// Whether the names are the user's.
    named: bool,
}

impl Variables {
    /// Names the columns of a matrix.
    ///
    /// # Errors
    /// If the number of names is not the number of columns, or a name occurs twice.
    pub fn new(
        matrix: DMatrix<f64>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self> {
        let names: Arc<[String]> = names.into_iter().map(Into::into).collect();
        check_names(&names, matrix.ncols())?;
        Ok(Self { matrix: Arc::new(matrix), names, named: true })
    }

    /// Gathers pairs of a name and a series.
    ///
    /// # Errors
    /// If the series differ in length, or a name occurs twice.
    pub fn from_columns(
        columns: impl IntoIterator<Item = (impl Into<String>, impl AsRef<[f64]>)>,
    ) -> Result<Self> {
        let (mut names, mut values, mut rows) = (Vec::<String>::new(), Vec::new(), None);
        for (name, column) in columns {
            let (name, column) = (name.into(), column.as_ref());
            let expected = *rows.get_or_insert(column.len());
            check::same_len(&format!("the length of {name:?}"), expected, column.len())?;
            values.extend_from_slice(column);
            names.push(name);
        }
        Self::new(DMatrix::from_vec(rows.unwrap_or(0), names.len(), values), names)
    }

    /// Gathers rows, one for each period. The columns are `y1`, `y2` … until [`with_names`](Self::with_names).
    ///
    /// # Errors
    /// If the rows differ in length.
    ///
    /// ```
    /// use lagwise::Variables;
    ///
    /// let rows = vec![vec![1.0, 3.0], vec![2.0, 5.0], vec![4.0, 6.0]];
    /// let data = Variables::from_rows(&rows)?.with_names(["gdp", "m1"])?;
    /// assert_eq!(data.column("gdp")?, [1.0, 2.0, 4.0]);
    /// assert_eq!(data.row(2)?, [4.0, 6.0]);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn from_rows(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        let (mut values, mut count, mut width) = (Vec::new(), 0, None);
        for row in rows {
            let row = row.as_ref();
            let expected = *width.get_or_insert(row.len());
            if row.len() != expected {
                check::same_len(&format!("the length of row {count}"), expected, row.len())?;
            }
            values.extend_from_slice(row);
            count += 1;
        }
        Ok(DMatrix::from_row_slice(count, width.unwrap_or(0), &values).into())
    }

    /// The same values under these names.
    ///
    /// # Errors
    /// If the number of names is not the number of columns, or a name occurs twice.
    pub fn with_names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Result<Self> {
        Self::new(Arc::unwrap_or_clone(self.matrix), names)
    }

    /// Some of the columns, by name or by index, in the order given.
    ///
    /// # Errors
    /// If there is no such column, or one is asked for twice.
    pub fn select(&self, variables: impl IntoIterator<Item = impl Into<Variable>>) -> Result<Self> {
        let found = variables.into_iter().map(|variable| variable.into().find(&self.names));
        let indices = found.collect::<Result<Vec<_>>>()?;
        let names = indices.iter().map(|&j| &self.names[j]);
        Ok(Self { named: self.named, ..Self::new(self.matrix.select_columns(&indices), names)? })
    }

    /// The periods in `range`, such as `..100` for an estimation sample.
    ///
    /// # Errors
    /// If the range runs backward or past the end.
    pub fn rows(&self, range: impl RangeBounds<usize>) -> Result<Self> {
        let start = match range.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.nobs(),
        };
        if start > end || end > self.nobs() {
            let expected = format!("a part of 0..{}", self.nobs());
            return Err(Error::invalid("the range of rows", format!("{start}..{end}"), expected));
        }
        Ok(Self { matrix: Arc::new(self.matrix.rows(start, end - start).into()), ..self.clone() })
    }

    /// The values of one period.
    ///
    /// # Errors
    /// If there is no such row.
    pub fn row(&self, index: usize) -> Result<Vec<f64>> {
        Ok(self.rows(index..=index)?.matrix.as_slice().to_vec())
    }

    /// Applies a function, such as `f64::ln`, to every value.
    #[must_use]
    pub fn map(&self, function: impl FnMut(f64) -> f64) -> Self {
        Self { matrix: Arc::new(self.matrix.map(function)), ..self.clone() }
    }

    /// Transforms each series, and keeps the names.
    ///
    /// # Errors
    /// If `transform` fails, or its results differ in length.
    ///
    /// ```
    /// use lagwise::{Variables, describe::difference};
    ///
    /// let data = Variables::from_columns([("gdp", [1.0, 2.0, 4.0]), ("m1", [3.0, 5.0, 6.0])])?;
    /// let changes = data.map_columns(|series| difference(series, 1))?;
    /// assert_eq!(changes.select(["m1"])?.rows(1..)?.column(0)?, [1.0]);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn map_columns(
        &self,
        mut transform: impl FnMut(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        let named = self.names.iter().zip(self.columns());
        let columns = named.map(|(name, series)| {
            Ok((name, transform(series).map_err(|error| error.in_column(name))?))
        });
        Ok(Self { named: self.named, ..Self::from_columns(columns.collect::<Result<Vec<_>>>()?)? })
    }

    /// The values, one row a period.
    pub fn matrix(&self) -> &DMatrix<f64> {
        &self.matrix
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of periods.
    pub fn nobs(&self) -> usize {
        self.matrix.nrows()
    }

    /// One series, by name or by index.
    ///
    /// # Errors
    /// If there is no such column.
    pub fn column(&self, variable: impl Into<Variable>) -> Result<&[f64]> {
        Ok(self.series(variable.into().find(&self.names)?))
    }

    /// The number of columns.
    /// Takes names that were checked for as many columns.
    pub(crate) fn named_like(matrix: DMatrix<f64>, names: &[String]) -> Self {
        Self { matrix: Arc::new(matrix), names: names.into(), named: true }
    }

    pub(crate) fn width(&self) -> usize {
        self.matrix.ncols()
    }

    pub(crate) fn series(&self, index: usize) -> &[f64] {
        least_squares::column(&self.matrix, index)
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &[f64]> {
        (0..self.width()).map(|index| self.series(index))
    }

    /// Calls unnamed columns `x1`, `x2` …, so that they cannot be taken for dependent variables.
    pub(crate) fn into_regressors(mut self) -> Self {
        if !self.named {
            self.names = numbered("x", self.width());
        }
        self
    }

    /// Refuses NaN and infinity, naming the column and the row.
    pub(crate) fn check_finite(&self) -> Result<()> {
        if check::finite("", self.matrix.as_slice()).is_ok() {
            return Ok(());
        }
        let mut columns = self.names.iter().zip(self.columns());
        columns.try_for_each(|(name, column)| check::finite(&format!("column {name:?}"), column))
    }

    /// Checks further rows of the variables called `names`: finite, as many columns, and, if the
    /// user named them, the same names in the same order.
    pub(crate) fn check_continues(&self, what: &str, names: &[String]) -> Result<()> {
        check::same_len(&format!("the number of columns of {what}"), names.len(), self.width())?;
        if self.named && *self.names != *names {
            let name = format!("the list of columns of {what}");
            return Err(Error::invalid(&name, format!("{:?}", self.names), format!("{names:?}")));
        }
        self.check_finite()
    }
}

/// Checks that there are `count` names, all different.
pub(crate) fn check_names(names: &[String], count: usize) -> Result<()> {
    check::same_len("the number of names", count, names.len())?;
    let mut seen = std::collections::HashSet::new();
    match names.iter().find(|&name| !seen.insert(name)) {
        Some(name) => Err(Error::invalid(&format!("the name {name:?}"), "repeated", "unique")),
        None => Ok(()),
    }
}

fn numbered(prefix: &str, count: usize) -> Arc<[String]> {
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}

impl From<DMatrix<f64>> for Variables {
    fn from(matrix: DMatrix<f64>) -> Self {
        Self { names: numbered("y", matrix.ncols()), matrix: Arc::new(matrix), named: false }
    }
}

impl From<&DMatrix<f64>> for Variables {
    fn from(matrix: &DMatrix<f64>) -> Self {
        matrix.clone().into()
    }
}

impl From<&Variables> for Variables {
    fn from(variables: &Variables) -> Self {
        variables.clone()
    }
}

/// One unnamed column.
impl From<&[f64]> for Variables {
    fn from(column: &[f64]) -> Self {
        DMatrix::from_column_slice(column.len(), 1, column).into()
    }
}

/// One unnamed column.
impl From<&Vec<f64>> for Variables {
    fn from(column: &Vec<f64>) -> Self {
        column.as_slice().into()
    }
}

stored!(Variables, |data| {
    names: Vec<String> = data.names.to_vec(),
    named: bool = data.named,
    columns: Vec<Vec<crate::stored::AnyNumber>> =
        data.columns().map(|column| column.iter().copied().map(crate::stored::AnyNumber).collect()).collect(),
} => {
    check::same_len("the number of names", columns.len(), names.len())?;
    let columns = columns.iter().map(|column| column.iter().map(|x| x.0).collect::<Vec<f64>>());
    Ok(Variables { named, ..Variables::from_columns(names.into_iter().zip(columns))? })
});

/// One of several variables, by name or by position. Strings and indices convert to it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Variable {
    /// The column with this name.
    Name(String),
    /// The column at this position, from 0.
    Index(usize),
}

impl Variable {
    /// Its position among `names`.
    pub(crate) fn find(&self, names: &[String]) -> Result<usize> {
        match self {
            Self::Index(index) if *index < names.len() => Ok(*index),
            Self::Index(index) => Err(Error::invalid(
                "the index of a variable",
                index,
                format!("below {}", names.len()),
            )),
            Self::Name(name) => names
                .iter()
                .position(|known| known == name)
                .ok_or_else(|| Error::UnknownName { name: name.clone(), known: names.to_vec() }),
        }
    }
}

impl From<usize> for Variable {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for Variable {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<&String> for Variable {
    fn from(name: &String) -> Self {
        Self::Name(name.clone())
    }
}

impl From<String> for Variable {
    fn from(name: String) -> Self {
        Self::Name(name)
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.pad(name),
            Self::Index(index) => write!(f, "variable {index}"),
        }
    }
}
