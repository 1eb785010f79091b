//! The promise, shown through the public API alone.
//!
//! Each backend is held to exact answers, never to another floating-point backend. They come from
//! FLINT (`tests/data`), or from the exact backend, which is held to those in its turn.
//!
//! | variable | effect |
//! |---|---|
//! | `QUADRAY_REQUIRE_GPU` | With no adapter, the `gpu::` tests fail where they would be ignored. |
//! | `QUADRAY_SOAK=N` | N times as many rays, from other seeds. |

mod api;
mod budgets;
mod buffers;
mod checker;
mod devices;
mod harness;
mod known;
mod model;
mod normals;
mod openmc;
mod pictures;
mod program;
mod random;
mod rays;
mod shot;
mod solids;
mod sturm;
mod surfaces;
mod tilts;
mod torus;
mod twins;
mod watertight;

use std::process::ExitCode;

fn main() -> ExitCode {
    let mut tests = harness::Tests::new();
    api::register(&mut tests);
    known::register(&mut tests);
    rays::register(&mut tests);
    surfaces::register(&mut tests);
    solids::register(&mut tests);
    tilts::register(&mut tests);
    openmc::register(&mut tests);
    normals::register(&mut tests);
    pictures::register(&mut tests);
    budgets::register(&mut tests);
    watertight::register(&mut tests);
    devices::register(&mut tests);
    buffers::register(&mut tests);
    twins::register(&mut tests);
    program::register(&mut tests);
    tests.run()
}
