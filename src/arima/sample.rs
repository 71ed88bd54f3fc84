//! The data in the form that the likelihood takes, shared by all models with the same differences.

use nalgebra::DMatrix;

use super::gap_likelihood::{self, GapPattern};
use super::innovations::Gain;
use super::order::ArimaOrder;
use super::{gaps, lag};
use crate::numeric::{check, cholesky::Cholesky, lag_regression::LagRegression};
use crate::numeric::{
    least_squares::{Dependent, Qr},
    polynomial,
    scale::Scale,
    vector,
};
use crate::{Error, Result, Variables};

/// Up to this share of gaps, a series has much the autocorrelations that it would have without them.
const FEW_GAPS: f64 = 0.05;

/// A series and its regressors, made unit-free and well conditioned.
///
/// The series is replaced by its least-squares residuals, scaled to unit variance, and the constant
/// and the regressors by an orthonormal basis, both as seen after differencing.
#[derive(Debug)]
pub(super) struct Sample {
    /// Differenced, after any gaps were bridged.
    pub(super) series: Vec<f64>,
    /// The basis, column after column, each in the form of `series`.
    pub(super) basis: Vec<f64>,
    pub(super) gaps: Option<Gaps>,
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

/// What a sample has in addition if values are missing between its first and its last.
#[derive(Debug)]
pub(super) struct Gaps {
    pub(super) pattern: GapPattern,
    /// The basis and, last, the series, before differencing and with the gaps bridged.
    pub(super) levels: Vec<f64>,
    /// What the determinant of the outliers has beyond the likelihood's, whatever the coefficients.
    pub(super) log_jacobian: f64,
    /// The prediction errors under white noise, with zeros for the periods that have none.
    stationary: Vec<f64>,
    /// Their Σ ln F.
    white_log_determinant: f64,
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

/// The names of the constant, if there is one, and of the regressors.
pub(super) fn regression_names(
    order: &ArimaOrder,
    has_constant: bool,
    regressors: Option<&Variables>,
) -> Vec<String> {
    let constant = has_constant.then(|| if order.lost() == 0 { "mean" } else { "drift" }.into());
    constant
        .into_iter()
        .chain(regressors.map_or(&[][..], Variables::names).iter().cloned())
        .collect()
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
        // Missing values at either end say nothing about the parameters.
        let span = gaps::observed_span(y);
        let y = &y[span.clone()];
        let (n, lost) = (y.len(), order.lost());
        let names = regression_names(order, has_constant, regressors);
        let k = names.len();
        let observed = y.iter().filter(|x| !x.is_nan()).count();
        check::min_len("the series", observed, lost + k + 2)?;
        let nobs = observed - lost;
        let given =
            || regressors.into_iter().flat_map(Variables::columns).map(|x| &x[span.clone()]);

        // With gaps, the errors of prediction under white noise take the place of the differences.
        let (mut design, mut gaps) = (Vec::new(), None);
        let mut residuals;
        if observed == n {
            residuals = order.difference(y.to_vec());
            design.reserve(nobs * k);
            design.resize(nobs * usize::from(has_constant), 1.0);
            given().for_each(|column| design.append(&mut order.difference(column.to_vec())));
        } else {
            gaps::check_size(order, n - observed)?;
            let periods = (0..n).filter(|&t| y[t].is_nan()).collect();
            let pattern = GapPattern { periods, len: n, differencing: order.differencing() };
            let mut levels = Vec::with_capacity((k + 1) * n);
            if has_constant {
                levels.resize(n, 1.0);
                polynomial::integrate(&pattern.differencing, &mut levels, 0);
            }
            for column in given().chain([y]) {
                // Differencing ignores the level, but a large one would add noise to the likelihood.
                let level = if lost > 0 { column[0] } else { 0.0 };
                let start = levels.len();
                levels.extend(column.iter().map(|x| x - level));
                gaps::bridge(&mut levels[start..], &pattern.periods);
            }
            design.resize((k + 1) * nobs, 0.0);
            let white = Gain::conditional(&[]);
            let found = gap_likelihood::whiten(&pattern, &[], white, &levels, &mut design)?;
            residuals =
                if k == 0 { std::mem::take(&mut design) } else { design.split_off(k * nobs) };
            gaps = Some((pattern, levels, found));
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
        let gaps = gaps.map(|(pattern, mut levels, found)| {
            let (columns, series) = levels.split_at_mut(k * n);
            for (j, coefficient) in least_squares.iter().enumerate() {
                let (done, column) = columns[..(j + 1) * n].split_at_mut(j * n);
                vector::axpy(-coefficient, column, series);
                for (i, earlier) in done.chunks_exact(n).enumerate() {
                    vector::axpy(-factor.lower()[(j, i)], earlier, column);
                }
                let inverse = factor.lower()[(j, j)].recip();
                column.iter_mut().for_each(|x| *x *= inverse);
            }
            series.iter_mut().for_each(|x| *x *= inverse);
            let (mut stationary, mut rest) = (Vec::with_capacity(n - lost), &residuals[..]);
            for period in found.unused {
                let (used, later) = rest.split_at(period - lost - stationary.len());
                stationary.extend_from_slice(used);
                stationary.push(0.0);
                rest = later;
            }
            stationary.extend_from_slice(rest);
            Gaps {
                pattern,
                levels,
                log_jacobian: found.log_jacobian,
                stationary,
                white_log_determinant: found.log_determinant,
            }
        });
        let (series, basis) = match &gaps {
            None => (residuals, qr.basis().data.into()),
            Some(Gaps { pattern, levels, .. }) => {
                let (mut series, mut basis) = (residuals, vec![0.0; k * (n - lost)]);
                series.resize(n - lost, 0.0);
                let outputs = basis.chunks_exact_mut(n - lost).chain([&mut series[..]]);
                for (column, output) in levels.chunks_exact(n).zip(outputs) {
                    lag::multiply(&pattern.differencing, column, output);
                }
                (series, basis)
            }
        };
        let is_flat = scale.is_rounding(spread.std_dev) || scale.is_rounding(scale.std_dev);
        Ok(Self {
            series,
            basis,
            gaps,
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

    /// A stationary series without gaps, from which to take starting values.
    pub(super) fn stationary(&self) -> &[f64] {
        self.gaps.as_ref().map_or(&self.series, |gaps| &gaps.stationary)
    }

    /// The multiple of a fit's generalised variance that compares with those of [`Self::stationary`].
    ///
    /// Gaps add to the determinant of every model and put zeros in that series, so that even the true
    /// model would seem to predict badly. Many gaps get no allowance: they can hide other maxima.
    pub(super) fn gap_allowance(&self) -> f64 {
        let nobs = self.nobs as f64;
        let few =
            self.gaps.as_ref().filter(|gaps| gaps.pattern.periods.len() as f64 <= FEW_GAPS * nobs);
        few.map_or(1.0, |gaps| {
            (-gaps.white_log_determinant / nobs).exp() * nobs / gaps.stationary.len() as f64
        })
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
