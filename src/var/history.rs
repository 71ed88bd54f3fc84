//! A matrix that grows by rows.

use std::sync::OnceLock;

use nalgebra::DMatrix;

use crate::Variables;

/// Rows that can be added at a cost that does not depend on how many there are. A matrix is stored
/// by columns, so it is put together only when it is asked for.
#[derive(Debug, Clone)]
pub(crate) struct History {
    first: Variables,
    /// One row after another.
    later: Vec<f64>,
    whole: OnceLock<DMatrix<f64>>,
}

impl History {
    /// Takes rows of at least one column.
    pub(crate) fn new(first: impl Into<Variables>) -> Self {
        Self { first: first.into(), later: Vec::new(), whole: OnceLock::new() }
    }

    /// The rows that it was made with.
    pub(crate) fn first(&self) -> &Variables {
        &self.first
    }

    pub(crate) fn nrows(&self) -> usize {
        self.first.nobs() + self.later.len() / self.first.width()
    }

    pub(crate) fn extend(&mut self, rows: &DMatrix<f64>) {
        self.later.extend_from_slice(rows.transpose().as_slice());
        self.whole.take();
    }

    pub(crate) fn matrix(&self) -> &DMatrix<f64> {
        let first = self.first.matrix();
        if self.later.is_empty() {
            return first;
        }
        let (n, k) = first.shape();
        let value = |t, j| if t < n { first[(t, j)] } else { self.later[(t - n) * k + j] };
        self.whole.get_or_init(|| DMatrix::from_fn(self.nrows(), k, value))
    }
}

impl PartialEq for History {
    fn eq(&self, other: &Self) -> bool {
        self.matrix() == other.matrix()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for History {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.matrix().serialize(serializer)
    }
}
