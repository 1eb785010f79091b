//! Making a mesh: its options, and its stages.

use std::cmp::Reverse;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::DVec3;

use super::complex::{Complex, Simplex, Star, Support};
use super::geometry::Aabb;
use super::part::{Job, Part};
use super::set::Set;
use super::subject::{Figure, Subject};
use super::thicken::thicken;
use super::{Doubt, Mesh, MeshStage, Piece, Unproven};
use crate::algebra::Watch;
use crate::float::power_of_two;
use crate::scene::Color;
use crate::surface::MANY;
use crate::{Error, Scene, threads};

/// The default tolerance, as a share of the scene's size; and the least, of a surface's own.
const USUAL_TOLERANCE: f64 = 1e-3;
const LEAST_TOLERANCE: f64 = 1e-6;

/// The least thickness, as a share of the mesh's size.
const LEAST_THICKNESS: f64 = 1e-4;

/// The proof leaves this share of the tolerance for rounding the vertices.
const SPARE: f64 = 1.0 / 64.0;

/// The most simplices in the copies that a model's lattices make of meshes.
const MOST_COPIED: usize = 10_000_000;

/// The default work limit, in thousands of millions of steps.
const USUAL_WORK: f64 = 60.0;

/// Makes a [`Mesh`], with more say than [`Mesh::of`] gives.
///
/// ```
/// use quadray::{Bounds, Mesher, Surface};
///
/// let cone = Surface::new("x^2 + y^2 = z^2")?.within(Bounds::ball(1.0))?;
/// let solid = Mesher::new().with_thickness(0.2)?.with_size(80.0)?.mesh(&cone.into())?;
/// assert_eq!((solid.components(), solid.euler_characteristic()), (1, 2));
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Mesher<'a> {
    tolerance: Option<f64>,
    thickness: Option<f64>,
    is_hollow: bool,
    size: Option<f64>,
    work: f64,
    progress: &'a (dyn Fn(MeshStage) + Sync),
    watch: Watch<'a>,
}

impl Default for Mesher<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Mesher<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Mesher"))
            .field("tolerance", &self.tolerance)
            .field("thickness", &self.thickness)
            .field("size", &self.size)
            .finish_non_exhaustive()
    }
}

impl<'a> Mesher<'a> {
    /// A mesher whose tolerance is about a thousandth of the scene's size.
    pub fn new() -> Self {
        Self {
            tolerance: None,
            thickness: None,
            is_hollow: false,
            size: None,
            work: USUAL_WORK,
            progress: &|_| {},
            watch: Watch::NEVER,
        }
    }

