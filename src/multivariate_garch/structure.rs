//! The restrictions of the VEC model, as maps between three sets of parameters.
//!
//! Each set has a part for the intercept, then one for A and one for B. The *free* parameters are
//! those of the search, and any value of them gives positive definite covariances. The *natural*
//! ones are reported. The *coefficients* are those of the recursion on vech H.

use std::fmt;

use nalgebra::DMatrix;

use super::VechForm;
use super::packed::{gram, pack, pairs, position, size, unpack};
use crate::numeric::dual::Real;

/// What the intercept keeps on its diagonal at least, for series whose mean square is 1.
const RIDGE: f64 = 1e-10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Structure {
    Vech,
    DiagonalVech,
    Bekk,
    DiagonalBekk,
    ScalarBekk,
}

/// The three parts of a set of parameters for `k` series.
#[inline(always)]
pub(super) fn parts<R>(k: usize, all: &[R]) -> [&[R]; 3] {
    let (intercept, rest) = all.split_at(size(k));
    let (a, b) = rest.split_at(rest.len() / 2);
    [intercept, a, b]
}

/// The matrix on vech X of the map X ↦ Σ `weight`(i, p, j, q) X_pq, row by row.
fn on_vech<R: Real>(k: usize, weight: impl Fn(usize, usize, usize, usize) -> R) -> Vec<R> {
    let pairs = pairs(k);
    let entry = |&(i, j): &(usize, usize), &(p, q): &(usize, usize)| {
        if p == q { weight(i, p, j, q) } else { weight(i, p, j, q) + weight(i, q, j, p) }
    };
    pairs.iter().flat_map(|row| pairs.iter().map(|column| entry(row, column))).collect()
}

impl Structure {
    /// The most series that it is estimated for.
    pub(super) fn max_series(self) -> usize {
        match self {
            Self::Vech => 3,
            Self::Bekk => 6,
            Self::DiagonalVech => 8,
            Self::DiagonalBekk | Self::ScalarBekk => 12,
        }
    }

    pub(super) fn form(self) -> VechForm {
        match self {
            Self::Vech => VechForm::Full,
            Self::DiagonalVech => VechForm::Diagonal,
            _ => VechForm::Bekk,
        }
    }

    /// The row and column in A, or in B, of each natural parameter.
    fn places(self, k: usize) -> Vec<(usize, usize)> {
        let by_rows = |side: usize| (0..side * side).map(|e| (e / side, e % side)).collect();
        match self {
            Self::Vech => by_rows(size(k)),
            Self::DiagonalVech => pairs(k),
            Self::Bekk => by_rows(k),
            Self::DiagonalBekk => (0..k).map(|i| (i, i)).collect(),
            Self::ScalarBekk => vec![(0, 0)],
        }
    }

    /// The natural parameters of the matrix A or B.
    pub(super) fn entries(self, matrix: &DMatrix<f64>) -> Vec<f64> {
        match self {
            Self::Vech => matrix.transpose().as_slice().to_vec(),
            Self::DiagonalVech => pack(matrix),
            _ => self.places(matrix.nrows()).into_iter().map(|place| matrix[place]).collect(),
        }
    }

    /// The inverse of [`entries`](Self::entries).
    pub(super) fn matrix(self, k: usize, entries: &[f64]) -> DMatrix<f64> {
        match self {
            Self::Vech => DMatrix::from_row_slice(size(k), size(k), entries),
            Self::DiagonalVech => unpack(k, entries),
            Self::Bekk => DMatrix::from_row_slice(k, k, entries),
            _ => {
                DMatrix::from_fn(k, k, |i, j| if i == j { entries[i % entries.len()] } else { 0.0 })
            }
        }
    }

    /// The natural parameters' names, such as `a[dax,ftse]`, or `a[dax*dax,ftse*dax]` in a full VEC.
    pub(super) fn names(self, series: &[String]) -> Vec<String> {
        let k = series.len();
        let products = pairs(k).into_iter().map(|(i, j)| format!("{}*{}", series[i], series[j]));
        let labels: Vec<String> =
            if self == Self::Vech { products.collect() } else { series.to_vec() };
        let mut names: Vec<String> =
            pairs(k).into_iter().map(|(i, j)| format!("c[{},{}]", series[i], series[j])).collect();
        for letter in ["a", "b"] {
            names.extend(self.places(k).into_iter().map(|(i, j)| match self {
                Self::ScalarBekk => letter.to_owned(),
                _ => format!("{letter}[{},{}]", labels[i], labels[j]),
            }));
        }
        names
    }

    /// What each natural parameter is multiplied by when the series are multiplied by `units`.
    pub(super) fn factors(self, units: &[f64]) -> Vec<f64> {
        let products: Vec<f64> =
            pairs(units.len()).into_iter().map(|(i, j)| units[i] * units[j]).collect();
        let factor = |(i, j): (usize, usize)| match self {
            Self::Vech => products[i] / products[j],
            Self::Bekk => units[i] / units[j],
            _ => 1.0,
        };
        let of_matrix: Vec<f64> = self.places(units.len()).into_iter().map(factor).collect();
        [&products[..], &of_matrix, &of_matrix].concat()
    }

    /// The side of the positive semi-definite matrix whose Cholesky factor stands for A, or for B,
    /// among the free parameters. In BEKK the natural parameters are free as they are.
    ///
    /// For a full VEC that is the Choi matrix of the map from X to A vech X. It is positive
    /// semi-definite just when the map is a sum of BEKK terms.
    pub(super) fn factored_side(self, k: usize) -> Option<usize> {
        match self {
            Self::Vech => Some(k * k),
            Self::DiagonalVech => Some(k),
            _ => None,
        }
    }

    /// From the free parameters to the natural ones.
    pub(super) fn natural<R: Real>(self, k: usize, free: &[R]) -> Vec<R> {
        let [intercept, a, b] = parts(k, free);
        let mut natural = gram(k, intercept);
        (0..k).map(|i| position(k, i, i)).for_each(|e| natural[e] = natural[e] + RIDGE);
        for part in [a, b] {
            natural.extend(match self {
                Self::Vech => {
                    let choi = gram(k * k, part);
                    on_vech(k, |i, p, j, q| choi[position(k * k, i * k + p, j * k + q)])
                }
                Self::DiagonalVech => gram(k, part),
                _ => part.to_vec(),
            });
        }
        natural
    }

    /// From the natural parameters to the coefficients.
    pub(super) fn coefficients<R: Real>(self, k: usize, natural: &[R]) -> Vec<R> {
        let [intercept, a, b] = parts(k, natural);
        let mut coefficients = intercept.to_vec();
        for part in [a, b] {
            coefficients.extend(match self {
                Self::Vech | Self::DiagonalVech => part.to_vec(),
                Self::Bekk => on_vech(k, |i, p, j, q| part[i * k + p] * part[j * k + q]),
                Self::DiagonalBekk => {
                    pairs(k).into_iter().map(|(i, j)| part[i] * part[j]).collect()
                }
                Self::ScalarBekk => vec![part[0] * part[0]; size(k)],
            });
        }
        coefficients
    }
}

impl fmt::Display for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vech => "VEC(1,1)",
            Self::DiagonalVech => "Diagonal VEC(1,1)",
            Self::Bekk => "BEKK(1,1)",
            Self::DiagonalBekk => "Diagonal BEKK(1,1)",
            Self::ScalarBekk => "Scalar BEKK(1,1)",
        })
    }
}
