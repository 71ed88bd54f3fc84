//! Numbers and users' words as text.
//!
//! The command compiles this file too, so it imports nothing from the crate.

use std::fmt::Display;

use unicode_width::UnicodeWidthStr;

/// Pads cells to their column's width, with the first `left` columns aligned left.
pub(crate) fn align(rows: &[Vec<String>], left: usize) -> Vec<String> {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widest = |j: usize| rows.iter().filter_map(|row| row.get(j)).map(|cell| cell.width()).max();
    let widths: Vec<usize> = (0..columns).filter_map(widest).collect();
    let pad = |(j, cell): (usize, &String)| {
        let space = " ".repeat(widths[j] - cell.width());
        if j < left { format!("{cell}{space}") } else { format!("{space}{cell}") }
    };
    let line = |row: &Vec<String>| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ");
    rows.iter().map(|row| line(row).trim_end().to_owned()).collect()
}

/// Spells out control characters, so that a name cannot break a line, reorder it or drive a terminal.
pub(crate) fn text(value: impl Display) -> String {
    let mut clean = String::new();
    for c in value.to_string().chars() {
        if c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
        {
            clean.extend(c.escape_default());
        } else {
            clean.push(c);
        }
    }
    clean
}

/// At least four significant digits, in scientific notation only where the size calls for it.
pub(crate) fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if !(1e-4..1e9).contains(&size) => format!("{value:.3e}"),
        size if size < 0.1 => format!("{value:.*}", (3.0 - size.log10().floor()) as usize),
        size if size < 1e3 => format!("{value:.4}"),
        _ => format!("{value:.2}"),
    }
}

pub(crate) fn p_value(value: f64) -> String {
    if value < 1e-4 { "<0.0001".into() } else { format!("{value:.4}") }
}

/// A name as a cell of a CSV file. One that a spreadsheet would run as a formula gets an apostrophe.
pub(crate) fn csv_cell(name: &str) -> String {
    let mut cell = text(name);
    if cell.trim_start().starts_with(['=', '+', '-', '@']) {
        cell.insert(0, '\'');
    }
    // Where the separator is a semicolon, a spreadsheet would start a new cell at one.
    if cell.contains([',', ';', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}
