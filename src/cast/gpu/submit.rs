//! The one place that submits work and waits for it: uploads, a recording, and the readback.

use std::ops::Range;
use std::time::Duration;

use web_time::Instant;
use wgpu::BufferUsages as Usage;

use super::device::{Device, Fault, LABEL};
use super::layout::{Header, Job};
use super::recording::{Bindings, Pass, Recording};
use super::source::Kernel;
use super::wait::submit_and_map;
use super::workspace::{Buffer, Room, Workspace};
use crate::threads::lock;

/// The readback starts with two timestamps and the header.
const TIMESTAMPS: usize = 16;
const PREAMBLE: usize = (TIMESTAMPS + size_of::<Header>()).next_multiple_of(64);

/// A workspace, and the buffers through which the host reaches it. One caller has it at a time.
pub(super) struct Session {
    pub workspace: Workspace,
    /// Both are mapped between submissions.
    staging: wgpu::Buffer,
    readback: wgpu::Buffer,
    is_read: bool,
    timer: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    stamping: Pass,
}

/// The room that a session needs, with the bytes of one submission's upload and download.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    pub room: Room,
    pub upload: usize,
    pub download: usize,
}

/// What a submission moves beside its recording.
#[derive(Default)]
pub(super) struct Transfers<'a> {
    /// The bytes that have been staged for the rays.
    pub upload: usize,
    /// Bytes of the workspace, which arrive one after the other.
    pub downloads: &'a [(Buffer, Range<usize>)],
}

pub(super) struct Finished {
    pub header: Header,
    pub elapsed: Duration,
}

impl Session {
    pub(super) fn new(device: &Device, needs: Needs) -> Self {
        let (written, read) = (
            Usage::MAP_WRITE | Usage::COPY_SRC,
            Usage::MAP_READ | Usage::COPY_DST,
        );
        Self {
            workspace: Workspace::new(device, needs.room),
            staging: device.buffer(needs.upload.max(8), written, true),
            readback: device.buffer(PREAMBLE + needs.download, read, false),
            is_read: false,
            timer: None,
            stamping: Pass::alone(device, &Kernel::Stamp),
        }
    }

    pub(super) fn meets(&self, needs: Needs) -> bool {
        self.workspace.has(needs.room)
            && self.staging.size() >= needs.upload as u64
            && self.readback.size() >= (PREAMBLE + needs.download) as u64
    }

    /// Room to write these bytes of the next upload. Threads may fill parts side by side, but none
    /// may wait for another meanwhile: after a fault, wgpu may block until each view is dropped.
    pub(super) fn stage(&self, bytes: Range<usize>) -> Result<wgpu::BufferViewMut, Fault> {
        let view = (self.staging).get_mapped_range_mut(bytes.start as u64..bytes.end as u64);
        view.map_err(|error| error.to_string())
    }

    /// This many bytes of the last submission's downloads, on the same terms.
    pub(super) fn downloaded(&self, bytes: usize) -> Result<wgpu::BufferView, Fault> {
        let view = (self.readback).get_mapped_range(PREAMBLE as u64..(PREAMBLE + bytes) as u64);
        view.map_err(|error| error.to_string())
    }

