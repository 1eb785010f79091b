//! What a batch of rays has met so far, and the rule for near ties.
//!
//! Hits come from one surface at a time, each in an enclosure. Two are in a known order only if
//! their enclosures are apart. Otherwise the ray is *doubtful*, and has to be answered afresh.

use std::ops::Range;

use super::camera::sample::Sample;
use super::hit::{Hit, HitKind};
use super::queue::Queue;
use super::stats::Tier;

/// Where a batch's answers go, by the rays' indices. Each starts as a miss.
pub(super) enum Output<'a> {
    First(&'a mut [Hit]),
    Any(&'a mut [HitKind]),
    /// Each hit with its ray's index. In the end they are ordered by ray, and then by `t`.
    All(&'a mut Vec<(usize, Hit)>),
    /// The first hits of a camera's rays.
    Samples(&'a mut [Sample]),
}

pub(super) struct Answers<'a> {
    batch: &'a Queue<'a>,
    output: Output<'a>,
    /// The enclosure of each ray's nearest hit; empty if there can be no other to compare.
    nearest: Vec<[f64; 2]>,
    /// Perhaps with repeats.
    doubtful: Vec<usize>,
    /// The rays whose one answer is not a miss.
    hits: usize,
    /// For each ray, the most that it has needed.
    pub tiers: Vec<Tier>,
}

/// The enclosure of a miss.
const NEVER: [f64; 2] = [f64::INFINITY; 2];

/// Whether a root in the first enclosure surely comes before one in the second.
#[inline(always)]
fn precedes([_, end]: [f64; 2], [start, _]: [f64; 2]) -> bool {
    end < start
}

fn enclosure(hit: &Hit) -> [f64; 2] {
    [hit.t_lo, hit.t_hi]
}

impl<'a> Answers<'a> {
    /// For a whole batch, which will be taken along this many surfaces.
    pub(super) fn new(batch: &'a Queue<'a>, output: Output<'a>, surfaces: usize) -> Self {
        let compares = surfaces > 1 && matches!(output, Output::First(_) | Output::Samples(_));
        Self {
            batch,
            output,
            nearest: vec![NEVER; if compares { batch.len() } else { 0 }],
            doubtful: Vec::new(),
            hits: 0,
            tiers: vec![Tier::Culled; batch.len()],
        }
    }

    /// Takes a proven hit on one surface: the ray's first there, unless all are wanted.
    #[inline(always)]
    pub(super) fn offer(&mut self, ray: usize, hit: Hit) {
        if self.is_nearest(ray, enclosure(&hit)) {
            self.keep(ray, hit);
        }
    }

    /// The same for a run of a camera's rays. `hit` gives a sample and its enclosure in `t`, by the
    /// place in the run.
    #[inline(always)]
    pub(super) fn offer_samples(
        &mut self,
        rays: Range<usize>,
        hit: impl Fn(usize) -> (Sample, [f64; 2]),
    ) {
        if self.nearest.is_empty() {
            self.hits += rays.len();
            for (place, sample) in self.samples()[rays].iter_mut().enumerate() {
                *sample = hit(place).0;
            }
            return;
        }
        for (place, ray) in rays.enumerate() {
            let (sample, enclosure) = hit(place);
            if self.is_nearest(ray, enclosure) {
                let earlier = std::mem::replace(&mut self.samples()[ray], sample);
                self.hits += usize::from(earlier.depth == f64::INFINITY);
            }
        }
    }

    /// Takes a hit whose order is known: in place of the ray's answer, or after its other hits.
    #[inline(always)]
    pub(super) fn keep(&mut self, ray: usize, hit: Hit) {
        let was_miss = match &mut self.output {
            Output::First(hits) => std::mem::replace(&mut hits[ray], hit).is_miss(),
            Output::Any(kinds) => std::mem::replace(&mut kinds[ray], hit.kind) == HitKind::Miss,
            Output::All(all) => return all.push((ray, hit)),
            Output::Samples(samples) => {
                let is_fine = matches!(self.batch, Queue::Camera(grid, _) if grid.is_fine);
                let sample = Sample::of(&hit, &self.batch.ray(ray), is_fine);
                std::mem::replace(&mut samples[ray], sample).depth == f64::INFINITY
            }
        };
        self.hits += usize::from(was_miss);
    }

    /// Marks a ray as one that has to be answered afresh.
    pub(super) fn doubt(&mut self, ray: usize) {
        self.doubtful.push(ray);
    }

    /// If any hit will do and some rays have one, which those are.
    pub(super) fn finished(&self) -> Option<impl Fn(usize) -> bool> {
        match &self.output {
            Output::Any(kinds) if self.hits > 0 => Some(|ray: usize| kinds[ray] != HitKind::Miss),
            _ => None,
        }
    }

    /// Forgets all that the doubtful rays have met, and returns them as they were given.
    pub(super) fn withdraw_doubtful(&mut self) -> Queue<'static> {
        if let Output::All(all) = &mut self.output {
            all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.t_lo.total_cmp(&b.1.t_lo)));
            let ties = all.array_windows().filter(|[(ray, near), (other, far)]| {
                ray == other && !precedes(enclosure(near), enclosure(far))
            });
            self.doubtful.extend(ties.map(|[(ray, _), _]| ray));
        }
        let mut doubtful = std::mem::take(&mut self.doubtful);
        doubtful.sort_unstable();
        doubtful.dedup();
        match &mut self.output {
            Output::All(_) if doubtful.is_empty() => {}
            Output::All(all) => all.retain(|(ray, _)| doubtful.binary_search(ray).is_err()),
            _ => doubtful.iter().for_each(|&ray| self.forget(ray)),
        }
        self.batch.select(doubtful)
    }

    /// Puts the output in order. Returns each ray's tier, and how many rays are not misses.
    pub(super) fn finish(self) -> (Vec<Tier>, usize) {
        let Output::All(all) = self.output else {
            return (self.tiers, self.hits);
        };
        all.sort_by_key(|&(ray, _)| ray);
        (self.tiers, all.chunk_by(|a, b| a.0 == b.0).count())
    }

    /// Whether a hit in `enclosure` is surely the nearest yet. A near tie makes the ray doubtful.
    #[inline(always)]
    fn is_nearest(&mut self, ray: usize, enclosure: [f64; 2]) -> bool {
        let Some(nearest) = self.nearest.get_mut(ray) else {
            return true;
        };
        let is_nearer = precedes(enclosure, *nearest);
        if is_nearer {
            *nearest = enclosure;
        } else if !precedes(*nearest, enclosure) {
            self.doubtful.push(ray);
        }
        is_nearer
    }

    /// Makes a ray's one answer a miss again.
    fn forget(&mut self, ray: usize) {
        // That counts the ray among the hits, if it was not.
        self.keep(ray, Hit::MISS);
        self.hits -= 1;
        if let Some(nearest) = self.nearest.get_mut(ray) {
            *nearest = NEVER;
        }
    }

    #[inline(always)]
    fn samples(&mut self) -> &mut [Sample] {
        match &mut self.output {
            Output::Samples(samples) => samples,
            _ => unreachable!("a camera's rays are answered with samples"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cast::ray::Ray;

    /// Offers one ray a hit in each enclosure. Returns how many rays are doubtful, and how many
    /// hit.
    fn offer_each(output: Output<'_>, enclosures: &[[f64; 2]]) -> [usize; 2] {
        let rays = [Ray::new([0.0; 3], [1.0, 0.0, 0.0])];
        let batch = Queue::given(&rays).unwrap();
        let mut answers = Answers::new(&batch, output, enclosures.len());
        for (surface, &[lo, hi]) in enclosures.iter().enumerate() {
            answers.offer(0, Hit::crossing([lo, lo, hi], [0.0; 3], surface));
        }
        [answers.withdraw_doubtful().len(), answers.finish().1]
    }

    #[test]
    fn hits_that_are_apart_are_ordered() {
        let (enclosures, mut first, mut all) =
            ([[3.0, 4.0], [1.0, 2.0], [5.0, 6.0]], [Hit::MISS], vec![]);
        assert_eq!(offer_each(Output::First(&mut first), &enclosures), [0, 1]);
        assert_eq!(offer_each(Output::All(&mut all), &enclosures), [0, 1]);
        assert_eq!(first[0].surface, 1);
        assert!(all.iter().map(|(_, hit)| hit.surface).eq([1, 0, 2]));
    }

    #[test]
    fn enclosures_that_only_touch_are_a_tie_for_every_output() {
        for enclosures in [[[1.0, 2.0], [2.0, 3.0]], [[2.0, 3.0], [1.0, 2.0]]] {
            let (mut first, mut samples, mut all) = ([Hit::MISS], [Sample::MISS], vec![]);
            assert_eq!(offer_each(Output::First(&mut first), &enclosures), [1, 0]);
            assert_eq!(
                offer_each(Output::Samples(&mut samples), &enclosures),
                [1, 0]
            );
            assert_eq!(offer_each(Output::All(&mut all), &enclosures), [1, 0]);
            assert_eq!((first, samples, all), ([Hit::MISS], [Sample::MISS], vec![]));
        }
    }
}
