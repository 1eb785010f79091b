//! The planes of one strip, which lie one after the other in one buffer.

use std::ops::Range;

use bytemuck::cast_slice;

use super::design::{Design, Planes};
use crate::cast::gpu::layout::{ABSENT, FAR, PLACES, Sampling, Scene, TILE};

/// The most that a strip takes on the device. What the host fetches of it takes as much again.
const MOST_BYTES: usize = 16 << 20;

/// Each plane has room for a multiple of this many pixels, and a strip has as many rows: whole tiles,
/// and whole words of a mask.
const GRAIN: usize = 32;

/// In their order, after the `t` of each pixel that is audited. The host fetches all that come before `Pixels`.
#[derive(Clone, Copy)]
enum Plane {
    Linear,
    Normals,
    Depth,
    Alpha,
    Colors,
    Undecided,
    Claimed,
    Deferred,
    Pixels,
    Marked,
    Places,
}

#[derive(Clone, Copy)]
pub(super) struct Image {
    pub size: [u32; 2],
    pub sampling: Sampling,
    /// For each pixel, of each plane before `Places`.
    bits: [usize; Plane::Places as usize],
}

/// What the device has drawn of some rows. A plane that was not wanted is empty.
pub(crate) struct Strip<'a> {
    pub colors: &'a [[u8; 3]],
    pub alpha: &'a [u8],
    pub linear: &'a [[f32; 4]],
    pub normals: &'a [[f32; 3]],
    depth: &'a [f32],
    audited: &'a [[f32; 2]],
    sampling: Sampling,
    t_reference: f64,
    /// These have a bit for each pixel, from the lowest of the first word on. The first are those
    /// whose centre is undecided, and of which nothing is known.
    pub undecided: &'a [u32],
    /// Those that were marked to be drawn again, and those of them for which that is left to the
    /// host. A pixel beside an undecided one, or beside another strip, still has its centre's colour.
    pub claimed: &'a [u32],
    pub deferred: &'a [u32],
}

impl Strip<'_> {
    /// For each pixel, `t` at its centre ray's first hit, or infinity.
    pub(crate) fn ts(&self) -> impl Iterator<Item = f64> {
        self.depth.iter().map(|&t| self.whole(t.into()))
    }

    /// The same for the pixels that are to be audited, with their places, if they are decided.
    pub(crate) fn audited(&self) -> impl Iterator<Item = (usize, f64)> {
        let ts = self
            .audited
            .iter()
            .map(|&[head, tail]| f64::from(head) + f64::from(tail));
        let decided = self
            .sampling
            .places(self.colors.len())
            .zip(ts)
            .filter(|(_, t)| *t != -FAR);
        decided.map(|(pixel, t)| (pixel, self.whole(t)))
    }

    fn whole(&self, from_the_reference: f64) -> f64 {
        match from_the_reference {
            FAR.. => f64::INFINITY,
            t => self.t_reference + t,
        }
    }
}

impl Image {
    pub(super) fn new(design: &Design, [width, rows]: [u32; 2], sampling: Sampling) -> Self {
        let Planes {
            alpha,
            linear,
            depth,
            normals,
        } = design.wanted;
        let is_smoothed = design.places.len() > 1;
        #[rustfmt::skip]
        let planes = [
            (linear, 128), (normals, 96), (depth, 32), (alpha, 8), (true, 24),
            (true, 1), (is_smoothed, 1), (is_smoothed, 1),
            (true, 32), (is_smoothed, 32),
        ];
        Self {
            size: [width, rows],
            sampling,
            bits: planes.map(|(is_there, bits)| if is_there { bits } else { 0 }),
        }
    }

    pub(super) fn most_rows(design: &Design, width: u32) -> u32 {
        let bits: usize = Self::new(design, [width, 0], Sampling::NONE)
            .bits
            .iter()
            .sum();
        let rows = 8 * MOST_BYTES / (bits * width as usize);
        ((rows / GRAIN).max(1) * GRAIN) as u32
    }

    pub(super) fn pixels(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    pub(super) fn tiles(&self) -> u32 {
        self.size[0].div_ceil(TILE) * self.size[1].div_ceil(TILE)
    }

    pub(super) fn bytes(&self) -> usize {
        self.start(Plane::Places) + 4 * PLACES as usize
    }

    /// The bytes that the host fetches.
    pub(super) fn results(&self) -> Range<usize> {
        0..self.start(Plane::Pixels)
    }

    /// Those that must start as zeros.
    pub(super) fn masks(&self) -> Range<usize> {
        self.start(Plane::Undecided)..self.start(Plane::Pixels)
    }

    /// In words, as are the other places that a kernel is told.
    pub(super) fn marked(&self) -> u32 {
        self.word(Plane::Marked)
    }

    pub(super) fn places(&self) -> u32 {
        (self.start(Plane::Places) / 4) as u32
    }

    /// A scene that says only where the planes are.
    pub(super) fn planes(&self) -> Scene {
        Scene {
            pixels: self.word(Plane::Pixels),
            colors: self.word(Plane::Colors),
            alpha: self.word(Plane::Alpha),
            depth: self.word(Plane::Depth),
            normals: self.word(Plane::Normals),
            linear: self.word(Plane::Linear),
            undecided: self.word(Plane::Undecided),
            claimed: self.word(Plane::Claimed),
            deferred: self.word(Plane::Deferred),
            ..Scene::default()
        }
    }

    /// From the bytes of the [results](Self::results).
    pub(super) fn strip<'a>(&self, bytes: &'a [u8], t_reference: f64) -> Strip<'a> {
        let plane = |plane: Plane| {
            let pixels = match self.bits[plane as usize] {
                1 => self.pixels().next_multiple_of(GRAIN),
                _ => self.pixels(),
            };
            &bytes[self.start(plane)..][..pixels * self.bits[plane as usize] / 8]
        };
        Strip {
            colors: cast_slice(plane(Plane::Colors)),
            alpha: plane(Plane::Alpha),
            linear: cast_slice(plane(Plane::Linear)),
            normals: cast_slice(plane(Plane::Normals)),
            depth: cast_slice(plane(Plane::Depth)),
            audited: cast_slice(&bytes[..self.start(Plane::Linear)]),
            sampling: self.sampling,
            t_reference,
            undecided: cast_slice(plane(Plane::Undecided)),
            claimed: cast_slice(plane(Plane::Claimed)),
            deferred: cast_slice(plane(Plane::Deferred)),
        }
    }

    fn start(&self, plane: Plane) -> usize {
        let bits: usize = self.bits[..plane as usize].iter().sum();
        let audited = self
            .pixels()
            .div_ceil(self.sampling.stride)
            .next_multiple_of(GRAIN);
        8 * audited + self.pixels().next_multiple_of(GRAIN) * bits / 8
    }

    fn word(&self, plane: Plane) -> u32 {
        match self.bits[plane as usize] {
            0 => ABSENT,
            _ => (self.start(plane) / 4) as u32,
        }
    }
}
