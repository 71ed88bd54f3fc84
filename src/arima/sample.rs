//! The data in the form that the likelihood takes, shared by all models with the same differences.

use nalgebra::DMatrix;

use super::order::ArimaOrder;
use super::{gaps, lag};
use crate::numeric::kalman::{Data, StepKind};
use crate::numeric::{check, cholesky::Cholesky, lag_regression::LagRegression};
use crate::numeric::{
    least_squares::{Dependent, Qr},
    scale::Scale,
    vector,
};
use crate::{Error, Result, Variables};

/// A series and its regressors, made unit-free and well conditioned.
///
/// The series is replaced by its least-squares residuals, scaled to unit variance, and the constant
/// and the regressors by an orthonormal basis, both as seen after differencing.
#[derive(Debug)]
pub(super) struct Sample {
    /// Differenced, unless there are gaps.
    pub(super) series: Vec<f64>,
    /// The basis, column after column, each in the form of `series`.
    pub(super) basis: Vec<f64>,
    /// With gaps, the differenced series with zeros in their place.
    filled: Option<Vec<f64>>,
    /// The number of terms in the exact likelihood.
    pub(super) nobs: usize,
    /// The observed values that differencing uses up.
    pub(super) lost: usize,
    /// The least-squares coefficients of the constant and the regressors, and their names.
    pub(super) least_squares: Vec<f64>,
    pub(super) names: Vec<String>,
    pub(super) has_constant: bool,
    /// R′ of X = QR.
    factor: Cholesky,
    /// The root mean square of the residuals, which is the unit of `series`.
    pub(super) unit: f64,
    pub(super) scale: Scale,
    /// Whether the residuals are constant up to rounding.
    is_flat: bool,
}

/// Checks a series that may have gaps, with its regressors, and returns the observed values' scale.
pub(super) fn check_data(
    y: &[f64],
    regressors: Option<&Variables>,
    needed: usize,
) -> Result<Scale> {
    check::finite_or_missing("the series", y)?;
    if let Some(regressors) = regressors {
        check::same_len("the number of rows of the regressors", y.len(), regressors.nobs())?;
        check::at_most("the number of regressors", regressors.width(), check::MAX_LAGS)?;
        regressors.check_finite()?;
    }
    let observed: Vec<f64>;
    let values = if has_gaps(y) {
        observed = y.iter().copied().filter(|x| !x.is_nan()).collect();
        &observed
    } else {
        y
    };
    check::min_len("the series", values.len(), needed)?;
    match Scale::varying("the series", values) {
        Err(Error::Degenerate { .. }) => Ok(Scale::of(values)),
        other => other,
    }
}

pub(super) fn has_gaps(y: &[f64]) -> bool {
    y.iter().fold(false, |any, x| any | x.is_nan())
}

