//! Which columns hold the dates.

use super::date::{LIKELY_YEARS, Reading, Stamp};
use super::date_parts::{self, Parts};
use super::frame::Frame;
use super::note::{Notes, fault};
use super::reader::{Layout, Reader};
use super::readings::{self, Candidates, NUMERIC, Place, unevenness};
use super::sheet::Kind;
use super::{grid, words};
use crate::{Result, Spacing};

/// The date of each row, and the columns that hold them.
pub(super) struct Dates {
    pub(super) stamps: Vec<Stamp>,
    pub(super) columns: Vec<usize>,
}

pub(super) fn find(frame: &Frame<'_>, reader: &Reader, notes: &mut Notes) -> Result<Option<Dates>> {
    if reader.no_dates {
        return Ok(None);
    }
    let spelled = readings::spelled(reader.date_order);
    let read = |parts: Parts, notes: &mut Notes| {
        let readings = if parts.is_split() { &[Reading::DayFirst] } else { spelled };
        choose(frame, candidates(frame, &parts, readings), parts, notes)
    };
    if !reader.date_columns.is_empty() {
        let columns = frame.names.find_all(&reader.date_columns)?;
        let too_many = || fault(None, None, "there are more date columns than a date has parts");
        let parts = Parts::given(frame, &columns).ok_or_else(too_many)?;
        return match columns[..] {
            [column] if frame.numeric.contains(&column) => {
                choose(frame, candidates(frame, &parts, &NUMERIC), parts, notes)
            }
            _ => read(parts, notes),
        };
    }

    if let Some(parts) = Parts::running(frame) {
        notes.assume("a month or quarter without its year has that of the rows above; otherwise set no dates");
        return read(parts, notes);
    }
    let (whole, split) = (frame.dates.map(Parts::whole), Parts::of_year(frame));
    let whole = whole.map(|parts| parts.refined(frame));
    // A date that never changes is that of the release, if there is any other.
    let varies = |parts: &&Parts| {
        let mut others = frame.data.iter().skip(1);
        others.any(|row| parts.columns.iter().any(|&j| row.cell(j) != frame.sample[0].cell(j)))
    };
    let coded = split.as_ref().is_some_and(|parts| parts.has_period_codes(frame));
    if let Some(parts) = whole.as_ref().filter(|_| !coded).filter(varies) {
        return read(parts.clone(), notes);
    }
    if let Some(parts) = split {
        if !words::YEAR.is(frame.name(parts.columns[0]))
            || !words::names_dates(frame.name(parts.columns[1]))
        {
            let names: Vec<&str> = parts.columns.iter().map(|&j| frame.name(j)).collect();
            notes.assume(format!(
                "the columns {names:?} make up the date; otherwise set the date columns"
            ));
        }
        return read(parts, notes);
    }
    // However few they are, years beside the months of a grid are years.
    if (reader.detect_grid || reader.layout == Some(Layout::Grid))
        && date_parts::holds_years(frame, 0)
        && grid::seasons(frame.names.main.iter().map(String::as_str)).is_some()
    {
        let parts = Parts::whole(0);
        return choose(
            frame,
            candidates(frame, &parts, &[Reading::DayFirst, Reading::Year]),
            parts,
            notes,
        );
    }
    for column in (0..frame.width()).filter(|&j| Some(j) != frame.dates) {
        if let Some(found) = as_numbers(frame, column) {
            let parts = Parts::whole(column).refined(frame);
            let is_packed = frame.cells(column).all(|cell| cell.len() == "20240131".len());
            if parts.columns.len() > 1 && is_packed {
                return read(parts, notes);
            }
            return choose(frame, found, Parts::whole(column), notes);
        }
        check_labels(frame, column, notes)?;
    }
    whole.map_or(Ok(None), |parts| read(parts, notes))
}

fn candidates(frame: &Frame<'_>, parts: &Parts, readings: &[Reading]) -> Candidates {
    let (mut found, mut join, mut text) =
        (Candidates::new(readings), parts.joiner(), String::new());
    let mut scan = frame.data.scan();
    while let Some(row) = scan.advance().filter(|_| !found.is_empty()) {
        join(row, &mut text);
        found.push(row.line(), &text);
    }
    found
}

fn choose(
    frame: &Frame<'_>,
    found: Candidates,
    parts: Parts,
    notes: &mut Notes,
) -> Result<Option<Dates>> {
    let place = |index: usize| {
        let (mut place, mut join) = (Place { line: 0, cell: String::new() }, parts.joiner());
        for row in frame.data.iter().take(index + 1) {
            place.line = row.line();
            join(&row, &mut place.cell);
        }
        place
    };
    let stamps = found.choose(Some(frame.name(parts.columns[0])), place, notes)?;
    Ok(Some(Dates { stamps, columns: parts.columns }))
}

