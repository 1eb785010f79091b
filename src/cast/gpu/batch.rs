//! Rays in the host's arrays. The host packs them, and unpacks their hits.

use std::ops::Range;
use std::sync::Mutex;

use bytemuck::{bytes_of, cast_slice};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::device::Fault;
use super::layout::{
    self, ALL, ANY, DEBTS, DOUBLES, FIRST, Job, MET, PackedRay, SEARCHED, UNDECIDED,
};
use super::recording::Recording;
use super::shared::Gpu;
use super::submit::{Needs, Session, Transfers};
use super::trace::{Purpose, Tracer};
use super::workspace::{Buffer, Room, WAVE, Workspace};
use crate::cast::hit::{Hit, HitKind};
use crate::cast::ray::Ray;
use crate::cast::stats::Stats;
use crate::float::power_of_two;
use crate::threads::lock;
use crate::{Surface, memory};

/// The most rays of one caller's wave. With their way up and down, they take 50 MiB.
const MOST_RAYS: usize = 1 << 18;

/// The rays that one thread moves at a time.
const PART: usize = 1 << 13;

/// One query's rays and surfaces, on a device that can take them.
///
/// Each query also returns the indices of the rays that are undecided, in order. Their answers mean
/// nothing. Once the device has failed or the query is cancelled, all the rest are among them.
pub(in crate::cast) struct Batch<'a> {
    gpu: &'a Gpu,
    tracer: Tracer,
    rays: &'a [Ray],
    /// The most roots that a ray can have.
    roots: usize,
    pub tolerance: f64,
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
    pub stats: Option<&'a Mutex<Stats>>,
}

/// Some rays, once the device has traced them.
struct Wave<'a> {
    rays: Range<usize>,
    statuses: Vec<u32>,
    session: &'a mut Session,
    /// For [`ALL`], the hits in the list.
    listed: usize,
}

/// The hits of the rays that were decided, by ray and then by `t`.
pub(in crate::cast) struct Listed {
    hits: Vec<layout::Hit>,
    /// For each ray, where its hits start; and where the last ray's end.
    starts: Vec<usize>,
}

impl<'a> Batch<'a> {
    /// `None` if the CPU must do the work.
    pub(in crate::cast) fn new(
        gpu: &'a Gpu,
        surfaces: &[Surface],
        rays: &'a [Ray],
    ) -> Option<Self> {
        let purpose = Purpose {
            sources: &[DOUBLES],
            may_leave: surfaces.len() > 1 && rays.iter().any(|ray| ray.leaving),
            reference: DVec3::ZERO,
        };
        Some(Self {
            tracer: gpu.tracer(surfaces, purpose, &[])?,
            gpu,
            rays,
            roots: surfaces.iter().map(Surface::degree).sum(),
            tolerance: 0.0,
            is_cancelled: &|| false,
            stats: None,
        })
    }

    pub(in crate::cast) fn first_hits(&self) -> (Vec<Hit>, Vec<usize>) {
        let mut hits = memory::with_capacity(self.rays.len());
        let (done, undecided) = self.each_wave(FIRST, |wave| {
            let (count, failure) = (wave.rays.len(), Mutex::new(None));
            let (session, start) = (&*wave.session, 4 * count);
            let open = || {
                let view = session.downloaded(start + count * size_of::<layout::Hit>());
                view.map_err(|fault| *lock(&failure) = Some(fault)).ok()
            };
            let hit = |view: &mut Option<wgpu::BufferView>, (ray, status): (usize, &u32)| match view
            {
                Some(bytes) if status & MET != 0 => unpack(&cast_slice(&bytes[start..])[ray]),
                _ => Hit::MISS,
            };
            let statuses = wave.statuses.par_iter().enumerate().with_min_len(PART);
            hits.par_extend(statuses.map_init(open, hit));
            lock(&failure).take().map_or(Ok(()), Err)
        });
        hits.truncate(done);
        hits.resize(self.rays.len(), Hit::MISS);
        (hits, undecided)
    }

