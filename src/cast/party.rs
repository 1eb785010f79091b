//! Rays that are part of the way along one surface, kept by column.

use crate::float::{Lanes, Mask, Table, Xyz, index};

/// A kernel's task: `point + s * direction` in frame coordinates, over `[from, to]`.
#[derive(Clone, Copy)]
pub(super) struct Span<T> {
    pub point: Xyz<T>,
    pub direction: Xyz<T>,
    /// See [`Line::slack`](super::cpu::Line::slack).
    pub slack: T,
    /// Within `[-1, 1]`.
    pub from: T,
    pub to: T,
    /// If this is not negative, the range is of `-1 / s`, and this bounds the degree on the line.
    pub far_degree: T,
}

/// The progress of one ray along one surface, or of one in each lane. See [`span`](super::span).
#[derive(Clone, Copy)]
pub(super) struct Walk<T> {
    /// Where it will search next.
    pub span: Span<T>,
    /// The ray's place in its batch.
    pub ray: T,
    pub origin: Xyz<T>,
    pub direction: Xyz<T>,
    /// Only roots between these count.
    pub tmin: T,
    pub tmax: T,
    /// The caller's parameter is `t = t_mid + s * t_half`.
    pub t_mid: T,
    pub t_half: T,
    /// The range of `s`, rounded outward.
    pub range: [T; 2],
    /// -1 on the tail before the middle, 0 on the middle, and 1 on the tail after it.
    pub leg: T,
    /// How many more times the middle may be [stretched](Self::stretch).
    pub stretches: T,
}

/// Gives each field a column, in this order. It is spelled out for each, and not looped over, so
/// that a field stays in a register, and is not loaded at all if it is not used.
macro_rules! columns {
    ($($name:ident),* => $walk:tt) => {
        const COLUMNS: usize = [$(stringify!($name)),*].len();

        impl Party {
            #[inline(always)]
            pub(super) fn push<V: Lanes<Scalar = f64>>(&mut self, chosen: V::Mask, walk: &Walk<V>) {
                let Walk $walk = *walk;
                if chosen.any() {
                    self.0.append(chosen).of(COLUMNS)$(.put(&[$name]))*;
                }
            }

            /// The walks from this one on, and the lanes that hold one.
            #[inline(always)]
            pub(super) fn packet<V>(&self, zero: V, at: usize) -> (Walk<V>, V::Mask)
            where
                V: Lanes<Scalar = f64>,
            {
                let (rows, live) = self.0.rows(zero, at);
                let mut rows = rows.of(COLUMNS);
                $(let $name = rows.next();)*
                (Walk $walk, live)
            }

            /// Each field of all the walks. Stale ones follow, enough to fill any vector.
            #[inline(always)]
            pub(super) fn columns(&self) -> Walk<&[f64]> {
                let [$($name),*] = std::array::from_fn(|column| self.0.column(column));
                Walk $walk
            }
        }
    };
}

columns! {
    from, to, far_degree, slack, x, y, z, sx, sy, sz,
    ray, tmin, tmax, ox, oy, oz, dx, dy, dz, t_mid, t_half, start, end, leg, stretches => {
        span: Span {
            point: Xyz { x, y, z },
            direction: Xyz { x: sx, y: sy, z: sz },
            slack, from, to, far_degree,
        },
        origin: Xyz { x: ox, y: oy, z: oz },
        direction: Xyz { x: dx, y: dy, z: dz },
        range: [start, end],
        ray, tmin, tmax, t_mid, t_half, leg, stretches,
    }
}

pub(super) struct Party(Table<f64>);

impl Default for Party {
    fn default() -> Self {
        Self(Table::new(COLUMNS))
    }
}

impl Party {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// The place of each in its batch.
    pub(super) fn rays(&self) -> impl Iterator<Item = usize> {
        self.columns().ray[..self.len()]
            .iter()
            .map(|&ray| index(ray))
    }

    /// Where each will search next.
    #[inline(always)]
    pub(super) fn spans(&self) -> impl ExactSizeIterator<Item = Span<f64>> {
        let spans = self.columns().span;
        (0..self.len()).map(move |at| spans.row(at))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(super) fn capacity(&self) -> usize {
        self.0.capacity()
    }

    pub(super) fn clear(&mut self) {
        self.0.truncate(0);
    }
}

impl Span<&[f64]> {
    #[inline(always)]
    fn row(&self, at: usize) -> Span<f64> {
        Span {
            point: self.point.row(at),
            direction: self.direction.row(at),
            slack: self.slack[at],
            from: self.from[at],
            to: self.to[at],
            far_degree: self.far_degree[at],
        }
    }
}
