//! Tests that memory is the same in two parts of a series, or in two series.

mod date;
mod options;
mod segments;
mod two_samples;
mod within_series;

pub use options::{ChangeCovariance, ChangeMethod, ChangeStatistic};
pub use two_samples::{EqualMemory, Samples};
pub use within_series::{MemoryChange, MemoryChangeTest};
