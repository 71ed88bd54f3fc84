//! From text to rows of cells.

use super::{date, fault, number};
use crate::Result;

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
}

impl Separator {
    /// Rarest first: a comma is also a decimal mark, so it separates only if nothing else does.
    const ALL: [Self; 4] = [Self::Tab, Self::Semicolon, Self::Bar, Self::Comma];

    fn byte(self) -> u8 {
        match self {
            Self::Tab => b'\t',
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
    fn of(cell: &str) -> Self {
        match cell {
            "" => Self::Empty,
            _ if number::is_number(cell) => Self::Number,
            _ if number::is_missing(cell) => Self::Missing,
            _ if date::is_date(cell) => Self::Date,
            _ => Self::Text,
        }
    }
}

#[derive(Debug)]
pub(super) struct Row {
    /// The line of the file, from 1.
    pub(super) line: usize,
    cells: csv::StringRecord,
    kinds: Vec<Kind>,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Empty)
    }

    /// The number of cells, empty ones included.
    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn extent(&self) -> usize {
        self.kinds.iter().rposition(|&kind| kind != Kind::Empty).map_or(0, |last| last + 1)
    }

    pub(super) fn text(&self) -> String {
        self.cells.iter().filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ")
    }
}

/// The rows that are not empty, and the separator, of which a file with one column has none.
pub(super) fn split(text: &str, given: Option<Separator>) -> Result<(Vec<Row>, Option<Separator>)> {
    let separator = match given {
        None => detect(text)?,
        given => given,
    };
    let (mut rows, mut line, mut counted, mut started) = (Vec::new(), 1, 0, false);
    for record in reader(text, separator).into_records() {
        let cells = record.map_err(|error| fault(Some(line), None, error.to_string()))?;
        // A record's position lies before the blank lines that precede it.
        let rest = &text[cells.position().map_or(counted, |position| position.byte() as usize)..];
        let start = text.len() - rest.trim_start_matches('\n').len();
        line += text[counted..start].matches('\n').count();
        counted = start;
        let mut kinds: Vec<Kind> = cells.iter().map(Kind::of).collect();
        // This is how a file with one column writes a missing value without leaving a blank line.
        if text[start..].starts_with("\"\"") && kinds == [Kind::Empty] {
            kinds[0] = Kind::Missing;
        }
        // But above the header it is an empty row.
        started |= kinds.contains(&Kind::Number);
        if !started && kinds == [Kind::Text] {
            while rows.pop_if(|row: &mut Row| row.text().is_empty()).is_some() {}
        }
        if kinds.iter().any(|&kind| kind != Kind::Empty) {
            rows.push(Row { line, cells, kinds });
        }
    }
    Ok((rows, separator))
}

fn reader(text: &str, separator: Option<Separator>) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(separator.map_or(0, Separator::byte))
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes())
}

fn detect(text: &str) -> Result<Option<Separator>> {
    let sample = |separator| reader(text, separator).into_records().flatten().take(1000);
    let is_value = |cell: &str| matches!(Kind::of(cell), Kind::Number | Kind::Date);
    let data_rows = |separator: Separator| {
        sample(Some(separator))
            .filter(|cells| cells.len() > 1 && cells.iter().any(is_value))
            .count()
    };
    let counts = Separator::ALL.map(data_rows);
    let whole_lines = sample(None).filter(|cells| is_value(&cells[0])).count();
    let most = counts.into_iter().max().unwrap_or(0).max(whole_lines);
    let found = Separator::ALL.into_iter().zip(counts).find(|&(_, count)| 2 * count > most);
    match found.map(|(separator, _)| separator) {
        // Lines such as "12,5" are one number or two. A header that names two columns tells which.
        Some(Separator::Comma) if 10 * whole_lines >= 9 * most && !text.contains("\",") => {
            let first = sample(None).position(|cells| is_value(&cells[0])).unwrap_or(0);
            let above = sample(Some(Separator::Comma)).take(first);
            match above
                .filter(|cells| cells.iter().all(|cell| Kind::of(cell) != Kind::Missing))
                .last()
            {
                Some(header) => Ok((header.len() > 1).then_some(Separator::Comma)),
                None => Err(fault(
                    Some(1),
                    None,
                    "the comma may be a separator or a decimal mark; add a header row",
                )),
            }
        }
        found => Ok(found),
    }
}
