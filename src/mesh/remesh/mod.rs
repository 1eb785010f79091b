//! From any mesh of a set to one with few and well-shaped triangles, by collapses, flips, splits and
//! smoothing (after Botsch and Kobbelt, "A remeshing approach to multiresolution modeling").
//!
//! No edge length is aimed at. An edit is made if the shapes are no worse and the mesh still seems
//! close to the set: by the polynomial at a few points of each new triangle, and by *samples*, the
//! first mesh's vertices, each of which must stay near a simplex. The [editor](super::editor) keeps the
//! topology, and the distance is [proven](super::distance) afterwards, so these are only estimates.

mod fidelity;
mod refinement;

use glam::DVec3;
use smallvec::SmallVec;

use super::complex::{Complex, Simplex, Support};
use super::editor::{Edit, Editor};
use super::geometry::centroid;
use super::set::Set;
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
}
