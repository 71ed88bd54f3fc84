use std::ops::RangeInclusive;

use jiff::{Span, civil::Weekday};

use super::{Days, Period};
use crate::{Date, Error, Result};

/// The furthest that a window reaches from its holiday, in days.
const MAX_REACH: i32 = 366;

/// The years over which a rule is averaged. X-13ARIMA-SEATS uses the same for Easter.
const LONG_RUN: RangeInclusive<i32> = 1600..=2099;

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
enum Rule {
    Annual { month: u32, day: u32 },
    NthWeekday { month: u32, nth: i32, day: Days },
    Easter,
    Listed(Vec<Date>),
    OneOff(Vec<Date>),
}

/// A holiday, as a regressor: see [`Effect::Holiday`](super::Effect::Holiday).
///
/// Each occurrence adds 1 in all, shared equally among the days of its window. So the coefficient
/// is the whole effect of one occurrence. The arguments are checked when the regressor is built.
///
/// A holiday that is always in the same month is part of the seasonal pattern, and a model with a
/// seasonal part refuses it. What varies is then its weekday: see [`when_on`](Self::when_on).
///
/// | option | default |
/// | --- | --- |
/// | [`window`](Self::window) | the day itself |
/// | [`when_on`](Self::when_on) | any day of the week |
/// | [`centred`](Self::centred) | no |
///
/// ```
/// use lagwise::calendar::{Days, Holiday, Period, regressors};
///
/// // Thanksgiving 2024 was on 28 November, so two of the four days after it were in December.
/// let sales = Holiday::nth_weekday("sales", 11, 4, Days::THURSDAY).window(1, 4);
/// let x = regressors(&[sales.into()], Period::month(2024, 10)?, 3)?;
/// assert_eq!(x.column("sales")?, [0.0, 0.5, 0.5]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Holiday {
    name: String,
    rule: Rule,
    window: [i32; 2],
    when_on: Days,
    centred: bool,
}

impl Holiday {
    fn new(name: String, rule: Rule) -> Self {
        Self { name, rule, window: [0, 0], when_on: Days::ALL, centred: false }
    }

    /// The same date in every year that has it.
    pub fn annual(name: impl Into<String>, month: u32, day: u32) -> Self {
        Self::new(name.into(), Rule::Annual { month, day })
    }

    /// The `nth` such `day` of a month, counted from its end if `nth` is negative.
    pub fn nth_weekday(name: impl Into<String>, month: u32, nth: i32, day: Days) -> Self {
        Self::new(name.into(), Rule::NthWeekday { month, nth, day })
    }

    /// Western Easter Sunday. A [`window`](Self::window) gives the feasts that move with it.
    pub fn easter(name: impl Into<String>) -> Self {
        Self::new(name.into(), Rule::Easter)
    }

    /// A recurring holiday whose dates are listed, such as the lunar New Year.
    ///
    /// The list must reach from the first year of the sample to the last year of any forecast. A
    /// period outside its years is an error, and not a period without the holiday.
    pub fn on_dates(name: impl Into<String>, dates: impl IntoIterator<Item = Date>) -> Self {
        Self::new(name.into(), Rule::Listed(dates.into_iter().collect()))
    }

    /// Events that happen on these dates and on no others.
    pub fn one_off(name: impl Into<String>, dates: impl IntoIterator<Item = Date>) -> Self {
        Self::new(name.into(), Rule::OneOff(dates.into_iter().collect()))
    }

    /// Spreads the effect from `first` to `last` days after the holiday, both included. Negative
    /// numbers are days before it, and neither may be beyond 366.
    pub fn window(mut self, first: i32, last: i32) -> Self {
        self.window = [first, last];
        self
    }

    /// Counts a day of the window only when it is one of these.
    pub fn when_on(mut self, days: Days) -> Self {
        self.when_on = days;
        self
    }

