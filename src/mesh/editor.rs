//! Changes to a complex that keep its isotopy class.
//!
//! Each is one vertex's straight [move](super::collision) that touches nothing. A split first puts that
//! vertex at the exact middle of an edge; a collapse ends at a neighbour, and keeps to the link
//! condition (Dey, Edelsbrunner, Guha and Nekhayev, "Topology preserving edge contraction"); a flip
//! does both. A listed vertex stays, and one on a listed curve keeps to it.

use glam::DVec3;
use smallvec::SmallVec;

use super::collision::Move;
use super::complex::{Complex, Simplex, Star};
use super::geometry::Aabb;
use super::tree::Tree;

pub(super) type Simplices = SmallVec<[Simplex; 10]>;

pub(super) struct Editor {
    /// With some vertices and simplices that are no longer used.
    pub complex: Complex,
    pub stars: Vec<Star>,
    is_alive: Vec<bool>,
    tree: Tree,
    /// The changes that the tree will bear before it is built afresh.
    patience: usize,
    /// If it is kept, a box round each change.
    pub journal: Option<Vec<Aabb>>,
}

/// A change that keeps the topology, and the isotopy class too if its move is free.
pub(super) struct Edit {
    pub old: Star,
    pub new: Simplices,
    /// The vertex that moves, which a split or a flip first makes.
    pub vertex: u32,
    link: Simplices,
    pub from: DVec3,
    pub to: DVec3,
    onto: Option<u32>,
}

