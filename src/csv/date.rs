//! The spellings of one date.

use jiff::civil::{ISOWeekDate, Weekday};

use super::fold;
use crate::Date;

/// How to take what a cell leaves open. One reading must serve a whole column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// `01/02/2024` is 1 February; `2024:1` is a month; `202401` and `20240131` are dates.
    DayFirst,
    /// `01/02/2024` is 2 January.
    MonthFirst,
    /// `2024:2` is a quarter.
    Quarter,
    /// A plain number is a year, and its fraction a part of the year.
    Year,
    /// A plain number counts days as spreadsheets do.
    Serial,
}

/// A day and a time, ordered by both. A longer period stands as its first day.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stamp {
    pub(super) date: Date,
    seconds: u32,
    /// Whether the year had two digits.
    pub(super) short_year: bool,
}

/// Two-digit years lie in the hundred years from this one.
pub(super) const CENTURY_START: i32 = 1940;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Token {
    /// A number of one or two digits.
    Short(i32),
    Year(i32),
    /// A run of six or eight digits, and its length.
    Packed(i32, usize),
    Month(i32),
    /// The `Q` of quarters, `H` of half-years, `W` of weeks, or `M` and `月` of months.
    Unit(char),
}

pub(super) fn is_date(cell: &str) -> bool {
    [Reading::DayFirst, Reading::MonthFirst]
        .into_iter()
        .any(|reading| parse(cell, reading).is_some())
}

pub(super) fn parse(cell: &str, reading: Reading) -> Option<Stamp> {
    let folded = fold(cell);
    let whole_day = |date| Stamp { date, seconds: 0, short_year: false };
    match reading {
        Reading::Year => decimal_year(folded.replace(',', ".").parse().ok()?).map(whole_day),
        Reading::Serial => {
            let days = folded
                .parse::<f64>()
                .ok()
                .filter(|days| (3000.0..80_000.0).contains(days) && days.fract() == 0.0)?;
            Date::constant(1899, 12, 30)
                .checked_add(jiff::Span::new().days(days as i64))
                .ok()
                .map(whole_day)
        }
        // Nobody writes a quarter with a leading zero.
        Reading::Quarter if folded.matches(|c: char| c.is_ascii_digit()).count() != 5 => None,
        _ => {
            let (text, seconds) = split_time(&folded)?;
            let (date, short_year) =
                assemble(&tokens(text)?, reading, text.matches('.').count() >= 2)?;
            Some(Stamp { date, seconds, short_year })
        }
    }
}

fn day(year: i32, month: i32, day: i32) -> Option<Date> {
    Date::new(
        year.try_into().ok().filter(|&year| year > 0)?,
        month.try_into().ok()?,
        day.try_into().ok()?,
    )
    .ok()
}

fn decimal_year(value: f64) -> Option<Date> {
    let months = 12.0 * value.fract();
    ((months - months.round()).abs() < 0.05)
        .then(|| day(value as i32, months.round() as i32 + 1, 1))?
}

/// Cuts off a time such as `T09:30:00+01:00` or ` 9:30 pm`. The zone is left aside: dates are local.
fn split_time(text: &str) -> Option<(&str, u32)> {
    let start = text
        .find(':')
        .and_then(|colon| text[..colon].rfind([' ', 't']).filter(|start| colon - start <= 3));
    let Some(start) = start else { return Some((text, 0)) };
    let time = &text[start + 1..];
    let clock = time.split(|c: char| !(c.is_ascii_digit() || c == ':')).next()?;
    let mut parts = clock.split(':').map(|part| part.parse::<u8>().ok().map(u32::from));
    let (mut hour, minute, second) =
        (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0))?);
    if time.ends_with('m') {
        hour = hour % 12 + if time.ends_with("pm") { 12 } else { 0 };
    }
    Some((&text[..start], 3600 * hour + 60 * minute + second))
}

