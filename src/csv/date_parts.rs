//! Dates that are split over several columns.

use std::fmt::Write;

use super::date::{self, LIKELY_YEARS};
use super::frame::Frame;
use super::sheet::{Kind, Row};
use super::words::{self, Words};
use super::{clock, number};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Part {
    /// A date in one cell.
    Whole,
    /// A year and its first month or quarter, and in the rows below only the month or quarter.
    Running,
    Year,
    Half,
    Quarter,
    /// A month, or any part of a year that says what it is, as `Q1` does.
    Month,
    Week,
    Day,
    /// An hour, or a time such as `09:30`.
    Hour,
    Minute,
    Second,
}

impl Part {
    /// The part that may follow this one, and the names of its column.
    fn next(self) -> Option<(Self, Words)> {
        match self {
            Self::Month => Some((Self::Day, words::DAY)),
            Self::Whole | Self::Day => Some((Self::Hour, words::HOUR)),
            Self::Hour => Some((Self::Minute, words::MINUTE)),
            Self::Minute => Some((Self::Second, words::SECOND)),
            _ => None,
        }
    }
}

/// The columns of a date, from the longest part to the shortest. Never empty.
#[derive(Debug, Clone)]
pub(super) struct Parts {
    parts: Vec<Part>,
    pub(super) columns: Vec<usize>,
}

impl Parts {
    pub(super) fn whole(column: usize) -> Self {
        Self { parts: vec![Part::Whole], columns: vec![column] }
    }

    /// The columns that the user named. `None` if there are more than a date has parts.
    pub(super) fn given(frame: &Frame<'_>, columns: &[usize]) -> Option<Self> {
        let (mut found, rest) = match *columns {
            [year, part, ref rest @ ..] if holds_years(frame, year) => {
                (Self::year_with(year, part_of_year(frame, part), part), rest)
            }
            _ => (Self::whole(*columns.first()?), &columns[1..]),
        };
        for &column in rest {
            found.parts.push(found.parts.last()?.next()?.0);
            found.columns.push(column);
        }
        Some(found)
    }

    /// A column of years with one of months, quarters or weeks, and any shorter parts.
    pub(super) fn of_year(frame: &Frame<'_>) -> Option<Self> {
        let columns = || 0..frame.width();
        let named = |words: Words| columns().find(|&j| words.is(frame.name(j)));
        let named_year = named(words::YEAR);
        let by_name = || {
            let (year, part) = (named_year?, [words::MONTH, words::QUARTER, words::WEEK]);
            Some((year, part.into_iter().find_map(named)?))
        };
        let by_cells = || {
            let part = columns().find(|&j| holds_period_words(frame, j))?;
            let beside =
                [part.wrapping_sub(1), part + 1].into_iter().find(|&j| holds_years(frame, j));
            Some((named_year.or(beside)?, part))
        };
        let by_place = || {
            let year = named_year.or_else(|| columns().find(|&j| holds_years(frame, j)))?;
            Self::whole(year).counts_on(frame, Part::Month).map(|part| (year, part))
        };
        let (year, part) = by_name().or_else(by_cells).or_else(by_place)?;
        Some(Self::year_with(year, part_of_year(frame, part), part).refined(frame))
    }

    /// A column that writes each year only once: `2023 Q4`, `2024 Q1`, `Q2`, `Q3`.
    pub(super) fn running(frame: &Frame<'_>) -> Option<Self> {
        let is_running = |&j: &usize| {
            frame.sample[0].kind(j) == Kind::Date
                && frame.cells(j).skip(1).take(2).any(|cell| date::part_of_year(cell).is_some())
        };
        let column = (0..frame.width()).find(is_running)?;
        Some(Self { parts: vec![Part::Running], columns: vec![column] })
    }

    fn year_with(year: usize, part: Part, column: usize) -> Self {
        Self { parts: vec![Part::Year, part], columns: vec![year, column] }
    }

