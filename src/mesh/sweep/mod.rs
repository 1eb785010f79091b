//! A first mesh from the cylindrical decomposition (Berberich, Kerber and Sagraloff, "An efficient
//! algorithm for the stratification and triangulation of an algebraic surface").
//!
//! Lines of constant x, the *columns*, are laid through every event and between them. The plane is
//! triangulated from column to column, and each sheet is lifted over the triangles of its face. That
//! complex is isotopic to the set wherever its vertices are, so long as they keep their order: the
//! columns in x, the sites of a column in y, and the sheets over a site in z. So the exact arithmetic
//! says what is joined to what, and floating point may say where.

mod columns;

use glam::DVec3;

pub(super) use self::columns::Spacing;
use self::columns::{Column, Site, zip};
use super::complex::{Complex, Simplex, Support};
use super::seed::Seed;
use super::set::Set;
use super::strata::{Chart, Strata};
use crate::algebra::{Eliminator, Halt, Point, Polynomial};
use crate::threads;
use crate::topology::{Cylinders, Patch, Stage};

/// The exact decomposition of a set, from which meshes of any fineness can be made.
pub(super) struct Sweep<'a> {
    pub set: &'a Set,
    pub chart: Chart,
    pub cylinders: Cylinders<'a>,
    pub strata: Strata,
}

impl<'a> Sweep<'a> {
    pub fn new(
        set: &'a Set,
        eliminator: &'a Eliminator<'a>,
        announce: &dyn Fn(Stage),
    ) -> Result<Self, Halt> {
        let chart = Chart::new(set, eliminator.watch)?;
        let exact = chart.polynomials.iter().map(|p| p.exact.clone().into());
        let exact: Vec<Polynomial> = exact.collect();
        let (sheeted, cuts) = exact.split_at(set.sheeted().len());
        let cylinders = Cylinders::new(sheeted, cuts, eliminator, announce)?;
        Ok(Self {
            strata: Strata::new(set, &cylinders),
            set,
            chart,
            cylinders,
        })
    }

    pub fn has_area(&self) -> bool {
        let mut faces = self
            .cylinders
            .typical_patches()
            .filter(|patch| patch.dimension() == 2);
        faces.any(|face| !self.strata.kept(face).is_empty())
    }

    pub fn has_singular_curves(&self) -> bool {
        let mut edges = self
            .cylinders
            .typical_patches()
            .filter(|patch| patch.dimension() == 1);
        edges.any(|edge| {
            self.strata
                .curves(edge)
                .iter()
                .any(|&(_, support)| support == Support::Other)
        })
    }

    /// It has no doubts.
    pub fn seed(&self, spacing: &Spacing) -> Result<Seed, Halt> {
        let strips = Vec::from_iter(0..self.cylinders.strips());
        let is_used = |strip: usize| self.strata.is_used(strip);
        let events = threads::map(&strips, usize::MAX, |&strip| {
            let is_event = strip % 2 == 1 && is_used(strip);
            is_event.then(|| self.event(strip, spacing)).transpose()
        })?;
        let slabs = threads::map(&strips, usize::MAX, |&strip| {
            match strip % 2 == 0 && is_used(strip) {
                true => {
                    let sides = [strip - 1, strip + 1].map(|side| events[side].as_ref());
                    self.slab(
                        strip,
                        sides.map(|side| side.expect("the set is bounded")),
                        spacing,
                    )
                }
                false => Ok(Vec::new()),
            }
        })?;
        let strips = slabs.into_iter().zip(events);
        let mut columns =
            Vec::from_iter(strips.flat_map(|(slab, event)| slab.into_iter().chain(event)));

        let points = self.number(&mut columns);
        let (mut simplices, mut witnesses) = (Vec::new(), self.samples());
        for column in columns.iter().filter(|column| column.strip % 2 == 1) {
            self.lift_event(column, &mut simplices);
            witnesses.extend(self.witnesses_within(column, spacing)?);
        }
        let bands = columns
            .array_windows()
            .filter(|[left, right]| left.strip.is_multiple_of(2) || right.strip.is_multiple_of(2));
        let bands = Vec::from_iter(bands.map(|[left, right]| [left, right]));
        for &band in &bands {
            self.lift_band(band, &mut simplices);
        }
        let between = |&band: &[&Column; 2]| self.witnesses_between(band, spacing);
        witnesses.extend(threads::map(&bands, usize::MAX, between)?.concat());
        let mut complex = Complex { points, simplices };
        self.mark_singular_points(&columns, &mut complex);
        complex.stratify();
        Ok(Seed {
            complex,
            is_exact: true,
            witnesses,
            unwitnessed: Vec::new(),
            doubts: Vec::new(),
        })
    }

    /// An exact point in the chart, rounded to the frame.
    pub fn rounded(&self, point: &Point) -> DVec3 {
        let coordinates = [point.base().base(), point.base(), point];
        (self.chart).to_frame(coordinates.map(|c| c.approximate(64)).into())
    }

