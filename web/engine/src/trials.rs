//! How right and how fast the visitor's device is.

use std::time::Duration;

use quadray::{Backend, BuiltIn, Check, Engine, Error, Renderer, Scene, ThinParts};
use serde_json::{Value, json};

use crate::host;

const SCENES: [&str; 3] = ["torus", "barth-sextic", "barth-decic"];

/// Pictures grow through these sides, until one takes long enough to time.
const SIDES: [u32; 5] = [128, 256, 512, 1024, 2048];
const LONG_ENOUGH: Duration = Duration::from_millis(100);

pub fn check(engine: &Engine) -> Result<Value, Error> {
    let progress = |share: f64| host::progress(&format!("checking, {:.0}% done", 100.0 * share));
    let check = Check::of(engine, &progress)?;
    let failures = (check.findings.iter())
        .filter_map(|finding| Some(format!("{}: {}", finding.name, finding.example.as_ref()?)));
    let on_device = check.findings.iter().map(|finding| finding.on_device);
    Ok(json!({
        "onGpu": check.adapter.as_ref().map(|_| on_device.sum::<u64>()),
        "answers": check.answers(),
        "wrong": check.wrong(),
        "failures": Vec::from_iter(failures),
    }))
}

/// Camera rays a second, with no shadows, on the engine's GPU if it has one and on the CPU.
pub fn benchmark(engine: &Engine) -> Result<Value, Error> {
    let cpu = Engine::new(Backend::Cpu)?;
    let row = |name: &str| {
        host::progress(&format!("timing {name}"));
        let text = BuiltIn::named(name).expect("it is built in").text;
        let scene = Scene::parse(text, &[])?
            .with_shadows(false)
            .with_occlusion(false);
        let gpu = engine.adapter().map(|_| rate(engine, &scene)).transpose()?;
        // One that was given up meanwhile has left the work to the CPU.
        let gpu = gpu.filter(|_| engine.adapter().is_some());
        Ok(json!({"name": name, "gpu": gpu, "cpu": rate(&cpu, &scene)?}))
    };
    Ok(json!({"rows": SCENES.into_iter().map(row).collect::<Result<Vec<_>, Error>>()?}))
}

fn rate(engine: &Engine, scene: &Scene) -> Result<f64, Error> {
    let renderer = Renderer::new(engine)
        .with_samples(1)?
        .with_thin_parts(ThinParts::Off);
    let mut best = 0.0_f64;
    for side in SIDES {
        let scene = scene.clone().with_size([side; 2])?;
        // The first allocates, and warms the browser's compiler up.
        renderer.render(&scene)?;
        let time = renderer.render(&scene)?.tracing_time();
        // A browser's clock may tick only each millisecond.
        best = best.max(f64::from(side * side) / time.as_secs_f64().max(1e-3));
        if time > LONG_ENOUGH {
            break;
        }
    }
    Ok(best)
}
