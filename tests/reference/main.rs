//! Runs every case of `cases/*.json` as one test. The README beside this file gives the format.

#[path = "../support/mod.rs"]
mod support;

mod case;
mod compare;

mod arima;
mod calendar;
mod causality;
mod cointegration;
mod copula;
mod describe;
mod factorization;
mod garch;
mod long_memory;
mod markov;
mod multivariate_garch;
mod regression;
mod threshold;
mod unit_root;
mod var;
mod wavelet;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use case::{Adapter, Case};
use libtest_mimic::{Arguments, Failed, Trial};
use serde::Deserialize;
use serde_json::{Map, Value};

const FAMILIES: &[&[(&str, Adapter)]] = &[
    arima::METHODS,
    calendar::METHODS,
    causality::METHODS,
    cointegration::METHODS,
    copula::METHODS,
    describe::METHODS,
    factorization::METHODS,
    garch::METHODS,
    long_memory::METHODS,
    markov::METHODS,
    multivariate_garch::METHODS,
    regression::METHODS,
    threshold::METHODS,
    unit_root::METHODS,
    var::METHODS,
    wavelet::METHODS,
];

#[derive(Deserialize)]
struct File {
    cases: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    id: String,
    method: String,
    data: Option<Data>,
    #[serde(default)]
    options: Map<String, Value>,
    #[serde(default)]
    expect: BTreeMap<String, compare::Expectation>,
    #[serde(default)]
    expect_error: bool,
}

#[derive(Deserialize)]
struct Data {
    file: String,
    columns: Vec<String>,
}

fn main() -> ExitCode {
    let bundled = || Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reference");
    let folder = std::env::var_os("REFERENCE_DIR").map_or_else(bundled, PathBuf::from);
    let listing = std::fs::read_dir(folder.join("cases")).expect("a folder named cases");
    let mut files: Vec<PathBuf> =
        listing.map(|entry| entry.expect("a readable folder").path()).collect();
    files.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    files.sort();

    let mut trials = Vec::new();
    for path in files {
        let text = std::fs::read_to_string(&path).expect("a readable file");
        let file: File = serde_json::from_str(&text)
            .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        for entry in file.cases {
            let data = folder.join("data");
            trials.push(Trial::test(entry.id.clone(), move || run(entry, &data)));
        }
    }
    assert!(!trials.is_empty(), "{} holds no cases", folder.display());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn run(entry: Entry, folder: &Path) -> Result<(), Failed> {
    let known = FAMILIES.iter().copied().flatten().find(|(name, _)| *name == entry.method);
    let (_, adapter) = known.ok_or(format!("unknown method {:?}", entry.method))?;
    if entry.expect_error != entry.expect.is_empty() {
        return Err("a case expects either outputs or an error".into());
    }
    let table = entry.data.as_ref().map(|data| support::read(&folder.join(&data.file)));
    let case =
        Case::new(table, entry.data.map(|data| data.columns).unwrap_or_default(), entry.options);
    let result = adapter(&case);
    if !case.unread().is_empty() {
        return Err(format!("unknown or unused options {:?}", case.unread()).into());
    }
    let outputs = match (result, entry.expect_error) {
        (Err(_), true) => return Ok(()),
        (Ok(_), true) => {
            return Err("the library returned a result, but an error was expected".into());
        }
        (result, false) => result?.0,
    };
    let check = |(name, expectation): (&String, &compare::Expectation)| {
        let output = outputs.get(name).ok_or_else(|| "unknown output".to_owned());
        output
            .and_then(|output| expectation.check(output))
            .err()
            .map(|fault| format!("{name}: {fault}"))
    };
    let faults: Vec<String> = entry.expect.iter().filter_map(check).collect();
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}
