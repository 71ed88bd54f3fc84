//! Autoregressions whose regime depends on something observed: a lag of the series, time, or
//! another variable.
//!
//! | task | sharp thresholds | a smooth transition |
//! | --- | --- | --- |
//! | test for linearity first | [`Hansen`] | [`Terasvirta`] |
//! | estimate | [`Tar`] | [`Star`], with a [`Transition`] |
//! | filter or simulate with known parameters | [`ThresholdProcess::new`] | [`ThresholdProcess::smooth`] |
//!
//! Both estimators return a [`ThresholdFit`], which forecasts by simulation. Its
//! [`ThresholdState`] can be stored and resumed. Where the regime is hidden, see [`markov`](crate::markov).
//!
//! ```
//! use lagwise::threshold::{Hansen, Regime, Tar, ThresholdProcess};
//!
//! // A price gap that wanders inside a band, and is pulled back once it leaves it.
//! let (pulled, free) = (Regime::new(0.0, &[0.2], 1.0), Regime::new(0.0, &[1.0], 1.0));
//! let gap = ThresholdProcess::new(&[pulled.clone(), free, pulled], &[-1.5, 1.5])?.simulate(600, 2)?;
//!
//! assert!(Hansen::new(Tar::new(1)).test(&gap)?.rejects(0.05));
//! let fit = Tar::new(1).regimes(3).trim(0.05).fit(&gap)?;
//! println!("{fit}");
//! assert!((fit.process().thresholds()[1] - 1.5).abs() < 0.3);
//! assert!(fit.forecast(10)?.interval(0.95)?[9].contains(0.0));
//! # Ok::<(), lagwise::Error>(())
//! ```

mod filter;
mod fit;
mod forecast;
mod hansen;
mod options;
mod process;
mod profile;
mod restricted;
mod sample;
mod split;
mod star;
mod state;
mod tar;
mod terasvirta;
mod transition;

pub use filter::ThresholdFilter;
pub use fit::ThresholdFit;
pub use hansen::{Hansen, Resampling};
pub use options::Driver;
pub use process::{Regime, ThresholdProcess};
pub use star::Star;
pub use state::ThresholdState;
pub use tar::{Objective, Tar};
pub use terasvirta::{Terasvirta, TerasvirtaTest};
pub use transition::Transition;
