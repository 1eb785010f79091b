//! Rays that are part of the way along one surface, kept by column.

use crate::float::{Lanes, Mask, Table, Xyz, index};

/// A kernel's task: `point + s * direction` in frame coordinates, over `[from, to]`.
#[derive(Clone, Copy)]
pub(in crate::cast) struct Span<T> {
    pub point: Xyz<T>,
    pub direction: Xyz<T>,
    /// See [`Line::slack`](crate::cast::line::Line::slack).
    pub slack: T,
    /// Within `[-1, 1]`.
    pub from: T,
    pub to: T,
    /// If this is not negative, the range is of `-1 / s`, and this bounds the degree on the line.
    pub far_degree: T,
}

/// The progress of one ray along one surface, or of one in each lane. See [`span`](super::span).
#[derive(Clone, Copy)]
pub(in crate::cast) struct RayState<T> {
    /// Where it will search next.
    pub span: Span<T>,
    /// The ray's place in its queue.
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
    ($($name:ident),* => $state:tt) => {
        const COLUMNS: usize = [$(stringify!($name)),*].len();

        impl RayStates {
            #[inline(always)]
            pub(super) fn push<V: Lanes<Scalar = f64>>(&mut self, chosen: V::Mask, state: &RayState<V>) {
                let RayState $state = *state;
                if chosen.any() {
                    self.0.append(chosen).of(COLUMNS)$(.put(&[$name]))*;
                }
            }

            /// The states from this one on, and the lanes that hold one.
            #[inline(always)]
            pub(in crate::cast) fn packet<V>(&self, zero: V, at: usize) -> (RayState<V>, V::Mask)
            where
                V: Lanes<Scalar = f64>,
            {
                let (rows, live) = self.0.rows(zero, at);
                let mut rows = rows.of(COLUMNS);
                $(let $name = rows.next();)*
                (RayState $state, live)
            }

            /// Each field of all the states. Stale ones follow, enough to fill any vector.
            #[inline(always)]
            pub(in crate::cast) fn columns(&self) -> RayState<&[f64]> {
                let [$($name),*] = std::array::from_fn(|column| self.0.column(column));
                RayState $state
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

pub(in crate::cast) struct RayStates(Table<f64>);

impl Default for RayStates {
    fn default() -> Self {
        Self(Table::new(COLUMNS))
    }
}

impl RayStates {
    #[inline(always)]
    pub(in crate::cast) fn len(&self) -> usize {
        self.0.len()
    }

    /// The place of each in its queue.
    pub(super) fn rays(&self) -> impl Iterator<Item = usize> {
        self.columns().ray[..self.len()]
            .iter()
            .map(|&ray| index(ray))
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
