//! The parts of the proof, each made to refuse what is false.

use std::collections::HashMap;

use fastrand::Rng;
use glam::{DVec3, IVec3};

use super::bisection::{Marks, SIDE, Tetrahedron};
use super::complex::{Complex, Simplex, Support};
use super::distance::Proof;
use super::editor::Editor;
use super::polynomial::Rounded;
use super::set::Set;
use super::subdivision::Grid;
use super::subject::set_of;
use super::sweep::Spacing;
use super::sweep::Sweep;
use crate::algebra::{Ball, Dyadic, Eliminator, Watch};
use crate::{Analyser, Bounds, Surface};

const SHEET: Support = Support::Sheet {
    polynomial: 0,
    is_reversed: false,
};

fn set(surface: &Surface) -> Set {
    set_of(surface, Watch::NEVER).unwrap().unwrap()
}

fn octahedron() -> Complex {
    let faces = [
        [0, 1, 2],
        [1, 3, 2],
        [3, 4, 2],
        [4, 0, 2],
        [1, 0, 5],
        [3, 1, 5],
        [4, 3, 5],
        [0, 4, 5],
    ];
    Complex {
        points: [DVec3::AXES, DVec3::AXES.map(|axis| -axis)].concat(),
        simplices: faces.iter().map(|face| Simplex::new(face, SHEET)).collect(),
    }
}

fn is_proven_within(formula: &str, mut complex: Complex, distance: f64) -> bool {
    let set = set(&Surface::new(formula).unwrap());
    complex
        .points
        .iter_mut()
        .for_each(|point| *point = set.frame.to_local(*point));
    let (complex, witness) = (
        Complex::compacted(&complex.points, complex.simplices),
        [set.frame.to_local(DVec3::X)],
    );
    let proof = Proof::new(&set, &complex, &witness, distance / set.frame.scale);
    proof.failures(None, Watch::NEVER).unwrap().is_empty()
}

#[test]
fn the_distance_is_proven_just_above_its_true_value_and_not_below() {
    // The middle of a face is 1 - 1/sqrt(3) = 0.42265 from the sphere.
    assert!(is_proven_within("x^2 + y^2 + z^2 = 1", octahedron(), 0.425));
    assert!(!is_proven_within(
        "x^2 + y^2 + z^2 = 1",
        octahedron(),
        0.422
    ));
}

#[test]
fn the_distance_is_refused_if_either_side_has_more_than_the_other() {
    let mut half = octahedron();
    half.simplices.truncate(4);
    assert!(!is_proven_within("x^2 + y^2 + z^2 = 1", half, 0.5));

    let mut whiskered = octahedron();
    whiskered.points.push(1.6 * DVec3::X);
    whiskered
        .simplices
        .push(Simplex::new(&[0, 6], Support::Other));
    assert!(!is_proven_within("x^2 + y^2 + z^2 = 1", whiskered, 0.5));

    // A disc of no thickness reaches out from the equator.
    assert!(!is_proven_within(
        "(x^2 + y^2 + z^2 - 1) (x^2 + y^2 + 1e12 z^2 - 2.25)",
        octahedron(),
        0.5
    ));
}

#[test]
fn a_vertex_moves_just_as_far_as_nothing_is_in_the_way() {
    let across = [DVec3::new(0.2, -1.0, 1.2), DVec3::new(0.2, 1.0, 1.2)];
    let (along, point) = (
        [1.2 * DVec3::Z, 3.0 * DVec3::Z],
        [DVec3::new(0.1, 0.1, 1.2)],
    );
    for obstacle in [&across[..], &along, &point] {
        let mut complex = octahedron();
        complex
            .simplices
            .push(Simplex::new(&[6, 7][..obstacle.len()], Support::Other));
        complex.points.extend(obstacle);
        let mut editor = Editor::new(complex);
        let mut moves_to = |z: f64| editor.apply(&editor.shift(2, z * DVec3::Z)).is_some();
        assert_eq!(
            [1.1, 2.0, -0.9, -1.0, -1.1].map(&mut moves_to),
            [true, false, true, false, false]
        );
    }
}

#[test]
fn a_collapse_never_changes_the_topology() {
    let mut editor = Editor::new(octahedron());
    let edges = || (0..6).flat_map(|vertex| (0..6).map(move |onto| (vertex, onto)));
    for (vertex, onto) in edges().chain(edges()) {
        if editor.neighbours(vertex).contains(&onto)
            && let Some(edit) = editor.collapse(vertex, onto)
        {
            editor.apply(&edit);
        }
    }
    let complex = editor.snapshot();
    assert_eq!(
        (complex.points.len(), complex.euler_characteristic()),
        (4, 2)
    );
}

