//! A [`World`] as rows of four words, for the kernels in `shaders/world/`.
//!
//! | record | its rows |
//! |---|---|
//! | form | kind, axes, terms, matrix; a normal or a focus; a constant, or scale, own axes, radius, degree; two for each term |
//! | primitive | form, kin, grains; the centre |
//! | test | primitive, signs and flags, where to go if it fails and if it holds |
//! | cell | program, kind, label or filling, surface; the box, with its placement and whether it is negative |
//! | universe | kind, first cell, cells, BVH |
//! | node | for each child its box, with the child and the number of children |
//! | position | three numbers; the low words of its grains, with the axes that have them; the high ones, with those that move |
//! | placement | matrix; a position |
//! | walls | the normal; the offset; the range, and kin; the grains of the wall 0 and of a step |
//! | lattice | kind, walls, families, elements; size, outer universe; tiling, plain outside; four positions |

use std::collections::HashMap;

use super::super::layout::{
    BEYOND, CELL_ROWS, FAILS, FAR, FILLED, GENERAL, HOLDS, IS_BOUNDARY, IS_FACTOR, LATTICE_NODE,
    LEAF, LINEAR, NO_KIN, NO_SURFACE, POSITION_ROWS, ROUND, SOLID, UNIVERSE, ZEROS,
};
use crate::algebra::logic::VERDICTS;
use crate::float::{Interval, power_of_two};
use crate::surface::Aabb;
use crate::surface::model::Tiling;
use crate::world::{Bvh, Cell, Content, Form, Kernel, Lattice, Position, Turn, WIDTH, World};

pub(super) type Row = [u32; 4];

/// A row that nothing refers to, since the first few numbers stand for other things.
const FIRST_ROW: usize = 4;

/// With no more cells than this, trying each is quicker than a BVH.
const FEW_CELLS: usize = 4;

const ZERO: Row = [0, 0, 0, 0xf000_0000];

/// The rows, and that of the root universe. `None` if a number is out of range.
pub(super) fn rows(world: &World) -> Option<(Vec<Row>, u32)> {
    let mut tables = Tables {
        world,
        rows: vec![[0; 4]; FIRST_ROW],
        is_finite: true,
    };
    let forms = Vec::from_iter(world.forms.iter().map(|form| tables.form(form)));
    let primitives = tables.primitives(&forms);
    let universes = tables.reserve(world.universes.len());
    let lattices = Vec::from_iter(
        world
            .lattices
            .iter()
            .map(|lattice| tables.lattice(lattice, universes)),
    );
    let placements = Vec::from_iter(world.placements.iter().map(|placement| {
        let matrix = tables.matrix(placement.turn.as_deref());
        let row = tables.push([[matrix, 0, 0, 0]]);
        tables.position(&placement.center);
        row
    }));

    let cells = tables.reserve(CELL_ROWS as usize * world.cells.len());
    for (index, cell) in (0..).zip(&world.cells) {
        let placed = |placement: Option<u32>| placement.map_or(0, |at| placements[at as usize]);
        let (kind, content, placement, is_negative) = match cell.content {
            Content::Zeros(ref zeros) => (ZEROS, 0, 0, zeros.is_negative),
            Content::Solid(label) => (SOLID, label, 0, false),
            Content::Universe(inner, to) => (FILLED, universes + inner, placed(to), false),
            Content::Lattice(inner, to) => (FILLED, lattices[inner as usize], placed(to), false),
        };
        let header = [
            tables.program(index, cell, primitives),
            kind,
            content,
            cell.surface.unwrap_or(NO_SURFACE),
        ];
        let [min, max] = corners(cell.aabb, [placement, is_negative.into()]);
        tables.rows[(cells + CELL_ROWS * index) as usize..][..3]
            .copy_from_slice(&[header, min, max]);
    }
    for (row, universe) in (universes as usize..).zip(&world.universes) {
        let bvh = universe
            .bvh
            .as_ref()
            .filter(|_| universe.cells.len() > FEW_CELLS);
        let (first, count) = (
            cells + CELL_ROWS * universe.cells.start,
            universe.cells.len() as u32,
        );
        tables.rows[row] = [
            UNIVERSE,
            first,
            count,
            bvh.map_or(0, |bvh| tables.bvh(bvh, cells)),
        ];
    }
    tables.is_finite.then_some((tables.rows, universes))
}

struct Tables<'a> {
    world: &'a World,
    rows: Vec<Row>,
    is_finite: bool,
}

