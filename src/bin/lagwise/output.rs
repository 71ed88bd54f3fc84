//! The terminal and the folder of results.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

use crate::Result;
use crate::options::Options;
use crate::report::{Report, json, page, terminal};
use crate::text::text;

/// Prints the report, and under `--out` writes its page and the files, given by name and contents.
pub fn deliver(report: &Report, files: Vec<(&str, String)>, options: &Options) -> Result<()> {
    print(&if options.json { json::render(report)? } else { terminal::render(report) })?;
    let Some(folder) = &options.out else { return Ok(()) };
    write(folder, "report.html", &page::render(report))?;
    files.iter().try_for_each(|(name, contents)| write(folder, name, contents))
}

/// A reader that closes the pipe early, as `head` does, is no error.
pub fn print(contents: &str) -> Result<()> {
    let mut out = std::io::stdout();
    match out.write_all(contents.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot print: {error}").into())
        }
        _ => Ok(()),
    }
}

/// One line on standard error. If that is closed, there is nobody left to tell.
pub fn tell(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{}", text(line));
}

pub fn complain(error: impl Display) {
    tell(format_args!("{}: {error}", env!("CARGO_CRATE_NAME")));
}

fn write(folder: &Path, name: &str, contents: &str) -> Result<()> {
    let path = folder.join(name);
    let written = std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&path, contents));
    written.map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    tell(format_args!("Wrote {}", path.display()));
    Ok(())
}
