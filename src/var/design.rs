//! Least squares for several equations on the same lagged series.
//!
//! A column is a window on a series, so no matrix of rows × lags × variables is ever formed.

use std::ops::RangeInclusive;

use nalgebra::DMatrix;

use crate::numeric::{cholesky::Cholesky, cross_products, least_squares, vector};
use crate::{Error, Result};

/// Beyond this variance inflation factor the normal equations keep fewer than ten digits.
const MAX_INFLATION: f64 = 2e5;

/// What a series is to the model, which decides what an exact relation among columns is called.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Deterministic,
    Regressor,
    Variable,
}

#[derive(Debug, Clone)]
struct Series {
    name: String,
    role: Role,
    values: Vec<f64>,
    /// What was subtracted from the values.
    offset: f64,
    /// The size of the numbers that the values were computed from, which sets their rounding error.
    magnitude: f64,
}

/// A series that a [`Design`] holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct SeriesId(usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Column {
    series: SeriesId,
    lag: usize,
}

/// The regressors and then the responses, over the rows `first` … `len` − 1.
#[derive(Debug, Clone)]
pub(crate) struct Design {
    series: Vec<Series>,
    columns: Vec<Column>,
    first: usize,
    len: usize,
    /// Whether column 0 is a constant, so that every other series can be centred.
    intercept: bool,
}

impl Design {
    pub(crate) fn new(first: usize, len: usize, intercept: bool) -> Self {
        let mut design =
            Self { series: Vec::new(), columns: Vec::new(), first, len, intercept: false };
        if intercept {
            design.push("intercept", Role::Deterministic, vec![1.0; len], 0);
        }
        Self { intercept, ..design }
    }

    /// Holds a series of `len` values, derived from numbers as large as `magnitude`.
    pub(crate) fn hold(
        &mut self,
        name: &str,
        role: Role,
        mut values: Vec<f64>,
        magnitude: f64,
    ) -> SeriesId {
        let mut offset = 0.0;
        if self.intercept {
            offset = vector::mean(&values);
            values.iter_mut().for_each(|x| *x -= offset);
        }
        self.series.push(Series { name: name.into(), role, values, offset, magnitude });
        SeriesId(self.series.len() - 1)
    }

    /// Adds a series as one column.
    pub(crate) fn push(&mut self, name: &str, role: Role, values: Vec<f64>, lag: usize) {
        let magnitude = vector::max_abs(&values);
        let series = self.hold(name, role, values, magnitude);
        self.columns.push(Column { series, lag });
    }

    /// Adds a column for each series at the first of `lags`, then at the next, and so on.
    pub(crate) fn push_lags(&mut self, series: &[SeriesId], lags: RangeInclusive<usize>) {
        for lag in lags {
            self.columns.extend(series.iter().map(|&series| Column { series, lag }));
        }
    }

    /// Makes room for `lags` lags of a series yet to come, by adding rows that no column reaches.
    pub(crate) fn lengthen_past(&mut self, lags: usize) {
        let added = lags.saturating_sub(self.first);
        for series in &mut self.series {
            series.values.splice(..0, std::iter::repeat_n(0.0, added));
        }
        self.first += added;
        self.len += added;
    }

    /// The first row fitted.
    pub(crate) fn first(&self) -> usize {
        self.first
    }

    pub(crate) fn width(&self) -> usize {
        self.columns.len()
    }

    /// The values of column `j`, centred if there is an intercept.
    pub(crate) fn column(&self, j: usize) -> &[f64] {
        let lag = self.columns[j].lag;
        &self.source(j).values[self.first - lag..self.len - lag]
    }

    fn source(&self, j: usize) -> &Series {
        &self.series[self.columns[j].series.0]
    }

    /// Factors the cross-products of all columns, of which the last `responses` are not regressors:
    /// directly where they are well conditioned, and otherwise by QR on blocks of rows.
    pub(crate) fn factor(&self, responses: usize) -> Result<Factor> {
        let columns: Vec<&[f64]> = (0..self.width()).map(|j| self.column(j)).collect();
        let later = |column: &Column| {
            let later = Column { lag: column.lag.checked_sub(1)?, ..*column };
            self.columns.iter().position(|&other| other == later)
        };
        let products = cross_products::shifted_gram(
            &columns,
            &self.columns.iter().map(later).collect::<Vec<_>>(),
        );
        let norms: Vec<f64> = products.diagonal().iter().map(|x| x.max(0.0).sqrt()).collect();
        if let Some(root) = Cholesky::with_tolerance(&products, MAX_INFLATION.recip()) {
            let factor = self.invert(root, &norms, responses)?;
            let inflation = |j: usize| (factor.inverse.row(j) * norms[j]).norm_squared();
            if (0..self.width()).all(|j| inflation(j) < MAX_INFLATION) {
                return Ok(factor);
            }
        }
        let rows = self.len - self.first;
        let root = least_squares::streamed_factor(rows, self.width(), &|t, j| columns[j][t]);
        self.invert(root, &norms, responses)
    }

