//! Whether an output meets its expectation.

use serde::Deserialize;
use serde_json::Value;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Expectation {
    value: Option<Value>,
    #[serde(default)]
    abs: f64,
    #[serde(default)]
    rel: f64,
    at_least: Option<Value>,
    at_most: Option<Value>,
    at: Option<Vec<usize>>,
}

impl Expectation {
    pub fn check(&self, output: &Value) -> Result<(), String> {
        let output = match &self.at {
            None => output.clone(),
            Some(positions) => {
                let pick =
                    |&i: &usize| output.get(i).cloned().ok_or(format!("there is no position {i}"));
                positions.iter().map(pick).collect::<Result<_, _>>()?
            }
        };
        if self.value.is_none() && self.at_least.is_none() && self.at_most.is_none() {
            return Err("the expectation has no value and no bound".into());
        }
        if let Some(value) = &self.value {
            compare(&output, value, false, &|got, v| {
                (got - v).abs() <= self.abs + self.rel * v.abs()
            })?;
        }
        if let Some(bound) = &self.at_least {
            compare(&output, bound, true, &|got, v| got >= v)
                .map_err(|fault| fault + " or more")?;
        }
        if let Some(bound) = &self.at_most {
            compare(&output, bound, true, &|got, v| got <= v)
                .map_err(|fault| fault + " or less")?;
        }
        Ok(())
    }
}

/// With `spread`, one expected number stands for every element of an array.
fn compare(
    got: &Value,
    expected: &Value,
    spread: bool,
    holds: &dyn Fn(f64, f64) -> bool,
) -> Result<(), String> {
    let element = |i: usize, got, expected| {
        compare(got, expected, spread, holds).map_err(|fault| format!("[{i}] {fault}"))
    };
    match (got, expected) {
        (Value::Array(got), Value::Array(expected)) if got.len() == expected.len() => {
            (0..got.len()).try_for_each(|i| element(i, &got[i], &expected[i]))
        }
        (Value::Array(got), Value::Array(expected)) => {
            Err(format!("{} elements, expected {}", got.len(), expected.len()))
        }
        (Value::Array(got), _) if spread && !got.is_empty() => {
            (0..got.len()).try_for_each(|i| element(i, &got[i], expected))
        }
        _ => match (got.as_f64(), expected.as_f64()) {
            (Some(got), Some(expected)) if holds(got, expected) => Ok(()),
            _ => Err(format!("got {got}, expected {expected}")),
        },
    }
}
