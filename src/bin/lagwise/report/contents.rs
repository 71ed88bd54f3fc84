//! Findings, sections and what they hold.

use lagwise::Warning;
use lagwise::plot::Figure;

use super::table::{Cell, Table};
use crate::Result;

pub struct Report {
    pub(super) title: String,
    /// What the findings say, for programs.
    pub(super) facts: Vec<(&'static str, Cell)>,
    pub(super) findings: Vec<String>,
    pub(super) sections: Vec<Section>,
    /// What was left out, and why.
    pub(super) skipped: Vec<String>,
}

pub struct Section {
    pub(super) title: &'static str,
    pub(super) blocks: Vec<Block>,
    findings: Vec<String>,
}

pub(super) enum Block {
    Paragraph(String),
    Table(Table),
    /// A table that only the JSON has.
    Attachment(Table),
    /// A picture, which only the page has.
    Picture(Box<Figure>),
}

impl Report {
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            facts: vec![],
            findings: vec![],
            sections: vec![],
            skipped: vec![],
        }
    }

    pub fn fact(&mut self, name: &'static str, value: impl Into<Cell>) {
        self.facts.push((name, value.into()));
    }

    /// Runs `write` on a new section. If it gives up, the report says why.
    pub fn section<T>(
        &mut self,
        title: &'static str,
        write: impl FnOnce(&mut Section) -> Result<T>,
    ) -> Option<T> {
        let mut section = Section { title, blocks: Vec::new(), findings: Vec::new() };
        let outcome = write(&mut section);
        self.findings.append(&mut section.findings);
        let part = if section.blocks.is_empty() { "" } else { ", the rest" };
        if !section.blocks.is_empty() {
            self.sections.push(section);
        }
        outcome.map_err(|reason| self.skipped.push(format!("{title}{part}: {reason}."))).ok()
    }
}

impl Section {
    /// Adds a sentence to the findings with which the report opens.
    pub fn find(&mut self, finding: impl Into<String>) {
        self.findings.push(finding.into());
    }

    pub fn say(&mut self, sentences: impl Into<String>) {
        self.blocks.push(Block::Paragraph(sentences.into()));
    }

    pub fn warn(&mut self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.say(format!("Warning: {warning}.")));
    }

    /// Adds a table, unless it has no rows.
    pub fn table(&mut self, table: Table) {
        if !table.rows.is_empty() {
            self.blocks.push(Block::Table(table));
        }
    }

    /// Adds a table that is too long to read.
    pub fn attach(&mut self, table: Table) {
        self.blocks.push(Block::Attachment(table));
    }

    pub fn draw(&mut self, figure: Figure) {
        self.blocks.push(Block::Picture(Box::new(figure)));
    }
}
