//! Results that are text for standard output.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Outputs, commit, ending};
use crate::cli::failure::Result;

pub fn print(report: &str) -> Result<()> {
    deliver(&[], report, None, String::new)
}

/// Writes the report to standard output, and the drawing if it has a path. A drawing on standard
/// output takes the report's place.
pub fn deliver(
    inputs: &[&Path],
    report: &str,
    svg: Option<&PathBuf>,
    draw: impl FnOnce() -> String,
) -> Result<()> {
    let (stdout, svg) = (Path::new("-"), svg.map(PathBuf::as_path));
    let mut outputs = Outputs::sparing(inputs.iter().copied());
    let mut drawing = outputs.open_as(&ending::DRAWING, svg)?;
    let mut text = outputs.open_if((svg != Some(stdout)).then_some(stdout))?;
    if let Some(output) = &mut drawing {
        output.write(|file| file.write_all(draw().as_bytes()))?;
    }
    if let Some(output) = &mut text {
        output.write(|file| file.write_all(report.as_bytes()))?;
    }
    commit([drawing, text])
}
