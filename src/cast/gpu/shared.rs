//! What all the work on one device shares: uploaded surfaces, spare buffers, and measured speeds.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};

use glam::DVec3;

use super::device::{Device, Fault};
use super::layout::{self, MOST_SURFACES, Sampling};
use super::pace::Pace;
use super::recording::Recording;
use super::resident::{Resident, suits_a_device};
use super::source::{Kernel, Terms};
use super::submit::{Needs, Session, Transfers};
use super::trace::{Purpose, Tracer};
use super::world::ResidentWorld;
use crate::Surface;
use crate::cast::stats::Stats;
use crate::surface::PreparedSurface;
use crate::threads::lock;
use crate::world::World;

/// An audit takes this many answers of a job, and one more in so many.
const LEAST_AUDITED: usize = 24;
const AUDITED_ONE_IN: usize = 1 << 14;

/// A surface that has been uploaded, which is kept for as long as that lives.
type Tenancy = (Weak<PreparedSurface>, Arc<Resident>);

/// Likewise a world, or the finding that it is not for a device.
type WorldTenancy = (Weak<World>, Option<Arc<ResidentWorld>>);

/// What decides how long a ray takes: the kernels of its surfaces, its sources, and whether it is brief.
type Workload = (Vec<Terms>, Vec<u32>, bool);

pub(crate) struct Gpu {
    pub(super) device: Device,
    /// By the surface's address.
    residents: Mutex<HashMap<usize, Tenancy>>,
    worlds: Mutex<Vec<WorldTenancy>>,
    paces: Mutex<HashMap<Workload, Arc<Pace>>>,
    /// Those that no caller has, and how many others there are.
    sessions: Mutex<Vec<Session>>,
    in_use: AtomicUsize,
    /// Those that it has been given in the host's arrays.
    pub(super) rays_cast: AtomicUsize,
    random: Mutex<fastrand::Rng>,
    was_wrong: AtomicBool,
    /// The value of `QUADRAY_INJECT_FAULT`.
    injected_fault: String,
}

