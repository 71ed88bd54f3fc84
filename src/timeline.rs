mod moment;
mod spacing;

use std::fmt;
use std::time::Duration;

#[cfg(any(feature = "csv", feature = "plot"))]
pub(crate) use moment::SECOND;
pub(crate) use moment::{DAY, HOUR, MINUTE, Moment};
pub use spacing::Spacing;

use crate::calendar::{Frequency, Period};
use crate::numeric::check;
use crate::{Date, Error, Result};

/// The dates of a series' observations, which label tables and pictures. No estimate depends on it.
///
/// ```
/// use lagwise::{Spacing, Timeline, calendar::Period};
///
/// let timeline = Timeline::starting(Period::quarter(1999, 3)?, 4)?;
/// assert_eq!(timeline.spacing(), Spacing::Quarterly);
/// assert_eq!(timeline.label(4), "2000Q3"); // the first forecast
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Timeline {
    /// Never empty.
    dates: Vec<Date>,
    spacing: Spacing,
    /// Milliseconds since midnight. Empty unless some day has several observations.
    times: Vec<u32>,
    /// The milliseconds between observations, where they are even and less than a day.
    step: Option<u32>,
    /// The milliseconds in the last field of a label: a minute, a second or 1.
    #[cfg_attr(feature = "serde", serde(skip))]
    resolution: u32,
}

impl Timeline {
    /// Takes one date for each observation, and infers their spacing.
    ///
    /// # Errors
    /// If there is no date, or one is earlier than the one before it.
    pub fn new(dates: impl Into<Vec<Date>>) -> Result<Self> {
        let dates = dates.into();
        check::min_len("the timeline", dates.len(), 1)?;
        if let Some(i) = (1..dates.len()).find(|&i| dates[i] < dates[i - 1]) {
            let expected = format!("no earlier than {}", dates[i - 1]);
            return Err(Error::invalid(&format!("the date at index {i}"), dates[i], expected));
        }
        Ok(Self::of_days(Spacing::of(&dates), dates))
    }

    /// Takes a date and the time since midnight for each observation, and infers their spacing.
    ///
    /// Times count to the millisecond, and only if some day has several. Observations that stop
    /// every night or weekend, as a market's do, are irregular.
    ///
    /// # Errors
    /// As [`new`](Self::new), and if a time is 24 hours or more.
    ///
    /// ```
    /// use std::time::Duration;
    /// use lagwise::{Date, Timeline};
    ///
    /// let day = Date::constant(2024, 3, 1);
    /// let timeline = Timeline::with_times((0..48).map(|i| (day, Duration::from_secs(1800 * i))))?;
    /// assert_eq!(timeline.seasonal_period(), Some(48));
    /// assert_eq!(timeline.label(48), "2024-03-02 00:00"); // the first forecast
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn with_times(stamps: impl IntoIterator<Item = (Date, Duration)>) -> Result<Self> {
        let moment = |(i, (date, time)): (usize, (Date, Duration))| {
            let millis = u32::try_from(time.as_millis()).ok().filter(|&millis| millis < DAY);
            millis.map(|millis| Moment { date, millis }).ok_or_else(|| {
                let name = format!("the time at index {i}");
                Error::invalid(&name, format_args!("{time:?}"), "less than 24 hours")
            })
        };
        Self::of_moments(&stamps.into_iter().enumerate().map(moment).collect::<Result<Vec<_>>>()?)
    }

    pub(crate) fn of_moments(moments: &[Moment]) -> Result<Self> {
        let dates: Vec<Date> = moments.iter().map(|moment| moment.date).collect();
        if !moments.windows(2).any(|pair| pair[0].date == pair[1].date && pair[0] != pair[1]) {
            return Self::new(dates);
        }
        if let Some(i) = (1..moments.len()).find(|&i| moments[i] < moments[i - 1]) {
            let expected = format!("no earlier than {}", moments[i - 1]);
            return Err(Error::invalid(&format!("the time at index {i}"), moments[i], expected));
        }
        let step = moment::even_step(moments);
        let spacing = match step {
            Some(HOUR) => Spacing::Hourly,
            Some(_) => Spacing::Intraday,
            None => Spacing::Irregular,
        };
        let times = moments.iter().map(|moment| moment.millis).collect();
        let resolution = moments.iter().map(|moment| moment.resolution()).min().unwrap_or(MINUTE);
        Ok(Self { dates, spacing, times, step, resolution })
    }

    fn of_days(spacing: Spacing, dates: Vec<Date>) -> Self {
        Self { dates, spacing, times: Vec::new(), step: None, resolution: MINUTE }
    }

    /// `nobs` months or quarters from `start`.
    ///
    /// # Errors
    /// If `nobs` is 0, or the periods run past the year 9999.
    pub fn starting(start: Period, nobs: usize) -> Result<Self> {
        check::count("the number of periods", nobs, 1, 12 * 9999)?;
        let dates =
            (0..nobs as i64).map(|t| Ok(start.offset(t)?.first_day())).collect::<Result<_>>()?;
        let spacing = match start.frequency() {
            Frequency::Monthly => Spacing::Monthly,
            Frequency::Quarterly => Spacing::Quarterly,
        };
        Ok(Self::of_days(spacing, dates))
    }

