//! Splits: where a triangle is poor or seems far from the set, and where the proof has failed.

use glam::DVec3;
use smallvec::SmallVec;

use super::{CARE, POOR, Remesher, SHEET_SHARE, SHORT};
use crate::algebra::Halt;
use crate::mesh::complex::{Simplex, Support};
use crate::mesh::geometry::{Aabb, distance_to_triangle, longest_side};

impl Remesher<'_> {
    /// Refines the simplices that are about nearest to each of these places, and tells whether any was.
    pub fn refine(&mut self, places: &[DVec3]) -> Result<bool, Halt> {
        self.pending.fill(0);
        let mut has_changed = false;
        for &place in places {
            let places = |index: u32| {
                self.editor
                    .simplex(index)
                    .places(&self.editor.complex.points)
            };
            let near = self
                .editor
                .near(&Aabb::of([place]).grown(2.0 * self.tolerance))
                .into_iter();
            let near = near.map(|index| {
                (
                    distance_to_triangle(place, places(index)),
                    *self.editor.simplex(index),
                )
            });
            let mut near = Vec::from_iter(near);
            near.sort_by(|a, b| a.0.total_cmp(&b.0));
            let least = near.first().map_or(0.0, |nearest| nearest.0);
            near.retain(|&(distance, _)| distance <= least + self.tolerance / 4.0);
            // A place that is well off the mesh is on the set, perhaps on a crest that no split would find.
            has_changed |= least > SHEET_SHARE * self.tolerance
                && near
                    .iter()
                    .any(|(_, simplex)| self.reach_for(place, simplex))
                || near
                    .iter()
                    .filter(|(_, simplex)| self.divide(simplex))
                    .count()
                    > 0;
        }
        self.settle().map(|()| has_changed)
    }

    /// Splits an edge of a triangle, with the new vertex at a place on the set, which becomes a sample.
    fn reach_for(&mut self, place: DVec3, triangle: &Simplex) -> bool {
        let Some(to) = self
            .set
            .and_then(|set| set.project(triangle.support, place))
        else {
            return false;
        };
        let inner = triangle
            .edges()
            .filter(|&edge| self.editor.wings(edge).is_some());
        let mut edits = Vec::from_iter(inner.map(|edge| self.editor.split(edge, to)));
        edits.sort_by(|a, b| a.from.distance(to).total_cmp(&b.from.distance(to)));
        let made = (to.distance(place) < self.tolerance)
            .then(|| edits.iter().find(|edit| self.force(edit)));
        made.flatten().is_some_and(|edit| {
            self.samples[self.editor.stars[edit.vertex as usize][0] as usize]
                .push(self.anchors.len() as u32);
            self.anchors.push((to, CARE));
            true
        })
    }

    /// Divides the simplices that begin at this vertex and are poor, or too far from the set.
    pub(super) fn split(&mut self, vertex: u32) -> bool {
        let is_due = |simplex: &&Simplex| {
            let places = simplex.places(&self.editor.complex.points);
            let is_poor = simplex.len() == 3 && self.shape(simplex) < POOR;
            is_poor && longest_side(places).1 > SHORT * self.tolerance
                || self.strain(simplex, places) > 1.0
        };
        let own = self
            .editor
            .star(vertex)
            .filter(|simplex| simplex.len() > 1 && simplex[0] == vertex);
        let due = SmallVec::<[_; 4]>::from_iter(own.filter(is_due).copied());
        due.iter().filter(|simplex| self.divide(simplex)).count() > 0
    }

    /// Splits a simplex's longest edge, if it is still there. A fin, which stands off the set, may be in
    /// its own way; it is then removed at any cost in distance, which later splits make good.
    fn divide(&mut self, simplex: &Simplex) -> bool {
        if simplex.len() < 2
            || !self
                .editor
                .star(simplex[0])
                .any(|other| other[..] == simplex[..])
        {
            return false;
        }
        self.split_edge(self.longest_edge(simplex))
            || simplex.len() == 3 && {
                let is_fin =
                    self.strain(simplex, simplex.places(&self.editor.complex.points)) > 1.0;
                is_fin
                    && simplex
                        .iter()
                        .any(|&vertex| self.editor.freedom(vertex) == 2 && self.remove(vertex))
            }
    }

    /// Collapses a vertex in the way that leaves the best worst shape, if that is a gain.
    fn remove(&mut self, vertex: u32) -> bool {
        let worst = self.shapes_at(vertex).fold(POOR, f64::min);
        let edits = self
            .editor
            .neighbours(vertex)
            .into_iter()
            .filter_map(|onto| self.editor.collapse(vertex, onto));
        let mut edits =
            Vec::from_iter(edits.map(|edit| (self.shapes_after(&edit).fold(1.0, f64::min), edit)));
        edits.retain(|(shape, _)| worst < POOR && *shape > worst);
        edits.sort_by(|a, b| b.0.total_cmp(&a.0));
        edits.iter().any(|(_, edit)| self.force(edit))
    }

    fn split_edge(&mut self, edge @ [a, b]: [u32; 2]) -> bool {
        let around = self.editor.star(a).filter(|simplex| simplex.has(b));
        let (Some(set), Some(&least)) = (self.set, around.min_by_key(|simplex| simplex.len()))
        else {
            return false;
        };
        let (middle, length) = (
            self.editor.point(a).midpoint(self.editor.point(b)),
            self.editor.point(a).distance(self.editor.point(b)),
        );
        let found = match least.support {
            // A singular curve is known only by its chords.
            Support::Other => Some(set.frame.snap(middle)),
            support => set.project(support, middle),
        };
        let facing = self.normals[a as usize] + self.normals[b as usize];
        let is_sound = |&to: &DVec3| {
            to.distance(middle) <= length / 2.0 && set.normal(least.support, to).dot(facing) >= 0.0
        };
        found
            .filter(is_sound)
            .is_some_and(|to| self.force(&self.editor.split(edge, to)))
    }

    fn longest_edge(&self, simplex: &Simplex) -> [u32; 2] {
        let (side, _) = longest_side(simplex.places(&self.editor.complex.points));
        [side, (side + 1) % 3].map(|corner| simplex.padded()[corner])
    }
}
