//! The factors of several matrices at once, one in each lane.

use crate::numeric::lanes::Lanes;

/// Overwrites a lower triangle, in a `size` × `size` matrix by rows, with its factor, and returns
/// the reciprocals of the factor's diagonal. They are not finite in a lane that has no factor.
#[inline(always)]
pub(crate) fn factor(lower: &mut [Lanes], size: usize) -> Vec<Lanes> {
    let mut inverse = vec![Lanes::ZERO; size];
    for j in 0..size {
        for i in j..size {
            let mut known = Lanes::ZERO;
            for (&a, &b) in lower[i * size..][..j].iter().zip(&lower[j * size..]) {
                known += a * b;
            }
            let rest = lower[i * size + j] - known;
            if i == j {
                inverse[j] = Lanes::ONE / rest.map(f64::sqrt);
            }
            lower[i * size + j] = rest * inverse[j];
        }
    }
    inverse
}
