//! A bounding volume hierarchy whose nodes are as wide as vector lanes, so that one ray tests all of a
//! node's children at once (Wald, Benthin and Boulos, "Getting rid of packets").
//!
//! The slab test is widened as in Ize, "Robust BVH ray traversal", and for the ray's own uncertainty. It
//! may keep a box that the ray misses, but never drops one that it meets.

use std::array;

use fearless_simd::Level;
use glam::DVec3;

use crate::float::{Arithmetic, Interval, Lanes, Mask, in_lanes, power_of_two};
use crate::surface::Aabb;

/// The children of a node.
pub(crate) const WIDTH: usize = 8;

/// Marks a child that is a cell.
pub(crate) const LEAF: u32 = 1 << 31;

/// Of a distance to a slab: a difference, a reciprocal and a product, and then its own widening.
const ROUNDING: f64 = Arithmetic::DOUBLE.gamma(6);

/// A ray whose numbers are within this factor of 1 has distances that neither overflow nor underflow much.
const MODERATE: f64 = power_of_two(200);

/// A box is grown to reach within this, so that a moderate ray does not enter it at infinity.
const REMOTE: f64 = power_of_two(800);

pub(crate) struct Bvh {
    /// The root is the first.
    pub nodes: Vec<Node>,
}

#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Node {
    /// By the side and then by the axis. A child that is missing is [`Aabb::NONE`].
    pub faces: [[[f64; WIDTH]; 3]; 2],
    pub children: [u32; WIDTH],
}

/// A ray, as the slab test takes it.
pub(crate) struct Slabs {
    /// For the near faces and the far ones, the origin moved so that the distances err outward.
    origins: [[f64; 3]; 2],
    paces: [f64; 3],
    /// The side that is near.
    sides: [usize; 3],
}

impl Slabs {
    /// For `t` in a window, and for boxes that are grown by a margin. `None` if the ray is not moderate.
    #[inline]
    pub(crate) fn new(
        origin: &[Interval; 3],
        direction: &[Interval; 3],
        [start, end]: [f64; 2],
        margin: f64,
    ) -> Option<Self> {
        let (mut origins, mut is_moderate) = ([[0.0; 3]; 2], true);
        let sides = [0, 1, 2].map(
            #[inline(always)]
            |axis| usize::from(direction[axis].mid.is_sign_negative()),
        );
        for axis in 0..3 {
            let Interval {
                mid: speed,
                radius: drift,
            } = direction[axis];
            let strayed = if drift == 0.0 {
                0.0
            } else {
                drift * start.abs().max(end.abs())
            };
            let ends =
                Interval::rounded(origin[axis].mid, origin[axis].radius + strayed + margin).ends();
            (origins[0][axis], origins[1][axis]) = (ends[1 - sides[axis]], ends[sides[axis]]);
            is_moderate &= ends[0].abs() + ends[1].abs() + speed.abs() < MODERATE
                && (speed == 0.0 || speed.abs() > 1.0 / MODERATE);
        }
        let paces = direction.map(|speed| speed.mid.recip());
        is_moderate.then_some(Self {
            origins,
            paces,
            sides,
        })
    }

    /// The part of a window in which the ray may be in a box.
    #[inline]
    pub(crate) fn clip(&self, aabb: &Aabb, window: [f64; 2]) -> Option<[f64; 2]> {
        let (faces, mut enter, mut leave) = ([aabb.min, aabb.max], f64::MIN, f64::MAX);
        let mut is_open = [true; 2];
        for (axis, &side) in self.sides.iter().enumerate() {
            let [near, far] =
                [0, 1].map(|k| (faces[side ^ k][axis] - self.origins[k][axis]) * self.paces[axis]);
            (enter, leave) = (enter.max(near.min(f64::MAX)), leave.min(far.max(f64::MIN)));
            is_open = [
                is_open[0] & (near == f64::NEG_INFINITY),
                is_open[1] & (far == f64::INFINITY),
            ];
        }
        let enter = if is_open[0] {
            window[0]
        } else {
            window[0].max(lowered(enter))
        };
        let leave = if is_open[1] {
            window[1]
        } else {
            window[1].min(-lowered(-leave))
        };
        (enter <= leave).then_some([enter, leave])
    }
}

#[inline(always)]
fn lowered(t: f64) -> f64 {
    t - (t.abs() * ROUNDING + f64::MIN_POSITIVE)
}

