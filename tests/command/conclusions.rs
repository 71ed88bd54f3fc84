//! The report draws the right conclusions, and they agree with one another.

use serde_json::json;

use crate::run::{Run, forecast, noise, number, omits, quarterly, says, undated, walk};

#[test]
fn a_gap_changes_little() {
    let [whole, gapped] =
        ["c1_no_gap.csv", "c1_one_gap.csv"].map(|name| Run::input(name, &["--json"]));
    for run in [&whole, &gapped] {
        let rows = run.rows("series.csv");
        assert_eq!(rows.len(), 601);
        assert_eq!(
            [&rows[0], &rows[1], &rows[600]],
            [&["period", "value"], &["1976-01", "100.34"], &["2025-12", "524.945"]]
        );
    }
    says(&gapped.file("series.csv"), "\n2025-03,\n");
    let (whole, gapped) = (whole.json(), gapped.json());
    assert_eq!([&whole["facts"]["missing"], &gapped["facts"]["missing"]], [0, 1]);
    let distance = forecast(&whole, 0, "forecast") - forecast(&gapped, 0, "forecast");
    assert!(distance.abs() < 0.5 * forecast(&whole, 0, "std_error"));
}

#[test]
fn a_price_is_differenced_once_in_logarithms() {
    let run = Run::input("d1_price_twice_differenced.csv", &["--json"]);
    let report = run.json();
    assert_eq!(report["facts"]["scale"], "logarithms");
    assert_eq!(report["facts"]["order_of_integration"], 1);
    says(report["facts"]["model"].as_str().unwrap(), ",1,");
    let last: f64 = run.rows("series.csv").last().unwrap()[1].parse().unwrap();
    assert!((forecast(&report, 0, "forecast") / last - 1.0).abs() < 0.01);
}

#[test]
fn no_half_life_is_longer_than_the_sample() {
    let run = Run::input("d1_price_twice_differenced.csv", &["--levels"]);
    says(&run.text(), "A shock to the variance does not die out");
    omits(&run.text(), ",2,0)");
}

#[test]
fn a_cycle_is_not_taken_for_memory() {
    let run = Run::input("d2_stationary_cycle.csv", &["--json"]);
    let report = run.json();
    assert_eq!(report["facts"]["order_of_integration"], 0);
    assert!((number(&report["facts"]["cycle"]) - 70.0).abs() < 10.0);
    says(&run.stdout, "shocks die out");
    says(&run.stdout, "the cycle would pass for memory");
    assert!(report["tables"]["memory"].is_null());
}

#[test]
fn no_cycle_is_named_where_there_is_none() {
    let text = Run::input("d3_no_cycle.csv", &[]).text();
    says(&text, "is autocorrelated");
    omits(&text, "cycles of about");
}

#[test]
fn a_line_with_noise_is_stationary_about_a_trend() {
    let run = Run::input("d4_trend_called_stationary.csv", &["--json"]);
    let report = run.json();
    says(&run.stdout, "Verdict: stationary about a trend");
    says(report["facts"]["model"].as_str().unwrap(), ") about a trend");
    assert!((forecast(&report, 0, "forecast") - 260.0).abs() < 4.0);
}

#[test]
fn four_values_are_forecast_by_their_mean() {
    let report = Run::input("d5_four_values.csv", &["--json"]).json();
    assert!((forecast(&report, 0, "forecast") - 71_000.0).abs() < 1.0);
}

#[test]
fn a_conflict_over_the_rank_is_named() {
    let options = ["--column", "output", "--column", "consumption"];
    let text = Run::input("d6_full_rank_trending_pair.csv", &options).text();
    for words in ["The tests conflict", "Toda and Yamamoto", "Hannan-Quinn chooses"] {
        says(&text, words);
    }
    omits(&text, "Granger's F");
}

#[test]
fn a_dropped_digit_is_named_and_kept_from_the_model() {
    let report = Run::input("d7_dropped_digit.csv", &["--json"]).json();
    says(&report["findings"].to_string(), "2020-10");
    assert_eq!(report["tables"]["outliers"].as_array().unwrap().len(), 1);
    assert_eq!(report["tables"]["forecasts"][11]["period"], "2023-12");
    assert!((forecast(&report, 11, "forecast") - 4145.0).abs() < 50.0);
    assert!(forecast(&report, 11, "std_error") < 100.0);

    let kept = Run::input("d7_dropped_digit.csv", &["--json", "--keep-outliers"]).json();
    assert_eq!(kept["tables"]["outliers"][0]["treatment"], "kept");
    assert!(forecast(&kept, 11, "std_error") > 300.0);
}

