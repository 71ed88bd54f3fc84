//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use clap::{Args, Parser};
use lagwise::Spacing;
use lagwise::calendar::Period;
use lagwise::csv::{DateOrder, DecimalMark, Encoding, Layout, Reader, Separator};

use crate::study::{Scale, Settings};

/// Analyses a time series and forecasts it.
///
/// The report opens with its findings. It goes on to outliers, unit roots, an ARIMA model, residual
/// checks and forecasts, and where the data suit them to long memory, volatility, calendar effects
/// and a model of several series.
#[derive(Parser)]
#[command(version, args_override_self = true)]
pub struct Options {
    /// A table of series; by default bundled US quarterly data, 1959-2009
    pub file: Option<PathBuf>,
    /// The series; by default the first. Give it again for a multivariate section
    #[arg(long = "column", value_name = "NAME", allow_hyphen_values = true)]
    pub columns: Vec<String>,
    /// Forecast every series of the file; the exit status is 1 if any fails
    #[arg(long, conflicts_with = "columns")]
    pub all: bool,
    /// Also write report.html, with pictures, forecasts.csv and series.csv there
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
    /// Periods to forecast; by default two seasonal cycles, or 10
    #[arg(long, value_name = "N", value_parser = count_up_to(10_000))]
    horizon: Option<usize>,
    /// The seasonal period, 1 for none; by default from the dates or the data
    #[arg(long, value_name = "N", value_parser = count_up_to(1000))]
    period: Option<usize>,
    /// The first month or quarter of a file without dates, as 1949-01 or 1949Q1
    #[arg(long, value_name = "PERIOD")]
    pub start: Option<Period>,
    /// Analyse and forecast 100 times the natural logarithm; added columns have the file's units
    #[arg(long)]
    log: bool,
    /// Never take logarithms; by default the data decide
    #[arg(long, conflicts_with = "log")]
    levels: bool,
    /// Name outliers, but fit the model to them as they are, except one at the very end
    #[arg(long)]
    keep_outliers: bool,
    #[command(flatten)]
    pub reading: Reading,
}

impl Options {
    pub fn settings(&self) -> Settings {
        Settings {
            scale: self.log.then_some(Scale::Logarithms).or(self.levels.then_some(Scale::Levels)),
            period: self.period,
            horizon: self.horizon,
            keep_outliers: self.keep_outliers,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading the file, where a guess is wrong or the file is ambiguous")]
pub struct Reading {
    /// The decimal mark
    #[arg(long, value_name = "MARK", ignore_case = true, value_parser = one_of(DECIMAL_MARKS))]
    decimal: Option<DecimalMark>,
    /// The order of day and month
    #[arg(long, value_name = "ORDER", ignore_case = true, value_parser = one_of(DATE_ORDERS))]
    dates: Option<DateOrder>,
    /// The character encoding
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(ENCODINGS))]
    encoding: Option<Encoding>,
    /// What separates the cells
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(SEPARATORS))]
    separator: Option<Separator>,
    /// A series a column, a series a row, identifier and value, or years by months
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(LAYOUTS))]
    layout: Option<Layout>,
    /// The column of dates; give it again for year, month, day and hour, in that order
    #[arg(long = "date-column", value_name = "NAME")]
    date_columns: Vec<String>,
    /// Ignore any dates, and take the rows in the file's order
    #[arg(long, conflicts_with = "date_columns")]
    no_dates: bool,
    /// A column that tells series apart, in a long table or one of rows; may be repeated
    #[arg(long = "id-column", value_name = "NAME")]
    id_columns: Vec<String>,
    /// The column of values in a long table
    #[arg(long, value_name = "NAME")]
    value_column: Option<String>,
    /// Which of several tables, one under another, from 1
    #[arg(long, value_name = "N")]
    block: Option<usize>,
    /// Which of several frequencies in the file; daily keeps empty weekends
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = one_of(SPACINGS))]
    spacing: Option<Spacing>,
    /// Numbers that stand for a missing value, as --missing=-99,-999; a bare --missing means none
    #[arg(long, value_name = "CODES", num_args = 0.., value_delimiter = ',', require_equals = true)]
    missing: Option<Vec<f64>>,
}

impl Reading {
    pub fn reader(&self) -> Reader {
        let mut reader = Reader::new()
            .detect_grid(true)
            .date_columns(&self.date_columns)
            .identifier_columns(&self.id_columns);
        if self.no_dates {
            reader = reader.no_dates();
        }
        reader = self.separator.into_iter().fold(reader, Reader::separator);
        reader = self.layout.into_iter().fold(reader, Reader::layout);
        reader = self.value_column.iter().fold(reader, Reader::value_column);
        reader = self.block.into_iter().fold(reader, Reader::block);
        reader = self.spacing.into_iter().fold(reader, Reader::spacing);
        reader = self.missing.clone().into_iter().fold(reader, Reader::missing_codes);
        reader = self.decimal.into_iter().fold(reader, Reader::decimal_mark);
        reader = self.dates.into_iter().fold(reader, Reader::date_order);
        self.encoding.into_iter().fold(reader, Reader::encoding)
    }
}

/// Puts flags for the phrases by which the reader's notes and errors name its options.
pub fn with_flags(message: impl ToString) -> String {
    const FLAGS: [(&str, &str); 14] = [
        ("set the layout to rows or to columns", "use --layout rows or --layout columns"),
        ("set the layout to", "use --layout"),
        ("set the layout", "use --layout"),
        ("set the date columns", "use --date-column"),
        ("set no dates", "use --no-dates"),
        ("set the identifier columns", "use --id-column"),
        ("set the value column", "use --value-column"),
        ("set the block", "use --block"),
        ("set the spacing to", "use --spacing"),
        ("set the spacing", "use --spacing"),
        ("set the separator", "use --separator"),
        ("set the missing codes", "use --missing"),
        ("set the date order", "use --dates"),
        ("set the decimal mark", "use --decimal"),
    ];
    FLAGS.iter().fold(message.to_string(), |message, (phrase, flag)| message.replace(phrase, flag))
}

/// The values of an option, by their names on the command line.
type Choices<T> = &'static [(&'static str, T)];

const DECIMAL_MARKS: Choices<DecimalMark> =
    &[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)];
const DATE_ORDERS: Choices<DateOrder> =
    &[("day-first", DateOrder::DayFirst), ("month-first", DateOrder::MonthFirst)];
const ENCODINGS: Choices<Encoding> = &[
    ("utf-8", Encoding::Utf8),
    ("shift-jis", Encoding::ShiftJis),
    ("windows-1252", Encoding::Windows1252),
];

const SEPARATORS: Choices<Separator> = &[
    ("comma", Separator::Comma),
    ("semicolon", Separator::Semicolon),
    ("tab", Separator::Tab),
    ("bar", Separator::Bar),
    ("space", Separator::Space),
];
const LAYOUTS: Choices<Layout> = &[
    ("columns", Layout::Columns),
    ("rows", Layout::Rows),
    ("long", Layout::Long),
    ("grid", Layout::Grid),
];
const SPACINGS: Choices<Spacing> = &[
    ("annual", Spacing::Annual),
    ("half-yearly", Spacing::HalfYearly),
    ("quarterly", Spacing::Quarterly),
    ("monthly", Spacing::Monthly),
    ("weekly", Spacing::Weekly),
    ("daily", Spacing::Daily),
];

fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(move |given| {
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
        found.map(|&(_, choice)| choice).ok_or("no such value")
    })
}

fn count_up_to(limit: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=limit)
}
