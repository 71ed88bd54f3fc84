//! Maximum likelihood for VEC and BEKK models, each searched from the models nested in it.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::data::weak_dynamics;
use super::packed::{self, pack, size};
use super::structure::{Structure, parts};
use super::vech_constraints::Constraints;
use super::vech_likelihood::{Likelihood, Recursion};
use crate::inference::{Given, InverseInformation};
use crate::numeric::cross_products::outer_product;
use crate::numeric::dual::jacobian;
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::optimize::{Curvature, Minimum, Multistart};
use crate::numeric::{cholesky::Cholesky, eigen::SymmetricEigen, random::Random, vector};
use crate::{Error, Result, Warning};

/// The a² and b² of the scalar BEKK models that the search sets out from.
const SCALAR_STARTS: [(f64, f64); 3] = [(0.04, 0.94), (0.15, 0.6), (0.005, 0.99)];

/// Those of a variance that reacts for a period or two.
const BRIEF: (f64, f64) = (0.25, 0.1);

/// Local optima come with weak dynamics. Beyond this gain in log-likelihood over a constant
/// covariance, for each series, no further starts are tried.
const STRONG_GAIN: f64 = 100.0;

/// Added to the diagonal of a singular matrix of order 1, so that it has a factor.
const ROUNDING: f64 = 1e-12;

/// A factor's column that is exactly zero has no gradient and would stay so. So a start has this
/// much on the diagonal at least.
const LIFT: f64 = 0.02;

/// The likelihood of series whose mean square is 1.
pub(super) struct Problem {
    k: usize,
    periods: usize,
    likelihood: Likelihood,
    moment: Cholesky,
}

/// The natural parameters for those series, their covariance, and what is amiss.
pub(super) struct Estimation {
    pub(super) values: Vec<f64>,
    pub(super) covariance: DMatrix<f64>,
    pub(super) warnings: Vec<Warning>,
}

impl Problem {
    pub(super) fn new(columns: &[&[f64]]) -> Result<Self> {
        let likelihood = Likelihood::new(columns);
        let moment = Cholesky::new(&likelihood.moment())
            .ok_or_else(|| Error::not_positive_definite("the second moment of the data"))?;
        Ok(Self { k: columns.len(), periods: columns[0].len(), likelihood, moment })
    }

    pub(super) fn estimate(
        &mut self,
        structure: Structure,
        names: &[String],
        given: &Given,
    ) -> Result<Estimation> {
        let k = self.k;
        let controlled = given.has_start() || given.fixed_count() > 0;
        let optimum = if controlled {
            self.search_given(structure, names, given)?
        } else {
            self.search(structure)?
        };
        let fixed = parts(k, &given.fixed);
        let is_free = fixed.map(|part| part.contains(&None));
        let mut values = structure.natural(k, &optimum.x);
        let per_matrix = (values.len() - size(k)) / 2;
        // A BEKK matrix and its negative give the same model.
        for (part, fixed) in values[size(k)..].chunks_exact_mut(per_matrix).zip(&fixed[1..]) {
            let unsigned = fixed.iter().flatten().all(|&value| value == 0.0);
            if unsigned
                && structure.factored_side(k).is_none()
                && structure.matrix(k, part).trace() < 0.0
            {
                part.iter_mut().for_each(|x| *x = -*x);
            }
        }
        let mut warnings = Vec::from_iter(Warning::unless_converged(&optimum));
        let sides = [Some(k), structure.factored_side(k), structure.factored_side(k)];
        for (((name, side), factor), is_free) in
            ["c", "a", "b"].into_iter().zip(sides).zip(parts(k, &optimum.x)).zip(is_free)
        {
            let Some(side) = side.filter(|_| is_free) else { continue };
            let spectrum = SymmetricEigen::new(&packed::unpack(side, &packed::gram(side, factor)));
            if spectrum.is_ok_and(|spectrum| spectrum.values[side - 1] < 1e-8) {
                warnings.push(Warning::OnBoundary { parameter: format!("the matrix {name}") });
            }
        }
        if is_free[2] {
            let dynamic = given.fixed[size(k)..].iter().filter(|fixed| fixed.is_none()).count();
            warnings.extend(weak_dynamics(-optimum.value - self.constant(), dynamic, "covariance"));
        }

        let recursion = Recursion::new(k, structure.coefficients(k, &values));
        self.likelihood.evaluate(&recursion);
        let mut information = DMatrix::zeros(values.len(), values.len());
        let slopes = jacobian(&|natural| structure.coefficients(k, natural), &values);
        let scores = self.likelihood.scores(&recursion, &slopes, Some(&mut information));
        let covariance = InverseInformation::new(&information, &|i| given.fixed[i].is_none())
            .sandwich(&outer_product(&scores))
            .covariance(names, &mut warnings);
        Ok(Estimation { values, covariance, warnings })
    }

