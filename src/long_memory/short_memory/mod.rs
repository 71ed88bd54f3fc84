//! Tests of d = 0 against d > 0.

mod lobato_robinson;
mod parametric;
mod rescaled;
mod table;

pub use lobato_robinson::LobatoRobinson;
pub use parametric::{BreitungHassler, Tanaka};
pub(super) use rescaled::partial_sum_variance;
pub use rescaled::{RescaledRange, RescaledVariance};
pub use table::{ShortMemoryTable, ShortMemoryTest, ShortMemoryTests};

const NULL_HYPOTHESIS: &str = "short memory (d = 0), against d > 0";
