//! Arbitrary rays on the device: as spans, or on the express way as chords, which are half the size.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;

use super::input::{Hold, texels};
use super::layout::{Job, PackedChord, PackedSpan, Record};
use super::submit::Work;
use super::{Gpu, MOST_RAYS};
use crate::cast::party::Span;
use crate::float::Xyz;
use crate::surface::Placement;

/// One submission's chords, to which any thread can add.
pub(in crate::cast) struct Chords<'a, 'h>(&'a Hold<'h>);

impl Chords<'_, '_> {
    /// Takes the middle and the heading of each, and returns where their records will be.
    #[inline(always)]
    pub(in crate::cast) fn add(
        &self,
        chords: impl ExactSizeIterator<Item = [Xyz<f64>; 2]>,
    ) -> Range<usize> {
        let count = chords.len();
        let first = self.0.stow(chords.map(PackedChord::new)) / texels::<PackedChord>();
        first..first + count
    }
}

impl Gpu {
    /// Uploads the surface and compiles its kernel for arbitrary rays, ahead of their use.
    pub(in crate::cast) fn prepare_spans(&self, placement: &Arc<Placement>) {
        self.attempt_whole(placement, |_| Ok(()));
    }

    /// One record a span; `None` if the CPU must do the work.
    pub(in crate::cast) fn search_spans(
        &self,
        placement: &Arc<Placement>,
        spans: impl ExactSizeIterator<Item = Span<f64>>,
        grain: f64,
    ) -> Option<Vec<Record>> {
        let (spans, most) = (
            spans.map(|span| PackedSpan::new(&span)),
            self.batch_size(placement)?,
        );
        self.attempt_whole(placement, |work| {
            work.search(spans, most, |count| Job::spans(count, grain))
        })
    }

    /// The same for [chords](PackedChord), which all have this slack.
    pub(in crate::cast) fn search_chords(
        &self,
        placement: &Arc<Placement>,
        chords: impl ExactSizeIterator<Item = [Xyz<f64>; 2]>,
        slack: f64,
    ) -> Option<Vec<Record>> {
        let (chords, most) = (chords.map(PackedChord::new), self.batch_size(placement)?);
        self.attempt_whole(placement, |work| {
            work.search(chords, most, |count| Job::chords(count, slack))
        })
    }

    /// The rays of a [convoy](crate::cast::convoy), if they are to travel in such.
    pub(in crate::cast) fn convoy_size(&self, placement: &Placement) -> Option<usize> {
        let most = self.most_rays(placement).filter(|_| self.is_software)?;
        Some(most.min(2 * MOST_RAYS))
    }

    /// Searches all the chords that `load` adds, which are no more than `records` has room for.
    /// `None` if the CPU must do the work.
    pub(in crate::cast) fn search_together<R>(
        &self,
        placement: &Arc<Placement>,
        (records, slack): (&mut [Record], f64),
        load: impl FnOnce(&Chords<'_, '_>) -> R,
    ) -> Option<R> {
        let (bytes, mut loaded) = (records.len() * size_of::<PackedChord>(), None);
        self.attempt_whole(placement, |work| {
            work.submit(bytes, records, |hold| {
                loaded = Some(load(&Chords(hold)));
                Job::chords(hold.texels() / texels::<PackedChord>(), slack)
            })
        })?;
        loaded
    }
}

impl Work<'_> {
    /// One record a ray, from submissions of at most this many. `job` is told how many.
    pub(super) fn search<T: Pod>(
        &self,
        mut rays: impl ExactSizeIterator<Item = T>,
        most: usize,
        job: impl Fn(usize) -> Job,
    ) -> Result<Vec<Record>, String> {
        let mut records = Record::blanks(rays.len());
        for records in records.chunks_mut(most) {
            let count = records.len();
            self.submit(count * size_of::<T>(), records, |hold| {
                hold.stow(rays.by_ref().take(count));
                job(count)
            })?;
        }
        Ok(records)
    }
}
