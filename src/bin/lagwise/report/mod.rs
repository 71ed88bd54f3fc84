//! One description of a report, from which its text, its page and its JSON all come.
//!
//! Words are held as they came. Each form escapes them in its own way.

mod contents;
pub mod json;
pub mod page;
mod table;
pub mod terminal;
mod words;

pub use contents::{Report, Section};
pub use table::{Cell, Table};
pub use words::{count, quantity, rounded, some_of};
