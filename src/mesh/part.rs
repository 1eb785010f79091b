//! From one set to its mesh: a seed, remeshing, and the proof of the distance.
//!
//! The exact sweep takes any set, but its time grows steeply with the degree. Subdivision is quick at any
//! degree, but proves only what is smooth or a node. Neither knows its cost beforehand, so they take turns.

use glam::DVec3;

use super::MeshStage;
use super::complex::Complex;
use super::distance::Proof;
use super::geometry::Aabb;
use super::remesh::Remesher;
use super::seed::Seed;
use super::set::Set;
use super::subdivision::Grid;
use super::sweep::Spacing;
use super::sweep::Sweep;
use crate::Analyser;
use crate::algebra::{Allowance, Eliminator, Halt, Watch};

/// The shares of the work limit for the sweep and then for subdivision, in each round. The sweep then gets all.
const TURNS: [[f64; 2]; 2] = [[0.01, 0.125], [0.125, 1.0]];

/// The share for finding nodes.
const NODE_SEARCH: f64 = 1.0 / 2.0;

/// The work that a tetrahedron stands for, with all that comes of it.
const TETRAHEDRON_WORK: u64 = 12_000;

/// The most vertices in a seed from the sweep.
const MOST_VERTICES: usize = 20_000_000;

/// How far the sweep's triangles and its curves may stray, in tolerances, at each attempt. A coarse seed
/// is quick, and enough wherever Newton's method can refine it.
const SPACINGS: [[f64; 2]; 4] = [[2.0, 0.25], [0.5, 0.2], [0.25, 0.15], [0.1, 0.1]];

/// The most places that the sweep closes in on. Each costs some columns.
const MOST_FOCI: usize = 16;

/// The sweep's longest edge, as a share of the set's size.
const LONGEST: f64 = 1.0 / 8.0;

/// How far the grid's triangles may stray, likewise.
const STRAYS: [f64; 2] = [f64::INFINITY, 0.5];

/// Refinement is given up once it has failed so often to lessen the places at which the proof fails.
const SETBACKS: usize = 4;

/// A mesh in its set's frame, and the places at which something about it is not proven.
pub(super) struct Part {
    pub complex: Complex,
    pub topology_doubts: Vec<Aabb>,
    pub distance_doubts: Vec<DVec3>,
}

pub(super) struct Job<'a> {
    pub set: &'a Set,
    /// In the set's frame.
    pub tolerance: f64,
    pub work: u64,
    pub watch: Watch<'a>,
    pub announce: &'a (dyn Fn(MeshStage) + Sync),
}

