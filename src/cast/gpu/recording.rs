//! Passes as data. Nothing here submits or waits, so they can go into anyone's encoder.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bytemuck::bytes_of;

use super::device::{Device, Fault, LABEL, SHARED_BUFFERS};
use super::layout::{Job, NO_QUEUE, TAKES_QUEUE, View, WORKGROUP};
use super::source::Kernel;

/// A kernel, and the surface or the scene that it works on.
#[derive(Clone)]
pub(super) struct Pass {
    pipeline: wgpu::ComputePipeline,
    tables: wgpu::BindGroup,
}

impl Pass {
    pub(super) fn new(device: &Device, kernel: &Kernel, tables: &wgpu::BindGroup) -> Self {
        Self {
            pipeline: device.pipeline(kernel),
            tables: tables.clone(),
        }
    }

    /// For a kernel that reads no tables.
    pub(super) fn alone(device: &Device, kernel: &Kernel) -> Self {
        Self::new(device, kernel, device.no_tables())
    }
}

/// The buffers that a recording runs in.
pub(super) struct Bindings<'a> {
    pub shared: [wgpu::BufferBinding<'a>; SHARED_BUFFERS],
    /// The size of the next indirect dispatch.
    pub workgroups: &'a wgpu::Buffer,
    /// The pass that writes that.
    pub sizing: &'a Pass,
    /// Those that have been encoded for these buffers.
    pub dispatches: &'a AtomicU32,
}

#[derive(Default)]
pub(super) struct Recording<'a> {
    pub view: View,
    pub steps: Vec<(&'a Pass, Job)>,
}

impl<'a> Recording<'a> {
    pub(super) fn of(view: View) -> Self {
        let steps = Vec::new();
        Self { view, steps }
    }

    pub(super) fn run(&mut self, pass: &'a Pass, job: Job) {
        self.steps.push((pass, job));
    }

    /// Adds one compute pass to the encoder.
    pub(super) fn encode(
        &self,
        device: &Device,
        encoder: &mut wgpu::CommandEncoder,
        bindings: Bindings<'_>,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites<'_>>,
    ) -> Result<(), Fault> {
        // Many steps have the same job, which is sent only once.
        let alignment = device.wgpu.limits().min_uniform_buffer_offset_alignment as usize;
        let (mut bytes, mut offsets) = (bytes_of(&self.view).to_vec(), HashMap::new());
        for (_, job) in &self.steps {
            offsets.entry(bytes_of(job)).or_insert_with(|| {
                bytes.resize(bytes.len().next_multiple_of(alignment), 0);
                bytes.extend(bytes_of(job));
                (bytes.len() - size_of::<Job>()) as u32
            });
        }
        let uniforms = device.upload(&bytes, wgpu::BufferUsages::UNIFORM)?;
        let own = [size_of::<Job>(), size_of::<View>()].map(|size| wgpu::BufferBinding {
            buffer: &uniforms,
            offset: 0,
            size: wgpu::BufferSize::new(size as u64),
        });
        let layouts = device.layouts();
        let shared = device.bind_group(&layouts.shared, own.into_iter().chain(bindings.shared));

        let mut compute = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: LABEL,
            timestamp_writes,
        });
        let select = |compute: &mut wgpu::ComputePass<'_>, pass: &Pass| {
            compute.set_pipeline(&pass.pipeline);
            compute.set_bind_group(1, &pass.tables, &[]);
            bindings.dispatches.fetch_add(1, Relaxed);
        };
        let (mut bound, mut sized_for) = (None, None);
        for (pass, job) in &self.steps {
            let offset = offsets[bytes_of(job)];
            if bound.replace(offset) != Some(offset) {
                compute.set_bind_group(0, &shared, &[offset]);
            }
            if job.queue == NO_QUEUE {
                select(&mut compute, pass);
                compute.dispatch_workgroups(job.count.div_ceil(WORKGROUP), 1, 1);
                continue;
            }
            let size = Some((job.queue, job.count));
            if std::mem::replace(&mut sized_for, size) != size || job.flags & TAKES_QUEUE != 0 {
                select(&mut compute, bindings.sizing);
                compute.dispatch_workgroups(1, 1, 1);
            }
            select(&mut compute, pass);
            compute.dispatch_workgroups_indirect(bindings.workgroups, 0);
        }
        Ok(())
    }
}
