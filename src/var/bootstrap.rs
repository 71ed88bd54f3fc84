//! The recursive residual bootstrap, eight replications at a time.
//!
//! A small VAR has too little work in any one step to fill a vector instruction. So each lane of a
//! vector carries a replication of its own through the simulation, the cross-products and the
//! factorization.

use nalgebra::DMatrix;

use super::model::Estimator;
use super::{Replicates, VarModel, VarProcess};
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::{cholesky, least_squares::Qr, random::Random, simd::vectorized, vector};
use crate::{Bootstrap, Error, Result, Warning};

/// A lane with a smaller 1 − R² among its columns is refitted on its own, by the careful route.
const WELL_CONDITIONED: f64 = 1e-8;
/// How often a replication that cannot be fitted, as when a short sample repeats a few residuals,
/// is drawn again.
const ATTEMPTS: usize = 50;

/// The estimates of eight replications.
#[derive(Debug, Clone)]
pub(super) struct Batch {
    /// For each equation, the coefficients of yₜ₋ₚ … yₜ₋₁: the order in which they lie in a path.
    pub(super) ar: Vec<Lanes>,
    /// The lower Cholesky factor of Σ, by rows.
    pub(super) root: Vec<Lanes>,
}

impl Batch {
    /// The same process in every lane.
    pub(super) fn repeat(process: &VarProcess) -> Result<Self> {
        let (k, root) = (process.dimension(), process.root()?);
        let equation = |i| {
            let lags = process.ar().iter().rev();
            lags.flat_map(move |ar| (0..k).map(move |j| Lanes::splat(ar[(i, j)])))
        };
        Ok(Self {
            ar: (0..k).flat_map(equation).collect(),
            root: root.lower().transpose().iter().map(|&x| Lanes::splat(x)).collect(),
        })
    }

    fn copy_lane(&mut self, lane: usize, source: &Self) {
        let targets = self.ar.iter_mut().chain(&mut self.root);
        targets
            .zip(source.ar.iter().chain(&source.root))
            .for_each(|(to, x)| to.0[lane] = x.0[lane]);
    }

    /// One lane as a process with no deterministic terms.
    fn process(&self, lane: usize, names: &[String]) -> VarProcess {
        let k = names.len();
        let width = self.ar.len() / k;
        let block =
            |start: usize| DMatrix::from_fn(k, k, |i, j| self.ar[i * width + start + j].0[lane]);
        let ar = (0..width).step_by(k).rev().map(block).collect();
        let root = DMatrix::from_fn(k, k, |i, j| self.root[i * k + j].0[lane]);
        VarProcess::from_parts(ar, &root * root.transpose(), names.to_vec())
    }
}

impl VarModel<'_> {
    /// A statistic of the lag coefficients and the covariance of each bootstrap replication.
    pub(crate) fn bootstrap<T: Send>(
        &self,
        bootstrap: &Bootstrap,
        statistic: impl Fn(&VarProcess) -> Result<T> + Sync,
    ) -> Result<Replicates<T>> {
        let names = self.process().names();
        let batches = self.bootstrap_batches(bootstrap, |_, batch| {
            (0..LANES).map(|lane| statistic(&batch.process(lane, names))).collect::<Vec<_>>()
        })?;
        let outcomes = batches.values.into_iter().flatten().take(bootstrap.replications());
        let mut kept = Replicates::keep(outcomes.collect())?;
        kept.warnings.extend(batches.warnings);
        Ok(kept)
    }

    /// A statistic of each batch, given its index. The last may have more replications than were asked for.
    pub(super) fn bootstrap_batches<T: Send>(
        &self,
        bootstrap: &Bootstrap,
        statistic: impl Fn(usize, &Batch) -> T + Sync,
    ) -> Result<Replicates<T>> {
        let sampler = Sampler::new(self.process(), self.estimator("a bootstrap")?)?;
        let batches = bootstrap.run_batches(LANES, |index, random| {
            let (batch, redrawn) = sampler.draw(random)?;
            let wanted = bootstrap.replications() - index * LANES;
            Ok((statistic(index, &batch), redrawn.iter().take(wanted).sum::<usize>()))
        })?;
        let (values, redrawn): (Vec<T>, Vec<usize>) = batches.into_iter().collect::<Result<_>>()?;
        let redrawn: usize = redrawn.iter().sum();
        let warning = (redrawn > 0).then(|| Warning::Unreliable {
            detail: format!("{redrawn} bootstrap samples could not be fitted and were drawn again"),
        });
        Ok(Replicates { values, warnings: Vec::from_iter(warning) })
    }
}

