//! Tests that run the `quadray` program as a user would. Those that need a graphics adapter or
//! Xvfb are ignored unless asked for, as `.ci/run` does.

mod algebraic;
mod animations;
mod arrays;
mod backends;
mod bench;
mod built_in;
mod casting;
mod csv;
#[cfg(target_os = "linux")]
#[path = "../damage/mod.rs"]
mod damage;
#[cfg(target_os = "linux")]
mod damaged;
mod figures;
mod formats;
mod framing;
mod light;
mod mesh;
mod outputs;
mod pictures;
mod sandbox;
mod scenes;
mod surfer;
mod thin_parts;
mod toolbox;
mod topology;
mod tracks;
mod usage;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod viewer;