    pub(in crate::cast) fn any_hits(&self) -> (Vec<HitKind>, Vec<usize>) {
        let mut kinds = vec![HitKind::Miss; self.rays.len()];
        let (_, undecided) = self.each_wave(ANY, |wave| {
            for (kind, status) in kinds[wave.rays.clone()].iter_mut().zip(&wave.statuses) {
                *kind = [HitKind::Miss, HitKind::Hit][(status & MET) as usize];
            }
            Ok(())
        });
        (kinds, undecided)
    }

    pub(in crate::cast) fn all_hits(&self) -> (Listed, Vec<usize>) {
        let mut all = Listed {
            hits: Vec::new(),
            starts: vec![0],
        };
        let (_, undecided) = self.each_wave(ALL, |wave| {
            let bytes = wave.listed * size_of::<layout::Hit>();
            if bytes == 0 {
                all.add(&[], &mut wave.statuses);
                return Ok(());
            }
            // Only now is it known how much of the list to fetch.
            let transfers = Transfers {
                upload: 0,
                downloads: &[(Buffer::Hits, 0..bytes)],
            };
            (wave.session).run(
                &self.gpu.device,
                |_, _| Ok(()),
                Recording::default(),
                transfers,
            )?;
            all.add(
                cast_slice(&wave.session.downloaded(bytes)?),
                &mut wave.statuses,
            );
            Ok(())
        });
        all.starts.resize(self.rays.len() + 1, all.hits.len());
        (all, undecided)
    }

    /// Has `take` read each wave in turn. Returns how many rays that was done for, and those that are
    /// undecided.
    fn each_wave(
        &self,
        query: u32,
        mut take: impl FnMut(&mut Wave<'_>) -> Result<(), Fault>,
    ) -> (usize, Vec<usize>) {
        // For all hits, a ray needs a slot for each root beside its own.
        let slots = if query == ALL { 1 + self.roots } else { 1 };
        let most = (MOST_RAYS / self.gpu.callers().next_power_of_two()).min(WAVE / 2 / slots);
        let size = self.rays.len().next_power_of_two().min(most.max(1));
        let hits = if query == ANY { 0 } else { size * slots };
        let needs = Needs {
            room: Room {
                rays: size * slots,
                hits: hits.max(size),
                ray_bytes: size * size_of::<PackedRay>(),
                ..Room::default()
            },
            upload: size * size_of::<PackedRay>(),
            download: 4 * size + hits * size_of::<layout::Hit>(),
        };
        let job = Job {
            query,
            source: DOUBLES,
            tolerance: layout::tolerance([self.tolerance, 0.0, 0.0]),
            capacity: needs.room.rays as u32,
            ..Job::of(0)
        };

        let (mut done, mut undecided) = (0, Vec::new());
        while done < self.rays.len() && !(self.is_cancelled)() {
            let end = self
                .rays
                .len()
                .min(done + size.min(self.tracer.pace.rays()));
            let traced = self.gpu.with_session(needs, |session| {
                let mut wave = self.trace(session, done..end, job)?;
                take(&mut wave)?;
                Ok(wave.statuses)
            });
            let Some(statuses) = traced else { break };
            self.count(query, &statuses, done, &mut undecided);
            done = end;
        }
        undecided.extend(done..self.rays.len());
        (done, undecided)
    }

    fn trace<'s>(
        &self,
        session: &'s mut Session,
        rays: Range<usize>,
        job: Job,
    ) -> Result<Wave<'s>, Fault> {
        let (count, each) = (rays.len(), size_of::<PackedRay>());
        let parts = self.rays[rays.clone()].par_chunks(PART).enumerate();
        parts.try_for_each(|(part, rays)| {
            let mut view = session.stage(part * PART * each..(part * PART + rays.len()) * each)?;
            let mut room = view.slice(..);
            for ray in rays {
                let slot = room.split_off(..each);
                slot.expect("room for each ray")
                    .copy_from_slice(bytes_of(&pack(ray)));
            }
            Ok::<_, Fault>(())
        })?;

