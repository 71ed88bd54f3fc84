//! Each layout of a file gives the right series, and each guess has a flag that overrides it.

use crate::run::{Run, says};

/// Checks the series that is analysed, given as `name; spacing; rows; first row; last row`.
#[track_caller]
fn reads(file: &str, options: &[&str], expected: &str) -> Run {
    let run = Run::input(file, &[&["--json"], options].concat());
    let (report, rows) = (run.json(), run.rows("series.csv"));
    let [name, spacing] =
        ["series", "spacing"].map(|fact| report["facts"][fact].as_str().unwrap_or("no dates"));
    let [first, last] = [1, rows.len() - 1].map(|row| rows[row].join(" = "));
    assert_eq!(
        format!("{name}; {spacing}; {}; {first}; {last}", rows.len() - 1),
        expected,
        "{file}"
    );
    run
}

/// Checks how many values each series of the file has.
#[track_caller]
fn holds(file: &str, counts: &[usize]) {
    let rows = Run::input(file, &["--all"]).file("series.csv");
    let names: Vec<&str> =
        rows.lines().skip(1).filter_map(|row| row.rsplitn(3, ',').last()).collect();
    assert_eq!(names.chunk_by(|a, b| a == b).map(<[_]>::len).collect::<Vec<_>>(), counts, "{file}");
}

#[test]
fn dates_row_numbers_and_codes_are_not_the_series() {
    for options in [&[][..], &["--column", "x"]] {
        reads("a1_r_write_csv_ts.csv", options, "x; no dates; 36; 1 = 99.8; 36 = 108.1");
    }
    reads(
        "a6_unnamed_year_month.csv",
        &[],
        "Price index; monthly; 36; 2019-01 = 100.1; 2021-12 = 105",
    );
    reads(
        "a7_decimal_date_column.csv",
        &[],
        "average; monthly; 36; 2019-01 = 400.25; 2021-12 = 408.82",
    );
    reads(
        "a8_constant_code_column.csv",
        &[],
        "DataValue; monthly; 36; 2019-01 = 100.9; 2021-12 = 110.5",
    );
    reads(
        "a9_japan_cpi_header.csv",
        &["--column", "All"],
        "総合; monthly; 36; 2019-01 = 99.8; 2021-12 = 102.7",
    );
    holds("a9_japan_cpi_header.csv", &[36; 2]);
    reads(
        "a10_serial_dates_polish.csv",
        &[],
        "Otwarcie; trading days; 30; 2021-03-01 = 99.42; 2021-04-09 = 105.98",
    );
}

#[test]
fn a_grid_is_one_series() {
    let run =
        reads("a2_year_by_month.csv", &[], "value; monthly; 48; 2015-01 = -0.09; 2018-12 = 0.01");
    says(&run.stdout, "--layout columns");
    let columns = Run::input("a2_year_by_month.csv", &["--layout", "columns"]);
    says(&columns.text(), "Jan: annual");
}

#[test]
fn series_in_rows() {
    reads("a3_dates_across.csv", &[], "Alba; monthly; 24; 2020-01 = 50.8; 2021-12 = 55.3");
    holds("a3_dates_across.csv", &[24; 6]);
    reads("a4_databank_years_across.csv", &[], "Output; annual; 20; 2001 = 500.2; 2020 = 503.6");
    holds("a4_databank_years_across.csv", &[20; 5]);
    reads("a5_m4_series_in_rows.csv", &[], "S1; no dates; 30; 1 = 100.7; 30 = 105.6");
    reads(
        "a5_m4_series_in_rows.csv",
        &["--column", "S2"],
        "S2; no dates; 24; 1 = 900.5; 24 = 906.6",
    );
    holds("a5_m4_series_in_rows.csv", &[30, 24, 30, 27, 30, 22]);
    reads("b4_eurostat_flags.tsv", &[], "M,IX,AA; monthly; 24; 2020-01 = 100.9; 2021-12 = 103.6");
    holds("b4_eurostat_flags.tsv", &[24, 22, 24]);
    reads("b5_world_bank_wide.csv", &[], "Alba; annual; 20; 2001 = 500.7; 2020 = 502.5");
    holds("b5_world_bank_wide.csv", &[20; 3]);
}

