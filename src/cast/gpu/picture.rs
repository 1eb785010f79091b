//! A camera's rays on the device.
//!
//! Up to the degree that suits tiles, the host gives each tile a [local form](super::local). At a
//! higher degree that would cost it too much, and the kernel restricts the whole form to each ray.

use std::sync::Arc;

use fearless_simd::Level;

use super::layout::{Job, PackedPatch, Record};
use super::local::Mould;
use super::rounds::Search;
use super::source::{Kernel, Source};
use super::submit::Work;
use super::{Gpu, resident};
use crate::cast::beam::Beam;
use crate::cast::frustum::Frustum;
use crate::cast::sheet::Patch;
use crate::surface::Placement;

/// The rays of a wave on local forms. Their records take 8 MiB.
const WAVE: usize = 1 << 20;

/// One surface, as one camera sees it.
#[derive(Clone, Copy)]
pub(in crate::cast) struct Motif<'a> {
    pub level: Level,
    pub placement: &'a Arc<Placement>,
    pub beam: &'a Beam,
    pub frustum: Option<&'a Frustum>,
}

/// The degree of the kernel for a surface's local forms, if it gets any. Few degrees have one, so
/// that it has mostly been compiled before.
pub(super) fn local_degree(placement: &Placement) -> Option<usize> {
    let degree = resident::terms_of(placement).degree;
    (degree <= Frustum::TILE_DEGREE_LIMIT).then(|| degree.next_multiple_of(2).max(4))
}

impl Gpu {
    /// The camera's rays to search at once, if all threads are to prepare one search together.
    pub(in crate::cast) fn wave_size(&self, placement: &Placement) -> Option<usize> {
        let batch = self.batch_size(placement).filter(|_| self.is_software)?;
        Some(local_degree(placement).map_or(4 * batch, |_| WAVE))
    }

    /// Uploads the surface and compiles its kernel for camera rays, ahead of their use.
    pub(in crate::cast) fn prepare_camera(&self, placement: &Arc<Placement>) {
        match local_degree(placement) {
            Some(degree) => self.attempt(placement, |_| Kernel::Local(degree), |_| Ok(())),
            None => self.attempt_whole(placement, Source::Camera, |_| Ok(())),
        };
    }

    /// Fills in one record for each of a patch's `side` by `side` rays; `None` if the CPU must do
    /// the work.
    pub(in crate::cast) fn search_beam(
        &self,
        motif: Motif<'_>,
        (patches, side): (&[Patch], u32),
        records: &mut [Record],
    ) -> Option<()> {
        let (placement, beam) = (motif.placement, motif.beam);
        let (most, each) = (self.batch_size(placement)?, (side * side) as usize);
        if let Some((degree, frustum)) = local_degree(placement).zip(motif.frustum) {
            let (mould, level) = (Mould::new(beam, frustum, degree), motif.level);
            let most = self.wave_size(placement).unwrap_or(most);
            let search =
                |work: &Work<'_>| Search { work, level, most }.run(mould, (patches, side), records);
            return self.attempt(placement, |_| Kernel::Local(degree), search);
        }
        self.attempt_whole(placement, Source::Camera, |work| {
            let count = most / each;
            for (patches, records) in patches.chunks(count).zip(records.chunks_mut(count * each)) {
                work.submit(patches.len() * size_of::<PackedPatch>(), records, |hold| {
                    hold.stow(patches.iter().map(|patch| PackedPatch::new(beam, patch)));
                    Job::camera(beam, patches.len(), side)
                })?;
            }
            Ok(())
        })
    }
}
