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
    Year,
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
            Self::Year | Self::Quarter | Self::Week | Self::Second => None,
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
        // Without names, small numbers beside a year that recurs can only be its parts.
        let by_place = || {
            let year = columns().find(|&j| holds_years(frame, j))?;
            Self::whole(year).counts_on(frame).map(|part| (year, part))
        };
        let (year, part) = by_name().or_else(by_cells).or_else(by_place)?;
        Some(Self::year_with(year, part_of_year(frame, part), part).refined(frame))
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
            let holds_part = |&j: &usize| {
                let whole = || frame.cells(j).all(|cell| number::whole(cell).is_some());
                words.is(frame.name(j)) && (part == Part::Day || whole())
                    || part == Part::Hour && frame.cells(j).all(is_clock)
                    || part == Part::Hour && words.is_in(frame.name(j)) && whole()
            };
            let unnamed = || self.counts_on(frame).filter(|_| self.parts[0] == Part::Year);
            let Some(column) = (0..frame.width()).find(holds_part).or_else(unnamed) else { break };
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

    /// The next column, if it has no name and counts up while the date so far stays the same.
    fn counts_on(&self, frame: &Frame<'_>) -> Option<usize> {
        let next = self.columns.last()? + 1;
        let small = |cell| number::whole(cell).is_some_and(|number| number < 60);
        (next + 1 < frame.width()
            && frame.names.is_unnamed(next)
            && frame.cells(next).all(small)
            && self.recurs(frame))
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
            if let [column] = self.columns[..] {
                return text.push_str(row.cell(column));
            }
            for (part, &column) in self.parts.iter().zip(&self.columns) {
                let cell = number::without_zero_fraction(row.cell(column));
                let counted = number::whole(cell).is_some();
                // Writing to a string cannot fail.
                let _ = match part {
                    Part::Whole | Part::Year => {
                        if !cell.is_empty() {
                            cell.clone_into(&mut first);
                        }
                        write!(text, "{first}")
                    }
                    Part::Month | Part::Quarter if !counted && words::WHOLE_YEAR.is(cell) => Ok(()),
                    Part::Quarter if counted => write!(text, " q{cell}"),
                    Part::Week if counted => write!(text, " w{cell}"),
                    // A range such as "09:00-10:00" stands as its start.
                    Part::Hour if !counted => write!(text, " {}", start_of_range(cell)),
                    Part::Hour if self.parts.last() == Some(part) => write!(text, " {cell}:00"),
                    Part::Minute | Part::Second => write!(text, ":{cell}"),
                    _ => write!(text, " {cell}"),
                };
            }
        }
    }
}

fn start_of_range(cell: &str) -> &str {
    cell.split_once('-')
        .filter(|(start, _)| start.len() <= "09:00 ".len())
        .map_or(cell, |(start, _)| start)
}

fn holds_years(frame: &Frame<'_>, column: usize) -> bool {
    let is_year = |cell: &str| {
        let year = number::whole(cell).and_then(|year| i16::try_from(year).ok());
        year.is_some_and(|year| LIKELY_YEARS.contains(&year)) || cell.ends_with('年')
    };
    frame.cells(column).next().is_some_and(is_year)
        && frame.cells(column).all(|cell| cell.is_empty() || is_year(cell))
}

/// Whether most cells are words such as `January`, `M01` or `Q1`, and not all the same.
fn holds_period_words(frame: &Frame<'_>, column: usize) -> bool {
    let mut cells = frame.cells(column);
    let is_word = |cell: &&str| Kind::of(cell) == Kind::Text && date::part_of_year(cell).is_some();
    cells.clone().take(2).any(|cell| is_word(&cell))
        && 3 * cells.clone().filter(is_word).count() >= 2 * frame.sample.len()
        && cells.next().is_some_and(|first| cells.any(|cell| cell != first))
}

/// What the numbers in a column beside the years count.
fn part_of_year(frame: &Frame<'_>, column: usize) -> Part {
    let name = frame.name(column);
    let numbers = || frame.cells(column).filter_map(number::whole);
    if words::MONTH.is(name) {
        Part::Month
    } else if words::WEEK.is(name) {
        Part::Week
    } else if words::QUARTER.is(name) || numbers().max() == Some(4) && !numbers().is_sorted() {
        Part::Quarter
    } else {
        Part::Month
    }
}
