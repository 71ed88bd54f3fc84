//! The report as JSON, with every number in full.
//!
//! `tables` has each table by its name, as a list of objects. `sections` has the sentences, and the
//! names of the tables that go with them.

use serde_json::{Map, Value, json};

use super::contents::{Block, Report};
use super::table::{Cell, Table};
use crate::text::text;

pub fn render(report: &Report) -> serde_json::Result<String> {
    let (mut sections, mut tables) = (Vec::new(), Map::new());
    for section in &report.sections {
        let (mut sentences, mut names) = (Vec::new(), Vec::new());
        for block in &section.blocks {
            match block {
                Block::Paragraph(words) => sentences.push(words),
                Block::Table(table) | Block::Attachment(table) => {
                    names.push(table.key);
                    tables.insert(table.key.into(), records(table));
                }
                Block::Picture(_) => {}
            }
        }
        sections.push(json!({ "title": section.title, "text": sentences, "tables": names }));
    }
    let facts: Value = report.facts.iter().map(|(name, cell)| (*name, value(cell))).collect();
    let document = json!({
        "title": report.title,
        "findings": report.findings,
        "facts": facts,
        "sections": sections,
        "tables": tables,
        "skipped": report.skipped,
    });
    Ok(inert(&serde_json::to_string_pretty(&document)?) + "\n")
}

fn records(table: &Table) -> Value {
    let keys = table.keys();
    let record = |row: &Vec<Cell>| keys.iter().zip(row.iter().map(value)).collect::<Value>();
    table.rows.iter().map(record).collect()
}

fn value(cell: &Cell) -> Value {
    match cell {
        Cell::Empty => Value::Null,
        Cell::Text(words) => json!(words),
        Cell::Flag(flag) => json!(flag),
        Cell::Count(count) => json!(count),
        Cell::Number(number, _) => json!(number),
    }
}

/// Escapes the characters that JSON allows but a terminal would obey.
fn inert(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        if c < '\u{7f}' || text(c).starts_with(c) {
            safe.push(c);
        } else {
            safe += &format!("\\u{:04x}", u32::from(c));
        }
    }
    safe
}