    /// Subtracts the long-run mean of each month or quarter, which leaves that to the seasonal
    /// part. The mean is over the years 1600 to 2099, or over the years of a list.
    pub fn centred(mut self) -> Self {
        self.centred = true;
        self
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// The regressor over consecutive periods.
    pub(super) fn column(&self, periods: &[Period]) -> Result<Vec<f64>> {
        self.check()?;
        let (Some(&start), Some(end)) = (periods.first(), periods.last()) else {
            return Ok(Vec::new());
        };
        let known = self.listed_years().unwrap_or(1..=9999);
        if let Some(year) = [start.year(), end.year()].iter().find(|year| !known.contains(year)) {
            let listed = format!("for {} to {}", known.start(), known.end());
            return Err(self.invalid("the list of dates", listed, format!("extended to {year}")));
        }
        let mut column = vec![0.0; periods.len()];
        // A window can reach in from two years away.
        for date in self.dates(start.year() - 2..=end.year() + 2) {
            self.spread(date, &mut |day, share| {
                let row = usize::try_from(start.periods_until(day)).ok();
                row.and_then(|row| column.get_mut(row)).into_iter().for_each(|x| *x += share);
            });
        }
        if self.centred {
            let means = self.seasonal_means(start);
            column.iter_mut().zip(means.iter().cycle()).for_each(|(x, mean)| *x -= mean);
        }
        Ok(column)
    }

    /// The long-run mean in each season, beginning with that of `start`.
    fn seasonal_means(&self, start: Period) -> Vec<f64> {
        let years = self.listed_years().unwrap_or(LONG_RUN);
        let weight = f64::from(years.end() - years.start() + 1).recip();
        let seasons = start.frequency().periods_per_year();
        let mut means = vec![0.0; seasons];
        for date in self.dates(years) {
            self.spread(date, &mut |day, share| {
                means[start.periods_until(day).rem_euclid(seasons as i64) as usize] += share;
            });
        }
        means.iter().map(|sum| sum * weight).collect()
    }

    /// Shows `add` each day of one occurrence that counts, with its share.
    fn spread(&self, date: Date, add: &mut dyn FnMut(Date, f64)) {
        let [first, last] = self.window;
        let share = f64::from(last - first + 1).recip();
        let opening = date.checked_add(Span::new().days(first)).ok();
        let days = std::iter::successors(opening, |day| day.tomorrow().ok());
        for day in days.take((last - first + 1) as usize) {
            if self.when_on.contains(Days::EACH[day.weekday().to_monday_zero_offset() as usize]) {
                add(day, share);
            }
        }
    }

    fn dates(&self, years: RangeInclusive<i32>) -> Vec<Date> {
        let each_year = |date: &dyn Fn(i16) -> Option<Date>| {
            years.clone().filter_map(|year| date(year as i16)).collect()
        };
        match self.rule {
            Rule::Annual { month, day } => {
                each_year(&|year| Date::new(year, month as i8, day as i8).ok())
            }
            Rule::NthWeekday { month, nth, day } => each_year(&|year| {
                let weekday = Weekday::from_monday_zero_offset(day.single()? as i8).ok()?;
                Date::new(year, month as i8, 1).ok()?.nth_weekday_of_month(nth as i8, weekday).ok()
            }),
            Rule::Easter => each_year(&easter_sunday),
            Rule::Listed(ref dates) | Rule::OneOff(ref dates) => {
                dates.iter().copied().filter(|date| years.contains(&date.year().into())).collect()
            }
        }
    }

    fn listed_years(&self) -> Option<RangeInclusive<i32>> {
        let Rule::Listed(dates) = &self.rule else { return None };
        Some(dates.iter().min()?.year().into()..=dates.iter().max()?.year().into())
    }

    fn check(&self) -> Result<()> {
        let [first, last] = self.window;
        if !(-MAX_REACH <= first && first <= last && last <= MAX_REACH) {
            let expected = "in order, and within 366 days of the holiday";
            return Err(self.invalid("the window", format!("{first} to {last}"), expected));
        }
        match self.rule {
            // The year 2000 has every day that any year has.
            Rule::Annual { month, day } if day > Period::month(2000, month)?.days() || day == 0 => {
                Err(self.invalid("the day", day, format!("a day of month {month}")))
            }
            Rule::NthWeekday { nth, .. } if nth == 0 || nth.unsigned_abs() > 5 => {
                Err(self.invalid("the week", nth, "from 1 to 5, or from -5 to -1"))
            }
            Rule::NthWeekday { day, .. } if day.single().is_none() => {
                Err(self.invalid("the weekday", day, "a single day"))
            }
            Rule::NthWeekday { month, .. } => Period::month(2000, month).map(drop),
            Rule::OneOff(_) if self.centred => {
                Err(self.invalid("the regressor", "centred", "uncentred, since it does not recur"))
            }
            Rule::Listed(ref dates) | Rule::OneOff(ref dates) => {
                let mut sorted = dates.clone();
                sorted.sort_unstable();
                match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
                    Some(pair) => {
                        Err(self.invalid(&pair[0].to_string(), "repeated", "listed once"))
                    }
                    None if dates.is_empty() => {
                        Err(self.invalid("the number of dates", 0, "at least 1"))
                    }
                    None => Ok(()),
                }
            }
            Rule::Annual { .. } | Rule::Easter => Ok(()),
        }
    }

    fn invalid(&self, what: &str, value: impl ToString, expected: impl ToString) -> Error {
        let name = format!("{what} of the holiday {:?}", self.name);
        Error::invalid(&name, value.to_string(), expected.to_string())
    }
}

/// The Sunday after the Paschal full moon, by the Gregorian epact.
fn easter_sunday(year: i16) -> Option<Date> {
    let (golden, century) = (i32::from(year).rem_euclid(19) + 1, i32::from(year) / 100 + 1);
    let dropped_leap_days = 3 * century / 4 - 12;
    let lunar_correction = (8 * century + 5) / 25 - 5;
    let mut epact = (11 * golden + 20 + lunar_correction - dropped_leap_days).rem_euclid(30);
    if epact == 24 || (epact == 25 && golden > 11) {
        epact += 1;
    }
    // Counted from 1 March, the full moon is on day 21 to 49.
    let moon = 21 + (23 - epact).rem_euclid(30);
    let (month, day) = if moon > 31 { (4, moon - 31) } else { (3, moon) };
    Date::new(year, month, day as i8).ok()?.nth_weekday(1, Weekday::Sunday).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn easter_falls_on_its_known_dates() {
        // The earliest and the latest possible, and the two exceptions of the epact.
        let known = [(1818, 3, 22), (1943, 4, 25), (1954, 4, 18), (1981, 4, 19), (2024, 3, 31)];
        for (year, month, day) in known.into_iter().chain([(2038, 4, 25), (2285, 3, 22)]) {
            assert_eq!(easter_sunday(year), Some(Date::constant(year, month, day)));
        }
    }
}
