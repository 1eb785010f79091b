//! The ladder for a camera's rays.
//!
//! The kernels make these rays themselves, so little passes between the rungs. The few that both
//! leave in doubt join the [ladder](super::ladder) of arbitrary rays.

mod monotone;
pub(super) mod nearest;
mod sweep;

use std::sync::Arc;

use glam::DVec3;

use self::nearest::{Nearest, Sample};
use super::camera::grid::RayGrid;
use super::camera::prepass::Prepass;
use super::camera::primary::PrimaryRays;
use super::camera::tile::{Pixels, TILE};
use super::cpu::number::{Tracked, Untracked};
use super::cpu::polish::{Isolated, Normal, Polisher};
use super::cpu::tiles::each_ray::search_primary;
use super::cpu::tiles::local::search_tiles;
use super::cpu::tiles::rays::TileRays;
use super::cpu::tiles::rows::search_rows;
use super::hit::Hit;
use super::ladder::Ladder;
use super::machine::{Machine, SINGLE_DEGREE_LIMIT};
use super::query::Query;
use super::ray::Ray;
use super::stats::Tier;
use crate::algebra::Watch;
use crate::float::{Arithmetic, Lanes, Mask, Pair, in_lanes, packets};
use crate::surface::{Extent, PreparedSurface, Surface};

/// The rays that the host settles at a time, which fit a core's cache.
const CHUNK: usize = 2048;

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
    prepared: &'a Arc<PreparedSurface>,
    prepass: Prepass<'a>,
}

impl<'a> View<'a> {
    pub(super) fn new(machine: &'a Machine, surfaces: &'a [Surface], grid: &RayGrid) -> Self {
        let subject = |(index, surface): (usize, &'a Surface)| {
            let prepared = surface.prepared()?;
            let region = match &prepared.extent {
                Extent::Within(region) => region,
                Extent::Nowhere => return Some(None),
                Extent::Anywhere => return None,
            };
            let primary = PrimaryRays::new(grid, prepared, region)?;
            Some(Some(Subject {
                index: index as u32,
                prepared,
                prepass: Prepass::new(
                    machine.level,
                    (&prepared.polynomial, region),
                    primary,
                    grid.size,
                ),
            }))
        };
        let subjects: Option<Vec<_>> = match machine.lowest {
            Tier::Exact => None,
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
        self.trace_pixels(&Pixels::Listed(points), samples);
    }

    fn trace_pixels(&self, pixels: &Pixels<'_>, samples: &mut Vec<Sample>) {
        let (subjects, count) = (self.subjects.as_deref().unwrap_or_default(), pixels.len());
        let mut nearest = Nearest::new(samples, count, subjects.len());
        if self.subjects.is_none() {
            nearest.doubtful.extend(0..count);
        }
        for subject in subjects {
            self.cross(subject, pixels, &mut nearest);
        }
        self.answer_afresh(pixels, &mut nearest);
        self.machine.count(&nearest.tiers, nearest.hits);
    }

    /// Takes the rays along one surface, through both floating-point rungs.
    fn cross(&self, subject: &Subject<'_>, pixels: &Pixels<'_>, nearest: &mut Nearest<'_>) {
        let mut tiles = subject.prepass.tiles(pixels);
        if pixels.side() == TILE {
            self.take_monotone_tiles(subject, pixels, &mut tiles, nearest);
        }
        let (level, side) = (self.machine.level, pixels.side());
        let prepass = &subject.prepass;
        let (visible, camera_space) = (prepass.visible(), prepass.camera_space.as_ref());
        let mut rays = TileRays::default();
        for tiles in tiles.chunks(CHUNK / (side * side) as usize) {
            rays.fill(pixels, tiles);
            match camera_space {
                Some(camera_space) if side == TILE && camera_space.suits_tiles() => {
                    search_tiles(level, visible, camera_space, tiles, &mut rays)
                }
                Some(camera_space) if side == TILE => {
                    let climbers = in_lanes!(level, double: f64s, single: f32s => {
                        search_rows((double, single), (visible, camera_space), tiles, &mut rays)
                    });
                    for at in climbers {
                        nearest.tiers[rays.indices[at] as usize].raise(Tier::Double);
                    }
                }
                _ if visible.polynomial.degree() > SINGLE_DEGREE_LIMIT => {}
                _ => in_lanes!(level, zero: f32s => {
                    search_primary::<_, Tracked<_>>(Pair::of(zero), visible, &mut rays)
                }),
            }
            for &ray in &rays.indices {
                nearest.tiers[ray as usize].raise(Tier::Single);
            }
            self.second_rung(subject, &mut rays, nearest);
            in_lanes!(level, zero: f64s => self.polish(Pair::of(zero), subject, &rays, nearest));
        }
    }

    /// Resumes the undecided rays in `f64`, each where it stopped.
    fn second_rung(&self, subject: &Subject<'_>, rays: &mut TileRays, nearest: &mut Nearest<'_>) {
        let undecided = rays.undecided();
        if undecided.is_empty() {
            return;
        }
        let mut rest = rays.select(&undecided);
        in_lanes!(self.machine.level, zero: f64s => {
            search_primary::<_, Untracked<_>>(zero, subject.prepass.visible(), &mut rest)
        });
        for (index, &at) in undecided.iter().enumerate() {
            (rays.lo[at], rays.hi[at]) = (rest.lo[index], rest.hi[index]);
            nearest.tiers[rest.indices[index] as usize].raise(Tier::Double);
        }
        (nearest.doubtful).extend(
            rest.undecided()
                .into_iter()
                .map(|at| rest.indices[at] as usize),
        );
    }

    /// Turns each isolating bracket into a sample.
    #[inline(always)]
    fn polish<V: Lanes<Scalar = f64>>(
        &self,
        zero: V,
        subject: &Subject<'_>,
        rays: &TileRays,
        nearest: &mut Nearest<'_>,
    ) {
        let mut polisher = Polisher::<V, V>::new(zero, subject.prepared, Normal::OfAPixel);
        let PrimaryRays { t_mid, t_half, .. } = *subject.prepass.visible().primary;
        let blur = zero + (t_mid.abs() + t_half) * Arithmetic::DOUBLE.gamma(4);
        let [constant, slope] = self.grid.tolerance();
        let infinity = zero + f64::INFINITY;
        for at in packets(rays.len(), V::LEN).map(|packet| packet.start) {
            let (lo, hi) = (zero.load(&rays.lo[at..]), zero.load(&rays.hi[at..]));
            let active = hi.lt(infinity);
            if !active.any() {
                continue;
            }
            let (origin, direction) = self
                .grid
                .rays(zero.load(&rays.x[at..]), zero.load(&rays.y[at..]));
            let bracket = [
                V::select(active, lo, zero) * t_half + t_mid,
                V::select(active, hi, zero) * t_half + t_mid,
            ];
            let mut guess = None;
            if !rays.guesses.is_empty() {
                guess = Some(zero.load(&rays.guesses[at..]) * t_half + t_mid);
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
                let ray = rays.indices[at + lane] as usize;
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
                nearest.tiers[rays.indices[at + lane] as usize].raise(Tier::Refined);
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
            lowest: self.machine.lowest.max(Tier::Double),
            any_leaves: false,
            watch: Watch::NEVER,
        };
        let mut hits = vec![Hit::MISS; rays.len()];
        let answers = ladder.climb(&rays, &mut hits);
        for (i, (&index, hit)) in doubtful.iter().zip(&*answers.first).enumerate() {
            nearest.tiers[index].raise(answers.tiers[i]);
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
