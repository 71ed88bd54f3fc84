//! Values given for natural parameters, as constraints on the free ones.
//!
//! An element of a positive semi-definite matrix is quadratic in the factor that the search moves.
//! So a fixed value is held by an augmented Lagrangian (Nocedal and Wright 2006, section 17.3), which
//! stays smooth where the matrix is singular, as it often is on real data.

use nalgebra::{DMatrix, DVector};

use super::structure::Structure;
use crate::numeric::dual::{Real, jacobian};
use crate::numeric::optimize::polytope::Polytope;
use crate::numeric::optimize::{Curvature, Minimum, Objective};
use crate::{Error, Result};

/// The weight of the squared gaps in a projection, which the search's tolerance then closes to 1e-12.
const PROJECTION_WEIGHT: f64 = 1e14;
/// Added to the curvature of a projection, so that it takes the shortest step.
const DAMPING: f64 = 1e-9;
/// A value that a projection misses by more than this is infeasible.
const FEASIBLE: f64 = 1e-9;
/// The first weight of the squared gaps, for each period, and its growth from round to round.
const FIRST_PENALTY: f64 = 1e3;
const PENALTY_GROWTH: f64 = 10.0;
const MAX_ROUNDS: usize = 7;
/// The gap at which a projection can finish the work.
const CLOSE: f64 = 1e-7;

/// Some natural parameters, and the values that they are to have.
pub(super) struct Constraints {
    structure: Structure,
    k: usize,
    places: Vec<usize>,
    values: Vec<f64>,
}

impl Constraints {
    pub(super) fn new(structure: Structure, k: usize, slots: &[Option<f64>]) -> Self {
        let given = slots.iter().enumerate().filter_map(|(place, value)| Some((place, (*value)?)));
        let (places, values) = given.unzip();
        Self { structure, k, places, values }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// Free parameters near `from` that meet the constraints.
    ///
    /// # Errors
    /// If there are none. It gives that one of the `names` which is missed by most.
    pub(super) fn project(&self, from: &[f64], names: &[String]) -> Result<Vec<f64>> {
        let mut nothing = |x: &[f64], gradient: &mut [f64], outer: Option<&mut DMatrix<f64>>| {
            gradient.fill(0.0);
            if let Some(outer) = outer {
                *outer = DMatrix::identity(x.len(), x.len()) * (DAMPING * PROJECTION_WEIGHT);
            }
            0.0
        };
        let none = DVector::zeros(self.places.len());
        let found =
            self.descend(&mut nothing, from, &none, PROJECTION_WEIGHT, Curvature::Always)?;
        let gaps = DVector::from_vec(self.gaps(&found.x));
        if gaps.amax() <= FEASIBLE {
            return Ok(found.x);
        }
        let expected = "one at which the model's matrices can be positive semi-definite";
        Err(Error::invalid(&names[self.places[gaps.iamax()]], "the value given", expected))
    }

    /// Minimises `objective`, a sum over `periods`, from near `start` and under the constraints.
    pub(super) fn minimize(
        &self,
        objective: &mut Objective<'_>,
        start: &[f64],
        periods: usize,
        names: &[String],
    ) -> Result<Minimum> {
        let mut found = Minimum::known(self.project(start, names)?, f64::NAN);
        let mut multipliers = DVector::zeros(self.places.len());
        let mut penalty = FIRST_PENALTY * periods as f64;
        for _ in 0..if self.places.len() < names.len() { MAX_ROUNDS } else { 0 } {
            found = self.descend(objective, &found.x, &multipliers, penalty, Curvature::Updated)?;
            let gaps = DVector::from_vec(self.gaps(&found.x));
            if gaps.amax() < CLOSE {
                break;
            }
            multipliers += gaps * penalty;
            penalty *= PENALTY_GROWTH;
        }
        found.x = self.project(&found.x, names)?;
        found.value = objective(&found.x, &mut vec![0.0; start.len()], None);
        Ok(found)
    }

    /// Minimises `objective` + `multipliers`′g + ½ `penalty` g′g, where g are the gaps.
    fn descend(
        &self,
        objective: &mut Objective<'_>,
        start: &[f64],
        multipliers: &DVector<f64>,
        penalty: f64,
        curvature: Curvature,
    ) -> Result<Minimum> {
        let mut augmented = |x: &[f64],
                             gradient: &mut [f64],
                             mut outer: Option<&mut DMatrix<f64>>| {
            let value = objective(x, gradient, outer.as_deref_mut());
            let (gaps, slopes) = (DVector::from_vec(self.gaps(x)), jacobian(&|x| self.gaps(x), x));
            let pull = slopes.tr_mul(&(multipliers + &gaps * penalty));
            gradient.iter_mut().zip(&pull).for_each(|(slope, pull)| *slope += pull);
            if let Some(outer) = outer {
                *outer += slopes.tr_mul(&slopes) * penalty;
            }
            value + multipliers.dot(&gaps) + 0.5 * penalty * gaps.norm_squared()
        };
        let found = Polytope::default().minimize(&mut augmented, start, curvature, None)?;
        found.ok_or_else(|| Error::numerical("the search under the fixed values was given up"))
    }

    fn gaps<R: Real>(&self, free: &[R]) -> Vec<R> {
        let natural = self.structure.natural(self.k, free);
        self.places
            .iter()
            .zip(&self.values)
            .map(|(&place, &value)| natural[place] + -value)
            .collect()
    }
}
