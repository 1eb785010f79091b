//! Local forms: a camera's form, expanded in `f64` about a point near some of its rays, and only
//! then rounded for `shaders/local.wgsl`. See `docs/error-bound.md`.

use bytemuck::{Zeroable, cast_slice_mut};

use super::input::{Texel, texels};
use super::layout::{LATTICE, LocalPatch, floor, line_texels};
use crate::cast::beam::Beam;
use crate::cast::cpu::{Expansion, LOST, NEGLIGIBLE, middles};
use crate::cast::frustum::{self, Frustum, place};
use crate::cast::sheet::{Patch, TILE};
use crate::float::{Arithmetic, Lanes, Mask, power_of_two};
use crate::roots::horner;

pub(super) const PATCH_TEXELS: usize = texels::<LocalPatch>();
/// The most single rays that share a form. Any submission has room for so many.
const MOST_IN_A_CELL: usize = 1024;
/// What a form's magnitudes add up to, at most. That is far from overflow, and keeps the high terms in
/// a narrow window from becoming subnormal, which is slow on a CPU.
const SIZE: f64 = power_of_two(48);

/// Some patches that share a local form.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    /// A square that holds all their rays. Its `start` is the point of expansion, on the lattice
    /// and within `[-1, 1]`.
    square: Patch,
    pub patches: &'a [Patch],
}

/// The patches of some cells, and their forms.
pub(super) struct Parcel {
    patches: Vec<LocalPatch>,
    pub forms: Vec<Texel>,
}

impl Parcel {
    /// Its patches, for an input in which its forms start at this texel.
    pub(super) fn patches(&self, first: usize) -> impl Iterator<Item = LocalPatch> {
        self.patches.iter().map(move |&patch| LocalPatch {
            form: patch.form + first as u32,
            ..patch
        })
    }
}

/// How local forms are made.
#[derive(Clone, Copy)]
pub(super) struct Mould<'a> {
    pub beam: &'a Beam,
    pub frustum: &'a Frustum,
    /// The kernel's degree, which is at least the frustum's.
    pub degree: usize,
    /// The side of a cell, in pixels: a power of two.
    pub side: u32,
    /// How far beyond the start of its rays it is expanded.
    pub lead: f64,
    /// The highest terms in `a` and `b` count as noise, if they are at most this share of the rest.
    pub cutoff: f64,
    /// The arithmetic that the forms are summed in.
    pub single: Arithmetic,
}

impl<'a> Mould<'a> {
    /// For rays that have not been searched yet. What it leaves out hardly widens a bracket.
    pub(super) fn new(beam: &'a Beam, frustum: &'a Frustum, degree: usize) -> Self {
        Self {
            beam,
            frustum,
            degree,
            side: TILE,
            lead: frustum::lead(frustum.degree),
            cutoff: power_of_two(-10),
            single: Arithmetic::WGSL,
        }
    }

    /// One that leaves out no more than `f32` loses in any case.
    pub(super) fn for_stalled_rays(self, side: u32) -> Self {
        Self {
            side,
            lead: 0.0,
            cutoff: power_of_two(-20),
            ..self
        }
    }

