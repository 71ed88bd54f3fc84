//! Which columns tell one series from another.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::frame::Frame;
use super::header::Names;
use super::note::fault;
use super::number;
use super::periods::Periods;

use super::sheet::{Row, Rows};
use super::words;
use crate::Result;
use crate::numeric::check;

/// The most series in a file.
pub(super) const MAX_SERIES: usize = 1_000_000;

/// The series to which each row belongs.
pub(super) struct Groups {
    pub(super) of_row: Vec<u32>,
    pub(super) names: Names,
}

impl Groups {
    /// Groups the rows that `is_kept` by their cells in `columns`. Those in `others` give other names.
    pub(super) fn new(
        rows: Rows<'_>,
        columns: &[usize],
        others: &[usize],
        is_kept: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let (mut known, mut names, mut of_row) = (HashMap::new(), Vec::new(), Vec::new());
        let (mut scan, mut key) = (rows.scan(), String::new());
        while let Some(row) = scan.advance() {
            key.clear();
            columns.iter().for_each(|&j| key.extend([row.cell(j), "\0"]));
            let series = match known.get(&key) {
                Some(&series) => series,
                None if !is_kept(of_row.len()) => 0,
                None => {
                    check::at_most("the number of series", names.len() + 1, MAX_SERIES)?;
                    known.insert(key.clone(), names.len() as u32);
                    names.push(name(row, columns, others));
                    names.len() as u32 - 1
                }
            };
            of_row.push(series);
        }
        Ok(Self { of_row, names: Names::new(names, "series") })
    }
}

/// The number of different rows, going by their cells in `columns`.
pub(super) fn levels(frame: &Frame<'_>, columns: &[usize]) -> usize {
    frame.len - repeats(frame.data, columns, |_, _| Some(()))
}

/// The name of a row's series, and its other names.
pub(super) fn name(row: &Row, columns: &[usize], others: &[usize]) -> (String, Vec<String>) {
    let cells = |columns: &[usize]| -> Vec<String> {
        columns.iter().map(|&j| row.cell(j).to_owned()).filter(|cell| !cell.is_empty()).collect()
    };
    let name = cells(columns).join(", ");
    let others = cells(others).into_iter().filter(|other| *other != name).collect();
    (name, others)
}

/// The number of rows whose cells in `columns` and whose `date` are those of another row. Rows with
/// no date do not count.
pub(super) fn repeats<T: Hash>(
    rows: Rows<'_>,
    columns: &[usize],
    date: impl Fn(usize, &Row) -> Option<T>,
) -> usize {
    sorted_keys(rows, columns, date).windows(2).filter(|pair| pair[0] == pair[1]).count()
}

/// The lines of the first row that [`repeats`] another, after that of the other.
pub(super) fn first_repeat<T: Hash>(
    rows: Rows<'_>,
    columns: &[usize],
    date: impl Fn(usize, &Row) -> Option<T>,
) -> Option<[usize; 2]> {
    let keys = sorted_keys(rows, columns, &date);
    let repeated = keys.windows(2).filter(|pair| pair[0] == pair[1]);
    let mut lines: HashMap<u64, Option<usize>> = repeated.map(|pair| (pair[0], None)).collect();
    lines.keys().next()?;
    rows.iter().enumerate().find_map(|(index, row)| {
        let earlier =
            lines.get_mut(&key(&row, columns, date(index, &row)?))?.replace(row.line())?;
        Some([earlier, row.line()])
    })
}

fn key(row: &Row, columns: &[usize], date: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    date.hash(&mut hasher);
    columns.iter().for_each(|&j| row.cell(j).hash(&mut hasher));
    hasher.finish()
}

fn sorted_keys<T: Hash>(
    rows: Rows<'_>,
    columns: &[usize],
    date: impl Fn(usize, &Row) -> Option<T>,
) -> Vec<u64> {
    let mut keys = Vec::new();
    rows.each(|index, row| keys.extend(date(index, row).map(|date| key(row, columns, date))));
    keys.sort_unstable();
    keys
}

/// Leaves out, from the right, each column that is not `needed` and without which no more rows repeat.
pub(super) fn fewest(
    mut columns: Vec<usize>,
    needed: impl Fn(usize) -> bool,
    repeats: impl Fn(&[usize]) -> usize,
) -> Vec<usize> {
    let least = repeats(&columns);
    for k in (0..columns.len()).rev() {
        let rest = [&columns[..k], &columns[k + 1..]].concat();
        if !rest.is_empty() && !needed(columns[k]) && repeats(&rest) == least {
            columns = rest;
        }
    }
    columns
}

