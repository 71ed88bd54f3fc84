//! Tables whose periods run across the columns: a series in each row, or a grid with years across.

use super::across_header::{self, DateHeader};
use super::date::Stamp;
use super::grid::{self, Season};
use super::header::{self, Names};
use super::identifiers::{self, MAX_SERIES};
use super::note::{Notes, fault};
use super::order::Slots;
use super::periods::Periods;
use super::profile::MAX_COLUMNS;
use super::reader::{Layout, Reader};
use super::readings::{self, Candidates, Place};
use super::role::Role;
use super::sheet::{Kind, Row, Rows};
use super::table::Table;
use super::values::{self, Entry};
use super::{finish, frame, number, words};
use crate::Result;
use crate::numeric::check;

pub(super) struct Across<'a> {
    /// The rows above the header.
    titles: Rows<'a>,
    header: Option<Row>,
    /// All rows under the header.
    body: Rows<'a>,
    /// The columns of values, in order.
    columns: Vec<usize>,
    /// Their dates, if they have any.
    dates: Vec<String>,
    /// The rows of a grid, if the table is one.
    seasons: Vec<Season>,
}

impl<'a> Across<'a> {
    /// `None` if the periods run down the rows.
    pub(super) fn find(rows: Rows<'a>, reader: &Reader, notes: &mut Notes) -> Result<Option<Self>> {
        let down = !reader.date_columns.is_empty() || reader.value_column.is_some();
        if down || matches!(reader.layout, Some(Layout::Columns | Layout::Long)) {
            return Ok(None);
        }
        let sample = rows.sample();
        let reshapes =
            reader.detect_grid && !reader.no_dates || reader.layout == Some(Layout::Rows);
        let with_stem = || reshapes.then(|| DateHeader::with_stem(&sample)).flatten();
        let Some(DateHeader { rows: header, columns, cells }) =
            DateHeader::find(&sample).or_else(with_stem)
        else {
            return Self::undated(rows, &sample, reader, notes);
        };
        let (titles, header) = (rows.before(header[0].start), &header[header.len() - 1]);
        let body = rows.after(header.end);
        let mut found = Self {
            titles,
            header: Some(header.clone()),
            body,
            columns,
            dates: cells,
            seasons: Vec::new(),
        };
        if reader.layout == Some(Layout::Rows) {
            return Ok(Some(found));
        }

        let data: Vec<Row> = body.sample().into_iter().filter(|row| found.is_data(row)).collect();
        let counted = found.columns[0] == 1 && across_header::counts_periods(header.cell(0), &data);
        let has_dates = |j| across_header::has_dates_down(header.cell(j), &data, j);
        if data.is_empty() || (0..found.columns[0].max(1)).any(has_dates) {
            return Ok(None);
        }
        // Besides the months there may be a few totals.
        let seasons = grid::seasons(data.iter().map(|row| row.cell(0)))
            .filter(|seasons| {
                data.len() <= 2 * seasons.len() && found.dates.iter().all(|cell| cell.len() == 4)
            })
            .filter(|seasons| {
                found.columns[0] == 1 || number::whole(data[seasons[0].index].cell(0)).is_none()
            });
        let name = header.cell(0);
        let may_be_units = name.chars().nth(1).is_some()
            && !words::hints_at_dates(name)
            && ![words::SHORT_PART, words::HOUR, words::WEEKDAY, words::ROW_NUMBER]
                .iter()
                .any(|words| words.is(name));
        match (seasons, reader.layout) {
            (None, None) if counted && may_be_units && reshapes => {
                let reason = "its numbers may count periods, or units with their dates in the header; set the layout to rows or to columns";
                return Err(fault(None, Some(name), reason));
            }
            (None, layout) if counted || layout.is_some() => return Ok(None),
            (None, _) => notes.assume(
                "each row is a series, with its dates in the header; otherwise set the layout",
            ),
            (Some(_), None) if !reader.detect_grid || reader.no_dates => {
                notes.assume(grid::NOT_ASSUMED);
                return Ok(None);
            }
            (Some(seasons), _) if !grid::is_calendar_year(&seasons) => {
                return Err(grid::fiscal_year());
            }
            (Some(seasons), layout) => {
                if layout.is_none() {
                    notes.assume(grid::ASSUMED);
                }
                found.seasons = seasons;
            }
        }
        Ok(Some(found))
    }

