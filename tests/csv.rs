//! Files as people save them give the clean file's table, or an error that names the place.

#![cfg(feature = "csv")]

use lagwise::csv::{DateOrder, DecimalMark, Note, Reader, Table};
use lagwise::{Error, Spacing};
use proptest::prelude::*;

const CLEAN: &str = "date,sales,rate\n2023-11-01,1234.5,0.25\n2023-12-01,1310.25,-1.5\n2024-01-01,987,2\n2024-02-01,1402.75,3.5\n";
const SALES: [f64; 4] = [1234.5, 1310.25, 987.0, 1402.75];
const RATE: [f64; 4] = [0.25, -1.5, 2.0, 3.5];

fn parse(contents: impl AsRef<[u8]>) -> Table {
    Reader::new()
        .parse(&contents)
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(contents.as_ref())))
}

fn undated(text: &str) -> String {
    text.lines().map(|line| format!("{}\n", line.split_once(',').unwrap().1)).collect()
}

#[track_caller]
fn assert_clean(contents: impl AsRef<[u8]>, dated: bool) -> Table {
    let table = parse(contents);
    assert_eq!(table.column("sales").unwrap(), SALES, "{table}");
    assert_eq!(table.column("rate").unwrap(), RATE, "{table}");
    assert_eq!(
        table.timeline().map(ToString::to_string).as_deref(),
        dated.then_some("monthly, 2023-11 to 2024-02")
    );
    table
}

/// The place and the message of the error from reading `sales`.
#[track_caller]
fn fault(contents: &str) -> (Option<usize>, Option<String>, String) {
    match Reader::new().parse(contents).and_then(|table| table.column("sales").map(drop)) {
        Err(Error::Table { row, column, reason, .. }) => (row, column, reason),
        other => panic!("{other:?}"),
    }
}

fn dated(dates: &[&str]) -> String {
    dates.iter().fold("date;sales\n".into(), |text, date| format!("{text}{date};1.5\n"))
}

#[test]
fn layouts_and_separators() {
    for (clean, dated) in [(CLEAN.to_owned(), true), (undated(CLEAN), false)] {
        let (header, body) = clean.split_once('\n').unwrap();
        let label = if dated { "," } else { "" };
        let forms = [
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace('\n', ",\n"),
            clean.replace('\n', "\n  \n"),
            clean.replace(',', ", "),
            clean.replace(',', "\t"),
            clean.replace(',', ";").replace('.', ","),
            format!("sep=;\n{}", clean.replace(',', ";")),
            format!("\"{}\"", clean.trim().replace(',', "\",\"").replace('\n', "\"\n\"")),
            format!("Retail trade, 2024\n\n{clean},,\n\nSource: a survey of 1,200 shops\n"),
            format!("Exported,2024-03-05\nRows,4\n{clean}"),
            format!("{label}Shops,Shops\n{clean}"),
            format!("{header}\n{label}(EUR),(%)\n{body}"),
            format!("{clean}Total,{label}4.25\n"),
            format!("```csv\n{clean}```\n"),
            clean.replace('\n', ",remark\n"),
        ];
        forms.iter().for_each(|form| drop(assert_clean(form, dated)));
    }
    assert!(assert_clean(CLEAN, true).notes().is_empty());
}

#[test]
fn a_central_banks_rows_about_each_series_are_noted() {
    let about = "Series code,sales,rate\nName,Retail sales,Call rate\nUnit,yen,%\nStart,2023/11,2023/11\nDecimals,2,2\n";
    let table = assert_clean(CLEAN.replace("date,sales,rate\n", about), true);
    assert_eq!(table.notes().len(), 4);
}

#[test]
fn encodings() {
    assert_clean(format!("\u{feff}{CLEAN}"), true);
    for mark in ["\u{feff}", ""] {
        let units: Vec<u16> = format!("{mark}{CLEAN}").encode_utf16().collect();
        assert_clean(units.iter().flat_map(|unit| unit.to_le_bytes()).collect::<Vec<u8>>(), true);
        assert_clean(units.iter().flat_map(|unit| unit.to_be_bytes()).collect::<Vec<u8>>(), true);
    }
    for (encoding, name) in [
        (encoding_rs::SHIFT_JIS, "売上"),
        (encoding_rs::WINDOWS_1252, "Umsätze €"),
        (encoding_rs::WINDOWS_1252, "Intérêt"),
    ] {
        let table = parse(encoding.encode(&CLEAN.replace("sales", name)).0);
        assert_eq!(table.column(name).unwrap(), SALES);
    }
}

