//! The public face of the ladder.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::camera::grid::RayGrid;
use super::cpu::occlusion::OcclusionTest;
use super::fans::Fans;
use super::gpu::{self, Adapter, Choice, Gpu};
use super::hit::{AllHits, Hit, HitKind, Part};
use super::ladder::{Answers, Ladder};
use super::machine::Machine;
use super::query::Query;
use super::ray::{Ray, Screening};
use super::stats::{Stats, Tier};
use super::view::View;
use crate::algebra::Watch;
use crate::float::{Pair, in_lanes};
use crate::{Error, Surface, memory};

/// The rays that one task takes through vector lanes. Fewer would leave the slow ones among them
/// too few to fill vectors, and more would not fit a core's cache.
const CPU_BATCH: usize = 2048;

/// Where the first rung runs. Every backend keeps the same promise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, and otherwise the CPU.
    #[default]
    Auto,
    /// The best adapter, even a software one.
    Gpu,
    /// The CPU's vector lanes, on all cores.
    Cpu,
    /// Exact arithmetic alone: the reference, and far slower.
    Exact,
}

/// Answers queries about rays and surfaces.
///
/// Make one and share it: opening a GPU and compiling its kernels takes time, while a clone is
/// cheap and any thread may ask at any time. Each query takes one [`Surface`] or a slice of them,
/// and answers in the order of the rays.
///
/// ```
/// use quadray::{Backend, Engine, Ray, Surface};
///
/// let sphere = Surface::new("x^2 + y^2 + z^2 = 1")?;
/// let engine = Engine::new(Backend::Auto)?;
/// let grazing = Ray::new([-2.0, 1.0, 0.0], [1.0, 0.0, 0.0]);
/// let hit = engine.first_hit(&sphere, grazing)?;
/// assert_eq!((hit.t, hit.multiplicity), (2.0, 2));
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine {
    machine: Arc<Machine>,
    tolerance: f64,
    is_cancelled: Arc<dyn Fn() -> bool + Send + Sync>,
}

impl Engine {
    /// An engine with a tolerance of `1e-9`.
    ///
    /// # Errors
    /// Only [`Backend::Gpu`] can fail, if no adapter opens.
    pub fn new(backend: Backend) -> Result<Self, Error> {
        Ok(match backend {
            Backend::Auto => Self::on(gpu::open(Choice::Hardware).ok()),
            Backend::Gpu => Self::on(Some(gpu::open(Choice::Any)?)),
            Backend::Cpu => Self::on(None),
            Backend::Exact => Self::of(Machine::new(Tier::Exact, None)),
        })
    }

    /// An engine on the best adapter whose name contains `name`, in either case.
    ///
    /// # Errors
    /// If there is none, or it does not open.
    pub fn on_adapter(name: &str) -> Result<Self, Error> {
        Ok(Self::on(Some(gpu::open(Choice::Named(name))?)))
    }

