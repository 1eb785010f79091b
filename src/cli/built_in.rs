//! The names of built-in scenes, where a file's may stand.

use std::path::Path;

use quadray::BuiltIn;
use quadray::{Scene, SceneReader};

use super::failure::{Failure, Result};

/// The scene that a `SCENE` argument stands for, unless a file has that name.
pub fn behind(path: &Path) -> Option<&'static BuiltIn> {
    BuiltIn::named(path.to_str()?).filter(|_| path.symlink_metadata().is_err() || path.is_dir())
}

/// The scene whose name is this word but for its case, one slip, or a part after a hyphen.
pub fn resembling(word: &str) -> Option<&'static BuiltIn> {
    let word = word.to_lowercase();
    BuiltIn::ALL.iter().find(|scene| {
        strsim::osa_distance(scene.name, &word) <= 1
            || scene.name.split('-').any(|part| part == word)
    })
}

/// Reads what a `SCENE` argument names: a file, or else a built-in scene.
pub fn open(path: &Path, reader: SceneReader) -> Result<Scene> {
    match behind(path) {
        Some(scene) => Ok(reader.parse(scene.text)?),
        None => (reader.open(path))
            .map_err(|error| Failure::Input(format!("{error}{}", hint(path).unwrap_or_default()))),
    }
}

/// What may have been meant by a scene file that is not there.
fn hint(path: &Path) -> Option<String> {
    let with_ending = path.with_added_extension("ron");
    if path.exists() {
        None
    } else if with_ending.is_file() {
        Some(format!("; did you mean {}?", with_ending.display()))
    } else if path.to_string_lossy().contains(['^', '*', '+', '=', '²']) {
        Some("; put -e before a formula".into())
    } else if let Some(scene) = resembling(path.file_stem()?.to_str()?) {
        Some(format!(
            "; did you mean the built-in scene `{}`?",
            scene.name
        ))
    } else {
        (path.extension().is_none()).then(|| "; `quadray scenes` lists the built-in scenes".into())
    }
}
