//! Markov chains on a finite set of regimes.

use std::fmt;

use nalgebra::DMatrix;

use crate::inference::Summary;
use crate::numeric::{check, random::Random, vector};
use crate::stored::stored;
use crate::{Error, Result};

const MAX_STATES: usize = 1000;
/// How far the sum of a row may be from one.
pub(super) const ROW_TOLERANCE: f64 = 1e-8;

/// A Markov chain on the regimes 0 … k − 1.
///
/// **Rows are "from":** row i holds P(sₜ = j | sₜ₋₁ = i) for each j, and sums to one. Hamilton
/// (1994) and statsmodels print the transpose.
///
/// ```
/// use lagwise::markov::MarkovChain;
///
/// let chain = MarkovChain::new(&[[0.8, 0.2], [0.1, 0.9]])?;
/// assert!((chain.stationary_distribution()?[0] - 1.0 / 3.0).abs() < 1e-12);
/// assert!((chain.durations()[1] - 10.0).abs() < 1e-12);
/// assert!((chain.transition_after(2)[(0, 0)] - 0.66).abs() < 1e-12);
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct MarkovChain {
    regimes: usize,
    /// The transition matrix, row after row.
    probabilities: Vec<f64>,
}

impl MarkovChain {
    /// The chain with these rows of transition probabilities.
    ///
    /// # Errors
    /// If there are no rows or more than 1,000, the matrix is not square, an entry is not between
    /// 0 and 1, or a row's sum is further than 1e-8 from one.
    pub fn new(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        Self::from_rows(&rows.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    /// The chain with this transition matrix.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_matrix(transition: &DMatrix<f64>) -> Result<Self> {
        Self::new(&rows_of(transition))
    }

    fn from_rows(rows: &[&[f64]]) -> Result<Self> {
        let regimes = rows.len();
        check::count("the number of regimes", regimes, 1, MAX_STATES)?;
        for (from, row) in rows.iter().enumerate() {
            let name = format!("row {from} of the transition matrix");
            check::same_len(&format!("the length of {name}"), regimes, row.len())?;
            check_distribution(&name, row)?;
        }
        Ok(Self { regimes, probabilities: rows.concat() })
    }

    /// The number of regimes k.
    pub fn regimes(&self) -> usize {
        self.regimes
    }

    /// The transition matrix P.
    pub fn transition(&self) -> DMatrix<f64> {
        DMatrix::from_row_slice(self.regimes, self.regimes, &self.probabilities)
    }

    /// The matrix Pⁿ of transitions over n = `steps` periods, in O(k³ log n).
    pub fn transition_after(&self, mut steps: usize) -> DMatrix<f64> {
        let k = self.regimes;
        // Each squaring would double the rounding error of a row's sum, so the rows are rescaled.
        let times = |left: &[f64], right: &[f64]| -> Vec<f64> {
            left.chunks_exact(k).flat_map(|row| advance(row, right)).collect()
        };
        let mut product: Vec<f64> = (0..k * k).map(|at| f64::from(at / k == at % k)).collect();
        let mut square = self.probabilities.clone();
        while steps > 0 {
            if steps % 2 == 1 {
                product = times(&product, &square);
            }
            steps /= 2;
            square = times(&square, &square);
        }
        DMatrix::from_row_slice(k, k, &product)
    }

    /// The distribution π with π′P = π′: the share of time spent in each regime in the long run.
    ///
    /// It comes from the elimination of Grassmann, Taksar and Heyman (1985), which never subtracts
    /// and so stays accurate however seldom the chain switches. It takes O(k³).
    ///
    /// # Errors
    /// If there is more than one, because no regime can be reached from all the others.
    pub fn stationary_distribution(&self) -> Result<Vec<f64>> {
        stationary(&self.probabilities, self.regimes).ok_or_else(|| {
            let expected = "such that some regime can be reached from all others";
            Error::invalid("the chain", "split into closed groups of regimes", expected)
        })
    }

    /// The expected length of a stay in each regime, 1/(1 − Pⱼⱼ). It is infinite for a regime that
    /// is never left.
    pub fn durations(&self) -> Vec<f64> {
        let leaving =
            |from: usize| self.row(from).iter().enumerate().filter(move |(to, _)| *to != from);
        (0..self.regimes)
            .map(|from| leaving(from).fold(0.0, |sum, (_, p)| sum + p).recip())
            .collect()
    }

    /// The probability of each regime at steps 1 … `horizon`, one row a step, given the
    /// probabilities `now`.
    ///
    /// # Errors
    /// If `now` is not a distribution over the regimes, or `horizon` is not from 1 to 100,000.
    pub fn forecast(&self, now: &[f64], horizon: usize) -> Result<DMatrix<f64>> {
        check::horizon(horizon)?;
        check::same_len("the number of current probabilities", self.regimes, now.len())?;
        check_distribution("the current probabilities", now)?;
        let mut forecast = DMatrix::zeros(horizon, self.regimes);
        let mut current = now.to_vec();
        for step in 0..horizon {
            current = advance(&current, &self.probabilities);
            current.iter().enumerate().for_each(|(regime, p)| forecast[(step, regime)] = *p);
        }
        Ok(forecast)
    }

    /// A path of `n` regimes, the first drawn from the stationary distribution.
    ///
    /// # Errors
    /// If `n` is not from 1 to 10⁸, or the stationary distribution is not unique.
    pub fn simulate(&self, n: usize, seed: u64) -> Result<Vec<usize>> {
        check::count("the length", n, 1, check::MAX_ELEMENTS)?;
        let mut random = Random::new(seed);
        let first = draw(&self.stationary_distribution()?, &mut random);
        Ok(self.path(first, n, &mut random))
    }

    /// A path of `n` regimes that begins with `first`.
    ///
    /// # Errors
    /// If `n` is not from 1 to 10⁸, or there is no such regime.
    pub fn simulate_from(&self, first: usize, n: usize, seed: u64) -> Result<Vec<usize>> {
        check::count("the length", n, 1, check::MAX_ELEMENTS)?;
        if first >= self.regimes {
            return Err(Error::invalid(
                "the first regime",
                first,
                format!("below {}", self.regimes),
            ));
        }
        Ok(self.path(first, n, &mut Random::new(seed)))
    }

    pub(super) fn path(&self, first: usize, n: usize, random: &mut Random) -> Vec<usize> {
        let next = |from: &usize| Some(draw(self.row(*from), random));
        std::iter::successors(Some(first), next).take(n).collect()
    }

    pub(super) fn row(&self, from: usize) -> &[f64] {
        &self.probabilities[from * self.regimes..][..self.regimes]
    }

    /// The transition matrix, row after row.
    pub(super) fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// Appends the transition matrix, the durations and the long-run shares to a summary.
    pub(super) fn describe(&self, summary: Summary) -> Summary {
        let k = self.regimes;
        let mut extra = vec![("duration", self.durations())];
        extra.extend(self.stationary_distribution().ok().map(|shares| ("long-run share", shares)));
        let rows: Vec<String> = (0..k).map(|regime| format!("from regime {regime}")).collect();
        let targets = (0..k).map(|regime| format!("to {regime}"));
        let columns: Vec<String> =
            targets.chain(extra.iter().map(|(name, _)| (*name).into())).collect();
        let cell = |i: usize, j: usize| if j < k { self.row(i)[j] } else { extra[j - k].1[i] };
        summary.matrix(&rows, &columns, &DMatrix::from_fn(k, columns.len(), cell))
    }
}

impl fmt::Display for MarkovChain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe(Summary::new("Markov chain")).fmt(f)
    }
}

