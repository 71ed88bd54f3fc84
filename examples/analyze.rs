//! The command `lagwise`, as an example that runs without being installed.
//!
//! `cargo run --release --features csv,plot --example analyze -- [FILE.csv] [--column NAME] [--out DIR]`

#[path = "../src/bin/lagwise/main.rs"]
mod command;

// The command's files find one another at the root of the crate.
use command::*;

fn main() -> std::process::ExitCode {
    command::main()
}
