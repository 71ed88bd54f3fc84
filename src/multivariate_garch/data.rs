//! The checks and the diagnosis that every multivariate model shares.

use nalgebra::DMatrix;

use super::packed;
use crate::garch::check_units;
use crate::inference::distribution::chi_squared_sf;
use crate::numeric::{check, least_squares::Qr, scale::Scale};
use crate::{Result, Variables, Warning};

/// Checks that `data` have at least `rows` rows of series that vary, and not all together.
pub(super) fn check_sample(data: &Variables, rows: usize) -> Result<()> {
    check::min_len("the data", data.nobs(), rows)?;
    check_path(data.nobs(), data.width())?;
    data.check_finite()?;
    let mut standardized = Vec::with_capacity(data.matrix().len());
    for (name, column) in data.names().iter().zip(data.columns()) {
        let what = format!("column {name:?}");
        let scale = Scale::varying(&what, column)?;
        check_units(&what, scale.std_dev)?;
        standardized.extend(scale.standardize(column));
    }
    let factor = Qr::new(DMatrix::from_vec(data.nobs(), data.width(), standardized));
    factor.map(drop).map_err(|dependent| dependent.named(|j| data.names()[j].clone()))
}

/// Checks that the covariances of `k` series over `periods` periods can be held.
pub(super) fn check_path(periods: usize, k: usize) -> Result<()> {
    check::elements("the number of periods times distinct covariances", &[periods, packed::size(k)])
}

/// Checks a stored state's names, and its matrix for the coming period.
#[cfg(feature = "serde")]
pub(super) fn check_next(next: &DMatrix<f64>, names: &[String], k: usize) -> Result<()> {
    crate::inference::check_names(names, k)?;
    check::matrix("the next covariance", next, k, k)?;
    if *next != next.transpose() {
        return Err(crate::Error::invalid("the next covariance", "asymmetric", "symmetric"));
    }
    super::gaussian::Root::new(k).factor(&packed::pack(next), 0)
}

/// Warns where `parameters` dynamic parameters gain no significant log-likelihood over a constant
/// `quantity`. The χ² is a rough guide only, since the null leaves some of them without meaning.
pub(super) fn weak_dynamics(gain: f64, parameters: usize, quantity: &str) -> Option<Warning> {
    let detail = format!("a constant {quantity} fits about as well, and then b has no meaning");
    (chi_squared_sf(2.0 * gain, parameters as f64) > 0.05)
        .then_some(Warning::NotIdentified { detail })
}
