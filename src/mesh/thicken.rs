//! The solid of all points within a distance of a mesh, by marching tetrahedra on its distance function.
//!
//! The result is a closed, embedded manifold, as every level set of a linear interpolant is that misses
//! the grid's points. The grid's step is that distance. So the nearest grid point to any point of the mesh
//! is inside, and along a path in the mesh those are neighbours: what was joined stays joined. From any
//! other inside point, a step along some axis leads nearer to the mesh, so no new piece appears.

use std::collections::HashMap;
use std::f64::consts::PI;

use glam::{DVec3, IVec3};
use smallvec::smallvec;

use super::bisection::Tetrahedron;
use super::complex::{Complex, Simplex, Support};
use super::geometry::{Aabb, nearest_on_triangle};
use super::remesh::Remesher;
use super::set::Frame;
use super::slicer::{Facet, Slicer, linear};
use super::tree::Tree;
use crate::Error;
use crate::algebra::Watch;

/// The most cubes of the grid that the solid's boundary may come near.
const MOST_CUBES: usize = 4_000_000;

/// The share of the thickness by which the boundary may move as it is simplified.
const ROUGHNESS: f64 = 1.0 / 24.0;

/// The steps of false position that place a vertex on its edge.
const STEPS: usize = 2;

/// The grid's step has so many bits, which leaves room for its multiples and their splits.
const STEP_BITS: i32 = 8;

/// The boundary of the solid, and the number of sealed cavities in that. Unless it `is_hollow` they are
/// filled. The thickness is at least 2^-16 of the mesh's size.
pub(super) fn thicken(
    mesh: &Complex,
    thickness: f64,
    is_hollow: bool,
    progress: &dyn Fn(usize),
    watch: Watch,
) -> Result<(Complex, usize), Error> {
    let aabb = Aabb::of(mesh.points.iter().copied()).grown(thickness);
    let frame = Frame::round(&aabb);
    let local = Complex {
        points: mesh
            .points
            .iter()
            .map(|&point| frame.to_local(point))
            .collect(),
        simplices: mesh.maximal(),
    };
    let radius = thickness / frame.scale / 2.0;
    let mut solid = contour(&local, radius, watch)?;
    let cavities = cavities(&mut solid, is_hollow);
    let mut remesher = Remesher::new(solid, true, None, 2.0 * radius * ROUGHNESS, watch);
    remesher.run(progress)?;
    let mut solid = remesher.editor.snapshot();
    for point in &mut solid.points {
        *point = frame.to_world(*point);
    }
    Ok((solid, cavities))
}

fn contour(mesh: &Complex, radius: f64, watch: Watch) -> Result<Complex, Error> {
    let tree = Tree::new(mesh.boxes());
    let excess = |point: DVec3, reach: f64| {
        let on = |index: u32| {
            nearest_on_triangle(point, mesh.simplices[index as usize].places(&mesh.points))
        };
        tree.nearest(point, radius + reach, on)
            .map_or(reach, |near| near.distance(point) - radius)
    };
    let unit = (radius.log2().floor() - f64::from(STEP_BITS)).exp2();
    let step = (radius / unit).floor() * unit;
    let side = ((4.0 / step).ceil() as u32).next_power_of_two() as i32;

    let (mut cubes, mut waiting) = (Vec::new(), vec![(IVec3::splat(-side / 2), side)]);
    while let Some((origin, side)) = waiting.pop() {
        watch.check()?;
        // Half the diagonal is 0.867 of the side.
        let (half, reach) = (f64::from(side) / 2.0, 0.875 * f64::from(side) * step);
        if excess((origin.as_dvec3() + half) * step, reach).abs() >= reach {
            continue;
        } else if side > 1 {
            let octant = |bits: i32| IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2);
            waiting.extend((0..8).map(|bits| (origin + side / 2 * octant(bits), side / 2)));
        } else if cubes.len() < MOST_CUBES {
            cubes.push(origin);
        } else {
            return Err(Error::Mesh(format!(
                "so thin a solid needs over the limit of {MOST_CUBES} cubes; give a greater thickness"
            )));
        }
    }

    let locate = |[start, end]: [DVec3; 2], mut values: [f64; 2]| {
        let mut shares = [0.0, 1.0];
        let guess = |[from, to]: [f64; 2], values| from + (to - from) * linear(values);
        for _ in 0..STEPS {
            let share = guess(shares, values);
            let value = excess(start.lerp(end, share), 2.0 * step);
            let side = usize::from(value >= 0.0);
            (shares[side], values[side]) = (share, value);
        }
        guess(shares, values)
    };
    let (mut slicer, mut names, mut simplices) = (Slicer::default(), HashMap::new(), Vec::new());
    for origin in cubes {
        watch.check()?;
        for cell in Tetrahedron::of_cube(origin, 1) {
            let corners = cell.corners.map(|corner| {
                *names.entry(corner).or_insert_with(|| {
                    let value = excess(corner.as_dvec3() * step, 2.0 * step);
                    slicer.add(
                        corner.as_dvec3() * step,
                        smallvec![if value == 0.0 {
                            -f64::MIN_POSITIVE
                        } else {
                            value
                        }],
                    )
                })
            });
            slicer.slice(corners, &locate, &mut |facet: Facet| {
                simplices.extend(
                    (!facet.signs[0]).then(|| Simplex::new(&facet.corners, Support::Other)),
                );
            });
        }
    }
    Ok(Complex::compacted(&slicer.points, simplices))
}

/// Counts the shells that face inwards. Unless the solid `is_hollow`, it loses them and all within them.
fn cavities(solid: &mut Complex, is_hollow: bool) -> usize {
    let (shell_of, count) = solid.components();
    let mut shells = vec![Vec::new(); count];
    for triangle in &solid.simplices {
        shells[shell_of[triangle[0] as usize]].push(triangle.places(&solid.points));
    }
    let volume = |shell: &[[DVec3; 3]]| {
        let cone = |triangle: &[DVec3; 3]| triangle.map(|corner| corner - shell[0][0]);
        shell
            .iter()
            .map(cone)
            .map(|[a, b, c]| a.dot(b.cross(c)))
            .sum::<f64>()
    };
    let inner = shells.iter().filter(|shell| volume(shell) < 0.0);
    let inner =
        Vec::from_iter(inner.map(|shell| (shell, Aabb::of(shell.as_flattened().iter().copied()))));
    let is_outer = |shell: &Vec<[DVec3; 3]>| {
        let point = shell[0][0];
        volume(shell) >= 0.0
            && !(inner.iter())
                .any(|(cavity, aabb)| aabb.meets(&Aabb::of([point])) && encloses(cavity, point))
    };
    if !is_hollow {
        let is_kept = Vec::from_iter(shells.iter().map(is_outer));
        let kept = solid
            .simplices
            .iter()
            .filter(|triangle| is_kept[shell_of[triangle[0] as usize]]);
        *solid = Complex::compacted(&solid.points, kept.copied());
    }
    inner.len()
}

/// By the solid angle, which is 0 or a whole sphere's (Van Oosterom and Strackee, "The solid angle of a
/// plane triangle").
fn encloses(shell: &[[DVec3; 3]], point: DVec3) -> bool {
    let half_angle = |triangle: &[DVec3; 3]| {
        let [a, b, c] = triangle.map(|corner| (corner - point).normalize_or_zero());
        a.dot(b.cross(c))
            .atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    shell.iter().map(half_angle).sum::<f64>().abs() > PI
}
