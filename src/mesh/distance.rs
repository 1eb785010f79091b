//! The proof that a complex and a set are within a distance of each other. It asks nothing of how the
//! complex was made. `docs/meshes.md` has the argument.
//!
//! **From the complex.** A simplex is halved until each piece lies between two copies of itself that are
//! on different sides of the set, or is near one point that is known to be on it.
//!
//! **From the set.** A component that has a point within the distance stays so, unless it meets the
//! points that are at just that distance. Each of those is straight out from its nearest simplex, in a
//! direction of that one's normal cone. So every simplex, moved out along its cone, is halved until
//! each piece is clear of the set, or nearer than the distance to some other simplex.

use glam::DVec3;
use smallvec::SmallVec;

use super::complex::{Complex, Simplex, Support};
use super::cone::Cone;
use super::geometry::{Aabb, centroid, distance_to_triangle, longest_side};
use super::roots::roots;
use super::set::Set;
use super::tree::Tree;
use crate::algebra::{Halt, Watch};
use crate::float::power_of_two;
use crate::threads;

/// More than all the rounding in a piece's corners and in a distance. Coordinates are under 4, so
/// each of the fewer than 2^10 operations that lead to one loses at most 2^-51.
const SLACK: f64 = power_of_two(-40);

/// The normal of a triangle whose first angle has a greater sine than this is good to within the slack.
const WELL_SHAPED: f64 = power_of_two(-8);

/// A piece is given up once it is this share of the distance wide.
const SMALLEST: f64 = power_of_two(-16);

/// The pieces that a simplex may take, for each time that the distance goes into its length.
const PIECES: f64 = 4096.0;

/// The points of Newton's method, from the middle of a small piece, through which lines are tried.
const DESCENTS: usize = 4;

/// The simplices that a thread takes at a time.
const BATCH: usize = 256;

pub(super) struct Proof<'a> {
    set: &'a Set,
    complex: &'a Complex,
    tree: Tree,
    /// Points of the set, each off by far less than the slack.
    witnesses: &'a [DVec3],
    witness_tree: Tree,
    distance: f64,
}

impl<'a> Proof<'a> {
    /// Every component of the set must have a witness.
    pub fn new(set: &'a Set, complex: &'a Complex, witnesses: &'a [DVec3], distance: f64) -> Self {
        Self {
            set,
            complex,
            tree: Tree::new(complex.boxes()),
            witnesses,
            witness_tree: Tree::new(witnesses.iter().map(|&point| Aabb::of([point])).collect()),
            distance,
        }
    }

    /// The places at which it fails. With none, the distance is proven both ways. If it has been tried
    /// before, only what is near these boxes is looked at: they must hold every change and failure since.
    pub fn failures(&self, since: Option<Vec<Aabb>>, watch: Watch) -> Result<Vec<DVec3>, Halt> {
        let (stars, edges) = (self.complex.stars(), self.complex.edges());
        let unlisted = |vertices: &[u32]| Simplex::new(vertices, Support::Other);
        let mut faces = Vec::from_iter(self.complex.triangles().copied());
        faces.extend(edges.iter().map(|edge| unlisted(edge)));
        faces.extend((0..stars.len() as u32).map(|vertex| unlisted(&[vertex])));
        if let Some(changes) = since.map(Tree::new) {
            let reach = |face: &Simplex| {
                Aabb::of(face.places(&self.complex.points)).grown(3.0 * self.distance)
            };
            faces.retain(|face| changes.any(&reach(face), |_| true));
        }

        let batches = Vec::from_iter(faces.chunks(BATCH));
        let found = threads::map(&batches, batches.len() / 4, |batch| {
            let failure = |face: &Simplex| self.failure(face, &stars[face[0] as usize]);
            watch
                .check()
                .map(|()| Vec::from_iter(batch.iter().filter_map(failure)))
        })?;
        let strays = self
            .witnesses
            .iter()
            .filter(|&&witness| !self.is_covered([witness; 3], SLACK));
        Ok(found.iter().flatten().chain(strays).copied().collect())
    }

    /// For a face, with the simplices at its first vertex.
    fn failure(&self, face: &Simplex, star: &[u32]) -> Option<DVec3> {
        if face.len() == 3 && self.is_enclosed(face.places(&self.complex.points)) {
            return None;
        }
        let mut others = SmallVec::<[u32; 16]>::new();
        for simplex in star
            .iter()
            .map(|&index| &self.complex.simplices[index as usize])
        {
            if face.iter().all(|&vertex| simplex.has(vertex)) {
                for &vertex in simplex.iter().filter(|&&vertex| vertex != face[0]) {
                    others.extend((!others.contains(&vertex)).then_some(vertex));
                }
            }
        }
        let is_maximal = others.len() + 1 == face.len();
        is_maximal
            .then(|| self.leaves_the_set(face))
            .flatten()
            .or_else(|| self.is_crossed(face, &others))
    }