/// What a column would be like as an identifier.
#[derive(Debug, Clone, Default)]
struct Runs {
    empty: usize,
    changes: usize,
    fractional: bool,
    last: String,
}

/// The identifiers of a table with these dates: none if it is not a long table. The columns `dated`
/// hold the dates, and those that are `free` may serve.
pub(super) fn find(
    frame: &Frame<'_>,
    periods: &Periods,
    dated: &[usize],
    free: &[usize],
) -> Result<Vec<usize>> {
    let date = |i: usize| periods.moments[i].filter(|&moment| !periods.may_repeat(moment));
    let mut dates: Vec<_> = (0..frame.len).filter_map(date).collect();
    let count = dates.len();
    dates.sort_unstable();
    dates.dedup();
    let repeated = count - dates.len();
    let annual = dates.windows(2).all(|pair| pair[0].date.year() != pair[1].date.year());
    drop(dates);
    let needed = |j: usize| words::SERIES.is(frame.name(j));
    // A few repeated dates are a fault of one series, and no sign of a second.
    if 10 * repeated < count.max(11) && !free.iter().any(|&j| needed(j)) {
        return Ok(Vec::new());
    }

    let mut runs = vec![Runs::default(); frame.width()];
    frame.data.each(|index, row| {
        for &j in free {
            let (runs, cell) = (&mut runs[j], row.cell(j));
            runs.empty += usize::from(cell.is_empty());
            runs.fractional = runs.fractional || number::whole(cell).is_none();
            if runs.last != cell {
                runs.changes += usize::from(index > 0);
                cell.clone_into(&mut runs.last);
            }
        }
    });
    let varies = |j: &usize| {
        runs[*j].changes > 0
            && 2 * runs[*j].empty <= frame.len
            && !words::REMARK.is_in(frame.name(*j))
    };
    let is_text = |j: &usize| frame.numeric.binary_search(j).is_err();
    // Numbers that change from row to row may as well count the months or hours within the date.
    let is_code = |&j: &usize| {
        let grouped = 3 * (runs[j].changes + 1) <= frame.len && runs[j].empty == 0;
        let whole = !runs[j].fractional && Some(&j) != frame.numeric.last();
        words::CODE.is_in(frame.name(j)) || whole && grouped
    };
    let repeats = |columns: &[usize]| repeats(frame.data, columns, |i, _| date(i));
    let texts: Vec<usize> = free.iter().copied().filter(varies).filter(is_text).collect();
    let codes = free.iter().copied().filter(varies).filter(|j| !is_text(j) && is_code(j));
    let all: Vec<usize> = texts.iter().copied().chain(codes).collect();
    if all.is_empty() || 10 * repeats(&all) > repeated {
        return Ok(Vec::new());
    }
    let columns = fewest(all, needed, repeats);

    // Several dummies more likely mark the months or quarters within the date than name series.
    let is_dummy =
        |j: &&usize| frame.cells(**j).all(|cell| matches!(number::whole(cell), Some(0 | 1)));
    if columns.iter().filter(is_dummy).count() > 1 {
        return Ok(Vec::new());
    }

    let series = levels(frame, &columns);
    if 2 * series > frame.len || repeated == 0 && !columns.iter().any(|&j| needed(j)) {
        return Ok(Vec::new());
    }
    // Labels that take turns within each date may be its parts, in words that are not known here.
    let divides_dates = |&j: &usize| {
        let numbered = frame.cells(j).all(|cell| cell.contains(char::is_numeric));
        let beside = [j.wrapping_sub(1), j + 1].iter().any(|k| dated.contains(k));
        let parts = match levels(frame, &[j]) {
            12 => annual,
            4 | 52 | 53 => annual && numbered,
            24 | 48 | 96 => !annual && numbered,
            _ => false,
        };
        words::hints_at_dates(frame.name(j)) || parts && beside
    };
    let mut in_turn =
        columns.iter().copied().filter(|&j| 2 * runs[j].changes > frame.len && !needed(j));
    if let Some(j) = in_turn.find(divides_dates) {
        let reason = "its labels may be parts of the dates or names of series; write them as numbers and set the date columns, or set the identifier columns";
        return Err(fault(None, Some(frame.name(j)), reason));
    }
    Ok(columns)
}

/// The identifier of a table with no dates, if a name says that it has one and it has several series.
pub(super) fn find_undated(frame: &Frame<'_>, free: &[usize]) -> Vec<usize> {
    let groups = |&j: &usize| {
        words::SERIES.is(frame.name(j)) && (2..=frame.len / 2).contains(&levels(frame, &[j]))
    };
    free.iter().copied().filter(groups).collect()
}
