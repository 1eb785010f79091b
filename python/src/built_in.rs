//! The scenes that the library carries.

use pyo3::prelude::*;
use quadray::BuiltIn;

/// The name, the summary and the text of each.
#[pyfunction]
pub fn built_in() -> Vec<(&'static str, &'static str, &'static str)> {
    let each = BuiltIn::ALL.iter();
    Vec::from_iter(each.map(|scene| (scene.name, scene.summary(), scene.text)))
}
