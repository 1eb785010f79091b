//! What the proof costs on a GPU: quadray's kernels against a plain `f32` one that proves nothing, on
//! the same adapter and the same rays.
//!
//! ```text
//! cargo bench --bench unproven -- [SIDE] [SURFACE...]
//! ```

mod kernel;

use std::error::Error;
use std::time::Instant;

use bytemuck::{Pod, cast_slice};
use glam::DVec3;
use kernel::Style;
use quadray::wgpu::util::{BufferInitDescriptor, DeviceExt};
use quadray::{Backend, BufferCaster, DeviceHit, DeviceRay, Engine, Renderer, Scene, wgpu};
use serde::Deserialize;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The width of an enclosure for incoherent rays, as in `quadray bench`.
const TOLERANCE: f64 = 1e-4;

/// Above this degree, the unrolled style takes minutes to compile.
const MOST_UNROLLED: usize = 10;

/// The fastest of this many runs counts, after one that compiles.
const RUNS: usize = 3;

#[derive(Deserialize)]
struct Suite {
    eye: [f64; 3],
    surfaces: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    radius: f64,
    degree: usize,
    equation: String,
}

/// Millions of rays a second, for quadray and for the other kernel; and that one's wrong answers.
type Outcome = ([f64; 2], usize);

struct Bench<'a> {
    engine: &'a Engine,
    device: &'a wgpu::Device,
    queue: &'a wgpu::Queue,
    side: u32,
    eye: [f64; 3],
}

