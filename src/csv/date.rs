//! The spellings of one date.

use jiff::civil::{ISOWeekDate, Weekday};

use super::clock::{self, Clock};
use super::words::{self, fold};
use crate::timeline::{DAY, MINUTE, Moment, SECOND};
use crate::{Date, Spacing};

/// How to take what a cell leaves open. One reading must serve a whole column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// `01/02/2024` is 1 February; `2024:1` is a month; `202401` and `20240131` are dates.
    DayFirst,
    /// `01/02/2024` is 2 January.
    MonthFirst,
    /// `2024:2` is a quarter.
    Quarter,
    /// `2023/24` is the year that starts in 2023.
    Fiscal,
    /// A plain number is a year, and its fraction the start of a month.
    Year,
    /// The fraction of a year is the middle of a month.
    MidMonth,
    /// A plain number counts days as spreadsheets do.
    Serial,
    /// A plain number counts seconds or milliseconds from 1970.
    Unix,
}

/// What a cell says of its period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    /// A period that is longer than a day stands as its first.
    pub(super) moment: Moment,
    /// Minutes ahead of UTC, and 0 if the cell does not say.
    pub(super) offset: i16,
    /// The length of the period that the spelling names: daily for a full date.
    pub(super) span: Spacing,
    /// Whether the year had two digits.
    pub(super) short_year: bool,
}

impl Stamp {
    pub(super) fn new(date: Date, span: Spacing) -> Self {
        Self { moment: Moment { date, millis: 0 }, offset: 0, span, short_year: false }
    }

    pub(super) fn date(self) -> Date {
        self.moment.date
    }

    /// The same month or quarter of another year.
    pub(super) fn in_year(self, year: i16) -> Option<Self> {
        Some(Self::new(Date::new(year, self.date().month(), 1).ok()?, self.span))
    }

    fn plus(self, millis: i64) -> Option<Self> {
        Some(Self { moment: self.moment.plus(millis)?, ..self })
    }

    fn at(self, clock: Clock) -> Option<Self> {
        Self { offset: clock.offset, ..self }.plus(clock.millis.into())
    }
}

/// Two-digit years lie in the hundred years from this one.
pub(super) const CENTURY_START: i32 = 1940;

/// The years that a number is taken for when nothing else says that it is one.
pub(super) const LIKELY_YEARS: std::ops::Range<i16> = 1500..2200;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token {
    /// A number of one or two digits.
    Short(i32),
    Year(i32),
    /// A run of six or eight digits, and its length.
    Packed(i32, usize),
    Month(i32),
    /// A quarter in Roman numerals.
    Roman(i32),
    /// The `Q` of quarters, `H` of half-years, `W` of weeks, or `M` and `月` of months.
    Unit(Spacing),
}

/// Whether a cell that is no number is a date.
pub(super) fn is_date(cell: &str) -> bool {
    let readings = [Reading::DayFirst, Reading::MonthFirst, Reading::Fiscal];
    (cell.matches(char::is_numeric).nth(1).is_some() || cell.contains('年'))
        && spelled(cell, &readings).is_some()
}

/// The month, quarter or half-year that a word such as `Jan`, `M01` or `Q1` names, in some year.
pub(super) fn part_of_year(cell: &str) -> Option<Stamp> {
    let parts = [Spacing::Monthly, Spacing::Quarterly, Spacing::HalfYearly];
    let stamp = spelled(&format!("2001 {cell}"), &[Reading::DayFirst])?;
    (cell.contains(char::is_alphabetic) && parts.contains(&stamp.span)).then_some(stamp)
}

pub(super) fn parse(cell: &str, reading: Reading) -> Option<Stamp> {
    let number = || cell.parse().or_else(|_| fold(cell).replace(',', ".").parse::<f64>()).ok();
    let after = |start, millis: f64| Stamp::new(start, Spacing::Daily).plus(millis.round() as i64);
    match reading {
        Reading::Year => decimal_year(number()?, 0.0, 0.05),
        Reading::MidMonth => decimal_year(number()?, 0.5, 0.15),
        Reading::Serial => {
            let earliest = |days: f64| if days.fract() == 0.0 { 3000.0 } else { 20_000.0 };
            let days = number().filter(|&days| (earliest(days)..80_000.0).contains(&days))?;
            // Spreadsheets round a time of day to a few decimals.
            let minutes = days * f64::from(DAY / MINUTE);
            let whole_minute = (minutes - minutes.round()).abs() < 0.01;
            let seconds = if whole_minute { 60.0 * minutes.round() } else { 60.0 * minutes };
            after(Date::constant(1899, 12, 30), seconds.round() * f64::from(SECOND))
        }
        Reading::Unix => {
            let millis = [f64::from(SECOND), 1.0].map(|unit| Some(number()? * unit));
            let likely = millis.into_iter().flatten().find(|millis| (3e11..4e12).contains(millis));
            after(Date::constant(1970, 1, 1), likely?)
        }
        // Nobody writes a quarter with a leading zero.
        Reading::Quarter if cell.matches(char::is_numeric).count() != 5 => None,
        Reading::Quarter | Reading::Fiscal => spelled(cell, &[reading]),
        Reading::DayFirst | Reading::MonthFirst => iso(cell).or_else(|| spelled(cell, &[reading])),
    }
}

