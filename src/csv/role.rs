//! Which columns of numbers are series, and which only number, date or classify the rows.

use super::column::Column;
use super::words;
use crate::{Date, Timeline};

/// The fewest steps in which a pattern that comes round again is no accident.
const MIN_STEPS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    Series,
    /// A dummy, whole numbers that hardly change, or a lone value: a series, but the default only
    /// if there is no other.
    Minor,
    /// It is constant or counts the rows: a series only if the file has nothing else.
    Plain,
    /// A date, a part of one, or a code.
    Label,
    Empty,
}

impl Role {
    pub(super) fn is_series(self) -> bool {
        matches!(self, Self::Series | Self::Minor)
    }

    /// The index of the default series.
    pub(super) fn default_among(roles: &[Self]) -> Option<usize> {
        [Self::Series, Self::Minor]
            .iter()
            .find_map(|wanted| roles.iter().position(|role| role == wanted))
    }

    /// The role of what the layout shows to be a series.
    pub(super) fn of_values(column: &Column) -> Self {
        match column.present().take(2).count() {
            0 if column.fault.is_none() => Self::Empty,
            1 if column.fault.is_none() => Self::Minor,
            _ => Self::Series,
        }
    }

    /// The role of a column of the file.
    pub(super) fn of_column(column: &Column, name: &str, timeline: Option<&Timeline>) -> Self {
        let values = || column.present().map(|(_, value)| value);
        if column.fault.is_some() || values().nth(1).is_none() {
            return Self::of_values(column);
        }
        let steps = || values().zip(values().skip(1)).map(|(value, next)| next - value);
        let whole = values().all(|value| value.fract() == 0.0);
        let long_enough = values().nth(2).is_some();
        let part = [words::WEEK, words::WEEKDAY, words::HOUR, words::MINUTE]
            .iter()
            .any(|words| words.is(name));
        let rises = || steps().all(|step| step > 0.0);
        let is_label = whole && words::CODE.is_in(name)
            || (part || words::names_dates(name)) && (whole || rises())
            || long_enough
                && timeline.is_some_and(|timeline| {
                    repeats_date(column, timeline) || whole && follows_weekday(column, timeline)
                });
        // Row numbers and years may skip some or start again, and a clock may tick by any step.
        let count = steps().count();
        let counts = |by: f64| {
            whole
                && steps().all(|step| step * by > 0.0 || count >= MIN_STEPS && step * by < -1.0)
                && 3 * steps().filter(|&step| step == by).count() >= 2 * count
        };
        let first = steps().next().unwrap_or(0.0);
        let ticks = steps().all(|step| (step - first).abs() <= 1e-9 * first.abs());
        let counts_rows = long_enough && (ticks || counts(1.0) || counts(-1.0));
        let is_dummy = || values().all(|value| value == 0.0 || value == 1.0);
        let seldom_changes = || {
            whole
                && values().all(|value| value > 0.0)
                && MIN_STEPS * steps().filter(|&step| step != 0.0).count() <= count
        };
        if is_label {
            Self::Label
        } else if steps().all(|step| step == 0.0) || counts_rows {
            Self::Plain
        } else if count >= MIN_STEPS && is_dummy() || seldom_changes() {
            Self::Minor
        } else {
            Self::Series
        }
    }
}

/// Whether the values are small numbers that differ between the days of the week, and only so.
fn follows_weekday(column: &Column, timeline: &Timeline) -> bool {
    let mut by_day = [None; 7];
    let agrees = |(slot, value): (usize, f64)| {
        let day = timeline.dates()[slot].weekday().to_monday_zero_offset() as usize;
        (0.0..=7.0).contains(&value) && *by_day[day].get_or_insert(value) == value
    };
    let mut values = column.present().map(|(_, value)| value);
    let first = values.next();
    column.present().nth(MIN_STEPS).is_some()
        && column.present().all(agrees)
        && values.any(|value| Some(value) != first)
}

/// Whether each value is its date in another form: a year with or without a fraction, a month, a
/// quarter, a day, a week, packed digits or a spreadsheet's number.
fn repeats_date(column: &Column, timeline: &Timeline) -> bool {
    fn packed_month(date: Date) -> f64 {
        100.0 * f64::from(date.year()) + f64::from(date.month())
    }
    let forms: [fn(Date) -> f64; 9] = [
        |date| date.day().into(),
        |date| date.day_of_year().into(),
        |date| date.iso_week_date().week().into(),
        |date| date.year().into(),
        |date| date.month().into(),
        |date| ((date.month() + 2) / 3).into(),
        packed_month,
        |date| 100.0 * packed_month(date) + f64::from(date.day()),
        |date| date.duration_since(Date::constant(1899, 12, 30)).as_hours() as f64 / 24.0,
    ];
    let dates = timeline.dates();
    let has_form = |form: &fn(Date) -> f64| {
        let exact = form(dates[0]) <= 366.0;
        column
            .present()
            .all(|(slot, value)| form(dates[slot]) == if exact { value } else { value.floor() })
            && column
                .present()
                .any(|(slot, _)| form(dates[slot]) != form(dates[column.start]) || !exact)
    };
    forms.iter().any(has_form)
}
