//! When [`Backend::Auto`](crate::Backend::Auto) turns to a GPU.
//!
//! Opening one and compiling its kernels takes about a second, in which the CPU draws dozens of
//! pictures. So this is the ski rental problem: jobs stay on the CPU until a GPU would have saved that
//! second on them. Times are estimated and never measured, so that each run chooses alike. The
//! estimates are round figures from an NVIDIA H100 and its host, in nanoseconds.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;

use super::gpu::suits_a_device;
use crate::Surface;
use crate::threads::lock;
use crate::world::World;

/// Opening a GPU and compiling; and what any job costs on it.
const START: u64 = 1_000_000_000;
const ROUND_TRIP: f64 = 5e5;

/// A GPU traces as fast as this many threads.
const THREADS_OF_A_GPU: f64 = 32.0;

/// Each has kernels of its own.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) enum Work {
    Picture,
    Hits,
    Tracks,
}

/// What a GPU would have saved so far, for each set of kernels.
#[derive(Default)]
pub(super) struct Savings(Mutex<HashMap<u64, u64>>);

impl Savings {
    /// Whether a job should go to a GPU. What it would save there counts for later jobs.
    pub(super) fn add(&self, work: Work, surfaces: &[Surface], rays: usize) -> bool {
        saving(work, surfaces, rays).is_some_and(|(kernels, saved)| {
            let mut totals = lock(&self.0);
            let total = totals.entry(kernels).or_default();
            *total = total.saturating_add(saved);
            *total >= START
        })
    }

    /// The same for a job that is yet to come, in one query or in several. If it should go, so will
    /// they. If not, it counts for nothing until then.
    pub(super) fn foresee(&self, work: Work, surfaces: &[Surface], rays: usize) -> bool {
        saving(work, surfaces, rays).is_some_and(|(kernels, saved)| {
            let mut totals = lock(&self.0);
            let total = totals.entry(kernels).or_default();
            if total.saturating_add(saved) >= START {
                *total = START;
            }
            *total >= START
        })
    }
}

/// A hash of the kernels that a job needs, and what they would save on it; `None` if that is nothing.
fn saving(work: Work, surfaces: &[Surface], rays: usize) -> Option<(u64, u64)> {
    let is_world = World::of(surfaces).is_some();
    let square = |surface: &Surface| surface.degree().pow(2) as f64;
    let on_a_thread = match (work, is_world) {
        (Work::Tracks, _) => 4000.0,
        (_, true) => 1000.0,
        (_, false) => 2.0 * surfaces.iter().map(square).sum::<f64>(),
    };
    let in_transfers = match work {
        Work::Picture => 0.0,
        Work::Hits => 12.0,
        Work::Tracks => 800.0,
    };
    let on_cpu = on_a_thread / rayon::current_num_threads() as f64;
    let on_gpu = on_a_thread / THREADS_OF_A_GPU + in_transfers;
    let saved = rays as f64 * (on_cpu - on_gpu) - ROUND_TRIP;
    (saved > 0.0).then_some(())?;

    // Kernels are written for a surface's terms, but most worlds share theirs.
    let mut kernels = DefaultHasher::new();
    work.hash(&mut kernels);
    for surface in surfaces.iter().filter(|_| !is_world) {
        let prepared = surface.prepared().filter(|p| suits_a_device(p))?;
        prepared.polynomial.plan.hash(&mut kernels);
    }
    Some((kernels.finish(), saved as u64))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::{Backend, Engine, Ray, Renderer, Scene};

    const DECIC: &str = "x^10 + y^10 + z^10 = 1";
    const MILLION: usize = 1_000_000;

    /// Whether each of these jobs in turn goes to a GPU.
    fn choices(threads: usize, jobs: &[(Work, &str, usize)]) -> Vec<bool> {
        let (pool, savings) = (rayon::ThreadPoolBuilder::new(), Savings::default());
        let choose = |&(work, formula, rays): &(Work, &str, usize)| {
            savings.add(work, &[Surface::new(formula).unwrap()], rays)
        };
        let pool = pool.num_threads(threads).build().unwrap();
        pool.install(|| jobs.iter().map(choose).collect())
    }

    #[test]
    fn an_animation_moves_to_the_gpu_and_stays_there() {
        let frames = choices(8, &[(Work::Picture, DECIC, MILLION); 200]);
        assert!(!frames[9] && frames[199] && frames.is_sorted());
    }

    #[test]
    fn a_large_job_goes_at_once_and_brings_along_only_those_that_share_its_kernels() {
        let jobs = [
            (Work::Picture, DECIC, 1000 * MILLION),
            (Work::Picture, "2x^10 + y^10 + z^10 = 3", MILLION),
            (Work::Picture, "x^10 + y^10 + z^10 = x y", MILLION),
            (Work::Hits, DECIC, MILLION),
            (Work::Picture, DECIC, 100),
            (Work::Picture, "x^30 + y^30 + z^30 = 1", 1000 * MILLION),
        ];
        assert_eq!(choices(4, &jobs), [true, true, false, false, false, false]);
    }

    #[test]
    fn the_pieces_of_a_job_that_was_foreseen_all_go_the_same_way() {
        let decic = [Surface::new(DECIC).unwrap()];
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build();
        let choices = pool.unwrap().install(|| {
            Vec::from_iter((1..64).map(|pieces| {
                let savings = Savings::default();
                let whole = savings.foresee(Work::Hits, &decic, pieces * MILLION);
                assert!((0..pieces).all(|_| savings.add(Work::Hits, &decic, MILLION) == whole));
                whole
            }))
        });
        assert!(choices.contains(&false) && choices.contains(&true));
    }

    #[test]
    fn an_engine_starts_no_driver_until_a_job_would_gain_and_then_only_once() {
        static STARTS: AtomicUsize = AtomicUsize::new(0);
        let engine = Engine::new(Backend::Auto).unwrap();
        let engine = engine.with_driver_start(|_| _ = STARTS.fetch_add(1, Relaxed));
        let (decic, pool) = (
            Surface::new(DECIC).unwrap(),
            rayon::ThreadPoolBuilder::new(),
        );
        pool.num_threads(2).build().unwrap().install(|| {
            let rays = vec![Ray::new([-2.0, 0.0, 0.0], [1.0, 0.0, 0.0]); 10_000];
            engine.first_hits(&decic, &rays).unwrap();
            let scene = Scene::from(decic.clone()).with_size([200, 200]).unwrap();
            Renderer::new(&engine).render(&scene).unwrap();
            assert_eq!((engine.backend(), STARTS.load(Relaxed)), (Backend::Cpu, 0));

            engine.prepare(&decic);
            assert_eq!(STARTS.load(Relaxed), 1);
            assert!(engine.favoring_gpu().device().is_none());
            assert_eq!(STARTS.load(Relaxed), 1);
        });
    }

    #[test]
    fn rays_that_the_cores_cast_faster_than_they_could_be_moved_never_go() {
        let job = (Work::Hits, "x^6 + y^6 + z^6 = 1", usize::MAX);
        assert_eq!([choices(2, &[job]), choices(16, &[job])], [[true], [false]]);
    }
}
