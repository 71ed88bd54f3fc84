//! Checks of arguments, and the limits on size that all families share.

use nalgebra::DMatrix;

use crate::{Error, Result};

/// The longest forecast or response horizon.
pub(crate) const MAX_HORIZON: usize = 100_000;
/// The longest series that can be simulated, and the most numbers that one result may hold.
pub(crate) const MAX_ELEMENTS: usize = 100_000_000;
/// The most bootstrap replications or simulated paths.
pub(crate) const MAX_REPLICATIONS: usize = 1_000_000;
/// The most lags in a regression, whose cost is cubic in them.
pub(crate) const MAX_LAGS: usize = 2_000;
/// The largest magnitude of an observation, which keeps sums of squares finite.
pub(crate) const MAX_MAGNITUDE: f64 = 1e100;

/// Refuses NaN, infinity and magnitudes beyond [`MAX_MAGNITUDE`].
pub(crate) fn finite(what: &str, values: &[f64]) -> Result<()> {
    refuse(what, values, |x| !(x.abs() <= MAX_MAGNITUDE))
}

/// As [`finite`], but lets NaN pass as a missing value.
pub(crate) fn finite_or_missing(what: &str, values: &[f64]) -> Result<()> {
    refuse(what, values, |x| x.abs() > MAX_MAGNITUDE)
}

#[inline]
fn refuse(what: &str, values: &[f64], bad: impl Fn(f64) -> bool) -> Result<()> {
    // A fold has no early exit, so the usual clean pass compiles to vector instructions.
    if !values.iter().fold(false, |any, &x| any | bad(x)) {
        return Ok(());
    }
    let index = values.iter().take_while(|&&x| !bad(x)).count();
    let value = values[index];
    Err(if value.is_finite() {
        let name = format!("{what} at index {index}");
        Error::invalid(&name, format_args!("{value:e}"), "at most 1e100 in magnitude")
    } else {
        Error::NonFinite { what: what.into(), index, value }
    })
}

/// Checks that "the series" is finite and has at least `needed` values.
pub(crate) fn series(values: &[f64], needed: usize) -> Result<()> {
    min_len("the series", values.len(), needed)?;
    finite("the series", values)
}

pub(crate) fn min_len(what: &str, got: usize, needed: usize) -> Result<()> {
    if got >= needed { Ok(()) } else { Err(Error::TooShort { what: what.into(), needed, got }) }
}

/// `what` names a size, such as "the number of rows of the regressors".
pub(crate) fn same_len(what: &str, expected: usize, got: usize) -> Result<()> {
    if got == expected {
        Ok(())
    } else {
        Err(Error::LengthMismatch { what: what.into(), expected, got })
    }
}

/// Checks that `matrix` is finite and `rows` × `columns`.
pub(crate) fn matrix(what: &str, matrix: &DMatrix<f64>, rows: usize, columns: usize) -> Result<()> {
    if matrix.shape() != (rows, columns) {
        same_len(&format!("the number of rows of {what}"), rows, matrix.nrows())?;
        same_len(&format!("the number of columns of {what}"), columns, matrix.ncols())?;
    }
    finite(what, matrix.as_slice())
}

pub(crate) fn at_most(name: &str, value: usize, limit: usize) -> Result<()> {
    if value <= limit { Ok(()) } else { Err(Error::TooLarge { name: name.into(), value, limit }) }
}

/// Checks that a count lies in `minimum ..= limit`.
pub(crate) fn count(name: &str, value: usize, minimum: usize, limit: usize) -> Result<()> {
    if value < minimum {
        return Err(Error::invalid(name, value, format_args!("at least {minimum}")));
    }
    at_most(name, value, limit)
}

pub(crate) fn horizon(horizon: usize) -> Result<()> {
    count("the horizon", horizon, 1, MAX_HORIZON)
}

/// Checks that an array with these dimensions stays within [`MAX_ELEMENTS`].
pub(crate) fn elements(name: &str, dimensions: &[usize]) -> Result<()> {
    let total = dimensions.iter().fold(1usize, |total, &size| total.saturating_mul(size));
    at_most(name, total, MAX_ELEMENTS)
}

/// Refuses work on `len` values that takes `bytes_each` at its peak, if the allocator would not give
/// that much: a failed allocation later on would abort the program. The probe touches no page.
pub(crate) fn memory(name: &str, len: usize, bytes_each: usize) -> Result<()> {
    const WORTH_ASKING: usize = 1 << 28;
    let bytes = len.saturating_mul(bytes_each);
    let mut probe = Vec::<u8>::new();
    if bytes < WORTH_ASKING || probe.try_reserve_exact(bytes).is_ok() {
        // The optimiser may take an allocation that nothing sees as granted.
        std::hint::black_box(probe);
        return Ok(());
    }
    let expected = format!("smaller, since the {} MB that it takes are not available", bytes >> 20);
    Err(Error::invalid(name, len, expected))
}

pub(crate) fn number(name: &str, value: f64) -> Result<()> {
    if value.abs() <= MAX_MAGNITUDE {
        Ok(())
    } else {
        Err(Error::invalid(
            name,
            format_args!("{value:?}"),
            "finite, and at most 1e100 in magnitude",
        ))
    }
}

pub(crate) fn positive(name: &str, value: f64) -> Result<()> {
    if value > 0.0 && value.is_finite() {
        Ok(())
    } else {
        Err(Error::invalid(name, format_args!("{value:?}"), "positive and finite"))
    }
}

/// Checks that `lower < value < upper`.
pub(crate) fn between(name: &str, value: f64, lower: f64, upper: f64) -> Result<()> {
    if lower < value && value < upper {
        Ok(())
    } else {
        let expected = format!("strictly between {lower} and {upper}");
        Err(Error::invalid(name, format_args!("{value:?}"), expected))
    }
}

/// Checks a confidence level, which is a fraction.
pub(crate) fn level(level: f64) -> Result<()> {
    between("the confidence level", level, 0.0, 1.0)
}

/// The last fence before `Ok`: refuses a computed result that has overflowed.
pub(crate) fn computed(what: &str, values: &[f64]) -> Result<()> {
    match values.iter().position(|x| !x.is_finite()) {
        None => Ok(()),
        Some(index) => Err(Error::numerical(format!("{what} overflowed at index {index}"))),
    }
}

/// Refuses a sequence of matrices that has overflowed, naming the step.
pub(crate) fn computed_steps(what: &str, steps: &[DMatrix<f64>]) -> Result<()> {
    match steps.iter().position(|matrix| matrix.iter().any(|x| !x.is_finite())) {
        None => Ok(()),
        Some(step) => Err(Error::numerical(format!("{what} overflowed at index {step}"))),
    }
}
