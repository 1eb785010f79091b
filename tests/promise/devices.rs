//! The caller's own device, and what follows when it is lost.

use std::panic::{self, AssertUnwindSafe};
use std::thread;
use std::time::Instant;

use fastrand::Rng;
use glam::DVec3;
use quadray::{Backend, Engine, Error, Renderer, Scene};

use crate::api::{LARGE_BATCH, torus_case};
use crate::checker::DEFAULT_TOLERANCE;
use crate::harness::{GPU, Tests, assert_still_on, register};
use crate::pictures::large_shot;
use crate::shot::{EYE, Shot};

pub fn register(tests: &mut Tests) {
    register!(tests.apart(GPU):
        the_callers_device_serves_at_default_limits,
        a_device_lost_before_the_engine_is_made,
        a_device_lost_between_batches,
        a_device_lost_during_a_batch,
        a_device_lost_during_a_picture,
        an_adapter_is_found_by_name,
        a_changed_parameter_or_camera_compiles_no_shader,
    );
}

fn open_device(required_features: wgpu::Features) -> (wgpu::Device, wgpu::Queue) {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let wanted = wgpu::DeviceDescriptor {
        required_features: required_features & adapter.features(),
        ..Default::default()
    };
    pollster::block_on(adapter.request_device(&wanted)).unwrap()
}

pub fn engine_on_own_device() -> (Engine, wgpu::Device) {
    let (device, queue) = open_device(wgpu::Features::empty());
    let engine = Engine::on_device(&device, &queue);
    assert_still_on(Backend::Gpu, &engine);
    (engine, device)
}

#[track_caller]
fn assert_fell_back(engine: &Engine) {
    assert_eq!((engine.backend(), engine.adapter()), (Backend::Cpu, None));
    assert_eq!(
        engine.device_fault().map(|fault| fault.lines().count()),
        Some(1)
    );
}

/// With timestamps and without.
fn the_callers_device_serves_at_default_limits(_: Backend, rng: &mut Rng) {
    let case = torus_case(rng).repeated_to(LARGE_BATCH);
    let timed = wgpu::Features::TIMESTAMP_QUERY;
    for features in [wgpu::Features::empty(), timed] {
        let (device, queue) = open_device(features);
        let (engine, start) = (Engine::on_device(&device, &queue), Instant::now());
        torus_case(rng).check(&engine);
        assert_eq!(engine.stats().kernel_seconds, None);
        engine.time_kernels();
        case.check_at(&engine, DEFAULT_TOLERANCE);
        for shot in Shot::pair(2.0 * EYE, DVec3::ZERO, 3.0) {
            shot.check(&engine, &case.models);
        }
        assert_still_on(Backend::Gpu, &engine);
        let seconds = engine.stats().kernel_seconds;
        assert_eq!(seconds.is_some(), device.features().contains(timed));
        assert!(
            seconds.is_none_or(|seconds| 0.0 < seconds && seconds < start.elapsed().as_secs_f64())
        );
    }
}

fn a_device_lost_before_the_engine_is_made(_: Backend, rng: &mut Rng) {
    let (device, queue) = open_device(wgpu::Features::empty());
    device.destroy();
    let engine = Engine::on_device(&device, &queue);
    assert_fell_back(&engine);
    torus_case(rng).check(&engine);
}

fn a_device_lost_between_batches(_: Backend, rng: &mut Rng) {
    let (engine, device) = engine_on_own_device();
    let case = torus_case(rng);
    case.check(&engine);
    assert_still_on(Backend::Gpu, &engine);
    device.destroy();
    case.check(&engine);
    assert_fell_back(&engine);
}

/// wgpu panics, short of destroying the device, if another thread holds a view of one of its
/// buffers. Any other panic is passed on.
fn destroy_in_use(device: &wgpu::Device) {
    while let Err(cause) = panic::catch_unwind(AssertUnwindSafe(|| device.destroy())) {
        let message = cause.downcast_ref::<&str>();
        if !message.is_some_and(|message| message.contains("accessible mapped views")) {
            panic::resume_unwind(cause);
        }
    }
}

/// The loss comes as soon as some of a batch is back, with more under way.
fn a_device_lost_during_a_batch(_: Backend, rng: &mut Rng) {
    let (engine, device) = engine_on_own_device();
    let case = torus_case(rng).repeated_to(2 * LARGE_BATCH);
    thread::scope(|scope| {
        let casting = scope.spawn(|| case.check_at(&engine, DEFAULT_TOLERANCE));
        while engine.stats().bytes_down < 1 << 16 && !casting.is_finished() {
            thread::yield_now();
        }
        destroy_in_use(&device);
    });
    torus_case(rng).check(&engine);
    assert_fell_back(&engine);
}

/// The loss comes at the first report of progress, with all of it still to do.
fn a_device_lost_during_a_picture(_: Backend, _: &mut Rng) {
    let (engine, device) = engine_on_own_device();
    let (shot, models) = large_shot();
    let scene = Scene::parse(&shot.scene_file(&models), &[]).unwrap();
    let lose = |_| destroy_in_use(&device);
    let renderer = Renderer::new(&engine).with_depth(true).with_progress(&lose);
    shot.check_every(
        101,
        &models,
        renderer.render(&scene).unwrap().depth().unwrap(),
    );
    assert_fell_back(&engine);
}

fn an_adapter_is_found_by_name(_: Backend, _: &mut Rng) {
    let name = Engine::adapters().first().expect("an adapter").name.clone();
    let engine = Engine::on_adapter(&name.to_uppercase()).unwrap();
    assert_eq!(engine.adapter(), Some(&*name));
    assert_still_on(Backend::Gpu, &engine);

    let refusal = Engine::on_adapter("no such adapter");
    assert!(matches!(refusal, Err(Error::Adapter(message)) if message.contains(&name)));
}

fn a_changed_parameter_or_camera_compiles_no_shader(backend: Backend, _: &mut Rng) {
    let (engine, exact) = (
        Engine::new(backend).unwrap(),
        Engine::new(Backend::Exact).unwrap(),
    );
    // At first the term of highest degree is missing, and the surface is about the origin.
    let compiled = ["0", "1/4", "1"].map(|a| {
        let text = format!(
            r#"Scene(
                surfaces: [Surface(
                    equation: "a (x - 20a)^4 + (x - 20a)^2 + 2y^2 + z^2 = 1",
                    parameters: {{"a": "{a}"}},
                )],
                size: (24, 24),
                shadows: true,
            )"#
        );
        let scene = Scene::parse(&text, &[]).unwrap();
        let [seen, truth] = [&engine, &exact].map(|engine| {
            let picture = Renderer::new(engine)
                .with_depth(true)
                .render(&scene)
                .unwrap();
            Vec::from_iter(
                picture
                    .depth()
                    .unwrap()
                    .iter()
                    .map(|depth| depth.is_finite()),
            )
        });
        assert!(seen == truth && seen.contains(&true));
        engine.stats().shaders_compiled
    });
    assert_still_on(backend, &engine);
    assert!(
        compiled[0] > 0 && compiled == [compiled[0]; 3],
        "{compiled:?}"
    );
}