impl Tables<'_> {
    /// Returns the first row.
    fn push(&mut self, rows: impl IntoIterator<Item = Row>) -> u32 {
        let first = self.rows.len() as u32;
        self.rows.extend(rows);
        first
    }

    fn reserve(&mut self, count: usize) -> u32 {
        self.push(std::iter::repeat_n([0; 4], count))
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = Interval>) -> u32 {
        let rows = Vec::from_iter(numbers.into_iter().map(wide));
        self.is_finite &= rows.iter().all(Option::is_some);
        self.push(rows.into_iter().map(|row| row.unwrap_or(ZERO)))
    }

    fn matrix(&mut self, turn: Option<&Turn>) -> u32 {
        turn.map_or(0, |turn| self.numbers(turn.matrix.into_iter().flatten()))
    }

    fn position(&mut self, position: &Position) {
        self.numbers(position.rounded);
        let words = position.grains.map(|grains| long(grains.unwrap_or(0)));
        let bits =
            |is_so: &dyn Fn(usize) -> bool| (0..3).map(|axis| u32::from(is_so(axis)) << axis).sum();
        let masks: [u32; 2] = [
            bits(&|axis| position.grains[axis].is_some()),
            bits(&|axis| !position.rounded[axis].is_zero()),
        ];
        self.push([0, 1].map(|half| [words[0][half], words[1][half], words[2][half], masks[half]]));
    }

    fn form(&mut self, form: &Form) -> u32 {
        let is_general = matches!(form.kernel, Kernel::General(_));
        let turn = form.turn.as_deref().filter(|_| is_general);
        let (matrix, zero) = (self.matrix(turn), Interval::ZERO);
        let row = self.reserve(1);
        let (kind, [x, y, z], constant) = match &form.kernel {
            Kernel::Level(axis) => (
                LINEAR,
                [0, 1, 2].map(|k| Interval::exact(f64::from(k == *axis))),
                Some(zero),
            ),
            Kernel::Plane(normal, offset) => (LINEAR, *normal, Some(*offset)),
            Kernel::Round(square) => (ROUND, [zero; 3], Some(-*square)),
            Kernel::General(general) => {
                (GENERAL, general.focus.to_array().map(Interval::exact), None)
            }
            Kernel::Beyond => (BEYOND, [zero; 3], Some(zero)),
        };
        self.numbers([x, y, z].into_iter().chain(constant));
        self.rows[row as usize] = [kind, form.axes.into(), 0, matrix];
        if let Kernel::General(general) = &form.kernel {
            let reach = |aabb: Aabb| {
                (aabb.max - general.focus)
                    .max(general.focus - aabb.min)
                    .max_element()
            };
            let radius = general
                .aabb
                .map_or(FAR, |aabb| (1.001 * reach(aabb) * general.scale).min(FAR));
            let scale = general.scale.log2().round() as i32;
            self.push([[
                scale as u32,
                general.axes.into(),
                (radius as f32).to_bits(),
                general.degree as u32,
            ]]);
            for term in &general.terms {
                let [i, j, k] = term.powers.map(u32::from);
                self.numbers([term.coefficient]);
                self.push([[i, j, k, term.last.into()]]);
            }
            self.rows[row as usize][2] = general.terms.len() as u32;
        }
        row
    }

    /// Returns the row of the first. Each has four.
    fn primitives(&mut self, forms: &[u32]) -> u32 {
        let (world, first, mut kins) = (self.world, self.rows.len() as u32, HashMap::new());
        for primitive in &world.primitives {
            let level = match world.forms[primitive.form as usize].kernel {
                Kernel::Level(axis) => {
                    primitive.center.grains[axis].map(|grains| (axis as u32, grains))
                }
                _ => None,
            };
            let new = 3 + kins.len() as u32;
            let (kin, grains) = level.unwrap_or_else(|| {
                (
                    *kins
                        .entry((primitive.form, &primitive.center.exact))
                        .or_insert(new),
                    0,
                )
            });
            let [low, high] = long(grains);
            self.push([[forms[primitive.form as usize], kin, low, high]]);
            self.numbers(primitive.center.rounded);
        }
        first
    }

    /// Returns its entry. The factors of zeros are asked first, and a cell that holds asks its boundaries.
    fn program(&mut self, index: u32, cell: &Cell, primitives: u32) -> u32 {
        let (world, mut holds) = (self.world, HOLDS);
        let row_of = |primitive: u32| primitives + 4 * primitive;
        for &primitive in world.uses_of(cell) {
            let users = world.users_of(primitive);
            if users[users.partition_point(|user| user.cell < index)]
                .boundary
                .is_some()
            {
                holds = self.push([[row_of(primitive), IS_BOUNDARY, holds, holds]]);
            }
        }
        // Its tests lie together, from its entry on.
        let (first, mut at, mut end) = (self.rows.len() as u32, cell.entry, cell.entry);
        let moved = |to: u32| match VERDICTS.iter().position(|&verdict| verdict == to) {
            Some(verdict) => [FAILS, holds][verdict],
            None => first + to - cell.entry,
        };
        while let Some(test) = world.tests.get(at as usize).filter(|_| at <= end) {
            end = test
                .next
                .into_iter()
                .filter(|to| !VERDICTS.contains(to))
                .fold(end, u32::max);
            self.push([[
                row_of(test.atom),
                test.signs.bits().into(),
                moved(test.next[0]),
                moved(test.next[1]),
            ]]);
            at += 1;
        }
        let factors = match &cell.content {
            Content::Zeros(zeros) => &world.uses_of(cell)[..zeros.factors as usize],
            _ => &[],
        };
        (factors.iter()).fold(moved(cell.entry), |next, &factor| {
            self.push([[row_of(factor), IS_FACTOR, next, next]])
        })
    }

    fn bvh(&mut self, bvh: &Bvh, cells: u32) -> u32 {
        let first = self.rows.len() as u32;
        for node in &bvh.nodes {
            let aabb = |child: usize| {
                let [min, max] = node.faces.map(|side| side.map(|faces| faces[child]).into());
                Aabb { min, max }
            };
            let children = Vec::from_iter((0..WIDTH).filter(|&child| aabb(child) != Aabb::NONE));
            let start = self.rows.len();
            for &child in &children {
                let row = match node.children[child] {
                    leaf @ LEAF.. => LEAF | (cells + CELL_ROWS * (leaf ^ LEAF)),
                    inner => first + 2 * WIDTH as u32 * inner,
                };
                self.push(corners(aabb(child), [row, children.len() as u32]));
            }
            self.rows.resize(start + 2 * WIDTH, [0; 4]);
        }
        first
    }

    fn lattice(&mut self, lattice: &Lattice, universes: u32) -> u32 {
        let (world, exact, first_walls) = (self.world, lattice.exact(), self.rows.len() as u32);
        for (walls, family) in lattice
            .walls
            .clone()
            .map(|at| &world.walls[at as usize])
            .zip(&exact.walls)
        {
            self.numbers(walls.normal.into_iter().chain([walls.offset]));
            let axis = walls.axes.trailing_zeros();
            let grains = walls.level.as_ref().and_then(|(_, [first, step])| {
                first.grains[axis as usize].zip(step.grains[axis as usize])
            });
            // Other walls are kin to their own family alone, and are counted by their index.
            let own = (NO_KIN - self.rows.len() as u32, (0, 1));
            let (kin, (first, step)) = grains.map_or(own, |grains| (axis, grains));
            let ([a, b], [c, d]) = (long(first), long(step));
            let [least, most] = family.range.map(|end| end as u32);
            self.push([[least, most, kin, 0], [a, b, c, d]]);
            self.is_finite &= family.range[1] < 1 << 22;
        }
        let row_of = |universe: Option<u32>| {
            universe.map_or(0, |at| universes + lattice.first_universe + at)
        };
        let rows = exact
            .universes
            .chunks(4)
            .map(|four| [0, 1, 2, 3].map(|at| row_of(four.get(at).copied().flatten())));
        let (elements, [across, deep, high]) = (self.push(rows), exact.size);
        let row = self.push([
            [
                LATTICE_NODE,
                first_walls,
                exact.walls.len() as u32,
                elements,
            ],
            [across, deep, high, row_of(exact.outer)],
            [
                (exact.tiling == Tiling::Hexagonal).into(),
                lattice.has_plain_outside.into(),
                0,
                0,
            ],
        ]);
        [&lattice.first]
            .into_iter()
            .chain(&lattice.steps)
            .for_each(|position| self.position(position));
        debug_assert_eq!(self.rows.len() as u32, row + 3 + 4 * POSITION_ROWS);
        row
    }
}

