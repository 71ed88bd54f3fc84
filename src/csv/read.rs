//! From a file to a table.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use super::across::Across;
use super::frame::Frame;
use super::note::{Notes, fault};
use super::reader::{Layout, Reader};
use super::sheet::{Rows, Separator};
use super::table::Table;
use super::{decode, down, separator};
use crate::numeric::check;
use crate::{Error, Result};

const MAX_BYTES: usize = 1 << 28;

/// Reads a file, working out its form. It is [`Reader::read`] with no option set.
///
/// # Errors
/// As [`Reader::read`].
///
/// ```
/// let path = std::env::temp_dir().join("lagwise-prices.csv");
/// std::fs::write(&path, "quarter,cpi\n2024Q1,101.2\n2024Q2,101.9\n")?;
/// assert_eq!(lagwise::csv::read(&path)?.column("cpi")?, [101.2, 101.9]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read(path: impl AsRef<Path>) -> Result<Table> {
    Reader::new().read(path)
}

impl Reader {
    /// Reads a file of up to 256 MiB.
    ///
    /// # Errors
    /// If the file cannot be read or is too large, and as [`Reader::parse`].
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Table> {
        let path = path.as_ref();
        let failed = |error: std::io::Error| Error::io(path, &error);
        let file = std::fs::File::open(path).map_err(failed)?;
        check_size(file.metadata().map_err(failed)?.len().try_into().unwrap_or(usize::MAX))?;
        let mut bytes = Vec::new();
        // A pipe has no size to check beforehand.
        file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
        self.table(bytes.into())
    }

    /// Reads the contents of a file.
    ///
    /// # Errors
    /// If they are not text or hold no rows of numbers; if a row has more cells than the header; if
    /// a date is unreadable, ambiguous or repeated; if the layout is ambiguous; if an option does
    /// not suit the file.
    pub fn parse(&self, contents: impl AsRef<[u8]>) -> Result<Table> {
        self.table(contents.as_ref().into())
    }

    fn table(&self, bytes: Cow<'_, [u8]>) -> Result<Table> {
        check_size(bytes.len())?;
        self.check_options()?;
        let mut notes = Notes::default();
        let mut text = decode::decode(&bytes, self.encoding, &mut notes)?;
        let separator = match self.separator {
            None => separator::detect(&text, &mut notes)?,
            given => given,
        };
        if separator == Some(Separator::Space) {
            text = separator::blanks_to_tabs(&text).into();
        }
        match text {
            Cow::Borrowed(text) => self.series(Rows::new(text, separator), notes),
            Cow::Owned(text) => {
                drop(bytes);
                self.series(Rows::new(&text, separator), notes)
            }
        }
    }

    fn series(&self, rows: Rows<'_>, mut notes: Notes) -> Result<Table> {
        if let Some(across) = Across::find(rows, self, &mut notes)? {
            return across.read(self, notes);
        }
        down::read(&Frame::find(rows, self.block, &mut notes)?, self, notes)
    }

    fn check_options(&self) -> Result<()> {
        let (dated, identified) =
            (!self.date_columns.is_empty(), !self.identifier_columns.is_empty());
        let layout = |layout| self.layout == Some(layout);
        let clash = if self.no_dates && (dated || self.spacing.is_some() || layout(Layout::Grid)) {
            "a table with no dates has no date columns, spacing or grid"
        } else if layout(Layout::Columns) && identified {
            "a table with a series in each column has no identifier columns"
        } else if layout(Layout::Rows) && (dated || self.value_column.is_some()) {
            "a table with a series in each row has no date columns or value column"
        } else if layout(Layout::Grid) && self.value_column.is_some() {
            "a grid has no value column"
        } else {
            return Ok(());
        };
        Err(fault(None, None, format!("{clash}; leave out one of these options")))
    }
}

fn check_size(bytes: usize) -> Result<()> {
    check::at_most("the size of the file in bytes", bytes, MAX_BYTES)
}
