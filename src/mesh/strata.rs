//! Which way to sweep a set, and which cells of the decomposition are then its own.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::{DMat3, DVec3};

use super::complex::Support;
use super::polynomial::Rounded;
use super::set::Set;
use crate::algebra::{Halt, Trivariate, Watch};
use crate::topology::{Cylinders, Patch, has_no_vertical_lines};

/// The steepest shear. With it, coordinates stay exact.
const STEEPEST: i8 = 7;

/// Coordinates in which no sheet holds a vertical line. The axes are turned into each other, and
/// if that is not enough, sheared by whole numbers, which costs the set its symmetries.
pub(super) struct Chart {
    to_frame: DMat3,
    /// The set's own, in these coordinates.
    pub polynomials: Vec<Rounded>,
}

impl Chart {
    pub fn new(set: &Set, watch: Watch) -> Result<Self, Halt> {
        let sheeted = set.sheeted();
        let mut turns = [0, 1, 2];
        turns.sort_by_key(|&turn| {
            let degrees = sheeted.iter().map(|p| p.exact.degrees()[(2 + turn) % 3]);
            degrees.sum::<usize>()
        });
        let slopes = || -STEEPEST..=STEEPEST;
        let mut shears = Vec::from_iter(slopes().flat_map(|a| slopes().map(move |b| [-a, -b])));
        shears.sort_by_key(|[a, b]| a * a + b * b);
        let views = shears
            .into_iter()
            .flat_map(|shear| turns.map(|turn| (turn, shear)));
        'views: for (turn, shear) in views {
            let seen = |p: &Rounded| {
                let turned = |(e, c): ([usize; 3], _)| {
                    ([0, 1, 2].map(|a| e[(a + turn) % 3]), Clone::clone(c))
                };
                Trivariate::sum(p.exact.terms().map(turned)).sheared(shear)
            };
            for p in sheeted {
                if !has_no_vertical_lines(&seen(p), watch)? {
                    continue 'views;
                }
            }
            let [x, y, z] = [0, 1, 2].map(|axis| DVec3::AXES[(axis + turn) % 3]);
            return Ok(Self {
                to_frame: DMat3::from_cols(
                    x,
                    y,
                    z + f64::from(shear[0]) * x + f64::from(shear[1]) * y,
                ),
                polynomials: set.polynomials.iter().map(seen).map(Rounded::new).collect(),
            });
        }
        Err(Halt::Exhausted)
    }

    pub fn to_chart(&self, point: DVec3) -> DVec3 {
        self.to_frame.inverse() * point
    }

    /// It keeps the orientation, and is exact on the frame's grain.
    pub fn to_frame(&self, point: DVec3) -> DVec3 {
        self.to_frame * point
    }
}

/// A sheet that belongs to the set.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub sheet: usize,
    /// Over a face, what it lies along, and whether its front is the upper side.
    pub support: Support,
    pub faces_up: bool,
}

/// The set's cells, and their closure. A sheet is named by its place among all those over its patch.
pub(super) struct Strata(Vec<Vec<Stratum>>);

/// What lies over one patch.
#[derive(Clone, Default)]
struct Stratum {
    kept: Vec<Cell>,
    /// The sheets in the closure, ascending, each with the number of the set's patches that it borders.
    borders: BTreeMap<usize, usize>,
    wanted: Vec<usize>,
    curves: Vec<(usize, Support)>,
    /// Over a gap: for each sheet in the closure, itself between its limits below and above.
    threads: Vec<[usize; 3]>,
}

impl Strata {
    pub fn new(set: &Set, cylinders: &Cylinders) -> Self {
        let by_feature = Vec::from_iter(
            cylinders
                .typical_patches()
                .map(|patch| cells(set, cylinders, patch)),
        );
        let strips = (0..cylinders.strips()).map(|strip| cylinders.patches(strip));
        let stratum = |patch| Stratum {
            kept: by_feature[cylinders.feature(patch)].clone(),
            ..Stratum::default()
        };
        let mut strata = Self(
            strips
                .clone()
                .map(|rows| rows.map(stratum).collect())
                .collect(),
        );
        // The rest of a feature is in the closure of its patches of full dimension.
        for patch in strips
            .clone()
            .flatten()
            .filter(|&patch| patch.dimension() == cylinders.dimension(patch))
        {
            for cell in strata.kept(patch).to_vec() {
                strata.close(cylinders, patch, cell.sheet);
            }
        }
        for patch in strips.flatten() {
            strata.finish(set, cylinders, patch);
        }
        strata
    }