/// The quick way for the commonest cells: `2024-01`, and `2024-01-31` with or without a time.
pub(super) fn iso(cell: &str) -> Option<Stamp> {
    let field = |from, to| cell.get(from..to)?.parse::<u16>().ok().map(i32::from);
    let date = |of_month| day(field(0, 4)?, field(5, 7)?, of_month);
    match cell.as_bytes() {
        [_, _, _, _, b'-', _, _] => Some(Stamp::new(date(1)?, Spacing::Monthly)),
        [_, _, _, _, b'-', _, _, b'-', _, _, rest @ ..] => {
            let stamp = Stamp::new(date(field(8, 10)?)?, Spacing::Daily);
            match rest {
                [] => Some(stamp),
                [b' ' | b'T', ..] => stamp.at(clock::parse(&cell[11..])?),
                // The first and last day of a period, which is how pandas writes weeks.
                [b'/', last @ ..] if last.len() == "2024-01-31".len() => {
                    iso(&cell[11..]).filter(|last| last.moment >= stamp.moment).map(|_| stamp)
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// The date by the first of the readings that suits the cell.
fn spelled(cell: &str, readings: &[Reading]) -> Option<Stamp> {
    let folded = fold(cell);
    let (text, clock) = clock::split(&folded)?;
    // A remark, as in "2024 (p)", "2024*" or "2001 [YR2001]".
    let remark = text.find(['(', '[']).filter(|_| text.ends_with([')', ']']));
    let text = text[..remark.unwrap_or(text.len())].trim_end_matches('*');
    let (tokens, dotted) = (tokens(text)?, text.matches('.').count() >= 2);
    readings.iter().find_map(|&reading| assemble(&tokens, reading, dotted))?.at(clock)
}

fn day(year: i32, month: i32, day: i32) -> Option<Date> {
    Date::new(
        year.try_into().ok().filter(|&year| year > 0)?,
        month.try_into().ok()?,
        day.try_into().ok()?,
    )
    .ok()
}

/// The month in which `value` lies `position` of the way, give or take `tolerance`.
fn decimal_year(value: f64, position: f64, tolerance: f64) -> Option<Stamp> {
    let months = 12.0 * value.fract() - position;
    let date = day(value as i32, months.round() as i32 + 1, 1)?;
    ((months - months.round()).abs() < tolerance).then(|| Stamp::new(date, Spacing::Daily))
}

/// The Japanese eras, each with its letter and the year before its first.
const ERAS: [(&str, &str, i32); 3] =
    [("昭和", "s", 1925), ("平成", "h", 1988), ("令和", "r", 2018)];

/// `None` if the text has anything that is no part of a date.
fn tokens(text: &str) -> Option<Vec<Token>> {
    let text = text.replace("元年", "1年").replace("年第", "年 第");
    let mut rest = text.as_str();
    let (mut tokens, mut era) = (Vec::new(), None);
    while let Some(first) = rest.chars().next() {
        let same_class =
            |c: char| c.is_ascii_digit() == first.is_ascii_digit() && c.is_alphanumeric();
        let run = &rest[..rest.find(|c| !same_class(c)).unwrap_or(rest.len())];
        if run.is_empty() {
            rest = rest.strip_prefix([' ', '-', '/', '.', ',', ':', '_', '~', '\''])?;
            continue;
        }
        let opens_era = |&&(name, letter, _): &&(&str, &str, i32)| {
            // "H1 2024" is a half-year, but "H13.1" is January 2001.
            tokens.is_empty() && (run == name || (run == letter && rest.contains(['.', '/', '年'])))
        };
        if first.is_ascii_digit() {
            let value: i32 = run.parse().ok()?;
            tokens.push(match (era.take(), run.len()) {
                (Some(before), 1 | 2) => Token::Year(before + value),
                (None, 1 | 2) => Token::Short(value),
                (None, 4) => Token::Year(value),
                (None, 6 | 8) => Token::Packed(value, run.len()),
                _ => return None,
            });
        } else if let Some(&(_, _, before)) = ERAS.iter().find(opens_era) {
            era = Some(before);
        } else {
            tokens.extend(word(run, tokens.len())?);
        }
        rest = &rest[run.len()..];
    }
    Some(tokens)
}

/// The token of a word after `position` others. Some words are allowed but tell nothing.
fn word(word: &str, position: usize) -> Option<Option<Token>> {
    Some(Some(match word {
        "年" | "年度" | "日" | "第" | "년" | "일" | "d" | "de" | "st" | "nd" | "rd" | "th"
        | "er"
            if position > 0 =>
        {
            return Some(None);
        }
        "fy" | "mon" | "tue" | "wed" | "thu" | "fri" | "sat" | "sun" | "monday" | "tuesday"
        | "wednesday" | "thursday" | "friday" | "saturday" | "sunday" => return Some(None),
        "q" | "t" | "k" | "kv" | "trim" | "vj" => Token::Unit(Spacing::Quarterly),
        "h" | "s" | "half" | "halbjahr" | "semester" => Token::Unit(Spacing::HalfYearly),
        "w" | "week" => Token::Unit(Spacing::Weekly),
        "m" | "mm" | "月" | "月末" | "月期" | "月份" | "월" => {
            Token::Unit(Spacing::Monthly)
        }
        "i" => Token::Roman(1),
        "ii" => Token::Roman(2),
        "iii" => Token::Roman(3),
        "iv" => Token::Roman(4),
        _ if words::QUARTER.contains(word) => Token::Unit(Spacing::Quarterly),
        _ => Token::Month(words::month(word)?),
    }))
}

/// Period `number` of a year. One past the last, as in `M13`, is how offices write the whole year.
fn part(year: i32, unit: Spacing, number: i32) -> Option<Stamp> {
    if unit == Spacing::Weekly {
        let monday = ISOWeekDate::new(year as i16, number as i8, Weekday::Monday).ok()?;
        return Some(Stamp::new(monday.date(), unit));
    }
    match unit.seasonal_period().unwrap_or(1) as i32 {
        count if number == count + 1 => part(year, Spacing::Annual, 1),
        count => Some(Stamp::new(day(year, 12 / count * (number - 1) + 1, 1)?, unit)),
    }
}

/// `dotted` dates always put the day first.
fn assemble(tokens: &[Token], reading: Reading, dotted: bool) -> Option<Stamp> {
    use Spacing::{Annual, Daily, Monthly, Quarterly};
    use Token::{Month, Packed, Roman, Short, Unit, Year};

    let full = |y, m, d| Some(Stamp::new(day(y, m, d)?, Daily));
    match *tokens {
        [Year(y), Short(next)] if reading == Reading::Fiscal && next == (y + 1) % 100 => {
            part(y, Annual, 1)
        }
        [Year(y), Year(next)] if reading == Reading::Fiscal && next == y + 1 => part(y, Annual, 1),
        _ if reading == Reading::Fiscal => None,
        [Year(y)] => part(y, Annual, 1),
        [Packed(packed, 6)] => part(packed / 100, Monthly, packed % 100),
        [Packed(packed, _)] => full(packed / 10_000, packed / 100 % 100, packed % 100),
        [Year(y), Short(n)] | [Short(n), Year(y)] => {
            let unit = if reading == Reading::Quarter { Quarterly } else { Monthly };
            part(y, unit, n).filter(|stamp| stamp.span == unit)
        }
        [Year(y), Month(m)] | [Month(m), Year(y)] => part(y, Monthly, m),
        [Year(y), Roman(n)]
        | [Roman(n), Year(y)]
        | [Year(y), Roman(n), Unit(Quarterly)]
        | [Roman(n), Unit(Quarterly), Year(y)] => part(y, Quarterly, n),
        [Year(y), Unit(unit), Short(n)]
        | [Year(y), Short(n), Unit(unit)]
        | [Unit(unit), Short(n), Year(y)]
        | [Short(n), Unit(unit), Year(y)] => part(y, unit, n),
        // A span of three months, as in 2024年1-3月期.
        [Year(y), Short(m), Short(last), Unit(Monthly)] if last == m + 2 => {
            Some(Stamp::new(day(y, m, 1)?, Quarterly))
        }
        [Year(y), Short(m) | Month(m), Short(d)]
        | [Year(y), Short(m), Unit(Monthly), Short(d)]
        | [Year(y), Unit(Monthly), Short(m), Short(d)]
        | [Short(d), Month(m), Year(y)]
        | [Month(m), Short(d), Year(y)] => full(y, m, d),
        [Short(m), Short(d), Year(y)] if reading == Reading::MonthFirst && !dotted => full(y, m, d),
        [Short(d), Short(m), Year(y)] if reading == Reading::DayFirst || dotted => full(y, m, d),
        // "1-2" is too little to call a date.
        [Short(_) | Roman(_), Short(_)] => None,
        [_, .., Short(y)] if !tokens.iter().any(|token| matches!(token, Year(_))) => {
            let year = CENTURY_START + (y - CENTURY_START).rem_euclid(100);
            let widened = [&tokens[..tokens.len() - 1], &[Year(year)]].concat();
            Some(Stamp { short_year: true, ..assemble(&widened, reading, dotted)? })
        }
        _ => None,
    }
}
