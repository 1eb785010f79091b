//! Waiting for work without the GIL, and giving it up on Ctrl-C.
//!
//! Python runs signal handlers only on its main thread, and only when asked. So the work goes to
//! another thread, and the caller's wakes now and then to ask.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyTimeoutError;
use pyo3::prelude::*;
use quadray::Error;
use rayon::ThreadPool;

use crate::error::exception;

/// How long a signal may wait for its handler.
const PATIENCE: Duration = Duration::from_millis(20);

/// As much as a main thread has, on which the program does the same work.
pub const STACK_BYTES: usize = 8 << 20;

/// Tells work that no one waits for it any more.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Runs work that owns its data. An interrupt or the timeout is raised at once, and the work is
/// left to end by itself.
pub fn for_owned<T: Send + 'static>(
    py: Python<'_>,
    timeout: Option<Duration>,
    work: impl FnOnce(Stop) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (job, ticket) = job(|stop| work(stop).map_err(exception));
    thread::Builder::new().stack_size(STACK_BYTES).spawn(job)?;
    py.detach(|| ticket.wait(timeout))
}

/// Runs work that borrows its data, in a pool. An interrupt is raised once the work has stopped.
pub fn for_borrowed<T: Send>(
    py: Python<'_>,
    pool: &ThreadPool,
    work: impl FnOnce(Stop) -> PyResult<T> + Send,
) -> PyResult<T> {
    let (job, ticket) = job(work);
    py.detach(|| {
        pool.in_place_scope(|scope| {
            scope.spawn(|_| job());
            ticket.wait(None)
        })
    })
}

/// The caller's end of a job.
struct Ticket<T> {
    outcome: Receiver<thread::Result<PyResult<T>>>,
    stop: Stop,
}

fn job<T: Send>(
    work: impl FnOnce(Stop) -> PyResult<T> + Send,
) -> (impl FnOnce() + Send, Ticket<T>) {
    let (sender, outcome) = channel();
    let stop = Stop::default();
    let ticket = Ticket {
        outcome,
        stop: stop.clone(),
    };
    let job = move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(stop)))));
    (job, ticket)
}

impl<T> Ticket<T> {
    fn wait(self, timeout: Option<Duration>) -> PyResult<T> {
        let start = Instant::now();
        loop {
            match self.outcome.recv_timeout(PATIENCE) {
                Ok(outcome) => return outcome.unwrap_or_else(|panic| resume_unwind(panic)),
                Err(RecvTimeoutError::Disconnected) => unreachable!("a job reports even a panic"),
                // A daemon thread may still be here as the interpreter shuts down.
                Err(RecvTimeoutError::Timeout) => {
                    Python::try_attach(|py| py.check_signals()).transpose()?;
                }
            }
            if let Some(timeout) = timeout.filter(|&timeout| start.elapsed() > timeout) {
                let seconds = timeout.as_secs_f64();
                return Err(PyTimeoutError::new_err(format!(
                    "no answer within the timeout of {seconds} s"
                )));
            }
        }
    }
}

impl<T> Drop for Ticket<T> {
    fn drop(&mut self) {
        self.stop.0.store(true, Ordering::Relaxed);
    }
}
