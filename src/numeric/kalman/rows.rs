//! Small matrices whose rows are padded to whole vector registers.
//!
//! A state has a dozen or so elements. At that length a loop's remainder would cost more than its
//! body, so every row is a whole number of lanes, and the padding stays zero.

/// The elements in a lane.
const WIDTH: usize = 4;

/// With more lanes than this, a matrix is better walked along its rows than down its columns.
const LONG_ROW: usize = 16;

pub(super) type Lane = [f64; WIDTH];

/// Runs `$body` over the lanes of a row in blocks of `$size` lanes from lane `$first`. The size is
/// a constant, so a block stays in registers while the body goes down the rows.
macro_rules! in_blocks {
    ($lanes:expr, |$first:ident, $size:ident| $body:block) => {
        let mut $first = 0;
        while $first + 4 <= $lanes {
            const $size: usize = 4;
            $body
            $first += 4;
        }
        if $first + 2 <= $lanes {
            const $size: usize = 2;
            $body
            $first += 2;
        }
        if $first < $lanes {
            const $size: usize = 1;
            $body
        }
    };
}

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
        in_blocks!(self.lanes, |first, SIZE| {
            let mut sum = [Lane::default(); SIZE];
            for &(row, weight) in weights {
                add_scaled(&mut sum, weight, &self.data[row * self.lanes + first..][..SIZE]);
            }
            out[first..][..SIZE].copy_from_slice(&sum);
        });
    }

    /// `out = self′·x`.
    #[inline(always)]
    pub(super) fn transpose_times(&self, x: &[Lane], out: &mut [Lane]) {
        let x = &x.as_flattened()[..self.count];
        in_blocks!(self.lanes, |first, SIZE| {
            let mut sum = [Lane::default(); SIZE];
            for (row, &weight) in x.iter().enumerate() {
                add_scaled(&mut sum, weight, &self.data[row * self.lanes + first..][..SIZE]);
            }
            out[first..][..SIZE].copy_from_slice(&sum);
        });
    }

    /// `self += a·x·y′`.
    #[inline(always)]
    pub(super) fn add_outer(&mut self, a: f64, x: &[Lane], y: &[Lane]) {
        let (lanes, data, x) = (self.lanes, &mut self.data[..], &x.as_flattened()[..self.count]);
        if lanes > LONG_ROW {
            return data
                .chunks_exact_mut(lanes)
                .zip(x)
                .for_each(|(row, x)| add_scaled(row, a * x, y));
        }
        in_blocks!(lanes, |first, SIZE| {
            let mut block = [Lane::default(); SIZE];
            set_scaled(&mut block, a, &y[first..][..SIZE]);
            for (row, &weight) in x.iter().enumerate() {
                add_scaled(&mut data[row * lanes + first..][..SIZE], weight, &block);
            }
        });
    }

    /// `self += x·y′ + y·x′`, for a square matrix and a sparse `x`.
    #[inline(always)]
    pub(super) fn add_symmetric(&mut self, x: &[(usize, f64)], y: &[Lane]) {
        for &(i, weight) in x {
            add_scaled(self.row_mut(i), weight, y);
        }
        let (stride, y) = (self.stride(), &y.as_flattened()[..self.count]);
        let flat = self.flat_mut();
        for &(j, weight) in x {
            for (i, y) in y.iter().enumerate() {
                flat[i * stride + j] += weight * y;
            }
        }
    }
}
