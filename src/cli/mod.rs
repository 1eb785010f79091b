//! The command line. Each command is one file, and uses only the library's public API.

mod analysis;
mod animation;
mod backend;
mod bench;
mod built_in;
mod cast;
mod check;
mod colors;
mod common_root;
mod completions;
mod convert;
mod curve;
mod devices;
mod drawing_options;
mod examples;
mod failure;
mod format;
mod hits;
mod mesh;
mod motion;
mod npy;
mod output;
mod polynomial;
mod progress;
mod quiet;
mod rays;
mod render;
mod roots;
mod scene_options;
mod scenes;
mod singular;
mod source;
mod stats;
mod stream;
mod topology;
mod track;
#[cfg(feature = "viewer")]
mod view;

use std::error::Error;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use quadray::text::printable;
use rayon::{ThreadPoolBuildError, ThreadPoolBuilder};

use failure::Failure;

/// Intersects rays with algebraic surfaces, and proves every answer.
#[derive(Parser)]
#[command(
    name = "quadray",
    version,
    propagate_version = true,
    override_usage = "quadray <SCENE> [RENDER OPTIONS]\n       quadray <COMMAND> [OPTIONS]",
    after_help = examples::PROGRAM
)]
enum Command {
    /// Draw a scene or a formula as a picture or an animation
    #[command(after_help = examples::RENDER)]
    Render(render::Arguments),
    /// Turn a scene in a window, which follows edits to its file
    #[cfg(feature = "viewer")]
    #[command(after_help = examples::VIEW)]
    View(view::Arguments),
    /// List the built-in scenes, or write one out to edit
    #[command(after_help = examples::SCENES)]
    Scenes(scenes::Arguments),
    /// Write a SURFER file or a formula as a scene file to edit
    #[command(after_help = examples::CONVERT)]
    Convert(convert::Arguments),
    /// Intersect the rays in a file with a scene or a formula
    #[command(after_help = examples::CAST)]
    Cast(cast::Arguments),
    /// List the cells along the rays in a file, with every gap and overlap
    #[command(after_help = examples::TRACK)]
    Track(track::Arguments),
    /// Find a surface's components, genus, singular points and cells exactly, in all of space
    #[command(after_help = examples::TOPOLOGY)]
    Topology(topology::Arguments),
    /// Find and prove a surface's real singular points, in all of space and at infinity
    #[command(after_help = examples::SINGULAR)]
    Singular(singular::Arguments),
    /// Write a mesh whose topology and distance from the surface are proven, or a solid to print
    #[command(after_help = examples::MESH)]
    Mesh(mesh::Arguments),
    /// Find all real roots of a polynomial in one variable
    #[command(after_help = examples::ROOTS)]
    Roots(roots::Arguments),
    /// Find the smallest change that gives polynomials a common root
    #[command(after_help = examples::COMMON_ROOT)]
    CommonRoot(common_root::Arguments),
    /// Enclose a Bézier curve or patch, or reduce a curve's degree
    #[command(subcommand, after_help = examples::CURVE)]
    Curve(curve::Command),
    /// Measure rays a second, on the built-in surfaces or on scenes
    #[command(after_help = examples::BENCH)]
    Bench(bench::Arguments),
    /// Find out whether the promise holds on this machine's GPU
    #[command(after_help = examples::CHECK)]
    Check(check::Arguments),
    /// List the graphics adapters
    #[command(after_help = examples::DEVICES)]
    Devices,
    /// Write a script with which a shell completes commands and options
    #[command(after_help = examples::COMPLETIONS)]
    Completions(completions::Arguments),
}

/// Runs a command line, whose first word is the program's name. It takes the process as its own.
pub fn run(words: Vec<OsString>) -> ExitCode {
    let outcome = execute(parse(&arranged(words)));
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// clap quotes the words that it refuses, so its message is made from printable ones.
fn parse(words: &[OsString]) -> Command {
    Command::try_parse_from(words).unwrap_or_else(|error| {
        let shown = (words.iter()).map(|word| printable(&word.to_string_lossy()).into_owned());
        Command::try_parse_from(shown).err().unwrap_or(error).exit()
    })
}

fn execute(command: Command) -> Result<(), Failure> {
    match command {
        Command::Render(_)
        | Command::Cast(_)
        | Command::Track(_)
        | Command::Bench(_)
        | Command::Check(_) => join_the_workers()?,
        #[cfg(feature = "viewer")]
        Command::View(_) => start_the_workers()?,
        Command::Topology(_) | Command::Singular(_) | Command::Mesh(_) => start_the_workers()?,
        _ => {}
    }
    match command {
        Command::Render(arguments) => render::run(&arguments),
        #[cfg(feature = "viewer")]
        Command::View(arguments) => view::run(&arguments),
        Command::Scenes(arguments) => scenes::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Cast(arguments) => cast::run(&arguments),
        Command::Track(arguments) => track::run(&arguments),
        Command::Topology(arguments) => topology::run(&arguments),
        Command::Singular(arguments) => singular::run(&arguments),
        Command::Mesh(arguments) => mesh::run(&arguments),
        Command::Roots(arguments) => roots::run(&arguments),
        Command::CommonRoot(arguments) => common_root::run(&arguments),
        Command::Curve(command) => curve::run(&command),
        Command::Bench(arguments) => bench::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Devices => devices::run(),
        Command::Completions(arguments) => completions::run(&arguments),
    }
}

/// Makes this thread one of rayon's, so that there is one for each core and no more. Linux may
/// leave a spare one waiting for a busy core, beside an idle one.
///
/// No other thread may then wait for rayon, since this one takes jobs only while it waits itself.
fn join_the_workers() -> Result<(), Failure> {
    build_the_pool(ThreadPoolBuilder::new().use_current_thread()).map_err(|error| {
        Failure::System(format!(
            "cannot start a thread for each core: {error}; RAYON_NUM_THREADS=1 asks for none"
        ))
    })
}

/// For a command whose work is on another thread than this.
fn start_the_workers() -> Result<(), Failure> {
    build_the_pool(ThreadPoolBuilder::new()).map_err(Failure::no_thread)
}

/// Left to itself, rayon would build it at first use, and panic if it could not.
fn build_the_pool(builder: ThreadPoolBuilder) -> Result<(), ThreadPoolBuildError> {
    match builder.build_global() {
        // An error with no source says that there is a pool already.
        Err(error) if error.source().is_none() => Ok(()),
        outcome => outcome,
    }
}

/// The command line as clap must see it.
fn arranged(words: Vec<OsString>) -> Vec<OsString> {
    let mut words = with_default_command(words);
    common_root::options_first(&mut words);
    words
}

/// Makes `quadray SCENE` mean `quadray render SCENE`.
///
/// A plain word that names no scene is left alone, so that a mistyped command gets a suggestion.
fn with_default_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let Some(first) = arguments.get(1) else {
        return arguments;
    };
    let word = first.to_string_lossy();
    let is_command = if word.starts_with('-') {
        matches!(&*word, "-h" | "--help" | "-V" | "--version")
    } else {
        let plain = word.chars().all(|c| c.is_ascii_alphabetic() || c == '-');
        let is_scene = Path::new(first).is_file()
            || Path::new(first).with_extension("ron").is_file()
            || built_in::resembling(&word).is_some();
        word == "help" || Command::command().find_subcommand(first).is_some() || plain && !is_scene
    };
    if !is_command {
        arguments.insert(1, "render".into());
    }
    arguments
}

/// Writes a message to standard error. If that is closed, there is no one to tell.
fn tell(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {}", printable(&message.to_string()));
}
