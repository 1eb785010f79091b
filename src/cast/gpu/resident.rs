//! A surface on the device.

use bytemuck::{bytes_of, cast_slice};
use glam::DVec3;

use super::device::{Device, Fault};
use super::layout::Shape;
use super::looped::Entry;
use super::program::Program;
use super::source::{
    DEGREE_LIMIT, EXPANSIONS, ITERATION_LIMIT, SCALE_LIMIT, SEARCH_ITERATIONS, Terms,
};
use crate::float::{Arithmetic, power_of_two};
use crate::surface::{Extent, Interior, PreparedSurface};

/// Bounds are cut off here, so that their squares fit `f32`.
const VAST: f64 = power_of_two(40);

/// Newton's method mostly takes two or three.
const MOST_JETS: usize = 12;

pub(super) struct Resident {
    /// What its kernels are made for.
    pub terms: Terms,
    pub tables: wgpu::BindGroup,
}

impl Resident {
    pub(super) fn new(device: &Device, prepared: &PreparedSurface) -> Result<Self, Fault> {
        let (terms, program) = (terms_of(prepared), Program::new(&prepared.polynomial));
        let uniform = uniform(prepared, &terms, &program);
        let tables = device.tables(&uniform, cast_slice(&program.steps))?;
        Ok(Self { terms, tables })
    }
}

/// Whether kernels can take a surface at all.
pub(in crate::cast) fn suits_a_device(prepared: &PreparedSurface) -> bool {
    prepared.polynomial.degree() <= DEGREE_LIMIT
        && prepared.scale.log2().abs() <= SCALE_LIMIT.into()
}

/// Those of the surface's whole family, if a device can take them.
pub(super) fn terms_of(prepared: &PreparedSurface) -> Terms {
    let family = Some(prepared.family_plan()).filter(|plan| plan.degree <= DEGREE_LIMIT);
    let has_tails = matches!(prepared.extent, Extent::Anywhere);
    Terms::fitted(family.unwrap_or(&prepared.polynomial.plan), has_tails)
}

/// `Surface` in `shaders/trace/surface.wgsl`.
pub(super) fn uniform(prepared: &PreparedSurface, terms: &Terms, program: &Program) -> Vec<u8> {
    let polynomial = &prepared.polynomial;
    let coefficient = |powers: [u8; 3]| {
        let term = polynomial.plan.index(powers);
        term.map_or(0.0, |term| polynomial.coefficients[term].double)
    };
    let mut values = Vec::new();
    for (axis, plan) in terms.unrolled() {
        values.extend(plan.powers.into_iter().map(|mut powers| match axis {
            None => coefficient(powers),
            Some(axis) => {
                powers[axis] += 1;
                coefficient(powers) * f64::from(powers[axis])
            }
        }));
    }
    values.extend(terms.loop_table().into_iter().map(|entry| match entry {
        Entry::Levels(count) => count.into(),
        Entry::Coefficient(powers) => coefficient(powers),
    }));
    values.resize(values.len().next_multiple_of(2), 0.0);
    let split = |x: f64| [x as f32, (x - f64::from(x as f32)) as f32];
    let pairs = Vec::from_iter(values.into_iter().map(split));
    [bytes_of(&shape(prepared, program)), cast_slice(&pairs)].concat()
}

fn shape(prepared: &PreparedSurface, program: &Program) -> Shape {
    let polynomial = &prepared.polynomial;
    let affordable = |iterations: usize| ITERATION_LIMIT / (iterations + SEARCH_ITERATIONS);
    let moves = |axes: usize| [0, 1, 2].map(|axis| (axes >> axis & 1) as f64);
    let ([inner_low, inner_high], (center, radius)) = interior(prepared.interior.as_ref());
    let mut shape = Shape {
        degree: polynomial.degree() as u32,
        has_tails: matches!(prepared.extent, Extent::Anywhere).into(),
        inner_low: inner_low.as_vec3().into(),
        inner_high: inner_high.as_vec3().into(),
        inner_ball: center.extend(radius).as_vec4().into(),
        even_axes: (0..3)
            .map(|axis| u32::from(program.is_even[axis]) << axis)
            .sum(),
        degrees: std::array::from_fn(|axes| polynomial.degree_along(moves(axes))),
        jet_operations: program.jet_operations as f32,
        line_operations: program.line_operations as f32,
        most_jets: affordable(program.jet_iterations).min(MOST_JETS) as u32,
        most_lines: affordable(program.line_iterations).min(EXPANSIONS) as u32,
        ..Shape::default()
    };
    for (slot, &coefficient) in shape.steepness.iter_mut().zip(&polynomial.steepness) {
        *slot = (coefficient as f32).max(f32::MIN_POSITIVE);
    }
    if let Extent::Within(region) = &prepared.extent {
        let [low, high] = region.corners;
        let around_the_box = (low.midpoint(high), low.distance(high));
        let (center, radius) = region.ball.unwrap_or(around_the_box);
        (shape.low, shape.high) = (low.as_vec3().into(), high.as_vec3().into());
        shape.ball = center.extend(radius).as_vec4().into();
    }
    shape
}

/// A box and a ball whose common part lies within the bounds, even once they are rounded to `f32`.
fn interior(interior: Option<&Interior>) -> ([DVec3; 2], (DVec3, f64)) {
    let (cube, ball) = ([-VAST, VAST].map(DVec3::splat), (DVec3::ZERO, VAST));
    let error = |size: f64| size * Arithmetic::WGSL.gamma(4) + Arithmetic::WGSL.underflow;
    match interior {
        None => (cube, ball),
        Some(&Interior::Box([low, high])) => {
            let [low, high] = [low, high].map(|corner| corner.clamp(cube[0], cube[1]));
            (
                [low + low.abs().map(error), high - high.abs().map(error)],
                ball,
            )
        }
        Some(&Interior::Ball(center, radius)) => {
            let size = center.abs().element_sum() + radius;
            let radius = radius - error(size);
            match size < VAST {
                true => (cube, (center, radius)),
                // The ball about the origin that it holds.
                false => (
                    cube,
                    (DVec3::ZERO, (radius - center.length()).clamp(0.0, VAST)),
                ),
            }
        }
    }
}
