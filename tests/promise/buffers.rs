//! Rays and hits in the caller's own buffers.

use bytemuck::{Pod, cast_slice};
use fastrand::Rng;
use quadray::wgpu::util::{BufferInitDescriptor, DeviceExt, DownloadBuffer};
use quadray::{Backend, BufferCaster, DeviceHit, DeviceRay, Engine, Error, HitKind, Ray, Surface};

use crate::checker::{Case, Root};
use crate::devices::engine_on_own_device;
use crate::harness::{GPU, Tests, assert_still_on, register};
use crate::model::{Model, SPHERE, many, specimen, surfaces_of, through_ball};
use crate::random::heading;

pub fn register(tests: &mut Tests) {
    register!(tests.on(GPU):
        enclosures_hold_their_roots_at_any_tolerance,
        leaving_rays_among_several_surfaces,
        what_only_the_host_can_decide_is_marked_and_then_settled,
        more_undecided_rays_than_come_to_the_host_at_once,
        a_slip_is_refused_and_costs_no_device,
        any_hit_of_a_ray_in_another_surface_passes_its_audit,
    );
    register!(tests.apart(GPU): recording_submits_nothing_and_a_lost_device_is_an_error);
}

/// Some rays, in buffers.
struct Buffers<'a> {
    engine: &'a Engine,
    rays: wgpu::Buffer,
    hits: wgpu::Buffer,
    count: usize,
}

impl<'a> Buffers<'a> {
    fn new(engine: &'a Engine, rays: &[DeviceRay]) -> Self {
        Self {
            engine,
            rays: buffer(engine, rays),
            hits: buffer(engine, &vec![DeviceHit::default(); rays.len()]),
            count: rays.len(),
        }
    }

    fn cast(&self, caster: &BufferCaster, wants_first: bool) -> Vec<DeviceHit> {
        let (device, queue) = self.engine.device().unwrap();
        let mut encoder = device.create_command_encoder(&Default::default());
        let record = [
            BufferCaster::record_any_hits,
            BufferCaster::record_first_hits,
        ];
        record[usize::from(wants_first)](caster, &mut encoder, &self.rays, &self.hits, self.count)
            .unwrap();
        queue.submit([encoder.finish()]);
        self.read()
    }

    fn settle(&self, caster: &BufferCaster) -> Result<usize, Error> {
        caster.settle(&self.rays, &self.hits, self.count)
    }

    fn read(&self) -> Vec<DeviceHit> {
        let ((device, queue), (sender, receiver)) =
            (self.engine.device().unwrap(), std::sync::mpsc::channel());
        DownloadBuffer::read_buffer(device, queue, &self.hits.slice(..), move |bytes| {
            sender
                .send(bytemuck::pod_collect_to_vec(&bytes.unwrap()))
                .unwrap();
        });
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        receiver.recv().unwrap()
    }
}

fn buffer<T: Pod>(engine: &Engine, items: &[T]) -> wgpu::Buffer {
    engine
        .device()
        .unwrap()
        .0
        .create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents: cast_slice(items),
            usage: wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC,
        })
}

fn rounded(ray: &Ray) -> DeviceRay {
    DeviceRay {
        payload: [7; 3],
        ..DeviceRay::from(*ray)
    }
}

fn fault(hit: &DeviceHit, roots: &[Root], tolerance: f64) -> Option<&'static str> {
    let Some(root) = roots.first() else {
        return (hit.kind != DeviceHit::MISS || hit.t != f32::MAX).then_some("no miss");
    };
    let [t, lo, hi] = [hit.t, hit.t_lo, hit.t_hi].map(f64::from);
    let clauses = [
        (
            hit.kind == root.kind as u32 && hit.surface as usize == root.surface,
            "the wrong kind or surface",
        ),
        (
            lo <= root.rounded[0] && root.rounded[1] <= hi && lo <= t && t <= hi,
            "no enclosure",
        ),
        (
            hi - lo <= tolerance + t.abs() / f64::from(1 << 19),
            "too wide an enclosure",
        ),
        (
            root.has_normal(hit.normal.map(f64::from), 1.0 / 128.0),
            "the wrong normal",
        ),
    ];
    clauses
        .into_iter()
        .find_map(|(holds, fault)| (!holds).then_some(fault))
}

