//! Shortening a mesh's coordinates without changing its isotopy class.

use glam::{DVec3, IVec3};

use super::complex::Complex;
use super::editor::Editor;
use super::geometry::Aabb;
use crate::float::power_of_two;

/// A vertex whose way to the nearest grid point is blocked tries those up to so many steps away.
const REACH: i32 = 3;

/// Vertices that were blocked are tried so often, since their neighbours have moved meanwhile.
const TURNS: usize = 4;

/// The step of the finest grid on which no coordinate of these points has more than so many bits.
pub(super) fn step(points: &[DVec3], bits: u32) -> f64 {
    let aabb = Aabb::of(points.iter().copied());
    let reach = aabb
        .min
        .abs()
        .max(aabb.max.abs())
        .max_element()
        .clamp(f64::MIN_POSITIVE.sqrt(), f64::MAX.sqrt());
    // A vertex may go a few steps further out.
    power_of_two(
        (reach * (1.0 + power_of_two(4 - bits as i32)))
            .log2()
            .ceil() as i32
            - bits as i32,
    )
}

/// Moves each vertex onto a grid. It gives a bound on how far any went, and the places of those that
/// could get there only by touching something.
pub(super) fn round(complex: &mut Complex, step: f64) -> (f64, Vec<DVec3>) {
    let nearest = |point: DVec3| (point / step).round() * step + 0.0;
    let is_off =
        |&vertex: &u32| nearest(complex.points[vertex as usize]) != complex.points[vertex as usize];
    let mut left = Vec::from_iter((0..complex.points.len() as u32).filter(is_off));
    if left.is_empty() {
        return (0.0, Vec::new());
    }
    let span = || -REACH..=REACH;
    let offsets =
        span().flat_map(|x| span().flat_map(move |y| span().map(move |z| IVec3::new(x, y, z))));
    let mut offsets = Vec::from_iter(offsets);
    offsets.sort_by_key(|offset| offset.length_squared());

    let mut editor = Editor::new(complex.clone());
    for _ in 0..TURNS {
        left.retain(|&vertex| {
            let mut places = offsets.iter().map(|offset| offset.as_dvec3() * step);
            !places.any(|offset| {
                editor
                    .apply(&editor.shift(vertex, nearest(editor.point(vertex)) + offset))
                    .is_some()
            })
        });
    }
    let mut furthest = 0.0_f64;
    for (point, moved) in complex.points.iter_mut().zip(editor.complex.points) {
        furthest = furthest.max((*point - nearest(moved)).abs().element_sum());
        *point = nearest(moved);
    }
    (
        furthest,
        left.iter()
            .map(|&vertex| complex.points[vertex as usize])
            .collect(),
    )
}
