//! The forms of the report agree, and names from the file stay text in all of them.

use std::process::Stdio;

use crate::run::{Folder, Run, noise, number, omits, says, undated, walk};

#[test]
fn text_page_json_and_file_tell_the_same() {
    let file = undated(&[("y", &walk(60, 1))]);
    let (plain, report) = (Run::on(&file, &[]), Run::on(&file, &["--json"]).json());
    let page = plain.file("report.html");
    for finding in report["findings"].as_array().unwrap() {
        says(&plain.text(), finding.as_str().unwrap());
        says(&page, finding.as_str().unwrap());
    }
    assert_eq!(page.matches("<table>").count(), report["tables"].as_object().unwrap().len());
    omits(&page, "<pre>");
    omits(&page, "A picture is left out");
    let written: f64 = plain.rows("forecasts.csv")[1][6].parse().unwrap();
    assert_eq!(written, number(&report["tables"]["forecasts"][0]["upper_95"]));
}

#[test]
fn names_stay_text() {
    let names = ["=1+2 <b>&", "red\u{1b}[31m\u{9b}\u{202e}"];
    let file = undated(&[(names[0], &walk(60, 1)), (names[1], &noise(60, 2))]);
    let both = ["--column", names[0], "--column", names[1]];
    let runs = [&both[..], &["--all"], &["--all", "--json"]].map(|options| Run::on(&file, options));
    let refusals = [
        Run::on(&file, &["--column", "z"]),
        Run::with(&[names[1]]),
        Run::with(&["--start", names[1]]),
    ];
    let pages = runs.iter().map(|run| run.file("report.html"));
    let printed = runs.iter().map(Run::text).chain(refusals.iter().map(|run| run.error().into()));
    for text in printed.chain(pages.inspect(|page| omits(page, "<b>"))) {
        assert!(!text.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{text:?}");
    }
    let [_, all, json] = runs;
    for name in ["forecasts.csv", "series.csv"] {
        says(&all.file(name), "\n'=1+2 <b>&,");
    }
    assert_eq!(json.json()["tables"]["summary"][1]["series"], names[1]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let (folder, [stdout, stderr]) =
        (Folder::new(), [writer.try_clone().unwrap(), writer].map(Stdio::from));
    let status =
        folder.command().args(["--out", "out"]).stdout(stdout).stderr(stderr).status().unwrap();
    assert!(status.success());
}
