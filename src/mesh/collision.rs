//! Whether a vertex can move along a straight line while the complex stays embedded.
//!
//! If it can, the move is an isotopy. Two simplices first meet at a vertex and a triangle, or at two
//! edges, that have no vertex in common. So it is enough that the segment which the vertex sweeps, the
//! triangles which its edges sweep, and the tetrahedra which its triangles sweep, miss the fixed
//! triangles, edges and vertices. All is decided by Shewchuk's exact predicates ("Adaptive precision
//! floating-point arithmetic and fast robust geometric predicates").

use glam::{DVec2, DVec3};
use robust::{Coord, Coord3D};
use smallvec::SmallVec;

use super::complex::Simplex;
use super::geometry::Aabb;

/// The straight move of a vertex.
pub(super) struct Move<'a> {
    pub points: &'a [DVec3],
    /// The faces opposite the vertex, in each simplex that has it.
    pub link: &'a [Simplex],
    pub from: DVec3,
    pub to: DVec3,
    /// The neighbour at `to`, if the move collapses the edge to it.
    pub onto: Option<u32>,
}

impl Move<'_> {
    /// A box round all that moves.
    pub fn reach(&self) -> Aabb {
        let link = self.link.iter().flat_map(|face| face.iter());
        Aabb::of(link.map(|&v| self.at(v)).chain([self.from, self.to]))
    }

    /// Whether it touches nothing. `any` asks a question of the simplices within reach that do not
    /// have the vertex.
    pub fn is_free(&self, any: impl FnOnce(&mut dyn FnMut(&Simplex) -> bool) -> bool) -> bool {
        let (shadow, mut swept) = (Shadow::of(self), None);
        let mut hits = |fixed: &Simplex| {
            let swept = swept.get_or_insert_with(|| Swept::new(self));
            swept.hits(fixed)
        };
        match shadow {
            Some(shadow) => {
                !any(&mut |fixed| !shadow.misses(fixed.places(self.points)) && hits(fixed))
            }
            None => !self.link.iter().any(|face| !face.is_empty() && hits(face)) && !any(&mut hits),
        }
    }

    #[inline]
    fn at(&self, vertex: u32) -> DVec3 {
        self.points[vertex as usize]
    }

    #[inline]
    fn collapses(&self, simplex: &Simplex) -> bool {
        self.onto.is_some_and(|onto| simplex.has(onto))
    }
}

/// What a move sweeps beyond the simplices that it collapses, each with its box.
struct Swept<'a> {
    step: &'a Move<'a>,
    /// The far ends of the edges.
    edges: SmallVec<[(u32, Aabb); 12]>,
    /// The far sides of the simplices.
    bases: SmallVec<[([u32; 2], Aabb); 12]>,
}

impl<'a> Swept<'a> {
    fn new(step: &'a Move<'a>) -> Self {
        let (mut edges, mut bases) = (SmallVec::<[(u32, Aabb); 12]>::new(), SmallVec::new());
        let aabb = |[a, b]: [u32; 2]| Aabb::of([step.from, step.to, step.at(a), step.at(b)]);
        for face in (step.link.iter()).filter(|face| !face.is_empty() && !step.collapses(face)) {
            let [a, b, _] = face.padded();
            bases.push(([a, b], aabb([a, b])));
            for end in [a, b] {
                let stays_inside = (step.link.iter()).any(|f| f.has(end) && step.collapses(f));
                if !stays_inside && edges.iter().all(|&(known, _)| known != end) {
                    edges.push((end, aabb([end; 2])));
                }
            }
        }
        Self { step, edges, bases }
    }

    fn hits(&self, fixed: &Simplex) -> bool {
        let Move { from, to, onto, .. } = *self.step;
        let at = |vertex| self.step.at(vertex);
        let places @ [x, y, z] = fixed.places(self.step.points);
        let is_near = Aabb::of(places).meets(&Aabb::of([from, to]));
        if is_near && !self.step.collapses(fixed) && hulls_meet([from, to, x, y, z], 2) {
            return true;
        }
        let is_crossed = |[x, y]: [u32; 2]| {
            let aabb = Aabb::of([at(x), at(y)]);
            self.edges.iter().any(|&(a, ref reach)| {
                a != x
                    && a != y
                    && reach.meets(&aabb)
                    && hulls_meet([from, to, at(a), at(x), at(y)], 3)
            })
        };
        let is_swept = |x: u32| {
            let aabb = Aabb::of([at(x)]);
            self.bases.iter().any(|&([a, b], ref reach)| {
                a != x
                    && b != x
                    && reach.meets(&aabb)
                    && hulls_meet([from, to, at(a), at(b), at(x)], 4)
            })
        };
        (fixed.edges()).any(|[x, y]| Some(x) != onto && Some(y) != onto && is_crossed([x, y]))
            || fixed.iter().any(|&x| Some(x) != onto && is_swept(x))
    }
}

/// The polygon over which a disc round the vertex is a graph along some axis, throughout the move.
/// The disc then never meets itself, nor anything that is not over the polygon's interior.
struct Shadow {
    axis: usize,
    /// Anticlockwise, each with whether the polygon is all on its left.
    sides: SmallVec<[([DVec2; 2], bool); 12]>,
}