    /// Minus the log-likelihood in the free parameters, with the outer product of the scores.
    fn objective(
        &mut self,
        structure: Structure,
        x: &[f64],
        gradient: &mut [f64],
        outer: Option<&mut DMatrix<f64>>,
    ) -> f64 {
        let k = self.k;
        let recursion = Recursion::new(k, structure.coefficients(k, &structure.natural(k, x)));
        let value = self.likelihood.evaluate(&recursion);
        if !value.is_finite() {
            return f64::NAN;
        }
        let slopes = jacobian(&|x| structure.coefficients(k, &structure.natural(k, x)), x);
        let in_coefficients = self.likelihood.gradient(&recursion);
        for (slope, column) in
            gradient.iter_mut().zip(slopes.as_slice().chunks_exact(slopes.nrows()))
        {
            *slope = -vector::dot(column, &in_coefficients);
        }
        if let Some(outer) = outer {
            *outer = outer_product(&self.likelihood.scores(&recursion, &slopes, None));
            // The scores say nothing of a factor's column that is near zero, nor of one that is spare.
            (0..x.len()).for_each(|i| outer[(i, i)] += 0.01 * self.periods as f64);
        }
        -value
    }

    fn search(&mut self, structure: Structure) -> Result<Minimum> {
        let nested = self.nested(structure)?;
        let mut ranking = Multistart::new();
        ranking.run(self.starts(structure, &nested), |start, so_far| {
            self.climb(structure, &start, so_far.settled())
        });
        let enough = self.constant() + STRONG_GAIN * self.k as f64;
        ranking.run(self.further_starts(structure), |start, so_far| match so_far.settled() {
            Some(best) if -best.value > enough => Ok(None),
            known => self.climb(structure, &start, known),
        });
        // The starts lie a little off the nested optima, so all of them may have ended lower.
        ranking.run(&nested, |(from, optimum), so_far| {
            if so_far.ranked().first().is_some_and(|best| best.value <= optimum.value) {
                return Ok(None);
            }
            self.climb(structure, &widen(self.k, &optimum.x, *from, structure, 0.0), None)
        });
        ranking.into_best()
    }

    /// The search from the user's start alone, or else from the usual ones, with values held fixed.
    fn search_given(
        &mut self,
        structure: Structure,
        names: &[String],
        given: &Given,
    ) -> Result<Minimum> {
        let chosen: Vec<_> = given.fixed.iter().zip(&given.start).map(|(a, b)| a.or(*b)).collect();
        let first = Constraints::new(structure, self.k, &chosen)
            .project(&self.guess(structure, given), names)?;
        let held = Constraints::new(structure, self.k, &given.fixed);
        let mut starts = vec![first];
        if !given.has_start() && given.fixed_count() < names.len() {
            starts.push(self.search(structure)?.x);
            let nested = self.nested(structure)?;
            starts.extend(self.starts(structure, &nested).into_iter().take(SCALAR_STARTS.len()));
        }
        let (mut ranking, periods) = (Multistart::new(), self.periods);
        ranking.run(starts, |start, _| {
            if held.is_empty() {
                return self.climb(structure, &start, None);
            }
            let mut objective =
                |x: &[f64], gradient: &mut [f64], outer: Option<&mut DMatrix<f64>>| {
                    self.objective(structure, x, gradient, outer)
                };
            held.minimize(&mut objective, &start, periods, names).map(Some)
        });
        ranking.into_best()
    }

