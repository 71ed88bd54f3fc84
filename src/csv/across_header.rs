//! Headers along which the periods run.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::date::{self, LIKELY_YEARS, Reading, Stamp};
use super::sheet::{Kind, Row};
use super::{number, readings, words};
use crate::Spacing;

/// The fewest dates that make a header.
const MIN_DATES: usize = 3;
/// The most cells in such a header that are not dates.
const MAX_LABELS: usize = 60;
/// The fewest numbered columns that suggest periods.
const MIN_NUMBERED: usize = 6;

/// The header of a table with dates across.
pub(super) struct DateHeader<'a> {
    /// The row of the years, and that of their months or quarters if it is another.
    pub(super) rows: &'a [Row],
    pub(super) columns: Vec<usize>,
    /// The date of each of those columns.
    pub(super) cells: Vec<String>,
}

impl<'a> DateHeader<'a> {
    /// The first row of `sample` with several values, if they are dates in order.
    pub(super) fn find(sample: &'a [Row]) -> Option<Self> {
        // Two dates are too few to go by, except in the first row.
        let first_row = || Self::in_one_row(sample.get(..1).filter(|_| sample.len() > 2)?, 2);
        Self::first_with_values(sample).or_else(first_row)
    }

    /// The last row above the values, if names in it differ only by dates in order, as `pop2020` and
    /// `pop2021` do. Of several such runs it takes the first of the longest.
    pub(super) fn with_stem(sample: &'a [Row]) -> Option<Self> {
        let at = sample
            .iter()
            .position(|row| row.kinds().filter(|kind| kind.is_value()).count() >= MIN_DATES)?
            .checked_sub(1)?;
        let (row, data) = (&sample[at], &sample[at + 1..]);
        let mut runs: HashMap<[&str; 2], Vec<(usize, &str)>> = HashMap::new();
        for (j, cell) in row.cells().enumerate() {
            let is_digit = |c: char| c.is_ascii_digit();
            if let (Some(start), Some(last)) = (cell.find(is_digit), cell.rfind(is_digit))
                && let Some(date) = header_date(&cell[start..=last])
            {
                runs.entry([&cell[..start], &cell[last + 1..]]).or_default().push((j, date));
            }
        }
        let run = runs.into_values().min_by_key(|run| (Reverse(run.len()), run[0]))?;
        let (columns, cells): (Vec<usize>, Vec<String>) =
            run.into_iter().map(|(j, date)| (j, date.to_owned())).unzip();
        let in_order = |reading: &Reading| {
            let stamps: Option<Vec<Stamp>> =
                cells.iter().map(|cell| date::parse(cell, *reading)).collect();
            stamps.is_some_and(|stamps| readings::is_ordered(&stamps))
        };
        // Beside dates of their own, such columns are dummies for the years, or vintages.
        let has_dates =
            row.cells().any(words::names_dates) || data[0].kinds().any(|kind| kind == Kind::Date);
        let are_dummies = data
            .iter()
            .all(|row| columns.iter().all(|&j| matches!(number::whole(row.cell(j)), Some(0 | 1))));
        (columns.len() >= MIN_DATES
            && !has_dates
            && !are_dummies
            && readings::spelled(None).iter().any(in_order))
        .then_some(Self { rows: &sample[at..=at], columns, cells })
    }

    fn first_with_values(sample: &'a [Row]) -> Option<Self> {
        let is_value = |cell: &&str| Kind::of(cell).is_value() || header_date(cell).is_some();
        let has_values = |k: usize| {
            sample[k].cells().filter(is_value).nth(MIN_DATES - 1).is_some()
                || Self::in_two_rows(&sample[k..]).is_some()
        };
        let at = (0..sample.len()).find(|&k| has_values(k))?;
        let header = Self::in_two_rows(&sample[at..])
            .or_else(|| Self::in_one_row(&sample[at..=at], MIN_DATES))?;
        // Under names for the same columns, it is a row of data.
        let names = |row: &Row| {
            header.columns.iter().all(|&j| row.kind(j) == Kind::Text)
                && row.cell(header.columns[0]) != row.cell(header.columns[1])
        };
        let under_names = sample[..at].last().is_some_and(names);
        (!under_names && at + header.rows.len() < sample.len()).then_some(header)
    }