    /// Series in rows with no dates, which only their unequal lengths give away.
    fn undated(
        rows: Rows<'a>,
        sample: &[Row],
        reader: &Reader,
        notes: &mut Notes,
    ) -> Result<Option<Self>> {
        let has_number = |row: &Row| row.kinds().any(|kind| kind == Kind::Number);
        let counts = |row: &Row| {
            let numbers: Vec<u32> = row.cells().skip(1).map_while(number::whole).collect();
            numbers.len() + 1 == row.extent()
                && numbers.len() > 2
                && numbers.iter().zip(numbers[0].min(1)..).all(|(&a, b)| a == b)
        };
        let Some(at) = sample.iter().position(has_number) else { return Ok(None) };
        let at = at + usize::from(counts(&sample[at]) && at == 0 && sample.len() > 1);
        let (header, data) = (sample[..at].last(), &sample[at..]);
        let first = match (reader.layout, across_header::numbered_columns(header, data)) {
            (Some(Layout::Rows), _) => {
                let first = |row: &Row| row.kinds().position(|kind| kind == Kind::Number);
                data.iter().filter_map(first).min().unwrap_or(0)
            }
            (None, Some(first)) => {
                let last = |row: &Row| (0..row.len()).rfind(|&j| row.kind(j) == Kind::Number);
                let unbroken = |row: &Row| {
                    (first..last(row).unwrap_or(0)).all(|j| row.kind(j) == Kind::Number)
                };
                // Series in columns that start or end at different times leave a staircase.
                let ends = || data.iter().map(last);
                if !data.iter().all(unbroken) || ends().is_sorted() || ends().rev().is_sorted() {
                    let reason = "the rows have labels and the columns no names, so either may be the series; set the layout to rows or to columns";
                    return Err(fault(Some(data[0].line()), None, reason));
                }
                notes.assume(
                    "each row is a series, since they differ in length; otherwise set the layout",
                );
                first
            }
            _ => return Ok(None),
        };
        let (titles, body) =
            (rows.before(header.unwrap_or(&data[0]).start), rows.after(data[0].start));
        let mut width = 0;
        body.each(|_, row| width = width.max(row.extent()));
        check::at_most("the number of columns", width, MAX_COLUMNS)?;
        let columns = (first..width).collect();
        Ok(Some(Self {
            titles,
            header: header.cloned(),
            body,
            columns,
            dates: Vec::new(),
            seasons: Vec::new(),
        }))
    }

    /// Whether a row is a series, and no heading or footnote.
    fn is_data(&self, row: &Row) -> bool {
        let is_value = |&j: &usize| {
            matches!(row.kind(j), Kind::Number | Kind::Missing) || number::is_spoiled(row.cell(j))
        };
        self.columns.iter().take_while(|&&j| j < row.len()).any(is_value)
    }

