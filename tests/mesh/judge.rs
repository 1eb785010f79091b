//! Checks of a mesh that share nothing with the mesher.

use std::collections::HashMap;

use fastrand::Rng;
use glam::DVec3;
use quadray::{Backend, Engine, HitKind, Mesh, Ray, Surface};

const RAYS: usize = 300;

pub fn corners<const N: usize>(mesh: &Mesh, simplices: &[[u32; N]]) -> Vec<[DVec3; N]> {
    let vertices = mesh.vertices();
    let place = |vertex: u32| DVec3::from(vertices[vertex as usize]);
    simplices.iter().map(|simplex| simplex.map(place)).collect()
}

fn distance_to_segment(point: DVec3, [a, b]: [DVec3; 2]) -> f64 {
    point.distance(a.lerp(
        b,
        ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0),
    ))
}

fn distance_to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a).normalize(), [[a, b], [b, c], [c, a]]);
    match sides
        .iter()
        .all(|&[p, q]| (q - p).cross(point - p).dot(normal) >= 0.0)
    {
        true => (point - a).dot(normal).abs(),
        false => sides
            .map(|side| distance_to_segment(point, side))
            .into_iter()
            .fold(f64::MAX, f64::min),
    }
}

/// Every hit of some random rays is within the mesh's bound of it.
#[track_caller]
pub fn assert_holds_the_hits(mesh: &Mesh, surface: &Surface) {
    let (triangles, lines) = (
        corners(mesh, &mesh.triangles()),
        corners(mesh, &mesh.lines()),
    );
    let (vertices, mut rng) = (mesh.vertices(), Rng::with_seed(1));
    let reach = vertices
        .iter()
        .map(|&v| DVec3::from(v).distance(vertices[0].into()))
        .fold(0.0, f64::max);
    let mut random = || DVec3::new(rng.f64(), rng.f64(), rng.f64()) - 0.5;
    let centre = vertices.first().map_or(DVec3::ZERO, |&first| first.into());
    let rays =
        Vec::from_iter((0..RAYS).map(|_| Ray::new(centre + 2.0 * reach * random(), random())));
    let all = Engine::new(Backend::Cpu)
        .unwrap()
        .all_hits(surface, &rays)
        .unwrap();
    let bound = mesh.distance_bound().unwrap();
    for (ray, hits) in rays.iter().zip(all.iter()) {
        for hit in hits.iter().filter(|hit| hit.kind == HitKind::Hit) {
            let point = DVec3::from(ray.at(hit.t));
            let is_near = vertices
                .iter()
                .any(|&vertex| point.distance(vertex.into()) <= bound)
                || triangles
                    .iter()
                    .any(|&triangle| distance_to_triangle(point, triangle) <= bound)
                || lines
                    .iter()
                    .any(|&line| distance_to_segment(point, line) <= bound);
            assert!(is_near, "{point} is far from the mesh");
        }
    }
}

/// No edge passes through a triangle.
#[track_caller]
pub fn assert_embedded(mesh: &Mesh) {
    let triangles = corners(mesh, &mesh.triangles());
    let left = |points: &[DVec3]| points.iter().map(|point| point.x).fold(f64::MAX, f64::min);
    let mut boxes = Vec::from_iter(
        triangles
            .iter()
            .map(|&t @ [a, b, c]| (a.min(b).min(c), a.max(b).max(c), t)),
    );
    boxes.sort_by(|one, other| left(&one.2).total_cmp(&left(&other.2)));
    for (index, &(min, max, one)) in boxes.iter().enumerate() {
        let near = boxes[index + 1..]
            .iter()
            .take_while(|other| other.0.x <= max.x);
        for &(_, _, other) in
            near.filter(|other| other.0.cmple(max).all() && min.cmple(other.1).all())
        {
            assert!(
                !pierces(one, other) && !pierces(other, one),
                "{one:?} crosses {other:?}"
            );
        }
    }
}

fn pierces([p, q, r]: [DVec3; 3], [a, b, c]: [DVec3; 3]) -> bool {
    let side = |points: [DVec3; 4]| {
        let [a, b, c, d] = points.map(|DVec3 { x, y, z }| robust::Coord3D { x, y, z });
        robust::orient3d(a, b, c, d)
    };
    [[p, q], [q, r], [r, p]].into_iter().any(|[from, to]| {
        let turns = || [[a, b], [b, c], [c, a]].map(|[u, v]| side([from, to, u, v]));
        side([a, b, c, from]) * side([a, b, c, to]) < 0.0
            && (turns().iter().all(|&turn| turn > 0.0) || turns().iter().all(|&turn| turn < 0.0))
    })
}

/// For each edge, with its lesser vertex first, the triangles that run along it each way.
pub fn edges(mesh: &Mesh) -> HashMap<[u32; 2], [usize; 2]> {
    let mut edges = HashMap::<_, [usize; 2]>::new();
    for [a, b] in mesh
        .triangles()
        .into_iter()
        .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]])
    {
        edges.entry([a.min(b), a.max(b)]).or_default()[usize::from(a > b)] += 1;
    }
    edges
}

/// The volume of a mesh that must be closed and consistently wound.
#[track_caller]
pub fn volume(mesh: &Mesh) -> f64 {
    assert!(edges(mesh).values().all(|&ways| ways == [1, 1]));
    corners(mesh, &mesh.triangles())
        .iter()
        .map(|&[a, b, c]| a.dot(b.cross(c)) / 6.0)
        .sum()
}
