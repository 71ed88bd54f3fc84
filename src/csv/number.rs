//! From cells to numbers.

use super::grid::{Kind, Row, Separator};
use super::{Note, fault, fold};
use crate::Result;

/// The character before a number's fraction. The other of the two may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

const MISSING: [&str; 19] = [
    "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none", "nd", ".", "..", "...", "…", ":",
    "-", "--", "x", "***", "<na>",
];

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.contains(&fold(cell).as_str())
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

pub(super) fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    if (mark == DecimalMark::Point || !cell.contains('.'))
        && let Ok(value) = cell.parse::<f64>()
    {
        return value.is_finite().then_some(value);
    }
    let is_unit = |c: char| " %$€£¥￥".contains(c);
    let folded = fold(cell);
    let text = folded.trim_matches(is_unit);
    let negative = (text.strip_prefix(['-', '▲', '△']))
        .or_else(|| text.strip_suffix('-'))
        .or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
    let text = negative.or_else(|| text.strip_prefix('+')).unwrap_or(text).trim_matches(is_unit);

    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole.split([thousands, ' ', '\'']).collect();
    let grouped = groups.len() == 1
        || (matches!(groups[0].len(), 1..=3)
            && !groups[0].starts_with('0')
            && mantissa == text
            && groups[1..].iter().all(|group| group.len() == 3));
    let whole = groups.concat();
    if !(grouped && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())) {
        return None;
    }
    let size: f64 = format!("{whole}.{fraction}e{exponent}").parse().ok()?;
    size.is_finite().then_some(if negative.is_some() { -size } else { size })
}

/// What the cells of one column show about their decimal mark.
#[derive(Debug, Default)]
pub(super) struct Evidence<'a> {
    only_point: usize,
    only_comma: usize,
    /// The first row whose cell has one value with a decimal point and another with a comma.
    ambiguous: Option<&'a Row>,
    /// Whether a number has neither mark.
    unmarked: bool,
}

impl<'a> Evidence<'a> {
    pub(super) fn gather(rows: &'a [Row], column: usize) -> Self {
        let mut evidence = Self::default();
        for row in rows.iter().filter(|row| row.kind(column) == Kind::Number) {
            match [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse(row.cell(column), mark))
            {
                [Some(_), None] => evidence.only_point += 1,
                [None, Some(_)] => evidence.only_comma += 1,
                [point, comma] if point == comma => evidence.unmarked = true,
                _ => drop(evidence.ambiguous.get_or_insert(row)),
            }
        }
        evidence
    }

    /// The mark that most of the telling cells have.
    pub(super) fn mark(&self) -> Option<DecimalMark> {
        let mark = if self.only_point >= self.only_comma {
            DecimalMark::Point
        } else {
            DecimalMark::Comma
        };
        (self.only_point + self.only_comma > 0).then_some(mark)
    }

    /// The mark of a column such as `1.234`, `5.678`, when no cell in the file tells.
    pub(super) fn assume(
        &self,
        column: usize,
        name: &str,
        separator: Option<Separator>,
        notes: &mut Vec<Note>,
    ) -> Result<DecimalMark> {
        let Some(row) = self.ambiguous else { return Ok(DecimalMark::Point) };
        let cell = row.cell(column);
        // Programs that write decimal commas separate cells by something else than a comma.
        let customary = match separator {
            Some(Separator::Comma) => true,
            Some(Separator::Semicolon) => false,
            _ => cell.contains('.') && !self.unmarked,
        };
        if !customary {
            let reason = format!(
                "the mark in {cell:?} may be decimal or separate thousands; set the decimal mark"
            );
            return Err(fault(Some(row.line), Some(name), reason));
        }
        if !(separator == Some(Separator::Comma) && cell.contains('.')) {
            notes.push(Note::Assumed {
                detail: format!("the decimal mark in {name:?} is a point, as in {cell:?}"),
            });
        }
        Ok(DecimalMark::Point)
    }
}

/// The values of a column, with NaN for the missing ones.
pub(super) fn values(
    rows: &[Row],
    column: usize,
    name: &str,
    mark: DecimalMark,
) -> Result<Vec<f64>> {
    let value = |row: &Row| {
        let cell = row.cell(column);
        let reason = match (row.kind(column), parse(cell, mark)) {
            (Kind::Empty | Kind::Missing, _) => return Ok(f64::NAN),
            (_, Some(value)) => return Ok(value),
            (Kind::Number, _) => {
                format!("{cell:?} does not have the decimal mark of the other numbers")
            }
            _ => format!(
                "{cell:?} is not a finite number; correct it, or write NA for a missing value"
            ),
        };
        Err(fault(Some(row.line), Some(name), reason))
    };
    rows.iter().map(value).collect()
}