impl Bvh {
    /// Over these cells, each with its box.
    pub(super) fn new(mut cells: Vec<(u32, Aabb)>) -> Self {
        let mut bvh = Self { nodes: Vec::new() };
        bvh.add(&mut cells);
        bvh
    }

    /// Splits at the median, until there are as many groups as a node has children.
    fn add(&mut self, cells: &mut [(u32, Aabb)]) -> u32 {
        let place = self.nodes.len();
        self.nodes.push(Node {
            faces: [f64::INFINITY, f64::NEG_INFINITY].map(|face| [[face; WIDTH]; 3]),
            children: [LEAF; WIDTH],
        });
        // Groups of a power of the width leave no node half empty.
        let mut size = 1;
        while size * WIDTH < cells.len() {
            size *= WIDTH;
        }
        arrange(cells, size);
        for (child, group) in cells.chunks_mut(size).enumerate() {
            let aabb = group
                .iter()
                .fold(Aabb::NONE, |all, (_, aabb)| all.union(*aabb));
            self.nodes[place].children[child] = match group {
                [(cell, _)] => LEAF | *cell,
                _ => self.add(group),
            };
            let corners = [
                aabb.min.min(DVec3::splat(REMOTE)),
                aabb.max.max(DVec3::splat(-REMOTE)),
            ];
            for (faces, corner) in self.nodes[place].faces.iter_mut().zip(corners) {
                (0..3).for_each(|axis| faces[axis][child] = corner[axis]);
            }
        }
        place as u32
    }

    /// The next cell whose box the ray may meet in a window, about the nearest first. The search is the
    /// part of `stack` past `base`: nodes and cells, each with a `t` before which it is not met. It starts
    /// as the node 0.
    pub(crate) fn next(
        &self,
        level: Level,
        (stack, base): (&mut Vec<(f64, u32)>, usize),
        ray: &Slabs,
        window: [f64; 2],
    ) -> Option<u32> {
        in_lanes!(level, zero: f64s => self.descend(zero, (stack, base), ray, window))
    }

    #[inline(always)]
    fn descend<V: Lanes<Scalar = f64>>(
        &self,
        zero: V,
        (stack, base): (&mut Vec<(f64, u32)>, usize),
        ray: &Slabs,
        [start, end]: [f64; 2],
    ) -> Option<u32> {
        while stack.len() > base {
            let (earliest, child) = stack.pop()?;
            if earliest > end {
                continue;
            } else if child & LEAF != 0 {
                return Some(child ^ LEAF);
            }
            let (node, first) = (&self.nodes[child as usize], stack.len());
            for at in (0..WIDTH).step_by(V::LEN) {
                let (mut enter, mut leave) = (zero + start, zero + end);
                for (axis, &side) in ray.sides.iter().enumerate() {
                    let near = zero.read(&node.faces[side][axis][at..]) - ray.origins[0][axis];
                    let far = zero.read(&node.faces[1 - side][axis][at..]) - ray.origins[1][axis];
                    enter = enter.max(near * ray.paces[axis]);
                    leave = leave.min(far * ray.paces[axis]);
                }
                // A box that is missing is entered at infinity, which this makes NaN.
                enter = enter - enter.abs() * ROUNDING - f64::MIN_POSITIVE;
                for lane in enter.le(leave + leave.abs() * ROUNDING).lanes() {
                    let (new, mut place) =
                        ((enter.lane(lane), node.children[at + lane]), stack.len());
                    stack.push(new);
                    while place > first && stack[place - 1].0 < new.0 {
                        stack.swap(place - 1, place);
                        place -= 1;
                    }
                }
            }
        }
        None
    }
}

/// Orders the cells so that each run of `size` lies close together.
fn arrange(cells: &mut [(u32, Aabb)], size: usize) {
    if cells.len() <= size {
        return;
    }
    let middle = |aabb: &Aabb| {
        let finite = Aabb::NONE.marked(aabb.min).marked(aabb.max);
        DVec3::from_array(array::from_fn(|axis| {
            finite.min[axis].midpoint(finite.max[axis])
        }))
    };
    let spread = cells
        .iter()
        .fold(Aabb::NONE, |all, (_, aabb)| all.marked(middle(aabb)));
    let (axis, half) = (
        spread.size().max_position(),
        cells.len().div_ceil(size) / 2 * size,
    );
    cells.select_nth_unstable_by(half, |a, b| {
        middle(&a.1)[axis].total_cmp(&middle(&b.1)[axis])
    });
    let (low, high) = cells.split_at_mut(half);
    arrange(low, size);
    arrange(high, size);
}
