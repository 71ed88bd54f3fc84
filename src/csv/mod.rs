//! Reads tables of series as FRED, central banks, statistics offices and spreadsheets export them.
//!
//! [`read`] works out the form of the file, and [`Table::notes`] tells what it passed over or
//! rearranged. Where a file can be read in two ways it returns an error that names the row, the
//! column and the cause, and an option of [`Reader`] settles it.
//!
//! | | accepted |
//! | --- | --- |
//! | encodings | UTF-8 with or without a byte-order mark, UTF-16, Shift-JIS, Windows-1252 |
//! | separators | comma, semicolon, tab, vertical bar |
//! | layout | one row a period; titles above the header, units below it, notes and totals under the data, empty rows, columns of text |
//! | numbers | `1234.5`, `1,234.5`, `1.234,5`, `1 234,5`, `1'234.5`, `1.2e3`; `−1`, `(1)`, `1-`, `▲1`; a currency or percent sign, which does not change the value; full-width digits |
//! | missing | an empty cell, `NA`, `N/A`, `#N/A`, `NaN`, `null`, `ND`, `.`, `..`, `...`, `:`, `-`, `x`, `***`: all become NaN |
//! | days | `2024-01-31`, `2024/1/31`, `31.01.2024`, `31/01/2024`, `1/31/2024`, `31 Jan 2024`, `Jan 31, 2024`, `20240131`, `2024年1月31日`, spreadsheet serial numbers; with or without a time |
//! | weeks, months | `2024-W05`; `2024-01`, `2024M01`, `01/2024`, `Jan 2024`, `Jan-24`, `202401`, `2024年1月`, `令和6年1月`, `R6.1` |
//! | quarters, years | `2024Q1`, `Q1 2024`, `2024:1`, `2024.25`, `2024年第1四半期`, `2024年1-3月期`; `2024H1`; `2024`, `2024年度` |
//!
//! The year and the month or quarter may also stand in two columns. Rows are put in time order. A
//! period that is absent from an evenly spaced table becomes a row of missing values, so that lags
//! keep their meaning, and a repeated date is an error.
//!
//! ```
//! let file = "Retail sales\n\nMonat;Umsatz\n03.2024;1.310,5\n02.2024;NA\n01.2024;1.234,5\n";
//! let table = lagwise::csv::Reader::new().parse(file)?;
//! assert_eq!(table.column("Umsatz")?[0], 1234.5);
//! assert_eq!(table.timeline().unwrap().to_string(), "monthly, 2024-01 to 2024-03");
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
mod header;
mod identifiers;
mod note;
mod number;
mod order;
mod periods;
mod profile;
mod read;
mod reader;
mod readings;
mod role;
mod separator;
mod sheet;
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
