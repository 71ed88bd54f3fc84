//! The options of reading.

use super::decode::Encoding;
use super::number::DecimalMark;
use super::readings::DateOrder;
use super::sheet::Separator;
use crate::Spacing;
use crate::stored::Version;

/// How a file arranges its series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Layout {
    /// A column for each series, and a row for each period.
    Columns,
    /// A row for each series, with any dates across the header.
    Rows,
    /// A row for each series and period: an identifier, a date and a value.
    Long,
    /// One series, with years down and months or quarters across, or the other way round; or with
    /// days down and hours across.
    Grid,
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
    pub(super) encoding: Option<Encoding>,
    pub(super) separator: Option<Separator>,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) date_order: Option<DateOrder>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) layout: Option<Layout>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) detect_grid: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) date_columns: Vec<String>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) no_dates: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) identifier_columns: Vec<String>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) value_column: Option<String>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) block: Option<usize>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) spacing: Option<Spacing>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) missing_codes: Option<Vec<f64>>,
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

    /// Sets how the file arranges its series.
    pub fn layout(mut self, layout: Layout) -> Self {
        self.layout = Some(layout);
        self
    }

    /// Sets whether a table of years by months or quarters is read as one series, if the layout is
    /// not set. By default it is not, since it is also a table of twelve or four annual series.
    ///
    /// So is a table of days by hours, in which hour 24 is the next day's 00:00, and a header such
    /// as `pop2020, pop2021, pop2022` dates a series in each row. A table that only may be of such
    /// a kind is then an error instead of a note: years by columns `1` to `4`, or units stacked
    /// over periods that are not dates.
    ///
    /// ```
    /// let file = "Year,Q1,Q2,Q3,Q4,Total\n2023,1,2,3,4,10\n2024,5,6,7,8,26\n";
    /// let table = lagwise::csv::Reader::new().detect_grid(true).parse(file)?;
    /// assert_eq!(table.column("value")?, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]);
    /// # Ok::<(), lagwise::Error>(())
    /// ```
    pub fn detect_grid(mut self, detect: bool) -> Self {
        self.detect_grid = detect;
        self
    }

    /// Sets the column of dates, or the columns of their parts from the longest to the shortest:
    /// year, quarter or month, day, hour, minute, second. One with no name is `column 1`, `column 2` ….
    pub fn date_columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.date_columns = names.into_iter().map(Into::into).collect();
        self
    }

    /// Ignores any dates, and keeps every period in the order of the file.
    pub fn no_dates(mut self) -> Self {
        self.no_dates = true;
        self
    }

    /// Sets the columns that name the series of a long table, or of one with a series in each row.
    /// The name of a series is their cells, joined by commas.
    pub fn identifier_columns(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.identifier_columns = names.into_iter().map(Into::into).collect();
        self
    }

    /// Sets the one column that holds the values, as in a long table.
    pub fn value_column(mut self, name: impl Into<String>) -> Self {
        self.value_column = Some(name.into());
        self
    }

    /// Sets which of several tables, one under another, is read. The first is 1.
    pub fn block(mut self, number: usize) -> Self {
        self.block = Some(number);
        self
    }

    /// Sets which periods are read where a file mixes years, quarters and months; by default the
    /// shortest are. [`Spacing::Daily`] keeps weekends that are always empty, as missing values.
    /// Reading fails if the dates turn out to have another spacing.
    pub fn spacing(mut self, spacing: Spacing) -> Self {
        self.spacing = Some(spacing);
        self
    }

    /// Sets the numbers that stand for a missing value, which may be none. By default `-99.99`,
    /// `-999`, `-9999` and the like do, in a series whose other values are far above them.
    pub fn missing_codes(mut self, codes: impl IntoIterator<Item = f64>) -> Self {
        self.missing_codes = Some(codes.into_iter().collect());
        self
    }
}