    /// Both halves of the proof at once, for a triangle in the common case: its copies at the distance on
    /// either side are clear of the set, and have it between them.
    fn is_enclosed(&self, whole @ [a, b, c]: [DVec3; 3]) -> bool {
        let area = (b - a).cross(c - a);
        let step = self.distance / area.length() * area;
        let is_parted = |piece: [DVec3; 3]| {
            let sides = self
                .set
                .sides_of([moved(piece, step), moved(piece, -step)], 4.0 * SLACK);
            matches!(sides, [Some(one), Some(other)] if one != other)
                && (self.set.is_solid
                    || self.set.holds_near(piece, self.distance + 4.0 * SLACK) == Some(true))
        };
        area.length() > WELL_SHAPED * a.distance(b) * a.distance(c)
            && (is_parted(whole) || halves(whole).into_iter().flat_map(halves).all(is_parted))
    }

    fn allowance(&self, corners: [DVec3; 3]) -> usize {
        (PIECES * (1.0 + longest_side(corners).1 / self.distance)) as usize
    }

    /// A place on a simplex that is not shown to be near the set.
    fn leaves_the_set(&self, simplex: &Simplex) -> Option<DVec3> {
        let whole @ [a, b, c] = simplex.places(&self.complex.points);
        let mut normal = (b - a).cross(c - a).normalize_or_zero();
        let (mut waiting, mut allowance) = (
            SmallVec::<[_; 16]>::from_slice(&[whole]),
            self.allowance(whole),
        );
        while let Some(piece) = waiting.pop() {
            let (middle, length) = (centroid(piece), longest_side(piece).1);
            if let Support::Sheet { polynomial, .. } = simplex.support {
                if self.is_bracketed(piece, polynomial.into(), normal) {
                    continue;
                }
                // A sliver's own normal may be anything.
                normal = self
                    .set
                    .normal(simplex.support, middle)
                    .try_normalize()
                    .unwrap_or(normal);
                if length < 2.0 * self.distance
                    && self.is_near_a_crossing(piece, simplex, polynomial.into())
                {
                    continue;
                }
            }
            let is_near = |index: u32| self.is_within(piece, self.witnesses[index as usize], 0.0);
            if length < 2.0 * self.distance
                && self
                    .witness_tree
                    .any(&Aabb::of([middle]).grown(self.distance), is_near)
            {
                continue;
            } else if length < SMALLEST * self.distance || allowance == 0 {
                return Some(middle);
            }
            allowance -= 1;
            waiting.extend(halves(piece));
        }
        None
    }

    fn is_within(&self, piece: [DVec3; 3], point: DVec3, error: f64) -> bool {
        piece
            .iter()
            .all(|corner| corner.distance(point) + error + 2.0 * SLACK <= self.distance)
    }

    /// The ends of a stretch along a line, and between them the places where a polynomial turns.
    fn stations(&self, polynomial: usize, point: DVec3, direction: DVec3) -> SmallVec<[f64; 8]> {
        let (reach, line) = (
            self.distance - 4.0 * SLACK,
            self.set.polynomials[polynomial].along(point, direction),
        );
        let slope = line
            .iter()
            .zip(0..)
            .skip(1)
            .map(|(c, k)| [f64::from(k) * c, 0.0]);
        let turns = roots(&SmallVec::<[_; 12]>::from_iter(slope), reach);
        [-reach]
            .into_iter()
            .chain(turns.iter().map(|turn| turn.place))
            .chain([reach])
            .collect()
    }

    /// Whether two copies of a piece, each moved along a unit vector by no more than the distance, have
    /// the set between every pair of their points.
    fn is_bracketed(&self, piece: [DVec3; 3], polynomial: usize, direction: DVec3) -> bool {
        let reach = self.distance - 4.0 * SLACK;
        let moved = |by: f64| moved(piece, by * direction);
        let side = |by: f64| Some((by, self.set.is_in_front(moved(by), SLACK)?));
        let is_parted = |[(from, one), (to, other)]: [(f64, bool); 2]| {
            let is_uncut = || {
                self.set
                    .holds_near(moved(from.midpoint(to)), (to - from) / 2.0 + SLACK)
                    == Some(true)
            };
            one != other && (self.set.is_solid || is_uncut())
        };
        let ends = [side(-reach), side(reach)];
        if let [Some(one), Some(other)] = ends
            && is_parted([one, other])
        {
            return true;
        } else if ends == [None; 2] {
            return false;
        }
        let stations = self.stations(polynomial, centroid(piece), direction);
        let turns = stations[1..stations.len() - 1].iter().map(|&by| side(by));
        let sides = SmallVec::<[_; 8]>::from_iter(
            [ends[0]]
                .into_iter()
                .chain(turns)
                .chain([ends[1]])
                .flatten(),
        );
        sides.array_windows().any(|&pair| is_parted(pair))
    }

