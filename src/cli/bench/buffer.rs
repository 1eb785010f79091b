//! Incoherent rays in a buffer on the GPU, as the owner of a renderer would cast them.

use std::time::Duration;

use quadray::wgpu::util::{BufferInitDescriptor, DeviceExt};
use quadray::{BufferCaster, DeviceHit, DeviceRay, Engine, Surface, wgpu};

use super::incoherent;
use crate::cli::failure::{Failure, Result};
use crate::cli::stats::Stopwatch;

/// The rays of one buffer, which wgpu's default limits allow.
const MOST_RAYS: usize = 1 << 22;

/// Casts and settles this many, and gives the time of the set-up. Filling the buffer is the caller's
/// work, so the watch is stopped for that.
pub fn cast(
    engine: &Engine,
    surfaces: &[Surface],
    count: usize,
    watch: &mut Stopwatch,
) -> Result<Duration> {
    let caster = watch.time(|| BufferCaster::new(engine, surfaces, count))?;
    let setup = watch.wall;
    let lost = || Failure::System("the GPU failed, and its buffers with it".into());
    let (device, queue) = engine.device().ok_or_else(lost)?;
    let hits = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: (count.min(MOST_RAYS) * size_of::<DeviceHit>()) as u64,
        usage: wgpu::BufferUsages::STORAGE,
        mapped_at_creation: false,
    });
    let mut stream = incoherent::rays(surfaces).take(count).map(DeviceRay::from);
    loop {
        let batch = Vec::from_iter(stream.by_ref().take(MOST_RAYS));
        if batch.is_empty() {
            return Ok(setup);
        }
        let rays = device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(&batch),
            usage: wgpu::BufferUsages::STORAGE,
        });
        queue.submit([]);
        device
            .poll(wgpu::PollType::wait_indefinitely())
            .map_err(|_| lost())?;
        watch.time(|| {
            let mut encoder = device.create_command_encoder(&Default::default());
            caster.record_first_hits(&mut encoder, &rays, &hits, batch.len())?;
            queue.submit([encoder.finish()]);
            caster.settle(&rays, &hits, batch.len())
        })?;
    }
}
