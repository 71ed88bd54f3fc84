//! The state-space model of trend, cycle, seasonal, calendar and irregular parts.
//!
//! `system` writes given parameters as a state space, and `layout` maps a search's coordinates to
//! parameters. `likelihood` scores them, `search` finds the best, `filter` runs a
//! series through it, and `smoothing` draws out the parts.

mod components;
mod controls;
mod dynamics;
mod filter;
mod fit;
mod gaps;
mod grid;
mod layout;
mod likelihood;
mod process;
mod regression;
mod search;
mod smoothing;
mod specification;
mod state;
mod system;

pub use components::{Component, Components};
pub use dynamics::Dynamics;
pub use filter::DecompositionFilter;
pub use fit::{Candidate, DecompositionFit};
pub use process::DecompositionProcess;
pub use specification::Decomposition;
pub(super) use specification::whitened;
pub use state::DecompositionState;
