//! The kernels in vector lanes. The first rung runs them in `f32`, and the second in `f64`.
//!
//! Files that have a twin in `shaders/` mostly share its name, and the names of its functions.

mod backoff;
mod camera;
mod chord;
mod cone;
mod expansion;
mod express;
mod facet;
mod horner;
mod jet;
mod leaving;
mod number;
mod polish;
mod pool;
mod register;
mod restrict;
mod ribbon;
mod rows;
mod search;
mod spans;
#[cfg(test)]
mod tests;
mod tiles;

pub(super) use camera::{Sight, search_beam};
pub(super) use chord::chord;
pub(super) use cone::march;
pub(super) use expansion::{Expansion, middles};
pub(super) use express::{Courses, Cube, Express, Voyage};
pub(super) use facet::{Facet, Meetings, fit};
pub(super) use leaving::{Surroundings, survey};
pub(super) use number::{Tracked, Untracked};
pub(super) use polish::{Isolated, Normal, Polished, Polisher};
pub(super) use restrict::Line;
pub(super) use rows::search_rows;
pub(super) use spans::{search_spans, search_spans_twofold};
pub(super) use tiles::{LOST, NEGLIGIBLE, search_tiles};

/// Evaluates `$work` with each `$lanes` bound to a zero of `f32s` or `f64s`, compiled for the
/// instruction set `$level`.
macro_rules! in_lanes {
    ($level:expr, $($lanes:ident: $kind:ident),+ => $work:expr) => {
        fearless_simd::dispatch!($level, simd => {
            $(let $lanes = {
                #[inline(always)]
                fn zero<S: fearless_simd::Simd>(simd: S) -> $crate::float::Packed<S, S::$kind> {
                    $crate::float::Packed::zero(simd)
                }
                zero(simd)
            };)+
            $work
        })
    };
}
pub(super) use in_lanes;
