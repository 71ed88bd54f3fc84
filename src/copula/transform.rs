//! From data to uniform variables, and back, by margins that are known.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::CopulaProcess;
use super::ranks::Sorted;
use crate::garch::{GarchFilter, GarchState};
use crate::numeric::{check, vector};
use crate::{Result, Variables, Warning};

/// The nearest that a GARCH margin's probability may come to 0 or 1.
const FLOOR: f64 = 1e-12;

/// The distributions of the next row's two values.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Transform {
    pub(super) names: Vec<String>,
    pub(super) kind: Kind,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind {
    Ranks(Arc<[Sorted; 2]>),
    Uniform,
    Garch(Box<[GarchState; 2]>),
}

impl Transform {
    /// The transform after these rows, and the rows as uniform pairs.
    pub(super) fn advance(
        &self,
        new: &Variables,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Self, Vec<[f64; 2]>)> {
        new.check_continues("the new observations", &self.names)?;
        let (kind, pairs) = match &self.kind {
            Kind::Ranks(sorted) => (self.kind.clone(), ranked(sorted, new)),
            Kind::Uniform => (Kind::Uniform, uniform(new)?),
            Kind::Garch(states) => {
                let mut filters = states.each_ref().map(GarchState::resume);
                filters
                    .iter_mut()
                    .zip(new.columns())
                    .try_for_each(|(filter, y)| filter.append(y))?;
                let mut extreme = Vec::new();
                let pairs = transformed(filters.each_ref(), new.nobs(), &mut extreme)?;
                // One warning stands for all later rows, so that the state does not grow.
                let detail = "an appended value was too extreme for its margin".into();
                let warning = Warning::Unreliable { detail };
                if !extreme.is_empty() && !warnings.contains(&warning) {
                    warnings.push(warning);
                }
                (Kind::Garch(Box::new(filters.each_ref().map(GarchFilter::state))), pairs)
            }
        };
        Ok((Self { names: self.names.clone(), kind }, pairs))
    }

    /// Draws of the next observation, in the units of the data, when it has this copula.
    pub(super) fn simulate_next(
        &self,
        copula: &CopulaProcess,
        n: usize,
        seed: u64,
    ) -> Result<DMatrix<f64>> {
        let mut sample = copula.simulate(n, seed)?;
        for (j, column) in sample.as_mut_slice().chunks_exact_mut(n).enumerate() {
            match &self.kind {
                Kind::Uniform => {}
                Kind::Ranks(sorted) => {
                    column.iter_mut().for_each(|p| *p = vector::quantile(sorted[j].values(), *p));
                }
                Kind::Garch(states) => {
                    let next = states[j].resume().forecast(1)?;
                    let errors = states[j].process().innovations();
                    for p in column {
                        *p = next.mean()[0] + next.variance()[0].sqrt() * errors.quantile(*p)?;
                    }
                }
            }
        }
        Ok(sample)
    }
}

/// The stored form of a [`Transform`].
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredTransform {
    names: [String; 2],
    kind: StoredKind,
}

#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredKind {
    Ranks([Vec<f64>; 2]),
    Uniform,
    Garch(Box<[GarchState; 2]>),
}

#[cfg(feature = "serde")]
impl StoredTransform {
    pub(super) fn save(Transform { names, kind }: &Transform) -> Self {
        let kind = match kind {
            Kind::Ranks(sorted) => {
                StoredKind::Ranks(sorted.each_ref().map(|s| s.values().to_vec()))
            }
            Kind::Uniform => StoredKind::Uniform,
            Kind::Garch(states) => StoredKind::Garch(states.clone()),
        };
        Self { names: [0, 1].map(|j| names[j].clone()), kind }
    }

    pub(super) fn load(self) -> Result<Transform> {
        crate::inference::check_names(&self.names, 2)?;
        let kind = match self.kind {
            StoredKind::Ranks(samples) => {
                samples.iter().try_for_each(|sample| check::series(sample, 2))?;
                Kind::Ranks(Arc::new(samples.map(|sample| Sorted::new(&sample))))
            }
            StoredKind::Uniform => Kind::Uniform,
            StoredKind::Garch(states) => Kind::Garch(states),
        };
        Ok(Transform { names: self.names.into(), kind })
    }
}

pub(super) fn check_pair(data: &Variables, needed: usize) -> Result<()> {
    check::same_len("the number of columns of a bivariate copula's data", 2, data.width())?;
    check::min_len("the data", data.nobs(), needed)?;
    data.check_finite()
}

/// The rows of two finite columns, which must lie strictly between 0 and 1.
pub(super) fn uniform(data: &Variables) -> Result<Vec<[f64; 2]>> {
    for (name, column) in data.names().iter().zip(data.columns()) {
        if let Some(t) = column.iter().position(|&p| p <= 0.0 || p >= 1.0) {
            check::between(&format!("column {name:?} at index {t}"), column[t], 0.0, 1.0)?;
        }
    }
    Ok(data.series(0).iter().zip(data.series(1)).map(|(&u, &v)| [u, v]).collect())
}

pub(super) fn ranked(sorted: &[Sorted; 2], data: &Variables) -> Vec<[f64; 2]> {
    let rows = data.series(0).iter().zip(data.series(1));
    rows.map(|(&x, &y)| [sorted[0].probability(x), sorted[1].probability(y)]).collect()
}

/// The probabilities of the last `rows` standardized residuals of each filter.
pub(super) fn transformed(
    filters: [&GarchFilter; 2],
    rows: usize,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<[f64; 2]>> {
    let (mut pairs, mut floored) = (vec![[0.0; 2]; rows], 0);
    for (j, filter) in filters.iter().enumerate() {
        let errors = filter.process().innovations();
        let residuals =
            filter.residuals().iter().zip(filter.variances()).skip(filter.nobs() - rows);
        for (pair, (residual, variance)) in pairs.iter_mut().zip(residuals) {
            let probability = errors.cdf(residual / variance.sqrt())?;
            pair[j] = probability.clamp(FLOOR, 1.0 - FLOOR);
            floored += usize::from(pair[j] != probability);
        }
    }
    if floored > 0 {
        let detail = format!(
            "{floored} residuals are too extreme for their margin, and got a tail probability of \
            {FLOOR:e}; errors with heavier tails would fit them"
        );
        warnings.push(Warning::Unreliable { detail });
    }
    Ok(pairs)
}
