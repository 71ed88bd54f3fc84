//! Reading a file takes at most five times its size in memory. The peak is that of the whole
//! process, so this file has only one test.

#![cfg(all(feature = "csv", target_os = "linux"))]

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

const FILE_BYTES: usize = 8 << 20;
const MAX_RATIO: usize = 5;
const MONTHS: usize = 360;

/// A figure of the kernel's about this process, in bytes.
fn status(field: &str) -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
    1024 * line.trim_end_matches("kB").trim().parse::<usize>().unwrap()
}

/// Writes rows until the file has its size, and returns their number.
fn write(path: &Path, header: &str, row: &dyn Fn(usize) -> String) -> usize {
    let mut file = BufWriter::new(File::create(path).unwrap());
    writeln!(file, "{header}").unwrap();
    let (mut rows, mut bytes) = (0, 0);
    while bytes < FILE_BYTES {
        let line = row(rows) + "\n";
        file.write_all(line.as_bytes()).unwrap();
        (rows, bytes) = (rows + 1, bytes + line.len());
    }
    file.flush().unwrap();
    rows
}

#[test]
fn reading_takes_at_most_five_times_the_file() {
    let path = std::env::temp_dir().join(format!("lagwise-memory-{}.csv", std::process::id()));
    let month = |t: usize| format!("{}-{:02}", 1990 + t / 12, t % 12 + 1);
    let value = |t: usize| format!("{}.{}", t % 97 * (t % 89) % 10, t % 7);
    let across =
        |cell: &dyn Fn(usize) -> String| (0..MONTHS).map(cell).collect::<Vec<_>>().join(",");
    let before = status("VmRSS:");
    let read = |layout: &str| {
        let table = lagwise::csv::read(&path);
        std::fs::remove_file(&path).unwrap();
        let peak = status("VmHWM:") - before;
        assert!(peak <= MAX_RATIO * FILE_BYTES, "{layout}: {peak} bytes for {FILE_BYTES}");
        table.map(|table| (table.names().len(), table.nobs())).unwrap()
    };

    let rows = write(&path, "v", &value);
    assert_eq!(read("one column"), (1, rows));
    let values = across(&value);
    let rows = write(&path, &format!("id,{}", across(&month)), &|k| format!("s{k},{values}"));
    assert_eq!(read("series in rows"), (rows, MONTHS));
    let long = |i: usize| format!("s{},{},{}", i / MONTHS, month(i % MONTHS), value(i));
    let rows = write(&path, "id,date,v", &long);
    assert_eq!(read("long"), (rows.div_ceil(MONTHS), MONTHS));
}
