//! Tracks of rays in the host's arrays. The host packs the rays, and makes segments of the changes.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable, cast_slice};
use rayon::prelude::*;

use super::batch::stage;
use super::device::Fault;
use super::layout::{self, CONTINUES, DOUBLES, GAP, IS_LAST_ROUND, Job, NO_SURFACE, PackedRay};
use super::recording::{Pass, Recording};
use super::shared::Gpu;
use super::source::Kernel;
use super::submit::{Needs, Session, Transfers};
use super::workspace::{Buffer, Room, Workspace};
use super::world::ResidentWorld;
use crate::cast::hit::Part;
use crate::cast::ray::Ray;
use crate::cast::segment::{BATCH, End, Segment, SegmentKind};
use crate::threads::lock;
use crate::world::World;

/// The most rays of a wave, and the most changes that they may have.
const MOST_RAYS: usize = 1 << 16;
const MOST_CHANGES: usize = 1 << 20;

/// The room for each ray's changes, before any are known.
const FIRST_CHANGES: usize = 1024;

/// The rounds of a submission, and the most submissions of a wave. What is left then goes to the host.
const ROUNDS: usize = 4;
const MOST_SUBMISSIONS: usize = 64;

/// From `t` on, the ray is in the cell with this label.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Change {
    t: f64,
    /// It is negative at an end of the ray's range.
    error: f32,
    label: u32,
}

pub(in crate::cast) struct Tracker<'a> {
    gpu: &'a Gpu,
    world: Arc<ResidentWorld>,
    kernels: [Kernel; 2],
}

/// What a device has made of some rays. Those that are undecided have no segments.
pub(in crate::cast) struct Tracked {
    /// Of [`BATCH`] rays each.
    pub parts: Vec<Part<Segment>>,
    pub undecided: Vec<usize>,
}

impl<'a> Tracker<'a> {
    /// `None` if the CPU must do the work.
    pub(in crate::cast) fn new(gpu: &'a Gpu, world: &Arc<World>) -> Option<Self> {
        let world = gpu.resident_world(world)?;
        let kernels = [Kernel::Track(world.build), Kernel::Rows];
        gpu.device
            .guarded(|| gpu.device.compile(kernels.to_vec()))?;
        Some(Self {
            gpu,
            world,
            kernels,
        })
    }

    /// As [`Tracer::try_once`](crate::cast::gpu::trace::Tracer::try_once).
    pub(in crate::cast) fn try_once(&self, trial: impl FnOnce() -> Option<bool>) -> Option<()> {
        let trusted = &self.gpu.device.trusted;
        let is_trusted = lock(trusted).contains(&self.kernels[0]);
        if !is_trusted && trial()? {
            lock(trusted).extend(self.kernels.clone());
        }
        Some(())
    }

    /// `None` if the device fails. If it is cancelled, the rest of the rays are undecided.
    pub(in crate::cast) fn tracks(
        &self,
        rays: &[Ray],
        tolerance: f64,
        is_cancelled: &dyn Fn() -> bool,
    ) -> Option<Tracked> {
        let (mut tracked, mut each) = (
            Tracked {
                parts: Vec::new(),
                undecided: Vec::new(),
            },
            FIRST_CHANGES,
        );
        let size = rays.len().next_power_of_two().min(MOST_RAYS);
        let changes = (size * FIRST_CHANGES).min(MOST_CHANGES);
        let (upload, download) = (
            size * size_of::<PackedRay>(),
            8 * size + changes * size_of::<Change>(),
        );
        let room = Room {
            rays: size,
            hits: changes,
            ray_bytes: upload,
            image_bytes: download,
            ..Room::default()
        };
        let needs = Needs {
            room,
            upload,
            download: download + 4 * size + 8,
        };
        let job = Job {
            source: DOUBLES,
            tolerance: layout::tolerance([tolerance, 0.0, 0.0]),
            capacity: changes as u32,
            surfaces: u32::MAX / 2,
            ..Job::of(0)
        };
        let mut done = 0;
        while done < rays.len() && !is_cancelled() {
            let count = self.world.paces[1]
                .rays()
                .min(changes / each)
                .min(size)
                .max(BATCH)
                / BATCH
                * BATCH;
            let wave = done..rays.len().min(done + count);
            let listed = self.gpu.with_session(needs, |session| {
                self.wave(
                    session,
                    (rays, wave.clone()),
                    job,
                    is_cancelled,
                    &mut tracked,
                )
            })?;
            (done, each) = (wave.end, (2 * listed).div_ceil(wave.len()).max(1));
            if listed > changes {
                each = each.max(FIRST_CHANGES);
            }
        }
        tracked.undecided.extend(done..rays.len());
        let blank = |rays: &[Ray]| Part {
            items: Vec::new(),
            ends: vec![0; rays.len()],
        };
        tracked.parts.extend(rays[done..].chunks(BATCH).map(blank));
        Some(tracked)
    }

