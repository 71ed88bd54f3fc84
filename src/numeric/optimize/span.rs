//! The span of the normals of the constraints that bind.

use crate::numeric::vector::short_dot as dot;

/// An orthonormal basis of some vectors, and each vector's coordinates in it.
#[derive(Default)]
pub(super) struct Span {
    pub(super) basis: Vec<Vec<f64>>,
    coordinates: Vec<Vec<f64>>,
}

impl Span {
    /// Removes from `vector` its part within the span, and returns that part's coordinates.
    pub(super) fn remove_from(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.basis.len()];
        // A second sweep removes what rounding left of the first.
        for _ in 0..2 {
            for (coordinate, q) in coordinates.iter_mut().zip(&self.basis) {
                let part = dot(q, vector);
                vector.iter_mut().zip(q).for_each(|(v, q)| *v -= part * q);
                *coordinate += part;
            }
        }
        coordinates
    }

    /// The part of `vector` outside the span and the coordinates of the rest, if there is any.
    fn split(&self, vector: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
        let mut outside = vector.to_vec();
        let coordinates = self.remove_from(&mut outside);
        (dot(&outside, &outside) > 1e-20 * dot(vector, vector)).then_some((outside, coordinates))
    }

    pub(super) fn misses(&self, vector: &[f64]) -> bool {
        self.split(vector).is_some()
    }

    /// Extends the span by `vector`, and says whether it grew.
    pub(super) fn add(&mut self, vector: &[f64]) -> bool {
        let Some((outside, mut coordinates)) = self.split(vector) else { return false };
        let length = dot(&outside, &outside).sqrt();
        coordinates.push(length);
        self.basis.push(outside.iter().map(|v| v / length).collect());
        self.coordinates.push(coordinates);
        true
    }

    /// Turns coordinates in the basis into coefficients of the vectors that were added.
    pub(super) fn coefficients(&self, mut along: Vec<f64>) -> Vec<f64> {
        for (j, column) in self.coordinates.iter().enumerate().rev() {
            along[j] /= column[j];
            (0..j).for_each(|i| along[i] -= column[i] * along[j]);
        }
        along
    }
}
