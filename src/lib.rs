//! Ray intersection with algebraic surfaces, on the GPU or the CPU, with every answer proven.
//!
//! Make a [`Surface`] from a formula or from coefficients, and one [`Engine`]. Then ask it for the
//! first hit, all hits or any hit of each [`Ray`]. A [`Renderer`] draws a [`Scene`] with the same
//! engine, [`Topology`] says exactly what shape a surface has, and [`Singularities`] where it is
//! singular. The [`toolbox`] offers root finders and enclosures of Bézier curves on their own.
//!
//! ```
//! use quadray::{Backend, Engine, Ray, Surface};
//!
//! let torus = Surface::new("(x^2 + y^2 + z^2 + 3)^2 = 16 (x^2 + y^2)")?;
//! let engine = Engine::new(Backend::Auto)?;
//! let hits = engine.hits(&torus, Ray::new([-5.0, 0.0, 0.0], [1.0, 0.0, 0.0]))?;
//! assert_eq!(hits.len(), 4);
//! assert!(hits[0].t_lo <= 2.0 && 2.0 <= hits[0].t_hi);
//! # Ok::<(), quadray::Error>(())
//! ```
//!
//! # The promise
//!
//! Answers are for the surface and the rays as given, on every [`Backend`]. A surface is the real
//! zero set of a polynomial with real algebraic coefficients, and a ray's `f64` values are taken exactly.
//! A miss means that no point of the ray lies on the surface within its [`Bounds`]. A [`Hit`]
//! encloses the true root to the engine's tolerance, and no root comes before that one.
//!
//! # On a GPU
//!
//! Batches and pictures run on the device, and the CPU takes what that cannot prove. A
//! [`BufferCaster`] casts rays that are in the caller's own buffer. [`Check`] tests a device against
//! exact arithmetic.
//!
//! # Errors and threads
//!
//! Bad input gives an [`Error`] whose message can be shown as it is; a panic is a bug. Every type
//! is `Send` and `Sync`. Batches and pictures are shared out over the current `rayon` pool.
//!
//! # Types of other crates
//!
//! Vectors are plain arrays, but for the points that the [`toolbox`] returns, which are [`glam`]'s.
//! [`Engine::on_device`] takes a device of [`wgpu`]'s. Both crates are re-exported, so that their
//! versions need no matching.

#![deny(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

// The program names the library as any other client does.
#[cfg(feature = "cli")]
extern crate self as quadray;

mod algebra;
mod bernstein;
mod cast;
mod check;
// Not part of the API. The program is here so that the Python package can run it too.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod float;
mod formula;
// Nor is what the program shares with the web page.
#[doc(hidden)]
pub mod frontend;
mod memory;
mod mesh;
mod render;
mod roots;
mod scene;
mod singular;
mod surface;
// Not part of the API either.
#[doc(hidden)]
pub mod text;
mod threads;
pub mod toolbox;
mod topology;
mod world;

#[doc(no_inline)]
pub use {glam, wgpu};

#[cfg(target_family = "wasm")]
pub use cast::wait::set_waiter;
pub use cast::{
    Adapter, AllHits, Backend, BufferCaster, DeviceHit, DeviceRay, Engine, Exit, Hit, HitKind,
    PerRay, Ray, Segment, SegmentKind, Stats, Tracks,
};
pub use check::{Check, Finding};
pub use error::Error;
pub use formula::FormulaError;
pub use mesh::{Doubt, Mesh, MeshFormat, MeshStage, Mesher, Unproven};
pub use render::{Framed, Picture, Renderer, ThinParts};
pub use scene::{BuiltIn, Scene, SceneReader, Viewpoint};
pub use singular::Singularities;
pub use surface::{Boundary, Bounds, ExactBounds, Surface, Transform};
pub use topology::{Analyser, Arrangement, Cell, Component, Stage, Topology};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
