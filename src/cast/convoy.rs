//! Many tasks' rays in one submission, for a software adapter.
//!
//! Such an adapter needs the host's cores, and each turn that it takes with the host leaves one
//! idle for a while. So all threads set the rays out on the express way, and the device searches
//! them at once. Each task then takes its own up the rest of the [ladder](super::ladder).

use std::ops::Range;
use std::sync::Arc;

use super::Ray;
use super::cpu::{Cube, Voyage};
use super::crew::{self, Plan};
use super::gpu::{Chords, Gpu, Record};
use super::intake::Intake;
use super::machine::Machine;
use super::ray::Screening;
use super::upcoming::Upcoming;
use crate::surface::{Placement, Surface};

/// The rays of one task, which fit a core's cache together with their hits.
const TASK: usize = 2048;
/// With no more rays than this, each thread's own submission is as quick.
const FEWEST: usize = 4 * TASK;

/// The rays of one task that have set out, and a record for each that was searched.
pub(super) type Searched<'a> = (&'a Voyage, &'a [Record]);

/// The same, with the place of those records among the convoy's.
type Passage = (Voyage, Range<usize>);

/// How a query's rays will travel.
pub(super) struct Route<'a> {
    machine: &'a Machine,
    gpu: &'a Gpu,
    placement: &'a Arc<Placement>,
    cube: Cube<'a>,
    /// The rays of one convoy.
    pub size: usize,
}

/// The rays of some tasks, which the device has searched.
pub(super) struct Convoy<'a> {
    voyages: Vec<Option<Passage>>,
    records: &'a [Record],
}

impl<'a> Route<'a> {
    /// The tasks of a convoy.
    pub(super) const PLAN: Plan = Plan {
        size: TASK,
        looks_ahead: false,
    };

    /// `None` if each task had better make its own submissions. The first ray stands for all.
    pub(super) fn new(machine: &'a Machine, surfaces: &'a [Surface], rays: &[Ray]) -> Option<Self> {
        let ([surface], gpu) = (surfaces, machine.gpu()?) else {
            return None;
        };
        let placement = surface.placement()?;
        let size = gpu.convoy_size(placement)?;
        let cube = Cube::round(placement)?;
        (rays.len() > FEWEST && !rays[0].leaving).then_some(Self {
            machine,
            gpu,
            placement,
            cube,
            size,
        })
    }

    /// Has the device search these rays, which may have defects, and then calls `finish`.
    pub(super) fn send<R>(&self, rays: &[Ray], finish: impl FnOnce(&Convoy<'_>) -> R) -> R {
        let (gpu, all) = (self.gpu, Vec::from_iter(0..TASK as u32));
        let load = |chords: &Chords<'_, '_>| {
            crew::map(rays.chunks(TASK), |rays| self.set_out(rays, &all, chords))
        };
        self.machine.with_records(rays.len(), |records| {
            let voyages = gpu.search_together(self.placement, (records, self.cube.slack), load);
            let voyages = voyages.unwrap_or_default();
            finish(&Convoy { voyages, records })
        })
    }

    /// Adds one task's chords, unless a ray has a defect, or is leaving: the ladder has to find
    /// where that one starts.
    fn set_out(&self, rays: &[Ray], all: &[u32], chords: &Chords<'_, '_>) -> Option<Passage> {
        let (level, mut intake) = (self.machine.level, Intake::new(rays, Upcoming::nothing()));
        self.machine.with_scratch(|scratch| {
            let open = (&mut intake, &all[..rays.len()]);
            let (voyage, own) = self.cube.set_out(level, open, &mut scratch.courses);
            // Only now, when the rays are in the cache.
            Screening::passes(rays).then(|| (voyage, chords.add(own)))
        })
    }
}

impl Convoy<'_> {
    /// What was found for a task's rays, if they were searched. They have then [passed](Screening::passes).
    pub(super) fn task(&self, index: usize) -> Option<Searched<'_>> {
        let (voyage, place) = self.voyages.get(index)?.as_ref()?;
        Some((voyage, &self.records[place.clone()]))
    }
}
