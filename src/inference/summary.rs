//! The plain-text layout that every `Display` shares.

use std::fmt::{self, Display};

use nalgebra::DMatrix;
use unicode_width::UnicodeWidthStr;

use super::{Criteria, Estimates, TestResult, Warning};
use crate::text::align;
pub(crate) use crate::text::{number, p_value, text};

/// A title over blocks of fields, tables and remarks. It ends without a newline.
#[derive(Debug, Default)]
#[must_use]
pub(crate) struct Summary {
    title: Option<String>,
    blocks: Vec<Block>,
}

#[derive(Debug)]
enum Block {
    Fields(Vec<Vec<String>>),
    /// The first row is the header.
    Table(Vec<Vec<String>>),
    Heading(String),
    Lines(Vec<String>),
}

impl Summary {
    pub(crate) fn new(title: impl Display) -> Self {
        Self { title: Some(text(title)), blocks: Vec::new() }
    }

    pub(crate) fn untitled() -> Self {
        Self::default()
    }

    /// A line with a label and a value. Fields that follow one another are aligned.
    pub(crate) fn field(mut self, label: impl Display, value: impl Display) -> Self {
        let row = vec![text(label), text(value)];
        match self.blocks.last_mut() {
            Some(Block::Fields(rows)) => rows.push(row),
            _ => self.blocks.push(Block::Fields(vec![row])),
        }
        self
    }

    pub(crate) fn optional_field(self, label: &str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.field(label, value),
            None => self,
        }
    }

    /// The fields for the sample size, the log-likelihood and the information criteria.
    pub(crate) fn criteria(self, criteria: Criteria) -> Self {
        let values =
            format!("{:.2}, {:.2}, {:.2}", criteria.aic(), criteria.aicc(), criteria.bic());
        self.field("Observations", criteria.nobs())
            .field("Log-likelihood", format!("{:.3}", criteria.log_likelihood()))
            .field("AIC, AICc, BIC", values)
    }

    /// A line that introduces the next block.
    pub(crate) fn heading(mut self, heading: impl Display) -> Self {
        self.blocks.push(Block::Heading(text(heading)));
        self
    }

    /// A table whose first column is aligned left and the others right.
    pub(crate) fn table(
        mut self,
        header: &[impl AsRef<str>],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        let mut cells = vec![header.iter().map(|cell| text(cell.as_ref())).collect()];
        cells.extend(rows.into_iter().map(|row| row.iter().map(text).collect()));
        self.blocks.push(Block::Table(cells));
        self
    }

    pub(crate) fn matrix(self, rows: &[String], columns: &[String], matrix: &DMatrix<f64>) -> Self {
        let header: Vec<&str> =
            std::iter::once("").chain(columns.iter().map(String::as_str)).collect();
        let row = |(i, name): (usize, &String)| {
            let values = (0..columns.len()).map(|j| number(matrix[(i, j)]));
            std::iter::once(name.clone()).chain(values).collect()
        };
        self.table(&header, rows.iter().enumerate().map(row))
    }

    pub(crate) fn estimates(self, estimates: &Estimates) -> Self {
        if estimates.is_empty() {
            return self;
        }
        let ratio = estimates.ratio_name();
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".into());
        let rows = estimates.iter().map(|estimate| {
            vec![
                estimate.name().into(),
                number(estimate.value()),
                if estimate.is_fixed() {
                    "fixed".into()
                } else {
                    or_dash(estimate.std_error().map(number))
                },
                or_dash(estimate.statistic().map(|ratio| format!("{ratio:.2}"))),
                or_dash(estimate.p_value().map(p_value)),
            ]
        });
        self.table(&["", "estimate", "std. error", ratio, "p-value"], rows)
    }

    /// One line for each test.
    pub(crate) fn tests<'a>(self, tests: impl IntoIterator<Item = &'a TestResult>) -> Self {
        let row = |test: &TestResult| {
            vec![test.name().into(), number(test.statistic()), p_value(test.p_value())]
        };
        self.table(&["", "statistic", "p-value"], tests.into_iter().map(row))
    }

    /// A remark in full sentences.
    pub(crate) fn line(mut self, line: impl Display) -> Self {
        match self.blocks.last_mut() {
            Some(Block::Lines(lines)) => lines.push(text(line)),
            _ => self.blocks.push(Block::Lines(vec![text(line)])),
        }
        self
    }

    pub(crate) fn warnings(self, warnings: &[Warning]) -> Self {
        warnings.iter().fold(self, |summary, warning| summary.line(format!("Warning: {warning}")))
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::new();
        if let Some(title) = &self.title {
            lines.extend([title.clone(), "=".repeat(title.width())]);
        }
        let mut gap = false;
        for block in &self.blocks {
            if gap {
                lines.push(String::new());
            }
            gap = !matches!(block, Block::Heading(_));
            match block {
                Block::Fields(rows) => lines.extend(align(rows, 2)),
                Block::Table(rows) => {
                    let mut table = align(rows, 1);
                    let width = table.iter().map(|line| line.width()).max().unwrap_or(0);
                    table.insert(1, "-".repeat(width));
                    lines.extend(table);
                }
                Block::Heading(heading) => lines.push(heading.clone()),
                Block::Lines(remarks) => lines.extend_from_slice(remarks),
            }
        }
        f.write_str(&lines.join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_wide_characters_line_up() {
        let rows = [vec!["物価".into(), "1".into()], vec!["a\n\u{1b}".into(), "22".into()]];
        let table = Summary::untitled().table(&["", "x"], rows).to_string();
        assert_eq!(table, "            x\n-------------\n物価        1\na\\n\\u{1b}  22");
    }
}