stored!(MarkovChain, |chain| {
    transition: Vec<Vec<f64>> = rows_of(&chain.transition()),
} => MarkovChain::new(&transition));

pub(super) fn rows_of(matrix: &DMatrix<f64>) -> Vec<Vec<f64>> {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}

pub(super) fn check_distribution(name: &str, probabilities: &[f64]) -> Result<()> {
    check::finite(name, probabilities)?;
    if let Some(index) = probabilities.iter().position(|p| !(0.0..=1.0 + ROW_TOLERANCE).contains(p))
    {
        return Err(Error::invalid(
            &format!("entry {index} of {name}"),
            probabilities[index],
            "from 0 to 1",
        ));
    }
    let sum: f64 = probabilities.iter().sum();
    if (sum - 1.0).abs() > ROW_TOLERANCE {
        return Err(Error::invalid(&format!("the sum of {name}"), sum, "1"));
    }
    Ok(())
}

/// Rescales weights so that they add up to one.
pub(super) fn normalize(weights: &mut [f64]) {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
}

/// The distribution one step after `now`.
fn advance(now: &[f64], transition: &[f64]) -> Vec<f64> {
    let mut next = vec![0.0; now.len()];
    now.iter()
        .zip(transition.chunks_exact(now.len()))
        .for_each(|(p, row)| vector::axpy(*p, row, &mut next));
    normalize(&mut next);
    next
}

