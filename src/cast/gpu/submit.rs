//! One submission: upload, the first pass, the second on what that queued, and readback.

use std::sync::mpsc;
use std::time::Duration;

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::input::Input;
use super::layout::{Job, Record, WORKGROUP};
use super::resident::Resident;
use super::timer::Timer;
use super::{Gpu, lock};

/// A device that takes this long is taken to have hung. It allows for a software adapter that
/// compiles a large kernel at its first dispatch.
const PATIENCE: Duration = Duration::from_secs(300);
/// The bytes of two timestamps, which come before the records in the readback buffer.
const TIMESTAMPS: usize = 16;
/// The bytes of the queue's two counters, which come before its rays.
const COUNTERS: usize = 8;

/// A slot is dropped when its stamps run out, so no old record ever has a new one's stamp.
const LAST_STAMP: u32 = 255;

pub(super) struct Work<'a> {
    pub resident: &'a Resident,
    pub pipelines: &'a [wgpu::ComputePipeline; 2],
    pub job: Job,
}

/// The buffers of one submission, which are used again.
pub(super) struct Slot {
    /// In rays.
    capacity: usize,
    /// That of the last submission; 0 while the buffers are new, and so all zero.
    stamp: u32,
    job: wgpu::Buffer,
    input: Input,
    records: wgpu::Buffer,
    queue: wgpu::Buffer,
    /// The size of the second pass. A buffer cannot be both that and writable in one dispatch.
    dispatch: wgpu::Buffer,
    readback: wgpu::Buffer,
    timestamps: wgpu::Buffer,
}

pub(super) fn buffer(device: &wgpu::Device, size: usize, usage: Usage) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("quadray"),
        size: size as u64,
        usage,
        mapped_at_creation: false,
    })
}

impl Slot {
    fn new(gpu: &Gpu, capacity: usize, input: usize) -> Self {
        let writable = |size, usage| buffer(&gpu.device, size, usage | Usage::COPY_DST);
        let records = capacity * size_of::<Record>();
        let dispatch = writable(12, Usage::INDIRECT);
        (gpu.queue).write_buffer(&dispatch, 0, bytemuck::bytes_of(&[0_u32, 1, 1]));
        Self {
            capacity,
            stamp: 0,
            job: writable(size_of::<Job>(), Usage::UNIFORM),
            input: Input::new(&gpu.device, input),
            records: writable(records, Usage::STORAGE | Usage::COPY_SRC),
            queue: writable(COUNTERS + 4 * capacity, Usage::STORAGE | Usage::COPY_SRC),
            dispatch,
            readback: writable(TIMESTAMPS + records, Usage::MAP_READ),
            timestamps: writable(TIMESTAMPS, Usage::QUERY_RESOLVE | Usage::COPY_SRC),
        }
    }
}

impl Gpu {
    /// Runs the work on these spans or patches, waits for it, and hands one record a ray to `read`.
    pub(super) fn submit<T: Pod>(
        &self,
        work: &Work<'_>,
        items: impl ExactSizeIterator<Item = T>,
        read: impl FnOnce(&[Record]),
    ) -> Result<(), String> {
        let (count, input) = (work.job.count as usize, items.len() * size_of::<T>());
        let spare = lock(&self.slots).pop();
        let mut slot = match spare {
            Some(slot) if slot.capacity >= count && slot.input.staging.size() >= input as u64 => {
                slot
            }
            _ => Slot::new(self, count.next_power_of_two(), input.next_power_of_two()),
        };
        slot.stamp += 1;
        let mut job = work.job;
        job.stamp = slot.stamp;
        (self.queue).write_buffer(&slot.job, 0, bytemuck::bytes_of(&job));
        slot.input.write(items).ok_or("an upload failed")?;
        let timing = self.timer().and_then(|timer| Some((timer, timer.start()?)));
        let submission = self.queue.submit([self.encode(work, &slot, timing)]);
        let submission = submission.ok_or("the device was lost")?;

        let written = slot
            .readback
            .slice(..(TIMESTAMPS + count * size_of::<Record>()) as u64);
        let (sender, receiver) = mpsc::channel();
        let staging = slot.input.staging.slice(..);
        for (slice, mode) in [
            (written, wgpu::MapMode::Read),
            (staging, wgpu::MapMode::Write),
        ] {
            let sender = sender.clone();
            slice.map_async(mode, move |mapped| drop(sender.send(mapped)));
        }
        drop(sender);
        self.wait(submission, &receiver)?;
        {
            let bytes = written
                .get_mapped_range()
                .map_err(|error| error.to_string())?;
            let (timestamps, records) = bytes.split_at(TIMESTAMPS);
            let records: &[Record] = bytemuck::cast_slice(records);
            // A submission that a watchdog killed can look as if it had succeeded.
            if !records
                .iter()
                .fold(true, |all, record| all & record.is_from(slot.stamp))
            {
                return Err("a submission did not run to its end".into());
            }
            read(records);
            if let Some((timer, query)) = timing {
                let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(timestamps);
                let nanoseconds =
                    end.saturating_sub(start) as f64 * f64::from(self.queue.get_timestamp_period());
                timer.finish(query, Duration::from_nanos(nanoseconds as u64));
            }
        }
        slot.readback.unmap();
        if slot.stamp < LAST_STAMP {
            lock(&self.slots).push(slot);
        }
        Ok(())
    }

