//! One submission: upload, the first pass, any second on what that queued, and readback.

use std::sync::mpsc;
use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::input::{Hold, Input};
use super::layout::{Job, Record};
use super::output::Output;
use super::resident::Resident;
use super::source::Kernel;
use super::timer::Timer;
use super::{Gpu, lock};
use crate::cast::crew;

/// A device that takes this long is taken to have hung. It allows for a software adapter that
/// compiles a large kernel at its first dispatch.
const PATIENCE: Duration = Duration::from_secs(300);
/// A wait for a software adapter begins with short ones, in microseconds. Linux often wakes two of its
/// threads on one core, and may take 10 ms to move one to an idle core by itself. But it looks for
/// such a thread whenever a core goes idle again. They grow, since each interrupts a kernel.
const NAPS: [u64; 8] = [100, 100, 200, 200, 400, 400, 800, 800];
/// The bytes of the queue's four counters, which come before its rays.
const COUNTERS: usize = 16;
/// Fewer rays than this are not worth [sharing out](Job::claimed_in_runs) evenly.
const FEWEST_CLAIMED: usize = 1024;
/// The records that one thread takes from the driver at a time.
const PART: usize = 1 << 14;

/// A slot is dropped when its stamps run out, so no old record ever has a new one's stamp.
const LAST_STAMP: u32 = 255;

/// A surface on a device, and a kernel with its passes.
pub(super) struct Work<'a> {
    pub gpu: &'a Gpu,
    pub resident: &'a Resident,
    pub kernel: &'a Kernel,
    pub pipelines: &'a [wgpu::ComputePipeline],
}

/// The buffers of one submission, which are used again.
pub(super) struct Slot {
    /// In rays.
    capacity: usize,
    /// That of the last submission; 0 while the buffers are new, and so all zero.
    stamp: u32,
    job: wgpu::Buffer,
    input: Input,
    output: Output,
    queue: wgpu::Buffer,
    /// The size of the second pass. A buffer cannot be both that and writable in one dispatch.
    dispatch: wgpu::Buffer,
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
        let dispatch = writable(12, Usage::INDIRECT);
        (gpu.queue).write_buffer(&dispatch, 0, bytemuck::bytes_of(&[0_u32, 1, 1]));
        Self {
            capacity,
            stamp: 0,
            job: writable(size_of::<Job>(), Usage::UNIFORM),
            input: Input::new(&gpu.device, input),
            output: Output::new(gpu, capacity),
            queue: writable(COUNTERS + 4 * capacity, Usage::STORAGE | Usage::COPY_SRC),
            dispatch,
        }
    }

    /// For rays, and for bytes of input.
    fn room(&self) -> [usize; 2] {
        [self.capacity, self.input.staging.size() as usize]
    }
}