impl Job<'_> {
    pub fn run(&self) -> Result<Part, Halt> {
        let (mut singular, mut doubtful) = (None, None);
        for [sweeping, subdividing] in TURNS {
            if let Some(part) = self.swept(sweeping)? {
                return Ok(part);
            }
            let (nodes, are_isolated) = singular.take().map_or_else(|| self.nodes(), Ok)?;
            if are_isolated {
                let seed = self.subdivided(&nodes, STRAYS[0], subdividing)?;
                if seed.doubts.is_empty() {
                    let mut first = Some(seed);
                    let finer = |stray| self.subdivided(&nodes, stray, 1.0);
                    let best = self.best(&STRAYS, |&stray, _| {
                        first.take().map_or_else(|| finer(stray), Ok)
                    })?;
                    return Ok(best.expect("the first seed has no doubts"));
                }
                doubtful = Some(seed);
            }
            singular = Some((nodes, are_isolated));
        }
        if let Some(part) = self.swept(1.0)? {
            return Ok(part);
        }
        let seed = doubtful.map_or_else(|| self.subdivided(&[], STRAYS[0], 1.0), Ok)?;
        self.finish(seed, &[])
    }

    /// With this share of the work.
    fn subdivided(&self, nodes: &[(usize, DVec3)], stray: f64, share: f64) -> Result<Seed, Halt> {
        (self.announce)(MeshStage::Subdivision);
        let grid = Grid::new(self.set, nodes, [self.tolerance, stray * self.tolerance]);
        grid.seed(
            (share * (self.work / TETRAHEDRON_WORK) as f64) as usize,
            self.watch,
        )
    }

    /// Makes a seed with each setting in turn, given the places at which the proof has failed so far. It gives
    /// the first mesh whose distance is proven, or else that with the fewest doubts. None is tried after a seed
    /// that is past a limit.
    fn best<T>(
        &self,
        settings: &[T],
        mut seed: impl FnMut(&T, &[DVec3]) -> Result<Seed, Halt>,
    ) -> Result<Option<Part>, Halt> {
        let (mut best, mut difficult) = (None::<Part>, Vec::new());
        for setting in settings {
            let part = match seed(setting, &difficult) {
                Ok(seed) if seed.doubts.is_empty() => self.finish(seed, &difficult)?,
                Ok(_) | Err(Halt::Exhausted) => break,
                Err(halt) => return Err(halt),
            };
            if part.distance_doubts.is_empty() {
                return Ok(Some(part));
            }
            difficult.extend(&part.distance_doubts);
            best = best
                .into_iter()
                .chain([part])
                .min_by_key(|part| part.distance_doubts.len());
        }
        Ok(best)
    }

    fn allowance(&self, share: f64) -> Allowance {
        Allowance::new((share * self.work as f64) as u64)
    }

    /// The nodes of the polynomials along which the set lies, and whether every singular point is isolated.
    fn nodes(&self) -> Result<(Vec<(usize, DVec3)>, bool), Halt> {
        let allowance = self.allowance(NODE_SEARCH);
        let announce = |stage| (self.announce)(MeshStage::Analysis(stage));
        let analyser = Analyser::new()
            .with_progress(&announce)
            .with_watch(self.watch.within(&allowance));
        let (mut nodes, mut are_isolated) = (Vec::new(), true);
        for (function, p) in self.set.sheeted().iter().enumerate() {
            let found = analyser.nodes(&p.exact, [self.set.aabb.min, self.set.aabb.max])?;
            are_isolated &= found.is_some();
            nodes.extend(
                found
                    .into_iter()
                    .flatten()
                    .map(|node| (function, node.into())),
            );
        }
        Ok((nodes, are_isolated))
    }

    /// The mesh from the exact sweep, unless the decomposition needs more than this share of the work.
    fn swept(&self, share: f64) -> Result<Option<Part>, Halt> {
        let allowance = self.allowance(share);
        let eliminator = Eliminator::new(self.watch.within(&allowance));
        let announce = |stage| (self.announce)(MeshStage::Analysis(stage));
        let sweep = match Sweep::new(self.set, &eliminator, &announce) {
            Err(Halt::Exhausted | Halt::TooLarge(_)) => return Ok(None),
            outcome => outcome?,
        };
        // What is left to do always ends, and grows with the size of the mesh.
        allowance.lift();
        let spacings = &SPACINGS[sweep.has_singular_curves().into()..];
        self.best(spacings, |&[sheet, curve], difficult| {
            (self.announce)(MeshStage::Sweep);
            let foci = difficult.iter().rev().take(MOST_FOCI);
            sweep.seed(&Spacing {
                longest: LONGEST * self.set.aabb.size(),
                witnesses: self.tolerance,
                foci: foci.map(|&place| sweep.chart.to_chart(place)).collect(),
                room: MOST_VERTICES.into(),
                ..Spacing::new(sheet * self.tolerance, curve * self.tolerance, self.watch)
            })
        })
    }

    /// Remeshes, and then refines wherever the proof of the distance fails, for as long as that helps.
    fn finish(&self, seed: Seed, difficult: &[DVec3]) -> Result<Part, Halt> {
        let mut remesher = Remesher::new(
            seed.complex,
            seed.is_exact,
            Some(self.set),
            self.tolerance,
            self.watch,
        );
        remesher.take_care_near(difficult);
        remesher.run(&|vertices| (self.announce)(MeshStage::Remeshing { vertices }))?;
        (self.announce)(MeshStage::Distance);
        let prove = |remesher: &mut Remesher| {
            let (complex, changes) = (remesher.editor.snapshot(), remesher.editor.journal.take());
            let failures = Proof::new(self.set, &complex, &seed.witnesses, self.tolerance)
                .failures(changes, self.watch)?;
            remesher.editor.journal =
                Some(failures.iter().map(|&place| Aabb::of([place])).collect());
            Ok((complex, failures))
        };
        // With the topology in doubt, no distance is claimed.
        let (mut complex, mut fewest) = match seed.doubts.is_empty() {
            true => prove(&mut remesher)?,
            false => (remesher.editor.snapshot(), Vec::new()),
        };
        let (mut failures, mut setbacks) = (fewest.clone(), 0);
        while setbacks < SETBACKS && remesher.refine(&failures)? {
            let repaired;
            (repaired, failures) = prove(&mut remesher)?;
            match failures.len() < fewest.len() {
                true => (complex, fewest) = (repaired, failures.clone()),
                false => setbacks += 1,
            }
        }
        fewest.extend(seed.unwitnessed.iter().filter(|_| seed.doubts.is_empty()));
        Ok(Part {
            complex,
            topology_doubts: seed.doubts,
            distance_doubts: fewest,
        })
    }
}