    fn encode(
        &self,
        work: &Work<'_>,
        slot: &Slot,
        timing: Option<(&Timer, u32)>,
    ) -> wgpu::CommandBuffer {
        let Resident {
            shape,
            coefficients,
            ..
        } = work.resident;
        let buffers = [&slot.job, shape, &slot.records, &slot.queue, coefficients];
        let resources = (buffers.into_iter().map(wgpu::Buffer::as_entire_binding))
            .chain([wgpu::BindingResource::TextureView(&slot.input.view)]);
        let entries = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("quadray"),
            layout: &self.layouts().0,
            entries: &Vec::from_iter(entries),
        });
        let begin = |encoder: &mut wgpu::CommandEncoder, index: usize| {
            let timestamp_writes = timing.map(|(timer, query)| wgpu::ComputePassTimestampWrites {
                query_set: &timer.queries,
                beginning_of_pass_write_index: (index == 0).then_some(query),
                end_of_pass_write_index: (index == 1).then_some(query + 1),
            });
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some("quadray"),
                timestamp_writes,
            });
            pass.set_pipeline(&work.pipelines[index]);
            pass.set_bind_group(0, &bindings, &[]);
            pass.forget_lifetime()
        };

        let records = u64::from(work.job.count) * size_of::<Record>() as u64;

        let mut encoder =
            (self.device).create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        slot.input.upload(&mut encoder);
        encoder.clear_buffer(&slot.queue, 0, Some(COUNTERS as u64));
        begin(&mut encoder, 0).dispatch_workgroups(work.job.count.div_ceil(WORKGROUP), 1, 1);
        encoder.copy_buffer_to_buffer(&slot.queue, 0, &slot.dispatch, 0, 4);
        begin(&mut encoder, 1).dispatch_workgroups_indirect(&slot.dispatch, 0);
        encoder.copy_buffer_to_buffer(&slot.records, 0, &slot.readback, TIMESTAMPS as u64, records);
        if let Some((timer, query)) = timing {
            let resolved = &slot.timestamps;
            encoder.resolve_query_set(&timer.queries, query..query + 2, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, &slot.readback, 0, TIMESTAMPS as u64);
        }
        encoder.finish()
    }

    /// Blocks until the readback and staging buffers are mapped.
    fn wait(
        &self,
        submission: wgpu::SubmissionIndex,
        mapped: &mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
    ) -> Result<(), String> {
        let wait_for = |submission_index| {
            let wait = wgpu::PollType::Wait {
                submission_index,
                timeout: Some(PATIENCE),
            };
            self.device.poll(wait).map_err(|error| error.to_string())
        };
        wait_for(Some(submission))?;
        // Such a driver splits a dispatch evenly among the cores. If one of them did the host's
        // work meanwhile, all would wait for it. So the callers resume together, after the latest.
        if self.is_software {
            wait_for(None)?;
        }
        // Another thread's poll may have taken our callbacks, and be about to call them.
        match (0..2).all(|_| matches!(mapped.recv_timeout(PATIENCE), Ok(Ok(())))) {
            true => Ok(()),
            false => Err("the device was lost".into()),
        }
    }
}
