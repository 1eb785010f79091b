//! What the fast path has made of each ray.

use std::ops::Range;

use crate::cast::answers::Answers;
use crate::cast::hit::Hit;
use crate::cast::queue::Queue;
use crate::cast::stats::Tier;
use crate::float::{Lanes, Mask, WIDEST, index};

pub(super) struct Report<'a, 'h> {
    surface: usize,
    queue: &'a Queue<'a>,
    answers: &'a mut Answers<'h>,
    /// The places of the rays that it has given up.
    pub rest: Vec<usize>,
    /// The vectors that are being read lane by lane.
    columns: [[f64; WIDEST]; 7],
}

impl<'a, 'h> Report<'a, 'h> {
    pub(super) fn new(surface: usize, queue: &'a Queue<'a>, answers: &'a mut Answers<'h>) -> Self {
        Self {
            surface,
            queue,
            answers,
            rest: Vec::new(),
            columns: [[0.0; _]; _],
        }
    }

    /// Counts the `chosen` ones at these places as searched in `f32`. A miss then needs no report.
    #[inline(always)]
    pub(super) fn search(&mut self, places: Range<usize>, chosen: impl Mask) {
        let (tiers, chosen) = (&mut self.answers.tiers[..], chosen.bits());
        for (lane, place) in places.enumerate() {
            // With no branch, since which are chosen cannot be foreseen.
            let is_chosen = chosen >> lane & 1 == 1;
            tiers[self.queue.index(place)]
                .raise([Tier::Culled, Tier::Single][usize::from(is_chosen)]);
        }
    }

    #[inline(always)]
    pub(super) fn give_up<V: Lanes>(&mut self, rays: V, chosen: V::Mask) {
        for lane in chosen.lanes() {
            self.rest.push(index(rays.lane(lane)));
        }
    }

    /// Takes a ray, its `t`, its enclosure and its normal, from each lane that is `proven`.
    #[inline(always)]
    pub(super) fn hits<V: Lanes>(&mut self, fields: [V; 7], proven: V::Mask) {
        for (field, column) in fields.iter().zip(&mut self.columns) {
            field.store(column);
        }
        self.keep(proven.lanes());
    }

    /// Apart, so that it has all the registers.
    #[inline(never)]
    fn keep(&mut self, lanes: impl Iterator<Item = usize>) {
        for lane in lanes.map(|lane| lane % WIDEST) {
            let [ray, t, t_lo, t_hi, x, y, z] = self.columns.each_ref().map(|column| column[lane]);
            let ray = self.queue.index(index(ray));
            self.answers.tiers[ray].raise(Tier::Refined);
            let hit = Hit::crossing([t, t_lo, t_hi], [x, y, z], self.surface);
            self.answers.offer(ray, hit);
        }
    }
}
