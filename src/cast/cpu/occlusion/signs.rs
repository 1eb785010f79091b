//! Whether a polynomial keeps its sign on a segment, by the signs of its Bernstein coefficients.
//!
//! Most segments are decided at first sight. The others wait to fill vectors, and are then split by
//! de Casteljau's algorithm. Each split drops a part that is clear, or finds the other sign, or
//! else the next is tried nearer the start.

use std::cell::RefCell;

use super::collocation::Collocation;
use crate::cast::cpu::horner::Window;
use crate::float::{Lanes, Mask, Table, index, packets};

/// The most splits of one segment. A ray that needs more is all but tangent to the surface.
pub(super) const SPLITS: usize = 24;

/// Besides its coefficients, a waiting segment has its noise, its next split and its slot.
const OTHER_COLUMNS: usize = 3;

/// The coefficients of the highest degree that can be sampled.
const LONGEST: usize = 13;

thread_local! {
    /// Kept from batch to batch, since fresh pages would cost more than the splits.
    static TABLES: RefCell<Vec<[Table<f64>; 2]>> = const { RefCell::new(Vec::new()) };
}

/// All of a ray that can meet a surface, once it has left the root that it starts from.
pub(super) struct Segment<V: Lanes> {
    pub window: Window<V>,
    /// A value that is further than this from zero has the true sign. A change of sign from the
    /// start to such a value is then surely within the bounds.
    pub noise: V,
    /// The lanes in which the sign at the start is known to be `side`.
    pub is_signed: V::Mask,
    pub side: V,
    /// The lanes that surely have no such part, and those in which all the above is proven.
    pub is_empty: V::Mask,
    pub holds: V::Mask,
}

/// A vector's first slot, and the lanes that count.
type Slots<V> = (usize, <V as Lanes>::Mask);

/// [`read`] and [`split`] for one degree.
type Read<V> = fn(&mut Signs<V>, &Segment<V>, Slots<V>) -> [<V as Lanes>::Mask; 2];
type Split<V> = fn(&mut Signs<V>, &mut [f64]);

pub(super) struct Signs<V: Lanes> {
    /// Room for a segment's values at the [nodes](Signs::nodes).
    pub samples: Vec<V>,
    collocation: &'static Collocation,
    /// The segments that wait for a split, and room for those that will wait for the next.
    tables: [Table<f64>; 2],
    read: Read<V>,
    split: Split<V>,
}

impl<V: Lanes<Scalar = f64>> Signs<V> {
    /// The degree is a padded one.
    pub(super) fn new(zero: V, degree: usize) -> Self {
        macro_rules! kernels {
            ($($length:literal)*) => {
                match degree + 1 {
                    $($length => (read::<V, $length> as Read<V>, split::<V, $length> as _),)*
                    _ => unreachable!("no dense polynomial pads to degree {degree}"),
                }
            };
        }
        let (read, split) = kernels!(3 4 5 7 9 11 13);
        Self {
            samples: vec![zero; degree + 1],
            collocation: Collocation::of(degree),
            tables: (TABLES.with_borrow_mut(Vec::pop))
                .unwrap_or_else(|| [LONGEST + OTHER_COLUMNS; 2].map(Table::new)),
            read,
            split,
        }
    }

    #[inline(always)]
    pub(super) fn nodes(&self) -> &'static [f64] {
        &self.collocation.nodes
    }

    /// Of the segments that were just sampled, returns those that are blocked, and those that it
    /// cannot take. The others are clear, or are kept for [`Signs::subdivide`].
    #[inline(always)]
    pub(super) fn read(&mut self, segment: &Segment<V>, slots: Slots<V>) -> [V::Mask; 2] {
        (self.read)(self, segment, slots)
    }

    /// Zeroes the visibility of the kept segments that are blocked, and lists the slots of those
    /// that stay in doubt.
    pub(super) fn subdivide(mut self, visibility: &mut [f64], doubtful: &mut Vec<usize>) {
        for _ in 0..SPLITS {
            (self.split)(&mut self, visibility);
            self.tables[0].truncate(0);
            self.tables.swap(0, 1);
        }
        let [waiting, _] = &mut self.tables;
        let slots = &waiting.column(self.samples.len() + OTHER_COLUMNS - 1)[..waiting.len()];
        doubtful.extend(slots.iter().map(|&slot| index(slot)));
        waiting.truncate(0);
        TABLES.with_borrow_mut(|spare| spare.push(self.tables));
    }
}

