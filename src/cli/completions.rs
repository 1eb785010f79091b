//! `quadray completions`: a script with which a shell completes commands and options.

use clap::CommandFactory;
use clap_complete::Shell;

use super::failure::Result;
use super::{Command, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that is to read the script
    shell: Shell,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    // The generator would panic at a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.shell,
        &mut Command::command(),
        "quadray",
        &mut script,
    );
    output::print(&String::from_utf8_lossy(&script))
}
