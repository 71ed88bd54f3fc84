//! From the cells of series to their values, whatever the layout.

use std::ops::Range;

use super::column::Column;
use super::note::{Notes, fault};
use super::number::{self, DecimalMark, Shown};
use super::reader::Reader;
use super::readings::Place;
use super::sheet::{Rows, Separator};
use crate::Result;
use crate::numeric::check;

/// The numbers that publishers write for a missing value.
const MISSING_CODES: [f64; 9] =
    [-99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0];

/// One cell of one series.
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) series: usize,
    pub(super) slot: usize,
    pub(super) line: usize,
    pub(super) cell: &'a str,
}

/// What the cells of one series show about their decimal mark, and where they lie.
#[derive(Default)]
struct Evidence {
    only_point: usize,
    only_comma: usize,
    /// The first cell that has one value with a decimal point and another with a comma.
    ambiguous: Option<Box<Place>>,
    /// Whether a number has neither mark.
    unmarked: bool,
    /// From the first number to the last.
    slots: Range<usize>,
}

impl Evidence {
    fn add(&mut self, Entry { slot, line, cell, .. }: Entry<'_>, shown: Shown) {
        match shown {
            Shown::Mark(DecimalMark::Point) => self.only_point += 1,
            Shown::Mark(DecimalMark::Comma) => self.only_comma += 1,
            Shown::Nothing => self.unmarked = true,
            Shown::Either => {
                self.ambiguous.get_or_insert_with(|| Box::new(Place { line, cell: cell.into() }));
            }
        }
        let start = if self.slots.is_empty() { slot } else { self.slots.start.min(slot) };
        self.slots = start..self.slots.end.max(slot + 1);
    }

    /// The mark that most of the telling cells have.
    fn mark(&self) -> Option<DecimalMark> {
        let mark = if self.only_point >= self.only_comma {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        };
        (self.only_point + self.only_comma > 0).then_some(mark)
    }

    /// Checks that a series such as `1.234`, `5.678` may be read with a decimal point, when no cell
    /// in the file tells.
    fn assume_point(
        &self,
        name: &str,
        separator: Option<Separator>,
        notes: &mut Notes,
    ) -> Result<()> {
        let Some(Place { line, cell }) = self.ambiguous.as_deref() else { return Ok(()) };
        // Programs that write decimal commas separate cells by something else than a comma.
        let customary = match separator {
            Some(Separator::Comma) => true,
            Some(Separator::Semicolon) => false,
            _ => cell.contains('.') && !self.unmarked,
        };
        if !customary {
            let reason = format!(
                "the mark in {cell:?} may be decimal or separate thousands; set the decimal mark"
            );
            return Err(fault(Some(*line), Some(name), reason));
        }
        if !(separator == Some(Separator::Comma) && cell.contains('.')) {
            notes.assume(format!("the decimal mark in {name:?} is a point, as in {cell:?}"));
        }
        Ok(())
    }
}

/// The series called `names`, with NaN for missing values. `entries` visits every cell of them in
/// `rows`, and is called twice.
pub(super) fn gather(
    rows: Rows<'_>,
    names: &[String],
    entries: impl Fn(&mut dyn FnMut(Entry<'_>)),
    reader: &Reader,
    notes: &mut Notes,
) -> Result<Vec<Column>> {
    let mut evidence: Vec<Evidence> = names.iter().map(|_| Evidence::default()).collect();
    let mut flagged = None;
    entries(&mut |entry| {
        if let Some(shown) = number::shown(entry.cell) {
            evidence[entry.series].add(entry, shown);
            if flagged.is_none() && number::unflagged(entry.cell).len() < entry.cell.len() {
                flagged = Some(format!("{:?} in row {}", entry.cell, entry.line));
            }
        }
    });
    if let Some(example) = flagged {
        notes.assume(format!(
            "marks after values, as in {example}, are flags that leave the value as it is"
        ));
    }
    check::elements("the number of cells", &[evidence.iter().map(|one| one.slots.len()).sum()])?;

    let mut shown = evidence.iter().filter_map(Evidence::mark);
    let shared = shown.next().filter(|&first| shown.all(|mark| mark == first));
    let (mut columns, mut marks) = (Vec::with_capacity(names.len()), Vec::new());
    for (evidence, name) in evidence.into_iter().zip(names) {
        let mut column = Column::missing(evidence.slots.clone());
        let mark = reader.decimal_mark.or(evidence.mark()).or(shared);
        if mark.is_none() {
            column.fault = evidence.assume_point(name, rows.separator, notes).err().map(Box::new);
        }
        columns.push(column);
        marks.push(mark.unwrap_or(DecimalMark::Point));
    }
    entries(&mut |Entry { series, slot, line, cell }| {
        let column = &mut columns[series];
        if cell.is_empty() || column.fault.is_some() {
            return;
        }
        let reason = match number::parse(number::unflagged(cell), marks[series]) {
            Some(value) => return column.values[slot - column.start] = value,
            None if number::is_missing(cell) => return,
            None if number::is_number(cell) => {
                "does not have the decimal mark of the other numbers"
            }
            None => "is not a finite number; correct it, or write NA for a missing value",
        };
        let error = fault(Some(line), Some(&names[series]), format!("{cell:?} {reason}"));
        column.fault = Some(Box::new(error));
    });
    blank_missing_codes(&mut columns, names, reader, notes);
    Ok(columns)
}

fn blank_missing_codes(
    columns: &mut [Column],
    names: &[String],
    reader: &Reader,
    notes: &mut Notes,
) {
    let least = |column: &Column, above: f64| {
        column.values.iter().copied().filter(|&value| value > above).fold(f64::INFINITY, f64::min)
    };
    let codes = reader.missing_codes.clone().unwrap_or_else(|| {
        // A code lies far below the true values of some series, and then means the same in all.
        let mut codes = Vec::new();
        for (column, name) in columns.iter().zip(names) {
            let code = least(column, f64::NEG_INFINITY);
            if MISSING_CODES.contains(&code) && !codes.contains(&code) && least(column, code) > code / 2.0 {
                notes.assume(format!(
                    "{code} stands for a missing value, as in {name:?}; otherwise set the missing codes"
                ));
                codes.push(code);
            }
        }
        codes
    });
    let values = columns.iter_mut().flat_map(|column| &mut column.values);
    values.filter(|value| codes.contains(value)).for_each(|value| *value = f64::NAN);
}
