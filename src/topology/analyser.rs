//! Running an analysis: its options, its stages, and how it ends early.

use std::fmt;

use super::complex::Complex;
use super::{Arrangement, Stage, Topology, cell, component};
use crate::algebra::{
    Eliminator, Halt, MAX_FIELD_DEGREE, MAX_MIB, Trivariate, Watch, product_over_one_field,
};
use crate::formula::MAX_DEGREE;
use crate::{Error, Surface};

/// Finds a [`Topology`] or [`Singularities`](crate::Singularities), with more say than [`Topology::of`] gives.
///
/// ```
/// use std::time::{Duration, Instant};
/// use quadray::{Analyser, Surface};
///
/// let deadline = Instant::now() + Duration::from_secs(3600);
/// let topology = Analyser::new()
///     .with_progress(&|stage| eprintln!("{stage}"))
///     .with_cancellation(&|| Instant::now() > deadline)
///     .analyse(&Surface::new("x y z = 1")?)?;
/// assert_eq!(topology.components().len(), 4);
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Analyser<'a> {
    simply_connected: bool,
    pub(crate) progress: &'a (dyn Fn(Stage) + Sync),
    pub(crate) watch: Watch<'a>,
}

impl Default for Analyser<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Analyser<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Analyser"))
            .field("simply_connected", &self.simply_connected)
            .finish_non_exhaustive()
    }
}

impl<'a> Analyser<'a> {
    /// An analyser that gives the fewest cells, reports nothing and runs to the end.
    pub fn new() -> Self {
        Self {
            simply_connected: false,
            progress: &|_| {},
            watch: Watch::NEVER,
        }
    }

    /// Sets whether to cut the cells further, until each is a point, an open interval or an open
    /// disc. Nothing but [`Topology::cells`] changes.
    pub fn with_simply_connected_cells(self, simply_connected: bool) -> Self {
        Self {
            simply_connected,
            ..self
        }
    }

    /// Has `progress` called as each stage begins, from any thread.
    pub fn with_progress(self, progress: &'a (dyn Fn(Stage) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// Has `is_cancelled` called between steps, from any thread, and stops once it says true.
    /// Most steps take microseconds; at high degree, one can take seconds.
    pub fn with_cancellation(self, is_cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        self.with_watch(Watch::new(is_cancelled))
    }

    pub(crate) fn with_watch(self, watch: Watch<'a>) -> Self {
        Self { watch, ..self }
    }

    /// Analyses a surface, or the union of several, in all of space: bounds are ignored.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if it is, and [`Error::Topology`] if the work is past a limit.
    pub fn analyse(&self, surfaces: &(impl AsRef<[Surface]> + ?Sized)) -> Result<Topology, Error> {
        let surfaces = surfaces.as_ref();
        Ok(Topology {
            has_rounded_constants: surfaces.iter().any(Surface::has_rounded_polynomial),
            ignores_bounds: surfaces
                .iter()
                .any(|surface| surface.bounds().is_some() || surface.is_cut()),
            ..self.decompose(&union(surfaces, self.watch)?)?
        })
    }

    /// The topology of a square-free polynomial's zeros.
    pub(crate) fn decompose(&self, surface: &Trivariate) -> Result<Topology, Halt> {
        self.watch.check()?;
        let eliminator = &Eliminator::new(self.watch);
        let complex = Complex::new(surface, self.simply_connected, eliminator, self.progress)?;

        (self.progress)(Stage::Invariants);
        let minimal = complex.minimal_arrangement();
        let [vertices, edges, faces] = [0, 1, 2].map(|dimension| {
            let features = minimal.features.iter();
            features.filter(|f| f.dimension() == dimension).count()
        });
        let (components, component_of) = component::components(&complex);
        let below_cells = match self.simply_connected {
            true => &complex.partition,
            false => &minimal,
        };
        let singular_points = (complex.singular_points().iter())
            .map(|point| cell::round(point, eliminator))
            .collect::<Result<_, _>>()?;
        Ok(Topology {
            arrangement: Arrangement {
                vertices,
                edges,
                faces,
            },
            cells: cell::cells(&complex, below_cells, &component_of, eliminator)?,
            components,
            singular_points,
            has_rounded_constants: false,
            ignores_bounds: false,
            complex,
        })
    }
}

/// The square-free polynomial whose zeros are those of all the surfaces.
pub(crate) fn union(surfaces: &[Surface], watch: Watch) -> Result<Trivariate, Error> {
    if let Some(solid) = surfaces.iter().find(|surface| surface.is_solid()) {
        let (whole, part) = match solid.cell_id() {
            Some(_) => ("an OpenMC model", "surfaces"),
            None => ("a solid", "faces"),
        };
        return Err(Error::Topology(format!(
            "{whole} is not one polynomial's zeros; give the equation of one of its {part}, or for \
             its proven components and Euler characteristic, make its mesh (`quadray mesh`)"
        )));
    } else if let [surface] = surfaces {
        return Ok(surface.polynomial().clone());
    }
    let degree: usize = surfaces.iter().map(Surface::degree).sum();
    if degree > MAX_DEGREE {
        return Err(Error::Topology(format!(
            "the surfaces together have degree {degree}, over the limit of {MAX_DEGREE}"
        )));
    }
    let factors = surfaces.iter().map(Surface::polynomial);
    let product = product_over_one_field(factors, MAX_FIELD_DEGREE, watch)?.ok_or_else(|| {
        Error::Topology(format!(
            "the degree of the surfaces' constants together is over the limit of {MAX_FIELD_DEGREE}"
        ))
    })?;
    Ok(product.square_free_part())
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Cancelled => Self::Cancelled,
            Halt::Exhausted => Self::Topology("the work is over its limit".into()),
            Halt::TooLarge(mib) => Self::Topology(format!(
                "it needs a resultant of {mib} MiB, over the limit of {MAX_MIB} MiB"
            )),
        }
    }
}
