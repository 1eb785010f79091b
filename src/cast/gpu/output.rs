//! A submission's records and timestamps, and their way back to the host.

use wgpu::BufferUsages as Usage;

use super::Gpu;
use super::layout::Record;
use super::submit::buffer;
use super::timer::Timer;

/// The bytes of two timestamps.
const TIMESTAMPS: usize = 16;

pub(super) struct Output {
    /// Both hold a header that starts with the timestamps, and then the records. On a software
    /// adapter they are one buffer if they can be, since it would copy on one core alone.
    written: wgpu::Buffer,
    pub readback: wgpu::Buffer,
    /// In bytes.
    header: usize,
    resolved: wgpu::Buffer,
}

impl Output {
    /// With room for this many records.
    pub(super) fn new(gpu: &Gpu, capacity: usize) -> Self {
        let device = &gpu.device;
        let header = TIMESTAMPS.max(device.limits().min_storage_buffer_offset_alignment as usize);
        let size = header + capacity * size_of::<Record>();
        let whole = |usage| buffer(device, size, usage | Usage::COPY_DST);
        let can_share = (device.features()).contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        let [written, readback] = if gpu.is_software && can_share {
            let shared = whole(Usage::STORAGE | Usage::MAP_READ);
            [shared.clone(), shared]
        } else {
            [Usage::STORAGE | Usage::COPY_SRC, Usage::MAP_READ].map(whole)
        };
        Self {
            written,
            readback,
            header,
            resolved: buffer(device, TIMESTAMPS, Usage::QUERY_RESOLVE | Usage::COPY_SRC),
        }
    }

    /// Where a kernel writes its records.
    pub(super) fn binding(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.written,
            offset: self.header as u64,
            size: None,
        })
    }

    /// Brings this many records, and any pair of timestamps, to where the host can map them.
    pub(super) fn download(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        count: usize,
        timing: Option<(&Timer, u32)>,
    ) {
        if self.written != self.readback {
            let (start, bytes) = (self.header as u64, (count * size_of::<Record>()) as u64);
            encoder.copy_buffer_to_buffer(&self.written, start, &self.readback, start, bytes);
        }
        if let Some((timer, query)) = timing {
            encoder.resolve_query_set(&timer.queries, query..query + 2, &self.resolved, 0);
            encoder.copy_buffer_to_buffer(&self.resolved, 0, &self.readback, 0, TIMESTAMPS as u64);
        }
    }

    /// What has to be mapped for this many records.
    pub(super) fn slice(&self, count: usize) -> wgpu::BufferSlice<'_> {
        (self.readback).slice(..(self.header + count * size_of::<Record>()) as u64)
    }

    /// The timestamps and the records in such a slice.
    pub(super) fn parts<'a>(&self, bytes: &'a [u8]) -> ([u64; 2], &'a [Record]) {
        (
            bytemuck::pod_read_unaligned(&bytes[..TIMESTAMPS]),
            bytemuck::cast_slice(&bytes[self.header..]),
        )
    }
}
