//! Products with a transition matrix that mostly shifts the state by one place.
//!
//! Lags, seasonal sums and companion forms all give such a matrix. For the rows that only copy a
//! neighbour, T·P·T′ is one move of memory along the diagonal. The other rows, here called
//! general, are worked out from their entries.

use super::model::Entry;
use super::rows::{Lane, Rows, add_scaled, inner, sparse_inner, zeros};

/// Which way the copying rows move the state.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Shift {
    /// Element i takes the value of element i − 1.
    Down,
    /// Element i takes the value of element i + 1.
    Up,
}

impl Shift {
    fn source(self, row: usize) -> usize {
        match self {
            Self::Down => row.wrapping_sub(1),
            Self::Up => row + 1,
        }
    }

    #[inline(always)]
    fn reversed(self) -> Self {
        match self {
            Self::Down => Self::Up,
            Self::Up => Self::Down,
        }
    }

    /// Moves the elements by `distance`, and returns the places that they left.
    #[inline(always)]
    fn slide(self, x: &mut [f64], distance: usize) -> &mut [f64] {
        let kept = x.len().saturating_sub(distance);
        let gap = x.len() - kept;
        match self {
            Self::Down => {
                x.copy_within(..kept, gap);
                &mut x[..gap]
            }
            Self::Up => {
                x.copy_within(gap.., 0);
                &mut x[kept..]
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
struct GeneralRow {
    index: usize,
    entries: Vec<(usize, f64)>,
    /// The row written out, if it has so many entries that vector instructions win.
    dense: Option<Vec<Lane>>,
}

impl GeneralRow {
    fn new(index: usize, entries: Vec<(usize, f64)>, states: usize) -> Self {
        let dense = (3 * entries.len() > states).then(|| {
            let mut row = zeros(states);
            entries.iter().for_each(|&(column, value)| row.as_flattened_mut()[column] += value);
            row
        });
        Self { index, entries, dense }
    }
}

/// The matrix T. Each product takes the room it needs from [`Self::scratch`].
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Transition {
    states: usize,
    shift: Shift,
    general: Vec<GeneralRow>,
}

impl Transition {
    pub(super) fn new(states: usize, entries: &[Entry]) -> Self {
        let mut rows = vec![Vec::new(); states];
        for &(row, column, value) in entries.iter().filter(|entry| entry.2 != 0.0) {
            rows[row].push((column, value));
        }
        let copies = |shift: Shift, i: usize, row: &[(usize, f64)]| row == [(shift.source(i), 1.0)];
        let count = |shift| (0..states).filter(|&i| copies(shift, i, &rows[i])).count();
        let shift = if count(Shift::Down) >= count(Shift::Up) { Shift::Down } else { Shift::Up };
        let general = rows
            .into_iter()
            .enumerate()
            .filter(|(index, entries)| !copies(shift, *index, entries))
            .map(|(index, entries)| GeneralRow::new(index, entries, states))
            .collect();
        Self { states, shift, general }
    }

    /// Room for a product with a matrix of this many columns.
    pub(super) fn scratch(&self, columns: usize) -> Rows {
        Rows::new(self.general.len(), columns)
    }

    /// `out = T·lanes`.
    #[inline(always)]
    pub(super) fn times_vector(&self, lanes: &[Lane], out: &mut [Lane]) {
        let (x, out) = (lanes.as_flattened(), out.as_flattened_mut());
        let (m, kept) = (self.states, self.states.saturating_sub(1));
        match self.shift {
            Shift::Down => out[m - kept..m].copy_from_slice(&x[..kept]),
            Shift::Up => out[..kept].copy_from_slice(&x[m - kept..m]),
        }
        for row in &self.general {
            out[row.index] = match &row.dense {
                Some(dense) => inner(dense, lanes),
                None => sparse_inner(&row.entries, x),
            };
        }
    }

    /// `x ← T·x`.
    #[inline(always)]
    pub(super) fn multiply(&self, x: &mut Rows, scratch: &mut Rows) {
        for (g, row) in self.general.iter().enumerate() {
            x.combine(&row.entries, scratch.row_mut(g));
        }
        let stride = x.stride();
        self.shift.slide(x.flat_mut(), stride);
        for (g, row) in self.general.iter().enumerate() {
            x.row_mut(row.index).copy_from_slice(scratch.row(g));
        }
    }

    /// `x ← T′·x`.
    #[inline(always)]
    pub(super) fn multiply_transposed(&self, x: &mut Rows, scratch: &mut Rows) {
        for (g, row) in self.general.iter().enumerate() {
            scratch.row_mut(g).copy_from_slice(x.row(row.index));
            x.row_mut(row.index).fill(Lane::default());
        }
        let stride = x.stride();
        self.shift.reversed().slide(x.flat_mut(), stride).fill(0.0);
        for (g, row) in self.general.iter().enumerate() {
            for &(column, value) in &row.entries {
                add_scaled(x.row_mut(column), value, scratch.row(g));
            }
        }
    }

    /// `p ← T·p·T′`, for a symmetric `p`. The result is symmetric to the bit.
    #[inline(always)]
    pub(super) fn sandwich(&self, p: &mut Rows, scratch: &mut Rows) {
        for (g, row) in self.general.iter().enumerate() {
            p.combine(&row.entries, scratch.row_mut(g));
        }
        let stride = p.stride();
        self.shift.slide(p.flat_mut(), stride + 1);
        if stride > self.states {
            // The move pushed one column into the padding.
            let spilt = if self.shift == Shift::Down { self.states } else { stride - 1 };
            p.flat_mut().chunks_exact_mut(stride).for_each(|row| row[spilt] = 0.0);
        }
        for (g, row) in self.general.iter().enumerate() {
            self.times_vector(scratch.row(g), p.row_mut(row.index));
            let flat = p.flat_mut();
            for i in 0..self.states {
                flat[i * stride + row.index] = flat[row.index * stride + i];
            }
        }
    }

    /// `n ← T′·n·T`, for a symmetric `n`.
    ///
    /// With T = S + Σ e(g)·t(g)′ over the general rows g, this is S′·n·S + Σ (t·w′ + w·t′), where
    /// w(g) = S′·n·e(g) + ½ Σ n(g, h)·t(h).
    #[inline(always)]
    pub(super) fn sandwich_transposed(&self, n: &mut Rows, scratch: &mut Rows) {
        let back = self.shift.reversed();
        for (g, row) in self.general.iter().enumerate() {
            let source = n.row(row.index).as_flattened();
            let w = scratch.row_mut(g).as_flattened_mut();
            w.copy_from_slice(source);
            self.general.iter().for_each(|other| w[other.index] = 0.0);
            back.slide(&mut w[..self.states], 1).fill(0.0);
            for other in &self.general {
                let half = 0.5 * source[other.index];
                other.entries.iter().for_each(|&(column, value)| w[column] += half * value);
            }
        }
        let stride = n.stride();
        for row in &self.general {
            n.row_mut(row.index).fill(Lane::default());
            n.flat_mut().chunks_exact_mut(stride).for_each(|other| other[row.index] = 0.0);
        }
        back.slide(n.flat_mut(), stride + 1).fill(0.0);
        for (g, row) in self.general.iter().enumerate() {
            match &row.dense {
                Some(dense) => {
                    n.add_outer(1.0, dense, scratch.row(g));
                    n.add_outer(1.0, scratch.row(g), dense);
                }
                None => n.add_symmetric(&row.entries, scratch.row(g)),
            }
        }
    }
}