/// The months' names, of which three letters or more will do, in English, German, French, Spanish and Italian.
const MONTHS: [&[&str]; 12] = [
    &["january", "januar", "janvier", "enero", "gennaio", "jänner"],
    &["february", "februar", "février", "febrero", "febbraio"],
    &["march", "märz", "mrz", "mars", "marzo"],
    &["april", "avril", "abril", "aprile"],
    &["may", "mai", "mayo", "maggio"],
    &["june", "juni", "juin", "junio", "giugno"],
    &["july", "juli", "juillet", "julio", "luglio"],
    &["august", "août", "agosto"],
    &["september", "septembre", "septiembre", "settembre"],
    &["october", "oktober", "octobre", "octubre", "ottobre"],
    &["november", "novembre", "noviembre"],
    &["december", "dezember", "décembre", "diciembre", "dicembre"],
];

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
    // A lone year is a date only where a word says so.
    (tokens.len() > 1 || !matches!(tokens[..], [Token::Year(_)]) || text.contains('年'))
        .then_some(tokens)
}

/// The token of a word after `position` others. Some words are allowed but tell nothing.
fn word(word: &str, position: usize) -> Option<Option<Token>> {
    let unit = match word {
        "年" | "年度" | "日" | "第" if position > 0 => return Some(None),
        "q" | "qtr" | "quarter" | "quartal" | "t" | "四半期" => 'q',
        "h" | "s" => 'h',
        "w" => 'w',
        "m" | "月" | "月末" | "月期" => 'm',
        _ => {
            let month = MONTHS.iter().position(|names| {
                word.len() >= 3 && names.iter().any(|name| name.starts_with(word))
            });
            return Some(Some(Token::Month(month? as i32 + 1)));
        }
    };
    Some(Some(Token::Unit(unit)))
}

/// The date, and whether its year had two digits. `dotted` dates always put the day first.
fn assemble(tokens: &[Token], reading: Reading, dotted: bool) -> Option<(Date, bool)> {
    use Token::{Month, Packed, Short, Unit, Year};

    let part = |year, unit, number: i32| match unit {
        'q' => day(year, 3 * number - 2, 1),
        'h' => day(year, 6 * number - 5, 1),
        'w' => Some(ISOWeekDate::new(year as i16, number as i8, Weekday::Monday).ok()?.date()),
        _ => day(year, number, 1),
    };
    let date = match *tokens {
        [Year(y)] => day(y, 1, 1),
        [Packed(packed, 6)] => day(packed / 100, packed % 100, 1),
        [Packed(packed, _)] => day(packed / 10_000, packed / 100 % 100, packed % 100),
        [Year(y), Short(n)] | [Short(n), Year(y)] => {
            part(y, if reading == Reading::Quarter { 'q' } else { 'm' }, n)
        }
        [Year(y), Month(m)] | [Month(m), Year(y)] => day(y, m, 1),
        [Year(y), Unit(unit), Short(n)]
        | [Year(y), Short(n), Unit(unit)]
        | [Unit(unit), Short(n), Year(y)]
        | [Short(n), Unit(unit), Year(y)] => part(y, unit, n),
        // A span of three months, as in 2024年1-3月期.
        [Year(y), Short(m), Short(last), Unit('m')] if last == m + 2 => day(y, m, 1),
        [Year(y), Short(m) | Month(m), Short(d)]
        | [Year(y), Short(m), Unit('m'), Short(d)]
        | [Short(d), Month(m), Year(y)]
        | [Month(m), Short(d), Year(y)] => day(y, m, d),
        [Short(m), Short(d), Year(y)] if reading == Reading::MonthFirst && !dotted => day(y, m, d),
        [Short(d), Short(m), Year(y)] if reading == Reading::DayFirst || dotted => day(y, m, d),
        [.., Short(y)]
            if tokens.len() > 1 && !tokens.iter().any(|token| matches!(token, Year(_))) =>
        {
            let year = CENTURY_START + (y - CENTURY_START).rem_euclid(100);
            let widened = [&tokens[..tokens.len() - 1], &[Year(year)]].concat();
            // "1-2" is too little to call a date.
            return assemble(&widened, reading, dotted)
                .filter(|_| !matches!(tokens, [Short(_), _]))
                .map(|(date, _)| (date, true));
        }
        _ => None,
    };
    Some((date?, false))
}
