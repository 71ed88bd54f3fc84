//! From text to rows of cells. No row is kept: each pass reads the text again, to save memory.

use super::{date, number};

/// About how much text serves to tell what the columns hold.
const SAMPLE_BYTES: usize = 1 << 18;
const SAMPLE_ROWS: std::ops::Range<usize> = 5..1000;

/// The character between the cells of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Separator {
    /// A tab.
    Tab,
    /// `;`
    Semicolon,
    /// `|`
    Bar,
    /// `,`
    Comma,
    /// One or more spaces or tabs. A cell with a space in it needs quotes.
    Space,
}

impl Separator {
    fn byte(self) -> u8 {
        match self {
            // Runs of blanks have become tabs by now.
            Self::Tab | Self::Space => b'\t',
            Self::Semicolon => b';',
            Self::Bar => b'|',
            Self::Comma => b',',
        }
    }
}

/// What a cell looks like, before the file's conventions are known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Empty,
    Missing,
    Number,
    /// A date that cannot be taken for a number.
    Date,
    Text,
}

impl Kind {
    pub(super) fn of(cell: &str) -> Self {
        match cell {
            "" => Self::Empty,
            _ if date::iso(cell).is_some() => Self::Date,
            _ if number::is_number(cell) => Self::Number,
            _ if number::is_missing(cell) => Self::Missing,
            _ if date::is_date(cell) => Self::Date,
            _ => Self::Text,
        }
    }

    pub(super) fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Date)
    }
}

/// A place in the text, between two rows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Mark {
    byte: usize,
    /// The line of the file that starts here, from 1.
    pub(super) line: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Row {
    pub(super) start: Mark,
    pub(super) end: Mark,
    cells: csv::StringRecord,
    /// Whether the row is `""`, which is how a file with one column writes a missing value.
    quoted_empty: bool,
}

impl Row {
    pub(super) fn line(&self) -> usize {
        self.start.line
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        trim(self.cells.get(column).unwrap_or_default())
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trim)
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        if self.quoted_empty && column == 0 { Kind::Missing } else { Kind::of(self.cell(column)) }
    }

    pub(super) fn kinds(&self) -> impl Iterator<Item = Kind> {
        (0..self.len()).map(|column| self.kind(column))
    }

    /// The number of cells, empty ones included.
    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn extent(&self) -> usize {
        let last = (0..self.len()).rfind(|&column| !self.cell(column).is_empty());
        last.map_or(self.quoted_empty.into(), |last| last + 1)
    }

    pub(super) fn text(&self) -> String {
        self.cells().filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ")
    }
}

/// Most cells need no trimming, which their first and last bytes show at once.
#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim(),
    }
}

/// The rows that are not empty, in a stretch of the text.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rows<'a> {
    /// The file up to the end of the stretch.
    text: &'a str,
    pub(super) start: Mark,
    /// A file with one column has none.
    pub(super) separator: Option<Separator>,
    /// The text of a header that is passed over wherever it recurs.
    repeated: Option<&'a str>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, separator: Option<Separator>) -> Self {
        Self { text, start: Mark { byte: 0, line: 1 }, separator, repeated: None }
    }

    pub(super) fn after(self, start: Mark) -> Self {
        Self { start, ..self }
    }

    pub(super) fn before(self, end: Mark) -> Self {
        Self { text: &self.text[..end.byte], ..self }
    }

    pub(super) fn without(self, header: &Row) -> Self {
        Self { repeated: Some(self.source(header)), ..self }
    }

    pub(super) fn text(&self) -> &'a str {
        &self.text[self.start.byte..]
    }

    /// A row as the file has it.
    pub(super) fn source(&self, row: &Row) -> &'a str {
        self.text[row.start.byte..row.end.byte].trim_end()
    }

    pub(super) fn scan(self) -> Scan<'a> {
        let reader = csv::ReaderBuilder::new()
            .delimiter(self.separator.map_or(0, Separator::byte))
            .has_headers(false)
            .flexible(true)
            .from_reader(&self.text.as_bytes()[self.start.byte..]);
        let cells = csv::StringRecord::new();
        let row = Row { start: self.start, end: self.start, cells, quoted_empty: false };
        Scan { rows: self, reader, row }
    }

    /// Visits each row, with its index.
    pub(super) fn each(self, mut visit: impl FnMut(usize, &Row)) {
        let (mut scan, mut index) = (self.scan(), 0);
        while let Some(row) = scan.advance() {
            visit(index, row);
            index += 1;
        }
    }

    /// Copies of the rows, which is slower than visiting them.
    pub(super) fn iter(self) -> impl Iterator<Item = Row> + use<'a> {
        let mut scan = self.scan();
        std::iter::from_fn(move || scan.advance().cloned())
    }

    /// The first rows.
    pub(super) fn sample(self) -> Vec<Row> {
        let near = |(index, row): &(usize, Row)| {
            *index < SAMPLE_ROWS.start || row.start.byte < self.start.byte + SAMPLE_BYTES
        };
        self.iter().take(SAMPLE_ROWS.end).enumerate().take_while(near).map(|(_, row)| row).collect()
    }

    /// The line of a row, for an error.
    pub(super) fn line(self, index: usize) -> Option<usize> {
        self.iter().nth(index).map(|row| row.line())
    }
}

/// One pass over rows, which lends each in turn.
pub(super) struct Scan<'a> {
    rows: Rows<'a>,
    reader: csv::Reader<&'a [u8]>,
    row: Row,
}

impl Scan<'_> {
    pub(super) fn advance(&mut self) -> Option<&Row> {
        let Self { rows, reader, row } = self;
        // Reading cannot fail: the text is in memory and valid, and rows may have any length.
        while reader.read_record(&mut row.cells).ok()? {
            let position = reader.position();
            let end = Mark {
                byte: rows.start.byte + position.byte() as usize,
                line: rows.start.line + position.line() as usize - 1,
            };
            let source = &rows.text.as_bytes()[row.end.byte..end.byte];
            let blank = source.iter().take_while(|&&byte| byte == b'\n').count();
            row.start = Mark { byte: row.end.byte + blank, line: row.end.line + blank };
            row.end = end;
            row.quoted_empty =
                source[blank..].starts_with(b"\"\"") && row.len() == 1 && row.cell(0).is_empty();
            if row.extent() > 0 && rows.repeated.is_none_or(|header| header != rows.source(row)) {
                return Some(row);
            }
        }
        None
    }
}