    /// An engine on the caller's device, which needs wgpu's default limits and no features. Its
    /// error and loss handlers are left as they are. Do not destroy it during a query, since
    /// [`wgpu::Device::destroy`] panics while another thread has a view of a mapped buffer.
    pub fn on_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::on(Some(Gpu::new(device.clone(), queue.clone())))
    }

    /// The adapters of this machine, best first.
    pub fn adapters() -> Vec<Adapter> {
        gpu::adapters()
    }

    fn on(device: Option<Gpu>) -> Self {
        Self::of(Machine::new(Tier::Single, device))
    }

    pub(super) fn of(machine: Machine) -> Self {
        Self {
            machine: Arc::new(machine),
            tolerance: 1e-9,
            is_cancelled: Arc::new(|| false),
        }
    }

    /// A clone that encloses each root to this width, in units of `t`, or else to 4 ulp of `t`.
    ///
    /// # Errors
    /// If the tolerance is negative or not finite.
    pub fn with_tolerance(&self, tolerance: f64) -> Result<Self, Error> {
        if !(tolerance.is_finite() && tolerance >= 0.0) {
            return Err(Error::Tolerance(tolerance));
        }
        Ok(Self {
            tolerance,
            ..self.clone()
        })
    }

    /// A clone whose queries ask `is_cancelled`, from any thread, between batches of rays and
    /// before each ray in exact arithmetic. Once it says yes, they end with [`Error::Cancelled`].
    ///
    /// ```
    /// use quadray::{Backend, Engine, Error, Ray, Surface};
    ///
    /// let engine = Engine::new(Backend::Exact)?.with_cancellation(|| true);
    /// let rays = [Ray::new([1.0, 0.0, 0.0], [-1.0, 0.0, 0.0])];
    /// let hits = engine.first_hits(&Surface::new("x")?, &rays);
    /// assert!(matches!(hits, Err(Error::Cancelled)));
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_cancellation(
        &self,
        is_cancelled: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Self {
        Self {
            is_cancelled: Arc::new(is_cancelled),
            ..self.clone()
        }
    }

    /// The backend that is in use now; never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        match (self.machine.lowest, self.machine.gpu()) {
            (Tier::Exact, _) => Backend::Exact,
            (_, Some(_)) => Backend::Gpu,
            (_, None) => Backend::Cpu,
        }
    }

    /// The name of the adapter that is in use now.
    pub fn adapter(&self) -> Option<&str> {
        self.machine.gpu().map(Gpu::name)
    }

    /// Why the GPU was given up, if it was: a failed self-test or a lost device. No answer is lost
    /// by that; the work goes on, on the CPU.
    pub fn device_fault(&self) -> Option<&str> {
        self.machine.device.as_ref()?.fault()
    }

    /// The totals so far, shared with this engine's clones.
    pub fn stats(&self) -> Stats {
        self.machine.stats()
    }

    /// Builds the surfaces' polynomials and compiles their kernels now, not at the first query.
    pub fn prepare(&self, surfaces: &(impl AsRef<[Surface]> + ?Sized)) {
        if self.machine.lowest == Tier::Exact {
            return;
        }
        for surface in surfaces.as_ref() {
            surface.prepared();
        }
    }

    /// The first hit of each ray, or [`Hit::MISS`].
    ///
    /// # Errors
    /// If a ray has a [defect](Ray::defect), or the work is cancelled. So it is for every query.
    pub fn first_hits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        rays: &[Ray],
    ) -> Result<Vec<Hit>, Error> {
        let (surfaces, query) = (surfaces.as_ref(), Query::First);
        self.one_each(surfaces, rays, Hit::MISS, |rays, hits| {
            self.climb(surfaces, (rays, hits), query).map(drop)
        })
    }

    /// Whether each ray meets a surface at all, which is cheaper to prove than where.
    pub fn any_hits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        rays: &[Ray],
    ) -> Result<Vec<HitKind>, Error> {
        let (surfaces, query, miss) = (surfaces.as_ref(), Query::Any, HitKind::Miss);
        self.one_each(surfaces, rays, miss, |rays, kinds| {
            let mut hits = vec![Hit::MISS; rays.len()];
            self.climb(surfaces, (rays, &mut hits), query)?;
            for (kind, hit) in kinds.iter_mut().zip(hits) {
                *kind = hit.kind;
            }
            Ok(())
        })
    }

    /// Each distinct root of each ray, ascending. A root that surfaces share comes once for each.
    pub fn all_hits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        rays: &[Ray],
    ) -> Result<AllHits, Error> {
        let surfaces = surfaces.as_ref();
        self.prepare(surfaces);
        let part = |rays: &[Ray]| {
            let answers = self.climb(surfaces, (rays, &mut []), Query::All)?;
            Ok(Part::new(rays.len(), &answers.all))
        };
        let tasks = rays.par_chunks(self.task_size(rays)).with_max_len(1);
        let parts: Result<_, _> = tasks.map(part).collect();
        let parts = parts.map_err(|error| first_defect(rays, error))?;
        Ok(AllHits { parts })
    }

    /// [`Engine::first_hits`] for one ray, on the calling thread and with no trip to the GPU.
    pub fn first_hit(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        ray: Ray,
    ) -> Result<Hit, Error> {
        self.alone(surfaces.as_ref(), ray, Query::First)
    }

    /// [`Engine::any_hits`] for one ray, likewise.
    pub fn any_hit(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        ray: Ray,
    ) -> Result<HitKind, Error> {
        Ok(self.alone(surfaces.as_ref(), ray, Query::Any)?.kind)
    }

    /// [`Engine::all_hits`] for one ray, likewise.
    pub fn hits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        ray: Ray,
    ) -> Result<Vec<Hit>, Error> {
        let answers = self.climb(surfaces.as_ref(), (&[ray], &mut []), Query::All)?;
        Ok(answers.all.into_iter().map(|(_, hit)| hit).collect())
    }

    /// For each slot of some fans, 1 if it holds a ray that meets nothing, and otherwise 0.
    pub(crate) fn visibility(&self, surfaces: &[Surface], fans: &Fans) -> Result<Vec<f64>, Error> {
        let test = match surfaces {
            [surface] if self.machine.lowest != Tier::Exact => {
                (surface.prepared()).and_then(|prepared| OcclusionTest::new(prepared))
            }
            _ => None,
        };
        let (mut clear, undecided) = match test {
            Some(test) => {
                let level = self.machine.level;
                let found = in_lanes!(level, zero: f64s => test.run(Pair::of(zero), fans));
                (self.machine).count(&vec![Tier::Double; found.decided], found.blocked);
                (found.clear, found.undecided)
            }
            None => (vec![0.0; fans.len()], fans.filled()),
        };
        let kinds = self.any_hits(surfaces, &fans.rays(&undecided))?;
        for (slot, kind) in undecided.into_iter().zip(kinds) {
            clear[slot] = f64::from(kind == HitKind::Miss);
        }
        Ok(clear)
    }

    pub(crate) fn view<'a>(&'a self, surfaces: &'a [Surface], grid: &RayGrid) -> View<'a> {
        View::new(&self.machine, surfaces, grid)
    }

    fn alone(&self, surfaces: &[Surface], ray: Ray, query: Query) -> Result<Hit, Error> {
        Ok(self
            .climb(surfaces, (&[ray], &mut [Hit::MISS]), query)?
            .first[0])
    }

    fn one_each<T: Copy + Send + Sync>(
        &self,
        surfaces: &[Surface],
        rays: &[Ray],
        miss: T,
        answer: impl Fn(&[Ray], &mut [T]) -> Result<(), Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        self.prepare(surfaces);
        memory::map_chunks(rays, self.task_size(rays), miss, answer)
            .map_err(|error| first_defect(rays, error))
    }

    /// A small batch is still shared out, in case many of its rays climb high.
    fn task_size(&self, rays: &[Ray]) -> usize {
        let share = rays.len().div_ceil(rayon::current_num_threads());
        (self.machine.batch_size(CPU_BATCH)).min(share.max(CPU_BATCH / 32))
    }

    fn climb<'h>(
        &self,
        surfaces: &[Surface],
        (rays, first): (&[Ray], &'h mut [Hit]),
        query: Query,
    ) -> Result<Answers<'h>, Error> {
        // Each task checks its own rays, which it is about to read in any case.
        let Screening {
            are_sound,
            any_leaves,
        } = Screening::of(rays);
        if !are_sound {
            check(rays)?;
        }
        // Latched, so that a ladder which stopped early is never taken for one that finished.
        let said_yes = AtomicBool::new(false);
        let is_cancelled = || {
            let says_yes = (self.is_cancelled)();
            said_yes.fetch_or(says_yes, Ordering::Relaxed) || says_yes
        };
        let watch = Watch(&is_cancelled);
        let ladder = Ladder {
            machine: &self.machine,
            surfaces,
            query,
            tolerance: match query {
                Query::Any => f64::MAX,
                Query::First | Query::All => self.tolerance,
            },
            lowest: self.machine.lowest,
            any_leaves,
            watch,
        };
        let answers = ladder.climb(rays, first);
        watch.check()?;
        self.machine.count(&answers.tiers, answers.rays_that_hit());
        Ok(answers)
    }
}

fn check(rays: &[Ray]) -> Result<(), Error> {
    let defect = |(index, ray): (usize, &Ray)| {
        Some(Error::Ray {
            index,
            cause: ray.defect()?,
        })
    };
    rays.iter().enumerate().find_map(defect).map_or(Ok(()), Err)
}

/// A task counts from its own first ray, and need not be the first with a defect.
fn first_defect(rays: &[Ray], of_a_task: Error) -> Error {
    match of_a_task {
        Error::Ray { .. } => check(rays).err().unwrap_or(of_a_task),
        other => other,
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Engine"))
            .field("backend", &self.backend())
            .field("adapter", &self.adapter())
            .field("tolerance", &self.tolerance)
            .finish()
    }
}
