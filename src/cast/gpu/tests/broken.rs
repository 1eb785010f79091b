//! One kernel at a time is broken on a real device. The device must be given up, and the caller must
//! still get the right answers.

use std::sync::Arc;

use super::Sabotage;
use crate::cast::audit::{agrees, hard_rays};
use crate::cast::gpu::adapter::{Choice, Devices, enumerate};
use crate::cast::gpu::layout::{CAMERA, DOUBLES, SECONDARY, SINGLES};
use crate::cast::gpu::source::Kernel::{self, *};
use crate::threads::lock;
use crate::{Backend, BufferCaster, Engine, Error, Ray, Renderer, Scene, Surface};

const NO_PINS: &[[&str; 2]] = &[[") | opaque_zero)", "))"]];
const SKIPPED: &[[&str; 2]] = &[["    job = given_job;", "    if true { return false; }"]];

/// An engine whose first device has this flaw. With a spare, the same adapter comes next, sound.
fn engine(sabotage: Sabotage, has_spare: bool) -> Engine {
    let best = enumerate().into_iter().next().expect("an adapter");
    let devices = Devices::among(vec![best; 1 + usize::from(has_spare)], Choice::Any).unwrap();
    let first = Arc::clone(devices.current().unwrap());
    assert!(first.device.sabotage.set(sabotage).is_ok());
    Engine::on(devices)
}

fn scene(is_lit: bool) -> Scene {
    let text = r#"Scene(size: (48, 48), surfaces: [
        (equation: "x^2 + 2y^2 + z^2 = 1", bounds: Ball(radius: 2)),
        (equation: "x^2 + y^2 + 3z^2 = 1.3", bounds: Ball(radius: 2)),
    ])"#;
    Scene::parse(text, &[])
        .unwrap()
        .with_shadows(is_lit)
        .with_occlusion(is_lit)
}

fn cast(engine: &Engine) {
    let scene = scene(false);
    let (surfaces, rays) = (scene.surfaces(), hard_rays(&scene.surfaces()[0], 2000));
    let truths = Engine::new(Backend::Cpu)
        .unwrap()
        .first_hits(surfaces, &rays)
        .unwrap();
    let hits = engine.first_hits(surfaces, &rays).unwrap();
    assert!(
        hits.iter()
            .zip(&truths)
            .all(|(hit, truth)| agrees(hit, truth))
    );
}

fn draw(engine: &Engine, is_lit: bool) {
    let [seen, truth] = [engine, &Engine::new(Backend::Cpu).unwrap()]
        .map(|engine| Renderer::new(engine).render(&scene(is_lit)).unwrap());
    assert!(seen.colors() == truth.colors());
}

fn buffers(engine: &Engine) {
    let refusal = BufferCaster::new(engine, scene(false).surfaces(), 1);
    assert!(matches!(refusal, Err(Error::Adapter(_))));
}

/// A kernel, the work that uses it, and a sign that matters in it.
type Case = (
    fn(&Kernel) -> bool,
    fn(&Engine),
    &'static [[&'static str; 2]],
);

#[rustfmt::skip]
fn cases() -> [Case; 15] {
    let [plain, lit]: [fn(&Engine); 2] = [|engine| draw(engine, false), |engine| draw(engine, true)];
    let line = &[["line.direction[axis] = direction;", "line.direction[axis] = direction * vec3(-1.0, 1.0, -1.0);"]];
    let horner = &[["result[k] + result[k + 1] * start", "result[k] - result[k + 1] * start"]];
    [
        (|k| matches!(k, FirstPass(_, DOUBLES)), cast, line),
        (|k| matches!(k, SecondPass(_)), cast, horner),
        (|k| matches!(k, ThirdPass { .. }), cast, &[["(lower, (*direction)[axis], Fixed())", "(lower, fixed(-rounded((*direction)[axis])), Fixed())"]]),
        (|k| *k == Refine, cast, &[["unit(jet.gradient)", "unit(-jet.gradient)"]]),
        (|k| *k == Survey, cast, &[["own.x < best.x", "own.x > best.x"], ["best.x < best.z", "best.x > -best.z"]]),
        (|k| matches!(k, FirstPass(_, SINGLES)), buffers, line),
        (|k| *k == Export, buffers, &[["vec3(t, t - reach, t + reach)", "vec3(t, t + reach, t - reach)"]]),
        (|k| matches!(k, TilePrepass(_)), plain, &[["found.status == CLEAR", "found.status != CLEAR"]]),
        (|k| *k == TileQueue, plain, &[["if start < FAR", "if start >= FAR"]]),
        (|k| matches!(k, FirstPass(_, CAMERA)), plain, horner),
        (|k| matches!(k, Resolve { .. }), plain, &[["dot(at.normal, way);", "dot(at.normal, -way);"]]),
        (|k| matches!(k, FirstPass(_, SECONDARY)), lit, &[["Real(stored[axis]", "Real(-stored[axis]"]]),
        (|k| *k == Arrive, lit, &[["at.eye = -unit", "at.eye = unit"]]),
        (|k| *k == Scatter, lit, &[["+ normal * sizes.y", "- normal * sizes.y"]]),
        (|k| matches!(k, Shade { .. }), lit, &[["at.light += ", "at.light -= "]]),
    ]
}