/// An index drawn in proportion to `weights`, never one whose weight is zero.
#[inline]
pub(super) fn draw(weights: &[f64], random: &mut Random) -> usize {
    let target = random.uniform() * weights.iter().sum::<f64>();
    let mut below = 0.0;
    let passed = |weight: &&f64| {
        below += **weight;
        below < target
    };
    weights[..weights.len() - 1].iter().filter(passed).count()
}

/// The stationary distribution of a k × k matrix stored by rows, if it is unique.
pub(super) fn stationary(transition: &[f64], k: usize) -> Option<Vec<f64>> {
    let mut matrix = transition.to_vec();
    let mut kept: Vec<usize> = (0..k).collect();
    let mut removed = Vec::with_capacity(k);
    // Each round watches the chain on one regime fewer: the one that is most readily left.
    while kept.len() > 1 {
        let exit = |&from: &usize| {
            kept.iter().filter(|&&to| to != from).map(|to| matrix[from * k + to]).sum::<f64>()
        };
        let (slot, leaving) =
            kept.iter().map(exit).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        if !(leaving > 0.0) {
            return None;
        }
        let gone = kept.remove(slot);
        for &from in &kept {
            matrix[from * k + gone] /= leaving;
            kept.iter().for_each(|to| {
                matrix[from * k + to] += matrix[from * k + gone] * matrix[gone * k + to]
            });
        }
        removed.push(gone);
    }
    let mut shares = vec![0.0; k];
    shares[kept[0]] = 1.0;
    for &gone in removed.iter().rev() {
        shares[gone] = kept.iter().map(|from| shares[*from] * matrix[from * k + gone]).sum();
        kept.push(gone);
    }
    normalize(&mut shares);
    Some(shares)
}

/// For a chain with no zero in it, the h for which a change dP moves Σ `weights`ⱼ ln πⱼ by
/// Σᵢⱼ πᵢ dPᵢⱼ hⱼ.
///
/// It solves Poisson's equation (I − P)h = g − π′g, where g = weights/π, with its last element 0.
pub(super) fn stationary_sensitivity(
    transition: &[f64],
    shares: &[f64],
    weights: &[f64],
) -> Vec<f64> {
    let k = shares.len();
    let total: f64 = weights.iter().sum();
    let mut h: Vec<f64> =
        weights.iter().zip(shares).map(|(weight, share)| weight / share - total).collect();
    let mut matrix = transition.to_vec();
    for gone in 0..k - 1 {
        let leaving: f64 = matrix[gone * k + gone + 1..(gone + 1) * k].iter().sum();
        h[gone] /= leaving;
        (gone + 1..k).for_each(|to| matrix[gone * k + to] /= leaving);
        for from in gone + 1..k {
            h[from] += matrix[from * k + gone] * h[gone];
            (gone + 1..k).for_each(|to| {
                matrix[from * k + to] += matrix[from * k + gone] * matrix[gone * k + to]
            });
        }
    }
    h[k - 1] = 0.0;
    for gone in (0..k - 1).rev() {
        h[gone] += (gone + 1..k).map(|to| matrix[gone * k + to] * h[to]).sum::<f64>();
    }
    h
}
