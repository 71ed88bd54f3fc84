//! Which columns of numbers are series, and which only number, date or classify the rows.

use super::column::Column;
use super::words;
use crate::{Date, Timeline};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    Series,
    /// It is constant or counts the rows: a series only if the file has nothing else.
    Plain,
    /// A date, a part of one, or a code.
    Label,
    Empty,
}

impl Role {
    /// The role of what the layout shows to be a series.
    pub(super) fn of_values(column: &Column) -> Self {
        if column.fault.is_none() && column.present().next().is_none() {
            Self::Empty
        } else {
            Self::Series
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
        let part = [words::WEEK, words::HOUR, words::MINUTE].iter().any(|words| words.is(name));
        let rises = || steps().all(|step| step > 0.0);
        let is_label = whole && words::CODE.is_in(name)
            || (part || words::names_dates(name)) && (whole || rises())
            || long_enough && timeline.is_some_and(|timeline| repeats_date(column, timeline));
        // Row numbers and years may skip some, and a clock may tick by any step.
        let count = steps().count();
        let counts = |by: f64| {
            whole
                && steps().all(|step| step * by > 0.0)
                && 3 * steps().filter(|&step| step == by).count() >= 2 * count
        };
        let first = steps().next().unwrap_or(0.0);
        let ticks = steps().all(|step| (step - first).abs() <= 1e-9 * first.abs());
        let counts_rows = long_enough && (ticks || counts(1.0) || counts(-1.0));
        if is_label {
            Self::Label
        } else if steps().all(|step| step == 0.0) || counts_rows {
            Self::Plain
        } else {
            Self::Series
        }
    }
}

/// Whether each value is its date in another form: a year with or without a fraction, a month, a
/// quarter, packed digits or a spreadsheet's number.
fn repeats_date(column: &Column, timeline: &Timeline) -> bool {
    fn packed_month(date: Date) -> f64 {
        100.0 * f64::from(date.year()) + f64::from(date.month())
    }
    let forms: [fn(Date) -> f64; 6] = [
        |date| date.year().into(),
        |date| date.month().into(),
        |date| ((date.month() + 2) / 3).into(),
        packed_month,
        |date| 100.0 * packed_month(date) + f64::from(date.day()),
        |date| date.duration_since(Date::constant(1899, 12, 30)).as_hours() as f64 / 24.0,
    ];
    let dates = timeline.dates();
    let has_form = |form: &fn(Date) -> f64| {
        let exact = form(dates[0]) <= 12.0;
        column
            .present()
            .all(|(slot, value)| form(dates[slot]) == if exact { value } else { value.floor() })
            && column
                .present()
                .any(|(slot, _)| form(dates[slot]) != form(dates[column.start]) || !exact)
    };
    forms.iter().any(has_form)
}
