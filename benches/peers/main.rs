//! Our side of the comparison with other programs. `run`, beside this file, drives it.
//!
//! `cargo bench --bench peers -- DIR [WORKLOAD ...]` reads the inputs in DIR and prints, for each
//! workload, a line of JSON with the median time and the answer.

#[path = "../../tests/support/mod.rs"]
mod support;

mod families;

use std::collections::BTreeMap;
use std::hint::black_box;
use std::path::PathBuf;
use std::process::ExitCode;

use lagwise::Variables;

/// The numbers of a result that are compared with the peers', by name.
type Answer = Vec<(&'static str, Vec<f64>)>;

type Workload = (&'static str, fn(&Inputs) -> Timing);

/// The folder of input files.
struct Inputs(PathBuf);

impl Inputs {
    fn table(&self, name: &str) -> Variables {
        support::read(&self.0.join(format!("{name}.csv")))
    }

    fn series(&self, name: &str) -> Vec<f64> {
        self.table(name).matrix().as_slice().to_vec()
    }
}

struct Timing {
    milliseconds: f64,
    answer: Answer,
}

/// Times `work`, and then reads the answer off its result.
fn time<T>(work: impl Fn() -> lagwise::Result<T>, answer: impl Fn(&T) -> Answer) -> Timing {
    let run = || work().expect("the workload runs");
    let milliseconds = support::median_milliseconds(&mut || drop(black_box(run())), 1.0);
    Timing { milliseconds, answer: answer(&run()) }
}

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let Some((folder, chosen)) = args.split_first() else {
        eprintln!("usage: peers DIR [WORKLOAD ...]");
        return ExitCode::FAILURE;
    };
    let all = families::all();
    let Some(workloads) = support::choose(&all, chosen) else { return ExitCode::FAILURE };
    for (name, workload) in workloads {
        let Timing { milliseconds, answer } = workload(&Inputs(folder.into()));
        let answer = BTreeMap::from_iter(answer);
        println!(
            "{}",
            serde_json::json!({ "workload": name, "ms": milliseconds, "answer": answer })
        );
    }
    ExitCode::SUCCESS
}
