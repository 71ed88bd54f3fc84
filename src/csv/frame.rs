//! The rows of one table in a file, and the names of its columns.

use std::collections::VecDeque;

use super::blocks::{self, Block};
use super::header::{self, Names};
use super::note::{Note, Notes, fault};
use super::profile::Profile;
use super::sheet::{Row, Rows, Separator};
use crate::Result;
use crate::numeric::check;

/// The most rows above the data among which the header is sought.
const MAX_HEADER_ROWS: usize = 200;

#[derive(Debug)]
pub(super) struct Frame<'a> {
    pub(super) data: Rows<'a>,
    pub(super) len: usize,
    /// The first rows of the data.
    pub(super) sample: Vec<Row>,
    pub(super) names: Names,
    /// The columns that hold mostly numbers.
    pub(super) numeric: Vec<usize>,
    /// The column whose cells are plainly dates.
    pub(super) dates: Option<usize>,
    /// Whether each column has a name, or a cell that is not empty.
    pub(super) used: Vec<bool>,
}

impl<'a> Frame<'a> {
    /// The table numbered `block`, or else the first with more than a few rows.
    pub(super) fn find(rows: Rows<'a>, block: Option<usize>, notes: &mut Notes) -> Result<Self> {
        let (profile, blocks) = survey(rows)?;
        let count = blocks.len();
        let whole = Block { end: blocks[count - 1].end, ..blocks[0] };
        if count == 1 && block.is_none_or(|number| number == 1) {
            return Self::new(rows, whole, profile, notes);
        }
        if block.is_none()
            && let Some(header) = repeated_header(rows, &blocks, &profile)
        {
            notes.assume("the table goes on where its header recurs; otherwise set the block");
            let data = rows.without(&header).after(whole.start).before(whole.end);
            return Self::with_data(rows, whole, data, profile, notes);
        }

        let is_long = |block: &Block| block.end.line > block.start.line + 2;
        let number = block.unwrap_or_else(|| blocks.iter().position(is_long).unwrap_or(0) + 1);
        check::count("the number of the block", number, 1, count)?;
        let chosen = blocks[number - 1];
        if block.is_none() {
            let next = blocks[number % count].start.line;
            notes.assume(format!(
                "table {number} of the file's {count} is wanted, and not the one from row {next}; otherwise set the block"
            ));
        }
        // Its columns may differ from those of the other tables.
        let rows = rows.after(chosen.top).before(chosen.end);
        let (profile, parts) = survey(rows)?;
        Self::new(rows, Block { end: parts[parts.len() - 1].end, ..parts[0] }, profile, notes)
    }

    fn new(rows: Rows<'a>, block: Block, profile: Profile, notes: &mut Notes) -> Result<Self> {
        Self::with_data(rows, block, rows.after(block.start).before(block.end), profile, notes)
    }

    fn with_data(
        rows: Rows<'a>,
        block: Block,
        data: Rows<'a>,
        profile: Profile,
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut above = VecDeque::new();
        for row in rows.before(block.start).iter() {
            if above.len() == MAX_HEADER_ROWS {
                skip(above.pop_front(), notes);
            }
            above.push_back(row);
        }
        let sample = data.sample();
        // Rows about the place or the request may be wider than the table under them.
        let widest = sample.iter().map(Row::len).max().unwrap_or(0);
        let mut narrow = profile.clone();
        narrow.numeric.retain(|&j| j < widest);
        let (near, mut header) = header::find(above.make_contiguous(), &narrow);

        // R writes no name above its row names. With commas, a decimal comma would look the same.
        let spaced = rows.separator == Some(Separator::Space);
        let cells = sample.first().map_or(0, Row::len);
        let shift = usize::from(
            (spaced || rows.separator == Some(Separator::Tab))
                && header
                    .is_some_and(|header| sample.iter().all(|row| row.len() == header.len() + 1))
                && sample.iter().all(|row| row.extent() == cells),
        );
        if spaced {
            // With spaces, a line of another length is a title, or its names have spaces in them.
            header = header.filter(|header| header.len() + shift == cells);
        }
        let near: Vec<Row> =
            near.iter().filter(|row| !spaced || row.len() == cells).cloned().collect();
        let header = header.cloned();
        let is_header = |row: &Row| header.as_ref().is_some_and(|header| header.start == row.start);
        skip(above.into_iter().filter(|row| !is_header(row)), notes);
        skip(rows.after(block.end).iter(), notes);

        let mut used = vec![false; shift];
        if let Some(header) = &header {
            used.extend(header.cells().take(header.extent()).map(|name| !name.is_empty()));
        }
        let limit = header.as_ref().map(|header| header.len() + shift);
        let len = measure(data, limit, spaced.then_some(cells), &mut used, notes)?;
        let names = header::names(header.as_ref(), &near, used.len(), shift);
        let numeric = profile.numeric.into_iter().filter(|&j| j < used.len()).collect();
        Ok(Self { data, len, sample, names, numeric, dates: profile.dates, used })
    }

