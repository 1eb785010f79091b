//! The public face of the ladder.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use fearless_simd::Level;

use super::camera::grid::RayGrid;
use super::fans::Fans;
use super::gpu::{self, Adapter, Choice, Design, Devices, Drawing, Gpu};
use super::hit::{AllHits, Hit, HitKind};
use super::host::Host;
use super::offload::Offload;
use super::ray::Ray;
use super::savings::{Savings, Work};
use super::stats::Stats;
use super::view::View;
use crate::threads::lock;
use crate::world::World;
use crate::{Error, Surface};

/// Where the first rung runs. Every backend keeps the same promise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The CPU, until there has been enough work to repay opening a hardware GPU and compiling its
    /// kernels. Then that GPU, if there is one, for the jobs that it does faster.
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
    /// The instruction set for vector lanes; `None` for exact arithmetic alone.
    level: Option<Level>,
    /// [`Backend::Auto`] opens them only when it wants one, by way of `start_drivers`.
    devices: Arc<OnceLock<Devices>>,
    start_drivers: fn(&mut dyn FnMut()),
    /// `None` if a GPU gets every job.
    savings: Option<Arc<Savings>>,
    times_kernels: Arc<AtomicBool>,
    stats: Arc<Mutex<Stats>>,
    tolerance: f64,
    /// Whether it is given only rays that a GPU has left.
    follows_device: bool,
    is_cancelled: Arc<dyn Fn() -> bool + Send + Sync>,
}

impl Engine {
    /// An engine with a tolerance of `1e-9`.
    ///
    /// # Errors
    /// Only [`Backend::Gpu`] can fail, if no adapter opens.
    pub fn new(backend: Backend) -> Result<Self, Error> {
        Ok(match backend {
            Backend::Auto => Self {
                devices: Arc::default(),
                savings: Some(Arc::default()),
                ..Self::of(Some(Level::new()))
            },
            Backend::Gpu => Self::on(Devices::open(Choice::Any)?),
            Backend::Cpu => Self::on(Devices::default()),
            Backend::Exact => Self::of(None),
        })
    }

    /// An engine on the best adapter whose name contains `name`, in either case.
    ///
    /// # Errors
    /// If there is none, or it does not open.
    pub fn on_adapter(name: &str) -> Result<Self, Error> {
        Ok(Self::on(Devices::open(Choice::Named(name))?))
    }

