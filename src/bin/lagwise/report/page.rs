//! The report as one self-contained page.

use std::fmt::Display;

use super::contents::{Block, Report};
use super::table::Table;
use crate::text::text;

pub fn render(report: &Report) -> String {
    let title = escape(&report.title);
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n<h1>{title}</h1>\n{}<nav>\n",
        include_str!("page.css"),
        list("findings", &report.findings)
    );
    for (i, section) in report.sections.iter().enumerate() {
        page += &format!("<a href=\"#s{i}\">{}</a>\n", section.title);
    }
    page += "</nav>\n";
    for (i, section) in report.sections.iter().enumerate() {
        page += &format!("<h2 id=\"s{i}\">{}</h2>\n", section.title);
        page.extend(section.blocks.iter().map(block));
    }
    if !report.skipped.is_empty() {
        page += &format!("<h2>Skipped</h2>\n{}", list("skipped", &report.skipped));
    }
    page + "</html>\n"
}

fn block(block: &Block) -> String {
    match block {
        Block::Paragraph(sentences) => format!("<p>{}</p>\n", escape(sentences)),
        Block::Table(contents) => table(contents),
        Block::Attachment(_) => String::new(),
        Block::Picture(figure) => match figure.to_svg() {
            Ok(svg) => format!("<figure>{svg}</figure>\n"),
            Err(error) => format!("<p>A picture is left out: {}.</p>\n", escape(error)),
        },
    }
}

fn list(class: &str, items: &[String]) -> String {
    let items: String = items.iter().map(|item| format!("<li>{}</li>\n", escape(item))).collect();
    format!("<ul class=\"{class}\">\n{items}</ul>\n")
}

fn table(table: &Table) -> String {
    let words = table.word_columns();
    let head = row("th", &table.header, words);
    let body: String = table.rows.iter().map(|cells| row("td", cells, words)).collect();
    format!(
        "<div class=\"table\"><table>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody></table></div>\n"
    )
}

fn row(tag: &str, cells: &[impl Display], word_columns: usize) -> String {
    let cell = |(j, cell)| {
        let class = if j < word_columns { " class=\"words\"" } else { "" };
        format!("<{tag}{class}>{}</{tag}>", escape(cell))
    };
    format!("<tr>{}</tr>\n", cells.iter().enumerate().map(cell).collect::<String>())
}

fn escape(words: impl Display) -> String {
    text(words).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
