//! The command `lagwise`, run as its users run it. The files in `tests/inputs` are all made up.

mod conclusions;
mod layouts;
mod options;
mod output;
mod run;
mod surprises;
