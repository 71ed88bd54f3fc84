//! Which column holds the dates, and how to read it.

use super::date::{self, Reading, Stamp};
use super::grid::{Kind, Row};
use super::{Note, fault, fold};
use crate::{Date, Result, Spacing};

/// What `01/02/2024` means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum DateOrder {
    /// 1 February.
    DayFirst,
    /// 2 January.
    MonthFirst,
}

const YEARS: [&str; 8] = ["year", "yr", "jahr", "année", "año", "anno", "年", "年度"];
const MONTHS: [&str; 6] = ["month", "monat", "mois", "mes", "mese", "月"];
const QUARTERS: [&str; 5] = ["quarter", "qtr", "quartal", "trimestre", "四半期"];
const DAYS: [&str; 4] = ["day", "tag", "jour", "日"];
const DATES: [&str; 14] = [
    "date",
    "datum",
    "fecha",
    "time",
    "time_period",
    "period",
    "periode",
    "période",
    "zeit",
    "obs",
    "日付",
    "年月",
    "年月日",
    "時点",
];

/// Whether a column's name says that it holds dates.
pub(super) fn names_dates(name: &str) -> bool {
    let name = fold(name);
    let listed = [&YEARS[..], &MONTHS, &QUARTERS, &DAYS, &DATES]
        .iter()
        .any(|list| list.contains(&name.as_str()));
    listed || name.ends_with("_date") || name.ends_with(" date")
}

/// The date of each row, and the columns that hold them.
pub(super) struct Dates {
    pub(super) stamps: Vec<Stamp>,
    pub(super) columns: Vec<usize>,
}

/// `spelled` is a column whose cells are plainly dates, if the table has one.
pub(super) fn find(
    rows: &[Row],
    names: &[String],
    spelled: Option<usize>,
    order: Option<DateOrder>,
    notes: &mut Vec<Note>,
) -> Result<Option<Dates>> {
    let cells =
        |column: usize| rows.iter().map(|row| row.cell(column).to_owned()).collect::<Vec<_>>();
    let textual: &[Reading] = match order {
        Some(DateOrder::DayFirst) => &[Reading::DayFirst, Reading::Quarter],
        Some(DateOrder::MonthFirst) => &[Reading::MonthFirst, Reading::Quarter],
        None => &[Reading::DayFirst, Reading::MonthFirst, Reading::Quarter],
    };
    let mut read = |cells: &[String], columns: Vec<usize>, readings: &[Reading]| {
        let stamps = read_column(rows, cells, &names[columns[0]], readings, notes)?;
        Ok(Some(Dates { stamps, columns }))
    };
    if let Some(column) = spelled {
        return read(&cells(column), vec![column], textual);
    }
    if let Some((columns, joined)) = join_parts(rows, names) {
        return read(&joined, columns, &[Reading::DayFirst]);
    }

    let numeric = [Reading::DayFirst, Reading::Quarter, Reading::Year, Reading::Serial];
    for (column, name) in names.iter().enumerate() {
        let (cells, named) = (cells(column), names_dates(name));
        // A counter 1, 2, 3 … is no calendar, whatever its name.
        let plausible = |stamps: &[Stamp]| {
            let counter = stamps.iter().any(|stamp| stamp.date.year() < 100);
            let early = stamps.iter().any(|stamp| !(1500..2200).contains(&stamp.date.year()));
            let calendar = unevenness(stamps) == 0 && stamps.len() > 3 && !early;
            if named {
                !counter && (!early || YEARS.contains(&fold(name).as_str()))
            } else {
                column == 0 && names.len() > 1 && calendar
            }
        };
        let fits = |&reading: &Reading| {
            // Without a name to go by, consecutive serial numbers are more likely a counter than days.
            let stamps: Option<Vec<Stamp>> =
                cells.iter().map(|cell| date::parse(cell, reading)).collect();
            stamps.is_some_and(|stamps| {
                plausible(&stamps)
                    && (named || spacing(&stamps) != Spacing::Daily || reading != Reading::Serial)
            })
        };
        let readings: Vec<Reading> = numeric.into_iter().filter(fits).collect();
        if !readings.is_empty() {
            return read(&cells, vec![column], &readings);
        }
        // Left as text, these would leave the rows in an unknown order.
        if named
            && let Some(row) = rows.iter().find(|row| {
                row.kind(column) == Kind::Text && row.cell(column).contains(char::is_numeric)
            })
        {
            return Err(not_a_date(row, row.cell(column), name));
        }
    }
    Ok(None)
}

