//! The ladder for a camera's rays.
//!
//! The kernels make these rays themselves, so little passes between the rungs. The few that both
//! leave in doubt join the [ladder](super::ladder) of arbitrary rays.

mod facets;
mod nearest;
mod sweep;

use std::sync::Arc;

use glam::DVec3;

use self::nearest::Nearest;
pub(crate) use self::nearest::Sample;
use self::sweep::Findings;
use super::beam::Beam;
use super::clearance::Clearance;
use super::cpu::{self, Isolated, Normal, Polisher, Tracked, Untracked, in_lanes};
use super::gpu::{Motif, Record};
use super::ladder::Ladder;
use super::machine::{Machine, SINGLE_DEGREE_LIMIT};
use super::sheet::{Patch, Pixels, Sheet, TILE};
use super::stats::Rung;
use super::upcoming::Upcoming;
use super::{Hit, Query, Ray, RayGrid};
use crate::algebra::Watch;
use crate::float::{Arithmetic, Lanes, Mask, Pair, packets};
use crate::surface::{Extent, Placement, Surface};

/// The rays that the host settles at a time, which fit a core's cache.
const SHEET: usize = 2048;

/// Some surfaces, ready to be seen through one camera.
pub(crate) struct View<'a> {
    machine: &'a Machine,
    surfaces: &'a [Surface],
    grid: RayGrid,
    /// The surfaces that are not empty; `None` if one is beyond the camera kernels.
    subjects: Option<Vec<Subject<'a>>>,
}

struct Subject<'a> {
    index: u32,
    placement: &'a Arc<Placement>,
    clearance: Clearance<'a>,
}

impl<'a> View<'a> {
    pub(super) fn new(machine: &'a Machine, surfaces: &'a [Surface], grid: &RayGrid) -> Self {
        let subject = |(index, surface): (usize, &'a Surface)| {
            let placement = surface.placement()?;
            let region = match &placement.extent {
                Extent::Within(region) => region,
                Extent::Nowhere => return Some(None),
                Extent::Anywhere => return None,
            };
            let beam = Beam::new(grid, placement, region)?;
            if let Some(gpu) = machine.gpu() {
                gpu.prepare_camera(placement);
            }
            Some(Some(Subject {
                index: index as u32,
                placement,
                clearance: Clearance::new(
                    machine.level,
                    (&placement.form, region),
                    beam,
                    grid.size,
                ),
            }))
        };
        let subjects: Option<Vec<_>> = match machine.lowest {
            Rung::Exact => None,
            _ => surfaces.iter().enumerate().map(subject).collect(),
        };
        Self {
            machine,
            surfaces,
            grid: *grid,
            subjects: subjects.map(|subjects| subjects.into_iter().flatten().collect()),
        }
    }

    /// Replaces `samples` with those through these positions in the picture.
    pub(crate) fn trace_points(&self, points: &[[f64; 2]], samples: &mut Vec<Sample>) {
        self.trace_pixels(&Pixels::Listed(points), &[], samples);
    }

