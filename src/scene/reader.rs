//! From a file or a text to a scene, whichever of the formats it has.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::parameters::{Equation, Overrides, Parameters};
use super::{Scene, file, jsurf, openmc};
use crate::text::{decoded, with_line_feeds};
use crate::{Bounds, Error};

/// The longest scene file, in MiB.
const MAX_FILE_MIB: u64 = 64;

/// Reads scenes, with parameters that replace their own, and a condition that cuts all that is in them.
///
/// ```
/// let reader = quadray::SceneReader::new(&[("h", "1/2")]).with_condition("z < h");
/// assert!(reader.formula("x^2 + y^2 + z^2 = 1", None)?.surfaces()[0].is_cut());
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct SceneReader<'a> {
    parameters: &'a [(&'a str, &'a str)],
    condition: Option<&'a str>,
}

impl<'a> SceneReader<'a> {
    /// The parameters are as for [`Scene::parse`].
    pub fn new(parameters: &'a [(&'a str, &'a str)]) -> Self {
        let condition = None;
        Self {
            parameters,
            condition,
        }
    }

    /// The same, keeping only the points at which this holds. It may use the parameters.
    pub fn with_condition(self, condition: &'a str) -> Self {
        let condition = Some(condition);
        Self { condition, ..self }
    }

    /// As [`Scene::open`].
    ///
    /// # Errors
    /// As that, and if the condition is none.
    pub fn open(self, path: impl AsRef<Path>) -> Result<Scene, Error> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|error| unreadable(path, error))?;
        self.read(path, file)
    }

    /// The same for a file that is open, or in memory. Its name is for its ending, and for messages.
    ///
    /// # Errors
    /// As [`SceneReader::open`].
    pub fn read(self, name: impl AsRef<Path>, file: impl Read) -> Result<Scene, Error> {
        let path = name.as_ref();
        let name = path.display().to_string();

        let limit = MAX_FILE_MIB << 20;
        let mut bytes = Vec::new();
        (file.take(limit + 1).read_to_end(&mut bytes)).map_err(|error| unreadable(path, error))?;
        if bytes.len() as u64 > limit {
            let cause = format!("it is over the limit of {MAX_FILE_MIB} MiB");
            return Err(unreadable(path, cause));
        }
        let text = decoded(&bytes[..])
            .and_then(io::read_to_string)
            .map_err(|error| unreadable(path, error))?;
        if text.contains('\0') {
            let cause = "it is not text in UTF-8, UTF-16 or Windows-1252, as a scene file is";
            return Err(unreadable(path, cause));
        }
        let text = with_line_feeds(&text);
        let ends_in =
            |wanted| (path.extension()).is_some_and(|own| own.eq_ignore_ascii_case(wanted));
        let is_formula = || {
            !has_scene_fields(&without_comments(&text))
                && !jsurf::is_recognised(&text)
                && !openmc::is_recognised(&text)
        };
        if ends_in("jsurf") {
            self.with(Some(&name), |overrides| {
                jsurf::read(&name, &text, overrides)
            })
        } else if ends_in("xml") {
            self.with(Some(&name), |overrides| {
                openmc::read(&name, &text, overrides)
            })
        } else if ends_in("txt") && is_formula() {
            let scene = self.formula(&without_comments(&text), None);
            scene.map_err(|error| Error::Scene(format!("{name}: {error}")))
        } else {
            self.text(&name, &text)
        }
    }

    /// As [`Scene::parse`].
    ///
    /// # Errors
    /// As that, and if the condition is none.
    pub fn parse(self, text: &str) -> Result<Scene, Error> {
        self.text("scene", text)
    }

    /// As [`Scene::from_formula`].
    ///
    /// # Errors
    /// As that, and if the condition is none.
    pub fn formula(self, formula: &str, bounds: Option<Bounds>) -> Result<Scene, Error> {
        let mut equation = Equation::new(formula, Parameters::default());
        equation.bounds = bounds.map(TryInto::try_into).transpose()?;
        self.with(None, |overrides| {
            let surface = overrides.surface(&mut equation)?;
            Ok(Scene {
                equations: vec![equation],
                ..surface.into()
            })
        })
    }

    fn text(self, name: &str, text: &str) -> Result<Scene, Error> {
        let text = text.trim_start_matches('\u{feff}');
        let read = match () {
            () if openmc::is_recognised(text) => openmc::read,
            () if jsurf::is_recognised(text) => jsurf::read,
            () => file::read,
        };
        self.with(Some(name), |overrides| read(name, text, overrides))
    }

    fn with(
        self,
        name: Option<&str>,
        read: impl FnOnce(&mut Overrides) -> Result<Scene, Error>,
    ) -> Result<Scene, Error> {
        let mut overrides = Overrides::new(self.parameters);
        let mut scene = read(&mut overrides)?;
        if let Some(text) = self.condition {
            let condition = Equation::new(text, Parameters::default());
            let cut = scene.cut_by(condition, &mut overrides);
            cut.map_err(|error| Error::Scene(format!("where: {error}")))?;
        }
        let prefix = name.map(|name| format!("{name}: ")).unwrap_or_default();
        (overrides.finish()).map_err(|cause| Error::Scene(prefix + &cause))?;
        Ok(scene)
    }
}

fn unreadable(path: &Path, cause: impl Display) -> Error {
    Error::Scene(format!("cannot read {}: {cause}", path.display()))
}

/// Whether it has a field that says what a scene holds. A formula may define the same names, with `=` or `:=`.
fn has_scene_fields(text: &str) -> bool {
    let is_field = |before: &str, after: &str| {
        let names = ["surfaces", "solids", "curves", "model"];
        names.iter().any(|name| before.trim_end().ends_with(name)) && !after.starts_with('=')
    };
    (text.match_indices(':')).any(|(colon, _)| is_field(&text[..colon], &text[colon + 1..]))
}

/// With each line that is a comment left blank.
fn without_comments(text: &str) -> String {
    let is_comment = |line: &str| {
        let is_marked = ["#", "%", "//"].iter().any(|mark| line.starts_with(mark));
        is_marked && !line.starts_with("#declare")
    };
    let lines = (text.lines()).map(|line| {
        if is_comment(line.trim_start()) {
            ""
        } else {
            line
        }
    });
    Vec::from_iter(lines).join("\n")
}