/// Joins a column of years with one of months or quarters, and perhaps one of days. A year that is
/// left blank is that of the row above.
fn join_parts(rows: &[Row], names: &[String]) -> Option<(Vec<usize>, Vec<String>)> {
    let named = |list: &[&str]| names.iter().position(|name| list.contains(&fold(name).as_str()));
    let (month, quarter) = (named(&MONTHS), named(&QUARTERS));
    let columns: Vec<usize> =
        [Some(named(&YEARS)?), Some(month.or(quarter)?), month.and(named(&DAYS))]
            .into_iter()
            .flatten()
            .collect();
    let mut year = "";
    let mut joined = Vec::new();
    for row in rows {
        year = Some(row.cell(columns[0])).filter(|cell| !cell.is_empty()).unwrap_or(year);
        let unit = if month.is_none() && row.kind(columns[1]) == Kind::Number { "q" } else { "" };
        let rest: Vec<&str> = columns[1..].iter().map(|&column| row.cell(column)).collect();
        joined.push(format!("{year} {unit}{}", rest.join(" ")));
    }
    Some((columns, joined))
}

/// Of the readings that suit every cell, takes the one that gives the most even dates.
fn read_column(
    rows: &[Row],
    cells: &[String],
    name: &str,
    readings: &[Reading],
    notes: &mut Vec<Note>,
) -> Result<Vec<Stamp>> {
    let parse =
        |&reading: &Reading| cells.iter().map_while(|cell| date::parse(cell, reading)).collect();
    let mut candidates: Vec<Vec<Stamp>> = readings.iter().map(parse).collect();
    let furthest = candidates.iter().map(Vec::len).max().unwrap_or(0);
    if furthest < cells.len() {
        return Err(not_a_date(&rows[furthest], &cells[furthest], name));
    }
    candidates.retain(|stamps| stamps.len() == cells.len());
    candidates.sort_by_cached_key(|stamps| unevenness(stamps));
    let best = candidates.remove(0);
    if let Some(rival) = candidates.iter().find(|&rival| *rival != best) {
        let i = (0..best.len()).find(|&i| best[i] != rival[i]).unwrap_or(0);
        let (cell, [one, other]) = (&cells[i], [best[i].date, rival[i].date]);
        // A rival is ruled out only by being uneven where the best reading is not, or far more so.
        if unevenness(rival) <= unevenness(&best).saturating_mul(4) {
            let reason = format!(
                "{cell:?} may be {one} or {other}; set the date order, or write dates as {one}"
            );
            return Err(fault(Some(rows[i].line), Some(name), reason));
        }
        notes.push(Note::Assumed {
            detail: format!("{cell:?} is {one}, which makes the dates evenly spaced"),
        });
    }
    if best.iter().any(|stamp| stamp.short_year) {
        let years = format!("{} to {}", date::CENTURY_START, date::CENTURY_START + 99);
        if !(best.is_sorted() || best.iter().rev().is_sorted()) {
            let reason = format!(
                "two-digit years, read as {years}, put the rows out of order; write them in full"
            );
            return Err(fault(None, Some(name), reason));
        }
        notes.push(Note::Assumed { detail: format!("two-digit years are from {years}") });
    }
    Ok(best)
}

fn not_a_date(row: &Row, cell: &str, name: &str) -> crate::Error {
    let reason = format!(
        "{cell:?} is not a date in the form of the others; 2024-01-31, 2024-01 and 2024Q1 always work"
    );
    fault(Some(row.line), Some(name), reason)
}

fn sorted_dates(stamps: &[Stamp]) -> Vec<Date> {
    let mut dates: Vec<Date> = stamps.iter().map(|stamp| stamp.date).collect();
    dates.sort_unstable();
    dates.dedup();
    dates
}

fn spacing(stamps: &[Stamp]) -> Spacing {
    Spacing::of(&sorted_dates(stamps))
}

/// The number of periods that the dates skip or repeat, and the maximum if they have no spacing or
/// no order.
fn unevenness(stamps: &[Stamp]) -> usize {
    let dates = sorted_dates(stamps);
    let spacing = match Spacing::of(&dates) {
        Spacing::TradingDays => Spacing::Daily,
        spacing => spacing,
    };
    let ordered = stamps.is_sorted() || stamps.iter().rev().is_sorted();
    match [dates.first(), dates.last()].map(|date| spacing.ordinal(*date?)) {
        [Some(first), Some(last)] if ordered => {
            (last - first + 1) as usize + stamps.len() - 2 * dates.len()
        }
        _ => usize::MAX,
    }
}