    /// `ahead` is what a device has already found along the first few subjects.
    fn trace_pixels(&self, pixels: &Pixels<'_>, ahead: &[Findings<'_>], samples: &mut Vec<Sample>) {
        let (subjects, count) = (self.subjects.as_deref().unwrap_or_default(), pixels.len());
        let mut nearest = Nearest::new(samples, count, subjects.len());
        if self.subjects.is_none() {
            nearest.doubtful.extend(0..count);
        }
        for (subject, found) in subjects.iter().zip(ahead) {
            let searched = (found.patches, Some(found.records));
            self.settle(subject, pixels, searched, &mut nearest);
        }
        for subject in &subjects[ahead.len()..] {
            self.cross(subject, pixels, &mut nearest);
        }
        self.answer_afresh(pixels, &mut nearest);
        self.machine.count(&nearest.rungs, nearest.hits);
    }

    /// Takes the rays along one surface, through both floating-point rungs.
    fn cross(&self, subject: &Subject<'_>, pixels: &Pixels<'_>, nearest: &mut Nearest<'_>) {
        let mut patches = subject.clearance.patches(pixels);
        if pixels.side() == TILE && self.machine.gpu().is_none() {
            self.take_facets(subject, pixels, &mut patches, nearest);
        }
        let (motif, side) = (self.motif(subject), pixels.side());
        let records = self.machine.gpu().and_then(|gpu| {
            let mut records = Record::blanks(patches.len() * (side * side) as usize);
            gpu.search_beam(motif, (&patches, side), &mut records)?;
            Some(records)
        });
        self.settle(subject, pixels, (&patches, records.as_deref()), nearest);
    }

    fn motif<'s>(&self, subject: &'s Subject<'_>) -> Motif<'s> {
        Motif {
            level: self.machine.level,
            placement: subject.placement,
            beam: subject.clearance.sight().beam,
            frustum: subject.clearance.frustum.as_ref(),
        }
    }

    /// Makes samples of these patches' rays, from a device's records if there are any.
    fn settle(
        &self,
        subject: &Subject<'_>,
        pixels: &Pixels<'_>,
        (patches, records): (&[Patch], Option<&[Record]>),
        nearest: &mut Nearest<'_>,
    ) {
        let (level, side) = (self.machine.level, pixels.side());
        let clearance = &subject.clearance;
        let (sight, frustum) = (clearance.sight(), clearance.frustum.as_ref());
        let mut records = records.map(|records| records.chunks(SHEET));
        let mut sheet = Sheet::default();
        for patches in patches.chunks(SHEET / (side * side) as usize) {
            sheet.fill(pixels, patches);
            match (records.as_mut().and_then(Iterator::next), frustum) {
                (Some(records), _) => Record::unpack_into(records, &mut sheet),
                (None, Some(frustum)) if side == TILE && frustum.suits_tiles() => {
                    cpu::search_tiles(level, sight, frustum, patches, &mut sheet)
                }
                (None, Some(frustum)) if side == TILE => {
                    let climbers = in_lanes!(level, double: f64s, single: f32s => {
                        cpu::search_rows((double, single), (sight, frustum), patches, &mut sheet)
                    });
                    for at in climbers {
                        nearest.rungs[sheet.rays[at] as usize].raise(Rung::Double);
                    }
                }
                _ if sight.form.degree() > SINGLE_DEGREE_LIMIT => {}
                _ => in_lanes!(level, zero: f32s => {
                    cpu::search_beam::<_, Tracked<_>>(Pair::of(zero), sight, &mut sheet)
                }),
            }
            for &ray in &sheet.rays {
                nearest.rungs[ray as usize].raise(Rung::Single);
            }
            self.second_rung(subject, &mut sheet, nearest);
            in_lanes!(level, zero: f64s => self.polish(Pair::of(zero), subject, &sheet, nearest));
        }
    }

    /// Resumes the undecided rays in `f64`, each where it stopped.
    fn second_rung(&self, subject: &Subject<'_>, sheet: &mut Sheet, nearest: &mut Nearest<'_>) {
        let undecided = sheet.undecided();
        if undecided.is_empty() {
            return;
        }
        let mut rest = sheet.select(&undecided);
        in_lanes!(self.machine.level, zero: f64s => {
            cpu::search_beam::<_, Untracked<_>>(zero, subject.clearance.sight(), &mut rest)
        });
        for (index, &at) in undecided.iter().enumerate() {
            (sheet.lo[at], sheet.hi[at]) = (rest.lo[index], rest.hi[index]);
            nearest.rungs[rest.rays[index] as usize].raise(Rung::Double);
        }
        (nearest.doubtful).extend(
            rest.undecided()
                .into_iter()
                .map(|at| rest.rays[at] as usize),
        );
    }

    /// Turns each isolating bracket into a sample.
    #[inline(always)]
    fn polish<V: Lanes<Scalar = f64>>(
        &self,
        zero: V,
        subject: &Subject<'_>,
        sheet: &Sheet,
        nearest: &mut Nearest<'_>,
    ) {
        let mut polisher = Polisher::<V, V>::new(zero, subject.placement, Normal::OfAPixel);
        let Beam { t_mid, t_half, .. } = *subject.clearance.sight().beam;
        let blur = zero + (t_mid.abs() + t_half) * Arithmetic::DOUBLE.gamma(4);
        let [constant, slope] = self.grid.tolerance();
        let infinity = zero + f64::INFINITY;
        for at in packets(sheet.len(), V::LEN).map(|packet| packet.start) {
            let (lo, hi) = (zero.load(&sheet.lo[at..]), zero.load(&sheet.hi[at..]));
            let active = hi.lt(infinity);
            if !active.any() {
                continue;
            }
            let (origin, direction) = self
                .grid
                .rays(zero.load(&sheet.x[at..]), zero.load(&sheet.y[at..]));
            let bracket = [
                V::select(active, lo, zero) * t_half + t_mid,
                V::select(active, hi, zero) * t_half + t_mid,
            ];
            let mut guess = None;
            if !sheet.guesses.is_empty() {
                guess = Some(zero.load(&sheet.guesses[at..]) * t_half + t_mid);
            }
            let tolerance = (bracket[0] - blur) * slope + constant;
            let polished = polisher.polish(&Isolated {
                origin,
                direction,
                range: [zero, infinity],
                bracket,
                blur,
                guess,
                tolerance,
                active,
            });
            let [lo, hi] = polished.enclosure;
            let t = (polished.t).clamp(hi - tolerance * 0.5, lo + tolerance * 0.5);
            let depth = t.clamp(lo, hi) * direction.dot(direction).sqrt();
            for lane in active.lanes() {
                let ray = sheet.rays[at + lane] as usize;
                let enclosure = [lo.lane(lane), hi.lane(lane)];
                if !polished.proven.has(lane) {
                    nearest.doubtful.push(ray);
                } else if nearest.yields_to(ray, enclosure) {
                    nearest.keep(
                        ray,
                        Sample {
                            depth: depth.lane(lane),
                            normal: polished.normal.lane(lane).map(|x| x as f32),
                            surface: subject.index,
                        },
                    );
                }
            }
            for lane in polished.refined.lanes() {
                nearest.rungs[sheet.rays[at + lane] as usize].raise(Rung::Refined);
            }
        }
    }

    /// Takes the doubtful rays up the ladder of arbitrary rays, which always decides.
    fn answer_afresh(&self, pixels: &Pixels<'_>, nearest: &mut Nearest<'_>) {
        let mut doubtful = std::mem::take(&mut nearest.doubtful);
        doubtful.sort_unstable();
        doubtful.dedup();
        let ray = |index: usize| {
            let [x, y] = pixels.position(index);
            self.grid.ray(x, y)
        };
        // A window too large for `f64` has no ray in its corners.
        doubtful.retain(|&index| ray(index).defect().is_none());
        if doubtful.is_empty() {
            return;
        }
        let rays: Vec<Ray> = doubtful.iter().map(|&index| ray(index)).collect();
        let ladder = Ladder {
            machine: self.machine,
            surfaces: self.surfaces,
            query: Query::First,
            tolerance: self.fine_tolerance(),
            lowest: self.machine.lowest.max(Rung::Double),
            may_use_gpu: false,
            any_leaves: false,
            upcoming: Upcoming::nothing(),
            ahead: None,
            watch: Watch::NEVER,
        };
        let mut hits = vec![Hit::MISS; rays.len()];
        let answers = ladder.climb(&rays, &mut hits);
        for (i, (&index, hit)) in doubtful.iter().zip(&*answers.first).enumerate() {
            nearest.rungs[index].raise(answers.rungs[i]);
            nearest.keep(
                index,
                Sample {
                    depth: hit.t * DVec3::from(rays[i].direction).length(),
                    normal: hit.normal.map(|x| x as f32),
                    surface: hit.surface as u32,
                },
            );
        }
    }

    /// A tolerance in `t` that suits every ray, and is fine enough to part most near-ties.
    fn fine_tolerance(&self) -> f64 {
        let [constant, slope] = self.grid.tolerance();
        let distance = |surface: &Surface| {
            surface
                .bounds()
                .map_or(0.0, |b| b.distance(self.grid.position))
        };
        let nearest = self.surfaces.iter().map(distance).fold(f64::MAX, f64::min);
        let t = nearest / (1.0 + self.grid.radius());
        ((constant + slope * t) / 1024.0).min(f64::MAX)
    }
}
