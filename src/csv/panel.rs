//! Several series in the same columns of a table whose periods are not dates.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::frame::Frame;
use super::note::{Notes, fault};
use super::reader::Reader;
use super::words;
use crate::Result;

/// How many columns, from the left, may be those of the units and the periods.
const MAX_CANDIDATES: usize = 40;

/// A set of rows, of which only enough is kept to compare it with another.
#[derive(Default)]
struct RowSet {
    count: usize,
    hasher: DefaultHasher,
}

impl RowSet {
    fn insert(&mut self, row: usize) {
        self.count += 1;
        row.hash(&mut self.hasher);
    }
}

/// The rows in which a column changes, and those in which it starts again.
#[derive(Default)]
struct Pattern {
    changes: RowSet,
    restarts: RowSet,
    /// Whether its first two cells have come again, one after the other.
    recurs: bool,
    last: String,
}

/// A column that changes exactly where another starts again, and that other: one tells the unit and
/// one the period. Empty if there is no such pair. Unless an option says how to read the table, the
/// pair is an error where grids are detected, and a note elsewhere.
pub(super) fn check(frame: &Frame<'_>, reader: &Reader, notes: &mut Notes) -> Result<Vec<usize>> {
    let Some([outer, inner]) = find(frame) else { return Ok(Vec::new()) };
    let is_time = |j: usize| {
        let parts = [words::SHORT_PART, words::HOUR, words::MINUTE, words::CLOCK];
        words::hints_at_dates(frame.name(j)) || parts.iter().any(|words| words.is(frame.name(j)))
    };
    let settled = reader.layout.is_some()
        || reader.no_dates
        || !reader.identifier_columns.is_empty()
        || words::SERIES.is(frame.name(outer))
        || is_time(outer) && is_time(inner);
    if !settled {
        let cause =
            format!("{:?} starts again with each {:?}", frame.name(inner), frame.name(outer));
        if reader.detect_grid {
            let reason = format!(
                "{cause}, so the rows may hold several series; set the identifier columns, or set the layout to columns"
            );
            return Err(fault(None, None, reason));
        }
        notes.assume(format!(
            "each column is one series, though {cause}; otherwise set the identifier columns"
        ));
    }
    Ok(vec![outer, inner])
}

fn find(frame: &Frame<'_>) -> Option<[usize; 2]> {
    let [first, second, third] = frame.sample.first_chunk().filter(|_| frame.width() > 2)?;
    let width = frame.width().min(MAX_CANDIDATES);
    let mut patterns: Vec<Pattern> = (0..width).map(|_| Pattern::default()).collect();
    // Under such a name, a unit may start later than the first did.
    let is_clock: Vec<bool> = (0..width).map(|j| words::hints_at_dates(frame.name(j))).collect();
    let falls = |from: &str, to: &str| {
        from.parse::<f64>().is_ok_and(|from| to.parse::<f64>().is_ok_and(|to| to < from))
    };
    frame.data.each(|i, row| {
        for (j, pattern) in patterns.iter_mut().enumerate() {
            let cell = row.cell(j);
            if i > 0 && (cell == first.cell(j) || is_clock[j] && falls(&pattern.last, cell)) {
                pattern.restarts.insert(i);
            }
            if cell != pattern.last {
                if i > 0 {
                    pattern.changes.insert(i);
                }
                pattern.recurs |= i > 1 && cell == second.cell(j) && pattern.last == first.cell(j);
                cell.clone_into(&mut pattern.last);
            }
        }
    });
    let cycles = |&j: &usize| {
        patterns[j].recurs
            && second.cell(j) != third.cell(j)
            && 2 * patterns[j].restarts.count < frame.len
    };
    (0..width).filter(cycles).find_map(|inner| {
        let restarts = patterns[inner].restarts.hasher.finish();
        let outer = patterns.iter().position(|other| other.changes.hasher.finish() == restarts)?;
        Some([outer, inner])
    })
}
