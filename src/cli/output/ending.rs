//! A file holds what the ending of its name says, or it is not written.

use std::path::Path;

use crate::cli::failure::{Failure, Result};

/// Endings that promise no format.
const NEUTRAL: [&str; 3] = ["dat", "out", "tmp"];

/// What follows a dot is no ending if it is longer than this, as in the names that `mktemp` makes.
const LONGEST: usize = 8;

/// The formats in which something can be written, each with an ending. The first is the default.
pub struct Formats<T: 'static = ()> {
    /// Says which they are, for a message.
    pub summary: &'static str,
    pub endings: &'static [(&'static str, T)],
}

pub const ARRAY: Formats = Formats {
    summary: "depths and normals are NumPy arrays",
    endings: &[("npy", ())],
};

pub const DRAWING: Formats = Formats {
    summary: "drawings are SVG",
    endings: &[("svg", ())],
};

pub const SCENE: Formats = Formats {
    summary: "scene files are RON",
    endings: &[("ron", ())],
};

pub const STATISTICS: Formats = Formats {
    summary: "statistics are JSON",
    endings: &[("json", ()), ("txt", ())],
};

impl<T: Copy> Formats<T> {
    /// The format that a name asks for, or the default if it asks for none.
    pub fn of(&self, path: &Path) -> Result<T> {
        let (usual, default) = self.endings[0];
        match (self.endings.iter()).find(|(ending, _)| has_ending(path, ending)) {
            Some(&(_, format)) => Ok(format),
            None if !names_a_format(path) => Ok(default),
            None => Err(Failure::Input(format!(
                "cannot write {}: {}; try {}",
                path.display(),
                self.summary,
                path.with_extension(usual).display()
            ))),
        }
    }
}

fn names_a_format(path: &Path) -> bool {
    let is_word = |ending: &str| {
        ending.len() <= LONGEST
            && ending.chars().all(char::is_alphanumeric)
            && ending.chars().any(char::is_alphabetic)
    };
    (path.extension().and_then(|ending| ending.to_str())).is_some_and(is_word)
        && !NEUTRAL.iter().any(|ending| has_ending(path, ending))
}

/// Whether the file's name has this ending, in any case.
pub fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension()
        .is_some_and(|found| found.eq_ignore_ascii_case(ending))
}
