//! The working decomposition of the surface: every stack, and the boundary of every cell.
//!
//! Its arrangement keeps each point where the silhouette may be singular, so it is finer than the
//! minimal one, and a cell is either singular throughout or nowhere.

use super::neighbourhood::{Limits, approaches};
use super::partition::Partition;
use super::plane::{Patch, Plane};
use super::projection::Projection;
use super::stack::Stack;
use super::{Stage, on_all_cores};
use crate::algebra::{Eliminator, Halt, Point, Trivariate};

/// A cell of the working decomposition.
pub(super) struct Stratum {
    pub feature: usize,
    pub height: usize,
    pub dimension: usize,
    /// All the other strata in its closure, ascending.
    pub boundary: Vec<usize>,
    pub is_bounded: bool,
    pub is_singular: bool,
}

pub(super) struct Complex {
    pub projection: Projection,
    pub plane: Plane,
    pub partition: Partition,
    /// One for each feature.
    pub stacks: Vec<Stack>,
    pub strata: Vec<Stratum>,
    /// For each feature, the index of the lowest stratum over it.
    lowest: Vec<usize>,
}

impl Complex {
    /// If `is_refined`, no patches are joined, and every stratum is an open cell.
    pub fn new(
        surface: &Trivariate,
        is_refined: bool,
        eliminator: &Eliminator,
        announce: &dyn Fn(Stage),
    ) -> Result<Self, Halt> {
        announce(Stage::Silhouette);
        let projection = Projection::new(surface, eliminator)?;
        announce(Stage::Arrangement);
        let plane = Plane::new(&projection, eliminator)?;
        let partition = match is_refined {
            true => Partition::finest(&plane),
            false => working_partition(&plane, &projection, eliminator)?,
        };
        let mut complex = Self {
            projection,
            plane,
            partition,
            stacks: Vec::new(),
            strata: Vec::new(),
            lowest: Vec::new(),
        };
        announce(Stage::Lifting);
        complex.lift(eliminator)?;
        announce(Stage::Adjacency);
        complex.connect(eliminator)?;
        Ok(complex)
    }

    /// The stack over the feature that holds a patch.
    pub fn stack_over(&self, patch: Patch) -> &Stack {
        &self.stacks[self.partition.locate(&self.plane, patch)]
    }

    /// The index of the stratum at this height over a feature.
    pub fn stratum(&self, feature: usize, height: usize) -> usize {
        self.lowest[feature] + self.stacks[feature].rank(height)
    }

    /// The minimal (n,k)-arrangement: a point stays a vertex unless it has two branches, both with
    /// its own label.
    pub fn minimal_arrangement(&self) -> Partition {
        let label = |patch| self.stack_over(patch).label();
        Partition::with_vertices(&self.plane, |point| {
            let branches = self.plane.branches(point);
            branches.len() != 2 || branches.iter().any(|&edge| label(edge) != label(point))
        })
    }

    /// Those of the chosen strata that are in the boundary of no other chosen one.
    pub fn maximal(&self, is_chosen: impl Fn(&Stratum) -> bool) -> impl Iterator<Item = &Stratum> {
        let mut is_maximal: Vec<_> = self.strata.iter().map(&is_chosen).collect();
        for stratum in self.strata.iter().filter(|stratum| is_chosen(stratum)) {
            for &other in &stratum.boundary {
                is_maximal[other] = false;
            }
        }
        (self.strata.iter().zip(is_maximal)).filter_map(|(stratum, is)| is.then_some(stratum))
    }

    /// The isolated points of the singular locus.
    pub fn singular_points(&self) -> Vec<Point> {
        self.samples(0, |stratum| stratum.is_singular)
    }

    /// A point of each [maximal](Self::maximal) stratum of one dimension.
    pub fn samples(&self, dimension: usize, is_chosen: impl Fn(&Stratum) -> bool) -> Vec<Point> {
        (self
            .maximal(is_chosen)
            .filter(|stratum| stratum.dimension == dimension))
        .map(|stratum| self.stacks[stratum.feature].sample(stratum.height))
        .collect()
    }