impl Sample {
    /// Takes data that have passed [`check_data`]. Only the differences of `order` count.
    pub(super) fn new(
        y: &[f64],
        scale: Scale,
        order: &ArimaOrder,
        has_constant: bool,
        regressors: Option<&Variables>,
    ) -> Result<Self> {
        let (n, lost) = (y.len(), order.lost());
        let mut names =
            Vec::from_iter(has_constant.then(|| if lost == 0 { "mean" } else { "drift" }.into()));
        names.extend_from_slice(regressors.map_or(&[], Variables::names));
        let k = names.len();
        let observed = y.iter().filter(|x| !x.is_nan()).count();
        check::min_len("the series", observed, lost + k + 2)?;
        let nobs = observed - lost;
        let given = || regressors.into_iter().flat_map(Variables::columns);

        // With gaps, the errors of prediction under white noise take the place of the differences.
        let (mut levels, mut periods) = (Vec::new(), Vec::new());
        let (mut residuals, mut design) = (Vec::new(), Vec::with_capacity(nobs * k));
        if observed == n {
            residuals = order.difference(y.to_vec());
            design.resize(nobs * usize::from(has_constant), 1.0);
            given().for_each(|column| design.append(&mut order.difference(column.to_vec())));
        } else {
            if has_constant {
                levels = lag::ratio(&vec![1.0; n], &order.differencing(), n);
            }
            given().for_each(|column| levels.extend_from_slice(column));
            let mut rows = Vec::new();
            let mut filter = gaps::filter(&order.without_arma(), &[], 0.0, k + 1)?;
            let data = Data { series: y, regressors: &levels, loadings: &[] };
            gaps::run(&mut filter, data, &mut |period, step| {
                if step.kind == StepKind::Regular {
                    periods.push(period);
                    rows.extend(step.innovations.iter().map(|v| v / step.variance.sqrt()));
                }
            })?;
            check::same_len("the number of usable observations", nobs, periods.len())?;
            residuals.extend(rows.iter().step_by(k + 1));
            (1..=k).for_each(|j| design.extend(rows[j..].iter().step_by(k + 1)));
        }

        // Taking out a rough constant first makes that of an exact constant or line exact too.
        let mut shift = 0.0;
        if has_constant {
            shift = residuals[0] / design[0];
            vector::axpy(-shift, &design, &mut residuals);
        }
        let qr = Qr::new(DMatrix::from_vec(nobs, k, design))
            .map_err(|dependent| dependent.named(|j| names[j].clone()))?;
        let mut least_squares = qr.regress(&mut residuals);
        least_squares.iter_mut().take(1).for_each(|constant| *constant += shift);
        check::computed("the regression", &least_squares)?;

        // Rounding in a large regressor is noise to its differences and to the residuals alike.
        let mut scale = scale;
        for (j, column) in (usize::from(has_constant)..).zip(given()) {
            let magnitude = vector::max_abs(column);
            let noise = 1e-14 * magnitude * (nobs as f64).sqrt();
            if qr.gram().lower()[(j, j)] <= noise {
                let lower = qr.gram().lower();
                let mut weights: Vec<f64> = (0..j).map(|i| lower[(j, i)]).collect();
                qr.gram().backward(&mut weights);
                let matters = |&i: &usize| weights[i].abs() * lower[(i, i)] > noise;
                return Err(Dependent((0..j).filter(matters).chain([j]).collect())
                    .named(|i| names[i].clone()));
            }
            scale.magnitude += 0.1 * magnitude * least_squares[j].abs();
        }
        let spread = Scale::of(&residuals);
        let unit = spread.std_dev.hypot(spread.mean);
        let inverse = unit.max(f64::MIN_POSITIVE).recip();
        residuals.iter_mut().for_each(|x| *x *= inverse);

        let factor = qr.gram().clone();
        let (series, basis, filled) = if observed == n {
            (residuals, qr.basis().data.into(), None)
        } else {
            let mut series = y.to_vec();
            for (j, coefficient) in least_squares.iter().enumerate() {
                let (done, column) = levels[..(j + 1) * n].split_at_mut(j * n);
                vector::axpy(-coefficient, column, &mut series);
                for (i, earlier) in done.chunks_exact(n).enumerate() {
                    vector::axpy(-factor.lower()[(j, i)], earlier, column);
                }
                column.iter_mut().for_each(|x| *x /= factor.lower()[(j, j)]);
            }
            // Differencing ignores the level, but a large one would add noise to the likelihood.
            let level = series.iter().copied().find(|x| lost > 0 && !x.is_nan()).unwrap_or(0.0);
            series.iter_mut().for_each(|x| *x = (*x - level) * inverse);
            let mut filled = vec![0.0; n];
            periods.iter().zip(residuals).for_each(|(&period, residual)| filled[period] = residual);
            (series, levels, Some(filled))
        };
        let is_flat = scale.is_rounding(spread.std_dev) || scale.is_rounding(scale.std_dev);
        Ok(Self {
            series,
            basis,
            filled,
            nobs,
            lost,
            least_squares,
            names,
            has_constant,
            factor,
            unit,
            scale,
            is_flat,
        })
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.filled.is_some()
    }

    /// A stationary series without gaps, from which to take starting values.
    pub(super) fn stationary(&self) -> &[f64] {
        self.filled.as_ref().unwrap_or(&self.series)
    }

    /// Whether the differences and the regression leave only rounding error.
    pub(super) fn is_exact(&self) -> bool {
        self.scale.is_rounding(self.unit)
    }

    pub(super) fn check_varies(&self) -> Result<()> {
        if self.is_flat {
            let reason = "the series is constant, or becomes so by differencing and regression";
            return Err(Error::degenerate(reason));
        }
        Ok(())
    }

    /// Refuses a line or a cycle that `lags` of its own predict exactly.
    pub(super) fn check_unpredictable(&self, lags: usize) -> Result<()> {
        check_unpredictable(self.stationary(), lags, self.unit, &self.scale)
    }

    /// Turns a change in the coefficients of the basis into one of the constant and the regressors.
    pub(super) fn to_original(&self, change: &mut [f64]) {
        self.factor.backward(change);
        change.iter_mut().for_each(|x| *x *= self.unit);
    }
}

/// Refuses a centred series, measured in `unit`, that `lags` of its own predict up to rounding.
pub(super) fn check_unpredictable(x: &[f64], lags: usize, unit: f64, scale: &Scale) -> Result<()> {
    if lags == 0 || x.len() < 2 * lags + 4 {
        return Ok(());
    }
    let regression = LagRegression::new(x, lags, &[&vec![1.0; x.len()]])?;
    scale.check_residuals(unit * (regression.rss(lags) / regression.rows() as f64).sqrt())
}