    /// The date of each observation.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// How far apart the dates are.
    pub fn spacing(&self) -> Spacing {
        self.spacing
    }

    /// The time between observations, if they are hourly or intraday.
    pub fn step(&self) -> Option<Duration> {
        self.step.map(|step| Duration::from_millis(step.into()))
    }

    /// The usual seasonal period: that of the [spacing](Spacing::seasonal_period), or the number of
    /// steps in a day if they divide it.
    pub fn seasonal_period(&self) -> Option<usize> {
        match self.step {
            Some(step) => DAY.is_multiple_of(step).then_some((DAY / step) as usize),
            None => self.spacing.seasonal_period(),
        }
    }

    /// The first month or quarter, if the timeline is monthly or quarterly.
    pub fn start(&self) -> Option<Period> {
        self.period(self.dates[0])
    }

    /// The same timeline for the observations in `range`.
    ///
    /// # Errors
    /// If the range is empty or runs past the end.
    pub fn slice(&self, range: std::ops::Range<usize>) -> Result<Self> {
        match self.dates.get(range.clone()) {
            Some(dates) if !dates.is_empty() => {
                let times = self.times.get(range).unwrap_or_default().to_vec();
                Ok(Self { dates: dates.to_vec(), times, ..*self })
            }
            _ => {
                let expected = format!("a part of 0..{}", self.dates.len());
                Err(Error::invalid("the range", format_args!("{range:?}"), expected))
            }
        }
    }

    /// The date at `index`. Past the end it continues the spacing, unless that is irregular.
    pub fn date(&self, index: usize) -> Option<Date> {
        self.moment(index).map(|moment| moment.date)
    }

    /// The time since midnight at `index`, if some day has several observations. Past the end it
    /// continues as [`date`](Self::date) does.
    pub fn time(&self, index: usize) -> Option<Duration> {
        let moment = self.moment(index).filter(|_| !self.times.is_empty())?;
        Some(Duration::from_millis(moment.millis.into()))
    }

    pub(crate) fn moment(&self, index: usize) -> Option<Moment> {
        let known = index.min(self.dates.len() - 1);
        let millis = self.times.get(known).copied().unwrap_or(0);
        let moment = Moment { date: self.dates[known], millis };
        if index == known {
            return Some(moment);
        }
        self.advance(moment, i64::try_from(index - known).ok()?)
    }

    /// The moment that is `steps` periods after another.
    pub(crate) fn advance(&self, from: Moment, steps: i64) -> Option<Moment> {
        match self.step {
            Some(step) => from.plus(steps.checked_mul(step.into())?),
            None => self.spacing.advance(from.date, steps).map(|date| Moment { date, ..from }),
        }
    }

    /// The number of periods from one moment to another, where periods follow one another evenly.
    #[cfg(feature = "csv")]
    pub(crate) fn distance(&self, from: Moment, to: Moment) -> Option<i64> {
        match self.step {
            Some(step) => Some(to.since(from) / i64::from(step)),
            None => Some(self.spacing.ordinal(to.date)? - self.spacing.ordinal(from.date)?),
        }
    }

    /// The date at `index` as it is usually written: `1949`, `1949Q1`, `1949-01`, `1949-01-31` or
    /// `1949-01-31 09:30`. Where there is no date, it is the number of steps past the end, as in `+3`.
    pub fn label(&self, index: usize) -> String {
        let Some(moment @ Moment { date, .. }) = self.moment(index) else {
            return format!("+{}", index - (self.dates.len() - 1));
        };
        match self.spacing {
            _ if !self.times.is_empty() => moment.label(self.resolution),
            Spacing::Annual => date.year().to_string(),
            Spacing::HalfYearly => format!("{}H{}", date.year(), (date.month() + 5) / 6),
            _ => self.period(date).map_or_else(|| date.to_string(), |period| period.to_string()),
        }
    }

    fn period(&self, date: Date) -> Option<Period> {
        match self.spacing {
            Spacing::Monthly => Period::containing(date, Frequency::Monthly).ok(),
            Spacing::Quarterly => Period::containing(date, Frequency::Quarterly).ok(),
            _ => None,
        }
    }
}

impl fmt::Display for Timeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last = self.dates.len() - 1;
        let (from, to) = (self.label(0), self.label(last));
        match (self.spacing, self.step) {
            (Spacing::Intraday, Some(step)) => {
                write!(f, "every {}, {from} to {to}", moment::in_words(step))
            }
            (Spacing::Irregular, _) => {
                write!(f, "{}, {} to {}", self.spacing, self.dates[0], self.dates[last])
            }
            (spacing, _) => write!(f, "{spacing}, {from} to {to}"),
        }
    }
}