    /// A whole tile, as a cell of its own.
    pub(super) fn tile<'p>(&self, tile: &'p Patch) -> Cell<'p> {
        self.cell(tile.first, std::slice::from_ref(tile))
    }

    /// Sorts single rays into cells: those in one square of the picture that start near each other.
    pub(super) fn gather<'p>(&self, rays: &'p mut [Patch]) -> Vec<Cell<'p>> {
        let (bits, depth) = (self.side.ilog2(), 4.0 * self.frustum.depth_of(self.side));
        let square = |ray: &Patch| ray.first.map(|pixels| floor(pixels) >> bits);
        rays.sort_by_cached_key(|ray| (square(ray), floor(ray.start / LATTICE)));
        let (mut cells, mut rest) = (Vec::new(), &*rays);
        while let Some(first) = rest.first() {
            let is_near =
                |ray: &&Patch| square(ray) == square(first) && ray.start <= first.start + depth;
            let others = rest[..rest.len().min(MOST_IN_A_CELL)].iter().skip(1);
            let members;
            (members, rest) = rest.split_at(1 + others.take_while(is_near).count());
            cells.push(self.cell(
                square(first).map(|index| f64::from(index << bits) + 0.5),
                members,
            ));
        }
        cells
    }

    /// The one with this top left ray. Its patches are in the order of their starts.
    fn cell<'p>(&self, first: [f64; 2], patches: &'p [Patch]) -> Cell<'p> {
        let anchor = (patches[patches.len() / 2].start + self.lead).clamp(-1.0, 1.0);
        let start = f64::from(floor(anchor / LATTICE)) * LATTICE;
        Cell {
            square: Patch {
                first,
                ray: 0,
                start,
            },
            patches,
        }
    }

    /// The most that a cell's form and patches can take.
    pub(super) fn most_bytes(&self, cell: &Cell<'_>) -> usize {
        let form = (1 + place([self.frustum.degree + 1, 0])) * line_texels(self.degree);
        (form + cell.patches.len() * PATCH_TEXELS) * size_of::<Texel>()
    }

    /// Expands the form for each of these cells.
    #[inline(always)]
    pub(super) fn pack<V: Lanes<Scalar = f64>>(&self, zero: V, cells: &[Cell<'_>]) -> Parcel {
        let (mut patches, mut forms) = (Vec::new(), Vec::new());
        let squares = Vec::from_iter(cells.iter().map(|cell| cell.square));
        let mut expansion = Expansion::new(zero, self.frustum, self.side);
        for (cells, squares) in cells.chunks(V::LEN).zip(squares.chunks(V::LEN)) {
            expansion.aim(middles(zero, self.beam, self.side, squares));
            expansion.go_to(zero.gather(|lane| squares[lane.min(squares.len() - 1)].start));
            let (orders, scale) = self.truncate(&mut expansion);
            for (lane, cell) in cells.iter().enumerate() {
                let (form, order) = (forms.len(), orders.lane(lane) as usize);
                self.write_form((&expansion, lane), order, scale.lane(lane), &mut forms);
                let packed = |patch| self.patch(cell, patch, [form as u32, order as u32]);
                patches.extend(cell.patches.iter().map(packed));
            }
        }
        Parcel { patches, forms }
    }

    /// Chooses the greatest order that each form keeps, and adds to its noise the terms that are
    /// left out and the kernel's rounding. Returns those orders, and the factors that make the
    /// magnitudes of all terms add up to at most [`SIZE`].
    #[inline(always)]
    fn truncate<V: Lanes<Scalar = f64>>(&self, expansion: &mut Expansion<'_, V>) -> (V, V) {
        let Expansion {
            about_point,
            sway,
            noise,
            ..
        } = expansion;
        let (zero, terms) = (sway[0].constant(0.0), self.frustum.degree + 1);
        // Most roots are about as far from the point as the cell is wide.
        let reach = zero + self.frustum.depth_of(self.side) * 2.0;
        let allowed = horner(sway, reach) * self.cutoff;

        // The differences err by far less than the allowance for `f32`'s rounding has to spare.
        let mut left_out = [zero; Frustum::DEGREE_LIMIT + 1];
        let left_out = &mut left_out[..terms];
        left_out.copy_from_slice(sway);
        let (mut orders, mut rounding) = (zero, zero + self.rounding(0));
        for order in 1..terms {
            let keeps =
                !horner(left_out, reach).lt(allowed) & (zero + (order - 1) as f64).le(orders);
            if !keeps.any() {
                break;
            }
            orders = V::select(keeps, zero + order as f64, orders);
            rounding = V::select(keeps, zero + self.rounding(order), rounding);
            let lines = &about_point[place([order, 0]) * terms..place([order + 1, 0]) * terms];
            for line in lines.chunks(terms) {
                let line = &line[..self.frustum.line_length(order)];
                for (rest, term) in left_out.iter_mut().zip(line) {
                    *rest = *rest - V::select(keeps, term.abs(), zero);
                }
            }
        }

        let mut total = zero;
        for power in 0..terms {
            let size = sway[power] + about_point[power].abs();
            noise[power] = size * rounding + (noise[power] + left_out[power].abs()) * 1.01;
            total = total + size + noise[power];
        }
        (orders, (zero + SIZE) / total)
    }

    /// The relative error of a term in the kernel's sum, for a form that is cut off at this order.
    #[inline(always)]
    fn rounding(&self, order: usize) -> f64 {
        let (coefficient, monomial, sum) = (2, 2 * order, place([order + 1, 0]));
        self.single.gamma(coefficient + monomial + sum)
    }

    /// Appends one lane's form: its noise, and then its lines.
    #[inline(always)]
    fn write_form<V: Lanes<Scalar = f64>>(
        &self,
        (expansion, lane): (&Expansion<'_, V>, usize),
        order: usize,
        scale: f64,
        texels: &mut Vec<Texel>,
    ) {
        let (first, each) = (texels.len(), line_texels(self.degree));
        texels.resize(first + (1 + place([order + 1, 0])) * each, Texel::zeroed());
        let words: &mut [f32] = cast_slice_mut(&mut texels[first..]);
        let (noise, mut words) = words.split_at_mut(4 * each);
        for (word, bound) in noise.iter_mut().zip(&expansion.noise) {
            *word = (bound.lane(lane) * scale + LOST * SIZE) as f32;
        }
        for a in 0..=order {
            for b in 0..=order - a {
                let line;
                (line, words) = words.split_at_mut(4 * each);
                let terms = &expansion.about_point[place([a, b]) * (self.frustum.degree + 1)..];
                for (word, term) in line
                    .iter_mut()
                    .zip(&terms[..self.frustum.line_length(a + b)])
                {
                    let term = term.lane(lane) * scale;
                    *word = if term.abs() < NEGLIGIBLE * SIZE {
                        0.0
                    } else {
                        term as f32
                    };
                }
            }
        }
    }

    #[inline(always)]
    fn patch(&self, cell: &Cell<'_>, patch: &Patch, [form, order]: [u32; 2]) -> LocalPatch {
        let half = f64::from(self.side) / 2.0;
        let middle = cell.square.first.map(|centre| centre + (half - 0.5));
        LocalPatch {
            offset: [0, 1].map(|axis| (patch.first[axis] - self.beam.reference[axis]) as f32),
            start: (patch.start / LATTICE) as f32,
            anchor: (cell.square.start / LATTICE) as f32,
            place: [0, 1].map(|axis| ((patch.first[axis] - middle[axis]) / half) as f32),
            form,
            order,
        }
    }
}
