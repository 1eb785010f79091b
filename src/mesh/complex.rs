//! A simplicial complex in space: triangles, the edges along its curves, and its special points.

use std::ops::Deref;

use glam::DVec3;
use smallvec::SmallVec;

use super::geometry::Aabb;
use crate::topology::Classes;

/// The vertex that stands for none.
const ABSENT: u32 = u32::MAX;

/// What a simplex lies along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Support {
    /// The zeros of one polynomial. The triangle faces up its gradient, unless it is reversed.
    Sheet { polynomial: u16, is_reversed: bool },
    /// The common zeros of two, which cross.
    Crease([u16; 2]),
    /// A singular curve or point, or anything else that Newton's method cannot find.
    Other,
}

/// One, two or three vertices, as which it can be read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Simplex {
    corners: [u32; 3],
    len: u8,
    pub support: Support,
}

impl Simplex {
    #[inline]
    pub fn new(vertices: &[u32], support: Support) -> Self {
        let mut corners = [ABSENT; 3];
        corners[..vertices.len()].copy_from_slice(vertices);
        Self {
            corners,
            len: vertices.len() as u8,
            support,
        }
    }

    #[inline]
    pub fn map(mut self, rename: impl Fn(u32) -> u32) -> Self {
        for corner in &mut self.corners[..self.len.into()] {
            *corner = rename(*corner);
        }
        self
    }

    #[inline]
    pub fn replacing(self, old: u32, new: u32) -> Self {
        self.map(|vertex| if vertex == old { new } else { vertex })
    }

    /// The face opposite one of its vertices, in the order that they follow that one.
    #[inline]
    pub fn opposite(&self, vertex: u32) -> Self {
        let [a, b, c] = self.corners;
        let corners = match vertex {
            _ if vertex == a => [b, c, ABSENT],
            _ if vertex == b && self.len == 3 => [c, a, ABSENT],
            _ if vertex == b => [a, ABSENT, ABSENT],
            _ => [a, b, ABSENT],
        };
        Self {
            corners,
            len: self.len - 1,
            ..*self
        }
    }

    #[inline]
    pub fn has(&self, vertex: u32) -> bool {
        let [a, b, c] = self.corners;
        (a == vertex) | (b == vertex) | (c == vertex)
    }

    #[inline]
    pub fn edges(&self) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [a, b, c] = self.corners;
        let count = [0, 0, 1, 3][usize::from(self.len)];
        [[a, b], [b, c], [c, a]].into_iter().take(count)
    }

    /// Its vertices, with the last repeated to make three.
    #[inline]
    pub fn padded(&self) -> [u32; 3] {
        let [a, b, c] = self.corners;
        let b = if b == ABSENT { a } else { b };
        [a, b, if c == ABSENT { b } else { c }]
    }

    #[inline]
    pub fn places(&self, points: &[DVec3]) -> [DVec3; 3] {
        let [a, b, c] = self.padded();
        [points[a as usize], points[b as usize], points[c as usize]]
    }
}

impl Deref for Simplex {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.corners[..self.len.into()]
    }
}

/// The indices of the simplices at a vertex.
pub(super) type Star = SmallVec<[u32; 8]>;

/// The faces of a simplex are in the complex without being listed. An edge or a vertex is listed
/// if it stands alone, or if it is special: on a rim, a crease or a singular curve, or at a corner.
#[derive(Clone, Debug, Default)]
pub(super) struct Complex {
    pub points: Vec<DVec3>,
    pub simplices: Vec<Simplex>,
}

impl Complex {
    pub fn stars(&self) -> Vec<Star> {
        let mut stars = vec![Star::new(); self.points.len()];
        for (simplex, index) in self.simplices.iter().zip(0..) {
            for &vertex in simplex.iter() {
                stars[vertex as usize].push(index);
            }
        }
        stars
    }

