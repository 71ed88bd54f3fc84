//! What an adapter sees of a case, and what it hands back.
//!
//! A fault in the case itself panics, which fails the test. Only the library's own errors travel as
//! `Err`, so only they can satisfy `expect_error`.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use lagwise::nalgebra::DMatrix;
use lagwise::{Lags, Trend, Variables};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

/// Runs one method of the library on a case. It reads all its options before any call that can fail.
pub type Adapter = fn(&Case) -> lagwise::Result<Outputs>;

pub struct Case {
    table: Option<Variables>,
    columns: Vec<String>,
    options: Map<String, Value>,
    read: RefCell<BTreeSet<String>>,
}

impl Case {
    pub fn new(
        table: Option<Variables>,
        columns: Vec<String>,
        options: Map<String, Value>,
    ) -> Self {
        Self { table, columns, options, read: RefCell::default() }
    }

    /// The first of the case's columns.
    pub fn series(&self) -> &[f64] {
        self.column(self.columns.first().expect("the case names no column"))
    }

    /// All the case's columns.
    pub fn variables(&self) -> Variables {
        self.select(&self.columns)
    }

    /// Any column of the case's file.
    pub fn column(&self, name: &str) -> &[f64] {
        let table = self.table.as_ref().expect("the case has no data");
        table.column(name).unwrap_or_else(|error| panic!("{error}"))
    }

    /// The columns that an option names, unless it is absent or empty.
    pub fn columns_in(&self, option: &str) -> Option<Variables> {
        let names: Vec<String> = self.optional(option)?;
        (!names.is_empty()).then(|| self.select(&names))
    }

    /// A column listed twice gets a second name, so that it is the library that finds the repeat.
    fn select(&self, names: &[String]) -> Variables {
        let named = names.iter().enumerate().map(|(i, name)| {
            let label =
                if names[..i].contains(name) { format!("{name} ({i})") } else { name.clone() };
            (label, self.column(name))
        });
        Variables::from_columns(named).expect("columns of one file")
    }

    pub fn optional<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        self.read.borrow_mut().insert(name.into());
        let value = self.options.get(name).filter(|value| !value.is_null())?;
        Some(T::deserialize(value).unwrap_or_else(|error| panic!("option {name}: {error}")))
    }

    pub fn get<T: DeserializeOwned>(&self, name: &str) -> T {
        self.optional(name).unwrap_or_else(|| panic!("option {name} is missing"))
    }

    /// The value that goes with a string option.
    pub fn choice<T: Clone>(&self, name: &str, choices: &[(&str, T)]) -> T {
        let given: String = self.get(name);
        let found = choices.iter().find(|(key, _)| *key == given);
        found.unwrap_or_else(|| panic!("option {name} has the unknown value {given:?}")).1.clone()
    }

    pub fn matrix(&self, name: &str) -> DMatrix<f64> {
        from_rows(&self.get::<Vec<Vec<f64>>>(name))
    }

    pub fn matrices(&self, name: &str) -> Vec<DMatrix<f64>> {
        self.get::<Vec<Vec<Vec<f64>>>>(name).iter().map(|rows| from_rows(rows)).collect()
    }

    /// The option `trend`.
    pub fn trend(&self) -> Trend {
        self.choice(
            "trend",
            &[("none", Trend::None), ("constant", Trend::Constant), ("trend", Trend::Linear)],
        )
    }

    /// An option that is a number, or a criterion with its maximum in another option.
    pub fn lags(&self, name: &str, maximum: &str) -> Lags {
        if self.get::<Value>(name).is_number() {
            return Lags::Fixed(self.get(name));
        }
        self.choice(name, &[("aic", Lags::aic()), ("bic", Lags::bic())]).up_to(self.get(maximum))
    }

    /// The options that the adapter never looked at.
    pub fn unread(&self) -> Vec<&String> {
        self.options.keys().filter(|name| !self.read.borrow().contains(*name)).collect()
    }
}

fn from_rows(rows: &[Vec<f64>]) -> DMatrix<f64> {
    let width = rows.first().map_or(0, Vec::len);
    assert!(rows.iter().all(|row| row.len() == width), "a matrix has rows of unequal length");
    DMatrix::from_fn(rows.len(), width, |i, j| rows[i][j])
}

/// A method's outputs by name.
#[derive(Default)]
pub struct Outputs(pub BTreeMap<String, Value>);

impl Outputs {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn with(mut self, name: &str, value: impl Output) -> Self {
        self.0.insert(name.into(), value.json());
        self
    }

    /// `statistic`, `p_value` and `df`.
    pub fn of_test(test: &lagwise::TestResult) -> Self {
        Self::new()
            .with("statistic", test.statistic())
            .with("p_value", test.p_value())
            .with("df", test.df())
    }
}

/// A number, or nested arrays of numbers. What is absent or not finite is null, which matches nothing.
pub trait Output {
    fn json(&self) -> Value;
}

impl Output for f64 {
    fn json(&self) -> Value {
        (*self).into()
    }
}

impl Output for usize {
    fn json(&self) -> Value {
        (*self).into()
    }
}

impl Output for DMatrix<f64> {
    fn json(&self) -> Value {
        self.row_iter().map(|row| row.iter().copied().collect::<Value>()).collect()
    }
}

impl<T: Output> Output for [T] {
    fn json(&self) -> Value {
        self.iter().map(T::json).collect()
    }
}

impl<T: Output> Output for Vec<T> {
    fn json(&self) -> Value {
        self[..].json()
    }
}

impl<T: Output> Output for Option<T> {
    fn json(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::json)
    }
}

impl<T: Output + ?Sized> Output for &T {
    fn json(&self) -> Value {
        T::json(self)
    }
}