#[track_caller]
fn assert_given_up((is_for, work, changes): Case, name: &str) {
    let engine = engine(Sabotage { is_for, changes }, false);
    work(&engine);
    let fault = engine
        .device_fault()
        .unwrap_or_else(|| panic!("{name} went unnoticed"));
    let causes = [
        "a wrong answer",
        "did not run all its passes",
        "have fenced",
    ];
    assert!(
        causes.iter().any(|cause| fault.ends_with(cause)),
        "{name}: {fault}"
    );
    assert_eq!(engine.stats().settled_on_device, 0, "{name}");
}

#[test]
#[ignore = "needs an adapter"]
fn a_kernel_with_a_flipped_sign_is_found_out() {
    for (index, case) in cases().into_iter().enumerate() {
        assert_given_up(case, &format!("the sign in case {index}"));
    }
}

/// On a compiler that does regroup, as Mesa's does.
#[test]
#[ignore = "needs an adapter"]
fn a_kernel_with_no_pins_is_found_out() {
    for (index, (is_for, work, _)) in cases().into_iter().enumerate() {
        assert_given_up(
            (is_for, work, NO_PINS),
            &format!("the pins of case {index}"),
        );
    }
}

#[test]
#[ignore = "needs an adapter"]
fn a_pass_that_is_skipped_is_found_out() {
    for (index, (is_for, work, _)) in cases().into_iter().enumerate() {
        assert_given_up((is_for, work, SKIPPED), &format!("skipping case {index}"));
    }
}

#[test]
#[ignore = "needs an adapter"]
fn a_broken_walk_is_found_out() {
    fn solids() -> [Surface; 1] {
        [Surface::solid("x^2 + y^2 + z^2 < 1 & x + y < 0.5").unwrap()]
    }
    let hits = |engine: &Engine| {
        let ray = Ray::new([0.0; 3], [0.0, 0.0, 1.0]);
        assert!((engine.first_hits(&solids(), &[ray]).unwrap()[0].t - 1.0).abs() <= 1e-9);
    };
    let tracks = |engine: &Engine| {
        let tracks = engine
            .tracks(&solids(), &[Ray::new([0.0; 3], [0.0, 0.0, 1.0])])
            .unwrap();
        assert!((tracks.get(0).unwrap()[0].t_out - 1.0).abs() <= 1e-9);
    };
    let root = &[["wide(0.5)", "wide(-9e3)"]];
    assert_given_up((|k| matches!(k, Cast(..)), hits, root), "a cast");
    assert_given_up((|k| matches!(k, Track(_)), tracks, root), "a track");
    assert_given_up((|k| *k == Rows, tracks, SKIPPED), "the rows");
}

/// Only rays far into a wave go wrong, which no trial has.
#[test]
#[ignore = "needs an adapter"]
fn an_audit_finds_what_a_trial_cannot_and_the_next_adapter_takes_over() {
    let is_for = |kernel: &Kernel| matches!(kernel, FirstPass(..));
    let changes = &[[
        "is_answered | has_flag",
        "(index > 2000u) | is_answered | has_flag",
    ]];
    let engine = engine(Sabotage { is_for, changes }, true);
    engine.prepare(scene(false).surfaces());
    assert_eq!(engine.device_fault(), None);
    cast(&engine);
    assert_eq!(
        (engine.devices_found_wrong(), engine.backend()),
        (1, Backend::Gpu)
    );
    let stats = engine.stats();
    assert_eq!(
        stats.rays,
        hard_rays(&scene(false).surfaces()[0], 2000).len() as u64
    );
    assert!(2 * stats.settled_on_device > stats.rays);
}

#[test]
#[ignore = "needs an adapter"]
fn a_trial_that_decides_no_ray_leaves_its_kernels_untrusted() {
    let is_for: fn(&Kernel) -> bool = |kernel| matches!(kernel, FirstPass(..));
    let buffers: fn(&Engine) = |engine| drop(BufferCaster::new(engine, scene(false).surfaces(), 1));
    for work in [cast, |engine: &Engine| draw(engine, false), buffers] {
        for changes in [&[][..], &[["if !opening.fits {", "if true {"]]] {
            let engine = engine(Sabotage { is_for, changes }, false);
            work(&engine);
            let is_trusted = engine.offer(|gpu| Some(lock(&gpu.device.trusted).iter().any(is_for)));
            assert_eq!(is_trusted, Some(changes.is_empty()));
        }
    }
}