/// Checks both queries before and after settling, in waves of 512. Returns how many were undecided.
fn check(engine: &Engine, models: &[Model], rays: &[Ray], tolerance: f64) -> usize {
    let packed = Vec::from_iter(rays.iter().map(rounded));
    let case = Case::of_first_roots(
        models,
        &Vec::from_iter(packed.iter().copied().map(Ray::from)),
    );
    let engine = engine.with_tolerance(tolerance).unwrap();
    let caster = BufferCaster::new(&engine, &surfaces_of(models), 300).unwrap();
    let buffers = Buffers::new(&engine, &packed);
    let is_decided = |hit: &DeviceHit| hit.kind != DeviceHit::UNDECIDED;

    case.judge("any", buffers.cast(&caster, false).iter(), |hit, roots| {
        (is_decided(hit) && (hit.kind == DeviceHit::MISS) != roots.is_empty())
            .then_some("the wrong kind")
    });
    let hits = buffers.cast(&caster, true);
    case.judge("first", hits.iter(), |hit, roots| {
        fault(hit, roots, tolerance).filter(|_| is_decided(hit))
    });
    let undecided = hits.iter().filter(|hit| !is_decided(hit)).count();
    assert_eq!(buffers.settle(&caster).unwrap(), undecided);
    case.judge("settled", buffers.read().iter(), |hit, roots| {
        fault(hit, roots, tolerance)
    });
    undecided
}

fn enclosures_hold_their_roots_at_any_tolerance(engine: &Engine, rng: &mut Rng) {
    for name in ["torus", "cayley", "hunt-expanded"] {
        let specimen = specimen(name);
        let rays = many(1500, || through_ball(rng, specimen.radius));
        for (model, tolerance) in [
            (&specimen.bounded, 1e-2),
            (&specimen.bounded, 0.0),
            (&specimen.unbounded, 1e-4),
        ] {
            let undecided = check(engine, std::slice::from_ref(model), &rays, tolerance);
            assert!(undecided * 200 < rays.len(), "{name}: {undecided}");
        }
    }
}

fn leaving_rays_among_several_surfaces(engine: &Engine, rng: &mut Rng) {
    let models = [
        specimen("torus").bounded.clone(),
        Model::new(SPHERE).in_ball(1.5),
    ];
    let arriving = many(1500, || through_ball(rng, 1.0));
    let hits = engine.first_hits(&surfaces_of(&models), &arriving).unwrap();
    let leave = |(ray, hit): (&Ray, quadray::Hit)| Ray::new(ray.at(hit.t), heading(rng)).leaving();
    let mut rays = Vec::from_iter(arriving.iter().zip(hits).map(leave));
    rays.extend(&arriving[..100]);
    assert!(check(engine, &models, &rays, 1e-4) * 50 < rays.len());
}

fn what_only_the_host_can_decide_is_marked_and_then_settled(engine: &Engine, rng: &mut Rng) {
    let tangent = Ray::new([-2.0, 1.0, 0.0], [1.0, 0.0, 0.0]);
    let rays = [
        through_ball(rng, 0.5),
        tangent,
        Ray::new([0.0, 0.0, 5.0], [1.0, 0.0, 0.0]),
    ];
    let models = [
        Model::new(SPHERE).in_ball(1.5),
        Model::new("z - 5").in_ball(9.0),
    ];
    assert_eq!(check(engine, &models, &rays, 1e-4), 2);
    let steep = Model::new("x^22 + y^22 + z^22 - 1").in_ball(2.0);
    assert_eq!(check(engine, &[steep], &rays, 1e-4), 3);
}