    /// Returns the number of changes that were listed. It is over the capacity if some found no room.
    fn wave(
        &self,
        session: &mut Session,
        (all, wave): (&[Ray], Range<usize>),
        job: Job,
        is_cancelled: &dyn Fn() -> bool,
        tracked: &mut Tracked,
    ) -> Result<usize, Fault> {
        let (device, rays) = (&self.gpu.device, &all[wave.clone()]);
        let [track, place] = self
            .kernels
            .each_ref()
            .map(|kernel| Pass::new(device, kernel, &self.world.tables));
        let job = Job {
            count: rays.len() as u32,
            ..job
        };
        let (mut upload, mut paused, mut header) = (stage(session, rays)?, 0, None);
        for submission in 0..MOST_SUBMISSIONS {
            let mut recording = Recording::default();
            for round in 0..ROUNDS {
                let continues = if submission + round > 0 { CONTINUES } else { 0 };
                recording.run(
                    &track,
                    job.with(
                        continues
                            | if round + 1 == ROUNDS {
                                IS_LAST_ROUND
                            } else {
                                0
                            },
                    ),
                );
            }
            let reset = |encoder: &mut _, workspace: &Workspace| {
                if submission == 0 {
                    workspace.reset(encoder, false);
                }
                Ok(())
            };
            let transfers = Transfers {
                upload: std::mem::take(&mut upload),
                downloads: &[],
            };
            let finished = session.run(device, reset, recording, transfers)?;
            if submission == 0 {
                self.world.paces[1].observe(rays.len(), finished.elapsed);
            }
            header = Some(finished.header);
            if std::mem::replace(&mut paused, finished.header.culled) == paused || is_cancelled() {
                break;
            }
        }

        let header = header.expect("there was a submission");
        let (places, changes) = (8 * rays.len(), header.hits as usize * size_of::<Change>());
        let mut recording = Recording::default();
        recording.run(
            &place,
            Job {
                count: header.listed.min(job.capacity).max(1),
                first: 2 * job.count,
                ..job
            },
        );
        recording.steps.truncate(header.listed as usize);
        let downloads = [
            (Buffer::Image, 0..places + changes),
            (Buffer::Statuses, 0..4 * rays.len()),
        ];
        session.run(
            device,
            |_, _| Ok(()),
            recording,
            Transfers {
                upload: 0,
                downloads: &downloads,
            },
        )?;

        let session = &*session;
        let part = |(first, rays): (usize, &[Ray])| {
            let view = session.downloaded(places + changes + 4 * wave.len())?;
            let (spans, statuses): (&[[u32; 2]], &[u32]) = (
                cast_slice(&view[..places]),
                cast_slice(&view[places + changes..]),
            );
            let changes: &[Change] = cast_slice(&view[places..places + changes]);
            let own = || (first * BATCH..).zip(rays);
            let count = own()
                .filter(|&(at, _)| statuses[at] == 0)
                .map(|(at, _)| spans[at][1] as usize)
                .sum::<usize>();
            let (mut part, mut undecided) = (
                Part {
                    items: Vec::with_capacity(count.min(changes.len())),
                    ends: Vec::with_capacity(rays.len()),
                },
                Vec::new(),
            );
            for (at, ray) in own() {
                let [start, count] = spans[at].map(|x| x as usize);
                match changes
                    .get(start..start + count)
                    .filter(|_| statuses[at] == 0)
                {
                    Some(changes) => add_segments(ray, changes, &mut part.items),
                    None => undecided.push(wave.start + at),
                }
                part.ends.push(part.items.len());
            }
            Ok((part, undecided))
        };
        for (part, undecided) in rays
            .par_chunks(BATCH)
            .enumerate()
            .with_min_len(64)
            .map(part)
            .collect::<Result<Vec<_>, Fault>>()?
        {
            tracked.parts.push(part);
            tracked.undecided.extend(undecided);
        }
        Ok(header.listed as usize)
    }
}

#[inline]
fn add_segments(ray: &Ray, changes: &[Change], segments: &mut Vec<Segment>) {
    let end = |change: &Change, own: f64| match change.error < 0.0 {
        true => End { t: own, error: 0.0 },
        false => End {
            t: change.t,
            error: change.error.into(),
        },
    };
    let Some(mut start) = changes.first().map(|first| end(first, ray.tmin)) else {
        return;
    };
    for [change, next] in changes.array_windows() {
        let stop = end(next, ray.tmax).after(start);
        match change.label {
            NO_SURFACE => {}
            GAP => segments.push(Segment::new(SegmentKind::Gap, None, [start, stop])),
            label => segments.push(Segment::new(SegmentKind::Cell, Some(label), [start, stop])),
        }
        start = stop;
    }
}