    /// Takes in the closure of one sheet over one patch.
    fn close(&mut self, cylinders: &Cylinders, patch: Patch, sheet: usize) {
        const BOUNDED: &str = "the set is bounded";
        let reach = usize::from(patch.is_gap());
        let ends = [patch.row - reach, patch.row + reach].map(|row| Patch { row, ..patch });
        let mut runs = vec![ends];
        for side in (0..2).filter(|_| patch.in_slab()) {
            runs.push(ends.map(|arc| cylinders.end(arc, side).expect(BOUNDED)));
        }
        for [lowest, highest] in runs {
            let limit = |row| {
                cylinders
                    .limit(patch, sheet, Patch { row, ..lowest })
                    .expect(BOUNDED)
            };
            for row in lowest.row..=highest.row {
                let stratum = &mut self.0[lowest.strip][row];
                *stratum.borders.entry(limit(row)).or_default() +=
                    usize::from(patch.dimension() == 2);
                if row % 2 == 0 {
                    stratum.threads.push([row - 1, row, row + 1].map(limit));
                }
            }
        }
    }

    /// Finds the special curves over a patch: the singular ones, the rims and the creases.
    fn finish(&mut self, set: &Set, cylinders: &Cylinders, patch: Patch) {
        let stratum = &mut self.0[patch.strip][patch.row];
        stratum.threads.sort_unstable();
        stratum.threads.dedup();
        stratum.wanted = stratum.borders.keys().copied().collect();
        if patch.dimension() != 1 || cylinders.dimension(patch) != 1 {
            return;
        }
        for (&index, &borders) in &stratum.borders {
            let sheet = &cylinders.sheets(patch)[index];
            let mut zeros = (0..).zip(&sheet.signs).filter(|(_, sign)| sign.is_eq());
            let pair = zeros.next().zip(zeros.next()).map(|(a, b)| [a.0, b.0]);
            let crease = pair.filter(|_| !sheet.is_singular && borders > 0);
            if sheet.is_singular || borders != 2 || set.is_solid && pair.is_some() {
                (stratum.curves).push((index, crease.map_or(Support::Other, Support::Crease)));
            }
        }
    }

    pub fn is_used(&self, strip: usize) -> bool {
        self.0[strip]
            .iter()
            .any(|stratum| !stratum.wanted.is_empty())
    }

    pub fn kept(&self, patch: Patch) -> &[Cell] {
        &self.0[patch.strip][patch.row].kept
    }

    /// The sheets in the closure of the set, ascending.
    pub fn wanted(&self, patch: Patch) -> &[usize] {
        &self.0[patch.strip][patch.row].wanted
    }

    pub fn curves(&self, patch: Patch) -> &[(usize, Support)] {
        &self.0[patch.strip][patch.row].curves
    }

    /// The curves that border on nothing.
    pub fn bare_curves(&self, patch: Patch) -> impl Iterator<Item = usize> {
        let stratum = &self.0[patch.strip][patch.row];
        let sheets = stratum.curves.iter().map(|&(sheet, _)| sheet);
        sheets.filter(|sheet| stratum.borders[sheet] == 0)
    }

    /// Over a gap: each wanted sheet, between its limits over the points below and above.
    pub fn threads(&self, patch: Patch) -> &[[usize; 3]] {
        &self.0[patch.strip][patch.row].threads
    }
}

/// The set's own sheets over a patch. A solid's are those over faces that part inside from outside.
fn cells(set: &Set, cylinders: &Cylinders, patch: Patch) -> Vec<Cell> {
    let (sheets, is_face) = (cylinders.sheets(patch), patch.dimension() == 2);
    let holds = |signs: &[Ordering]| set.holds(signs.iter().copied().map(Some)) == Some(true);
    let is_in_front = |signs: &Vec<Ordering>| match set.is_solid {
        true => !holds(signs),
        false => signs[0].is_gt(),
    };
    let layers = if is_face {
        cylinders.layers(patch)
    } else {
        Vec::new()
    };
    let fronts = Vec::from_iter(layers.iter().map(is_in_front));
    let is_kept = |&index: &usize| match set.is_solid {
        true => is_face && fronts[index] != fronts[index + 1],
        false => holds(&sheets[index].signs[1..]),
    };
    let cell = |index: usize| {
        let (polynomial, faces_up) = (sheets[index].polynomial, is_face && fronts[index + 1]);
        Cell {
            sheet: index,
            support: Support::Sheet {
                polynomial: polynomial as u16,
                is_reversed: is_face && faces_up != layers[index + 1][polynomial].is_gt(),
            },
            faces_up,
        }
    };
    (0..sheets.len()).filter(is_kept).map(cell).collect()
}
