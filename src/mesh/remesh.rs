//! From any mesh of a set to one with few and well-shaped triangles, by collapses, flips, splits and
//! smoothing (after Botsch and Kobbelt, "A remeshing approach to multiresolution modeling").
//!
//! No edge length is aimed at. An edit is made if the shapes are no worse and the mesh still seems
//! close to the set: by the polynomial at a few points of each new triangle, and by *samples*, the
//! first mesh's vertices, each of which must stay near a simplex. The [editor](super::editor) keeps the
//! topology, and the distance is [proven](super::distance) afterwards, so these are only estimates.

use glam::DVec3;
use smallvec::SmallVec;

use super::complex::{Complex, Simplex, Support};
use super::editor::{Edit, Editor};
use super::geometry::{Aabb, centroid, distance_to_triangle, longest_side};
use super::set::Set;
use super::tree::Tree;
use crate::algebra::{Halt, Watch};

/// The shares of the tolerance by which a triangle may seem to stray, an edge on a crease, and one on
/// a curve that only its samples show.
const SHEET_SHARE: f64 = 0.85;
const CREASE_SHARE: f64 = 0.5;
const CURVE_SHARE: f64 = 0.3;

/// Within so many tolerances of a difficult place, samples are kept at this share of their usual distance.
const CARE_REACH: f64 = 24.0;
const CARE: f64 = 0.4;

/// A [shape](Remesher::shape) that a collapse may make, whose least angle is about 20 degrees; and
/// one that is split.
const FAIR: f64 = 0.55;
const POOR: f64 = 0.4;

/// No edge is split for its shape below this many tolerances, and below this many any is collapsed.
const SHORT: f64 = 6.0;
const TINY: f64 = 0.25;

/// What a flip, and what smoothing, must take off the sum of the squared defects of shape.
const FLIP_GAIN: f64 = 1e-3;
const SMOOTHING_GAIN: f64 = 0.05;

/// Two triangles with no more than this sum are better than right-angled ones, so no flip improves them.
const GOOD_PAIR: f64 = 0.03;

/// The passes stop once a round changes fewer than one vertex in so many, or after so many rounds.
const SETTLED: usize = 16;
const MOST_ROUNDS: usize = 48;
const LAST_ROUNDS: usize = 12;

/// A pass over the vertices, as a bit.
#[derive(Clone, Copy)]
enum Pass {
    Collapse = 1,
    Flip = 2,
    Smooth = 4,
    Split = 8,
}

pub(super) struct Remesher<'a> {
    pub editor: Editor,
    /// With none, vertices are only removed.
    set: Option<&'a Set>,
    tolerance: f64,
    /// For each vertex, the unit normal if it is within a patch, and else zero.
    normals: Vec<DVec3>,
    /// For each vertex, whether it is where Newton's method is of no use.
    is_singular: Vec<bool>,
    /// For each vertex, the passes that have not seen it since its star changed.
    pending: Vec<u8>,
    /// For each simplex, the samples that it stands for.
    samples: Vec<SmallVec<[u32; 4]>>,
    /// Each sample's place, and the share of the usual distance at which its simplex may be.
    anchors: Vec<(DVec3, f64)>,
    watch: Watch<'a>,
}

impl<'a> Remesher<'a> {
    /// The vertices become the samples. Unless the complex `is_exact`, each must first be moved onto the set.
    pub fn new(
        complex: Complex,
        is_exact: bool,
        set: Option<&'a Set>,
        tolerance: f64,
        watch: Watch<'a>,
    ) -> Self {
        let mut remesher = Self {
            normals: complex.areas(),
            is_singular: vec![false; complex.points.len()],
            pending: vec![u8::MAX; complex.points.len()],
            samples: vec![SmallVec::new(); complex.simplices.len()],
            anchors: Vec::new(),
            editor: Editor::new(complex),
            set,
            tolerance,
            watch,
        };
        for vertex in remesher.vertices() {
            let star = remesher.editor.stars[vertex as usize].iter().copied();
            if let Some(least) = star.min_by_key(|&index| remesher.editor.simplex(index).len()) {
                if is_exact || remesher.land(vertex, remesher.editor.simplex(least).support) {
                    remesher.samples[least as usize].push(vertex);
                }
                let (support, area) = (
                    remesher.editor.simplex(least).support,
                    remesher.normals[vertex as usize],
                );
                remesher.is_singular[vertex as usize] = support == Support::Other;
                remesher.normals[vertex as usize] = match set {
                    Some(set) => set.normal(support, remesher.editor.point(vertex)),
                    None => area.normalize_or_zero(),
                };
            }
        }
        remesher.anchors = remesher
            .editor
            .complex
            .points
            .iter()
            .map(|&point| (point, 1.0))
            .collect();
        remesher
    }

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

