//! Arbitrary rays on the device.

use std::ops::Range;
use std::sync::Arc;

use super::input::{Hold, Texel};
use super::layout::{Job, PackedSpan, Record};
use super::source::Source;
use super::submit::Work;
use super::{Gpu, MOST_RAYS};
use crate::cast::party::Span;
use crate::surface::Placement;

const SPAN_TEXELS: usize = size_of::<PackedSpan>() / size_of::<Texel>();

/// One submission's spans, to which any thread can add.
pub(in crate::cast) struct Spans<'a, 'h>(&'a Hold<'h>);

impl Spans<'_, '_> {
    /// Returns where their records will be.
    #[inline(always)]
    pub(in crate::cast) fn add(
        &self,
        spans: impl ExactSizeIterator<Item = Span<f64>>,
    ) -> Range<usize> {
        let count = spans.len();
        let first = self.0.stow(spans.map(|span| PackedSpan::new(&span))) / SPAN_TEXELS;
        first..first + count
    }
}

impl Gpu {
    /// Uploads the surface and compiles its kernel for arbitrary rays, ahead of their use.
    pub(in crate::cast) fn prepare_spans(&self, placement: &Arc<Placement>) {
        self.attempt_whole(placement, Source::Spans, |_| Ok(()));
    }

    /// One record a span; `None` if the CPU must do the work.
    pub(in crate::cast) fn search_spans(
        &self,
        placement: &Arc<Placement>,
        spans: impl ExactSizeIterator<Item = Span<f64>>,
        grain: f64,
    ) -> Option<Vec<Record>> {
        let most = self.batch_size(placement)?;
        self.attempt_whole(placement, Source::Spans, |work| {
            work.search_spans(spans, most, grain)
        })
    }

    /// The rays of a [convoy](crate::cast::convoy), if they are to travel in such.
    pub(in crate::cast) fn convoy_size(&self, placement: &Placement) -> Option<usize> {
        let most = self.most_rays(placement).filter(|_| self.is_software)?;
        Some(most.min(2 * MOST_RAYS))
    }

    /// Searches all the spans that `load` adds, which are no more than `records` has room for.
    /// `None` if the CPU must do the work.
    pub(in crate::cast) fn search_together<R>(
        &self,
        placement: &Arc<Placement>,
        (records, grain): (&mut [Record], f64),
        load: impl FnOnce(&Spans<'_, '_>) -> R,
    ) -> Option<R> {
        self.attempt_whole(placement, Source::Spans, |work| {
            work.search_together((records, grain), load)
        })
    }
}

impl Work<'_> {
    /// In submissions of at most this many.
    pub(super) fn search_spans(
        &self,
        mut spans: impl ExactSizeIterator<Item = Span<f64>>,
        most: usize,
        grain: f64,
    ) -> Result<Vec<Record>, String> {
        let mut records = Record::blanks(spans.len());
        for records in records.chunks_mut(most) {
            let part = spans.by_ref().take(records.len());
            self.search_together((records, grain), |all| all.add(part))?;
        }
        Ok(records)
    }

    fn search_together<R>(
        &self,
        (records, grain): (&mut [Record], f64),
        load: impl FnOnce(&Spans<'_, '_>) -> R,
    ) -> Result<R, String> {
        let mut loaded = None;
        self.submit(records.len() * size_of::<PackedSpan>(), records, |hold| {
            loaded = Some(load(&Spans(hold)));
            Job::spans(hold.texels() / SPAN_TEXELS, grain)
        })?;
        Ok(loaded.expect("a submission is loaded"))
    }
}
