//! Scanline coefficients: the camera-space polynomial along one row of tiles, and from that the
//! polynomial of each ray in one tile.
//!
//! Along one row of the picture, each coefficient of a ray's polynomial is a polynomial in the
//! column. Evaluating those costs a fraction of restricting the polynomial to each ray.

use crate::cast::camera::polynomial::{CameraPolynomial, place};
use crate::cast::camera::tile::{TILE, TILE_RAYS};
use crate::float::Lanes;
use crate::roots::shift;

const SIDE: usize = TILE as usize;

pub(super) struct Scanlines<'a, V> {
    camera_space: &'a CameraPolynomial,
    /// The polynomial on each row, one row a lane: by packet of rows, by power of `a`, by power of
    /// `s`.
    about_zero: Vec<V>,
    /// The same, with `s` counted from `anchor`.
    about_anchor: Vec<V>,
    /// What those two were made for; NaN if nothing yet.
    down: f64,
    pub anchor: f64,
    /// For each power of the distance from `anchor`, its coefficient on each ray of the tile.
    pub coefficients: Vec<[f64; TILE_RAYS]>,
    /// A bound on their error, as a polynomial in that distance. All lanes are alike.
    pub noise: Vec<V>,
    /// The greatest magnitude in either.
    pub largest: f64,
}

impl<'a, V: Lanes<Scalar = f64>> Scanlines<'a, V> {
    #[inline(always)]
    pub(super) fn new(zero: V, camera_space: &'a CameraPolynomial) -> Self {
        const { assert!(V::LEN <= SIDE, "a packet lies in one row") };
        let length = camera_space.degree + 1;
        let terms = vec![zero; SIDE / V::LEN * length * length];
        Self {
            camera_space,
            about_zero: terms.clone(),
            about_anchor: terms,
            down: f64::NAN,
            anchor: f64::NAN,
            coefficients: vec![[0.0; TILE_RAYS]; length],
            noise: vec![zero; length],
            largest: 0.0,
        }
    }

    /// Moves to the tile whose first ray has these offsets from the primary rays' reference. That
    /// is cheapest if it shares its rows and its anchor with the last.
    #[inline(always)]
    pub(super) fn go_to(&mut self, [across, down]: [f64; 2], anchor: f64) {
        let zero = self.noise[0].constant(0.0);
        if down != self.down {
            self.go_down(zero, down);
        }
        if anchor != self.anchor {
            self.go_along(zero, anchor);
        }
        let furthest = |offset: f64| offset.abs().max((offset + SIDE as f64).abs());
        let aside = [zero + furthest(across), zero + furthest(down)];
        (self.camera_space).noise_at(aside, zero + anchor, &mut self.noise);
        self.go_across(zero, across);
    }

    /// Horner's rule in `b`.
    #[inline(always)]
    fn go_down(&mut self, zero: V, down: f64) {
        let (camera_space, length) = (self.camera_space, self.camera_space.degree + 1);
        for (index, sums) in self.about_zero.chunks_mut(length).enumerate() {
            let (rows, a) = (
                zero.count_from(index / length * V::LEN) + down,
                index % length,
            );
            sums.fill(zero);
            for b in (0..length - a).rev() {
                let line = &camera_space.coefficients[place([a, b]) * length..];
                for (sum, &term) in sums
                    .iter_mut()
                    .zip(&line[..camera_space.line_length(a + b)])
                {
                    *sum = sum.mul_add(rows, zero.splat(term));
                }
            }
        }
        (self.down, self.anchor) = (down, f64::NAN);
    }

    /// A Taylor shift in `s`.
    #[inline(always)]
    fn go_along(&mut self, zero: V, anchor: f64) {
        let (camera_space, length) = (self.camera_space, self.camera_space.degree + 1);
        self.about_anchor.copy_from_slice(&self.about_zero);
        for (index, line) in self.about_anchor.chunks_mut(length).enumerate() {
            shift(
                &mut line[..camera_space.line_length(index % length)],
                zero + anchor,
            );
        }
        self.anchor = anchor;
    }

    /// Horner's rule in `a`, on as many rows at a time as there are lanes.
    #[inline(always)]
    fn go_across(&mut self, zero: V, across: f64) {
        let (length, packets) = (self.camera_space.degree + 1, SIDE / V::LEN);
        let mut columns = [zero; SIDE];
        for (packet, columns) in columns[..packets].iter_mut().enumerate() {
            *columns = zero.count_from(packet * V::LEN) + across;
        }
        let mut largest = zero;
        for (power, coefficients) in self.coefficients.iter_mut().enumerate() {
            let groups = coefficients.chunks_exact_mut(SIDE * V::LEN);
            for (rays, terms) in groups.zip(self.about_anchor.chunks(length * length)) {
                let mut sums = [zero; SIDE];
                for a in (0..self.camera_space.line_length(power)).rev() {
                    let rows = &terms[a * length + power];
                    for (i, sum) in sums.iter_mut().enumerate() {
                        let term = zero.splat(rows.lane(i / packets));
                        *sum = sum.mul_add(columns[i % packets], term);
                    }
                }
                for (sum, rays) in sums.into_iter().zip(rays.chunks_exact_mut(V::LEN)) {
                    sum.store(rays);
                    largest = largest.max(sum.abs());
                }
            }
            largest = largest.max(self.noise[power]);
        }
        self.largest = 0.0;
        for lane in 0..V::LEN {
            self.largest = self.largest.max(largest.lane(lane));
        }
    }
}
