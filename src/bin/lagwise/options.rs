//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use lagwise::calendar::Period;
use lagwise::csv::{DateOrder, DecimalMark, Encoding, Reader};

pub const HELP: &str = "\
Analyses a time series: description, unit roots, an ARIMA model, residual checks and forecasts,
and where the data suit them long memory, volatility, calendar effects and a multivariate model.

Usage: analyze [FILE.csv] [OPTIONS]

With no file it takes bundled US quarterly data, 1959-2009.

Options:
  --column NAME     The series; by default the first. Give it again for a multivariate section.
  --out DIR         Also write DIR/report.html, with pictures, and DIR/forecasts.csv.
  --horizon N       Periods to forecast; by default two seasonal cycles, or 10.
  --period N        The seasonal period, 1 for none; by default from the dates or the data.
  --start PERIOD    The first month or quarter of a file without dates, as 1949-01 or 1949Q1.
  --log             Analyse 100 times the natural logarithm.
  --decimal MARK    point or comma, where the file is ambiguous.
  --dates ORDER     day-first or month-first, likewise.
  --encoding NAME   utf-8, shift-jis or windows-1252, likewise.
  -h, --help        Print this.";

#[derive(Default)]
pub struct Options {
    pub help: bool,
    pub file: Option<PathBuf>,
    pub columns: Vec<String>,
    pub out: Option<PathBuf>,
    pub horizon: Option<usize>,
    pub period: Option<usize>,
    pub start: Option<Period>,
    pub log: bool,
    pub reader: Reader,
}

impl Options {
    pub fn parse(mut args: impl Iterator<Item = OsString>) -> Result<Self, String> {
        let mut options = Self::default();
        while let Some(arg) = args.next() {
            let text = arg.to_string_lossy();
            let (flag, mut attached) =
                text.split_once('=').map_or((&*text, None), |(flag, value)| (flag, Some(value)));
            let mut raw = || {
                attached
                    .take()
                    .map(OsString::from)
                    .or_else(|| args.next())
                    .ok_or(format!("{flag} needs a value"))
            };
            let mut value = || Ok::<_, String>(raw()?.to_string_lossy().into_owned());
            match flag {
                "-h" | "--help" => options.help = true,
                "--log" if !text.contains('=') => options.log = true,
                "--column" => options.columns.push(value()?),
                "--out" => options.out = Some(raw()?.into()),
                "--horizon" => options.horizon = Some(count(flag, &value()?, 10_000)?),
                "--period" => options.period = Some(count(flag, &value()?, 1000)?),
                "--start" => {
                    options.start =
                        Some(value()?.parse().map_err(|error| format!("--start: {error}"))?)
                }
                "--decimal" => {
                    let marks = [("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
                    options.reader = options.reader.decimal_mark(one_of(flag, &value()?, &marks)?);
                }
                "--dates" => {
                    let orders = [
                        ("day-first", DateOrder::DayFirst),
                        ("month-first", DateOrder::MonthFirst),
                    ];
                    options.reader = options.reader.date_order(one_of(flag, &value()?, &orders)?);
                }
                "--encoding" => {
                    let names = [
                        ("utf-8", Encoding::Utf8),
                        ("shift-jis", Encoding::ShiftJis),
                        ("windows-1252", Encoding::Windows1252),
                    ];
                    options.reader = options.reader.encoding(one_of(flag, &value()?, &names)?);
                }
                _ if flag.starts_with('-') => {
                    return Err(format!("{text:?} is not an option; try --help"));
                }
                _ if options.file.is_some() => {
                    return Err(format!(
                        "{text:?} is a second file, but one is analysed at a time"
                    ));
                }
                _ => options.file = Some(arg.into()),
            }
        }
        Ok(options)
    }
}

fn count(flag: &str, value: &str, limit: usize) -> Result<usize, String> {
    let count = value.parse().ok().filter(|count| (1..=limit).contains(count));
    count.ok_or(format!("{flag} is {value:?}, but must be a whole number from 1 to {limit}"))
}

fn one_of<T: Copy>(flag: &str, value: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(value));
    found
        .map(|(_, choice)| *choice)
        .ok_or(format!("{flag} is {value:?}, but must be {}", names.join(" or ")))
}