#[test]
fn long_tables() {
    reads("b2_long_unique_id.csv", &[], "north; monthly; 24; 2020-01 = 100.3; 2021-12 = 101.9");
    let options = [
        "--layout=long",
        "--id-column=unique_id",
        "--date-column=ds",
        "--value-column=y",
        "--column=south",
    ];
    reads("b2_long_unique_id.csv", &options, "south; monthly; 24; 2020-01 = 50.6; 2021-12 = 54");
    reads("b3_long_sdmx.csv", &[], "AAA; quarterly; 20; 2016Q1 = 100.5; 2020Q4 = 105");
    reads(
        "b3_long_sdmx.csv",
        &["--column", "BBB"],
        "BBB; quarterly; 20; 2016Q1 = 50.5; 2020Q4 = 54.4",
    );
    let run = reads("b10_bls_m13.csv", &[], "value; monthly; 36; 2019-01 = 100; 2021-12 = 103.6");
    says(&run.stdout, "passed over");
}

#[test]
fn stacked_tables() {
    let run = reads(
        "b1_ons_stacked.csv",
        &[],
        "MADE-UP INDEX; monthly; 36; 2019-01 = 99.9; 2021-12 = 106.6",
    );
    says(&run.stdout, "--spacing");
    assert_eq!(
        Run::input("b1_ons_stacked.csv", &["--spacing", "quarterly"]).rows("series.csv").len(),
        13
    );
    let run =
        reads("b6_two_blocks.csv", &[], "Market; monthly; 36; 2019-01 = 1.59; 2021-12 = -10.81");
    says(&run.stdout, "--block");
    says(Run::input("b6_two_blocks.csv", &["--block", "9"]).error(), "block");
}

#[test]
fn hours() {
    let run = reads(
        "a11_hourly.csv",
        &[],
        "load; hourly; 240; 2022-03-01 00:00 = 98.7; 2022-03-10 23:00 = 91.2",
    );
    assert_eq!(run.json()["facts"]["seasonal_period"], 24);
    assert_eq!(run.rows("forecasts.csv")[1][0], "2022-03-11 00:00");
    reads(
        "b8_year_month_day_hour.csv",
        &[],
        "level; hourly; 72; 2022-03-01 00:00 = 100.4; 2022-03-03 23:00 = 108.9",
    );
}

#[test]
fn unusual_dates_and_separators() {
    reads(
        "b7_float_year_quarter.csv",
        &[],
        "output; quarterly; 24; 2015Q1 = 100.4; 2020Q4 = 105.9",
    );
    for options in [&[][..], &["--separator", "space"]] {
        reads(
            "b9_space_separated.csv",
            options,
            "gas; quarterly; 24; 2015Q1 = 100.6; 2020Q4 = 102.3",
        );
    }
    let rows = Run::input("b11_relative_year_month.csv", &[]).rows("series.csv");
    assert_eq!((rows.len(), &*rows[1][1], &*rows[36][1]), (37, "99.9", "105.9"));
    reads(
        "b11_relative_year_month.csv",
        &["--no-dates"],
        "Sales; no dates; 36; 1 = 99.9; 36 = 105.9",
    );
}

#[test]
fn empty_weekends_are_no_gaps() {
    let run = reads(
        "c2_weekends_as_dots.csv",
        &[],
        "RATE.D.X; trading days; 2087; 2015-01-01 = 1.1983; 2022-12-30 = 1.0229",
    );
    assert_eq!(run.json()["facts"]["seasonal_period"], 1);
    assert_eq!(run.rows("forecasts.csv")[1][0], "2023-01-02");
}

#[test]
fn a_missing_code_is_a_gap() {
    let run = Run::on("y\n3.5\n2.25\n-7\n4.5\n3.25\n1.5\n", &["--missing=-7,-8"]);
    says(&run.file("series.csv"), "\n3,\n");
}

#[test]
fn a_quarterly_series_in_a_monthly_file_has_no_gaps() {
    let row = |t: usize| {
        let gdp = if t.is_multiple_of(3) { (50 + t * t % 7).to_string() } else { String::new() };
        format!("{}-{:02}-01,{},{gdp}\n", 2020 + t / 12, t % 12 + 1, t * t % 11)
    };
    let file = "date,cpi,gdp\n".to_owned() + &(0..36).map(row).collect::<String>();
    let run = Run::on(file, &["--column", "gdp"]);
    says(&run.text(), "The file is monthly, but this series is quarterly.");
    assert_eq!(run.rows("forecasts.csv")[1][0], "2023Q1");
}
