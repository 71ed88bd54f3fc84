//! Several weighted sums of the same long columns.

use super::simd::{mul_add, vectorized};

/// Rows in a tile. Two outputs of this height fill the registers of AVX2 and hide the latency of
/// AVX-512.
const HEIGHT: usize = 32;

vectorized! {
    /// Adds Σⱼ `weights[j·K + i]` · `columns[j]` to output i, for K outputs that lie one after
    /// another in `outputs`, each as long as a column.
    pub(crate) fn add_combinations(columns: &[&[f64]], weights: &[f64], outputs: &mut [f64]) {
        let Some(len) = columns.first().map(|column| column.len()) else { return };
        let k = weights.len() / columns.len();
        let tiled = len - len % HEIGHT;
        for start in (0..tiled).step_by(HEIGHT) {
            let mut i = 0;
            while i + 2 <= k {
                add_tile::<FMA, 2>(columns, &weights[i..], k, start, &mut outputs[i * len..]);
                i += 2;
            }
            if i < k {
                add_tile::<FMA, 1>(columns, &weights[i..], k, start, &mut outputs[i * len..]);
            }
        }
        for i in 0..k {
            let output = &mut outputs[i * len + tiled..(i + 1) * len];
            for (j, column) in columns.iter().enumerate() {
                for (sum, &x) in output.iter_mut().zip(&column[tiled..]) {
                    *sum = mul_add::<FMA>(weights[j * k + i], x, *sum);
                }
            }
        }
    }
}

/// The rows from `start` of the first `WIDTH` outputs, summed in registers.
#[inline(always)]
fn add_tile<const FMA: bool, const WIDTH: usize>(
    columns: &[&[f64]],
    weights: &[f64],
    stride: usize,
    start: usize,
    outputs: &mut [f64],
) {
    let len = columns[0].len();
    let mut sums = [[0.0; HEIGHT]; WIDTH];
    for i in 0..WIDTH {
        sums[i].copy_from_slice(&outputs[i * len + start..][..HEIGHT]);
    }
    for (j, column) in columns.iter().enumerate() {
        let (x, weights) = (&column[start..start + HEIGHT], &weights[j * stride..][..WIDTH]);
        for i in 0..WIDTH {
            for t in 0..HEIGHT {
                sums[i][t] = mul_add::<FMA>(weights[i], x[t], sums[i][t]);
            }
        }
    }
    for i in 0..WIDTH {
        outputs[i * len + start..][..HEIGHT].copy_from_slice(&sums[i]);
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::numeric::{random::Random, simd};

    #[test]
    fn both_paths_equal_the_matrix_product() {
        let mut random = Random::new(1);
        for (len, k) in [(5, 1), (64, 2), (101, 3)] {
            let mut matrix =
                |rows, columns| DMatrix::from_fn(rows, columns, |_, _| random.normal());
            let (x, weights, start) = (matrix(len, 7), matrix(k, 7), matrix(len, k));
            let columns: Vec<&[f64]> = x.as_slice().chunks(len).collect();
            let run = || {
                let mut sums = start.clone();
                add_combinations(&columns, weights.as_slice(), sums.as_mut_slice());
                sums
            };
            for sums in [run(), simd::portable(run)] {
                assert!((sums - &start - &x * weights.transpose()).amax() < 1e-13);
            }
        }
    }
}