    /// Whether the columns hold codes such as `M01`, which tell months from annual averages.
    pub(super) fn has_period_codes(&self, frame: &Frame<'_>) -> bool {
        let is_code =
            |cell: &str| cell.len() == 3 && number::whole(cell.get(1..).unwrap_or("")).is_some();
        self.columns.len() == 2 && frame.cells(self.columns[1]).all(is_code)
    }

    /// Adds the columns of shorter parts.
    pub(super) fn refined(mut self, frame: &Frame<'_>) -> Self {
        while let Some((part, words)) = self.parts.last().and_then(|last| last.next()) {
            let last = self.columns[self.columns.len() - 1];
            let timed = frame.cells(last).any(|cell| cell.contains(':'));
            if timed || part != Part::Day && !self.recurs(frame) {
                break;
            }
            let is_clock = |cell: &str| clock::parse(cell).is_some();
            let is_digits = |cell: &str| {
                cell.len() <= "09.30.00".len()
                    && cell.split('.').all(|run| number::whole(run).is_some())
            };
            let holds_part = |&j: &usize| {
                let whole = || frame.cells(j).all(|cell| number::whole(cell).is_some());
                words.is(frame.name(j)) && (part == Part::Day || whole())
                    || part == Part::Hour && frame.cells(j).all(is_clock)
                    || part == Part::Hour
                        && words::CLOCK.is(frame.name(j))
                        && j != last
                        && frame.cells(j).all(is_digits)
                    || part == Part::Hour && words.is_in(frame.name(j)) && whole()
            };
            let by_name = (0..frame.width()).find(holds_part);
            let Some(column) = by_name.or_else(|| self.counts_on(frame, part)) else { break };
            self.parts.push(part);
            self.columns.push(column);
        }
        self
    }

    /// Whether the columns so far give two rows the same date.
    fn recurs(&self, frame: &Frame<'_>) -> bool {
        let same = |pair: &[Row]| self.columns.iter().all(|&j| pair[0].cell(j) == pair[1].cell(j));
        frame.sample.windows(2).any(same)
    }

    /// The next column, if it changes while the date so far stays the same, and either its numbers
    /// run as those of `part` do or its name does not say that they are anything else.
    fn counts_on(&self, frame: &Frame<'_>, part: Part) -> Option<usize> {
        let next = self.columns.last()? + 1;
        let name = frame.names.main[..frame.width() - 1].get(next)?;
        let numbers: Vec<u32> = frame.cells(next).map(number::whole).collect::<Option<_>>()?;
        let range = [*numbers.iter().min()?, *numbers.iter().max()?];
        let runs = matches!(
            (part, range),
            (Part::Month, [1, 12 | 13])
                | (Part::Day, [1, 28..=31])
                | (Part::Hour, [0, 23] | [1, 24])
        );
        let nameless =
            frame.names.is_unnamed(next) && self.parts.len() + usize::from(part == Part::Month) > 1;
        let small = numbers.iter().all(|&number| number < 60);
        (self.recurs(frame)
            && !words::CODE.is_in(name)
            && (runs || small && (nameless || words::SHORT_PART.is(name))))
        .then_some(next)
    }

    /// Whether the date is a year and a part of it.
    pub(super) fn is_split(&self) -> bool {
        self.parts[0] == Part::Year
    }