#[inline(never)]
fn read<V: Lanes<Scalar = f64>, const L: usize>(
    signs: &mut Signs<V>,
    segment: &Segment<V>,
    (first, open): Slots<V>,
) -> [V::Mask; 2] {
    segment.noise.vectorize(
        #[inline(always)]
        || {
            let (zero, noise) = (segment.noise.constant(0.0), segment.noise);
            let mut values: [V; L] = *signs.samples.first_chunk().expect("a sample a node");
            let live = open & segment.holds & (segment.is_signed | values[0].abs().gt(noise));
            let side = V::select(segment.is_signed, segment.side, values[0].sign());
            for value in &mut values {
                *value = *value * side;
            }
            let coefficients = signs.collocation.coefficients(&values);
            let blocked = live & least_after_first(&values).lt(-noise);
            let waits = live & !blocked & !least_after_first(&coefficients).gt(noise);
            if waits.any() {
                (signs.tables[0].append(waits).of(L + OTHER_COLUMNS))
                    .put(&coefficients)
                    .put(&[noise, zero + 0.5, zero.count_from(first)]);
            }
            [blocked, open & !live]
        },
    )
}

/// Splits each waiting segment once, and adds those that are still undecided to the other table.
#[inline(never)]
fn split<V: Lanes<Scalar = f64>, const L: usize>(signs: &mut Signs<V>, visibility: &mut [f64]) {
    let (zero, [waiting, next]) = (signs.samples[0].constant(0.0), &mut signs.tables);
    zero.vectorize(
        #[inline(always)]
        || {
            let half = zero.constant(0.5);
            for packet in packets(waiting.len(), V::LEN) {
                let (row, live) = waiting.rows(zero, packet.start);
                let mut row = row.of(L + OTHER_COLUMNS);
                let (mut coefficients, [noise, share, slot]) = (row.take::<L>(), row.take());
                let [near, far] = de_casteljau(coefficients, share);
                let near_is_clear = least_after_first(&near).gt(noise);
                let far_is_clear = least_after_first(&far).gt(noise);
                let blocked = live & far[0].lt(-noise);
                let clear = live & near_is_clear & far_is_clear;
                for lane in blocked.lanes() {
                    visibility[index(slot.lane(lane))] = 0.0;
                }

                for k in 0..L {
                    let kept = V::select(far_is_clear, near[k], coefficients[k]);
                    coefficients[k] = V::select(near_is_clear, far[k], kept);
                }
                let otherwise = V::select(far_is_clear, half, share * half);
                let share = V::select(near_is_clear, (share + share).min(half), otherwise);
                (next.append(live & !(blocked | clear)).of(L + OTHER_COLUMNS))
                    .put(&coefficients)
                    .put(&[noise, share, slot]);
            }
        },
    );
}

/// The first is a segment's value at its start, whose sign is known.
#[inline(always)]
fn least_after_first<V: Lanes, const L: usize>(values: &[V; L]) -> V {
    let mut least = values[1];
    for &value in &values[2..] {
        least = least.min(value);
    }
    least
}

/// The coefficients of a segment's first `share`, which is a power of two, and of the rest.
#[inline(always)]
fn de_casteljau<V: Lanes, const L: usize>(mut far: [V; L], share: V) -> [[V; L]; 2] {
    let (mut near, rest) = (far, -share + 1.0);
    for (level, point) in near.iter_mut().enumerate().skip(1) {
        for k in 0..L - level {
            far[k] = far[k + 1].mul_add(share, far[k] * rest);
        }
        *point = far[0];
    }
    [near, far]
}