    /// Every edge once, with its lesser vertex first.
    pub fn edges(&self) -> Vec<[u32; 2]> {
        let edges = self.simplices.iter().flat_map(Simplex::edges);
        let mut edges = Vec::from_iter(edges.map(|[a, b]| [a.min(b), a.max(b)]));
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    pub fn triangles(&self) -> impl Iterator<Item = &Simplex> {
        self.simplices.iter().filter(|simplex| simplex.len() == 3)
    }

    /// The simplices that are faces of no other.
    pub fn maximal(&self) -> Vec<Simplex> {
        let stars = self.stars();
        let is_maximal = |simplex: &Simplex| {
            let around = stars[simplex[0] as usize].iter();
            !(around.map(|&other| &self.simplices[other as usize]))
                .any(|other| other.len() > simplex.len() && simplex.iter().all(|&v| other.has(v)))
        };
        self.simplices.iter().copied().filter(is_maximal).collect()
    }

    pub fn euler_characteristic(&self) -> i64 {
        (self.points.len() + self.triangles().count()) as i64 - self.edges().len() as i64
    }

    /// The component of each vertex, and their number.
    pub fn components(&self) -> (Vec<usize>, usize) {
        let mut classes = Classes::new(self.points.len());
        for [a, b] in self.simplices.iter().flat_map(Simplex::edges) {
            classes.join(a as usize, b as usize);
        }
        let (component_of, components) = classes.finish();
        (component_of, components.len())
    }

    pub fn boxes(&self) -> Vec<Aabb> {
        let boxes = self.simplices.iter();
        (boxes.map(|simplex| Aabb::of(simplex.places(&self.points)))).collect()
    }

    /// Twice the vector area round each vertex.
    pub fn areas(&self) -> Vec<DVec3> {
        let mut areas = vec![DVec3::ZERO; self.points.len()];
        for triangle in self.triangles() {
            let [a, b, c] = triangle.places(&self.points);
            for &vertex in triangle.iter() {
                areas[vertex as usize] += (b - a).cross(c - a);
            }
        }
        areas
    }

    /// Of these simplices, with just the points that they use.
    pub fn compacted(points: &[DVec3], simplices: impl IntoIterator<Item = Simplex>) -> Self {
        let (mut names, mut complex) = (vec![ABSENT; points.len()], Self::default());
        for simplex in simplices {
            for &vertex in simplex.iter() {
                if names[vertex as usize] == ABSENT {
                    names[vertex as usize] = complex.points.len() as u32;
                    complex.points.push(points[vertex as usize]);
                }
            }
            (complex.simplices).push(simplex.map(|vertex| names[vertex as usize]));
        }
        complex
    }

    pub fn append(&mut self, other: &Self) {
        let first = self.points.len() as u32;
        self.points.extend(&other.points);
        let renamed = |simplex: &Simplex| simplex.map(|vertex| first + vertex);
        self.simplices.extend(other.simplices.iter().map(renamed));
    }

    /// Lists each edge that is not between just two triangles of one sheet, and then each vertex
    /// at which a curve does not simply pass, or sheets touch. Only listed edges then part the
    /// smooth patches, and only listed vertices the curves.
    pub fn stratify(&mut self) {
        let mut stars = self.stars();
        for [a, b] in self.edges() {
            let around = stars[a as usize]
                .iter()
                .map(|&s| self.simplices[s as usize]);
            let around = SmallVec::<[_; 4]>::from_iter(around.filter(|simplex| simplex.has(b)));
            let sheet = |simplex: &Simplex| match simplex.support {
                Support::Sheet { polynomial, .. } => Some(polynomial),
                _ => None,
            };
            let support = match &around[..] {
                _ if around.iter().any(|simplex| simplex.len() == 2) => continue,
                [one, other] if one.support == other.support => continue,
                [one, other] => (sheet(one).zip(sheet(other)))
                    .map_or(Support::Other, |pair| Support::Crease(pair.into())),
                _ => Support::Other,
            };
            for vertex in [a, b] {
                stars[vertex as usize].push(self.simplices.len() as u32);
            }
            self.simplices.push(Simplex::new(&[a, b], support));
        }
        for (star, vertex) in stars.iter().zip(0..) {
            let link = star
                .iter()
                .map(|&s| self.simplices[s as usize].opposite(vertex));
            let link = Vec::from_iter(link);
            if !link.is_empty() && link.iter().all(|face| !face.is_empty()) && !is_regular(&link) {
                self.simplices.push(Simplex::new(&[vertex], Support::Other));
            }
        }
    }
}

/// Whether the link of a vertex is one cycle, or is paths between the two neighbours on a curve.
fn is_regular(link: &[Simplex]) -> bool {
    let ends = Vec::from_iter(
        link.iter()
            .filter(|face| face.len() == 1)
            .map(|face| face[0]),
    );
    let mut left = Vec::from_iter(link.iter().filter(|face| face.len() == 2));
    let mut walk = |from: u32, stops: &[u32]| {
        let mut here = None;
        while here.is_none_or(|here| !stops.contains(&here)) {
            let at = here.unwrap_or(from);
            let next = left.iter().position(|face| face.has(at))?;
            here = Some(left.swap_remove(next).opposite(at)[0]);
        }
        here
    };
    match ends[..] {
        [] => drop(walk(link[0][0], &[link[0][0]])),
        [first, last] => {
            while let Some(end) = walk(first, &ends) {
                if end != last {
                    return false;
                }
            }
        }
        _ => return false,
    }
    left.is_empty()
}