    /// Runs a recording, after whatever `before` encodes, and waits for its downloads.
    pub(super) fn run(
        &mut self,
        device: &Device,
        before: impl FnOnce(&mut wgpu::CommandEncoder, &Workspace) -> Result<(), Fault>,
        recording: Recording<'_>,
        transfers: Transfers<'_>,
    ) -> Result<Finished, Fault> {
        if std::mem::replace(&mut self.is_read, true) {
            self.readback.unmap();
        }
        if self.timer.is_none() && device.is_timed() {
            self.timer = Some(timer(device));
        }
        let mut encoder = device.wgpu.create_command_encoder(&Default::default());
        if transfers.upload > 0 {
            self.staging.unmap();
            let rays = &self.workspace[Buffer::Rays];
            encoder.copy_buffer_to_buffer(&self.staging, 0, rays, 0, transfers.upload as u64);
        }
        before(&mut encoder, &self.workspace)?;
        self.encode(device, &mut encoder, recording, self.workspace.bindings())?;
        let end = self.download(&mut encoder, transfers.downloads);

        let (commands, start) = (encoder.finish(), Instant::now());
        let mut maps = vec![(&self.readback, wgpu::MapMode::Read)];
        maps.extend((transfers.upload > 0).then_some((&self.staging, wgpu::MapMode::Write)));
        submit_and_map((&device.wgpu, &device.queue), commands, &maps)?;
        let elapsed = start.elapsed();

        let view = self.readback.get_mapped_range(..PREAMBLE as u64);
        let view = view.map_err(|error| error.to_string())?;
        let [began, ended]: [u64; 2] = bytemuck::pod_read_unaligned(&view[..TIMESTAMPS]);
        let header: Header =
            bytemuck::pod_read_unaligned(&view[TIMESTAMPS..][..size_of::<Header>()]);
        let stats = &mut *lock(&device.traffic);
        stats.submissions += 1;
        stats.bytes_up += transfers.upload as u64;
        stats.bytes_down += end as u64;
        // Some drivers write zeros.
        if self.timer.is_some() && 0 < began && began < ended {
            let period = f64::from(device.queue.get_timestamp_period());
            *stats.kernel_seconds.get_or_insert(0.0) += (ended - began) as f64 * period * 1e-9;
        }
        self.workspace.verify(&header)?;
        Ok(Finished { header, elapsed })
    }

    fn encode<'a>(
        &'a self,
        device: &Device,
        encoder: &mut wgpu::CommandEncoder,
        mut recording: Recording<'a>,
        bindings: Bindings<'_>,
    ) -> Result<(), Fault> {
        recording.run(&self.stamping, Job::of(1));
        let timestamps =
            (self.timer.as_ref()).map(|(queries, _)| wgpu::ComputePassTimestampWrites {
                query_set: queries,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            });
        recording.encode(device, encoder, bindings, timestamps)
    }

    /// Returns the bytes that come back. The header is last, so it speaks for the rest.
    fn download(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        downloads: &[(Buffer, Range<usize>)],
    ) -> usize {
        if let Some((queries, resolved)) = &self.timer {
            encoder.resolve_query_set(queries, 0..2, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, &self.readback, 0, TIMESTAMPS as u64);
        }
        let mut copy = |buffer: Buffer, bytes: &Range<usize>, to: usize| {
            let (from, length) = (bytes.start as u64, bytes.len() as u64);
            let source = &self.workspace[buffer];
            encoder.copy_buffer_to_buffer(source, from, &self.readback, to as u64, length);
            to + bytes.len()
        };
        let end = (downloads.iter()).fold(PREAMBLE, |to, (buffer, bytes)| copy(*buffer, bytes, to));
        copy(Buffer::Queues, &(0..size_of::<Header>()), TIMESTAMPS);
        end
    }
}

/// A browser would keep the buffers until it next collects garbage.
#[cfg(target_family = "wasm")]
impl Drop for Session {
    fn drop(&mut self) {
        let shared = self
            .workspace
            .bindings()
            .shared
            .map(|binding| binding.buffer);
        (shared.into_iter().chain([&self.staging, &self.readback])).for_each(wgpu::Buffer::destroy);
    }
}

/// Two timestamps, and the buffer that they are resolved into.
fn timer(device: &Device) -> (wgpu::QuerySet, wgpu::Buffer) {
    let queries = device.wgpu.create_query_set(&wgpu::QuerySetDescriptor {
        label: LABEL,
        ty: wgpu::QueryType::Timestamp,
        count: 2,
    });
    let usage = Usage::QUERY_RESOLVE | Usage::COPY_SRC;
    (queries, device.buffer(TIMESTAMPS, usage, false))
}