/// What all replications share. Its matrices have a column a period.
struct Sampler<'a> {
    estimator: &'a dyn Estimator,
    fitted: Batch,
    /// What every sample has in common, for the data less `centre`: the first p values, and then
    /// the part of each value that is due neither to the lags nor to the innovation.
    fixed: DMatrix<f64>,
    /// The means, where an intercept absorbs them, and otherwise zeros.
    centre: Vec<f64>,
    /// The residuals to draw from: centred, and scaled to the fitted covariance's divisor.
    pool: DMatrix<f64>,
    /// Orthonormal columns that span the regressors other than lags, if the lanes can do the fit.
    basis: Option<DMatrix<f64>>,
    /// The divisor of the covariance.
    divisor: f64,
}

impl<'a> Sampler<'a> {
    fn new(process: &VarProcess, estimator: &'a dyn Estimator) -> Result<Self> {
        let estimation = estimator.estimation();
        let (data, rows) = (&estimation.data, estimation.nobs());
        let has_intercept = estimation.terms.trend.terms() > 0;
        let centre: Vec<f64> =
            data.columns().map(|y| if has_intercept { vector::mean(y) } else { 0.0 }).collect();
        let residuals = estimation.residuals().transpose();
        let inflation = process.covariance()[(0, 0)] / estimation.ml_covariance()[(0, 0)];
        let means = residuals.column_mean();
        let centred = data.matrix().transpose().map_with_location(|i, _, y| y - centre[i]);
        let mut fixed = centred.clone();
        let mut later = fixed.columns_mut(process.lags(), rows);
        later -= &residuals;
        for (ar, start) in process.ar().iter().rev().zip(0..) {
            later -= ar * centred.columns(start, rows).into_owned();
        }
        let basis = || {
            let terms = estimation.terms.design(process.lags(), data.nobs());
            let matrix = DMatrix::from_fn(rows, terms.width(), |t, j| terms.column(j)[t]);
            Qr::new(matrix).ok().map(|qr| qr.basis())
        };
        Ok(Self {
            estimator,
            fitted: Batch::repeat(process)?,
            fixed,
            centre,
            pool: residuals.map_with_location(|i, _, u| (u - means[i]) * inflation.sqrt()),
            basis: estimator.is_unrestricted().then(basis).flatten(),
            divisor: rows as f64 / inflation,
        })
    }

    /// A batch, and how often each lane had to be drawn again.
    fn draw(&self, random: &mut Random) -> Result<(Batch, [usize; LANES])> {
        let mut batch = self.fitted.clone();
        let (mut pending, mut redrawn) = ([true; LANES], [0; LANES]);
        let mut failure = String::new();
        for _ in 0..ATTEMPTS {
            let path = self.simulate(random);
            let together = self.basis.as_ref().map(|basis| self.fit_together(&path, basis));
            for lane in 0..LANES {
                match &together {
                    _ if !pending[lane] => {}
                    Some((fits, sound)) if sound[lane] => batch.copy_lane(lane, fits),
                    _ => match self.fit_alone(&path, lane) {
                        Ok(fit) => batch.copy_lane(lane, &fit),
                        Err(error) => {
                            failure = error.to_string();
                            redrawn[lane] += 1;
                            continue;
                        }
                    },
                }
                pending[lane] = false;
            }
            if !pending.contains(&true) {
                return Ok((batch, redrawn));
            }
        }
        Err(Error::numerical(format!("the bootstrap samples cannot be fitted: {failure}")))
    }

    /// Eight samples with the first p rows of the data and resampled innovations.
    fn simulate(&self, random: &mut Random) -> Vec<Lanes> {
        let (k, rows) = self.pool.shape();
        let mut drawn = vec![[0; LANES]; rows];
        random.fill_indices(rows, drawn.as_flattened_mut());
        let mut path: Vec<Lanes> = self.fixed.as_slice().iter().map(|&x| Lanes::splat(x)).collect();
        let (start, pool) = (path.len() - self.pool.len(), self.pool.as_slice());
        for (now, periods) in path[start..].chunks_exact_mut(k).zip(&drawn) {
            for (lane, &period) in periods.iter().enumerate() {
                for (value, innovation) in now.iter_mut().zip(&pool[period * k..]) {
                    value.0[lane] += innovation;
                }
            }
        }
        propagate(&self.fitted.ar, k, &mut path);
        path
    }

