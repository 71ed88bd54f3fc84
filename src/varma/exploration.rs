//! Further starts, for a likelihood with several maxima.
//!
//! Multiplying both sides of a model by I − ZL adds an AR and an MA lag and leaves its fit, whatever
//! Z is. The likelihood of the larger model has a ridge there, with maxima on many sides of it.

use nalgebra::DMatrix;

use super::search::{End, Outcome};
use super::settings::{Parameters, Settings};
use crate::numeric::lag_polynomial::ma_root_inside;
use crate::numeric::{cholesky::Cholesky, random::Random};

/// The first factors are these multiples of the identity.
const SCALAR_FACTORS: [f64; 4] = [-0.4, 0.8, -0.8, 0.4];
/// The starts that are tried if all searches end at one maximum.
const FEWEST_STARTS: usize = 10;
/// The starts that each other end adds.
const STARTS_PER_END: usize = 8;
const MOST_STARTS: usize = 48;
/// The starts times the squared coefficients times the rows are at most this.
const MOST_WORK: usize = 60_000_000;
/// A sample counts as at least this long, since part of a search's cost does not depend on it.
const FEWEST_ROWS: usize = 1_000;
/// Maxima whose log-likelihoods are closer than this count as one.
const DISTINCT: f64 = 0.01;
/// The roots of a scattered factor stay this far outside the unit circle.
const FACTOR_MARGIN: f64 = 0.05;
/// The factor by which one that does not is shrunk, until it does.
const FACTOR_SHRINKAGE: f64 = 0.9;

/// The most further starts that a model of this size can afford.
pub(super) fn affordable_starts(coefficients: usize, rows: usize) -> usize {
    MOST_STARTS.min(MOST_WORK / rows.max(FEWEST_ROWS) / coefficients.pow(2))
}

/// The number of different maxima among the `ends`.
pub(super) fn distinct_maxima(ends: &[End]) -> usize {
    let maxima = ends.iter().filter(|end| end.outcome == Outcome::Maximum);
    let mut values: Vec<f64> = maxima.map(|end| end.value).collect();
    values.sort_by(f64::total_cmp);
    values.dedup_by(|higher, lower| *higher - *lower < DISTINCT);
    values.len()
}

/// The further starts that these `ends` call for. All ends at the boundary count as one, and a model
/// that is `well_identified` needs none while its searches agree.
pub(super) fn wanted_starts(ends: &[End], well_identified: bool) -> usize {
    let at_boundary = ends.iter().any(|end| end.outcome == Outcome::Boundary);
    match (distinct_maxima(ends) + usize::from(at_boundary)).saturating_sub(1) {
        0 if well_identified => 0,
        others => FEWEST_STARTS + STARTS_PER_END * others,
    }
}

/// A fit with one MA lag fewer, padded with zeros, from which starts are made.
#[derive(Debug)]
pub(super) struct Ridge {
    pub(super) parameters: Parameters,
    /// Whether it also has an AR lag to spare. If not, only its moving average takes the factor.
    pub(super) cancels: bool,
}

impl Ridge {
    /// The start of this `index`. The `root` of Σ frees it of the data's units.
    pub(super) fn start(&self, settings: &Settings, root: &Cholesky, index: usize) -> Parameters {
        let k = self.parameters.coefficients.ncols();
        let identity = DMatrix::identity(k, k);
        let factor = match SCALAR_FACTORS.get(index) {
            Some(&z) => identity * z,
            None => root.lower() * scattered(k, index) * root.whiten(identity),
        };
        self.multiplied(settings, &factor.transpose())
    }

    /// The model times I − ZL. Like the coefficients, Z comes `transposed`.
    fn multiplied(&self, settings: &Settings, transposed: &DMatrix<f64>) -> Parameters {
        let Parameters { coefficients: old, relations } = &self.parameters;
        let (k, observed) = (old.ncols(), self.parameters.observed(settings.ma));
        let carried = old * transposed;
        let mut new = old.clone();
        let mut add = |row: usize, change: DMatrix<f64>| {
            let mut rows = new.rows_mut(row, change.nrows());
            rows += change;
        };
        add(observed, -transposed);
        add(observed + k, -carried.rows_range(observed..old.nrows() - k));
        if self.cancels {
            let alpha = settings.alpha_rows();
            let lags = alpha.end;
            // This is exact for the intercepts and α, and near enough for a trend and seasons.
            add(0, -carried.rows_range(..lags));
            add(lags, transposed.clone());
            add(lags + k, -carried.rows_range(lags..observed - k));
            // −Zαβ′yₜ₋₂ is −Zαβ′yₜ₋₁ + Zαβ′Δyₜ₋₁.
            add(lags, relations.columns(0, alpha.len()) * carried.rows_range(alpha).into_owned());
        }
        Parameters { coefficients: new, relations: relations.clone() }
    }
}

/// A random matrix with its eigenvalues inside the unit circle.
fn scattered(k: usize, index: usize) -> DMatrix<f64> {
    let mut random = Random::stream(0, index);
    let centre = DMatrix::identity(k, k) * (2.0 * random.uniform() - 1.0);
    let mut factor = centre + DMatrix::from_vec(k, k, random.normals(k * k)) / (k as f64).sqrt();
    while ma_root_inside(std::slice::from_ref(&factor), -FACTOR_MARGIN) == Ok(true) {
        factor *= FACTOR_SHRINKAGE;
    }
    factor
}
