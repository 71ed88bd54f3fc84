//! Pictures of results, as SVG.
//!
//! Each function takes a result and returns a [`Figure`] with a title and labelled axes. Give it a
//! [`Timeline`](crate::Timeline) for dates, then write it with [`Figure::to_svg`] or
//! [`Figure::save`], which report anything that kept it from being drawn.
//!
//! ```
//! use lagwise::{arima::Arima, plot};
//!
//! let y: Vec<f64> = (0..80).map(|t| (t as f64 / 4.0).sin() + ((t * t) as f64).sin()).collect();
//! let forecast = Arima::new(2, 0, 0).fit(&y)?.forecast(12)?;
//! let svg = plot::forecast(&y, &forecast).title("Output gap").to_svg()?;
//! assert!(svg.starts_with("<svg"));
//! # Ok::<(), lagwise::Error>(())
//! ```

mod axis;
mod figure;
mod panel;
mod render;
mod scales;
mod series;
mod states;
mod system;

pub use figure::Figure;
pub use scales::{multiresolution, rolling_memory, wavelet_variance};
pub use series::{
    correlogram, cross_correlation, forecast, series, spectrum, transformed_forecast, variables,
};
pub use states::{components, regimes, volatility};
pub use system::{causality, responses, variance_decomposition};