    fn land(&mut self, vertex: u32, support: Support) -> bool {
        let (here, editor) = (self.editor.point(vertex), &mut self.editor);
        let Some(to) = self.set.and_then(|set| set.project(support, here)) else {
            return support == Support::Other;
        };
        let length = |&other: &u32| here.distance(editor.point(other));
        let reach = || {
            editor
                .neighbours(vertex)
                .iter()
                .map(length)
                .fold(0.0, f64::max)
        };
        here.distance(to) < reach() && editor.apply(&editor.shift(vertex, to)).is_some()
    }

    fn vertices(&self) -> impl Iterator<Item = u32> + use<> {
        0..self.normals.len() as u32
    }

    /// `progress` is told the number of vertices after each round.
    pub fn run(&mut self, progress: &dyn Fn(usize)) -> Result<(), Halt> {
        let mut count = self.normals.len();
        for _ in 0..MOST_ROUNDS {
            let collapses = self.pass(Pass::Collapse, Self::collapse)?;
            let mut splits = 0;
            self.pass(Pass::Flip, Self::flip)?;
            // While there are far too many vertices, it is of no use to place them well.
            if collapses * 8 < count && self.set.is_some() {
                self.pass(Pass::Smooth, Self::smooth)?;
                splits = self.pass(Pass::Split, Self::split)?;
                self.pass(Pass::Flip, Self::flip)?;
            }
            count = self
                .editor
                .stars
                .iter()
                .filter(|star| !star.is_empty())
                .count();
            progress(count);
            if (collapses + splits) * SETTLED <= count {
                break;
            }
        }
        self.settle()
    }

    /// Splits what is left to split.
    fn settle(&mut self) -> Result<(), Halt> {
        for _ in 0..if self.set.is_some() { LAST_ROUNDS } else { 0 } {
            if self.pass(Pass::Split, Self::split)? + self.pass(Pass::Flip, Self::flip)? == 0 {
                break;
            }
            self.pass(Pass::Smooth, Self::smooth)?;
        }
        Ok(())
    }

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

    /// Visits the vertices whose stars have changed, and counts those at which an edit was made.
    fn pass(&mut self, pass: Pass, edit: fn(&mut Self, u32) -> bool) -> Result<usize, Halt> {
        let is_due = |&vertex: &u32| {
            self.pending[vertex as usize] & pass as u8 != 0
                && !self.editor.stars[vertex as usize].is_empty()
        };
        let key = |vertex| match pass {
            Pass::Collapse => self.shortest_edge(vertex),
            _ => 0,
        };
        let mut queue = Vec::from_iter(
            self.vertices()
                .filter(is_due)
                .map(|vertex| (key(vertex), vertex)),
        );
        queue.sort_unstable();
        let mut count = 0;
        for (turn, (key, vertex)) in queue.into_iter().enumerate() {
            if turn % 1024 == 0 {
                self.watch.check()?;
            }
            // A vertex whose edges have grown waits for its new place in the queue.
            if !matches!(pass, Pass::Collapse) || self.shortest_edge(vertex) <= key {
                self.pending[vertex as usize] &= !(pass as u8);
                count += usize::from(edit(self, vertex));
            }
        }
        Ok(count)
    }

    /// Its length, in half octaves: vertices with the same are visited in order, which suits the cache.
    fn shortest_edge(&self, vertex: u32) -> u64 {
        let length = |&other: &u32| {
            self.editor
                .point(vertex)
                .distance_squared(self.editor.point(other))
        };
        let least = self
            .editor
            .neighbours(vertex)
            .iter()
            .map(length)
            .fold(f64::INFINITY, f64::min);
        least.to_bits() >> (f64::MANTISSA_DIGITS - 1)
    }

    fn longest_edge(&self, simplex: &Simplex) -> [u32; 2] {
        let (side, _) = longest_side(simplex.places(&self.editor.complex.points));
        [side, (side + 1) % 3].map(|corner| simplex.padded()[corner])
    }

    fn collapse(&mut self, vertex: u32) -> bool {
        let here = self.editor.point(vertex);
        let length = |&other: &u32| (here.distance(self.editor.point(other)), other);
        let mut neighbours =
            SmallVec::<[_; 10]>::from_iter(self.editor.neighbours(vertex).iter().map(length));
        neighbours.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let old = SmallVec::<[_; 10]>::from_iter(self.shapes_at(vertex));
        let (excess, least) = (
            |shape: &f64| (FAIR - shape).max(0.0).powi(2),
            |a: f64, b: &f64| a.min(*b),
        );
        let (old_excess, old_least) = (old.iter().map(excess).sum(), old.iter().fold(0.0, least));
        neighbours.into_iter().any(|(length, onto)| {
            let remaining = self
                .editor
                .star(vertex)
                .filter(|s| s.len() == 3 && !s.has(onto));
            let new = remaining.map(|triangle| self.shape(&triangle.replacing(vertex, onto)));
            let new = SmallVec::<[_; 10]>::from_iter(new);
            let is_no_worse = new.iter().map(excess).sum::<f64>() <= old_excess
                || length < TINY * self.tolerance && new.iter().fold(0.0, least) >= old_least;
            is_no_worse
                && (self.editor.collapse(vertex, onto))
                    .is_some_and(|edit| self.is_close(&edit) && self.apply(&edit))
        })
    }

