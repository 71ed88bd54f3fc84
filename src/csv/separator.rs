//! Which character separates the cells.

use super::note::{Notes, fault};
use super::number;
use super::sheet::{Kind, Row, Rows, Separator};
use crate::Result;

/// Rarest first: a comma is also a decimal mark, so it separates only if nothing else does.
const MARKS: [Separator; 4] =
    [Separator::Tab, Separator::Semicolon, Separator::Bar, Separator::Comma];

/// `None` for a file with one column.
pub(super) fn detect(text: &str, notes: &mut Notes) -> Result<Option<Separator>> {
    let sample = |separator| Rows::new(text, separator).sample();
    let is_data = |row: &&Row| row.len() > 1 && row.kinds().any(Kind::is_value);
    let counts = MARKS.map(|mark| sample(Some(mark)).iter().filter(is_data).count());
    let lines = sample(None);
    // pandas heads a series without a name with ",0".
    let is_whole =
        |line: &&Row| line.kind(0).is_value() && (line.line(), line.cell(0)) != (1, ",0");
    let whole_lines = lines.iter().filter(is_whole).count();
    let most = counts.into_iter().max().unwrap_or(0).max(whole_lines);

    let head = lines.last().map_or("", |last| Rows::new(text, None).before(last.end).text());
    let spaced = Rows::new(&blanks_to_tabs(head), Some(Separator::Space)).sample();
    let mostly_values = |row: &&Row| {
        row.len() > 1 && 2 * row.kinds().filter(|kind| kind.is_value()).count() >= row.len()
    };
    let spaced: Vec<&Row> = spaced.iter().filter(mostly_values).collect();
    // Lines such as "1 100.5" and "2 101.5" are each a number too, but not by chance in sequence.
    let first: Vec<Option<u32>> = spaced.iter().map(|row| number::whole(row.cell(0))).collect();
    let numbered = first.len() > 3
        && first
            .windows(2)
            .all(|pair| pair[1].and_then(|n| n.checked_sub(1)).is_some_and(|n| Some(n) == pair[0]))
        && counts.iter().all(|&count| 2 * count < first.len());
    if spaced.len() > 2 * most || numbered {
        notes.assume("spaces separate the cells; otherwise set the separator");
        return Ok(Some(Separator::Space));
    }

    let found = MARKS.into_iter().zip(counts).find(|&(_, count)| 2 * count > most);
    match found.map(|(separator, _)| separator) {
        // Lines such as "12,5" are one number or two. A header that names two columns tells which.
        Some(Separator::Comma) if 10 * whole_lines >= 9 * most && !text.contains("\",") => {
            let first = lines.iter().find(is_whole).map_or(0, Row::line);
            let is_header = |row: &&Row| {
                row.line() < first && row.cells().all(|cell| is_name(cell) || cell.is_empty())
            };
            let reason = "the comma may be a separator or a decimal mark; add a header row, or set the separator";
            match sample(Some(Separator::Comma)).iter().rfind(is_header) {
                Some(header) => Ok((header.len() > 1).then_some(Separator::Comma)),
                None => Err(fault(Some(1), None, reason)),
            }
        }
        found => Ok(found),
    }
}

/// `x` is a mark for a missing value, but above the data it is a name.
fn is_name(cell: &str) -> bool {
    Kind::of(cell) != Kind::Missing || cell.eq_ignore_ascii_case("x")
}

/// Puts one tab for each run of blanks between cells, and drops the `#` that opens a comment.
pub(super) fn blanks_to_tabs(text: &str) -> String {
    let mut tabbed = String::with_capacity(text.len());
    for line in text.lines() {
        let line = line.trim();
        let (mut quoted, mut after_blank) = (false, false);
        for c in line.strip_prefix('#').unwrap_or(line).trim_start().chars() {
            quoted ^= c == '"';
            let blank = !quoted && matches!(c, ' ' | '\t');
            if !(blank && after_blank) {
                tabbed.push(if blank { '\t' } else { c });
            }
            after_blank = blank;
        }
        tabbed.push('\n');
    }
    tabbed
}
