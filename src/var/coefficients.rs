//! The named estimates of a system of equations.

use std::sync::OnceLock;

use nalgebra::DMatrix;

use crate::inference::Summary;
use crate::{Estimate, Estimates};

/// With more estimates than this, their joint covariance is too large to keep.
const MAX_JOINT: usize = 4_000;

/// Equations with the same regressors, whose coefficients have the covariance Σ ⊗ CC′.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Equations {
    pub(crate) names: Vec<String>,
    pub(crate) regressors: Vec<String>,
    /// A row for each regressor and a column for each equation.
    pub(crate) values: DMatrix<f64>,
    /// Σ.
    pub(crate) covariance: DMatrix<f64>,
    /// C.
    pub(crate) root: DMatrix<f64>,
}

impl Equations {
    /// The standard errors, laid out as the values.
    pub(crate) fn std_errors(&self) -> DMatrix<f64> {
        let spreads: Vec<f64> = self.root.row_iter().map(|row| row.norm()).collect();
        self.values.map_with_location(|a, i, _| spreads[a] * self.covariance[(i, i)].sqrt())
    }

    fn entries(&self, name: impl Fn(&str, &str) -> String) -> Vec<Estimate> {
        let cells = self.names.iter().flat_map(|i| self.regressors.iter().map(move |a| (i, a)));
        let std_errors = self.std_errors();
        let entry = |(index, (equation, regressor)): (usize, (&String, &String))| {
            Estimate::new(name(equation, regressor), self.values[index], Some(std_errors[index]))
        };
        cells.enumerate().map(entry).collect()
    }
}

/// Groups of equations whose estimates are asymptotically independent of one another's.
///
/// The table of names and the joint covariance cost more than the fit, so they wait for first use.
#[derive(Debug, Clone)]
pub(crate) struct Coefficients {
    pub(crate) groups: Vec<Equations>,
    /// The degrees of freedom, if ratios are referred to Student's t.
    df: Option<usize>,
    estimates: OnceLock<Estimates>,
}

impl Coefficients {
    pub(crate) fn new(groups: Vec<Equations>, df: Option<usize>) -> Self {
        Self { groups, df, estimates: OnceLock::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.groups.iter().map(|group| group.values.len()).sum()
    }

    pub(crate) fn estimates(&self) -> &Estimates {
        self.estimates.get_or_init(|| {
            let name = |equation: &str, regressor: &str| format!("{equation}: {regressor}");
            let entries = self.groups.iter().flat_map(|group| group.entries(name));
            let separate = Estimates::from_entries(entries.collect());
            self.with_df(match self.joint_covariance() {
                None => separate,
                covariance => {
                    let names = separate.iter().map(|entry| entry.name().into()).collect();
                    Estimates::new(names, &separate.values(), covariance)
                }
            })
        })
    }

    fn joint_covariance(&self) -> Option<DMatrix<f64>> {
        if self.len() > MAX_JOINT {
            return None;
        }
        let mut joint = DMatrix::zeros(self.len(), self.len());
        let mut start = 0;
        for group in self.groups.iter().filter(|group| !group.values.is_empty()) {
            let block = group.covariance.kronecker(&(&group.root * group.root.transpose()));
            joint.view_mut((start, start), block.shape()).copy_from(&block);
            start += block.nrows();
        }
        joint.iter().all(|x| x.is_finite()).then_some(joint)
    }

    fn with_df(&self, estimates: Estimates) -> Estimates {
        match self.df {
            Some(df) => estimates.with_df(df as f64),
            None => estimates,
        }
    }

    /// Adds a table for each equation.
    pub(crate) fn summarize(&self, mut summary: Summary) -> Summary {
        for group in self.groups.iter().filter(|group| !group.values.is_empty()) {
            let entries = group.entries(|_, regressor| regressor.into());
            for (name, rows) in group.names.iter().zip(entries.chunks(group.regressors.len())) {
                let table = self.with_df(Estimates::from_entries(rows.to_vec()));
                summary = summary.heading(format!("Equation of {name}")).estimates(&table);
            }
        }
        summary
    }
}

impl PartialEq for Coefficients {
    fn eq(&self, other: &Self) -> bool {
        (&self.groups, self.df) == (&other.groups, other.df)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Coefficients {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.estimates().serialize(serializer)
    }
}

/// `name(-1)` for each name, then `name(-2)`, up to `lags`.
pub(crate) fn lag_names(names: &[String], lags: usize) -> impl Iterator<Item = String> {
    (1..=lags).flat_map(move |lag| names.iter().map(move |name| format!("{name}(-{lag})")))
}

/// Cuts the rows from `first` on, which go by lag and then by variable, into a square matrix for
/// each lag, with a row for each equation.
pub(crate) fn lag_matrices(stacked: &DMatrix<f64>, first: usize) -> Vec<DMatrix<f64>> {
    let k = stacked.ncols();
    (first..stacked.nrows()).step_by(k).map(|row| stacked.rows(row, k).transpose()).collect()
}
