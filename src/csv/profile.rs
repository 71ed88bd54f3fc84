//! What most rows hold in each column, and so which rows are data.

use super::number;
use super::sheet::{Kind, Row, Rows};
use super::words::{self, fold};
use crate::Result;
use crate::numeric::check;

/// The widest table.
pub(super) const MAX_COLUMNS: usize = 100_000;

#[derive(Debug, Clone, Default)]
struct Tally {
    numbers: usize,
    dates: usize,
    texts: usize,
    /// How often a date differs from the one above it.
    changes: usize,
    last_date: String,
}

#[derive(Debug, Clone)]
pub(super) struct Profile {
    /// The columns that hold mostly numbers.
    pub(super) numeric: Vec<usize>,
    /// The first column that holds mostly dates, unless they hardly change and another's do.
    pub(super) dates: Option<usize>,
    /// Whether the first column holds numbers in order, as years, packed dates and row numbers are.
    pub(super) ordered: bool,
}

impl Profile {
    pub(super) fn of(rows: Rows<'_>) -> Result<Self> {
        let (mut tallies, mut kinds) = (Vec::<Tally>::new(), Vec::new());
        let (mut previous, mut rises, mut falls) = (f64::NAN, 0, 0);
        let mut scan = rows.scan();
        while let Some(row) = scan.advance() {
            let width = tallies.len().max(row.extent());
            check::at_most("the number of columns", width, MAX_COLUMNS)?;
            tallies.resize_with(width, Tally::default);
            kinds.clear();
            kinds.extend(row.kinds());
            if !kinds.iter().any(|kind| kind.is_value()) {
                continue;
            }
            for ((tally, kind), cell) in tallies.iter_mut().zip(&kinds).zip(row.cells()) {
                tally.add(*kind, cell);
            }
            if let (true, Ok(first)) = (width > 1, row.cell(0).parse::<f64>()) {
                rises += usize::from(first >= previous);
                falls += usize::from(first <= previous);
                previous = first;
            }
        }

        let columns = || tallies.iter().enumerate();
        let most = tallies.iter().map(|tally| tally.numbers).max().unwrap_or(0);
        let dated = || columns().filter(|(_, tally)| 2 * tally.dates > most.max(tally.texts));
        let changes = dated().map(|(_, tally)| tally.changes).max().unwrap_or(0);
        let dates = dated().find(|(_, tally)| 2 * tally.changes > changes).map(|(j, _)| j);
        let is_numeric = |&(j, tally): &(usize, &Tally)| {
            Some(j) != dates && tally.numbers > 0 && tally.numbers >= tally.texts + tally.dates
        };
        let numeric: Vec<usize> = columns().filter(is_numeric).map(|(j, _)| j).collect();
        let steps = rises.max(falls);
        let ordered = matches!(numeric[..], [0, _, ..])
            && steps > 1
            && 10 * steps >= 9 * (tallies[0].numbers - 1);
        Ok(Self { numeric, dates, ordered })
    }

    fn any(&self, row: &Row, kinds: &[Kind]) -> bool {
        self.numeric.iter().any(|&j| kinds.contains(&row.kind(j)))
    }

    pub(super) fn has_numbers(&self, row: &Row) -> bool {
        self.any(row, &[Kind::Number])
    }

    /// A row that can only be data.
    pub(super) fn is_clean(&self, row: &Row) -> bool {
        let mut values = false;
        for &j in &self.numeric {
            match row.kind(j) {
                Kind::Number | Kind::Missing => values = true,
                Kind::Text | Kind::Date => return false,
                Kind::Empty => {}
            }
        }
        match self.dates {
            Some(j) => values && row.kind(j) == Kind::Date,
            None => {
                // A column of dates or row numbers may go on beside a narrower table.
                let least = if self.ordered { 1 } else { self.numeric[self.numeric.len() / 2] };
                // Among units, a dash says that a column has none.
                let lacks_labels = self.numeric[0] > 0 && self.any(row, &[Kind::Empty]);
                let is_units = || {
                    (self.ordered || lacks_labels)
                        && row.cells().all(|cell| matches!(cell, "" | "-"))
                };
                values && row.len() > least && !is_total(row) && !is_units()
            }
        }
    }

    /// A first row that looks clean but holds names: R's `x`, or pandas's `0` beside its index.
    pub(super) fn holds_names(&self, row: &Row) -> bool {
        let has_x = row.cells().any(|cell| cell.eq_ignore_ascii_case("x"));
        self.dates.is_none()
            && (has_x && !self.has_numbers(row) || self.ordered && row.cell(0).is_empty())
    }

    /// A row that is data, though perhaps faulty, when it follows the data.
    pub(super) fn resembles_data(&self, row: &Row) -> bool {
        let numbers = self.has_numbers(row);
        match self.dates {
            _ if is_total(row) => false,
            Some(j) => {
                row.kind(j) == Kind::Date && row.len() > 1
                    || numbers && row.cell(j).contains(char::is_numeric)
            }
            None => numbers || self.numeric.iter().all(|&j| number::is_spoiled(row.cell(j))),
        }
    }

    /// The same for a row above the data, where codes and weights have a label in place of a date.
    pub(super) fn leads_data(&self, row: &Row) -> bool {
        let is_label = |j: usize| {
            let cell = row.cell(j);
            row.kind(j) == Kind::Text
                && !cell.starts_with(char::is_numeric)
                && !number::is_spoiled(cell)
                && cell.matches(char::is_alphabetic).count()
                    > cell.matches(char::is_numeric).count()
        };
        self.resembles_data(row) && !self.dates.or(self.ordered.then_some(0)).is_some_and(is_label)
    }

    /// Whether a row among the data is the header of another table.
    pub(super) fn is_header(&self, row: &Row, after_blank: bool) -> bool {
        (after_blank || self.dates.is_some() || self.ordered)
            && !row.kinds().any(Kind::is_value)
            && !row.cells().any(number::is_spoiled)
            && self.dates.is_none_or(|j| !row.cell(j).contains(char::is_numeric))
            && self.numeric.iter().any(|&j| j > 0 && row.kind(j) == Kind::Text)
    }
}

impl Tally {
    fn add(&mut self, kind: Kind, cell: &str) {
        match kind {
            Kind::Number => self.numbers += 1,
            Kind::Text => self.texts += 1,
            Kind::Date => {
                self.dates += 1;
                self.changes += usize::from(cell != self.last_date);
                cell.clone_into(&mut self.last_date);
            }
            Kind::Empty | Kind::Missing => {}
        }
    }
}

fn is_total(row: &Row) -> bool {
    let is_word = |cell: &&str| cell.starts_with(char::is_alphabetic) && cell.len() < 10;
    row.cells().filter(is_word).any(|cell| words::TOTAL.contains(fold(cell).trim_end_matches(':')))
}
