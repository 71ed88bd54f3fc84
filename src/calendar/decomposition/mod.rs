//! The state-space model of trend, cycle, seasonal, calendar and irregular parts.
//!
//! `system` writes given parameters as a state space, and `layout` maps a search's coordinates to
//! parameters. `likelihood` scores them, `search` finds the best, and `filter` smooths with it.

mod components;
mod dynamics;
mod filter;
mod fit;
mod layout;
mod likelihood;
mod process;
mod search;
mod specification;
mod system;

pub use components::{Component, Components};
pub use dynamics::Dynamics;
pub use filter::DecompositionFilter;
pub use fit::{Candidate, DecompositionFit};
pub use process::DecompositionProcess;
pub use specification::Decomposition;
pub(super) use specification::whitened;
