//! General square systems. nalgebra's LU factor lets NaN and overflow through, so it is used only here.

use nalgebra::{ComplexField, DMatrix};

/// A⁻¹B. `None` if A is singular or the result is not finite.
pub(crate) fn solve<T: ComplexField>(a: DMatrix<T>, mut b: DMatrix<T>) -> Option<DMatrix<T>> {
    let solved = is_finite(&a) && (a.is_empty() || a.lu().solve_mut(&mut b));
    (solved && is_finite(&b)).then_some(b)
}

/// As [`solve`], and `None` also if a pivot is no larger than `floor` in modulus.
pub(crate) fn solve_with_pivots_above<T: ComplexField<RealField = f64>>(
    a: DMatrix<T>,
    mut b: DMatrix<T>,
    floor: f64,
) -> Option<DMatrix<T>> {
    let factor = a.lu();
    let regular = factor.u().diagonal().iter().all(|pivot| pivot.clone().modulus() > floor);
    (regular && factor.solve_mut(&mut b) && is_finite(&b)).then_some(b)
}

/// A⁻¹. `None` if A is singular or the result is not finite.
pub(crate) fn inverse<T: ComplexField>(a: DMatrix<T>) -> Option<DMatrix<T>> {
    let identity = DMatrix::identity(a.nrows(), a.nrows());
    solve(a, identity)
}

fn is_finite<T: ComplexField>(matrix: &DMatrix<T>) -> bool {
    matrix.iter().all(ComplexField::is_finite)
}

#[cfg(test)]
mod tests {
    use nalgebra::dmatrix;

    use super::*;

    #[test]
    fn inverts_and_refuses_what_has_no_finite_inverse() {
        assert_eq!(inverse(dmatrix![0.0, 2.0; 4.0, 0.0]), Some(dmatrix![0.0, 0.25; 0.5, 0.0]));
        for bad in [1.0, f64::NAN, f64::INFINITY] {
            assert_eq!(inverse(dmatrix![1.0, 1.0; 1.0, bad]), None);
        }
        assert_eq!(inverse(dmatrix![1e-320]), None);
    }
}
