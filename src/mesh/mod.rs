//! Meshes that are proven isotopic to a surface and near it. `docs/meshes.md` has the argument.
//!
//! | step | files |
//! |---|---|
//! | a scene's surfaces and solids, as sets | `mesher`, `subject`, `set`, `polynomial` |
//! | a model's cells, as solids | `copies`, `unfold` |
//! | the choice of method | `part` |
//! | a seed from the exact decomposition | `sweep`, `strata`, `columns/` |
//! | a seed by subdivision | `subdivision/`, `bisection`, `regularity`, `slicer` |
//! | fewer and better triangles | `remesh/`, `editor`, `collision` |
//! | the proof of the distance | `distance`, `cone` |
//! | a printable solid | `thicken` |
//! | files | `rounding`, `format/` |

mod bisection;
mod collision;
mod complex;
mod cone;
mod copies;
mod distance;
mod doubt;
mod editor;
mod format;
mod geometry;
mod mesher;
mod part;
mod polynomial;
mod regularity;
mod remesh;
mod roots;
mod rounding;
mod seed;
mod set;
mod slicer;
mod stage;
mod strata;
mod subdivision;
mod subject;
mod sweep;
#[cfg(test)]
mod tests;
mod thicken;
mod tree;
mod unfold;

use std::fmt;

use glam::DVec3;

pub use doubt::{Doubt, Unproven};
pub use format::MeshFormat;
pub use mesher::Mesher;
pub use stage::MeshStage;
pub(crate) use subject::trace;

use crate::scene::Color;
use crate::{Bounds, Error, Scene};
use complex::Complex;
use geometry::Aabb;

/// Triangles, and the lines and points that border on none; with what is proven of them.
///
/// Unless it has [doubts](Self::doubts), the mesh of each surface or solid is isotopic to that, and the two
/// are within the [distance bound](Self::distance_bound) of each other.
///
/// ```
/// use quadray::{Mesh, MeshFormat, Surface};
///
/// let torus = Surface::new("(x^2 + y^2 + z^2 + 3)^2 = 16 (x^2 + y^2)")?;
/// let mesh = Mesh::of(&torus.into())?;
/// assert_eq!((mesh.components(), mesh.euler_characteristic()), (1, 0));
/// assert!(mesh.doubts().is_empty());
/// mesh.write(MeshFormat::Obj, std::io::sink())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Mesh {
    pieces: Vec<Piece>,
    tolerance: f64,
    /// The distance that the proof was given, with all rounding since.
    distance: f64,
    doubts: Vec<Doubt>,
    cuts: Vec<Option<Bounds>>,
    /// If it was thickened, the number of cavities that it had.
    cavities: Option<usize>,
    scale: f64,
    has_rounded_constants: bool,
}

/// The mesh of one surface or solid, or of one copy of a cell.
#[derive(Clone)]
struct Piece {
    complex: Complex,
    /// One for each vertex; or none, if it has creases, which one normal would blur.
    normals: Vec<DVec3>,
    /// Of the front and of the back.
    colors: [Color; 2],
}

impl Mesh {
    /// The mesh of a scene, at the default tolerance. A [`Mesher`] has the options.
    ///
    /// # Errors
    /// As [`Mesher::mesh`].
    pub fn of(scene: &Scene) -> Result<Self, Error> {
        Mesher::new().mesh(scene)
    }

    /// Those of each surface in turn, and then those of each solid.
    pub fn vertices(&self) -> Vec<[f64; 3]> {
        let points = self.pieces.iter().flat_map(|piece| &piece.complex.points);
        points.map(DVec3::to_array).collect()
    }

    /// A unit normal for each vertex; none if sheets meet in a crease or a singular curve, which one
    /// normal would blur. At a singular point it is a mean of those round it.
    pub fn normals(&self) -> Option<Vec<[f64; 3]>> {
        let has_normals = |piece: &Piece| piece.normals.len() == piece.complex.points.len();
        let normals = self.pieces.iter().flat_map(|piece| &piece.normals);
        (self.pieces.iter().all(has_normals)).then(|| normals.map(DVec3::to_array).collect())
    }