    /// The rows of the table that is wanted. Another starts where a header of dates recurs.
    fn block(&self, number: Option<usize>, notes: &mut Notes) -> Result<Rows<'a>> {
        let is_header = |row: &Row| {
            let same = |j| self.header.as_ref().is_some_and(|header| header.cell(j) == row.cell(j));
            !self.dates.is_empty()
                && self.columns.iter().all(|&j| same(j) || row.kind(j) == Kind::Date)
        };
        let mut next = None;
        self.body.each(|_, row| next = next.or_else(|| is_header(row).then_some(row.start)));
        match (next, number) {
            (None, _) => check::count("the number of the block", number.unwrap_or(1), 1, 1)
                .map(|()| self.body),
            (Some(next), None) => {
                notes.assume(format!(
                    "the first table is wanted, and not the one from row {}",
                    next.line
                ));
                Ok(self.body.before(next))
            }
            (Some(next), Some(1)) => Ok(self.body.before(next)),
            (Some(next), Some(_)) => {
                let reason = "of several tables with dates across, only the first can be read; save the other as a file of its own";
                Err(fault(Some(next.line), None, reason))
            }
        }
    }

    pub(super) fn read(&self, reader: &Reader, mut notes: Notes) -> Result<Table> {
        check::at_most("the number of columns", self.columns.len(), MAX_COLUMNS)?;
        frame::skip(self.titles.iter(), &mut notes);
        let body = self.block(reader.block, &mut notes)?;
        let limit = self.header.as_ref().filter(|_| !self.dates.is_empty()).map(Row::len);
        // For each row, its index among those that hold values.
        let (mut ranks, mut count, mut scan) = (Vec::new(), 0, body.scan());
        while let Some(row) = scan.advance() {
            let is_data = self.is_data(row);
            if is_data {
                frame::check_width(row, limit)?;
            }
            let season = self.seasons.iter().position(|season| season.index == count);
            let rank =
                if self.seasons.is_empty() { Some(count) } else { season }.filter(|_| is_data);
            if rank.is_none() {
                frame::skip([row.clone()], &mut notes);
            }
            ranks.push(rank.map(|rank| rank as u32));
            count += usize::from(is_data);
            check::at_most("the number of series", count, MAX_SERIES)?;
        }
        if count == 0 {
            return Err(fault(None, None, "the file has no rows of numbers"));
        }

        let slots = self.slots(reader, &mut notes)?;
        let names = if self.seasons.is_empty() {
            self.names(body, &ranks, reader, &mut notes)?
        } else {
            Names::new([(grid::NAME.into(), Vec::new())], "")
        };
        let per_column = self.seasons.len().max(1);
        let entries = |visit: &mut dyn FnMut(Entry<'_>)| {
            body.each(|i, row| {
                let Some(rank) = ranks[i].map(|rank| rank as usize) else { return };
                for (k, &j) in self.columns.iter().enumerate().take_while(|(_, j)| **j < row.len())
                {
                    if let Some(slot) = slots.of(k * per_column + rank % per_column) {
                        visit(Entry {
                            series: rank / per_column,
                            slot,
                            line: row.line(),
                            cell: row.cell(j),
                        });
                    }
                }
            });
        };
        let columns = values::gather(body, &names.main, entries, reader, &mut notes)?;
        let roles = columns.iter().map(Role::of_values).collect();
        finish::table(names, columns, roles, slots, reader, notes)
    }

    fn slots(&self, reader: &Reader, notes: &mut Notes) -> Result<Slots> {
        let Some(header) =
            self.header.as_ref().filter(|_| !self.dates.is_empty() && !reader.no_dates)
        else {
            return Ok(Slots::undated(self.columns.len()));
        };
        let line = header.line();
        let is_flagged = |(j, date): &(&usize, &String)| {
            header.cell(**j).contains(date.as_str())
                && header.cell(**j).ends_with(char::is_alphabetic)
                && !header.cell(**j).ends_with(date.as_str())
        };
        if let Some((&j, date)) = self.columns.iter().zip(&self.dates).find(is_flagged) {
            notes.assume(format!(
                "{:?} in the header is {date}, and its values are like the others",
                header.cell(j)
            ));
        }
        let mut found = Candidates::new(readings::spelled(reader.date_order));
        self.dates.iter().for_each(|cell| found.push(line, cell));
        let mut stamps =
            found.choose(None, |k| Place { line, cell: self.dates[k].clone() }, notes)?;
        if !self.seasons.is_empty() {
            let of_year = |year: Stamp| {
                self.seasons
                    .iter()
                    .filter_map(move |season| season.stamp.in_year(year.date().year()))
            };
            stamps = stamps.into_iter().flat_map(of_year).collect();
        }
        let mut periods = Periods::new(stamps, reader.spacing, |_| Some(line), notes)?;
        periods.drop_repeated_hours(|_| 0, notes);
        Slots::dated(&periods.moments, false, None, |_| Some(line), notes)
    }

    /// Names the rows by the fewest and leftmost columns of text that tell them apart.
    fn names(
        &self,
        body: Rows<'_>,
        ranks: &[Option<u32>],
        reader: &Reader,
        notes: &mut Notes,
    ) -> Result<Names> {
        let width = self.header.as_ref().map_or(0, Row::extent).max(self.columns[0]);
        let header = header::names(self.header.as_ref(), &[], width, 0);
        let labels: Vec<usize> =
            (0..width).filter(|j| self.columns.binary_search(j).is_err()).collect();
        let sample: Vec<Row> = body.sample().into_iter().filter(|row| self.is_data(row)).collect();
        let keys = if reader.identifier_columns.is_empty() {
            let repeats =
                |columns: &[usize]| identifiers::repeats(body, columns, |i, _| ranks[i].map(drop));

            let is_text = |&j: &usize| sample.iter().any(|row| row.kind(j) == Kind::Text);
            let (before, after) = labels.split_at(self.columns[0]);
            let texts = |columns: &[usize]| columns.iter().copied().filter(is_text).collect();
            let choices: [Vec<usize>; 3] = [texts(before), before.to_vec(), texts(after)];
            let candidates =
                choices.into_iter().find(|columns| !columns.is_empty()).unwrap_or_default();
            identifiers::fewest(candidates, |_| false, repeats)
        } else {
            header.find_all(&reader.identifier_columns)?
        };
        let skipped = labels.iter().filter(|j| !keys.contains(j) && !header.is_unnamed(**j));
        let is_numeric = |j: usize| sample.iter().any(|row| row.kind(j) == Kind::Number);
        notes.skip_columns(skipped.map(|&j| (header.main[j].as_str(), is_numeric(j))));
        // Other runs of values are no names, and would take much memory as such.
        let labels: Vec<usize> =
            labels.iter().copied().filter(|&j| j < self.columns[0] || !is_numeric(j)).collect();
        let mut names = Vec::new();
        body.each(|i, row| names.extend(ranks[i].map(|_| identifiers::name(row, &keys, &labels))));
        Ok(Names::new(names, "series"))
    }
}