    fn in_one_row(rows: &'a [Row], fewest: usize) -> Option<Self> {
        let row = &rows[0];
        let dated = row
            .cells()
            .enumerate()
            .filter_map(|(j, cell)| Some((j, header_date(cell)?.to_owned())));
        // Beside `Y2020`, a column `Y2020F` holds the flags of its values.
        let is_flagged = |j: usize| row.cell(j).ends_with(char::is_alphabetic);
        let (flagged, mut dated): (Vec<_>, Vec<_>) = dated.partition(|(j, _)| is_flagged(*j));
        let plain: HashSet<String> = dated.iter().map(|(_, date)| date.clone()).collect();
        dated.extend(flagged.into_iter().filter(|(_, date)| !plain.contains(date)));
        dated.sort_unstable();
        let (columns, cells): (Vec<usize>, Vec<String>) = dated.into_iter().unzip();
        let others = || (0..row.extent()).filter(|j| columns.binary_search(j).is_err());
        if columns.len() < fewest
            || columns[0] == 0 && columns.len() < MIN_DATES
            || others().count() > MAX_LABELS
            || others().any(|j| row.kind(j) == Kind::Number)
        {
            return None;
        }
        let numbers = cells.iter().all(|cell| number::is_number(cell));
        let in_order = |reading: &Reading| {
            let stamps: Option<Vec<Stamp>> =
                cells.iter().map(|cell| date::parse(cell, *reading)).collect();
            stamps.is_some_and(|stamps| {
                let dates = readings::distinct_dates(&stamps);
                let mixed = stamps.iter().any(|stamp| stamp.span != stamps[0].span);
                let round = dates.iter().all(|date| date.year() % 5 == 0);
                let even = !numbers || round || Spacing::of(&dates) != Spacing::Irregular;
                dates.len() >= fewest
                    && (mixed && !numbers || even && readings::is_ordered(&stamps))
            })
        };
        readings::spelled(None).iter().any(in_order).then_some(Self { rows, columns, cells })
    }

    /// Years, each perhaps written only once, above their months or quarters.
    fn in_two_rows(rows: &'a [Row]) -> Option<Self> {
        let rows @ [years, parts] = rows.get(..2)? else { return None };
        let is_year = |cell: &str| cell.len() == 4 && header_date(cell).is_some();
        let first = years.cells().position(is_year)?;
        let (mut columns, mut cells, mut year) = (Vec::new(), Vec::new(), "");
        for j in first..parts.extent() {
            year = Some(years.cell(j)).filter(|cell| !cell.is_empty()).unwrap_or(year);
            if is_year(year) && date::part_of_year(parts.cell(j)).is_some() {
                columns.push(j);
                cells.push(format!("{year} {}", parts.cell(j)));
            } else if parts.kind(j) == Kind::Number {
                return None;
            }
        }
        (columns.len() >= MIN_DATES).then_some(Self { rows, columns, cells })
    }
}

/// The date in a header's cell, without the letters that programs put before a name like `2020`,
/// or a flag after the year as in `2022e`.
fn header_date(cell: &str) -> Option<&str> {
    let bare = ["X", "x", "YR", "Y", "y", "F", "_"].iter().find_map(|prefix| {
        cell.strip_prefix(prefix).filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    });
    let cell = bare.unwrap_or(cell);
    let flagged = cell.split_at_checked("2020".len()).filter(|(year, flag)| {
        number::whole(year).is_some() && words::YEAR_FLAG.is(flag.trim_start())
    });
    let cell = flagged.map_or(cell, |(year, _)| year);
    let cell =
        if cell.len() == "2020.0".len() { number::without_zero_fraction(cell) } else { cell };
    let stamp = readings::spelled(None).iter().find_map(|&reading| date::parse(cell, reading))?;
    (LIKELY_YEARS.contains(&stamp.date().year()) && !cell.starts_with('-')).then_some(cell)
}

/// Whether the rows have dates of their own in a column.
pub(super) fn has_dates_down(name: &str, data: &[Row], column: usize) -> bool {
    let cells = || data.iter().map(|row| row.cell(column));
    let spelled = cells().filter(|cell| Kind::of(cell) == Kind::Date).count();
    let dated = cells().filter(|cell| header_date(cell).is_some()).count();
    let changes = cells().zip(cells().skip(1)).filter(|(cell, next)| cell != next).count();
    (column == 0 || words::names_dates(name))
        && 2 * if column == 0 { dated } else { spelled } > data.len()
        && 2 * changes >= data.len()
}

/// Whether the first column numbers the rows or names days or weeks, as where years are compared.
pub(super) fn counts_periods(name: &str, data: &[Row]) -> bool {
    let numbers = || data.iter().map(|row| number::whole(row.cell(0)));
    let from = |first: u32| numbers().zip(first..).all(|(number, count)| number == Some(count));
    from(0)
        || from(1)
        || words::hints_at_dates(name)
            && !name.contains('\\')
            && data.iter().all(|row| row.cell(0).contains(char::is_numeric))
}

/// The first column of values, if labelled rows stand under no header or one that only numbers its
/// columns, as `V2, V3` or `d_1, d_2` do.
pub(super) fn numbered_columns(header: Option<&Row>, data: &[Row]) -> Option<usize> {
    let first =
        data.first()?.kinds().position(|kind| kind == Kind::Number).filter(|&first| first > 0)?;
    let is_label =
        |row: &Row| row.kind(0) == Kind::Text && (1..first).all(|j| row.kind(j) != Kind::Date);
    let width = data.iter().map(Row::extent).max()?;
    let counts = |header: &Row| {
        let split = |j: usize| {
            let stem = header.cell(j).trim_end_matches(|c: char| c.is_ascii_digit());
            Some((stem, header.cell(j)[stem.len()..].parse::<usize>().ok()?.wrapping_sub(j)))
        };
        !words::hints_at_dates(header.cell(0))
            && split(first).is_some()
            && (first..width).all(|j| split(j) == split(first))
    };
    (width >= first + MIN_NUMBERED && data.iter().all(is_label) && header.is_none_or(counts))
        .then_some(first)
}