    /// Each is anticlockwise as seen from the front: where a surface's formula is positive, or from outside
    /// a solid.
    pub fn triangles(&self) -> Vec<[u32; 3]> {
        self.simplices()
    }

    /// The edges that border on no triangle.
    pub fn lines(&self) -> Vec<[u32; 2]> {
        self.simplices()
    }

    /// The vertices that are on no edge.
    pub fn points(&self) -> Vec<u32> {
        self.simplices::<1>().into_flattened()
    }

    /// The number of connected components, of each surface and solid by itself.
    pub fn components(&self) -> usize {
        self.pieces
            .iter()
            .map(|piece| piece.complex.components().1)
            .sum()
    }

    /// The vertices, less the edges, plus the triangles.
    pub fn euler_characteristic(&self) -> i64 {
        self.pieces
            .iter()
            .map(|piece| piece.complex.euler_characteristic())
            .sum()
    }

    /// The distance that was asked for or chosen, times the [scale](Self::scale).
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// No point of the mesh is further than this from the surface, and no point of the surface from the
    /// mesh. It is none if that is in doubt, or if the mesh was thickened. It is over the tolerance only if
    /// a format's numbers are too short for that.
    pub fn distance_bound(&self) -> Option<f64> {
        let is_proven = self
            .doubts
            .iter()
            .all(|doubt| matches!(doubt.unproven, Unproven::Rounding | Unproven::ThinParts));
        (is_proven && self.cavities.is_none()).then(|| self.distance.max(self.tolerance))
    }

    /// What is not proven, and where.
    pub fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }

    /// For each surface and then each solid, the bounds that it was cut to because it has no end.
    pub fn cuts(&self) -> &[Option<Bounds>] {
        &self.cuts
    }

    /// If it was thickened, how many sealed cavities that made, filled or not.
    pub fn cavities(&self) -> Option<usize> {
        self.cavities
    }

    /// What the scene's lengths were multiplied by, to give it [its size](Mesher::with_size).
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Whether what is proven is so only with a [constant rounded](crate::Surface::has_rounded_constants), or with a
    /// rational rotation for a tilt that is cut in the world's coordinates.
    pub fn has_rounded_constants(&self) -> bool {
        self.has_rounded_constants
    }

    /// Those of one dimension that are faces of no other.
    fn simplices<const N: usize>(&self) -> Vec<[u32; N]> {
        let (mut first, mut all) = (0, Vec::new());
        for piece in &self.pieces {
            all.extend(
                piece
                    .simplices()
                    .into_iter()
                    .map(|corners: [u32; N]| corners.map(|v| first + v)),
            );
            first += piece.complex.points.len() as u32;
        }
        all
    }

    fn aabb(&self) -> Aabb {
        Aabb::of(
            self.pieces
                .iter()
                .flat_map(|piece| piece.complex.points.iter().copied()),
        )
    }

    /// Shortens every coordinate to so many bits.
    fn round(&mut self, bits: u32) {
        let (aabb, mut furthest) = (self.aabb(), 0.0_f64);
        let step = rounding::step(&[aabb.min, aabb.max], bits);
        for piece in &mut self.pieces {
            let (moved, stuck) = rounding::round(&mut piece.complex, step);
            let places = stuck.into_iter().map(|place| Aabb::of([place]));
            self.doubts
                .extend(Doubt::round(Unproven::Rounding, places, aabb.size()));
            furthest = furthest.max(moved);
        }
        self.distance += furthest;
    }
}

impl Piece {
    fn simplices<const N: usize>(&self) -> Vec<[u32; N]> {
        let maximal = match N {
            3 => self.complex.simplices.clone(),
            _ => self.complex.maximal(),
        };
        maximal
            .iter()
            .filter_map(|simplex| simplex[..].try_into().ok())
            .collect()
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Mesh"))
            .field("triangles", &self.triangles().len())
            .field("distance_bound", &self.distance_bound())
            .field("doubts", &self.doubts)
            .finish_non_exhaustive()
    }
}