        let mut recording = Recording::default();
        let job = Job {
            count: count as u32,
            ..job
        };
        self.tracer.record(&mut recording, job);
        let downloads = [
            (Buffer::Statuses, 0..4 * count),
            (Buffer::Hits, 0..count * size_of::<layout::Hit>()),
        ];
        let transfers = Transfers {
            upload: count * each,
            downloads: &downloads[..if job.query == FIRST { 2 } else { 1 }],
        };
        let reset = |encoder: &mut _, workspace: &Workspace| {
            workspace.reset(encoder, false);
            Ok(())
        };
        let finished = session.run(&self.gpu.device, reset, recording, transfers)?;

        let statuses: Vec<u32> = cast_slice(&session.downloaded(4 * count)?).to_vec();
        let searched = statuses
            .iter()
            .filter(|&status| status & SEARCHED != 0)
            .count();
        self.tracer.pace.observe(searched, finished.elapsed);
        Ok(Wave {
            rays,
            statuses,
            session,
            listed: finished.header.listed as usize,
        })
    }

    /// Adds a wave to the statistics, and its undecided rays to the list.
    fn count(&self, query: u32, statuses: &[u32], first: usize, undecided: &mut Vec<usize>) {
        let (before, mut hits, mut searched) = (undecided.len(), 0, 0);
        for (ray, &status) in (first..).zip(statuses) {
            if status & (UNDECIDED | DEBTS) != 0
                && (query != ANY || status & (MET | UNDECIDED) != MET)
            {
                undecided.push(ray);
            } else {
                hits += u64::from(status & MET);
                searched += u64::from(status & SEARCHED != 0);
            }
        }
        let rays = (statuses.len() - (undecided.len() - before)) as u64;
        if let Some(stats) = self.stats {
            lock(stats).count_on_device([rays, hits, rays - searched]);
        }
    }
}

impl Listed {
    pub(in crate::cast) fn of(&self, ray: usize) -> impl Iterator<Item = Hit> {
        self.hits[self.starts[ray]..self.starts[ray + 1]]
            .iter()
            .map(unpack)
    }

    /// Sorts a wave's list by counting. A ray whose hits are too close to order becomes undecided.
    fn add(&mut self, list: &[layout::Hit], statuses: &mut [u32]) {
        let (mut ends, first) = (vec![0; statuses.len()], self.hits.len());
        for hit in list {
            ends[hit.ray as usize] += 1;
        }
        let mut end = first;
        for slot in &mut ends {
            (*slot, end) = (end, end + *slot);
        }
        self.hits.extend(list);
        for hit in list {
            self.hits[ends[hit.ray as usize]] = *hit;
            ends[hit.ray as usize] += 1;
        }
        let mut start = first;
        for (&end, status) in ends.iter().zip(statuses) {
            let hits = &mut self.hits[std::mem::replace(&mut start, end)..end];
            hits.sort_unstable_by(|a, b| enclosure(a)[0].total_cmp(&enclosure(b)[0]));
            if hits
                .array_windows()
                .any(|[a, b]| enclosure(a)[2] >= enclosure(b)[1])
            {
                *status |= UNDECIDED;
            }
        }
        self.starts.extend(ends);
    }
}

#[inline]
pub(super) fn pack(ray: &Ray) -> PackedRay {
    PackedRay {
        origin: ray.origin,
        direction: ray.direction,
        // Kernels refuse a NaN, and the CPU then says what is wrong with the range, if anything is.
        range: [
            ray.tmin,
            if ray.tmin < ray.tmax {
                ray.tmax
            } else {
                f64::NAN
            },
        ]
        .map(|t| t as f32),
        leaving: ray.leaving.into(),
        padding: 0,
    }
}

/// `t`, and the ends of its enclosure, which also covers these roundings.
#[inline]
pub(super) fn enclosure(hit: &layout::Hit) -> [f64; 3] {
    let t = f64::from(hit.t[0]) + f64::from(hit.t[1]);
    let reach = f64::from(hit.radius) * (1.0 + power_of_two(-50)) + t.abs() * power_of_two(-51);
    [t, t - reach, t + reach]
}

#[inline]
fn unpack(hit: &layout::Hit) -> Hit {
    // One of Newton's steps makes it a unit vector in `f64` too.
    let normal = Vec3::from(hit.normal).as_dvec3();
    let normal = normal * (1.5 - 0.5 * normal.length_squared());
    Hit::crossing(enclosure(hit), normal.into(), hit.surface as usize)
}
