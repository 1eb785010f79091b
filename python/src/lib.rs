//! The native part of the Python package. What users see, with its defaults and its documentation,
//! is in `quadray/`, and `quadray/_native.pyi` declares what is here.

#![forbid(unsafe_code)]

mod built_in;
mod cast;
mod command;
mod error;
mod hits;
mod ledger;
mod mesh;
mod process;
mod rays;
mod render;
mod roots;
mod scene;
mod topology;
mod track;
mod wait;

#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        built_in::built_in,
        cast::cast,
        command::run_command,
        mesh::Mesh,
        process::{Engine, adapters},
        render::render,
        roots::{common_root, roots},
        scene::Scene,
        topology::{singular, topology},
        track::{cells_at, exits, track},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