    /// Whether a small piece is near a place where some line crosses the set. By a rim, a cusp or a sharp
    /// crease, the line through the piece itself may miss, so others are tried: down the gradient, and
    /// towards the corners.
    fn is_near_a_crossing(&self, piece: [DVec3; 3], simplex: &Simplex, polynomial: usize) -> bool {
        let (p, middle) = (&self.set.polynomials[polynomial], centroid(piece));
        let whole @ [a, b, c] = simplex.places(&self.complex.points);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let inwards = [b - a, c - b, a - c].map(|side| normal.cross(side));
        let ways = inwards
            .into_iter()
            .chain(whole.map(|corner| corner - middle));
        let steps = [0.25, 0.5, 0.75].into_iter().flat_map(|share| {
            (ways.clone()).map(move |way| share * self.distance * way.normalize_or_zero())
        });
        let is_crossed = |start: DVec3, direction: DVec3| {
            let (stations, line) = (
                self.stations(polynomial, start, direction),
                p.along(start, direction),
            );
            let is_negative = |t: f64| line.iter().rfold(0.0, |sum, c| sum * t + c) < 0.0;
            stations.array_windows().any(|&[mut lo, mut hi]| {
                let first = is_negative(lo);
                if first == is_negative(hi) {
                    return false;
                }
                while hi - lo > SMALLEST * self.distance {
                    // Off the middle, where a root may be just so.
                    let between = lo + (hi - lo) * (0.5 - SMALLEST);
                    *(if is_negative(between) == first {
                        &mut lo
                    } else {
                        &mut hi
                    }) = between;
                }
                self.has_crossing_near(piece, [lo, hi].map(|t| start + t * direction))
            })
        };
        let descents = std::iter::successors(Some(middle), |&point| {
            let (value, gradient) = p.jet(point);
            Some(point - value / gradient.length_squared() * gradient)
        });
        let mut starts = descents
            .take(DESCENTS)
            .chain(steps.map(|step| middle + step));
        starts.any(|start| {
            self.is_within(piece, start, 0.0)
                && (is_crossed(start, normal)
                    || is_crossed(start, p.jet(start).1.normalize_or_zero()))
        })
    }

    /// Whether a short segment is near a piece, and has a point of the set.
    fn has_crossing_near(&self, piece: [DVec3; 3], ends @ [start, end]: [DVec3; 2]) -> bool {
        // The ends are taken as they are, so their sides need no slack.
        let sides = || ends.map(|end| self.set.is_in_front([end; 3], 0.0));
        self.is_within(piece, start, start.distance(end))
            && matches!(sides(), [Some(one), Some(other)] if one != other)
            && (self.set.is_solid || self.set.holds_near([start, end, end], SLACK) == Some(true))
    }

    /// A place at the distance from a face, at which the set is not shown to be absent. The simplices that
    /// have the face have these other vertices, beside its first.
    fn is_crossed(&self, face: &Simplex, others: &[u32]) -> Option<DVec3> {
        let whole = face.places(&self.complex.points);
        let way = |vertex: &u32| self.complex.points[*vertex as usize] - whole[0];
        let walls = others
            .iter()
            .map(way)
            .chain(face[1..].iter().map(|vertex| -way(vertex)));
        let mut waiting = Vec::from_iter(Cone::polar(walls).map(|cone| (whole, cone)));
        let mut allowance = self.allowance(whole);
        while let Some((piece, cone)) = waiting.pop() {
            let (axis, spread) = cone.cap();
            let moved = moved(piece, self.distance * axis);
            let (radius, length) = (self.distance * spread + SLACK, longest_side(piece).1);
            if self.set.is_clear_of(moved, radius) || self.is_covered(moved, radius) {
                continue;
            } else if radius.max(length) < SMALLEST * self.distance || allowance == 0 {
                return Some(centroid(moved));
            }
            allowance -= 1;
            match radius > (length / 4.0).min(self.distance / 16.0) {
                true => waiting.extend(cone.halves().map(|half| (piece, half))),
                false => waiting.extend(halves(piece).map(|half| (half, cone.clone()))),
            }
        }
        None
    }

    /// Whether all within `radius` of a triangle is nearer than the distance to one simplex.
    fn is_covered(&self, piece: [DVec3; 3], radius: f64) -> bool {
        let reach = self.distance - radius - SLACK;
        let covers = |index: u32| {
            let simplex = self.complex.simplices[index as usize].places(&self.complex.points);
            piece
                .iter()
                .all(|&corner| distance_to_triangle(corner, simplex) < reach)
        };
        reach > 0.0 && self.tree.any(&Aabb::of([piece[0]]).grown(reach), covers)
    }
}

fn moved([a, b, c]: [DVec3; 3], step: DVec3) -> [DVec3; 3] {
    [a + step, b + step, c + step]
}

/// Across the longest side. A segment, whose last corner is repeated, gives two segments.
fn halves(piece: [DVec3; 3]) -> [[DVec3; 3]; 2] {
    let (side, _) = longest_side(piece);
    let (a, b, c) = (piece[side], piece[(side + 1) % 3], piece[(side + 2) % 3]);
    let middle = a.midpoint(b);
    match c == a || c == b {
        true => [[a, middle, middle], [middle, b, b]],
        false => [[a, middle, c], [middle, b, c]],
    }
}