impl Shadow {
    fn of(step: &Move) -> Option<Self> {
        if step.link.iter().any(|face| face.len() != 2) {
            return None;
        }
        let ends = |face: &Simplex| [step.at(face[0]), step.at(face[1])];
        let area = |[a, b]: [DVec3; 2]| (a - step.from).cross(b - step.from);
        let area: DVec3 = step.link.iter().map(ends).map(area).sum();
        let axis = area.abs().max_position();
        let [from, to] = [step.from, step.to].map(|point| project(point, axis));
        let (mut sides, mut turns) = (SmallVec::<[_; 12]>::new(), 0);
        for face in step.link {
            let (a, b) = (
                project(step.at(face[0]), axis),
                project(step.at(face[1]), axis),
            );
            let [a, b] = if area[axis] > 0.0 { [a, b] } else { [b, a] };
            if turn(a, b, from) <= 0.0 || !step.collapses(face) && turn(a, b, to) <= 0.0 {
                return None;
            }
            turns += u32::from(a.y <= from.y && from.y < b.y);
            sides.push(([a, b], false));
        }
        for index in 0..sides.len() {
            let [a, b] = sides[index].0;
            sides[index].1 = sides.iter().all(|&([c, _], _)| turn(a, b, c) >= 0.0);
        }
        (turns == 1).then_some(Self { axis, sides })
    }

    /// True only if a line parts the triangle from the polygon's interior.
    fn misses(&self, [p, q, r]: [DVec3; 3]) -> bool {
        let (p, q, r) = (
            project(p, self.axis),
            project(q, self.axis),
            project(r, self.axis),
        );
        let is_beyond = |&([a, b], is_outer): &([DVec2; 2], bool)| {
            is_outer && turn(a, b, p) <= 0.0 && turn(a, b, q) <= 0.0 && turn(a, b, r) <= 0.0
        };
        self.sides.iter().any(is_beyond) || {
            let [q, r] = if turn(p, q, r) < 0.0 { [r, q] } else { [q, r] };
            [[p, q], [q, r], [r, p]]
                .into_iter()
                .any(|[a, b]| a != b && self.sides.iter().all(|&([c, _], _)| turn(a, b, c) <= 0.0))
        }
    }
}

/// As seen from the positive end of an axis.
#[inline]
fn project(point: DVec3, axis: usize) -> DVec2 {
    match axis {
        0 => DVec2::new(point.y, point.z),
        1 => DVec2::new(point.z, point.x),
        _ => DVec2::new(point.x, point.y),
    }
}

/// Positive just if the points are in anticlockwise order.
#[inline]
fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    if c == a || c == b {
        return 0.0;
    }
    let coord = |DVec2 { x, y }| Coord { x, y };
    robust::orient2d(coord(a), coord(b), coord(c))
}

/// Whether the convex hull of the first few of five points meets that of the others.
fn hulls_meet(points: [DVec3; 5], first: usize) -> bool {
    let coordinates = points.map(|DVec3 { x, y, z }| Coord3D { x, y, z });
    let minor = |left_out: usize| {
        let kept = |index: usize| coordinates[index + usize::from(index >= left_out)];
        robust::orient3d(kept(0), kept(1), kept(2), kept(3))
    };
    // In a plane, one of the three views is faithful. There, by Kirchberger's theorem, the hulls meet
    // just if those of some four of the points do.
    is_radon_partition(5, first, minor).unwrap_or_else(|| {
        (0..3).all(|axis| {
            (0..5).any(|left_out| {
                let four =
                    [0, 1, 2, 3].map(|i| project(points[i + usize::from(i >= left_out)], axis));
                flat_hulls_meet(four, first - usize::from(left_out < first))
            })
        })
    })
}

fn flat_hulls_meet(points: [DVec2; 4], first: usize) -> bool {
    let minor = |left_out: usize| {
        let [a, b, c] = [0, 1, 2].map(|i| points[i + usize::from(i >= left_out)]);
        turn(a, b, c)
    };
    is_radon_partition(4, first, minor).unwrap_or_else(|| {
        let aabb = |points: &[DVec2]| Aabb::of(points.iter().map(|point| point.extend(0.0)));
        aabb(&points[..first]).meets(&aabb(&points[first..]))
    })
}

/// Whether the one affine dependence of some points has one sign on the first few, and the other on
/// the rest. Its weights are the minors, by turns negated. If all are zero there are many, and no answer.
fn is_radon_partition(count: usize, first: usize, minor: impl Fn(usize) -> f64) -> Option<bool> {
    let (mut has_positive, mut has_negative) = (false, false);
    for index in 0..count {
        let is_negated = (index % 2 == 1) != (index >= first);
        let weight = if is_negated {
            -minor(index)
        } else {
            minor(index)
        };
        (has_positive, has_negative) = (has_positive || weight > 0.0, has_negative || weight < 0.0);
        if has_positive && has_negative {
            return Some(false);
        }
    }
    (has_positive || has_negative).then_some(true)
}