#[test]
fn spellings_of_numbers() {
    for spelling in
        ["\"1,234.5\"", "1 234.5", "1'234.5", "1.2345E+03", "$1234.5", "１２３４．５", "+1234.5"]
    {
        assert_clean(CLEAN.replace("1234.5", spelling), true);
    }
    for spelling in ["−1.5", "(1.5)", "1.5-", "▲1.5", "-1.5%"] {
        assert_clean(CLEAN.replace("-1.5", spelling), true);
    }
    for spelling in ["1.234,5", "1\u{a0}234,5"] {
        assert_clean(CLEAN.replace(',', ";").replace('.', ",").replace("1234,5", spelling), true);
    }
    assert_eq!(parse("sales\n12,5\n13\n1,25\n").column(0).unwrap(), [12.5, 13.0, 1.25]);
    assert_eq!(parse("a,b\n12,5\n13,1\n").column("b").unwrap(), [5.0, 1.0]);
    assert_eq!(parse("1.5\n2.5\n").column("column 1").unwrap(), [1.5, 2.5]);
}

#[test]
fn missing_values_keep_their_place() {
    for mark in ["", "NA", ".", "#N/A", "NaN", "…", "-"] {
        for text in [CLEAN.to_owned(), undated(CLEAN)] {
            let table = parse(text.replace("1234.5", mark));
            assert!(table.column("sales").unwrap()[0].is_nan() && table.nobs() == 4, "{mark}");
        }
    }
    assert!(parse("sales\n1.5\n\"\"\n2.5\n").column(0).unwrap()[1].is_nan());
    assert_eq!(parse("Title\n\"\"\nsales\n1.5\n2.5\n").column("sales").unwrap(), [1.5, 2.5]);
}

#[test]
fn spellings_of_dates() {
    let months = [
        ["2023-12", "2024-01", "2024-02"],
        ["2023M12", "2024M01", "2024M02"],
        ["202312", "202401", "202402"],
        ["20231231", "20240131", "20240229"],
        ["12/2023", "01/2024", "02/2024"],
        ["2023.12", "2024.01", "2024.02"],
        ["2023.917", "2024", "2024.083"],
        ["Dec 2023", "January 2024", "Feb. 2024"],
        ["Dez-23", "Jan-24", "Feb-24"],
        ["2023 DEC", "2024 JAN", "2024 FEB"],
        ["01/12/2023", "01/01/2024", "01/02/2024"],
        ["12/1/2023", "1/1/2024", "2/1/2024"],
        ["12/31/23", "1/31/24", "2/29/24"],
        ["01.12.2023", "01.01.2024", "01.02.2024"],
        ["29 Dec 2023", "31-Jan-2024", "Feb 29, 2024"],
        ["2023-12-01 00:00:00", "2024-01-01T00:00:00Z", "2024/2/1"],
        ["45261", "45292", "45323"],
        ["2023年12月", "２０２４年１月", "2024年2月29日"],
        ["令和5年12月", "令和6年1月", "R6.2.29"],
    ];
    let others = [
        (["2023Q4", "2024-Q1", "Q2 2024"], "quarterly, 2023Q4 to 2024Q2"),
        (["2023:4", "2024:1", "2024:2"], "quarterly, 2023Q4 to 2024Q2"),
        (["2023.75", "2024", "2024.25"], "quarterly, 2023Q4 to 2024Q2"),
        (["2023-10-01", "2024-01-01", "2024-04-01"], "quarterly, 2023Q4 to 2024Q2"),
        (["2023年10-12月期", "2024年1～3月", "2024年第2四半期"], "quarterly, 2023Q4 to 2024Q2"),
        (["平成30年度", "令和元年度", "2020年"], "annual, 2018 to 2020"),
        (["2021", "2022", "2023"], "annual, 2021 to 2023"),
        (["2023H2", "2024H1", "2024-S2"], "half-yearly, 2023H2 to 2024H2"),
        (["2024-W01", "2024-W02", "2024-W03"], "weekly, 2024-01-01 to 2024-01-15"),
        (["2024-02-28", "2024-02-29", "2024-03-01"], "daily, 2024-02-28 to 2024-03-01"),
        (
            ["2024-01-02 9:00", "2024-01-02 11:30 AM", "2024-01-02 1:00 PM"],
            "irregular, 2024-01-02 to 2024-01-02",
        ),
    ];
    for (dates, expected) in
        months.into_iter().map(|dates| (dates, "monthly, 2023-12 to 2024-02")).chain(others)
    {
        let table = parse(dated(&dates));
        assert_eq!(
            table.timeline().map(ToString::to_string).as_deref(),
            Some(expected),
            "{dates:?}"
        );
        assert_eq!(table.names(), ["sales"]);
    }
    assert_clean(
        "year,month,sales,rate\n2023,11,1234.5,0.25\n,12,1310.25,-1.5\n2024,1,987,2\n,2,1402.75,3.5\n",
        true,
    );
    assert!(parse("time,sales\n1,1.5\n2,2.5\n3,0.5\n").timeline().is_none());
}

