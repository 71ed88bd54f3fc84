//! Small matrices whose rows are padded to whole vector registers.
//!
//! A state has a dozen or so elements. At that length a loop's remainder would cost more than its
//! body, so every row is a whole number of lanes, and the padding stays zero.

/// The elements in a lane.
const WIDTH: usize = 4;

pub(super) type Lane = [f64; WIDTH];

/// A zero vector with room for `len` elements.
pub(super) fn zeros(len: usize) -> Vec<Lane> {
    vec![[0.0; WIDTH]; len.div_ceil(WIDTH)]
}

/// `y += a·x`.
#[inline(always)]
pub(super) fn add_scaled(y: &mut [Lane], a: f64, x: &[Lane]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y = std::array::from_fn(|i| y[i] + a * x[i]);
    }
}

/// `y = a·x`.
#[inline(always)]
pub(super) fn set_scaled(y: &mut [Lane], a: f64, x: &[Lane]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y = x.map(|x| a * x);
    }
}

#[inline(always)]
pub(super) fn inner(x: &[Lane], y: &[Lane]) -> f64 {
    let mut sum = [0.0; WIDTH];
    for (x, y) in x.iter().zip(y) {
        sum = std::array::from_fn(|i| sum[i] + x[i] * y[i]);
    }
    (sum[0] + sum[2]) + (sum[1] + sum[3])
}

/// The product of a sparse vector and a dense one.
#[inline(always)]
pub(super) fn sparse_inner(weights: &[(usize, f64)], x: &[f64]) -> f64 {
    weights.iter().map(|&(i, weight)| weight * x[i]).sum()
}

/// A row-major matrix with padded rows.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Rows {
    data: Vec<Lane>,
    lanes: usize,
    count: usize,
}

impl Rows {
    pub(super) fn new(rows: usize, columns: usize) -> Self {
        let lanes = columns.div_ceil(WIDTH);
        Self { data: vec![[0.0; WIDTH]; rows * lanes], lanes, count: rows }
    }

    /// A matrix with no rows yet, and room for `rows` of them.
    pub(super) fn with_capacity(rows: usize, columns: usize) -> Self {
        let lanes = columns.div_ceil(WIDTH);
        Self { data: Vec::with_capacity(rows * lanes), lanes, count: 0 }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, row: &[Lane]) {
        debug_assert_eq!(row.len(), self.lanes);
        self.data.extend_from_slice(row);
        self.count += 1;
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The distance between two rows in [`Self::flat_mut`].
    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.lanes * WIDTH
    }

    #[inline(always)]
    pub(super) fn flat_mut(&mut self) -> &mut [f64] {
        self.data.as_flattened_mut()
    }

    #[inline(always)]
    pub(super) fn row(&self, i: usize) -> &[Lane] {
        &self.data[i * self.lanes..][..self.lanes]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, i: usize) -> &mut [Lane] {
        &mut self.data[i * self.lanes..][..self.lanes]
    }

    #[inline(always)]
    pub(super) fn get(&self, i: usize, j: usize) -> f64 {
        self.data.as_flattened()[i * self.stride() + j]
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, i: usize, j: usize) -> &mut f64 {
        let stride = self.stride();
        &mut self.flat_mut()[i * stride + j]
    }

    /// `out = Σ weight·row`, over the rows listed.
    #[inline(always)]
    pub(super) fn combine(&self, weights: &[(usize, f64)], out: &mut [Lane]) {
        for (lane, out) in out.iter_mut().enumerate() {
            let mut sum = [0.0; WIDTH];
            for &(row, weight) in weights {
                let x = &self.data[row * self.lanes + lane];
                sum = std::array::from_fn(|i| sum[i] + weight * x[i]);
            }
            *out = sum;
        }
    }

    /// `out = self′·x`.
    #[inline(always)]
    pub(super) fn transpose_times(&self, x: &[Lane], out: &mut [Lane]) {
        let x = &x.as_flattened()[..self.count];
        for (lane, out) in out.iter_mut().enumerate() {
            let mut sum = [0.0; WIDTH];
            for (row, weight) in x.iter().enumerate() {
                let x = &self.data[row * self.lanes + lane];
                sum = std::array::from_fn(|i| sum[i] + weight * x[i]);
            }
            *out = sum;
        }
    }

    /// `self += a·x·y′`.
    #[inline(always)]
    pub(super) fn add_outer(&mut self, a: f64, x: &[Lane], y: &[Lane]) {
        for (row, x) in self.data.chunks_exact_mut(self.lanes).zip(x.as_flattened()) {
            add_scaled(row, a * x, y);
        }
    }

    /// `self += x·y′ + y·x′`, for a square matrix and a sparse `x`.
    #[inline(always)]
    pub(super) fn add_symmetric(&mut self, x: &[(usize, f64)], y: &[Lane]) {
        for &(i, weight) in x {
            add_scaled(self.row_mut(i), weight, y);
        }
        for (row, y) in self.data.chunks_exact_mut(self.lanes).zip(y.as_flattened()) {
            let row = row.as_flattened_mut();
            for &(j, weight) in x {
                row[j] += weight * y;
            }
        }
    }
}
