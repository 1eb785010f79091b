//! The buffers in which kernels work on one wave of rays at a time.

use std::mem::offset_of;
use std::ops::Index;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use wgpu::BufferUsages as Usage;

use super::device::{Device, Fault, SHARED_BUFFERS};
use super::layout::{Header, Hit, INTERACTION_BYTES, INTERACTIONS, SPAN_BYTES};
use super::recording::{Bindings, Pass};
use super::source::Kernel;

/// The rays of a full wave, whose buffers take 100 MiB at most. A discrete GPU may get twice as many
/// for a picture, which then takes about 200 in all.
pub(super) const WAVE: usize = 1 << 20;

/// In the order of their bindings.
#[derive(Clone, Copy)]
pub(super) enum Buffer {
    Queues,
    Spans,
    Statuses,
    Hits,
    Rays,
    /// After the interactions.
    Image = 6,
}

/// What some work needs room for.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    /// A job's `capacity`.
    pub rays: usize,
    pub hits: usize,
    pub interactions: usize,
    pub ray_bytes: usize,
    pub image_bytes: usize,
}

impl Room {
    pub(super) fn bytes(&self) -> [usize; SHARED_BUFFERS] {
        let items = match self.interactions {
            0 => INTERACTIONS as usize * self.rays,
            some => (INTERACTIONS as usize + 1) * self.rays + some,
        };
        [
            size_of::<Header>() + 4 * items,
            SPAN_BYTES * self.rays,
            4 * self.rays,
            size_of::<Hit>() * self.hits,
            self.ray_bytes,
            INTERACTION_BYTES * self.interactions,
            self.image_bytes,
        ]
        // An array that is bound must have room for one element.
        .map(|bytes| bytes.max(2 * INTERACTION_BYTES))
    }
}

pub(super) struct Workspace {
    buffers: [wgpu::Buffer; SHARED_BUFFERS],
    workgroups: wgpu::Buffer,
    sizing: Pass,
    dispatches: AtomicU32,
}

impl Workspace {
    pub(super) fn new(device: &Device, room: Room) -> Self {
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let workgroups = device.buffer(12, Usage::STORAGE | Usage::INDIRECT, false);
        let bound = device.bind_group(
            &device.layouts().workgroups,
            [workgroups.as_entire_buffer_binding()],
        );
        Self {
            buffers: room.bytes().map(|bytes| device.buffer(bytes, usage, false)),
            workgroups,
            sizing: Pass::new(device, &Kernel::Dispatch, &bound),
            dispatches: AtomicU32::new(0),
        }
    }

    pub(super) fn has(&self, room: Room) -> bool {
        let mut pairs = self.buffers.iter().zip(room.bytes());
        pairs.all(|(buffer, bytes)| buffer.size() >= bytes as u64)
    }

    pub(super) fn bindings(&self) -> Bindings<'_> {
        Bindings {
            shared: (self.buffers.each_ref()).map(wgpu::Buffer::as_entire_buffer_binding),
            workgroups: &self.workgroups,
            sizing: &self.sizing,
            dispatches: &self.dispatches,
        }
    }

    /// Whether every dispatch that was encoded had run when this header was read, with its fences.
    pub(super) fn verify(&self, header: &Header) -> Result<(), Fault> {
        if header.dispatches != self.dispatches.load(Relaxed) {
            Err("a submission did not run all its passes".into())
        } else if header.is_unfenced != 0 {
            Err("its compiler regroups what the kernels have fenced".into())
        } else {
            Ok(())
        }
    }

    /// Empties the queues and zeroes the tally, or with `keeps_marks`, only its totals.
    pub(super) fn reset(&self, encoder: &mut wgpu::CommandEncoder, keeps_marks: bool) {
        let start = offset_of!(Header, listed) as u64;
        let end = match keeps_marks {
            true => offset_of!(Header, marked),
            false => size_of::<Header>(),
        };
        encoder.clear_buffer(&self[Buffer::Queues], start, Some(end as u64 - start));
    }
}

impl Index<Buffer> for Workspace {
    type Output = wgpu::Buffer;

    fn index(&self, buffer: Buffer) -> &wgpu::Buffer {
        &self.buffers[buffer as usize]
    }
}
