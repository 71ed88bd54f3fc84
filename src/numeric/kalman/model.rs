//! What the filter is given: a model and its data.

/// A row, a column and a value. Entries that are not listed are zero, and repeated ones add up.
pub(crate) type Entry = (usize, usize, f64);

/// A linear Gaussian state-space model for one series. The symbols are those of the module's guide.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct StateSpace {
    /// The length of α.
    pub(crate) states: usize,
    /// T. A row that only copies a neighbouring state costs nothing, if most such rows point the
    /// same way. Its block of the diffuse states must be invertible, and they must feed no others.
    pub(crate) transition: Vec<Entry>,
    /// Q, both triangles.
    pub(crate) state_noise: Vec<Entry>,
    /// P, both triangles: the covariance of the state in the first period.
    pub(crate) start_covariance: Vec<Entry>,
    /// The states whose start is diffuse.
    pub(crate) diffuse: Vec<usize>,
    /// The part of z that is constant.
    pub(crate) loading: Vec<(usize, f64)>,
    /// The states whose element of z comes from [`Data::loadings`].
    pub(crate) varying: Vec<usize>,
    /// h, which may be zero.
    pub(crate) observation_noise: f64,
}

impl StateSpace {
    /// Adds a disturbance that enters the states with the given weights: `Q += variance·w·w′`.
    #[cfg(test)]
    pub(crate) fn add_shock(&mut self, weights: &[(usize, f64)], variance: f64) {
        let used = || weights.iter().filter(|(_, weight)| *weight != 0.0);
        for &(i, left) in used() {
            self.state_noise.extend(used().map(|&(j, right)| (i, j, left * right * variance)));
        }
    }
}

/// Consecutive periods of data. The matrices are column-major, with a row for each period.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Data<'a> {
    /// Column 0. A NaN marks a period that is missing in every column.
    pub(crate) series: &'a [f64],
    /// The further columns.
    pub(crate) regressors: &'a [f64],
    /// The loadings of the states in [`StateSpace::varying`].
    pub(crate) loadings: &'a [f64],
}

impl<'a> Data<'a> {
    /// A series with no regressors and no varying loadings.
    #[cfg(test)]
    pub(crate) fn series(series: &'a [f64]) -> Self {
        Self { series, regressors: &[], loadings: &[] }
    }

    pub(super) fn columns(&self) -> usize {
        1 + self.regressors.len().checked_div(self.series.len()).unwrap_or(0)
    }
}

/// The vector z of one period.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Loading {
    /// The constant entries, then the varying ones.
    entries: Vec<(usize, f64)>,
    constant: usize,
}

impl Loading {
    pub(super) fn new(constant: &[(usize, f64)], varying: &[usize]) -> Self {
        let entries = constant.iter().copied().chain(varying.iter().map(|&i| (i, 0.0))).collect();
        Self { entries, constant: constant.len() }
    }

    #[inline(always)]
    pub(super) fn move_to(&mut self, data: &Data<'_>, t: usize) {
        let n = data.series.len();
        for (column, entry) in self.entries[self.constant..].iter_mut().enumerate() {
            entry.1 = data.loadings[column * n + t];
        }
    }

    #[inline(always)]
    pub(super) fn entries(&self) -> &[(usize, f64)] {
        &self.entries
    }
}
