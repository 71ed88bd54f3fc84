//! The Gram matrix of any set of windows on some series, by register tiles and the shift structure.

use nalgebra::DMatrix;

use super::lanes::LANES;
use super::least_squares::column;
use super::simd::{has_avx512, mul_add, vectorized};
use super::vector;

/// Rows in a block: the windows of a tile then stay in the first-level cache.
const BLOCK: usize = 1024;
/// Columns in a tile.
const WIDTH: usize = 4;

/// Σ sₜsₜ′ over the rows of `scores`.
pub(crate) fn outer_product(scores: &DMatrix<f64>) -> DMatrix<f64> {
    let k = scores.ncols();
    let mut product = DMatrix::zeros(k, k);
    for j in 0..k {
        for i in j..k {
            product[(i, j)] = vector::dot(column(scores, i), column(scores, j));
        }
    }
    product.fill_upper_triangle_with_lower_triangle();
    product
}

/// X′X for columns of one length. `later[j]` is the column, if there is one, that is the same
/// window as column j moved one period on.
///
/// The product of two columns that both have one differs from the product of those by a term at
/// each end. So only the products with the other columns, the leaders, are summed.
pub(crate) fn shifted_gram(columns: &[&[f64]], later: &[Option<usize>]) -> DMatrix<f64> {
    let size = columns.len();
    let depth = |j: usize| std::iter::successors(later[j], |&i| later[i]).count();
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by_cached_key(|&j| depth(j));
    let leaders = later.iter().filter(|later| later.is_none()).count();
    let sums = leading_products(&order.iter().map(|&j| columns[j]).collect::<Vec<_>>(), leaders);

    let mut gram = DMatrix::zeros(size, size);
    for (a, &i) in order.iter().enumerate() {
        for (b, &j) in order.iter().enumerate().skip(a) {
            let product = match (later[i], later[j]) {
                (Some(next_i), Some(next_j)) => {
                    let last = columns[i].len() - 1;
                    let (gained, lost) = (
                        columns[i][0] * columns[j][0],
                        columns[next_i][last] * columns[next_j][last],
                    );
                    gram[(next_i, next_j)] + (gained - lost)
                }
                _ => sums[a * size + b],
            };
            gram[(i, j)] = product;
            gram[(j, i)] = product;
        }
    }
    gram
}

/// The first `leaders` rows of X′X, one after another, valid from the diagonal on.
fn leading_products(columns: &[&[f64]], leaders: usize) -> Vec<f64> {
    let mut sums = vec![0.0; leaders * columns.len()];
    let len = columns.first().map_or(0, |column| column.len());
    let tallest = tallest_tile();
    for start in (0..len).step_by(BLOCK) {
        let rows = start..len.min(start + BLOCK);
        let block: Vec<&[f64]> = columns.iter().map(|column| &column[rows.clone()]).collect();
        for first in (0..leaders).step_by(tallest) {
            let add = [add_rows::<1>, add_rows::<2>, add_rows::<3>, add_rows::<4>];
            add[tallest.min(leaders - first) - 1](&block, first, &mut sums);
        }
    }
    sums
}

/// The rows of a tile whose sums fit in the CPU's vector registers. The result does not depend on it.
fn tallest_tile() -> usize {
    if has_avx512() { 4 } else { 1 }
}

vectorized! {
    /// Adds to `HEIGHT` rows of X′X from row and column `first`.
    fn add_rows<const HEIGHT: usize>(columns: &[&[f64]], first: usize, sums: &mut [f64]) {
        let (size, groups) = (columns.len(), columns[0].len() / LANES);
        for start in (first..size).step_by(WIDTH) {
            let lanes = tile::<FMA, HEIGHT>(columns, first, start, groups);
            for a in 0..HEIGHT {
                for b in 0..WIDTH.min(size - start) {
                    let [s0, s1, s2, s3, s4, s5, s6, s7] = lanes[a][b];
                    let mut sum = ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7));
                    let (left, right) = (columns[first + a], columns[start + b]);
                    for t in groups * LANES..left.len() {
                        sum = mul_add::<FMA>(left[t], right[t], sum);
                    }
                    sums[(first + a) * size + start + b] += sum;
                }
            }
        }
    }
}

/// `COUNT` columns from `first` in groups of rows. Past the last column it repeats that one.
#[inline(always)]
fn grouped<'a, const COUNT: usize>(
    columns: &[&'a [f64]],
    first: usize,
    groups: usize,
) -> [&'a [[f64; LANES]]; COUNT] {
    // A plain loop, so that the compiler sees the lengths and drops the kernel's bounds checks.
    let mut chosen: [&[[f64; LANES]]; COUNT] = [&[]; COUNT];
    for j in 0..COUNT {
        chosen[j] = &columns[(first + j).min(columns.len() - 1)].as_chunks().0[..groups];
    }
    chosen
}

/// The products of the columns from `left` with those from `right` over whole groups of rows, as a
/// sum for each lane.
#[inline(always)]
fn tile<const FMA: bool, const HEIGHT: usize>(
    columns: &[&[f64]],
    left: usize,
    right: usize,
    groups: usize,
) -> [[[f64; LANES]; WIDTH]; HEIGHT] {
    let left = grouped::<HEIGHT>(columns, left, groups);
    let right = grouped::<WIDTH>(columns, right, groups);
    let mut sums = [[[0.0; LANES]; WIDTH]; HEIGHT];
    for group in 0..groups {
        let y = [right[0][group], right[1][group], right[2][group], right[3][group]];
        for a in 0..HEIGHT {
            let x = left[a][group];
            for b in 0..WIDTH {
                for lane in 0..LANES {
                    sums[a][b][lane] = mul_add::<FMA>(x[lane], y[b][lane], sums[a][b][lane]);
                }
            }
        }
    }
    // The caller indexes its copy at run time. Were that `sums`, each step would store to memory.
    let mut copy = [[[0.0; LANES]; WIDTH]; HEIGHT];
    for a in 0..HEIGHT {
        for b in 0..WIDTH {
            copy[a][b] = sums[a][b];
        }
    }
    copy
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{random::Random, simd};

    #[test]
    fn both_paths_equal_the_matrix_product() {
        let mut random = Random::new(1);
        for (len, count) in [(1, 1), (13, 2), (200, 3), (2500, 5), (1024, 8)] {
            let series: Vec<Vec<f64>> = (0..count).map(|_| random.normals(len + 3)).collect();
            // Series s comes at the lags s mod 4 down to 0, so that leaders and followers alternate.
            let windows: Vec<(usize, usize)> =
                (0..count).flat_map(|s| (0..=s % 4).rev().map(move |lag| (s, lag))).collect();
            let columns: Vec<&[f64]> =
                windows.iter().map(|&(s, lag)| &series[s][3 - lag..][..len]).collect();
            let later: Vec<_> = (1..).zip(&windows).map(|(j, w)| (w.1 > 0).then_some(j)).collect();
            let x = DMatrix::from_fn(len, columns.len(), |t, j| columns[j][t]);
            let run = || shifted_gram(&columns, &later);
            for gram in [run(), simd::portable(run)] {
                assert!((gram - x.tr_mul(&x)).amax() < 1e-10);
            }
        }
    }
}
