//! Whether an edit keeps the mesh close to the set, as far as the polynomial and the samples can tell.

use glam::DVec3;
use smallvec::SmallVec;

use super::{CARE, CARE_REACH, CREASE_SHARE, CURVE_SHARE, Remesher, SHEET_SHARE};
use crate::mesh::complex::{Simplex, Support};
use crate::mesh::editor::Edit;
use crate::mesh::geometry::{Aabb, centroid, distance_to_triangle, longest_side};
use crate::mesh::tree::Tree;

impl Remesher<'_> {
    /// Keeps closer to the samples round these places, at which an earlier mesh was not close enough.
    pub fn take_care_near(&mut self, places: &[DVec3]) {
        let reach = |&place: &DVec3| Aabb::of([place]).grown(CARE_REACH * self.tolerance);
        let tree = Tree::new(places.iter().map(reach).collect());
        for (point, care) in &mut self.anchors {
            *care = if tree.any(&Aabb::of([*point]), |_| true) {
                CARE
            } else {
                1.0
            };
        }
    }

    /// Whether the new simplices seem close enough to the set, or no further than the old ones.
    pub(super) fn is_close(&self, edit: &Edit) -> bool {
        let old = |&index: &u32| {
            let simplex = self.editor.simplex(index);
            self.strain(simplex, simplex.places(&self.editor.complex.points))
        };
        let mut worst = None;
        edit.new.iter().all(|simplex| {
            let strain = self.strain(simplex, self.editor.places(edit, simplex));
            strain <= 1.0
                || strain
                    <= *worst.get_or_insert_with(|| edit.old.iter().map(old).fold(0.0, f64::max))
        })
    }

    /// How far a simplex seems to be from the set, as a share of what it may be: by the polynomial, at
    /// the centroid and the middles of the sides.
    pub(super) fn strain(&self, simplex: &Simplex, places @ [a, b, c]: [DVec3; 3]) -> f64 {
        let (set, polynomial) = match (self.set, simplex.support) {
            (Some(set), Support::Sheet { polynomial, .. }) => (set, polynomial),
            (Some(set), Support::Crease(_)) => {
                let found = set.project(simplex.support, a.midpoint(b));
                return found.map_or(0.0, |to| {
                    to.distance(a.midpoint(b)) / (CREASE_SHARE * self.tolerance)
                });
            }
            _ => return 0.0,
        };
        let (p, allowed) = (
            &set.polynomials[usize::from(polynomial)],
            SHEET_SHARE * self.tolerance,
        );
        let squared = |point: DVec3| {
            let (value, gradient) = p.jet(point);
            let squared = value * value / (allowed * allowed * gradient.length_squared());
            // Between two close sheets the gradient says nothing.
            let is_between = || {
                let step = allowed * (b - a).cross(c - a).normalize_or_zero();
                [step, -step]
                    .iter()
                    .any(|step| p.value(point + *step) * value < 0.0)
            };
            if squared > 1.0 && is_between() {
                1.0
            } else {
                squared
            }
        };
        let is_singular =
            |corner: usize| self.is_singular.get(simplex[corner] as usize) == Some(&true);
        let mut worst = squared(centroid(places));
        for (start, end) in [(0, 1), (1, 2), (2, 0)] {
            if !(is_singular(start) && is_singular(end)) {
                worst = worst.max(squared(places[start].midpoint(places[end])));
            }
        }
        // No point of it is further from a corner than its length.
        worst.sqrt().min(longest_side(places).1 / allowed)
    }

    /// Makes an edit, if nothing is in the way, and it takes no sample too far from its simplex.
    pub(super) fn apply(&mut self, edit: &Edit) -> bool {
        self.carry_out(edit, false)
    }

    /// The same, however far it takes the samples.
    pub(super) fn force(&mut self, edit: &Edit) -> bool {
        self.carry_out(edit, true)
    }

    fn carry_out(&mut self, edit: &Edit, is_forced: bool) -> bool {
        let places = SmallVec::<[_; 10]>::from_iter(
            edit.new
                .iter()
                .map(|simplex| self.editor.places(edit, simplex)),
        );
        let mut homes = SmallVec::<[(u32, usize); 64]>::new();
        for (rank, &index) in edit.old.iter().enumerate() {
            let first = rank * places.len() / edit.old.len();
            let dimension = self.editor.simplex(index).len();
            let share = match self.editor.simplex(index).support {
                _ if dimension == 3 => SHEET_SHARE,
                Support::Crease(_) => CREASE_SHARE,
                _ => CURVE_SHARE,
            };
            for &sample in &self.samples[index as usize] {
                let (point, care) = self.anchors[sample as usize];
                let (allowed, mut best) = (care * share * self.tolerance, (f64::INFINITY, None));
                // The new simplices are in the order of the old, so the first to try is the likeliest.
                for home in (first..places.len()).chain(0..first) {
                    if edit.new[home].len() == dimension {
                        let distance = distance_to_triangle(point, places[home]);
                        best = if distance <= best.0 {
                            (distance, Some(home))
                        } else {
                            best
                        };
                        if distance <= allowed {
                            break;
                        }
                    }
                }
                let before = || {
                    distance_to_triangle(
                        point,
                        self.editor
                            .simplex(index)
                            .places(&self.editor.complex.points),
                    )
                };
                let Some(home) = best
                    .1
                    .filter(|_| is_forced || best.0 <= allowed || best.0 <= before())
                else {
                    return false;
                };
                homes.push((sample, home));
            }
        }
        let Some(indices) = self.editor.apply(edit) else {
            return false;
        };
        self.samples
            .resize(self.editor.complex.simplices.len(), SmallVec::new());
        self.normals.resize(self.editor.stars.len(), DVec3::ZERO);
        self.is_singular.resize(self.editor.stars.len(), false);
        self.pending.resize(self.editor.stars.len(), 0);
        for &index in &edit.old {
            self.samples[index as usize].clear();
        }
        for (sample, home) in homes {
            self.samples[indices[home] as usize].push(sample);
        }
        for &vertex in edit.new.iter().flat_map(|simplex| simplex.iter()) {
            self.pending[vertex as usize] = u8::MAX;
        }
        let own = edit.new.iter().filter(|simplex| simplex.has(edit.vertex));
        if let (Some(set), Some(least)) = (self.set, own.min_by_key(|simplex| simplex.len())) {
            self.normals[edit.vertex as usize] = set.normal(least.support, edit.to);
            self.is_singular[edit.vertex as usize] = least.support == Support::Other;
        }
        true
    }
}
