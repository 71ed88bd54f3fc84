//! Large values that are no errors: seasonal peaks, bursts, steps and the latest news.

use crate::run::{Run, forecast, monthly, noise, omits, says, undated, walk};

/// About 100, and 250 each December.
fn with_peaks(months: usize) -> Vec<f64> {
    let level = |t: usize| if t % 12 == 11 { 250.0 } else { 100.0 };
    noise(months, 1).iter().enumerate().map(|(t, e)| level(t) + 2.5 * e).collect()
}

#[test]
fn a_peak_each_year_is_the_season() {
    for months in [24, 30, 36, 40, 48, 60] {
        let run = Run::on(monthly(&with_peaks(months)), &["--json"]);
        let report = run.json();
        assert!(report["tables"]["outliers"].is_null(), "{}", report["findings"]);
        assert!((forecast(&report, 11 - months % 12, "forecast") - 250.0).abs() < 15.0, "{months}");
        assert_eq!(run.stdout.contains("cannot tell how steady"), months < 48);
    }
}

#[test]
fn a_peak_whose_size_varies_is_still_the_season() {
    let mut y = with_peaks(144);
    for (year, extra) in [(2, 60.0), (5, -50.0), (9, 70.0)] {
        y[12 * year + 11] += extra;
    }
    let report = Run::on(monthly(&y), &["--json"]).json();
    assert!(report["tables"]["outliers"].is_null(), "{}", report["findings"]);
}

#[test]
fn a_stray_value_is_told_from_the_peaks() {
    let mut y = with_peaks(34);
    y[17] = 10.0;
    let report = Run::on(monthly(&y), &["--json"]).json();
    assert_eq!(report["tables"]["outliers"].as_array().unwrap().len(), 1);
    assert_eq!(report["tables"]["outliers"][0]["from"], "2001-06");
    assert!((forecast(&report, 1, "forecast") - 250.0).abs() < 15.0);
}

#[test]
fn few_cycles_do_not_rule_out_a_season() {
    let text = Run::on(monthly(&noise(30, 1)), &[]).text();
    says(&text, "cannot tell whether it has a season");
    omits(&text, "no seasonal pattern");
    let report = Run::on(monthly(&with_peaks(20)), &["--json"]).json();
    assert_eq!(report["tables"]["outliers"][0]["treatment"], "kept");
}

#[test]
fn a_surprise_at_the_end_may_last_or_pass_but_does_not_grow() {
    // Changes with momentum, in calm and rough spells.
    let (mut y, mut change) = (vec![5.0], 0.0);
    for (t, e) in noise(300, 2).iter().enumerate() {
        change = 0.7 * change + e * if t / 40 % 2 == 0 { 0.003 } else { 0.009 };
        y.push(y[t] * f64::exp(change));
    }
    let usual = y[300];
    y.push(4.0 * usual);
    for options in [&["--json"][..], &["--json", "--keep-outliers"], &["--json", "--levels"]] {
        let run = Run::on(monthly(&y), options);
        let report = run.json();
        for step in [0, 23] {
            let [lower, middle, upper] =
                ["lower_95", "forecast", "upper_95"].map(|it| forecast(&report, step, it) / usual);
            assert!(lower < 1.0 && middle < 4.5 && (4.0..6.0).contains(&upper), "{options:?}");
        }
        says(&run.stdout, "more large moves may follow");
        omits(&run.stdout, "is now");
    }
}

#[test]
fn intermittent_sales_are_kept() {
    let y: Vec<f64> = noise(72, 3).iter().map(|e| (12.0 * (e - 0.6)).max(0.0).round()).collect();
    let run = Run::on(monthly(&y), &["--json"]);
    says(&run.stdout, "the model keeps it");
    let mean = y.iter().sum::<f64>() / 72.0;
    assert!((forecast(&run.json(), 23, "forecast") / mean - 1.0).abs() < 0.2);
}

#[test]
fn a_rate_that_moves_in_steps_stays_in_levels() {
    let spells = [(0.5, 18), (0.25, 15), (0.75, 19), (0.1, 24), (1.0, 4), (2.25, 4), (5.0, 15)];
    let y: Vec<f64> = spells.into_iter().flat_map(|(rate, months)| vec![rate; months]).collect();
    let report = Run::on(monthly(&y), &["--json"]).json();
    assert_eq!(report["facts"]["scale"], "levels");
    assert!(forecast(&report, 23, "upper_95") < 12.0);
}

#[test]
fn a_noisy_season_is_found_without_dates() {
    let pattern = [0.0, -0.8, -0.6, -0.9, -0.5, -0.4, -0.3, -0.3, 0.0, 0.8, 1.4, 1.8];
    let seasonal = noise(240, 4).iter().zip(pattern.iter().cycle()).map(|(e, s)| e + s).collect();
    for (y, period) in [(seasonal, 12), (noise(240, 4), 1), (walk(240, 4), 1)] {
        let report = Run::on(undated(&[("y", &y)]), &["--json"]).json();
        assert_eq!(report["facts"]["seasonal_period"], period);
    }
}
