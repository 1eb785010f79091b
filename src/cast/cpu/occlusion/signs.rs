//! Whether a polynomial that starts out positive stays so, by the signs of its Bernstein
//! coefficients.
//!
//! Most segments are decided at first sight. The others wait to fill vectors, and are then split by
//! de Casteljau's algorithm. Each split drops a part that is clear, or finds a negative value, or
//! else the next is tried nearer the start.

use super::collocation::Collocation;
use super::{Segment, Visibility};
use crate::float::{Lanes, Mask, Table, index, packets};

/// The most splits of one segment. A ray that needs more is all but tangent to the surface.
pub(super) const SPLITS: usize = 24;

/// Besides its coefficients, a waiting segment has its noise, its next split and its slot.
const OTHER_COLUMNS: usize = 3;

/// A vector's first slot, and the lanes that count.
type Slots<V> = (usize, <V as Lanes>::Mask);

/// The code for one degree.
struct Kernels<V: Lanes> {
    read: fn(&mut Signs<V>, &Segment<V>, Slots<V>, &mut Visibility),
    split: fn(V, &Table<f64>, &mut Table<f64>, &mut Visibility),
}

pub(super) struct Signs<V: Lanes> {
    /// Room for a segment's values at the [nodes](Signs::nodes).
    pub samples: Vec<V>,
    collocation: &'static Collocation,
    waiting: Table<f64>,
    kernels: Kernels<V>,
}

impl<V: Lanes<Scalar = f64>> Signs<V> {
    /// The degree is a padded one, at most 12.
    pub(super) fn new(zero: V, degree: usize) -> Self {
        macro_rules! kernels {
            ($($length:literal)*) => {
                match degree + 1 {
                    $($length => Kernels { read: read::<V, $length>, split: split::<V, $length> },)*
                    _ => unreachable!("no dense polynomial pads to degree {degree}"),
                }
            };
        }
        Self {
            samples: vec![zero; degree + 1],
            collocation: Collocation::of(degree),
            waiting: Table::new(degree + 1 + OTHER_COLUMNS),
            kernels: kernels!(3 4 5 7 9 11 13),
        }
    }

    #[inline(always)]
    pub(super) fn nodes(&self) -> &'static [f64] {
        &self.collocation.nodes
    }

    /// Decides the segments that were just sampled, or keeps them for [`Signs::subdivide`].
    #[inline(always)]
    pub(super) fn read(&mut self, segment: &Segment<V>, slots: Slots<V>, found: &mut Visibility) {
        (self.kernels.read)(self, segment, slots, found);
    }

    /// Decides the segments that were kept, or gives them up.
    pub(super) fn subdivide(self, found: &mut Visibility) {
        let (zero, columns) = (self.samples[0], self.samples.len() + OTHER_COLUMNS);
        let (mut waiting, mut next) = (self.waiting, Table::new(columns));
        for _ in 0..SPLITS {
            (self.kernels.split)(zero, &waiting, &mut next, found);
            std::mem::swap(&mut waiting, &mut next);
            next.truncate(0);
        }
        let slots = &waiting.column(columns - 1)[..waiting.len()];
        (found.undecided).extend(slots.iter().map(|&slot| index(slot)));
    }
}

#[inline(never)]
fn read<V: Lanes<Scalar = f64>, const L: usize>(
    signs: &mut Signs<V>,
    segment: &Segment<V>,
    (first, live): Slots<V>,
    found: &mut Visibility,
) {
    segment.noise.vectorize(
        #[inline(always)]
        || {
            let (zero, noise) = (segment.noise.constant(0.0), segment.noise);
            let mut values: [V; L] = *signs.samples.first_chunk().expect("a sample a node");
            for value in &mut values {
                *value = *value * segment.side;
            }
            let coefficients = signs.collocation.coefficients(&values);
            let blocked = live & least_after_first(&values).lt(-noise);
            let clear = live & least_after_first(&coefficients).gt(noise);
            V::select(clear, zero + 1.0, zero).store(&mut found.clear[first..]);
            found.count(blocked, clear);

            let waits = live & !(blocked | clear);
            if waits.any() {
                (signs.waiting.append(waits).of(L + OTHER_COLUMNS))
                    .put(&coefficients)
                    .put(&[noise, zero + 0.5, zero.count_from(first)]);
            }
        },
    );
}

/// Splits each `waiting` segment once, and adds those that are still undecided to `next`.
#[inline(never)]
fn split<V: Lanes<Scalar = f64>, const L: usize>(
    zero: V,
    waiting: &Table<f64>,
    next: &mut Table<f64>,
    found: &mut Visibility,
) {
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
                for lane in clear.lanes() {
                    found.clear[index(slot.lane(lane))] = 1.0;
                }
                found.count(blocked, clear);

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

impl Visibility {
    #[inline(always)]
    fn count<M: Mask>(&mut self, blocked: M, clear: M) {
        self.blocked += blocked.count();
        self.decided += (blocked | clear).count();
    }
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

/// The coefficients of the first `share` of a segment, and of the rest. The share is a power of two.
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
