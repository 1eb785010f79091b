//! The answer.

use std::fmt;

/// How a ray meets a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum HitKind {
    /// No point of the ray lies on the surface within the bounds.
    Miss = 0,
    /// The ray crosses or touches the surface.
    Hit = 1,
    /// The ray lies in the surface.
    Contained = 2,
}

/// A proven answer for one ray.
///
/// The true root lies in `[t_lo, t_hi]`, and so does `t`. That interval is no wider than the
/// tolerance or 4 ulp of `t`, whichever is more.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// Miss, hit or contained.
    pub kind: HitKind,
    /// The best estimate of the root. Infinity on a miss; for a contained ray, where its range
    /// within the bounds starts.
    pub t: f64,
    /// A lower bound on the root.
    pub t_lo: f64,
    /// An upper bound on the root.
    pub t_hi: f64,
    /// The root's order along the ray: 1 for a plain crossing, 2 for a plain touch. 0 on a miss
    /// and for a contained ray.
    pub multiplicity: u32,
    /// The unit gradient of the square-free polynomial, or a solid's outward normal. Zero where the
    /// gradient vanishes, and on a miss.
    pub normal: [f64; 3],
    /// Which surface was met, from 0. It is 0 on a miss.
    pub surface: usize,
}

impl Hit {
    /// The answer for a ray that meets nothing.
    pub const MISS: Self = Self {
        kind: HitKind::Miss,
        t: f64::INFINITY,
        t_lo: f64::INFINITY,
        t_hi: f64::INFINITY,
        multiplicity: 0,
        normal: [0.0; 3],
        surface: 0,
    };

    /// A simple root.
    #[inline(always)]
    pub(super) fn crossing([t, t_lo, t_hi]: [f64; 3], normal: [f64; 3], surface: usize) -> Self {
        Self {
            kind: HitKind::Hit,
            t,
            t_lo,
            t_hi,
            multiplicity: 1,
            normal,
            surface,
        }
    }

    /// Whether the ray meets nothing.
    pub fn is_miss(&self) -> bool {
        self.kind == HitKind::Miss
    }
}

/// Every hit of each ray of a batch, ascending.
pub type AllHits = PerRay<Hit>;

/// A list for each ray of a batch.
#[derive(Clone)]
pub struct PerRay<T> {
    /// As the cores made them, since joining them on one thread would add a third to the query's
    /// time. None is empty, and all but the last have the same number of rays.
    pub(super) parts: Vec<Part<T>>,
}

/// The lists of a run of rays.
#[derive(Clone)]
pub(super) struct Part<T = Hit> {
    pub items: Vec<T>,
    /// For each ray, where its list ends.
    pub ends: Vec<usize>,
}

impl<T> PerRay<T> {
    /// The list of the ray with this index; `None` if the batch had no such ray.
    pub fn get(&self, ray: usize) -> Option<&[T]> {
        (ray < self.rays()).then(|| {
            let size = self.parts[0].ends.len();
            self.parts[ray / size].of(ray % size)
        })
    }

    /// The list of each ray in turn, which is empty for a miss.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> {
        // Counting spares each ray the division in `get`.
        let (mut part, mut next) = (0, 0);
        (0..self.rays()).map(move |_| {
            if next == self.parts[part].ends.len() {
                (part, next) = (part + 1, 0);
            }
            next += 1;
            self.parts[part].of(next - 1)
        })
    }

    fn rays(&self) -> usize {
        (self.parts.split_last()).map_or(0, |(last, others)| {
            others.len() * self.parts[0].ends.len() + last.ends.len()
        })
    }
}

impl<T> Default for PerRay<T> {
    fn default() -> Self {
        Self { parts: Vec::new() }
    }
}

impl<T: PartialEq> PartialEq for PerRay<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<T: fmt::Debug> fmt::Debug for PerRay<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<T> Part<T> {
    #[inline]
    fn of(&self, ray: usize) -> &[T] {
        let start = ray.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start..self.ends[ray]]
    }
}

impl<T: Copy> Part<T> {
    /// Gives some rays, ascending, these lists in place of their empty ones.
    pub(super) fn fill<'a>(&mut self, lists: impl Iterator<Item = (usize, &'a [T])>)
    where
        T: 'a,
    {
        let (mut lists, mut items, mut start) =
            (lists.peekable(), Vec::with_capacity(self.items.len()), 0);
        for (ray, end) in self.ends.iter_mut().enumerate() {
            let own = &self.items[std::mem::replace(&mut start, *end)..*end];
            items.extend_from_slice(
                lists
                    .next_if(|list| list.0 == ray)
                    .map_or(own, |list| list.1),
            );
            *end = items.len();
        }
        self.items = items;
    }
}

impl Part {
    /// For this many rays, given each hit with its ray's index among them, in order.
    pub(super) fn new(rays: usize, hits: &[(usize, Hit)]) -> Self {
        let mut end = 0;
        let end_of = |ray| {
            end += hits[end..].iter().take_while(|hit| hit.0 == ray).count();
            end
        };
        Self {
            ends: (0..rays).map(end_of).collect(),
            items: hits.iter().map(|hit| hit.1).collect(),
        }
    }
}