    fn climb(
        &mut self,
        structure: Structure,
        start: &[f64],
        known: Option<&Minimum>,
    ) -> Result<Option<Minimum>> {
        let mut objective = |x: &[f64], gradient: &mut [f64], outer: Option<&mut DMatrix<f64>>| {
            self.objective(structure, x, gradient, outer)
        };
        Polytope::default().minimize(&mut objective, start, Curvature::Updated, known)
    }

    /// The optima of the next smaller models. Below scalar BEKK that is a constant covariance.
    fn nested(&mut self, structure: Structure) -> Result<Vec<(Structure, Minimum)>> {
        let smaller: &[Structure] = match structure {
            Structure::ScalarBekk => {
                let constant = Minimum::known(self.scalar((0.0, 0.0)), -self.constant());
                return Ok(vec![(structure, constant)]);
            }
            Structure::DiagonalBekk => &[Structure::ScalarBekk],
            Structure::Bekk | Structure::DiagonalVech => &[Structure::DiagonalBekk],
            Structure::Vech => &[Structure::Bekk, Structure::DiagonalVech],
        };
        smaller.iter().map(|&smaller| Ok((smaller, self.search(smaller)?))).collect()
    }

    /// The first of the `nested` optima and, since BEKK has local optima, points around it.
    fn starts(&self, structure: Structure, nested: &[(Structure, Minimum)]) -> Vec<Vec<f64>> {
        if structure == Structure::ScalarBekk {
            return SCALAR_STARTS.map(|start| self.scalar(start)).to_vec();
        }
        let (k, (from, optimum)) = (self.k, &nested[0]);
        let mut starts = vec![widen(k, &optimum.x, *from, structure, LIFT), self.plain(structure)];
        if structure == Structure::Bekk {
            let mut random = Random::new(0);
            for round in 0..if k <= 3 { 8 } else { 2 } {
                let mut start = starts[1 - round % 2].clone();
                let (a, b) = start[size(k)..].split_at_mut(k * k);
                a.iter_mut().for_each(|x| *x += 0.2 * random.normal() / k as f64);
                b.iter_mut().for_each(|x| *x = 0.95 * *x + 0.06 * random.normal() / k as f64);
                starts.push(start);
            }
        }
        starts
    }

    /// Other speeds for all the series, and for each in turn a speed or a sign of its own.
    fn further_starts(&self, structure: Structure) -> Vec<Vec<f64>> {
        let (k, [usual, quick, slow]) = (self.k, SCALAR_STARTS);
        if structure == Structure::ScalarBekk {
            return vec![self.scalar(BRIEF)];
        }
        let mut starts = [quick, slow, BRIEF].map(|all| self.diagonal(&vec![all; k])).to_vec();
        let is_diagonal = matches!(structure, Structure::DiagonalBekk | Structure::DiagonalVech);
        for i in (0..k).filter(|_| is_diagonal) {
            let mut speeds = vec![usual; k];
            speeds[i] = BRIEF;
            starts.push(self.diagonal(&speeds));
            if i > 0 || k > 2 {
                let mut opposed = self.diagonal(&vec![quick; k]);
                opposed[size(k) + i] *= -1.0;
                starts.push(opposed);
            }
        }
        starts
            .iter()
            .map(|start| widen(k, start, Structure::DiagonalBekk, structure, LIFT))
            .collect()
    }

    /// The diagonal BEKK model with these a² and b², whose unconditional variances are the sample's.
    fn diagonal(&self, speeds: &[(f64, f64)]) -> Vec<f64> {
        let (a, b): (Vec<f64>, Vec<f64>) = speeds.iter().copied().unzip();
        let factor =
            self.moment.lower().map_with_location(|i, _, x| x * (1.0 - a[i] - b[i]).sqrt());
        pack(&factor).into_iter().chain(a.iter().chain(&b).map(|square| square.sqrt())).collect()
    }

    /// The usual first guess, with the factor of each matrix that the user's values leave positive
    /// semi-definite. A search for such a factor would be slow where the matrix is singular.
    fn guess(&self, structure: Structure, given: &Given) -> Vec<f64> {
        let (k, mut free) = (self.k, self.plain(structure));
        let mut natural = structure.natural(k, &free);
        given.impose(&mut natural);
        let factored = if structure == Structure::DiagonalVech { 3 } else { 1 };
        for (factor, matrix) in free.chunks_mut(size(k)).zip(natural.chunks(size(k))).take(factored)
        {
            let matrix = packed::unpack(k, matrix) + DMatrix::identity(k, k) * ROUNDING;
            if let Some(root) = Cholesky::with_tolerance(&matrix, 0.0) {
                factor.copy_from_slice(&pack(root.lower()));
            }
        }
        free
    }

