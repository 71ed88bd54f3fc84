//! Running a process forward.

use std::f64::consts::TAU;

use nalgebra::{Complex, DMatrix, DVector};

use super::VarProcess;
use crate::numeric::{check, eigen::SymmetricEigen, random::Random};
use crate::{Result, Variables};

impl VarProcess {
    /// Draws `n` periods with normal innovations, in O(nK²p + K³p³) time.
    ///
    /// A stable process starts from its stationary distribution about its deterministic path, so
    /// no observations need be discarded. Any other starts from zeros before the first period.
    ///
    /// # Errors
    /// If `n` is zero, the result would hold more than 10⁸ values, or an explosive process overflows.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Variables> {
        let (k, p) = (self.dimension(), self.lags());
        check::count("the number of periods", n, 1, check::MAX_ELEMENTS / k)?;
        let mut random = Random::new(seed);
        let mut path = DMatrix::zeros(k, p + n);
        if p > 0 && self.is_stable() {
            let start = self.deterministic_start()? + self.random_start(&mut random)?;
            path.columns_mut(0, p).copy_from(&start);
        }
        let normals = DMatrix::from_vec(k, n, random.normals(k * n));
        path.columns_mut(p, n).copy_from(&(self.root()?.lower() * normals));
        self.advance(&mut path, 0);
        let series = path.columns(p, n).transpose();
        check::computed("the simulated series", series.as_slice())?;
        Variables::new(series, self.names())
    }

    /// The deterministic terms of equation `i` in row `row` of the data, counted from 0.
    #[inline]
    pub(super) fn deterministic(&self, i: usize, row: usize) -> f64 {
        let seasonal =
            row.checked_rem(self.seasonal.nrows()).map_or(0.0, |s| self.seasonal[(s, i)]);
        self.intercept[i] + self.trend[i] * (row + 1) as f64 + seasonal
    }

    /// Turns innovations into values. `path` has a column a period: p known values, and then the
    /// innovations from row `first_row` of the data on.
    pub(crate) fn advance(&self, path: &mut DMatrix<f64>, first_row: usize) {
        let (k, p) = (self.dimension(), self.lags());
        for t in p..path.ncols() {
            let (past, rest) = path.as_mut_slice().split_at_mut(t * k);
            let now = &mut rest[..k];
            (0..k).for_each(|i| now[i] += self.deterministic(i, first_row + t - p));
            for (ar, lagged) in self.ar().iter().zip(past.rchunks_exact(k)) {
                for (column, value) in ar.as_slice().chunks_exact(k).zip(lagged) {
                    now.iter_mut().zip(column).for_each(|(sum, a)| *sum += a * value);
                }
            }
        }
    }

    /// The expected values at t = 1 − p … 0 of a stable process that has always been running: a
    /// line, plus the seasonal effects passed through the process a frequency at a time.
    pub(crate) fn deterministic_start(&self) -> Result<DMatrix<f64>> {
        let (k, p) = (self.dimension(), self.lags());
        let time = |column: usize| (column + 1) as f64 - p as f64;
        let gain = self.transfer(0.0)?.map(|z| z.re);
        let slope = &gain * DVector::from_column_slice(&self.trend);
        let mut level = DVector::from_column_slice(&self.intercept);
        (1..).zip(self.ar()).for_each(|(lag, ar)| level.gemv(-f64::from(lag), ar, &slope, 1.0));
        let level = gain * level;
        let mut start = DMatrix::from_fn(k, p, |i, t| level[i] + slope[i] * time(t));

        let seasons = self.seasonal.nrows();
        for harmonic in 0..seasons {
            let frequency = TAU * harmonic as f64 / seasons as f64;
            let amplitude = DVector::from_fn(k, |i, _| {
                let term = |s| Complex::cis(-frequency * (s + 1) as f64) * self.seasonal[(s, i)];
                (0..seasons).map(term).sum::<Complex<f64>>() / seasons as f64
            });
            let passed = self.transfer(frequency)? * amplitude;
            start +=
                DMatrix::from_fn(k, p, |i, t| (passed[i] * Complex::cis(frequency * time(t))).re);
        }
        Ok(start)
    }

    /// A draw of p successive deviations from the deterministic path, oldest first.
    fn random_start(&self, random: &mut Random) -> Result<DMatrix<f64>> {
        let (k, p) = (self.dimension(), self.lags());
        let covariance = self.state_covariance()?;
        let spread = covariance.map_diagonal(f64::sqrt);
        // The symmetric root exists however nearly singular the correlation is, and is unique.
        let eigen =
            SymmetricEigen::new(&covariance.component_div(&(&spread * spread.transpose())))?;
        let mut draw = eigen.vectors.tr_mul(&DVector::from_vec(random.normals(k * p)));
        draw.iter_mut().zip(&eigen.values).for_each(|(z, value)| *z *= value.max(0.0).sqrt());
        let state = (eigen.vectors * draw).component_mul(&spread);
        Ok(DMatrix::from_fn(k, p, |i, t| state[(p - 1 - t) * k + i]))
    }
}