    /// Sets how far the mesh may be from the surface, and the surface from the mesh.
    ///
    /// # Errors
    /// If it is not a finite number above 0.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, Error> {
        let tolerance = Some(positive("tolerance", tolerance)?);
        Ok(Self { tolerance, ..self })
    }

    /// Makes the mesh that of a solid: all that is within half this length of the surfaces. It is closed and
    /// manifold, and what was joined stays joined. The length is in the scene's units.
    ///
    /// # Errors
    /// If it is not a finite number above 0.
    pub fn with_thickness(self, thickness: f64) -> Result<Self, Error> {
        let thickness = Some(positive("thickness", thickness)?);
        Ok(Self { thickness, ..self })
    }

    /// Sets whether a thickened surface keeps its sealed cavities. By default they are filled, since a
    /// printer would trap its supports or its resin in them.
    pub fn with_cavities(self, is_hollow: bool) -> Self {
        Self { is_hollow, ..self }
    }

    /// Scales the finished mesh about the origin, until the longest side of its box is this. STL and 3MF
    /// files are in millimetres.
    ///
    /// # Errors
    /// If it is not a finite number above 0.
    pub fn with_size(self, size: f64) -> Result<Self, Error> {
        let size = Some(positive("size", size)?);
        Ok(Self { size, ..self })
    }

    /// Sets the work that each surface's exact analysis may take, in thousands of millions of steps, which are
    /// about seconds of one core. Past it, the mesh may have [doubts](Mesh::doubts). The default is 60.
    ///
    /// # Errors
    /// If it is not a finite number above 0.
    pub fn with_work_limit(self, work: f64) -> Result<Self, Error> {
        let work = positive("work limit", work)?;
        Ok(Self { work, ..self })
    }

    /// Has `progress` called as each stage begins, from any thread.
    pub fn with_progress(self, progress: &'a (dyn Fn(MeshStage) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// Has `is_cancelled` called between steps, from any thread, and stops once it says true.
    pub fn with_cancellation(self, is_cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        let watch = Watch::new(is_cancelled);
        Self { watch, ..self }
    }

    /// Meshes each of a scene's surfaces and solids by itself, within its bounds. One that has neither bounds
    /// nor an end is [cut](Mesh::cuts) as in a picture. Each copy of a model's cell is a solid.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if it is, and [`Error::Mesh`] if a length or a count is past a limit.
    pub fn mesh(&self, scene: &Scene) -> Result<Mesh, Error> {
        let subjects = Subject::all(scene, self.watch)?;
        let figures = || {
            (subjects.iter())
                .flat_map(|subject| subject.figures.iter().map(|own| (own, subject.colors)))
        };
        let corners = figures().flat_map(|(Figure { set, frames, .. }, _)| {
            (frames.iter())
                .flat_map(|frame| [set.aabb.min, set.aabb.max].map(|p| frame.to_world(p)))
        });
        let size = Aabb::of(corners).size();
        let tolerance = self
            .tolerance
            .unwrap_or_else(|| one_digit(USUAL_TOLERANCE * size));
        let mut mesh = Mesh {
            pieces: Vec::new(),
            tolerance,
            distance: (1.0 - SPARE) * tolerance,
            doubts: Vec::new(),
            cuts: subjects.iter().map(|subject| subject.cut).collect(),
            cavities: None,
            scale: 1.0,
            has_rounded_constants: subjects.iter().any(|subject| subject.has_rounded_constants),
        };
        let parts = self.parts(figures().map(|(figure, _)| figure), &mesh)?;
        for (part, (figure, colors)) in parts.into_iter().zip(figures()) {
            add(&part, figure, colors, &mut mesh);
        }
        mesh.distance += figures()
            .map(|(figure, _)| figure.drift)
            .fold(0.0, f64::max);
        if let Some(thickness) = self.thickness {
            self.thicken(thickness, &mut mesh)?;
        }
        if let Some(size) = self.size {
            scale(size, &mut mesh)?;
        }
        Ok(mesh)
    }

    /// Those with the most copies go first, so that too many triangles are soon seen.
    fn parts<'f>(
        &self,
        figures: impl Iterator<Item = &'f Figure>,
        mesh: &Mesh,
    ) -> Result<Vec<Part>, Error> {
        let mut figures = Vec::from_iter(figures.enumerate());
        figures.sort_by_key(|(_, figure)| Reverse(figure.frames.len()));
        let copied = AtomicUsize::new(0);
        let part = |&(place, figure): &(usize, &Figure)| {
            let part = self.part(&figure.set, mesh)?;
            let own = (part.complex.simplices.len()).saturating_mul(figure.frames.len() - 1);
            let own = own.min(MOST_COPIED + 1);
            if copied.fetch_add(own, Ordering::Relaxed) + own > MOST_COPIED {
                return Err(Error::Mesh(format!(
                    "the copies of the model's cells have over the limit of {MOST_COPIED} triangles \
                     and edges; narrow it with --where, or give a greater --tolerance"
                )));
            }
            Ok((place, part))
        };
        // A few take turns with all the threads, and many have one each.
        let mut parts = match figures.len() < MANY {
            true => threads::map(&figures, 0, part)?,
            false => threads::map(&figures, usize::MAX, |each| threads::alone(|| part(each)))?,
        };
        parts.sort_by_key(|&(place, _)| place);
        Ok(Vec::from_iter(parts.into_iter().map(|(_, part)| part)))
    }

    fn part(&self, set: &Set, mesh: &Mesh) -> Result<Part, Error> {
        let (frame, size) = (set.frame, set.aabb.size());
        let least = frame.scale * (LEAST_TOLERANCE * size).max(power_of_two(16) * frame.grain);
        if size > 0.0 && size / 8.0 < power_of_two(16) * frame.grain {
            return Err(Error::Mesh("a surface is too far away for its size".into()));
        } else if mesh.tolerance < least {
            return Err(Error::Mesh(format!(
                "the tolerance {:e} is under the limit of {least:.1e} for a surface of this size and place",
                mesh.tolerance
            )));
        }
        let job = Job {
            set,
            // The proof's own bounds hold only so far out.
            tolerance: (mesh.distance / frame.scale).min(size / 8.0),
            work: (self.work * 1e9) as u64,
            watch: self.watch,
            announce: self.progress,
        };
        Ok(job.run()?)
    }

    fn thicken(&self, thickness: f64, mesh: &mut Mesh) -> Result<(), Error> {
        (self.progress)(MeshStage::Thickening);
        let mut whole = Complex::default();
        mesh.pieces
            .iter()
            .for_each(|piece| whole.append(&piece.complex));
        mesh.cavities = Some(0);
        if whole.points.is_empty() {
            return Ok(());
        }
        let aabb = mesh.aabb();
        let reach = aabb.min.abs().max(aabb.max.abs()).max_element();
        let least = (LEAST_THICKNESS * aabb.size()).max(power_of_two(-30) * reach);
        if !(least..f64::from(f32::MAX)).contains(&thickness) {
            return Err(Error::Mesh(format!(
                "the thickness {thickness:e} is outside the limits of {least:.1e} and {:.1e} for this surface",
                f32::MAX
            )));
        }
        let progress = |vertices| (self.progress)(MeshStage::Remeshing { vertices });
        let (complex, cavities) =
            thicken(&whole, thickness, self.is_hollow, &progress, self.watch)?;
        mesh.cavities = Some(cavities);
        mesh.pieces = vec![Piece {
            normals: normals(&complex, None),
            complex,
            colors: [mesh.pieces[0].colors[0]; 2],
        }];
        Ok(())
    }
}