    /// Joins the cells of each row in turn. A first part that is left blank is that of the row above.
    pub(super) fn joiner(&self) -> impl FnMut(&Row, &mut String) {
        let mut first = String::new();
        move |row, text| {
            text.clear();
            if let ([Part::Whole], &[column]) = (&self.parts[..], &self.columns[..]) {
                return text.push_str(row.cell(column));
            }
            for (part, &column) in self.parts.iter().zip(&self.columns) {
                let cell = number::without_zero_fraction(row.cell(column));
                let counted = number::whole(cell).is_some();
                // Writing to a string cannot fail.
                let _ = match part {
                    Part::Running if date::part_of_year(cell).is_some() => {
                        write!(text, "{first} {cell}")
                    }
                    Part::Running => {
                        let stamp = date::parse(cell, date::Reading::DayFirst);
                        first =
                            stamp.map_or_else(String::new, |stamp| stamp.date().year().to_string());
                        write!(text, "{cell}")
                    }
                    Part::Whole | Part::Year => {
                        if !cell.is_empty() {
                            cell.clone_into(&mut first);
                        }
                        write!(text, "{first}")
                    }
                    Part::Month | Part::Quarter if !counted && words::WHOLE_YEAR.is(cell) => Ok(()),
                    Part::Half if counted => write!(text, " h{cell}"),
                    Part::Quarter if counted => write!(text, " q{cell}"),
                    Part::Week if counted => write!(text, " w{cell}"),
                    Part::Hour if self.parts.last() == Some(part) => {
                        write!(text, " {}", time_of_day(row.cell(column)))
                    }
                    Part::Minute | Part::Second => write!(text, ":{cell}"),
                    _ => write!(text, " {cell}"),
                };
            }
        }
    }
}

/// `09:30` for `9.30`, `0930` or the range `09:30-10:00`, and `9:00` for `9`.
fn time_of_day(cell: &str) -> String {
    let range = cell.split_once('-').filter(|(start, _)| start.len() <= "09:30 ".len());
    let time = range.map_or(cell, |(start, _)| start.trim_end());
    match number::whole(time) {
        _ if time.contains(':') => time.into(),
        Some(packed) if !time.contains('.') && time.len() > 4 => {
            format!("{}:{}:{}", packed / 10_000, packed / 100 % 100, packed % 100)
        }
        Some(packed) if !time.contains('.') && time.len() > 2 => {
            format!("{}:{}", packed / 100, packed % 100)
        }
        Some(hour) => format!("{hour}:00"),
        None => time.replace('.', ":"),
    }
}

pub(super) fn holds_years(frame: &Frame<'_>, column: usize) -> bool {
    let is_year = |cell: &str| {
        let year = number::whole(cell).and_then(|year| i16::try_from(year).ok());
        year.is_some_and(|year| LIKELY_YEARS.contains(&year)) || cell.ends_with('年')
    };
    frame.cells(column).next().is_some_and(is_year)
        && frame.cells(column).all(|cell| cell.is_empty() || is_year(cell))
}

/// Whether most cells are words such as `January`, `M01` or `Q1`, and not all the same. Codes must
/// fill the year or stand under a fitting name, since `M1` and `S2` may also name series.
fn holds_period_words(frame: &Frame<'_>, column: usize) -> bool {
    let part = |cell: &str| date::part_of_year(cell).filter(|_| Kind::of(cell) == Kind::Text);
    let Some(first) = frame.cells(column).take(2).find_map(part) else { return false };
    let mut parts: Vec<_> =
        frame.cells(column).filter_map(part).map(|stamp| stamp.date()).collect();
    let most = 3 * parts.len() >= 2 * frame.sample.len();
    parts.sort_unstable();
    parts.dedup();
    let fills = parts.len() > 2 && Some(parts.len()) == first.span.seasonal_period();
    let named = frame.names.is_unnamed(column) || words::hints_at_dates(frame.name(column));
    most && parts.len() > 1
        && (fills || named || !frame.sample[0].cell(column).contains(char::is_numeric))
}

/// What the numbers in a column beside the years count.
fn part_of_year(frame: &Frame<'_>, column: usize) -> Part {
    let name = frame.name(column);
    let numbers = || frame.cells(column).filter_map(number::whole);
    match numbers().max() {
        _ if words::MONTH.is(name) => Part::Month,
        _ if words::WEEK.is(name) => Part::Week,
        _ if words::QUARTER.is(name) || name.eq_ignore_ascii_case("q") => Part::Quarter,
        _ if numbers().is_sorted() => Part::Month,
        Some(2) => Part::Half,
        Some(4) => Part::Quarter,
        Some(52 | 53) => Part::Week,
        _ => Part::Month,
    }
}