fn more_undecided_rays_than_come_to_the_host_at_once(engine: &Engine, _: &mut Rng) {
    // These are too slow for a kernel.
    let ray = |index: u32| {
        rounded(&Ray::new(
            [f64::from(index % 7) + 1.0, 0.0, 0.0],
            [-1e-30, 0.0, 0.0],
        ))
    };
    let rays = Vec::from_iter((0..70_000).map(ray));
    let caster = BufferCaster::new(engine, &Surface::new("x").unwrap(), rays.len()).unwrap();
    let buffers = Buffers::new(engine, &rays);
    buffers.cast(&caster, true);
    assert_eq!(buffers.settle(&caster).unwrap(), rays.len());
    for (ray, hit) in rays.iter().zip(buffers.read()) {
        let t = -f64::from(ray.origin[0]) / f64::from(ray.direction[0]);
        assert!(
            hit.kind == HitKind::Hit as u32 && (hit.t_lo.into()..=hit.t_hi.into()).contains(&t),
            "{hit:?}"
        );
    }
}

fn any_hit_of_a_ray_in_another_surface_passes_its_audit(engine: &Engine, _: &mut Rng) {
    let surfaces = ["z", SPHERE].map(|formula| Surface::new(formula).unwrap());
    let caster = BufferCaster::new(engine, &surfaces, 1).unwrap();
    let buffers = Buffers::new(
        engine,
        &[rounded(&Ray::new([-2.0, 0.5, 0.0], [1.0, 0.0, 0.0]))],
    );
    assert_eq!(buffers.cast(&caster, false)[0].kind, DeviceHit::HIT);
    assert_eq!(buffers.settle(&caster).unwrap(), 0);
}

fn a_slip_is_refused_and_costs_no_device(engine: &Engine, rng: &mut Rng) {
    let sphere = Surface::new(SPHERE).unwrap();
    let caster = BufferCaster::new(engine, &sphere, 10).unwrap();
    let mut rays = [rounded(&through_ball(rng, 0.9)); 10];
    (rays[2].tmax, rays[6].direction[1]) = (-1.0, f32::NAN);
    let buffers = Buffers::new(engine, &rays);
    let kinds = Vec::from_iter(buffers.cast(&caster, true).iter().map(|hit| hit.kind));
    assert_eq!(
        kinds,
        [
            1,
            1,
            DeviceHit::MISS,
            1,
            1,
            1,
            DeviceHit::UNDECIDED,
            1,
            1,
            1
        ]
    );
    assert!(matches!(
        buffers.settle(&caster),
        Err(Error::Ray { index: 6, .. })
    ));

    let uniform = engine
        .device()
        .unwrap()
        .0
        .create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents: cast_slice(&rays),
            usage: wgpu::BufferUsages::UNIFORM,
        });
    let Buffers { rays, hits, .. } = &buffers;
    for (rays, hits, count, cause) in [
        (rays, hits, 11, "not 11"),
        (&uniform, hits, 1, "STORAGE"),
        (rays, rays, 1, "each"),
    ] {
        let refusal = caster.settle(rays, hits, count);
        assert!(
            matches!(&refusal, Err(Error::Buffer(text)) if text.contains(cause)),
            "{refusal:?}"
        );
    }
    assert_eq!(caster.settle(rays, hits, 0).unwrap(), 0);
    let on_the_cpu = BufferCaster::new(&Engine::new(Backend::Cpu).unwrap(), &sphere, 1);
    assert!(matches!(on_the_cpu, Err(Error::Adapter(_))));
}

fn recording_submits_nothing_and_a_lost_device_is_an_error(backend: Backend, rng: &mut Rng) {
    let (engine, device) = engine_on_own_device();
    let caster = BufferCaster::new(&engine, &specimen("torus").bounded.surface, 1000).unwrap();
    let buffers = Buffers::new(
        &engine,
        &Vec::from_iter((0..1000).map(|_| rounded(&through_ball(rng, 1.5)))),
    );
    let before = engine.stats();
    assert!(
        buffers
            .cast(&caster, true)
            .iter()
            .any(|hit| hit.kind == DeviceHit::HIT)
    );
    let after = engine.stats();
    assert_eq!(
        [after.submissions, after.bytes_down],
        [before.submissions, before.bytes_down]
    );
    assert_still_on(backend, &engine);

    device.destroy();
    assert!(matches!(buffers.settle(&caster), Err(Error::Adapter(_))));
}
