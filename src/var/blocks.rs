//! The two groups of variables in a hypothesis of causality.

use super::VarProcess;
use crate::{Error, Result, Variable};

/// The causes and the effects as the user listed them. An empty block stands for all the others.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct Blocks {
    pub(crate) cause: Vec<Variable>,
    pub(crate) effect: Vec<Variable>,
}

impl Blocks {
    /// The indices of the causes and of the effects: neither empty, and none twice.
    pub(crate) fn resolve(&self, process: &VarProcess) -> Result<(Vec<usize>, Vec<usize>)> {
        let mut taken = vec![false; process.dimension()];
        let mut take = |variable: &Variable| {
            let index = process.index_of(variable)?;
            if std::mem::replace(&mut taken[index], true) {
                let name = format!("the variable {:?}", process.names()[index]);
                return Err(Error::invalid(&name, "listed twice", "a cause or an effect, once"));
            }
            Ok(index)
        };
        let cause: Vec<usize> = self.cause.iter().map(&mut take).collect::<Result<_>>()?;
        let effect: Vec<usize> = self.effect.iter().map(&mut take).collect::<Result<_>>()?;
        let others: Vec<usize> = (0..taken.len()).filter(|&index| !taken[index]).collect();
        match (cause.is_empty(), effect.is_empty()) {
            (false, false) => Ok((cause, effect)),
            (true, true) => {
                Err(Error::invalid("the list of causes", "empty", "one variable or more"))
            }
            _ if others.is_empty() => Err(Error::invalid(
                "the list of causes or effects",
                "all the variables",
                "short enough to leave one for the other side",
            )),
            (true, false) => Ok((others, effect)),
            (false, true) => Ok((cause, others)),
        }
    }
}
