//! Which of the ways to read a run of dates is the right one.

use super::date::{self, Reading, Stamp};
use super::note::{Notes, fault};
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

/// The readings of dates that are spelled out.
pub(super) fn spelled(order: Option<DateOrder>) -> &'static [Reading] {
    use Reading::{DayFirst, Fiscal, MonthFirst, Quarter};
    match order {
        Some(DateOrder::DayFirst) => &[DayFirst, Quarter, Fiscal],
        Some(DateOrder::MonthFirst) => &[MonthFirst, Quarter, Fiscal],
        None => &[DayFirst, MonthFirst, Quarter, Fiscal],
    }
}

/// The readings of dates that look like numbers.
pub(super) const NUMERIC: [Reading; 6] = {
    use Reading::{DayFirst, MidMonth, Quarter, Serial, Unix, Year};
    [DayFirst, Quarter, Year, MidMonth, Serial, Unix]
};

/// Where a cell is, and what it holds.
pub(super) struct Place {
    pub(super) line: usize,
    pub(super) cell: String,
}

/// The dates by each reading that has suited every cell so far.
pub(super) struct Candidates {
    live: Vec<(Reading, Vec<Stamp>)>,
    /// The cell that ruled out the last reading.
    failure: Option<Place>,
}

impl Candidates {
    pub(super) fn new(readings: &[Reading]) -> Self {
        Self {
            live: readings.iter().map(|&reading| (reading, Vec::new())).collect(),
            failure: None,
        }
    }

    pub(super) fn push(&mut self, line: usize, cell: &str) {
        self.live.retain_mut(|(reading, stamps)| {
            date::parse(cell, *reading).map(|stamp| stamps.push(stamp)).is_some()
        });
        if self.live.is_empty() {
            self.failure.get_or_insert_with(|| Place { line, cell: cell.into() });
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.live.is_empty()
    }

    pub(super) fn retain(&mut self, keep: impl Fn(Reading, &[Stamp]) -> bool) {
        self.live.retain(|(reading, stamps)| keep(*reading, stamps));
    }

    /// Takes the reading that gives the most even dates. `place` finds a cell by its index.
    pub(super) fn choose(
        mut self,
        column: Option<&str>,
        place: impl Fn(usize) -> Place,
        notes: &mut Notes,
    ) -> Result<Vec<Stamp>> {
        let has = |wanted| self.live.iter().any(|(reading, _)| *reading == wanted);
        let (decimal, alone) = (has(Reading::Year), self.live.len() == 1);
        self.retain(|reading, stamps| match reading {
            Reading::Fiscal | Reading::MidMonth | Reading::Unix => alone,
            // Among decimal years, "2024" is the start of the year and not the whole of it.
            _ => !(decimal && stamps.iter().any(|stamp| stamp.span == Spacing::Annual)),
        });
        self.live.dedup_by(|(_, one), (_, other)| difference(one, other).is_none());
        if self.live.len() > 1 {
            self.live.sort_by_cached_key(|(_, stamps)| unevenness(stamps));
        }
        let mut live = self.live.into_iter();
        let Some((reading, best)) = live.next() else {
            return Err(not_a_date(&self.failure.unwrap_or_else(|| place(0)), column));
        };
        if let Some((i, rival)) =
            live.find_map(|(_, rival)| Some((difference(&best, &rival)?, rival)))
        {
            let (Place { line, cell }, one, other) = (place(i), best[i].date(), rival[i].date());
            // A rival is ruled out only by being uneven where the best reading is not, or far more so.
            if unevenness(&rival) <= unevenness(&best).saturating_mul(4) {
                let reason = format!(
                    "{cell:?} may be {one} or {other}; set the date order, or write dates as {one}"
                );
                return Err(fault(Some(line), column, reason));
            }
            notes.assume(format!("{cell:?} is {one}, which makes the dates evenly spaced"));
        }
        let meaning = match reading {
            Reading::Fiscal => Some("the year from"),
            Reading::MidMonth => Some("the month from"),
            Reading::Serial => Some("a spreadsheet's number for"),
            Reading::Unix => Some("the Unix time of"),
            _ => None,
        };
        if let Some(meaning) = meaning {
            let (cell, moment) = (place(0).cell, best[0].moment);
            notes.assume(format!("{cell:?} is {meaning} {moment}; otherwise set no dates"));
        }
        if best.iter().any(|stamp| stamp.short_year) {
            let years = format!("{} to {}", date::CENTURY_START, date::CENTURY_START + 99);
            if !is_ordered(&best) {
                let reason = format!(
                    "two-digit years, read as {years}, put the rows out of order; write them in full"
                );
                return Err(fault(None, column, reason));
            }
            notes.assume(format!("two-digit years are from {years}"));
        }
        Ok(best)
    }
}

/// The first index at which two readings differ.
fn difference(one: &[Stamp], other: &[Stamp]) -> Option<usize> {
    one.iter().zip(other).position(|(one, other)| one.moment != other.moment)
}

pub(super) fn not_a_date(Place { line, cell }: &Place, column: Option<&str>) -> crate::Error {
    let reason = format!(
        "{cell:?} is not a date in the form of the others; 2024-01-31, 2024-01 and 2024Q1 always work, or set no dates"
    );
    fault(Some(*line), column, reason)
}

/// The dates in order, each once.
pub(super) fn distinct_dates(stamps: &[Stamp]) -> Vec<Date> {
    let mut dates: Vec<Date> = stamps.iter().map(|stamp| stamp.date()).collect();
    dates.sort_unstable();
    dates.dedup();
    dates
}

/// Whether the dates run one way, except where they start again for another series.
pub(super) fn is_ordered(stamps: &[Stamp]) -> bool {
    let steps = || stamps.windows(2).map(|pair| pair[1].date().cmp(&pair[0].date()));
    let turns = steps()
        .filter(|step| step.is_lt())
        .count()
        .min(steps().filter(|step| step.is_gt()).count());
    let mut moments: Vec<_> = stamps.iter().map(|stamp| stamp.moment).collect();
    moments.sort_unstable();
    turns < moments.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(1).pow(2)
}

/// The number of periods that the dates skip, and the maximum if they have no spacing or no order.
pub(super) fn unevenness(stamps: &[Stamp]) -> usize {
    let dates = distinct_dates(stamps);
    let timed = stamps
        .windows(2)
        .any(|pair| pair[0].date() == pair[1].date() && pair[0].moment != pair[1].moment);
    let spacing = match Spacing::of(&dates) {
        spacing if timed || spacing == Spacing::TradingDays => Spacing::Daily,
        spacing => spacing,
    };
    match [dates.first(), dates.last()].map(|date| spacing.ordinal(*date?)) {
        [Some(first), Some(last)] if is_ordered(stamps) => {
            (last - first + 1) as usize - dates.len()
        }
        _ => usize::MAX,
    }
}