/// Puts a copy of a set's mesh in each of its places.
fn add(part: &Part, Figure { set, frames, .. }: &Figure, colors: [Color; 2], mesh: &mut Mesh) {
    let distance_doubts =
        Vec::from_iter(part.distance_doubts.iter().map(|&place| Aabb::of([place])));
    let normals = normals(&part.complex, Some(set));
    for frame in frames {
        for (unproven, places) in [
            (Unproven::Topology, &part.topology_doubts),
            (Unproven::Distance, &distance_doubts),
        ] {
            let places = places
                .iter()
                .map(|place| Aabb::of([place.min, place.max].map(|p| frame.to_world(p))));
            mesh.doubts.extend(Doubt::round(
                unproven,
                places,
                frame.scale * set.aabb.size(),
            ));
        }
        let mut complex = part.complex.clone();
        for point in &mut complex.points {
            *point = frame.to_world(*point);
        }
        mesh.pieces.push(Piece {
            complex,
            normals: normals.clone(),
            colors,
        });
    }
}

/// Both the coordinates and the factor are first made short, so that their products are exact.
fn scale(size: f64, mesh: &mut Mesh) -> Result<(), Error> {
    if mesh.aabb().size() == 0.0 {
        return Err(Error::Mesh(
            "it is empty or a single point, so no scale gives it a size".into(),
        ));
    }
    mesh.round(f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS);
    let factor = (size / mesh.aabb().size()) as f32;
    if !factor.is_normal() || !(f64::from(factor) * mesh.tolerance).is_finite() {
        return Err(Error::Mesh(format!(
            "the size {size:e} is too far from the surface's own, or from the tolerance"
        )));
    }
    mesh.scale = factor.into();
    (mesh.tolerance, mesh.distance) = (mesh.scale * mesh.tolerance, mesh.scale * mesh.distance);
    for point in mesh
        .pieces
        .iter_mut()
        .flat_map(|piece| &mut piece.complex.points)
    {
        *point *= mesh.scale;
    }
    for doubt in &mut mesh.doubts {
        [doubt.min, doubt.max] =
            [doubt.min, doubt.max].map(|corner| corner.map(|x| mesh.scale * x));
    }
    Ok(())
}

/// The set's own where it is smooth, and elsewhere the triangles'. None if it has a crease or a singular curve
/// between triangles.
fn normals(complex: &Complex, set: Option<&Set>) -> Vec<DVec3> {
    let (stars, is_solid) = (complex.stars(), set.is_some_and(|set| set.is_solid));
    let is_crease = |edge: &Simplex| {
        let around = stars[edge[0] as usize]
            .iter()
            .map(|&index| complex.simplices[index as usize]);
        let triangles = around.filter(|simplex| simplex.len() == 3 && simplex.has(edge[1]));
        triangles.count() > 1 && (is_solid || edge.support == Support::Other)
    };
    if complex
        .simplices
        .iter()
        .any(|simplex| simplex.len() == 2 && is_crease(simplex))
    {
        return Vec::new();
    }
    let normal = |((star, area), &point): ((&Star, DVec3), &DVec3)| {
        let supports = || {
            star.iter()
                .map(|&index| complex.simplices[index as usize].support)
        };
        let sheet = supports().find(|support| matches!(support, Support::Sheet { .. }));
        let own = set
            .zip(sheet)
            .filter(|_| supports().all(|support| support != Support::Other));
        let own = own.and_then(|(set, sheet)| set.normal(sheet, point).try_normalize());
        own.or(area.try_normalize()).unwrap_or(DVec3::Z)
    };
    stars
        .iter()
        .zip(complex.areas())
        .zip(&complex.points)
        .map(normal)
        .collect()
}

fn positive(name: &str, value: f64) -> Result<f64, Error> {
    match value > 0.0 && value.is_finite() {
        true => Ok(value),
        false => Err(Error::Mesh(format!(
            "the {name} must be a finite number above 0, not {value}"
        ))),
    }
}

fn one_digit(length: f64) -> f64 {
    format!("{length:.0e}")
        .parse()
        .expect("a number was written")
}
