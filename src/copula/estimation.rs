//! Maximum likelihood for a constant or a dynamic copula, from uniform pairs.

use super::density::CopulaForm;
use super::recursion::{Dynamics, check_weight};
use super::search::{FIRST_GUESS, INVERSE_DF, Search, Summit};
use super::{CopulaProcess, Family, covariance};
use crate::inference::distribution::normal_quantile;
use crate::inference::{Controls, Given};
use crate::numeric::optimize::{Bounds, SearchEnd};
use crate::numeric::vector;
use crate::{Criteria, Estimates, Result, Warning};

const MAX_A: f64 = 1.0;
const MAX_B: f64 = 0.9999;
const FIRST_DF: f64 = 8.0;

/// Whether the copula's parameter moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Dependence {
    Constant,
    Dynamic,
}

pub(super) struct Estimation {
    /// The copula at f̄.
    pub(super) long_run: CopulaProcess,
    pub(super) dynamics: Dynamics,
    pub(super) criteria: Criteria,
    pub(super) estimates: Estimates,
    pub(super) warnings: Vec<Warning>,
}

/// A model, and what the user has said of its parameters.
pub(super) struct Problem {
    family: Family,
    names: Vec<String>,
    /// The number of parameters other than ν.
    searched: usize,
    given: Given,
    /// The same, with the state f̄ in place of ρ or θ.
    in_states: Given,
}

impl Problem {
    pub(super) fn new(family: Family, dependence: Dependence, controls: &Controls) -> Result<Self> {
        let searched = if dependence == Dependence::Dynamic { 3 } else { 1 };
        let mut names = [family.parameter_name(), "a", "b"][..searched].to_vec();
        names.extend((family == Family::StudentT).then_some("nu"));
        let names: Vec<String> = names.into_iter().map(String::from).collect();
        let given = controls.resolve(&names)?;
        let mut in_states = given.clone();
        for values in [&mut in_states.fixed, &mut in_states.start] {
            for (name, value) in names.iter().zip(values) {
                *value = value.map(|value| coordinate(family, name, value)).transpose()?;
            }
        }
        Ok(Self { family, names, searched, given, in_states })
    }

    /// `estimated_margins` says whether the standard errors must allow for error in the pairs.
    pub(super) fn estimate(
        &self,
        pairs: &[[f64; 2]],
        estimated_margins: bool,
    ) -> Result<Estimation> {
        let (family, names, bounds) = (self.family, &self.names, self.bounds());
        let mut warnings = Vec::new();
        let Summit { form, minimum: mut best, .. } = self.search(pairs, &bounds, &mut warnings)?;
        warnings.extend(Warning::unless_converged(&best));

        let is_inside = |i: usize| bounds.lower[i] < best.x[i] && best.x[i] < bounds.upper[i];
        let mut free: Vec<bool> = (0..self.searched).map(is_inside).collect();
        let idle = self.searched > 1 && best.x[1] == 0.0 && self.given.fixed[2].is_none();
        if idle {
            (best.x[2], free[2]) = (0.0, false);
            let detail = "a is 0, so the dependence does not move and b has no effect".into();
            warnings.push(Warning::NotIdentified { detail });
        }
        let parameter = family.parameter(best.x[0]);
        let long_run = self.given.fixed[0].unwrap_or(parameter.value);
        let mut values = [&[long_run], &best.x[1..]].concat();
        // The derivatives of the reported parameters in those of the search.
        let mut slopes = [parameter.slope, 1.0, 1.0][..self.searched].to_vec();
        if family == Family::StudentT {
            values.push(form.df);
            slopes.push(-form.df * form.df);
            free.push(self.free_df() && INVERSE_DF.iter().all(|end| form.df != end.recip()));
        }
        for (i, name) in names.iter().enumerate() {
            if !(free[i] || self.given.fixed[i].is_some() || idle && name == "b") {
                warnings.push(Warning::OnBoundary { parameter: name.clone() });
            }
        }

        let sample = covariance::Sample { shape: form, pairs, estimated_margins };
        let covariance = sample
            .covariance(&best.x, &free, names, &mut warnings)
            .map(|matrix| matrix.map_with_location(|i, j, value| value * slopes[i] * slopes[j]));
        let parameters = names.len() - self.given.fixed_count();
        Ok(Estimation {
            long_run: CopulaProcess { shape: form, parameter: long_run },
            dynamics: Dynamics::from_slice(&best.x),
            criteria: Criteria::new(-best.value, parameters, pairs.len()),
            estimates: Estimates::new(names.clone(), &values, covariance).with_fixed(&self.given),
            warnings,
        })
    }

    fn search(
        &self,
        pairs: &[[f64; 2]],
        bounds: &Bounds,
        warnings: &mut Vec<Warning>,
    ) -> Result<Summit> {
        let search = Search { pairs, bounds, free_df: self.free_df() };
        let state = self.family.start(score_correlation(pairs));
        let mut start = [state, FIRST_GUESS[0], FIRST_GUESS[1]][..self.searched].to_vec();
        start.resize(self.names.len(), FIRST_DF);
        self.in_states.impose(&mut start);
        let form = match start.get(self.searched) {
            Some(df) if search.free_df => {
                CopulaForm::student(df.clamp(INVERSE_DF[1].recip(), INVERSE_DF[0].recip()))
            }
            Some(&df) => CopulaForm::student(df),
            None => CopulaForm::of(self.family),
        };
        let best = if self.searched == 1 || self.given.has_start() {
            search.near(form, &start[..self.searched])?
        } else {
            let ranking = search.dynamic(&search.near(form, &start[..1])?);
            if ranking.passed_over().is_some() {
                let detail = "a higher likelihood was passed over, at which the recursion amplifies its errors";
                warnings.push(Warning::Unreliable { detail: detail.into() });
            }
            let best = ranking.into_best()?;
            if search.free_df && best.minimum.x[1] > 0.0 {
                let polished = search.near(best.form, &best.minimum.x).ok();
                polished.filter(|polished| polished.is_usable()).unwrap_or(best)
            } else {
                best
            }
        };
        if !best.is_usable() {
            let detail = "the recursion amplifies its errors, so the path depends on its start";
            warnings.push(Warning::Unreliable { detail: detail.into() });
        }
        Ok(best)
    }

    fn free_df(&self) -> bool {
        self.given.fixed.get(self.searched) == Some(&None)
    }

    fn bounds(&self) -> Bounds {
        let [lowest, highest] = self.family.states();
        let held = |ends: [f64; 3]| {
            (0..self.searched).map(|i| self.in_states.fixed[i].unwrap_or(ends[i])).collect()
        };
        Bounds { lower: held([lowest, 0.0, 0.0]), upper: held([highest, MAX_A, MAX_B]) }
    }
}

/// Checks a value that the user gave for the parameter `name`, and turns ρ or θ into its state.
fn coordinate(family: Family, name: &str, value: f64) -> Result<f64> {
    match name {
        "a" | "b" => check_weight(name, value).map(|()| value),
        "nu" => CopulaProcess::student_t(0.0, value).map(|_| value),
        _ => {
            let [lowest, highest] = family.states();
            family.check_reachable(name, value)?;
            Ok(family.state(value).clamp(lowest, highest))
        }
    }
}

fn score_correlation(pairs: &[[f64; 2]]) -> f64 {
    let [x, y] =
        [0, 1].map(|j| pairs.iter().map(|pair| normal_quantile(pair[j])).collect::<Vec<_>>());
    vector::dot(&x, &y)
        / (vector::sum_squares(&x) * vector::sum_squares(&y)).sqrt().max(f64::MIN_POSITIVE)
}