    fn fit_alone(&self, path: &[Lanes], lane: usize) -> Result<Batch> {
        let (k, n) = self.fixed.shape();
        let data = DMatrix::from_fn(n, k, |t, i| path[t * k + i].0[lane] + self.centre[i]);
        Batch::repeat(&self.estimator.refit(&data.into())?)
    }

    /// Least squares in all lanes, and which of them were well enough conditioned for it.
    fn fit_together(&self, path: &[Lanes], basis: &DMatrix<f64>) -> (Batch, [bool; LANES]) {
        let k = self.fixed.nrows();
        let size = self.fitted.ar.len() / k + k;
        let mut products = window_products(path, k, size);
        let norms: Vec<Lanes> = products.iter().copied().step_by(size + 1).collect();
        for column in basis.as_slice().chunks_exact(basis.nrows()) {
            project_out(column, path, k, size, &mut products);
        }
        let batch = solve(&mut products, k, size, self.divisor);
        let is_sound = |lane: usize, j: usize| {
            products[j * size + j].0[lane].powi(2) > WELL_CONDITIONED * norms[j].0[lane]
        };
        (batch, std::array::from_fn(|lane| (0..size).all(|j| is_sound(lane, j))))
    }
}

vectorized! {
    /// Turns innovations into values, in a path of `k` numbers a period whose first p are known.
    pub(super) fn propagate(ar: &[Lanes], k: usize, path: &mut [Lanes]) {
        let width = ar.len() / k;
        for start in (width..path.len()).step_by(k) {
            let (past, now) = path[start - width..start + k].split_at_mut(width);
            // Several equations at a time, so that no sum waits for its own last term.
            for (index, now) in now.chunks_mut(3).enumerate() {
                let ar = &ar[3 * index * width..];
                match now.len() {
                    3 => add_predictions::<3>(ar, past, now),
                    2 => add_predictions::<2>(ar, past, now),
                    _ => add_predictions::<1>(ar, past, now),
                }
            }
        }
    }
}

#[inline(always)]
fn add_predictions<const COUNT: usize>(ar: &[Lanes], past: &[Lanes], now: &mut [Lanes]) {
    let (mut sums, mut equations) = ([Lanes::ZERO; COUNT], [past; COUNT]);
    for i in 0..COUNT {
        (sums[i], equations[i]) = (now[i], &ar[i * past.len()..][..past.len()]);
    }
    for j in 0..past.len() {
        for i in 0..COUNT {
            sums[i] += equations[i][j] * past[j];
        }
    }
    now[..COUNT].copy_from_slice(&sums);
}

/// Σₜ weight(t) · `path[tk + b]` for each b below the length of `sums`.
#[inline(always)]
fn window_sums(
    path: &[Lanes],
    k: usize,
    rows: usize,
    weight: impl Fn(usize) -> Lanes,
    sums: &mut [Lanes],
) {
    match sums.len() {
        8.. => tiled_sums::<8>(path, k, rows, weight, sums),
        4.. => tiled_sums::<4>(path, k, rows, weight, sums),
        _ => tiled_sums::<1>(path, k, rows, weight, sums),
    }
}

/// [`window_sums`], `COUNT` at a time. The last tile overlaps the one before it.
#[inline(always)]
fn tiled_sums<const COUNT: usize>(
    path: &[Lanes],
    k: usize,
    rows: usize,
    weight: impl Fn(usize) -> Lanes,
    sums: &mut [Lanes],
) {
    for start in (0..sums.len()).step_by(COUNT) {
        let start = start.min(sums.len() - COUNT);
        let mut tile = [Lanes::ZERO; COUNT];
        for t in 0..rows {
            let (weight, values) = (weight(t), &path[t * k + start..][..COUNT]);
            for b in 0..COUNT {
                tile[b] += weight * values[b];
            }
        }
        sums[start..start + COUNT].copy_from_slice(&tile);
    }
}

