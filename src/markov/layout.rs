//! Where each parameter of each regime lies in a flat vector.

use std::ops::Range;

/// A coefficient or the variance, with one value or one for each regime.
#[derive(Debug, Clone)]
pub(super) struct Term {
    pub(super) name: String,
    pub(super) switches: bool,
    first_slot: usize,
}

impl Term {
    #[inline]
    pub(super) fn slot(&self, regime: usize) -> usize {
        self.first_slot + if self.switches { regime } else { 0 }
    }
}

/// The terms of a model, in the order of their slots.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub(super) regimes: usize,
    /// The level, the lags of the intercept form, and the regressors.
    pub(super) linear: Vec<Term>,
    /// The autoregressive coefficients of the mean-adjusted form.
    pub(super) ar: Vec<Term>,
    pub(super) variance: Term,
}

/// A point in the parameter space, in the units of a [`Design`](super::design::Design).
#[derive(Debug, Clone)]
pub(super) struct Parameters {
    /// One value for each slot. A variance is held as its logarithm.
    pub(super) values: Vec<f64>,
    /// The transition matrix, row after row.
    pub(super) transition: Vec<f64>,
}

impl Layout {
    /// Each term is given by its name and by whether it switches.
    pub(super) fn new(
        regimes: usize,
        linear: Vec<(String, bool)>,
        ar: Vec<(String, bool)>,
        variance_switches: bool,
    ) -> Self {
        let mut next = 0;
        let mut place = |(name, switches): (String, bool)| {
            let term = Term { name, switches, first_slot: next };
            next = term.slot(regimes - 1) + 1;
            term
        };
        let linear = linear.into_iter().map(&mut place).collect();
        let ar = ar.into_iter().map(&mut place).collect();
        Self { regimes, linear, ar, variance: place(("variance".into(), variance_switches)) }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.linear.iter().chain(&self.ar).chain([&self.variance])
    }

    pub(super) fn slots(&self) -> usize {
        self.variance.slot(self.regimes - 1) + 1
    }

    pub(super) fn linear_slots(&self) -> Range<usize> {
        0..self.ar.first().unwrap_or(&self.variance).first_slot
    }

    pub(super) fn ar_slots(&self) -> Range<usize> {
        self.linear_slots().end..self.variance.first_slot
    }

    pub(super) fn variance_slots(&self) -> Range<usize> {
        self.variance.first_slot..self.slots()
    }

    /// The number of free parameters, with the transition probabilities.
    pub(super) fn parameters(&self) -> usize {
        self.slots() + self.regimes * (self.regimes - 1)
    }

    /// The transition probabilities that are reported: in each row, all but the last that is off
    /// the diagonal. They are positions in a matrix stored by rows.
    pub(super) fn reported_transitions(&self) -> impl Iterator<Item = usize> + use<> {
        let k = self.regimes;
        (0..k * k).filter(move |at| at % k != if at / k == k - 1 { k - 2 } else { k - 1 })
    }

    pub(super) fn transition_name(&self, position: usize) -> String {
        format!("p[{}->{}]", position / self.regimes, position % self.regimes)
    }

    /// The names of the slots, and then of the reported transition probabilities.
    pub(super) fn names(&self) -> Vec<String> {
        let names = self.terms().flat_map(|term| match term.switches {
            true => (0..self.regimes).map(|regime| format!("{}[{regime}]", term.name)).collect(),
            false => vec![term.name.clone()],
        });
        names
            .chain(self.reported_transitions().map(|position| self.transition_name(position)))
            .collect()
    }

    /// The same model, in which regime j is the former regime `order[j]`.
    pub(super) fn relabel(&self, parameters: &Parameters, order: &[usize]) -> Parameters {
        let mut values = parameters.values.clone();
        for term in self.terms() {
            order
                .iter()
                .enumerate()
                .for_each(|(new, &old)| values[term.slot(new)] = parameters.values[term.slot(old)]);
        }
        let k = self.regimes;
        let transition =
            (0..k * k).map(|at| parameters.transition[order[at / k] * k + order[at % k]]).collect();
        Parameters { values, transition }
    }
}
