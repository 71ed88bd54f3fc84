use std::fmt;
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
    columns: Vec<Vec<f64>> = data.columns().map(<[f64]>::to_vec).collect(),
} => {
    check::same_len("the number of names", columns.len(), names.len())?;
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