#[test]
fn a_sign_that_is_given_is_the_exact_one_even_where_terms_cancel() {
    let exact = Surface::new("(x - 0.7)^6 + (y - x)^2 (z - 0.3)^3 - (z - 0.3)^7")
        .unwrap()
        .polynomial()
        .clone();
    let (rounded, mut rng, mut decided) = (Rounded::new(exact.clone()), Rng::with_seed(0), 0);
    for _ in 0..2000 {
        let scale = 0.5_f64.powi(rng.i32(0..24));
        let size = scale * 0.5_f64.powi(rng.i32(0..12));
        let mut random = |scale: f64| scale * (DVec3::new(rng.f64(), rng.f64(), rng.f64()) - 0.5);
        let centre = DVec3::new(0.7, 0.7, 0.3) + random(scale);
        let corners = [(); 3].map(|()| centre + random(size));
        if let Some(sign) = rounded.sign_near(&corners, size / 8.0) {
            decided += 1;
            for point in corners.map(|corner| corner + random(size / 8.0)) {
                let sides = point.to_array().map(|x| Ball::from(&Dyadic::from_f64(x)));
                assert_eq!(exact.sign_within(&sides, 64), Some(sign));
            }
        }
    }
    assert!((200..1900).contains(&decided));
}

#[test]
fn bisected_tetrahedra_meet_face_to_face() {
    let (mut leaves, mut marks, mut rng) = (
        Tetrahedron::of_cube(IVec3::ZERO, SIDE).to_vec(),
        Marks::default(),
        Rng::with_seed(0),
    );
    for _ in 0..40 {
        marks.mark(leaves[leaves.len() - 1 - rng.usize(..6)].middle());
        while let Some(index) = leaves.iter().position(|leaf| marks.splits(leaf)) {
            let halves = leaves.remove(index).halves();
            leaves.extend(halves);
        }
    }
    let mut faces = HashMap::<_, usize>::new();
    for leaf in &leaves {
        for left_out in leaf.corners {
            let mut face = Vec::from_iter(
                leaf.corners
                    .iter()
                    .filter(|&&c| c != left_out)
                    .map(IVec3::to_array),
            );
            face.sort_unstable();
            *faces.entry(face).or_default() += 1;
        }
    }
    assert!(leaves.iter().any(|leaf| leaf.size() < SIDE / 16));
    for (face, count) in faces {
        let is_outer = (0..3).any(|axis| {
            [0, SIDE]
                .iter()
                .any(|&end| face.iter().all(|corner| corner[axis] == end))
        });
        assert_eq!(count, if is_outer { 1 } else { 2 });
    }
}

#[test]
fn subdivision_and_the_sweep_agree() {
    let within = |formula, radius| {
        Surface::new(formula)
            .unwrap()
            .within(Bounds::ball(radius))
            .unwrap()
    };
    for surface in [
        within("x^2 + y^2 + z^2 + 2xyz = 1", 2.5),
        within("x^4 + y^4 + z^4 - 5 (x^2 + y^2 + z^2) + 11.8", 3.0),
        within("(x^2 + y^2 + z^2) (x^2 + y^2 + z^2 - 1) = x^3", 2.0),
        within("x^2 + y^2 - z^2 = 0.001", 1.0)
            .cut("x < 0.5 | y < 0")
            .unwrap(),
        Surface::solid("x^2 + y^2 + z^2 < 1 & x^2 + y^2 > 0.1 & x + z < 0.6").unwrap(),
    ] {
        let (set, eliminator) = (set(&surface), Eliminator::new(Watch::NEVER));
        let spacing = Spacing::new(0.1, 0.1, Watch::NEVER);
        let swept = Sweep::new(&set, &eliminator, &|_| {})
            .unwrap()
            .seed(&spacing)
            .unwrap();
        let nodes = Analyser::new().nodes(&set.polynomials[0].exact, [set.aabb.min, set.aabb.max]);
        let nodes = Vec::from_iter(
            nodes
                .unwrap()
                .unwrap()
                .into_iter()
                .map(|node| (0, node.into())),
        );
        let divided = Grid::new(&set, &nodes, [0.05, f64::INFINITY])
            .seed(usize::MAX, Watch::NEVER)
            .unwrap();
        assert!(divided.doubts.is_empty() && divided.unwitnessed.is_empty());
        let [one, other] = [swept, divided].map(|seed| {
            (
                seed.complex.components().1,
                seed.complex.euler_characteristic(),
            )
        });
        assert_eq!(one, other);
    }
}