#[test]
fn rows_are_put_in_time_order_and_gaps_become_missing() {
    let lines: Vec<&str> = CLEAN.lines().collect();
    let arranged =
        |order: &[usize]| order.iter().map(|&i| format!("{}\n", lines[i])).collect::<String>();
    assert_eq!(assert_clean(arranged(&[0, 4, 3, 2, 1]), true).notes(), [Note::Reversed]);
    assert_eq!(assert_clean(arranged(&[0, 2, 1, 3, 4]), true).notes(), [Note::Sorted]);

    let table = parse(dated(&["2024-01", "2024-02", "2024-03", "2024-06"]));
    assert_eq!(
        table.notes()[0].to_string(),
        "there are no rows for 2 periods from 2024-04; their values are missing"
    );
    assert!(table.nobs() == 6 && table.column(0).unwrap()[4].is_nan());

    let table = parse(dated(&[
        "2024-01-03",
        "2024-01-04",
        "2024-01-05",
        "2024-01-08",
        "2024-01-09",
        "2024-01-10",
        "2024-01-12",
    ]));
    let timeline = table.timeline().unwrap();
    assert_eq!(
        (timeline.spacing(), table.nobs(), timeline.label(7).as_str()),
        (Spacing::TradingDays, 7, "2024-01-15")
    );
}

#[test]
fn faults_name_their_place() {
    let sales = || Some("sales".to_owned());
    for bad in ["approx 12.5", "inf", "#DIV/0!"] {
        for (value, row) in [("1234.5", 2), ("987", 4), ("1402.75", 5)] {
            let single: String = undated(CLEAN)
                .lines()
                .map(|line| format!("{}\n", line.split_once(',').unwrap().0))
                .collect();
            for text in [CLEAN.to_owned(), undated(CLEAN), single] {
                let (at, column, reason) = fault(&text.replace(value, bad));
                assert_eq!(
                    (at, column, reason.contains(bad)),
                    (Some(row), sales(), true),
                    "{text}"
                );
            }
        }
    }
    let cases = [
        (CLEAN.replace("2024-01-01", "2023-12-01"), 4, "repeated from row 3"),
        (CLEAN.replace("2023-11-01", "2023-13-01"), 2, "not a date"),
        (CLEAN.replace("2024-02-01", "2042-02-01"), 5, "gap longer"),
        (CLEAN.replace("1310.25", "1,310.25"), 3, "needs quotes"),
        (format!("\n\n{}", CLEAN.replace("987", "\"98,7\"")), 6, "decimal mark"),
        (dated(&["01/02/2024", "01/03/2024", "01/04/2024"]), 2, "may be"),
        (dated(&["spring 2023", "summer 2023"]), 2, "not a date"),
        ("year;sales\n2022;1,234\n2023;1,310\n".into(), 2, "thousands"),
    ];
    for (text, row, cause) in cases {
        let (at, _, reason) = fault(&text);
        assert!(at == Some(row) && reason.contains(cause), "{at:?}: {reason}\n{text}");
    }
    for empty in ["", "date,sales\n", "PK\u{3}\u{4}"] {
        assert_eq!(fault(empty).0, None);
    }
    assert!(matches!(lagwise::csv::read("no such file.csv"), Err(Error::Io { .. })));
}

#[test]
fn options_settle_what_is_ambiguous() {
    let text = "date;sales\n01/02/2024;1,234\n01/03/2024;1,310\n";
    let table = Reader::new()
        .date_order(DateOrder::MonthFirst)
        .decimal_mark(DecimalMark::Comma)
        .parse(text)
        .unwrap();
    assert_eq!(table.timeline().unwrap().spacing(), Spacing::Daily);
    assert_eq!(table.column("sales").unwrap(), [1.234, 1.31]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_never_panics(edits in prop::collection::vec((0..CLEAN.len(), "[-0-9,;.:\"\n\t /qTeh年月é]{0,4}", 0..9usize), 1..6)) {
        let mut bytes = CLEAN.as_bytes().to_vec();
        for (at, text, cut) in edits {
            let at = at.min(bytes.len());
            bytes.splice(at..(at + cut).min(bytes.len()), text.bytes());
        }
        if let Ok(table) = Reader::new().parse(bytes) {
            prop_assert!(table.column(0).ok().is_none_or(|values| values.len() == table.nobs()));
        }
    }
}