    /// Inverts the factor a column at a time, and stops at a column that the earlier ones reproduce
    /// to within the rounding error of all that take part.
    fn invert(&self, root: Cholesky, norms: &[f64], responses: usize) -> Result<Factor> {
        let (size, lower) = (self.width(), root.lower());
        let rows = (self.len - self.first) as f64;
        let rounding: Vec<f64> = (0..size)
            .map(|j| 1e-14 * rows.sqrt() * self.source(j).magnitude + 1e-11 * norms[j])
            .collect();
        let mut inverse = DMatrix::zeros(size, size);
        for j in 0..size {
            let (done, rest) = inverse.as_mut_slice().split_at_mut(j * size);
            let weights = &mut rest[..=j];
            for (i, earlier) in done.chunks_exact(size).enumerate() {
                vector::axpy(-lower[(j, i)], &earlier[..=i], weights);
            }
            weights[j] = 1.0;
            let noise: f64 = weights.iter().zip(&rounding).map(|(w, r)| w.abs() * r).sum();
            if !(lower[(j, j)] > noise) {
                let floor = (1e-7 * norms[j]).max(10.0 * noise);
                let involved = (0..=j).filter(|&i| i == j || weights[i].abs() * norms[i] > floor);
                return Err(self.dependence(&involved.collect::<Vec<_>>(), size - responses));
            }
            weights.iter_mut().for_each(|w| *w /= lower[(j, j)]);
        }
        let offsets = (0..size).map(|j| self.source(j).offset).collect();
        Ok(Factor { root, inverse, offsets, responses })
    }

    /// The error for an exact relation among the `involved` columns, in rising order.
    fn dependence(&self, involved: &[usize], regressors: usize) -> Error {
        let last = involved[involved.len() - 1];
        let culprit = self.source(last);
        let others: Vec<usize> = involved
            .iter()
            .copied()
            .filter(|&j| self.source(j).role != Role::Deterministic)
            .filter(|&j| self.source(j).name != culprit.name)
            .collect();
        if culprit.role == Role::Variable {
            if others.is_empty() {
                let name = &culprit.name;
                return Error::degenerate(format!(
                    "{name:?} is constant, or an exact line or cycle, over the rows fitted"
                ));
            }
            let is_current = |&j: &usize| self.columns[j].lag == 0;
            if last >= regressors && !others.iter().any(is_current) {
                return Error::degenerate(format!("the model fits {:?} exactly", culprit.name));
            }
        }
        let mut columns: Vec<String> = Vec::new();
        let by_centring = (self.intercept && involved.len() == 1).then_some(&0);
        for &j in by_centring.into_iter().chain(involved) {
            let name = &self.source(j).name;
            let is_incidental = j == 0 && self.intercept && !others.is_empty();
            if !is_incidental && !columns.contains(name) {
                columns.push(name.clone());
            }
        }
        Error::Collinear { columns }
    }
}

/// The triangular factor of a design's cross-products, which holds every regression of a column on
/// earlier ones.
#[derive(Debug, Clone)]
pub(crate) struct Factor {
    root: Cholesky,
    /// L⁻ᵀ.
    inverse: DMatrix<f64>,
    offsets: Vec<f64>,
    responses: usize,
}

/// The regression of the responses on the k other columns, in the units of the data.
#[derive(Debug, Clone)]
pub(crate) struct Regression {
    /// A row for each regressor and a column for each equation.
    pub(crate) coefficients: DMatrix<f64>,
    /// C with CC′ = (X′X)⁻¹. Its trailing blocks are the roots of the trailing blocks of (X′X)⁻¹.
    pub(crate) inverse_root: DMatrix<f64>,
    /// U′U.
    pub(crate) residual_products: DMatrix<f64>,
}

impl Factor {
    /// The factor of the last `size` columns, once the others have been projected out of them.
    pub(crate) fn trailing(&self, size: usize) -> DMatrix<f64> {
        let start = self.offsets.len() - size;
        self.root.lower().view((start, start), (size, size)).into_owned()
    }

    /// U′U of the responses on the first `regressors` columns alone.
    pub(crate) fn residual_products(&self, regressors: usize) -> DMatrix<f64> {
        let rest =
            self.root.lower().view_range(self.offsets.len() - self.responses.., regressors..);
        let rest = rest.into_owned();
        let mut products = &rest * rest.transpose();
        products.fill_upper_triangle_with_lower_triangle();
        products
    }

    pub(crate) fn regression(&self) -> Regression {
        let k = self.offsets.len() - self.responses;
        let mut inverse_root = self.inverse.view((0, 0), (k, k)).into_owned();
        let mut coefficients = self.root.lower().view((k, 0), (self.responses, k)).transpose();
        if k > 0 {
            // Centring moved only the intercept. Without one, the offsets are zero.
            let (offsets, means) = self.offsets.split_at(k);
            for (column, mean) in coefficients.as_mut_slice().chunks_exact_mut(k).zip(means) {
                self.root.backward(column);
                column[0] += mean - vector::dot(offsets, column);
            }
            for column in inverse_root.as_mut_slice().chunks_exact_mut(k) {
                column[0] -= vector::dot(offsets, column);
            }
        }
        Regression { coefficients, inverse_root, residual_products: self.residual_products(k) }
    }
}
