//! The ray in the coordinates of a universe. Its parameter is the same in all of them.

use super::Walker;
use crate::Ray;
use crate::algebra::AlgebraicLine;
use crate::float::Interval;
use crate::float::interval::dot;
use crate::world::Turn;

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub line: Line,
    pub parent: u32,
    pub step: Step,
}

/// From a frame's parent to the frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// It is the caller's own, and has no parent.
    None,
    Placement(u32),
    Element(u32, [i32; 3]),
}

/// The points `origin + t * direction`.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub origin: [Interval; 3],
    /// It is exactly zero on the axes that `moves` leaves out.
    pub direction: [Interval; 3],
    pub moves: u8,
}

/// `array::from_fn` and `map` are often left as calls.
#[inline(always)]
pub(super) fn each<T>(value: impl Fn(usize) -> T) -> [T; 3] {
    [value(0), value(1), value(2)]
}

impl Frame {
    #[inline]
    pub fn of(ray: &Ray) -> Self {
        let line = Line {
            origin: each(|axis| Interval::exact(ray.origin[axis])),
            direction: each(|axis| Interval::exact(ray.direction[axis])),
            moves: (0..3)
                .map(|axis| u8::from(ray.direction[axis] != 0.0) << axis)
                .sum(),
        };
        Self {
            line,
            parent: 0,
            step: Step::None,
        }
    }
}

impl Line {
    /// In the coordinates `turn * (x - center)`.
    #[inline(always)]
    pub fn within(&self, center: &[Interval; 3], turn: Option<&Turn>) -> Self {
        let origin = each(|axis| self.origin[axis].less(center[axis]));
        let Some(Turn {
            matrix, support, ..
        }) = turn
        else {
            return Self { origin, ..*self };
        };
        let moves = support.map(|row| row & self.moves != 0);
        let speed = |row: usize| {
            if moves[row] {
                dot(&matrix[row], &self.direction)
            } else {
                Interval::ZERO
            }
        };
        Self {
            origin: matrix.each_ref().map(|row| dot(row, &origin)),
            direction: each(speed),
            moves: (0..3).map(|row| u8::from(moves[row]) << row).sum(),
        }
    }

    #[inline]
    pub fn at(&self, t: Interval) -> [Interval; 3] {
        each(|axis| self.origin[axis] + self.direction[axis] * t)
    }

    /// About where it is nearest to the origin, as far as these axes tell. It moves on one of them.
    #[inline]
    pub fn closest_approach(&self, axes: u8) -> f64 {
        let (mut along, mut speed) = (0.0, 0.0);
        for axis in (0..3).filter(|axis| axes >> axis & 1 == 1) {
            along += self.origin[axis].mid * self.direction[axis].mid;
            speed += self.direction[axis].mid * self.direction[axis].mid;
        }
        -along / speed
    }
}

impl Walker<'_> {
    #[inline]
    pub(super) fn line(&self, frame: u32) -> &Line {
        &self.room.frames[frame as usize].line
    }

    /// Makes the frame that a step leads to.
    #[inline(always)]
    pub(super) fn enter(&mut self, parent: u32, step: Step) -> u32 {
        let line = match step {
            Step::None => return parent,
            Step::Placement(placement) => {
                let placement = &self.world.placements[placement as usize];
                self.line(parent)
                    .within(&placement.center.rounded, placement.turn.as_deref())
            }
            Step::Element(lattice, indices) => {
                let lattice = &self.world.lattices[lattice as usize];
                let center = each(|axis| {
                    let offsets = (0..3).filter(|k| lattice.strides[axis] >> k & 1 == 1);
                    let offsets =
                        offsets.map(|k| lattice.steps[k].rounded[axis] * f64::from(indices[k]));
                    offsets.fold(lattice.first.rounded[axis], |sum, offset| sum + offset)
                });
                self.line(parent).within(&center, None)
            }
        };
        self.room.frames.push(Frame { line, parent, step });
        self.room.frames.len() as u32 - 1
    }

    /// Drops the frames that were made after this one, as far as no time needs them.
    #[inline]
    pub(super) fn return_to(&mut self, frame: u32) {
        self.room
            .frames
            .truncate(self.floor.max(frame as usize + 1));
    }

    /// Keeps the present frames, so that times which refer to them stay good.
    #[inline]
    pub(super) fn keep_frames(&mut self) {
        self.floor = self.room.frames.len();
    }

    /// The steps to a frame, the last first.
    pub(super) fn steps_to(&self, frame: u32) -> impl Iterator<Item = Step> {
        let frames = &self.room.frames;
        let chain = std::iter::successors(Some(&frames[frame as usize]), |own| {
            Some(&frames[own.parent as usize])
        });
        chain
            .map(|frame| frame.step)
            .take_while(|&step| step != Step::None)
    }

    pub(super) fn exact_line(&self, frame: u32) -> AlgebraicLine {
        let Frame { parent, step, .. } = self.room.frames[frame as usize];
        match step {
            Step::None => AlgebraicLine::new(self.ray.origin, self.ray.direction),
            Step::Placement(placement) => {
                let placement = &self.world.placements[placement as usize];
                let matrix = placement.turn.as_ref().map(|turn| &turn.exact);
                self.exact_line(parent)
                    .within(matrix, &placement.center.exact)
            }
            Step::Element(lattice, indices) => {
                let center = self.world.lattices[lattice as usize]
                    .exact()
                    .center(indices);
                self.exact_line(parent).within(None, &center)
            }
        }
    }

    /// The same in a primitive's own coordinates.
    pub(super) fn exact_line_in(&self, primitive: u32, frame: u32) -> AlgebraicLine {
        let matrix = self
            .world
            .form_of(primitive)
            .turn
            .as_ref()
            .map(|turn| &turn.exact);
        (self.exact_line(frame)).within(
            matrix,
            &self.world.primitives[primitive as usize].center.exact,
        )
    }
}
