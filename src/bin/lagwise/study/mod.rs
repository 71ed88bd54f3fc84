//! The facts about one series, each settled once, and the model that follows from them.
//!
//! In order: levels or logarithms, outliers, the season, the order of integration and the trend.
//! Only `facts` knows of dates and names; the steps work on numbers, where NaN is a gap.

mod facts;
mod forecasting;
mod integration;
mod outliers;
mod scale;
mod season;
mod values;

pub use facts::{Settings, Study};
pub use forecasting::{Model, Step};
pub use integration::{Integration, MIN_TESTED, Verdict};
pub use outliers::{Outlier, Shape};
pub use scale::Scale;
pub use season::{Season, Strength};
pub use values::{changes, present, quantile};
