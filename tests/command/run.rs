//! Runs the built command in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::atomic::{AtomicUsize, Ordering};

use lagwise::arima::ArmaProcess;
use serde_json::Value;

/// A folder that lasts as long as this value.
pub struct Folder(PathBuf);

impl Folder {
    pub fn new() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name =
            format!("command-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lagwise"));
        command.current_dir(&self.0);
        command
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

pub struct Run {
    folder: Folder,
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// On a file of `tests/inputs`.
    pub fn input(name: &str, options: &[&str]) -> Self {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs").join(name);
        Self::on(std::fs::read(path).unwrap(), options)
    }

    /// On a file with these contents.
    pub fn on(contents: impl AsRef<[u8]>, options: &[&str]) -> Self {
        let folder = Folder::new();
        std::fs::write(folder.0.join("data.csv"), contents).unwrap();
        Self::within(folder, &[&["data.csv"], options].concat())
    }

    pub fn with(arguments: &[&str]) -> Self {
        Self::within(Folder::new(), arguments)
    }

    fn within(folder: Folder, arguments: &[&str]) -> Self {
        let Output { status, stdout, stderr } =
            folder.command().args(["--out", "out"]).args(arguments).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked") && !stdout.contains("NaN"), "{stdout}{stderr}");
        Self { folder, succeeded: status.success(), stdout, stderr }
    }

    /// The printed report, on one line.
    #[track_caller]
    pub fn text(&self) -> String {
        assert!(self.succeeded, "{}", self.stderr);
        self.stdout.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert!(self.succeeded, "{}", self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn error(&self) -> &str {
        assert!(!self.succeeded, "{}", self.stdout);
        &self.stderr
    }

    pub fn file(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.0.join("out").join(name)).unwrap()
    }

    /// The cells of a written CSV file that has no quotes, from its header on.
    pub fn rows(&self, name: &str) -> Vec<Vec<String>> {
        self.file(name).lines().map(|line| line.split(',').map(String::from).collect()).collect()
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[track_caller]
pub fn forecast(report: &Value, step: usize, column: &str) -> f64 {
    number(&report["tables"]["forecasts"][step][column])
}

#[track_caller]
pub fn says(text: &str, words: &str) {
    assert!(text.contains(words), "no {words:?} in: {text}");
}

#[track_caller]
pub fn omits(text: &str, words: &str) {
    assert!(!text.contains(words), "{words:?} in: {text}");
}

/// Standard normal values.
pub fn noise(n: usize, seed: u64) -> Vec<f64> {
    ArmaProcess::new(&[], &[]).unwrap().simulate(n, seed).unwrap()
}

pub fn walk(n: usize, seed: u64) -> Vec<f64> {
    let mut y = noise(n, seed);
    (1..n).for_each(|t| y[t] += y[t - 1]);
    y
}

/// A file of the series `y`, by quarter from 2000.
pub fn quarterly(y: &[f64]) -> String {
    let row = |(t, value): (usize, &f64)| format!("{}Q{},{value}\n", 2000 + t / 4, t % 4 + 1);
    "quarter,y\n".to_owned() + &y.iter().enumerate().map(row).collect::<String>()
}

/// A file of the series `y`, by month from 2000.
pub fn monthly(y: &[f64]) -> String {
    let row = |(t, value): (usize, &f64)| format!("{}-{:02},{value}\n", 2000 + t / 12, t % 12 + 1);
    "month,y\n".to_owned() + &y.iter().enumerate().map(row).collect::<String>()
}

/// A file of named series, without dates.
pub fn undated(columns: &[(&str, &[f64])]) -> String {
    let line = |cells: Vec<String>| cells.join(",") + "\n";
    let row = |t: usize| line(columns.iter().map(|(_, y)| y[t].to_string()).collect());
    let header = line(columns.iter().map(|(name, _)| format!("\"{name}\"")).collect());
    header + &(0..columns[0].1.len()).map(row).collect::<String>()
}
