//! A date with a time of day. Times are in milliseconds.

use std::fmt;

use jiff::SignedDuration;

use crate::Date;

pub(crate) const SECOND: u32 = 1000;
pub(crate) const MINUTE: u32 = 60 * SECOND;
pub(crate) const HOUR: u32 = 60 * MINUTE;
pub(crate) const DAY: u32 = 24 * HOUR;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Moment {
    pub(crate) date: Date,
    /// Since midnight.
    pub(crate) millis: u32,
}

impl Moment {
    pub(crate) fn since(self, earlier: Self) -> i64 {
        let days = self.date.duration_since(earlier.date).as_secs() * i64::from(SECOND);
        days + i64::from(self.millis) - i64::from(earlier.millis)
    }

    pub(crate) fn plus(self, millis: i64) -> Option<Self> {
        let total = millis.checked_add(self.millis.into())?;
        let date = match total.div_euclid(DAY.into()) {
            0 => self.date,
            days => self.date.checked_add(SignedDuration::from_hours(24 * days)).ok()?,
        };
        Some(Self { date, millis: total.rem_euclid(DAY.into()) as u32 })
    }

    /// The longest of a minute, a second and a millisecond that shows the time in full.
    pub(crate) fn resolution(self) -> u32 {
        [MINUTE, SECOND].into_iter().find(|&unit| self.millis.is_multiple_of(unit)).unwrap_or(1)
    }

    /// `09:30`, `09:30:00` or `09:30:00.000`.
    pub(crate) fn clock(self, resolution: u32) -> String {
        let minutes = format!("{:02}:{:02}", self.millis / HOUR, self.millis % HOUR / MINUTE);
        let seconds = self.millis % MINUTE / SECOND;
        match resolution {
            MINUTE => minutes,
            SECOND => format!("{minutes}:{seconds:02}"),
            _ => format!("{minutes}:{seconds:02}.{:03}", self.millis % SECOND),
        }
    }

    pub(crate) fn label(self, resolution: u32) -> String {
        format!("{} {}", self.date, self.clock(resolution))
    }
}

/// The date alone at midnight.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.millis == 0 { self.date.fmt(f) } else { f.pad(&self.label(self.resolution())) }
    }
}

/// The step of sorted moments, which may have gaps: the time between most neighbours, if that is
/// under a day and all others are multiples of it. Nights or weekends that recur are not gaps.
pub(super) fn even_step(moments: &[Moment]) -> Option<u32> {
    let steps = || moments.windows(2).map(|pair| pair[1].since(pair[0]));
    let step = steps().min().filter(|step| (1..i64::from(DAY)).contains(step))?;
    let even = steps().all(|other| other % step == 0)
        && 2 * steps().filter(|&other| other == step).count() >= moments.len();

    let nights = moments.windows(2).filter(|pair| pair[0].date != pair[1].date);
    let closed = nights.map(|pair| pair[1].since(pair[0]) - step).filter(|&time| time > 0);
    let (count, time) = closed.fold((0, 0), |(count, total), time| (count + 1, total + time));
    let span = moments.last()?.since(moments[0]);
    let closes = count * 14 * i64::from(DAY) >= span && 8 * time > span;
    (even && !closes).then_some(step as u32)
}

/// `minute`, `30 minutes`, `6 hours`.
pub(super) fn in_words(step: u32) -> String {
    let units = [(HOUR, "hour"), (MINUTE, "minute"), (SECOND, "second")];
    let (unit, name) = units
        .into_iter()
        .find(|&(unit, _)| step.is_multiple_of(unit))
        .unwrap_or((1, "millisecond"));
    if step == unit { name.into() } else { format!("{} {name}s", step / unit) }
}