fn long(number: i64) -> [u32; 2] {
    [number as u32, (number >> 32) as u32]
}

/// As `shaders/numbers/wide.wgsl` has it; `None` if it is near the ends of the range of `f64`.
fn wide(Interval { mid, radius }: Interval) -> Option<Row> {
    let size = mid.abs().max(radius);
    if size == 0.0 {
        return Some(ZERO);
    }
    (power_of_two(-900)..power_of_two(900))
        .contains(&size)
        .then_some(())?;
    let exponent = (size.to_bits() >> 52) as i32 - 1023 - 60;
    let [mid, radius] = [mid, radius].map(|x| x * power_of_two(-exponent));
    let [low, high] = long(mid as i64);
    let radius = if radius == 0.0 {
        0.0
    } else {
        ((radius + 1.0) as f32).next_up()
    };
    Some([low, high, radius.to_bits(), exponent as u32])
}

/// Rounded outward. A face at [`FAR`] is infinitely far, and each row ends with a word of the caller's.
fn corners(aabb: Aabb, words: [u32; 2]) -> [Row; 2] {
    let lowered = |face: f64| {
        ((face.clamp(-FAR, FAR / 4.0) as f32) - f32::MIN_POSITIVE * 4.0)
            .next_down()
            .max(-FAR as f32)
    };
    let [min, max] = [
        aabb.min.to_array().map(lowered),
        aabb.max.to_array().map(|face| -lowered(-face)),
    ];
    [(min, words[0]), (max, words[1])]
        .map(|([x, y, z], word)| [x.to_bits(), y.to_bits(), z.to_bits(), word])
}
