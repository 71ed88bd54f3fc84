//! Markov chains, and models whose parameters switch with a hidden one.
//!
//! | task | use |
//! | --- | --- |
//! | long-run shares, durations, transitions over many steps | [`MarkovChain`] |
//! | estimate a switching regression or autoregression | [`MarkovSwitching`], with [`Form`] and [`Switch`] |
//! | regime probabilities, the most likely path, forecasts | [`MarkovFilter`], to which a fit dereferences |
//! | filter or simulate with known parameters | [`MarkovProcess`] |
//! | store a model in service, and resume it | [`MarkovState`] |
//! | a Bayesian posterior | [`Gibbs`], with [`Prior`] |
//!
//! Regimes are numbered from 0, and the rows of a transition matrix are "from". Where the regime
//! depends on something observed, see [`threshold`](crate::threshold).
//!
//! The likelihood ratio of k regimes against fewer is not χ², because the transition probabilities
//! vanish from the smaller model. Compare information criteria instead.
//!
//! ```
//! use lagwise::markov::{Form, MarkovChain, MarkovProcess, MarkovSwitching};
//!
//! // Growth with recessions that last four quarters, and expansions that last ten.
//! let chain = MarkovChain::new(&[[0.75, 0.25], [0.1, 0.9]])?;
//! let economy = MarkovProcess::new(chain, &[-2.0, 2.0])?.with_ar(Form::MeanAdjusted, &[[0.3], [0.3]])?;
//! let history = economy.simulate_path(300, 5)?;
//!
//! let fit = MarkovSwitching::new(2).lags(1).form(Form::MeanAdjusted).fit(&history.values)?;
//! println!("{fit}");
//! let dated = fit.most_likely_path().iter().zip(&history.regimes[1..]).filter(|(a, b)| a == b);
//! assert!(dated.count() > 280);
//! assert_eq!(fit.forecast(8)?.interval(0.9)?.len(), 8);
//! # Ok::<(), lagwise::Error>(())
//! ```

mod candidate;
mod chain;
mod coordinates;
mod design;
mod estimation;
mod expectation;
mod filter;
mod fit;
mod forecast;
mod gibbs;
mod held;
mod histories;
mod lane_filter;
mod layout;
mod log_filter;
mod maximization;
mod mixing;
mod model;
mod nested;
mod posterior;
mod process;
mod race;
mod sampler;
mod search;
mod starts;
mod state;

pub use chain::MarkovChain;
pub use filter::MarkovFilter;
pub use fit::MarkovFit;
pub use gibbs::{Gibbs, Prior};
pub use model::{Form, MarkovSwitching, Switch};
pub use posterior::{Marginal, MarkovPosterior};
pub use process::{MarkovPath, MarkovProcess};
pub use state::MarkovState;
