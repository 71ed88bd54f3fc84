use std::io::Read;
use std::path::Path;

use super::grid::{self, Kind};
use super::layout::Layout;
use super::number::{self, Evidence};
use super::{
    DateOrder, DecimalMark, Encoding, Note, Separator, Table, date_column, decode, fault, order,
};
use crate::numeric::check;
use crate::stored::Version;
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

/// A table reader. Whatever is not set is worked out from the file.
///
/// ```
/// use lagwise::csv::{DecimalMark, Reader};
///
/// let file = "year;output\n2022;1.234\n2023;1.310\n";
/// assert!(Reader::new().parse(file)?.column("output").is_err()); // 1.234, or 1234?
/// let table = Reader::new().decimal_mark(DecimalMark::Comma).parse(file)?;
/// assert_eq!(table.column("output")?, [1234.0, 1310.0]);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[must_use]
pub struct Reader {
    version: Version,
    encoding: Option<Encoding>,
    separator: Option<Separator>,
    decimal_mark: Option<DecimalMark>,
    date_order: Option<DateOrder>,
}

impl Reader {
    /// A reader that works everything out.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the encoding of files without a byte-order mark.
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Sets the character between cells.
    pub fn separator(mut self, separator: Separator) -> Self {
        self.separator = Some(separator);
        self
    }

    /// Sets the decimal mark.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// Sets whether the day or the month comes first in `01/02/2024`.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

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
        self.parse(bytes)
    }

    /// Reads the contents of a file.
    ///
    /// # Errors
    /// If they are not text or hold no rows of numbers; if a row has more cells than the header; if
    /// a date is unreadable, ambiguous or repeated.
    pub fn parse(&self, contents: impl AsRef<[u8]>) -> Result<Table> {
        self.table(contents.as_ref())
    }

    fn table(&self, bytes: &[u8]) -> Result<Table> {
        check_size(bytes.len())?;
        let mut notes = Vec::new();
        let (rows, separator) =
            grid::split(&decode::decode(bytes, self.encoding, &mut notes)?, self.separator)?;
        let Layout { data, names, mut numeric, dates } = Layout::find(&rows, &mut notes)?;
        let rows = &rows[data];

        let dates = date_column::find(rows, &names, dates, self.date_order, &mut notes)?;
        let date_columns = dates.as_ref().map_or(&[][..], |dates| &dates.columns);
        numeric.retain(|j| !date_columns.contains(j));
        if numeric.is_empty() {
            return Err(fault(None, None, "the file has dates but no column of numbers"));
        }
        let is_used = |j: &usize| numeric.binary_search(j).is_ok() || date_columns.contains(j);
        let is_padding = |j: usize| {
            names[j].starts_with("column ") && rows.iter().all(|row| row.kind(j) == Kind::Empty)
        };
        let unused = (0..names.len()).filter(|j| !is_used(j) && !is_padding(*j));
        notes.extend(unused.map(|j| Note::SkippedColumn { name: names[j].clone() }));

        let (timeline, sources) = match &dates {
            Some(dates) => order::arrange(rows, &dates.stamps, &names[date_columns[0]], &mut notes)
                .map(|(timeline, sources)| (Some(timeline), sources))?,
            None => (None, (0..rows.len()).map(Some).collect()),
        };
        let evidence: Vec<Evidence> = numeric.iter().map(|&j| Evidence::gather(rows, j)).collect();
        let shown: Vec<DecimalMark> = evidence.iter().filter_map(Evidence::mark).collect();
        let shared =
            shown.first().copied().filter(|&first| shown.iter().all(|&mark| mark == first));
        let column = |(&j, evidence): (&usize, &Evidence)| {
            let mark = match self.decimal_mark.or(evidence.mark()).or(shared) {
                Some(mark) => mark,
                None => evidence.assume(j, &names[j], separator, &mut notes)?,
            };
            let values = number::values(rows, j, &names[j], mark)?;
            Ok(sources.iter().map(|source| source.map_or(f64::NAN, |i| values[i])).collect())
        };
        let columns = numeric.iter().zip(&evidence).map(column).collect();
        let names = numeric.iter().map(|&j| names[j].clone()).collect();
        Ok(Table { names, columns, nobs: sources.len(), timeline, notes })
    }
}

fn check_size(bytes: usize) -> Result<()> {
    check::at_most("the size of the file in bytes", bytes, MAX_BYTES)
}