    /// Flips edges that face a vertex.
    fn flip(&mut self, vertex: u32) -> bool {
        let triangles = self
            .editor
            .star(vertex)
            .filter(|simplex| simplex.len() == 3);
        let sides =
            SmallVec::<[_; 10]>::from_iter(triangles.map(|triangle| triangle.opposite(vertex)));
        let mut has_flipped = false;
        for side in sides {
            let edge @ [a, b] = [side[0], side[1]];
            let Some(wings @ [c, d]) = self.editor.wings(edge) else {
                continue;
            };
            let defect = |corners: [u32; 3]| {
                (1.0 - self.shape(&Simplex::new(&corners, side.support))).powi(2)
            };
            let old = defect([a, b, c]) + defect([b, a, d]);
            has_flipped |= old > GOOD_PAIR
                && defect([c, a, d]) + defect([d, b, c]) + FLIP_GAIN < old
                && (self.editor.flip(edge, wings))
                    .is_some_and(|edit| self.is_close(&edit) && self.apply(&edit));
        }
        has_flipped
    }

    /// Moves a vertex towards the middle of its neighbours.
    fn smooth(&mut self, vertex: u32) -> bool {
        let (neighbours, here) = (self.editor.neighbours(vertex), self.editor.point(vertex));
        let least = self.editor.star(vertex).min_by_key(|simplex| simplex.len());
        let (Some(set), Some(&Simplex { support, .. })) = (self.set, least) else {
            return false;
        };
        let middle = neighbours
            .iter()
            .map(|&other| self.editor.point(other))
            .sum::<DVec3>();
        let (step, normal) = (
            middle / neighbours.len() as f64 - here,
            self.normals[vertex as usize],
        );
        let step = step - step.dot(normal) * normal;
        let defect = |shape: f64| (1.0 - shape).powi(2);
        let old: f64 = self.shapes_at(vertex).map(defect).sum();
        if neighbours.is_empty() || old < SMOOTHING_GAIN {
            return false;
        }
        let mut edit = self.editor.shift(vertex, here);
        [1.0, 0.5].into_iter().any(|share| {
            let is_better = |edit: &Edit| {
                self.shapes_after(edit).map(defect).sum::<f64>() + SMOOTHING_GAIN < old
            };
            edit.to = here + share * step;
            is_better(&edit)
                && set.project(support, edit.to).is_some_and(|to| {
                    edit.to = to;
                    is_better(&edit) && self.is_close(&edit)
                })
                && self.apply(&edit)
        })
    }

    /// Divides the simplices that begin at this vertex and are poor, or too far from the set.
    fn split(&mut self, vertex: u32) -> bool {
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

    /// 1 for an equilateral triangle that faces as its vertices do, 0 for one with no area, and
    /// below 0 for one that faces away.
    #[inline]
    fn shape(&self, triangle: &Simplex) -> f64 {
        self.shape_at(triangle, triangle.places(&self.editor.complex.points))
    }

    #[inline]
    fn shape_at(&self, triangle: &Simplex, places @ [a, b, c]: [DVec3; 3]) -> f64 {
        let normal = |corner: usize| self.normals[triangle[corner] as usize];
        let (area, mut facing) = ((b - a).cross(c - a), normal(0) + normal(1) + normal(2));
        if facing == DVec3::ZERO {
            let set = self.set.filter(|_| {
                !triangle
                    .iter()
                    .all(|&vertex| self.is_singular[vertex as usize])
            });
            facing = set.map_or(area, |set| set.normal(triangle.support, centroid(places)));
        }
        let squares = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
        12.0_f64.sqrt() * area.dot(facing) / (squares * facing.length()).max(f64::MIN_POSITIVE)
    }

    fn shapes_at(&self, vertex: u32) -> impl Iterator<Item = f64> {
        let triangles = self
            .editor
            .star(vertex)
            .filter(|simplex| simplex.len() == 3);
        triangles.map(|triangle| self.shape(triangle))
    }

    fn shapes_after(&self, edit: &Edit) -> impl Iterator<Item = f64> {
        let triangles = edit.new.iter().filter(|simplex| simplex.len() == 3);
        triangles.map(|triangle| self.shape_at(triangle, self.editor.places(edit, triangle)))
    }

    /// Whether the new simplices seem close enough to the set, or no further than the old ones.
    fn is_close(&self, edit: &Edit) -> bool {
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
    fn strain(&self, simplex: &Simplex, places @ [a, b, c]: [DVec3; 3]) -> f64 {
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
    fn apply(&mut self, edit: &Edit) -> bool {
        self.carry_out(edit, false)
    }

    /// The same, however far it takes the samples.
    fn force(&mut self, edit: &Edit) -> bool {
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
