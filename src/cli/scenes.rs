//! `quadray scenes`: the list of built-in scenes, or one of them as a file to edit.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use quadray::BuiltIn;

use super::failure::Result;
use super::output::{self, Outputs, ending};

#[derive(clap::Args)]
pub struct Arguments {
    /// The scene to write out; without it, all are listed
    #[arg(
        value_parser = PossibleValuesParser::new(BuiltIn::ALL.iter().map(|scene| scene.name)),
        hide_possible_values = true
    )]
    name: Option<String>,

    /// The scene file, or - for standard output [default: NAME.ron]
    #[arg(short, long, value_name = "FILE.ron", requires = "name")]
    output: Option<PathBuf>,

    /// Replace the file if it exists
    #[arg(long, requires = "name")]
    force: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Some(scene) = arguments.name.as_deref().and_then(BuiltIn::named) else {
        return output::print(&list());
    };
    let default = Path::new(scene.name).with_extension("ron");
    let path = arguments.output.as_ref().unwrap_or(&default);
    ending::SCENE.of(path)?;
    if !arguments.force {
        output::require_unused(path, "choose another name with -o, or add --force")?;
    }
    let mut output = Outputs::sparing(None).open(path)?;
    output.write(|file| file.write_all(scene.text.as_bytes()))?;
    output::commit([Some(output)])?;
    if arguments.output.is_none() {
        super::tell("written", path.display());
    }
    Ok(())
}

fn list() -> String {
    let width = BuiltIn::ALL.iter().map(|scene| scene.name.len()).max();
    let width = width.unwrap_or_default();
    let line = |scene: &BuiltIn| format!("{:width$}  {}\n", scene.name, scene.summary());
    BuiltIn::ALL.iter().map(line).collect()
}
