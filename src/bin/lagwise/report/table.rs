//! Tables whose cells keep their numbers.

use std::fmt;

use crate::text;

#[derive(Clone)]
pub enum Cell {
    Empty,
    Text(String),
    Flag(bool),
    Count(usize),
    /// Always finite.
    Number(f64, Style),
}

/// How a number is shown to people. Files and JSON have all its digits.
#[derive(Clone, Copy)]
pub enum Style {
    General,
    Decimals(usize),
    PValue,
    /// A fraction, in percent.
    Share,
}

impl Cell {
    fn styled(value: impl Into<Option<f64>>, style: Style) -> Self {
        let finite = value.into().filter(|value| value.is_finite());
        finite.map_or(Self::Empty, |value| Self::Number(value, style))
    }

    pub fn number(value: impl Into<Option<f64>>) -> Self {
        Self::styled(value, Style::General)
    }

    pub fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        Self::styled(value, Style::Decimals(decimals))
    }

    pub fn p_value(value: impl Into<Option<f64>>) -> Self {
        Self::styled(value, Style::PValue)
    }

    pub fn share(value: impl Into<Option<f64>>) -> Self {
        Self::styled(value, Style::Share)
    }

    /// With the decimals that give three digits of its standard error.
    pub fn measured(value: f64, std_error: f64) -> Self {
        if std_error < 1e-6 || value.abs() >= 1e15 {
            return Self::number(value);
        }
        Self::fixed(value, (2.0 - std_error.log10().floor()).max(0.0) as usize)
    }
}

impl From<String> for Cell {
    fn from(words: String) -> Self {
        Self::Text(words)
    }
}

impl From<&str> for Cell {
    fn from(words: &str) -> Self {
        Self::Text(words.into())
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Empty => f.write_str("-"),
            Self::Text(ref words) => f.write_str(&text::text(words)),
            Self::Flag(flag) => f.write_str(if flag { "yes" } else { "no" }),
            Self::Count(count) => write!(f, "{count}"),
            Self::Number(value, Style::General) => f.write_str(&text::number(value)),
            Self::Number(value, Style::Decimals(decimals)) => write!(f, "{value:.decimals$}"),
            Self::Number(value, Style::PValue) => f.write_str(&text::p_value(value)),
            Self::Number(value, Style::Share) => write!(f, "{:.0}%", 100.0 * value),
        }
    }
}

pub struct Table {
    /// Its name in the JSON.
    pub(super) key: &'static str,
    /// Never words from the file, since they become names in JSON and CSV.
    pub(super) header: Vec<&'static str>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(
        key: &'static str,
        header: &[&'static str],
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self { key, header: header.to_vec(), rows: rows.into_iter().collect() }
    }

    /// With a new first column that has the same words in every row.
    pub fn with_first(mut self, heading: &'static str, words: &str) -> Self {
        self.header.insert(0, heading);
        self.rows.iter_mut().for_each(|row| row.insert(0, words.into()));
        self
    }

    /// Tables with the same header, one under another.
    pub fn stack(tables: impl IntoIterator<Item = Self>) -> Option<Self> {
        tables.into_iter().reduce(|mut all, next| {
            all.rows.extend(next.rows);
            all
        })
    }

    pub fn csv(&self) -> String {
        let field = |cell: &Cell| match cell {
            Cell::Empty => String::new(),
            Cell::Number(value, _) => value.to_string(),
            // An undated step, such as +3, is a number and no formula.
            Cell::Text(words) if words.parse::<u64>().is_ok() => words.clone(),
            Cell::Text(words) => text::csv_cell(words),
            other => other.to_string(),
        };
        let rows = self.rows.iter().map(|row| row.iter().map(field).collect());
        std::iter::once(self.keys()).chain(rows).map(|fields| fields.join(",") + "\n").collect()
    }

    /// The headings as programs name them: `lower 95%` is `lower_95`.
    pub(super) fn keys(&self) -> Vec<String> {
        let key = |heading: &&str| {
            let words =
                heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            words.collect::<Vec<_>>().join("_").to_lowercase()
        };
        self.header.iter().map(key).collect()
    }

    /// How many of the first columns hold words, and so are aligned left.
    pub(super) fn word_columns(&self) -> usize {
        let has_words = |&j: &usize| self.rows.iter().any(|row| matches!(row[j], Cell::Text(_)));
        (0..self.header.len()).take_while(has_words).count()
    }
}
