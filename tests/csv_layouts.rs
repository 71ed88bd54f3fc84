//! Each way in which publishers lay out their series gives those series, or a refusal that names the option.

#![cfg(feature = "csv")]

use std::time::Duration;

use lagwise::csv::{Layout, Note, Reader, Separator, Table};
use lagwise::{Date, Error, Spacing, Timeline};
use proptest::prelude::*;

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

fn reader() -> Reader {
    Reader::new().detect_grid(true)
}

fn input(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/inputs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A series in one line: its name, the number of its values, the first and last, and the table's dates.
fn outline(table: &Table, index: usize) -> String {
    let values: Vec<f64> =
        table.column(index).unwrap().iter().copied().filter(|value| !value.is_nan()).collect();
    let dates = table.timeline().map_or("no dates".into(), ToString::to_string);
    let (name, last) = (&table.names()[index], values[values.len() - 1]);
    format!("{name}: {} from {} to {last}; {dates}", values.len(), values[0])
}

#[track_caller]
fn default(reader: Reader, contents: impl AsRef<[u8]>) -> String {
    let table = reader.parse(contents).unwrap();
    outline(&table, table.default_series().unwrap())
}

#[track_caller]
fn assert_refused(reader: Reader, contents: impl AsRef<[u8]>, words: &str) {
    match reader.parse(contents) {
        Err(Error::Table { reason, .. }) => assert!(reason.contains(words), "{reason}"),
        other => panic!("{other:?}"),
    }
}

fn has_note(table: &Table, words: &str) -> bool {
    table.notes().iter().any(|note| note.to_string().contains(words))
}

/// The `i`th value of a made-up series, which is neither constant nor a counter.
fn value(i: usize) -> f64 {
    100.5 + (i * i % 17) as f64
}

fn file(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    (0..rows).fold(format!("{header}\n"), |text, i| text + &row(i) + "\n")
}

fn cells(range: std::ops::Range<usize>) -> String {
    range.map(|i| value(i).to_string()).collect::<Vec<_>>().join(",")
}

/// The file of each test, its number of series, its default series, and words in one of its notes.
macro_rules! inputs {
    ($($test:ident: $file:literal, $count:literal, $outline:literal, $note:literal;)*) => {$(
        #[test]
        fn $test() {
            let table = reader().parse(input($file)).unwrap();
            assert_eq!(outline(&table, table.default_series().unwrap()), $outline);
            assert_eq!(table.series().len(), $count);
            assert!(has_note(&table, $note) || $note.is_empty() && table.notes().is_empty(), "{table}");
        }
    )*};
}

inputs! {
    row_names: "a1_r_write_csv_ts.csv", 1, "x: 36 from 99.8 to 108.1; no dates", "row numbers";
    year_by_month: "a2_year_by_month.csv", 1, "value: 48 from -0.09 to 0.01; monthly, 2015-01 to 2018-12", "Annual";
    dates_across: "a3_dates_across.csv", 6, "Alba: 24 from 50.8 to 55.3; monthly, 2020-01 to 2021-12", "each row";
    years_across: "a4_databank_years_across.csv", 5, "Output: 20 from 500.2 to 503.6; annual, 2001 to 2020", "Last Updated";
    undated_rows: "a5_m4_series_in_rows.csv", 6, "S1: 30 from 100.7 to 105.6; no dates", "each row";
    unnamed_year_and_month: "a6_unnamed_year_month.csv", 1, "Price index: 36 from 100.1 to 105; monthly, 2019-01 to 2021-12", "make up the date";
    decimal_date: "a7_decimal_date_column.csv", 1, "average: 36 from 400.25 to 408.82; monthly, 2019-01 to 2021-12", "decimal date";
    constant_codes: "a8_constant_code_column.csv", 1, "DataValue: 36 from 100.9 to 110.5; monthly, 2019-01 to 2021-12", "LineNumber";
    code_and_weight_rows: "a9_japan_cpi_header.csv", 2, "総合: 36 from 99.8 to 102.7; monthly, 2019-01 to 2021-12", "row 6";
    serial_dates: "a10_serial_dates_polish.csv", 1, "Otwarcie: 30 from 99.42 to 105.98; trading days, 2021-03-01 to 2021-04-09", "spreadsheet";
    hourly: "a11_hourly.csv", 1, "load: 240 from 98.7 to 91.2; hourly, 2022-03-01 00:00 to 2022-03-10 23:00", "";
    stacked_frequencies: "b1_ons_stacked.csv", 1, "MADE-UP INDEX: 36 from 99.9 to 106.6; monthly, 2019-01 to 2021-12", "12 quarterly and 3 annual";
    long: "b2_long_unique_id.csv", 2, "north: 24 from 100.3 to 101.9; monthly, 2020-01 to 2021-12", "unique_id";
    sdmx: "b3_long_sdmx.csv", 2, "AAA: 20 from 100.5 to 105; quarterly, 2016Q1 to 2020Q4", "LOCATION";
    flags: "b4_eurostat_flags.tsv", 3, "M,IX,AA: 24 from 100.9 to 103.6; monthly, 2020-01 to 2021-12", "103.6 e";
    years_across_under_titles: "b5_world_bank_wide.csv", 3, "Alba: 20 from 500.7 to 502.5; annual, 2001 to 2020", "Data Source";
    two_blocks: "b6_two_blocks.csv", 2, "Market: 36 from 1.59 to -10.81; monthly, 2019-01 to 2021-12", "set the block";
    float_year_and_quarter: "b7_float_year_quarter.csv", 1, "output: 24 from 100.4 to 105.9; quarterly, 2015Q1 to 2020Q4", "row numbers";
    year_month_day_hour: "b8_year_month_day_hour.csv", 1, "level: 72 from 100.4 to 108.9; hourly, 2022-03-01 00:00 to 2022-03-03 23:00", "";
    spaces: "b9_space_separated.csv", 1, "gas: 24 from 100.6 to 102.3; quarterly, 2015Q1 to 2020Q4", "spaces";
    thirteenth_month: "b10_bls_m13.csv", 1, "value: 36 from 100 to 103.6; monthly, 2019-01 to 2021-12", "3 annual";
    relative_months: "b11_relative_year_month.csv", 1, "Sales: 36 from 99.9 to 105.9; no dates", "count upwards";
    empty_weekends: "c2_weekends_as_dots.csv", 1, "RATE.D.X: 2087 from 1.1983 to 1.0229; trading days, 2015-01-01 to 2022-12-30", "Saturdays and Sundays";
}

#[test]
fn the_other_series_of_the_inputs() {
    let cases = [
        ("a5_m4_series_in_rows.csv", "S2", "S2: 24 from 900.5 to 906.6;"),
        ("a9_japan_cpi_header.csv", "All", "総合: 36 from 99.8 to 102.7;"),
        ("b2_long_unique_id.csv", "SOUTH", "south: 24 from 50.6 to 54;"),
        ("b3_long_sdmx.csv", "BBB", "BBB: 20 from 50.5 to 54.4;"),
        ("b4_eurostat_flags.tsv", "M,IX,BB", "M,IX,BB: 22 from 49.9 to"),
        ("b5_world_bank_wide.csv", "BRE", "Brevia: 20 from 299.9 to"),
    ];
    for (file, name, expected) in cases {
        let table = reader().parse(input(file)).unwrap();
        let found = outline(&table, table.index_of(name).unwrap());
        assert!(found.starts_with(expected), "{found}");
        assert_eq!(table.column(name).unwrap().len(), table.nobs());
    }
    // Every row has this name.
    let table = reader().parse(input("b5_world_bank_wide.csv")).unwrap();
    assert!(matches!(table.index_of("Output"), Err(Error::UnknownName { .. })));
}

#[test]
fn options_override_each_guess() {
    let cases = [
        (Reader::new(), "a2_year_by_month.csv", "Jan: 4 from -0.09 to -0.03; annual"),
        (reader().layout(Layout::Columns), "a2_year_by_month.csv", "Jan: 4 from"),
        (Reader::new().layout(Layout::Grid), "a2_year_by_month.csv", "value: 48 from"),
        (reader().layout(Layout::Columns), "a3_dates_across.csv", "2020-01: 6 from 50.8 to 61.5;"),
        (reader().identifier_columns(["Period"]), "a3_dates_across.csv", "M:Al: 24 from"),
        (reader().no_dates(), "a11_hourly.csv", "load: 240 from 98.7 to 91.2; no dates"),
        (
            reader().value_column("LineNumber"),
            "a8_constant_code_column.csv",
            "LineNumber: 36 from 7",
        ),
        (
            reader().date_columns(["decimal date"]),
            "a7_decimal_date_column.csv",
            "average: 36 from 400.25 to 408.82; monthly",
        ),
        (
            reader().spacing(Spacing::Quarterly),
            "b1_ons_stacked.csv",
            "MADE-UP INDEX: 12 from 100 to 106.4; quarterly",
        ),
        (reader().spacing(Spacing::Annual), "b10_bls_m13.csv", "value: 3 from"),
        (
            reader().identifier_columns(["LOCATION", "INDICATOR"]),
            "b3_long_sdmx.csv",
            "AAA, OUT: 20",
        ),
        (reader().block(2), "b6_two_blocks.csv", "Market: 3 from -2.01 to 10.82;"),
        (reader().separator(Separator::Space), "b9_space_separated.csv", "gas: 24 from"),
        (
            reader().spacing(Spacing::Daily),
            "c2_weekends_as_dots.csv",
            "RATE.D.X: 2087 from 1.1983 to 1.0229; daily",
        ),
    ];
    for (reader, file, expected) in cases {
        let found = default(reader, input(file));
        assert!(found.starts_with(expected), "{file}: {found}");
    }
}

#[test]
fn an_option_that_cannot_be_honoured_is_an_error() {
    let hourly = input("a11_hourly.csv");
    assert_refused(reader().layout(Layout::Grid), &hourly, "a grid needs");
    assert_refused(reader().layout(Layout::Long), &hourly, "set the identifier columns");
    assert_refused(reader().spacing(Spacing::Monthly), &hourly, "are hourly");
    assert_refused(reader().no_dates().date_columns(["timestamp"]), &hourly, "leave out");
    assert_refused(reader().layout(Layout::Columns), input("b2_long_unique_id.csv"), "repeated");
    assert!(reader().block(2).parse(&hourly).is_err());
    assert!(matches!(reader().value_column("y").parse(&hourly), Err(Error::UnknownName { .. })));
}

#[test]
fn one_monthly_series_in_many_layouts() {
    let (year, month) = (|i: usize| 2019 + i / 12, |i: usize| i % 12 + 1);
    let down = |header: &str, date: &dyn Fn(usize) -> String| {
        file(header, 36, |i| format!("{},{}", date(i), value(i)))
    };
    let across = |label: &dyn Fn(usize) -> String| (0..36).map(label).collect::<Vec<_>>().join(",");
    let iso = |i| format!("{}-{:02}", year(i), month(i));
    let once = |i| if month(i) == 1 { year(i).to_string() } else { String::new() };
    let by_year =
        |header: &str| file(header, 3, |y| format!("{},{}", 2019 + y, cells(12 * y..12 * y + 12)));
    let forms = [
        down("ev,honap,value", &|i| format!("{},{}", year(i), month(i))),
        down("Monat,Jahr,value", &|i| format!("{},{}", MONTHS[i % 12], year(i))),
        down("Year,Period,value", &|i| format!("{}.0,{}.0", year(i), month(i))),
        down(",,value", &|i| format!("{},{}月", once(i), month(i))),
        down("Period,value", &|i| format!("{} {}", once(i), MONTHS[i % 12])),
        down("t,value", &|i| format!("{:.4}", 2019.0 + (i as f64 + 0.5) / 12.0)),
        down("released,date,value", &|i| format!("2024-01-05,{}", iso(i))),
        down("lat,lon,height\n52.5,13.4,38\n\ndate,value", &iso),
        down("date,value", &|i| format!("{}{}", if i == 20 { "date,value\n" } else { "" }, iso(i))),
        down("# year month value", &|i| format!("  {}  {:2}", year(i), month(i))).replace(',', " "),
        by_year(&format!(",{}", MONTHS.join(","))),
        by_year(&format!("Year,{}\n{}", MONTHS.join(","), ",-".repeat(12))),
        by_year("Year,1,2,3,4,5,6,7,8,9,10,11,12"),
        file("Month,2019,2020,2021", 12, |m| {
            format!("{},{},{},{}", MONTHS[m], value(m), value(m + 12), value(m + 24))
        }) + "Total,1,2,3\n",
        format!(
            "name,{}\nvalue,{}\n",
            across(&|i| format!("X{}.{:02}", year(i), month(i))),
            cells(0..36)
        ),
        format!(
            "name,{}\nvalue,{}\n",
            across(&|i| iso(35 - i)),
            across(&|i| format!("{} p", value(35 - i)))
        ),
        format!(
            ",{}\n,{}\nvalue,{}\n",
            across(&once),
            across(&|i| MONTHS[i % 12].into()),
            cells(0..36)
        ),
        file("id,value,date", 72, |k| {
            format!("{},{},{}", ["value", "other"][k % 2], value(k / 2), iso(k / 2))
        }),
    ];
    for form in forms {
        let table = reader().parse(&form).unwrap_or_else(|error| panic!("{error}\n{form}"));
        let dates = table.timeline().map(ToString::to_string);
        assert_eq!(dates.as_deref(), Some("monthly, 2019-01 to 2021-12"), "{form}");
        assert_eq!(table.names()[table.default_series().unwrap()], "value", "{form}");
        assert_eq!(
            table.column("value").unwrap(),
            (0..36).map(value).collect::<Vec<_>>(),
            "{form}"
        );
    }
}

#[test]
fn years_side_by_side_over_numbered_days_stay_columns() {
    let days = file("day,2019,2020,2021", 30, |i| format!("{},{}", i + 1, cells(i..i + 3)));
    assert!(default(reader(), days).starts_with("2019: 30 from"));
}

#[test]
fn long_tables() {
    let two_values = file("day,ticker,open,close", 8, |k| {
        format!("2024-01-0{},{},{}", k / 2 + 1, ["A", "B"][k % 2], cells(k..k + 2))
    });
    assert_eq!(
        reader().parse(&two_values).unwrap().names(),
        ["A: open", "A: close", "B: open", "B: close"]
    );
    assert_eq!(reader().value_column("close").parse(&two_values).unwrap().names(), ["A", "B"]);

    // Neither a status nor money aggregates, whose names look like months, break up the series.
    let money = file("year,kind,state,y", 30, |k| {
        format!(
            "{},M{},{},{}",
            2000 + k / 3,
            k % 3 + 1,
            if k < 24 { "final" } else { "early" },
            value(k)
        )
    });
    assert_eq!(default(reader(), money), "M1: 10 from 100.5 to 115.5; annual, 2000 to 2009");
    let stores =
        file("store,anio,sales", 20, |k| format!("{},{},{}", k / 10 + 1, 2000 + k % 10, value(k)));
    assert_eq!(default(reader(), stores), "1: 10 from 100.5 to 113.5; annual, 2000 to 2009");
    let apart = file("unique_id,ds,y", 20, |k| {
        format!("{},{}-01-01,{}", ["a", "b"][k / 10], 2000 + k, value(k))
    });
    assert_eq!(default(reader(), apart), "a: 10 from 100.5 to 113.5; annual, 2000 to 2019");

    let mut slip = input("b2_long_unique_id.csv");
    slip.extend(b"nroth,2022-01-01,7\n");
    assert!(has_note(&reader().parse(slip).unwrap(), "misspelling"));

    let mut twice = input("b2_long_unique_id.csv");
    twice.extend(b"north,2020-02-01,7\n");
    assert_refused(reader(), twice, "repeated from row 3 in the same series");
}

#[test]
fn what_can_be_read_in_two_ways_is_refused() {
    let rows = file("V1,V2,V3,V4,V5,V6,V7,V8", 9, |i| format!("W{i},{}", cells(i..i + 7)));
    assert_refused(reader(), &rows, "set the layout");
    assert_eq!(
        default(reader().layout(Layout::Rows), &rows),
        "W0: 7 from 100.5 to 102.5; no dates"
    );

    let nameless = file("", 5, |y| format!("{},{}", 2015 + y, cells(12 * y..12 * y + 12)));
    assert_refused(reader(), &nameless, "set the layout to grid");
    assert!(default(reader().layout(Layout::Grid), &nameless).ends_with("2015-01 to 2019-12"));
    let from_april = [&MONTHS[3..], &MONTHS[..3]].concat().join(",");
    assert_refused(reader(), format!("Year,{from_april}{nameless}"), "January to December");

    let seasons = file("year,part,v", 36, |i| {
        format!("{},{}ish,{}", 2019 + i / 12, (b'a' + i as u8 % 12) as char, value(i))
    });
    assert_refused(reader(), seasons, "parts of the dates");
    let zones = file("year,zone,v", 16, |i| format!("{},{},{}", 2019 + i / 4, i % 4 + 1, value(i)));
    assert_refused(reader(), &zones, "set the identifier columns, set the date columns");
    assert!(default(reader().date_columns(["year", "zone"]), &zones).ends_with("2019Q1 to 2022Q4"));
    assert!(default(reader().identifier_columns(["zone"]), &zones).ends_with("2019 to 2022"));

    assert_refused(
        reader(),
        "date,v\n2024-01,1.5\n2024-02,2.5\n2023,2\n2024-04,1\n",
        "the others are monthly",
    );
    assert_refused(reader(), "year a b\n2020 1.5 2.5\n2021 3.5\n2022 1.5 2.5\n", "which are empty");

    let side_by_side = file("date,a,date,b", 5, |i| {
        format!("2020-0{m},{v},2021-0{m},{v}", m = i + 1, v = value(i))
    });
    let table = reader().parse(&side_by_side).unwrap();
    assert!(table.column("a").is_ok() && table.column("b").is_err());
    assert_eq!(
        reader().date_columns(["date (3)"]).parse(&side_by_side).unwrap().column("b").unwrap()[1],
        value(1)
    );
}

#[test]
fn the_default_is_never_a_date_a_row_number_or_a_code() {
    let labels = file("n,date,yr,yyyymm,area_code,t,v", 24, |i| {
        let (year, month) = (2020 + i / 12, i % 12 + 1);
        format!(
            "{i},{year}-{month:02},{year},{year}{month:02},{},{},{}",
            i * i % 7,
            0.1 * i as f64,
            value(i)
        )
    });
    assert!(default(reader(), labels).starts_with("v: 24"));
    assert!(default(reader(), file(",0", 9, |i| format!("{i},{}", value(i)))).starts_with("0: 9"));
    assert!(default(reader(), file("x", 9, |i| i.to_string())).starts_with("x: 9"));
    let weights = reader().parse(file("n,weight", 9, |i| format!("{i},{} kg", value(i)))).unwrap();
    assert!(weights.default_series().is_err());
}

#[test]
fn codes_for_missing_values_and_units_after_values() {
    let text = "year,a,b\n2020,1.5,-120\n2021,-99.99,-999\n2022,2.5,-800\n";
    let table = reader().parse(text).unwrap();
    assert!(table.column("a").unwrap()[1].is_nan() && has_note(&table, "set the missing codes"));
    assert_eq!(table.column("b").unwrap()[1], -999.0);
    assert_eq!(reader().missing_codes([]).parse(text).unwrap().column("a").unwrap()[1], -99.99);
    for unit in ["1.2 m", "1.2 bn", "1.2B", "1.2k"] {
        assert!(
            reader().parse(text.replace("-99.99", unit)).unwrap().column("a").is_err(),
            "{unit}"
        );
    }
}

#[test]
fn spellings_of_times() {
    type Stamp = fn(usize, usize) -> String;
    let spellings: [(&str, Stamp); 9] = [
        ("t", |day, hour| format!("2022-03-{day}T{hour:02}:00:00.000Z")),
        ("t", |day, hour| {
            format!("3/{day}/2022 {}:00 {}", (hour + 11) % 12 + 1, ["AM", "PM"][hour / 12])
        }),
        ("t", |day, hour| format!("202203{day}{hour:02}")),
        ("timestamp", |day, hour| (1_646_006_400 + 86_400 * day + 3600 * hour).to_string()),
        ("date", |day, hour| format!("{:.5}", (44_620 + day) as f64 + hour as f64 / 24.0)),
        ("Date,Time", |day, hour| format!("{day}/03/2022,{hour:02}.00.00")),
        ("Date,Time", |day, hour| format!("202203{day},{hour:02}0000")),
        ("Date,Block", |day, hour| format!("2022-03-{day},{hour:02}:00-{:02}:00", hour + 1)),
        ("YEAR,MO,DY,HR", |day, hour| format!("2022,3,{day},{hour}")),
    ];
    for (header, stamp) in spellings {
        let text = file(&format!("{header},v"), 48, |i| {
            format!("{},{}", stamp(20 + i / 24, i % 24), value(i))
        });
        let expected = "v: 48 from 100.5 to 116.5; hourly, 2022-03-20 00:00 to 2022-03-21 23:00";
        assert_eq!(default(reader(), &text), expected, "{text}");
    }
    let ending =
        file("Date,HE,v", 48, |i| format!("2022-03-{},{},{}", 20 + i / 24, i % 24 + 1, value(i)));
    assert!(default(reader(), ending).ends_with("2022-03-20 01:00 to 2022-03-22 00:00"));
}

#[test]
fn hours_when_clocks_change() {
    let hours = |day: &str, stamps: &[&str]| {
        reader()
            .parse(file("t,v", stamps.len(), |i| format!("{day} {},{}", stamps[i], value(i))))
            .unwrap()
    };
    let offsets =
        hours("2022-10-30", &["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]);
    assert_eq!(offsets.column("v").unwrap(), [0, 1, 2, 3].map(value));
    assert!(
        offsets.timeline().unwrap().label(3) == "2022-10-30 04:00"
            && has_note(&offsets, "UTC+02:00")
    );

    let autumn = hours("2022-10-30", &["01:00", "02:00", "02:00", "03:00"]);
    assert_eq!(autumn.column("v").unwrap(), [0, 1, 3].map(value));
    assert!(has_note(&autumn, "clocks went back"));
    let spring = hours("2022-03-27", &["00:00", "01:00", "03:00", "04:00"]);
    assert!(spring.column("v").unwrap()[2].is_nan() && has_note(&spring, "2022-03-27 02:00"));
    assert_refused(
        reader(),
        "t,v\n2022-10-29 01:00,1\n2022-10-29 02:00,2\n2022-10-29 02:00,3\n",
        "repeated",
    );

    // Midnight is the same day at any offset.
    let days =
        "t,v\n2022-10-29 00:00+02:00,1\n2022-10-30 00:00+02:00,5\n2022-10-31 00:00+01:00,2\n";
    assert!(default(reader(), days).ends_with("daily, 2022-10-29 to 2022-10-31"));
}

#[test]
fn timelines_within_a_day() {
    let table = reader().parse(input("a11_hourly.csv")).unwrap();
    let hours = table.timeline().unwrap();
    assert_eq!(
        (hours.seasonal_period(), hours.label(240).as_str()),
        (Some(24), "2022-03-11 00:00")
    );
    let part = hours.slice(5..30).unwrap();
    assert_eq!((part.spacing(), part.label(25)), (Spacing::Hourly, hours.label(30)));
    assert_eq!(part.time(0), Some(Duration::from_secs(5 * 3600)));

    let day = |day| Date::constant(2024, 1, day);
    let every = |millis: u64| {
        Timeline::with_times((0..4).map(|i| (day(1), Duration::from_millis(i * millis))))
    };
    let seconds = every(15_000).unwrap();
    assert_eq!(seconds.to_string(), "every 15 seconds, 2024-01-01 00:00:00 to 2024-01-01 00:00:45");
    assert_eq!(
        (seconds.step(), seconds.seasonal_period()),
        (Some(Duration::from_secs(15)), Some(5760))
    );
    assert_eq!(every(250).unwrap().label(5), "2024-01-01 00:00:01.250");
    assert_eq!(every(7 * 60_000).unwrap().seasonal_period(), None);
    assert!(every(8 * 3_600_000).is_err() && seconds.date(usize::MAX).is_none());

    let session = (0..21).map(|i| (day(1 + i / 7), Duration::from_secs(3600 * (9 + i as u64 % 7))));
    let session = Timeline::with_times(session).unwrap();
    assert_eq!(
        (session.spacing(), session.label(7).as_str()),
        (Spacing::Irregular, "2024-01-02 09:00")
    );
}

#[cfg(feature = "plot")]
#[test]
fn an_axis_of_hours_shows_days_and_round_times() {
    let table = reader().parse(input("a11_hourly.csv")).unwrap();
    let svg = |hours: usize| {
        let timeline = table.timeline().unwrap().slice(0..hours).unwrap();
        lagwise::plot::series(&table.column(0).unwrap()[..hours])
            .timeline(&timeline)
            .to_svg()
            .unwrap()
    };
    assert!(svg(240).contains("2022-03-05") && !svg(240).contains(":00"));
    assert!(svg(30).contains("2022-03-02") && svg(30).contains("12:00"));
}

#[test]
fn notes_do_not_grow_with_the_file() {
    let table = reader().parse(file("v", 1500, |i| format!("{}\n", value(i)))).unwrap();
    assert!(matches!(table.notes()[1000..], [Note::Unlisted { count: 499, .. }]));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_layout_never_panics(
        name in prop::sample::select(&["a1_r_write_csv_ts.csv", "a2_year_by_month.csv", "a4_databank_years_across.csv", "a5_m4_series_in_rows.csv", "a6_unnamed_year_month.csv", "b1_ons_stacked.csv", "b2_long_unique_id.csv", "b4_eurostat_flags.tsv", "b6_two_blocks.csv", "b8_year_month_day_hour.csv", "b9_space_separated.csv", "b10_bls_m13.csv"][..]),
        layout in prop::option::of(prop::sample::select(&[Layout::Columns, Layout::Rows, Layout::Long, Layout::Grid][..])),
        edits in prop::collection::vec((0..600usize, "[-0-9,;.:\"\n\t /QMTx年é\u{feff}]{0,4}", prop_oneof![0..9usize, 0..2000usize]), 1..5),
    ) {
        let mut bytes = input(name);
        for (at, text, cut) in edits {
            let at = at.min(bytes.len());
            bytes.splice(at..(at + cut).min(bytes.len()), text.bytes());
        }
        if let Ok(table) = layout.into_iter().fold(reader(), Reader::layout).parse(bytes) {
            let values = table.default_series().and_then(|index| table.column(index));
            prop_assert!(values.ok().is_none_or(|values| values.len() == table.nobs()));
        }
    }
}
