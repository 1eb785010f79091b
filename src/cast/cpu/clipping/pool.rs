//! Searches of unrelated rays, which take very different numbers of steps.
//!
//! A vector that waited for its slowest lane would idle two thirds of the time. So once enough of
//! its lanes are done, the rest are set aside, and go on when there are enough to fill a vector
//! again. Isolated roots wait to be narrowed likewise, unless many are found at once.

use crate::cast::cpu::search::{Search, march, set_off};
use crate::float::{Lanes, Mask, Table, index};
use crate::roots::{Bracket, Brackets, Ended, March, Noisy};

pub(super) struct Pool<V: Lanes> {
    zero: V,
    grain: V,
    /// Rows of a ray's place in `found`, its march, its coefficients and their noise.
    marching: Table<V::Scalar>,
    isolated: Table<V::Scalar>,
    /// The polynomials that were last taken from either.
    coefficients: Vec<V>,
    noise: Vec<V>,
    pub found: Brackets,
    /// How many searches have ended since this was last reset, and how many of them undecided.
    pub ended: [usize; 2],
}

impl<V: Lanes> Pool<V> {
    /// A march stops when it has fewer lanes left than this.
    const FEWEST: usize = (3 * V::LEN).div_ceil(4);

    /// For up to `rays` polynomials, which must be few enough for the lanes to count exactly.
    #[inline(always)]
    pub(super) fn new(zero: V, degree: usize, grain: f64, rays: usize) -> Self {
        assert!(rays as f64 * V::ARITHMETIC.unit <= 1.0);
        let columns = 1 + March::<V>::FIELDS + 2 * (degree + 1);
        Self {
            zero,
            grain: zero + grain,
            marching: Table::new(columns),
            isolated: Table::new(columns),
            coefficients: vec![zero; degree + 1],
            noise: vec![zero; degree + 1],
            found: Brackets::clear(rays),
            ended: [0; 2],
        }
    }

    /// Starts on the rays from `at` on. Those that are `live` but not searched are undecided.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        at: usize,
        mut live: V::Mask,
        search: &Search<V>,
        of: Noisy<'_, V>,
    ) {
        let (place, mut state) = (self.zero.count_from(at), search.begin(of));
        let mut ended = set_off(of, &mut state, search.active, Self::FEWEST);
        if 3 * ended.isolated.count() > V::LEN {
            let [lo, hi] = of.narrow(&state, ended.isolated, self.grain);
            self.found.store(at, ended.isolated, Bracket { lo, hi });
            self.ended[0] += ended.isolated.count();
            (live, ended.isolated) = (live & !ended.isolated, live & !live);
        }
        self.sort(place, live, (&state, ended), Some(of));
        self.work_off(V::LEN);
    }

    /// Goes on until fewer than `least` rays wait in each table.
    #[inline(always)]
    pub(super) fn work_off(&mut self, least: usize) {
        while self.marching.len() >= least {
            let fewest = if self.marching.len() < V::LEN {
                1
            } else {
                Self::FEWEST
            };
            let (place, mut state, live) = self.take(true);
            let ended = march(self.polynomial(), &mut state, live, fewest);
            self.sort(place, live, (&state, ended), None);
        }
        while self.isolated.len() >= least {
            let (place, state, live) = self.take(false);
            let [lo, hi] = self.polynomial().narrow(&state, live, self.grain);
            for lane in 0..live.count() {
                let place = index(place.lane(lane));
                (self.found.lo[place], self.found.hi[place]) = (lo.lane(lane), hi.lane(lane));
            }
        }
    }

    /// Puts each lane where it belongs after a march, which was `of` the polynomial last taken
    /// unless another is given.
    #[inline(always)]
    fn sort(
        &mut self,
        place: V,
        live: V::Mask,
        (state, ended): (&March<V>, Ended<V::Mask>),
        of: Option<Noisy<'_, V>>,
    ) {
        let of = of.unwrap_or(Noisy {
            coefficients: &self.coefficients,
            noise: &self.noise,
        });
        for (table, chosen) in [
            (&mut self.marching, ended.marching),
            (&mut self.isolated, ended.isolated),
        ] {
            if chosen.any() {
                let mut rows = table.append(chosen);
                rows.put(&[place])
                    .put(&state.fields())
                    .put(of.coefficients)
                    .put(of.noise);
            }
        }
        let undecided = live & !(ended.marching | ended.isolated | ended.clear);
        for lane in undecided.lanes() {
            let reached = state.start.lane(lane) * V::ARITHMETIC.lattice;
            self.found.lo[index(place.lane(lane))] = reached;
        }
        self.ended[0] += (live & !ended.marching).count();
        self.ended[1] += undecided.count();
    }

    /// The last vector of rows from one of the tables.
    #[inline(always)]
    fn take(&mut self, is_marching: bool) -> (V, March<V>, V::Mask) {
        let table = match is_marching {
            true => &mut self.marching,
            false => &mut self.isolated,
        };
        let at = table.len().saturating_sub(V::LEN);
        let (mut rows, live) = table.rows(self.zero, at);
        let (place, state) = (rows.next(), March::of(rows.take()));
        rows.fill(&mut self.coefficients);
        rows.fill(&mut self.noise);
        table.truncate(at);
        (place, state, live)
    }

    #[inline(always)]
    fn polynomial(&self) -> Noisy<'_, V> {
        Noisy {
            coefficients: &self.coefficients,
            noise: &self.noise,
        }
    }
}
