//! Work on a thread of its own, for a caller that must not wait for rayon's; and locks.

use std::panic::resume_unwind;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, Scope};

/// Begins `work` on a new thread, and returns a function that waits for the result. If the system
/// has no thread to give, that function does the work itself.
pub(crate) fn begin<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> R + Copy + Send + 'scope,
) -> impl FnOnce() -> R {
    let thread = Builder::new().spawn_scoped(scope, work);
    move || match thread {
        Ok(thread) => thread.join().unwrap_or_else(|cause| resume_unwind(cause)),
        Err(_) => work(),
    }
}

/// Nothing that is kept under a lock in this crate is left half changed by a panic.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
