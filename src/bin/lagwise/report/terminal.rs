//! The report as plain text.

use unicode_width::UnicodeWidthStr;

use super::contents::{Block, Report};
use super::table::{Cell, Table};
use crate::text::{align, text};

const WIDTH: usize = 90;

pub fn render(report: &Report) -> String {
    let mut parts = vec![format!("# {}", text(&report.title)), list(&report.findings)];
    for section in &report.sections {
        parts.push(format!("## {}", section.title));
        parts.extend(section.blocks.iter().filter_map(|block| match block {
            Block::Paragraph(sentences) => Some(wrap(sentences, WIDTH).join("\n")),
            Block::Table(table) => Some(columns(table)),
            Block::Attachment(_) | Block::Picture(_) => None,
        }));
    }
    if !report.skipped.is_empty() {
        parts.extend(["## Skipped".into(), list(&report.skipped)]);
    }
    parts.join("\n\n") + "\n"
}

fn list(items: &[String]) -> String {
    let item = |words: &String| format!("- {}", wrap(words, WIDTH - 2).join("\n  "));
    items.iter().map(item).collect::<Vec<_>>().join("\n")
}

fn wrap(sentences: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text(sentences).split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < width => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

fn columns(table: &Table) -> String {
    let mut cells = vec![table.header.iter().map(ToString::to_string).collect()];
    cells.extend(table.rows.iter().map(|row| row.iter().map(Cell::to_string).collect()));
    let mut lines = align(&cells, table.word_columns());
    lines.insert(1, "-".repeat(lines.iter().map(|line| line.width()).fold(0, usize::max)));
    lines.join("\n")
}