#[test]
fn each_shape_of_outlier_is_told_from_the_others() {
    let season = [-12.0, 3.0, -6.0, 15.0];
    let base: Vec<f64> =
        walk(80, 1).iter().zip(season.iter().cycle()).map(|(y, s)| y + s).collect();
    let cases = [
        (1..2, ["2000Q2", "2000Q2", "stray value"]),
        (40..41, ["2010Q1", "2010Q1", "stray value"]),
        (40..43, ["2010Q1", "2010Q3", "unusual run"]),
        (40..80, ["2010Q1", "2010Q1", "shift in level"]),
        (79..80, ["2019Q4", "2019Q4", "too recent to tell"]),
    ];
    for (periods, expected) in cases {
        let mut y = base.clone();
        y[periods].iter_mut().for_each(|value| *value -= 30.0);
        let report = Run::on(quarterly(&y), &["--json"]).json();
        let outlier = &report["tables"]["outliers"][0];
        assert_eq!(json!([outlier["from"], outlier["to"], outlier["kind"]]), json!(expected));
        says(&report["findings"].to_string(), expected[0]);
        // Only a surprise that may or may not last widens the intervals.
        let std_errors = if expected[2] == "too recent to tell" { 7.0..10.0 } else { 0.0..1.5 };
        assert!(std_errors.contains(&forecast(&report, 0, "std_error")), "{expected:?}");
        // The last value, and the change that followed it a year before.
        let naive = y[79] + y[76] - y[75];
        assert!((forecast(&report, 0, "forecast") - naive).abs() < 6.0, "{}", report["findings"]);
    }
}

#[test]
fn plain_series_get_plain_verdicts() {
    let (mut right, runs) = (0, 8);
    for seed in 0..runs {
        for (y, order) in [(noise(120, seed), 0), (walk(120, seed), 1)] {
            let report = Run::on(quarterly(&y), &["--json"]).json();
            let facts = &report["facts"];
            assert!(
                facts["has_season"] == false
                    && facts["cycle"].is_null()
                    && report["tables"]["outliers"].is_null()
            );
            right += u64::from(facts["order_of_integration"] == order);
        }
    }
    // The tests are at 5%.
    assert!(right >= 2 * runs - 2, "{right}");
}

#[test]
fn exact_series_are_continued() {
    let line: Vec<f64> = (0..40).map(|t| 3.0 + 0.5 * f64::from(t)).collect();
    for (y, next) in [(vec![7.0; 40], 7.0), (line, 23.0), ([1.0, 5.0, 2.0, 9.0].repeat(10), 1.0)] {
        let report = Run::on(quarterly(&y), &["--json", "--column", "y"]).json();
        assert!((forecast(&report, 0, "forecast") - next).abs() < 1e-6);
    }
}

#[test]
fn the_model_of_a_system_follows_from_its_unit_roots() {
    let (trend, other, a, b) = (walk(200, 1), walk(200, 2), noise(200, 3), noise(200, 4));
    let tied: Vec<f64> = trend.iter().zip(&a).map(|(x, e)| 2.0 * x + e).collect();
    let cases = [
        (&a, &b, "all stationary"),
        (&trend, &other, "VAR in changes"),
        (&trend, &tied, "cointegrated with rank 1"),
        (&trend, &a, "Only one of the series"),
    ];
    for (x, y, words) in cases {
        let run =
            Run::on(undated(&[("x", x), ("y", y)]), &["--json", "--column", "x", "--column", "y"]);
        says(&run.json()["findings"].to_string(), words);
        says(&run.file("report.html"), "Shares of the forecast error variance");
    }
}

#[test]
fn a_history_full_of_gaps_is_left_behind_with_a_word() {
    let mut y = walk(700, 1);
    (1..360).step_by(2).for_each(|t| y[t] = f64::NAN);
    let run = Run::on(undated(&[("y", &y)]), &["--period", "1"]);
    says(&run.text(), "about its last 540 periods, observations 161 to 700");
    assert_eq!(run.rows("series.csv").len(), 701);
}
