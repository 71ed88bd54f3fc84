//! Maximum likelihood for VEC and BEKK models, each searched from the models nested in it.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::data::weak_dynamics;
use super::packed::{self, pack, size};
use super::structure::{Structure, parts};
use super::vech_likelihood::{Likelihood, Recursion};
use crate::inference::invert_information;
use crate::numeric::cross_products::outer_product;
use crate::numeric::dual::jacobian;
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::optimize::{Curvature, Minimum, Multistart};
use crate::numeric::{cholesky::Cholesky, eigen::SymmetricEigen, random::Random, vector};
use crate::{Error, Result, Warning};

/// The a² and b² of the scalar BEKK models that the search sets out from.
const SCALAR_STARTS: [(f64, f64); 3] = [(0.04, 0.94), (0.15, 0.6), (0.005, 0.99)];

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
    pub(super) covariance: Option<DMatrix<f64>>,
    pub(super) warnings: Vec<Warning>,
}

impl Problem {
    pub(super) fn new(columns: &[&[f64]]) -> Result<Self> {
        let likelihood = Likelihood::new(columns);
        let moment = Cholesky::new(&likelihood.moment())
            .ok_or_else(|| Error::not_positive_definite("the second moment of the data"))?;
        Ok(Self { k: columns.len(), periods: columns[0].len(), likelihood, moment })
    }

    pub(super) fn estimate(&mut self, structure: Structure) -> Result<Estimation> {
        let k = self.k;
        let optimum = self.search(structure)?;
        let mut values = structure.natural(k, &optimum.x);
        let per_matrix = (values.len() - size(k)) / 2;
        // A BEKK matrix and its negative give the same model.
        for part in values[size(k)..].chunks_exact_mut(per_matrix) {
            if structure.factored_side(k).is_none() && structure.matrix(k, part).trace() < 0.0 {
                part.iter_mut().for_each(|x| *x = -*x);
            }
        }
        let mut warnings = Vec::from_iter(Warning::unless_converged(&optimum));
        let sides = [Some(k), structure.factored_side(k), structure.factored_side(k)];
        for ((name, side), factor) in
            ["c", "a", "b"].into_iter().zip(sides).zip(parts(k, &optimum.x))
        {
            let Some(side) = side else { continue };
            let spectrum = SymmetricEigen::new(&packed::unpack(side, &packed::gram(side, factor)))?;
            if spectrum.values[side - 1] < 1e-8 {
                warnings.push(Warning::OnBoundary { parameter: format!("the matrix {name}") });
            }
        }
        let constant =
            -0.5 * self.periods as f64 * (k as f64 * (1.0 + TAU.ln()) + self.moment.ln_det());
        warnings.extend(weak_dynamics(-optimum.value - constant, 2 * per_matrix, "covariance"));

        let recursion = Recursion::new(k, structure.coefficients(k, &values));
        self.likelihood.evaluate(&recursion);
        let mut information = DMatrix::zeros(values.len(), values.len());
        let slopes = jacobian(&|natural| structure.coefficients(k, natural), &values);
        let scores = self.likelihood.scores(&recursion, &slopes, Some(&mut information));
        let inverse = invert_information(&information, &|_| true, &mut warnings);
        let covariance = inverse.map(|inverse| &inverse * outer_product(&scores) * &inverse);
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
        let mut ranking = Multistart::new();
        ranking.run(self.starts(structure)?, |start, so_far| {
            let mut objective =
                |x: &[f64], gradient: &mut [f64], outer: Option<&mut DMatrix<f64>>| {
                    self.objective(structure, x, gradient, outer)
                };
            Polytope::default().minimize(
                &mut objective,
                &start,
                Curvature::Updated,
                so_far.settled(),
            )
        });
        ranking.into_best()
    }

    /// The optimum of the next smaller model and, since BEKK has local optima, points around it.
    fn starts(&mut self, structure: Structure) -> Result<Vec<Vec<f64>>> {
        let k = self.k;
        let nested = match structure {
            Structure::ScalarBekk => {
                return Ok(SCALAR_STARTS.map(|start| self.scalar(start)).to_vec());
            }
            Structure::DiagonalBekk => Structure::ScalarBekk,
            Structure::Bekk | Structure::DiagonalVech => Structure::DiagonalBekk,
            Structure::Vech => Structure::Bekk,
        };
        let mut starts = vec![widen(k, &self.search(nested)?.x, nested, structure)];
        let plain = widen(k, &self.scalar(SCALAR_STARTS[0]), Structure::ScalarBekk, structure);
        starts.push(plain.clone());
        if structure == Structure::Bekk {
            let mut random = Random::new(0);
            for round in 0..if k <= 3 { 8 } else { 2 } {
                let mut start = if round % 2 == 0 { plain.clone() } else { starts[0].clone() };
                let (a, b) = start[size(k)..].split_at_mut(k * k);
                a.iter_mut().for_each(|x| *x += 0.2 * random.normal() / k as f64);
                b.iter_mut().for_each(|x| *x = 0.95 * *x + 0.06 * random.normal() / k as f64);
                starts.push(start);
            }
        }
        Ok(starts)
    }

    /// The scalar BEKK model whose unconditional covariance is the sample's.
    fn scalar(&self, (a, b): (f64, f64)) -> Vec<f64> {
        [pack(&(self.moment.lower() * (1.0 - a - b).sqrt())), vec![a.sqrt(), b.sqrt()]].concat()
    }
}

/// The free parameters of the BEKK model `from`, as those of the wider model `to`.
///
/// A factor's column that is exactly zero has no gradient and would stay so, which is why each
/// diagonal element gets a small size at least.
fn widen(k: usize, free: &[f64], from: Structure, to: Structure) -> Vec<f64> {
    let lift = |side: usize, mut factor: Vec<f64>| {
        for diagonal in (0..side).map(|i| packed::position(side, i, i)) {
            factor[diagonal] = factor[diagonal].abs().max(0.02).copysign(factor[diagonal]);
        }
        factor
    };
    let [intercept, a, b] = parts(k, free);
    let mut wider = lift(k, intercept.to_vec());
    for part in [a, b] {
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
            let mut x = widen(3, &problem.scalar((0.1, 0.7)), Structure::ScalarBekk, structure);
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
