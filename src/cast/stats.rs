//! How much work each arithmetic did.

/// The costliest arithmetic that a ray has needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tier {
    /// Proven to miss before any kernel saw it.
    Culled,
    Single,
    /// Decided in `f32`, and its bracket then narrowed in `f64`.
    Refined,
    Double,
    Exact,
}

impl Tier {
    #[inline(always)]
    pub(super) fn raise(&mut self, tier: Self) {
        *self = tier.max(*self);
    }
}

/// Running totals for an [`Engine`](crate::Engine) and its clones.
///
/// Each ray counts once among the three `settled` fields, under the highest rung that it needed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The rays answered.
    pub rays: u64,
    /// Those that were not misses.
    pub hits: u64,
    /// Those decided on a GPU or by the CPU's `f32` kernel, or culled before it.
    pub settled_f32: u64,
    /// Those decided by the `f64` kernel.
    pub settled_f64: u64,
    /// Those decided in exact arithmetic.
    pub settled_exact: u64,
    /// Of `settled_f32`, the misses that were proven before any search: for a box round the surface, or for
    /// a whole tile of a picture.
    pub culled: u64,
    /// Of `settled_f32`, the hits whose bracket was then narrowed in `f64` to meet the tolerance.
    pub refined: u64,
    /// The time that the GPU spent in kernels, since [`Engine::time_kernels`](crate::Engine::time_kernels),
    /// if it has timestamp queries that work.
    pub kernel_seconds: Option<f64>,
    /// The shaders that were made for the GPU.
    pub shaders_compiled: u64,
    /// Of `settled_f32`, those that the GPU finished with no help from the host.
    pub settled_on_device: u64,
    /// The times that work was handed to the GPU. Passes that a caller submits do not count.
    pub submissions: u64,
    /// The bytes that were sent to the GPU, surfaces included.
    pub bytes_up: u64,
    /// The bytes that were fetched from it.
    pub bytes_down: u64,
}

impl Stats {
    /// Rays that a GPU has finished, those of them that hit, and those that it culled.
    pub(super) fn count_on_device(&mut self, [rays, hits, culled]: [u64; 3]) {
        self.rays += rays;
        self.hits += hits;
        self.settled_f32 += rays;
        self.settled_on_device += rays;
        self.culled += culled;
    }

    pub(super) fn count(&mut self, tiers: &[Tier], hits: usize) {
        // In runs short enough to count in bytes, sixteen or more at a time.
        let on = |tier| -> u64 {
            let in_run = |run: &[Tier]| {
                run.iter()
                    .fold(0_u8, |n, &other| n.wrapping_add(u8::from(other == tier)))
            };
            tiers.chunks(224).map(|run| u64::from(in_run(run))).sum()
        };
        let (double, exact) = (on(Tier::Double), on(Tier::Exact));
        self.rays += tiers.len() as u64;
        self.hits += hits as u64;
        self.settled_f32 += tiers.len() as u64 - double - exact;
        self.culled += on(Tier::Culled);
        self.refined += on(Tier::Refined);
        self.settled_f64 += double;
        self.settled_exact += exact;
    }
}