impl Gpu {
    /// It is given up at once if it cannot run an empty submission.
    pub(in crate::cast) fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let gpu = Self {
            device: Device::new(device, queue),
            residents: Mutex::default(),
            worlds: Mutex::default(),
            paces: Mutex::default(),
            sessions: Mutex::default(),
            in_use: AtomicUsize::new(0),
            rays_cast: AtomicUsize::new(0),
            random: fastrand::Rng::with_seed(0).into(),
            was_wrong: AtomicBool::new(false),
            injected_fault: std::env::var("QUADRAY_INJECT_FAULT").unwrap_or_default(),
        };
        let device = &gpu.device;
        device.guarded(|| device.compile(vec![Kernel::Dispatch, Kernel::Stamp]));
        gpu.with_session(Needs::default(), |session| {
            session.run(
                device,
                |_, _| Ok(()),
                Recording::default(),
                Transfers::default(),
            )
        });
        match &*gpu.injected_fault {
            "self-test" => device.fail("it failed its self-test"),
            "lost-device" => device.wgpu.destroy(),
            _ => {}
        }
        gpu
    }

    /// Which of a job's answers to audit. They are others each time.
    pub(crate) fn sampling(&self, answers: usize) -> Sampling {
        let (stride, random) = (
            answers / (LEAST_AUDITED + answers / AUDITED_ONE_IN),
            &mut lock(&self.random),
        );
        // A stride that changes does not keep in step with a picture's rows.
        let stride = (stride + random.usize(..=stride / 4)).max(1);
        Sampling {
            stride,
            first: random.usize(..stride),
        }
    }

    /// Takes an audit's verdict. `None` if it is against the device, which is then given up.
    pub(crate) fn judge(&self, is_right: bool) -> Option<()> {
        let is_injected = match &*self.injected_fault {
            "second-self-test" => true,
            "audit" => self.rays_cast.load(Relaxed) > 300_000,
            _ => false,
        };
        if !is_right || is_injected {
            self.was_wrong.store(true, Relaxed);
            self.device.fail("it gave a wrong answer");
        }
        self.is_sound().then_some(())
    }

    /// Whether it has not been given up.
    pub(crate) fn is_sound(&self) -> bool {
        self.fault().is_none()
    }

    pub(in crate::cast) fn take_timestamps(&self, are_wanted: bool) {
        self.device.wants_timestamps.store(are_wanted, Relaxed);
    }

    pub(in crate::cast) fn was_wrong(&self) -> bool {
        self.was_wrong.load(Relaxed)
    }

    pub(in crate::cast) fn name(&self) -> &str {
        &self.device.name
    }

    pub(in crate::cast) fn handles(&self) -> (&wgpu::Device, &wgpu::Queue) {
        (&self.device.wgpu, &self.device.queue)
    }

    pub(in crate::cast) fn fault(&self) -> Option<&str> {
        self.device.fault.get().map(String::as_str)
    }

    /// Some totals, with what only the device knows.
    pub(in crate::cast) fn add_to(&self, stats: Stats) -> Stats {
        let own = *lock(&self.device.traffic);
        Stats {
            kernel_seconds: (stats.kernel_seconds.into_iter().chain(own.kernel_seconds))
                .reduce(|a, b| a + b),
            shaders_compiled: stats.shaders_compiled + self.device.shaders_compiled(),
            submissions: stats.submissions + own.submissions,
            bytes_up: stats.bytes_up + own.bytes_up,
            bytes_down: stats.bytes_down + own.bytes_down,
            ..stats
        }
    }

    /// Uploads the surfaces and compiles their kernels, and these others, as far as that is new.
    /// `None` if the CPU must do the work.
    pub(super) fn tracer(
        &self,
        surfaces: &[Surface],
        purpose: Purpose<'_>,
        others: &[Kernel],
    ) -> Option<Tracer> {
        if let Some(world) = World::of(surfaces) {
            is_held_exactly(purpose.reference).then_some(())?;
            let resident = match purpose.clarities {
                [] => self.resident_world(&world)?,
                clarities => self
                    .device
                    .guarded(|| ResidentWorld::new(&self.device, &world, clarities))??
                    .into(),
            };
            return (self.device).guarded(|| {
                Tracer::of_world(&self.device, (&resident, surfaces.len()), purpose, others)
            });
        }
        let suits = |prepared: &&Arc<PreparedSurface>| {
            suits_a_device(prepared) && is_held_exactly(prepared.center - purpose.reference)
        };
        let all = surfaces
            .iter()
            .map(|surface| surface.prepared().filter(suits));
        let all: Vec<_> = all.collect::<Option<_>>()?;
        (1..=MOST_SURFACES).contains(&all.len()).then_some(())?;
        self.device.guarded(|| {
            lock(&self.residents).retain(|_, (owner, _)| owner.strong_count() > 0);
            let uploaded = all
                .iter()
                .map(|&prepared| Ok((&**prepared, self.resident(prepared)?)));
            let uploaded: Vec<_> = uploaded.collect::<Result<_, Fault>>()?;
            let terms = Vec::from_iter(uploaded.iter().map(|(_, resident)| resident.terms.clone()));
            let cost = terms.iter().map(Terms::worst_cost).sum();
            let workload = (terms, purpose.sources.to_vec(), purpose.is_brief);
            let pace = Arc::clone(
                lock(&self.paces)
                    .entry(workload)
                    .or_insert(Pace::new(cost).into()),
            );
            Tracer::new(&self.device, &uploaded, purpose, others, pace)
        })
    }

    fn resident(&self, prepared: &Arc<PreparedSurface>) -> Result<Arc<Resident>, Fault> {
        let (mut residents, address) = (lock(&self.residents), Arc::as_ptr(prepared).addr());
        if let Some((_, resident)) = residents.get(&address) {
            return Ok(Arc::clone(resident));
        }
        let resident = Arc::new(Resident::new(&self.device, prepared)?);
        residents.insert(address, (Arc::downgrade(prepared), Arc::clone(&resident)));
        Ok(resident)
    }

    /// `None` if the CPU must do the work.
    pub(super) fn resident_world(&self, world: &Arc<World>) -> Option<Arc<ResidentWorld>> {
        let mut worlds = lock(&self.worlds);
        worlds.retain(|(owner, _)| owner.strong_count() > 0);
        if let Some((_, resident)) = worlds
            .iter()
            .find(|(owner, _)| owner.as_ptr() == Arc::as_ptr(world))
        {
            return resident.clone();
        }
        let resident = self
            .device
            .guarded(|| ResidentWorld::new(&self.device, world, &[]))?
            .map(Arc::new);
        worlds.push((Arc::downgrade(world), resident.clone()));
        resident
    }

    /// How many callers are using the device, with this one.
    pub(super) fn callers(&self) -> usize {
        self.in_use.load(Relaxed) + 1
    }

    /// Lends `work` a session that meets its needs. `None` if the device has failed.
    pub(super) fn with_session<T>(
        &self,
        needs: Needs,
        work: impl FnOnce(&mut Session) -> Result<T, Fault>,
    ) -> Option<T> {
        self.fault().is_none().then_some(())?;
        self.in_use.fetch_add(1, Relaxed);
        let done = self.device.guarded(|| {
            let spare = {
                let mut sessions = lock(&self.sessions);
                // If none will do, one makes way for the new one.
                let best = sessions.iter().position(|session| session.meets(needs));
                best.map(|best| sessions.swap_remove(best))
                    .or_else(|| sessions.pop())
            };
            let spare = spare.filter(|session| session.meets(needs));
            let mut session = spare.unwrap_or_else(|| Session::new(&self.device, needs));
            let done = work(&mut session)?;
            let mut sessions = lock(&self.sessions);
            // No more are kept than there are other callers to want them.
            sessions.truncate(self.in_use.load(Relaxed) - 1);
            sessions.push(session);
            Ok(done)
        });
        self.in_use.fetch_sub(1, Relaxed);
        done
    }
}

/// Whether a [`layout::Point`] has all of it, with no part that a device might flush to zero.
fn is_held_exactly(vector: DVec3) -> bool {
    let is_exact = |(parts, whole): ([f32; 4], f64)| {
        parts.iter().all(|part| *part == 0.0 || part.is_normal())
            && parts[..3].iter().map(|&part| f64::from(part)).sum::<f64>() == whole
    };
    layout::point(vector)
        .into_iter()
        .zip(vector.to_array())
        .all(is_exact)
}