/// The readings by which a column of numbers holds dates, if there are any.
fn as_numbers(frame: &Frame<'_>, column: usize) -> Option<Candidates> {
    let name = frame.name(column);
    let (named, hinted) = (words::names_dates(name), words::hints_at_dates(name));
    // Years that recur in step date the rows of a long table, under any name.
    let hinted = hinted || !named && recurring_years(frame, column);
    if !(named || frame.width() > 1 && (column == 0 || hinted)) {
        return None;
    }
    // A counter 1, 2, 3 … is no calendar, whatever its name.
    let years = if words::YEAR.is(name) { 100..i16::MAX } else { LIKELY_YEARS };
    let in_range =
        |stamps: &[Stamp]| stamps.iter().all(|stamp| years.contains(&stamp.date().year()));
    let mut first = Candidates::new(&NUMERIC);
    frame.cells(column).for_each(|cell| first.push(0, cell));
    first.retain(|_, stamps| in_range(stamps));
    if first.is_empty() {
        return None;
    }
    let mut found = candidates(frame, &Parts::whole(column), &NUMERIC);
    found.retain(|reading, stamps| {
        in_range(stamps)
            && (named && reading != Reading::MidMonth || is_calendar(stamps, reading, hinted))
    });
    (!found.is_empty()).then_some(found)
}

fn recurring_years(frame: &Frame<'_>, column: usize) -> bool {
    if !date_parts::holds_years(frame, column) {
        return false;
    }
    let years: Vec<i32> = frame.cells(column).filter_map(|cell| cell.parse().ok()).collect();
    let in_step = |by: i32| {
        let steps = years.windows(2).filter(|pair| [0, by].contains(&(pair[1] - pair[0])));
        5 * steps.count() >= 4 * years.len()
    };
    let recurs = (1..years.len()).any(|i| years[..i].contains(&years[i]));
    recurs && (in_step(1) || in_step(-1))
}

/// Whether numbers follow the calendar too closely to be anything but dates.
fn is_calendar(stamps: &[Stamp], reading: Reading, hinted: bool) -> bool {
    let dates = readings::distinct_dates(stamps);
    let (spacing, skipped) = (Spacing::of(&dates), unevenness(stamps));
    let trading = spacing == Spacing::TradingDays && dates.len() > 5 && skipped < dates.len();
    let nearly_even = trading || skipped <= dates.len() / 10;
    let repeats = stamps.len() > dates.len();
    let timed = stamps.iter().any(|stamp| stamp.moment.millis > 0);
    // Nine digits or more that make a valid date in every row, in order, are no accident.
    let long_form = stamps.iter().all(|stamp| stamp.span == Spacing::Daily)
        && (reading == Reading::DayFirst || reading == Reading::Unix && hinted);
    stamps.len() > 3
        && match reading {
            _ if long_form => readings::is_ordered(stamps) && (dates.len() > 1 || timed),
            Reading::Unix => false,
            Reading::Serial if timed => hinted && skipped == 0,
            _ if dates.len() <= 3 || repeats && !hinted && reading != Reading::DayFirst => false,
            // Without a name to go by, consecutive serial numbers are more likely a counter than days.
            Reading::Serial if !hinted => trading || skipped == 0 && spacing != Spacing::Daily,
            Reading::DayFirst if repeats && !hinted => {
                nearly_even && stamps.iter().any(|stamp| stamp.span == Spacing::Monthly)
            }
            _ => nearly_even,
        }
}

/// Left as text, the cells under a name such as "date" would leave the rows in an unknown order,
/// unless they count upwards as `1-01`, `1-02` or `day 1`, `day 2` do.
fn check_labels(frame: &Frame<'_>, column: usize, notes: &mut Notes) -> Result<()> {
    let name = frame.name(column);
    if !words::names_dates(name) {
        return Ok(());
    }
    let (mut first, mut previous, mut counts_up) = (None, Vec::new(), true);
    frame.data.each(|_, row| {
        let cell = row.cell(column);
        let is_label = row.kind(column) == Kind::Text && cell.contains(char::is_numeric);
        if is_label {
            first.get_or_insert_with(|| Place { line: row.line(), cell: cell.into() });
        }
        let runs = cell.split(|c: char| !c.is_ascii_digit());
        let numbers: Vec<u64> = runs.filter_map(|run| run.parse().ok()).collect();
        counts_up &= is_label && numbers > previous;
        previous = numbers;
    });
    match first {
        Some(place) if !counts_up => return Err(readings::not_a_date(&place, Some(name))),
        Some(Place { cell, .. }) => notes.assume(format!(
            "the rows are in time order, since labels such as {cell:?} count upwards but are not dates"
        )),
        None => {}
    }
    Ok(())
}
