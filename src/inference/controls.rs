//! The user's control of a likelihood fit: parameters held fixed, and starting values.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::{Variable, Variables};
use crate::Result;
use crate::numeric::{check, vector};

/// What a specification was told, by the names of its estimates and in the units of the data.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
pub(crate) struct Controls {
    pub(crate) fixed: BTreeMap<String, f64>,
    pub(crate) start: BTreeMap<String, f64>,
}

impl Controls {
    pub(crate) fn is_empty(&self) -> bool {
        self.fixed.is_empty() && self.start.is_empty()
    }

    /// Puts the values in the order of the model's parameters.
    ///
    /// # Errors
    /// If a name is not among `names`, or a value is not finite.
    pub(crate) fn resolve(&self, names: &[String]) -> Result<Given> {
        let place = |role: &str, values: &BTreeMap<String, f64>| -> Result<Vec<Option<f64>>> {
            let mut slots = vec![None; names.len()];
            for (name, &value) in values {
                check::number(&format!("the {role} value of {name:?}"), value)?;
                slots[Variable::from(name).find(names)?] = Some(value);
            }
            Ok(slots)
        };
        Ok(Given { fixed: place("fixed", &self.fixed)?, start: place("starting", &self.start)? })
    }
}

/// The user's values, with a slot for each of the model's parameters.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Given {
    pub(crate) fixed: Vec<Option<f64>>,
    pub(crate) start: Vec<Option<f64>>,
}

impl Given {
    pub(crate) fn fixed_count(&self) -> usize {
        self.fixed.iter().flatten().count()
    }

    /// Whether the user chose where the search begins. It then begins nowhere else.
    pub(crate) fn has_start(&self) -> bool {
        self.start.iter().any(Option::is_some)
    }

    /// Overwrites the family's own starting values with the user's. A fixed value comes first.
    pub(crate) fn impose(&self, values: &mut [f64]) {
        for (i, value) in values.iter_mut().enumerate() {
            *value = self.fixed[i].or(self.start[i]).unwrap_or(*value);
        }
    }
}

impl Variables {
    /// Subtracts from `y` the regressors whose coefficients are `known`, and returns the others.
    pub(crate) fn without_known(&self, known: &[Option<f64>], y: &mut [f64]) -> Result<Self> {
        for (column, coefficient) in self.columns().zip(known) {
            coefficient.iter().for_each(|coefficient| vector::axpy(-coefficient, column, y));
        }
        let free: Vec<usize> = (0..known.len()).filter(|&j| known[j].is_none()).collect();
        let names: Vec<String> = free.iter().map(|&j| self.names()[j].clone()).collect();
        Self::new(self.matrix().select_columns(&free), names)
    }
}

/// All the values and their covariance, from those of the ones that are not `fixed`.
pub(crate) fn among_fixed(
    fixed: &[Option<f64>],
    values: &[f64],
    covariance: &DMatrix<f64>,
) -> (Vec<f64>, DMatrix<f64>) {
    let free: Vec<usize> = (0..fixed.len()).filter(|&i| fixed[i].is_none()).collect();
    let mut all: Vec<f64> = fixed.iter().map(|value| value.unwrap_or(0.0)).collect();
    let mut whole = DMatrix::zeros(fixed.len(), fixed.len());
    for (a, &i) in free.iter().enumerate() {
        all[i] = values[a];
        free.iter().enumerate().for_each(|(b, &j)| whole[(i, j)] = covariance[(a, b)]);
    }
    (all, whole)
}

/// Writes the builder methods `fix`, `start_at` and `start_from`, inside the `impl` of a
/// specification whose field `controls` is [`Controls`].
macro_rules! control_methods {
    () => {
        /// Holds the parameter called `name` in the fit's estimates at `value`.
        ///
        /// It gets no standard error, and the criteria do not count it. `fit` refuses an unknown
        /// name, and values that the model does not allow.
        pub fn fix(mut self, name: impl Into<String>, value: f64) -> Self {
            self.controls.fixed.insert(name.into(), value);
            self
        }

        /// Starts the search with the parameter called `name` in the fit's estimates at `value`.
        ///
        /// The search then runs from that one point, with the usual first guess for parameters that
        /// were not given. So it is quicker, but may end at a lower maximum than the default search.
        pub fn start_at(mut self, name: impl Into<String>, value: f64) -> Self {
            self.controls.start.insert(name.into(), value);
            self
        }

        /// Starts the search at the estimates of an earlier fit of this model, or of one that it
        /// nests. See [`start_at`](Self::start_at).
        pub fn start_from(self, estimates: &$crate::Estimates) -> Self {
            estimates.iter().fold(self, |spec, known| spec.start_at(known.name(), known.value()))
        }
    };
}
pub(crate) use control_methods;
