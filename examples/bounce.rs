//! Bounces rays about the inside of a mirrored torus, with no copy to the host.
//!
//! One encoder takes turns between quadray's passes and a shader of our own, which reflects each ray
//! at its hit. A ray that the device cannot decide waits where it is, until it is settled.

use std::error::Error;
use std::f32::consts::TAU;

use quadray::wgpu::util::{BufferInitDescriptor, DeviceExt};
use quadray::{BufferCaster, DeviceHit, DeviceRay, Engine, Surface, wgpu};

const RAYS: usize = 1 << 14;
const BOUNCES: usize = 20;

const REFLECT: &str = "
struct Ray { origin: vec3f, tmin: f32, direction: vec3f, tmax: f32, leaving: u32, bounces: u32 }
struct Hit { normal: vec3f, t: f32, t_lo: f32, t_hi: f32, kind: u32, surface: u32 }
const HIT = 1u;
const NAMED = 2u;

@group(0) @binding(0) var<storage, read_write> rays: array<Ray>;
@group(0) @binding(1) var<storage, read> hits: array<Hit>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let ray = rays[id.x];
    let hit = hits[id.x];
    if hit.kind == HIT {
        // The new origin is rounded to one side of the wall or the other. A leaving ray skips it.
        let origin = ray.origin + hit.t * ray.direction;
        rays[id.x] = Ray(origin, 0.0, reflect(ray.direction, hit.normal), ray.tmax, NAMED + hit.surface, ray.bounces + 1u);
    }
}";

fn main() -> Result<(), Box<dyn Error>> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let torus = Surface::new("(x^2 + y^2 + z^2 + 3)^2 = 16 (x^2 + y^2)")?;
    let engine = Engine::on_device(&device, &queue);
    let caster = BufferCaster::new(&engine, &torus, RAYS)?;

    let usage = wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC;
    let buffer = |contents| {
        device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    };
    let (first_rays, no_hits) = (
        Vec::from_iter((0..RAYS).map(ray)),
        vec![DeviceHit::default(); RAYS],
    );
    let rays = buffer(bytemuck::cast_slice(&first_rays));
    let hits = buffer(bytemuck::cast_slice(&no_hits));
    let reflect = reflection(&device, [&rays, &hits]);

    let mut encoder = device.create_command_encoder(&Default::default());
    for _ in 0..BOUNCES {
        caster.record_first_hits(&mut encoder, &rays, &hits, RAYS)?;
        reflect(&mut encoder);
    }
    caster.record_first_hits(&mut encoder, &rays, &hits, RAYS)?;
    queue.submit([encoder.finish()]);
    let settled = caster.settle(&rays, &hits, RAYS)?;

    let stats = engine.stats();
    println!(
        "After {BOUNCES} bounces, {} of {RAYS} rays are still inside the torus.",
        stats.hits
    );
    println!(
        "The host settled {settled} of them, and fetched {} bytes in all.",
        stats.bytes_down
    );
    Ok(())
}

/// From the middle of the tube, in directions that spiral over the sphere.
fn ray(index: usize) -> DeviceRay {
    let z = (2 * index + 1) as f32 / RAYS as f32 - 1.0;
    let (sin, cos) = (TAU * 0.618_034 * index as f32).sin_cos();
    let across = (1.0 - z * z).sqrt();
    DeviceRay {
        origin: [2.0, 0.0, 0.0],
        direction: [across * cos, across * sin, z],
        tmax: f32::MAX,
        ..DeviceRay::default()
    }
}

/// A function that records our own pass.
fn reflection(
    device: &wgpu::Device,
    buffers: [&wgpu::Buffer; 2],
) -> impl Fn(&mut wgpu::CommandEncoder) {
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(REFLECT.into()),
        }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[0, 1].map(|binding| wgpu::BindGroupEntry {
            binding,
            resource: buffers[binding as usize].as_entire_binding(),
        }),
    });
    move |encoder| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups((RAYS / 64) as u32, 1, 1);
    }
}
