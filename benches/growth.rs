//! Time and peak memory of every workload at its usual size and at ten times that.
//!
//! `cargo bench --bench growth -- [FILTER]`
//!
//! Each measurement runs in a process of its own, on one thread. Memory is the whole process's peak
//! resident size, inputs included, which only Linux reports.

#[path = "../tests/support/mod.rs"]
mod support;
mod workloads;

use std::process::Command;

fn main() {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if let [flag, index, scale] = &args[..]
        && flag == "--measure"
    {
        let mut job = workloads::all()[index.parse::<usize>().expect("an index")].1(
            scale.parse().expect("a scale"),
        );
        println!("{} {}", support::median_milliseconds(&mut job, 0.3), peak_megabytes());
        return;
    }
    println!(
        "| workload | ms | at 10× | ratio | peak MB | at 10× |\n| --- | --- | --- | --- | --- | --- |"
    );
    for (index, (name, _)) in workloads::all().into_iter().enumerate() {
        if args.is_empty() || args.iter().any(|filter| name.contains(filter)) {
            let ([time, memory], [long_time, long_memory]) =
                (measure(index, 1), measure(index, 10));
            println!(
                "| {name} | {time:.3} | {long_time:.2} | {:.1} | {memory:.0} | {long_memory:.0} |",
                long_time / time
            );
        }
    }
}

fn measure(index: usize, scale: usize) -> [f64; 2] {
    let output = Command::new(std::env::current_exe().expect("this program's path"))
        .args(["--measure", &index.to_string(), &scale.to_string()])
        .env("RAYON_NUM_THREADS", "1")
        .output()
        .expect("this program starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8_lossy(&output.stdout);
    let mut numbers = text.split_whitespace().map(|number| number.parse().expect("a number"));
    std::array::from_fn(|_| numbers.next().expect("a time and a size"))
}

fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok())
        .map_or(f64::NAN, |kb| kb / 1024.0)
}