    /// A point of each cell.
    fn samples(&self) -> Vec<DVec3> {
        let cells = self.cylinders.typical_patches().flat_map(|patch| {
            let sheets = self.cylinders.sheets(patch);
            self.strata
                .kept(patch)
                .iter()
                .map(|cell| &sheets[cell.sheet].sample)
        });
        cells.map(|sample| self.rounded(sample)).collect()
    }

    /// Gives the vertices their numbers and places. Where rounding has spoilt their order, the later
    /// is moved on by a grain.
    fn number(&self, columns: &mut [Column]) -> Vec<DVec3> {
        let frame = self.set.frame;
        let after = |last: &mut f64, wanted: f64| {
            *last = ((wanted / frame.grain).round() * frame.grain).max(*last + frame.grain);
            *last
        };
        let (mut points, mut x) = (Vec::new(), f64::NEG_INFINITY);
        for column in columns {
            let (x, mut y) = (after(&mut x, column.x), f64::NEG_INFINITY);
            for site in column.rows.iter_mut().flatten() {
                let (y, mut z) = (after(&mut y, site.y), f64::NEG_INFINITY);
                site.first_vertex = points.len() as u32;
                for &height in &site.heights {
                    let point = DVec3::new(x, y, after(&mut z, height));
                    points.push(self.chart.to_frame(point) + 0.0);
                }
            }
        }
        points
    }

    /// The vertex over a site to which a sheet over a patch leads.
    fn vertex(&self, patch: Patch, sheet: usize, site: &Site) -> u32 {
        site.first_vertex + self.rank(patch, sheet, site.patch) as u32
    }

    /// The place of a sheet's limit among the sheets that are wanted over a patch in its closure.
    pub fn rank(&self, from: Patch, sheet: usize, to: Patch) -> usize {
        let limit = self.cylinders.limit(from, sheet, to);
        let rank = limit.and_then(|limit| self.strata.wanted(to).binary_search(&limit).ok());
        rank.expect("the closure of the set is wanted")
    }

    /// The curves that run within an event's column.
    fn lift_event(&self, column: &Column, simplices: &mut Vec<Simplex>) {
        for patch in self
            .cylinders
            .patches(column.strip)
            .filter(|patch| patch.is_gap())
        {
            for &(sheet, support) in self.strata.curves(patch) {
                let sites = column.rows[patch.row - 1..=patch.row + 1].iter().flatten();
                let vertices = Vec::from_iter(sites.map(|site| self.vertex(patch, sheet, site)));
                simplices.extend(vertices.windows(2).map(|edge| Simplex::new(edge, support)));
            }
        }
    }

    /// The triangles and the curves between two columns that are next to each other.
    fn lift_band(&self, band: [&Column; 2], simplices: &mut Vec<Simplex>) {
        let slab = band[usize::from(band[0].strip % 2 == 1)].strip;
        for patch in self.cylinders.patches(slab) {
            for &(sheet, support) in self.strata.curves(patch) {
                let ends = band.map(|column| self.chain(column, patch)[0]);
                let edge = ends.map(|site| self.vertex(patch, sheet, site));
                simplices.push(Simplex::new(&edge, support));
            }
            if !patch.is_gap() || self.strata.kept(patch).is_empty() {
                continue;
            }
            let chains = band.map(|column| self.chain(column, patch));
            let (triangles, sites) = (zip(&chains), chains.concat());
            for cell in self.strata.kept(patch) {
                let vertex = |site: &&Site| self.vertex(patch, cell.sheet, site);
                let vertices = Vec::from_iter(sites.iter().map(vertex));
                for triangle in &triangles {
                    let [a, b, c] = triangle.map(|corner| vertices[corner]);
                    let corners = if cell.faces_up { [a, b, c] } else { [a, c, b] };
                    simplices.push(Simplex::new(&corners, cell.support));
                }
            }
        }
    }

    /// Lists the points that stand alone, the corners, and the singular points on no singular curve.
    fn mark_singular_points(&self, columns: &[Column], complex: &mut Complex) {
        let stars = complex.stars();
        let sites = columns
            .iter()
            .flat_map(|column| column.rows.iter().flatten());
        for site in sites.filter(|site| self.cylinders.dimension(site.patch) == 0) {
            for (&sheet, vertex) in self
                .strata
                .wanted(site.patch)
                .iter()
                .zip(site.first_vertex..)
            {
                let (sheet, star) = (
                    &self.cylinders.sheets(site.patch)[sheet],
                    &stars[vertex as usize],
                );
                let is_on_singular_curve = (star.iter().map(|&s| complex.simplices[s as usize]))
                    .any(|simplex| simplex.len() == 2 && simplex.support == Support::Other);
                let is_corner = sheet.signs.iter().filter(|sign| sign.is_eq()).count() > 2;
                if star.is_empty() || is_corner || sheet.is_singular && !is_on_singular_curve {
                    complex
                        .simplices
                        .push(Simplex::new(&[vertex], Support::Other));
                }
            }
        }
    }
}