    /// An engine on the caller's device, which needs wgpu's default limits and no features. Its
    /// error and loss handlers are left as they are. Do not destroy it during a query, since
    /// [`wgpu::Device::destroy`] panics while another thread has a view of a mapped buffer.
    pub fn on_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::on(Devices::only(Gpu::new(device.clone(), queue.clone())))
    }

    /// The adapters of this machine, best first.
    pub fn adapters() -> Vec<Adapter> {
        gpu::adapters()
    }

    pub(super) fn on(devices: Devices) -> Self {
        Self {
            devices: Arc::new(devices.into()),
            ..Self::of(Some(Level::new()))
        }
    }

    pub(super) fn of(level: Option<Level>) -> Self {
        Self {
            level,
            devices: Arc::new(Devices::default().into()),
            start_drivers: |start| start(),
            savings: None,
            times_kernels: Arc::default(),
            stats: Arc::default(),
            tolerance: 1e-9,
            follows_device: false,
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

    /// A clone that gives a GPU every job that it can take, however small. For [`Backend::Auto`], it
    /// opens one now. That suits work that will go on for long, such as a viewer's.
    #[must_use]
    pub fn favoring_gpu(&self) -> Self {
        self.devices();
        Self {
            savings: None,
            ..self.clone()
        }
    }

    /// A clone that passes the start of the graphics drivers to `around`, which must call it. Some
    /// drivers print as they start, and [`Backend::Auto`] may start them in the middle of a query.
    #[must_use]
    pub fn with_driver_start(&self, around: fn(&mut dyn FnMut())) -> Self {
        Self {
            start_drivers: around,
            ..self.clone()
        }
    }

    /// Has the GPU's kernels timed from now on, for [`Stats::kernel_seconds`], by this engine and by
    /// its clones.
    pub fn time_kernels(&self) {
        self.times_kernels.store(true, Relaxed);
    }

    /// The backend that is in use now. For [`Backend::Auto`] it is the CPU, until a GPU is opened.
    pub fn backend(&self) -> Backend {
        match (self.level, self.gpu()) {
            (None, _) => Backend::Exact,
            (_, Some(_)) => Backend::Gpu,
            (_, None) => Backend::Cpu,
        }
    }

    /// The name of the adapter that is in use now.
    pub fn adapter(&self) -> Option<&str> {
        self.gpu().map(Gpu::name)
    }

    /// The device that is in use now, and its queue, for the buffers of a
    /// [`BufferCaster`](crate::BufferCaster). [`Backend::Auto`] opens one for this.
    pub fn device(&self) -> Option<(&wgpu::Device, &wgpu::Queue)> {
        self.shared_gpu().map(|gpu| gpu.handles())
    }

    /// Why a GPU was given up, if one was: it gave a wrong answer, or it was lost. No answer is lost by
    /// that. The query starts afresh on the next adapter, or on the CPU.
    pub fn device_fault(&self) -> Option<&str> {
        self.opened().find_map(|gpu| gpu.fault())
    }

    /// How many GPUs have been given up for a wrong answer. The query that found it out keeps none of
    /// that GPU's answers. Earlier queries passed their own audits, but these are only samples, so a
    /// caller who has cut one job into several queries should ask them again.
    pub fn devices_found_wrong(&self) -> usize {
        self.opened().filter(|gpu| gpu.was_wrong()).count()
    }

    /// The totals so far, shared with this engine's clones.
    pub fn stats(&self) -> Stats {
        let stats = *lock(&self.stats);
        self.opened().fold(stats, |stats, gpu| gpu.add_to(stats))
    }

    /// Prepares the surfaces, and compiles and tests their kernels now, not at the first query.
    /// [`Backend::Auto`] takes it that the rays will be many, and uses a GPU if that casts them faster.
    pub fn prepare(&self, surfaces: &(impl AsRef<[Surface]> + ?Sized)) {
        self.prepare_for(surfaces, usize::MAX);
    }

    /// The same, but only as far as this many rays are worth, in one query or in several. For a few
    /// thousand, the kernels that are slowest to compile are not.
    pub fn prepare_for(&self, surfaces: &(impl AsRef<[Surface]> + ?Sized), rays: usize) {
        if self.level.is_none() {
            return;
        }
        if World::of(surfaces.as_ref()).is_none() {
            for surface in surfaces.as_ref() {
                surface.prepared();
            }
        }
        let host = self.host(surfaces.as_ref());
        let foresee = |savings: &Savings| savings.foresee(Work::Hits, host.surfaces, rays);
        if self.savings.as_deref().is_none_or(foresee) {
            self.offer(|gpu| Offload::new(gpu, host, (rays, false)));
        }
    }

    /// The first hit of each ray, or [`Hit::MISS`].
    ///
    /// # Errors
    /// If a ray has a [defect](Ray::defect_among), or the work is cancelled. So it is for every
    /// query.
    pub fn first_hits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        rays: &[Ray],
    ) -> Result<Vec<Hit>, Error> {
        self.query(
            surfaces.as_ref(),
            rays,
            Offload::first_hits,
            Host::first_hits,
        )
    }

    /// Whether each ray meets a surface at all, which is cheaper to prove than where.
    pub fn any_hits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        rays: &[Ray],
    ) -> Result<Vec<HitKind>, Error> {
        self.query(surfaces.as_ref(), rays, Offload::any_hits, Host::any_hits)
    }

    /// Each distinct root of each ray, ascending. A root that surfaces share comes once for each.
    pub fn all_hits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        rays: &[Ray],
    ) -> Result<AllHits, Error> {
        self.query(surfaces.as_ref(), rays, Offload::all_hits, Host::all_hits)
    }

    /// [`Engine::first_hits`] for one ray, on the calling thread and with no trip to the GPU.
    pub fn first_hit(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        ray: Ray,
    ) -> Result<Hit, Error> {
        self.host(surfaces.as_ref()).first_hit(ray)
    }

    /// [`Engine::any_hits`] for one ray, likewise.
    pub fn any_hit(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        ray: Ray,
    ) -> Result<HitKind, Error> {
        self.host(surfaces.as_ref()).any_hit(ray)
    }

    /// [`Engine::all_hits`] for one ray, likewise.
    pub fn hits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        ray: Ray,
    ) -> Result<Vec<Hit>, Error> {
        self.host(surfaces.as_ref()).hits(ray)
    }

    /// Leaves in each slot of some fans whether its ray is clear, on the CPU.
    pub(crate) fn test_occlusion(
        &self,
        surfaces: &[Surface],
        fans: &mut Fans,
    ) -> Result<(), Error> {
        self.host(surfaces).test_occlusion(fans)
    }

    /// Whether a job should be [offered](Self::offer). Each is to be asked about once.
    pub(crate) fn wants_gpu(&self, work: Work, surfaces: &[Surface], rays: usize) -> bool {
        (self.savings.as_ref()).is_none_or(|savings| savings.add(work, surfaces, rays))
    }

    /// Gives a job to each GPU in turn, until one finishes it. `None` if the CPU must do it: they
    /// have all failed, or one has declined it.
    pub(crate) fn offer<'a, T>(&'a self, mut job: impl FnMut(&'a Gpu) -> Option<T>) -> Option<T> {
        loop {
            let gpu = self.shared_gpu()?;
            match job(gpu) {
                None if !gpu.is_sound() => {}
                outcome => return outcome,
            }
        }
    }

    /// A picture for one of its GPUs; `None` if the CPU must draw it.
    pub(crate) fn drawing<'a>(
        &'a self,
        gpu: &'a Gpu,
        surfaces: &[Surface],
        grid: &RayGrid,
        design: &'a Design,
    ) -> Option<Drawing<'a>> {
        Drawing::new((gpu, &self.stats), surfaces, grid, design)
    }

    /// A clone that leaves the GPU alone. If it `follows_device`, it is for the few rays that one has
    /// left.
    pub(crate) fn on_host(&self, follows_device: bool) -> Self {
        Self {
            devices: Arc::new(Devices::default().into()),
            savings: None,
            follows_device,
            ..self.clone()
        }
    }

    /// One on the CPU for the few rays of an audit, which count in no statistics of this one's.
    pub(crate) fn auditor() -> Self {
        Self::on(Devices::default()).on_host(true)
    }

    pub(super) fn shared_gpu(&self) -> Option<&Arc<Gpu>> {
        let gpu = self.devices().current()?;
        gpu.take_timestamps(self.times_kernels.load(Relaxed));
        Some(gpu)
    }

    fn query<'a, T>(
        &'a self,
        surfaces: &'a [Surface],
        rays: &[Ray],
        on_gpu: impl Fn(&Offload<'a>, &[Ray]) -> Option<Result<T, Error>>,
        on_cpu: impl Fn(&Host<'a>, &[Ray]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let host = self.host(surfaces);
        let job = |gpu| {
            let may_leave = surfaces.len() > 1 && rays.iter().any(Ray::leaves_nearest);
            on_gpu(&Offload::new(gpu, host, (rays.len(), may_leave))?, rays)
        };
        let is_offered = self.wants_gpu(Work::Hits, surfaces, rays.len());
        let offloaded = is_offered.then(|| self.offer(job)).flatten();
        offloaded.unwrap_or_else(|| on_cpu(&host, rays))
    }

    /// The surfaces as a camera sees them, on the CPU.
    pub(crate) fn view<'a>(&'a self, surfaces: &'a [Surface], grid: &RayGrid) -> View<'a> {
        self.host(surfaces).view(grid)
    }

    /// This engine's queries, on the CPU whatever its backend.
    pub(super) fn host<'a>(&'a self, surfaces: &'a [Surface]) -> Host<'a> {
        Host {
            level: self.level,
            surfaces,
            tolerance: self.tolerance,
            follows_device: self.follows_device,
            is_cancelled: &*self.is_cancelled,
            stats: &self.stats,
        }
    }

    /// The GPU, if one is open and has not failed.
    fn gpu(&self) -> Option<&Gpu> {
        self.devices.get()?.current().map(Arc::as_ref)
    }

    /// Those that are or have been in use.
    fn opened(&self) -> impl Iterator<Item = &Arc<Gpu>> {
        self.devices.get().into_iter().flat_map(Devices::opened)
    }

    fn devices(&self) -> &Devices {
        self.devices.get_or_init(|| {
            let mut hardware = None;
            (self.start_drivers)(&mut || hardware = Devices::open(Choice::Hardware).ok());
            hardware.unwrap_or_default()
        })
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
