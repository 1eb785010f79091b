//! One point or direction a lane.

use std::ops::{Add, Mul, Sub};

use glam::DVec3;

use super::{Lanes, Ring};

#[derive(Clone, Copy)]
pub(crate) struct Xyz<V> {
    pub x: V,
    pub y: V,
    pub z: V,
}

impl Xyz<&[f64]> {
    /// The rows from `at` on, rounded.
    #[inline(always)]
    pub(crate) fn load<V: Lanes>(&self, zero: V, at: usize) -> Xyz<V> {
        let (x, y, z) = (&self.x[at..], &self.y[at..], &self.z[at..]);
        Xyz::of([zero.load(x), zero.load(y), zero.load(z)])
    }
}

impl<R> Xyz<R> {
    #[inline(always)]
    pub(crate) fn of([x, y, z]: [R; 3]) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub(crate) fn axes(self) -> [R; 3] {
        [self.x, self.y, self.z]
    }

    /// The nearest plain numbers.
    #[inline(always)]
    pub(crate) fn heads<V>(self) -> Xyz<V>
    where
        R: Ring<V>,
    {
        Xyz {
            x: self.x.head(),
            y: self.y.head(),
            z: self.z.head(),
        }
    }

    /// `self + direction * distance`.
    #[inline(always)]
    pub(crate) fn moved<V: Lanes>(self, direction: Xyz<V>, distance: V) -> Self
    where
        R: Ring<V>,
    {
        let zero = distance.constant(0.0);
        let distance = R::from_parts(distance, zero);
        Self {
            x: R::from_parts(direction.x, zero).times_plus(distance, self.x),
            y: R::from_parts(direction.y, zero).times_plus(distance, self.y),
            z: R::from_parts(direction.z, zero).times_plus(distance, self.z),
        }
    }
}

impl<V: Lanes> Xyz<V> {
    /// `vector`, rounded, in every lane.
    #[inline(always)]
    pub(crate) fn constant(lanes: V, vector: DVec3) -> Self {
        Self {
            x: lanes.constant(vector.x),
            y: lanes.constant(vector.y),
            z: lanes.constant(vector.z),
        }
    }

    /// `vector(i)`, rounded, in lane `i`.
    #[inline(always)]
    #[rustfmt::skip]
    pub(crate) fn gather(lanes: V, vector: impl Fn(usize) -> [f64; 3]) -> Self {
        Self {
            x: lanes.gather(#[inline(always)] |lane| vector(lane)[0]),
            y: lanes.gather(#[inline(always)] |lane| vector(lane)[1]),
            z: lanes.gather(#[inline(always)] |lane| vector(lane)[2]),
        }
    }

    /// In as many lanes of another type.
    #[inline(always)]
    pub(crate) fn rounded_to<W: Lanes>(self, lanes: W) -> Xyz<W> {
        Xyz {
            x: lanes.convert(self.x),
            y: lanes.convert(self.y),
            z: lanes.convert(self.z),
        }
    }

    #[inline(always)]
    pub(crate) fn lane(&self, lane: usize) -> [f64; 3] {
        [self.x.lane(lane), self.y.lane(lane), self.z.lane(lane)]
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> V {
        self.x + self.y + self.z
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self {
            x: self.x.abs(),
            y: self.y.abs(),
            z: self.z.abs(),
        }
    }

    /// The greatest magnitude of a coordinate.
    #[inline(always)]
    pub(crate) fn largest(self) -> V {
        self.x.abs().max(self.y.abs()).max(self.z.abs())
    }

    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> V {
        self.x
            .mul_add(other.x, self.y.mul_add(other.y, self.z * other.z))
    }

    /// `self * factor + other`, each coordinate rounded once or twice.
    #[inline(always)]
    pub(crate) fn mul_add(self, factor: V, other: Self) -> Self {
        Self {
            x: self.x.mul_add(factor, other.x),
            y: self.y.mul_add(factor, other.y),
            z: self.z.mul_add(factor, other.z),
        }
    }
}

impl<V: Lanes> Add for Xyz<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            x: self.x + other.x,
            y: self.y + other.y,
            z: self.z + other.z,
        }
    }
}

impl<V: Lanes> Sub for Xyz<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            x: self.x - other.x,
            y: self.y - other.y,
            z: self.z - other.z,
        }
    }
}

impl<V: Lanes> Mul<V> for Xyz<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: V) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
            z: self.z * factor,
        }
    }
}
