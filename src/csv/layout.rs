//! Which rows are the data, and which is their header.

use std::ops::Range;

use super::grid::{Kind, Row};
use super::{Note, date_column, fault, fold, number};
use crate::Result;

/// The widest table.
const MAX_COLUMNS: usize = 100_000;

const TOTALS: [&str; 10] =
    ["total", "totals", "sum", "average", "mean", "summe", "gesamt", "合計", "計", "平均"];

#[derive(Debug)]
pub(super) struct Layout {
    pub(super) data: Range<usize>,
    /// One for each column, all different.
    pub(super) names: Vec<String>,
    /// The columns that hold mostly numbers.
    pub(super) numeric: Vec<usize>,
    /// The first column that holds mostly dates.
    pub(super) dates: Option<usize>,
}

/// What most rows hold in each column.
struct Shape {
    numeric: Vec<usize>,
    dates: Option<usize>,
}

impl Shape {
    fn of(rows: &[Row]) -> Result<Self> {
        let width = rows.iter().map(Row::extent).max().unwrap_or(0);
        crate::numeric::check::at_most("the number of columns", width, MAX_COLUMNS)?;
        let mut counts = vec![[0usize; 5]; width];
        let has_value = |row: &&Row| {
            (0..row.extent()).any(|j| matches!(row.kind(j), Kind::Number | Kind::Date))
        };
        for row in rows.iter().filter(has_value) {
            (0..row.extent()).for_each(|j| counts[j][row.kind(j) as usize] += 1);
        }
        let count = |j: usize, kind: Kind| counts[j][kind as usize];
        let most = (0..width).map(|j| count(j, Kind::Number)).max().unwrap_or(0);
        let dates = (0..width).find(|&j| 2 * count(j, Kind::Date) > most.max(count(j, Kind::Text)));
        let numbers = |&j: &usize| {
            count(j, Kind::Number) > 0
                && count(j, Kind::Number) >= count(j, Kind::Text) + count(j, Kind::Date)
        };
        Ok(Self {
            numeric: (0..width).filter(|&j| Some(j) != dates).filter(numbers).collect(),
            dates,
        })
    }

    fn any(&self, row: &Row, kinds: &[Kind]) -> bool {
        self.numeric.iter().any(|&j| kinds.contains(&row.kind(j)))
    }

    /// A row that can only be data.
    fn is_clean(&self, row: &Row) -> bool {
        let values = self.any(row, &[Kind::Number, Kind::Missing])
            && !self.any(row, &[Kind::Text, Kind::Date]);
        match self.dates {
            Some(j) => values && row.kind(j) == Kind::Date,
            None => values && row.len() > self.numeric[self.numeric.len() / 2] && !is_total(row),
        }
    }

    /// A row that is data, though perhaps faulty, when it adjoins the data.
    fn resembles_data(&self, row: &Row) -> bool {
        let numbers = self.any(row, &[Kind::Number]);
        match self.dates {
            _ if is_total(row) => false,
            Some(j) => {
                row.kind(j) == Kind::Date && row.len() > 1
                    || numbers && row.cell(j).contains(char::is_numeric)
            }
            None => numbers || self.numeric.iter().all(|&j| is_spoiled_number(row.cell(j))),
        }
    }
}

fn is_total(row: &Row) -> bool {
    (0..row.extent()).any(|j| {
        row.kind(j) == Kind::Text && TOTALS.contains(&fold(row.cell(j)).trim_end_matches(':'))
    })
}

/// A cell such as `approx. 12.5`, `12.5p`, `inf` or `#DIV/0!`, which is no name and no note.
fn is_spoiled_number(cell: &str) -> bool {
    let core = cell.trim_matches(|c: char| !c.is_ascii_digit());
    let decimal = core.contains(['.', ','])
        && number::is_number(core)
        && cell.split_whitespace().count() <= 2;
    decimal
        || cell.parse::<f64>().is_ok_and(f64::is_infinite)
        || cell.starts_with('#') && cell.ends_with(['!', '?'])
}

