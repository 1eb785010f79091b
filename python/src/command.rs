//! The `quadray` program, which the wheel installs too.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs a command line as if it had the process to itself, and gives its exit status.
#[pyfunction]
pub fn run_command(py: Python<'_>, words: Vec<OsString>) -> Option<u8> {
    let code = py.detach(|| quadray::cli::run(words));
    // What Rust's runtime does after `main`, which Python's will not.
    let _ = io::stdout().flush();
    // An `ExitCode` can be compared, but not read.
    (0..=u8::MAX).find(|&status| ExitCode::from(status) == code)
}
