//! What a bootstrap keeps when some of its replications fail.

use crate::{Error, Result, Warning};

/// The statistics of the replications that succeeded.
#[derive(Debug)]
pub(crate) struct Replicates<T> {
    pub(crate) values: Vec<T>,
    /// How many failed, if any did.
    pub(crate) warnings: Vec<Warning>,
}

impl<T> Replicates<T> {
    /// Drops the failures.
    ///
    /// # Errors
    /// If they are the majority.
    pub(crate) fn keep(outcomes: Vec<Result<T>>) -> Result<Self> {
        let total = outcomes.len();
        let first_failure = outcomes.iter().find_map(|outcome| outcome.as_ref().err()).cloned();
        let values: Vec<T> = outcomes.into_iter().flatten().collect();
        let Some(failure) = first_failure else { return Ok(Self { values, warnings: Vec::new() }) };
        let failed = format!("{} of {total} bootstrap replications failed", total - values.len());
        if 2 * values.len() < total {
            return Err(Error::numerical(format!("{failed}; the first because {failure}")));
        }
        let detail = format!("{failed} and were left out; the first because {failure}");
        Ok(Self { values, warnings: vec![Warning::Unreliable { detail }] })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_minority_of_failures_is_dropped_and_counted() {
        let outcomes = |failures: usize| {
            (0..20)
                .map(|i| if i < failures { Err(Error::numerical("bad")) } else { Ok(i) })
                .collect()
        };
        assert_eq!(Replicates::keep(outcomes(0)).unwrap().warnings, []);
        let kept = Replicates::keep(outcomes(3)).unwrap();
        assert_eq!(kept.values, Vec::from_iter(3..20));
        assert!(kept.warnings[0].to_string().contains("3 of 20"));
        assert!(Replicates::keep(outcomes(11)).unwrap_err().to_string().contains("11 of 20"));
    }
}