    /// The usual first guess.
    fn plain(&self, structure: Structure) -> Vec<f64> {
        widen(self.k, &self.scalar(SCALAR_STARTS[0]), Structure::ScalarBekk, structure, LIFT)
    }

    /// The log-likelihood of a constant covariance.
    fn constant(&self) -> f64 {
        -0.5 * self.periods as f64 * (self.k as f64 * (1.0 + TAU.ln()) + self.moment.ln_det())
    }

    /// The scalar BEKK model whose unconditional covariance is the sample's.
    fn scalar(&self, (a, b): (f64, f64)) -> Vec<f64> {
        [pack(&(self.moment.lower() * (1.0 - a - b).sqrt())), vec![a.sqrt(), b.sqrt()]].concat()
    }
}

/// The free parameters of the model `from`, as those of the wider model `to`, with the `least` size
/// on the diagonal of each factor.
fn widen(k: usize, free: &[f64], from: Structure, to: Structure, least: f64) -> Vec<f64> {
    let lift = |side: usize, mut factor: Vec<f64>| {
        for diagonal in (0..side).map(|i| packed::position(side, i, i)) {
            factor[diagonal] = factor[diagonal].abs().max(least).copysign(factor[diagonal]);
        }
        factor
    };
    let [intercept, a, b] = parts(k, free);
    let mut wider = lift(k, intercept.to_vec());
    for part in [a, b] {
        if from == Structure::DiagonalVech {
            // The factor of the Choi matrix has that of the diagonal model in the rows of the squares.
            let mut factor = vec![0.0; size(k * k)];
            for (&entry, (i, j)) in part.iter().zip(packed::pairs(k)) {
                factor[packed::position(k * k, i * (k + 1), j * (k + 1))] = entry;
            }
            wider.extend(lift(k * k, factor));
            continue;
        }
        let matrix = from.matrix(k, part);
        wider.extend(match to.factored_side(k) {
            None => to.entries(&matrix),
            Some(side) => {
                let bekk =
                    if to == Structure::Vech { Structure::Bekk } else { Structure::DiagonalBekk };
                let mut factor = bekk.entries(&matrix);
                factor.resize(size(side), 0.0);
                lift(side, factor)
            }
        });
    }
    wider
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::{derivative, simd};

    #[test]
    fn gradients_and_scores_match_central_differences() {
        let mut random = Random::new(1);
        let columns = [random.normals(83), random.normals(83), random.normals(83)];
        let mut problem = Problem::new(&[&columns[0], &columns[1], &columns[2]]).unwrap();
        for structure in
            [Structure::Vech, Structure::DiagonalVech, Structure::Bekk, Structure::DiagonalBekk]
        {
            let mut x =
                widen(3, &problem.scalar((0.1, 0.7)), Structure::ScalarBekk, structure, LIFT);
            x.iter_mut().for_each(|x| *x += 0.02 * random.normal());
            let (mut exact, mut other) = (x.clone(), x.clone());
            let value = problem.objective(structure, &x, &mut exact, None);
            assert_eq!(
                value,
                simd::portable(|| problem.objective(structure, &x, &mut other, None))
            );

            let map = |x: &[_]| structure.coefficients(3, &structure.natural(3, x));
            let recursion = Recursion::new(3, structure.coefficients(3, &structure.natural(3, &x)));
            let summed =
                -problem.likelihood.scores(&recursion, &jacobian(&map, &x), None).row_sum();
            assert_relative_eq!(exact[..], summed.as_slice(), epsilon = 1e-9);

            let numerical = derivative::gradient(
                &mut |x| problem.objective(structure, x, &mut other, None),
                &x,
            );
            assert_relative_eq!(exact[..], numerical[..], epsilon = 1e-5, max_relative = 1e-6);
        }
    }
}