vectorized! {
    /// The lower triangle, by rows, of the cross-products of the windows (yₜ₋ₚ, …, yₜ) of `size`
    /// numbers. Only the rows of yₜ are summed: the others follow by a term at each end.
    fn window_products(path: &[Lanes], k: usize, size: usize) -> Vec<Lanes> {
        let rows = (path.len() - size) / k + 1;
        let mut products = vec![Lanes::ZERO; size * size];
        for a in size - k..size {
            window_sums(path, k, rows, |t| path[t * k + a], &mut products[a * size..][..=a]);
        }
        for a in (0..size - k).rev() {
            for b in 0..=a {
                let ends = path[a] * path[b] - path[rows * k + a] * path[rows * k + b];
                products[a * size + b] = products[(a + k) * size + b + k] + ends;
            }
        }
        products
    }
}

vectorized! {
    /// Takes a regressor of unit length out of the cross-products.
    fn project_out(column: &[f64], path: &[Lanes], k: usize, size: usize, products: &mut [Lanes]) {
        let mut along = vec![Lanes::ZERO; size];
        window_sums(path, k, column.len(), |t| Lanes::splat(column[t]), &mut along);
        for a in 0..size {
            for b in 0..=a {
                products[a * size + b] -= along[a] * along[b];
            }
        }
    }
}

vectorized! {
    /// Overwrites the cross-products with their Cholesky factor, and reads the estimates off it.
    fn solve(lower: &mut [Lanes], k: usize, size: usize, divisor: f64) -> Batch {
        let inverse = cholesky::lanes::factor(lower, size);
        let (width, scale) = (size - k, divisor.sqrt().recip());
        let mut batch = Batch { ar: Vec::with_capacity(k * width), root: Vec::with_capacity(k * k) };
        for (i, row) in lower[width * size..].chunks_exact(size).enumerate() {
            batch.ar.extend_from_slice(&row[..width]);
            batch.root.extend(row[width..].iter().map(|&x| x * scale));
            let coefficients = &mut batch.ar[i * width..];
            for j in (0..width).rev() {
                let solved = coefficients[j] * inverse[j];
                coefficients[j] = solved;
                for b in 0..j {
                    coefficients[b] -= solved * lower[j * size + b];
                }
            }
        }
        batch
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::dmatrix;

    use super::*;
    use crate::Trend;
    use crate::numeric::simd;
    use crate::var::Var;

    #[test]
    fn the_lanes_give_the_estimates_of_separate_fits() {
        let ar = vec![dmatrix![0.5, 0.2; -0.1, 0.7], dmatrix![0.1, 0.0; 0.2, -0.3]];
        let process = VarProcess::new(ar, dmatrix![1.0, 0.4; 0.4, 2.0]).unwrap();
        let data = process.with_intercept(&[3.0, -1.0]).unwrap().simulate(80, 1).unwrap();
        let outside = Random::new(2).normals(80);
        for model in [
            Var::new().lags(0),
            Var::new().lags(1).trend(Trend::None),
            Var::new().lags(3).trend(Trend::Linear).seasons(4).regressors(&outside),
        ] {
            let fit = model.fit(&data).unwrap();
            let sampler = Sampler::new(fit.process(), &fit).unwrap();
            let run = || {
                let path = sampler.simulate(&mut Random::new(3));
                (sampler.fit_together(&path, sampler.basis.as_ref().unwrap()), path)
            };
            for ((together, sound), path) in [run(), simd::portable(run)] {
                assert_eq!(sound, [true; LANES]);
                for lane in 0..LANES {
                    let ours = together.process(lane, fit.names());
                    let alone = sampler.fit_alone(&path, lane).unwrap().process(lane, fit.names());
                    assert!((ours.covariance() - alone.covariance()).amax() < 1e-10);
                    assert!(ours.ar().iter().zip(alone.ar()).all(|(a, b)| (a - b).amax() < 1e-10));
                }
            }
        }
    }

    #[test]
    fn a_sample_has_resampled_residuals_as_its_innovations() {
        let process = VarProcess::new(vec![dmatrix![0.5, 0.2; -0.1, 0.7]], DMatrix::identity(2, 2));
        let data = process.unwrap().simulate(40, 1).unwrap();
        let fit = Var::new().lags(2).trend(Trend::Linear).seasons(4).fit(&data).unwrap();
        let sampler = Sampler::new(fit.process(), &fit).unwrap();
        let path = sampler.simulate(&mut Random::new(3));
        let sample = DMatrix::from_fn(40, 2, |t, i| path[2 * t + i].0[5] + sampler.centre[i]);
        for innovation in fit.process().filter(sample).unwrap().residuals().row_iter() {
            assert!(
                sampler.pool.column_iter().any(|u| (u.transpose() - innovation).amax() < 1e-12)
            );
        }
    }
}
