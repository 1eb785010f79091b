//! The threads and the engines that all calls of one process share.
//!
//! A fork copies memory but no threads, so a child that used its parent's pool or GPU would wait
//! for ever. It gets a pool of its own, and keeps off a driver that its parent had started.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use quadray::Backend;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::choose;
use crate::wait;

const BACKENDS: [(&str, Backend); 4] = [
    ("auto", Backend::Auto),
    ("gpu", Backend::Gpu),
    ("cpu", Backend::Cpu),
    ("exact", Backend::Exact),
];

/// A backend, and perhaps an adapter's name.
type Request = (Backend, Option<String>);

/// What it holds is leaked, since dropping a parent's would wait for its threads too.
struct Process {
    id: u32,
    pool: Option<&'static ThreadPool>,
    engines: Vec<(Request, &'static quadray::Engine)>,
    has_inherited_gpu: bool,
}

impl Process {
    const fn new(id: u32, has_inherited_gpu: bool) -> Self {
        Self {
            id,
            pool: None,
            engines: Vec::new(),
            has_inherited_gpu,
        }
    }

    /// It is locked only under the GIL, which a thread that forks holds: so never in a new child.
    fn current(_: Python<'_>) -> MutexGuard<'static, Self> {
        static PROCESS: Mutex<Process> = Mutex::new(Process::new(0, false));
        let mut process = PROCESS.lock().unwrap_or_else(PoisonError::into_inner);
        let id = std::process::id();
        if process.id != id {
            let has_opened_gpu = (process.engines.iter())
                .any(|(_, engine)| engine.device_fault().is_some() || engine.adapter().is_some());
            *process = Self::new(id, has_opened_gpu || process.has_inherited_gpu);
        }
        process
    }

    fn engine(&self, request: &Request) -> Option<&'static quadray::Engine> {
        let known = self.engines.iter().find(|known| known.0 == *request);
        known.map(|known| known.1)
    }
}

/// The pool for all parallel work, in place of rayon's global one.
pub fn pool(py: Python<'_>) -> PyResult<&'static ThreadPool> {
    let mut process = Process::current(py);
    if let Some(pool) = process.pool {
        return Ok(pool);
    }
    let pool = (ThreadPoolBuilder::new().stack_size(wait::STACK_BYTES))
        .thread_name(|index| format!("quadray-{index}"))
        .build()
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    Ok(process.pool.insert(Box::leak(Box::new(pool))))
}

/// The process's engine for a backend, opened when it is first asked for.
#[pyclass(frozen, module = "quadray._native")]
pub struct Engine(pub &'static quadray::Engine);

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python<'_>, backend: &str, adapter: Option<String>) -> PyResult<Self> {
        let has_inherited_gpu = Process::current(py).has_inherited_gpu;
        let request = match (choose("backend", backend, &BACKENDS)?, adapter) {
            (Backend::Cpu | Backend::Exact, Some(_)) => {
                let message = format!("adapter picks a GPU, and the backend '{backend}' uses none");
                return Err(PyValueError::new_err(message));
            }
            (Backend::Gpu, _) | (_, Some(_)) if has_inherited_gpu => return Err(forked()),
            (Backend::Auto, None) if has_inherited_gpu => (Backend::Cpu, None),
            request => request,
        };
        if let Some(engine) = Process::current(py).engine(&request) {
            return Ok(Self(engine));
        }

        let wanted = request.clone();
        let opened = wait::for_owned(py, None, move |_| match wanted {
            (_, Some(name)) => quadray::Engine::on_adapter(&name),
            (backend, None) => quadray::Engine::new(backend),
        })?;
        let mut process = Process::current(py);
        // Another thread may have been quicker.
        Ok(Self(process.engine(&request).unwrap_or_else(|| {
            let engine = &*Box::leak(Box::new(opened));
            process.engines.push((request, engine));
            engine
        })))
    }

    #[getter]
    fn device_fault(&self) -> Option<&str> {
        self.0.device_fault()
    }

    #[getter]
    fn adapter(&self) -> Option<&str> {
        self.0.adapter()
    }

    /// The adapter, the answers, those that were wrong, and why a GPU was given up.
    fn check(&self, py: Python<'_>) -> PyResult<(Option<String>, u64, u64, Option<String>)> {
        let engine = self.0;
        let check = wait::for_owned(py, None, move |_| quadray::Check::of(engine, &|_| {}))?;
        Ok((
            check.adapter.clone(),
            check.answers(),
            check.wrong(),
            check.fault,
        ))
    }
}

/// Name, API, kind, driver, and whether it is hardware.
type Adapter = (String, String, String, String, bool);

#[pyfunction]
pub fn adapters(py: Python<'_>) -> PyResult<Vec<Adapter>> {
    if Process::current(py).has_inherited_gpu {
        return Err(forked());
    }
    let adapters = wait::for_owned(py, None, |_| Ok(quadray::Engine::adapters()))?;
    let fields = |a: quadray::Adapter| (a.name, a.api, a.kind, a.driver, a.hardware);
    Ok(adapters.into_iter().map(fields).collect())
}

fn forked() -> PyErr {
    PyRuntimeError::new_err(
        "this process was forked from one that had opened a GPU, so it cannot use any; start it \
         with multiprocessing's 'spawn' method, or use the backend 'cpu'",
    )
}