    pub(super) fn width(&self) -> usize {
        self.used.len()
    }

    pub(super) fn name(&self, column: usize) -> &str {
        &self.names.main[column]
    }

    /// The first cells of a column.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| row.cell(column))
    }
}

/// There is at least one block.
fn survey(rows: Rows<'_>) -> Result<(Profile, Vec<Block>)> {
    let profile = Profile::of(rows)?;
    let blocks = if profile.numeric.is_empty() { Vec::new() } else { blocks::find(rows, &profile) };
    if blocks.is_empty() {
        return Err(fault(None, None, "the file has no rows of numbers"));
    }
    Ok((profile, blocks))
}

/// The header of a dated table, if nothing else stands between its blocks, as between pages.
fn repeated_header(rows: Rows<'_>, blocks: &[Block], profile: &Profile) -> Option<Row> {
    let above = |block: &Block| rows.after(block.top).before(block.start).iter();
    let header = above(&blocks[0]).last()?;
    let repeats = |block| above(block).all(|row| rows.source(&row) == rows.source(&header));
    ((profile.dates.is_some() || profile.ordered) && blocks[1..].iter().all(repeats))
        .then_some(header)
}

pub(super) fn skip(rows: impl IntoIterator<Item = Row>, notes: &mut Notes) {
    for row in rows {
        notes.push(Note::SkippedRow { row: row.line(), text: row.text() });
    }
}

/// Counts the rows and marks the columns in use. No row may have more cells than `limit`, and all
/// but the last must have `exactly` as many.
fn measure(
    data: Rows<'_>,
    limit: Option<usize>,
    exactly: Option<usize>,
    used: &mut Vec<bool>,
    notes: &mut Notes,
) -> Result<usize> {
    let (mut scan, mut len, mut next_line, mut uneven) = (data.scan(), 0, data.start.line, None);
    while let Some(row) = scan.advance() {
        let cells = row.extent();
        check_width(row, limit)?;
        // A last row may be short, as that of a year in progress is, but not a lone number.
        if exactly.is_some_and(|exactly| exactly > 1) && cells == 1 {
            uneven.get_or_insert(row.line());
        }
        if uneven.is_some() {
            let reason = "the row has another number of cells than the first, and spaces do not show which are empty; write NA in them, or set the separator";
            return Err(fault(uneven, None, reason));
        }
        uneven = exactly.filter(|&exactly| cells != exactly).map(|_| row.line());
        if row.line() > next_line {
            notes.push(Note::SkippedRow { row: next_line, text: String::new() });
        }
        used.resize(used.len().max(cells), false);
        used.iter_mut().zip(row.cells()).for_each(|(used, cell)| *used |= !cell.is_empty());
        (len, next_line) = (len + 1, row.end.line);
    }
    Ok(len)
}

/// Refuses a row with more cells than its header's `limit`.
pub(super) fn check_width(row: &Row, limit: Option<usize>) -> Result<()> {
    let cells = row.extent();
    let Some(limit) = limit.filter(|&limit| cells > limit) else { return Ok(()) };
    let reason = format!(
        "the row has {cells} cells but the header has {limit}; a number with the separator in it needs quotes"
    );
    Err(fault(Some(row.line()), None, reason))
}
