//! Factors and determinants of Hermitian matrices, at many frequencies at once.

use crate::numeric::batch::{Batch, Entry, Reals, WIDTH, eliminate};
use crate::numeric::{elementary::ln_positive, simd::vectorized};

impl Batch {
    /// The lower triangular L with L L* equal to this positive definite matrix.
    pub(crate) fn cholesky(mut self) -> Self {
        cholesky(&mut self);
        self
    }

    /// The logarithm of the determinant of this Hermitian matrix, or NaN where that is not positive
    /// definite.
    pub(crate) fn ln_det(mut self) -> Reals {
        ln_det(&mut self)
    }

    /// ln det(I + XX*) for X = A⁻¹B and this matrix [A B], and the smallest pivot as above.
    pub(crate) fn ln_det_of_ratio(mut self) -> (Reals, Reals) {
        let smallest = eliminate(&mut self);
        (ln_det_of_solution(&mut self), smallest)
    }
}

vectorized! {
    fn cholesky(matrix: &mut Batch) {
        for j in 0..matrix.rows {
            for i in j..matrix.rows {
                let mut entry = matrix[(i, j)];
                for k in 0..j {
                    entry.add_product::<FMA>(-1.0, &matrix[(i, k)], &matrix[(j, k)].conjugate());
                }
                if i == j {
                    for l in 0..WIDTH {
                        (entry.re[l], entry.im[l]) = (entry.re[l].sqrt(), 0.0);
                    }
                } else {
                    let diagonal = &matrix[(j, j)].re;
                    for l in 0..WIDTH {
                        entry.re[l] /= diagonal[l];
                        entry.im[l] /= diagonal[l];
                    }
                    matrix[(j, i)] = Entry::ZERO;
                }
                matrix[(i, j)] = entry;
            }
        }
    }
}

vectorized! {
    /// That of the leading square block, by elimination on its lower triangle, which it overwrites.
    fn ln_det(matrix: &mut Batch) -> Reals {
        let mut determinant = [1.0; WIDTH];
        for c in 0..matrix.rows {
            let pivot = matrix[(c, c)].re;
            for l in 0..WIDTH {
                determinant[l] *= if pivot[l] > 0.0 { pivot[l] } else { 0.0 };
            }
            for j in c + 1..matrix.rows {
                let mut multiplier = matrix[(j, c)].conjugate();
                for l in 0..WIDTH {
                    multiplier.re[l] /= pivot[l];
                    multiplier.im[l] /= pivot[l];
                }
                for i in j..matrix.rows {
                    let lead = matrix[(i, c)];
                    matrix[(i, j)].add_product::<FMA>(-1.0, &lead, &multiplier);
                }
            }
        }
        for value in &mut determinant {
            *value = ln_positive::<FMA>(*value);
        }
        determinant
    }
}

vectorized! {
    /// ln det(I + XX*), for the X that [`eliminate`] has left beside the leading square block.
    fn ln_det_of_solution(matrix: &mut Batch) -> Reals {
        for i in 0..matrix.rows {
            for j in 0..=i {
                let mut sum = Entry::constant(f64::from(i == j), 0.0);
                for k in matrix.rows..matrix.columns {
                    sum.add_product::<FMA>(1.0, &matrix[(i, k)], &matrix[(j, k)].conjugate());
                }
                matrix[(i, j)] = sum;
            }
        }
        ln_det(matrix)
    }
}
