//! Rays in the host's arrays. The host packs them, and unpacks their hits.

use std::mem::offset_of;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{bytes_of, cast_slice};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use wgpu::WriteOnly;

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
use crate::float::power_of_two;
use crate::{Surface, memory};

/// The most rays of one caller's wave. With their way up and down, they take 50 MiB.
const MOST_RAYS: usize = 1 << 18;

/// The fewest rays that a thread is woken to move.
const LEAST_PART: usize = 1 << 12;

/// Those whose hits are listed at a time.
const CHUNK: usize = 1 << 8;

/// The CPU finishes what the first pass leaves of this many rays in far less time than the later
/// passes take to compile. So those wait until a device has been given more, or been prepared for more.
const FEW_RAYS: usize = 1 << 12;

/// The room for all the hits of a ray in a world. A ray for which none is left goes to the host.
const WORLD_ROOTS: usize = 31;

/// Some surfaces, on a device that can take them.
///
/// A query gives `None` if the device fails. If it is cancelled, the rest of its rays are undecided.
pub(in crate::cast) struct Batch<'a> {
    gpu: &'a Gpu,
    tracer: Tracer,
    /// The most roots that a ray can have.
    roots: usize,
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

/// What a device has made of a query.
pub(in crate::cast) struct Answered<T> {
    pub answers: T,
    /// The rays whose answers mean nothing, in order.
    pub undecided: Vec<usize>,
    /// The others, those of them that hit, and those that were culled.
    pub counts: [u64; 3],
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
    /// For this many rays, of which some `may_leave`. `None` if the CPU must do the work.
    pub(in crate::cast) fn new(
        gpu: &'a Gpu,
        surfaces: &[Surface],
        (rays, may_leave): (usize, bool),
        is_cancelled: &'a (dyn Fn() -> bool + Sync),
    ) -> Option<Self> {
        let is_brief = gpu.rays_cast.load(Relaxed).saturating_add(rays) < FEW_RAYS;
        if !is_brief {
            gpu.rays_cast.fetch_max(FEW_RAYS, Relaxed);
        }
        let purpose = Purpose {
            sources: &[DOUBLES],
            may_leave,
            is_brief,
            reference: DVec3::ZERO,
            clarities: &[],
        };
        let tracer = gpu.tracer(surfaces, purpose, &[])?;
        Some(Self {
            roots: match tracer.walk {
                Some(_) => WORLD_ROOTS,
                None => surfaces.iter().map(Surface::degree).sum(),
            },
            tracer,
            gpu,
            is_cancelled,
        })
    }

    /// As [`Tracer::try_once`].
    pub(in crate::cast) fn try_once(
        &self,
        trial: impl FnOnce(&[usize]) -> Option<bool>,
    ) -> Option<()> {
        self.tracer.try_once(&self.gpu.device, trial)
    }

    pub(in crate::cast) fn first_hits(
        &self,
        rays: &[Ray],
        tolerance: f64,
    ) -> Option<Answered<Vec<Hit>>> {
        let mut answered = self.each_wave(
            rays,
            (FIRST, tolerance),
            memory::with_capacity(rays.len()),
            |hits, wave| {
                let (session, start) = (&*wave.session, 4 * wave.statuses.len());
                memory::extend_by_chunks(
                    hits,
                    &wave.statuses,
                    part(wave.statuses.len()),
                    Hit::MISS,
                    |first, statuses, hits| {
                        let view = session.downloaded(
                            start + (first + statuses.len()) * size_of::<layout::Hit>(),
                        )?;
                        let records: &[layout::Hit] = &cast_slice(&view[start..])[first..];
                        let chunks = records.chunks(CHUNK).zip(statuses.chunks(CHUNK));
                        for ((records, statuses), hits) in chunks.zip(hits.chunks_mut(CHUNK)) {
                            unpack_those_met(records, statuses, hits);
                        }
                        Ok(())
                    },
                )
            },
        )?;
        answered.answers.resize(rays.len(), Hit::MISS);
        Some(answered)
    }

    pub(in crate::cast) fn any_hits(&self, rays: &[Ray]) -> Option<Answered<Vec<HitKind>>> {
        self.each_wave(
            rays,
            (ANY, 0.0),
            vec![HitKind::Miss; rays.len()],
            |kinds, wave| {
                for (kind, status) in kinds[wave.rays.clone()].iter_mut().zip(&wave.statuses) {
                    *kind = [HitKind::Miss, HitKind::Hit][(status & MET) as usize];
                }
                Ok(())
            },
        )
    }

    pub(in crate::cast) fn all_hits(
        &self,
        rays: &[Ray],
        tolerance: f64,
    ) -> Option<Answered<Listed>> {
        // Every hit in a model is a tie of two cells, which only the host can order.
        (!self.tracer.walk.as_ref().is_some_and(|walk| walk.is_nested)).then_some(())?;
        let all = Listed {
            hits: Vec::new(),
            starts: vec![0],
        };
        let mut answered = self.each_wave(rays, (ALL, tolerance), all, |all, wave| {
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
        })?;
        let all = &mut answered.answers;
        all.starts.resize(rays.len() + 1, all.hits.len());
        Some(answered)
    }