impl Editor {
    pub fn new(complex: Complex) -> Self {
        Self {
            stars: complex.stars(),
            is_alive: vec![true; complex.simplices.len()],
            tree: Tree::new(complex.boxes()),
            patience: complex.simplices.len(),
            journal: None,
            complex,
        }
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> DVec3 {
        self.complex.points[vertex as usize]
    }

    #[inline]
    pub fn simplex(&self, index: u32) -> &Simplex {
        &self.complex.simplices[index as usize]
    }

    #[inline]
    pub fn star(&self, vertex: u32) -> impl Iterator<Item = &Simplex> + Clone {
        self.stars[vertex as usize]
            .iter()
            .map(|&index| self.simplex(index))
    }

    pub fn alive(&self) -> impl Iterator<Item = u32> {
        (0..)
            .zip(&self.is_alive)
            .filter_map(|(index, &is_alive)| is_alive.then_some(index))
    }

    /// That of the least simplex that is listed at a vertex: 2 within a patch, 1 on a curve.
    #[inline]
    pub fn freedom(&self, vertex: u32) -> usize {
        self.star(vertex)
            .map(|simplex| simplex.len() - 1)
            .min()
            .unwrap_or(0)
    }

    /// Those to which a vertex may go.
    pub fn neighbours(&self, vertex: u32) -> SmallVec<[u32; 10]> {
        let freedom = self.freedom(vertex);
        let own = self
            .star(vertex)
            .filter(|simplex| simplex.len() - 1 == freedom);
        // In a patch, each neighbour comes first in one triangle.
        own.filter_map(|simplex| simplex.opposite(vertex).first().copied())
            .collect()
    }

    /// The simplices whose boxes meet this one.
    pub fn near(&self, aabb: &Aabb) -> Vec<u32> {
        let mut found = Vec::new();
        self.tree.any(aabb, |index| {
            found.push(index);
            false
        });
        found
    }

    pub fn shift(&self, vertex: u32, to: DVec3) -> Edit {
        Edit {
            old: self.stars[vertex as usize].clone(),
            new: self.star(vertex).copied().collect(),
            vertex,
            link: self
                .star(vertex)
                .map(|simplex| simplex.opposite(vertex))
                .collect(),
            from: self.point(vertex),
            to,
            onto: None,
        }
    }

    /// Of a vertex onto one of its [neighbours](Self::neighbours).
    pub fn collapse(&self, vertex: u32, onto: u32) -> Option<Edit> {
        let mut edit = self.shift(vertex, self.point(onto));
        edit.new.retain(|simplex| !simplex.has(onto));
        let is_apex = |other| {
            edit.link
                .iter()
                .any(|face| face.has(onto) && face.has(other))
        };
        for simplex in self.star(onto).filter(|simplex| !simplex.has(vertex)) {
            let face = simplex.opposite(onto);
            let is_shared = |other| edit.link.iter().any(|own| own.has(other));
            let is_doubled =
                |own: &Simplex| own.len() == face.len() && face.iter().all(|&v| own.has(v));
            if face
                .iter()
                .any(|&other| is_shared(other) && !is_apex(other))
                || edit.link.iter().any(is_doubled)
            {
                return None;
            }
        }
        for simplex in &mut edit.new {
            *simplex = simplex.replacing(vertex, onto);
        }
        edit.onto = Some(onto);
        Some(edit)
    }

    /// Of an edge, with the new vertex going to this place.
    pub fn split(&self, [a, b]: [u32; 2], to: DVec3) -> Edit {
        let mut old = self.stars[a as usize].clone();
        old.retain(|&mut index| self.simplex(index).has(b));
        let vertex = self.complex.points.len() as u32;
        let halves = |&index: &u32| [a, b].map(|end| self.simplex(index).replacing(end, vertex));
        let new = Simplices::from_iter(old.iter().flat_map(halves));
        Edit {
            link: new.iter().map(|simplex| simplex.opposite(vertex)).collect(),
            old,
            new,
            vertex,
            from: self.point(a).midpoint(self.point(b)),
            to,
            onto: None,
        }
    }

    /// The far corners of the two triangles on an edge, if it is within a patch.
    pub fn wings(&self, [a, b]: [u32; 2]) -> Option<[u32; 2]> {
        let mut wings = [None; 2];
        for simplex in self.star(a).filter(|simplex| simplex.has(b)) {
            let &[next, last] = &simplex.opposite(a)[..] else {
                return None;
            };
            if next == b {
                wings[0] = Some(last)
            } else {
                wings[1] = Some(next)
            }
        }
        Some([wings[0]?, wings[1]?])
    }

    /// Of an edge with these [wings](Self::wings).
    pub fn flip(&self, edge: [u32; 2], [onto, other]: [u32; 2]) -> Option<Edit> {
        if self.star(onto).any(|simplex| simplex.has(other)) {
            return None;
        }
        let mut edit = self.split(edge, self.point(onto));
        edit.new.retain(|simplex| !simplex.has(onto));
        for simplex in &mut edit.new {
            *simplex = simplex.replacing(edit.vertex, onto);
        }
        edit.onto = Some(onto);
        Some(edit)
    }

    /// Where the corners of a new simplex would be.
    #[inline]
    pub fn places(&self, edit: &Edit, simplex: &Simplex) -> [DVec3; 3] {
        let place = |vertex| {
            if vertex == edit.vertex {
                edit.to
            } else {
                self.point(vertex)
            }
        };
        let [a, b, c] = simplex.padded();
        [place(a), place(b), place(c)]
    }

    /// Makes the change if its move is free, and gives the indices of the new simplices.
    pub fn apply(&mut self, edit: &Edit) -> Option<Star> {
        let step = Move {
            points: &self.complex.points,
            link: &edit.link,
            from: edit.from,
            to: edit.to,
            onto: edit.onto,
        };
        let is_free = edit.from == edit.to
            || step.is_free(|hits| {
                let is_hit = |index| !edit.old.contains(&index) && hits(self.simplex(index));
                self.tree.any(&step.reach(), is_hit)
            });
        if let Some(journal) = self.journal.as_mut().filter(|_| is_free) {
            journal.push(step.reach());
        }
        is_free.then(|| self.commit(edit))
    }

    fn commit(&mut self, edit: &Edit) -> Star {
        match self.complex.points.get_mut(edit.vertex as usize) {
            _ if edit.onto.is_some() => {}
            Some(point) => *point = edit.to,
            None => {
                self.complex.points.push(edit.to);
                self.stars.push(Star::new());
            }
        }
        for &index in &edit.old {
            for &vertex in self.complex.simplices[index as usize].iter() {
                self.stars[vertex as usize].retain(|other| *other != index);
            }
        }
        for &index in edit.old.iter().skip(edit.new.len()) {
            self.is_alive[index as usize] = false;
            self.tree.set(index, Aabb::EMPTY);
        }
        let mut indices = edit.old.clone();
        indices.truncate(edit.new.len());
        for &simplex in edit.new.iter().skip(indices.len()) {
            indices.push(self.complex.simplices.len() as u32);
            self.complex.simplices.push(simplex);
            self.is_alive.push(true);
            self.tree.push_beside(edit.old[0]);
        }
        for (&index, &simplex) in indices.iter().zip(&edit.new) {
            self.complex.simplices[index as usize] = simplex;
            self.tree
                .set(index, Aabb::of(simplex.places(&self.complex.points)));
            for &vertex in simplex.iter() {
                self.stars[vertex as usize].push(index);
            }
        }
        self.patience = self
            .patience
            .saturating_sub(1 + 2 * edit.old.len().abs_diff(edit.new.len()));
        if self.patience == 0 {
            self.patience = self.alive().count();
            self.tree.rebuild();
        }
        indices
    }

    /// The complex as it now is.
    pub fn snapshot(&self) -> Complex {
        Complex::compacted(
            &self.complex.points,
            self.alive().map(|index| *self.simplex(index)),
        )
    }
}