fn main() -> Result<()> {
    let suite: Suite = serde_json::from_str(include_str!("../../tests/data/suite.json"))?;
    let mut names = Vec::from_iter(
        std::env::args()
            .skip(1)
            .filter(|word| !word.starts_with('-')),
    );
    let side = names
        .iter()
        .find_map(|word| word.parse::<u32>().ok())
        .unwrap_or(1024);
    names.retain(|word| word.parse::<u32>().is_err());

    let engine = Engine::new(Backend::Gpu)?.with_tolerance(TOLERANCE)?;
    engine.time_kernels();
    let (device, queue) = engine.device().ok_or("the device failed its self-test")?;
    let bench = Bench {
        engine: &engine,
        device,
        queue,
        side: side.next_multiple_of(8),
        eye: suite.eye,
    };
    println!(
        "{}, {side} x {side} rays, in millions a second\n",
        engine.adapter().unwrap_or_default()
    );
    println!(
        "| surface | camera | unproven | ratio | its wrong pixels | incoherent | unproven | ratio | its wrong hits |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let mut ratios = Vec::new();
    for entry in
        (suite.surfaces.iter()).filter(|entry| names.is_empty() || names.contains(&entry.name))
    {
        let scene = bench.scene(entry)?;
        let outcomes = [
            bench.camera(entry, &scene)?,
            bench.incoherent(entry, &scene)?,
        ];
        let cells = outcomes.map(|([ours, other], wrong)| {
            format!("{ours:.2} | {other:.2} | {:.2} | {wrong}", ours / other)
        });
        println!("| {} | {} |", entry.name, cells.join(" | "));
        ratios.push(outcomes.map(|([ours, other], _)| ours / other));
    }
    let mean = |kind: usize| {
        (ratios.iter().map(|r| r[kind].ln()).sum::<f64>() / ratios.len() as f64).exp()
    };
    println!(
        "| geometric mean | | | {:.2} | | | | {:.2} | |",
        mean(0),
        mean(1)
    );
    Ok(())
}

impl Bench<'_> {
    fn rays(&self) -> usize {
        (self.side * self.side) as usize
    }

    fn scene(
        &self,
        Entry {
            equation, radius, ..
        }: &Entry,
    ) -> Result<Scene> {
        let ([x, y, z], side) = (self.eye.map(|coordinate| coordinate * radius), self.side);
        let text = format!(
            "Scene(surfaces: [(equation: {equation:?}, bounds: Ball(radius: {radius}))], size: ({side}, {side}), \
             camera: (position: ({x}, {y}, {z}), look_at: (0, 0, 0), projection: Orthographic(height: {})))",
            2.0 * radius
        );
        Ok(Scene::parse(&text, &[])?)
    }

    /// Shaded pictures with their depths. quadray's time is that of its kernels, by their timestamps.
    fn camera(&self, entry: &Entry, scene: &Scene) -> Result<Outcome> {
        let renderer = Renderer::new(self.engine).with_samples(1)?.with_depth(true);
        let (mut depths, spent) = (Vec::new(), || self.engine.stats().kernel_seconds);
        let ours = fastest(|| {
            let before = spent().unwrap_or(0.0);
            depths = renderer.render(scene)?.depth().unwrap_or_default().to_vec();
            Ok(spent().ok_or("the adapter has no timestamps")? - before)
        })?;
        let tolerance = entry.radius / f64::from(self.side) / 2.0;
        let pixels = self.buffer(&vec![[0_u32; 2]; self.rays()]);
        let buffers = [(2, &pixels), (3, &self.view(entry.radius))];
        let other = self.unproven(entry, tolerance, "camera", &buffers)?;
        let found = self.read::<[f32; 2]>(&pixels)?.into_iter().map(|[_, t]| t);
        Ok(self.outcome([ours, other], found.zip(depths), tolerance))
    }

    /// The unproven kernel's camera, its material, and as many lamps as quadray has by default.
    fn view(&self, radius: f64) -> wgpu::Buffer {
        let eye = DVec3::from(self.eye);
        let forward = -eye.normalize();
        let right = forward.cross(DVec3::Z).normalize();
        let up = right.cross(forward);
        let lamps = [
            up - right - forward,
            right - forward,
            right + forward,
            up + forward,
        ];
        let lamps = lamps.map(|towards| [towards.normalize(), DVec3::splat(0.4)]);
        let head = [eye * radius, forward, right, up, DVec3::new(0.9, 0.4, 0.1)];
        let rows = head.iter().chain(lamps.as_flattened());
        self.buffer(&Vec::from_iter(
            rows.map(|row| row.as_vec3().extend(0.0).to_array()),
        ))
    }

    /// From a buffer to a buffer. quadray's time leaves out settling.
    fn incoherent(&self, entry: &Entry, scene: &Scene) -> Result<Outcome> {
        let mut random = fastrand::Rng::with_seed(0);
        let mut in_ball = || {
            let point = || DVec3::from([0; 3].map(|_| 2.0 * random.f64() - 1.0));
            std::iter::repeat_with(point)
                .find(|point| point.length() <= 1.0)
                .unwrap_or_default()
        };
        let ray = |_| {
            let (target, direction) = (in_ball(), in_ball().normalize());
            DeviceRay {
                origin: (entry.radius * (target - 2.0 * direction)).as_vec3().into(),
                direction: direction.as_vec3().into(),
                tmax: f32::MAX,
                ..DeviceRay::default()
            }
        };
        let count = self.rays();
        let rays = self.buffer(&Vec::from_iter((0..count).map(ray)));
        let hits = self.buffer(&vec![DeviceHit::default(); count]);
        let caster = BufferCaster::new(self.engine, scene.surfaces(), count)?;
        let ours =
            self.timed(|encoder| Ok(caster.record_first_hits(encoder, &rays, &hits, count)?))?;
        caster.settle(&rays, &hits, count)?;
        let t = |hit: DeviceHit| {
            if hit.kind == DeviceHit::MISS {
                f64::INFINITY
            } else {
                hit.t.into()
            }
        };
        let truth = Vec::from_iter(self.read(&hits)?.into_iter().map(t));

        let other = self.unproven(entry, TOLERANCE, "incoherent", &[(0, &rays), (1, &hits)])?;
        let found = self.read::<DeviceHit>(&hits)?.into_iter().map(|hit| hit.t);
        Ok(self.outcome([ours, other], found.zip(truth), TOLERANCE))
    }

    /// An answer is wrong if it is further from quadray's than both their tolerances allow. A miss is
    /// negative in the first of each pair, and infinite in the second.
    fn outcome(
        &self,
        seconds: [f64; 2],
        ts: impl Iterator<Item = (f32, f64)>,
        tolerance: f64,
    ) -> Outcome {
        let is_right = |&(found, truth): &(f32, f64)| match truth.is_finite() {
            true => (f64::from(found) - truth).abs() <= 2.0 * tolerance,
            false => found < 0.0,
        };
        (
            seconds.map(|seconds| self.rays() as f64 / seconds / 1e6),
            ts.filter(|pair| !is_right(pair)).count(),
        )
    }

    /// The time of the faster style.
    fn unproven(
        &self,
        entry: &Entry,
        tolerance: f64,
        name: &str,
        buffers: &[(u32, &wgpu::Buffer)],
    ) -> Result<f64> {
        let side = self.side;
        let constants = format!(
            "const TOLERANCE = {tolerance:e}f;\nconst RADIUS = {}f;\nconst SIDE = {side}u;\n",
            entry.radius
        );
        let time = |style| {
            let source = constants.clone()
                + include_str!("cast.wgsl")
                + &kernel::functions(&entry.equation, style);
            let pipeline = self
                .device
                .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: None,
                    layout: None,
                    module: &self
                        .device
                        .create_shader_module(wgpu::ShaderModuleDescriptor {
                            label: None,
                            source: wgpu::ShaderSource::Wgsl(source.into()),
                        }),
                    entry_point: Some(name),
                    compilation_options: Default::default(),
                    cache: None,
                });
            let entries = buffers
                .iter()
                .map(|&(binding, buffer)| wgpu::BindGroupEntry {
                    binding,
                    resource: buffer.as_entire_binding(),
                });
            let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &Vec::from_iter(entries),
            });
            self.timed(|encoder| {
                let mut pass = encoder.begin_compute_pass(&Default::default());
                pass.set_pipeline(&pipeline);
                pass.set_bind_group(0, &bindings, &[]);
                pass.dispatch_workgroups(side * side / 64, 1, 1);
                Ok(())
            })
        };
        match entry.degree {
            ..=MOST_UNROLLED => Ok(time(Style::Unrolled)?.min(time(Style::Looped)?)),
            _ => time(Style::Looped),
        }
    }

    /// From the submission of what is recorded to its end.
    fn timed(&self, record: impl Fn(&mut wgpu::CommandEncoder) -> Result<()>) -> Result<f64> {
        fastest(|| {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            record(&mut encoder)?;
            let (commands, start) = (encoder.finish(), Instant::now());
            self.queue.submit([commands]);
            self.device.poll(wgpu::PollType::wait_indefinitely())?;
            Ok(start.elapsed().as_secs_f64())
        })
    }

    fn buffer<T: Pod>(&self, items: &[T]) -> wgpu::Buffer {
        self.device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents: cast_slice(items),
            usage: wgpu::BufferUsages::STORAGE
                | wgpu::BufferUsages::UNIFORM
                | wgpu::BufferUsages::COPY_SRC,
        })
    }

    fn read<T: Pod + Send>(&self, buffer: &wgpu::Buffer) -> Result<Vec<T>> {
        let (sender, receiver) = std::sync::mpsc::channel();
        wgpu::util::DownloadBuffer::read_buffer(
            self.device,
            self.queue,
            &buffer.slice(..),
            move |bytes| {
                drop(sender.send(bytes.map(|bytes| bytemuck::pod_collect_to_vec(&bytes))));
            },
        );
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(receiver.recv()??)
    }
}

fn fastest(mut run: impl FnMut() -> Result<f64>) -> Result<f64> {
    run()?;
    (0..RUNS).try_fold(f64::INFINITY, |best, _| Ok(best.min(run()?)))
}
