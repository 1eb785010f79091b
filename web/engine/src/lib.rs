//! quadray as the page's workers run it: one request at a time, in plain blocking calls.

mod files;
mod host;
mod parameters;
mod pictures;
mod reply;
mod request;
mod stage;
mod trials;

use std::cell::RefCell;

use quadray::frontend::drafts::Drafts;
use quadray::frontend::report;
use quadray::{Analyser, Backend, BuiltIn, Engine};
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

use reply::{Answer, Refusal};
use request::{Job, Request};
use stage::Stage;

thread_local! {
    static WORKER: RefCell<Worker> = RefCell::default();
}

/// What is kept from one request to the next.
#[derive(Default)]
struct Worker {
    /// Made at the first request. With it, why a GPU that was found did not open.
    engine: Option<(Engine, Option<String>)>,
    stage: Stage,
    drafts: Drafts,
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| host::panicked(&panic.to_string())));
    if host::can_suspend() {
        quadray::set_waiter(host::wait);
    }
}

/// Answers the host's request. It has no arguments, so that the worker can call it with no bindings
/// in between, as it must to let it suspend.
#[wasm_bindgen]
pub fn serve() {
    let request = serde_json::from_str(&host::request());
    let request = request.map_err(|error| Refusal::because(format!("bad request: {error}")));
    match request.and_then(|request| WORKER.with_borrow_mut(|worker| worker.answer(&request))) {
        Ok(Answer { fields, bytes }) => host::reply(&json!({"answer": fields}).to_string(), &bytes),
        Err(refusal) => host::reply(&json!({"refusal": refusal}).to_string(), &[]),
    }
}

impl Worker {
    fn answer(&mut self, request: &Request) -> Result<Answer, Refusal> {
        let Self {
            engine,
            stage,
            drafts,
        } = self;
        let (engine, refusal) = engine.get_or_insert_with(|| open(request.wants_gpu));
        let renderer = pictures::renderer(engine, &request.look);
        let progress = |stage: quadray::Stage| host::progress(&stage.to_string());
        let analyser = Analyser::new().with_progress(&progress);
        let mut answer = match &request.job {
            Job::Gallery => {
                let entry =
                    |scene: &BuiltIn| json!({"name": scene.name, "summary": scene.summary()});
                Ok(json!({"scenes": Vec::from_iter(BuiltIn::ALL.iter().map(entry))}).into())
            }
            Job::Outline => Ok(stage.outline(&request.shape.source)?.into()),
            &Job::Picture {
                quality,
                has_thin_parts,
            } => pictures::draw(
                engine,
                drafts,
                (stage.set(request)?, &request.look),
                (quality, has_thin_parts),
            ),
            Job::Png => files::png(renderer, &stage.set(request)?.scene),
            Job::Depths => files::depths(renderer, &stage.set(request)?.scene),
            Job::Scene => files::scene(&stage.set(request)?.scene),
            Job::Mesh { ending, thickness } => {
                files::mesh(&stage.set(request)?.scene, ending, *thickness)
            }
            Job::Topology => {
                let scene = stage.set(request)?.scene;
                let topology = analyser.analyse(scene.surfaces())?;
                Ok(json!({"report": report::topology(&topology, &scene, usize::MAX)}).into())
            }
            Job::Singular => {
                let scene = stage.set(request)?.scene;
                let found = analyser.singularities(scene.surfaces())?;
                Ok(json!({"report": report::singularities(&found, &scene, usize::MAX)}).into())
            }
            Job::Check => Ok(trials::check(engine)?.into()),
            Job::Benchmark => Ok(trials::benchmark(engine)?.into()),
        }?;
        answer.fields["fault"] = json!(engine.device_fault().or(refusal.as_deref()));
        Ok(answer)
    }
}

fn open(wants_gpu: bool) -> (Engine, Option<String>) {
    let cpu = || Engine::new(Backend::Cpu).expect("there is always a CPU");
    match wants_gpu.then(|| Engine::new(Backend::Gpu)) {
        Some(Ok(gpu)) => (gpu, None),
        Some(Err(error)) if !Engine::adapters().is_empty() => (cpu(), Some(error.to_string())),
        _ => (cpu(), None),
    }
}
