//! What a camera's rays have met so far.

use std::ops::Range;

use crate::cast::stats::Tier;

/// What one ray of a camera met.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    /// The distance along the ray, right to a quarter of a pixel's width. Infinity on a miss.
    pub depth: f64,
    /// The unit gradient, or zero where that vanishes.
    pub normal: [f32; 3],
    pub surface: u32,
}

impl Sample {
    pub(crate) const MISS: Self = Self {
        depth: f64::INFINITY,
        normal: [0.0; 3],
        surface: 0,
    };
}

/// The nearest hits so far, for the rays that are being traced.
pub(in crate::cast) struct Nearest<'a> {
    samples: &'a mut [Sample],
    /// In `t`. Kept only if there are several surfaces to compare.
    enclosures: Vec<[f64; 2]>,
    pub tiers: Vec<Tier>,
    /// The rays to answer afresh, perhaps with repeats.
    pub doubtful: Vec<usize>,
    /// The samples that are not misses.
    pub hits: usize,
}

impl<'a> Nearest<'a> {
    /// Replaces `samples` with this many misses, to be traced along this many surfaces.
    pub(in crate::cast) fn new(
        samples: &'a mut Vec<Sample>,
        count: usize,
        surfaces: usize,
    ) -> Self {
        samples.clear();
        samples.resize(count, Sample::MISS);
        Self {
            samples,
            enclosures: vec![[f64::INFINITY; 2]; if surfaces > 1 { count } else { 0 }],
            tiers: vec![Tier::Culled; count],
            doubtful: Vec::new(),
            hits: 0,
        }
    }

    /// Takes a hit in `f32` for each of these rays, which have not met its surface before. `hit`
    /// gives a sample and its enclosure, by the place in the run.
    #[inline(always)]
    pub(in crate::cast) fn offer_run(
        &mut self,
        rays: Range<usize>,
        hit: impl Fn(usize) -> (Sample, [f64; 2]),
    ) {
        if self.enclosures.is_empty() {
            self.tiers[rays.clone()].fill(Tier::Single);
            self.hits += rays.len();
            for (place, sample) in self.samples[rays].iter_mut().enumerate() {
                *sample = hit(place).0;
            }
            return;
        }
        for (place, ray) in rays.enumerate() {
            let (sample, enclosure) = hit(place);
            self.tiers[ray].raise(Tier::Single);
            if self.yields_to(ray, enclosure) {
                self.keep(ray, sample);
            }
        }
    }

    #[inline(always)]
    pub(in crate::cast) fn keep(&mut self, ray: usize, sample: Sample) {
        let earlier = std::mem::replace(&mut self.samples[ray], sample);
        self.hits += usize::from(sample.depth < f64::INFINITY);
        self.hits -= usize::from(earlier.depth < f64::INFINITY);
    }

    /// Whether a hit in `enclosure` is surely the nearest yet. A near-tie makes the ray doubtful.
    #[inline(always)]
    pub(in crate::cast) fn yields_to(&mut self, ray: usize, enclosure: [f64; 2]) -> bool {
        let Some(best) = self.enclosures.get_mut(ray) else {
            return true;
        };
        let is_nearer = enclosure[1] < best[0];
        if is_nearer {
            *best = enclosure;
        } else if enclosure[0] <= best[1] {
            self.doubtful.push(ray);
        }
        is_nearer
    }
}
