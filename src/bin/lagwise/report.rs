//! The report, as text and as one self-contained page.

use std::fmt::{self, Display};

use lagwise::plot::Figure;
use unicode_width::UnicodeWidthStr;

/// Why a section is left out: the data do not suit it, or its method refused them.
pub struct Skip(pub String);

impl From<lagwise::Error> for Skip {
    fn from(error: lagwise::Error) -> Self {
        Self(error.to_string())
    }
}

enum Block {
    Paragraph(String),
    Table(String),
    Picture(Box<Figure>),
}

pub struct Section {
    title: String,
    blocks: Vec<Block>,
}

impl Section {
    /// Adds sentences.
    pub fn say(&mut self, text: impl Display) {
        self.blocks.push(Block::Paragraph(printable(&text.to_string())));
    }

    /// Adds a result's own summary.
    pub fn show(&mut self, result: impl Display) {
        self.blocks.push(Block::Table(result.to_string()));
    }

    /// Adds a table whose first column is aligned left and the others right.
    pub fn table(&mut self, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let mut cells: Vec<Vec<String>> = vec![header.iter().map(|cell| printable(cell)).collect()];
        cells.extend(rows.into_iter().map(|row| row.iter().map(|cell| printable(cell)).collect()));
        let widths: Vec<usize> = (0..header.len())
            .map(|j| cells.iter().map(|row| row[j].width()).fold(0, usize::max))
            .collect();
        let pad = |(j, cell): (usize, &String)| {
            let space = " ".repeat(widths[j] - cell.width());
            if j == 0 { format!("{cell}{space}") } else { format!("  {space}{cell}") }
        };
        let mut lines: Vec<String> =
            cells.iter().map(|row| row.iter().enumerate().map(pad).collect()).collect();
        lines.insert(1, "-".repeat(lines[0].width()));
        self.show(lines.join("\n"));
    }

    /// Adds a picture, which only the page shows.
    pub fn draw(&mut self, figure: Figure) {
        self.blocks.push(Block::Picture(Box::new(figure)));
    }
}

pub struct Report {
    title: String,
    sections: Vec<Section>,
    skipped: Vec<String>,
}

impl Report {
    pub fn new(title: &str) -> Self {
        Self { title: printable(title), sections: Vec::new(), skipped: Vec::new() }
    }

    /// Runs `write` on a new section. If it gives up, the report says why.
    pub fn section<T>(
        &mut self,
        title: &str,
        write: impl FnOnce(&mut Section) -> Result<T, Skip>,
    ) -> Option<T> {
        let mut section = Section { title: title.into(), blocks: Vec::new() };
        let outcome = write(&mut section);
        let started = !section.blocks.is_empty();
        if started {
            self.sections.push(section);
        }
        let part = if started { ", the rest" } else { "" };
        outcome.map_err(|Skip(reason)| self.skipped.push(format!("{title}{part}: {reason}."))).ok()
    }

    /// Closes the report with what it left out.
    pub fn finish(&mut self) {
        let skipped = std::mem::take(&mut self.skipped);
        self.section("Skipped", |section| {
            skipped.iter().for_each(|reason| section.say(reason));
            Ok(())
        });
    }

    pub fn html(&self) -> String {
        let title = escape(&self.title);
        let mut page = format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{}</style>\n<h1>{title}</h1>\n<nav>\n",
            include_str!("report.css")
        );
        for (i, section) in self.sections.iter().enumerate() {
            page += &format!("<a href=\"#s{i}\">{}</a>\n", escape(&section.title));
        }
        page += "</nav>\n";
        for (i, section) in self.sections.iter().enumerate() {
            page += &format!("<h2 id=\"s{i}\">{}</h2>\n", escape(&section.title));
            for block in &section.blocks {
                page += &match block {
                    Block::Paragraph(text) => format!("<p>{}</p>\n", escape(text)),
                    Block::Table(text) => format!("<pre>{}</pre>\n", escape(text)),
                    Block::Picture(figure) => match figure.to_svg() {
                        Ok(svg) => format!("<figure>{svg}</figure>\n"),
                        Err(error) => format!(
                            "<p>A picture is left out: {}.</p>\n",
                            escape(&error.to_string())
                        ),
                    },
                };
            }
        }
        page + "</html>\n"
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# {}", self.title)?;
        for section in &self.sections {
            writeln!(f, "\n## {}", section.title)?;
            for block in &section.blocks {
                match block {
                    Block::Paragraph(text) => writeln!(f, "\n{}", wrap(text))?,
                    Block::Table(text) => writeln!(f, "\n{text}")?,
                    Block::Picture(_) => {}
                }
            }
        }
        Ok(())
    }
}

fn wrap(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < 90 => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

/// Spells out control characters, so that a column's name cannot drive the terminal.
fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() })
        .collect()
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Five significant digits, or more before the point.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if !(1e-4..1e12).contains(&size) => format!("{value:.4e}"),
        size => format!("{value:.*}", (4.0 - size.log10().floor()).max(0.0) as usize),
    }
}

pub fn p_value(value: f64) -> String {
    if value < 1e-4 { "<0.0001".into() } else { format!("{value:.4}") }
}
