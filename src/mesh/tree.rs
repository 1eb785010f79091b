//! A balanced hierarchy of boxes, which can follow small changes by growing.

use glam::DVec3;
use smallvec::SmallVec;

use super::geometry::Aabb;

/// The most items that a leaf is built with.
const LEAF: usize = 4;

pub(super) struct Tree {
    /// The root is node 1, and the children of `n` are `2 n` and `2 n + 1`. The second half are leaves.
    nodes: Vec<Aabb>,
    leaves: Vec<SmallVec<[u32; LEAF]>>,
    /// For each item, its box and its leaf.
    items: Vec<(Aabb, u32)>,
}

impl Tree {
    /// The items are the indices of these boxes.
    pub fn new(boxes: Vec<Aabb>) -> Self {
        let mut tree = Self {
            nodes: Vec::new(),
            leaves: Vec::new(),
            items: boxes.into_iter().map(|aabb| (aabb, 0)).collect(),
        };
        tree.rebuild();
        tree
    }

    /// Fits it to the boxes as they now are. An item whose box is empty is dropped for good.
    pub fn rebuild(&mut self) {
        let present = (self.items.iter().zip(0..)).filter(|((aabb, _), _)| aabb.meets(aabb));
        let mut centres = Vec::from_iter(present.map(|((aabb, _), item)| (aabb.centre(), item)));
        let leaves = centres.len().div_ceil(LEAF).next_power_of_two();
        (self.nodes, self.leaves) = (vec![Aabb::EMPTY; 2 * leaves], vec![SmallVec::new(); leaves]);
        self.build(1, &mut centres);
    }

    fn build(&mut self, node: usize, centres: &mut [(DVec3, u32)]) {
        if let Some(leaf) = node.checked_sub(self.leaves.len()) {
            for &mut (_, item) in centres {
                self.leaves[leaf].push(item);
                self.items[item as usize].1 = leaf as u32;
                self.nodes[node] = self.nodes[node].union(self.items[item as usize].0);
            }
            return;
        }
        let spread = Aabb::of(centres.iter().map(|&(centre, _)| centre));
        let (axis, half) = ((spread.max - spread.min).max_position(), centres.len() / 2);
        if half > 0 {
            centres.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        }
        let (lower, upper) = centres.split_at_mut(half);
        self.build(2 * node, lower);
        self.build(2 * node + 1, upper);
        self.nodes[node] = self.nodes[2 * node].union(self.nodes[2 * node + 1]);
    }

    /// Gives an item another box. With an empty one, no query finds it.
    pub fn set(&mut self, item: u32, aabb: Aabb) {
        self.items[item as usize].0 = aabb;
        let mut node = self.leaves.len() + self.items[item as usize].1 as usize;
        while node > 0 {
            let (old, new) = (self.nodes[node], self.nodes[node].union(aabb));
            if (old.min, old.max) == (new.min, new.max) {
                break;
            }
            (self.nodes[node], node) = (new, node / 2);
        }
    }

    /// Adds an item with an empty box, in the leaf of another.
    pub fn push_beside(&mut self, neighbour: u32) {
        let leaf = self.items[neighbour as usize].1;
        self.leaves[leaf as usize].push(self.items.len() as u32);
        self.items.push((Aabb::EMPTY, leaf));
    }

    /// Whether any item whose box meets this one passes a test.
    pub fn any(&self, within: &Aabb, mut test: impl FnMut(u32) -> bool) -> bool {
        let mut node = 1;
        loop {
            if self.nodes[node].meets(within) {
                let Some(leaf) = node.checked_sub(self.leaves.len()) else {
                    node *= 2;
                    continue;
                };
                let mut items = self.leaves[leaf].iter();
                if items.any(|&item| self.items[item as usize].0.meets(within) && test(item)) {
                    return true;
                }
            }
            // On to the next sibling of this node or of an ancestor.
            node = (node + 1) >> (node + 1).trailing_zeros();
            if node == 1 {
                return false;
            }
        }
    }

    /// The nearest point of any item within reach, given that of each.
    pub fn nearest(&self, point: DVec3, reach: f64, of: impl Fn(u32) -> DVec3) -> Option<DVec3> {
        let (mut best, mut least) = (None, reach * reach);
        let mut waiting = SmallVec::<[(usize, f64); 32]>::from_slice(&[(1, 0.0)]);
        while let Some((node, distance)) = waiting.pop() {
            if distance > least {
                continue;
            } else if let Some(leaf) = node.checked_sub(self.leaves.len()) {
                for &item in &self.leaves[leaf] {
                    if self.items[item as usize].0.distance_squared(point) <= least {
                        let near = of(item);
                        if near.distance_squared(point) <= least {
                            (best, least) = (Some(near), near.distance_squared(point));
                        }
                    }
                }
            } else {
                let [a, b] =
                    [2 * node, 2 * node + 1].map(|n| (n, self.nodes[n].distance_squared(point)));
                waiting.extend(if a.1 < b.1 { [b, a] } else { [a, b] });
            }
        }
        best
    }
}
