//! How strongly one series drives another, in which direction, and over which horizons.
//!
//! A Granger test says whether money helps to predict output. Hosoya's measures say *how much*, and
//! whether the help lies in slow movements, the business cycle or quarter-to-quarter noise. They
//! split the whole dependence between a cause and an effect into three parts that add up:
//!
//! | [`Measure`] | what it captures |
//! | --- | --- |
//! | `OneWay` | what the cause's own shocks contribute to the effect |
//! | `Reverse` | the same from the effect to the cause |
//! | `Reciprocal` | the correlation of their shocks within a period, which has no direction |
//! | `Association` | the sum of the three |
//!
//! A measure is the logarithm of a ratio of variances, so it has no units, and 0 means no link. A
//! one-way measure M at some frequency says that the cause's own shocks make up the share
//! 1 − e^(−M) of the effect's variance there: about 10% for M = 0.1. The overall measure is the
//! average over all frequencies, and equally the proportional fall in the effect's forecast error
//! variance that those shocks bring. As with Granger's test, this is about prediction, and not
//! about what a policy would do.
//!
//! Fit a VAR, a VECM or a [VARMA](crate::varma), and name the cause and the effect:
//!
//! ```
//! use lagwise::causality::{Band, Hosoya, Measure};
//! use lagwise::nalgebra::{self, DMatrix, dmatrix};
//! use lagwise::var::{Var, VarProcess};
//!
//! let economy = VarProcess::new(vec![dmatrix![0.3, 0.4; 0.0, 0.7]], DMatrix::identity(2, 2))?;
//! let data = economy.with_names(["gdp", "m1"])?.simulate(500, 1)?;
//! let var = Var::new().lags(2).fit(&data)?;
//!
//! let link = Hosoya::new().cause("m1").effect("gdp").measure(&var)?;
//! println!("{link}");
//! assert!(link.zero_test(Measure::OneWay)?.rejects(0.01));
//!
//! // Cycles of 6 to 32 quarters are 27% of all frequencies, but carry more of this link.
//! let cycle = link.estimate(Measure::OneWay.share(Band::periods(6.0, 32.0)))?;
//! assert!(cycle.interval(0.95)?.lower > 0.27);
//! # Ok::<(), lagwise::Error>(())
//! ```
//!
//! # Other variables
//!
//! Whatever is neither cause nor effect is the *third series*. The default, *partial* measures
//! first take that series' own shocks out of the pair. *Simple* measures ignore it. Here prices
//! drive both output and money, which have no effect on each other. Past money tells of past prices,
//! so the simple measure finds a link, and the partial one removes it:
//!
//! ```
//! use lagwise::causality::{Hosoya, Measure, ThirdSeries};
//! use lagwise::nalgebra::{self, DMatrix, dmatrix};
//! use lagwise::var::VarProcess;
//!
//! let ar = dmatrix![0.3, 0.0, 0.6; 0.0, 0.2, 0.7; 0.0, 0.0, 0.5];
//! let system = VarProcess::new(vec![ar], DMatrix::identity(3, 3))?.with_names(["gdp", "m1", "cpi"])?;
//! let partial = Hosoya::new().cause("m1").effect("gdp");
//! let simple = partial.clone().third_series(ThirdSeries::Ignored);
//!
//! assert!(simple.measure(&system)?.estimate(Measure::OneWay)?.value() > 0.005);
//! assert!(partial.measure(&system)?.estimate(Measure::OneWay)?.value() < 1e-12);
//! # Ok::<(), lagwise::Error>(())
//! ```
//!
//! A partial measure still counts an effect that travels *through* the third series.
//! [`BreitungCandelon`] and [`Geweke`] look at direct effects only.
//!
//! # Trending series
//!
//! Fit a VECM, or a VARMA with a rank. Any number of common trends will do. The spectrum is then
//! infinite at frequency 0, and a measure there is its limit, the strength of the link in the long run.
//!
//! # Which call answers which question
//!
//! | question | call |
//! | --- | --- |
//! | Is there a link at all, or at this frequency? | [`HosoyaMeasures::zero_test`] |
//! | Is there a direct link at this frequency? | [`BreitungCandelon`] |
//! | How large is it, overall or in a band? | [`HosoyaMeasures::estimate`], [`Hosoya::bootstrap`] |
//! | How does it vary with the frequency? | [`HosoyaMeasures::by_frequency`] |
//! | Is one link, or one band, stronger than another? | [`HosoyaMeasures::joint`] |
//!
//! An estimated measure is never negative, so its interval may leave out 0 when there is no link,
//! and its ratio to its standard error is no test. Use `zero_test` for that.
//!
//! Sources: Hosoya (1991, 2001), as set out in Hosoya, *Spectral canonical factorization and
//! construction of causal measures*, sections 7 to 9; Geweke (1982, 1984); Breitung and Candelon (2006).

mod bootstrap;
mod breitung_candelon;
mod curves;
mod degeneracy;
mod estimate;
mod filter;
mod geweke;
mod hosoya;
mod joint;
mod limit;
mod measures;
mod model;
mod pair;
mod quantity;
mod sensitivity;
mod trends;
mod zero_test;

pub use bootstrap::MeasureBootstrap;
pub use breitung_candelon::BreitungCandelon;
pub use curves::MeasureCurves;
pub use estimate::MeasureEstimate;
pub use geweke::{Geweke, GewekeMeasures};
pub use hosoya::{Hosoya, ThirdSeries};
pub use joint::JointMeasures;
pub use measures::HosoyaMeasures;
pub use model::CausalModel;
pub use quantity::{Band, Measure, Quantity};
