//! What the options mean, and how their misuse is refused.

use crate::run::{Run, noise, number, quarterly, says, undated, walk};

const COLUMNS: &str = "period,forecast,std_error,lower_80,upper_80,lower_95,upper_95";

fn growth() -> Vec<f64> {
    walk(100, 1).iter().enumerate().map(|(t, y)| (0.04 * t as f64 + 0.03 * y).exp()).collect()
}

#[test]
fn the_bundled_data_need_no_argument() {
    let text = Run::with(&[]).text();
    says(&text, "# Analysis of log_gdp - log_gdp goes from");
    says(&text, "2009Q4");
}

#[test]
fn log_gives_logarithms_and_adds_the_files_units() {
    let (own, logs) =
        (Run::on(quarterly(&growth()), &[]), Run::on(quarterly(&growth()), &["--log"]));
    let (own, logs) = (own.rows("forecasts.csv"), logs.rows("forecasts.csv"));
    assert_eq!([own[0].join(","), logs[0][..7].join(",")], [COLUMNS; 2]);
    assert_eq!(logs[0][7], "level_forecast");
    assert_eq!(logs[1][7..], own[1][1..]);
    let [log, level] = [1, 7].map(|column| logs[1][column].parse::<f64>().unwrap());
    assert!((log - 100.0 * level.ln()).abs() < 1e-9);
}

#[test]
fn start_period_and_horizon_are_obeyed() {
    let options = [
        "--start=1990Q3",
        "--period",
        "1",
        "--horizon",
        "9",
        "--horizon",
        "3",
        "--column",
        "Y",
        "--json",
    ];
    let report = Run::on(undated(&[("y", &noise(30, 1))]), &options).json();
    assert_eq!(report["facts"]["seasonal_period"], 1);
    let forecasts = report["tables"]["forecasts"].as_array().unwrap();
    assert_eq!(
        forecasts.iter().map(|row| &row["period"]).collect::<Vec<_>>(),
        ["1998Q1", "1998Q2", "1998Q3"]
    );
}

#[test]
fn misuse_is_an_error_that_names_its_cause() {
    let cases: [(&[&str], &str); 8] = [
        (&["--horizon", "0"], "--horizon"),
        (&["--period", "1001"], "--period"),
        (&["--decimal", "dot"], "point"),
        (&["--start", "1990-01"], "without dates"),
        (&["--column", "z"], "the file has \"y\""),
        (&["--column", "y", "--column", "Y"], "twice"),
        (&["--log"], "--log needs positive values"),
        (&["--log", "--levels"], "--levels"),
    ];
    for (options, words) in cases {
        says(Run::on(quarterly(&noise(30, 1)), options).error(), words);
    }
    says(&Run::with(&["--help"]).text(), "--column");
}

#[test]
fn all_forecasts_each_series_and_names_each_that_fails() {
    let mut short = vec![f64::NAN; 100];
    short[..2].copy_from_slice(&[1.5, 2.25]);
    let file = undated(&[("a", &growth()), ("short", &short), ("b", &noise(100, 2))]);
    let all = Run::on(&file, &["--all", "--json", "--horizon", "2"]);
    assert_eq!(all.error().matches("series \"short\"").count(), 1);
    let report: serde_json::Value = serde_json::from_str(&all.stdout).unwrap();
    assert_eq!(report["tables"]["errors"][0]["series"], "short");
    let rows = all.rows("forecasts.csv");
    assert_eq!(rows[0].join(","), format!("series,{COLUMNS}"));
    assert_eq!(rows[1..].iter().map(|row| &row[0]).collect::<Vec<_>>(), ["a", "a", "b", "b"]);

    let alone = Run::on(&file, &["--column", "b", "--json"]).json();
    assert_eq!(
        number(&alone["tables"]["forecasts"][0]["forecast"]),
        number(&report["tables"]["forecasts"][2]["forecast"])
    );
}