    /// Has `take` add each wave in turn to the answers.
    fn each_wave<T>(
        &self,
        rays: &[Ray],
        (query, tolerance): (u32, f64),
        answers: T,
        mut take: impl FnMut(&mut T, &mut Wave<'_>) -> Result<(), Fault>,
    ) -> Option<Answered<T>> {
        self.gpu.rays_cast.fetch_add(rays.len(), Relaxed);
        // For all hits, a ray needs a slot for each root beside its own.
        let slots = if query == ALL { 1 + self.roots } else { 1 };
        let most = (MOST_RAYS / self.gpu.callers().next_power_of_two()).min(WAVE / 2 / slots);
        let size = rays.len().next_power_of_two().min(most.max(1));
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
            tolerance: layout::tolerance([tolerance, 0.0, 0.0]),
            capacity: needs.room.rays as u32,
            ..Job::of(0)
        };

        let mut answered = Answered {
            answers,
            undecided: Vec::new(),
            counts: [0; 3],
        };
        let mut done = 0;
        while done < rays.len() && !(self.is_cancelled)() {
            let end = rays.len().min(done + size.min(self.tracer.pace.rays()));
            self.gpu.with_session(needs, |session| {
                let mut wave = self.trace(session, rays, done..end, job)?;
                take(&mut answered.answers, &mut wave)?;
                answered.count(query, &wave);
                Ok(())
            })?;
            done = end;
        }
        answered.undecided.extend(done..rays.len());
        Some(answered)
    }

    fn trace<'s>(
        &self,
        session: &'s mut Session,
        all: &[Ray],
        rays: Range<usize>,
        job: Job,
    ) -> Result<Wave<'s>, Fault> {
        let (count, upload) = (rays.len(), stage(session, &all[rays.clone()])?);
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
            upload,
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
            listed: finished.header.listed.min(job.capacity) as usize,
        })
    }
}

impl<T> Answered<T> {
    fn count(&mut self, query: u32, wave: &Wave<'_>) {
        let (before, mut hits, mut searched) = (self.undecided.len(), 0, 0);
        for (ray, &status) in wave.rays.clone().zip(&wave.statuses) {
            if status & (UNDECIDED | DEBTS) != 0
                && (query != ANY || status & (MET | UNDECIDED) != MET)
            {
                self.undecided.push(ray);
            } else {
                hits += u64::from(status & MET);
                searched += u64::from(status & SEARCHED != 0);
            }
        }
        let rays = (wave.rays.len() - (self.undecided.len() - before)) as u64;
        for (total, more) in self.counts.iter_mut().zip([rays, hits, rays - searched]) {
            *total += more;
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

/// Each thread's share of packing or unpacking this many rays. One thread alone would take several
/// times as long as the device.
fn part(rays: usize) -> usize {
    rays.div_ceil(rayon::current_num_threads()).max(LEAST_PART)
}

/// Packs the next upload, and returns its bytes.
pub(super) fn stage(session: &Session, rays: &[Ray]) -> Result<usize, Fault> {
    const EACH: usize = size_of::<PackedRay>();
    let size = part(rays.len());
    (rays.par_chunks(size).enumerate()).try_for_each(|(part, rays)| {
        let mut view = session.stage(part * size * EACH..(part * size + rays.len()) * EACH)?;
        let (slots, _) = view.slice(..).into_chunks::<EACH>();
        (slots.into_iter().zip(rays)).for_each(|(slot, ray)| pack(ray, slot.into()));
        Ok::<_, Fault>(())
    })?;
    Ok(rays.len() * EACH)
}

/// Writes a [`PackedRay`] field by field, since a whole one would be put together on the stack, and
/// stall on its way from there. The padding is written too, as write-combined memory wants.
#[inline]
pub(super) fn pack(ray: &Ray, mut slot: WriteOnly<'_, [u8]>) {
    // Kernels refuse a NaN, and the CPU then says what is wrong with the range, if anything is.
    let tmax = if ray.tmin < ray.tmax {
        ray.tmax
    } else {
        f64::NAN
    };
    let mut write =
        |at: usize, bytes: &[u8]| slot.slice(at..at + bytes.len()).copy_from_slice(bytes);
    write(offset_of!(PackedRay, origin), bytes_of(&ray.origin));
    write(offset_of!(PackedRay, direction), bytes_of(&ray.direction));
    write(offset_of!(PackedRay, tmin), bytes_of(&(ray.tmin as f32)));
    write(offset_of!(PackedRay, tmax), bytes_of(&(tmax as f32)));
    write(
        offset_of!(PackedRay, leaving),
        bytes_of(&layout::leaving(ray)),
    );
    write(offset_of!(PackedRay, padding), bytes_of(&0_u32));
}

/// `t`, and the ends of its enclosure, which also covers these roundings.
#[inline]
pub(super) fn enclosure(hit: &layout::Hit) -> [f64; 3] {
    let t = f64::from(hit.t[0]) + f64::from(hit.t[1]);
    let reach = f64::from(hit.radius) * (1.0 + power_of_two(-50)) + t.abs() * power_of_two(-51);
    [t, t - reach, t + reach]
}

/// For up to a chunk of rays. Listing those that hit spares a branch that no processor can predict.
fn unpack_those_met(records: &[layout::Hit], statuses: &[u32], hits: &mut [Hit]) {
    let (mut met, mut count) = ([0_u16; CHUNK], 0);
    for (ray, status) in statuses.iter().enumerate() {
        met[count % CHUNK] = ray as u16;
        count += (status & MET) as usize;
    }
    for ray in met[..count].iter().copied().map(usize::from) {
        hits[ray] = unpack(&records[ray]);
    }
}

#[inline]
fn unpack(hit: &layout::Hit) -> Hit {
    // One of Newton's steps makes it a unit vector in `f64` too.
    let normal = Vec3::from(hit.normal).as_dvec3();
    let normal = normal * (1.5 - 0.5 * normal.length_squared());
    Hit::crossing(enclosure(hit), normal.into(), hit.surface as usize)
}
