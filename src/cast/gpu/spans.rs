//! Arbitrary rays on the device.

use std::sync::Arc;

use super::Gpu;
use super::layout::{Job, PackedSpan};
use super::source::Source;
use super::submit::Work;
use crate::cast::party::Span;
use crate::float::packets;
use crate::roots::{Bracket, Brackets};
use crate::surface::Placement;

impl Gpu {
    /// Uploads the surface and compiles its kernel for arbitrary rays, ahead of their use.
    pub(in crate::cast) fn prepare_spans(&self, placement: &Arc<Placement>) {
        self.attempt_whole(placement, Source::Spans, |_| Ok(()));
    }

    /// One bracket a span; `None` if the CPU must do the work.
    pub(in crate::cast) fn search_spans(
        &self,
        placement: &Arc<Placement>,
        spans: impl ExactSizeIterator<Item = Span<f64>>,
        grain: f64,
    ) -> Option<Brackets> {
        let most = self.batch_size(placement)?;
        self.attempt_whole(placement, Source::Spans, |work| {
            work.search_spans(spans, most, grain)
        })
    }
}

impl Work<'_> {
    /// In submissions of at most this many.
    pub(super) fn search_spans(
        &self,
        spans: impl ExactSizeIterator<Item = Span<f64>>,
        most: usize,
        grain: f64,
    ) -> Result<Brackets, String> {
        let mut brackets = Brackets::clear(spans.len());
        let mut packed = spans.map(|span| PackedSpan::new(&span));
        for part in packets(packed.len(), most) {
            let input = packed.by_ref().take(part.len());
            self.submit(Job::spans(part.len(), grain), input, |done| {
                for (at, record) in part.zip(done) {
                    let Bracket { lo, hi } = record.bracket();
                    (brackets.lo[at], brackets.hi[at]) = (lo, hi);
                }
            })?;
        }
        Ok(brackets)
    }
}
