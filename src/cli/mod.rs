//! The command line. Each command is one file, and uses only the library's public API.

mod animation;
mod backend;
mod bench;
mod cast;
mod common_root;
mod convert;
mod curve;
mod devices;
mod failure;
mod film;
mod format;
mod hits;
mod npy;
mod output;
mod polynomial;
mod progress;
mod quiet;
mod rays;
mod render;
mod roots;
mod source;
mod staging;
mod stats;
mod topology;
#[cfg(feature = "viewer")]
mod view;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use failure::Failure;

const EXAMPLES: &str = "\
Examples:
  quadray scenes/chair.ron
  quadray render -e 'x^2 + y^2 = z^3 (1 - z)' -o drop.png
  quadray cast scenes/torus.ron --rays rays.csv -o hits.npy
  quadray topology scenes/chair.ron --svg chair.svg";

/// Intersects rays with algebraic surfaces, and proves every answer.
#[derive(Parser)]
#[command(
    name = "quadray",
    version,
    propagate_version = true,
    override_usage = "quadray <SCENE> [RENDER OPTIONS]\n       quadray <COMMAND> [OPTIONS]",
    after_help = EXAMPLES
)]
enum Command {
    /// Draw a scene or a formula as a picture or an animation
    Render(render::Arguments),
    /// Turn a scene in a window, which follows edits to its file
    #[cfg(feature = "viewer")]
    View(view::Arguments),
    /// Write a SURFER file or a formula as a scene file to edit
    Convert(convert::Arguments),
    /// Intersect the rays in a file with a scene or a formula
    Cast(cast::Arguments),
    /// Find a surface's components, genus, singular points and cells exactly, in all of space
    Topology(topology::Arguments),
    /// Find all real roots of a polynomial in one variable, on an interval
    Roots(roots::Arguments),
    /// Find the smallest change that gives polynomials a common root
    CommonRoot(common_root::Arguments),
    /// Enclose a Bézier curve or patch, or reduce a curve's degree
    #[command(subcommand)]
    Curve(curve::Command),
    /// Measure rays a second, on the built-in surfaces or on scenes
    Bench(bench::Arguments),
    /// List the graphics adapters
    Devices,
}

/// Runs a command line, whose first word is the program's name.
pub fn run(words: Vec<OsString>) -> ExitCode {
    let mut words = with_default_command(words);
    common_root::options_first(&mut words);
    let outcome = match Command::parse_from(words) {
        Command::Render(arguments) => render::run(&arguments),
        #[cfg(feature = "viewer")]
        Command::View(arguments) => view::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Cast(arguments) => cast::run(&arguments),
        Command::Topology(arguments) => topology::run(&arguments),
        Command::Roots(arguments) => roots::run(&arguments),
        Command::CommonRoot(arguments) => common_root::run(&arguments),
        Command::Curve(command) => curve::run(&command),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Devices => devices::run(),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// Makes `quadray SCENE` mean `quadray render SCENE`.
///
/// A plain word that names no file is left alone, so that a mistyped command gets a suggestion.
fn with_default_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let Some(first) = arguments.get(1) else {
        return arguments;
    };
    let word = first.to_string_lossy();
    let is_command = if word.starts_with('-') {
        matches!(&*word, "-h" | "--help" | "-V" | "--version")
    } else {
        let plain = word.chars().all(|c| c.is_ascii_alphabetic() || c == '-');
        Command::command().find_subcommand(first).is_some() || plain && !Path::new(first).is_file()
    };
    if !is_command {
        arguments.insert(1, "render".into());
    }
    arguments
}

/// Writes a message to standard error. If that is closed, there is no one to tell.
fn tell(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {message}");
}
