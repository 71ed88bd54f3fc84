//! Reads tables of series as FRED, central banks, statistics offices and spreadsheets export them.
//!
//! [`read`] works out the form of the file, and [`Table::notes`] tells what it passed over or
//! rearranged. Where a file can be read in two ways it returns an error that names the row, the
//! column and the cause, and an option of [`Reader`] settles it.
//!
//! | | accepted |
//! | --- | --- |
//! | encodings | UTF-8 with or without a byte-order mark, UTF-16, Shift-JIS, Windows-1252; by a guess from the words, GBK, Windows-949, Windows-1251 and others |
//! | separators | comma, semicolon, tab, vertical bar, spaces |
//! | around the data | titles above the header; units, codes and weights below it; notes and totals under the data; empty rows; columns of text |
//! | numbers | `1234.5`, `1,234.5`, `1.234,5`, `1 234,5`, `1'234.5`, `1.2e3`; `−1`, `(1)`, `1-`, `▲1`; a currency or percent sign, which does not change the value; full-width digits; a flag, as in `1.5 p` or `1.5*` |
//! | missing | an empty cell, `NA`, `N/A`, `#N/A`, `NaN`, `null`, `ND`, `.`, `..`, `...`, `:`, `-`, `x`, `***`, `: c`, and `-99.99` or `-999` far below the other values: all become NaN |
//! | days | `2024-01-31`, `2024/1/31`, `31.01.2024`, `31/01/2024`, `1/31/2024`, `31 Jan 2024`, `Jan 31, 2024`, `20240131`, `2024年1月31日`, spreadsheet serial numbers |
//! | times | a day with `09:30`, `9:30:00 PM` or `T09:30:00.5+01:00`; `2024013109`; Unix time |
//! | weeks, months | `2024-W05`, `2024-01-29/2024-02-04`; `2024-01`, `2024M01`, `01/2024`, `Jan 2024`, `Jan-24`, `202401`, `2024年1月`, `令和6年1月`, `R6.1` |
//! | quarters, years | `2024Q1`, `Q1 2024`, `2024:1`, `2024.25`, `2024年第1四半期`, `2024年1-3月期`; `2024H1`; `2024`, `2024年度`, `2024/25` |
//!
//! A date may be split over columns, from the year down to the second. Rows are put in time order. A
//! period that is absent from an evenly spaced table becomes a row of missing values, so that lags
//! keep their meaning, and a date that is repeated within a series is an error.
//!
//! ```
//! let file = "Retail sales\n\nMonat;Umsatz\n03.2024;1.310,5\n02.2024;NA\n01.2024;1.234,5\n";
//! let table = lagwise::csv::Reader::new().parse(file)?;
//! assert_eq!(table.column("Umsatz")?[0], 1234.5);
//! assert_eq!(table.timeline().unwrap().to_string(), "monthly, 2024-01 to 2024-03");
//! # Ok::<(), lagwise::Error>(())
//! ```
//!
//! # Layouts
//!
//! Each guess leaves a [`Note`], and an option overrides it.
//!
//! | the file has | it is read as | option |
//! | --- | --- | --- |
//! | dates down a column, or none | a series in each column | [`date_columns`](Reader::date_columns), [`no_dates`](Reader::no_dates) |
//! | dates across the header, or labelled rows of unequal length | a series in each row, named by the fewest columns of text that tell the rows apart | [`layout`](Reader::layout), [`identifier_columns`](Reader::identifier_columns) |
//! | dates that recur, with columns that tell their rows apart | a long table: a series for each identifier, or `identifier: column` if several columns hold values | the same, and [`value_column`](Reader::value_column) |
//! | years by months or quarters | twelve or four annual series, or on request one series called `value` | [`detect_grid`](Reader::detect_grid) |
//! | days by hours | a daily series for each hour, or on request one hourly series | the same |
//! | a name with each year across the header, as in `pop2020` | columns, or on request a series in each row | the same |
//! | years, quarters and months mixed; `M13` for a year | the shortest periods that are not rare | [`spacing`](Reader::spacing) |
//! | several tables, each under its header | the first | [`block`](Reader::block) |
//! | weekends that are empty in every series | trading days | [`spacing`](Reader::spacing) |
//!
//! The series of a file share one timeline, so each may start and end with missing values.
//! [`Table::default_series`] is the first that is no date, row number, code or dummy.
//!
//! Times whose offset from UTC changes are all put at the first one's offset. Without offsets they
//! follow the local clock: the hour that it skips in spring is missing, and the hour that it repeats
//! in autumn is passed over.
//!
//! ```
//! let file = "area,month,value\nnorth,2024-01,1.5\nnorth,2024-02,1.7\nsouth,2024-01,3.1\nsouth,2024-02,3.0\n";
//! let table = lagwise::csv::Reader::new().parse(file)?;
//! assert_eq!(table.names(), ["north", "south"]);
//! assert_eq!(table.column("south")?, [3.1, 3.0]);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod across;
mod across_header;
mod blocks;
mod clock;
mod column;
mod date;
mod date_column;
mod date_parts;
mod decode;
mod down;
mod finish;
mod frame;
mod grid;
mod grid_columns;
mod header;
mod identifiers;
mod note;
mod number;
mod order;
mod panel;
mod periods;
mod profile;
mod read;
mod reader;
mod readings;
mod role;
mod separator;
mod sheet;
mod strays;
mod table;
mod values;
mod words;

pub use decode::Encoding;
pub use note::Note;
pub use number::DecimalMark;
pub use read::read;
pub use reader::{Layout, Reader};
pub use readings::DateOrder;
pub use sheet::Separator;
pub use table::Table;
