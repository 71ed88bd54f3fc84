//! Tables that invite a wrong reading give the right series, or a refusal that names the option.

#![cfg(feature = "csv")]

use lagwise::csv::{Layout, Note, Reader, Table};

fn reader() -> Reader {
    Reader::new().detect_grid(true)
}

/// The `i`th value of a made-up series, which is neither constant nor a counter.
fn value(i: usize) -> f64 {
    100.5 + (i * i % 17) as f64
}

fn values(count: usize) -> Vec<f64> {
    (0..count).map(value).collect()
}

fn month(i: usize) -> String {
    format!("{}-{:02}", 2019 + i / 12, i % 12 + 1)
}

fn file(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    (0..rows).fold(format!("{header}\n"), |text, i| text + &row(i) + "\n")
}

fn joined(count: usize, cell: impl Fn(usize) -> String) -> String {
    (0..count).map(cell).collect::<Vec<_>>().join(",")
}

/// Five labelled rows, along which the made-up series runs.
fn grid(header: &str, width: usize, label: impl Fn(usize) -> String) -> String {
    let cells = |i: usize| joined(width, |k| value(width * i + k).to_string());
    file(header, 5, |i| format!("{},{}", label(i), cells(i)))
}

fn years_by(labels: &str) -> String {
    grid(&format!("Year,{labels}"), labels.split(',').count(), |i| (2010 + i).to_string())
}

#[track_caller]
fn default(reader: Reader, contents: impl AsRef<[u8]>) -> String {
    let table = reader.parse(contents).unwrap();
    table.names()[table.default_series().unwrap()].clone()
}

