//! Whether the columns beside the dates are parts of each period, and so make up one series.

use super::date::Stamp;
use super::frame::Frame;
use super::grid::{self, Season};
use super::note::{Notes, fault};
use super::reader::{Layout, Reader};
use super::words::{self, fold};
use super::{clock, number};
use crate::timeline::{DAY, HOUR};
use crate::{Date, Result, Spacing};

const HOURS_ASSUMED: &str =
    "the table of days by times of day is one series; otherwise set the layout to columns";
const HOURS_NOT_ASSUMED: &str = "each column of the table of days by times of day is a series; to read it as one, set the layout to grid";
const IN_DOUBT: &str = "the columns beside the dates may be parts of each period or separate series; set the layout to grid, or set the layout to columns";
const DOUBT_NOT_ASSUMED: &str = "each column beside the dates is a series, and no part of the period; otherwise set the layout to grid";

/// What the names of the columns show.
enum Columns {
    Months(Vec<Season>),
    Hours(Vec<Season>),
    /// They may be series or parts of the period: these parts, if they fill it.
    Doubtful(Option<Vec<Season>>),
    /// They are series, unless the layout says that they are these parts.
    Series(Option<Vec<Season>>),
}

/// The columns of the months, quarters or hours, if the table is to be read as a grid.
pub(super) fn find(
    frame: &Frame<'_>,
    stamps: &[Stamp],
    dated: &[usize],
    reader: &Reader,
    notes: &mut Notes,
) -> Result<Vec<Season>> {
    let is_next_day = |pair: &[Stamp]| pair[1].moment.since(pair[0].moment).abs() == i64::from(DAY);
    let values: Vec<usize> = frame.numeric.iter().copied().filter(|j| !dated.contains(j)).collect();
    let columns = if stamps.is_empty() || stamps.iter().any(|stamp| stamp.moment.millis > 0) {
        Columns::Series(None)
    } else if stamps.iter().all(|stamp| stamp.date().day_of_year() == 1) {
        beside_years(frame, &values)
    } else if stamps.windows(2).any(is_next_day) {
        beside_days(frame, &values)
    } else {
        Columns::Series(None)
    };
    let (seasons, assumed, not_assumed) = match (columns, reader.layout) {
        (Columns::Months(seasons), _) => (seasons, grid::ASSUMED, grid::NOT_ASSUMED),
        (Columns::Hours(seasons), _) => (seasons, HOURS_ASSUMED, HOURS_NOT_ASSUMED),
        (Columns::Doubtful(seasons) | Columns::Series(seasons), Some(Layout::Grid)) => {
            let reason =
                "a grid needs years by the twelve months or four quarters, or days by the 24 hours";
            return seasons.ok_or_else(|| fault(None, None, reason));
        }
        (Columns::Doubtful(_), None) if reader.value_column.is_none() => {
            if reader.detect_grid {
                return Err(fault(None, None, IN_DOUBT));
            }
            notes.assume(DOUBT_NOT_ASSUMED);
            return Ok(Vec::new());
        }
        _ => return Ok(Vec::new()),
    };
    match reader.layout {
        None if reader.value_column.is_some() => {}
        None if !reader.detect_grid => notes.assume(not_assumed),
        None | Some(Layout::Grid) => {
            if !grid::is_calendar_year(&seasons) {
                return Err(grid::fiscal_year());
            }
            if reader.layout.is_none() {
                notes.assume(assumed);
            }
            return Ok(seasons);
        }
        _ => {}
    }
    Ok(Vec::new())
}

fn beside_years(frame: &Frame<'_>, values: &[usize]) -> Columns {
    if let Some(seasons) = grid::seasons(frame.names.main.iter().map(String::as_str)) {
        return Columns::Months(seasons);
    }
    let nameless =
        matches!(values.len(), 12 | 13) && values.iter().all(|&j| frame.names.is_unnamed(j));
    let seasonal = values.iter().filter(|&&j| grid::sounds_seasonal(frame.name(j))).count();
    let numbered = Numbered::find(frame, values);
    let counts_parts = match numbered.as_ref().map(|run| (run.stem.as_str(), run.columns.len())) {
        None => false,
        Some((stem, 2)) => matches!(stem, "h" | "half"),
        Some((stem, 4)) => stem.is_empty() || words::SHORT_PART.is(stem),
        Some((stem, count)) => {
            count == 12 || matches!(count, 52 | 53) && (stem.len() < 3 || words::WEEK.is(stem))
        }
    };
    if counts_parts {
        Columns::Doubtful(numbered.and_then(|run| {
            grid::seasons_by_place(&run.columns).filter(|found| found.len() == run.columns.len())
        }))
    } else if nameless || seasonal > 2 && 2 * seasonal > values.len() {
        Columns::Doubtful(grid::seasons_by_place(values))
    } else {
        Columns::Series(grid::seasons_by_place(values))
    }
}

fn beside_days(frame: &Frame<'_>, values: &[usize]) -> Columns {
    let season = |index: usize, millis: u32| {
        let mut stamp = Stamp::new(Date::ZERO, Spacing::Hourly);
        stamp.moment.millis = millis;
        Season { index, stamp }
    };
    let clock = |&j: &usize| Some(season(j, clock::parse(frame.name(j))?.millis));
    let clocks: Vec<Season> = values.iter().filter_map(clock).collect();
    if clocks.len() > 2 && 2 * clocks.len() > values.len() {
        let rises = clocks.is_sorted_by(|a, b| a.stamp.moment < b.stamp.moment);
        let span = clocks[clocks.len() - 1].stamp.moment.since(clocks[0].stamp.moment);
        let fits = rises && span < i64::from(DAY);
        return if fits { Columns::Hours(clocks) } else { Columns::Doubtful(None) };
    }
    // A 25th is the hour that comes twice when clocks go back.
    let Some(run) =
        Numbered::find(frame, values).filter(|run| matches!(run.columns.len(), 24 | 25))
    else {
        return Columns::Series(None);
    };
    let hours = run.columns.iter().zip(run.first..).take(24);
    let hours = hours.map(|(&j, hour)| season(j, hour * HOUR)).collect();
    match run.stem.as_str() {
        stem if matches!(stem, "h" | "he") || words::HOUR.is_in(stem) => Columns::Hours(hours),
        "" => Columns::Doubtful(Some(hours)),
        _ => Columns::Series(Some(hours)),
    }
}

/// Columns whose names count from 0 or 1 beside the same word, as `h1, h2` and `1, 2` do.
struct Numbered {
    stem: String,
    first: u32,
    columns: Vec<usize>,
}

impl Numbered {
    /// `None` unless they are most of the `values`.
    fn find(frame: &Frame<'_>, values: &[usize]) -> Option<Self> {
        let split = |&j: &usize| {
            let name = fold(frame.name(j));
            let digits = name.split(|c: char| !c.is_ascii_digit()).find(|run| !run.is_empty())?;
            let stem = name.trim_matches(|c: char| !c.is_alphabetic()).to_owned();
            Some((j, stem, number::whole(digits)?)).filter(|_| !frame.names.is_unnamed(j))
        };
        let mut named = values.iter().filter_map(split).peekable();
        let (_, stem, first) = named.peek().filter(|(_, _, first)| *first <= 1)?.clone();
        let run = named.zip(first..).take_while(|((_, own, n), count)| *own == stem && n == count);
        let columns: Vec<usize> = run.map(|((j, _, _), _)| j).collect();
        (2 * columns.len() > values.len()).then_some(Self { stem, first, columns })
    }
}