impl Layout {
    pub(super) fn find(rows: &[Row], notes: &mut Vec<Note>) -> Result<Self> {
        let no_data = || fault(None, None, "the file has no rows of numbers");
        let shape = Shape::of(rows)?;
        if shape.numeric.is_empty() {
            return Err(no_data());
        }
        let mut start = rows.iter().position(|row| shape.is_clean(row)).ok_or_else(no_data)?;
        let mut end = rows.iter().rposition(|row| shape.is_clean(row)).ok_or_else(no_data)? + 1;
        // The first row of the file is a header even if some names in it are numbers.
        while start > usize::from(shape.dates.is_none()) && shape.resembles_data(&rows[start - 1]) {
            start -= 1;
        }
        while end < rows.len()
            && rows[end].line == rows[end - 1].line + 1
            && shape.resembles_data(&rows[end])
        {
            end += 1;
        }

        let header = find_header(&rows[..start], &shape);
        let width = rows[start..end]
            .iter()
            .map(Row::extent)
            .chain(header.map(Row::extent))
            .max()
            .unwrap_or(0);
        if let Some(header) = header
            && let Some(row) = rows[start..end].iter().find(|row| row.extent() > header.len())
        {
            let reason = format!(
                "the row has {} cells but the header has {}; a number with the separator in it needs quotes",
                row.extent(),
                header.len()
            );
            return Err(fault(Some(row.line), None, reason));
        }
        crate::numeric::check::elements("the number of cells", &[end - start, width])?;
        let skipped = rows[..start]
            .iter()
            .chain(&rows[end..])
            .filter(|row| Some(row.line) != header.map(|header| header.line));
        notes.extend(skipped.map(|row| Note::SkippedRow { row: row.line, text: row.text() }));
        let gaps = rows[start..end].windows(2).filter(|pair| pair[1].line > pair[0].line + 1);
        notes.extend(
            gaps.map(|pair| Note::SkippedRow { row: pair[0].line + 1, text: String::new() }),
        );

        let numeric = shape.numeric.into_iter().filter(|&j| j < width).collect();
        Ok(Self { data: start..end, names: names(header, width), numeric, dates: shape.dates })
    }
}

/// Picks the names from the rows above the data, among titles, groups, units and codes.
fn find_header<'a>(above: &'a [Row], shape: &Shape) -> Option<&'a Row> {
    let fills = |row: &&Row| shape.numeric.iter().all(|&j| row.kind(j) != Kind::Empty);
    let is_unit = |cell: &str| {
        let cell = fold(cell);
        cell.starts_with(['(', '[', '%']) || cell.starts_with("unit") || cell.starts_with("単位")
    };
    let distinct = |row: &&Row| {
        let mut seen = std::collections::HashSet::new();
        shape.numeric.iter().all(|&j| seen.insert(row.cell(j)) && !is_unit(row.cell(j)))
    };
    let block = above
        .chunk_by(|a, b| b.line == a.line + 1)
        .rev()
        .find(|block| block.iter().any(|row| fills(&row)))
        .unwrap_or(above);
    let mut candidates = block.iter().filter(fills).filter(distinct);
    let chosen = match shape.dates {
        // Central banks put the series' codes first, and then rows about each series.
        Some(j) => candidates
            .clone()
            .rfind(|row| date_column::names_dates(row.cell(j)))
            .or_else(|| candidates.next()),
        None => candidates.next_back(),
    };
    chosen.or_else(|| block.iter().rfind(|row| row.len() > 1 || shape.numeric == [0]))
}

fn names(header: Option<&Row>, width: usize) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let name = |j: usize| {
        let given = header.map(|row| row.cell(j)).filter(|name| !name.is_empty());
        let mut name = given.map_or_else(|| format!("column {}", j + 1), Into::into);
        while !seen.insert(name.clone()) {
            name = format!("{name} ({})", j + 1);
        }
        name
    };
    (0..width).map(name).collect()
}
