//! Calendar effects, against closed forms, direct computations and known parameters.

#[path = "../support/daily.rs"]
mod daily;
#[path = "../support/mod.rs"]
mod support;

mod adjustment;
mod controls;
mod decomposition;
mod regressors;

use lagwise::calendar::Period;

/// The first month of [`daily::monthly_sums`].
fn start() -> Period {
    Period::month(1990, 1).unwrap()
}
