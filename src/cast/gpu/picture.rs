//! A camera's rays on the device, for which the host makes [local forms](super::local).

use std::sync::Arc;

use fearless_simd::Level;

use super::layout::Record;
use super::local::Mould;
use super::rounds::Search;
use super::source::Kernel;
use super::submit::Work;
use super::{Gpu, resident};
use crate::cast::beam::Beam;
use crate::cast::frustum::Frustum;
use crate::cast::machine::SINGLE_DEGREE_LIMIT;
use crate::cast::sheet::Patch;
use crate::surface::Placement;

/// The rays of a wave. Their records take 8 MiB.
const WAVE: usize = 1 << 20;
// Every surface that a device takes has a frustum.
const _: () = assert!(SINGLE_DEGREE_LIMIT <= Frustum::DEGREE_LIMIT);

/// One surface, as one camera sees it.
#[derive(Clone, Copy)]
pub(in crate::cast) struct Motif<'a> {
    pub level: Level,
    pub placement: &'a Arc<Placement>,
    pub beam: &'a Beam,
    pub frustum: Option<&'a Frustum>,
}

/// The degree of the kernel for a surface's local forms. Only even ones have one, so that it has
/// mostly been compiled before.
pub(super) fn local_degree(placement: &Placement) -> usize {
    let degree = resident::terms_of(placement).degree;
    degree.next_multiple_of(2).max(4)
}

impl Gpu {
    /// The camera's rays to search at once, if all threads are to prepare one search together.
    pub(in crate::cast) fn wave_size(&self, placement: &Placement) -> Option<usize> {
        (self.is_software && self.batch_size(placement).is_some()).then_some(WAVE)
    }

    /// Uploads the surface and compiles its kernel for camera rays, ahead of their use.
    pub(in crate::cast) fn prepare_camera(&self, placement: &Arc<Placement>) {
        self.attempt_local(placement, |_| Ok(()));
    }

    /// Fills in one record for each of a patch's `side` by `side` rays; `None` if the CPU must do
    /// the work.
    pub(in crate::cast) fn search_beam(
        &self,
        motif: Motif<'_>,
        (patches, side): (&[Patch], u32),
        records: &mut [Record],
    ) -> Option<()> {
        let (placement, level) = (motif.placement, motif.level);
        let most = self.wave_size(placement).or(self.batch_size(placement))?;
        let mould = Mould::new(motif.beam, motif.frustum?, local_degree(placement));
        self.attempt_local(placement, |work| {
            Search { work, level, most }.run(mould, (patches, side), records)
        })
    }

    /// [`Gpu::attempt`], with the kernel for the surface's local forms.
    fn attempt_local<T>(
        &self,
        placement: &Arc<Placement>,
        task: impl FnOnce(&Work<'_>) -> Result<T, String>,
    ) -> Option<T> {
        self.batch_size(placement)?;
        self.attempt(placement, |_| Kernel::Local(local_degree(placement)), task)
    }
}