impl Work<'_> {
    /// Has `load` write at most this many bytes of input and make a job of it. Runs that, waits,
    /// and fills in one record a ray.
    pub(super) fn submit(
        &self,
        bytes: usize,
        records: &mut [Record],
        load: impl FnOnce(&Hold<'_>) -> Job,
    ) -> Result<(), String> {
        let gpu = self.gpu;
        let mut slot = gpu.slot([records.len(), bytes]);
        let mut job = slot.input.write(load).ok_or("an upload failed")?;
        let count = job.count as usize;
        slot.stamp += 1;
        job.stamp = slot.stamp;
        if gpu.is_software && count >= FEWEST_CLAIMED {
            job = job.claimed_in_runs(self.kernel);
        }
        gpu.queue
            .write_buffer(&slot.job, 0, bytemuck::bytes_of(&job));
        let timing = gpu.timer().and_then(|timer| Some((timer, timer.start()?)));
        let submission = gpu.queue.submit([self.encode(&job, &slot, timing)]);
        let submission = submission.ok_or("the device was lost")?;

        let written = slot.output.slice(count);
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
        gpu.wait(submission, &receiver)?;
        {
            let bytes = written
                .get_mapped_range()
                .map_err(|error| error.to_string())?;
            let ([start, end], written) = slot.output.parts(&bytes);
            take(written, slot.stamp, &mut records[..count])?;
            if let Some((timer, query)) = timing {
                let nanoseconds =
                    end.saturating_sub(start) as f64 * f64::from(gpu.queue.get_timestamp_period());
                timer.finish(query, Duration::from_nanos(nanoseconds as u64));
            }
        }
        slot.output.readback.unmap();
        if slot.stamp < LAST_STAMP {
            lock(&gpu.slots).push(slot);
        }
        Ok(())
    }

    fn encode(&self, job: &Job, slot: &Slot, timing: Option<(&Timer, u32)>) -> wgpu::CommandBuffer {
        let (gpu, last) = (self.gpu, self.pipelines.len() - 1);
        let Resident {
            shape,
            coefficients,
            ..
        } = self.resident;
        let resources = [
            slot.job.as_entire_binding(),
            shape.as_entire_binding(),
            slot.output.binding(),
            slot.queue.as_entire_binding(),
            coefficients.as_entire_binding(),
            wgpu::BindingResource::TextureView(&slot.input.view),
        ];
        let entries = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let bindings = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("quadray"),
            layout: &gpu.layouts().0,
            entries: &Vec::from_iter(entries),
        });
        let begin = |encoder: &mut wgpu::CommandEncoder, index: usize| {
            let timestamp_writes = timing.map(|(timer, query)| wgpu::ComputePassTimestampWrites {
                query_set: &timer.queries,
                beginning_of_pass_write_index: (index == 0).then_some(query),
                end_of_pass_write_index: (index == last).then_some(query + 1),
            });
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some("quadray"),
                timestamp_writes,
            });
            pass.set_pipeline(&self.pipelines[index]);
            pass.set_bind_group(0, &bindings, &[]);
            pass.forget_lifetime()
        };

        let mut encoder = gpu
            .device
            .create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        slot.input.upload(&mut encoder);
        encoder.clear_buffer(&slot.queue, 0, Some(COUNTERS as u64));
        begin(&mut encoder, 0).dispatch_workgroups(job.workgroups(), 1, 1);
        if last > 0 {
            encoder.copy_buffer_to_buffer(&slot.queue, 0, &slot.dispatch, 0, 4);
            begin(&mut encoder, 1).dispatch_workgroups_indirect(&slot.dispatch, 0);
        }
        (slot.output).download(&mut encoder, job.count as usize, timing);
        encoder.finish()
    }
}

/// Copies records from the driver's memory, if they all bear this stamp: a submission that a
/// watchdog killed can look as if it had succeeded.
fn take(written: &[Record], stamp: u32, records: &mut [Record]) -> Result<(), String> {
    let parts = written.chunks(PART).zip(records.chunks_mut(PART));
    crew::share(parts, false, |(written, records), _| {
        records.copy_from_slice(written);
        match (records.iter()).fold(true, |all, record| all & record.is_from(stamp)) {
            true => Ok(()),
            false => Err("a submission did not run to its end".into()),
        }
    })
}

impl Gpu {
    /// The smallest spare slot with this [room](Slot::room), or else one in place of the largest.
    fn slot(&self, wanted: [usize; 2]) -> Slot {
        let fits = |slot: &Slot| (0..2).all(|kind| wanted[kind] <= slot.room()[kind]);
        let spare = {
            let mut slots = lock(&self.slots);
            slots.sort_by_key(Slot::room);
            let best = slots.iter().position(fits);
            best.map(|best| slots.remove(best)).or_else(|| slots.pop())
        };
        let room = spare.as_ref().map_or([0; 2], Slot::room);
        spare.filter(fits).unwrap_or_else(|| {
            let [rays, bytes] = [0, 1].map(|kind| wanted[kind].max(room[kind]).next_power_of_two());
            Slot::new(self, rays, bytes)
        })
    }

    /// Blocks until the readback and staging buffers are mapped.
    fn wait(
        &self,
        submission: wgpu::SubmissionIndex,
        mapped: &mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
    ) -> Result<(), String> {
        let poll = |submission_index, timeout| {
            self.device.poll(wgpu::PollType::Wait {
                submission_index,
                timeout: Some(timeout),
            })
        };
        if cfg!(target_os = "linux") && self.is_software && rayon::current_num_threads() > 1 {
            for nap in NAPS.map(Duration::from_micros) {
                if !matches!(
                    poll(Some(submission.clone()), nap),
                    Err(wgpu::PollError::Timeout)
                ) {
                    break;
                }
            }
        }
        let wait_for = |index| poll(index, PATIENCE).map_err(|error| error.to_string());
        wait_for(Some(submission))?;
        // Such a driver needs each of its threads to end a dispatch, and one that shares a core with
        // the host's work holds up the others. So the callers resume together, after the latest.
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
