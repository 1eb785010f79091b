//! The occlusion test: whether anything is in the way of a ray that leaves a surface.
//!
//! One jet of each surface at a [fan](Fans)'s origin shows, for each of its rays, that the root
//! which it leaves is alone within a tiny step. The rest of the ray is blocked if the samples of an
//! [occluder] change sign, and clear if the [Bernstein coefficients](signs) of none do. No root is
//! ever found. All is in `f64`, and what it cannot prove is left to the ladder. See
//! `docs/error-bound.md`.

mod collocation;
mod occluder;
mod signs;
#[cfg(test)]
mod tests;

use fearless_simd::Level;

use self::occluder::{Occluder, Origins};
use self::signs::Signs;
use super::horner::Horner;
use crate::Surface;
use crate::cast::fans::Fans;
use crate::cast::line::is_moderate;
use crate::float::{Lanes, Mask, Pair, Xyz, in_lanes, packets};

/// Some surfaces that suit the test.
pub(in crate::cast) struct OcclusionTest<'a> {
    level: Level,
    occluders: Vec<Occluder<'a>>,
}

/// What the test has proven of some fans, besides the visibility of the rays that it decided.
pub(in crate::cast) struct Outcome {
    /// The slots whose rays are left to the ladder, ascending.
    pub undecided: Vec<usize>,
    /// How many rays were decided, and how many of those are blocked.
    pub decided: usize,
    pub blocked: usize,
}

/// The root that a ray leaves.
struct Departure<V: Lanes> {
    /// The index of its surface.
    surface: V,
    /// It is the only root of any surface with `|t|` this small, in the lanes where that `holds`.
    step: V,
    holds: V::Mask,
}

impl<'a> OcclusionTest<'a> {
    /// `None` if a surface is not bounded, or its polynomial is too large to be sampled.
    pub(in crate::cast) fn new(level: Level, surfaces: &'a [Surface]) -> Option<Self> {
        let occluders = surfaces.iter().map(Occluder::new).collect::<Option<_>>()?;
        Some(Self { level, occluders })
    }

    /// Sets the visibility of the rays that it proves blocked to 0, and of all others to 1.
    pub(in crate::cast) fn run(&self, fans: &mut Fans) -> Outcome {
        let (rays, mut undecided) =
            in_lanes!(self.level, zero: f64s => self.run_in_lanes(Pair::of(zero), fans));
        undecided.retain(|&slot| fans.visibility[slot] > 0.0);
        undecided.sort_unstable();
        undecided.dedup();
        Outcome {
            decided: rays - undecided.len(),
            blocked: rays - fans.visibility.iter().filter(|&&share| share > 0.0).count(),
            undecided,
        }
    }

    /// Returns the number of rays, and the slots of those that some surface left in doubt.
    #[inline(always)]
    fn run_in_lanes<V: Lanes<Scalar = f64>>(
        &self,
        zero: V,
        fans: &mut Fans,
    ) -> (usize, Vec<usize>) {
        let (mut rays, mut doubtful) = (0, Vec::new());
        let (mut searches, mut origins) = (Vec::new(), Vec::new());
        for occluder in &self.occluders {
            let signs = Signs::new(zero, occluder.padded_degree());
            searches.push((occluder, Horner::new(occluder.dense), signs));
        }
        for packet in packets(fans.origins().len(), V::LEN) {
            let points = &fans.origins()[packet.clone()];
            let world = Xyz::gather(zero, |lane| points[lane.min(points.len() - 1)].into());
            origins.clear();
            for (occluder, horner, _) in &searches {
                origins.push(occluder.origins(horner, world));
            }
            for first in fans.column(packet.start) {
                let (direction, length, mut unblocked) = fans.load(zero, first);
                if !unblocked.any() {
                    continue;
                }
                rays += unblocked.count();
                let departure = self.depart(&origins, direction);
                let departs = departure.holds & is_moderate(world, direction);
                let mut is_doubtful = !departs;
                for (index, (occluder, horner, signs)) in searches.iter_mut().enumerate() {
                    let start = (departure.step, departure.is_from(index));
                    let segment = occluder.segment(&origins[index], direction, start, length);
                    let open = unblocked & departs & !segment.is_empty;
                    if open.any() {
                        horner.sample(&segment.window, signs.nodes(), &mut signs.samples);
                        let [blocked, refused] = signs.read(&segment, (first, open));
                        (unblocked, is_doubtful) = (unblocked & !blocked, is_doubtful | refused);
                    }
                }
                V::select(unblocked, zero + 1.0, zero).store(&mut fans.visibility[first..]);
                doubtful.extend((unblocked & is_doubtful).lanes().map(|lane| first + lane));
            }
        }
        for (_, _, signs) in searches {
            signs.subdivide(&mut fans.visibility, &mut doubtful);
        }
        (rays, doubtful)
    }

    #[inline(always)]
    fn depart<V: Lanes<Scalar = f64>>(
        &self,
        origins: &[Origins<V>],
        direction: Xyz<V>,
    ) -> Departure<V> {
        let infinity = direction.x.constant(f64::INFINITY);
        let (mut surface, mut step) = (infinity, infinity);
        for (index, (occluder, origins)) in self.occluders.iter().zip(origins).enumerate() {
            let (own, mut crosses) = occluder.crossing(origins, direction);
            if self.occluders.len() > 1 {
                // From outside its bounds, the surface with the nearest root may not be the nearest.
                crosses = occluder.within_bounds(origins, crosses);
            }
            let is_nearer = crosses & own.lt(step);
            surface = V::select(is_nearer, step.constant(index as u32 as f64), surface);
            step = V::select(is_nearer, own, step);
        }
        let mut departure = Departure {
            surface,
            step,
            holds: step.lt(infinity),
        };
        for (index, (occluder, origins)) in self.occluders.iter().zip(origins).enumerate() {
            let is_left = departure.is_from(index);
            if (departure.holds & !is_left).any() {
                let is_clear = occluder.is_clear_within(origins, direction, step);
                departure.holds = departure.holds & (is_left | is_clear);
            }
        }
        departure
    }
}

impl<V: Lanes> Departure<V> {
    #[inline(always)]
    fn is_from(&self, surface: usize) -> V::Mask {
        let surface = self.surface.constant(surface as u32 as f64);
        self.surface.le(surface) & surface.le(self.surface)
    }
}