#[track_caller]
fn assert_refused(reader: Reader, contents: &str, words: &str) {
    let error = reader.parse(contents).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

fn dates(table: &Table) -> String {
    table.timeline().unwrap().to_string()
}

fn has_note(table: &Table, words: &str) -> bool {
    table.notes().iter().any(|note| note.to_string().contains(words))
}

#[test]
fn an_index_in_any_order_is_no_series() {
    let orders: [fn(usize) -> usize; 2] = [|i| i % 12, |i| i * 7 % 24];
    for (index, name) in orders.into_iter().flat_map(|f| [(f, ""), (f, "Unnamed: 0")]) {
        let row = |i| format!("{},{},{}", index(i), month(i), value(i));
        let table = reader().parse(file(&format!("{name},date,v"), 24, row)).unwrap();
        assert_eq!((table.names().len(), table.series()), (2, vec![1]));
        assert!(has_note(&table, "row numbers"));
    }
}

#[test]
fn weekdays_codes_and_dummies_are_not_the_default() {
    let days = file("date,wd,holiday,branch,v", 28, |i| {
        let (holiday, branch) = (u8::from(i % 11 == 0), if i < 20 { 4920 } else { 4813 });
        format!("2021-02-{:02},{},{holiday},{branch},{}", i + 1, (i + 3) % 7, value(i))
    });
    assert_eq!(default(reader(), &days), "v");
    assert_eq!(reader().parse(&days).unwrap().series(), [1, 2, 3]);
    let dummy = file("date,slump", 24, |i| format!("{},{}", month(i), u8::from(i % 11 < 3)));
    assert_eq!(default(reader(), dummy), "slump");
}

#[test]
fn units_stacked_over_periods_that_are_not_dates() {
    let row =
        |unit: usize, t: usize| format!("{},{},{}", 3 * unit + 1, 63 + t * t, value(unit + t));
    let stacked = file("state,age,v", 24, |i| row(i / 6, i % 6));
    let in_turn = file("state,age,v", 24, |i| row(i % 4, i / 4));
    for panel in [stacked, in_turn] {
        assert_refused(reader(), &panel, "set the identifier columns");
        assert_eq!(default(reader().identifier_columns(["state"]), &panel), "1: v");
        assert_eq!(default(reader().layout(Layout::Columns), &panel), "v");
        let plain = Reader::new().parse(&panel).unwrap();
        assert_eq!((plain.nobs(), plain.series()), (24, vec![2]));
        assert!(has_note(&plain, "starts again"));
    }
    let one_series = file("day,hour,v", 24, |i| format!("{},{},{}", i / 6, i % 6, value(i)));
    assert_eq!(default(reader(), one_series), "v");
}

#[test]
fn grids_under_initials_ranges_and_numbers() {
    for (labels, count) in
        [("J,F,M,A,M,J,J,A,S,O,N,D", 60), ("Jan-Mar,Apr-Jun,Jul-Sep,Oct-Dec", 20)]
    {
        let table = reader().parse(years_by(labels)).unwrap();
        assert_eq!(table.column("value").unwrap(), values(count));
        assert_eq!(Reader::new().parse(years_by(labels)).unwrap().nobs(), 5);
    }
    for labels in ["1,2,3,4", "Winter,Spring,Summer,Autumn", "DJF,MAM,JJA,SON"] {
        assert_refused(reader(), &years_by(labels), "set the layout to grid");
        let table = reader().layout(Layout::Grid).parse(years_by(labels)).unwrap();
        assert_eq!(table.column("value").unwrap(), values(20));
        assert!(has_note(&Reader::new().parse(years_by(labels)).unwrap(), "layout to grid"));
    }
    assert_refused(reader(), &years_by("Apr-Jun,Jul-Sep,Oct-Dec,Jan-Mar"), "in doubt");
    assert_eq!(default(reader(), years_by("x1,x2,x3,x4")), "x1");
}

#[test]
fn days_by_hours() {
    let days_by = |label: &dyn Fn(usize) -> String| {
        grid(&format!("date,{}", joined(24, label)), 24, |i| format!("2024-01-0{}", i + 1))
    };
    let (named, clocks) = (days_by(&|h| format!("h{}", h + 1)), days_by(&|h| format!("{h:02}:00")));
    let bare = days_by(&|h| h.to_string());
    for (reader, contents, span) in [
        (reader(), &named, "2024-01-01 01:00 to 2024-01-06 00:00"),
        (reader(), &clocks, "2024-01-01 00:00 to 2024-01-05 23:00"),
        (reader().layout(Layout::Grid), &bare, "2024-01-01 00:00 to 2024-01-05 23:00"),
    ] {
        let table = reader.parse(contents).unwrap();
        assert_eq!(table.column("value").unwrap(), values(120));
        assert_eq!(dates(&table), format!("hourly, {span}"));
        let plain = Reader::new().parse(contents).unwrap();
        assert!(plain.names().len() == 24 && has_note(&plain, "layout to grid"));
    }
    assert_refused(reader(), &bare, "set the layout to grid");
    assert_eq!(default(reader(), days_by(&|k| format!("shop{}", k + 1))), "shop1");
}

#[test]
fn seasonal_dummies_do_not_name_series() {
    let quarters = file("year,spr,sum,aut,v", 40, |i| {
        let dummies = joined(3, |k| u8::from(i % 4 == k + 1).to_string());
        format!("{},{dummies},{}", 2000 + i / 4, value(i))
    });
    let months = file(&format!("year,{},v", joined(11, |k| format!("s{k}x"))), 60, |i| {
        let dummies = joined(11, |k| u8::from(i % 12 == k + 1).to_string());
        format!("{},{dummies},{}", 2000 + i / 12, value(i))
    });
    for contents in [quarters, months] {
        assert_refused(reader(), &contents, "set no dates");
        assert_eq!(default(reader().no_dates(), &contents), "v");
    }
}

#[test]
fn years_across_with_a_stem_or_a_flag() {
    let areas = |header: &str| grid(header, 5, |i| format!("{},R{i}", i + 1));
    let stem = areas("STATE,NAME,POP2019,POP2020,POP2021,POP2022,POP2023");
    let suffix = areas("STATE,NAME,2019 total,2020 total,2021 total,2022 total,2023 total");
    let flags = areas("STATE,NAME,2019,2020,2021,2022e,2023 F");
    for contents in [&stem, &suffix, &flags] {
        for reader in [reader(), Reader::new().layout(Layout::Rows)] {
            let table = reader.parse(contents).unwrap();
            assert_eq!(table.column("R0").unwrap(), values(5));
            assert_eq!(dates(&table), "annual, 2019 to 2023");
        }
    }
    assert!(has_note(&reader().parse(&flags).unwrap(), "2022e"));
    assert_eq!(Reader::new().parse(&stem).unwrap().names()[1], "POP2019");
    let beside = "Area,Y2019,Y2019F,Y2020,Y2020F,Y2021,Y2021F\nA,1.5,E,2.5,A,2,A\nB,3,A,1,A,4,E\n";
    assert_eq!(reader().parse(beside).unwrap().column("A").unwrap(), [1.5, 2.5, 2.0]);
    let numbered = grid("STATE,POP2019,POP2020,POP2021", 3, |i| (i + 1).to_string());
    assert_refused(reader(), &numbered, "set the layout to rows");
    assert_eq!(default(reader(), years_by("gdp2005,gdp2010,gdp2015")), "gdp2005");
}

#[test]
fn a_variable_called_value_hides_no_other() {
    let panel = |other: &dyn Fn(usize) -> f64| {
        let row = |i: usize| {
            format!("{},{},{},{}", other(i), value(i), ["A", "B"][i / 10], 2000 + i % 10)
        };
        reader().parse(file("other,value,firm,year", 20, row)).unwrap()
    };
    let table = panel(&|i| value(i + 3));
    assert_eq!(table.names(), ["A: other", "A: value", "B: other", "B: value"]);
    assert_eq!(table.column("A").unwrap(), values(10));

    let table = panel(&|i| [1.1, 1.2][i / 10]);
    assert_eq!(table.names(), ["A", "B"]);
    assert!(has_note(&table, "the numbers in [\"other\"]"));
    assert!(!table.notes().iter().any(|note| matches!(note, Note::SkippedColumn { .. })));
}

#[test]
fn weeks_written_as_their_first_and_last_day() {
    let week = |i: usize| format!("2021-03-{:02}/2021-03-{:02},{}", 7 * i + 1, 7 * i + 7, value(i));
    let table = reader().parse(file(",v", 4, week)).unwrap();
    assert_eq!(dates(&table), "weekly, 2021-03-01 to 2021-03-22");
}

#[test]
fn a_misspelt_identifier_is_never_the_default() {
    let with_first = |first: &str| {
        file("area,date,v", 48, |i| {
            let area = if i == 0 { first } else { ["Orléans", "Lyon"][i / 24] };
            format!("{area},{},{}", month(i % 24), value(i))
        })
    };
    assert_eq!(default(reader(), with_first("Olréans")), "Orléans");
    let apart = with_first("Orle\u{301}ans");
    let table = reader().parse(&apart).unwrap();
    assert_eq!(table.names(), ["Orléans", "Lyon"]);
    assert_eq!(table.column("Orléans").unwrap(), values(24));
    assert_refused(reader(), &(apart + "Orléans,2019-01,7\n"), "is repeated");
    for slip in ["ORLÉANS", "Orléans."] {
        assert_refused(reader(), &with_first(slip), "spell them alike");
        assert_eq!(default(reader().identifier_columns(["area"]), with_first(slip)), "Orléans");
    }
}

#[test]
fn names_in_other_code_pages() {
    let named =
        |name: &str| file(&format!("date,{name}"), 9, |i| format!("{},{}", month(i), value(i)));
    for (encoding, name) in [
        (encoding_rs::GBK, "国内生产总值"),
        (encoding_rs::EUC_KR, "소비자물가지수"),
        (encoding_rs::WINDOWS_1251, "Валовой продукт"),
        (encoding_rs::SHIFT_JIS, "消費者物価指数"),
        (encoding_rs::WINDOWS_1252, "Produção"),
    ] {
        let table = reader().parse(encoding.encode(&named(name)).0).unwrap();
        assert_eq!(table.names(), [name]);
        assert!(has_note(&table, encoding.name()));
    }
    let stray = named("Intérêt pay@").into_bytes().into_iter();
    let stray: Vec<u8> = stray.map(|byte| if byte == b'@' { 0xe9 } else { byte }).collect();
    assert_eq!(default(reader(), stray), "Intérêt payé");
}

#[test]
fn an_empty_row_or_units_above_the_data_change_nothing() {
    let about = ["Title,Prices", "CDID,ZZ01", "Unit,Index", "Release date,19-01-2022", "Notes,"];
    for at in 1..about.len() {
        let header = format!("{}\n\n{}", about[..at].join("\n"), about[at..].join("\n"));
        let contents = file(&header, 9, |i| format!("{},{}", month(i), value(i)));
        assert_eq!(default(reader(), contents), "Prices", "{at}");
    }
    let units = file("series_id,year,period,value\n,,,-", 24, |i| {
        format!("ZZ01,{},M{:02},{}", 2019 + i / 12, i % 12 + 1, value(i))
    });
    assert_eq!(reader().parse(units).unwrap().column("value").unwrap(), values(24));
}
