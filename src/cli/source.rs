//! The options that say which surfaces to work on.

use std::path::{Path, PathBuf};

use quadray::{ExactBounds, Scene, SceneReader, Surface};

use super::built_in;
use super::failure::{Failure, Result};
use super::output::ending::has_ending;
use super::tell;

#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub struct Source {
    /// A .ron file, a .jsurf file of SURFER's, an OpenMC .xml, a .txt file with a formula, or a name that `quadray scenes` lists
    #[arg(group = "source")]
    scene: Option<PathBuf>,

    /// An equation in x, y and z, or a condition for a solid, in place of a scene
    #[arg(
        short,
        long,
        group = "source",
        value_name = "FORMULA",
        allow_hyphen_values = true
    )]
    equation: Option<String>,

    /// Cut the formula's surface to the ball of this radius about the origin
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    radius: Option<String>,

    /// Keep only the points at which this holds, such as "z < 0 | x < 0"
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    condition: Option<String>,

    /// Give a parameter a value, which may be a constant or a polynomial; can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

impl Source {
    /// The scene file, unless a formula or a built-in scene was given.
    pub fn path(&self) -> Option<&Path> {
        self.scene.as_deref().filter(|_| !self.is_built_in())
    }

    pub fn is_built_in(&self) -> bool {
        self.scene.as_deref().and_then(built_in::behind).is_some()
    }

    /// What outputs are named after: the scene without its folder and ending, or `surface`.
    pub fn name(&self) -> &Path {
        (self.scene.as_deref())
            .and_then(Path::file_stem)
            .map_or(Path::new("surface"), Path::new)
    }

    pub fn load(&self) -> Result<Scene> {
        self.load_with(&[])
    }

    /// The scene with these parameters too, which count over those of `--set`.
    pub fn load_with(&self, more: &[(&str, &str)]) -> Result<Scene> {
        let copy = self.name().with_added_extension("ron");
        if self.is_built_in() && copy.is_file() {
            let (name, copy) = (self.name().display(), copy.display());
            let hint = format!("`{name}` is the built-in scene; for your file, write {copy}");
            tell("hint", hint);
        }
        let parameters: Vec<_> = self
            .set
            .iter()
            .map(|(name, value)| (&**name, &**value))
            .chain(more.iter().copied())
            .collect();
        let reader = SceneReader::new(&parameters);
        let reader = (self.condition.as_ref()).map_or(reader, |text| reader.with_condition(text));
        let has_no_bounds = |path: &Path| has_ending(path, "txt") || has_ending(path, "xml");
        let scene = match (&self.scene, &self.equation) {
            (Some(path), _) if self.radius.is_some() && !has_no_bounds(path) => {
                let cause =
                    "--radius cannot be used with a scene; give its surfaces `bounds` in its file";
                return Err(Failure::Input(cause.into()));
            }
            (Some(path), _) => built_in::open(path, reader)?,
            (None, formula) => {
                let formula = formula
                    .as_deref()
                    .expect("clap requires a scene or a formula");
                reader.formula(formula, None)?
            }
        };
        Ok(match &self.radius {
            Some(radius) => scene.within(&ExactBounds::ball(["0"; 3], radius)?),
            None => scene,
        })
    }
}

/// Says so, if an answer about the scene would rest on a rounded constant.
pub fn report_rounding(scene: &Scene) {
    if scene.surfaces().iter().any(Surface::has_rounded_constants) {
        tell_of_rounding("surface");
    }
}

pub fn tell_of_rounding(subject: &str) {
    let cause = "a constant was rounded to the nearest f64";
    tell(
        "note",
        format!("{cause}, and the answer is for the rounded {subject}"),
    );
}

pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    (text.split_once('='))
        .map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()))
        .filter(|(name, value)| !name.is_empty() && !value.is_empty())
        .ok_or("expected a name and a value, such as r=0.5")
}
