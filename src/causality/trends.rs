//! Exact removal of the unit roots that a filter cannot learn.
//!
//! A filter of m variables sees at most m common trends. The error in any other grows for ever, so
//! the Riccati equation has no solution, although the m variables have a canonical factor. Such a
//! trend is a direction n, zero in the observed variables, with A(1)n = 0. Then A(z)n is divisible by
//! 1 − z, and the quotient is the same model with that combination of hidden variables differenced.
//!
//! The opposite case is a trend that is seen but that no noise moves. Its error vanishes, but only
//! as 1/t, and it can be taken as known from the start.

use nalgebra::{DMatrix, DVector};

/// A polynomial counts as zero at z = 1 below this share of the largest coefficient in its column.
const EXACT: f64 = 1e-11;

/// The combinations of hidden variables that were differenced: a projector each time.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct HiddenTrends(Vec<DMatrix<f64>>);

impl HiddenTrends {
    /// Differences the stacked Aⱼ until no trend is hidden from the first `observed` variables.
    pub(super) fn remove(ar: &mut DMatrix<f64>, observed: usize) -> Self {
        let (states, k) = ar.shape();
        let (sizes, mut projectors) = (column_sizes(ar), Vec::new());
        while observed < k && projectors.len() < states {
            let at_one = relative(&(DMatrix::identity(k, k) - block_sum(ar, k)), &sizes);
            let hidden = at_one.columns(observed, k - observed).transpose();
            let trends = orthogonal_complement(hidden, EXACT).insert_rows(0, observed, 0.0);
            if trends.is_empty() {
                break;
            }
            let projector =
                (&trends * trends.transpose()).map_with_location(|i, j, x| x * sizes[j] / sizes[i]);
            difference(ar, &projector);
            projectors.push(projector);
        }
        Self(projectors)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Does the same to a change in the stacked Aⱼ that keeps the trends, as any with β fixed does.
    pub(super) fn apply(&self, change: &mut DMatrix<f64>) {
        self.0.iter().for_each(|projector| difference(change, projector));
    }
}

/// The `transition` with zero in place of each unit root that the noise does not move. The two agree
/// on the subspace in which the state's error lies, and so have the same steady state.
///
/// `noise` is the stacked loadings of the state's noise, if there is any.
pub(super) fn without_still_trends(
    transition: &DMatrix<f64>,
    variables: usize,
    noise: Option<&DMatrix<f64>>,
) -> DMatrix<f64> {
    let (states, k) = (transition.nrows(), variables);
    let lags = transition.columns(0, k).into_owned();
    let at_one = DMatrix::identity(k, k) - block_sum(&lags, k);
    let mut moved = relative(&at_one, &column_sizes(&lags)).resize(k, 2 * k, 0.0);
    if let Some(noise) = noise {
        moved
            .columns_mut(k, noise.ncols())
            .copy_from(&relative(&block_sum(noise, k), &column_sizes(noise)));
    }
    let still = orthogonal_complement(moved, EXACT);
    // A left eigenvector repeats one of these in every block.
    let projector = &still * still.transpose() * (k as f64 / states as f64);
    transition.map_with_location(|i, j, entry| entry - projector[(i % k, j % k)])
}

/// Divides A(z) by 1 − z on the range of the projector: Aⱼ loses (Aⱼ + … + Aₚ) times it.
fn difference(ar: &mut DMatrix<f64>, projector: &DMatrix<f64>) {
    let (states, k) = ar.shape();
    let mut tails = &*ar * projector;
    for j in 0..k {
        (0..states - k).rev().for_each(|i| tails[(i, j)] += tails[(i + k, j)]);
    }
    *ar -= tails;
}

/// The sum of stacked blocks of `k` rows.
fn block_sum(stacked: &DMatrix<f64>, k: usize) -> DMatrix<f64> {
    let (states, columns) = stacked.shape();
    DMatrix::from_fn(k, columns, |i, j| (i..states).step_by(k).map(|row| stacked[(row, j)]).sum())
}

/// The largest coefficient in each column, or 1. In a nearly degenerate model they differ so much
/// that the rounding error of one column exceeds what matters in another.
fn column_sizes(coefficients: &DMatrix<f64>) -> Vec<f64> {
    coefficients.column_iter().map(|column| column.amax().max(1.0)).collect()
}

fn relative(matrix: &DMatrix<f64>, sizes: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), sizes.len(), |i, j| matrix[(i, j)] / sizes[j])
}

/// Orthonormal columns that span what the `columns` leave out, by Gram-Schmidt with pivoting. What
/// remains of a column counts as zero below `negligible`.
fn orthogonal_complement(columns: DMatrix<f64>, negligible: f64) -> DMatrix<f64> {
    let size = columns.nrows();
    let mut basis: Vec<DVector<f64>> = Vec::new();
    let mut extend = |mut rest: DMatrix<f64>, negligible: f64| {
        while basis.len() < size {
            for unit in &basis {
                let along = rest.tr_mul(unit);
                rest.ger(-1.0, unit, &along, 1.0);
            }
            let longest = rest.column_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()));
            let Some(longest) = longest.filter(|column| column.norm() > negligible) else { break };
            // A second sweep restores the orthogonality that cancellation has cost.
            let sweep = |next: DVector<f64>, unit: &DVector<f64>| &next - unit * unit.dot(&next);
            basis.push(basis.iter().fold(longest.into_owned(), sweep).normalize());
        }
        basis.len()
    };
    let rank = extend(columns, negligible);
    let found = extend(DMatrix::identity(size, size), 0.0);
    DMatrix::from_fn(size, found - rank, |i, j| basis[rank + j][i])
}