    fn lift(&mut self, eliminator: &Eliminator) -> Result<(), Halt> {
        let lifted = on_all_cores(&self.partition.features, |feature| {
            let sample = self.plane.sample(feature.typical);
            let stack = Stack::new(sample, &self.projection, eliminator)?;
            let is_singular = |height| stack.is_singular(height, &self.projection, eliminator);
            let singular: Result<Vec<_>, _> = stack.heights().map(is_singular).collect();
            Ok((singular?, stack))
        })?;
        for (index, (singular, stack)) in lifted.into_iter().enumerate() {
            let feature = &self.partition.features[index];
            let is_bounded = feature.patches.iter().all(|&p| self.plane.is_bounded(p));
            self.lowest.push(self.strata.len());
            for (height, is_singular) in stack.heights().zip(singular) {
                self.strata.push(Stratum {
                    feature: index,
                    height,
                    dimension: feature.dimension() + height % 2,
                    boundary: Vec::new(),
                    is_bounded: is_bounded && (2..=2 * stack.sheets.len()).contains(&height),
                    is_singular,
                });
            }
            self.stacks.push(stack);
        }
        Ok(())
    }

    fn connect(&mut self, eliminator: &Eliminator) -> Result<(), Halt> {
        let features = Vec::from_iter(0..self.stacks.len());
        let approaches = on_all_cores(&features, |&feature| {
            let (plane, partition) = (&self.plane, &self.partition);
            let stack = |feature: usize| &self.stacks[feature];
            approaches(
                feature,
                stack,
                plane,
                partition,
                &self.projection,
                eliminator,
            )
        })?;
        for (feature, approaches) in approaches.into_iter().enumerate() {
            // An interval of a vertical stack ends at the sheets below and above it.
            let sheets = self.stacks[feature].sheets.len();
            if self.stacks[feature].is_vertical() {
                for height in (1..=sheets).map(|sheet| 2 * sheet) {
                    let sheet = self.stratum(feature, height);
                    self.strata[sheet - 1].boundary.push(sheet);
                    self.strata[sheet + 1].boundary.push(sheet);
                }
            }
            for (patch, limits) in approaches {
                self.attach(self.partition.locate(&self.plane, patch), feature, &limits);
            }
        }
        for stratum in &mut self.strata {
            stratum.boundary.sort_unstable();
            stratum.boundary.dedup();
        }
        Ok(())
    }

    /// Records what the strata over one feature tend to over another.
    fn attach(&mut self, source: usize, target: usize, limits: &Limits) {
        assert_eq!(limits.len(), self.stacks[source].sheets.len());
        let top = self.stacks[target].sheets.len() + 1;
        let padded = [&[[0; 2]], &limits[..], &[[top; 2]]].concat();
        for height in self.stacks[source].heights() {
            // An interval sweeps all that lies between the limits of its two ends.
            let (lowest, highest) = (padded[height / 2][0], padded[height.div_ceil(2)][1]);
            let reached: Vec<_> = (self.stacks[target].heights())
                .filter(|height| (2 * lowest..=2 * highest).contains(height))
                .map(|height| self.stratum(target, height))
                .collect();
            let stratum = self.stratum(source, height);
            self.strata[stratum].boundary.extend(reached);
            self.strata[stratum].is_bounded &= 0 < lowest && highest < top;
        }
    }
}

/// The arrangement with a vertex wherever the surface over a curve might change.
pub(super) fn working_partition(
    plane: &Plane,
    projection: &Projection,
    eliminator: &Eliminator,
) -> Result<Partition, Halt> {
    let is_vertex = on_all_cores(&Vec::from_iter(plane.patches()), |&patch| {
        let sample = || &plane.strips[patch.strip].points[patch.row / 2];
        Ok(patch.dimension() == 0
            && (!plane.is_smooth_at(patch, &projection.curves, eliminator)?
                || projection.is_foot(sample(), eliminator)?))
    })?;
    Ok(Partition::with_vertices(plane, |point| {
        is_vertex[plane.index(point)]
    }))
}
