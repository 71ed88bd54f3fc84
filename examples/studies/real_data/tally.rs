//! What was found, as a table.

use std::time::Duration;

/// The share of searched fits that a wider search may beat with no warning.
const MOST_BEATEN: f64 = 0.002;
const SLOWEST: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// No fault of the library: the data are constant, collinear or too few, and the error says so.
    NothingToEstimate,
    Refused,
    BelowNested,
    Beaten,
    Absurd,
    BlowsUp,
}

/// One model on one sample.
pub struct Record {
    family: &'static str,
    label: String,
    time: Duration,
    pub warned: bool,
    /// Whether a warning bears on forecasts. One of a boundary or a flat likelihood does not.
    pub cautioned: bool,
    /// Whether the fit came from a search that could miss the maximum.
    pub searchable: bool,
    /// Whether a wider search was made, and reached some maximum.
    pub searched: bool,
    pub faults: Vec<(Fault, String)>,
}

impl Record {
    pub fn new(family: &'static str, label: String, time: Duration) -> Self {
        let (warned, cautioned, searchable, searched) = Default::default();
        Self { family, label, time, warned, cautioned, searchable, searched, faults: Vec::new() }
    }

    fn has(&self, fault: Fault) -> bool {
        self.faults.iter().any(|(found, _)| *found == fault)
    }
}

/// Prints the table and the faults, and says whether the study passed.
pub fn report(records: &[Record]) -> bool {
    for record in records {
        let warned = if record.cautioned { "warned" } else { "silent" };
        for (fault, detail) in &record.faults {
            eprintln!("{}, {fault:?}, {warned}: {}: {detail}", record.family, record.label);
        }
    }
    println!(
        "| family | fits | nothing to estimate | warned | refused | below a nested model: silent, warned | from a search | searched more widely | beaten silently | absurd: silent, warned | blows up: silent, warned | median, ms |"
    );
    println!("|{}", " --- |".repeat(12));
    records.chunk_by(|a, b| a.family == b.family).for_each(|family| row(family[0].family, family));
    row("all", records);

    let mut by_time: Vec<&Record> = records.iter().collect();
    by_time.sort_by_key(|record| std::cmp::Reverse(record.time));
    println!("\nThe slowest fits:\n");
    by_time
        .iter()
        .take(SLOWEST)
        .for_each(|record| println!("- {:.2?}: {}", record.time, record.label));

    let fails = |record: &Record| {
        record.has(Fault::Refused)
            || !record.cautioned
                && [Fault::BelowNested, Fault::Absurd, Fault::BlowsUp]
                    .iter()
                    .any(|&fault| record.has(fault))
    };
    let beaten = records.iter().filter(|record| record.has(Fault::Beaten)).count();
    let searchable = records.iter().filter(|record| record.searchable).count();
    !records.iter().any(fails) && beaten as f64 <= MOST_BEATEN * searchable as f64
}

fn row(family: &str, records: &[Record]) {
    let count =
        |holds: &dyn Fn(&Record) -> bool| records.iter().filter(|r| holds(r)).count().to_string();
    let all = |fault| count(&|record| record.has(fault));
    let by_warning = |fault| {
        [false, true].map(|warned| count(&|r| r.has(fault) && r.cautioned == warned)).join(", ")
    };
    let mut times: Vec<Duration> = records.iter().map(|record| record.time).collect();
    times.sort();
    let cells = [
        records.len().to_string(),
        all(Fault::NothingToEstimate),
        count(&|record| record.warned),
        all(Fault::Refused),
        by_warning(Fault::BelowNested),
        count(&|record| record.searchable),
        count(&|record| record.searched),
        all(Fault::Beaten),
        by_warning(Fault::Absurd),
        by_warning(Fault::BlowsUp),
        times
            .get(times.len() / 2)
            .map_or_else(String::new, |time| format!("{:.1}", 1e3 * time.as_secs_f64())),
    ];
    println!("| {family} | {} |", cells.join(" | "));
}
