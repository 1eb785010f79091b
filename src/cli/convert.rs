//! `quadray convert`: a SURFER file, or any other source, to a scene file.

use std::io::Write;
use std::path::PathBuf;

use super::failure::Result;
use super::output::{self, Outputs, ending};
use super::scene_options::SceneOptions;
use super::source::Source;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    /// The scene file, or - for standard output [default: the source's name, with .ron]
    #[arg(short, long, value_name = "FILE.ron")]
    output: Option<PathBuf>,

    /// Replace the file of the default name if it exists
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    scene_options: SceneOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments {
        source,
        output,
        force,
        scene_options,
    } = arguments;
    let text = scene_options.apply(source.load()?)?.to_ron()?;
    let path = output
        .clone()
        .unwrap_or_else(|| source.name().with_added_extension("ron"));
    ending::SCENE.of(&path)?;
    if output.is_none() && !force {
        output::require_unused(&path, "name the file to write with -o, or add --force")?;
    }
    let mut output = Outputs::sparing(source.path()).open(&path)?;
    output.write(|file| file.write_all(text.as_bytes()))?;
    output::commit([Some(output)])
}
